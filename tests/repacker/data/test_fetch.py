import zipfile

import pytest

import auction
import repacker
from repacker import InputError
from repacker.data import fetch as fetching
from repacker.data.catalogue import CATALOGUE
from repacker.data.download import blob_id
from repacker.data.fetch import fetch
from tests.repacker.data.mirror import FILES
from tests.support import records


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
