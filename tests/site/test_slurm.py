import json
import os
from pathlib import Path

from conftest import QUERY, TABLE, run
from namespaces import in_namespaces

START = 'source "$ROOT/tests/site/slurm.sh"\n'


def test_the_shipped_scripts_reach_the_exact_table(edges):
    in_namespaces(START + f"""
        submit() {{
          wait_for in_state "$(sbatch --parsable --ntasks 3 --cpus-per-task 2 "$@" \\
            --config "$ROOT/cluster-configs/ethernet.toml")" COMPLETED
        }}
        submit "$ROOT/jobs/convert.sbatch" edges.txt -o graph.h5
        submit "$ROOT/jobs/cluster.sbatch" graph.h5 {' '.join(QUERY)} -o out.tsv --stats stats.json
        submit "$ROOT/jobs/sweep.sbatch" graph.h5 -o sweep.tsv""")
    assert Path("out.tsv").read_text() == TABLE
    assert Path("sweep.tsv").read_text() == run("sweep", edges).stdout
    found = json.loads(Path("stats.json").read_text())
    assert (found["ranks"], found["threads"]) == (3, 2)
    assert not [name for name in os.listdir() if "checkpoint" in name]


def test_a_signalled_job_is_requeued_and_resumes():
    run("generate", "lfr", "--vertices", "300000", "-o", "edges.txt")
    in_namespaces(START + """
        job=$(sbatch --parsable --ntasks 2 --output job.log "$ROOT/jobs/cluster.sbatch" edges.txt \\
          -e 0.3 -m 3 -o out.tsv --verbose --buffer 64K)
        wait_for grep -qs '] reading' job.log
        scancel --signal USR1 "$job"
        wait_for in_state "$job" COMPLETED""")
    log = Path("job.log").read_text()
    assert log.index("stopped on request") < log.index("resuming from the checkpoint")
    assert Path("out.tsv").read_text() == run("cluster", "edges.txt", "-e", "0.3", "-m", "3").stdout
