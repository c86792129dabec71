import json
import os
from pathlib import Path

import pytest
from conftest import QUERY, ROOT, TABLE, run, write
from namespaces import in_namespaces

# In place of ssh: host 10.77.0.N is the network namespace hostN.
AGENT = """#!/bin/sh
host=host${1##*.}
shift
exec ip netns exec "$host" unshare --uts sh -c "hostname $host; $*"
"""


def test_three_hosts_over_tcp_give_the_same_bytes_as_one_rank():
    run("generate", "lfr", "--vertices", "30000", "-o", "edges.txt")
    os.chmod(write("agent", AGENT), 0o755)
    done = in_namespaces("""
        ip link add switch type bridge
        ip link set switch up
        for n in 1 2 3; do
          ip netns add host$n
          ip link add port$n type veth peer name wire netns host$n
          ip link set port$n master switch up
          ip -n host$n address add 10.77.0.$n/24 dev wire
          ip -n host$n link set wire up
          ip -n host$n link set lo up
        done
        export OMPI_MCA_plm_rsh_agent=$PWD/agent OMPI_MCA_plm_rsh_no_tree_spawn=1
        ./agent 10.77.0.1 "$ROOT/jobs/mpirun.sh" --hostfile "$ROOT/cluster-configs/hostfile" \\
          cluster edges.txt -e 0.4 -m 3 -o out.tsv --stats stats.json \\
          --config "$ROOT/cluster-configs/ethernet.toml"
        ip netns exec host3 cat /sys/class/net/wire/statistics/tx_bytes""")
    assert Path("out.tsv").read_text() == run("cluster", "edges.txt", "-e", "0.4", "-m", "3").stdout
    found = json.loads(Path("stats.json").read_text())
    assert found["ranks"] == 3 and int(done.stdout) > found["by_rank"][2]["bytes_sent"] > 0


def test_the_launcher_and_the_profiles_on_one_machine(edges):
    done = in_namespaces(f"""
        "$ROOT/jobs/mpirun.sh" cluster edges.txt {' '.join(QUERY)} \\
          --config "$ROOT/cluster-configs/workstation.toml"
        "$ROOT/jobs/mpirun.sh" -n 2 cluster edges.txt {' '.join(QUERY)}""")
    assert done.stdout == 2 * TABLE and "idle" not in done.stderr
    profile = ROOT / "cluster-configs" / "infiniband-lustre.toml"
    assert run("cluster", edges, *QUERY, "--config", profile).stdout == TABLE


@pytest.mark.parametrize("output, saved", [
    ("small/out.tsv", "saved"), ("small/out.h5", "saved"), ("out.tsv", "small/saved")])
def test_a_full_disk_loses_nothing(output, saved):
    run("generate", "lfr", "--vertices", "30000", "-o", "edges.txt")
    job = f'"$SHARDSCAN" cluster edges.txt -e 0.3 -m 3 -o {output} --checkpoint {saved}'
    done = in_namespaces(f"""
        mkdir small
        mount -t tmpfs -o size=128k none small
        echo earlier > {output}
        mpirun -n 3 {job} || echo "exit $?"
        cat {output}
        find . -name '*.partial*'
        mount -o remount,size=64m small
        mpirun -n 2 {job}
        cp {output} resumed""")
    assert done.stdout == "exit 1\nearlier\n"
    assert done.stderr.count("No space left on device") == 1
    fresh = "fresh" + Path(output).suffix
    run("cluster", "edges.txt", "-e", "0.3", "-m", "3", "-o", fresh)
    assert Path("resumed").read_bytes() == Path(fresh).read_bytes()


@pytest.mark.parametrize("files", [{"cpu.max": "50000 100000"},
                                   {"cpu/cpu.cfs_quota_us": "100000",
                                    "cpu/cpu.cfs_period_us": "100000"}])
def test_a_containers_quota_limits_the_threads(edges, files):
    for name, content in files.items():
        Path("groups", name).parent.mkdir(parents=True, exist_ok=True)
        write(Path("groups", name), content)
    write("membership", "0::/\n" if "cpu.max" in files else "3:cpu,cpuacct:/\n")
    in_namespaces("""mount --bind groups /sys/fs/cgroup
        sh -c 'mount --bind membership /proc/$$/cgroup
               exec "$SHARDSCAN" cluster edges.txt --stats stats.json'""")
    assert json.loads(Path("stats.json").read_text())["threads"] == 1
