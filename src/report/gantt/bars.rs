//! The glyphs of a lane. They are the same with and without colour.

use std::borrow::Cow;

use unicode_width::UnicodeWidthStr;

use super::cells::{LaneCell, TextBar, TextLane, ViewedSchedule};
use super::view::BarEmphasis;
use crate::report::line::{Line, PaletteColour, TextStyle, clipped};
use crate::report::names::ShortNames;

pub const SETUP: &str = "»";
pub const CLOSED: &str = "·";
pub const PAUSED: &str = "╌";
pub const BRIEF_WORK: &str = "╎";
pub const BLOCKED: &str = "═";
pub const TRANSIT: &str = "→";
pub const DUE: &str = "◆";
pub const LOAD: &str = "▂▄▆";
const MUTED: &str = "░";

/// A job keeps to one fill, unless the bar that it touches has it.
const FILLS: [&str; 3] = ["█", "▒", "▓"];

/// How a bar looks, which its right-hand neighbour must differ from.
#[derive(Clone, Copy)]
struct BarStyle {
    fill: &'static str,
    colour: PaletteColour,
    /// Whether the first column shows its texture, to part two bars of one colour.
    seam: bool,
    /// Whether the label reaches the last column. In reverse video it looks like a solid fill.
    ends_in_label: bool,
}

impl BarStyle {
    fn new(name: usize, ends_in_label: bool, neighbour: Option<Self>) -> Self {
        let colour = PaletteColour::of(name);
        let seam = neighbour.is_some_and(|neighbour| neighbour.colour == colour);
        let needs_texture = seam || neighbour.is_some_and(|neighbour| neighbour.ends_in_label);
        let differs = |fill: &&str| neighbour.is_none_or(|neighbour| neighbour.fill != *fill);
        let has_texture = |fill: &&str| *fill != FILLS[0];
        let mut fills = FILLS.into_iter().cycle().skip(name % FILLS.len());
        let fill = fills.find(|fill| differs(fill) && (!needs_texture || has_texture(fill)));
        Self { fill: fill.unwrap_or(FILLS[0]), colour, seam, ends_in_label }
    }
}

/// One of the rows that a lane is thick.
#[derive(Clone, Copy)]
pub struct LaneRow {
    /// Counted from the bottom.
    pub floor: usize,
    pub floors: usize,
}

impl LaneRow {
    pub fn is_labelled(self) -> bool {
        self.floor == self.floors / 2
    }
}

pub fn draw(cells: &[LaneCell], labels: &BarLabels, row: LaneRow, line: &mut Line) {
    let mut neighbour = None;
    let mut follows_work = false;
    for stretch in cells.chunk_by(PartialEq::eq) {
        let touches = std::mem::replace(&mut follows_work, matches!(stretch[0], LaneCell::Work(_)));
        let (glyph, style) = match stretch[0] {
            LaneCell::Work(bar) => {
                let (label, width) = (labels.inside(bar, stretch.len()), stretch.len());
                let ends_in_label = !label.is_empty() && label.width() + 1 == width;
                let look = BarStyle::new(bar.name, ends_in_label, neighbour.take());
                let label = if row.is_labelled() { &*label } else { "" };
                match bar.emphasis {
                    BarEmphasis::Faded => {
                        line.push(&muted(label, width, touches), TextStyle::Faint)
                    }
                    BarEmphasis::Picked => line.push(&bracketed(label, width), TextStyle::Picked),
                    BarEmphasis::Normal | BarEmphasis::Highlighted => {
                        draw_bar(look, label, width, line);
                        neighbour = Some(look);
                    }
                }
                continue;
            }
            LaneCell::Idle => (" ", TextStyle::Plain),
            LaneCell::Closed
            | LaneCell::Paused(_)
            | LaneCell::Blocked(_)
            | LaneCell::Transit(_)
                if !row.is_labelled() =>
            {
                (" ", TextStyle::Plain)
            }
            LaneCell::Closed => (CLOSED, TextStyle::Faint),
            LaneCell::Paused(bar) => (PAUSED, stroke(bar)),
            LaneCell::Blocked(bar) => (BLOCKED, stroke(bar)),
            LaneCell::Transit(bar) => (TRANSIT, stroke(bar)),
            LaneCell::Setup(bar) => (SETUP, stroke(bar)),
            LaneCell::BriefWork(bar) => (BRIEF_WORK, stroke(bar)),
            LaneCell::Load(_, BarEmphasis::Faded) => (MUTED, TextStyle::Faint),
            LaneCell::Load(percent, BarEmphasis::Normal) => {
                (column(percent, row), TextStyle::Stroke(PaletteColour::of(0)))
            }
            LaneCell::Load(percent, _) => (column(percent, row), TextStyle::Alert),
            LaneCell::Due { is_missed } => {
                (DUE, if is_missed { TextStyle::Alert } else { TextStyle::Faint })
            }
        };
        line.push(&glyph.repeat(stretch.len()), style);
        neighbour = None;
    }
}

