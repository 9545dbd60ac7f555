import gzip
import subprocess
import threading
import time
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import auction
import repacker
from repacker import InputError
from repacker.data import fetch as fetching
from repacker.data.catalogue import CATALOGUE
from repacker.data.download import blob_id
from repacker.data.fetch import fetch
from tests.support import ROOT, records

LINE = ROOT / "data" / "three-stations"
FILES = {
    "volumes.csv": b"FacID,Volume\n1,1000\n",
    "station_info.csv": b"FacID,Call,Country,Channel,City,Lat,Lon,DMA,Eligible,Population\n"
    b"1,A,US,20,A,40,101,X,True,5000\n2,B,CA,21,B,40,100,,False,9\n3,C,US,22,C,40,99,X,False,9\n",
    "interference_data/nov2015/Domain.csv": b"DOMAIN,1,14\nDOMAIN,2,14\nDOMAIN,3,15\n",
    "interference_data/nov2015/Interference_Paired.csv": b"CO,14,14,1,2\nCO,14,14,2,1\n",
    "actual_data/open_prices.csv": b"Facility ID,Channel,Go Off-Air\n1,20,9\n3,22,Not Needed\n",
}


@pytest.fixture
def small_set(monkeypatch):
    files = zip(CATALOGUE["nov2015"], FILES.values(), strict=True)
    small = tuple(file._replace(blob_id=blob_id(content)) for file, content in files)
    monkeypatch.setattr(fetching, "CATALOGUE", {"nov2015": small})
    return small


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, content = self.server, self.server.files.get(self.path[1:])
        if content is None:
            return self.send_error(404)
        fault = server.faults.pop(0) if server.faults else None
        start = int(self.headers.get("Range", "bytes=0-")[6:-1]) * (fault != "no ranges")
        server.starts.append(start)
        if isinstance(fault, int):
            return self.send_error(fault)
        if fault == "busy":
            self.send_response(429)
            self.send_header("Retry-After", "7")
            self.send_header("Content-Length", "0")
            return self.end_headers()
        if server.gzipped:
            content = gzip.compress(content, mtime=0)
        body = content[start:].swapcase() if fault == "wrong" else content[start:]
        self.send_response(206 if start else 200)
        if server.gzipped:
            self.send_header("Content-Encoding", "gzip")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: {"cut": 5, "short": 2, "nothing": 0}.get(fault)])

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.faults, server.starts, server.files = [], [], FILES
        server.gzipped = False
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize(
    ("faults", "starts"),
    [
        ([], [0]),
        (["cut", "cut"], [0, 5, 10]),
        (["cut", "no ranges"], [0, 0]),
        (["cut", 416], [0, 5, 0]),
        (["cut", "wrong"], [0, 5, 0]),
        (["short"] * 8, [0, 2, 4, 6, 8, 10, 12, 14, 16]),
        ([503], [0, 0]),
    ],
)
@pytest.mark.parametrize("gzipped", [False, True])
def test_a_download_survives_and_runs_as_it_is(
    server, small_set, tmp_path, faults, starts, gzipped
):
    server.faults = list(faults)
    server.gzipped = gzipped
    assert fetch(tmp_path / "data", None, server.url, pause=0)
    assert server.starts == [*starts, 0, 0, 0, 0]
    run = auction.run(tmp_path / "data")
    assert (run.payments, run.plan) == ({1: 900_000}, {2: 14, 3: 15})
    assert not fetch(tmp_path / "data", None, server.url)


@pytest.mark.parametrize(
    ("faults", "cause"),
    [
        ([None, 404], "answered 404"),
        ([403], "answered 403"),
        (["wrong"], "wrong hash"),
        ([500] * 5, "gave up after 5"),
        (["cut", *["nothing"] * 5], "gave up after 5 tries: the connection was cut"),
    ],
)
def test_a_failed_download_leaves_nothing(server, small_set, tmp_path, faults, cause):
    server.faults = list(faults)
    with pytest.raises(InputError, match=cause):
        fetch(tmp_path / "data", None, server.url, pause=0)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("bundle", "cause"), [("no-such", "no-such.pem"), ("junk", "no secure")])
def test_a_bad_certificate_bundle_stops_at_once(server, tmp_path, monkeypatch, bundle, cause):
    waits = []
    monkeypatch.setattr(time, "sleep", waits.append)
    (tmp_path / "junk.pem").write_text("not a certificate")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / f"{bundle}.pem"))
    with pytest.raises(InputError, match=cause):
        fetch(tmp_path / "data", None, server.url.replace("http", "https"))
    assert not any(waits)


def test_a_busy_server_is_given_the_time_that_it_asks(server, small_set, tmp_path, monkeypatch):
    waits = []
    monkeypatch.setattr(time, "sleep", waits.append)
    server.faults = ["busy"]
    assert fetch(tmp_path / "data", None, server.url, pause=0)
    assert max(waits) == 7


