//! The terminal itself: bytes out, keys and signals in.

pub mod ascii;
mod keys;
mod paint;
mod screen;
mod signals;

pub use keys::Key;
pub use screen::Terminal;
pub use signals::Signals;
