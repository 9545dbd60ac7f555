"""Long search: walks that carry the gap far from the station, two at a time."""

from concurrent.futures import ThreadPoolExecutor

from repacker.kernels import search
from repacker.solvers.board import Finding
from repacker.solvers.job import Job

_LEG = 1_000  # steps, after which the weights are levelled again
_LEGS = 10


class _Walker:
    def __init__(self, job: Job) -> None:
        self.job, self.seed = job, job.next_seed()
        self.column, self.waiting = job.column.copy(), job.newcomer
        self.steps: list[int] = []  # of each leg
        self.finish = _LEGS + 1  # the number of legs in which it placed everyone

    def run(self, legs: int, rival: "_Walker") -> None:
        """Walk until it has placed everyone, or has had `legs` in all, or the rival's number."""
        job = self.job
        while len(self.steps) < min(legs, self.finish, rival.finish):
            seed = self.seed + len(self.steps)
            self.waiting, taken = search.walk(
                *job.board.graph, self.column, self.waiting, job.weights(), _LEG, seed
            )
            self.steps.append(taken)
            if not len(self.waiting):
                self.finish = len(self.steps)


def long_search(job: Job, pairs: int) -> Finding | None:
    """The walk that needs fewer legs wins, or the first on a tie, and no later leg counts.

    So a second thread changes nothing but the time.
    """
    with ThreadPoolExecutor(1) as second_core:
        for _ in range(pairs):
            job.budget.spend()
            first, second = _Walker(job), _Walker(job)
            legs = int(min(_LEGS, job.budget.work_left / (2 * _LEG) + 1))
            if job.threads > 1:
                other = second_core.submit(second.run, legs, first)
                first.run(legs, second)
                other.result()
            else:
                for leg in range(legs):
                    first.run(leg + 1, second)
                    second.run(leg + 1, first)
            best = min(first, second, key=lambda walker: walker.finish)
            job.budget.spent += sum(first.steps[: best.finish] + second.steps[: best.finish])
            if not len(best.waiting):
                return Finding("long search", best.column)
    return None
