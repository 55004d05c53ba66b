//! The rules that a timetable breaks, as data and in words.

use crate::shop::{OperationId, ResourceId, Shop, Ticks};

/// A rule that an operation breaks, where no way to keep it was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conflict {
    pub operation: OperationId,
    /// What it comes behind, in its job or on its machine.
    pub other: Option<OperationId>,
    pub rule: BrokenRule,
    /// By how much; above 0.
    pub amount: Ticks,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BrokenRule {
    /// Its job is not ready by its pinned start.
    PinBehindJob,
    /// Its machine is not free and set up by its pinned start, or its batch cannot take it.
    PinBehindMachine,
    /// Too little of the resource is free for it at its pinned start.
    PinLacks(ResourceId),
    /// The calendars do not let it run from its pinned start.
    PinOutsideCalendar,
    Deadline,
    /// It starts too long after `other` has ended.
    MaxWait,
    /// `other` waits for it on a machine that is needed sooner.
    Blocking,
    /// No working time that is still to come would hold it, or its setup.
    NeverFits,
}

impl Conflict {
    pub fn new(
        operation: OperationId,
        other: Option<OperationId>,
        rule: BrokenRule,
        amount: Ticks,
    ) -> Self {
        Self { operation, other, rule, amount: amount.max(1) }
    }

    /// A clause that names the jobs and the rule.
    pub fn describe(&self, shop: &Shop) -> String {
        let name = shop.describe(self.operation);
        let other = self.other.map_or("its release".into(), |other| shop.describe(other));
        let units = ((shop.clock.in_units(self.amount) * 1e3).round() / 1e3).max(0.001);
        let by =
            format!("{units} {}{}", shop.clock.unit.name(), if units == 1.0 { "" } else { "s" });
        match self.rule {
            BrokenRule::PinBehindJob => format!("{name} misses its pin by {by}, behind {other}"),
            BrokenRule::PinBehindMachine if self.other.is_some() => {
                format!("{name} misses its pin by {by}, behind {other} on its machine")
            }
            BrokenRule::PinBehindMachine => format!("{name} misses its pin by {by}, for its setup"),
            BrokenRule::PinLacks(resource) => {
                format!("{name} is pinned at a time when `{}` is not free", shop[resource].name)
            }
            BrokenRule::PinOutsideCalendar => {
                format!("{name} is pinned at a time from which its calendars do not let it run")
            }
            BrokenRule::Deadline => {
                format!("`{}` misses its deadline by {by}", shop[shop[self.operation].job].name)
            }
            BrokenRule::MaxWait => {
                format!("{name} starts {by} later than the `max_wait` of {other}")
            }
            BrokenRule::Blocking => {
                format!("{other} is `blocking` its machine {by} too long, until {name} starts")
            }
            BrokenRule::NeverFits => format!("{name} fits no working time once it is ready"),
        }
    }
}
