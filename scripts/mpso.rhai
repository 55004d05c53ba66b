//! Multi-swarm PSO (Liu et al.): half of the swarms order the work and half pick machines.

fn params() {
    #{
        // Particles of an order swarm and a machine swarm together: the even number nearest
        // 10 + 2√D, but few enough for a huge shop.
        size: "2 * min(50, round(5 + sqrt(operations * (1 + if flexibility > machines/2 { 1 } else { flexibility }))))",
        parts: 30,                        // s, the swarms; each owns a slice of the keys
        inertia: 0.91,                    // w
        c1: "0.5 + ln(2)",                // the pull of a particle's own best
        c2: "0.5 + ln(2)",                // the pull of the best in its clubs
        rho: 0.5,                         // v_max = ρ·s, where keys range from -s to s
        club_size: 5,                     // there is a club for every three particles
        memberships: 3,                   // the most clubs that a particle is in
        encoding: "keys",                 // or "binary_direct" or "binary_compositive"
        machine_keys: "by_flexibility",   // or "rounded" or "smallest"
        indexing: "operation",            // or "place": what the machine keys are listed by
        decoding: "semi_active",          // or "active"
    }
}

fn start(run, p) {
    // Steps 1 and 2: s/2 swarms for the order and the others for the machines, in overlapping clubs.
    let half = floor(p.parts / 2);
    this.swarm = run.swarm(p.size / 2, #{
        parts: if half < 1 { p.parts } else { [half, p.parts - half] }, v_max: p.rho / 2,
        topology: "clubs", club_size: p.club_size, memberships: p.memberships,
        encoding: p.encoding, machine_keys: p.machine_keys, indexing: p.indexing,
        decoding: p.decoding,
    });
}

fn step(run, p) {
    let s = this.swarm;
    if run.stall > 0 { s.regroup(); }               // step 5
    s.v = p.inertia * s.v                           // (8), led by the best of a particle's clubs
        + p.c1 * s.random() * (s.best - s.x)
        + p.c2 * s.random() * (s.leader - s.x);
    s.fly();                                        // (10), (9), (11)
    run.evaluate(s);                                // step 3: each slice with the other swarms' best
    run.plot("diversity", s.diversity);
}
