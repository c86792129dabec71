# shellcheck shell=bash
# Sourced by the launchers.

jobs_folder=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)

# $SHARDSCAN if set, else the executable of this checkout or installation, else the one on PATH.
find_shardscan() {
  local candidate
  for candidate in "${SHARDSCAN:-}" "$jobs_folder/../build/shardscan" \
    "$jobs_folder/../../../bin/shardscan" shardscan; do
    command -v "$candidate" && return
  done
  echo "shardscan was not found: build it, or set SHARDSCAN to its path" >&2
  return 1
}

# option_value FLAG ARGUMENT...: what the arguments give the flag, if anything.
option_value() {
  local flag=$1 value=
  while shift && (($# > 0)); do
    [[ $1 == "$flag" ]] && value=${2:-}
    [[ $1 == "$flag="* ]] && value=${1#*=}
  done
  echo "$value"
}

# launch_setting KEY DEFAULT ARGUMENT...: a value from [launch] in the arguments' --config file.
launch_setting() {
  local profile value=
  profile=$(option_value --config "${@:3}")
  if [[ -r $profile ]]; then
    value=$(sed -nE "/^\[launch\]/,/^\[/ s/^$1 *= *\"?([^\"#]*[^\"# ]).*/\1/p" "$profile")
  fi
  echo "${value:-$2}"
}

# Exports the profile's Open MPI parameters, but for those that are set already.
export_mca_settings() {
  local setting name
  for setting in $(launch_setting mca "" "$@"); do
    name=OMPI_MCA_${setting%%=*}
    export "$name=${!name:-${setting#*=}}"
  done
}

# Runs shardscan on the whole Slurm allocation, and returns its exit code.
run_slurm_step() {
  local executable step status
  executable=$(find_shardscan) || return
  export_mca_settings "$@"
  # Slurm 22.05 does not hand --cpus-per-task on to srun, and a site without CPU binding leaves
  # shardscan no other way to know its share.
  export OMP_NUM_THREADS=${SLURM_CPUS_PER_TASK:-1}
  srun --mpi="$(launch_setting slurm_mpi pmix "$@")" --cpus-per-task="$OMP_NUM_THREADS" \
    "$executable" "$@" &
  step=$!
  # A signal sent to the batch shell alone is passed on. It also cuts `wait` short.
  trap 'kill -USR1 "$step"' USR1
  while true; do
    wait "$step" && status=0 || status=$?
    kill -0 "$step" 2>/dev/null || return "$status"
  done
}
