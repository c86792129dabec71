#!/usr/bin/python3
"""How speed grows with ranks and threads. Each graph is a folder with edges.txt.

A layout is ranks × threads. Layouts of more than two cores run under bench/virtual_cluster.cpp, so
their figures are modelled. Layouts take turns, and the median run of each counts.

grid:     the speed-up of seconds.cluster over 1×1 from the stored graph, and the traffic
text:     the speed-up of the whole job from edges.txt
ranks:    the speed-up on 1 to 32 ranks, drawn to --plot
cut:      the edges cut on 2 and 32 ranks, beside those that --gpmetis cuts
ordering: what the order costs and what it spares, which the cost model is fitted to
choosing: --epsilon stable beside auto on 1×2, and seconds.choose on 32 ranks beside one
clock:    modelled times beside real ones, on the layouts that the machine has
release:  this build beside the one given by --earlier, on one core and on 8×16
"""
import argparse
import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Callable, Iterator, Sequence

import h5py
from harness import (BUILD, MU, Run, Shardscan, Word, add_earlier, arguments, heading, means,
                     medians, row, run)
from peers import figure

EPSILONS = ("0.2", "0.5")


@dataclass
class Bench:
    shardscan: Shardscan
    options: argparse.Namespace

    def job(self, *words: Word, ranks: int, threads: int,
            modelled: bool = False, build: Shardscan | None = None) -> Run:
        clock = self.options.clock if modelled or ranks * threads > 2 else None
        return (build or self.shardscan)(*words, ranks=ranks, threads=threads, clock=clock)

    def cluster(self, graph: Path, epsilon: str, ranks: int, threads: int, modelled: bool = False,
                output: Word = os.devnull, build: Shardscan | None = None) -> Run:
        return self.job("cluster", graph, "-e", epsilon, "-m", MU, "-o", output, ranks=ranks,
                        threads=threads, modelled=modelled, build=build)

    def medians(self, stage: str, *jobs: Callable[[], Run]) -> list[Run]:
        return medians(stage, self.options.repeats, *jobs)

    def cells(self) -> Iterator[tuple[str, Path, str]]:
        for folder in self.options.graphs:
            for epsilon in EPSILONS:
                yield folder.name, self.shardscan.stored(folder), epsilon


def speed_ups(runs: Sequence[Run], stage: str) -> list[float]:
    return [runs[0].seconds_in(stage) / run.seconds_in(stage) for run in runs[1:]]


def two_jobs(bench: Bench, graph: Path, epsilon: str) -> Run:
    """The time for each of two jobs that run at once. They share nothing, and so show the most
    that the second core can give."""
    with ThreadPoolExecutor(2) as pool:
        runs = list(pool.map(lambda core: bench.shardscan(
            "cluster", graph, "-e", epsilon, "-m", MU, "-o", os.devnull, core=core),
            sorted(os.sched_getaffinity(0))[:2]))
    runs[0].stats["seconds"]["cluster"] = 1 / sum(1 / run.seconds_in("cluster") for run in runs)
    return runs[0]


def grid(bench: Bench) -> None:
    layouts = [(1, 1), (2, 1), (32, 1), *([(1, 2), (8, 16)] if bench.options.threads else [])]
    heading("graph", "ε", "1×1 ms", *(f"{ranks}×{threads}" + ", modelled" * (ranks * threads > 2)
                                      for ranks, threads in layouts[1:]),
            "two jobs", "cut on 32", "bytes an edge on 32")
    rows = []
    for name, graph, epsilon in bench.cells():
        runs = bench.medians("cluster", *(partial(bench.cluster, graph, epsilon, *layout)
                                          for layout in layouts),
                             partial(two_jobs, bench, graph, epsilon))
        rows.append(speed_ups(runs, "cluster"))
        wide = runs[layouts.index((32, 1))].stats
        row(name, epsilon, f"{1000 * runs[0].seconds_in('cluster'):,.0f}",
            *(f"{gain:.2f}" for gain in rows[-1]), f"{wide['cut_edges'] / wide['edges']:.0%}",
            f"{wide['bytes_sent'] / wide['edges']:.0f}")
    row("geometric mean", "", "", *means(rows, 2), "", "")


