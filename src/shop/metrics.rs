//! The figures by which a schedule is judged.

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Shop, Ticks};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metric {
    Makespan,
    TotalWorkload,
    MaxWorkload,
    MachineFlowtime,
    Flowtime,
    Tardiness,
    WeightedTardiness,
    MaxTardiness,
    LateJobs,
    SetupTime,
    Earliness,
    WeightedEarliness,
    LeadTime,
    Risk,
    Tightness,
    Overtime,
    Cost,
    Moved,
    Disruption,
}

impl Metric {
    pub const ALL: [Self; 19] = [
        Self::Makespan,
        Self::TotalWorkload,
        Self::MaxWorkload,
        Self::MachineFlowtime,
        Self::Flowtime,
        Self::Tardiness,
        Self::WeightedTardiness,
        Self::MaxTardiness,
        Self::LateJobs,
        Self::SetupTime,
        Self::Earliness,
        Self::WeightedEarliness,
        Self::LeadTime,
        Self::Risk,
        Self::Tightness,
        Self::Overtime,
        Self::Cost,
        Self::Moved,
        Self::Disruption,
    ];

    /// The sums over jobs that depend on each job's completion alone, and never fall with it.
    pub(crate) const JOB_SUMS: [Self; 4] =
        [Self::Flowtime, Self::Tardiness, Self::WeightedTardiness, Self::LateJobs];

    pub fn name(self) -> &'static str {
        match self {
            Self::Makespan => "makespan",
            Self::TotalWorkload => "total_workload",
            Self::MaxWorkload => "max_workload",
            Self::MachineFlowtime => "machine_flowtime",
            Self::Flowtime => "flowtime",
            Self::Tardiness => "tardiness",
            Self::WeightedTardiness => "weighted_tardiness",
            Self::MaxTardiness => "max_tardiness",
            Self::LateJobs => "late_jobs",
            Self::SetupTime => "setup_time",
            Self::Earliness => "earliness",
            Self::WeightedEarliness => "weighted_earliness",
            Self::LeadTime => "lead_time",
            Self::Risk => "risk",
            Self::Tightness => "tightness",
            Self::Overtime => "overtime",
            Self::Cost => "cost",
            Self::Moved => "moved",
            Self::Disruption => "disruption",
        }
    }

    /// Whether starting work later than it could start may lower it.
    pub fn rewards_waiting(self) -> bool {
        use Metric::{Cost, Earliness, LeadTime, Overtime, WeightedEarliness};
        matches!(self, Earliness | WeightedEarliness | LeadTime | Overtime | Cost)
    }

    /// Whether it is counted against a plan.
    pub fn needs_plan(self) -> bool {
        matches!(self, Self::Moved | Self::Disruption)
    }

    /// The format of the shop file with which it came.
    pub fn format(self) -> u32 {
        if self.rewards_waiting() || matches!(self, Self::Risk | Self::Tightness | Self::Disruption)
        {
            2
        } else {
            1
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|metric| metric.name() == name)
    }
}

impl Shop {
    /// The slack before its due date from which a job adds nothing to `tightness`. Two days bear
    /// one step that misses the end of its shift.
    pub(crate) fn ample_slack(&self) -> Ticks {
        2 * 86_400 / self.clock.unit.seconds() * self.clock.ticks_per_unit
    }
}

/// A number for each metric; times are in the shop's unit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Metrics([f64; Metric::ALL.len()]);

impl Metrics {
    #[inline]
    pub fn from_fn(value: impl FnMut(Metric) -> f64) -> Self {
        Self(Metric::ALL.map(value))
    }

    pub fn iter(&self) -> impl Iterator<Item = (Metric, f64)> + use<> {
        Metric::ALL.into_iter().zip(self.0)
    }

    /// Those that mean something in this shop.
    pub fn relevant(&self, shop: &Shop) -> impl Iterator<Item = (Metric, f64)> + use<> {
        let has_plan = shop.has_plan();
        self.iter().filter(move |&(metric, _)| has_plan || !metric.needs_plan())
    }
}

/// Stored by name, so that a later release may add a metric.
impl Serialize for Metrics {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter().map(|(metric, value)| (metric.name(), value)))
    }
}

impl<'de> Deserialize<'de> for Metrics {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let named = BTreeMap::<String, f64>::deserialize(deserializer)?;
        Ok(Self::from_fn(|metric| named.get(metric.name()).copied().unwrap_or_default()))
    }
}

impl Index<Metric> for Metrics {
    type Output = f64;

    fn index(&self, metric: Metric) -> &f64 {
        &self.0[metric as usize]
    }
}

impl IndexMut<Metric> for Metrics {
    fn index_mut(&mut self, metric: Metric) -> &mut f64 {
        &mut self.0[metric as usize]
    }
}
