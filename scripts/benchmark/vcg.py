"""VCG, on both cores and one run at a time."""

from scripts.benchmark.harness import Bench, Measured, target, worker
from scripts.markdown import table

_PROCESSES = 3  # the command and its two workers, of which the kernel reports the largest


def _run(bench: Bench, market: str, channel: int, seed: int, seconds: int) -> Measured:
    settings = {"seed": seed, "max_channel": channel, "time_limit": seconds}
    return bench.measure(bench.auction("vcg", bench.market(market), **settings))


def vcg_new_york(bench: Bench) -> None:
    rows, errors, proofs = [], [], []
    for seed in () if bench.quick else bench.first_seeds(5):
        short, whole = (_run(bench, "ny-2015", 29, seed, limit) for limit in (60, 600))
        low, high = whole.result["cost_bounds"]
        errors.append(max(abs(short.result["cost"] / end - 1) for end in (low, high)))
        proofs.append(whole)
        cost = f"{low:,}" if whole.result["optimal"] else f"{low:,} to {high:,}"
        rows.append(
            [seed, f"{errors[-1]:.2%}", f"{whole.seconds:.0f}", cost, f"{whole.megabytes:.0f}"]
        )
    if rows:
        header = (
            "Seed",
            "Cost's error at 60 s",
            "Seconds in all",
            "Cost ($)",
            "Peak MB a process",
        )
        table("VCG on ny-2015 at channel 29", header, rows)
        target("the cost at 60 s is within 3%", max(errors) <= 0.03)
        target("every price is proved in 600 s", all(run.result["optimal"] for run in proofs))
        target("the aim: every price is proved in 60 s", max(run.seconds for run in proofs) <= 60)
        target("memory is under 2 GB", _PROCESSES * max(run.megabytes for run in proofs) < 2048)


def vcg_small(bench: Bench) -> None:
    rows = []
    speeds = []
    agree = True
    for seed in bench.first_seeds(5):
        ours = _run(bench, "oklahoma-2015", 22, seed, 600)
        rows.append([seed, f"{ours.seconds:.1f}", ""])
        if not bench.quick:
            settings = {"seed": seed, "max_channel": 22}
            cold = bench.measure(worker("cold_vcg", bench.market("oklahoma-2015"), settings))
            agree &= ours.result["optimal"] and ours.result["cost"] == cold.result["cost"]
            speeds.append(cold.seconds / ours.seconds)
            rows[-1][-1] = f"{cold.seconds:.1f} ({speeds[-1]:.0f} times)"
    title = "Seconds to prove every price in oklahoma-2015 at channel 22"
    table(title, ("Seed", "Ours", "Cold CP-SAT"), rows)
    if speeds:
        target("CP-SAT finds the same costs", agree)
        target("it is 50 times as fast as cold CP-SAT", min(speeds) >= 50)
