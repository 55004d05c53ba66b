//! For the makespan of large plain shops: tabu search on one window of the schedule at a time.

fn params() {
    #{
        size: "clamp(operations / 3, 2, 2000)",   // the operations in a window
        moves: "clamp(effort / operations * 50, 500, 20000) * (0.3 + progress)",   // in each
        // How much longer a window may get, as a share of the mean duration.
        tolerance: "0.4 * max(0, 1 - 1.15 * progress)",
        parts: "threads",   // of the schedule, which are searched side by side
        windows: 6,         // of each part in a step
        trial: 0.12,        // the share of the budget in which walks on the whole compete
    }
}

fn start(run, p) {
    this.swept = run.seeds.get(0) ?? run.dispatch("most_work_remaining", 16);
    this.walks = [];
}

/// Not in `start`, so that the first schedule of a huge shop is reported at once.
fn set_out(run, p) {
    if run.seeds.is_empty() {
        for haste in [4, 100] { run.dispatch("most_work_remaining", haste); }
        this.swept = run.best;
    }
    for i in 0..ceil(p.parts) { this.walks.push(run.tabu(this.swept)); }
    if !(run.estimable && run.makespan_only) { this.swept = (); }
}

// Where a few machines hold everything up, only moves across the whole schedule gain. So both ways
// begin with equal time, and the one that leads after the trial goes on.
fn step(run, p) {
    if run.iteration == 0 { this.set_out(run, p); }
    if this.swept != () {
        let tolerance = if this.walks.is_empty() { p.tolerance } else { 0 };
        this.swept = run.sweep(this.swept, #{
            size: p.size, moves: p.moves, tolerance: tolerance, parts: p.parts, windows: p.windows,
        });
    }
    if this.walks.is_empty() { return; }
    run.advance(this.walks, p.moves * min(2 / p.parts, p.windows * p.size / run.operations) + 1);
    if run.progress >= p.trial && this.swept != () {
        let swept = this.swept;
        if this.walks.some(|walk| walk.best < swept) { this.swept = (); } else { this.walks = []; }
    }
}
