//! Cooperative PSO with an electoral swarm (Li and He), on a job permutation.

fn params() {
    #{
        size: 20,                  // particles in each sub-swarm
        parts: 3,                  // k, the sub-swarms
        inertia: 0.6,              // ω
        c1: 2.0,                   // the pull of a particle's own best
        c2: 0.3,                   // the pull of its sub-swarm's best
        c3: 0.3,                   // the pull of the electoral best
        v_max: 1.0,                // as a share of a key's range
        rescore: true,             // evaluate the bests again when the context has changed
        drift: true,               // a position that equals a best replaces it
        members: 10,               // of the electoral swarm
        votes: 10,                 // of a sub-swarm that has just improved
        limit: 5,                  // n, the disturbance factor: the longest stall without a reset
        vote: "votes::decaying",   // a sub-swarm's votes, from (votes, its stall, limit)
        disturb: Fn("reset"),      // what happens to the swarm past the limit; or "nothing"
        adopt: true,               // equation 8: the electoral best replaces the bests that it beats
    }
}

fn start(run, p) {
    if p.limit <= 0 { throw "`limit` must be above 0"; }
    if p.members < 1 { throw "`members` must be at least 1"; }
    let seeds = run.seeds;
    seeds.insert(1, run.neh());                     // step 1
    this.swarm = run.swarm(p.size, #{               // step 2
        encoding: "job_permutation", seeds: seeds,
        parts: p.parts, v_max: p.v_max, rescore: p.rescore, drift: p.drift,
    });
    this.stall = 0;                                 // t − t_n, counted anew after a reset
    this.resets = 0;
}

fn step(run, p) {
    let s = this.swarm;

    // Section 3.6 and step 5: within the limit only the votes shrink.
    this.stall = if run.stall == 0 { 0 } else { this.stall + 1 };
    if this.stall > p.limit {
        p.disturb.call(s);
        this.stall = 0;
        this.resets += 1;
    }

    let members = elect(run, s, p);                                     // step 3
    let elected = members.sort_rows(run.evaluate(s, members)).row(0);   // step 4

    // (8): each slice of the electoral best is scored by (4), and replaces the bests that it beats.
    if p.adopt {
        for slice in s.slices {
            let fitness = run.evaluate(s, select(slice, elected, s.global_best));
            s.best = select(slice & (fitness < s.best_objective), elected, s.best);
        }
    }

    s.v = p.inertia * s.v                           // (7), step 6
        + p.c1 * s.random() * (s.best - s.x)
        + p.c2 * s.random() * (s.leader - s.x)
        + p.c3 * s.random() * (elected - s.x);
    s.fly();
    run.evaluate(s);                                // (4) to (6): each slice within the context
    run.plot("diversity", s.diversity);
    run.record("resets", this.resets);
}

/// The electoral swarm, a row for each member. Each sub-swarm nominates as many of its best
/// particles as it has votes, and a member takes each slice from a random nominee.
fn elect(run, s, p) {
    let ranked = s.top(s.size);
    let members = 0;
    let all_votes = 0;
    for (slice, u) in s.slices {
        if run.iteration == 0 { ranked = ranked.sort_rows(s.random(1)); }   // at random the first time
        let votes = min(max(round(p.vote.call(p.votes, s.stalls[u], p.limit)), 1), s.size);
        let nominees = ranked.pick(run.random_matrix(p.members, 1) * votes);
        members = select(slice, nominees, members);
        all_votes += votes;
    }
    run.plot("votes", all_votes);
    members
}

/// Every velocity is drawn afresh, and the sub-swarms get their votes back.
fn reset(s) {
    s.v = (2 * s.random() - 1) * s.v_max;
    s.clear_stalls();
}

fn nothing(s) {}
