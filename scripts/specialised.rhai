//! Cools the annealing that is made for the shop: for blocking, for resources, or for earliness.

fn params() {
    #{
        walks: "threads",
        // Temperatures, in the walk's own unit. With few moves for each operation, a search for
        // earliness cannot afford to lose its start.
        hot: `if just_in_time { clamp(6 * (effort / threads / operations / 20000) ** 1.7, 0.03, 6) }
            else if blocking_makespan { 0.5 } else { 0.35 }`,
        cold: `if just_in_time { clamp(effort / threads / operations / 700000, 0.003, 0.03) }
            else if blocking_makespan { 0.1 } else { 0.012 }`,
        // How often to go from hot to cold, and then from warm: a small shop gains more from many tries.
        cycles: "ceil((effort / threads / operations / 1000) ** 0.6)",
        settle: 0.5,    // the last share of the time, whose cycles are to stay near the best schedule
        warm: 0.28,     // they begin so far on the way from hot to cold
        // Of each walk in a step.
        moves: "min((if just_in_time { 800000 } else { 40000 }) / operations, effort / 100) + 4",
    }
}

fn start(run, p) {
    if p.walks <= 0 { throw "`walks` must be at least 1"; }
    if p.settle < 0 || p.settle >= 1 { throw "`settle` must be from 0 to less than 1"; }
    if run.seeds.is_empty() { run.dispatch(if run.just_in_time { "earliest_due" } else { "most_work_remaining" }); }
    this.is_served = run.just_in_time || run.blocking_makespan || run.resource_makespan;
    if !this.is_served { print("no annealing is made for this shop, so `specialised` takes the general one"); }
    this.walks = walks(run, p);
    this.cycle = 0;
}

fn step(run, p) {
    let is_settling = run.progress > 1 - p.settle;
    let stage = if is_settling { 2 - (1 - run.progress) / p.settle } else { run.progress / (1 - p.settle) };
    let cycle = floor(stage * p.cycles);
    if cycle != this.cycle { this.walks = walks(run, p); }
    this.cycle = cycle;

    let cooled = (stage * p.cycles) % 1;
    if is_settling { cooled = p.warm + (1 - p.warm) * cooled; }
    let temperature = p.hot ** (1 - cooled) * p.cold ** cooled;
    if this.is_served { for walk in this.walks { walk.temperature = temperature; } }
    run.advance(this.walks, p.moves);
    run.plot("temperature", temperature);
}

fn walks(run, p) {
    let walks = [];
    for i in 0..ceil(p.walks) { walks.push(walk(run, (i + run.random()) / ceil(p.walks))); }
    walks
}

/// A walk from the best schedule. With resources, `breadth` goes from 0, for a shop in which a few
/// paths are critical, to 1, for one in which nearly all are. A pool makes them so.
fn walk(run, breadth) {
    if run.just_in_time { return run.anneal_earliness(run.best, #{}); }
    if run.blocking_makespan { return run.reinsert_blocking(run.best, #{}); }
    if !run.resource_makespan { return run.anneal(run.best); }
    let has_pool = false;
    for resource in 0..run.resources { has_pool = has_pool || run.capacity(resource, 0) > 1; }
    let b = if has_pool { 0.7 + 0.3 * breadth } else { 0.7 * breadth };
    run.anneal_resources(run.best, #{
        below: between(0.32, 1.35, b),
        sum_weight: between(0.16, 1.2, b),
        thrift: between(0.5, 0.1, b),
        near: between(0.13, 0.3, b),
        tries: between(4, 2.7, b),
        other_tries: between(0.4, 0.12, b),
        swap: between(0.33, 0.8, b),
        anywhere: between(0.07, 0.45, b),
        reach: between(16, 37, b),
    })
}

fn between(first, last, share) { first ** (1 - share) * last ** share }
