//! The script of a metric, and the call that measures a schedule.

use std::time::{Duration, Instant};

use rhai::{Dynamic, Map};

use super::{Called, Entry, Script};
use crate::error::Result;
use crate::script::arguments::short_type_name;
use crate::script::{Runtime, ScheduleView, checks};

/// Native calls count as one operation each, so a loop over matrices needs a clock to end it.
const MAX_TIME: Duration = Duration::from_secs(10);

pub struct Measure {
    pub script: Script,
    entry: Entry,
}

impl Measure {
    pub const NAME: &str = "measure";

    /// None if the script has no such function.
    pub fn of(script: Script) -> Result<Option<Self>> {
        checks::hook_names(&script.tree, script.source(), &[Self::NAME])?;
        let entry = Entry::find(&script.tree, script.source(), Self::NAME, &["schedule", "p"])?;
        Ok(entry.map(|entry| Self { script, entry }))
    }

    /// The runtime must be one that serves no phase.
    pub fn call(&self, runtime: &Runtime, schedule: ScheduleView, params: Map) -> Result<f64> {
        runtime.host.context().budget.interrupt.deadline = Some(Instant::now() + MAX_TIME);
        let (place, arguments) = (&self.entry.place, [Dynamic::from(schedule), params.into()]);
        let value = match self.script.enter(runtime, &self.entry, None, arguments)? {
            Called::Returned(value) => value,
            Called::Refused(_, refusal) => return Err(refusal),
            Called::Dropped(_) => {
                let seconds = MAX_TIME.as_secs();
                return Err(place.error(format!("this call has not returned after {seconds} s")));
            }
        };
        let (found, remedy) = match value.as_float().or(value.as_int().map(|whole| whole as f64)) {
            Ok(number) if number.is_finite() => return Ok(number),
            Ok(odd) => (odd.to_string(), "look for a matrix that is divided by zero"),
            Err(_) => (
                format!("a value of type `{}`", short_type_name(&value)),
                "end it with a number, such as `cost.sum()`",
            ),
        };
        Err(place.error(format!("`measure` must return a finite number, not {found}")).help(remedy))
    }
}
