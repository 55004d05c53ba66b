//! Particle swarm optimisation with inertia.

fn params() {
    #{
        size: 30,                  // particles
        inertia: 0.7,              // the share of its velocity that a particle keeps
        c1: 1.5,                   // the pull of a particle's own best
        c2: 1.5,                   // the pull of its leader
        v_max: 0.5,                // as a share of a key's range
        topology: "global",        // or "ring" or "clubs"
        encoding: "keys",          // or "binary_direct", "binary_compositive", "job_permutation"
        machine_keys: "rounded",   // or "smallest" or "by_flexibility"
        indexing: "operation",     // or "place": what the machine keys are listed by
        decoding: "semi_active",   // or "active", which fills gaps and is slower
    }
}

fn start(run, p) {
    // Seeded from the phases before.
    this.swarm = run.swarm(p.size, #{
        v_max: p.v_max, topology: p.topology, encoding: p.encoding,
        machine_keys: p.machine_keys, indexing: p.indexing, decoding: p.decoding,
    });
}

fn step(run, p) {
    let s = this.swarm;
    if run.stall > 0 { s.regroup(); }   // if it has clubs
    s.v = p.inertia * s.v
        + p.c1 * s.random() * (s.best - s.x)
        + p.c2 * s.random() * (s.leader - s.x);
    s.fly();
    run.evaluate(s);
    if run.iteration % 10 == 0 { run.plot("diversity", s.diversity); }
}
