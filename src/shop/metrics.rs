//! The figures by which a schedule is judged.

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Job, Shop, Ticks};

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
    Moved,
}

impl Metric {
    pub const ALL: [Self; 11] = [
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
        Self::Moved,
    ];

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
            Self::Moved => "moved",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|metric| metric.name() == name)
    }
}

/// A number for each metric; times are in the shop's unit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Metrics([f64; Metric::ALL.len()]);

impl Metrics {
    pub fn iter(&self) -> impl Iterator<Item = (Metric, f64)> + use<> {
        Metric::ALL.into_iter().zip(self.0)
    }

    /// Those that mean something in this shop: `moved` needs a plan.
    pub fn relevant(&self, shop: &Shop) -> impl Iterator<Item = (Metric, f64)> + use<> {
        let has_plan = shop.has_plan();
        self.iter().filter(move |&(metric, _)| has_plan || metric != Metric::Moved)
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
        Ok(Self(Metric::ALL.map(|metric| named.get(metric.name()).copied().unwrap_or_default())))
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

/// Adds up metrics in whole ticks and divides once, so that 0.1 + 0.2 is 0.3.
///
/// Sums are floats because they cannot overflow; they are exact up to 2^53.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally(Metrics);

impl Tally {
    #[inline]
    pub fn add_machine(&mut self, workload: Ticks, last_end: Ticks) {
        self.raise(Metric::Makespan, last_end);
        self.raise(Metric::MaxWorkload, workload);
        self.0[Metric::TotalWorkload] += workload as f64;
        self.0[Metric::MachineFlowtime] += last_end as f64;
    }

    #[inline]
    pub fn add_job(&mut self, job: &Job, completion: Ticks) {
        self.0[Metric::Flowtime] += (completion - job.release) as f64;
        if let Some(due) = job.due {
            let tardiness = (completion - due).max(0);
            self.raise(Metric::MaxTardiness, tardiness);
            self.0[Metric::Tardiness] += tardiness as f64;
            self.0[Metric::WeightedTardiness] += tardiness as f64 * job.weight as f64;
            self.0[Metric::LateJobs] += f64::from(tardiness > 0);
        }
    }

    #[inline]
    pub fn add_setups(&mut self, time: Ticks) {
        self.0[Metric::SetupTime] += time as f64;
    }

    #[inline]
    pub fn add_moved(&mut self, operations: usize) {
        self.0[Metric::Moved] += operations as f64;
    }

    pub fn metrics(self, shop: &Shop) -> Metrics {
        let ticks_per_unit = shop.clock.ticks_per_unit as f64;
        Metrics(Metric::ALL.map(|metric| match metric {
            Metric::LateJobs | Metric::Moved => self.0[metric],
            Metric::WeightedTardiness => {
                self.0[metric] / (ticks_per_unit * shop.unit_weight as f64)
            }
            _ => self.0[metric] / ticks_per_unit,
        }))
    }

    #[inline]
    fn raise(&mut self, metric: Metric, value: Ticks) {
        if value as f64 > self.0[metric] {
            self.0[metric] = value as f64;
        }
    }
}
