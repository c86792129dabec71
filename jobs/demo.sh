#!/usr/bin/env bash
# Installs what is missing, builds shardscan, and clusters a graph on four ranks.
#   jobs/demo.sh                       a generated graph with known communities
#   jobs/demo.sh GRAPH [OPTION...]     your own, with options for `shardscan cluster`
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/setup.sh"
# shellcheck disable=SC2119
install_packages
build build all

out=$root/build/demo
mkdir -p "$out"
# Everything stays on this machine, whoever runs it and however few cores it has.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo
shardscan() {
  echo "+ mpirun -n 4 shardscan $*" >&2
  mpirun --oversubscribe --bind-to none -n 4 "$root/build/shardscan" "$@"
}

results=(-o "$out/clusters.tsv" --report "$out/report.html")
if (($# > 0)); then
  shardscan cluster "${results[@]}" "$@"
else
  shardscan generate planted --groups 400 --group-size 50 --p-in 0.6 --p-out 0.00005 \
    --hubs 200 --outliers 500 -o "$out/edges.txt" --truth "$out/truth.tsv"
  shardscan cluster "$out/edges.txt" -e 0.5 -m 4 "${results[@]}"
  shardscan evaluate "$out/edges.txt" --result "$out/clusters.tsv" --truth "$out/truth.tsv" --quiet
fi
echo "The table and the report are in $out" >&2
