//! The glyphs of a lane. They are the same with and without colour.

use unicode_width::UnicodeWidthStr;

use super::cells::{Bar, Cell, Tone};
use super::labels::Labels;
use crate::report::ink::{Hue, Ink, Line};

pub const SETUP: &str = "»";
pub const CLOSED: &str = "·";
pub const PAUSED: &str = "╌";
pub const SLIVER: &str = "╎";
pub const DUE: &str = "◆";
pub const CROWD: &str = "▂▄▆";
const MUTED: &str = "░";

/// A job keeps to one fill, unless the bar that it touches has it.
const FILLS: [&str; 3] = ["█", "▒", "▓"];

/// How a bar looks, which its right-hand neighbour must differ from.
#[derive(Clone, Copy)]
struct Look {
    fill: &'static str,
    hue: Hue,
    /// Whether the first column shows its texture, to part two bars of one colour.
    seam: bool,
    /// Whether the label reaches the last column. In reverse video it looks like a solid fill.
    ends_in_label: bool,
}

impl Look {
    fn new(name: usize, ends_in_label: bool, neighbour: Option<Self>) -> Self {
        let hue = Hue::of(name);
        let seam = neighbour.is_some_and(|neighbour| neighbour.hue == hue);
        let needs_texture = seam || neighbour.is_some_and(|neighbour| neighbour.ends_in_label);
        let differs = |fill: &&str| neighbour.is_none_or(|neighbour| neighbour.fill != *fill);
        let has_texture = |fill: &&str| *fill != FILLS[0];
        let mut fills = FILLS.into_iter().cycle().skip(name % FILLS.len());
        let fill = fills.find(|fill| differs(fill) && (!needs_texture || has_texture(fill)));
        Self { fill: fill.unwrap_or(FILLS[0]), hue, seam, ends_in_label }
    }
}

/// One of the rows that a lane is thick.
#[derive(Clone, Copy)]
pub struct Row {
    /// Counted from the bottom.
    pub floor: usize,
    pub floors: usize,
}

impl Row {
    pub fn is_labelled(self) -> bool {
        self.floor == self.floors / 2
    }
}

pub fn draw(cells: &[Cell], labels: &Labels, row: Row, line: &mut Line) {
    let mut neighbour = None;
    let mut follows_work = false;
    for stretch in cells.chunk_by(PartialEq::eq) {
        let touches = std::mem::replace(&mut follows_work, matches!(stretch[0], Cell::Work(_)));
        let (glyph, ink) = match stretch[0] {
            Cell::Work(bar) => {
                let (label, width) = (labels.inside(bar, stretch.len()), stretch.len());
                let ends_in_label = !label.is_empty() && label.width() + 1 == width;
                let look = Look::new(bar.name, ends_in_label, neighbour.take());
                let label = if row.is_labelled() { label } else { "" };
                match bar.tone {
                    Tone::Muted => line.push(&muted(label, width, touches), Ink::Faint),
                    Tone::Picked => line.push(&bracketed(label, width), Ink::Picked),
                    Tone::Normal | Tone::Stressed => {
                        draw_bar(look, label, width, line);
                        neighbour = Some(look);
                    }
                }
                continue;
            }
            Cell::Idle => (" ", Ink::Plain),
            Cell::Closed | Cell::Paused(_) if !row.is_labelled() => (" ", Ink::Plain),
            Cell::Closed => (CLOSED, Ink::Faint),
            Cell::Paused(bar) => (PAUSED, stroke(bar)),
            Cell::Setup(bar) => (SETUP, stroke(bar)),
            Cell::Sliver(bar) => (SLIVER, stroke(bar)),
            Cell::Crowd(_, Tone::Muted) => (MUTED, Ink::Faint),
            Cell::Crowd(percent, Tone::Normal) => (column(percent, row), Ink::Stroke(Hue::of(0))),
            Cell::Crowd(percent, _) => (column(percent, row), Ink::Alert),
            Cell::Due { is_missed } => (DUE, if is_missed { Ink::Alert } else { Ink::Faint }),
        };
        line.push(&glyph.repeat(stretch.len()), ink);
        neighbour = None;
    }
}

fn stroke(bar: Bar) -> Ink {
    if bar.tone == Tone::Muted { Ink::Faint } else { Ink::Stroke(Hue::of(bar.name)) }
}

/// A row's part of a column that is `percent` full. The fullest leaves a gap to the lane above.
fn column(percent: u8, Row { floor, floors }: Row) -> &'static str {
    const EIGHTHS: [&str; 9] = [" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];
    let eighths = ((usize::from(percent) * (8 * floors - 1) + 50) / 100).max(1);
    EIGHTHS[eighths.saturating_sub(8 * floor).min(8)]
}

/// A faded bar. One that `touches` another has an edge, if it is wide enough to spare a column.
fn muted(label: &str, width: usize, touches: bool) -> String {
    let edge = if touches && width > 3 { "▏" } else { MUTED };
    let label = if width > 3 { label } else { "" };
    let spare = width - label.width();
    format!("{edge}{}{label}{}", MUTED.repeat(spare.div_ceil(2) - 1), MUTED.repeat(spare / 2))
}

/// The picked bar, which no fill could be taken for: `[==J12=]`.
fn bracketed(label: &str, width: usize) -> String {
    let Some(inside) = width.checked_sub(2) else { return "◊".into() };
    let label = if label.width() <= inside { label } else { "" };
    let spare = inside - label.width();
    format!("[{}{label}{}]", "=".repeat(spare.div_ceil(2)), "=".repeat(spare / 2))
}

/// The first column is always fill, so that two labels never run together.
fn draw_bar(Look { fill, hue, seam, .. }: Look, label: &str, width: usize, line: &mut Line) {
    let spare = width - label.width();
    let before = spare.div_ceil(2);
    line.push(fill, if seam { Ink::Stroke(hue) } else { Ink::Solid(hue) });
    line.push(&fill.repeat(before - 1), Ink::Solid(hue));
    line.push(label, Ink::Label(hue));
    line.push(&fill.repeat(spare - before), Ink::Solid(hue));
}
