//! The files of a run folder, and how each is read and written.

pub mod best;
pub mod checkpoint;
pub mod folder;
pub mod history;
pub mod inbox;
pub mod inputs;
pub mod journal;
pub mod location;
pub mod lock;
pub mod manifest;
pub mod reader;
pub mod run;
pub mod sources;
pub mod status;
