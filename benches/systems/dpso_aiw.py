"""Discrete PSO under both readings of its inertia, against NSGA-II, on fronts that are proved."""

from statistics import mean
from typing import Any

from table import markdown
from trials import Lab, kacem, title, verdict

SHOPS = [kacem(size) for size in ("4x5", "8x8", "10x7", "10x10", "15x10")]
SHOPS += [f"fjsp/brandimarte/mk0{number}.fjs" for number in (1, 2, 3)]
METRICS = ("makespan", "max_workload", "total_workload")
RIVALS = {
    "`dpso-aiw`": ["dpso-aiw"],
    "`dpso-aiw`, printed inertia": ["dpso-aiw", "--set", "dpso-aiw.inertia=printed"],
    "`nsga2`": ["nsga2"],
}


def point(metrics: dict[str, Any]) -> tuple[float, ...]:
    return tuple(float(metrics[name]) for name in METRICS)


def report(lab: Lab) -> str:
    rows, met = [], {}
    for shop in lab.chosen(SHOPS):
        true = {point(row) for row in lab.reference("fronts.csv", shop)}
        for name, (config, *flags) in RIVALS.items():
            ours = lab.run(shop, config, *flags)
            found = [true & {point(p["metrics"]) for p in run["front"]} for run in ours.results]
            counts = [len(points) for points in found]
            shares = [max(counts), mean(counts), len(set().union(*found))]
            figures = [f"{share / len(true):.0%}" for share in shares]
            rows.append([title(shop), name, str(len(true)), *figures, ours.evaluations])
            if (shop, name) == (kacem("4x5"), "`dpso-aiw`"):
                met[shop] = max(counts) == len(true)
    header = ["Shop", "Config", "True points", "Best run", "Mean run", "All runs", "Evaluations"]
    target = [verdict("the whole front of Kacem 4×5 in one run of `dpso-aiw`", met)] if met else []
    return "\n\n".join([markdown(header, rows), *target])
