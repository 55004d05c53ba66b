//! Genetic programming of dispatch rules: one tree for sequencing, and one for routing. The log has
//! each new best pair, with its mean objective in draws that play no part in the search.

fn params() {
    #{
        size: 100,       // members of a generation
        depth: 4,        // of a tree; at most 6
        entrants: 5,     // in a tournament
        mutation: 0.2,   // the chance that a child gets a random branch, and not one of a mate
        routing: 0.3,    // the chance that it is the routing tree that changes
        // The leaves of each tree, which may be expressions.
        terminals: [
            ["duration", "setup", "next_duration", "work_left", "operations_left", "weight",
             "(due - now)", "slack", "waited", "next_backlog"],
            ["duration", "(2 * duration)", "setup", "backlog", "queue_length"],
        ],
        changes: #{ arrivals: true, vary: 10 },   // the options of `run.simulator`
        // Fresh draws for each generation.
        draws: "if operations > 100000 { 1 } else { 3 }",
        // The draws in which winners are compared, and as many in which they are tested.
        checks: "clamp(min(effort / 100, 100000 / operations), 1, 50)",
    }
}

fn start(run, p) {
    if p.size < 1 || p.entrants < 1 { throw "`size` and `entrants` must be at least 1"; }
    if p.depth < 1 || p.depth > 6 { throw "`depth` must be from 1 to 6"; }
    if p.terminals.len() != 2 { throw "`terminals` must be two lists: sequencing and routing"; }
    this.parents = [];
    this.record = 1e100;
    this.validation = run.simulator(p.checks, p.changes);
    this.test = run.simulator(p.checks, p.changes);
    for name in ["most_work_remaining", "earliest_due", "weighted_shortest", "first_come"] {
        this.schedule(run, name, #{});
        this.sets_record(run, name, #{});
        this.report(name, #{});
    }
}

fn step(run, p) {
    // With fresh draws, no rule lasts by fitting one stream of arrivals.
    let training = run.simulator(p.draws, p.changes);
    let children = [];
    let least = 1e100;
    while children.len() < p.size {
        let trees = if this.parents.is_empty() {
            [grow(run, p.terminals[0], p.depth), ["+", ["backlog"], grow(run, p.terminals[1], 0)]]
        } else if children.is_empty() {
            this.winner
        } else {
            this.breed(run, p)
        };
        let rule = text(trees[0]);
        let options = #{ routing: text(trees[1]) };
        let outcomes = training.dispatch(rule, options);
        if !outcomes.complete { return; }
        let cost = outcomes.objective.mean();
        if children.is_empty() || cost < least {
            least = cost;
            this.winner = trees;
            this.schedule(run, rule, options);
        }
        children.push(#{ trees: trees, cost: cost });
    }
    this.parents = children;
    let rule = text(this.winner[0]);
    let options = #{ routing: text(this.winner[1]) };
    if this.sets_record(run, rule, options) { this.report(rule, options); }
}

/// A parent with a new branch in one of its trees.
fn breed(run, p) {
    let which = if run.random() < p.routing { 1 } else { 0 };
    let other = if run.random() < p.mutation {
        grow(run, p.terminals[which], 2)
    } else {
        branch(run, this.tournament(run, p)[which])
    };
    let trees = this.tournament(run, p);
    trees[which] = replace_branch(run, trees[which], other, p.depth);
    trees
}

fn tournament(run, p) {
    let best = run.random(this.parents.len());
    for entrant in 1..round(p.entrants) {
        let rival = run.random(this.parents.len());
        if this.parents[rival].cost < this.parents[best].cost { best = rival; }
    }
    this.parents[best].trees
}

/// Schedules the shop itself, for the run's result.
fn schedule(run, rule, options) {
    run.show(run.dispatch(rule, options));
    this.best = run.best;
}

/// Whether the rule does better in the validation draws than any before it.
fn sets_record(run, rule, options) {
    let outcomes = this.validation.dispatch(rule, options);
    let cost = outcomes.objective.mean();
    if !outcomes.complete || cost >= this.record { return false; }
    this.record = cost;
    run.plot("validation", cost);
    true
}

fn report(rule, options) {
    let outcomes = this.test.dispatch(rule, options);
    let routing = if "routing" in options { `, routing ${options.routing}` } else { "" };
    if outcomes.complete { print(`${round(10 * outcomes.objective.mean()) / 10} by ${rule}${routing}`); }
}

/// A random tree. A leaf is `[terminal]`, and any other node `[operator, left, right]`.
fn grow(run, terminals, depth) {
    if depth < 1 || run.random() < 0.2 { return [terminals[run.random(terminals.len())]]; }
    let operator = ["+", "-", "*", "/", "min", "max"][run.random(6)];
    [operator, grow(run, terminals, depth - 1), grow(run, terminals, depth - 1)]
}

fn branch(run, tree) {
    if tree.len() == 1 || run.random() < 0.35 { tree } else { branch(run, tree[1 + run.random(2)]) }
}

/// The tree with `other` in place of a random branch, cut off at `depth`.
fn replace_branch(run, tree, other, depth) {
    if tree.len() == 1 || run.random() < 0.15 { return cut(other, depth); }
    let side = 1 + run.random(2);
    tree[side] = replace_branch(run, tree[side], other, depth - 1);
    tree
}

fn cut(tree, depth) {
    if tree.len() == 1 { return tree; }
    if depth < 1 { return cut(tree[1], 0); }
    [tree[0], cut(tree[1], depth - 1), cut(tree[2], depth - 1)]
}

fn text(tree) {
    if tree.len() == 1 { return tree[0]; }
    let left = text(tree[1]);
    let right = text(tree[2]);
    if tree[0] in ["min", "max"] { `${tree[0]}(${left}, ${right})` } else { `(${left} ${tree[0]} ${right})` }
}
