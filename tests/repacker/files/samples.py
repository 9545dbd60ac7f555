"""A small data set as clean files, and ways to write and compare it."""

import csv
import io

import openpyxl

import auction
from repacker import load
from repacker.files.reading import numbers
from repacker.files.reading.source import File
from repacker.files.stations import read_stations
from repacker.support.notices import Notices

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


def forbidden(constraints):
    ids, first = constraints.stations, constraints.first_channel
    pairs = constraints.pairs().tolist()
    return {(ids[a], on_a + first, ids[b], on_b + first) for a, on_a, b, on_b in pairs}


def notices_of(tmp_path, text):
    (tmp_path / "table.csv").write_text(text)
    notices = Notices()
    read_stations(File(tmp_path / "table.csv"), notices)
    return list(notices)
