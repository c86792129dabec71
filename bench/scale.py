#!/usr/bin/python3
"""Memory as ranks are added, and reading. Each graph is a folder with edges.txt (shuffled ids).

memory:   the largest rank's peak against its bound, for cluster and convert, on 1 to 8 ranks
reading:  convert beside igraph's reading and simplifying
"""
import os
import sys
import tempfile
from pathlib import Path

from harness import MEGABYTE, Run, Shardscan, arguments, heading, megabytes, row, run

QUERY = ("-e", "0.4", "-m", "5", "-o", os.devnull)
SMALL_BUFFER = ("--buffer", "8M")
IGRAPH = """import igraph, sys, time
start = time.perf_counter()
igraph.Graph.Read_Edgelist(sys.argv[1], directed=False).simplify()
print(time.perf_counter() - start)"""


def against_bound(result: Run, bytes_an_edge: int) -> str:
    stats = result.stats
    share = (bytes_an_edge * stats["edges"] + 120 * stats["vertices"]) / stats["ranks"]
    return f"{megabytes(max(result.peak_bytes))} / {megabytes(share + 80 * MEGABYTE)}"


def memory(shardscan: Shardscan, folders: list[Path], scratch: Path) -> None:
    heading("graph", "ranks", "cluster MB, peak / bound", "convert MB, peak / bound")
    for folder in folders:
        for ranks in (1, 2, 4, 8):
            threads = 2 if ranks == 1 else 1
            stored = shardscan("convert", folder / "edges.txt", "-o", scratch, *SMALL_BUFFER,
                               ranks=ranks, threads=threads)
            clustered = shardscan("cluster", scratch, *QUERY, *SMALL_BUFFER, ranks=ranks,
                                  threads=threads)
            row(folder.name, ranks, against_bound(clustered, 14), against_bound(stored, 20))


def reading(shardscan: Shardscan, folders: list[Path], scratch: Path) -> None:
    heading("graph", "igraph s", "convert s, 1×2", "convert s, 2×1", "igraph / the quicker")
    for folder in folders:
        peer = float(run([sys.executable, "-c", IGRAPH, folder / "edges.txt"]).stdout)
        ours = [shardscan("convert", folder / "edges.txt", "-o", scratch, ranks=ranks,
                          threads=3 - ranks).seconds for ranks in (1, 2)]
        row(folder.name, f"{peer:.1f}", *(f"{time:.1f}" for time in ours),
            f"{peer / min(ours):.1f}")


def main() -> None:
    tables = {table.__name__: table for table in (memory, reading)}
    parser = arguments(__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("graphs", type=Path, nargs="+")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        tables[options.table](Shardscan(options.shardscan), options.graphs,
                              Path(folder, "graph.h5"))


if __name__ == "__main__":
    main()
