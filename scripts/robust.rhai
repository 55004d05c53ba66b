//! A metric: the mean of a built-in metric when durations vary and machines break down.

fn params() {
    #{
        of: "makespan",       // any built-in metric
        draws: 20,
        vary: 20.0,           // a duration is up to so many percent shorter
        overrun: 50.0,        // or longer
        breakdowns: 0.0,      // the mean time between two for each machine; 0 for none
        repair: 0.0,          // the likeliest length of one
        keep_starts: false,   // whether work waits for its planned start
    }
}

fn measure(schedule, p) {
    let outcomes = schedule.retime(p.draws, #{
        vary: p.vary,
        overrun: p.overrun,
        breakdowns: p.breakdowns,
        repair: p.repair,
        keep_starts: p.keep_starts,
    });
    outcomes.metric(p.of).mean()
}
