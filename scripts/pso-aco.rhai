//! The ants of PSO then ACO, written out: tours, local search and trails. `aco` is far quicker.

fn params() {
    #{
        // The paper has 10 ants for 4 jobs and 20 for 8; a huge shop gets fewer.
        ants: "max(1, floor(min(2.5 * jobs, 20, 50000 / (operations * flexibility))))",
        alpha: 1.0,                  // α, the weight of the trail
        beta: 1.2,                   // β, the weight of the visibility
        visibility: Fn("shortest"),  // η of a node; or "soonest"
        rho: 0.7,                    // ρ, the persistence of a trail
        q: 80.0,                     // Q, the pheromone that an ant lays
        spread: 20.0,                // τ_max / τ_min
        subsets: true,               // whether each ant starts with a different job in turn
        decoding: "active",          // or "semi_active", which fills no gaps
        // Equation 5, the chance of the greedy choice: lg g / lg g_max, with g_max = g / progress.
        q0: "if progress > 0 && iteration > 1 { log(iteration) / log(iteration / progress) } else { 0 }",
        // The machines that an operation tries in the local search.
        machines: ["fastest", "second_fastest", "least_loaded"],
        // On a large shop: the most jobs that an ant chooses among, and operations that try machines.
        candidates: "max(2, ceil(10000 / (operations * flexibility)))",
        tries: "ceil(50000 / operations)",
    }
}

fn start(run, p) {
    if p.candidates < 1 { throw "`candidates` must be at least 1"; }
    if p.q0 < 0 || p.q0 > 1 { throw "`q0` must be from 0 to 1"; }
    for name in p.machines { target(run, name, 0, zeros(run.machines)); }   // refuses a wrong name

    // The swarm's best positions are the first tours, and lay the first trails.
    this.colony = run.colony(p.ants, #{ decoding: p.decoding });
    if run.seeds.is_empty() { this.colony.trails = 1e-9; } else { update(this.colony, p); }
}

fn step(run, p) {
    let c = this.colony;
    let tours = [];
    for ant in 0..c.size {
        if run.out_of_budget { break; }
        let draft = tour(run, c, run.iteration * c.size + ant, p);
        tours.push(local_search(run, draft, p));
    }
    if tours.is_empty() { return; }
    c.set_tours(tours);
    update(c, p);
    run.show(tours[c.costs.argsort()[0]]);
    run.plot("edges", c.trails.columns - 1);
}

/// One ant takes a node, which is an operation on a machine, until it has every operation.
fn tour(run, c, ant, p) {
    let waits_for = zeros(run.operations);   // how many predecessors are not yet in the tour
    let allowed = [];
    for operation in 0..run.operations {
        waits_for[operation] = run.predecessors(operation).len();
        if waits_for[operation] == 0 { allowed.push(operation); }
    }

    let ready = zeros(run.operations);       // rough times, for the visibility alone
    let free = zeros(run.machines);
    let eta = zeros(c.durations.columns);    // by node: η, asked again only if its start has moved
    let asked_at = [];
    asked_at.pad(eta.len(), -1);
    let order = [];
    let machines = zeros(run.operations);
    let x = -1;
    while !allowed.is_empty() {
        let first = 0;
        let count = min(allowed.len(), ceil(p.candidates));
        if x == -1 && p.subsets {            // the ant's subset decides its first job
            first = ant % allowed.len();
            count = 1;
        }

        let greedy = run.random() < p.q0;
        let heaviest = -1.0;
        let sum = 0.0;
        let place = first;
        for i in first..first + count {
            let operation = allowed[i];
            for machine in run.machines_of(operation) {
                let y = c.node(operation, machine);
                let start = max(ready[operation], free[machine]);
                if asked_at[y] != start {
                    asked_at[y] = start;
                    eta[y] = p.visibility.call(run, operation, machine, start);
                }
                let weight = c.trail(x, y) ** p.alpha * eta[y] ** p.beta;
                sum += weight;
                // (6) takes the heaviest. (7) draws in proportion, here in the same single pass.
                let wins = if greedy { weight > heaviest } else { run.random() * sum <= weight };
                if wins {
                    heaviest = weight;
                    place = i;
                    machines[operation] = machine;
                }
            }
        }
        if !(sum >= 0) { throw "a visibility must be a number of 0 or more"; }

        let operation = allowed.remove(place);
        let machine = machines[operation];
        order.push(operation);
        x = c.node(operation, machine);
        free[machine] = max(ready[operation], free[machine]) + run.duration(operation, machine);
        for next in run.successors(operation) {
            ready[next] = max(ready[next], free[machine]);
            waits_for[next] -= 1;
            if waits_for[next] == 0 { allowed.push(next); }
        }
    }
    run.draft(order, machines)
}

/// The paper's visibility: 1 / processing time.
fn shortest(run, operation, machine, start) { 1 / max(run.duration(operation, machine), 1e-9) }

/// Not in the paper: 1 / the time at which the operation would end.
fn soonest(run, operation, machine, start) { 1 / max(start + run.duration(operation, machine), 1e-9) }

/// Section 5.2, part 5: each operation in turn tries a few machines, and keeps the best.
fn local_search(run, draft, p) {
    let best = run.evaluate(draft, p.decoding);
    let loads = zeros(run.machines);
    for (machine, operation) in best.machines { loads[machine] += run.duration(operation, machine); }

    let order = best.order;
    let turns = min(run.operations, ceil(p.tries));
    let first = run.random(run.operations - turns + 1);
    for place in first..first + turns {
        let operation = order[place];
        let tried = [best.machine_of(operation)];
        for name in p.machines {
            let machine = target(run, name, operation, loads);
            if machine in tried { continue; }
            if run.out_of_budget { return best; }
            tried.push(machine);
            let changed = best.edit();
            changed.assign(operation, machine);
            let trial = run.evaluate(changed, p.decoding);
            if trial < best { best = trial; }
        }
        let kept = best.machine_of(operation);
        loads[tried[0]] -= run.duration(operation, tried[0]);
        loads[kept] += run.duration(operation, kept);
    }
    best
}

/// The machine of that name for an operation; of equals, the first.
fn target(run, name, operation, loads) {
    switch name {
        "fastest" => fastest(run, operation, -1),
        "second_fastest" => fastest(run, operation, fastest(run, operation, -1)),
        "least_loaded" => {
            let least = -1;
            for machine in run.machines_of(operation) {
                if least == -1 || loads[machine] < loads[least] { least = machine; }
            }
            least
        }
        _ => throw `unknown machine "${name}": use "fastest", "second_fastest" or "least_loaded"`,
    }
}

/// The fastest machine other than `but`, unless that is the only one.
fn fastest(run, operation, but) {
    let found = but;
    for machine in run.machines_of(operation) {
        if machine == but { continue; }
        if found == but || run.duration(operation, machine) < run.duration(operation, found) {
            found = machine;
        }
    }
    found
}

fn update(c, p) {
    let tau = p.rho * c.trails + c.deposits(p.q / c.costs);            // (9) to (12), local
    tau = (1 - p.rho) * tau + p.rho * c.on_best * p.q / c.best_cost;   // (13) to (15), global
    let tau_max = p.q / ((1 - p.rho) * c.best_cost);                   // (16)
    c.trails = clamp(tau, tau_max / p.spread, tau_max);                // (17)
}

fn zeros(count) {
    let all = [];
    all.pad(count, 0);
    all
}
