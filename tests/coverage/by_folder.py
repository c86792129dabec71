"""Prints gcovr's JSON summary by folder, and fails if too few lines were run."""
import json
import sys
from collections import Counter
from pathlib import Path

LEAST_IN_ALL, LEAST_IN_A_FOLDER = 90, 85

lines: Counter[str] = Counter()
covered: Counter[str] = Counter()
for file in json.loads(Path(sys.argv[1]).read_text())["files"]:
    for folder in (str(Path(file["filename"]).parent), "all"):
        lines[folder] += file["line_total"]
        covered[folder] += file["line_covered"]

too_low = []
for folder in sorted(+lines):
    share = 100 * covered[folder] / lines[folder]
    print(f"{folder:32}{covered[folder]:6} of {lines[folder]:5} lines {share:6.1f}%")
    if share < (LEAST_IN_ALL if folder == "all" else LEAST_IN_A_FOLDER):
        too_low.append(folder)
if too_low:
    sys.exit(f"Too few lines are run in: {', '.join(too_low)}")
