//! A Gantt chart as lines of text: a lane for each machine, resource or job, over a time axis.
//!
//! [`cells`] decides what each column of a lane stands for, and [`bars`] how that looks.

mod bars;
mod cells;
#[cfg(test)]
mod tests;
mod view;

use self::bars::{BarLabels, LaneRow};
use self::cells::{LaneCell, TextLane, ViewedSchedule};
pub use self::view::{GanttView, TimeScale};
use super::axis::Axis;
use super::figures::signed_length;
use super::lanes::{GanttRows, LaneOwner};
use super::line::{Line, TextStyle, padded};
use super::timeline::IndexedSchedule;
use crate::shop::{Clock, Schedule, Shop};

#[derive(Clone, Debug)]
pub struct TextGantt {
    /// Each lane's rows: its name, its bars, and how busy the machine or how late the job is.
    pub lanes: Vec<Line>,
    /// The ruler, and the times under it.
    pub axis: [Line; 2],
    /// An entry for each kind of mark in the lanes that needs explaining.
    pub legend: Vec<Line>,
    /// The columns before the bars begin.
    pub indent: usize,
    pub scale: TimeScale,
}

impl TextGantt {
    /// A narrower chart has no room for a figure behind each lane.
    const WIDTH_FOR_FIGURES: usize = 50;

    /// The whole of a valid schedule in `width` columns.
    pub fn new(shop: &Shop, schedule: &Schedule, width: usize) -> Self {
        let timeline = IndexedSchedule::new(shop, schedule);
        Self::of(shop, &timeline, &GanttView::whole(shop, &timeline, width))
    }

    /// Lays out only what is in view.
    pub fn of(shop: &Shop, timeline: &IndexedSchedule, view: &GanttView) -> Self {
        let subject = ViewedSchedule { shop, timeline, view };
        let name_width = timeline.name_width(shop, view.by).min(view.width / 5);
        let shown =
            Vec::from_iter(view.lanes.clone().map(|lane| timeline.lane(shop, view.by, lane)));
        let figures = Vec::from_iter(shown.iter().map(|lane| subject.figure(lane.owner)));
        let least = if view.by == GanttRows::Machine { "100%".len() } else { "+1d00h".len() };
        let widest = figures.iter().map(|(text, _)| text.chars().count()).fold(least, usize::max);
        let has_figures = view.by == GanttRows::Machine || shop.has_due_dates();
        let has_figures = has_figures && view.width >= Self::WIDTH_FOR_FIGURES;
        let beside = name_width + 2 + if has_figures { widest + 1 } else { 0 };
        let scale =
            TimeScale { span: view.span, columns: view.width.saturating_sub(beside).max(1) };

        let lanes = Vec::from_iter(shown.iter().map(|lane| TextLane::new(subject, lane, scale)));
        let labels = BarLabels::fitting(subject, &lanes);
        let picked = view.picked.map(|operation| timeline.lane_of(shop, view.by, operation));
        let edge = |name: &str, style| {
            let mut line = Line::of(&padded(name, name_width), style);
            line.push(" │", TextStyle::Faint);
            line
        };

        let mut lines = Vec::new();
        for ((index, lane), (figure, style)) in view.lanes.clone().zip(&lanes).zip(figures) {
            let owner = shown[index - view.lanes.start].owner;
            let name_style = match owner {
                _ if picked == Some(index) => TextStyle::Picked,
                LaneOwner::Resource(_) => TextStyle::Accent,
                LaneOwner::Machine(_) | LaneOwner::Job(_) => TextStyle::Plain,
            };
            lines.extend((view.pitch > 1).then(|| edge("", TextStyle::Plain)));
            let floors = view.pitch.saturating_sub(1).max(1);
            for row in (0..floors).rev().map(|floor| LaneRow { floor, floors }) {
                let mut line = match row.is_labelled() {
                    true => edge(owner.name(shop), name_style),
                    false => edge("", TextStyle::Plain),
                };
                bars::draw(&lane.cells, &labels, row, &mut line);
                if has_figures && row.is_labelled() {
                    line.push(&format!(" {figure:>widest$}"), style);
                }
                lines.push(line);
            }
        }
        Self {
            lanes: lines,
            axis: ruler(&shop.clock, scale, name_width + 1, view.width),
            legend: legend(&lanes, labels),
            indent: name_width + 2,
            scale,
        }
    }
}

