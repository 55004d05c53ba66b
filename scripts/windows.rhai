//! For the makespan of large plain shops: tabu search on one window of the schedule at a time.

fn params() {
    #{
        size: 2000,          // the operations in a window
        // In each window. Long searches gain more in the end, and short ones sooner.
        moves: "clamp(effort / operations * 100, 1000, 50000) * (0.3 + progress)",
        parts: "threads",    // of the schedule, which are searched side by side
        windows: 6,          // of each part in a step
        tenure: 8.0,
        thrift: 0.5,
    }
}

fn start(run, p) {
    if run.seeds.is_empty() {
        for haste in [4, 16, 100] { run.dispatch("most_work_remaining", haste); }
    }
    this.solution = run.seeds.get(0) ?? run.best;
    if !run.estimable { run.finish(); }
}

fn step(run, p) {
    // On an island, a migrant may have overtaken it.
    if run.best < this.solution { this.solution = run.best; }
    this.solution = run.sweep(this.solution, #{
        size: p.size, moves: p.moves, parts: p.parts, windows: p.windows,
        tenure: p.tenure, thrift: p.thrift,
    });
}
