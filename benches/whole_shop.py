#!/usr/bin/env python3
"""Measure `default` on shops with people, tools, ovens and timing rules.

The parts are `optima` (the tiny shops of cases/whole, against their proved optima), `staffed`
(against the dispatch rules), `scaling` (ten times the operations) and `extended` (the public
shops, against their best known values). Every result goes through the independent checker in the
shared folder. The exit status is 1 if a result is invalid or a target is missed. It needs Linux.

    cargo build --release && benches/whole_shop.py ../shared --parts optima staffed
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, median
from tempfile import TemporaryDirectory
from typing import Any

from binary import RELEASE

RULES = ["most_work_remaining", "earliest_due", "weighted_shortest", "first_come"]
FIRST_SCHEDULE_SECONDS = 0.5
BELOW_DISPATCH = {"staffed-120": 0.4, "staffed-400": 0.4, "staffed-1500": 0.0}
COPIES, MEMORY_GROWTH, TIME_GROWTH = 10, 12, 15


@dataclass
class Run:
    status: int
    message: str
    seconds: float
    megabytes: float
    # The objective's first expression, if the run gave a valid schedule.
    value: float | None = None


@dataclass
class Bench:
    binary: Path
    shared: Path
    work: Path
    seed: int
    threads: int
    time: str
    folders: list[str]

    def run(self, shop: Path, *flags: str) -> Run:
        with TemporaryDirectory(dir=self.work) as name:
            result, log = Path(name, "result.json"), Path(name, "log")
            common = f"--seed {self.seed} --threads {self.threads} --json --dir".split()
            command = [str(self.binary), "run", str(shop), *flags, *common, f"{name}/run"]
            began = time.monotonic()
            with result.open("w") as output, log.open("w") as errors:
                process = subprocess.Popen(command, stdout=output, stderr=errors)
                _, ending, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(ending)
            seconds = time.monotonic() - began
            run = Run(process.returncode, log.read_text(), seconds, usage.ru_maxrss / 1024)
            if run.status == 0:
                verify = self.shared / "tools/verify.py"
                checker = [sys.executable, str(verify), str(shop), str(result)]
                checked = subprocess.run(checker, capture_output=True, text=True)
                if checked.returncode == 0:
                    run.value = json.loads(result.read_text())["objective"]
                else:
                    run.message = checked.stdout + checked.stderr
            return run

    def solve(self, shop: Path, *flags: str) -> Run:
        """A run that has to give a valid schedule."""
        run = self.run(shop, *flags)
        if run.value is None:
            print(f"{shop.name} has no valid schedule:\n{run.message[-600:]}", file=sys.stderr)
        return run

    def first_schedule(self, shop: Path) -> tuple[float, bool]:
        """The median time of a whole run of one evaluation, and whether all were valid."""
        runs = [self.solve(shop, "--evaluations", "1") for _ in range(3)]
        return median(run.seconds for run in runs), all(run.value is not None for run in runs)

    def best_dispatch(self, shop: Path) -> float:
        values = []
        for rule in RULES:
            (self.work / "rule.rhai").write_text(f'fn start(run, p) {{ run.dispatch("{rule}"); }}')
            config = self.work / "rule.toml"
            config.write_text('[[phase]]\nscript = "rule"\n')
            values.append(self.run(shop, "-c", str(config), "--evaluations", "1").value)
        return min(value for value in values if value is not None)


def rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def report(*cells: object, is_met: bool) -> bool:
    print("|", " | ".join(map(str, cells)), "|", "yes" if is_met else "NO", "|", flush=True)
    return is_met


def optima(bench: Bench) -> bool:
    folder = bench.shared / "cases/whole"
    cases, missed = rows(folder / "answers.csv"), 0
    for case in cases:
        flags = ["--objective", case["objective"], "--time", "1s"]
        if case["optimum"] == "error":
            run = bench.run(folder / case["file"], *flags)
            is_met = run.status == 2 and all(word in run.message for word in case["note"].split())
        else:
            run = bench.solve(folder / case["file"], *flags, "--target", case["optimum"])
            is_met = run.value is not None and abs(run.value - float(case["optimum"])) < 1e-6
        if not is_met:
            missed += 1
            print(f"{case['file']}: {run.value}, expected {case['optimum']}", flush=True)
    print(f"{len(cases) - missed} of {len(cases)} cases have their known answer within 1 s.")
    return missed == 0


def staffed(bench: Bench) -> bool:
    print(f"| Shop | First schedule | Best rule | `default`, {bench.time} | Below | Met |")
    print("|---|--:|--:|--:|--:|---|")
    met = []
    for name, target in BELOW_DISPATCH.items():
        shop = bench.shared / f"cases/shops/{name}.json"
        (first, is_valid), rule = bench.first_schedule(shop), bench.best_dispatch(shop)
        value = bench.solve(shop, "--time", bench.time).value
        below = float("nan") if value is None else 1 - value / rule
        is_met = is_valid and first <= FIRST_SCHEDULE_SECONDS and below >= target
        met.append(report(name, f"{first:.2f} s", rule, value, f"{below:.0%}", is_met=is_met))
    return all(met)


def renamed(part: dict[str, Any], copy: int) -> dict[str, Any]:
    """A job or an operation whose `after` names the jobs of that copy."""
    return part | {"after": [f"{job}/{copy}" for job in part["after"]]} if "after" in part else part


def multiplied(shop: dict[str, Any]) -> dict[str, Any]:
    """The shop with each job many times. It could not keep their deadlines, so they have none."""
    jobs = [
        {key: value for key, value in renamed(job, copy).items() if key != "deadline"}
        | {"name": f"{job['name']}/{copy}"}
        | {"operations": [renamed(operation, copy) for operation in job["operations"]]}
        for copy in range(COPIES)
        for job in shop["jobs"]
    ]
    return shop | {"jobs": jobs}


def scaling(bench: Bench) -> bool:
    print(f"| Shop, and {COPIES} times its jobs | First schedule | Peak memory | Met |")
    print("|---|--:|--:|---|")
    met = []
    for name in BELOW_DISPATCH:
        small, large = bench.shared / f"cases/shops/{name}.json", bench.work / f"{name}-large.json"
        large.write_text(json.dumps(multiplied(json.loads(small.read_text()))))
        (quick, is_valid), (slow, is_valid_too) = map(bench.first_schedule, (small, large))
        little, much = (bench.solve(shop, "--time", "2s").megabytes for shop in (small, large))
        is_met = slow <= TIME_GROWTH * quick and much <= MEMORY_GROWTH * little
        times = f"{quick:.3f} s, {slow:.3f} s: {slow / quick:.1f}×"
        memory = f"{little:.0f} MB, {much:.0f} MB: {much / little:.1f}×"
        met.append(report(name, times, memory, is_met=is_met and is_valid and is_valid_too))
    return all(met)


def extended(bench: Bench) -> bool:
    gaps: dict[str, list[float | None]] = {}
    for case in rows(bench.shared / "extended/bounds.csv"):
        folder, known = case["file"].split("/")[0], float(case["upper"])
        if bench.folders and folder not in bench.folders:
            continue
        shop = bench.shared / "extended" / case["file"]
        # A run that meets a proved optimum has nothing left to find.
        target = ["--target", case["lower"]] if case["lower"] == case["upper"] else []
        flags = ["--objective", case["objective"], "--time", bench.time, *target]
        value = bench.solve(shop, *flags).value
        gaps.setdefault(folder, []).append(None if value is None else value / known - 1)
        print(f"{case['file']}: {value}, best known {known:g}", file=sys.stderr, flush=True)
    print(f"| Folder | Shops | Mean gap, {bench.time} | All valid |\n|---|--:|--:|---|")
    met = []
    for folder, found in gaps.items():
        valid = [gap for gap in found if gap is not None]
        gap = f"{mean(valid):.2%}" if valid else ""
        met.append(report(folder, len(found), gap, is_met=valid == found))
    return all(met)


PARTS = {part.__name__: part for part in (optima, staffed, scaling, extended)}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("shared", type=Path, help="the folder with cases, extended and tools")
    parser.add_argument("--binary", type=Path, default=RELEASE)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--folders", nargs="+", default=[], help="of `extended`; all if not given")
    parser.add_argument("--time", default="10s", help="for each shop of `staffed` and `extended`")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--threads", type=int, default=2)
    args = parser.parse_args()
    with TemporaryDirectory() as work:
        paths = args.binary.resolve(), args.shared.resolve(), Path(work)
        bench = Bench(*paths, args.seed, args.threads, args.time, args.folders)
        met = []
        for name in args.parts:
            met.append(PARTS[name](bench))
            print()
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
