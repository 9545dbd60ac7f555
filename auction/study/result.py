"""The result of a study: its finished runs, and the tables that are made from them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from auction.results.clearance import CLEARANCE_COLUMNS
from auction.results.columns import AreaSums, Row, columns_of
from auction.results.summary import Summary, Timing
from auction.study import choice, gains, tables
from auction.study.choice import Contest
from auction.study.design import Choose, Subset, Sweep
from auction.study.measures import FULL_COST, Measure
from auction.study.station_records import PERCENTILES, STATION_COLUMNS
from repacker.files.output import atomic, write_csv, write_json
from repacker.support.display import Facts, Summarised, money

if TYPE_CHECKING:
    import pandas as pd

_AREA_COLUMNS_BEFORE_THE_DESIGN = (*AreaSums.__annotations__, "real_winners", "real_payments")


class FirstRun(NamedTuple):
    """What a treatment's first finished run says of itself, as an `Outcome` would have it."""

    summary: Summary
    timing: Timing


@dataclass(frozen=True, eq=False, repr=False)
class Study(Summarised):
    """The finished runs of a study. Each treatment is compared with the first, seed by seed.

    Attributes:
        treatments: The treatments' names. The first is the baseline.
        seeds: The seeds that every treatment is to be run with.
        rows: The rows of `results.csv`, one for each finished run, treatment by treatment.
        failures: A message for each run that failed in the call of `batch` that returned this. A
            folder does not keep them, so `load_study` gives none.
        understated: How many runs are of an older format, and may count too few payments as
            resting on timeouts.
        sweep: With `[vary]`, the `values` that it lists, and each treatment's as `designs`.
        choose: With `[choose]`, its `least` or `most`, and its `fresh_seeds`.
        subsets: For a study that `withhold` made, what each later treatment withholds.
        from_plans: How many runs started from a plan, with the data's older facts.
        area_rows: The rows of `areas.csv`, one for each area in each finished run.
        first_runs: For each treatment that has a finished run, that run's `summary` and `timing`.
        command: The words of the command that last ran the study. Empty if Python did.
        warnings: How many of the runs gave each warning.
        station_rows: The rows of `stations.csv`. Each also has `wins_on_timeouts`, and as `rivals`
            how often each rival's exit froze the station in a run that it won.
        impairment_costs: The prices at which full costs are compared, if the study lists them.
        stage_rows: The rows of `stages.csv`, one for each stage of each finished run.
    """

    treatments: Sequence[str]
    seeds: Sequence[int]
    rows: Sequence[Mapping[str, Any]]
    failures: Sequence[str] = ()
    understated: int = 0
    sweep: Sweep | None = None
    choose: Choose | None = None
    subsets: Mapping[str, Subset] | None = None
    from_plans: int = 0
    area_rows: Sequence[Mapping[str, Any]] = ()
    first_runs: Mapping[str, FirstRun] | None = None
    command: Sequence[str] = ()
    warnings: Mapping[str, int] | None = None
    station_rows: Sequence[Mapping[str, Any]] = ()
    impairment_costs: Sequence[float] = ()
    stage_rows: Sequence[Mapping[str, Any]] = ()

    def _facts(self) -> Facts:
        facts: dict[str, object] = {
            "treatments": len(self.treatments),
            "seeds": len(self.seeds),
            "finished runs": len(self.rows),
        }
        if self.sweep:
            facts["varies"] = ", ".join(self.sweep.values)
        if rows := self.own_rows:
            costs = [row["cost"] for row in rows]
            facts["cost"] = f"{money(min(costs))} to {money(max(costs))}"
            on_timeouts = [row["timeout_payments"] for row in rows]
            facts["on timeouts"] = f"{money(min(on_timeouts))} to {money(max(on_timeouts))}"
        if chosen := self.choice:
            facts["chosen"] = chosen["design"]
            facts["a gain"] = chosen["gain"]
        if self.failures:
            facts["failed runs"] = len(self.failures)
        if any(row["synthetic"] for row in self.rows):
            facts["synthetic"] = True
        return facts

    @property
    def own_rows(self) -> list[Row]:
        """The `rows` of the study's own seeds, without those of any fresh ones."""
        return [row for row in self.rows if not row.get("fresh")]

    @property
    def differences(self) -> list[dict[str, Any]]:
        """The rows of `comparison`, as dicts."""
        return tables.paired_differences(self.treatments, self.own_rows, asked_measures(self))

    @property
    def results(self) -> "pd.DataFrame":
        """The table `results.csv`: a row for each finished run."""
        import pandas as pd

        return pd.DataFrame(list(self.rows), columns=self._result_columns)

    @property
    def areas(self) -> "pd.DataFrame":
        """The table `areas.csv`: a row for each area in each finished run.

        It has the run's treatment and seed, the columns of `Outcome.areas`, and any varied setting.
        """
        import pandas as pd

        return pd.DataFrame(list(self.area_rows), columns=self._area_columns)

    @property
    def stages(self) -> "pd.DataFrame":
        """The table `stages.csv`: a row for each stage of each finished run.

        It has the run's treatment and seed, the columns of `Outcome.stages` and any varied setting.
        """
        import pandas as pd

        return pd.DataFrame(list(self.stage_rows), columns=self._stage_columns)

    @property
    def stations(self) -> "pd.DataFrame":
        """The table `stations.csv`: a row for each station in each treatment.

        It has the station's `runs` and `wins` on the study's own seeds and, over the wins, the mean
        and three percentiles of its payment.
        """
        import pandas as pd

        frame = pd.DataFrame(list(self.station_rows), columns=list(STATION_COLUMNS))
        return frame.astype(dict.fromkeys(("payment_mean", *PERCENTILES), "Int64"))

    @property
    def comparison(self) -> "pd.DataFrame":
        """The table `comparison.csv`: each later treatment against the first.

        A treatment has a row for each of cost, value loss and winners, and with a price or a
        revenue for full cost and net revenue. That holds the mean difference, the ratio of the
        means and the mean of the ratios, with 95% intervals, over the seeds that both finished.
        `comparable` says whether the two bought the same thing, but for what the measure prices.
        """
        import pandas as pd

        return pd.DataFrame(self.differences, columns=list(tables.COMPARISON_COLUMNS))

    @property
    def best_design(self) -> str | None:
        """The treatment that `[choose]` picks. None without that, or while a run is missing."""
        return next(iter(self.best_designs), None)

    @property
    def best_designs(self) -> list[str]:
        """The same as a list, which by the full cost has a design for each price of impairment."""
        return [choice.best_design(contest, self.own_rows) for contest in self._contests]

    @property
    def _contests(self) -> list[Contest]:
        rows = self.own_rows
        if self.choose is None or len(rows) < len(self.treatments) * len(self.seeds):
            return []
        return choice.contests(self.choose, self.treatments, rows, self.impairment_costs)

    @property
    def choice(self) -> dict[str, Any] | None:
        """What `choice.json` holds: the best `design`, and how it did on the fresh seeds.

        `ratio_of_means` is its mean over the baseline's, and `gain` says whether the 95% interval
        shows one. With several prices of impairment that is for the first, and `by_price` has the
        same for each. It is None until all the fresh runs have finished.
        """
        choices = [self._choice_in(contest) for contest in self._contests]
        if not choices or None in choices:
            return None
        return {**choices[0], "by_price": choices} if len(choices) > 1 else choices[0]

    def _choice_in(self, contest: Contest) -> Any:
        assert self.choose is not None
        best = choice.best_design(contest, self.own_rows)
        baseline = self.treatments[0]
        rows = [row for row in self.rows if row["fresh"] and row["treatment"] in (baseline, best)]
        if best != baseline and len(rows) < 2 * len(self.choose.fresh_seeds):
            return None
        passed_over = choice.passed_over(contest, self.own_rows)
        confirmed = choice.confirmed(baseline, best, rows, contest.measure)
        efforts = [row.get("effort") for row in rows if row["treatment"] == best != baseline]
        return {
            "design": best,
            **confirmed,
            "caveat": choice.caveat(confirmed["caveat"], passed_over),
            "settings": dict(self.sweep.designs[best]) if self.sweep else {},
            "baseline": baseline,
            "least": self.choose.least,
            "fresh_seeds": list(self.choose.fresh_seeds),
            "passed_over": list(passed_over),
            "passed_over_for": passed_over,
            "effort": efforts[0] if efforts else None,
            "most": self.choose.most,
            "impairment_price": contest.measure.price,
        }

    @property
    def gains(self) -> list[dict[str, Any]]:
        """The rows of `withholding`, as dicts."""
        if not self.subsets:
            return []
        return gains.ranked_gains(self.treatments, self.subsets, self.rows)

    @property
    def withholding(self) -> "pd.DataFrame":
        """The table `withholding.csv`: each subset that `withhold` tried, by its owner's gain."""
        import pandas as pd

        return pd.DataFrame(self.gains, columns=list(gains.GAIN_COLUMNS))

    @property
    def _result_columns(self) -> list[str]:
        """The columns in the order in which they were added, with those of the study's kind."""
        columns = [*tables.RESULT_COLUMNS, *self._design_columns]
        if self.subsets:
            columns += ["payoff", "truthful_payoff"]
        columns += CLEARANCE_COLUMNS
        if "effort" not in columns:  # a sweep of the effort has it already
            columns.append("effort")
        return [*columns, *tables.LEDGER_COLUMNS]

    @property
    def _stage_columns(self) -> list[str]:
        return ["treatment", "seed", *columns_of("stages", ()), *self._design_columns]

    @property
    def _area_columns(self) -> list[str]:
        of_a_run = columns_of("areas", self.area_rows)
        older = [name for name in of_a_run if name in _AREA_COLUMNS_BEFORE_THE_DESIGN]
        newer = [name for name in of_a_run if name not in older]
        return ["treatment", "seed", *older, *self._design_columns, *newer]

    @property
    def _design_columns(self) -> list[str]:
        """The columns that say where a run stands in a sweep, and whether its seed is fresh."""
        columns: list[str] = []
        if self.sweep:
            columns += map(tables.column_of, self.sweep.values)
        if self.choose:
            columns.append("fresh")
        return columns

    def write_tables(self, folder: Path) -> None:
        """Write the study's tables, and any choice, over earlier ones.

        Args:
            folder: The folder to write them in.

        Raises:
            InputError: If a file cannot be written.
        """
        differences = self.differences
        _write_table(folder / "results.csv", self._result_columns, self.rows)
        _write_table(folder / "comparison.csv", tables.COMPARISON_COLUMNS, differences)
        _write_table(folder / "areas.csv", self._area_columns, self.area_rows)
        _write_table(folder / "stages.csv", self._stage_columns, self.stage_rows)
        _write_table(folder / "stations.csv", STATION_COLUMNS, self.station_rows)
        if self.subsets:
            _write_table(folder / gains.GAINS, gains.GAIN_COLUMNS, self.gains)
        if chosen := self.choice:
            with atomic(folder / choice.CHOICE, overwrite=True) as scratch:
                write_json(scratch, chosen)


def asked_measures(study: Study) -> list[Measure]:
    """The measures that a study's own keys ask for: each listed price, and a choice's revenue."""
    measures = [Measure(FULL_COST, price) for price in study.impairment_costs]
    if study.choose and study.choose.most:
        measures.append(Measure(study.choose.most))
    return measures


def _write_table(path: Path, columns: Sequence[str], rows: Iterable[Row]) -> None:
    with atomic(path, overwrite=True) as scratch:
        write_csv(scratch, columns, ([row.get(column) for column in columns] for row in rows))
