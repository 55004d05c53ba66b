//! Particle swarm optimisation in which tabu search improves the best particles of every step.

fn params() {
    #{
        size: 30,                            // particles
        inertia: 0.5,                        // the share of its velocity that a particle keeps
        c1: 1.0,                             // the pull of a particle's own best
        c2: 1.0,                             // the pull of the swarm's best
        v_max: 0.1,                          // as a share of a key's range
        elite: 4,                            // the particles that are improved; 0 for none
        moves: "clamp(effort / 200, 20, 2000)",   // of tabu search, for each of them
    }
}

fn start(run, p) {
    if p.elite < 0 { throw "`elite` must be 0 or more"; }
    this.swarm = run.swarm(p.size, #{ v_max: p.v_max, decoding: "active" });
}

fn step(run, p) {
    let s = this.swarm;
    s.v = p.inertia * s.v
        + p.c1 * s.random() * (s.best - s.x)
        + p.c2 * s.random() * (s.leader - s.x);
    s.fly();
    run.evaluate(s);

    // Each particle of the elite is read as a schedule, improved, and put back.
    let elite = s.objective.argsort().extract(0, ceil(p.elite));
    let walks = [];
    for particle in elite {
        if run.out_of_budget { break; }
        walks.push(run.tabu(s.solution(particle)));
    }
    run.advance(walks, p.moves);
    for (walk, i) in walks { s.put(elite[i], walk.best); }
    run.plot("diversity", s.diversity);
}