/// The ruler and its labels, with the ruler's corner at column `indent` of `width`.
fn ruler(clock: &Clock, scale: TimeScale, indent: usize, width: usize) -> [Line; 2] {
    let mut ruler = vec!['─'; scale.columns + 1];
    ruler[0] = '└';
    let mut labels = String::new();
    for (time, label) in Axis::shop_time(clock, scale.span, scale.columns).ticks {
        // A mark stands under the last column before its time, as the corner does for the start.
        let place = (scale.position(time).round() as usize).min(scale.columns);
        ruler[place] = if place == 0 { '├' } else { '┬' };
        let Some(rightmost) = width.checked_sub(label.len()) else { continue };
        let left = (indent + place).saturating_sub((label.len() - 1) / 2).min(rightmost);
        if labels.is_empty() || left > labels.len() {
            labels = format!("{labels:left$}{label}");
        }
    }
    let ruler = format!("{:indent$}{}", "", String::from_iter(ruler));
    [Line::of(&ruler, TextStyle::Faint), Line::of(&labels, TextStyle::Faint)]
}

impl ViewedSchedule<'_> {
    /// How busy a machine or a resource is in the time shown, or how late a job is.
    fn figure(self, owner: LaneOwner) -> (String, TextStyle) {
        let Self { shop, timeline, view } = self;
        let LaneOwner::Job(job) = owner else {
            let busy = timeline.load_figure(shop, owner, view.span);
            return (busy.unwrap_or_else(|| "0%".into()), TextStyle::Faint);
        };
        match timeline.lateness(shop, job) {
            Some(late @ 1..) => (signed_length(&shop.clock, late), TextStyle::Alert),
            Some(early) => (signed_length(&shop.clock, early), TextStyle::Faint),
            None => (String::new(), TextStyle::Faint),
        }
    }
}

fn legend(lanes: &[TextLane], labels: BarLabels) -> Vec<Line> {
    let has = |wanted: fn(&LaneCell) -> bool| lanes.iter().flat_map(|lane| &lane.cells).any(wanted);
    let marks = [
        (has(|cell| matches!(cell, LaneCell::Load(..))), bars::LOAD, "how busy"),
        (has(|cell| matches!(cell, LaneCell::Due { .. })), bars::DUE, "due"),
        (has(|cell| matches!(cell, LaneCell::Setup(_))), bars::SETUP, "setup"),
        (has(|cell| matches!(cell, LaneCell::Blocked(_))), bars::BLOCKED, "blocked"),
        (has(|cell| matches!(cell, LaneCell::Transit(_))), bars::TRANSIT, "in transit"),
        (has(|cell| matches!(cell, LaneCell::Closed)), bars::CLOSED, "not working"),
        (has(|cell| matches!(cell, LaneCell::Paused(_))), bars::PAUSED, "paused"),
        (has(|cell| matches!(cell, LaneCell::BriefWork(_))), bars::BRIEF_WORK, "brief work"),
    ];
    let marks = marks.into_iter().filter(|&(shown, ..)| shown);
    let entries = marks.map(|(_, glyph, meaning)| (glyph.to_owned(), meaning.to_owned()));
    let entry = |(mark, meaning): (String, String)| {
        let mut line = Line::of(&mark, TextStyle::Plain);
        line.push(&format!(" {meaning}"), TextStyle::Faint);
        line
    };
    let batch = labels.batch_example(lanes);
    labels.example.into_iter().chain(batch).chain(entries).map(entry).collect()
}
