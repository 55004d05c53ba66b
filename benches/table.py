"""The comparison, in Markdown."""

import csv
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from runs import PEER, PRODUCT, Run


class Column(NamedTuple):
    solver: str
    seconds: float
    threads: int
    """0 for the peer, whose counts of workers share a column."""

    def __str__(self) -> str:
        threads = f" × {self.threads}" if self.threads else ""
        return f"{self.solver} {self.seconds:g} s{threads}"


Scores = dict[Column, dict[str, float]]


def read_bounds(path: Path) -> dict[str, float]:
    """The best known value of each shop, by the last parts of its path."""
    with path.open(newline="") as file:
        return {row["file"]: float(row["upper"]) for row in csv.DictReader(file) if row["upper"]}


def score(runs: list[Run]) -> Scores:
    """Each column's mean over seeds, by shop; for the peer, with its better count of workers."""
    samples = defaultdict(list)
    for run in runs:
        column = Column(run.solver, run.seconds, run.threads if run.solver == PRODUCT else 0)
        objective = math.inf if run.objective is None else run.objective
        samples[column, run.shop, run.threads].append(objective)
    scores: Scores = defaultdict(dict)
    for (column, shop, _), objectives in samples.items():
        scores[column][shop] = min(mean(objectives), scores[column].get(shop, math.inf))
    return dict(sorted(scores.items(), key=lambda item: (item[0].solver == PEER, item[0])))


def best_known(shop: str, runs: list[Run], bounds: dict[str, float]) -> float:
    """The recorded value, or for a shop without one the best of these runs."""
    recorded = (upper for file, upper in bounds.items() if f"/{shop}".endswith(f"/{file}"))
    found = (run.objective for run in runs if run.shop == shop and run.objective is not None)
    return next(recorded, min(found, default=math.inf))


def mean_gap(values: dict[str, float], best: dict[str, float]) -> str:
    solved = [shop for shop, value in values.items() if value < math.inf and best[shop] > 0]
    if not solved:
        return ""
    gap = mean(100 * (values[shop] / best[shop] - 1) for shop in solved)
    return f"{gap:.2f}%" + (f" (of {len(solved)})" if len(solved) < len(best) else "")


def costs(shop: str, runs: list[Run]) -> list[str]:
    """The product's rate in its longest runs of a shop, and its peak memory in any."""
    own = [run for run in runs if run.shop == shop and run.solver == PRODUCT]
    if not own:
        return ["", ""]
    longest = max((run.seconds, run.threads) for run in own)
    rates = [r.evaluations_per_second or 0 for r in own if (r.seconds, r.threads) == longest]
    return [f"{mean(rates):,.0f}", f"{max(run.peak_mb or 0 for run in own):.0f}"]


def duels(scores: Scores) -> Iterator[list[str]]:
    for ours, theirs in product(scores, scores):
        if (ours.solver, theirs.solver) == (PRODUCT, PEER):
            shared = scores[ours].keys() & scores[theirs].keys()
            leads = [scores[theirs][shop] - scores[ours][shop] for shop in shared]
            better, worse = sum(lead > 0 for lead in leads), sum(lead < 0 for lead in leads)
            counts = (better, len(leads) - better - worse, worse)
            yield [f"{ours} against {theirs}", *map(str, counts)]


def speed_ups(runs: list[Run]) -> Iterator[list[str]]:
    """The product's rate on several threads over its rate on one, in runs of equal length."""
    rates = defaultdict(list)
    for run in runs:
        if run.evaluations_per_second:
            rates[run.shop, run.seconds, run.threads].append(run.evaluations_per_second)
    for (shop, seconds, threads), shared in rates.items():
        if threads > 1 and (alone := rates.get((shop, seconds, 1))):
            ratio = mean(shared) / mean(alone)
            yield [Path(shop).stem, f"{seconds:g}", str(threads), f"{ratio:.2f}"]


def report(runs: list[Run], bounds: dict[str, float]) -> str:
    scores = score(runs)
    best = {shop: best_known(shop, runs, bounds) for shop in dict.fromkeys(r.shop for r in runs)}
    rows = []
    for shop, known in best.items():
        name = Path(*Path(shop).with_suffix("").parts[-2:])
        values = [figure(column.get(shop)) for column in scores.values()]
        rows.append([str(name), figure(known), *values, *costs(shop, runs)])
    gaps = [mean_gap(values, best) for values in scores.values()]
    rows.append(["**Mean gap**", "", *gaps, "", ""])

    parts = [
        markdown(["Shop", "Best known", *map(str, scores), "Evaluations/s", "Peak MB"], rows),
        "Values are means over seeds, `× N` counts threads; CP-SAT has its better worker count.",
    ]
    if counts := list(duels(scores)):
        parts.append(markdown(["Shops", "Better", "Equal", "Worse"], counts))
    if ratios := list(speed_ups(runs)):
        parts.append(markdown(["Shop", "Seconds", "Threads", "Speed-up"], ratios))
    return "\n\n".join(parts)


def figure(value: float | None) -> str:
    if value is None:
        return ""
    return "none" if value == math.inf else f"{value:.1f}".removesuffix(".0")


def markdown(header: list[str], rows: Iterable[list[str]]) -> str:
    rule = ["---"] + ["--:"] * (len(header) - 1)
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows])
