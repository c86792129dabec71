#!/usr/bin/env bash
# Scores many epsilons and mus.
#   sbatch [--nodes N --ntasks-per-node R --cpus-per-task T] sweep.sbatch INPUT... -o TABLE [OPTION...]
#SBATCH --job-name=shardscan-sweep
#SBATCH --output=%x-%j.log
set -euo pipefail
# Slurm runs a copy of this file, and only Slurm knows where the original and its neighbours are.
original=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=//p')
# shellcheck source=jobs/common.sh
source "$(dirname "${original%%.sbatch*}")/common.sh"
run_slurm_step sweep "$@"
