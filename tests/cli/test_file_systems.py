"""What quotas, other jobs, logs and odd paths do to the files of a run."""
import fcntl
import os
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest
from conftest import EDGES, QUERY, SANITIZED, TABLE, TIMEOUT, as_text, command, error_of, run, write

preloads = pytest.mark.skipif(SANITIZED, reason="the sanitizer must be the first library")


def preloading(source):
    subprocess.run(["cc", "-shared", "-fPIC", write("mock.c", source), "-o", "mock.so"], check=True)
    return os.environ | {"LD_PRELOAD": os.path.abspath("mock.so")}


@preloads
@pytest.mark.parametrize("name", ["out.h5", "out.tsv"])
@pytest.mark.parametrize("ranks", [1, 3])
def test_a_quota_that_shows_only_at_the_end_keeps_the_earlier_file(edges, name, ranks):
    over_quota = preloading("""#include <errno.h>
        int fdatasync(int file) { errno = EDQUOT; return -1; }
        int fsync(int file) { errno = EDQUOT; return -1; }""")
    assert name in error_of("cluster", edges, "-o", write(name, "earlier"), ranks=ranks,
                            env=over_quota)
    assert Path(name).read_text() == "earlier" and not list(Path().glob(".*"))


@preloads
@pytest.mark.parametrize("ranks", [1, 3])
def test_an_input_that_is_replaced_during_a_run_is_not_kept(edges, ranks):
    replacing = preloading("""#include <fcntl.h>
        #include <stdio.h>
        #include <stdlib.h>
        #include <string.h>
        int open(const char* path, int flags, ...) {
          static int turn;
          int file = openat(AT_FDCWD, path, flags, 0666);
          if (strstr(path, "edges.txt") && ++turn == atoi(getenv("TURN"))) rename("newer", path);
          return file;
        }""")
    noticed = 0
    for turn in range(1, 7):
        write(edges, as_text(EDGES))
        write("newer", as_text(EDGES + [(10, 11)]))
        words = ("cluster", edges, *QUERY, "--checkpoint", f"saved-{turn}")
        done = subprocess.run(command(*words, ranks=ranks), env=replacing | {"TURN": str(turn)},
                              stdin=subprocess.DEVNULL, capture_output=True, text=True,
                              timeout=TIMEOUT)
        now = run("cluster", edges, *QUERY).stdout
        noticed += done.returncode == 1 and "changed while" in done.stderr
        assert done.stdout in (("",) if done.returncode else (TABLE, now))
        assert run(*words).stdout == now
    assert noticed > 0


def test_only_abandoned_partial_files_are_removed_from_a_checkpoint_folder(edges):
    os.mkdir("saved")
    abandoned = write("saved/.shardscan-00000001.partial", "")
    with open("saved/.shardscan-00000002.partial", "w") as in_use:
        fcntl.lockf(in_use, fcntl.LOCK_EX)
        run("cluster", edges, "--checkpoint", "saved", ranks=2)
        assert os.path.exists(in_use.name) and not os.path.exists(abandoned)


def test_a_running_job_locks_a_file_of_its_own_and_not_its_output(edges):
    os.mkdir("saved")
    os.mkfifo("unread")
    with subprocess.Popen(command("cluster", edges, *QUERY, "-o", "saved/out.tsv", "--stats",
                                  "unread")) as job:
        try:
            written = []
            while not written:
                assert job.poll() is None
                with suppress(FileNotFoundError):  # That of the check before the work.
                    written = [path for path in Path("saved").glob("*.partial")
                               if path.read_text() == TABLE]
            with open(written[0], "a") as output:
                fcntl.lockf(output, fcntl.LOCK_EX | fcntl.LOCK_NB)
            for name in "1.partial", "1.lock", "2.lock":
                write("saved/.shardscan-0000000" + name, "")
            run("cluster", edges, "--checkpoint", "saved")
            assert set(Path("saved").glob(".*")) == {written[0], written[0].with_suffix(".lock")}
        finally:
            Path("unread").read_text()
    assert Path("saved/out.tsv").read_text() == TABLE and not list(Path("saved").glob(".*"))


@pytest.mark.parametrize("folder", ["/".join(["scratch" * 20] * 5), "run:2024-01-01T10:00"])
def test_any_path_can_hold_stored_files(edges, folder, monkeypatch):
    monkeypatch.setenv("OMPI_MCA_io", "romio321")
    os.makedirs(folder)
    run("convert", edges, "-o", f"{folder}/graph.h5", ranks=3)
    assert run("cluster", f"{folder}/graph.h5", *QUERY, "--checkpoint", folder,
               ranks=2).stdout == TABLE


@pytest.mark.parametrize("name", ["out.h5", "out.tsv", "out.tsv.gz"])
def test_one_writer_gives_the_same_bytes_as_all(name):
    run("generate", "lfr", "--vertices", "5000", "-o", "graph.h5")
    for writers in ("one", "all"):
        run("cluster", "graph.h5", "-o", writers + name, "--buffer", "16K", ranks=3,
            env=os.environ | {"SHARDSCAN_WRITERS": writers})
    assert Path("one" + name).read_bytes() == Path("all" + name).read_bytes()
