//! The dashboard, drawn from snapshots of a run folder.
