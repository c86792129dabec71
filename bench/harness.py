"""What the benchmarks share: running a job, measuring it from outside, and printing tables."""
import argparse
import json
import math
import mmap
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Iterable, Sequence

Word = str | Path | int | float
BUILD = Path(__file__).resolve().parent.parent / "build"
MEGABYTE = 1e6
GRID_EPSILONS = ("0.2", "0.4", "0.6", "0.8")
MU = 5
WARM_BYTES = int(float(os.environ.get("BENCH_WARM_GB", "0")) * 1e9)
"""How much memory to touch and free before each run. A virtual machine that returns free pages to
its host makes their next use many times as slow as on a real one, by an amount that varies."""


@dataclass
class Run:
    seconds: float
    peak_bytes: list[int]
    """Of each process, as the kernel reports it to the parent."""
    stdout: str
    stats: dict[str, Any]

    def seconds_in(self, stage: str) -> float:
        return float(self.stats["seconds"][stage])


def warm_memory() -> None:
    if WARM_BYTES > 0:
        with mmap.mmap(-1, WARM_BYTES, mmap.MAP_PRIVATE) as pages:
            pages.madvise(mmap.MADV_HUGEPAGE)
            for offset in range(0, WARM_BYTES, mmap.PAGESIZE):
                pages[offset] = 1


def run(command: Sequence[Word], launcher: Sequence[Word] = ()) -> Run:
    """Runs `command` under GNU time, once for each process that `launcher` starts."""
    warm_memory()
    with tempfile.NamedTemporaryFile("r") as peaks:
        words = [*launcher, "/usr/bin/time", "-a", "-o", peaks.name, "-f", "%M", *command]
        start = time.perf_counter()
        done = subprocess.run([str(word) for word in words], capture_output=True, text=True,
                              stdin=subprocess.DEVNULL)
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            raise SystemExit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
        return Run(seconds, [1024 * int(line) for line in peaks], done.stdout, {})


def medians(stage: str, repeats: int, *jobs: Callable[[], Run]) -> list[Run]:
    """The jobs take turns, since a machine's speed drifts, and every other round goes backwards,
    since a run can leave the machine slower for the next. Returns the median run of each."""
    by_job: list[list[Run]] = [[] for _ in jobs]
    for turn in range(repeats):
        for job, runs in list(zip(jobs, by_job))[::-1 if turn % 2 else 1]:
            runs.append(job())
    return [sorted(runs, key=lambda result: result.seconds_in(stage))[len(runs) // 2]
            for runs in by_job]


class Shardscan:
    def __init__(self, path: Path, label: str = "graph") -> None:
        """Builds with different labels keep their own stored graphs."""
        self.path, self.label = path, label
        for name, value in {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
                            "OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,vader",
                            "OMPI_MCA_oob_tcp_if_include": "lo"}.items():
            os.environ.setdefault(name, value)

    def __call__(self, *words: Word, ranks: int = 1, threads: int = 1, core: int | None = None,
                 clock: Path | None = None) -> Run:
        """With a `clock`, the times in the statistics are modelled."""
        binding = ["--bind-to", "none"] if threads > 1 or clock else []
        launcher: list[Word] = ["env"]
        if clock:
            launcher += ["OMP_WAIT_POLICY=passive", "OMPI_MCA_mpi_yield_when_idle=1"]
        if core is not None:
            launcher += ["taskset", "--cpu-list", str(core)]
        if ranks > 1 or clock:
            launcher += ["mpirun", "--oversubscribe", *binding, "-n", str(ranks)]
        preload = ["env", f"LD_PRELOAD={clock.resolve()}"] if clock else []
        with tempfile.TemporaryDirectory() as folder:
            stats = Path(folder, "stats.json")
            result = run([*preload, self.path, *words, "--threads", threads, "--quiet", "--stats",
                          stats], launcher)
            result.stats = json.loads(stats.read_text())
            return result

    def stored(self, folder: Path, order: str = "bfs") -> Path:
        """The stored form of a graph folder's edges.txt, made if it is not there."""
        graph = folder / f"{self.label}-{order}.h5"
        if not graph.exists():
            self("convert", folder / "edges.txt", "-o", graph, "--order", order, threads=2)
        return graph


def sizing_rule(result: Run, is_stored: bool) -> float:
    """The bytes that docs/clusters.md allows each rank of a clustering, with the default buffer."""
    edges, vertices, clusters, cut, ranks = (
        int(result.stats[key]) for key in ("edges", "vertices", "clusters", "cut_edges", "ranks"))
    an_edge, a_vertex = (10, 32) if is_stored else (13, 50)
    share = (an_edge * edges + a_vertex * vertices + 40 * clusters) / ranks + 64 * MEGABYTE
    if ranks == 1:
        return share
    ghosts = min(vertices, 2 * cut / ranks)
    return share + 64 * MEGABYTE + 3 * vertices / 8 + 10 * ghosts + 8 * cut / ranks


def arguments(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--shardscan", type=Path, default=BUILD / "shardscan")
    return parser


def add_earlier(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--earlier", type=lambda path: Shardscan(Path(path), "earlier"),
                        help="the executable of an earlier release")


def geometric_mean(values: Iterable[float]) -> float:
    logs = [math.log(value) for value in values]
    return math.exp(sum(logs) / len(logs))


def means(rows: Sequence[Sequence[float]], digits: int = 1) -> list[str]:
    """The geometric mean of each column, for a table's last row."""
    return [f"**{geometric_mean(column):.{digits}f}**" for column in zip(*rows)]


def row(*cells: Word) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    print("|" + "---|" * len(cells))


def megabytes(count: float) -> str:
    return f"{count / MEGABYTE:,.0f}"
