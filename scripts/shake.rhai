//! A rule for swarms, from variable neighbourhood PSO (Liu, Abraham, Grosan and Li): each velocity
//! component with |v| < v_c becomes uniform(-1, 1) * v_max / eta.

fn params() { #{ eta: 2.0, v_c: 1e-3 } }

fn apply(run, p) {
    let s = this.swarm;
    let kick = (2 * s.random() - 1) * s.v_max / p.eta;
    s.v = select(abs(s.v) < p.v_c, kick, s.v);
}
