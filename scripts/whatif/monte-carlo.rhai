//! Durations vary and machines break down. What is each order's chance of being on time?
//! This one runs on any shop.

let draws = 500;
let between_breakdowns = time("20d");   // the mean, for each machine
let shop = control();
let horizon = shop.pushed().makespan;

// For each order, in how many draws it is late.
let late = #{};
for job in shop.jobs { late[job] = 0; }

for draw in 0..draws {
    // A copy without a name stays out of the comparison.
    let s = shop.copy();
    s.vary(0.85, 1.3);
    for machine in s.machines {
        let failure = now() + exponential(between_breakdowns);
        while failure < horizon {
            s.down(machine, failure, triangular(time("30m"), time("2h"), time("8h")));
            failure += exponential(between_breakdowns);
        }
    }

    // The floor keeps to the plan's machines and order, so no search is needed. A draw has no
    // schedule if work that cannot pause outgrows every shift; then all orders count as late.
    let outcome = s.pushed();
    for job in if outcome.possible { outcome.late } else { s.jobs } { late[job] += 1; }
}

for job in shop.jobs {
    if shop.due(job) == () { continue; }
    print(`${job}, due ${date(shop.due(job))}: ${round(100 - 100 * late[job] / draws)}% on time`);
}
