//! A Gantt chart as lines of text: a lane for each machine, over a time axis.
//!
//! [`cells`] decides what each column of a lane stands for, and [`bars`] how that looks.

mod axis;
mod bars;
mod cells;
mod labels;
#[cfg(test)]
mod tests;

use unicode_width::UnicodeWidthStr;

use self::cells::{Cell, Lane};
use self::labels::Labels;
use super::{Ink, Line, clipped};
use crate::shop::{Schedule, Shop, Span, Ticks};

#[derive(Clone, Debug)]
pub struct Gantt {
    /// A line for each machine: its name, its bars, and the share of its working time in use.
    pub lanes: Vec<Line>,
    /// The ruler, and the times under it.
    pub axis: [Line; 2],
    /// An entry for each kind of mark in the lanes that needs explaining.
    pub legend: Vec<Line>,
}

impl Gantt {
    /// A narrower chart has no room to say how busy each machine is.
    const WIDTH_FOR_LOAD: usize = 50;

    /// Lays out a valid schedule in `width` columns, in time linear in its operations.
    pub fn new(shop: &Shop, schedule: &Schedule, width: usize) -> Self {
        let longest_name = shop.machines.iter().map(|machine| machine.name.width()).max();
        let name_width = longest_name.unwrap_or(0).min(width / 5);
        let load_width = if width >= Self::WIDTH_FOR_LOAD { " 100%".len() } else { 0 };
        let columns = width.saturating_sub(name_width + 2 + load_width).max(1);
        let scale = Scale { span: extent(shop, schedule), columns };

        let mut work = vec![Vec::new(); shop.machines.len()];
        for (placement, setup) in schedule.with_setups(shop) {
            work[placement.machine.index()].push((placement, setup));
        }
        let lanes: Vec<Lane> = std::iter::zip(&shop.machines, &work)
            .map(|(machine, work)| Lane::new(shop, &machine.calendar, work, scale))
            .collect();
        let labels = Labels::fitting(shop, &lanes);

        let lines = std::iter::zip(&shop.machines, &lanes).map(|(machine, lane)| {
            let name = clipped(&machine.name, name_width);
            let padding = " ".repeat(name_width.saturating_sub(name.width()));
            let mut line = Line::of(&format!("{name}{padding} "), Ink::Plain);
            line.push("│", Ink::Faint);
            bars::draw(&lane.cells, &labels, &mut line);
            if load_width > 0 {
                line.push(&format!(" {:3.0}%", 100.0 * lane.load), Ink::Faint);
            }
            line
        });
        Self {
            lanes: lines.collect(),
            axis: axis::draw(&shop.clock, scale, name_width + 1, width),
            legend: legend(&lanes, &labels),
        }
    }
}

/// How time maps to columns. A column may be a fraction of a tick, or a great many.
#[derive(Clone, Copy, Debug)]
struct Scale {
    span: Span,
    columns: usize,
}

impl Scale {
    /// When `column` begins.
    fn edge(self, column: usize) -> f64 {
        self.span.start as f64 + self.span.length() as f64 * column as f64 / self.columns as f64
    }

    /// Where `time` lies, in columns from the left edge.
    fn position(self, time: f64) -> f64 {
        (time - self.span.start as f64) * self.columns as f64 / self.span.length() as f64
    }
}

/// From time 0 to the makespan, unless that would leave the first half of the chart empty.
fn extent(shop: &Shop, schedule: &Schedule) -> Span {
    let end = schedule.placements.iter().map(|placement| placement.end).max().unwrap_or(0);
    let begins = schedule.with_setups(shop).map(|(placement, setup)| {
        shop[placement.machine].calendar.latest_start(placement.start, setup)
    });
    let first: Ticks = begins.min().unwrap_or(0);
    let start = if first > end / 2 { first } else { 0 };
    Span::new(start, end.max(start + 1))
}

fn legend(lanes: &[Lane], labels: &Labels) -> Vec<Line> {
    let has = |wanted: fn(&Cell) -> bool| lanes.iter().flat_map(|lane| &lane.cells).any(wanted);
    let marks = [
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
    labels.example().into_iter().chain(entries).map(entry).collect()
}
