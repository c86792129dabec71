#!/usr/bin/env bash
# Builds this checkout, with Parquet and the Python package, against conda-forge's compilers and
# libraries. It needs micromamba, mamba or conda, and no root.
#   jobs/build-with-conda.sh [PACKAGE...]     further packages for the environment
# The environment is build-conda/env, and the executable is build-conda/shardscan.
# SHARDSCAN_CONDA_BUILD names another folder of the checkout to build in.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/setup.sh"

conda=$(type -P micromamba mamba conda | head -n 1) || true
if [[ -z $conda ]]; then
  echo "This needs micromamba, mamba or conda on PATH." >&2
  exit 1
fi
prefix=$root/build-conda/env
action=create
[[ ! -d $prefix/conda-meta ]] || action=install
"$conda" "$action" --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge \
  --file "$root/cluster-configs/conda/packages.txt" "$@"

export PATH=$prefix/bin:$PATH CC=$prefix/bin/gcc CXX=$prefix/bin/g++
folder=${SHARDSCAN_CONDA_BUILD:-build-conda}
build "$folder" all -DCMAKE_PREFIX_PATH="$prefix" -DMPI_HOME="$prefix" -DSHARDSCAN_ARROW=ON \
  -DSHARDSCAN_PYTHON_MODULE=ON -DPython_EXECUTABLE="$prefix/bin/python"
echo "To use it: export PATH=$root/$folder:$prefix/bin:\$PATH PYTHONPATH=$root/$folder/python" >&2