fn stroke(bar: TextBar) -> TextStyle {
    if bar.emphasis == BarEmphasis::Faded {
        TextStyle::Faint
    } else {
        TextStyle::Stroke(PaletteColour::of(bar.name))
    }
}

/// A row's part of a column that is `percent` full. The fullest leaves a gap to the lane above.
fn column(percent: u8, LaneRow { floor, floors }: LaneRow) -> &'static str {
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
fn draw_bar(
    BarStyle { fill, colour, seam, .. }: BarStyle,
    label: &str,
    width: usize,
    line: &mut Line,
) {
    let spare = width - label.width();
    let before = spare.div_ceil(2);
    line.push(fill, if seam { TextStyle::Stroke(colour) } else { TextStyle::Solid(colour) });
    line.push(&fill.repeat(before - 1), TextStyle::Solid(colour));
    line.push(label, TextStyle::Label(colour));
    line.push(&fill.repeat(spare - before), TextStyle::Solid(colour));
}

/// What is written in the bars: names, or something shorter that tells them apart.
pub struct BarLabels<'a> {
    subject: ViewedSchedule<'a>,
    texts: &'a [String],
    /// A legend's entry for a shortened label that is in sight: `04`, `is WO-1004`.
    pub example: Option<(String, String)>,
}

impl<'a> BarLabels<'a> {
    /// The fullest kind of label that fits nearly as many bars as the shortest does.
    pub fn fitting(subject: ViewedSchedule<'a>, lanes: &[TextLane]) -> Self {
        let ShortNames { full, short, .. } = subject.timeline.names(subject.view.by.other());
        let labelled = |texts: &'a [String]| {
            let bars = lanes.iter().flat_map(TextLane::bars);
            bars.filter(|&(bar, width)| fits(&texts[bar.name], width)).map(|(bar, _)| bar.name)
        };
        if 10 * labelled(full).count() >= 9 * labelled(short).count() {
            return Self { subject, texts: full, example: None };
        }
        let explain =
            |name: usize| (short[name].clone(), format!("is {}", clipped(&full[name], 16)));
        Self { subject, texts: short, example: labelled(short).next().map(explain) }
    }

    /// The label for a bar of `width` columns; empty if it does not fit.
    pub fn inside(&self, bar: TextBar, width: usize) -> Cow<'_, str> {
        let ViewedSchedule { shop, timeline, view } = self.subject;
        let text = timeline
            .batch_label(shop, view.by, bar.operation, self.texts, |text| fits(text, width));
        let text = text.map_or(Cow::Borrowed(self.texts[bar.name].as_str()), Cow::Owned);
        if fits(&text, width) { text } else { "".into() }
    }

    /// A legend's entry for the first batch in sight that has only its count as a label.
    pub fn batch_example(&self, lanes: &[TextLane]) -> Option<(String, String)> {
        lanes.iter().flat_map(TextLane::bars).find_map(|(bar, width)| {
            let label = self.inside(bar, width);
            let count = self.subject.timeline.members(self.subject.view.by, &bar.operation).len();
            (label == format!("×{count}")).then(|| (label.into(), format!("batch of {count}")))
        })
    }
}

fn fits(label: &str, width: usize) -> bool {
    label.width() < width
}
