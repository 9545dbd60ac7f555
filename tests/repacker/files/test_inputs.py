"""Files as users save them, and files that are wrong."""

import csv
import gzip
import io
import shutil
import subprocess
import zipfile
from contextlib import suppress

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import auction
from repacker import InputError, load, read_plan
from repacker.files import satfc
from repacker.files.lists import read_ids
from repacker.files.reading import numbers
from repacker.files.reading.source import File
from repacker.support import limits
from repacker.support.notices import Notices
from tests.support import command

CLEAN = {
    "Domain.csv": "DOMAIN,87,14,15\nDOMAIN,125,14,15,16\nDOMAIN,1328,15\n",
    "Interference_Paired.csv": "CO,14,14,87,125\nCO,14,14,125,87\nADJ+1,14,15,87,125,1328\n"
    "ADJ-1,15,14,125,87\nADJ-1,15,14,1328,87\n",
    "stations.csv": "FacID,Call,Country,Channel,City,DMA,Lat,Lon,Population,Volume\n"
    '87,KAAA,US,34,CA\u00d1ON,"Denver, CO",36.25,-99.5,1234567,11818\n'
    '125,KBBB,US,21,ELY,"Reno, NV",40.125,-104.75,788749,119203\n'
    '1328,KCCC,US,30,ELKO,"Reno, NV",41.5,-105.25,5000,900\n',
    "values.csv": "FacID,UHFValue,HVHFValue,LVHFValue\n87,1234567,,\n125,2500,,\n1328,17,,\n",
}


def write(folder, **changed):
    folder.mkdir(exist_ok=True)
    for name, text in CLEAN.items():
        content = changed.get(name.partition(".")[0], text)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def meaning(folder, values):
    data = load(folder)
    run = auction.run(data, values=values)
    return data.constraints.pairs().tolist(), data.stations, run.rows["stations"]


def resaved(cell=str, row=list, encoding="utf-8", before="", **dialect):
    def save(text):
        out = io.StringIO()
        rows = ([cell(c) for c in cells] for cells in csv.reader(text.splitlines()))
        csv.writer(out, **dialect).writerows(map(row, rows))
        return (before + out.getvalue()).encode(encoding)

    return save


def workbook(text):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for cells in csv.reader(text.splitlines()):
        book.active.append(
            [
                float(c.replace(",", "").replace("$", "")) if numbers.is_number(c) else c
                for c in cells
            ]
        )
    book.save(out)
    return out.getvalue()