def test_a_file_that_has_gone_can_be_put_in_by_hand(server, small_set, tmp_path):
    path = "interference_data/nov2015/Domain.csv"
    server.files = {name: content for name, content in FILES.items() if name != path}
    by_hand = tmp_path / "data" / "Domain.csv"
    with pytest.raises(InputError) as refusal:
        fetch(tmp_path / "data", None, server.url, pause=0)
    for advice in ("github.com/newmanne/SATFC", "data.fcc.gov", f"save it as {by_hand}"):
        assert advice in str(refusal.value)
    by_hand.parent.mkdir()
    by_hand.write_bytes(FILES[path])
    assert fetch(tmp_path / "data", None, server.url, pause=0)
    assert repacker.load(tmp_path / "data").constraints.count == 1


def test_the_command_holds_a_mirror_to_the_pinned_ids(cli, server):
    said = cli("repacker", "fetch", "--source", server.url)
    assert said.code == 2
    assert f"not {CATALOGUE['nov2015'][0].blob_id}" in said.err


def test_ids_are_gits():
    file = LINE / "Domain.csv"
    expected = subprocess.check_output(["git", "hash-object", file], text=True).strip()
    assert blob_id(file.read_bytes()) == expected


@pytest.mark.parametrize("first", [None, b"not the file"])
def test_a_file_falls_back_to_its_second_source(server, small_set, tmp_path, monkeypatch, first):
    monkeypatch.setattr(fetching, "HOST", server.url)
    server.files = {
        f.locations[-1]: content for f, content in zip(small_set, FILES.values(), strict=True)
    }
    server.files[small_set[3].locations[0]] = first
    assert fetch(tmp_path / "data", pause=0)
    assert repacker.load(tmp_path / "data").constraints.count == 1


@pytest.mark.slow
@pytest.mark.parametrize("name", ["us-2013", "ny-2015", "oklahoma-2015"])
def test_a_named_set_comes_ready_to_run(cli, server, shared, name, tmp_path):
    folders = [shared / "fcc" / folder for folder in (name, "records")]
    server.files = {
        file.locations[0]: next(
            f / file.name for f in folders if (f / file.name).exists()
        ).read_bytes()
        for file in CATALOGUE[name]
    }
    words = ("repacker", "fetch", "--set", name, "--source", server.url, "--json")
    assert [cli(*words).json["downloaded"] for _ in range(2)] == [True, False]
    ours, theirs = repacker.load(tmp_path / "data" / "fcc" / name), repacker.load(folders[0])
    assert (ours.stations, ours.notices) == (theirs.stations, theirs.notices)


def test_an_earlier_download_gains_the_price_sheet_and_a_table(server, small_set, tmp_path):
    for path, content in list(FILES.items())[:4]:
        (tmp_path / path.split("/")[-1]).write_bytes(content)
    assert fetch(tmp_path, None, server.url, pause=0)
    assert server.starts == [0]
    assert [row["Eligible"] for row in records(tmp_path / "stations.csv")] == [
        *("True", "False", "False")
    ]


@pytest.mark.slow
def test_the_default_set_has_the_fccs_eligibility(server, shared, tmp_path, monkeypatch):
    """The model's constraints stand in for the real ones. The other files have their real ids."""
    model = zipfile.ZipFile(shared / "fcc" / "model-2015.zip")
    files, server.files = [], {}
    for file in CATALOGUE["nov2015"]:
        if file.name == "Interference_Paired.csv":
            content = model.read(next(n for n in model.namelist() if n.endswith(file.name)))
            file = file._replace(blob_id=blob_id(content))
        else:
            content = (shared / "fcc" / "records" / file.name).read_bytes()
        files.append(file)
        server.files[file.locations[0]] = content
    monkeypatch.setattr(fetching, "CATALOGUE", {"nov2015": files})
    fetch(tmp_path / "data", "nov2015", server.url)
    data = repacker.load(tmp_path / "data")
    sheet = records(shared / "fcc/records/open_prices.csv")
    priced = {int(row["Facility ID"]) for row in sheet if row["Go Off-Air"] != "Not Needed"}
    assert {s for s, facts in data.stations.items() if facts.eligible} == priced
    assert data.stations == repacker.load(shared / "fcc" / "model-2015.zip").stations
    assert data.notices == ()


def test_the_records_come_as_a_folder_for_bids(cli, server, shared, tmp_path, monkeypatch):
    """Our copies of the files that name licensees are changed, so those get other ids here."""
    contents = {
        file: (shared / "fcc" / "records" / file.name).read_bytes() for file in CATALOGUE["records"]
    }
    changed = {file.name for file, content in contents.items() if blob_id(content) != file.blob_id}
    assert all(name.startswith("reverse-") for name in changed)
    files = tuple(file._replace(blob_id=blob_id(content)) for file, content in contents.items())
    monkeypatch.setattr(fetching, "CATALOGUE", {"records": files})
    server.files = {file.locations[0]: content for file, content in contents.items()}
    assert cli("repacker", "fetch", "--set", "records", "--source", server.url).code == 0
    run = auction.run(shared / "fcc" / "oklahoma-2015", bids=tmp_path / "data" / "fcc" / "records")
    in_region = {row["FacID"] for row in records(shared / "fcc/oklahoma-2015/stations.csv")}
    commitments = records(shared / "fcc/records/reverse-initial_commitments.csv")
    participants = {row["facility_id"] for row in commitments}
    assert run.summary["bidders"] == len(in_region & participants) == 20
