#!/usr/bin/env python3
"""Dense graphs, on two threads. Times are those of building the index.

products:  matrix products beside intersecting lists, on 8,000 vertices at 30% density
samples:   sampled indexes beside the exact one, on a graph with degrees in the thousands that is
           too sparse for products, with ARI against the exact clustering at its best epsilon
measures:  512 samples beside the exact index for each measure, on an LFR graph with degrees of 600
           to 2,000
"""
import filecmp
import json
from pathlib import Path
from tempfile import TemporaryDirectory

from harness import Shardscan, Word, arguments, heading, row


def index_seconds(shardscan: Shardscan, graph: Path, index: Path, *words: Word) -> float:
    return shardscan("index", graph, "-o", index, *words, threads=2).seconds_in("index")


def products(shardscan: Shardscan, folder: Path) -> None:
    graph = folder / "graph.h5"
    shardscan("generate", "planted", "--groups", 8, "--group-size", 1000, "--p-in", 0.65, "--p-out",
              0.25, "--weight-in", 0.9, "--weight-out", 0.3, "-o", graph, threads=2)
    heading("measure", "sparse s", "dense s", "ratio")
    for measure in ("weighted-cosine", "cosine"):
        sparse, dense = (index_seconds(shardscan, graph, folder / f"{method}.h5", "--similarity",
                                       measure, "--method", method)
                         for method in ("sparse", "auto"))
        if not filecmp.cmp(folder / "sparse.h5", folder / "auto.h5", shallow=False):
            raise SystemExit("the two indexes differ")
        row(measure, f"{sparse:.1f}", f"{dense:.1f}", f"{sparse / dense:.1f}")


def samples(shardscan: Shardscan, folder: Path) -> None:
    graph, index, exact = folder / "graph.h5", folder / "index.h5", folder / "exact.tsv"
    shardscan("generate", "planted", "--groups", 32, "--group-size", 1500, "--p-in", 0.6, "--p-out",
              0.003, "-o", graph, threads=2)
    exact_seconds = index_seconds(shardscan, graph, index)
    epsilon = shardscan("cluster", index, "-e", "auto", "-m", 5, "-o", exact,
                        threads=2).stats["epsilon"]
    heading("samples", "s", "ratio", f"ARI at ε = {epsilon}")
    row("exact", f"{exact_seconds:.1f}", 1, 1)
    for count in (64, 128, 256, 512, 1024):
        seconds = index_seconds(shardscan, graph, index, "--samples", count)
        shardscan("cluster", index, "-e", epsilon, "-m", 5, "-o", folder / "out.tsv", threads=2)
        scores = json.loads(shardscan("evaluate", index, "--result", folder / "out.tsv", "--truth",
                                      exact, threads=2).stdout)
        row(count, f"{seconds:.1f}", f"{exact_seconds / seconds:.1f}", f"{scores['ari']:.3f}")


def measures(shardscan: Shardscan, folder: Path) -> None:
    graph, index = folder / "graph.h5", folder / "index.h5"
    shardscan("generate", "lfr", "--vertices", 30000, "--min-degree", 600, "--max-degree", 2000,
              "--mixing", 0.15, "--min-community", 1200, "--max-community", 2400, "-o", graph,
              threads=2)
    heading("measure", "exact s", "sampled s", "ratio")
    for measure in ("cosine", "jaccard"):
        exact, sampled = (index_seconds(shardscan, graph, index, "--similarity", measure, *words)
                          for words in ((), ("--samples", "512")))
        row(measure, f"{exact:.1f}", f"{sampled:.1f}", f"{exact / sampled:.1f}")


def main() -> None:
    tables = {table.__name__: table for table in (products, samples, measures)}
    parser = arguments(__doc__)
    parser.add_argument("table", choices=tables)
    options = parser.parse_args()
    with TemporaryDirectory() as folder:
        tables[options.table](Shardscan(options.shardscan), Path(folder))


if __name__ == "__main__":
    main()
