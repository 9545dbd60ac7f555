import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import auction
from repacker import InputError
from repacker.fetch import BLOBS, blob_id, fetch
from tests.support import ROOT

LINE = ROOT / "data" / "three-stations"
FILES = {
    "volumes.csv": b"FacID,Volume\n1,1000\n",
    "station_info.csv": b"FacID,Call,Country,Channel,City,Lat,Lon,DMA,Eligible,Population\n"
    b"1,A,US,20,A,40,101,X,True,5000\n2,B,CA,21,B,40,100,,False,9\n3,C,US,22,C,40,99,X,False,9\n",
    "interference_data/nov2015/Domain.csv": b"DOMAIN,1,14\nDOMAIN,2,14\nDOMAIN,3,15\n",
    "interference_data/nov2015/Interference_Paired.csv": b"CO,14,14,1,2\nCO,14,14,2,1\n",
}
IDS = {path: blob_id(content) for path, content in FILES.items()}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, content = self.server, FILES[self.path[1:]]
        fault = server.faults.pop(0) if server.faults else None
        start = int(self.headers.get("Range", "bytes=0-")[6:-1]) * (fault != "no ranges")
        server.starts.append(start)
        if isinstance(fault, int):
            return self.send_error(fault)
        body = content[start:].swapcase() if fault == "wrong" else content[start:]
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:5] if fault == "cut" else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.faults, server.starts = [], []
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize(
    ("faults", "starts"),
    [([], [0]), (["cut", "cut"], [0, 5, 10]), (["cut", "no ranges"], [0, 0]), ([503], [0, 0])],
)
def test_a_download_survives_and_runs_as_it_is(server, tmp_path, faults, starts):
    server.faults = list(faults)
    assert fetch(tmp_path / "data", server.url, IDS, pause=0)
    assert server.starts == [*starts, 0, 0, 0]
    run = auction.run(tmp_path / "data")
    assert (run.payments, run.plan) == ({1: 900_000}, {2: 14, 3: 15})
    assert not fetch(tmp_path / "data", server.url, IDS)


@pytest.mark.parametrize(
    ("faults", "cause"),
    [([None, 404], "answered 404"), (["wrong"], "wrong hash"), ([500] * 5, "gave up after 5")],
)
def test_a_failed_download_leaves_nothing(server, tmp_path, faults, cause):
    server.faults = list(faults)
    with pytest.raises(InputError, match=cause):
        fetch(tmp_path / "data", server.url, IDS, pause=0)
    assert list(tmp_path.iterdir()) == []


def test_the_command_holds_a_mirror_to_the_pinned_ids(cli, server):
    said = cli("repacker", "fetch", "--source", server.url)
    assert said.code == 2
    assert f"not {BLOBS['volumes.csv']}" in said.err


def test_ids_are_gits():
    file = LINE / "Domain.csv"
    expected = subprocess.check_output(["git", "hash-object", file], text=True).strip()
    assert blob_id(file.read_bytes()) == expected


def test_the_pinned_ids_are_those_of_the_real_files(shared):
    for path in ("volumes.csv", "station_info.csv", "interference_data/nov2015/Domain.csv"):
        sample = shared / "fcc" / "records" / path.rpartition("/")[2]
        assert blob_id(sample.read_bytes()) == BLOBS[path]
