"""Runs that fail part of the way through, or are short of something."""
import os
import resource
import subprocess
from pathlib import Path

import h5py
import pytest
from conftest import QUERY, SANITIZED, TIMEOUT, as_text, command, error_of, run, write


@pytest.mark.parametrize("flag, name", [("--export", "full.gexf"), ("--report", "full.html"),
                                        ("--clusters", "full.tsv")])
def test_a_failed_output_leaves_the_others_as_they_were(edges, flag, name):
    os.symlink("/dev/full", name)
    assert name in error_of("cluster", edges, "-o", write("out.tsv", "earlier"), flag, name)
    assert Path("out.tsv").read_text() == "earlier"


@pytest.mark.parametrize("stream", ["stdout", "stderr"])
def test_a_closed_pipe_loses_no_file(edges, stream):
    reader, writer = os.pipe()
    os.close(reader)
    subprocess.run(command("cluster", edges, *QUERY, "--clusters", "clusters.tsv", "--verbose"),
                   timeout=TIMEOUT, **{stream: writer})
    assert len(Path("clusters.tsv").read_text().splitlines()) == 3


def test_one_long_name_does_not_swell_a_result():
    path = [(f"v{v}", f"v{v + 1}") for v in range(30000)]
    write("edges.txt", as_text(path + [("v0", "x" * 2000)]))
    run("cluster", "edges.txt", "-o", "out.h5", "--checkpoint", "saved", ranks=3)
    assert max(path.stat().st_size for path in Path().rglob("*.h5")) < 3e6
    with h5py.File("out.h5") as result:
        assert (result["vertex"][0], result["vertex"][-1]) == (b"v0", b"x" * 2000)


@pytest.mark.skipif(SANITIZED, reason="the sanitizer needs all the address space")
def test_threads_that_cannot_start_are_a_clear_error(edges):
    assert "thread" in error_of("cluster", edges, "--threads", "500", preexec_fn=lambda:
                                resource.setrlimit(resource.RLIMIT_AS, (600 << 20, 600 << 20)))
