#!/usr/bin/env bash
# Clusters a graph. Two minutes before the time limit it stops, and the job is requeued.
#   sbatch [--nodes N --ntasks-per-node R --cpus-per-task T] cluster.sbatch INPUT... -o RESULT [OPTION...]
#SBATCH --job-name=shardscan-cluster
#SBATCH --output=%x-%j.log
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=USR1@120
set -euo pipefail
# Slurm runs a copy of this file, and only Slurm knows where the original and its neighbours are.
original=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=//p')
# shellcheck source=jobs/common.sh
source "$(dirname "${original%%.sbatch*}")/common.sh"

# A requeued job keeps its id, and so finds its folder again.
own_checkpoint=
named=$(option_value --checkpoint "$@")$(setting "" checkpoint "$@")$(setting cluster checkpoint "$@")
if [[ -z $named ]]; then
  own_checkpoint=shardscan-checkpoint-$SLURM_JOB_ID
  set -- "$@" --checkpoint "$own_checkpoint"
fi

status=0
run_slurm_step cluster "$@" || status=$?
if ((status == 75)); then
  scontrol requeue "$SLURM_JOB_ID"
elif ((status == 0)) && [[ -n $own_checkpoint ]]; then
  rm -r "$own_checkpoint"
fi
exit "$status"
