//! How much of a machine or a resource is in use, over time.

use crate::shop::{Amount, Calendar, Span, Ticks, amount_as_number};

/// Work against capacity in some span, both as ticks times the amount.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Load {
    pub used: f64,
    pub capacity: f64,
}

impl Load {
    /// None without capacity.
    pub fn share(self) -> Option<f64> {
        (self.capacity > 0.0).then(|| (self.used / self.capacity).clamp(0.0, 1.0))
    }
}

impl std::iter::Sum for Load {
    fn sum<I: Iterator<Item = Self>>(loads: I) -> Self {
        loads.fold(Self::default(), |sum, load| Self {
            used: sum.used + load.used,
            capacity: sum.capacity + load.capacity,
        })
    }
}

/// A step function, summed in advance so that any span of it is read at once.
#[derive(Debug)]
pub struct LoadProfile {
    steps: Vec<LoadStep>,
    /// The most that is in use at once.
    pub peak: f64,
}

#[derive(Clone, Copy, Debug, Default)]
struct LoadStep {
    time: Ticks,
    /// In use until the next step.
    amount: f64,
    used_before: f64,
}

impl LoadProfile {
    /// Only the working time of `hours` counts, here and in [`Self::used`].
    pub fn new(uses: impl Iterator<Item = (Span, Amount)>, hours: &Calendar) -> Self {
        let changes = uses.flat_map(|(span, amount)| [(span.start, amount), (span.end, -amount)]);
        let mut changes = Vec::from_iter(changes);
        changes.sort_unstable();
        let (mut level, mut last) = (0, LoadStep::default());
        let step = |together: &[(Ticks, Amount)]| {
            level += together.iter().map(|&(_, change)| change).sum::<Amount>();
            let (time, amount) = (together[0].0, amount_as_number(level));
            last = LoadStep { time, amount, used_before: last.used_by(time, hours) };
            last
        };
        let steps = Vec::from_iter(changes.chunk_by(|one, next| one.0 == next.0).map(step));
        Self { peak: steps.iter().map(|step| step.amount).fold(0.0, f64::max), steps }
    }

    /// The amount in use, summed over the ticks of `span`.
    pub fn used(&self, span: Span, hours: &Calendar) -> f64 {
        let used_by = |time| {
            let begun = self.steps.partition_point(|step| step.time < time);
            self.steps[..begun].last().map_or(0.0, |step| step.used_by(time, hours))
        };
        used_by(span.end) - used_by(span.start)
    }
}

impl LoadStep {
    fn used_by(self, time: Ticks, hours: &Calendar) -> f64 {
        self.used_before + self.amount * (hours.worked(time) - hours.worked(self.time)) as f64
    }
}
