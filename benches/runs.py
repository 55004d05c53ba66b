"""Measured runs, kept in a CSV file."""

import csv
from dataclasses import astuple, dataclass, fields
from pathlib import Path

PRODUCT, PEER = "swarmshop", "CP-SAT"
TARGET = Path(__file__).resolve().parent.parent / "target"


class FailedRunError(Exception):
    """A command failed, or a schedule was invalid."""


@dataclass(frozen=True)
class Run:
    shop: str
    solver: str
    seconds: float
    threads: int
    seed: int
    objective: float | None
    """None if no schedule was found in time."""
    lower_bound: float | None
    wall: float | None
    evaluations_per_second: float | None = None
    peak_mb: float | None = None

    def __str__(self) -> str:
        settings = f"{self.seconds:g} s, {self.threads} threads, seed {self.seed}"
        return f"{Path(self.shop).name}: {self.solver}, {settings}: {self.objective}"


def append_run(path: Path, run: Run) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a", newline="") as file:
        writer = csv.writer(file)
        if file.tell() == 0:
            writer.writerow(field.name for field in fields(Run))
        writer.writerow(astuple(run))


def read_runs(path: Path) -> list[Run]:
    """The latest run for each shop and settings."""
    latest = {}
    with path.open(newline="") as file:
        for shop, solver, seconds, threads, seed, *figures in list(csv.reader(file))[1:]:
            key = (shop, solver, float(seconds), int(threads), int(seed))
            latest[key] = Run(*key, *(float(figure) if figure else None for figure in figures))
    return list(latest.values())
