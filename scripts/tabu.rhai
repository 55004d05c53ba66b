//! Tabu search: several walks side by side, of which one that stalls begins again at the best.

fn params() {
    #{
        walks: "max(4, threads)",
        tenure: 8.0,           // for about how many moves a changed order may not be restored
        machine_tenure: 5.0,   // and a reassigned operation keeps its machine
        thrift: 0.5,           // what a unit of added work costs a move
        patience: 20000,       // the moves without a gain after which a walk has stalled
        moves: "300000 / operations + 5",   // of each walk in a step
    }
}

fn start(run, p) {
    this.walks = [];
    for i in 0..ceil(p.walks) {
        let solution = run.seeds.get(i) ?? run.dispatch("most_work_remaining", min(0.02 * i, 1));
        this.walks.push(walk(run, p, solution));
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
