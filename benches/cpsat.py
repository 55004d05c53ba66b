#!/usr/bin/env python3
"""Run OR-Tools CP-SAT on the shops of a study, and write rows that the study can add.

A row is the best of one run for each count of workers. Every schedule is checked by `swarmshop
verify`, and rows that the file has already are not made again.

    cargo build --release && pip install -r benches/requirements.txt
    benches/cpsat.py configs/studies/hard.toml --instances FOLDER -o cpsat.csv
    swarmshop study hard --instances FOLDER --add cpsat.csv
"""

import argparse
import csv
import json
import subprocess
import sys
import time
import tomllib
from itertools import product
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import NamedTuple

import cpsat_model
from binary import RELEASE


class Row(NamedTuple):
    shop: str
    config: str
    seed: int
    objective: float | None
    """None if no schedule was found in time."""
    seconds: float
    lower_bound: float | None
    workers: int


def swarmshop(binary: Path, *arguments: str | Path) -> str:
    done = subprocess.run([binary, *arguments], capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"{done.stdout}{done.stderr}")
    return done.stdout


def shops_of(study: Path, folder: Path) -> list[Path]:
    shops = []
    for pattern in tomllib.loads(study.read_text())["shops"]:
        found = sorted(folder.glob(pattern)) if isinstance(pattern, str) else []
        if not found:
            sys.exit(f"{study}: no file in {folder} matches {pattern}")
        shops += found
    return shops


def checked_answer(
    binary: Path, shop: Path, objective: str, seconds: float, workers: int, seed: int
) -> cpsat_model.Answer:
    model = json.loads(swarmshop(binary, "convert", shop, "-"))
    answer = cpsat_model.solve(model, seconds, workers, seed, objective)
    if answer.objective is not None:
        with NamedTemporaryFile("w", suffix=".json") as file:
            print(json.dumps(answer.result), file=file, flush=True)
            swarmshop(binary, "verify", shop, file.name)
    return answer


def run(args: argparse.Namespace, shop: Path, key: tuple[str, str, int], workers: int) -> Row:
    objective, began = tomllib.loads(args.study.read_text()).get("objective"), time.monotonic()
    answer = checked_answer(
        args.binary, shop, objective or "makespan", args.seconds, workers, seed=key[2]
    )
    seconds = round(time.monotonic() - began, 2)
    return Row(*key, answer.objective, seconds, answer.lower_bound, workers)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("study", type=Path, help="a study file whose `shops` are files or patterns")
    add("--instances", type=Path, metavar="FOLDER", help="where they lie (beside the study)")
    add("-o", "--output", type=Path, default="cpsat.csv", help="(%(default)s)")
    add("--seconds", type=float, default=60, help="of each run (%(default)s)")
    add("--seeds", type=int, default=1, help="from 1 to this (%(default)s)")
    add("--workers", type=int, nargs="+", default=[2, 8], help="(%(default)s)")
    add("--binary", type=Path, default=RELEASE, help="(%(default)s)")
    return parser.parse_args()


def main() -> None:
    args = parse_arguments()
    folder, label = args.instances or args.study.parent, f"CP-SAT {args.seconds:g} s"
    shops = shops_of(args.study, folder)
    with args.output.open("a+", newline="", buffering=1) as file:
        writer = csv.writer(file)
        if file.tell() == 0:
            writer.writerow(Row._fields)
        file.seek(0)
        made = {(row["shop"], row["config"], int(row["seed"])) for row in csv.DictReader(file)}
        for seed, shop in product(range(1, args.seeds + 1), shops):
            key = (str(shop.relative_to(folder)), label, seed)
            if key not in made:
                rows = [run(args, shop, key, workers) for workers in args.workers]
                best = min(rows, key=lambda row: (row.objective is None, row.objective or 0))
                writer.writerow(best)
                print(*best, file=sys.stderr)


if __name__ == "__main__":
    try:
        main()
    except (OSError, cpsat_model.NotModelledError) as failure:
        sys.exit(str(failure))
