#!/usr/bin/env python3
"""Index building, a query and automatic epsilon beside GBBS's index-based SCAN, on two threads.

Each graph is a folder with edges.txt, and the same graph as GBBS's graph.adj. Times leave out
loading and writing, on both sides.
"""
import os
import re
import tempfile
from pathlib import Path

from harness import Shardscan, arguments, geometric_mean, heading, megabytes, row, run

EPSILON, MU = "0.4", 5


def peer_seconds(output: str, label: str) -> float:
    found = re.search(label + r".*?([0-9.]+(?:e-?[0-9]+)?)$", output, re.MULTILINE)
    if not found:
        raise SystemExit(f"the peer did not print '{label}'")
    return float(found[1])


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("graphs", type=Path, nargs="+")
    parser.add_argument("--peer", type=Path, required=True,
                        help="the executable of GBBS's index-based SCAN")
    options = parser.parse_args()
    os.environ["PARLAY_NUM_THREADS"] = "2"
    shardscan = Shardscan(options.shardscan)

    ratios = []
    heading("graph", "build ms, GBBS / ours", "ratio", "peak MB, GBBS / ours",
            "query ms, GBBS / ours", "automatic ε / build")
    for folder in options.graphs:
        peer = run([options.peer, "-s", "-rounds", 1, "-cluster-rounds", 1, "-mu", MU, "-epsilon",
                    EPSILON, folder / "graph.adj"])
        with tempfile.TemporaryDirectory() as scratch:
            index = Path(scratch, "index.h5")
            built = shardscan("index", shardscan.stored(folder), "-o", index, threads=2)
            query, automatic = (
                shardscan("cluster", index, "-e", epsilon, "-m", MU, "-o", os.devnull, threads=2)
                .stats["seconds"]["cluster"] for epsilon in (EPSILON, "auto"))
        ours, theirs = built.stats["seconds"]["index"], peer_seconds(peer.stdout, "[Ii]ndex constr")
        ratios.append(theirs / ours)
        row(folder.name, f"{1000 * theirs:,.0f} / {1000 * ours:,.0f}", f"{ratios[-1]:.1f}",
            f"{megabytes(peer.peak_bytes[0])} / {megabytes(built.peak_bytes[0])}",
            f"{1000 * peer_seconds(peer.stdout, 'Clustering'):.1f} / {1000 * query:.1f}",
            f"{(ours + automatic) / ours:.2f}")
    print(f"\nBuilding: geometric mean {geometric_mean(ratios):.2f}")


if __name__ == "__main__":
    main()
