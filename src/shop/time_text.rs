//! Due dates and lateness as planners say them, the same in every list, report and message.

use jiff::civil::Date;

use super::{Clock, Ticks};
use crate::text::round_duration;

impl Clock {
    /// The day that ends at this time, if it is a midnight. An order that is due on the 11th is
    /// due by the end of that day, and is always shown with that day alone.
    pub fn due_day(&self, due: Ticks) -> Option<Date> {
        self.date(due).filter(|&at| at == at.start_of_day())?.date().yesterday().ok()
    }

    /// A due date or a deadline for a message, as [`Self::describe`] has any other time.
    pub fn describe_due(&self, due: Ticks) -> String {
        let of_day = |day| format!("{} (the end of {day})", self.in_units(due));
        self.due_day(due).map_or_else(|| self.describe(due), of_day)
    }

    /// A length of time in its two largest units, if the shop is dated: `2d03h`, `3h20m`.
    pub fn days_and_hours(&self, ticks: Ticks) -> Option<String> {
        self.start.map(|_| round_duration(self.in_seconds(ticks)))
    }

    pub fn in_seconds(&self, ticks: Ticks) -> f64 {
        self.in_units(ticks) * self.unit.seconds() as f64
    }
}
