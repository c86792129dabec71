"""How often ordinary tables are read rightly, refused or misread, beside earlier releases.

The tables are those of tests/ordinary_tables.py. One is lost if an earlier release read it rightly
and this build does not.
"""
import argparse
import subprocess
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from harness import BUILD, heading, row

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))
from ordinary_tables import outcome_of  # noqa: E402


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shardscan", type=Path, default=BUILD / "shardscan")
    parser.add_argument("--earlier", type=Path, nargs="*", default=[])
    parser.add_argument("--tables", type=int, default=10_000)
    options = parser.parse_args()
    outcomes: list[list[str]] = []
    heading("build", "right", "refused", "wrong")
    with ProcessPoolExecutor() as pool:
        for build in [*options.earlier, options.shardscan]:
            outcomes.append(list(pool.map(partial(outcome_of, str(build)), range(options.tables),
                                          chunksize=50)))
            counts = Counter(outcomes[-1])
            version = subprocess.check_output([build, "--version"], text=True).strip()
            row(version, *(str(counts[kind]) for kind in ("right", "refused", "wrong")))
    for seed, (*earlier, own) in enumerate(zip(*outcomes)):
        if own != "right":
            print(f"seed {seed}: {own}" + (", and lost" if "right" in earlier else ""))


if __name__ == "__main__":
    main()
