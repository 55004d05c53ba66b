//! An ant colony with max-min trails, a subset of ants for each starting job, and reassignment.
//! The tours are built natively, for large shops; `pso-aco` writes them out.

fn params() {
    #{
        ants: "clamp(ceil(200000 / operations), 2, 20)",   // 20, and fewer on a huge shop
        alpha: 1.0,      // the weight of the trail
        beta: 1.2,       // the weight of a short processing time
        rho: 0.7,        // the persistence of a trail
        q: 80.0,         // the pheromone that an ant lays
        spread: 20.0,    // the ratio of the strongest trail to the weakest
        subsets: true,   // whether each ant starts with a different job in turn
        decoding: "semi_active",   // or "active", which fills gaps and is slower
        // The chance of the greedy choice, equation 5: lg g / lg g_max, with g_max = g / progress.
        q0: "if progress > 0 && iteration > 1 { log(iteration) / log(iteration / progress) } else { 0 }",
        // The machines that an operation tries in the local search.
        machines: ["fastest", "second_fastest", "least_loaded"],
        tries: "ceil(50000 / operations)",   // the most operations of a tour that try them
    }
}

fn start(run, p) {
    // The solutions of earlier phases are the first tours, and lay the first trails.
    this.colony = run.colony(p.ants, #{ subsets: p.subsets, decoding: p.decoding });
    update(this.colony, p);
}

fn step(run, p) {
    let c = this.colony;
    let eta = 1 / c.durations;
    run.march(c, c.trails ** p.alpha, eta ** p.beta, p.q0);   // equations 6 to 8
    run.reassign(c, p.machines, p.tries);
    update(c, p);
    run.plot("edges", c.trails.columns - 1);
}

fn update(c, p) {
    if c.tours.is_empty() { return; }

    // The local update, equations 9 to 12.
    let tau = p.rho * c.trails + c.deposits(p.q / c.costs);

    // The global update, equations 13 to 15: every trail decays, and the best tour's gain.
    tau = (1 - p.rho) * tau + p.rho * c.on_best * p.q / c.best_cost;

    // The limits, equations 16 and 17.
    let tau_max = p.q / ((1 - p.rho) * c.best_cost);
    c.trails = clamp(tau, tau_max / p.spread, tau_max);
}
