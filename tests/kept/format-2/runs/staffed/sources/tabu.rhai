//! Tabu search: several walks in parallel. A walk that stalls restarts from the best solution.

fn params() {
    #{
        walks: 4,              // "threads" uses every core
        tenure: 8.0,           // for about how many moves a changed order may not be restored
        machine_tenure: 5.0,   // for about how many a reassigned operation keeps its machine
        thrift: 0.5,           // a move's penalty for each unit of work that it adds
        patience: 20000,       // the moves without a gain after which a walk has stalled
        moves: "200000 / operations + 30",   // of each walk in a step
    }
}

fn start(run, p) {
    if p.walks <= 0 { throw "`walks` must be at least 1"; }
    if run.seeds.is_empty() {
        // In a huge shop, trying several would delay the first schedule.
        let hastes = if run.operations > 50000 { [100] } else { [4, 16, 100] };
        for haste in hastes { run.dispatch("most_work_remaining", haste); }
    }
    this.walks = [];
    for i in 0..ceil(p.walks) {
        this.walks.push(walk(run, p, run.seeds.get(i) ?? run.best));
    }
}

fn step(run, p) {
    run.advance(this.walks, p.moves);
    for i in 0..this.walks.len() {
        if this.walks[i].done {
            this.walks[i] = walk(run, p, run.best);
        }
    }
}

fn walk(run, p, solution) {
    run.tabu(solution, #{
        tenure: p.tenure,
        machine_tenure: p.machine_tenure,
        thrift: p.thrift,
        patience: p.patience,
    })
}