def write_for_metis(stored: Path, path: Path, by_work: bool) -> None:
    """By work, a vertex weighs what it does when shards are balanced."""
    with h5py.File(stored) as graph, open(path, "w") as out:
        offsets, neighbours = graph["offsets"][:], graph["neighbours"][:] + 1
        print(len(offsets) - 1, len(neighbours) // 2, "010", file=out)
        for begin, end in zip(offsets, offsets[1:]):
            print(int(end - begin) + 8 if by_work else 1, *neighbours[begin:end].tolist(), file=out)


def cut(bench: Bench) -> None:
    counts = (2, 32)
    heading("graph", *(f"{count} ranks, ours / gpmetis" for count in counts))
    for folder in bench.options.graphs:
        with tempfile.TemporaryDirectory() as scratch:
            write_for_metis(bench.shardscan.stored(folder, "input"), Path(scratch, "graph"),
                            bench.options.by_work)
            cells = []
            for count in counts:
                ours = bench.cluster(bench.shardscan.stored(folder), "0.5", count, 1).stats
                peer = run([bench.options.gpmetis, Path(scratch, "graph"), count])
                cells.append(" / ".join(f"{edges / ours['edges']:.1%}" for edges in (
                    ours["cut_edges"], figure(peer.stdout, "Edgecut"))))
        row(folder.name, *cells)


def ordering(bench: Bench) -> None:
    heading("graph", "layout", "ordering s", "clustering at 0.4, s, in the input's order / in ours")
    for folder in bench.options.graphs:
        graphs = [bench.shardscan.stored(folder, order) for order in ("input", "bfs")]
        for ranks, threads in ((1, 2), (2, 1), (8, 16), (32, 1)):
            with tempfile.TemporaryDirectory() as scratch:
                stored = bench.job("convert", graphs[0], "-o", Path(scratch, "graph.h5"),
                                   ranks=ranks, threads=threads)
            runs = bench.medians("cluster", *(partial(bench.cluster, graph, "0.4", ranks, threads)
                                              for graph in graphs))
            row(folder.name, f"{ranks}×{threads}" + (", modelled" if ranks > 2 else ""),
                f"{stored.seconds_in('order'):.3f}",
                " / ".join(f"{result.seconds_in('cluster'):.3f}" for result in runs))


def choosing(bench: Bench) -> None:
    heading("graph", "auto, s", "stable over auto", "choosing on 1×1, s", "32×1, modelled")
    rows = []
    for folder in bench.options.graphs:
        with tempfile.TemporaryDirectory() as scratch:
            index = Path(scratch, "index.h5")
            built = bench.job("index", bench.shardscan.stored(folder), "-o", index, ranks=1,
                              threads=2).seconds_in("index")
            auto, stable = (built + result.seconds_in("cluster") for result in bench.medians(
                "cluster", *(partial(bench.cluster, index, mode, 1, 2)
                             for mode in ("auto", "stable"))))
            runs = bench.medians("choose", *(partial(bench.cluster, index, "auto", count, 1)
                                             for count in (1, 32)))
        rows.append([stable / auto, *speed_ups(runs, "choose")])
        row(folder.name, f"{auto:.1f}", f"{rows[-1][0]:.2f}",
            f"{runs[0].seconds_in('choose'):.1f}", f"{rows[-1][1]:.1f}")
    ratio, gain = means(rows, 2)
    row("geometric mean", "", ratio, "", gain)


def text(bench: Bench) -> None:
    heading("graph", "1×1 s", "8×16, modelled")
    rows = []
    for folder in bench.options.graphs:
        with tempfile.NamedTemporaryFile() as table:
            job = partial(bench.cluster, folder / "edges.txt", "0.5", output=table.name)
            runs = bench.medians("total", partial(job, 1, 1), partial(job, 8, 16))
        rows.append(speed_ups(runs, "total"))
        row(folder.name, f"{runs[0].seconds_in('total'):.1f}", *(f"{x:.1f}" for x in rows[-1]))
    row("geometric mean", "", *means(rows))


def ranks(bench: Bench) -> None:
    import matplotlib
    matplotlib.use("agg")
    from matplotlib import pyplot

    counts = (1, 2, 4, 8, 16, 32)
    figure, axes = pyplot.subplots(figsize=(6.4, 4.2), layout="constrained")
    axes.plot(counts, counts, color="0.6", linewidth=1, label="ideal")
    axes.axvspan(2.8, 40, color="0.95")
    axes.text(3, 30, "modelled", color="0.35")
    axes.text(1, 30, "real", color="0.35")
    heading("graph", "ε", *map(str, counts[1:]))
    for at, (name, graph, epsilon) in enumerate(bench.cells()):
        def job(count: int) -> Callable[[], Run]:
            return lambda: bench.cluster(graph, epsilon, count, 1)
        gains = speed_ups(bench.medians("cluster", *map(job, counts)), "cluster")
        row(name, epsilon, *(f"{gain:.1f}" for gain in gains))
        axes.plot(counts, [1, *gains], ("o-", "s--")[at % 2], color=f"C{at // 2}", markersize=4,
                  label=f"{name}, ε = {epsilon}")
    axes.set(xscale="log", yscale="log", xlim=(0.9, 40), ylim=(0.9, 40),
             xlabel="ranks of one thread", ylabel="speed-up of clustering over one rank")
    axes.minorticks_off()
    axes.set_xticks(counts, map(str, counts))
    axes.set_yticks(counts, map(str, counts))
    axes.legend(loc="lower right", fontsize="small")
    figure.savefig(bench.options.plot, dpi=110)


def clock(bench: Bench) -> None:
    layouts = ((1, 1), (1, 2), (2, 1))
    heading("graph", "ε", *(f"{ranks}×{threads}, modelled / real" for ranks, threads in layouts))
    for name, graph, epsilon in bench.cells():
        pairs = [bench.medians("cluster",
                               lambda: bench.cluster(graph, epsilon, *layout, modelled=True),
                               lambda: bench.cluster(graph, epsilon, *layout))
                 for layout in layouts]
        row(name, epsilon, *(f"{speed_ups(pair, 'cluster')[0]:.2f}" for pair in pairs))


def release(bench: Bench) -> None:
    builds = (bench.shardscan, bench.options.earlier)
    heading("graph", *(f"clustering at {epsilon}, 1×1" for epsilon in EPSILONS),
            "the whole job from text, 8×16, modelled")
    rows = []
    for folder in bench.options.graphs:
        rows.append([speed_ups(bench.medians("cluster", *(
            partial(bench.cluster, build.stored(folder), epsilon, 1, 1, build=build)
            for build in reversed(builds))), "cluster")[0] for epsilon in EPSILONS])
        with tempfile.NamedTemporaryFile() as table:
            rows[-1] += speed_ups(bench.medians("total", *(
                partial(bench.cluster, folder / "edges.txt", "0.4", 8, 16, output=table.name,
                        build=build) for build in reversed(builds))), "total")
        row(folder.name, *(f"{gain:.2f}" for gain in rows[-1]))
    row("geometric mean", *means(rows, 2))
    print("\nThe earlier build's time over this one's.")


def main() -> None:
    tables = {table.__name__: table
              for table in (grid, text, ranks, cut, ordering, choosing, clock, release)}
    parser = arguments(__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("graphs", type=Path, nargs="+")
    parser.add_argument("--clock", type=Path, default=BUILD / "bench" / "virtual_cluster.so")
    add_earlier(parser)
    parser.add_argument("--gpmetis", default="gpmetis", help="METIS's executable")
    parser.add_argument("--plot", type=Path, default=Path("scaling.png"))
    parser.add_argument("--by-work", action="store_true", help="have METIS balance work, as we do")
    parser.add_argument("--threads", action="store_true", help="add 1×2 and 8×16 to the grid")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    if options.table == "release" and not options.earlier:
        parser.error("release needs --earlier")
    if not options.clock.exists():
        parser.error(f"{options.clock} is missing: build with -DSHARDSCAN_BENCHMARKS=ON")
    tables[options.table](Bench(Shardscan(options.shardscan), options))


if __name__ == "__main__":
    main()
