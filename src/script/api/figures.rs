//! The numbers that a script plots or records.

use super::run::SharedRunData;
use crate::error::{Error, Result};
use crate::text::printable;

const MAX_PLOTS: usize = 16;
const MAX_FIGURES: usize = 64;
const MAX_NAME: usize = 40;

impl SharedRunData {
    pub(in crate::script) fn plot(&mut self, name: &str, value: f64) -> Result<()> {
        set_within_limits(&mut self.plots, name, value, ("phase", "plot", MAX_PLOTS))
    }

    pub(in crate::script) fn record(&mut self, name: &str, value: f64) -> Result<()> {
        if name.is_empty() {
            return Err(Error::input("a figure needs a name"));
        }
        set_within_limits(&mut self.figures, name, value, ("run", "figure", MAX_FIGURES))
    }
}

fn set_within_limits(
    values: &mut Vec<(String, f64)>,
    name: &str,
    value: f64,
    (owner, noun, most): (&str, &str, usize),
) -> Result<()> {
    let name = printable(name);
    if name.chars().count() > MAX_NAME {
        return Err(Error::input(format!(
            "a {noun}'s name may have {MAX_NAME} characters at most"
        )));
    }
    if values.len() >= most && values.iter().all(|(known, _)| *known != name) {
        return Err(Error::input(format!("a {owner} may have {most} {noun}s at most")));
    }
    set_named(values, &name, value);
    Ok(())
}

/// Sets the value of this name, or adds it.
pub fn set_named(values: &mut Vec<(String, f64)>, name: &str, value: f64) {
    match values.iter_mut().find(|(known, _)| known == name) {
        Some((_, latest)) => *latest = value,
        None => values.push((name.into(), value)),
    }
}
