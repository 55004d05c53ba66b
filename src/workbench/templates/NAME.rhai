//! A particle swarm of my own.
//
// Try any line in `swarmshop repl`, where `help` lists all that a script can call.

// The parameters and their defaults. `--set NAME.size=40` and the config's `params` replace them:
// NAME.toml sets `size` and `inertia`, so change those two there.
fn params() {
    #{
        size: 30,       // particles
        inertia: 0.7,   // the share of its velocity that a particle keeps
        c1: 1.5,        // the pull of a particle's own best
        c2: 1.5,        // the pull of the swarm's best
    }
}

// Called once, when the phase begins. `this` is all that lasts from call to call.
fn start(run, p) {
    this.swarm = run.swarm(p.size);   // seeded from the phases before
}

// Called for each iteration, until the phase's budget is spent.
fn step(run, p) {
    let s = this.swarm;

    // Matrices, with a row for each particle: one equation moves the whole swarm.
    s.v = p.inertia * s.v
        + p.c1 * s.random() * (s.best - s.x)
        + p.c2 * s.random() * (s.leader - s.x);

    s.fly();           // adds v to x
    run.evaluate(s);   // times each particle's schedule, and updates the bests
    run.plot("diversity", s.diversity);   // a sparkline on the dashboard
}
