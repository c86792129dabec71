#!/usr/bin/env bash
# Builds against conda-forge's libraries, and runs the Parquet tests, the manual's page on Parquet
# and the Python tests with its newest NumPy, pandas, SciPy and scikit-learn.
# Arguments go to pytest.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
"$root/jobs/build-with-conda.sh" pytest pandas scipy scikit-learn networkx python-igraph h5py mpi4py \
  polars python-duckdb

folder=$root/${SHARDSCAN_CONDA_BUILD:-build-conda}
export PATH=$root/build-conda/env/bin:$PATH SHARDSCAN=$folder/shardscan PYTHONPATH=$folder/python \
  PYTHONDONTWRITEBYTECODE=1
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,sm \
  PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe PRTE_MCA_hwloc_default_binding_policy=none \
  OMPI_MCA_mpi_yield_when_idle=1
# Open MPI 5 cannot be told to listen on loopback alone, so it gets a network that has nothing else.
unshare --map-root-user --net sh -c 'ip link set lo up && exec "$@"' sh \
  python -m pytest -q -rsf --tb=short -p no:cacheprovider "$root/tests/columnar" "$root/tests/python" "$@"
