//! The swarm of variable neighbourhood PSO (Liu, Abraham, Grosan and Li); add the rule `shake`.

fn params() {
    #{
        size: 20,                         // particles
        inertia: 0.7,                     // w
        c1: "(0.7 + 1)**2 / 2",           // the pull of a particle's own best: (w + 1)²/2
        c2: "(0.7 + 1)**2 / 2",           // the pull of the swarm's best
        rho: 0.5,                         // v_max = ρ·s, where keys range from -s to s
        machine_keys: "by_flexibility",   // or "rounded" or "smallest"
        decoding: "semi_active",          // or "active"
    }
}

fn start(run, p) {
    this.swarm = run.swarm(p.size, #{
        v_max: p.rho / 2, machine_keys: p.machine_keys, decoding: p.decoding,
    });
}

fn step(run, p) {
    let s = this.swarm;
    s.v = p.inertia * s.v                           // (8), or (12) when `shake` has applied (13)
        + p.c1 * s.random() * (s.best - s.x)
        + p.c2 * s.random() * (s.leader - s.x);
    s.fly();                                        // (10), (9), (11)
    run.evaluate(s);
    run.plot("diversity", s.diversity);
}
