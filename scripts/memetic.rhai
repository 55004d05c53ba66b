//! Tabu search inside a population that is kept diverse at first, and converges towards the end.

fn params() {
    #{
        size: "round(clamp(sqrt(effort / operations) / 5.5, 6, 100))",
        // The least distance between two members, as a share of the first members' mean distance.
        spacing: "0.6 * (1 - progress) ** 1.4",
        // Reordering needs long walks; reassigning gains more from many children.
        patience: "clamp(sqrt(effort) * 1.2 / flexibility, 400, 100000)",
        mates: 3,   // the second parent is the nearest of so many
        tenure: 8.0,
        machine_tenure: 5.0,
        walks: "max(6, 2 * threads)",
        moves: "400000 / operations + 20",   // of each walk in a step
    }
}

fn start(run, p) {
    if p.walks <= 0 { throw "`walks` must be at least 1"; }
    if p.size < 1 { throw "`size` must be at least 1"; }
    this.population = run.population();
    this.founders = run.seeds.extract(0, ceil(p.size / 2));
    this.walks = [];
    this.first_diversity = 0;
}

fn step(run, p) {
    let population = this.population;
    while this.walks.len() < p.walks {
        let is_full = population.size >= 2 && population.size + this.walks.len() >= p.size;
        let next = if is_full { child(run, p, population) } else { this.founder(run) };
        this.walks.push(run.tabu(next.solution, #{
            thrift: next.thrift,
            patience: p.patience,
            tenure: p.tenure,
            machine_tenure: p.machine_tenure,
        }));
    }

    run.advance(this.walks, p.moves);

    for walk in this.walks.drain(|| this.done) {
        population.add(walk.best, walk.thrift);
        if population.size <= round(p.size) {
            this.first_diversity = population.diversity;
        }
        population.cull(p.size, max(2, p.spacing * this.first_diversity));
    }
    run.plot("diversity", population.diversity);
}

/// The best `thrift` (the cost of added work) depends on the shop, so founders try a wide range.
fn founder(run) {
    let solution = this.founders.shift() ?? run.balanced(8);
    #{ solution: solution, thrift: 2 ** (8 * run.random() - 5) }
}

/// A blend of two members, which inherits the first one's thrift and may halve or double it.
fn child(run, p, population) {
    let a = population.tournament(2);
    let b = a;
    for i in 0..ceil(p.mates) {
        let other = (a + 1 + run.random(population.size - 1)) % population.size;
        if b == a || population.distance(a, other) < population.distance(a, b) { b = other; }
    }
    let thrift = population.tag(a) * [0.5, 1, 1, 2][run.random(4)];
    #{
        solution: run.blend(population[a], population[b], 0.35 + 0.3 * run.random()),
        thrift: clamp(thrift, 1 / 64, 16),
    }
}
