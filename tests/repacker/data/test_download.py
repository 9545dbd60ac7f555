import subprocess
import time

import pytest

import auction
from repacker import InputError
from repacker.data.download import blob_id
from repacker.data.fetch import fetch
from tests.support import ROOT

LINE = ROOT / "data" / "three-stations"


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


def test_ids_are_gits():
    file = LINE / "Domain.csv"
    expected = subprocess.check_output(["git", "hash-object", file], text=True).strip()
    assert blob_id(file.read_bytes()) == expected
