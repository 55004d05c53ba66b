//! Simulated annealing, for any shop and objective. Heat is the share of worse moves accepted.

fn params() {
    #{
        walks: "threads",
        // A walk with few moves for each operation cannot afford to lose its start.
        hot: "clamp(sqrt(effort / threads / operations) / 600, 0.01, 0.15)",
        cold: 0.008,
        // How often to go from hot to cold: a small shop gains more from many tries.
        cycles: "max(1, floor(effort / threads / (50 * operations ** 2 + 20000)))",
        moves: "200000 / operations + 5",   // of each walk in a step
    }
}

fn start(run, p) {
    let solution = run.seeds.get(0) ?? run.dispatch("earliest_due");
    for rule in ["most_work_remaining", "weighted_shortest", "first_come"] {
        let rival = run.dispatch(rule);
        if rival < solution { solution = rival; }
    }
    this.walks = [];
    for i in 0..ceil(p.walks) {
        this.walks.push(run.anneal(solution));
    }
}

fn step(run, p) {
    let cooled = (run.progress * p.cycles) % 1;
    let acceptance = p.hot ** (1 - cooled) * p.cold ** cooled;
    for walk in this.walks {
        walk.acceptance = acceptance;
    }
    run.advance(this.walks, p.moves);
    run.plot("acceptance", acceptance);
}
