//! What must hold for any bytes given to a parser. The targets in `fuzz/` search for bytes that
//! break it, and the tests try seeded mutations of the same seeds. It may change in any release.

mod run_folder;
mod shops;
#[cfg(test)]
mod tests;

pub use self::run_folder::run_folder;
use self::shops::accepted;
pub use self::shops::{benchmark_text, date, duration, shift, shop_file, tables};
use crate::error::SourceText;
use crate::formats::SourcePlace;
use crate::script::{AllowedNames, Expression, RunVariables, VariableUpdateRate};
use crate::search::{ObjectiveLevel, ScheduleMeasures};

pub fn expression(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let place = SourcePlace::whole(&SourceText::new("fuzz", &*text));
    let vocabulary =
        AllowedNames { rate: VariableUpdateRate::Step, metrics: Some(&[]), inputs: &[] };
    let Some(expression) = accepted(Expression::parse(&text, &place, vocabulary)) else { return };
    let now = RunVariables { jobs: 3, operations: 9, progress: 0.5, ..RunVariables::default() };
    assert!(accepted(expression.value(&now)).is_none_or(f64::is_finite));
    expression.moving_weights(&now);
    if let Some(ObjectiveLevel::Formula(formula)) = accepted(expression.level(&now)) {
        formula(&ScheduleMeasures::default());
    }
}
