//! Which parts of the model a shop uses. Fast paths, formats and summaries all decide by this.

use super::{Alternative, Job, Machine, Operation, Pin, Setups, Shop};

/// Something that a shop may have beyond routes and durations.
///
/// Match on it without a wildcard, so that a new feature is a compile error until it is handled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feature {
    MachineChoice,
    Calendars,
    Setups,
    Releases,
    OperationReleases,
    DueDates,
    Weights,
    Assembly,
    Waits,
    NoPausing,
    Pins,
    /// Those of the pins that fix a start.
    PinnedStarts,
    Now,
    Plan,
}

impl Feature {
    /// As a message names it, and the kind of thing that has it.
    pub fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::MachineChoice => ("a choice of machines", "operation"),
            Self::Calendars => ("calendars", "machine"),
            Self::Setups => ("setups", "machine"),
            Self::Releases => ("releases", "job"),
            Self::OperationReleases => ("releases of operations", "operation"),
            Self::DueDates => ("due dates", "job"),
            Self::Weights => ("weights", "job"),
            Self::Assembly => ("assembly", "job"),
            Self::Waits => ("waits", "operation"),
            Self::NoPausing => ("no pausing", "operation"),
            Self::Pins => ("pins", "operation"),
            Self::PinnedStarts => ("pinned starts", "operation"),
            Self::Now => ("`now`", "shop"),
            Self::Plan => ("a plan", "operation"),
        }
    }

    /// The first format of the shop file that has it.
    pub fn format(self) -> u32 {
        match self {
            Self::MachineChoice | Self::Calendars | Self::Setups | Self::Releases => 1,
            Self::DueDates | Self::Weights | Self::Assembly | Self::Waits | Self::NoPausing => 1,
            Self::Pins | Self::PinnedStarts | Self::Now | Self::Plan => 1,
            Self::OperationReleases => 2,
        }
    }

    /// Whether the fast paths time a shop with this feature correctly.
    fn is_plain(self) -> bool {
        match self {
            // These only limit the machines, set a job's first start, or enter the metrics.
            Self::MachineChoice | Self::Pins | Self::Releases | Self::Now => true,
            Self::DueDates | Self::Weights | Self::Plan => true,
            // Without calendars, nothing pauses.
            Self::NoPausing => true,
            Self::Calendars | Self::Setups | Self::Assembly | Self::Waits => false,
            Self::PinnedStarts | Self::OperationReleases => false,
        }
    }
}

/// The features that a shop uses, each with the number of machines, jobs or operations that do.
#[derive(Clone, Debug, Default)]
pub struct Features(Vec<(Feature, usize)>);

impl Features {
    /// The patterns name every field, so that a new field is a compile error here.
    pub fn of(shop: &Shop) -> Self {
        let Shop { name: _, clock: _, now, machines, jobs, operations, families: _, unit_weight } =
            shop;
        let mut features = Self::default();
        features.count(Feature::Now, *now != 0);
        for Machine { name: _, calendar, setups: Setups { initial: _, rules } } in machines {
            features.count(Feature::Calendars, !calendar.always_works());
            features.count(Feature::Setups, !rules.is_empty());
        }
        for Job { name: _, release, due, weight, after, operations: _ } in jobs {
            features.count(Feature::Releases, *release != 0);
            features.count(Feature::DueDates, due.is_some());
            features.count(Feature::Weights, weight != unit_weight);
            features.count(Feature::Assembly, !after.is_empty());
        }
        for operation in operations {
            let Operation { job: _, name: _, on, family: _, release, wait, pausable, pin, planned } =
                operation;
            let Pin { machine, start, end: _ } = pin;
            let has_choice = matches!(on[..], [_, Alternative { machine: _, duration: _ }, ..]);
            features.count(Feature::MachineChoice, has_choice);
            features.count(Feature::OperationReleases, release.is_some());
            features.count(Feature::Waits, *wait != 0);
            features.count(Feature::NoPausing, !pausable);
            features.count(Feature::Pins, machine.is_some() || start.is_some());
            features.count(Feature::PinnedStarts, start.is_some());
            features.count(Feature::Plan, planned.is_some());
        }
        features.0.sort_unstable();
        features
    }

    /// In the order of [`Feature`].
    pub fn iter(&self) -> impl Iterator<Item = (Feature, usize)> {
        self.0.iter().copied()
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.iter().any(|(used, _)| used == feature)
    }

    /// The oldest format of the shop file that holds them all.
    pub fn format(&self) -> u32 {
        self.iter().map(|(feature, _)| feature.format()).fold(1, u32::max)
    }

    /// The names of those that pass a test, for a message; empty if none does.
    pub fn names(&self, test: impl Fn(Feature) -> bool) -> String {
        let passed = self.iter().filter(|&(feature, _)| test(feature));
        Vec::from_iter(passed.map(|(feature, _)| feature.words().0)).join(", ")
    }

    /// Whether an operation can always start as soon as its job and its machine are free.
    pub fn is_plain(&self) -> bool {
        self.iter().all(|(feature, _)| feature.is_plain())
    }

    fn count(&mut self, feature: Feature, is_used: bool) {
        if is_used {
            match self.0.iter_mut().find(|(used, _)| *used == feature) {
                Some((_, count)) => *count += 1,
                None => self.0.push((feature, 1)),
            }
        }
    }
}
