#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests.
#   tests/run.sh              the unit, command-line and Python tests
#   tests/run.sh --all        also Slurm, several hosts, packaging and a browser (needs root)
#   tests/run.sh --sanitize   the unit and command-line tests under ASan and UBSan
#   tests/run.sh --threads    the unit tests on one rank under ThreadSanitizer
# Further arguments go to ctest, such as -R unit.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/../jobs/setup.sh"

packages=(libgtest-dev python3-pytest python3-h5py python3-igraph python3-pandas python3-scipy
  python3-sklearn python3-networkx python3-mpi4py python3-dev pybind11-dev zstd)
folder=build
target=all
# These leave the compiler's flags alone, so what the demo has compiled is used again.
options=(-DSHARDSCAN_TESTS=ON -DSHARDSCAN_PYTHON_MODULE=ON -DPython_EXECUTABLE=/usr/bin/python3)
selection=(--label-exclude site)
as_root=()
case ${1:-} in
  --all)
    packages+=(slurmctld slurmd slurm-client munge iproute2 chromium fonts-dejavu-core git ccache
      dpkg-dev file man-db libbenchmark-dev time qemu-user python3-pip python3-setuptools python3-wheel)
    # The installation test builds a clone, which the cache makes quick.
    export CCACHE_BASEDIR=$root
    options+=(-DSHARDSCAN_WERROR=ON -DSHARDSCAN_BENCHMARKS=ON -DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
    selection=()
    ((EUID == 0)) || as_root=(sudo --preserve-env "HOME=$HOME")
    shift
    ;;
  --sanitize)
    folder=build-sanitize
    options+=("-DSHARDSCAN_SANITIZE=address,undefined" -DCMAKE_BUILD_TYPE=Debug -DCMAKE_CXX_FLAGS_DEBUG=-g1
      -DSHARDSCAN_PYTHON_MODULE=OFF)
    shift
    ;;
  --threads)
    # The sanitizer understands only LLVM's OpenMP, through its Archer library.
    packages+=(clang libclang-rt-dev libomp-dev)
    folder=build-threads
    target=unit_tests
    options+=(-DSHARDSCAN_SANITIZE=thread -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++
      -DCMAKE_BUILD_TYPE=Debug "-DCMAKE_CXX_FLAGS_DEBUG=-g1 -O1" -DSHARDSCAN_PYTHON_MODULE=OFF)
    selection=(-R unit-1)
    export TSAN_OPTIONS=ignore_noninstrumented_modules=1
    shift
    ;;
esac

install_packages "${packages[@]}"
build "$folder" "$target" "${options[@]}"
"${as_root[@]}" ctest --test-dir "$root/$folder" --output-on-failure --no-tests=error --parallel 2 \
  "${selection[@]}" "$@"
