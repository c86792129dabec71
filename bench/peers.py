"""Runs the peers on a graph folder, and reads their own timers, which leave out loading."""
import re
from pathlib import Path
from tempfile import TemporaryDirectory

from harness import MU, Run, run

PEER_FILES = ("b_degree.bin", "b_adj.bin")


def figure(text: str, label: str) -> float:
    found = re.search(label + r":\s*([0-9.]+)", text)
    if not found:
        raise SystemExit(f"the peer did not print '{label}'")
    return float(found[1])


def run_in_copy(peer: Path, folder: Path, epsilon: str, *words: str) -> Run:
    """The peers write beside their input, so they get a folder of links. Their μ leaves the
    vertex itself out. LOG among the words stands for a file that is added to the output."""
    with TemporaryDirectory() as scratch:
        for name in PEER_FILES:
            Path(scratch, name).symlink_to((folder / name).resolve())
        log = Path(scratch, "log")
        log.touch()
        result = run([peer, scratch, epsilon, MU - 1,
                      *(str(log) if word == "LOG" else word for word in words)])
        result.stdout += log.read_text()
        return result


def ppscan(peer: Path, folder: Path, epsilon: str) -> Run:
    result = run_in_copy(peer, folder, epsilon)
    result.stats = {"seconds": {"cluster": figure(result.stdout, "time without IO") / 1000},
                    "cores": figure(result.stdout, "core size")}
    return result


def acctricnt(peer: Path, folder: Path, epsilon: str) -> Run:
    """Its first step computes every similarity, as building an index does."""
    result = run_in_copy(peer, folder, epsilon, "2", "none", "LOG")
    steps = [figure(result.stdout, rf"Step{step} - \w+") for step in (1, 2, 3)]
    result.stats = {"seconds": {"cluster": sum(steps), "index": steps[0]}}
    return result
