//! Variable neighbourhood search: shake the best schedule with k random moves, and descend from there.

fn params() {
    #{
        neighbourhoods: ["n5", "n7", "reassign"],   // of the descent, cheapest first
        shaking: ["n7", "reassign"],                // where the random moves come from
        k_max: 8,                                   // the most moves in a shake
        thrift: 0.5,                                // a move's penalty for each unit of added work
        evaluations: "100000 / operations + 1",     // in a step, at least
    }
}

fn start(run, p) {
    if p.k_max < 1 { throw "`k_max` must be at least 1"; }
    let rule = if run.makespan_only { "most_work_remaining" } else { "earliest_due" };
    this.current = run.seeds.get(0) ?? run.dispatch(rule, 16);
    this.k = 1;
}

fn step(run, p) {
    let enough = run.evaluations + max(1, p.evaluations);
    while run.evaluations < enough {
        let graph = run.graph(this.current);
        shake(run, graph, p.shaking, this.k);
        descend(run, graph, p.neighbourhoods, p.thrift);
        if run.out_of_budget { return; }

        let found = graph.solution;
        this.k = if found < this.current || this.k >= p.k_max { 1 } else { this.k + 1 };
        if found <= this.current { this.current = found; }
        run.show(found);
    }
    run.plot("k", this.k);
}

fn shake(run, graph, neighbourhoods, count) {
    for i in 0..count {
        let moves = graph.moves(neighbourhoods);
        if moves.len > 0 { graph.apply(moves[run.random(moves.len)]); }
    }
}

/// Variable neighbourhood descent: after each gain it begins again with the first neighbourhood.
fn descend(run, graph, neighbourhoods, thrift) {
    let k = 0;
    // An estimate can promise a gain that never comes, so the tries are limited.
    for i in 0..run.operations {
        if k == neighbourhoods.len() { return; }
        k = if improve(graph, graph.moves(neighbourhoods[k], thrift)) { 0 } else { k + 1 };
        if run.out_of_budget { return; }
    }
}

/// Makes the first move that promises a gain and brings no loss.
fn improve(graph, moves) {
    let before = graph.objective;
    for rank in 0..moves.len {
        let move = moves[rank];
        if !move.improves { continue; }
        graph.apply(move);
        if graph.objective <= before || !graph.estimates { return true; }
        graph.undo();
    }
    false
}
