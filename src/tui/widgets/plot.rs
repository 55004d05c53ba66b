//! Two axes, and curves and marks between them.

use std::collections::HashMap;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use unicode_width::UnicodeWidthStr;

use super::canvas::Canvas;
use crate::report::Axis;
use crate::tui::terminal::{BrailleDots, KeyPress};

pub struct BraillePlot<'a> {
    buffer: &'a mut Buffer,
    /// Within the axes. Their ends lie at the middles of the outermost cells.
    pub area: Rect,
    pub x: Axis,
    pub y: Axis,
    ruler: u16,
    /// The dots of the curves so far.
    curves: HashMap<Position, BrailleDots>,
}

impl<'a> BraillePlot<'a> {
    /// The rows that the horizontal axis takes.
    pub const FOOT: usize = 2;

    /// Draws the axes; `x` is made for the columns that are left. A `footing` labels one more
    /// row at the bottom, for a value that lies far below the axis.
    pub fn new(
        canvas: &'a mut Canvas,
        x: impl FnOnce(usize) -> Axis,
        y: Axis,
        extra_row: Option<&str>,
    ) -> Option<Self> {
        let (faint, whole) = (canvas.theme.faint, canvas.free);
        let labels = y.ticks.iter().map(|(_, label)| label.as_str()).chain(extra_row);
        let margin = labels.map(str::len).max().unwrap_or(0);
        let height = canvas.height().checked_sub(Self::FOOT + usize::from(extra_row.is_some()))?;
        let width = canvas.width().checked_sub(margin + 2)?;
        if height < 2 || width < 8 {
            return None;
        }
        let area = Rect::new(whole.x + margin as u16 + 2, whole.y, width as u16, height as u16);
        let ruler = whole.bottom() - Self::FOOT as u16;
        let plot =
            Self { buffer: canvas.buffer, area, x: x(width), y, ruler, curves: HashMap::new() };

        let mut edges = vec![format!("{:margin$} │", ""); height];
        for (value, label) in &plot.y.ticks {
            if let Some(row) = plot.row(*value) {
                edges[usize::from(row - area.y)] = format!("{label:>margin$} ┤");
            }
        }
        edges.extend(extra_row.map(|label| format!("{label:>margin$} ≈")));
        edges.push(format!("{:margin$} └{}", "", "─".repeat(width)));
        for (row, edge) in (whole.y..).zip(edges) {
            plot.buffer.set_string(whole.x, row, edge, faint);
        }
        let mut free_from = whole.x;
        for (value, label) in &plot.x.ticks {
            let Some(column) = plot.column(*value) else { continue };
            let length = label.len() as u16;
            let left = column.saturating_sub(length / 2).min(whole.right().saturating_sub(length));
            plot.buffer.set_string(column, ruler, "┬", faint);
            if left >= free_from {
                plot.buffer.set_string(left, ruler + 1, label, faint);
                free_from = left + length + 1;
            }
        }
        Some(plot)
    }

    pub fn column(&self, x: f64) -> Option<u16> {
        self.cell_of(self.across(x), 0).map(|cell| cell.x)
    }

    pub fn row(&self, y: f64) -> Option<u16> {
        self.cell_of(0, self.down(y)).map(|cell| cell.y)
    }

    pub fn cell(&self, x: f64, y: f64) -> Option<Position> {
        self.cell_of(self.across(x), self.down(y))
    }

    /// Writes over whatever is there, if all of `text` fits.
    pub fn write(&mut self, at: Position, text: &str, style: Style) {
        if at.x >= self.area.x && usize::from(at.x) + text.width() <= self.area.right().into() {
            self.buffer.set_string(at.x, at.y, text, Style::reset().patch(style));
        }
    }

    /// Marks a value on the horizontal axis.
    pub fn notch(&mut self, x: f64, glyph: &str, style: Style) {
        if let Some(column) = self.column(x) {
            self.write(Position::new(column, self.ruler), glyph, style);
        }
    }

    pub fn dot(&mut self, x: f64, y: f64, style: Style) {
        self.put(self.across(x), self.down(y), BrailleDots::default(), style);
    }

    /// A curve that keeps each value until the next.
    pub fn steps(&mut self, points: &[(f64, f64)], style: Style) {
        let (right, bottom) = (2 * i64::from(self.area.width), 4 * i64::from(self.area.height));
        let place = |&(x, y)| (self.across(x).clamp(-1, right), self.down(y).clamp(-1, bottom));
        let mut places: Vec<(i64, i64)> = points.iter().map(place).collect();
        places.dedup();
        let pairs = places.iter().zip(places.iter().skip(1).chain(places.last()));
        let dots = pairs.flat_map(|(&(x0, y0), &(x1, y1))| {
            let along = (x0..=x1).map(move |x| (x, y0));
            along.chain((y0.min(y1)..=y0.max(y1)).map(move |y| (x1, y)))
        });
        for (across, down) in dots {
            let Some(cell) = self.cell_of(across, down) else { continue };
            let dots =
                self.put(across, down, self.curves.get(&cell).copied().unwrap_or_default(), style);
            self.curves.insert(cell, dots);
        }
    }

    /// In dots from the left edge.
    fn across(&self, x: f64) -> i64 {
        (self.x.share(x) * f64::from(2 * (self.area.width - 1)) + 1.0).floor() as i64
    }

    /// In dots from the top edge.
    fn down(&self, y: f64) -> i64 {
        ((1.0 - self.y.share(y)) * f64::from(4 * (self.area.height - 1)) + 2.001).floor() as i64
    }

    fn cell_of(&self, across: i64, down: i64) -> Option<Position> {
        let [x, y] = [across.div_euclid(2), down.div_euclid(4)].map(u16::try_from);
        let cell =
            Position::new(self.area.x.checked_add(x.ok()?)?, self.area.y.checked_add(y.ok()?)?);
        self.area.contains(cell).then_some(cell)
    }

    /// Draws one more dot among `others`. A cell has one colour, which is that of its last dot.
    fn put(&mut self, across: i64, down: i64, others: BrailleDots, style: Style) -> BrailleDots {
        let dots = others.with(across.rem_euclid(2) as usize, down.rem_euclid(4) as usize);
        if let Some(cell) = self.cell_of(across, down) {
            self.buffer[cell].set_char(dots.glyph()).set_style(Style::reset().patch(style));
        }
        dots
    }
}

/// A closer look at the low end of a falling curve.
#[derive(Clone, Copy, Default)]
pub struct CurveZoom(i32);

impl CurveZoom {
    const CLOSEST: i32 = 8;

    /// Tells whether the key was one of its own.
    pub fn handle(&mut self, key: KeyPress) -> bool {
        self.0 = match key {
            KeyPress::Char('+' | '=') => (self.0 + 1).min(Self::CLOSEST),
            KeyPress::Char('-' | '_') => (self.0 - 1).max(0),
            KeyPress::Char('0') => 0,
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
