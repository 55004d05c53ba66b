//! Iterated local search in which Q-learning picks the neighbourhood that shakes the schedule.

import "vns" as vns;

fn params() {
    #{
        actions: ["n5", "n6", "n7", "reassign"],   // the neighbourhoods to shake with
        descent: ["n7", "reassign"],               // those that improve the result
        strength: 3,                               // the moves in a shake
        thrift: 0.5,                               // a move's penalty for each unit of added work
        alpha: 0.05,                               // the rate of learning
        gamma: 0.8,                                // the discount on later rewards
        epsilon: "0.5 - 0.4*progress",             // the chance of a random action
        tolerance: "0.02 * (1 - progress)",        // the share above the best that is accepted
        evaluations: "100000 / operations + 1",    // in a step, at least
    }
}

fn start(run, p) {
    if p.actions.is_empty() { throw "`actions` must name a neighbourhood"; }
    let rule = if run.makespan_only { "most_work_remaining" } else { "earliest_due" };
    this.current = run.seeds.get(0) ?? run.dispatch(rule, 16);
    this.best = this.current;
    this.actions = p.actions;
    // A state is the last action, and whether it led to a better, an equal or a worse schedule.
    this.state = 0;
    let row = [];
    row.pad(p.actions.len(), 0.0);
    this.q = [];
    this.q.pad(3 * p.actions.len(), row);
}

fn step(run, p) {
    let enough = run.evaluations + max(1, p.evaluations);
    while run.evaluations < enough {
        let state = this.state;
        let explores = run.random() < p.epsilon;
        let action = if explores { run.random(this.actions.len()) } else { greatest(this.q[state]) };

        let graph = run.graph(this.current);
        vns::shake(run, graph, this.actions[action], max(1, round(p.strength)));
        vns::descend(run, graph, p.descent, p.thrift);
        if run.out_of_budget { return; }
        let found = graph.solution;

        // Q(s, a) += alpha * (reward + gamma * max Q(s', .) - Q(s, a))
        let outcome = if found < this.current { 0 } else if found == this.current { 1 } else { 2 };
        let reward = if found < this.best { 5 } else if outcome == 0 { 1 } else { 0 };
        let next = 3 * action + outcome;
        let ahead = this.q[next][greatest(this.q[next])];
        this.q[state][action] += p.alpha * (reward + p.gamma * ahead - this.q[state][action]);
        this.state = next;

        if found < this.best { this.best = found; }
        let limit = this.best.objective + p.tolerance * abs(this.best.objective);
        if outcome < 2 || found.valid && found.objective <= limit { this.current = found; }
    }
    run.show(this.current);
    for (name, action) in this.actions { run.plot(`Q of ${name}`, this.q[this.state][action]); }
}

/// The index of the greatest value.
fn greatest(values) {
    let best = 0;
    for i in 1..values.len() {
        if values[i] > values[best] { best = i; }
    }
    best
}
