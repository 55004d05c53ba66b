//! Many short annealings from random schedules, for small shops whose rules are tight.

fn params() {
    #{
        walks: "2 * threads",
        patience: "200 + 8 * operations ** 2",   // the moves without a gain after which a walk ends
        hot: 0.3,         // each walk accepts a share of worse moves from `cold` to `hot`
        cold: 0.03,
        from_best: 0.2,   // the share of walks that start from the best schedule instead
        combine: 0.3,     // the chance that one more move is made before they are timed
        moves: "min(400, effort / 100 + 1)",   // of each walk in a step
    }
}

fn start(run, p) {
    if p.walks <= 0 { throw "`walks` must be at least 1"; }
    if run.seeds.is_empty() { run.dispatch("earliest_due"); }
    this.walks = [];
}

fn step(run, p) {
    this.walks.retain(|| !this.done);
    while this.walks.len() < p.walks { this.walks.push(walk(run, p)); }
    run.advance(this.walks, p.moves);
}

fn walk(run, p) {
    let from_best = run.best != () && (run.iteration == 0 || run.random() < p.from_best);
    run.anneal(if from_best { run.best } else { run.random_solution() }, #{
        patience: p.patience,
        acceptance: p.cold * (p.hot / p.cold) ** run.random(),
        // A short walk has to find its temperature quickly.
        gain: 0.2,
        critical: 0.5,
        combine: p.combine,
    })
}
