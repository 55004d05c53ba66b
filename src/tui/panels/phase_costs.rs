//! What each phase and each of its rules has cost and gained.

use super::phases;
use crate::pipeline::{PhaseProgress, PhaseState, RunProgress, TriggerProgress};
use crate::report::figures::{count, duration, number};
use crate::report::{Cell, Table, TextStyle};
use crate::run::RunStatus;
use crate::tui::widgets::{Canvas, ListCursor, brief, titled_table};

/// A phase, or one of its rules.
pub struct PhaseRow<'a> {
    phase: &'a PhaseProgress,
    pub rule: Option<&'a TriggerProgress>,
}

impl PhaseRow<'_> {
    pub fn can_fire(&self) -> bool {
        self.rule.is_some() && self.phase.state == PhaseState::Running
    }
}

pub fn rows(progress: &RunProgress) -> Vec<PhaseRow<'_>> {
    let phases = progress.phases.iter().flat_map(|phase| {
        [None]
            .into_iter()
            .chain(phase.rules.iter().map(Some))
            .map(move |rule| PhaseRow { phase, rule })
    });
    phases.collect()
}

pub fn render(canvas: &mut Canvas, status: &RunStatus, cursor: &mut ListCursor, has_focus: bool) {
    let gain =
        |gain: f64| if gain > 0.0 { TextStyle::Good } else { TextStyle::Faint }.of(brief(gain));
    let mut table = Table::default()
        .words(["Phases"])
        .figures(["done", "fired", "time", "steps", "evals", "gain", "best"])
        .drop_order([0, 4, 2, 1, 6, 3, 0, 5]);
    for PhaseRow { phase, rule } in rows(&status.progress) {
        let (name, style) = phases::name(phase, status.state);
        match rule {
            None if phase.state == PhaseState::Waiting && phase.iterations == 0 => {
                table.push([style.of(name)]);
            }
            None => table.push([
                style.of(name),
                format!("{:.0}%", 100.0 * phase.progress).into(),
                Cell::default(),
                duration(phase.seconds).into(),
                count(phase.iterations as f64).into(),
                count(phase.evaluations as f64).into(),
                gain(phase.gain),
                phase.best.map(number).unwrap_or_default().into(),
            ]),
            Some(rule) => table.push([
                format!("{}  ▴ {}", phase.indent(), rule.name).into(),
                Cell::default(),
                count(rule.firings as f64).into(),
                duration(rule.seconds).into(),
                Cell::default(),
                count(rule.evaluations as f64).into(),
                gain(rule.gain),
            ]),
        }
    }
    titled_table(canvas, &table, cursor, has_focus);
}
