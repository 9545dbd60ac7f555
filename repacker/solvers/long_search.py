"""Long search: walks that carry the gap far from the station, two at a time."""

from concurrent.futures import ThreadPoolExecutor

from repacker.kernels import local_search
from repacker.parameters import PORTFOLIO, WALK
from repacker.solvers.greedy import Finding
from repacker.solvers.station_check import StationCheck


class _Walker:
    def __init__(self, check: StationCheck) -> None:
        self.check, self.seed = check, check.next_seed()
        self.column, self.waiting = check.column.copy(), check.newcomer
        self.steps: list[int] = []  # of each leg
        self.finish = PORTFOLIO.legs + 1  # the number of legs in which it placed everyone

    def run(self, legs: int, rival: "_Walker") -> None:
        """Walk until it has placed everyone, or has had `legs` in all, or the rival's number."""
        check = self.check
        while len(self.steps) < min(legs, self.finish, rival.finish):
            seed = self.seed + len(self.steps)
            self.waiting, taken = local_search.walk(
                *check.arrays.graph,
                self.column,
                self.waiting,
                check.weights(),
                PORTFOLIO.leg_steps,
                seed,
                tuple(WALK),
            )
            self.steps.append(taken)
            if not len(self.waiting):
                self.finish = len(self.steps)


def long_search(check: StationCheck, pairs: int) -> Finding | None:
    """The walk that needs fewer legs wins, or the first on a tie, and no later leg counts.

    So a second thread changes nothing but the time.
    """
    with ThreadPoolExecutor(1) as second_core:
        for _ in range(pairs):
            check.meter.spend()
            first, second = _Walker(check), _Walker(check)
            legs = int(min(PORTFOLIO.legs, check.meter.work_left / (2 * PORTFOLIO.leg_steps) + 1))
            if check.threads > 1:
                other = second_core.submit(second.run, legs, first)
                first.run(legs, second)
                other.result()
            else:
                for leg in range(legs):
                    first.run(leg + 1, second)
                    second.run(leg + 1, first)
            best = min(first, second, key=lambda walker: walker.finish)
            check.meter.spent += sum(first.steps[: best.finish] + second.steps[: best.finish])
            if not len(best.waiting):
                return Finding("long search", best.column)
    return None
