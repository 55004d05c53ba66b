//! Simulated annealing whose move is written in Rhai: a model for an operator of your own.

fn params() {
    #{
        // The loss that is accepted with a chance of 1/e, as a share of the objective.
        temperature: "0.02 * 0.05 ** progress",
        neighbour: Fn("critical_move"),   // edits a draft of the current solution
        anywhere: 0.2,                    // the share of moves off the makespan's critical path
        moves: "min(200, 50000 / operations + 1)",   // in a step
    }
}

fn start(run, p) {
    if p.moves <= 0 { throw "`moves` must be at least 1"; }
    this.current = run.seeds.get(0) ?? run.dispatch("most_work_remaining");
}

fn step(run, p) {
    for i in 0..ceil(p.moves) {
        let now = this.current;
        let next = run.evaluate(p.neighbour.call(run, now, p));
        // Metropolis: a loss is accepted with the chance exp(-loss / temperature).
        let threshold = -p.temperature * abs(now.objective) * ln(1 - run.random());
        if next <= now || next.valid && next.objective - now.objective < threshold {
            this.current = next;
        }
    }
    run.show(this.current);
    run.plot("temperature", p.temperature);
}

/// Moves a critical operation to another machine, or ahead of the one that it waits for.
fn critical_move(run, solution, p) {
    let path = if run.random() < p.anywhere {
        solution.critical_path(run.random(run.jobs))
    } else {
        solution.critical_path()
    };
    let at = run.random(path.len());
    let operation = path[at];
    let machines = run.machines_of(operation);
    let draft = solution.edit();

    let queued = at > 0 && run.job_of(path[at - 1]) != run.job_of(operation);
    if queued && (machines.len() == 1 || run.random() < 0.5) {
        draft.move_before(operation, path[at - 1]);
    } else {
        let window = draft.window(operation);
        draft.assign(operation, machines[run.random(machines.len())]);
        draft.move_to(operation, window[0] + run.random(window[1] - window[0] + 1));
    }
    draft
}
