//! Keeps one of every kind of block and value, so that a checkpoint holds them all.

fn params() {
    #{ size: 4, inertia: 0.7 }
}

fn start(run, p) {
    let first = run.dispatch("most_work_remaining");
    this.swarm = run.swarm(p.size);
    this.colony = run.colony(2);
    this.generation = run.generation(p.size);
    this.population = run.population();
    this.population.add(first);
    this.walks = [run.tabu(first), run.anneal(first), run.permute(first, #{ mirrored: true })];
    this.notes = #{ first: first, pull: this.swarm.random(), word: "kept", steps: 0 };
}

fn step(run, p) {
    let s = this.swarm;
    s.v = p.inertia * s.v + this.notes.pull * (s.leader - s.x);
    s.fly();
    run.evaluate(s);
    run.march(this.colony, this.colony.trails + 1, 1 / this.colony.durations, 0.5);
    run.advance(this.walks, 3);
    this.notes.steps += 1;
    run.plot("members", this.generation.size + this.population.size);
}
