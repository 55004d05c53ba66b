//! A rule for swarms, from multi-start PSO: every particle restarts at random, and keeps its best.

fn apply(run, p) {
    let s = this.swarm;
    s.x = s.random();
    s.v = (2 * s.random() - 1) * s.v_max;
    s.clear_stalls();
    run.evaluate(s);
}
