//! What all local searches have in common: their interface, their settings and their count of moves.

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::decisions::Decisions;
use super::objective::Objective;
use super::specialised_settings::{
    BlockingSettings, EarlinessSettings, ReinsertionSettings, ResourceListSettings,
};
use super::streams::Rng;
use crate::shop::JobId;
use crate::timing::{Problem, ScheduleMeasures};

/// A local search that makes moves until its counter says to pause.
pub trait Walker: Send {
    fn walk(
        &mut self,
        problem: &Problem,
        objective: &Objective,
        counter: &mut MoveCounter,
        rng: &mut Rng,
    );

    fn best(&self, problem: &Problem) -> Decisions;

    /// Replaces the best solution's measures with the decoder's. They differ only if a pin is
    /// broken: the decoder then moves other work behind the pin, which a walker does not.
    fn set_best_measures(&mut self, _measures: ScheduleMeasures) {}

    fn current_decisions(&self, problem: &Problem) -> Decisions;

    /// The metrics that it does not keep track of are taken from `otherwise`.
    fn current_measures(&self, problem: &Problem, otherwise: &ScheduleMeasures)
    -> ScheduleMeasures;

    /// The same for its best, right after the move that found it.
    fn new_best_measures(
        &self,
        problem: &Problem,
        otherwise: &ScheduleMeasures,
    ) -> ScheduleMeasures {
        self.current_measures(problem, otherwise)
    }

    /// Takes over the objective and the settings, which may change between two calls of `walk`.
    fn adjust(&mut self, _problem: &Problem, _objective: &Objective, _method: &WalkMethod) {}
}

/// The kind of local search that a walk is, with its settings.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum WalkMethod {
    Tabu(TabuSettings),
    /// Tabu search that estimates its moves for a sum over the jobs of a plain shop too.
    JobTabu(TabuSettings),
    Anneal(AnnealingSettings),
    /// For the makespan of a flow shop only.
    Permute(JobOrderSettings),
    /// This and the next three each serve one kind of shop only.
    Reinsert(ReinsertionSettings),
    ReinsertBlocking(BlockingSettings),
    AnnealResources(ResourceListSettings),
    AnnealEarliness(EarlinessSettings),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TabuSettings {
    /// For about how many moves a changed order may not be restored.
    pub tenure: f64,
    /// For about how many moves a reassigned operation keeps its machine.
    pub machine_tenure: f64,
    /// What a unit of added work costs a move, in units of makespan.
    pub thrift: f64,
}

impl Default for TabuSettings {
    fn default() -> Self {
        Self { tenure: 8.0, machine_tenure: 5.0, thrift: 0.5 }
    }
}

/// A tenure from half of `mean` to one and a half times it. A fixed one lets a walk cycle.
#[inline(always)]
pub fn draw_tenure(mean: f64, rng: &mut Rng) -> u32 {
    (mean * (0.5 + rng.random::<f64>()) + 0.5) as u32
}

/// A script may change these between steps. One that a checkpoint lacks takes its default.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct AnnealingSettings {
    /// The temperature is steered so that this share of worse moves is accepted.
    pub acceptance: f64,
    /// By what share an accepted worse move lowers the temperature.
    pub gain: f64,
    /// If above 0, the temperature of the objective's first expression, which is then not steered.
    pub temperature: f64,
    pub focus: ObjectiveFocus,
    pub mix: MoveMix,
    /// How many times its real cost a late job counts when it is pushed; 1 pushes none.
    pub urgency: f64,
    pub push: PushSettings,
    /// The walk times its moves as if work took longer by this share. It never changes.
    pub slowdown: f64,
}

impl Default for AnnealingSettings {
    fn default() -> Self {
        Self {
            acceptance: 0.01,
            gain: 0.02,
            temperature: 0.0,
            focus: ObjectiveFocus::All,
            mix: MoveMix::default(),
            urgency: 1.0,
            push: PushSettings::default(),
            slowdown: 0.0,
        }
    }
}

