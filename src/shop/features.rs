//! Which parts of the model a shop uses. Fast paths, formats and summaries all decide by this.

use super::{Alternative, Job, Machine, ONE, Operation, Pin, Setups, Shop};

/// Something that a shop may have beyond routes and durations.
///
/// Match on it without a wildcard, so that a new feature is a compile error until it is handled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ShopFeature {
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
    Resources,
    ResourceDurations,
    SetupNeeds,
    Batches,
    Sizes,
    UnlimitedMachines,
    Places,
    Transport,
    MaxWaits,
    Blocking,
    Transfers,
    /// An operation's own `after`.
    OperationParts,
    Deadlines,
    Margin,
    EarlinessWeights,
    Rates,
}

impl ShopFeature {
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
            Self::Resources => ("resources", "resource"),
            Self::ResourceDurations => ("durations by resource", "operation"),
            Self::SetupNeeds => ("setups that need a resource", "machine"),
            Self::Batches => ("batches", "machine"),
            Self::Sizes => ("sizes", "operation"),
            Self::UnlimitedMachines => ("unlimited machines", "machine"),
            Self::Places => ("places", "machine"),
            Self::Transport => ("transport", "rule"),
            Self::MaxWaits => ("limits on waiting", "operation"),
            Self::Blocking => ("blocking", "operation"),
            Self::Transfers => ("transfer batches", "operation"),
            Self::OperationParts => ("parts that join midway", "operation"),
            Self::Deadlines => ("deadlines", "job"),
            Self::Margin => ("a margin", "shop"),
            Self::EarlinessWeights => ("earliness weights", "job"),
            Self::Rates => ("rates", "machine"),
        }
    }

    /// The first format of the shop file that has it.
    pub fn format(self) -> u32 {
        match self {
            Self::MachineChoice | Self::Calendars | Self::Setups | Self::Releases => 1,
            Self::DueDates | Self::Weights | Self::Assembly | Self::Waits | Self::NoPausing => 1,
            Self::Pins | Self::PinnedStarts | Self::Now | Self::Plan => 1,
            Self::OperationReleases | Self::OperationParts | Self::Deadlines | Self::Margin => 2,
            Self::Resources | Self::ResourceDurations | Self::SetupNeeds | Self::Rates => 2,
            Self::Batches | Self::Sizes | Self::UnlimitedMachines | Self::EarlinessWeights => 2,
            Self::Places | Self::Transport | Self::MaxWaits | Self::Blocking | Self::Transfers => 2,
        }
    }

    /// Whether the fast paths time a shop with this feature correctly.
    fn is_plain(self) -> bool {
        match self {
            // These only limit the machines, set a job's first start, or enter the metrics.
            Self::MachineChoice | Self::Pins | Self::Releases | Self::Now => true,
            Self::DueDates | Self::Weights | Self::Plan => true,
            Self::Margin | Self::EarlinessWeights => true,
            // These matter only with batches and with transport.
            Self::Sizes | Self::Places => true,
            // Without calendars, nothing pauses.
            Self::NoPausing => true,
            Self::Calendars | Self::Setups | Self::Assembly | Self::Waits => false,
            Self::PinnedStarts | Self::OperationReleases | Self::OperationParts => false,
            Self::Resources | Self::ResourceDurations | Self::SetupNeeds | Self::Rates => false,
            Self::Batches | Self::UnlimitedMachines | Self::Deadlines => false,
            Self::Transport | Self::MaxWaits | Self::Blocking | Self::Transfers => false,
        }
    }
}

/// The features that a shop uses, each with the number of machines, jobs or operations that do.
#[derive(Clone, Debug, Default)]
pub struct ShopFeatures(Vec<(ShopFeature, usize)>);

