//! How long a machine takes to change from one family to another.

use super::{FamilyId, Ticks};

/// `None` is the wildcard `*`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SetupRule {
    pub from: Option<FamilyId>,
    pub to: Option<FamilyId>,
    pub time: Ticks,
}

/// A machine's rules, of which the first that matches applies.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Setups {
    /// What the machine is set up for at time 0.
    pub initial: Option<FamilyId>,
    pub rules: Vec<SetupRule>,
}

impl Setups {
    /// The setup between two neighbours, each with or without a family.
    pub fn between(&self, from: Option<FamilyId>, to: Option<FamilyId>) -> Ticks {
        let wildcards_apply = from.is_none() || from != to;
        let matches = |pattern: Option<FamilyId>, family| match pattern {
            None => wildcards_apply,
            named => named == family,
        };
        let rule = self.rules.iter().find(|rule| matches(rule.from, from) && matches(rule.to, to));
        rule.map_or(0, |rule| rule.time)
    }

    /// The setup before the machine's first operation.
    pub fn first(&self, to: Option<FamilyId>) -> Ticks {
        if self.initial.is_some() { self.between(self.initial, to) } else { 0 }
    }
}
