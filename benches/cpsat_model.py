"""CP-SAT, through PyJobShop's standard model, minimising the makespan."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import pyjobshop

Json = dict[str, Any]

MODELLED_KEYS = {"format", "name", "start", "unit", "machines", "jobs", "operations", "on"}


class NotModelledError(Exception):
    """The shop has rules that the model would silently ignore."""


@dataclass(frozen=True)
class Answer:
    makespan: int | None
    """None if no schedule was found in time."""
    lower_bound: float | None
    operations: list[Json]
    """As in swarmshop's result JSON."""


def check_modelled(shop: Json) -> None:
    operations = [operation for job in shop["jobs"] for operation in job["operations"]]
    tables = [shop, *shop["machines"], *shop["jobs"], *operations]
    beyond = sorted({key for table in tables for key in table} - MODELLED_KEYS)
    if any(isinstance(time, float) for step in operations for time in step["on"].values()):
        beyond.append("decimal times")
    if beyond:
        raise NotModelledError(f"the model has no {', '.join(beyond)}")


def solve(shop: Json, seconds: float, workers: int, seed: int) -> Answer:
    """Solves a shop as `swarmshop convert` writes it in JSON."""
    check_modelled(shop)
    model = pyjobshop.Model()
    machines = {machine["name"]: model.add_machine() for machine in shop["machines"]}
    modes: list[Json] = []
    for route in shop["jobs"]:
        job = model.add_job()
        tasks = [model.add_task(job=job) for _ in route["operations"]]
        for number, (task, operation) in enumerate(zip(tasks, route["operations"], strict=True), 1):
            for machine, duration in operation["on"].items():
                model.add_mode(task, machines[machine], duration)
                modes.append({"job": route["name"], "operation": number, "machine": machine})
        for before, after in pairwise(tasks):
            model.add_end_before_start(before, after)

    result = pyjobshop.solve(
        model.data(), time_limit=seconds, num_workers=workers, random_seed=seed
    )
    bound = result.lower_bound if math.isfinite(result.lower_bound) else None
    if not math.isfinite(result.objective):
        return Answer(None, bound, [])
    in_order = sorted(result.best.tasks, key=lambda task: (task.start, task.end))
    operations = [{**modes[task.mode], "start": task.start, "end": task.end} for task in in_order]
    return Answer(round(result.objective), bound, operations)
