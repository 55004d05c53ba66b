//! A rule for swarms, from VNPSO (Liu, Abraham, Grosan and Li): redraw velocities near 0.

fn params() {
    #{
        eta: 2.0,    // η: a new velocity is at most v_max / η
        v_c: 1e-3,   // a velocity below this is redrawn
    }
}

fn apply(run, p) {
    let s = this.swarm;
    let kick = (2 * s.random() - 1) * s.v_max / p.eta;
    s.v = select(abs(s.v) < p.v_c, kick, s.v);      // (13)
}
