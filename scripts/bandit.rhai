//! A bandit that gives each step to the strategy that has lately gained most (discounted UCB).

fn params() {
    #{
        pull: "400000 / operations + 1",   // evaluations in one turn, which is at least one step
        memory: 0.95,                      // the discount on an arm's past turns and wins
        curiosity: 0.3,                    // the bonus of an arm that has had few turns lately
    }
}

fn start(run, p) {
    if run.strategies.is_empty() {
        throw "a bandit needs strategies: list each under `[[phase.strategy]]`";
    }
    this.arms = run.strategies.map(|strategy| #{ turns: 0.0, wins: 0.0 });
}

fn step(run, p) {
    let chosen = this.choose(run, p);
    if chosen == () { return run.finish(); }
    let strategy = run.strategies[chosen];

    // The strategy gets the best solution that the others have found.
    let before = run.best;
    if before != () && strategy.best != () && before < strategy.best { strategy.welcome(before); }
    let enough = run.evaluations + p.pull;
    loop {
        let so_far = run.evaluations;
        strategy.step();
        if run.evaluations == so_far || run.evaluations >= enough { break; }
    }

    this.arms.for_each(|| { this.turns *= p.memory; this.wins *= p.memory; });
    this.arms[chosen].turns += 1;
    if before != () && run.best < before { this.arms[chosen].wins += 1; }
    for (arm, i) in this.arms {
        run.plot(`${run.strategies[i].name} turns`, arm.turns);
    }
}

/// The arm with the highest wins / turns + curiosity * sqrt(ln(all turns) / turns).
fn choose(run, p) {
    let all = this.arms.reduce(|sum, arm| sum + arm.turns, 1);
    let chosen = ();
    let highest = -1;
    for (arm, i) in this.arms {
        if run.strategies[i].done { continue; }
        if arm.turns < 1e-9 { return i; }
        let bound = arm.wins / arm.turns + p.curiosity * sqrt(ln(all) / arm.turns);
        if bound > highest { chosen = i; highest = bound; }
    }
    chosen
}
