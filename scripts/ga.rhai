//! A genetic algorithm on a sequence plus an assignment, with tournaments and an elite.

fn params() {
    #{
        size: "round(clamp(150000 / operations, 10, 100))",   // members of a generation
        crossover: 0.8,               // the chance that a child has two parents
        mutation: "0.3 / operations", // the chance that a gene mutates
        entrants: 2,                  // in a tournament
        elite: 1,                     // the best parents, who compete with the children
        start: "gso",                 // or "random", or a dispatch rule
        decoding: "active",           // or "semi_active", which fills no gaps and is quicker
    }
}

fn start(run, p) {
    this.generation = run.generation(p.size, #{ start: p.start, decoding: p.decoding });
}

fn step(run, p) {
    let parents = this.generation;
    let children = parents.tournaments(p.size, p.entrants);
    let mates = parents.tournaments(p.size, p.entrants);

    let crosses = children.random() < p.crossover;
    children = children.pox(mates, crosses).single_point(mates, crosses);
    let genes = p.mutation * run.operations;
    children = children.shift(genes).reassign(genes);
    run.evaluate(children);

    if p.elite >= 1 {
        children = children.join(parents.fittest(p.elite)).fittest(p.size);
    }
    this.generation = children;
    run.plot("mean", children.objective.mean());
}
