//! One chromosome, and what is known of it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::search::{Decisions, Measures, Solution};

/// Cheap to clone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Member {
    /// Changed since it was last evaluated.
    Bred(Arc<Decisions>),
    /// The budget ran out before its turn.
    Skipped(Arc<Decisions>),
    Measured(Arc<Decisions>, Measures),
    /// A seed or a migrant. It keeps its own times, since an active decoding may differ.
    Given(Arc<Solution>),
}

impl Member {
    pub fn decisions(&self) -> &Decisions {
        match self {
            Self::Bred(decisions) | Self::Skipped(decisions) | Self::Measured(decisions, _) => {
                decisions
            }
            Self::Given(solution) => &solution.decisions,
        }
    }

    pub fn measures(&self) -> Option<&Measures> {
        match self {
            Self::Bred(_) | Self::Skipped(_) => None,
            Self::Measured(_, measures) => Some(measures),
            Self::Given(solution) => Some(&solution.measures),
        }
    }

    /// Its decisions, if an evaluation has to time them.
    pub fn to_time(&self) -> Option<&Arc<Decisions>> {
        match self {
            Self::Bred(decisions) | Self::Skipped(decisions) | Self::Measured(decisions, _) => {
                Some(decisions)
            }
            Self::Given(_) => None,
        }
    }

    pub fn changed(&self, change: impl FnOnce(&mut Decisions)) -> Self {
        let mut decisions = self.decisions().clone();
        change(&mut decisions);
        Self::Bred(Arc::new(decisions))
    }
}
