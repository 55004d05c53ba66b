//! A closer look at the low end of a falling curve.

use crate::tui::terminal::Key;

#[derive(Clone, Copy, Default)]
pub struct Zoom(i32);

impl Zoom {
    const CLOSEST: i32 = 8;

    /// Tells whether the key was one of its own.
    pub fn handle(&mut self, key: Key) -> bool {
        self.0 = match key {
            Key::Char('+' | '=') => (self.0 + 1).min(Self::CLOSEST),
            Key::Char('-' | '_') => (self.0 - 1).max(0),
            Key::Char('0') => 0,
            _ => return false,
        };
        true
    }

    /// What is left in sight of the values from `low` to `high`.
    pub fn of(self, (low, high): (f64, f64)) -> (f64, f64) {
        let top = low + (high - low) / 3_f64.powi(self.0);
        (low, if low.fract() == 0.0 && high.fract() == 0.0 { top.ceil() } else { top })
    }
}
