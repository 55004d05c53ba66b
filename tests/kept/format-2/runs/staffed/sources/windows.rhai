//! For the makespan of large plain shops: tabu search on one window of the schedule at a time.

fn params() {
    #{
        size: "clamp(operations / 3, 2, 2000)",   // the operations in a window
        moves: "clamp(effort / operations * 50, 500, 20000) * (0.3 + progress)",   // in each
        // How much longer a window may get, as a share of the mean duration.
        tolerance: "0.4 / flexibility * max(0, 1 - 1.15 * progress)",
        parts: "threads",   // of the schedule, which are searched side by side
        windows: 6,         // of each part in a step
    }
}

fn start(run, p) {
    this.solution = run.seeds.get(0) ?? run.dispatch("most_work_remaining", 16);
    if !(run.estimable && run.makespan_only) {
        print("`windows` is for the makespan of a plain shop, so it ends at once");
        run.finish();
    }
}

fn step(run, p) {
    this.solution = run.sweep(this.solution, #{
        size: p.size, moves: p.moves, tolerance: p.tolerance, parts: p.parts, windows: p.windows,
    });
}
