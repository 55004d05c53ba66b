"""Multi-swarm PSO against one swarm and a genetic algorithm."""

from table import figure, markdown
from trials import Lab, kacem, title, verdict

PRINTED = {
    kacem("8x8"): {"mpso-ga": (221, 246.7), "mpso-single": (200, 226.7), "mpso": (161, 180.4)},
    kacem("10x10"): {"mpso-ga": (139, 153.8), "mpso-single": (133, 142.2), "mpso": (74, 97.5)},
    kacem("15x10"): {"mpso-ga": (276, 292.2), "mpso-single": (231, 251.4), "mpso": (168, 196.1)},
}
"""Best and mean."""


def report(lab: Lab) -> str:
    rows, met = [], {}
    for shop in lab.chosen(PRINTED):
        for config, (best, mean) in PRINTED[shop].items():
            ours = lab.run(shop, config)
            printed = f"{figure(best)} / {figure(mean)}"
            rows.append([title(shop), f"`{config}`", printed, str(ours), ours.evaluations])
            if config == "mpso":
                met[shop] = ours.best <= best and ours.mean <= mean
    header = ["Shop", "Config", "Printed best / mean", "Our best / mean", "Evaluations"]
    target = "the best and the mean of `mpso` at or below the printed ones"
    return f"{markdown(header, rows)}\n\n{verdict(target, met)}"
