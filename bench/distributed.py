#!/usr/bin/python3
"""Our index beside the local clustering coefficient (lcc) of libgrape-lite, on two real ranks.

Both intersect the lists of every edge's ends across MPI ranks, from a graph folder's edges.txt to
a written file. The peer also gets a list of the vertices, which it needs, and runs in its plain and
its optimised form. The sides take turns, and the median of the whole job's time counts.
"""
import re
import subprocess
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from harness import Run, Shardscan, arguments, heading, means, medians, megabytes, row, run

RANKS = 2
FORMS: list[list[str]] = [[], ["--opt"]]
LIST_VERTICES = "{ for (i = 1; i < 3; ++i) if (!seen[$i]++) print $i }"


def lcc(peer: Path, edges: Path, scratch: Path, *flags: str) -> Run:
    """Its timers, which it prints to stderr, leave out MPI's start as ours do."""
    result = run(["sh", "-c", 'exec "$@" 2>&1', "sh", peer, "--application", "lcc",
                  "--efile", edges, "--vfile", scratch / "vertices", "--out_prefix",
                  scratch / "out", "--app_concurrency", 1, *flags], ["mpirun", "-n", RANKS])
    steps = {name: float(seconds)
             for name, seconds in re.findall(r"- ([a-z ]+): ([0-9.e-]+) sec", result.stdout)}
    result.stats = {"seconds": {"total": sum(steps.values()), "index": steps["run algorithm"]}}
    return result


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("peer", type=Path, help="libgrape-lite's run_app executable")
    parser.add_argument("graphs", type=Path, nargs="+")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    shardscan = Shardscan(options.shardscan)
    heading("graph", *(f"{side}: whole s / intersecting s / MB" for side in
                       ("shardscan", "lcc", "lcc --opt")),
            "the quicker lcc over ours, whole", "intersecting")
    ratios = []
    for folder in options.graphs:
        edges = folder / "edges.txt"
        with TemporaryDirectory() as name:
            scratch = Path(name)
            with open(scratch / "vertices", "w") as out:
                subprocess.run(["awk", LIST_VERTICES, edges], stdout=out, check=True)
            ours, *theirs = runs = medians(
                "total", options.repeats,
                partial(shardscan, "index", edges, "-o", scratch / "index.h5", ranks=RANKS),
                *(partial(lcc, options.peer, edges, scratch, *flags) for flags in FORMS))
        ratios.append([min(peer.seconds_in(stage) for peer in theirs) / ours.seconds_in(stage)
                       for stage in ("total", "index")])
        row(folder.name, *(f"{own.seconds_in('total'):.1f} / {own.seconds_in('index'):.1f} / "
                           f"{megabytes(sum(own.peak_bytes))}" for own in runs),
            *(f"{ratio:.1f}" for ratio in ratios[-1]))
    row("geometric mean", "", "", "", *means(ratios))


if __name__ == "__main__":
    main()
