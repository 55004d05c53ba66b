//! The stretch of time that is in sight.

use ratatui::text::Line;

use crate::report::Slot;
use crate::report::figures::{length, moment};
use crate::shop::{Clock, Shop, Span, Ticks};
use crate::tui::theme::Theme;
use crate::tui::widgets::labelled;

/// None is the whole `extent`, however that changes.
#[derive(Default)]
pub struct GanttViewport(Option<Span>);

impl GanttViewport {
    const SHORTEST: Ticks = 4;

    pub fn span(&self, extent: Span) -> Span {
        self.0.map_or(extent, |span| within(span.start, span.length(), extent))
    }

    /// Shows the whole, and tells whether that is a change.
    pub fn reset(&mut self) -> bool {
        self.0.take().is_some()
    }

    /// Keeps the same time in sight where an edit has changed the length of a tick.
    pub fn rescale(&mut self, old: &Clock, new: &Clock) {
        let ticks = |time| (old.in_units(time) * new.ticks_per_unit as f64).round() as Ticks;
        self.0 = self
            .0
            .map(|span| Span::new(ticks(span.start), ticks(span.end).max(ticks(span.start) + 1)));
    }

    /// By quarters of what is in sight.
    pub fn pan(&mut self, quarters: Ticks, extent: Span) {
        let span = self.span(extent);
        self.set(span.start + quarters * (span.length() / 4).max(1), span.length(), extent);
    }

    /// Around an operation, else around the middle.
    pub fn zoom(&mut self, factor: f64, around: Option<&Slot>, extent: Span) {
        let span = self.span(extent);
        let centre = around.map_or(span, |slot| Span::new(slot.start, slot.end));
        let length = ((span.length() as f64 * factor) as Ticks).max(Self::SHORTEST);
        // Halving rounds down, and doubling must still lead back to the whole.
        let is_whole = factor > 1.0 && length > extent.length() / 4 * 3;
        self.centre(centre, if is_whole { extent.length() } else { length }, extent);
    }

    /// Keeps the start of what is in sight where it is.
    pub fn zoom_at_start(&mut self, factor: f64, extent: Span) {
        let start = self.span(extent).start;
        self.zoom(factor, None, extent);
        self.set(start, self.span(extent).length(), extent);
    }

    /// Gives an operation with its setup a sixth of the width.
    pub fn frame(&mut self, slot: &Slot, extent: Span) {
        let span = Span::new(slot.setup_start, slot.end);
        self.centre(span, span.length().saturating_mul(6).max(Self::SHORTEST), extent);
    }

    /// Pans to an operation, unless all of it is in sight.
    pub fn reveal(&mut self, slot: &Slot, extent: Span) {
        let span = self.span(extent);
        if slot.start < span.start || slot.end > span.end {
            let end = slot.end.min(slot.start + span.length() / 2);
            self.centre(Span::new(slot.start, end), span.length(), extent);
        }
    }

    /// `2h from Mon 4 Jan 06:00`, when zoomed in.
    pub fn remark(&self, shop: &Shop, theme: &Theme) -> Option<Line<'static>> {
        let span = self.0?;
        let label = format!("{} from", length(&shop.clock, span.length()));
        Some(labelled(&label, &moment(&shop.clock, span.start), theme.faint, theme))
    }

    fn centre(&mut self, on: Span, length: Ticks, extent: Span) {
        self.set(on.start.midpoint(on.end) - length / 2, length, extent);
    }

    fn set(&mut self, start: Ticks, length: Ticks, extent: Span) {
        self.0 = Some(within(start, length, extent)).filter(|&span| span != extent);
    }
}

fn within(start: Ticks, length: Ticks, extent: Span) -> Span {
    let length = length.min(extent.length());
    let start = start.clamp(extent.start, extent.end - length);
    Span::new(start, start + length)
}
