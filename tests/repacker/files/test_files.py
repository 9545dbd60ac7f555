"""The readers together: whatever is wrong with a file is refused in one line, or counted."""

import gzip
import subprocess
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import auction
from repacker import InputError, load, read_plan
from repacker.files import satfc
from repacker.files.lists import read_ids
from repacker.files.reading.source import File
from repacker.support import limits
from repacker.support.notices import Notices
from tests.repacker.files.samples import CLEAN, write
from tests.support import command


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("Domain", "125,14", "125,x", "Domain.csv:2: channel 'x'"),
        ("Domain", "1328", "87", "Domain.csv:3: station 87 is already on line 1"),
        ("Domain", "15,16", "15,9999", "Domain.csv:2: channel 9999 is outside the limits"),
        ("Interference_Paired", "125,1328", "125,5", "Paired.csv:3: station 5 has a constraint"),
        ("Interference_Paired", "ADJ+1,14,15", "ADJ+1,14,16", "Paired.csv:3: ADJ+1,14,16 contra"),
        ("Interference_Paired", "ADJ+1", "ADJ+7", "Paired.csv:3: 'ADJ+7' is not one of"),
        ("Interference_Paired", "CO,14,14,125,87", "CO,14", "Paired.csv:2: a row needs"),
        ("stations", "125,K", "87,K", "stations.csv:3: station 87 is already on line 2"),
        ("stations", "119203", "-4", "stations.csv:3: volume -4 is outside"),
        ("stations", '"Denver, CO"', "Denver, CO", "stations.csv:2: has 11 cells"),
        ("stations", "Channel", "Chanel", "stations.csv:1: needs a header row with Channel"),
        ("values", "87,1234567,,\n125,2500,,\n1328,17,,", "", "csv:1: has a header but no rows"),
        ("values", "2500", "-1", "values.csv:3: station 125 has a negative value"),
        ("values", "2500", "inf", "values.csv:3: UHFValue 'inf' is not a finite number"),
        ("values", "2500", "nan", "values.csv:3: UHFValue 'nan' is not a finite number"),
        ("values", "2500", "", "values.csv:3: station 125's UHFValue is missing"),
        ("values", "2500,,", "5,9,1", "values.csv:3: station 125's values are out of band order"),
        ("values", "125,2500,,\n", "", "values.csv: has no row for 1 station (125)"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(cli, tmp_path, name, old, new, message):
    data = write(tmp_path / "data", **{name: CLEAN[f"{name}.csv"].replace(old, new)})
    assert message in cli("auction", "run", data, "--values", data / "values.csv").refusal
    assert list(tmp_path.iterdir()) == [data]


def test_whatever_is_left_out_is_counted(cli, tmp_path):
    table = CLEAN["stations.csv"].replace("1328,K", "77,K")
    data = write(tmp_path / "data", stations=table, values=CLEAN["values.csv"] + "9,1,,\n")
    said = cli("auction", "run", data, "--values", data / "values.csv").err
    assert "left out 1 station (1328) with no row in the station table" in said
    assert "left out 1 station (77) of the station table with no domain" in said
    assert "ignored 1 station (9) not in the data" in said


def many_stations():
    return "".join(f"DOMAIN,{s},14\n" for s in range(limits.MAX_STATIONS + 1))


def wide_ranges():
    peers = ",125" * 200_000
    return "".join(f"ADJ+2,1,{top},87{peers}\n" for top in (190, 191))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "content", "limit"),
    [
        ("Domain", many_stations, "100,000 stations"),
        ("Domain", lambda: "DOMAIN,1" + "1" * 30_000_000, "1,000,000 characters"),
        ("Interference_Paired", wide_ranges, "200,000,000 constraints"),
        ("Interference_Paired", lambda: gzip.compress(b"1" * 2**24) * 600, "536,870,912 bytes"),
        ("stations", lambda: gzip.compress(b"\n" * 2**24), "10,000,000 lines"),
    ],
)
def test_input_past_a_limit_is_refused_within_a_cap(tmp_path, name, content, limit):
    resource = pytest.importorskip("resource", reason="Windows cannot cap a process in this way")

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    words = command("repacker", "info", write(tmp_path, **{name: content()}))
    done = subprocess.run(words, preexec_fn=cap, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert f"over the limit of {limit}" in done.stderr


JUNK = st.one_of(
    st.binary(max_size=4),
    st.sampled_from(
        b'" , ; \t \n \r - . 0 e9 1e999 99999999999999999999 nan $ \xff\xfe sep='.split(b" ")
    ),
)
EDITS = st.lists(st.tuples(st.integers(0, 250), st.integers(0, 12), JUNK), min_size=1, max_size=4)


def damaged(text, edits):
    content = text.encode()
    for at, length, junk in edits:
        at %= len(content) + 1
        content = content[:at] + junk + content[at + length :]
    return content


@pytest.mark.slow
@settings(max_examples=400)
@given(name=st.sampled_from(list(CLEAN)), edits=EDITS)
def test_damaged_data_is_read_or_refused_in_one_line(tmp_path, name, edits):
    data = write(tmp_path, **{name.partition(".")[0]: damaged(CLEAN[name], edits)})
    try:
        dataset = load(data)
        run = auction.run(dataset, values=data / "values.csv")
    except InputError as error:
        assert str(tmp_path) in str(error)
        assert str(error).isprintable()
    else:
        assert dataset.constraints.faults(run.plan) == []


@pytest.mark.slow
@settings(max_examples=200)
@given(edits=EDITS)
@pytest.mark.filterwarnings("ignore:file. ")
def test_damaged_plans_and_problems_raise_only_input_errors(tmp_path, edits):
    def srpk_domains(path):
        return satfc.read_srpk(File(path), {87, 125}, Notices()).domains

    for text, reader in (
        ("FacID,Ch\n87,14\n125,15\n", read_plan),
        ("87\n125\n", lambda path: read_ids(path, {87, 125}, Notices())),
        ("CUTOFF,1\n87,-1,14\n125,14,14\n", srpk_domains),
    ):
        (tmp_path / "file").write_text(text)
        assert list(reader(tmp_path / "file")) == [87, 125]
        (tmp_path / "file").write_bytes(damaged(text, edits))
        with suppress(InputError):
            assert all(type(station) is int for station in reader(tmp_path / "file"))


def test_options_given_in_two_ways_must_agree(saved, tmp_path):
    file = saved("FacID,UHFValue,Options,off_air_option\n87,5,off_air,Y\n125,5,off_air,N\n1328,5\n")
    with pytest.raises(InputError, match=":3: Options and the columns for each option differ"):
        auction.run(write(tmp_path / "data"), values=file)
