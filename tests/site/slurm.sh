# shellcheck shell=bash
# Sourced inside fresh namespaces: starts munge and a one-node Slurm there.

hostname testnode
# Slurm resolves no address until there is one besides loopback.
ip link add near type veth peer name far
ip address add 10.77.0.1/24 dev near
ip link set near up
ip link set far up
mkdir -p /run/munge /run/slurm/{state,spool}
echo "10.77.0.1 testnode" >/run/hosts
mount --bind /run/hosts /etc/hosts

mungekey --create --keyfile /run/munge/key
munged --force --key-file /run/munge/key --log-file /run/munge/log --seed-file /run/munge/seed
export SLURM_CONF=$ROOT/cluster-configs/test-slurm.conf
slurmctld -D >slurmctld.log 2>&1 &
slurmd -D >slurmd.log 2>&1 &

# wait_for COMMAND...: until it succeeds, for at most two minutes.
wait_for() {
  for _ in $(seq 2400); do
    "$@" && return
    sleep 0.05
  done
  tail -n 20 ./*.log
  return 1
}
is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }
in_state() { scontrol show job "$1" | grep -q "JobState=$2"; }
wait_for is_idle
