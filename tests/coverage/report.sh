#!/usr/bin/env bash
# The end of tests/run.sh --coverage: adds the Parquet tests, and reports on the lines of src.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
cd "$root"
out=build-coverage
gcovr=(/usr/bin/gcovr --root .)
"${gcovr[@]}" --filter src/ --json "$out/debian.json" "$out/src"

# Only conda-forge has Arrow, so the code that needs it is counted in a build against that.
conda=$out/conda
SHARDSCAN_CONDA_BUILD=$conda CXXFLAGS="--coverage -fprofile-update=atomic -fprofile-abs-path" tests/with-conda.sh
# Debian's gcovr does not know how the newer gcov words its branches, which are not counted anyway.
"${gcovr[@]}" --filter 'src/.*(columnar|parquet|python/tables)' --gcov-executable "$root/build-conda/env/bin/gcov" \
  --gcov-ignore-parse-errors --json "$out/conda.json" "$conda/src" 2>"$out/conda.log"

mkdir -p "$out/html"
"${gcovr[@]}" --add-tracefile "$out/debian.json" --add-tracefile "$out/conda.json" \
  --json-summary "$out/summary.json" --html-details "$out/html/index.html"
echo "The lines are marked in $out/html."
/usr/bin/python3 tests/coverage/by_folder.py "$out/summary.json"
