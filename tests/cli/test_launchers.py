"""What launchers, batch systems, site-wide settings and other work do to a job."""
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


def test_the_scripts_read_a_configuration_as_the_program_does():
    write("run.toml", "checkpoint = 'a #b'  # Saved.\r\n[ launch ]\r\n  slurm_mpi='pmi2'\r\n"
                      'mca = "pml=ob1 btl=self"\r\nrank_per = numa # Bare.\r\n')
    done = shell(f"""source {ROOT}/jobs/common.sh
        setting "" checkpoint --config run.toml
        for key in slurm_mpi mca rank_per other; do launch_setting $key none --config=run.toml; done
        cpus_per_task""", SLURM_JOB_CPUS_PER_NODE="64(x2),48", SLURM_TASKS_PER_NODE="2(x3)",
                 SLURM_NTASKS="6")
    assert done.stdout.splitlines() == ["a #b", "pmi2", "pml=ob1 btl=self", "numa", "none", "24"]


def test_a_lone_task_under_crays_plug_in_does_without_mpi(edges):
    step = {"PALS_RANKID": "0", "SLURM_STEP_NUM_TASKS": "1", "OMPI_MCA_pml": "none-such"}
    assert run("cluster", edges, *QUERY, env=os.environ | step).stdout == TABLE


def test_copies_under_another_mpis_launcher_are_pointed_out(edges):
    done = run("cluster", edges, *QUERY, env=os.environ | {"MPI_LOCALNRANKS": "4", "PMI_SIZE": "4"})
    assert done.stdout == TABLE and "one of 4 tasks" in done.stderr


@pytest.mark.parametrize("array, requeued", [
    ({}, "7"), ({"SLURM_ARRAY_JOB_ID": "7", "SLURM_ARRAY_TASK_ID": "3"}, "7_3")])
def test_a_stopped_step_requeues_its_own_task_though_slurm_reports_a_kill(edges, array, requeued):
    os.mkdir("bin")
    scripts = {"scontrol": 'echo "$@" > requests',
               "srun": 'shift 2\nenv --block-signal=USR1 sh -c \'kill -USR1 $$ && exec "$@"\' sh '
                       '"$@"\nexit 137'}
    for name, text in scripts.items():
        os.chmod(write(f"bin/{name}", f"#!/bin/sh\n{text}\n"), 0o755)
    environment = os.environ | array | {"SLURM_JOB_ID": "7", "SHARDSCAN": EXECUTABLE,
                                        "PATH": f"{os.path.abspath('bin')}:{os.environ['PATH']}"}
    done = subprocess.run(["bash", ROOT / "jobs/cluster.sbatch", edges, "-o", "out.tsv"],
                          env=environment, timeout=TIMEOUT)
    assert (done.returncode, Path("requests").read_text()) == (75, f"requeue {requeued}\n")


@pytest.mark.parametrize("early", [{"srun": "kill -USR1 $$"}, {"awk": 'kill -USR1 "$BATCH"'}])
def test_a_signal_before_anything_listens_requeues_too(edges, early):
    os.mkdir("bin")
    for name, text in ({"scontrol": 'echo "$@" > requests', "srun": "exit 1"} | early).items():
        os.chmod(write(f"bin/{name}", f"#!/bin/sh\n{text}\n"), 0o755)
    environment = os.environ | {"SLURM_JOB_ID": "7", "SHARDSCAN": EXECUTABLE,
                                "PATH": f"{os.path.abspath('bin')}:{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-c", 'BATCH=$$ exec bash "$@"', "bash",
                           ROOT / "jobs/cluster.sbatch", edges, "--config", write("a.toml", "")],
                          env=environment, timeout=TIMEOUT)
    assert (done.returncode, Path("requests").read_text()) == (75, "requeue 7\n")


def test_the_default_wait_policy_beside_other_work():
    plain = {key: value for key, value in os.environ.items() if key != "OMP_WAIT_POLICY"}
    run("generate", "lfr", "--vertices", 20_000 if SANITIZED else 200_000, "-o", "graph.txt")
    expected = run("cluster", "graph.txt", "--threads", 1).stdout
    loops = [subprocess.Popen(["timeout", str(TIMEOUT), "sh", "-c", "while :; do :; done"])
             for _ in range(2)]
    try:
        assert run("cluster", "graph.txt", "--threads", 2, env=plain).stdout == expected
    finally:
        for loop in loops:
            loop.terminate()
            loop.wait()


def test_a_script_under_mpirun_may_run_several_commands(edges):
    done = subprocess.run(["mpirun", "-n", "1", "sh", "-c", '"$@" && "$@"', "sh",
                           *command("cluster", edges, *QUERY)], capture_output=True, text=True,
                          stdin=subprocess.DEVNULL, timeout=TIMEOUT)
    assert (done.returncode, done.stdout) == (0, 2 * TABLE)


def test_no_message_follows_a_table_that_open_mpi_5_forwards(edges):
    launched = os.environ | {"PRTE_LAUNCHED": "1"}
    both = shell(f'"$0" cluster {edges} {" ".join(QUERY)} 2>&1', **launched).stdout
    assert "pass -o FILE" in both and both.endswith(TABLE)
    assert "2 clusters" in run("cluster", edges, *QUERY, "-o", "out.tsv", env=launched).stderr
    with open("/dev/full", "w") as full:
        done = subprocess.run(command("cluster", edges), stdout=full, stderr=subprocess.PIPE,
                              text=True, timeout=TIMEOUT, env=launched)
    assert done.returncode == 1 and "error: cannot write standard output" in done.stderr
