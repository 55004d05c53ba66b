//! Cooperative PSO with an electoral swarm (Li and He), on a job permutation; add the rule `reset`.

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
        limit: 5,                  // n, the disturbance factor
        vote: "votes::decaying",   // a sub-swarm's votes, from (votes, its stall, limit)
    }
}

fn start(run, p) {
    let seeds = run.seeds;
    seeds.insert(1, run.neh());                     // step 1
    this.swarm = run.swarm(p.size, #{               // step 2
        encoding: "job_permutation", seeds: seeds,
        parts: p.parts, v_max: p.v_max, rescore: p.rescore, drift: p.drift,
    });
}

fn step(run, p) {
    let s = this.swarm;
    let votes = [];
    for stall in s.stalls { votes.push(p.vote.call(p.votes, stall, p.limit)); }
    run.elect(s, votes, p.members);                 // steps 3 and 4

    s.v = p.inertia * s.v                           // (7)
        + p.c1 * s.random() * (s.best - s.x)
        + p.c2 * s.random() * (s.leader - s.x)
        + p.c3 * s.random() * (s.elected - s.x);
    s.fly();
    run.evaluate(s);                                // (4) to (6): each slice within the context
    run.plot("diversity", s.diversity);
    run.plot("votes", votes.reduce(|sum, more| sum + more, 0));
}
