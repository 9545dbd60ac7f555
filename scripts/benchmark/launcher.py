"""`launcher.py REPORT COMMAND...` runs a command, and writes what it used to REPORT as JSON.

On Linux a process's peak memory starts at that of the process that launched it. The benchmark
holds whole markets, so it launches through this small process, which imports nothing large.
"""

import json
import os
import sys
import time


def main(report: str, *command: str) -> int:
    started = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawnp(command[0], command, os.environ), 0)
    used = {
        "seconds": time.perf_counter() - started,
        "cpu_seconds": usage.ru_utime + usage.ru_stime,
        "megabytes": usage.ru_maxrss / 1024,
    }
    with open(report, "w", encoding="utf-8") as file:
        json.dump(used, file)
    return int(status != 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
