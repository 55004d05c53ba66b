//! The native types and functions of scripts, a file per block.

mod matrix;
mod population;
mod run;
mod solution;
mod starts;
mod swarm;
mod walk;

pub use super::api::Api;

pub fn register(api: &mut Api) {
    run::register(api);
    solution::register(api);
    matrix::register(api);
    swarm::register(api);
    starts::register(api);
    walk::register(api);
    population::register(api);
}
