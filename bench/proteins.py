#!/usr/bin/python3
"""The whole job on a large table of hits, on 1×2.

The table is copies of a real one from DIAMOND, whose columns 13 and 14 are the sequences' lengths.
Each copy has a suffix of its own on both names. The jobs take turns, and the median run of each
counts. With --polars, the builds must have Arrow, and this interpreter Polars: the table is then
also read as Parquet, and Polars reads its two columns of names as categoricals.
"""
import sys
import tempfile
from functools import partial
from pathlib import Path

from harness import (Run, Shardscan, Word, add_earlier, arguments, heading, medians, megabytes,
                     row, run)

FILTER = ("evalue <= 1e-10 && pident >= 30 && (qend - qstart + 1) / $13 >= 0.8"
          " && (send - sstart + 1) / $14 >= 0.8")


def write_copies(hits: list[list[str]], copies: int, path: Path) -> None:
    with open(path, "w") as out:
        for copy in range(1, copies + 1):
            out.writelines(f"{query}_{copy}\t{subject}_{copy}\t{rest}"
                           for query, subject, rest in hits)


def read_with_polars(table: Path) -> Run:
    """Its time leaves out the import."""
    result = run([sys.executable, "-c", f"""
import time, polars
start = time.perf_counter()
rows = polars.read_csv('{table}', separator='\\t', has_header=False, columns=[0, 1],
                       schema_overrides=dict.fromkeys(['column_1', 'column_2'], polars.Categorical))
print(time.perf_counter() - start)"""])
    result.stats = {"seconds": dict.fromkeys(["total", "read"], float(result.stdout))}
    return result


def write_parquet(table: Path, path: Path) -> None:
    run([sys.executable, "-c", f"""
import polars
polars.scan_csv('{table}', separator='\\t', has_header=False, infer_schema_length=100_000,
                new_columns=['query', 'subject']).sink_parquet('{path}')"""])


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("hits", type=Path)
    add_earlier(parser)
    parser.add_argument("--copies", type=int, default=22)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--polars", action="store_true")
    options = parser.parse_args()
    with open(options.hits) as lines:
        hits = [line.split("\t", 2) for line in lines]
    scores = sorted(float(rest.split("\t")[9]) for _, _, rest in hits)
    with tempfile.TemporaryDirectory() as scratch:
        table = Path(scratch, "hits.tsv")
        write_copies(hits, options.copies, table)

        def cluster(build: Shardscan, *words: Word, path: Path = table) -> Run:
            return build("cluster", path, *words, "-o", Path(scratch, "families.tsv"), threads=2)

        blast = partial(cluster, Shardscan(options.shardscan), "--format", "blast")
        jobs = {"no filter": blast,
                "--epsilon stable": partial(blast, "-e", "stable"),
                "e-value, identity and both coverages": partial(blast, "--where", FILTER),
                "the best tenth of the bit scores":
                partial(blast, "--min-weight", scores[9 * len(scores) // 10])}
        if options.earlier:
            jobs["the earlier build"] = partial(cluster, options.earlier)
        if options.polars:
            write_parquet(table, parquet := table.with_suffix(".parquet"))
            typed = partial(cluster, path=parquet)
            jobs |= {"Polars, reading alone": partial(read_with_polars, table),
                     "Parquet": partial(typed, Shardscan(options.shardscan), "--columns=1,2")}
            if options.earlier:
                jobs["Parquet, the earlier build"] = partial(typed, options.earlier,
                                                             "--columns=1,2")
        heading("job", "edges", "seconds", "of that reading", "peak MB")
        for name, result in zip(jobs, medians("total", options.repeats, *jobs.values())):
            row(name, f"{result.stats.get('edges', 0):,}", f"{result.seconds_in('total'):.2f}",
                f"{result.seconds_in('read'):.2f}", megabytes(result.peak_bytes[0]))


if __name__ == "__main__":
    main()
