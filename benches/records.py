#!/usr/bin/env python3
"""Find the schedules of records.csv again, and pass each through the independent checker.

Each has a seed and a count of evaluations, so the clock does not bear on it. The exit status is 1
if one is invalid, has another value, or is no longer below the best known value.

    cargo build --release && benches/records.py ../shared
"""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from binary import RELEASE
from whole_shop import Bench, report, rows

THREADS = 2
ROUNDING = 1e-6


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("shared", type=Path, help="the folder with benchmarks, extended and tools")
    parser.add_argument("--binary", type=Path, default=RELEASE)
    args, met = parser.parse_args(), []
    bounds = {
        f"{folder}/{row['file']}": row
        for folder in ("benchmarks", "extended")
        for row in rows(args.shared / folder / "bounds.csv")
    }
    print("| Shop | Best known | Found | Seconds | Met |\n|---|--:|--:|--:|---|")
    with TemporaryDirectory() as work:
        paths = args.binary.resolve(), args.shared.resolve(), Path(work)
        for record in rows(Path(__file__).with_suffix(".csv")):
            bench, known = (
                Bench(*paths, int(record["seed"]), THREADS, "", []),
                bounds[record["file"]],
            )
            shop, value = bench.shared / record["file"], float(record["value"])
            flags = ["--objective", known.get("objective", "makespan")]
            limits = ["--evaluations", record["evaluations"], "--target", str(value + ROUNDING)]
            run = bench.solve(shop, *flags, *limits)
            is_found = run.value is not None and abs(run.value - value) < ROUNDING
            is_met = is_found and value < float(known["upper"])
            cells = shop.stem, known["upper"], run.value, f"{run.seconds:.1f}"
            met.append(report(*cells, is_met=is_met))
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
