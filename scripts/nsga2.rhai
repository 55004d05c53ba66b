//! NSGA-II (Deb, Pratap, Agarwal and Meyarivan) on a sequence plus an assignment.

fn params() {
    #{
        // Members of a generation: n·m, or fewer where a step would take too long.
        size: "min(jobs * machines, max(10, round(150000 / operations)))",
        crossover: 0.9,               // the chance that a child has two parents
        mutation: "1 / operations",   // the chance that a gene mutates
        start: "gso",                 // or "random", or a dispatch rule
        decoding: "active",           // or "semi_active", which fills no gaps and is quicker
        distinct: false,              // whether only one member at each point survives
    }
}

fn start(run, p) {
    this.generation = run.generation(p.size, #{ start: p.start, decoding: p.decoding });
}

fn step(run, p) {
    let parents = this.generation;
    let keys = crowded(parents);
    let children = parents.tournaments(p.size, 2, keys);
    let mates = parents.tournaments(p.size, 2, keys);

    let crosses = children.random() < p.crossover;
    children = children.pox(mates, crosses).single_point(mates, crosses);
    let genes = p.mutation * run.operations;
    children = children.shift(genes).reassign(genes);
    run.evaluate(children);

    let all = children.join(parents);
    if p.distinct { all = all.distinct(); }
    this.generation = all.fittest(p.size, crowded(all));
    run.plot("front", run.front.len());
}

/// The crowded comparison: the earlier front wins, and within a front the more isolated member.
fn crowded(members) {
    members.pareto_rank + 1 / (2 + members.crowding)
}
