//! Adaptive large neighbourhood search: remove some operations, and put each back at its best place.

fn params() {
    #{
        // Each gives about `count` operations to remove.
        by_job: Fn("whole_jobs"),
        by_path: Fn("critical"),
        by_time: Fn("simultaneous"),
        most: "min(12, operations / 3 + 2)",   // the greatest `count`
        thrift: 0.5,             // a place's penalty for each unit of work that it adds
        noise: 0.05,             // the chance of passing over the best place, and so on down
        rewards: [10, 4, 1],     // for a new best, a gain, and a change that is accepted
        reaction: 0.02,          // how far a weight moves towards the latest reward
        // The loss that is accepted with a chance of 1/e, as a share of the objective.
        temperature: "0.005 * 0.1 ** progress",
        evaluations: "100000 / operations + 1",   // in a step, at least
    }
}

fn start(run, p) {
    if p.most < 1 { throw "`most` must be at least 1"; }
    if p.rewards.len() != 3 { throw "`rewards` must have three numbers"; }
    let rule = if run.makespan_only { "most_work_remaining" } else { "earliest_due" };
    this.current = run.seeds.get(0) ?? run.dispatch(rule, 16);
    this.best = this.current;
    this.removal_weights = [1.0, 1.0, 1.0];
    this.repair_weights = [1.0, 1.0];
}

fn step(run, p) {
    let removals = [p.by_job, p.by_path, p.by_time];
    let enough = run.evaluations + p.evaluations;
    loop {
        let removal = run.roulette(this.removal_weights);
        let repair = run.roulette(this.repair_weights);
        let graph = run.graph(this.current);
        let operations = removals[removal].call(run, graph, 1 + run.random(p.most));
        operations = if repair == 0 { by_start(graph, operations) } else { run.shuffled(operations) };

        for operation in operations { graph.remove(operation); }
        put_back(run, graph, p);
        if run.out_of_budget { return; }

        // The floor keeps an operator that has had no luck from being lost for good.
        let reward = max(0.1, this.judge(run, p, graph.solution));
        this.removal_weights[removal] += p.reaction * (reward - this.removal_weights[removal]);
        this.repair_weights[repair] += p.reaction * (reward - this.repair_weights[repair]);
        if run.evaluations >= enough || operations.is_empty() { break; }
    }
    run.show(this.current);
    for (name, i) in ["by_job", "by_path", "by_time"] { run.plot(name, this.removal_weights[i]); }
}

/// Accepts the solution as annealing would, and gives the operators' reward.
fn judge(run, p, found) {
    let before = this.current;
    let threshold = -p.temperature * abs(before.objective) * ln(1 - run.random());
    if found > before && !(found.valid && found.objective - before.objective < threshold) { return 0; }
    this.current = found;
    if found < this.best { this.best = found; return p.rewards[0]; }
    if found < before { p.rewards[1] } else if found > before { p.rewards[2] } else { 0 }
}

fn put_back(run, graph, p) {
    for operation in graph.removed {
        let places = graph.places(operation, p.thrift);
        let rank = 0;
        while rank + 1 < places.len && run.random() < p.noise { rank += 1; }
        graph.apply(places[rank]);
    }
}

fn by_start(graph, operations) {
    let starts = [];
    for operation in operations { starts.push(graph.head(operation)); }
    let sorted = [];
    for i in starts.argsort() { sorted.push(operations[i]); }
    sorted
}

fn whole_jobs(run, graph, count) {
    let operations = [];
    while operations.len() < count { operations += run.operations_of(run.random(run.jobs)); }
    operations
}

fn critical(run, graph, count) {
    let path = [];
    for block in graph.blocks() { path += block; }
    run.shuffled(path).extract(0, count)
}

/// Those that start next after an operation drawn at random.
fn simultaneous(run, graph, count) {
    let starts = [];
    for operation in 0..run.operations { starts.push(graph.head(operation)); }
    starts.argsort().extract(run.random(max(1, run.operations - count + 1)), count)
}
