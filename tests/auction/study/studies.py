"""Study files, made-up results, and a study that can be held half way."""

import sys

import auction
from auction.study.design import Choose
from auction.study.reading.study_file import read_study

SWEEP = """
[vary]
opening-price = [300, 900]
value_scale = [0.5, 1.0, 2]

[choose]
least = "cost"
fresh_seeds = [11, 12, 13, 14]
"""
TREATMENTS = """
[treatments.portfolio]
[treatments.'=1+1 <b>"x"</b> ../../y']
checker = "greedy"
[treatments.vcg]
mechanism = "vcg"
effort = "quick"
"""
SEEDS = [1, 2, 3, 4]
RUNS = 12
HELD_BATCH = """
import pathlib, time
from auction.cli import main
from auction.study.progress import StudyProgress

def count(progress, key, *, failed, count=StudyProgress.count):
    count(progress, key, failed=failed)
    while key.seed == 3 and pathlib.Path("hold").exists():
        time.sleep(0.01)

StudyProgress.count = count
main()
"""


def made_up(costs, fresh_costs, **other_columns):
    """A study with these costs by design and seed. Other columns are by design."""
    rows = []
    for is_fresh, table in ((False, costs), (True, fresh_costs)):
        for name, own in table.items():
            for seed, cost in enumerate(own, 10 * is_fresh):
                row = {"treatment": name, "seed": seed, "fresh": is_fresh, "cost": cost}
                row |= dict.fromkeys(("impairing", "cancelled", "timeout", "timeout_payments"), 0)
                row |= {"value_loss": 1, "winners": 1, "max_channel": 29}
                row |= {"synthetic": False, "optimal": None, "mechanism": "clock", "effort": None}
                rows.append(
                    row | {key: by.get(name, row[key]) for key, by in other_columns.items()}
                )
    return auction.Study(list(costs), [0, 1], rows, choose=Choose("cost", [10, 11, 12]))


def write_sweep(folder, data, tables=SWEEP):
    file = folder / "study.toml"
    file.write_text(f'data = "{data}"\nmax_channel = 17\nseeds = [1, 2]\n{tables}')
    return file


def treatment_names(**study):
    return [treatment.name for treatment in read_study({"seeds": [1], **study}).treatments]


def write_study(folder, data, seeds=SEEDS, treatments=TREATMENTS):
    file = folder / "study.toml"
    file.write_text(f'data = "{data}"\nmax_channel = 17\nseeds = {seeds}\n{treatments}')
    return file


def finished(out):
    return sorted(out.glob("runs/*/seed-*"))


def held_batch(folder, data):
    """The command `auction batch`, which waits half way while its folder has a file `hold`.

    The runs take under a second in all, so a test could otherwise be too late to disturb them.
    """
    (folder / "hold").touch()
    return [sys.executable, "-c", HELD_BATCH, "batch", write_study(folder, data), "--out", "out"]
