#!/usr/bin/python3
"""What would stop a very large graph, shown on graphs that this script makes.

hub:        a rank's peak on 16 ranks with a 1M buffer, when a hub's list must go to every rank
mappings:   memory mappings and address space while generating ever larger graphs
rounds:     rounds of the exchange with a 256K buffer, as ranks are added
hierarchy:  a rank's peak for --epsilon auto with --dendrogram, as ranks are added
"""
import filecmp
import os
import re
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from harness import Shardscan, arguments, heading, megabytes, row


def hub(shardscan: Shardscan, scratch: Path) -> None:
    leaves, large, degree = 900_000, 30, 3_500
    spokes = np.column_stack([np.zeros(leaves, int), np.arange(1, leaves + 1)])
    sources = np.repeat(np.arange(large) * (leaves // large) + 1, degree)
    targets = np.random.default_rng(1).integers(1, leaves + 1, large * degree)
    others = np.column_stack([sources, targets])
    np.savetxt(scratch / "edges.txt", np.vstack([spokes, others]), "%d")
    graph = scratch / "graph.h5"
    shardscan("convert", scratch / "edges.txt", "--order", "input", "-o", graph, threads=2)
    heading("job", "bytes sent", "largest rank MB")
    for name, words in (("ε = 0.9: the degrees settle the hub's edges", ("cluster", "-e", "0.9")),
                        ("ε = 0.1: so they do here", ("cluster", "-e", "0.1")),
                        ("ε = 0.05: the hub's list travels", ("cluster", "-e", "0.05")),
                        ("index", ("index",))):
        result = shardscan(*words, graph, "-o", scratch / "out.h5", "--buffer", "1M", ranks=16)
        row(name, f"{result.stats['bytes_sent']:,}", megabytes(max(result.peak_bytes)))


def mappings(shardscan: Shardscan, scratch: Path) -> None:
    heading("vertices", "most mappings", "address space MB", "resident MB")
    for vertices in (10_000, 2_000_000, 8_000_000, 16_000_000):
        most, status = 0, ""
        with subprocess.Popen([shardscan.path, "generate", "lfr", "--vertices", str(vertices), "-o",
                               scratch / "graph.h5", "--threads", "2", "--quiet"]) as job:
            while job.poll() is None:
                most = max(most, Path(f"/proc/{job.pid}/maps").read_text().count("\n"))
                latest = Path(f"/proc/{job.pid}/status").read_text()
                status = latest if "VmPeak" in latest else status
                time.sleep(0.01)
        if job.returncode != 0:
            raise SystemExit("generate failed")
        row(f"{vertices:,}", most, *(megabytes(1024 * int(kilobytes)) for kilobytes
                                     in re.findall(r"(?:VmPeak|VmHWM):\s*(\d+)", status)))


def rounds(shardscan: Shardscan, scratch: Path) -> None:
    graph = scratch / "graph.h5"
    shardscan("generate", "caveman", "--cliques", 72_000, "-o", graph, threads=2)
    counts = (2, 4, 8, 16)
    heading("ranks", *map(str, counts))
    row("rounds", *(shardscan("cluster", graph, "-o", os.devnull, "--buffer", "256K",
                              ranks=ranks).stats["rounds"] for ranks in counts))


def hierarchy(shardscan: Shardscan, scratch: Path) -> None:
    graph = scratch / "graph.h5"
    shardscan("generate", "caveman", "--cliques", 800_000, "--clique-size", 5, "--rewire", 0.05,
              "-o", graph, threads=2)
    heading("ranks", "largest rank MB", "ε")
    for ranks in (2, 4, 16):
        result = shardscan("cluster", graph, "-e", "auto", "-m", 3, "-o", os.devnull,
                           "--dendrogram", scratch / f"{ranks}.tsv", ranks=ranks)
        if not filecmp.cmp(scratch / "2.tsv", scratch / f"{ranks}.tsv", shallow=False):
            raise SystemExit("the dendrograms differ")
        row(ranks, megabytes(max(result.peak_bytes)), result.stats["epsilon"])


def main() -> None:
    tables = {table.__name__: table for table in (hub, mappings, rounds, hierarchy)}
    parser = arguments(__doc__)
    parser.add_argument("tables", choices=tables, nargs="+")
    options = parser.parse_args()
    for name in options.tables:
        with tempfile.TemporaryDirectory() as folder:
            tables[name](Shardscan(options.shardscan), Path(folder))


if __name__ == "__main__":
    main()
