#!/usr/bin/env python3
"""Run swarmshop and OR-Tools CP-SAT on the same shops, one after the other, and compare them.

Each run is checked by `swarmshop verify` and appended to a CSV file at once. The report covers
the whole file, in which a later run replaces an earlier one with the same settings. So the peer
need be measured only once, and with no shops named only the report is printed.

    cargo build --release && pip install -r benches/requirements.txt
    benches/versus_cpsat.py --list benchmarks/hard.txt --bounds benchmarks/bounds.csv
"""

import argparse
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import peer
from runs import PEER, PRODUCT, TARGET, FailedRunError, Run, append_run, read_runs
from table import read_bounds, report

MAXRSS_PER_MB = 2**20 if sys.platform == "darwin" else 2**10


@dataclass(frozen=True)
class Bench:
    """One shop, and the binary that reads, solves and verifies it."""

    binary: Path
    shop: Path
    config: str

    def swarmshop(self, *arguments: str | Path) -> str:
        done = subprocess.run([self.binary, *arguments], capture_output=True, text=True)
        if done.returncode != 0:
            raise FailedRunError(f"{self.shop}: {done.stdout}{done.stderr}")
        return done.stdout

    def run_product(self, seconds: float, threads: int, seed: int) -> Run:
        with TemporaryDirectory() as folder:
            output, log = Path(folder, "result.json"), Path(folder, "log")
            flags = f"--json --time {seconds:g}s --threads {threads} --seed {seed}".split()
            flags += ["--config", self.config, "--dir", f"{folder}/run"]
            started = time.monotonic()
            with output.open("w") as stdout, log.open("w") as stderr:
                solver = subprocess.Popen(
                    [self.binary, "run", self.shop, *flags], stdout=stdout, stderr=stderr
                )
                _, status, usage = os.wait4(solver.pid, 0)
            wall = time.monotonic() - started
            if status != 0:
                raise FailedRunError(f"{self.shop}: {log.read_text()}")
            self.swarmshop("verify", self.shop, output)
            result = json.loads(output.read_text())
        return Run(
            str(self.shop),
            PRODUCT,
            seconds,
            threads,
            seed,
            objective=result["objective"],
            lower_bound=result["lower_bound"],
            wall=round(wall, 2),
            evaluations_per_second=round(result["evaluations"] / (result["seconds"] or wall)),
            peak_mb=round(usage.ru_maxrss / MAXRSS_PER_MB, 1),
        )

    def run_peer(self, seconds: float, workers: int, seed: int) -> Run:
        shop = json.loads(self.swarmshop("convert", self.shop, "-"))
        started = time.monotonic()
        answer = peer.solve(shop, seconds, workers, seed)
        wall = time.monotonic() - started
        if answer.makespan is not None:
            claim = {"metrics": {"makespan": answer.makespan}, "operations": answer.operations}
            with TemporaryDirectory() as folder:
                output = Path(folder, "result.json")
                output.write_text(json.dumps(claim))
                self.swarmshop("verify", self.shop, output)
        return Run(
            str(self.shop),
            PEER,
            seconds,
            workers,
            seed,
            objective=answer.makespan,
            lower_bound=answer.lower_bound,
            wall=round(wall, 2),
        )


def isolated(measure: Callable[[], Run]) -> Run:
    """Measures from a fresh process, because a child's peak memory starts at its parent's.

    That leaves a floor of about 20 MB, the size of the interpreter.
    """
    with ProcessPoolExecutor(max_workers=1, max_tasks_per_child=1) as pool:
        return pool.submit(measure).result()


def measure_shop(shop: Path, args: argparse.Namespace) -> Iterator[Run]:
    bench = Bench(args.binary, shop, args.config)
    if args.skip != "product":
        # Thread counts alternate, so that a machine's slow spells hit them alike.
        for seconds, seed, threads in product(args.times, args.seeds, args.threads):
            yield isolated(partial(bench.run_product, seconds, threads, seed))
    if args.skip != "peer":
        try:
            for settings in product(args.peer_times, args.workers, args.peer_seeds):
                yield isolated(partial(bench.run_peer, *settings))
        except peer.NotModelledError as error:
            print(f"{shop}: no {PEER} run, since {error}", file=sys.stderr)


def listed_shops(listing: Path) -> list[Path]:
    lines = (line.strip() for line in listing.read_text().splitlines())
    return [listing.parent / line for line in lines if line and not line.startswith("#")]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument

    def numbers(flag: str, kind: type, default: str, meaning: str) -> None:
        def parse(text: str) -> list[float]:
            return [kind(number) for number in text.split(",")]

        add(flag, type=parse, default=default, metavar="N,…", help=f"{meaning} ({default})")

    add("shops", nargs="*", type=Path, help="shops in any format that swarmshop reads")
    add("--list", type=Path, help="a file that names a shop on each line, relative to itself")
    add("--bounds", type=Path, help="a CSV file with `file` and `upper`, the best known values")
    add("--csv", type=Path, default=TARGET / "versus_cpsat.csv", help="the runs (%(default)s)")
    add("--skip", choices=("product", "peer"), help="leave out one solver")
    add("--binary", type=Path, default=TARGET / "release/swarmshop", help="(%(default)s)")
    add("--config", default="default", help="swarmshop's config; keep a CSV file for each")
    numbers("--threads", int, "2", "swarmshop's threads; `1,2` also gives the speed-up")
    numbers("--times", float, "1,10", "swarmshop's limits in seconds")
    numbers("--seeds", int, "1,2,3", "swarmshop's seeds")
    numbers("--peer-times", float, "60", "CP-SAT's limits in seconds")
    numbers("--peer-seeds", int, "1", "CP-SAT's seeds")
    numbers("--workers", int, "2,8", "CP-SAT's workers; the better count is compared")
    return parser.parse_args()


def main() -> None:
    args = parse_arguments()
    shops = args.shops + (listed_shops(args.list) if args.list else [])
    bounds = read_bounds(args.bounds) if args.bounds else {}
    args.binary = args.binary.resolve()
    for shop in shops:
        for run in measure_shop(shop.resolve(), args):
            append_run(args.csv, run)
            print(run, file=sys.stderr)
    print(report(read_runs(args.csv), bounds))


if __name__ == "__main__":
    try:
        main()
    except (FailedRunError, OSError) as failure:
        sys.exit(str(failure))
    except ImportError as missing:
        sys.exit(f"{missing}: install benches/requirements.txt, or add `--skip peer`")
