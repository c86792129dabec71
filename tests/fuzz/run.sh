#!/usr/bin/env bash
# Builds the libFuzzer program under ASan and UBSan, and runs it for a while on each format.
#   tests/fuzz/run.sh [SECONDS_EACH] [FORMAT...]
# It needs clang and its runtime (Debian: clang libclang-rt-dev libomp-dev), and the packages of
# tests/run.sh for its seeds. Findings land in build-fuzz/. FUZZ_JOBS formats run at once, by
# default one on each core.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
seconds=${1:-60}
formats=("${@:2}")
((${#formats[@]} > 0)) || formats=(auto edgelist blast metis mtx gml graphml gexf pajek jsonl node-link adjlist
  sif lgl matrix neighbours group-lists dimacs graphalytics adjacencygraph npy npz u32 u64 webgraph)
out=$root/build-fuzz
flags=(-std=c++20 -O1 -g1 -fopenmp "-fsanitize=address,undefined" -fno-sanitize-recover=all -DSHARDSCAN_HAS_ISAL
  '-DSHARDSCAN_LIBDIR_FROM_BINDIR="."' -I"$root/src" -I"$root/include")
mkdir -p "$out/objects"
# Each input is written to a file, which is slow on a disk.
[[ ! -w /dev/shm ]] || export TMPDIR=/dev/shm

# The parsers need no MPI, and nor does what they are linked with.
{
  grep -L 'comm/\|graph/graph.hpp\|read/run/\(bodies\|work_share\|graph\|labels\|lookalike_names\|planning\).hpp' -r --include='*.cpp' "$root/src/read"
  printf '%s\n' "$root"/src/base/{array,block_pool,cancellation,compression,contention,escaping,file,message,narrow_reals,reporter,team,text}.cpp \
    "$root"/src/columnar/*.cpp "$root"/src/graph/rows.cpp "$root/tests/fuzz/parser_fuzzer.cpp"
} | while read -r source; do
  printf '%s\0-o\0%s\0' "$source" "$out/objects/$(tr / _ <<<"${source#"$root"/}").o"
done | xargs -0 -n 3 -P "$(nproc)" ${CMAKE_CXX_COMPILER_LAUNCHER:+"$CMAKE_CXX_COMPILER_LAUNCHER"} \
  clang++ "${flags[@]}" -fsanitize=fuzzer-no-link -c
clang++ "${flags[@]}" -fsanitize=fuzzer "$out"/objects/*.o -lfmt -lhwy -lmuparser -lexpat -larchive -lisal -lz -lbz2 -llzma -lzstd \
  -o "$out/fuzzer"

PYTHONPATH=$root/tests /usr/bin/python3 -B "$root/tests/fuzz/write_seeds.py" "$out/corpus"
fuzz() {
  mkdir -p "$out/corpus/$1"
  if SHARDSCAN_FUZZ_FORMAT=$1 "$out/fuzzer" -max_total_time="$seconds" -max_len=4096 -timeout=20 -print_funcs=0 \
    -malloc_limit_mb=4096 -artifact_prefix="$out/$1-" "$out/corpus/$1" >"$out/$1.log" 2>&1; then
    echo "$1: $(tail -n 1 "$out/$1.log")"
  else
    echo "$1: FAILED, see $out/$1.log"
    return 1
  fi
}
export -f fuzz
export out seconds
printf '%s\n' "${formats[@]}" | xargs -P "${FUZZ_JOBS:-$(nproc)}" -I FORMAT bash -c 'fuzz FORMAT'
