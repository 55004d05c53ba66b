//! Particle swarm optimisation with inertia.

fn params() {
    #{
        size: 30,
        inertia: 0.7,
        c1: 1.5,                   // the pull of a particle's own best
        c2: 1.5,                   // the pull of the swarm's best
        v_max: 0.5,                // as a share of a key's range
        decoding: "semi_active",   // or "active", which fills gaps and is slower
    }
}

fn start(run, p) {
    // Seeded from the phases before.
    this.swarm = run.swarm(p.size, #{ v_max: p.v_max, decoding: p.decoding });
}

fn step(run, p) {
    let s = this.swarm;
    s.v = p.inertia * s.v
        + p.c1 * s.random() * (s.best - s.x)
        + p.c2 * s.random() * (s.leader - s.x);
    s.fly();
    run.evaluate(s);
    run.plot("diversity", s.diversity);
}
