#!/usr/bin/python3
"""From a NumPy array to labels, beside the command line's whole run from the same graph as text.

Each graph is a folder with edges.txt. Both use two threads, they take turns, and the median counts.
The package must be importable, and each run is in a fresh interpreter.
"""
import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from harness import Shardscan, arguments, heading, row, run

TIMED = """import sys, time, numpy, shardscan
edges = numpy.load(sys.argv[1])
start = time.perf_counter()
labels = shardscan.cluster(edges, epsilon=0.5, mu=5, threads=2).cluster
print(time.perf_counter() - start)"""


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("graphs", type=Path, nargs="+")
    options = parser.parse_args()
    shardscan = Shardscan(options.shardscan)
    heading("graph", "command line s", "Python s", "ratio")
    for folder in options.graphs:
        with tempfile.TemporaryDirectory() as scratch:
            text, array = folder / "edges.txt", Path(scratch, "edges.npy")
            np.save(array, np.ascontiguousarray(pd.read_csv(text, sep=r"\s+", header=None)))
            pairs = [(shardscan("cluster", text, "-m", 5, "-o", Path(scratch, "out.tsv"),
                                threads=2).seconds,
                      float(run([sys.executable, "-c", TIMED, array]).stdout)) for _ in range(5)]
        command = statistics.median(pair[0] for pair in pairs)
        python = statistics.median(pair[1] for pair in pairs)
        row(folder.name, f"{command:.2f}", f"{python:.2f}", f"{python / command:.2f}")


if __name__ == "__main__":
    main()
