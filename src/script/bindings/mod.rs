//! The native types and functions of scripts, with a file for each block.

mod colony;
mod dispatch;
mod draft;
mod generation;
mod graph;
mod keys;
mod matrix;
mod matrix_editing;
mod moves;
mod pareto;
mod population;
mod random;
mod resources;
mod run;
mod schedule;
mod selection;
mod shop;
mod simulator;
mod solution;
mod specialised;
mod starts;
mod strategy;
mod swarm;
mod table;
mod walk;
mod windows;

pub use self::draft::Draft;
pub use self::schedule::ScheduleView;
pub use self::simulator::{DrawOutcomes, SimulatorHandle};
use super::api::ApiBuilder;

pub fn register(api: &mut ApiBuilder) {
    run::register(api);
    random::register(api);
    table::register(api);
    shop::register(api);
    solution::register(api);
    draft::register(api);
    resources::register(api);
    matrix::register(api);
    matrix_editing::register(api);
    swarm::register(api);
    keys::register(api);
    starts::register(api);
    dispatch::register(api);
    simulator::register(api);
    walk::register(api);
    specialised::register(api);
    graph::register(api);
    moves::register(api);
    windows::register(api);
    colony::register(api);
    population::register(api);
    generation::register(api);
    selection::register(api);
    pareto::register(api);
    strategy::register(api);
    schedule::register(api);
}
