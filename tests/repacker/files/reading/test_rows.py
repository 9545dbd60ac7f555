"""Files as users save them."""

import csv
import gzip
import io

import pytest

from repacker import load
from tests.repacker.files.samples import CLEAN, meaning, workbook, write


def resaved(cell=str, row=list, encoding="utf-8", before="", **dialect):
    def save(text):
        out = io.StringIO()
        rows = ([cell(c) for c in cells] for cells in csv.reader(text.splitlines()))
        csv.writer(out, **dialect).writerows(map(row, rows))
        return (before + out.getvalue()).encode(encoding)

    return save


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
