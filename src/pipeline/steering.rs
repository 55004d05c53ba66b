//! What the world tells a running pipeline.

use std::path::Path;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{Checkpoint, Limits};
use crate::error::{Result, Source};

/// The default is a fresh run that takes no orders and leaves no checkpoints.
#[derive(Default)]
pub struct Steering {
    pub origin: Option<Origin>,
    pub orders: Option<Receiver<Order>>,
    pub checkpoint_every: Option<Duration>,
    /// Gives the files of the config and the scripts as they are now.
    pub read: Option<Box<ReadFile>>,
}

pub type ReadFile = dyn Fn(&Path) -> Result<Source> + Send;

/// Where a run goes on from. Under the checkpoint's own recipe it goes on exactly. Under other
/// parameters or another seed it keeps its state, and under another config only its solutions.
pub struct Origin {
    pub checkpoint: Checkpoint,
    /// If there are any, the run gets this much from here on in place of what it had left.
    pub more: Limits,
}

pub struct Order {
    pub id: String,
    pub command: Command,
}

/// Each is carried out between two steps.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Command {
    Pause,
    /// With the limits of [`Origin::more`].
    Resume(Limits),
    Checkpoint,
    /// Assignments as `--set` takes them; all or none take effect.
    Set(Vec<String>),
    /// Reads the config and the scripts again. A broken edit is rolled back and pauses the run,
    /// and the next sound one carries on.
    Reload,
    /// Applies the running phase's rule of this name once.
    Fire(String),
    /// Ends the running phase.
    Skip,
}

pub struct Answer {
    pub id: String,
    pub command: Command,
    pub iteration: u64,
    /// What was done, in a few words.
    pub result: Result<String>,
}
