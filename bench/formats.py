#!/usr/bin/python3
"""Reading one graph in several forms. Each graph is a folder with edges.txt, a plain numeric list.

forms:       seconds.read of `info` for the list, arrays, raw pairs and compressed copies
compressed:  the time to take in a .gz beside `gzip -dc`, and the peaks of four ranks
webgraph:    a published WebGraph file beside the same arcs as a plain list
"""
import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from harness import Run, Shardscan, arguments, heading, megabytes, row, run

REPEATS = 3
LAYOUTS = ((1, 1), (1, 2), (2, 1))


def quickest(shardscan: Shardscan, *words: str | Path, ranks: int, threads: int) -> Run:
    return min((shardscan("info", *words, ranks=ranks, threads=threads) for _ in range(REPEATS)),
               key=lambda result: result.seconds_in("read"))


def times(shardscan: Shardscan, *words: str | Path) -> list[str]:
    runs = [quickest(shardscan, *words, ranks=ranks, threads=threads) for ranks, threads in LAYOUTS]
    return [f"{result.seconds_in('read'):.3f}" for result in runs]


def packed(tool: str, source: Path, target: Path) -> Path:
    with open(target, "wb") as out:
        subprocess.run([tool, "-c", source], stdout=out, check=True)
    return target


def forms(shardscan: Shardscan, folder: Path, scratch: Path, earlier: Path | None) -> None:
    text = folder / "edges.txt"
    pairs = pd.read_csv(text, sep=r"\s+", header=None).to_numpy()
    np.save(scratch / "edges.npy", pairs)
    pairs.astype("<u4").tofile(scratch / "edges.u32")
    heading(f"{folder.name}: seconds to read", "1×1", "1×2", "2×1")
    if earlier:
        row("plain list, earlier build", *times(Shardscan(earlier), text))
    row("plain list", *times(shardscan, text))
    row(".npy", *times(shardscan, scratch / "edges.npy"))
    row("raw u32", *times(shardscan, scratch / "edges.u32", "--format", "u32"))
    row(".gz, one member", *times(shardscan, packed("gzip", text, scratch / "one.gz")))
    for ending in ("gz", "zst"):
        shardscan("convert", text, "-o", scratch / f"frames.{ending}", threads=2)
        row(f".{ending} that convert wrote", *times(shardscan, scratch / f"frames.{ending}"))


def compressed(shardscan: Shardscan, folder: Path, scratch: Path) -> None:
    path = packed("gzip", folder / "edges.txt", scratch / "one.gz")
    peer = min(run(["sh", "-c", f'gzip -dc "$0" > {os.devnull}', path]).seconds
               for _ in range(REPEATS))
    heading("graph", "gzip -dc s", "read s, 1×2", "ratio", "read s, 2×1", "ratio",
            "peak MB of four ranks: .gz", "plain")
    cells = []
    for ranks, threads in LAYOUTS[1:]:
        seconds = quickest(shardscan, path, ranks=ranks, threads=threads).seconds_in("read")
        cells += [f"{seconds:.2f}", f"{seconds / peer:.2f}"]
    for source in (path, folder / "edges.txt"):
        cells.append(" ".join(map(megabytes, shardscan("info", source, ranks=4).peak_bytes)))
    row(folder.name, f"{peer:.2f}", *cells)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("table", choices=("forms", "compressed", "webgraph"))
    parser.add_argument("inputs", type=Path, nargs="+", help="folders; or a .graph and its list")
    parser.add_argument("--earlier", type=Path, help="another build's executable, for forms")
    options = parser.parse_args()
    shardscan = Shardscan(options.shardscan)
    if options.table == "webgraph":
        heading("seconds to read", "1×1", "1×2", "2×1")
        for path in options.inputs:
            row(path.name, *times(shardscan, path))
        return
    for folder in options.inputs:
        with tempfile.TemporaryDirectory() as scratch:
            if options.table == "forms":
                forms(shardscan, folder, Path(scratch), options.earlier)
            else:
                compressed(shardscan, folder, Path(scratch))


if __name__ == "__main__":
    main()
