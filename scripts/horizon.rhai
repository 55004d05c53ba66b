//! For lateness early in a long order book: searches only the jobs that are due first, and then fits
//! in the others. It ends at once if the seed's lateness is spread over the book.

fn params() {
    #{
        covered: 0.96,    // the jobs due by the horizon have this share of the avoidable tardiness
        margin: 1.3,      // so many times the jobs that are due by then are searched
        most: 0.7,        // unless they are more than this share of all

        // The progress at which each stage ends. The rest is for fitting in.
        anneal_until: 0.42,
        reinsert_until: 0.82,
        urgency: 10,      // how many times the lateness of a pushed job counts

        walks: "threads",
        moves: "min(40000 / sqrt(operations), effort / 100) + 5",   // of each annealing in a step
        hot: 0.06,        // the share of worse moves that it accepts falls from `hot` to `cold`
        cold: 0.005,

        // As in `reinsert`.
        window: 205,
        timings: "clamp(effort / threads / 100, 20, 1000)",
        reinsert_hot: 0.1,
        reinsert_cold: 0.02,
    }
}

fn start(run, p) {
    if p.walks <= 0 { throw "`walks` must be at least 1"; }
    let seed = run.seeds.get(0) ?? run.dispatch("earliest_due");
    this.later = later_jobs(run, p, seed);
    this.stage = "anneal";
    this.walks = annealings(run, p, seed, "first");
    if this.later.is_empty() { return run.finish(); }
    for walk in this.walks { walk.leave_out(this.later); }
}

fn step(run, p) {
    let leader = this.walks[0];
    for walk in this.walks {
        if walk.objective < leader.objective { leader = walk; }
    }
    let anneal_until = if run.reinsertable { p.anneal_until } else { p.reinsert_until };

    if this.stage == "fit in" {
        if run.best.valid && run.best.objective <= this.goal { return run.finish(); }
        run.advance(this.walks, p.moves);
    } else if run.progress >= p.reinsert_until || leader.done || leader.objective == 0 {
        // The later jobs take the gaps that are left, and then no move may add lateness.
        this.stage = "fit in";
        this.goal = leader.objective;
        this.walks = annealings(run, p, run.evaluate(leader.best.edit(), "active"), "ties");
    } else if run.progress < anneal_until {
        let cooled = run.progress / anneal_until;
        for walk in this.walks {
            walk.acceptance = p.hot ** (1 - cooled) * p.cold ** cooled;
            walk.urgency = urgency(p, cooled);
        }
        run.advance(this.walks, p.moves);
    } else {
        if this.stage == "anneal" {
            this.stage = "reinsert";
            leader = run.reinsert(leader.best, #{ window: p.window, windows: ceil(p.walks), timings: p.timings });
            leader.leave_out(this.later);
            this.walks = [leader];
        }
        let cooled = (run.progress - anneal_until) / (p.reinsert_until - anneal_until);
        leader.temperature = p.reinsert_hot ** (1 - cooled) * p.reinsert_cold ** cooled;
        leader.urgency = urgency(p, cooled);
        run.advance(leader, 2 * ceil(p.walks) * floor(p.timings));
    }
}

fn annealings(run, p, solution, focus) {
    let walks = [];
    for i in 0..ceil(p.walks) { walks.push(run.anneal(solution, #{ focus: focus })); }
    walks
}

/// Pushing fades out in time for a walk to settle under the true objective.
fn urgency(p, cooled) { 1 + (p.urgency - 1) * clamp((0.85 - cooled) / 0.2, 0, 1) }

/// Those beyond the horizon, or none. Tardiness is avoidable if the job alone would not have it.
fn later_jobs(run, p, solution) {
    let is_weighted = solution.objective == solution.weighted_tardiness;
    let alone = run.earliest_completions();
    let jobs = [];
    let total = 0;
    for job in 0..run.jobs {
        let due = min(run.due(job) ?? 1e18, run.deadline(job) ?? 1e18);
        let end = solution.end_of(run.operations_of(job)[-1]);
        let weight = if is_weighted { run.weight(job) } else { 1 };
        let avoidable = weight * max(0, end - max(due, alone[job]));
        jobs.push(#{ job: job, due: due, avoidable: avoidable });
        total += avoidable;
    }
    jobs.sort(|a, b| sign(a.due - b.due));
    let count = 0;
    let found = 0;
    while found < p.covered * total && count < run.jobs {
        found += jobs[count].avoidable;
        count += 1;
    }
    count = ceil(count * p.margin);
    if count == 0 || count > p.most * run.jobs { [] } else { jobs.extract(count).map(|it| it.job) }
}
