//! Simulated annealing, for any shop and objective. Heat is the share of worse moves accepted.

fn params() {
    #{
        // Each holds a schedule, so the largest shops get fewer.
        walks: "max(min(threads, floor(2e7 / operations)), if planned { 2 } else { 1 })",
        // A walk with few moves for each operation cannot afford to lose its start.
        hot: "clamp(sqrt(effort / threads / operations) / 600, 0.01, 0.08)",
        cold: 0.005,
        // How often to go from hot to cold: a small shop gains more from many tries.
        cycles: "max(1, floor(effort / threads / (50 * operations ** 2 + 20000)))",
        urgency: 12,    // how many times a late job counts while it is urged
        focus: "mixed", // `all`, `first` or `ties`; `mixed` is the first two by turns
        moves: "min(40000 / sqrt(operations), effort / 100) + 5",   // of each walk in a step
    }
}

fn start(run, p) {
    let solution = run.seeds.get(0) ?? run.dispatch("earliest_due");
    for rule in ["most_work_remaining", "weighted_shortest", "first_come"] {
        // In a huge shop, rivals would hold up the first schedule.
        if run.operations > 50000 { break; }
        let rival = run.dispatch(rule);
        if rival < solution { solution = rival; }
    }
    // Minding every expression keeps a walk near the plan, and minding the first lets it roam.
    this.walks = [];
    for i in 0..ceil(p.walks) {
        let focus = if p.focus == "mixed" { ["all", "first"][i % 2] } else { p.focus };
        this.walks.push(run.anneal(solution, #{ focus: focus }));
    }
}

fn step(run, p) {
    let cooled = (run.progress * p.cycles) % 1;
    let acceptance = p.hot ** (1 - cooled) * p.cold ** cooled;
    // Urges fade in time for the walks to settle under the true objective.
    let urgency = 1 + (p.urgency - 1) * clamp((0.8 - cooled) / 0.2, 0, 1);
    for walk in this.walks {
        walk.acceptance = acceptance;
        walk.urgency = urgency;
    }
    run.advance(this.walks, p.moves);
    run.plot("acceptance", acceptance);
}
