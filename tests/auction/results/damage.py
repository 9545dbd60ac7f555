"""Damaging folders at random: whatever reads one must refuse it, or go on without a crash.

The tests try a few hundred. `make test-damage` runs this file, which tries many more.
"""

import csv
import json
import random
import shutil
import sys
import tempfile
import traceback
import warnings
from collections import Counter
from pathlib import Path

import auction
from auction.report import page
from repacker import InputError
from tests.auction.auditing.random_runs import TABLES, random_trial
from tests.support import ROOT

FORMATS = ROOT / "tests" / "auction" / "formats"
ODD_JSON = (None, "x", "", -1, 0, 1, 7, 10**6, 10**30, 0.5, True, [], [7], {}, {"7": 7}, "custom")
ODD_CELLS = ("", "x", "-1", "0", "1", "7", "999", "9" * 18, "9" * 400, "nan", "inf")


def damage_table(file, draw):
    header, *rows = csv.reader(file.read_text().splitlines())
    kind = draw.choice(["cell"] * 6 + ["drop row", "repeat row", "no rows", "drop column"])
    column = draw.randrange(len(header))
    words = f"{kind}, {header[column]}"
    if kind == "drop column" or not rows:
        header[column] = "other"
    elif kind == "no rows":
        rows = []
    elif kind == "drop row":
        rows.remove(draw.choice(rows))
    elif kind == "repeat row":
        rows.insert(draw.randrange(len(rows)), draw.choice(rows))
    else:
        cell = draw.choice(draw.choice([ODD_CELLS, [row[column] for row in rows]]))
        draw.choice(rows)[column] = cell
        words += f" = {cell[:20]}"
    with file.open("w", newline="") as out:
        csv.writer(out).writerows([header, *rows])
    return words


def damage_json(file, draw):
    content = holder = json.loads(file.read_text())
    keys = [draw.choice(list(content))]
    while isinstance(inner := holder[keys[-1]], dict | list) and inner and draw.random() < 0.85:
        holder = inner
        keys.append(draw.choice(list(inner) if isinstance(inner, dict) else range(len(inner))))
    if draw.random() < 0.3:
        del holder[keys[-1]]
        words = "removed"
    else:
        words = holder[keys[-1]] = draw.choice(ODD_JSON)
    file.write_text(json.dumps(content))
    return f"{keys} {words!r}"


def damaged_copy(folder, copy, draw):
    """Copy a folder with one thing in it damaged, and say what that is."""
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(folder, copy)
    files = sorted(file for file in copy.rglob("*") if file.suffix in (".csv", ".json"))
    file = draw.choice(files + [file for file in files if file.suffix == ".json"])
    if draw.random() < 0.03:
        file.unlink()
        return f"{file.name} removed"
    return f"{file.name}: {(damage_json if file.suffix == '.json' else damage_table)(file, draw)}"


def report(folder, with_plots):
    result = page._opened(folder)
    page._page(result, page._figures(result) if with_plots else {})


def tell_every_story(data, folder):
    run = auction.load_run(folder)
    for row in run.rows["stations"]:
        auction.explain(data, run, row["facility_id"], effort="quick")
    return run.stations, run.checks, run.areas, repr(run)


def readers_of_a_run(data, tables, folder, with_plots):
    return [
        lambda: report(folder, with_plots),
        lambda: tell_every_story(data, folder),
        lambda: auction.audit(data, folder, **tables),
        lambda: auction.audit(data, folder),
    ]


def trials(seeds, scratch, times=10, share_with_plots=0.0):
    """Return how often each folder was read or refused, and the crashes."""
    counts, crashes = Counter(), []
    older = sorted(
        file.parent for file in FORMATS.glob("*/*/*.json") if file.stem in ("summary", "study")
    )
    for seed in seeds:
        draw = random.Random(seed)
        if seed % 4:
            trial = random_trial(seed, scratch)
            folder, data = scratch / "run", trial.data
            trial.run().save(folder, overwrite=True)
            tables = {name: trial.settings[name] for name in TABLES if name in trial.settings}
        else:
            folder, data, tables = older[seed // 4 % len(older)], ROOT / "data/three-stations", {}
        for _ in range(times):
            words = damaged_copy(folder, scratch / "damaged", draw)
            with_plots = draw.random() < share_with_plots
            readers = readers_of_a_run(data, tables, scratch / "damaged", with_plots)
            for read in readers[:1] if (folder / "study.json").exists() else readers:
                try:
                    with warnings.catch_warnings(action="ignore"):
                        read()
                    counts["read"] += 1
                except InputError:
                    counts["refused"] += 1
                except Exception as error:
                    place = traceback.extract_tb(error.__traceback__)
                    ours = [frame for frame in place if "site-packages" not in frame.filename][-1]
                    where = f"{Path(ours.filename).name}:{ours.lineno}"
                    crashes.append(f"{where} {error!r:.80}; seed {seed}, {words}")
    return counts, crashes


if __name__ == "__main__":
    seeds = range(*map(int, sys.argv[1:] or [600]))
    with tempfile.TemporaryDirectory() as scratch:
        counts, crashes = trials(seeds, Path(scratch), times=20, share_with_plots=0.03)
    print(dict(counts), f"{len(crashes)} crashes", *sorted(crashes), sep="\n")
    sys.exit(bool(crashes))
