//! A rule for swarms, from PSO-D and CMPSO-EM: every velocity is drawn afresh.

fn apply(run, p) {
    let s = this.swarm;
    s.v = (2 * s.random() - 1) * s.v_max;
    s.clear_stalls();   // which gives sub-swarms their votes back
}
