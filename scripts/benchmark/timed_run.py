"""`timed_run.py DATA SETTINGS` times one auction with its market and its kernels loaded.

It uses only the public API, so that it can time another release too. It prints the run's summary.
"""

import json
import sys
import time

import auction
import repacker


def main(data: str, settings: str) -> None:
    crowded = repacker.generate(100, 1)  # which calls for every kernel that a clock auction uses
    auction.run(crowded, max_channel=20, value_model="bid-data", effort="quick")
    dataset = repacker.load(data) if data else None
    started = time.process_time()
    run = auction.run(dataset, **json.loads(settings))
    print(json.dumps({**run.summary, "cpu_seconds": time.process_time() - started}))


if __name__ == "__main__":
    main(*sys.argv[1:])
