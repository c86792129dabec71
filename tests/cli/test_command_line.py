"""Options, configuration files, exit codes and statistics."""
import os
import pty
import resource
import subprocess
import time
from pathlib import Path

import pytest
from conftest import (EDGES, EXECUTABLE, QUERY, SANITIZED, TABLE, TIMEOUT, as_text, command,
                      error_of, run, statistics_of, write)


@pytest.mark.parametrize("ranks", [1, 3])
def test_the_table_goes_to_stdout_or_a_file(edges, ranks):
    done = run("cluster", edges, *QUERY, ranks=ranks)
    assert done.stdout == TABLE
    assert "2 clusters: 8 cores, 0 borders, 1 hub, 1 outlier" in done.stderr
    quiet = run("cluster", edges, *QUERY, "-o", "out.tsv", "--quiet", ranks=ranks)
    assert (quiet.stdout, quiet.stderr, Path("out.tsv").read_text()) == ("", "", TABLE)
    assert sorted(os.listdir()) == ["edges.txt", "out.tsv"]


def test_statistics_have_the_promised_keys(edges):
    found = statistics_of("cluster", edges, *QUERY, "--threads", "2", ranks=3)
    assert set(found) >= set("""vertices edges clusters cores borders hubs outliers epsilon mu ranks
        threads kernel pivots bridges intersections bytes_sent rounds peak_rss_bytes""".split())
    assert set(found["seconds"]) >= {"read", "order", "cluster", "write", "total"}
    assert (found["epsilon"], found["threads"], len(found["peak_rss_bytes"])) == (0.7, 2, 3)
    assert found["bytes_sent"] > 0 == statistics_of("cluster", edges)["bytes_sent"]


def test_statistics_tell_each_stages_work_and_waiting():
    run("generate", "lfr", "--vertices", "5000", "-o", "graph.h5")
    found = statistics_of("cluster", "graph.h5", "-o", "out.tsv", ranks=3)
    stages = {stage["name"]: stage for stage in found["stages"]}
    names = [name for name in stages if name in ("read", "map", "shuffle", "reduce", "classify")]
    assert names == ["read", "map", "shuffle", "reduce", "classify"]
    for stage in stages.values():
        for part in (stage["work"], stage["waiting"]):
            assert 0 <= part["least"] <= part["mean"] + 1e-12 <= part["most"] + 2e-12
    assert stages["map"]["work"]["least"] > 0 and stages["map"]["waiting"]["least"] > 0
    assert found["bytes_sent"] == sum(stage["bytes_sent"] for name, stage in stages.items()
                                      if name not in ("read", "shard", "write"))


def test_the_command_line_goes_before_the_configuration(edges):
    write("run.toml", 'epsilon = 0.1  # Overruled below.\nmu = 9\nscale = 3\ncolumns = [1, 2]\n'
                      '[launch]\nranks = 2\n[cluster]\nepsilon = 0.7\nquiet = true\n'
                      '[sweep]\nepsilon = [0.3, 0.4]\n')
    done = run("cluster", edges, "--config", "run.toml", "-m", "3", ranks=2)
    assert (done.stdout, done.stderr) == (TABLE, "")
    assert len(run("sweep", edges, "--config", "run.toml").stdout.splitlines()) == 3
    assert "'epsilom' is not an option" in error_of(
        "cluster", edges, "--config", write("bad.toml", "epsilom = 1\n"), code=2)


def test_what_a_configuration_leaves_open_is_said(edges):
    write("run.toml", "epsilon = [0.2,\r0.7]\rmu = 9\r\nmu = 3\r")
    done = run("cluster", edges, "--config", "run.toml", ranks=2)
    assert done.stdout == TABLE
    assert "epsilon takes one value and is given 2: using the last, '0.7'" in done.stderr
    assert "mu takes one value and is given 2: using the last, '3'" in done.stderr


def test_an_output_never_replaces_the_configuration_or_standard_input(edges):
    assert "also the configuration" in error_of(
        "cluster", edges, "--config", write("run.toml", "mu = 3\n"), "--stats", "run.toml", code=2)
    with open(edges) as graph:
        done = subprocess.run(command("cluster", "-", "-o", edges), stdin=graph, timeout=TIMEOUT)
    assert (done.returncode, Path(edges).read_text()) == (2, as_text(EDGES))


@pytest.mark.parametrize("words, cause", [
    ("--epsilom 0.5", "did you mean --epsilon?"), ("--min_weight=1", "did you mean --min-weight?"),
    ("-e 0", "--epsilon"), ("-e 1.5", "--epsilon"), ("-e 0.1234567891", "nine places"),
    ("-m 1", "--mu"), ("-m -3", "--mu"), ("--threads 0", "--threads"), ("--buffer 1", "--buffer"),
    ("--buffer lots", "--buffer"), ("--similarity overlap", "--similarity"), ("--what", "--what"),
    ("--format xls", "--format"), ("--columns 1", "--columns"), ("--kernel z80", "scalar"),
    ("-o edges.txt", "also an input"), ("-o a --report a", "two outputs")])
def test_bad_usage_exits_with_2(edges, words, cause):
    assert cause in error_of("cluster", edges, *words.split(), code=2, ranks=2)


