#!/usr/bin/env python3
"""Building the index on two threads, beside AccTriCnt's first step and GBBS's index-based SCAN.

Each graph is a folder that make_graph wrote. Times leave out loading and writing, on both sides.
The sides take turns, and medians count. GBBS must print its timer "Index construction time".
Our queries are timed too.
"""
import os
import tempfile
from functools import partial
from pathlib import Path

from harness import (MU, Run, Shardscan, add_earlier, arguments, heading, means, medians,
                     megabytes, row, run)
from peers import acctricnt, figure

QUERIES = ("0.2", "0.6")


def gbbs(peer: Path, folder: Path, epsilon: str) -> Run:
    result = run(["env", "PARLAY_NUM_THREADS=2", peer, "-s", "-rounds", 1, "-mu", MU, "-epsilon",
                  epsilon, folder / "graph.adj"])
    result.stats = {"seconds": {"index": figure(result.stdout, "Index construction time.*")}}
    return result


def build_with(build: Shardscan, folder: Path, epsilon: str) -> Run:
    with tempfile.TemporaryDirectory() as scratch:
        return build("index", build.stored(folder), "-o", Path(scratch, "index.h5"), threads=2)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("graphs", type=Path, nargs="+")
    parser.add_argument("--acctricnt", type=Path, help="AccTriCnt's scan-query executable")
    parser.add_argument("--gbbs", type=Path, help="the executable of GBBS's index-based SCAN")
    add_earlier(parser)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    shardscan = Shardscan(options.shardscan)
    peers = {name: partial(start, path) for name, start, path in (
        ("AccTriCnt", acctricnt, options.acctricnt), ("GBBS", gbbs, options.gbbs)) if path}
    if earlier := options.earlier:
        peers["earlier"] = partial(build_with, earlier)

    heading("graph", "build s", "peak MB", *(f"query at {epsilon}, s" for epsilon in QUERIES),
            *(f"{name} over our build" for name in peers))
    ratios = []
    for folder in options.graphs:
        with tempfile.TemporaryDirectory() as scratch:
            index = Path(scratch, "index.h5")
            ours, *theirs = medians(
                "index", options.repeats,
                partial(shardscan, "index", shardscan.stored(folder), "-o", index, threads=2),
                *(partial(peer, folder, "0.6") for peer in peers.values()))
            queries = medians("cluster", options.repeats, *(
                partial(shardscan, "cluster", index, "-e", epsilon, "-m", MU, "-o", os.devnull,
                        threads=2) for epsilon in QUERIES))
        ratios.append([peer.seconds_in("index") / ours.seconds_in("index") for peer in theirs])
        row(folder.name, f"{ours.seconds_in('index'):.2f}", megabytes(ours.peak_bytes[0]),
            *(f"{query.seconds_in('cluster'):.2f}" for query in queries),
            *(f"{ratio:.2f}" for ratio in ratios[-1]))
    row("geometric mean", "", "", *("" for _ in QUERIES), *means(ratios, 2))


if __name__ == "__main__":
    main()
