#!/usr/bin/env python3
"""Compare two builds: do they give the same schedules, and how fast do they evaluate?

Schedules: every shipped config solves every sample shop with one seed and a counted limit. The
exit status is 1 if a schedule differs on a shop that `--may-differ` does not name.

Speed: the builds take turns on one thread. A run of one evaluation is taken off each figure, so
that reading the shop does not count. Instructions are counted if `perf stat` or valgrind can; they
do not depend on what else the machine is doing. The exit status is 1 if the new build needs over
3% more user time for an evaluation.

    benches/compare.py OLD NEW --mk10 PATH/mk10.fjs
"""

import argparse
import json
import re
import resource
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
SHOP_400 = ROOT / "benches/shops/shop-400.json"
TOLERANCE = 0.03
COUNTERS = {
    "perf stat -x , -e instructions:u": r"(\d+),,instructions",
    "valgrind --tool=cachegrind --cachegrind-out-file=/dev/null": r"I\s+refs:\s+([\d,]+)",
}


def run(
    binary: Path, shop: str, config: str, evaluations: int, seed: int, prefix: str = ""
) -> subprocess.CompletedProcess[str]:
    with TemporaryDirectory() as folder:
        flags = f"--evaluations {evaluations} --seed {seed} --threads 1 --json".split()
        command = [str(binary), "run", shop, "-c", config, *flags, "--dir", f"{folder}/run"]
        return subprocess.run([*prefix.split(), *command], capture_output=True, text=True)


def result(done: subprocess.CompletedProcess[str]) -> Any:
    if done.returncode != 0:
        raise SystemExit(f"`{' '.join(done.args)}` failed:\n{done.stderr}")
    return json.loads(done.stdout)


def same_schedules(args: argparse.Namespace) -> bool:
    same, expected, unexpected = 0, 0, 0
    for shop in args.shops:
        for config in args.configs:
            old, new = (result(run(it, shop, config, args.evaluations, 1)) for it in args.builds)
            if all(old.get(key) == new.get(key) for key in ("operations", "front")):
                same += 1
                continue
            is_expected = shop in args.may_differ
            expected, unexpected = expected + is_expected, unexpected + (not is_expected)
            verdict = "differs, as it may" if is_expected else "DIFFERS"
            print(f"{shop:20} {config:16} {verdict}: {old['objective']} -> {new['objective']}")
    print(f"{same} schedules are the same, {expected} differ as they may, {unexpected} must not")
    return unexpected == 0


def seconds(binary: Path, shop: str, config: str, evaluations: int, seed: int) -> float:
    """The user time of one evaluation."""
    times, counts = [], []
    for limit in (1, evaluations):
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        counts.append(result(run(binary, shop, config, limit, seed))["evaluations"])
        times.append(resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before)
    return float((times[1] - times[0]) / (counts[1] - counts[0]))


def instructions(binary: Path, shop: str, config: str, evaluations: int) -> float | None:
    """Of one evaluation; None if nothing here can count them."""
    for prefix, pattern in COUNTERS.items():
        totals, counts = [], []
        for limit in (1, evaluations):
            try:
                done = run(binary, shop, config, limit, 1, prefix)
            except FileNotFoundError:
                break
            if not (found := re.search(pattern, done.stderr)):
                break
            totals.append(int(found[1].replace(",", "")))
            counts.append(result(done)["evaluations"])
        else:
            return float((totals[1] - totals[0]) / (counts[1] - counts[0]))
    return None


def as_fast(args: argparse.Namespace) -> bool:
    mk10, shop_400 = str(args.mk10), str(SHOP_400)
    cases = [
        (mk10, "default", 1_000_000),
        (shop_400, "default", 400_000),
        (mk10, "pso", 200_000),
        (shop_400, "pso", 50_000),
    ]
    slowest = 0.0
    for shop, config, evaluations in cases:
        line = f"{config:8} {Path(shop).stem:9}"
        old, new = (instructions(it, shop, config, evaluations // 10) for it in args.builds)
        if old and new:
            line += f" instructions {old:7.0f} -> {new:7.0f} ({new / old - 1:+.1%})"
        pairs = [
            [seconds(it, shop, config, evaluations, seed) for it in args.builds]
            for seed in range(args.pairs)
        ]
        if pairs:
            change = median(after / before for before, after in pairs) - 1
            rates = [1 / median(times) for times in zip(*pairs, strict=True)]
            line += f" evaluations/s {rates[0]:7.0f} -> {rates[1]:7.0f} (user time {change:+.1%})"
            slowest = max(slowest, change)
        print(line, flush=True)
    return slowest <= TOLERANCE


def main() -> None:
    shops = [it.stem for it in (ROOT / "instances").glob("*.*") if it.suffix != ".md"]
    configs = [it.stem for it in (ROOT / "configs").glob("*.toml")]
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("builds", nargs=2, type=Path, metavar="BINARY", help="the old, the new")
    parser.add_argument("--shops", nargs="*", default=sorted(shops), help="none skips schedules")
    parser.add_argument("--configs", nargs="+", default=sorted(configs))
    parser.add_argument("--evaluations", type=int, default=3_000, help="for each schedule")
    parser.add_argument("--may-differ", nargs="*", default=[], metavar="SHOP")
    parser.add_argument("--mk10", type=Path, help="Brandimarte's mk10; without it, no speeds")
    parser.add_argument("--pairs", type=int, default=7, help="of timed runs, for each case")
    args = parser.parse_args()
    passed = [same_schedules(args), args.mk10 is None or as_fast(args)]
    sys.exit(0 if all(passed) else 1)


if __name__ == "__main__":
    main()
