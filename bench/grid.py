#!/usr/bin/python3
"""Clustering on two threads, beside ppSCAN, AccTriCnt and an earlier release, at four epsilons.

Each graph is a folder that make_graph wrote. Our time is seconds.cluster from a stored graph, and
a peer's is its own timer, without loading or writing. The sides take turns, and medians count.
As a control we also run on the peers' vertex order. Every run of ours must count ppSCAN's cores.
"""
import argparse
import os
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Callable

import numpy as np
from harness import (GRID_EPSILONS, MU, Run, Shardscan, add_earlier, arguments, geometric_mean,
                     heading, medians, row)
from peers import acctricnt, ppscan


def store_in_peers_order(shardscan: Shardscan, folder: Path, scratch: Path) -> Path:
    degrees = np.fromfile(folder / "b_degree.bin", "<u4")[3:]
    targets = np.fromfile(folder / "b_adj.bin", "<u4")
    sources = np.repeat(np.arange(len(degrees), dtype="<u4"), degrees)
    np.column_stack([sources, targets])[sources < targets].tofile(scratch / "pairs")
    shardscan("convert", scratch / "pairs", "--format", "u32", "--order", "input", "-o",
              scratch / "graph.h5", threads=2)
    return scratch / "graph.h5"


def measure_cell(options: argparse.Namespace, folder: Path, control: Path | None,
                 epsilon: str) -> dict[str, float]:
    """Seconds by side."""
    def cluster(build: Shardscan, graph: Path, kernel: str = options.kernel) -> Callable[[], Run]:
        return partial(build, "cluster", graph, "-e", epsilon, "-m", MU, "-o", os.devnull,
                       "--kernel", kernel, threads=2)

    shardscan = Shardscan(options.shardscan)
    sides = [("shardscan", cluster(shardscan, shardscan.stored(folder)))]
    if control:
        sides.append(("on the peers' order", cluster(shardscan, control)))
    sides += [(kernel, cluster(shardscan, shardscan.stored(folder), kernel))
              for kernel in options.also_kernel]
    if options.earlier:
        sides.append(("earlier", cluster(options.earlier, options.earlier.stored(folder))))
    sides += [("ppSCAN", partial(ppscan, peer, folder, epsilon)) for peer in options.peer]
    if options.acctricnt:
        sides.append(("AccTriCnt", partial(acctricnt, options.acctricnt, folder, epsilon)))
    runs = medians("cluster", options.repeats, *(job for _, job in sides))
    if len({result.stats["cores"] for result in runs if "cores" in result.stats}) != 1:
        raise SystemExit(f"the core counts differ on {folder} at {epsilon}")
    seconds: dict[str, float] = {}
    for (side, _), result in zip(sides, runs):
        seconds[side] = min(result.seconds_in("cluster"), seconds.get(side, np.inf))
    return seconds


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("graphs", type=Path, nargs="+")
    parser.add_argument("--peer", type=Path, action="append", default=[],
                        help="a ppSCAN executable; of several, the quickest counts in each cell")
    parser.add_argument("--acctricnt", type=Path, help="AccTriCnt's scan-query executable")
    add_earlier(parser)
    parser.add_argument("--kernel", default="auto", help="such as avx2, to leave AVX-512 unused")
    parser.add_argument("--also-kernel", action="append", default=[],
                        help="another of our kernels, as a further side")
    parser.add_argument("--epsilon", type=lambda text: text.split(","), default=GRID_EPSILONS)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    has_peer = options.peer or options.acctricnt

    ratios: dict[str, dict[str, list[float]]] = {}
    for folder in options.graphs:
        with TemporaryDirectory() as scratch:
            control = (store_in_peers_order(Shardscan(options.shardscan), folder, Path(scratch))
                       if has_peer else None)
            for epsilon in options.epsilon:
                seconds = measure_cell(options, folder, control, epsilon)
                if not ratios:
                    heading("graph", "ε", *(f"{side}, ms" for side in seconds))
                row(folder.name, epsilon, *(f"{1000 * time:,.0f}" for time in seconds.values()))
                if has_peer:
                    seconds["quicker peer"] = min(seconds.get(peer, np.inf)
                                                  for peer in ("ppSCAN", "AccTriCnt"))
                ours = seconds.pop("shardscan")
                for side, time in seconds.items():
                    ratios.setdefault(side, {}).setdefault(folder.name, []).append(time / ours)
    heading("time over ours", *(folder.name for folder in options.graphs), "all", "lowest cell")
    for side, by_graph in ratios.items():
        cells = [ratio for own in by_graph.values() for ratio in own]
        row(side, *(f"{geometric_mean(values):.2f}" for values in (*by_graph.values(), cells)),
            f"{min(cells):.2f}")


if __name__ == "__main__":
    main()
