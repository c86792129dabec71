"""What the benchmarks share: running a job, measuring it from outside, and printing tables."""
import argparse
import json
import math
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterable, Sequence

Word = str | Path | int | float
BUILD = Path(__file__).resolve().parent.parent / "build"
MEGABYTE = 1e6
GRID_EPSILONS = ("0.2", "0.4", "0.6", "0.8")


@dataclass
class Run:
    seconds: float
    peak_bytes: list[int]
    """Of each process, as the kernel reports it to the parent."""
    stdout: str
    stats: dict[str, Any]

    def seconds_in(self, stage: str) -> float:
        return float(self.stats["seconds"][stage])


def run(command: Sequence[Word], launcher: Sequence[Word] = ()) -> Run:
    """Runs `command` under GNU time, once for each process that `launcher` starts."""
    with tempfile.NamedTemporaryFile("r") as peaks:
        words = [*launcher, "/usr/bin/time", "-a", "-o", peaks.name, "-f", "%M", *command]
        start = time.perf_counter()
        done = subprocess.run([str(word) for word in words], capture_output=True, text=True,
                              stdin=subprocess.DEVNULL)
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            raise SystemExit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
        return Run(seconds, [1024 * int(line) for line in peaks], done.stdout, {})


class Shardscan:
    def __init__(self, path: Path) -> None:
        self.path = path
        for name, value in {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
                            "OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,vader",
                            "OMPI_MCA_oob_tcp_if_include": "lo"}.items():
            os.environ.setdefault(name, value)

    def __call__(self, *words: Word, ranks: int = 1, threads: int = 1, core: int | None = None,
                 clock: Path | None = None, settings: Sequence[str] = ()) -> Run:
        """With a `clock`, the times in the statistics are modelled. `settings` are NAME=VALUE."""
        binding = ["--bind-to", "none"] if threads > 1 or clock else []
        launcher: list[Word] = ["env", *settings]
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

    def stored(self, folder: Path) -> Path:
        """The stored form of a graph folder's edges.txt, made if it is not there."""
        graph = folder / "graph.h5"
        if not graph.exists():
            self("convert", folder / "edges.txt", "-o", graph, threads=2)
        return graph


def arguments(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--shardscan", type=Path, default=BUILD / "shardscan")
    return parser


def geometric_mean(values: Iterable[float]) -> float:
    logs = [math.log(value) for value in values]
    return math.exp(sum(logs) / len(logs))


def row(*cells: Word) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    print("|" + "---|" * len(cells))


def megabytes(count: float) -> str:
    return f"{count / MEGABYTE:,.0f}"
