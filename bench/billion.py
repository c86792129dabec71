#!/usr/bin/python3
"""Stores and clusters a lift of a real graph with a billion edges, on two ranks.

A lift keeps every similarity, so it must have exactly its copies times the cores and borders of
the original. With --direct it is clustered once, from its raw pairs, on one rank of two threads.
The median run of each step counts, and the files are deleted afterwards.
"""
import math
import os
import shutil
import subprocess
import tempfile
from functools import partial
from pathlib import Path

from harness import BUILD, MU, Run, Shardscan, arguments, heading, medians, megabytes, row

EPSILONS = ("0.2", "0.5")
DISK_BYTES_AN_EDGE = 18


def show(step: str, result: Run, stage: str) -> None:
    row(step, f"{result.seconds:.1f}", f"{result.seconds_in(stage):.1f} ({stage})",
        megabytes(max(result.peak_bytes)), f"{sum(result.peak_bytes) / result.stats['edges']:.1f}")


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("original", type=Path, help="a plain edge list")
    parser.add_argument("scratch", type=Path, help="a folder with room for the files")
    parser.add_argument("--edges", type=float, default=1e9)
    parser.add_argument("--make-graph", type=Path, default=BUILD / "bench" / "make_graph")
    parser.add_argument("--direct", action="store_true")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    epsilons = EPSILONS[1:] if options.direct else EPSILONS
    if shutil.disk_usage(options.scratch).free < DISK_BYTES_AN_EDGE * options.edges:
        raise SystemExit(f"{options.scratch} has too little room")
    shardscan = Shardscan(options.shardscan)
    originals = [shardscan("cluster", options.original, "-e", epsilon, "-m", MU, "-o", os.devnull)
                 for epsilon in epsilons]
    copies = math.ceil(options.edges / originals[0].stats["edges"])

    heading("step", "s", "of it", "peak MB a rank", "bytes an edge")
    with tempfile.TemporaryDirectory(dir=options.scratch) as folder:
        pairs, graph, table = (Path(folder, name) for name in ("pairs", "graph.h5", "table.tsv"))
        with open(pairs, "wb") as out:
            subprocess.run([options.make_graph, "lift", options.original, str(copies), "1", "-"],
                           stdout=out, check=True)
        if options.direct:
            cluster = partial(shardscan, "cluster", pairs, "--format", "u32", threads=2)
        else:
            def convert() -> Run:
                graph.unlink(missing_ok=True)  # There need be no room for two.
                return shardscan("convert", pairs, "--format", "u32", "-o", graph, ranks=2)
            show("convert", medians("total", options.repeats, convert)[0], "order")
            pairs.unlink()
            cluster = partial(shardscan, "cluster", graph, ranks=2)
        for epsilon, original in zip(epsilons, originals):
            found, = medians("total", options.repeats,
                             partial(cluster, "-e", epsilon, "-m", MU, "-o", table))
            show(f"cluster at {epsilon}", found, "cluster")
            for key in ("edges", "cores", "borders"):
                if found.stats[key] != copies * original.stats[key]:
                    raise SystemExit(f"the lift has {found.stats[key]} {key}, and the original "
                                     f"{original.stats[key]}")
    print(f"\n{found.stats['edges']:,} edges and {found.stats['vertices']:,} vertices. The cores",
          f"and borders are exactly {copies} times the original's.")


if __name__ == "__main__":
    main()
