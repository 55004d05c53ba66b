"""Variable neighbourhood PSO against multi-start PSO."""

from systems import mpso
from table import figure, markdown
from trials import Lab, kacem, title, verdict

PRINTED = {
    kacem("8x8"): {"mspso": "61.07 ± 4.83", "vnpso": "41.14 ± 4.43"},
    kacem("10x10"): {"mspso": "35.38 ± 3.29", "vnpso": "27.27 ± 3.32"},
    kacem("15x10"): {"mspso": "67.64 ± 1.88", "vnpso": "57.64 ± 5.69"},
}


def report(lab: Lab) -> str:
    rows, met = [], {}
    for shop in lab.chosen(PRINTED):
        for config, printed in PRINTED[shop].items():
            ours = lab.run(shop, config)
            figures = [f"{ours.mean:.2f} ± {ours.deviation:.2f}", figure(ours.best)]
            rows.append([title(shop), f"`{config}`", printed, *figures, ours.evaluations])
            if config == "vnpso":
                met[shop] = ours.best <= mpso.PRINTED[shop]["mpso"][0]
    header = ["Shop", "Config", "Printed mean ± sd", "Our mean ± sd", "Our best", "Evaluations"]
    target = "the best of `vnpso` at or below MPSO's printed best"
    return f"{markdown(header, rows)}\n\n{verdict(target, met)}"
