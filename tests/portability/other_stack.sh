#!/usr/bin/env bash
# Builds with Clang against MPICH and the newest fmt, Highway, CLI11, Boost and HDF5 of conda-forge,
# and runs the unit tests and most command-line tests. It needs micromamba, clang and libomp-dev,
# and the packages of tests/run.sh.
#   tests/portability/other_stack.sh [FOLDER] [PACKAGE...]     such as fmt=11
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
folder=$(realpath -m "${1:-$root/build-other-stack}")
prefix=$folder/prefix
micromamba create --yes --quiet --prefix "$prefix" --channel conda-forge mpich libboost-mpi \
  libboost-devel 'hdf5=*=mpi_mpich*' fmt libhwy cli11 scotch "${@:2}"

export MPICH_CC=clang MPICH_CXX=clang++
cmake -S "$root" -B "$folder/build" -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++ \
  -DCMAKE_PREFIX_PATH="$prefix" -DMPI_HOME="$prefix" -DSHARDSCAN_TESTS=ON -DSHARDSCAN_WERROR=ON \
  -DCMAKE_EXE_LINKER_FLAGS="-L$prefix/lib -Wl,-rpath,$prefix/lib -Wl,--allow-shlib-undefined"
cmake --build "$folder/build" --target shardscan_cli unit_tests --parallel "$(nproc)"

# All traffic stays on this machine. Waiting MPICH ranks spin, so the unit tests get two.
mkdir -p "$folder/bin"
ln -sf "$prefix"/bin/{mpirun,hydra_pmi_proxy} "$folder/bin"
export PATH=$folder/bin:$PATH HYDRA_IFACE=lo FI_PROVIDER=sockets FI_SOCKETS_IFACE=lo UCX_TLS=self,sm
# MPICH's launcher aborts if it is given more on standard input than a pipe holds.
export PYTEST_ADDOPTS="-k 'not many_gzip_members'"
ctest --test-dir "$folder/build" --output-on-failure \
  -R 'unit-[12]|formats|stored_files|sweeps|exports|report'
