#!/usr/bin/python3
"""shardscan beside ppSCAN on two cores, at four epsilons on each graph.

Each graph is a folder with edges.txt, and the same graph as ppSCAN's b_degree.bin and b_adj.bin.
A ratio is ppSCAN's "time without IO" over our seconds.cluster; each side's best run counts.
The peer also runs on the vertex order of our stored graph, which shows how much the order gives.
"""
import os
import re
from pathlib import Path
from tempfile import TemporaryDirectory

import h5py
import numpy as np
from harness import (GRID_EPSILONS, Run, Shardscan, arguments, geometric_mean, heading, megabytes,
                     row, run)

MU = 5
LAYOUTS = {"1x2": (1, 2), "2x1": (2, 1)}
"""Ranks, and threads on each."""
LONG_RUN_SECONDS = 2


def peer_figure(result: Run, label: str) -> int:
    found = re.search(label + r":\s*(\d+)", result.stdout)
    if not found:
        raise SystemExit(f"the peer did not print '{label}'")
    return int(found[1])


def run_peer(peers: list[Path], folder: Path, epsilon: str, repeats: int) -> Run:
    runs = []
    for peer in peers:
        for _ in range(repeats):
            runs.append(run([peer, folder, epsilon, MU - 1]))  # Its mu leaves the vertex out.
            if runs[-1].seconds > LONG_RUN_SECONDS:
                break
    return min(runs, key=lambda result: peer_figure(result, "time without IO"))


def write_for_peer(stored: Path, folder: Path) -> None:
    with h5py.File(stored) as graph:
        degrees, neighbours = np.diff(graph["offsets"][:]), graph["neighbours"][:]
    sizes = [4, len(degrees), len(neighbours)]
    np.concatenate([sizes, degrees]).astype("<u4").tofile(folder / "b_degree.bin")
    neighbours.tofile(folder / "b_adj.bin")


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("graphs", type=Path, nargs="+")
    parser.add_argument("--peer", type=Path, action="append", required=True,
                        help="a ppSCAN executable; of several, the quickest counts in each cell")
    parser.add_argument("--kernel", default="auto", help="such as avx2, to leave AVX-512 unused")
    parser.add_argument("--repeats", type=int, default=3,
                        help=f"of each run that takes under {LONG_RUN_SECONDS} s")
    options = parser.parse_args()
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    shardscan = Shardscan(options.shardscan)

    ratios: dict[str, list[float]] = {layout: [] for layout in (*LAYOUTS, "our order")}
    heading("graph", "ε", "ppSCAN ms", "1×2 ms", "ratio", "2×1 ms", "ratio",
            "1×2 ratio, ppSCAN on our order", "process s, ppSCAN / 1×2", "peak MB, ppSCAN / 1×2")
    for folder in options.graphs:
        for epsilon in GRID_EPSILONS:
            peer = run_peer(options.peer, folder, epsilon, options.repeats)
            peer_ms = peer_figure(peer, "time without IO")
            best: dict[str, Run] = {}
            ms: dict[str, float] = {}
            for layout, (ranks, threads) in LAYOUTS.items():
                runs: list[Run] = []
                while len(runs) < options.repeats and (
                        not runs or runs[-1].seconds <= LONG_RUN_SECONDS):
                    runs.append(shardscan("cluster", shardscan.stored(folder), "-e", epsilon, "-m",
                                          MU, "-o", os.devnull, "--kernel", options.kernel,
                                          ranks=ranks, threads=threads))
                    if runs[-1].stats["cores"] != peer_figure(peer, "core size"):
                        raise SystemExit(f"the core counts differ on {folder} at {epsilon}")
                best[layout] = min(runs, key=lambda result: result.seconds_in("cluster"))
                ms[layout] = 1000 * best[layout].seconds_in("cluster")
                ratios[layout].append(peer_ms / ms[layout])
            ours = best["1x2"]
            with TemporaryDirectory() as reordered:
                write_for_peer(shardscan.stored(folder), Path(reordered))
                helped = run_peer(options.peer, Path(reordered), epsilon, options.repeats)
            ratios["our order"].append(peer_figure(helped, "time without IO") / ms["1x2"])
            row(folder.name, epsilon, f"{peer_ms:,}", f"{ms['1x2']:,.0f}",
                f"{ratios['1x2'][-1]:.1f}", f"{ms['2x1']:,.0f}", f"{ratios['2x1'][-1]:.1f}",
                f"{ratios['our order'][-1]:.1f}", f"{peer.seconds:.2f} / {ours.seconds:.2f}",
                f"{megabytes(peer.peak_bytes[0])} / {megabytes(ours.peak_bytes[0])}")
    print("\nThe core counts agree in every cell.")
    for layout, values in ratios.items():
        print(f"{layout}: geometric mean {geometric_mean(values):.2f}, lowest {min(values):.2f}")


if __name__ == "__main__":
    main()
