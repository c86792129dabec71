#!/usr/bin/python3
"""How well the automatic modes find known groups, beside connected components and Leiden.

Each graph is FILE=TRUTH, where the truth is a file or one of the graph's attributes. Figures are
the adjusted Rand index. Leiden is igraph's, for modularity, and its median of three seeds counts.
The package must be importable.
"""
import argparse
import random
import statistics
import tempfile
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


def compare(path: str, truth: str, mu: int) -> list[float]:
    index = shardscan.Graph(path, keep_weights=False).index()
    labels: dict[str, Any] = {"truth" if Path(truth).is_file() else "truth_from": truth}

    def ari(clusters: Any) -> float:
        return float(index.evaluate(clusters, **labels)["ari"])

    def leiden(seed: int) -> float:
        random.seed(seed)
        return ari(peer.community_leiden("modularity").membership)

    results = [index.cluster(mode, mu, with_columns=["assigned"]) for mode in ("auto", "stable")]
    peer = as_igraph(index, results[0].vertex)
    return [*(ari(column) for result in results for column in (result.cluster, result.assigned)),
            ari(peer.connected_components().membership), statistics.median(map(leiden, range(3)))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="+")
    parser.add_argument("--mu", type=int, default=3)
    options = parser.parse_args()
    heading("graph", "auto", "with the vote", "stable", "with the vote", "components", "Leiden")
    rows = []
    for graph in options.graphs:
        path, _, truth = graph.partition("=")
        rows.append(compare(path, truth, options.mu))
        row(Path(path).name.split(".")[0], *(f"{value:.2f}" for value in rows[-1]))
    row("mean", *(f"{value:.2f}" for value in np.mean(rows, axis=0)))


if __name__ == "__main__":
    main()
