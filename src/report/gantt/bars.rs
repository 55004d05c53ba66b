//! The glyphs of a lane. They are the same with and without colour.

use unicode_width::UnicodeWidthStr;

use super::cells::Cell;
use super::labels::Labels;
use crate::report::ink::{Hue, Ink, Line};
use crate::shop::JobId;

pub const SETUP: &str = "»";
pub const CLOSED: &str = "·";
pub const PAUSED: &str = "╌";
pub const SLIVER: &str = "╎";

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
    fn new(job: JobId, ends_in_label: bool, neighbour: Option<Self>) -> Self {
        let hue = Hue::of(job);
        let seam = neighbour.is_some_and(|neighbour| neighbour.hue == hue);
        let needs_texture = seam || neighbour.is_some_and(|neighbour| neighbour.ends_in_label);
        let differs = |fill: &&str| neighbour.is_none_or(|neighbour| neighbour.fill != *fill);
        let has_texture = |fill: &&str| *fill != FILLS[0];
        let mut fills = FILLS.into_iter().cycle().skip(job.index() % FILLS.len());
        let fill = fills.find(|fill| differs(fill) && (!needs_texture || has_texture(fill)));
        Self { fill: fill.unwrap_or(FILLS[0]), hue, seam, ends_in_label }
    }
}

pub fn draw(cells: &[Cell], labels: &Labels, line: &mut Line) {
    let mut neighbour = None;
    for stretch in cells.chunk_by(PartialEq::eq) {
        let (glyph, ink) = match stretch[0] {
            Cell::Work(bar) => {
                let (label, width) = (labels.inside(bar.job, stretch.len()), stretch.len());
                let look =
                    Look::new(bar.job, !label.is_empty() && label.width() + 1 == width, neighbour);
                draw_bar(look, label, width, line);
                neighbour = Some(look);
                continue;
            }
            Cell::Idle => (" ", Ink::Plain),
            Cell::Closed => (CLOSED, Ink::Faint),
            Cell::Paused(job) => (PAUSED, Ink::Stroke(Hue::of(job))),
            Cell::Setup(job) => (SETUP, Ink::Stroke(Hue::of(job))),
            Cell::Sliver(bar) => (SLIVER, Ink::Stroke(Hue::of(bar.job))),
        };
        line.push(&glyph.repeat(stretch.len()), ink);
        neighbour = None;
    }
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
