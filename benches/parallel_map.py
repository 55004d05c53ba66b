#!/usr/bin/env python3
"""Measure what more threads gain for a script's own operator under `parallel_map`.

The script is `climbers.rhai` of docs/scripting.md. Every run has the same seed and evaluations, so
all must give the same schedule. The machine should be otherwise idle.

    cargo build --release && benches/parallel_map.py SHOP
"""

import argparse
import json
import subprocess
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

from binary import RELEASE

MANUAL = Path(__file__).parent.parent / "docs" / "scripting.md"


def solve(args: argparse.Namespace, folder: Path, threads: int) -> Any:
    flags = f"--seed 1 --threads {threads} --evaluations {args.evaluations} --json".split()
    command = [args.binary.resolve(), "run", args.shop.resolve(), "-c", "climbers.toml", *flags]
    command += ["--set", f"climbers.tries={args.tries}"]
    return json.loads(subprocess.run(command, cwd=folder, check=True, capture_output=True).stdout)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("shop", type=Path)
    parser.add_argument("--binary", type=Path, default=RELEASE)
    parser.add_argument("--threads", type=int, default=2, help="to compare with one")
    parser.add_argument("--evaluations", type=int, default=1_000_000)
    parser.add_argument("--tries", type=int, default=200, help="the evaluations of one item")
    parser.add_argument("--repeats", type=int, default=3, help="to take the median of")
    args = parser.parse_args()
    with TemporaryDirectory() as name:
        for file in ["climbers.rhai", "climbers.toml"]:
            text = MANUAL.read_text().partition(f" {file}\n")[2].partition("```")[0]
            Path(name, file).write_text(text)
        runs = [solve(args, Path(name), count) for count in [1, args.threads] * args.repeats]
    if any(run["operations"] != runs[0]["operations"] for run in runs):
        raise SystemExit("the threads have changed the schedule")
    one, more = (median(run["seconds"] for run in runs[first::2]) for first in (0, 1))
    print(f"1 thread: {one:.2f} s; {args.threads} threads: {more:.2f} s; gain {one / more:.2f}")


if __name__ == "__main__":
    main()
