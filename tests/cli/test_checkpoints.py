"""Stopping a job, and resuming it from its checkpoints."""
import os
import signal
import subprocess
from pathlib import Path

import pytest
from conftest import (EDGES, QUERY, SANITIZED, TABLE, TIMEOUT, as_text, command, error_of, run,
                      write)

SAVED = ("--checkpoint", "saved")


def test_each_stage_resumes_on_another_rank_count(edges):
    run("cluster", edges, *QUERY, *SAVED, ranks=2)
    for stage in ("result", "graph"):
        done = run("cluster", edges, *QUERY, *SAVED, ranks=3)
        assert done.stdout == TABLE
        assert f"resuming from the checkpoint saved/checkpoint-{stage}.h5" in done.stderr
        os.remove("saved/checkpoint-result.h5")
    first = run("cluster", edges, "-e", "auto", *SAVED)
    again = run("cluster", edges, "-e", "auto", *SAVED, "--report", "report.html", ranks=2)
    assert again.stdout == first.stdout and "checkpoint-index.h5" in again.stderr


def test_other_parameters_or_input_are_noticed(edges):
    run("cluster", edges, "-e", "0.1", *SAVED)
    done = run("cluster", edges, *QUERY, *SAVED)
    assert done.stdout == TABLE and "result.h5 was made from other input" in done.stderr

    dates = os.stat(edges)
    write(edges, as_text(EDGES).replace("4 9", "3 9"))
    os.utime(edges, ns=(dates.st_atime_ns, dates.st_mtime_ns))
    assert "resuming" not in run("cluster", edges, *QUERY, *SAVED).stderr
    assert "resuming" not in run("cluster", edges, *QUERY, *SAVED, "--header", "yes").stderr
    assert "read again" in error_of("cluster", "-", *SAVED, code=2)


def test_damage_is_noticed(edges):
    run("cluster", edges, *QUERY, *SAVED)
    for path in Path("saved").iterdir():
        path.write_bytes(path.read_bytes()[:-3] + b"bad")
    done = run("cluster", edges, *QUERY, *SAVED, ranks=2)
    assert done.stdout == TABLE and done.stderr.count("not using a checkpoint") == 2


def start_until(step, *words, ranks):
    """Starts a job, and returns it as soon as it begins a step."""
    job = subprocess.Popen(["timeout", "--foreground", str(TIMEOUT),
                            *command(*words, "--verbose", ranks=ranks)],
                           stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    assert any(f"] {step}" in line for line in job.stderr), f"the job never began {step}"
    return job


def last_child(pid):
    return int(Path(f"/proc/{pid}/task/{pid}/children").read_text().split()[-1])


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """A graph on which every step, with a tiny buffer, lasts long enough to be interrupted."""
    path = tmp_path_factory.mktemp("large") / "edges.txt"
    run("generate", "lfr", "--vertices", 4000 if SANITIZED else 60000, "-o", path)
    return (path, "-e", "0.3", "-m", "3"), run("cluster", path, "-e", "0.3", "-m", "3").stdout


def signalled(*words, ranks):
    """Runs a job whose ranks begin with SIGUSR1 pending, which is as early as it can come."""
    pending = ("env", "--block-signal=USR1", "sh", "-c", 'kill -USR1 $$ && exec "$@"', "sh")
    done = subprocess.run(["mpirun", "-n", str(ranks), *pending, *command(*words)], text=True,
                          stdin=subprocess.DEVNULL, capture_output=True, timeout=TIMEOUT)
    assert done.returncode == 75 and "stopped on request" in done.stderr, done.stderr
    assert not Path("out.tsv").exists()


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_signal_saves_and_exits_with_75(edges, ranks):
    words = ("cluster", edges, *QUERY, *SAVED, "-o", "out.tsv")
    signalled(*words, "--stop-within", TIMEOUT, ranks=ranks)
    assert "resuming" in run(*words, ranks=3).stderr
    assert Path("out.tsv").read_text() == TABLE


def test_a_signal_does_not_wait_longer_than_it_may(edges):
    signalled("cluster", edges, *SAVED, "-o", "out.tsv", "--stop-within", 0, ranks=2)
    assert list(Path().glob("saved/*")) == []


@pytest.mark.parametrize("step", ["reading", "building lists", "comparing degrees",
                                  "settling bridges", "settling across ranks", "classifying",
                                  "numbering", "writing"])
def test_a_killed_rank_ends_the_job_and_loses_nothing(large, step, monkeypatch):
    monkeypatch.setenv("OMPI_MCA_odls_base_sigkill_timeout", "1")  # Open MPI's own default.
    os.mkfifo("unread")  # The job cannot end before the kill, however late that comes.
    write("out.tsv", "earlier")
    words = ("cluster", *large[0], *SAVED, "-o", "out.tsv")
    with start_until(step, *words, "--buffer", "32K", "--stats", "unread", ranks=2) as job:
        os.kill(last_child(last_child(job.pid)), signal.SIGKILL)
        job.stderr.read()
    assert job.returncode == 128 + signal.SIGKILL
    assert Path("out.tsv").read_text() in ("earlier", large[1])
    assert sorted(os.listdir()) == ["out.tsv", "saved", "unread"]
    run(*words, ranks=3)
    assert Path("out.tsv").read_text() == large[1]
    assert sorted(os.listdir("saved")) == ["checkpoint-graph.h5", "checkpoint-result.h5"]
