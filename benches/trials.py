"""Seeded runs of one config on one shop."""

import csv
import json
import subprocess
import sys
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, stdev
from tempfile import TemporaryDirectory
from typing import Any

from runs import FailedRunError
from table import figure

ROUNDING = 1e-9
"""A weighted sum may be this far from its decimal value."""


@dataclass(frozen=True)
class Trials:
    results: list[dict[str, Any]]
    """What `run --json` printed, by seed."""

    @property
    def values(self) -> list[float]:
        return [result["objective"] for result in self.results]

    @property
    def best(self) -> float:
        return min(self.values)

    @property
    def mean(self) -> float:
        return mean(self.values)

    @property
    def deviation(self) -> float:
        return stdev(self.values) if len(self.values) > 1 else 0

    @property
    def evaluations(self) -> str:
        """The mean over the runs."""
        return f"{mean(result['evaluations'] for result in self.results):,.0f}"

    def reaching(self, target: float) -> int:
        return sum(value <= target + ROUNDING for value in self.values)

    def __str__(self) -> str:
        return f"{figure(self.best)} / {figure(self.mean)}"


@dataclass(frozen=True)
class Lab:
    binary: Path
    benchmarks: Path
    seeds: int
    jobs: int
    only: str

    def chosen(self, shops: Iterable[str]) -> list[str]:
        if wanted := [shop for shop in shops if self.only in shop]:
            return wanted
        raise FailedRunError(f"this system has no shop with `{self.only}` in its name")

    def reference(self, name: str, shop: str) -> list[dict[str, str]]:
        """A shop's rows in one of the folder's CSV files."""
        path = self.benchmarks / name
        with path.open(newline="") as file:
            if rows := [row for row in csv.DictReader(file) if row["file"] == shop]:
                return rows
        raise FailedRunError(f"{path} has no row for {shop}")

    def run(self, shop: str, config: str, *flags: str) -> Trials:
        def with_seed(seed: int) -> dict[str, Any]:
            with TemporaryDirectory() as folder:
                command = [str(self.binary), "run", str(self.benchmarks / shop), "-c", config]
                command += ["--seed", str(seed), "--threads", "1", "--json", *flags]
                command += ["--dir", str(Path(folder, "run"))]
                done = subprocess.run(command, capture_output=True, text=True)
            if done.returncode != 0:
                raise FailedRunError(f"{' '.join(command)}\n{done.stderr}")
            result: dict[str, Any] = json.loads(done.stdout)
            return result

        with ThreadPoolExecutor(self.jobs) as pool:
            trials = Trials(list(pool.map(with_seed, range(1, self.seeds + 1))))
        print(Path(shop).stem, config, *flags, trials, file=sys.stderr)
        return trials


def kacem(size: str) -> str:
    return f"fjsp/kacem/kacem-{size}.fjs"


def title(shop: str) -> str:
    name = Path(shop).stem
    return name.replace("kacem-", "Kacem ").replace("x", "×") if "kacem" in name else name


def verdict(target: str, met: dict[str, bool]) -> str:
    """A sentence on whether the target is met on each shop."""
    missed = ", ".join(title(shop) for shop, reached in met.items() if not reached)
    return f"Target: {target}. " + (f"**Missed** on {missed}." if missed else "**Met.**")
