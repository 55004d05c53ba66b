//! A Gantt chart as lines of text: a lane for each machine or job, over a time axis.
//!
//! [`cells`] decides what each column of a lane stands for, and [`bars`] how that looks.

mod axis;
mod bars;
mod cells;
mod columns;
mod crowd;
mod labels;
#[cfg(test)]
mod tests;
mod view;

pub(super) use self::axis::{Mark, marks};
use self::bars::Row;
use self::cells::{Bar, Cell, Lane, Tone};
use self::labels::Labels;
pub use self::view::{Scale, View};
use super::figures::signed_length;
use super::{By, Ink, Line, Timeline, padded};
use crate::shop::{JobId, MachineId, OperationId, Schedule, Shop};

#[derive(Clone, Debug)]
pub struct Gantt {
    /// Each lane's rows: its name, its bars, and how busy the machine or how late the job is.
    pub lanes: Vec<Line>,
    /// The ruler, and the times under it.
    pub axis: [Line; 2],
    /// An entry for each kind of mark in the lanes that needs explaining.
    pub legend: Vec<Line>,
    /// The columns before the bars begin.
    pub indent: usize,
    pub scale: Scale,
}

impl Gantt {
    /// A narrower chart has no room for a figure behind each lane.
    const WIDTH_FOR_FIGURES: usize = 50;

    /// The whole of a valid schedule in `width` columns.
    pub fn new(shop: &Shop, schedule: &Schedule, width: usize) -> Self {
        let timeline = Timeline::new(shop, schedule);
        Self::of(shop, &timeline, &View::whole(shop, &timeline, width))
    }

    /// Lays out only what is in view.
    pub fn of(shop: &Shop, timeline: &Timeline, view: &View) -> Self {
        let (subject, names) = (Subject { shop, timeline, view }, timeline.names(view.by));
        let name_width = names.width.min(view.width / 5);
        let figures: Vec<_> = view.lanes.clone().map(|lane| subject.figure(lane)).collect();
        let least = if view.by == By::Machine { "100%".len() } else { "+1d00h".len() };
        let widest = figures.iter().map(|(text, _)| text.len()).fold(least, usize::max);
        let has_figures = view.by == By::Machine || shop.has_due_dates();
        let has_figures = has_figures && view.width >= Self::WIDTH_FOR_FIGURES;
        let beside = name_width + 2 + if has_figures { widest + 1 } else { 0 };
        let scale = Scale { span: view.span, columns: view.width.saturating_sub(beside).max(1) };

        let lanes: Vec<_> =
            view.lanes.clone().map(|lane| Lane::new(subject, lane, scale)).collect();
        let labels = Labels::fitting(timeline.names(view.by.other()), &lanes);
        let picked = view.picked.map(|operation| timeline.lane_of(shop, view.by, operation));
        let edge = |name: &str, ink| {
            let mut line = Line::of(&padded(name, name_width), ink);
            line.push(" │", Ink::Faint);
            line
        };

        let mut lines = Vec::new();
        for ((index, lane), (figure, ink)) in view.lanes.clone().zip(&lanes).zip(figures) {
            lines.extend((view.pitch > 1).then(|| edge("", Ink::Plain)));
            let floors = view.pitch.saturating_sub(1).max(1);
            for row in (0..floors).rev().map(|floor| Row { floor, floors }) {
                let mut line = match row.is_labelled() {
                    true if picked == Some(index) => edge(&names.full[index], Ink::Picked),
                    true => edge(&names.full[index], Ink::Plain),
                    false => edge("", Ink::Plain),
                };
                bars::draw(&lane.cells, &labels, row, &mut line);
                if has_figures && row.is_labelled() {
                    line.push(&format!(" {figure:>widest$}"), ink);
                }
                lines.push(line);
            }
        }
        Self {
            lanes: lines,
            axis: axis::draw(&shop.clock, scale, name_width + 1, view.width),
            legend: legend(&lanes, labels),
            indent: name_width + 2,
            scale,
        }
    }
}

/// What is being drawn.
#[derive(Clone, Copy)]
struct Subject<'a> {
    shop: &'a Shop,
    timeline: &'a Timeline,
    view: &'a View,
}

impl Subject<'_> {
    fn bar(self, operation: OperationId) -> Bar {
        let is_picked = self.view.picked == Some(operation);
        let tone = if is_picked { Tone::Picked } else { self.view.stress(operation) };
        let name = self.timeline.lane_of(self.shop, self.view.by.other(), operation);
        Bar { operation, name, tone }
    }

    /// How busy a machine is in the time shown, or how late a job is.
    fn figure(self, lane: usize) -> (String, Ink) {
        let Self { shop, timeline, view } = self;
        if view.by == By::Machine {
            let busy = timeline.utilisation(shop, MachineId::new(lane), view.span);
            return (format!("{:.0}%", 100.0 * busy.unwrap_or(0.0)), Ink::Faint);
        }
        match timeline.lateness(shop, JobId::new(lane)) {
            Some(late @ 1..) => (signed_length(&shop.clock, late), Ink::Alert),
            Some(early) => (signed_length(&shop.clock, early), Ink::Faint),
            None => (String::new(), Ink::Faint),
        }
    }
}

fn legend(lanes: &[Lane], labels: Labels) -> Vec<Line> {
    let has = |wanted: fn(&Cell) -> bool| lanes.iter().flat_map(|lane| &lane.cells).any(wanted);
    let marks = [
        (has(|cell| matches!(cell, Cell::Crowd(..))), bars::CROWD, "how busy"),
        (has(|cell| matches!(cell, Cell::Due { .. })), bars::DUE, "due"),
        (has(|cell| matches!(cell, Cell::Setup(_))), bars::SETUP, "setup"),
        (has(|cell| matches!(cell, Cell::Closed)), bars::CLOSED, "not working"),
        (has(|cell| matches!(cell, Cell::Paused(_))), bars::PAUSED, "paused"),
        (has(|cell| matches!(cell, Cell::Sliver(_))), bars::SLIVER, "brief work"),
    ];
    let marks = marks.into_iter().filter(|&(shown, ..)| shown);
    let entries = marks.map(|(_, glyph, meaning)| (glyph.to_owned(), meaning.to_owned()));
    let entry = |(mark, meaning): (String, String)| {
        let mut line = Line::of(&mark, Ink::Plain);
        line.push(&format!(" {meaning}"), Ink::Faint);
        line
    };
    labels.example.into_iter().chain(entries).map(entry).collect()
}
