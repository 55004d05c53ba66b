//! The terminal itself: bytes out, keys and signals in.

mod glyphs;
mod keys;
mod paint;
mod screen;
mod signals;

pub use glyphs::{BrailleDots, to_ascii};
pub use keys::KeyPress;
pub use screen::{Terminal, terminal_error};
pub use signals::{DashboardExit, SignalCatcher};
