#!/usr/bin/python3
"""How speed grows with ranks and threads. Each graph is a folder with edges.txt.

A layout is ranks × threads. Layouts of more than two cores run under bench/virtual_cluster.cpp, so
their figures are modelled. Layouts take turns, and the median run of each counts.

real:     the speed-up of seconds.cluster on 2×1 over 1×1, from the stored graph
modelled: the same on 32×1 and 8×16, with the traffic
text:     the speed-up of the whole job from edges.txt
ranks:    the speed-up on 1 to 32 ranks, drawn to --plot
clock:    modelled times beside real ones, on the layouts that the machine has
release:  this build beside an earlier one, given by --earlier
"""
import argparse
import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Callable, Iterator, Sequence

from harness import BUILD, Run, Shardscan, Word, arguments, geometric_mean, heading, row

EPSILONS = ("0.2", "0.5")
EVEN_TASKS = "VIRTUAL_EVEN_TASKS=1"


@dataclass
class Bench:
    shardscan: Shardscan
    options: argparse.Namespace

    def cluster(self, graph: Path, epsilon: str, ranks: int, threads: int, *settings: str,
                modelled: bool = False, output: Word = os.devnull) -> Run:
        clock = self.options.clock if modelled or ranks * threads > 2 else None
        return self.shardscan("cluster", graph, "-e", epsilon, "-m", 5, "-o", output, ranks=ranks,
                              threads=threads, clock=clock, settings=settings)

    def medians(self, stage: str, *jobs: Callable[[], Run]) -> list[Run]:
        turns = [[job() for job in jobs] for _ in range(self.options.repeats)]
        by_job: list[list[Run]] = [list(runs) for runs in zip(*turns)]
        return [sorted(runs, key=lambda run: run.seconds_in(stage))[len(runs) // 2]
                for runs in by_job]

    def cells(self) -> Iterator[tuple[str, Path, str]]:
        for folder in self.options.graphs:
            for epsilon in EPSILONS:
                yield folder.name, self.shardscan.stored(folder), epsilon


def speed_ups(runs: Sequence[Run], stage: str) -> list[float]:
    return [runs[0].seconds_in(stage) / run.seconds_in(stage) for run in runs[1:]]


def means(rows: list[list[float]], digits: int = 1) -> list[str]:
    return [f"**{geometric_mean(column):.{digits}f}**" for column in zip(*rows)]


def real(bench: Bench) -> None:
    def side_by_side(graph: Path, epsilon: str) -> Run:
        """The slower of two whole jobs at once, at half its time: two ranks can do no better."""
        with ThreadPoolExecutor(2) as pool:
            runs = list(pool.map(lambda _: bench.cluster(graph, epsilon, 1, 1), range(2)))
        runs[0].stats["seconds"]["cluster"] = max(run.seconds_in("cluster") for run in runs) / 2
        return runs[0]

    heading("graph", "ε", "1×1 ms", "2×1", "two jobs")
    rows = []
    for name, graph, epsilon in bench.cells():
        runs = bench.medians("cluster",
                             lambda: bench.cluster(graph, epsilon, 1, 1),
                             lambda: bench.cluster(graph, epsilon, 2, 1),
                             lambda: side_by_side(graph, epsilon))
        rows.append(speed_ups(runs, "cluster"))
        row(name, epsilon, f"{1000 * runs[0].seconds_in('cluster'):,.0f}",
            *(f"{gain:.2f}" for gain in rows[-1]))
    row("geometric mean", "", "", *means(rows, 2))


def modelled(bench: Bench) -> None:
    heading("graph", "ε", "32×1, modelled", "at 5 Gbit/s", "8×16, modelled", "task by task",
            "cut on 32", "bytes an edge on 32")
    rows = []
    for name, graph, epsilon in bench.cells():
        runs = bench.medians("cluster",
                             lambda: bench.cluster(graph, epsilon, 1, 1),
                             lambda: bench.cluster(graph, epsilon, 32, 1),
                             lambda: bench.cluster(graph, epsilon, 32, 1, "VIRTUAL_GBITS=5"),
                             lambda: bench.cluster(graph, epsilon, 8, 16, EVEN_TASKS),
                             lambda: bench.cluster(graph, epsilon, 8, 16))
        rows.append(speed_ups(runs, "cluster"))
        wide = runs[1].stats
        row(name, epsilon, *(f"{gain:.1f}" for gain in rows[-1]),
            f"{wide['cut_edges'] / wide['edges']:.0%}", f"{wide['bytes_sent'] / wide['edges']:.0f}")
    row("geometric mean", "", *means(rows), "", "")


def text(bench: Bench) -> None:
    heading("graph", "1×1 s", "8×16, modelled", "task by task")
    rows = []
    for folder in bench.options.graphs:
        with tempfile.NamedTemporaryFile() as table:
            def job(ranks: int, threads: int, *settings: str) -> Callable[[], Run]:
                return lambda: bench.cluster(folder / "edges.txt", "0.5", ranks, threads, *settings,
                                             output=table.name)
            runs = bench.medians("total", job(1, 1), job(8, 16, EVEN_TASKS), job(8, 16))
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
    builds = (bench.shardscan, Shardscan(bench.options.earlier))
    heading("graph", "convert, 1×2", "whole job from text, 1×2",
            *(f"clustering at {epsilon}, 1×1" for epsilon in EPSILONS))
    for folder in bench.options.graphs:
        with tempfile.TemporaryDirectory() as scratch:
            def compare(stage: str, threads: int, *words: Word) -> str:
                """Each build has its own stored graph, which stands where a word is STORED."""
                times = [[build(*(Path(scratch, f"{at}.h5") if word == "STORED" else word
                                  for word in words), threads=threads).seconds_in(stage)
                          for at, build in enumerate(builds)]
                         for _ in range(bench.options.repeats)]
                return " / ".join(f"{median(column):.2f}" for column in zip(*times))

            edges, query = folder / "edges.txt", ("-m", 5, "-o", Path(scratch, "table"))
            row(folder.name, compare("total", 2, "convert", edges, "-o", "STORED"),
                compare("total", 2, "cluster", edges, *query),
                *(compare("cluster", 1, "cluster", "STORED", "-e", epsilon, *query)
                  for epsilon in EPSILONS))
    print("\nSeconds, this build / the earlier one.")


def main() -> None:
    tables = {table.__name__: table for table in (real, modelled, text, ranks, clock, release)}
    parser = arguments(__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("graphs", type=Path, nargs="+")
    parser.add_argument("--clock", type=Path, default=BUILD / "bench" / "virtual_cluster.so")
    parser.add_argument("--earlier", type=Path, help="another build of shardscan")
    parser.add_argument("--plot", type=Path, default=Path("scaling.png"))
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    if options.table == "release" and not options.earlier:
        parser.error("release needs --earlier")
    if not options.clock.exists():
        parser.error(f"{options.clock} is missing: build with -DSHARDSCAN_BENCHMARKS=ON")
    tables[options.table](Bench(Shardscan(options.shardscan), options))


if __name__ == "__main__":
    main()