VARIANTS = {
    "byte-order mark": resaved(encoding="utf-8-sig"),
    "utf-16 with tabs": resaved(encoding="utf-16", delimiter="\t"),
    "utf-16 unmarked": resaved(encoding="utf-16-le"),
    "code page": resaved(encoding="cp1252"),
    "decimal commas": resaved(lambda c: c.replace(".", ","), delimiter=";"),
    "sep line": resaved(before="sep=;\n", delimiter=";"),
    "old mac": resaved(lineterminator="\r"),
    "quoted": resaved(quoting=csv.QUOTE_ALL),
    "padded": resaved(row=lambda cells: cells + [""] * (14 - len(cells))),
    "blank rows": resaved(lineterminator="\n,,\n\n"),
    "title": resaved(before="Saved from the FCC,,\n\n"),
    "spaces": resaved(lambda c: f" {c} "),
    "case": resaved(lambda c: c.lower() if c[:3] in ("DOM", "CO", "ADJ", "Fac", "UHF") else c),
    "floats": resaved(lambda c: c + ".0" * c.isdigit()),
    "dollars": resaved(lambda c: c.replace("1234567", "$1,234,567")),
    "gzip": lambda text: gzip.compress(text.encode()),
    "workbook": workbook,
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_resaved_file_means_the_same(tmp_path, variant):
    clean = write(tmp_path / "clean")
    saved = {name.partition(".")[0]: VARIANTS[variant](text) for name, text in CLEAN.items()}
    other = write(tmp_path / "other", **saved)
    expected = meaning(clean, clean / "values.csv")
    assert meaning(other, other / "values.csv") == expected
    assert [row["value"] for row in expected[2]] == [1234567, 2500, 17]


def test_a_stray_byte_spoils_no_other_letter(tmp_path):
    mixed = CLEAN["stations.csv"].encode().replace(b"KAAA", b"K\xe9")
    data = load(write(tmp_path, stations=mixed))
    assert (data.stations[87].call_sign, data.stations[87].city) == ("K\u00e9", "CA\u00d1ON")
    assert data.notices == ("stations.csv: not UTF-8; read as Windows-1252",)


def test_an_unknown_country_is_counted(tmp_path):
    data = load(write(tmp_path, stations=CLEAN["stations.csv"].replace("KBBB,US", "KBBB,UZ")))
    assert data.notices == ("stations.csv: 1 station (125) of an unknown country cannot bid",)


def test_tvstudy_populations_must_keep_their_order(tmp_path):
    table = "FacID,SrcKey,Country,Ch,Population,Population,Population\n87,1,US,20,{},8,{}\n"
    assert load(write(tmp_path, stations=table.format(9, 7))).stations[87].population == 7
    with pytest.raises(InputError, match="csv:2: the Population columns are not in TVStudy's"):
        load(write(tmp_path, stations=table.format(7, 9)))


def test_zips_and_other_names(tmp_path):
    clean = write(tmp_path / "clean")
    names = ("domain_2013July15.CSV", "INTERFERENCE_PAIRED.csv.gz", "Stations.csv")
    with zipfile.ZipFile(tmp_path / "data.zip", "w") as archive:
        for name, text in zip(names, CLEAN.values(), strict=False):
            packed = gzip.compress(text.encode()) if name.endswith("gz") else text
            archive.writestr(f"Constraint Files/{name}", packed)
    values = clean / "values.csv"
    assert meaning(tmp_path / "data.zip", values) == meaning(clean, values)
    shutil.copy(clean / "Domain.csv", clean / "Domain_2015.csv")
    with pytest.raises(InputError, match="ambiguous"):
        load(clean)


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


def test_a_number_that_could_be_read_two_ways_is_refused(tmp_path):
    data = write(tmp_path, values="FacID;UHFValue\n87;1.234\n125;3\n1328;4\n")
    with pytest.raises(InputError, match=r"values.csv:2: .*ambiguous"):
        meaning(data, data / "values.csv")


def test_whatever_is_left_out_is_counted(cli, tmp_path):
    table = CLEAN["stations.csv"].replace("1328,K", "77,K")
    data = write(tmp_path / "data", stations=table, values=CLEAN["values.csv"] + "9,1,,\n")
    said = cli("auction", "run", data, "--values", data / "values.csv").err
    assert "left out 1 station (1328) with no row in the station table" in said
    assert "left out 1 station (77) of the station table with no domain" in said
    assert "ignored 1 station (9) not in the data" in said


@pytest.mark.slow
def test_signs_of_a_cut_file_get_a_warning(tmp_path):
    rows = CLEAN["Interference_Paired.csv"]
    assert load(write(tmp_path)).notices == ()
    cut = load(write(tmp_path, Interference_Paired=rows[: rows.rindex("ADJ-1")]))
    assert "1 under only one; it may be cut short" in cut.notices[0]
    full = load(write(tmp_path, Interference_Paired="CO,14,14,87,125\n" * 2**20))
    assert "exactly 1,048,576 rows" in full.notices[0]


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


@given(st.integers(0, 10**12))
def test_amounts_survive_any_spelling(n):
    spellings = [(f"${n:,}", "."), (f"{n}.0", None), (f"{n:,}.00".replace(",", " "), None)]
    spellings.append((f"{n:,}".replace(",", ".") + ",00", None))
    assert {numbers.number(text, mark) for text, mark in spellings} == {n}


@pytest.mark.slow
def test_the_fccs_station_tables_agree(shared, tmp_path):
    def stations(*names, convert=False):
        folder = tmp_path / f"{names[0]}-{convert}"
        write(folder).joinpath("stations.csv").unlink()
        for name in names:
            content = (shared / "fcc" / "records" / f"{name}.csv").read_bytes()
            content = workbook(content.decode("utf-8-sig")) if convert else content
            (folder / f"{name}.{'xlsx' if convert else 'csv'}").write_bytes(content)
        return load(folder).stations

    info, sheet = stations("station_info", "volumes"), stations("open_prices")
    tvstudy, ours = stations("parameters"), load(shared / "fcc" / "us-2013").stations
    assert stations("open_prices", convert=True) == sheet
    assert (len(info), sum(s.country == "CA" for s in info.values()) > 700) == (2990, True)
    for table, columns in (
        (sheet, ("channel", "population", "volume")),
        (tvstudy, ("channel", "population", "country", "latitude", "longitude")),
        (ours, ("channel", "population", "volume", "latitude", "longitude")),
    ):
        common = table.keys() & info.keys()
        assert len(common) > 2000
        for column in columns:
            found, expected = ([getattr(t[s], column) for s in common] for t in (table, info))
            assert found == pytest.approx(expected, abs=1e-4), column
