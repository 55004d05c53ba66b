"""Cooperative PSO with an electoral swarm, against plain cooperation and one disturbed swarm."""

from statistics import mean

from table import figure, markdown
from trials import Lab, title, verdict

CONFIGS = ("pso-d", "cmpso", "cmpso-em")
SERIES = {
    "j10c5c": (68, 74, None, 66, 78, 70),  # no copy of the third shop is known
    "j10c5d": (66, 74, 64, 70, 66, 63),
    "j15c5c": (85, 90, 87, 90, 73, 91),
    "j15c5d": (167, 86, 82, 84, 79, 82),
}
PRINTED = {
    f"hfs/carlier-neron/{series}{number}.txt": makespan
    for series, makespans in SERIES.items()
    for number, makespan in enumerate(makespans, 1)
    if makespan
}


def report(lab: Lab) -> str:
    shops = lab.chosen(PRINTED)
    bounds = {shop: float(lab.reference("bounds.csv", shop)[0]["lower"]) for shop in shops}
    ours = {config: {shop: lab.run(shop, config) for shop in shops} for config in CONFIGS}

    def deviation(makespans: dict[str, float]) -> str:
        return f"{mean(100 * (makespans[shop] / bounds[shop] - 1) for shop in shops):.2f}%"

    rows = [
        [title(shop), figure(bounds[shop]), str(PRINTED[shop])]
        + [str(ours[config][shop]) for config in CONFIGS]
        for shop in shops
    ]
    deviations = ["**Deviation from the bound**", "", deviation(dict(PRINTED))]
    evaluations = ["**Evaluations**", "", ""]
    for by_shop in ours.values():
        bests = {shop: trials.best for shop, trials in by_shop.items()}
        means = {shop: trials.mean for shop, trials in by_shop.items()}
        deviations.append(f"{deviation(bests)} / {deviation(means)}")
        spent = [result["evaluations"] for each in by_shop.values() for result in each.results]
        evaluations.append(f"{mean(spent):,.0f}")

    header = ["Shop", "Lower bound", "Printed", *(f"`{c}` best / mean" for c in CONFIGS)]
    met = {s: ours["cmpso-em"][s].best <= max(PRINTED[s], bounds[s]) for s in shops}
    target = "the best of `cmpso-em` at or below the printed makespan, or the bound if that is more"
    return f"{markdown(header, [*rows, deviations, evaluations])}\n\n{verdict(target, met)}"
