//! One operator is ill on Tuesday. Who is late, and what would a stand-in or overtime save?
//! This one runs on any shop with a pool.

let tuesday = next_day("Tue");

// What the plan has started by then stays as it is.
now(max(now(), tuesday));

if control().pools.is_empty() {
    print("This shop has no pool of people. To ask about one person, use `absent(name, from, length)`.");
}

for pool in control().pools {
    // Of a pool with several shifts, one of those who would work longest that day is taken.
    let ill = scenario(`One of ${pool} is ill`);
    ill.absent(pool, 1, tuesday, "1d");

    // A copy keeps the illness, so each remedy is tried on top of it.
    ill.copy(`${pool}: one more is hired`).hire(pool);

    let saturday = tuesday + time("4d6h");
    let overtime = ill.copy(`${pool}: Saturday overtime`);
    overtime.overtime(overtime.machines, saturday, "8h");
    overtime.overtime(pool, saturday, "8h");
}
