#!/usr/bin/env bash
# Builds a libFuzzer target for each parser, under ASan and UBSan, and runs each for a while.
#   tests/fuzz/run.sh [SECONDS_EACH] [FOLDER_OF_SEED_FILES...]
# It needs clang and its runtime (Debian: clang libclang-rt-dev). Findings land in build-fuzz/.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
seconds=${1:-60}
seeds=("$root/tests/fuzz/seeds" "${@:2}")
out=$root/build-fuzz
flags=(-std=c++20 -O1 -g1 "-fsanitize=address,undefined" -fno-sanitize-recover=all
  -I"$root/src" -I"$root/include")
mkdir -p "$out"

# One translation unit for each source, as the parsers need neither MPI nor threads.
printf '%s\n' "$root"/src/io/{formats,text}/*.cpp "$root"/src/{io/file,base/text,base/array,graph/rows}.cpp |
  (cd "$out" && xargs -d '\n' -P "$(nproc)" -n 1 clang++ "${flags[@]}" -fsanitize=fuzzer-no-link -c)

for format in auto edgelist metis mtx gml graphml pajek; do
  clang++ "${flags[@]}" -fsanitize=fuzzer -DSHARDSCAN_FUZZ_FORMAT="\"$format\"" \
    "$root/tests/fuzz/parser_fuzzer.cpp" "$out"/*.o -lfmt -lexpat -lz -lbz2 -llzma -lzstd -o "$out/$format"
  mkdir -p "$out/corpus-$format"
  "$out/$format" -max_total_time="$seconds" -max_len=2048 -timeout=10 -malloc_limit_mb=4096 \
    -artifact_prefix="$out/$format-" "$out/corpus-$format" "${seeds[@]}" 2>&1 | grep -v '^[#"]' | tail -n 25
done
