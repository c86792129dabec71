#!/usr/bin/env bash
# Two ranks over TCP between two network namespaces, beside two over shared memory. A smaller buffer
# makes more rounds, and so shows what latency does. It needs root.
#   bench/tcp.sh GRAPH.h5 EPSILON [SHARDSCAN]
set -euo pipefail
if [[ ${1:-} != --inside ]]; then
  exec unshare --net --mount --uts --pid --mount-proc --kill-child "$0" --inside "$@"
fi
graph=$(realpath "$2")
epsilon=$3
shardscan=$(realpath "${4:-$(dirname "$0")/../build/shardscan}")
# A site's choice of interfaces and transports does not fit the namespaces.
unset "${!OMPI_MCA_@}"
export PATH=$PATH:/usr/sbin:/sbin OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_pml=ob1

mount -t tmpfs none /run
cd /run
ip netns add host1
ip netns add host2
ip link add wire netns host1 type veth peer name wire netns host2
for n in 1 2; do
  ip -n "host$n" address add "10.77.0.$n/24" dev wire
  ip -n "host$n" link set wire up
  ip -n "host$n" link set lo up
done
# In place of ssh: 10.77.0.N is the namespace hostN. It lies outside /run, which may forbid running.
agent=$(mktemp)
trap 'rm "$agent"' EXIT
cat >"$agent" <<'AGENT'
#!/bin/sh
host=host${1##*.}
shift
exec ip netns exec "$host" unshare --uts sh -c "hostname $host; $*"
AGENT
chmod +x "$agent"
export OMPI_MCA_plm_rsh_agent=$agent

# The median of three runs, as "milliseconds | rounds".
measure() {
  for _ in 1 2 3; do
    "$agent" 10.77.0.1 mpirun --bind-to none -n 2 --host "$1" --mca btl "self,$2" "$shardscan" cluster "$graph" \
      -e "$epsilon" -m 5 -o /dev/null --threads 1 --buffer "$3" --quiet --stats stats.json </dev/null
    python3 -c 'import json; s = json.load(open("stats.json")); print(round(1000 * s["seconds"]["cluster"]), "|", s["rounds"])'
  done | sort -n | sed -n 2p
}

echo "| buffer | shared memory ms | rounds | TCP ms | rounds |"
echo "|---|---|---|---|---|"
for buffer in 64M 256K; do
  echo "| $buffer | $(measure 10.77.0.1:2 vader $buffer) | $(measure 10.77.0.1,10.77.0.2 tcp $buffer) |"
done
