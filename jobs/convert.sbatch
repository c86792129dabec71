#!/usr/bin/env bash
# Stores a graph for fast loading.
#   sbatch [--nodes N --ntasks-per-node R --cpus-per-task T] convert.sbatch INPUT... -o GRAPH.h5 [OPTION...]
#SBATCH --job-name=shardscan-convert
#SBATCH --output=%x-%j.log
set -euo pipefail
# sbatch runs a copy of this file, and only Slurm knows where the original and its neighbours are.
here=$(dirname "${BASH_SOURCE[0]}")
if [[ ! -f $here/common.sh ]]; then
  original=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=//p' | head -n 1)
  here=$(dirname "${original%%.sbatch*}")
  # Under --chdir, it takes a relative path to start in the new folder.
  [[ -f $here/common.sh ]] || here=$SLURM_SUBMIT_DIR/${here#"$PWD"}
fi
# shellcheck source=jobs/common.sh
source "$here/common.sh"
run_slurm_step convert "$@"
