"""The audit on trial: right runs must pass, and wrong ones must not.

The tests run a few of each. `make test-audit` runs this file, which runs many and gives the counts.
"""

import csv
import json
import random
import shutil
import sys
import tempfile
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from repacker import InputError
from tests.auction.auditing import mutants
from tests.auction.auditing.random_runs import random_trial

# Cells that say nothing of the outcome. A change in one may pass, but must not crash the audit.
DESCRIPTIONS = {
    "stations.csv": {"owner"},
    "areas.csv": {"real_winners", "real_payments"},
    "stages.csv": {"impairing_proved"},  # which may claim less, or more if that is true
    "checks.csv": {"stage", "round", "facility_id", "band", "method", "work"},
    "summary.json": {
        "settings",
        "versions",
        "notices",
        "input_hashes",
        "synthetic",
        "layout",
        "format_version",
    },
}
RUNS_FOR_A_MUTANT = 12  # that call its function; most change an outcome in only some of them


@dataclass
class Tally:
    counts: Counter = field(default_factory=Counter)
    failures: list = field(default_factory=list)


def right_runs(seeds, folder):
    """No right run has a fault, and each payment is proved or on a timeout unless it says why."""
    tally = Tally()
    for seed in seeds:
        trial = random_trial(seed, folder)
        run = trial.run()
        run.save(folder / "run", overwrite=True)
        found = trial.audit(folder / "run")
        tally.counts[f"right runs: {found.conclusion}"] += 1
        is_replayed = not any("not replayed" in words for words in found.left)
        is_counted = found.on_timeouts == run.summary["timeout_payments"]
        adds_up = found.proved + found.on_timeouts + found.unchecked == run.cost
        if found.faults or not is_counted or not adds_up or (is_replayed and found.unchecked):
            tally.failures.append(f"seed {seed}: {found}")
    return tally


def changed_cells(seeds, folder, cells_a_run=10):
    """Each change of one cell that tells of the outcome is caught, and none causes a crash."""
    tally = Tally()
    for seed in seeds:
        trial = random_trial(seed, folder)
        run = trial.run()
        run.save(folder / "run", overwrite=True)
        if trial.audit(run).conclusion != "all checked":
            continue
        draw = random.Random(seed)
        for _ in range(cells_a_run):
            shutil.rmtree(folder / "wrong", ignore_errors=True)
            wrong = shutil.copytree(folder / "run", folder / "wrong")
            files = [
                file for file in sorted(wrong.iterdir()) if file.read_text().strip().count("\n")
            ]
            file = draw.choice([*files, *sorted(wrong.glob("[es][ve]*.json"))])
            change = change_json if file.suffix == ".json" else change_csv
            column, words = change(file, draw)
            is_outcome = tells_of_outcome(file.name, column, words)
            kind = "cells of the outcome" if is_outcome else "other cells"
            verdict = judged(trial, wrong)
            tally.counts[f"{kind}: {verdict}"] += 1
            if is_outcome and verdict == "passed":
                tally.failures.append(f"seed {seed}: {file.name}, {column}: {words}")
    return tally


def tells_of_outcome(file, column, words):
    is_count_of_yeses = (file, column) == ("summary.json", "checks") and "feasible" in words.split()
    is_evidence = file in ("evidence.json", "search.json", "timing.json")
    return not (is_evidence or is_count_of_yeses or column in DESCRIPTIONS.get(file, ()))


def judged(trial, run):
    """An audit that only says what it left has not caught anything."""
    try:
        return "passed" if trial.audit(run).passed else "caught"
    except InputError:
        return "refused"


def change_csv(file, draw):
    header, *rows = csv.reader(file.read_text().splitlines())
    row = draw.choice(rows)
    column = draw.randrange(len(header))
    old = row[column]
    others = sorted({other[column] for other in rows} - {old})
    if others and draw.random() < 0.5:
        row[column] = draw.choice(others)
    elif old.lstrip("-").isdigit():
        row[column] = str(int(old) + draw.choice([-1, 1]))
    elif old.replace(".", "").isdigit():
        row[column] = str(float(old) + 0.01)
    else:
        row[column] = "" if old else "1"
    with file.open("w", newline="") as out:
        csv.writer(out).writerows([header, *rows])
    return header[column], f"{old} to {row[column]}"


