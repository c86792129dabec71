#!/usr/bin/env python3
"""What a second thread gains, beside what a second core can give.

A virtual machine's cores change speed, each by itself, so a single thread is timed on each core in
turn. Two such jobs at once share nothing, and show the most that two threads could gain.
Each graph is a folder with edges.txt. Figures are geometric means over four epsilons and the runs.
"""
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean

from harness import GRID_EPSILONS, Shardscan, arguments, geometric_mean, heading, row


def speed_ups(shardscan: Shardscan, graph: Path, epsilon: str) -> tuple[float, float]:
    """Of two threads, and of two jobs, over one thread."""
    def rate(core: int | None) -> float:
        return 1 / shardscan("cluster", graph, "-e", epsilon, "-m", 5, "-o", os.devnull,
                             threads=2 if core is None else 1, core=core).seconds_in("cluster")

    cores = os.sched_getaffinity(0)
    alone, together = mean(map(rate, cores)), rate(None)
    with ThreadPoolExecutor(2) as pool:
        return together / alone, sum(pool.map(rate, cores)) / alone


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("graphs", type=Path, nargs="+")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    shardscan = Shardscan(options.shardscan)
    heading("graph", "two threads", "two separate jobs")
    for folder in options.graphs:
        runs = [speed_ups(shardscan, shardscan.stored(folder), epsilon)
                for epsilon in GRID_EPSILONS * options.repeats]
        row(folder.name, *(f"{geometric_mean(column):.2f}" for column in zip(*runs)))


if __name__ == "__main__":
    main()
