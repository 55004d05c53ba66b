"""CP-SAT through PyJobShop: flexible job shops with due dates, parts, blocking and resources."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any

import pyjobshop

Json = dict[str, Any]

MODELLED_KEYS = {
    *("format", "name", "start", "unit", "machines", "jobs", "operations", "on", "blocking"),
    *("resources", "count", "needs", "due", "weight", "earliness_weight", "after"),
}
OBJECTIVES = ("makespan", "weighted_tardiness", "weighted_earliness + weighted_tardiness")


class NotModelledError(Exception):
    """The shop has rules that the model would silently ignore."""


@dataclass(frozen=True)
class Answer:
    objective: float | None
    """None if no schedule was found in time."""
    lower_bound: float | None
    result: Json
    """As much of swarmshop's result JSON as its verifier needs."""


def check_modelled(shop: Json, objective: str) -> None:
    operations = [operation for job in shop["jobs"] for operation in job["operations"]]
    tables = [shop, *shop.get("resources", []), *shop["machines"], *shop["jobs"], *operations]
    beyond = sorted({key for table in tables for key in table} - MODELLED_KEYS)
    times = [duration for step in operations for _, _, duration in modes_of(shop, step)]
    if not all(isinstance(it, int) for it in times + [job.get("due", 0) for job in shop["jobs"]]):
        beyond.append("dates or decimal times")
    if any(not isinstance(need, str) for table in tables for need in table.get("needs", [])):
        beyond.append("needs beyond a name")
    if any("after" in step for step in operations):
        beyond.append("parts that join midway")
    if any(job["operations"][-1].get("blocking") for job in shop["jobs"]):
        beyond.append("blocking at a job's end")
    if "resources" in shop and any(step.get("blocking") for step in operations):
        beyond.append("blocking with resources")
    if objective not in OBJECTIVES:
        beyond.append(f"objective {objective}")
    if beyond:
        raise NotModelledError(f"the model has no {', '.join(beyond)}")


def modes_of(shop: Json, operation: Json) -> Iterator[tuple[str, list[str], int]]:
    """Each machine with its resources, in the order of a result, and the duration."""
    for machine in shop["machines"]:
        needs = machine.get("needs", []) + operation.get("needs", [])
        on = operation["on"].get(machine["name"], {})
        if isinstance(on, dict):
            yield from ((machine["name"], [who, *needs], time) for who, time in on.items())
        else:
            yield machine["name"], needs, on


def weights_of(job: Json) -> list[Fraction]:
    return [Fraction(str(job.get(key, 1))) for key in ("earliness_weight", "weight")]


def add_costs(model: Any, last: Any, job: Json, scale: int, objective: str) -> None:
    """PyJobShop has one weight for a job, so its earliness and its tardiness each get a job."""
    due, (early, tardy) = job["due"], (int(weight * scale) for weight in weights_of(job))
    end = model.add_task(job=model.add_job(weight=tardy, due_date=due), earliest_end=due)
    model.add_mode(end, [], 0)
    model.add_end_before_end(last, end)
    if "earliness" in objective:
        end = model.add_task(job=model.add_job(weight=early, due_date=due), latest_end=due)
        model.add_mode(end, [], 0)
        model.add_end_before_end(end, last)


def solve(shop: Json, seconds: float, workers: int, seed: int, objective: str) -> Answer:
    """Solves a shop as `swarmshop convert` writes it in JSON."""
    check_modelled(shop, objective)
    model = pyjobshop.Model()
    machines = {machine["name"]: model.add_machine() for machine in shop["machines"]}
    counts = {it["name"]: it.get("count", 1) for it in shop.get("resources", [])}
    resources = {
        name: model.add_renewable(count) if count > 1 else model.add_machine()
        for name, count in counts.items()
    }
    modes: list[tuple[Json, int]] = []
    routes: dict[str, list[Any]] = {}
    for job in shop["jobs"]:
        steps = job["operations"]
        tasks = [model.add_task(allow_idle=step.get("blocking", False)) for step in steps]
        routes[job["name"]] = tasks
        for number, (task, step) in enumerate(zip(tasks, steps, strict=True), 1):
            for machine, needs, duration in modes_of(shop, step):
                used = [machines[machine], *(resources[name] for name in needs)]
                model.add_mode(task, used, duration, [0, *(int(counts[it] > 1) for it in needs)])
                row = {"job": job["name"], "operation": number, "machine": machine}
                modes.append((row | ({"resources": needs} if needs else {}), duration))
        for before, after in pairwise(tasks):
            link = model.add_end_at_start if before.allow_idle else model.add_end_before_start
            link(before, after)

    scale = math.lcm(*(weight.denominator for job in shop["jobs"] for weight in weights_of(job)))
    for job in shop["jobs"]:
        for part in job.get("after", []):
            model.add_end_before_start(routes[part][-1], routes[job["name"]][0])
        if "due" in job and objective != "makespan":
            add_costs(model, routes[job["name"]][-1], job, scale, objective)
    if objective == "makespan":
        scale = 1
    else:
        model.set_objective(
            weight_total_tardiness=1, weight_total_earliness=int("earliness" in objective)
        )

    found = pyjobshop.solve(model.data(), time_limit=seconds, num_workers=workers, random_seed=seed)
    bound = found.lower_bound / scale if math.isfinite(found.lower_bound) else None
    if not math.isfinite(found.objective):
        return Answer(None, bound, {})
    work = [(*modes[task.mode], task.start) for task in found.best.tasks if task.mode < len(modes)]
    rows = [row | {"start": start, "end": start + duration} for row, duration, start in work]
    rows.sort(key=lambda row: (row["start"], row["end"]))
    metrics = metrics_of(shop, rows)
    value = sum(metrics[name] for name in objective.split(" + "))
    return Answer(value, bound, {"metrics": metrics, "operations": rows})


def metrics_of(shop: Json, rows: list[Json]) -> dict[str, float]:
    ends = {row["job"]: row["end"] for row in rows}
    late = [(ends[it["name"]] - it["due"], weights_of(it)) for it in shop["jobs"] if "due" in it]
    return {
        "makespan": max(ends.values()),
        "weighted_earliness": float(sum(max(-by, 0) * early for by, (early, _) in late)),
        "weighted_tardiness": float(sum(max(by, 0) * tardy for by, (_, tardy) in late)),
    }
