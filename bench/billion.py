#!/usr/bin/python3
"""Generates, stores and clusters LFR graphs of 10^7, 10^8 and 10^9 edges on two ranks.

The largest is checked: three ranks must give the same bytes, and a sample of vertices must agree
with the definition, worked out here from the stored lists. The files are deleted afterwards.
"""
import filecmp
import random
import shutil
import tempfile
from collections import Counter
from fractions import Fraction
from functools import lru_cache
from pathlib import Path

import h5py
import pandas as pd
from harness import Shardscan, arguments, heading, megabytes, row

EPSILON, MU = "0.65", 5
MODEL = ("--min-degree", 50, "--max-degree", 200, "--min-community", 80, "--max-community", 300)
EDGES_A_VERTEX = 45
"""A little under what the model gives."""
DISK_BYTES_AN_EDGE = 11


def check_sample(graph: Path, result: Path, count: int) -> None:
    table = pd.read_csv(result, sep="\t", dtype={"role": "category", "also_in": "category"})
    with h5py.File(graph) as file:
        offsets, ordinals, neighbours = file["offsets"][:], file["ordinals"][:], file["neighbours"]

        @lru_cache(maxsize=100_000)
        def closed(u: int) -> frozenset[int]:
            return frozenset([u, *neighbours[offsets[u]:offsets[u + 1]].tolist()])

        def similar(u: int) -> list[int]:
            return [v for v in closed(u) if len(closed(u) & closed(v))**2
                    >= Fraction(EPSILON)**2 * len(closed(u)) * len(closed(v))]

        def clusters(u: int) -> set[int]:
            first, others = table.cluster[ordinals[u]], table.also_in[ordinals[u]]
            return {int(first), *map(int, others.split(",") if pd.notna(others) else [])} - {-1}

        roles = []
        for u in random.Random(1).sample(range(len(ordinals)), count):
            cores = [v for v in similar(u) if len(similar(v)) >= MU]
            touched = set().union(*map(clusters, closed(u)))
            roles.append("core" if u in cores else "border" if cores
                         else "hub" if len(touched) > 1 else "outlier")
            if (roles[-1], set().union(*map(clusters, cores))) \
                    != (table.role[ordinals[u]], clusters(u)):
                raise SystemExit(f"the vertex at position {u} disagrees with the definition")
    print("The sample agrees with the definition:", dict(Counter(roles)))


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("scratch", type=Path, help="a folder with room for the files")
    parser.add_argument("--edges", type=float, nargs="+", default=[1e7, 1e8, 1e9])
    options = parser.parse_args()
    if shutil.disk_usage(options.scratch).free < DISK_BYTES_AN_EDGE * max(options.edges):
        raise SystemExit(f"{options.scratch} has too little room")
    shardscan = Shardscan(options.shardscan)
    query = ("-e", EPSILON, "-m", MU)

    heading("edges", "vertices", "generate and store s", "MB a rank", "load, cluster and write s",
            "of it clustering", "MB a rank", "clusters")
    with tempfile.TemporaryDirectory(dir=options.scratch) as folder:
        graph, first, second = (Path(folder, name) for name in ("graph.h5", "2.tsv", "3.tsv"))
        for edges in sorted(options.edges):
            graph.unlink(missing_ok=True)
            made = shardscan("generate", "lfr", "--vertices", int(edges / EDGES_A_VERTEX), *MODEL,
                             "-o", graph, ranks=2)
            found = shardscan("cluster", graph, *query, "-o", first, ranks=2)
            stats = found.stats
            row(f"{stats['edges']:,}", f"{stats['vertices']:,}", f"{made.seconds:.1f}",
                megabytes(max(made.peak_bytes)), f"{found.seconds:.1f}",
                f"{found.seconds_in('cluster'):.1f}", megabytes(max(found.peak_bytes)),
                f"{stats['clusters']:,}")
        shardscan("cluster", graph, *query, "-o", second, ranks=3)
        if not filecmp.cmp(first, second, shallow=False):
            raise SystemExit("two and three ranks differ")
        print("\nTwo and three ranks give the same bytes.", flush=True)
        check_sample(graph, first, 200)


if __name__ == "__main__":
    main()
