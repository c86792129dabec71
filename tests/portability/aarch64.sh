#!/usr/bin/env bash
# Cross-compiles the kernels and the sorts for aarch64, and checks them against the scalar ones under
# qemu-user, with and without SVE. It needs g++-aarch64-linux-gnu, qemu-user and the packages of
# tests/run.sh, and unpacks Debian's Highway for arm64 into its own folder.
#   tests/portability/aarch64.sh [FOLDER]
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
folder=$(realpath -m "${1:-$root/build-aarch64}")
mkdir -p "$folder"/{lists/partial,cache/archives/partial,include}
cd "$folder"

apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)"
  -o Dir::State::Lists="$folder/lists" -o Dir::Cache="$folder/cache" -o Dir::State::status=/dev/null)
"${apt[@]}" update
"${apt[@]}" download libhwy1 libhwy-dev
for package in libhwy*.deb; do dpkg-deb --extract "$package" arm64; done
ln -sfn /usr/include/fmt include/fmt

gtest=/usr/src/googletest/googletest
printf '%s\n' "$root"/src/{similarity/*,graph/adjacency}.cpp "$root"/tests/unit/{similarity/*,base/sort_test}.cpp \
  "$root"/src/base/{array,block_pool,cancellation,contention,message,parallel_sort,sort,sorting_network,team,text}.cpp \
  "$gtest"/src/gtest{-all,_main}.cc |
  xargs -d '\n' -n 1 -P "$(nproc)" aarch64-linux-gnu-g++ -std=c++20 -O1 -ffp-contract=off -fopenmp -Wno-psabi \
    -DFMT_HEADER_ONLY -I"$root/src" -I"$root/tests" -I"$root/include" -I"$gtest" -I"$gtest/include" -Iinclude \
    -Iarm64/usr/include -c
libraries=$folder/arm64/usr/lib/aarch64-linux-gnu
aarch64-linux-gnu-g++ -fopenmp ./*.o -L"$libraries" -Wl,-rpath,"$libraries" -lhwy -lhwy_contrib -o tests

for cpu in cortex-a72 max,sve128=on max,sve256=on max,sve512=on; do
  echo "== $cpu"
  timeout 900 qemu-aarch64 -L /usr/aarch64-linux-gnu -cpu "$cpu" ./tests --gtest_brief=1
done
