//! The lanes of a chart and the bars in them, the same for text and for SVG.

use crate::shop::{JobId, MachineId, OperationId, ResourceId, Shop, Span};

/// What the lanes of a chart stand for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum GanttRows {
    /// The machines, and under them the resources.
    #[default]
    Machine,
    Job,
}

impl GanttRows {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Machine => "machine",
            Self::Job => "job",
        }
    }

    pub fn other(self) -> Self {
        match self {
            Self::Machine => Self::Job,
            Self::Job => Self::Machine,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Lane {
    pub owner: LaneOwner,
    /// In the order of their operations' starts.
    pub bars: Vec<Bar>,
    /// Whether it shows how much is in use, because its bars would cover each other.
    pub shows_load: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LaneOwner {
    Machine(MachineId),
    Resource(ResourceId),
    Job(JobId),
}

#[derive(Clone, Copy, Debug)]
pub struct Bar {
    /// Outside a job's lane, a batch has one bar, which is that of its first operation.
    pub operation: OperationId,
    pub kind: BarKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BarKind {
    Setup,
    Work,
    /// The operation has ended, and its machine stays taken.
    Blocked,
    /// The job is on its way to the operation.
    Transit,
}

impl LaneOwner {
    pub fn name(self, shop: &Shop) -> &str {
        match self {
            Self::Machine(id) => &shop[id].name,
            Self::Resource(id) => &shop[id].name,
            Self::Job(id) => &shop[id].name,
        }
    }
}
