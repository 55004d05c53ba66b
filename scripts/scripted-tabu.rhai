//! Tabu search whose choice, tabu list and aspiration are written in Rhai: a model for your own.

fn params() {
    #{
        neighbourhoods: ["n7", "reassign"],
        tenure: 8.0,           // for about how many moves a changed order may not be restored
        machine_tenure: 5.0,   // for about how many a reassigned operation keeps its machine
        thrift: 0.5,           // a move's penalty for each unit of work that it adds
        patience: 20000,       // the moves without a gain after which it goes back to its best
        evaluations: "400000 / operations + 30",   // in a step
    }
}

fn start(run, p) {
    if min(p.tenure, p.machine_tenure) < 0 { throw "a tenure must be at least 0"; }
    let rule = if run.makespan_only { "most_work_remaining" } else { "earliest_due" };
    this.graph = run.graph(run.seeds.get(0) ?? run.dispatch(rule, 16));
    this.record = this.graph.objective;
    this.now = 0;
    this.improved_at = 0;
    // Until which move a pair may not be put in that order, and an operation keeps its machine.
    this.order_tabu = [];
    this.order_tabu.pad(4099, 0);
    this.machine_tabu = [];
    this.machine_tabu.pad(run.operations, 0);
}

fn step(run, p) {
    let graph = this.graph;
    let enough = run.evaluations + p.evaluations;
    do {
        this.now += 1;
        let move = this.choose(run, graph, graph.moves(p.neighbourhoods, p.thrift));
        if move == () { continue; }
        this.forbid_undoing(run, p, graph, move);
        graph.apply(move);
        if graph.objective < this.record && graph.valid {
            this.record = graph.objective;
            this.improved_at = this.now;
        }
    } until run.evaluations >= enough || run.out_of_budget;
    run.show(graph.solution);
    if this.now - this.improved_at >= p.patience {
        this.graph = run.graph(graph.best);
        this.improved_at = this.now;
    }
}

/// The best move that is allowed, or a random one if none is.
fn choose(run, graph, moves) {
    for rank in 0..moves.len {
        let move = moves[rank];
        if this.allows(graph, move) { return move; }
    }
    if moves.len > 0 { moves[run.random(moves.len)] }
}

fn allows(graph, move) {
    let operation = move.operation;
    if move.reassigns { return this.machine_tabu[operation] < this.now; }
    // Aspiration: a move that promises a record is never tabu.
    if move.estimate < this.record { return true; }
    let later = move.later;
    for other in graph.passed(move) {
        let order = if later { pair(other, operation) } else { pair(operation, other) };
        if this.order_tabu[order] >= this.now { return false; }
    }
    true
}

fn forbid_undoing(run, p, graph, move) {
    let operation = move.operation;
    // A fixed tenure would let the search go round in a circle.
    let spread = 0.5 + run.random();
    if move.reassigns {
        this.machine_tabu[operation] = this.now + round(p.machine_tenure * spread);
        return;
    }
    let later = move.later;
    for other in graph.passed(move) {
        let order = if later { pair(operation, other) } else { pair(other, operation) };
        this.order_tabu[order] = this.now + round(p.tenure * spread);
    }
}

/// A cell for one operation's coming before another. Few are tabu at once, so pairs can share cells.
fn pair(first, second) { (first * 1543 + second) % 4099 }
