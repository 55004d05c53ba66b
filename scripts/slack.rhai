//! Spends spare time on slack, so that a plan holds when work takes longer than it should.
//!
//! Slack before a due date is not enough: a step that ends just before its shift does will slip by a
//! night. So the walks look for an order of work that would be on time even in a slower shop.

fn params() {
    #{
        walks: "max(min(threads, floor(2e7 / operations)), 1)",
        moves: "min(40000 / sqrt(operations), effort / 100) + 5",   // of each walk in a step
        slowdown: 0.06,   // by what share the work is first taken to be longer
        tries: 3,         // each has half the time that is left, and half the slowdown of the last
        hot: 0.05,        // the share of worse moves that is accepted falls from `hot` to `cold`
        cold: 0.005,
        urgency: 12,      // how many times the lateness of a pushed job counts
    }
}

fn start(run, p) {
    if p.walks <= 0 { throw "`walks` must be at least 1"; }
    let best = run.best ?? run.dispatch("earliest_due");
    // Where orders are late as it is, a slower shop would only mislead.
    this.attempt = if is_on_time(best) { 0 } else { p.tries };
    this.walks = walks(run, p, this.attempt);
}

fn step(run, p) {
    let is_over = this.attempt < p.tries && run.progress > 1 - 0.5 ** (this.attempt + 1);
    if is_over && !this.walks.some(|walk| is_on_time(walk.best)) {
        this.attempt += 1;
        this.walks = walks(run, p, this.attempt);
    }
    let acceptance = p.hot ** (1 - run.progress) * p.cold ** run.progress;
    for walk in this.walks { walk.configure(#{ acceptance: acceptance }); }
    run.advance(this.walks, p.moves);
}

fn is_on_time(solution) { solution.valid && solution.late_jobs == 0 }

fn walks(run, p, attempt) {
    let options = #{ focus: "ties" };
    if attempt < p.tries {
        options = #{ slowdown: p.slowdown * 0.5 ** attempt, urgency: p.urgency };
    }
    let walks = [];
    for i in 0..ceil(p.walks) { walks.push(run.anneal(run.best, options)); }
    walks
}
