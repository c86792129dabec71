"""What batch systems, logs, scratch paths and site-wide settings do to a job."""
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from conftest import (EXECUTABLE, QUERY, ROOT, SANITIZED, TABLE, TIMEOUT, command, error_of, run,
                      statistics_of, write)


def shell(script, **environment):
    return subprocess.run(["bash", "-c", script, EXECUTABLE], stdin=subprocess.DEVNULL, text=True,
                          capture_output=True, timeout=TIMEOUT, env=os.environ | environment)


def test_plain_runs_side_by_side_share_nothing(edges):
    os.mkdir("temporary")
    environment = os.environ | {"TMPDIR": os.path.abspath("temporary")}

    def complaints(number):
        return run("cluster", edges, *QUERY, "-q", "-o", f"{number}.h5", env=environment).stderr

    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(complaints, range(16 if SANITIZED else 600))) == {""}
    assert os.listdir("temporary") == []
    assert run("cluster", edges, *QUERY, env=os.environ | {"TMPDIR": "/nowhere"}).stdout == TABLE


def test_a_plain_run_does_without_mpi(edges):
    broken = os.environ | {"OMPI_MCA_pml": "none-such", "MPIR_CVAR_CH4_NETMOD": "none-such"}
    run("convert", edges, "-o", "graph.h5", env=broken)
    assert run("cluster", "graph.h5", *QUERY, env=broken).stdout == TABLE
    assert "missing.txt" in error_of("cluster", "missing.txt", env=broken)


@pytest.mark.skipif(SANITIZED, reason="the sanitizer must be the first library")
def test_a_profiler_sees_mpi_start_in_a_plain_run(edges):
    write("profiler.c", """#include <mpi.h>
        #include <stdio.h>
        int MPI_Init_thread(int* argc, char*** argv, int wanted, int* provided) {
          fputs("profiled", stderr);
          return PMPI_Init_thread(argc, argv, wanted, provided);
        }""")
    subprocess.run(["mpicc", "-shared", "-fPIC", "profiler.c", "-o", "profiler.so"], check=True)
    done = run("cluster", edges, *QUERY, "-q", env=os.environ | {"LD_PRELOAD": "./profiler.so"})
    assert (done.stdout, done.stderr) == (TABLE, "profiled")


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1", "link", "log"])
@pytest.mark.parametrize("redirection", [">", ">>"])
def test_writing_to_standard_output_keeps_a_log(edges, name, redirection):
    os.symlink("/dev/stdout", "link")
    shell(f"""{{ echo before; "$0" cluster edges.txt {' '.join(QUERY)} -o {name} --stats {name}
                 echo after; }} {redirection} log""")
    log = Path("log").read_text()
    assert log.startswith("before\n" + TABLE) and log.endswith("}\nafter\n")


def test_a_descriptor_that_the_launcher_closed_is_found_before_reading(edges):
    write("bad.txt", "1 2\n3\n")
    for output in (">(cat)", "/dev/fd/5 5>file"):
        done = shell(f'mpirun -n 2 "$0" cluster bad.txt -o {output}')
        assert done.returncode == 1 and "not open for writing" in done.stderr
    assert shell(f'"$0" cluster edges.txt {" ".join(QUERY)} -o >(cat)').stdout == TABLE


def test_tasks_that_mpi_did_not_join_are_pointed_out(edges):
    done = run("cluster", edges, *QUERY, "-q", env=os.environ | {"PMI_SIZE": "4"})
    assert done.stdout == TABLE and "--mpi=pmix" in done.stderr
    step = {"SLURM_JOBID": "1", "SLURM_STEP_ID": "0", "SLURM_STEPID": "0", "SLURM_NODELIST": "a"}
    for tasks in ("1", "4"):
        done = run("cluster", edges, *QUERY, "-q",
                   env=os.environ | step | {"SLURM_STEP_NUM_TASKS": tasks})
        assert done.stdout == TABLE and ("--mpi=pmix" in done.stderr) == (tasks == "4")


def test_openmp_binding_does_not_stack_ranks_on_one_core(edges):
    cpus = os.sched_getaffinity(0)
    os.mkfifo("input")
    with subprocess.Popen(["mpirun", "--bind-to", "none", "-n", "2", *command("info", "input")],
                          env=os.environ | {"OMP_PROC_BIND": "true"},
                          stdin=subprocess.DEVNULL) as job:
        with open("input", "w") as pipe:  # This waits until the threads have been placed.
            ranks = Path(f"/proc/{job.pid}/task/{job.pid}/children").read_text().split()
            masks = [os.sched_getaffinity(int(pid)) for pid in ranks]
            pipe.write("1 2\n")
        assert job.wait(TIMEOUT) == 0 and masks == [cpus, cpus]


def test_the_limit_on_threads_holds_for_the_environment(edges):
    assert "OMP_NUM_THREADS" in error_of("cluster", edges, code=2,
                                         env=os.environ | {"OMP_NUM_THREADS": "100000"})
    assert statistics_of("cluster", edges, "--threads", "3",
                         env=os.environ | {"OMP_THREAD_LIMIT": "2"})["threads"] == 2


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


def test_the_scripts_read_a_configuration_as_the_program_does():
    write("run.toml", "checkpoint = 'a #b'  # Saved.\r\n[ launch ]\r\n  slurm_mpi='pmi2'\r\n"
                      'mca = "pml=ob1 btl=self"\r\nrank_per = numa # Bare.\r\n')
    done = shell(f"""source {ROOT}/jobs/common.sh
        setting "" checkpoint --config run.toml
        for key in slurm_mpi mca rank_per other; do launch_setting $key none --config=run.toml; done
        cpus_per_task""", SLURM_JOB_CPUS_PER_NODE="64(x2),48", SLURM_TASKS_PER_NODE="2(x3)",
                 SLURM_NTASKS="6")
    assert done.stdout.splitlines() == ["a #b", "pmi2", "pml=ob1 btl=self", "numa", "none", "24"]
