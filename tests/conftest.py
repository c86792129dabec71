"""Fixtures for the tests that drive the executable. CTest sets the environment."""
import csv
import io
import json
import os
import subprocess
import tempfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
EXECUTABLE = os.environ.get("SHARDSCAN", str(ROOT / "build" / "shardscan"))
SANITIZED = bool(os.environ.get("SHARDSCAN_SANITIZE"))
TIMEOUT = int(os.environ.get("SHARDSCAN_TEST_TIMEOUT", 300))

# Launchers that start and end side by side race to make and remove a folder that they share.
SESSION_FOLDER = tempfile.TemporaryDirectory(prefix="mpi-")
os.environ["OMPI_MCA_orte_tmpdir_base"] = SESSION_FOLDER.name

# Two clusters with a hub between them, at epsilon 0.7 and mu 3:
#   1-2-3-4 (a clique) - 9 - 5-6-7-8 (a clique) - 10
EDGES = [(u, v) for first in (1, 5) for u in range(first, first + 4) for v in range(first, u)]
EDGES += [(4, 9), (9, 5), (8, 10)]
TABLE = ("vertex\tcluster\trole\talso_in\n"
         + "".join(f"{v}\t{(v - 1) // 4}\tcore\t\n" for v in range(1, 9))
         + "9\t-1\thub\t\n10\t-1\toutlier\t\n")
QUERY = ("-e", "0.7", "-m", "3")


def command(*words, ranks=1):
    launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
    return [*launcher, EXECUTABLE, *map(str, words)]


def run(*words, ranks=1, code=0, stdin=b"", **options):
    done = subprocess.run(command(*words, ranks=ranks), input=stdin, capture_output=True,
                          timeout=TIMEOUT, **options)
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    assert done.returncode == code, done.stderr
    return done


def shell(script):
    """Returns all that it printed."""
    path = f"{Path(EXECUTABLE).parent}:{os.environ['PATH']}"
    done = subprocess.run(["bash", "-euo", "pipefail", "-c", script],
                          env=os.environ | {"PATH": path},
                          stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=TIMEOUT)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def error_of(*words, code=1, **options):
    """The one error message of a run that must fail."""
    lines = run(*words, code=code, **options).stderr.splitlines()
    errors = [line for line in lines if line.startswith("shardscan: error: ")]
    assert len(errors) == 1, lines
    return errors[0]


def json_of(*words, **options):
    return json.loads(run(*words, **options).stdout)


def statistics_of(*words, **options):
    run(*words, "--stats", "stats.json", **options)
    return json.loads(Path("stats.json").read_text())


def write(name, content):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def as_text(edges, pattern="{} {}\n"):
    return "".join(pattern.format(*edge) for edge in edges)


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text), delimiter="\t"))


def table_of(text, separator="\t"):
    """As a frame of text."""
    import pandas
    return pandas.read_csv(io.StringIO(text), sep=separator, dtype=str, keep_default_na=False)


def saved(graph, path="graph.graphml"):
    """A NetworkX graph as a file that has its lone vertices too."""
    import networkx
    networkx.write_graphml(graph, path)
    return path


def shared(path):
    if not SHARED.is_dir():
        pytest.skip("the folder of public graphs, ../shared, is absent")
    return SHARED / path


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def edges():
    return write("edges.txt", as_text(EDGES))