@pytest.mark.parametrize("flag", ["-o", "--stats", "--report", "--dendrogram"])
def test_an_unwritable_output_is_found_before_reading(flag):
    assert "cannot write nowhere/out: No such file" in error_of(
        "cluster", write("bad.txt", "1 2\n3\n"), flag, "nowhere/out", ranks=2)


def test_every_rank_exits_with_the_code():
    script = f"{EXECUTABLE} cluster missing.txt; echo exit $?"
    done = subprocess.run(["mpirun", "-n", "3", "sh", "-c", script], capture_output=True, text=True,
                          timeout=TIMEOUT)
    assert done.stdout == "exit 1\n" * 3
    assert done.stderr == "shardscan: error: cannot read missing.txt: No such file or directory\n"


@pytest.mark.parametrize("output", ["out.tsv", "out.h5"])
def test_a_failed_write_keeps_the_earlier_output(output):
    run("generate", "tree", "--vertices", "600000", "-o", "tree.h5")
    write(output, "earlier")
    limit = 5 << 20
    message = error_of("cluster", "tree.h5", "-o", output,
                       env={**os.environ, "GCOV_PREFIX": "../counters"},  # They would be cut short.
                       preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)))
    assert f"cannot write {output}: File too large" in message
    assert (Path(output).read_text(), sorted(os.listdir())) == ("earlier", [output, "tree.h5"])


def test_an_output_through_a_link_or_onto_a_device(edges):
    os.symlink("real.tsv", "link.tsv")
    run("cluster", edges, *QUERY, "-o", "link.tsv", ranks=2)
    assert Path("link.tsv").is_symlink() and Path("real.tsv").read_text() == TABLE
    assert "No space left" in error_of("cluster", edges, "-o", "/dev/full", ranks=2)


def test_names_stay_text_in_results():
    write("odd.csv", 'source,target\n=1+1,"a,""b"""\n"tab\there",back\\slash\n')
    assert run("cluster", "odd.csv").stdout.splitlines()[1:] == [
        "=1+1\t0\tcore\t", 'a,"b"\t0\tcore\t', "back\\\\slash\t1\tcore\t", "tab\\there\t1\tcore\t"]
    run("cluster", "odd.csv", "-o", "out.csv", ranks=2)
    assert Path("out.csv").read_text().splitlines()[:3] == [
        "vertex,cluster,role,also_in", "'=1+1,0,core,", '"a,""b""",0,core,']


def test_a_poor_epsilon_suggests_the_automatic_one(edges):
    for words in (("-e", "0.1"), ("-m", "20")):
        assert "--epsilon auto" in run("cluster", edges, *words).stderr
    assert "--epsilon auto" not in run("cluster", edges, *QUERY).stderr


def test_idle_cores_are_pointed_out(edges):
    cpus = os.sched_getaffinity(0)
    if len(cpus) < 2:
        pytest.skip("needs two cores")
    bound = run("cluster", edges, preexec_fn=lambda: os.sched_setaffinity(0, {min(cpus)}))
    assert "idle" in bound.stderr and "--bind-to none" in bound.stderr
    assert statistics_of("cluster", edges)["threads"] == len(cpus)


def test_a_terminal_gets_a_bar_and_a_log_gets_lines(edges):
    assert "] mapping\n" in run("cluster", edges, "--verbose").stderr
    reader, terminal = pty.openpty()
    with subprocess.Popen(command("cluster", "-", "-o", "out.tsv"), stdin=subprocess.PIPE,
                          stderr=terminal) as job:
        # The bar appears once a run is 0.3 s old. More than a pipe holds shows that it has begun.
        job.stdin.write(Path(edges).read_bytes() * 5000)
        time.sleep(0.4)
        job.communicate(timeout=TIMEOUT)
    assert job.returncode == 0 and b"\r[" in os.read(reader, 4096)


@pytest.mark.skipif(SANITIZED, reason="the sanitizer needs all the address space")
def test_running_out_of_memory_is_a_clear_error():
    assert "needs at least" in error_of("generate", "tree", "--vertices", "4e9", "-o", "x.h5",
                                        preexec_fn=lambda: limit_memory(2 << 30))
    assert "out of memory" in error_of("generate", "tree", "--vertices", "3e6", "-o", "x.h5",
                                       "--threads", "1", preexec_fn=lambda: limit_memory(200 << 20))


def limit_memory(size):
    resource.setrlimit(resource.RLIMIT_DATA, (size, size))


@pytest.mark.skipif(SANITIZED, reason="too large")
@pytest.mark.parametrize("shape, expected", [
    ("path", (1, 0)), ("pairs", (10**6, 0)), ("star", (0, 10**6 + 1))])
def test_awkward_shapes_take_few_rounds(shape, expected):
    ends = {"path": lambda i: (i, i + 1), "pairs": lambda i: (2 * i, 2 * i + 1),
            "star": lambda i: (0, i + 1)}[shape]
    write("shape.txt", as_text([end * 1_234_567 % 2_000_003 for end in ends(i)]
                               for i in range(10**6)))
    found = statistics_of("cluster", "shape.txt", "-o", "out.tsv", ranks=2)
    assert (found["clusters"], found["outliers"]) == expected
    assert found["rounds"] < 1000


def test_version_and_standard_input():
    assert run("--version", ranks=2).stdout.count("shardscan ") == 1
    assert run("cluster", "-", *QUERY, stdin=as_text(EDGES).encode(), ranks=3).stdout == TABLE
