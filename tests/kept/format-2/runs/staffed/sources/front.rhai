//! For Pareto fronts: each walk starts at a point, and lowers one metric with limits on the others.

fn params() {
    #{
        walks: "max(4, 2 * threads)",
        patience: "clamp(sqrt(effort) * 2, 200, 100000)",
        annealed: 0.3,   // the share of walks that anneal although tabu search is possible
        moves: "min(100000 / operations, effort / 100) + 20",   // of each walk in a step
    }
}

fn start(run, p) {
    if p.walks <= 0 { throw "`walks` must be at least 1"; }
    if run.seeds.is_empty() { run.dispatch("most_work_remaining", 4); }
    this.walks = [];
}

fn step(run, p) {
    this.walks.retain(|| !this.done);
    while this.walks.len() < p.walks { this.walks.push(walk(run, p)); }
    run.advance(this.walks, p.moves);
    run.plot("points", run.front.len());
}

fn walk(run, p) {
    let front = run.front;
    if run.criteria == 0 || front.is_empty() { return run.anneal(run.best, #{ patience: p.patience }); }
    let start = front[run.random(front.len())];
    let lowered = run.pareto[run.random(run.criteria)];
    // A walk that ignores the other metrics extends the front at one end.
    let freedom = run.random() ** 2;
    let options = #{ weights: #{}, goals: #{}, patience: p.patience };
    for name in run.pareto {
        let span = span(front, name);
        let weight = if name == lowered { 1 } else if run.random() < freedom { 0.01 } else {
            let shift = [0, 0, 1, -1][run.random(4)] * run.random() ** 2;
            options.goals[name] = max(0, start.metric(name) + shift * span);
            8 ** run.random()
        };
        options.weights[name] = weight / span;
    }
    if run.can_estimate(options.weights) && run.random() >= p.annealed {
        options.thrift = 2 ** (-6 * run.random());
        return run.tabu(start, options);
    }
    options.acceptance = 0.1 ** (0.7 + 1.5 * run.random());
    options.patience *= 4;
    run.anneal(start, options)
}

/// How widely the front ranges in a metric, which makes metrics of any unit comparable.
fn span(front, name) {
    let values = front.map(|point| point.metric(name));
    values.sort();
    max(values[-1] - values[0], values[-1] / 20 + 0.01)
}