def change_json(file, draw):
    content = json.loads(file.read_text())
    holder = content
    keys = [draw.choice(list(content))]
    while isinstance(inner := holder[keys[-1]], dict | list) and inner and draw.random() < 0.95:
        holder = inner
        keys.append(draw.choice(list(inner) if isinstance(inner, dict) else range(len(inner))))
    old = holder[keys[-1]]
    if isinstance(old, bool):
        holder[keys[-1]] = not old
    elif isinstance(old, int | float) and draw.random() < 0.8:
        holder[keys[-1]] = old + draw.choice([-1, 1])
    else:
        holder[keys[-1]] = draw.choice([each for each in ("x", [7], 10**30, None) if each != old])
    file.write_text(json.dumps(content))
    return keys[0], f"{' '.join(map(str, keys))} from {str(old)[:40]} to {holder[keys[-1]]}"


def outcome_of(run):
    cells = ("facility_id", "outcome", "option", "payment", "value_lost", "status")
    stations = [[row[cell] for cell in cells] for row in run.rows["stations"]]
    return stations, [(row["cost"], row["result"]) for row in run.rows["stages"]]


def is_another_right_run(run, right, data):
    """A mutant may change what the rules leave open: a setting, or a tie.

    A tie is in the first packing, or in VCG's allocation, where each station is then as well off.
    """

    def size(run):
        impairing = run.evidence["impairing"][0]
        return len(impairing), sum(data.stations[station].population for station in impairing)

    def first_packing(run):
        return run.evidence["impairing"][0], run.evidence.get("plans", [])[:1]

    def bidders(run):
        return [row["status"] == "did_not_bid" for row in run.rows["stations"]]

    def payoffs(run):
        return run.value_loss, [row["payment"] - row["value_lost"] for row in run.rows["stations"]]

    is_as_good = size(run) == size(right) and bidders(run) == bidders(right)
    is_vcg_tie = run.summary["mechanism"] == "vcg" and payoffs(run) == payoffs(right)
    is_a_tie = is_as_good and (is_vcg_tie or first_packing(run) != first_packing(right))
    return is_a_tie or run.summary["settings"] != right.summary["settings"]


def broken_rules(chosen, folder, seeds):
    """Each run whose outcome a mutant changes is caught."""
    right = []
    for seed in seeds:
        (folder / str(seed)).mkdir(exist_ok=True)
        trial = random_trial(seed, folder / str(seed))
        # These give another right run if a check is merely added, or takes another time.
        if trial.settings.get("checker") != "flaky" and "timeout" not in trial.settings:
            run, called = mutants.with_functions_called(trial.run)
            right.append((trial, run, called))
    tally = Tally()
    for mutant in chosen:
        callers = [each for each in right if (mutant.module, mutant.function) in each[2]]
        random.Random(str(mutant)).shuffle(callers)
        verdicts = Counter()
        for trial, right_run, _ in callers[:RUNS_FOR_A_MUTANT]:
            try:
                with mutants.broken(mutant), warnings.catch_warnings(action="ignore"):
                    run = trial.run()
                run.save(folder / "wrong", overwrite=True)
            except mutants.Endless:
                break
            except Exception:  # the engine itself has noticed, so there is no run to audit
                continue
            if outcome_of(run) != outcome_of(right_run):
                verdict = judged(trial, folder / "wrong")
                if verdict == "passed" and is_another_right_run(run, right_run, trial.data):
                    verdict = "passed, as another right run"
                verdicts[verdict] += 1
                if verdict == "passed":
                    tally.failures.append(f"seed {trial.settings['seed']}: {mutant}")
        tally.counts["mutants tried"] += 1
        tally.counts["mutants that changed an outcome"] += bool(verdicts)
        tally.counts.update({f"mutants' runs: {verdict}": n for verdict, n in verdicts.items()})
    return tally


def piece(suite, number, pieces):
    with tempfile.TemporaryDirectory() as folder:
        if suite == "right":
            return right_runs(range(number, 5000, pieces), Path(folder))
        if suite == "cells":
            return changed_cells(range(number, 600, pieces), Path(folder))
        return broken_rules(mutants.all_mutants()[number::pieces], Path(folder), range(200))


def main(suites, pieces=8):
    total = Tally()
    with ProcessPoolExecutor() as pool:
        work = [pool.submit(piece, suite, n, pieces) for suite in suites for n in range(pieces)]
        for finished in work:
            total.counts += finished.result().counts
            total.failures += finished.result().failures
    for name, count in sorted(total.counts.items()):
        print(f"{count:7,}  {name}")
    print(*sorted(total.failures, key=lambda words: words.partition(": ")[2]), sep="\n")
    return 1 if total.failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or ["right", "cells", "rules"]))
