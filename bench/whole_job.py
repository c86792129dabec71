#!/usr/bin/python3
"""The whole job on two threads, beside an earlier release. Each graph is a folder with edges.txt.

The sides take turns, and the median of seconds.total counts. Clustering is at ε = 0.4.

numbers:  cluster from the edge list as it is
urls:     the same with URLs for names
weights:  the same with a weight on each row, which --min-weight makes it read
convert:  convert from the edge list
stored:   cluster from the stored graph
parts:    the first rows as 100,000 files in a folder and in a zip, beside one file of them
parquet:  reading Parquet beside CSV; it needs a build with Arrow
update:   a stored graph and every hundredth row, beside all the rows as text
"""
import argparse
import os
import subprocess
import time
import zipfile
from functools import partial
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from harness import (MU, Run, Shardscan, Word, add_earlier, arguments, heading, means, medians,
                     megabytes, row, sizing_rule)

QUERY = ("-e", "0.4", "-m", MU)
REWRITES = {
    "urls": '{ print "https://www.example.org/wiki/" $1 ".html", '
            '"https://www.example.org/wiki/" $2 ".html" }',
    "weights": '{ print $1, $2, "0." 100 + ($1 + $2) % 900 }',
}
PARTS, ROWS_A_PART = 100_000, 100


def command(table: str, build: Shardscan, folder: Path, scratch: Path) -> list[Word]:
    edges = folder / "edges.txt"
    if table == "convert":
        return ["convert", edges, "-o", scratch / "graph.h5"]
    if table in REWRITES:
        if not (scratch / edges.name).exists():
            with open(scratch / edges.name, "w") as out:
                subprocess.run(["awk", REWRITES[table], edges], stdout=out, check=True)
                os.fsync(out.fileno())
        edges = scratch / edges.name
    return ["cluster", build.stored(folder) if table == "stored" else edges, *QUERY, "-o",
            scratch / "table.tsv", *(["--min-weight", "0.05"] if table == "weights" else [])]


def memory_bound(table: str, result: Run) -> str:
    return "" if table in REWRITES else " / " + megabytes(sizing_rule(result, table == "stored"))


def beside_earlier(options: argparse.Namespace) -> None:
    builds = (Shardscan(options.shardscan), options.earlier)
    heading(options.table, "s", "earlier s", "ratio", "peak MB / bound", "earlier peak MB")
    ratios = []
    for folder in options.graphs:
        with TemporaryDirectory() as scratch:
            ours, earlier = medians("total", options.repeats, *(
                partial(build, *command(options.table, build, folder, Path(scratch)), threads=2)
                for build in builds))
        if any(ours.stats.get(key) != earlier.stats.get(key) for key in ("edges", "clusters")):
            raise SystemExit(f"the builds disagree on {folder}")
        ratios.append([earlier.seconds_in("total") / ours.seconds_in("total")])
        row(folder.name, *(f"{result.seconds_in('total'):.2f}" for result in (ours, earlier)),
            f"{ratios[-1][0]:.2f}",
            megabytes(ours.peak_bytes[0]) + memory_bound(options.table, ours),
            megabytes(earlier.peak_bytes[0]))
    row("geometric mean", "", "", *means(ratios, 2), "", "")


def write_parts(edges: Path, scratch: Path) -> None:
    (scratch / "parts").mkdir()
    with open(edges) as rows, open(scratch / "one.txt", "w") as one, \
            zipfile.ZipFile(scratch / "parts.zip", "w") as archive:
        for part in range(PARTS):
            text, name = "".join(islice(rows, ROWS_A_PART)), f"part-{part:06}.txt"
            one.write(text)
            (scratch / "parts" / name).write_text(text)
            archive.writestr(name, text)
    os.sync()


def seconds_to_open(folder: Path) -> float:
    start = time.perf_counter()
    for entry in os.scandir(folder):
        os.close(os.open(entry, os.O_RDONLY))
    return time.perf_counter() - start


def parts(options: argparse.Namespace) -> None:
    shardscan = Shardscan(options.shardscan)
    forms = ("one.txt", "parts", "parts.zip")
    heading("graph", *(f"{form}: s, peak MB" for form in forms), "opening the files, s")
    for folder in options.graphs:
        with TemporaryDirectory() as scratch:
            write_parts(folder / "edges.txt", Path(scratch))
            runs = medians("total", options.repeats, *(
                partial(shardscan, "cluster", Path(scratch, form), *QUERY, "-o",
                        Path(scratch, "table.tsv"), threads=2) for form in forms))
            if len({result.stats["edges"] for result in runs}) != 1:
                raise SystemExit("the forms give different graphs")
            row(folder.name, *(f"{result.seconds_in('total'):.2f}, "
                               f"{megabytes(result.peak_bytes[0])}" for result in runs),
                f"{seconds_to_open(Path(scratch, 'parts')):.2f}")


def parquet(options: argparse.Namespace) -> None:
    shardscan = Shardscan(options.shardscan)
    heading("graph", "CSV s", "Parquet s", "ratio", "peak MB, likewise")
    for folder in options.graphs:
        with TemporaryDirectory() as scratch:
            forms = [Path(scratch, name) for name in ("edges.csv", "edges.parquet")]
            for form in forms:
                shardscan("convert", folder / "edges.txt", "-o", form, threads=2)
            runs = medians("read", options.repeats,
                           *(partial(shardscan, "info", form, threads=2) for form in forms))
        # seconds.read also builds the lists, which is the same work for both.
        text, typed = (next(stage["work"]["most"] for stage in result.stats["stages"]
                            if stage["name"] == "read") for result in runs)
        row(folder.name, f"{text:.2f}", f"{typed:.2f}", f"{text / typed:.2f}",
            " / ".join(megabytes(result.peak_bytes[0]) for result in runs))


def update(options: argparse.Namespace) -> None:
    shardscan = Shardscan(options.shardscan)
    heading("graph", "from text, s", "stored and 1% more, s", "ratio")
    for folder in options.graphs:
        with TemporaryDirectory() as scratch:
            edges = folder / "edges.txt"
            old, new, stored = (Path(scratch, name) for name in ("old.txt", "new.txt", "old.h5"))
            subprocess.run(["awk", f'{{ print > (NR % 100 ? "{old}" : "{new}") }}', edges],
                           check=True)
            shardscan("convert", old, "-o", stored, threads=2)
            text, updated = medians("total", options.repeats, *(
                partial(shardscan, "cluster", *inputs, *QUERY, "-o", Path(scratch, "table.tsv"),
                        threads=2) for inputs in ([edges], [stored, new])))
        if any(text.stats[key] != updated.stats[key] for key in ("edges", "clusters")):
            raise SystemExit(f"the routes disagree on {folder}")
        row(folder.name, *(f"{result.seconds_in('total'):.2f}" for result in (text, updated)),
            f"{updated.seconds_in('total') / text.seconds_in('total'):.2f}")


def main() -> None:
    own_tables = {table.__name__: table for table in (parts, parquet, update)}
    parser = arguments(__doc__)
    parser.add_argument("table", choices=("numbers", *REWRITES, "convert", "stored", *own_tables))
    parser.add_argument("graphs", type=Path, nargs="+")
    add_earlier(parser)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    if options.table in own_tables:
        own_tables[options.table](options)
    elif options.earlier:
        beside_earlier(options)
    else:
        parser.error(f"{options.table} needs --earlier")


if __name__ == "__main__":
    main()
