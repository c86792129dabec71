#!/usr/bin/python3
"""SCAN, with an automatic epsilon and mu = 3, beside igraph's Leiden, by the same scores.

Each graph is a file, or FILE=TRUTH where the truth is a file or one of the graph's attributes.
Leiden maximises modularity in two iterations on one thread, and its median of three seeds counts.
SCAN's time is that of building the index, choosing epsilon and clustering, on one thread too.
The package must be importable.
"""
import argparse
import random
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

import igraph
import numpy as np
import pandas as pd
import shardscan
from harness import heading, row


def as_igraph(graph: Any, vertices: Any) -> Any:
    """With the result's rows as its vertices."""
    with tempfile.TemporaryDirectory() as scratch:
        graph.store(Path(scratch, "edges.csv"))
        ends = pd.read_csv(Path(scratch, "edges.csv"), dtype=str).to_numpy()[:, :2]
    rows = pd.Index(np.asarray(vertices, dtype=str)).get_indexer(ends.ravel())
    return igraph.Graph(len(vertices), rows.reshape(-1, 2).tolist()).simplify()


def compare(path: str, truth: str) -> None:
    graph = shardscan.Graph(path, threads=1, keep_weights=False)
    result = graph.cluster("auto", 3, with_columns=["assigned"])
    index, peer = graph.index(), as_igraph(graph, result.vertex)
    labels = {"truth" if Path(truth).is_file() else "truth_from": truth} if truth else {}
    runs, seconds = [], []
    for seed in range(3):
        random.seed(seed)
        start = time.perf_counter()
        found = peer.community_leiden("modularity")
        seconds.append(time.perf_counter() - start)
        runs.append(index.evaluate(found.membership, **labels))
    ours = [index.evaluate(column, **labels) for column in (result.cluster, result.assigned)]

    def scores(key: str) -> str:
        values = [*(own[key] for own in ours), statistics.median(run[key] for run in runs)]
        return " / ".join(f"{value:.2f}" for value in values)

    row(Path(path).name.split(".")[0], f"{np.mean(result.cluster < 0):.0%}", scores("modularity"),
        scores("ari") if truth else "", f"{result.stats['clusters']:,} / {runs[0]['clusters']:,}",
        f"{result.stats['seconds']['cluster']:.3f} / {statistics.median(seconds):.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="+")
    heading("graph", "unclustered", "modularity: SCAN / assigned / Leiden", "ARI, likewise",
            "clusters: SCAN / Leiden", "seconds, likewise")
    for graph in parser.parse_args().graphs:
        path, _, truth = graph.partition("=")
        compare(path, truth)


if __name__ == "__main__":
    main()
