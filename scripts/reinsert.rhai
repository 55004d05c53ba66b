//! For sums over jobs: takes a few jobs out of a window of the schedule, and puts them back.

fn params() {
    #{
        // As shares of what a mean job costs that is later by a mean duration. With calendars, late
        // jobs are pushed instead.
        hot: "if planned { 0.04 } else if calendars { clamp(effort / operations / 40000, 0.04, 0.5) } else { 4 }",
        cold: 0.02,

        window: "if calendars { 205 } else { 500 }",   // in operations
        windows: "threads",   // side by side
        timings: "clamp(effort / threads / 100, 20, 1000)",   // of each window

        jobs: 5,              // the most that a move takes out
        repairs: "if calendars { 10 } else { 1 }",   // further rounds for the jobs that it harms
        noise: "if calendars { 1.5 } else { 1 }",    // on the urgency with which a job goes back
        work_cost: "if calendars { 0.25 } else { 0.05 }",   // of a minute of work, in minutes of lateness
        move_cost: 2,         // of an operation that leaves the plan, in the unit of `hot`

        // A job that misses a shift is saved only at the expense of others, so late jobs are pushed in turn.
        focus: "if calendars { 0.75 } else { 0.3 }",   // the chance that a window lies around one
        urgency: "if calendars { 10 } else { 1 }",     // how many times its lateness then counts
        push_decay: 0.8,      // how much of the earlier pushes is left then
        push_until: 0.85,     // the progress by which pushing has faded out
    }
}

fn start(run, p) {
    let solution = run.seeds.get(0) ?? run.dispatch("earliest_due");
    if !run.reinsertable {
        print("this shop or objective is not `reinsertable`, so `reinsert` anneals single operations");
        this.walk = run.anneal(solution);
        return;
    }
    if solution.valid && solution.objective == 0 { run.finish(); }
    this.walk = run.reinsert(solution, #{
        window: p.window, windows: p.windows, timings: p.timings, focus: p.focus, push_decay: p.push_decay,
        jobs: p.jobs, repairs: p.repairs, noise: p.noise, work_cost: p.work_cost, move_cost: p.move_cost,
    });
}

fn step(run, p) {
    if run.reinsertable {
        let pushing = clamp((p.push_until - run.progress) / 0.2, 0, 1);
        this.walk.urgency = 1 + (p.urgency - 1) * pushing;
        this.walk.temperature = p.hot ** (1 - run.progress) * p.cold ** run.progress;
        run.plot("temperature", this.walk.temperature);
    }
    run.advance(this.walk, 2 * floor(p.windows) * floor(p.timings));
    // No job is later than it would be in an empty shop.
    if this.walk.done { run.finish(); }
}
