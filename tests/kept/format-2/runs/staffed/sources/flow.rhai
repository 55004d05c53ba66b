//! For flow shops: anneals the order of the jobs, in the shop and in the shop reversed in time.

fn params() {
    #{
        walks: "max(2, threads)",   // every second one is reversed
        hot: 0.05,                  // temperatures, as shares of the mean duration
        cold: 0.008,
        // How often to go from hot to cold: a small shop gains more from many tries.
        cycles: "max(1, floor(effort / threads / (200 * jobs ** 2)))",
        moves: "min(100000 / operations, effort / 100) + 2",   // of each walk in a step
    }
}

fn start(run, p) {
    if p.walks <= 0 { throw "`walks` must be at least 1"; }
    let solution = run.seeds.get(0) ?? run.dispatch("most_work_remaining", 4);
    this.walks = [];
    for i in 0..ceil(p.walks) {
        let options = #{ mirrored: i % 2 == 1 };
        this.walks.push(if run.flow_shop { run.permute(solution, options) } else { run.anneal(solution) });
    }
    if !run.flow_shop { print("this is not a plain flow shop, so `flow` anneals single operations"); }
}

fn step(run, p) {
    let cooled = (run.progress * p.cycles) % 1;
    let temperature = p.hot ** (1 - cooled) * p.cold ** cooled;
    if run.flow_shop { for walk in this.walks { walk.temperature = temperature; } }
    run.advance(this.walks, p.moves);
    run.plot("temperature", temperature);
}
