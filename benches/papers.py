#!/usr/bin/env python3
"""Run a published system and its baselines, and print our results beside the printed ones.

Each run has one thread and its config's own budget, so the figures do not depend on the machine
or on `--jobs`. FOLDER holds `fjsp/kacem`, `fjsp/brandimarte` and `hfs/carlier-neron`, with
`bounds.csv` (file, lower, upper) and `fronts.csv` (file, makespan, max_workload, total_workload).

    cargo build --release && benches/papers.py pso-aco --benchmarks FOLDER
"""

import argparse
import os
import sys
from pathlib import Path

from runs import TARGET, FailedRunError
from systems import cmpso_em, dpso_aiw, mpso, pso_aco, vnpso
from trials import Lab

SYSTEMS = {
    "mpso": mpso.report,
    "vnpso": vnpso.report,
    "cmpso-em": cmpso_em.report,
    "pso-aco": pso_aco.report,
    "dpso-aiw": dpso_aiw.report,
}


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be 1 or more")
    return int(text)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("system", choices=SYSTEMS)
    add("--benchmarks", type=Path, required=True, metavar="FOLDER")
    add("--binary", type=Path, default=TARGET / "release/swarmshop", help="(%(default)s)")
    add("--seeds", type=positive, default=10, help="runs with seeds 1 to this (%(default)s)")
    add("--jobs", type=positive, default=os.cpu_count() or 1, help="runs at once (%(default)s)")
    add("--only", default="", metavar="TEXT", help="only the shops whose name contains it")
    args = parser.parse_args()
    lab = Lab(args.binary.resolve(), args.benchmarks, args.seeds, args.jobs, args.only)
    print(SYSTEMS[args.system](lab))


if __name__ == "__main__":
    try:
        main()
    except (FailedRunError, OSError) as failure:
        sys.exit(str(failure))
