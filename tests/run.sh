#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests.
#   tests/run.sh              the unit, command-line and Python tests
#   tests/run.sh --all        also Slurm, several hosts, packaging and a browser (needs root)
#   tests/run.sh --sanitize   the unit and command-line tests under ASan and UBSan
#   tests/run.sh --threads    the threaded unit tests on one rank under ThreadSanitizer
#   tests/run.sh --coverage   the first set and the Parquet tests, and the share of lines that they run
# Further arguments go to ctest, such as -R unit. CMakePresets.json has each build's options.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/../jobs/setup.sh"

packages=(libgtest-dev python3-pytest python3-h5py python3-igraph python3-pandas python3-scipy
  python3-sklearn python3-networkx python3-mpi4py python3-dev pybind11-dev zstd)
preset=tests
folder=build
target=all
selection=(--label-exclude site)
as_root=()
case ${1:-} in
  --all | --sanitize | --threads | --coverage)
    preset=${1#--}
    [[ $preset == all ]] || folder=build-$preset
    shift
    ;;
esac
case $preset in
  all)
    packages+=(slurmctld slurmd slurm-client munge iproute2 chromium fonts-dejavu-core git ccache
      dpkg-dev file man-db libbenchmark-dev time qemu-user python3-pip python3-setuptools python3-wheel
      doxygen)
    # The installation test builds a clone, which the cache makes quick.
    export CCACHE_BASEDIR=$root
    selection=()
    ((EUID == 0)) || as_root=(sudo --preserve-env "HOME=$HOME")
    ;;
  threads)
    packages+=(clang libclang-rt-dev libomp-dev)
    target=unit_tests
    selection=(-R unit-1)
    # The suites left out have no threads, and the two slow tests are about several ranks.
    export GTEST_FILTER=${GTEST_FILTER:--Sketches.*:Kernels.*:HashSums.*:Sniff.*:*TwoRanksClusters:*LongerThanTheBuffer}
    export TSAN_OPTIONS=ignore_noninstrumented_modules=1
    ;;
  coverage)
    packages+=(gcovr iproute2)
    # The figure must not depend on data from outside, and the tests of memory are too slow here.
    selection+=(--exclude-regex 'public_graphs|cli-memory')
    [[ ! -d $root/$folder ]] || find "$root/$folder" -name '*.gcda' -delete
    ;;
esac

install_packages "${packages[@]}"
build "$folder" "$target" --preset "$preset"
"${as_root[@]}" ctest --test-dir "$root/$folder" --output-on-failure --no-tests=error --parallel 2 \
  "${selection[@]}" "$@"
[[ $preset != coverage ]] || "$root/tests/coverage/report.sh"
