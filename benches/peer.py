#!/usr/bin/env python3
"""Run `default` and OR-Tools CP-SAT by turns on each kind of the extended public shops.

PyJobShop has no batch machines, so those shops are left out. CP-SAT has the better of one run for
each count of workers. The exit status is 1 if it is better on the mean of some kind of shop.

    cargo build --release && pip install -r benches/requirements.txt
    benches/peer.py ../shared --every 4
"""

import argparse
import math
import sys
from itertools import groupby
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from binary import RELEASE
from cpsat import checked_answer
from whole_shop import Bench, report, rows

FOLDERS = ["tardiness", "workers", "operators", "blocking", "just-in-time"]


def gaps(args: argparse.Namespace, bench: Bench, case: dict[str, str]) -> list[float]:
    """Ours and CP-SAT's, to the best known value."""
    shop, objective = bench.shared / "extended" / case["file"], case["objective"]
    ours = bench.solve(shop, "--objective", objective, "--time", bench.time).value
    answers = [
        checked_answer(bench.binary, shop, objective, args.seconds, workers, args.seed).objective
        for workers in args.workers
    ]
    theirs = min((it for it in answers if it is not None), default=None)
    print(f"{case['file']}: {ours}, CP-SAT {theirs}", file=sys.stderr, flush=True)
    return [math.inf if it is None else it / float(case["upper"]) - 1 for it in (ours, theirs)]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("shared", type=Path, help="the folder with extended and tools")
    add("--binary", type=Path, default=RELEASE)
    add("--folders", nargs="+", choices=FOLDERS, default=FOLDERS)
    add("--every", type=int, default=1, metavar="N", help="takes the middle one of each N shops")
    add("--time", default="10s", help="of `default`, on two threads (%(default)s)")
    add("--seconds", type=float, default=60, help="of CP-SAT (%(default)s)")
    add("--workers", type=int, nargs="+", default=[2, 8], help="of CP-SAT (%(default)s)")
    add("--seed", type=int, default=1)
    return parser.parse_args()


def main() -> None:
    args, met = parse_arguments(), []
    print(f"| Folder | Shops | `default`, {args.time} | CP-SAT, {args.seconds:g} s | Ahead |")
    print("|---|--:|--:|--:|---|")
    with TemporaryDirectory() as work:
        paths = args.binary.resolve(), args.shared.resolve(), Path(work)
        bench = Bench(*paths, args.seed, 2, args.time, args.folders)
        cases = rows(bench.shared / "extended/bounds.csv")
        for folder, group in groupby(cases, key=lambda case: case["file"].split("/")[0]):
            if folder in args.folders:
                found = [gaps(args, bench, it) for it in list(group)[args.every // 2 :: args.every]]
                ours, theirs = map(mean, zip(*found, strict=True))
                cells = folder, len(found), f"{ours:.2%}", f"{theirs:.2%}"
                met.append(report(*cells, is_met=ours <= theirs))
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
