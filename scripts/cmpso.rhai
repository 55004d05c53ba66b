//! Cooperative PSO (van den Bergh) on a job permutation: each sub-swarm moves some jobs' keys.

fn params() {
    #{
        size: 20,        // particles in each sub-swarm
        parts: 3,        // k, the sub-swarms; 1 is an ordinary swarm
        inertia: 0.6,    // ω
        c1: 2.0,         // the pull of a particle's own best
        c2: 0.3,         // the pull of its sub-swarm's best
        v_max: 1.0,      // as a share of a key's range
        rescore: true,   // evaluate the bests again when the context has changed
        drift: true,     // a position that equals a best replaces it
    }
}

fn start(run, p) {
    let seeds = run.seeds;
    seeds.insert(1, run.neh());
    this.swarm = run.swarm(p.size, #{
        encoding: "job_permutation", seeds: seeds,
        parts: p.parts, v_max: p.v_max, rescore: p.rescore, drift: p.drift,
    });
}

fn step(run, p) {
    let s = this.swarm;
    s.v = p.inertia * s.v                           // (3)
        + p.c1 * s.random() * (s.best - s.x)
        + p.c2 * s.random() * (s.leader - s.x);
    s.fly();
    run.evaluate(s);                                // (4) to (6): each slice within the context
    run.plot("diversity", s.diversity);
}