impl ShopFeatures {
    /// The patterns name every field, so that a new field is a compile error here.
    pub fn of(shop: &Shop) -> Self {
        let Shop {
            name: _,
            clock: _,
            now,
            margin,
            transport,
            resources,
            machines,
            jobs,
            operations,
            families: _,
            unit_weight,
            routings: _,
            oddities: _,
        } = shop;
        let mut features = Self::default();
        features.count(ShopFeature::Now, *now != 0);
        features.count(ShopFeature::Margin, *margin != 0);
        transport.iter().for_each(|_| features.count(ShopFeature::Transport, true));
        // Needs and pinned resources come only with resources.
        resources.iter().for_each(|_| features.count(ShopFeature::Resources, true));
        for machine in machines {
            let Machine {
                name: _,
                centres: _,
                calendar,
                setups: Setups { initial: _, rules },
                needs: _,
                setup_needs,
                batch,
                unlimited,
                place,
                rate,
                overtime_rate,
            } = machine;
            features.count(ShopFeature::Calendars, !calendar.always_works());
            features.count(ShopFeature::Setups, !rules.is_empty());
            features.count(ShopFeature::SetupNeeds, !setup_needs.is_empty());
            features.count(ShopFeature::Batches, batch.is_some());
            features.count(ShopFeature::UnlimitedMachines, *unlimited);
            features.count(ShopFeature::Places, place.is_some());
            features.count(ShopFeature::Rates, *rate != 0.0 || *overtime_rate != 0.0);
        }
        for Job {
            name: _,
            release,
            due,
            deadline,
            weight,
            earliness_weight,
            after,
            operations: _,
            part: _,
            quantity: _,
            customer: _,
            value: _,
            details: _,
        } in jobs
        {
            features.count(ShopFeature::Releases, *release != 0);
            features.count(ShopFeature::DueDates, due.is_some());
            features.count(ShopFeature::Deadlines, deadline.is_some());
            features.count(ShopFeature::Weights, weight != unit_weight);
            features.count(ShopFeature::EarlinessWeights, earliness_weight != unit_weight);
            features.count(ShopFeature::Assembly, !after.is_empty());
        }
        for operation in operations {
            let Operation {
                job: _,
                number: _,
                name: _,
                pieces: _,
                on,
                by_resource,
                needs: _,
                size,
                family: _,
                release,
                after,
                wait,
                max_wait,
                blocking,
                transfer,
                pausable,
                pin,
                pinned_by_hand: _,
                pinned_resources,
                actual: _,
                planned,
            } = operation;
            let Pin { machine, start, end: _ } = pin;
            let has_choice = matches!(on[..], [_, Alternative { machine: _, duration: _ }, ..]);
            let is_pinned = machine.is_some() || start.is_some() || !pinned_resources.is_empty();
            features.count(ShopFeature::MachineChoice, has_choice);
            features.count(ShopFeature::ResourceDurations, !by_resource.is_empty());
            features.count(ShopFeature::Sizes, *size != ONE);
            features.count(ShopFeature::OperationReleases, release.is_some());
            features.count(ShopFeature::OperationParts, !after.is_empty());
            features.count(ShopFeature::Waits, *wait != 0);
            features.count(ShopFeature::MaxWaits, max_wait.is_some());
            features.count(ShopFeature::Blocking, *blocking);
            features.count(ShopFeature::Transfers, transfer.is_some());
            features.count(ShopFeature::NoPausing, !pausable);
            features.count(ShopFeature::Pins, is_pinned);
            features.count(ShopFeature::PinnedStarts, start.is_some());
            features.count(ShopFeature::Plan, planned.is_some());
        }
        features.0.sort_unstable();
        features
    }

    /// In the order of [`ShopFeature`].
    pub fn iter(&self) -> impl Iterator<Item = (ShopFeature, usize)> {
        self.0.iter().copied()
    }

    pub fn has(&self, feature: ShopFeature) -> bool {
        self.iter().any(|(used, _)| used == feature)
    }

    /// The oldest format of the shop file that holds them all.
    pub fn format(&self) -> u32 {
        self.iter().map(|(feature, _)| feature.format()).fold(1, u32::max)
    }

    /// The names of those that pass a test, for a message; empty if none does.
    pub fn names(&self, test: impl Fn(ShopFeature) -> bool) -> String {
        let passed = self.iter().filter(|&(feature, _)| test(feature));
        Vec::from_iter(passed.map(|(feature, _)| feature.words().0)).join(", ")
    }

    /// Whether an operation can always start as soon as its job and its machine are free.
    pub fn is_plain(&self) -> bool {
        self.are_plain_or(&[])
    }

    /// Whether all are plain, or among these.
    pub fn are_plain_or(&self, others: &[ShopFeature]) -> bool {
        self.iter().all(|(feature, _)| feature.is_plain() || others.contains(&feature))
    }

    fn count(&mut self, feature: ShopFeature, is_used: bool) {
        if is_used {
            match self.0.iter_mut().find(|(used, _)| *used == feature) {
                Some((_, count)) => *count += 1,
                None => self.0.push((feature, 1)),
            }
        }
    }
}
