//! Discrete PSO with an adaptive inertia weight (Gu, Huang and Liang), for a Pareto front.

fn params() {
    #{
        // Particles: n·m, or fewer where a step would take too long.
        size: "min(jobs * machines, max(10, round(150000 / operations)))",
        w_start: 0.9,              // the inertia of the particle farthest from its leader
        w_end: 0.4,                // and of one that is as good as its leader
        c1: 0.75,                  // the pull of a particle's own best
        c2: 0.75,                  // the pull of the archive
        inertia: Fn("adaptive"),   // which particles mutate; or "printed"
        archive: 0.1,              // its size, as a share of the swarm's
        distinct: false,           // whether it holds each point only once; not in the paper
    }
}

fn start(run, p) {
    this.x = run.generation(p.size, #{ start: "gso", decoding: "active" });
    this.best = this.x;
    this.archive = elite(this.x, p);
}

/// Equation 10: x ← c2 ⊗ p{ c1 ⊗ q[ ω ⊗ m(x), pB ], gB }
fn step(run, p) {
    let x = this.x;
    let leaders = this.archive.draw(x.size);

    let m = p.inertia.call(x, leaders, p);
    x = x.shift(m).reassign(m);                             // (11)
    let q = 0.6 + 0.3 * x.random() < p.c1;
    x = x.pox(this.best, q).single_point(this.best, q);     // (12)
    let g = 0.6 + 0.3 * x.random() < p.c2;
    x = x.lox(leaders, g).single_point(leaders, g);         // (13)
    run.evaluate(x);

    this.x = x;
    this.best = x.replace(this.best.dominates(x), this.best);
    this.archive = elite(this.archive.join(elite(x, p)), p);
    run.plot("mutated", m.mean());
    run.plot("front", run.front.len());
}

/// The first fronts that fill the archive, the last of them cut at random.
fn elite(members, p) {
    if p.distinct { members = members.distinct(); }
    members.fittest(max(1, round(p.archive * p.size)), members.pareto_rank + members.random())
}

/// Equation 15 on the summed criteria: (gB − x) / (gB + x).
fn gap(x, leaders) {
    let own = x.criteria.row_sums();
    let led = leaders.criteria.row_sums();
    (led - own) / max(abs(led) + abs(own), 1e-300)
}

/// What the text describes: the farther a particle is from its leader, the likelier it mutates.
fn adaptive(x, leaders, p) {
    let d = abs(gap(x, leaders));
    d /= max(d.greatest(), 1e-300);
    x.random() < p.w_end + (p.w_start - p.w_end) * tanh(d / 2) / tanh(1 / 2)
}

/// Equations 11 and 14 as printed. Here ω is above 1, so every particle mutates.
fn printed(x, leaders, p) {
    let sum = p.w_end + p.w_start;
    0.1 * x.random() < p.w_start + sum * sum ** tanh(gap(x, leaders) / 2)
}