/// Which of the objective's expressions decide whether an annealing accepts a move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ObjectiveFocus {
    All,
    /// The later ones may rise freely.
    First,
    /// The first may not rise.
    Ties,
}

impl ObjectiveFocus {
    pub const NAMED: [(&str, Self); 3] =
        [("all", Self::All), ("first", Self::First), ("ties", Self::Ties)];
}

/// How often each kind of move is tried.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct MoveMix {
    /// In the order of [`Self::KINDS`]; not all 0.
    pub weights: [u32; MoveMix::KINDS.len()],
    /// The chance that a move's operation is a critical one.
    pub critical: f64,
    /// With a plan: the chance that a move takes work back to it.
    pub restore: f64,
    /// With a plan: the chance that another move lets the critical work that it reaches start
    /// earlier than planned.
    pub unhold: f64,
    /// In the order of [`Self::FURTHER_KINDS`]. This and the rest count only where the decoder
    /// times the moves.
    pub further: [u32; MoveMix::FURTHER_KINDS.len()],
    /// The chance that the operations which a move takes along choose their resources again.
    pub choose_again: f64,
    /// The chance that one more move is made before they are timed together.
    pub combine: f64,
}

impl MoveMix {
    pub const KINDS: [&str; 6] =
        ["shift", "reassign", "swap", "join_family", "shift_job", "rush_job"];
    pub const FURTHER_KINDS: [&str; 6] =
        ["overtake", "resource", "batch", "wait", "insert_job", "swap_jobs"];
}

impl Default for MoveMix {
    fn default() -> Self {
        Self {
            weights: [18, 28, 36, 3, 7, 8],
            critical: 0.8,
            restore: 0.4,
            unhold: 0.7,
            further: [30, 15, 25, 80, 6, 3],
            choose_again: 0.6,
            combine: 0.05,
        }
    }
}

/// Which late job an annealing pushes, and for how long.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PushSettings {
    /// After so many moves another job is pushed.
    pub every: u32,
    /// A late job's chance is in proportion to what its lateness costs, to this power.
    pub bias: f64,
    /// The jobs that may be pushed; all if there are none.
    pub jobs: Vec<JobId>,
    /// Each new push multiplies the penalties of the earlier ones by this.
    pub decay: f64,
    /// The most jobs that are pushed at once.
    pub count: usize,
}

impl Default for PushSettings {
    fn default() -> Self {
        Self { every: 2_500, bias: 1.0, jobs: Vec::new(), decay: 0.8, count: 16 }
    }
}

/// For annealing the order of the jobs in a flow shop.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct JobOrderSettings {
    /// Whether the shop is read from its last stage back.
    pub mirrored: bool,
    /// As a share of the mean duration.
    pub temperature: f64,
}

/// Counts a walk's moves, and says when it is to pause or is done.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct MoveCounter {
    pub(super) moves: u64,
    #[serde(skip)]
    pub(super) pause_at: u64,
    /// Whether it also pauses after each move that finds a new best.
    #[serde(skip)]
    pub(super) pauses_at_best: bool,
    pub(super) improved_at: u64,
    pub(super) patience: u64,
    /// Whether the walk knows that it can find nothing better.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) is_optimal: bool,
}

impl MoveCounter {
    pub fn of(moves: u64) -> Self {
        Self {
            moves: 0,
            pause_at: moves,
            pauses_at_best: false,
            improved_at: 0,
            patience: u64::MAX,
            is_optimal: false,
        }
    }

    #[inline(always)]
    pub fn may_continue(&self) -> bool {
        self.moves < self.pause_at && !self.is_done()
    }

    #[inline(always)]
    pub(super) fn stall(&self) -> u64 {
        self.moves - self.improved_at
    }

    #[inline(always)]
    pub(super) fn is_done(&self) -> bool {
        self.is_optimal || self.stall() >= self.patience
    }

    #[inline(always)]
    pub fn count(&mut self, improved: bool) {
        self.moves += 1;
        if improved {
            self.improved_at = self.moves;
            if self.pauses_at_best {
                self.pause_at = self.moves;
            }
        }
    }
}
