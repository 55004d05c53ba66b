"""A swarm and then a colony, against each of the two with the whole budget."""

from table import figure, markdown
from trials import Lab, kacem, title, verdict

PRINTED = {kacem("4x5"): 14.8, kacem("8x8"): 25.8}
WEIGHTS = {kacem("4x5"): ["--objective", "0.5*makespan + 0.2*total_workload + 0.3*max_workload"]}
"""The config has those of the larger shop."""
PHASES = {
    "both": [],
    "PSO alone": ["--set", "aco.when=false", "--set", "pso.until.share=1"],
    "ACO alone": ["--set", "pso.when=false"],
}


def report(lab: Lab) -> str:
    rows, met = [], {}
    for shop in lab.chosen(PRINTED):
        for phases, flags in PHASES.items():
            ours = lab.run(shop, "pso-aco", *WEIGHTS.get(shop, []), *flags)
            hits = ours.reaching(PRINTED[shop])
            printed = figure(PRINTED[shop]) if phases == "both" else ""
            figures = [figure(ours.best), f"{ours.mean:.2f}", f"{hits} of {lab.seeds}"]
            rows.append([title(shop), phases, printed, *figures, ours.evaluations])
            if phases == "both":
                met[shop] = hits > 0
    header = ["Shop", "Phases", "Printed", "Our best", "Our mean", "Runs at it", "Evaluations"]
    return f"{markdown(header, rows)}\n\n{verdict('the printed value', met)}"
