//! Simulated annealing, for any shop and objective. It cools by accepting fewer worse moves.

fn params() {
    #{
        // Each holds a schedule, so the largest shops get fewer.
        walks: "max(min(threads, floor(2e7 / operations)), if planned { 2 } else { 1 })",
        moves: "min(40000 / sqrt(operations), effort / 100) + 5",   // of each walk in a step
        focus: "mixed",   // `all`, `first` or `ties`; `mixed` is the first two by turns
        until_on_time: 0, // with 1, it leaves the ties to a later phase, and ends once no job is late

        // The share of worse moves that is accepted falls from `hot` to `cold`.
        // A walk with few moves for each operation cannot afford to lose its start.
        hot: "clamp(sqrt(effort / threads / operations) / 600, 0.01, 0.08)",
        cold: 0.005,
        // How often to go from hot to cold: a small shop gains more from many tries.
        cycles: "max(1, floor(effort / threads / (50 * operations ** 2 + 20000)))",
        gain: 0.02,       // how fast the temperature adapts to that share

        // The weights of the kinds of move.
        shift: 18,        // an operation passes a few others on its machine
        reassign: 28,     // it goes to another machine
        swap: 36,         // it changes places with another
        join_family: 3,   // it goes next to one of its family, which saves a setup
        shift_job: 7,     // its whole job goes earlier or later
        rush_job: 8,      // the rest of its job skips part of each queue
        critical: 0.8,    // the chance that the operation is on a critical path
        restore: 0.4,     // with a plan: the chance of a move back to it
        unhold: 0.7,      // with a plan: the chance that other moves start work earlier than planned

        // Further kinds, if the shop is `extended` or `waiting_pays`.
        overtake: 30,     // it gets a resource before another operation, or after
        resource: 15,     // it takes another person or tool
        batch: 25,        // it joins or leaves a batch, or its whole batch moves
        wait: 80,         // it starts later than it could, or stops doing so
        insert_job: 6,    // its job goes to another time, where it would never wait
        swap_jobs: 3,     // its job and another take each other's times
        choose_again: 0.6,   // the chance that moved work chooses its resources again
        combine: 0.05,    // the chance that one more move is made before they are timed

        // No single move saves a job that misses a shift, so late jobs are pushed in turn.
        // How many times a pushed job's lateness counts. With calendars, a large shop is slow to recover.
        urgency: "if reinsertable && calendars && !planned && operations > 1000 { 3 } else { 12 }",
        push_every: 2500, // the moves until the next job is drawn
        push_bias: 1,     // 0 draws any late job alike, 1 by cost, and more favours the costliest
        push_decay: 0.8,  // how much of the earlier pushes is left then
        push_count: 16,   // the most jobs that are pushed at once
        push_until: 0.8,  // the share of a cycle by which pushing has faded out
    }
}

fn start(run, p) {
    if p.walks <= 0 { throw "walks must be at least 1"; }
    let solution = run.seeds.get(0) ?? run.dispatch("earliest_due");
    for rule in ["most_work_remaining", "weighted_shortest", "first_come"] {
        // In a huge shop, or a large one that has a plan, more rules would only delay the search.
        if run.operations > if run.planned { 5000 } else { 50000 } { break; }
        let other = run.dispatch(rule);
        if other < solution { solution = other; }
    }
    // A focus on all expressions keeps a walk near the plan, and one on the first lets it leave.
    this.walks = [];
    for i in 0..ceil(p.walks) {
        let turn = if p.until_on_time > 0 { 1 } else { i % 2 };
        let focus = if p.focus == "mixed" { ["all", "first"][turn] } else { p.focus };
        this.walks.push(run.anneal(solution, #{ focus: focus }));
    }
}

fn step(run, p) {
    if p.until_on_time > 0 && run.best.valid && run.best.late_jobs == 0 { return run.finish(); }
    let cooled = (run.progress * p.cycles) % 1;
    // Pushing fades out in time for the walks to settle under the true objective.
    let pushing = clamp((p.push_until - cooled) / 0.2, 0, 1);
    let options = #{
        acceptance: p.hot ** (1 - cooled) * p.cold ** cooled,
        gain: p.gain,
        mix: #{
            shift: p.shift, reassign: p.reassign, swap: p.swap,
            join_family: p.join_family, shift_job: p.shift_job, rush_job: p.rush_job,
            overtake: p.overtake, resource: p.resource, batch: p.batch, wait: p.wait,
            insert_job: p.insert_job, swap_jobs: p.swap_jobs,
        },
        critical: p.critical, restore: p.restore, unhold: p.unhold,
        choose_again: p.choose_again, combine: p.combine,
        urgency: 1 + (p.urgency - 1) * pushing,
        push_every: p.push_every, push_bias: p.push_bias,
        push_decay: p.push_decay, push_count: p.push_count,
    };
    for walk in this.walks { walk.configure(options); }
    run.advance(this.walks, p.moves);
    run.plot("acceptance", options.acceptance);
}
