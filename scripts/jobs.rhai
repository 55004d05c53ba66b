//! A population for sums over jobs, such as the weighted tardiness. Whole jobs are its genes, and a
//! very short walk repairs each child.

fn params() {
    #{
        size: "round(clamp(sqrt(effort) / operations * 4, 8, 200))",
        // The least distance between two members, as a share of the founders' mean distance.
        spacing: "0.25 * (1 - progress)",
        scatter: 1.0,        // how far the founders are from the order of the due dates
        children: 32,        // in a step

        // The weights of the operators.
        mix: 4,              // some jobs are as in another member
        split: 4,            // all jobs after some time are
        shift: 1,            // a job takes the times of another
        swap: 1,             // two take each other's
        reach: 30,           // the most jobs that those pass
        choose_again: 0.5,   // the chance that changed jobs choose their machines again
        tries: 3,            // a child is the best of so many

        patience: 5,         // the moves without a gain after which a walk ends
        tenure: 9.0,
        moves: "min(operations, effort / 200) + 10",   // the most that it makes
    }
}

fn start(run, p) {
    if p.size < 1 { throw "`size` must be at least 1"; }
    this.population = run.population();
    this.founders = run.seeds.extract(0, ceil(p.size / 2));
    this.founded = 0;
    this.first_spread = 0;
}

fn step(run, p) {
    let population = this.population;
    let is_founding = this.founded < p.size;
    let starts = if is_founding { this.found(run, p) } else {
        population.breed(p.children, #{
            mix: p.mix, split: p.split, shift: p.shift, swap: p.swap,
            reach: p.reach, choose_again: p.choose_again, tries: p.tries,
        })
    };

    let walks = [];
    for start in starts {
        walks.push(run.job_tabu(start, #{ patience: p.patience, tenure: p.tenure }));
    }
    run.advance(walks, p.moves);

    population.admit(walks.map(|| this.best), p.size, p.spacing * this.first_spread);
    if is_founding { this.first_spread = population.spread; }
    if run.iteration % 16 == 0 { run.plot("spread", population.spread); }

    // With no job late, the time is better spent on the objective's later expressions.
    if run.tie_breakers > 0 && run.best.objective == 0 { run.finish(); }
}

/// The next few founders: first those that earlier phases have left.
fn found(run, p) {
    let starts = [];
    while starts.len() < p.children && this.founded < p.size {
        starts.push(this.founders.shift() ?? run.job_by_job(p.scatter));
        this.founded += 1;
    }
    starts
}
