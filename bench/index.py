#!/usr/bin/env python3
"""Index building, queries and automatic epsilon beside GBBS's index-based SCAN, on two threads.

Each graph is a folder with edges.txt, and the same graph as GBBS's graph.adj. Times leave out
loading and writing, on both sides. The peer must print its two timers, "Index construction time"
and "Clustering time". Each side builds once for each epsilon, and its best time counts.
A query's time is the mean of three.
"""
import os
import re
import statistics
import tempfile
from pathlib import Path

from harness import Run, Shardscan, arguments, geometric_mean, heading, megabytes, row, run

EPSILONS, MU = ("0.2", "0.6"), 5
QUERIES = 3


def peer_ms(result: Run, label: str) -> float:
    found = re.search(label + r".*: ([0-9.]+)$", result.stdout, re.MULTILINE)
    if not found:
        raise SystemExit(f"the peer did not print '{label}'")
    return 1000 * float(found[1])


def our_ms(result: Run, stage: str) -> float:
    return 1000 * result.seconds_in(stage)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("graphs", type=Path, nargs="+")
    parser.add_argument("--peer", type=Path, required=True,
                        help="the executable of GBBS's index-based SCAN")
    options = parser.parse_args()
    os.environ["PARLAY_NUM_THREADS"] = "2"
    shardscan = Shardscan(options.shardscan)

    build_ratios, query_ratios = [], []
    heading("graph", "build ms", "ratio", "peak MB",
            *(f"query ms at {epsilon}" for epsilon in EPSILONS), "automatic ε ms", "over our build")
    for folder in options.graphs:
        with tempfile.TemporaryDirectory() as scratch:
            index = Path(scratch, "index.h5")

            def query_ms(epsilon: str) -> float:
                return our_ms(shardscan("cluster", index, "-e", epsilon, "-m", MU, "-o", os.devnull,
                                        threads=2), "cluster")

            peers, builds, queries = [], [], []
            for epsilon in EPSILONS:
                peers.append(run([options.peer, "-s", "-rounds", 1, "-cluster-rounds", QUERIES,
                                  "-mu", MU, "-epsilon", epsilon, folder / "graph.adj"]))
                builds.append(shardscan("index", shardscan.stored(folder), "-o", index, threads=2))
                queries.append((peer_ms(peers[-1], "Clustering time") / QUERIES,
                                statistics.mean(query_ms(epsilon) for _ in range(QUERIES))))
            automatic = query_ms("auto")
        theirs = min(peer_ms(peer, "Index construction time") for peer in peers)
        ours = min(our_ms(build, "index") for build in builds)
        build_ratios.append(theirs / ours)
        query_ratios += [peer / own for peer, own in queries]
        row(folder.name, f"{theirs:,.0f} / {ours:,.0f}", f"{build_ratios[-1]:.1f}",
            f"{megabytes(peers[0].peak_bytes[0])} / {megabytes(builds[0].peak_bytes[0])}",
            *(f"{peer:.1f} / {own:.1f}" for peer, own in queries),
            f"{automatic:,.0f}", f"{automatic / ours:.2f}")
    print("\nPairs are GBBS / shardscan. Geometric mean of their ratio:",
          f"building {geometric_mean(build_ratios):.2f},",
          f"queries {geometric_mean(query_ratios):.2f}")


if __name__ == "__main__":
    main()
