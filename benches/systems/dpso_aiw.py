"""Discrete PSO under both readings of its inertia, against NSGA-II, on fronts that are proved."""

from itertools import pairwise
from statistics import mean
from typing import Any

from table import markdown
from trials import Lab, kacem, title, verdict

Point = tuple[float, ...]

MK01, MK02, MK03 = (f"fjsp/brandimarte/mk0{number}.fjs" for number in (1, 2, 3))
SHOPS = [*(kacem(size) for size in ("4x5", "8x8", "10x7", "10x10", "15x10")), MK01, MK02, MK03]
METRICS = ("makespan", "max_workload", "total_workload")
RIVALS = {
    "`dpso-aiw`": ["dpso-aiw"],
    "`dpso-aiw`, printed inertia": ["dpso-aiw", "--set", "dpso-aiw.inertia=printed"],
    "`nsga2`": ["nsga2"],
}
PROBED = [kacem("4x5"), kacem("8x8"), MK01]
PROBES = {
    "`dpso-aiw`, distinct": ["dpso-aiw", "--set", "dpso-aiw.distinct=true"],
    "`nsga2`, distinct": ["nsga2", "--set", "nsga2.distinct=true"],
}
"""What repeated points cost each method."""


def point(metrics: dict[str, Any]) -> Point:
    return tuple(float(metrics[name]) for name in METRICS)


def hypervolume(points: set[Point], bounds: Point) -> float:
    """Slice by slice along the first metric."""
    if not bounds:
        return float(bool(points))
    cuts = sorted({first for first, *_ in points if first < bounds[0]} | {bounds[0]})
    return sum(
        (high - low) * hypervolume({p[1:] for p in points if p[0] <= low}, bounds[1:])
        for low, high in pairwise(cuts)
    )


def shares(true: set[Point], fronts: list[set[Point]]) -> list[float]:
    """Of the true points, in the best run, the mean run and all runs; and of the hypervolume."""
    counts = [len(true & front) for front in fronts]
    found = [max(counts), mean(counts), len(true & set().union(*fronts))]
    bounds = tuple(1.1 * max(values) for values in zip(*true, strict=True))
    volume = mean(hypervolume(front, bounds) for front in fronts)
    return [*(count / len(true) for count in found), volume / hypervolume(true, bounds)]


def report(lab: Lab) -> str:
    rows, met = [], {}
    for shop in lab.chosen(SHOPS):
        true = {point(row) for row in lab.reference("fronts.csv", shop)}
        for name, (config, *flags) in (RIVALS | PROBES if shop in PROBED else RIVALS).items():
            ours = lab.run(shop, config, *flags)
            fronts = [{point(p["metrics"]) for p in run["front"]} for run in ours.results]
            figures = [f"{share:.0%}" for share in shares(true, fronts)]
            rows.append([title(shop), name, str(len(true)), *figures, ours.evaluations])
            if (shop, name) == (kacem("4x5"), "`dpso-aiw`"):
                met[shop] = true in fronts
    header = ["Shop", "Config", "True points", "Best run", "Mean run", "All runs", "Hypervolume"]
    target = [verdict("the whole front of Kacem 4×5 in one run of `dpso-aiw`", met)] if met else []
    return "\n\n".join([markdown([*header, "Evaluations"], rows), *target])
