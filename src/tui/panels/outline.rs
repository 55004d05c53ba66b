//! What each phase and each of its rules has cost and gained.

use ratatui::text::Span;

use super::phases;
use crate::pipeline::{PhaseProgress, PhaseState, Progress, RuleProgress};
use crate::report::figures::{count, duration, number};
use crate::run::Status;
use crate::tui::widgets::{Canvas, Column, Cursor, Table, brief, user_text};

const COLUMNS: [Column; 7] = [
    Column::number("done", 4),
    Column::number("fired", 2),
    Column::number("time", 1),
    Column::number("steps", 6),
    Column::number("evals", 3),
    Column::number("gain", 0),
    Column::number("best", 5),
];

/// A phase, or one of its rules.
pub struct Row<'a> {
    phase: &'a PhaseProgress,
    pub rule: Option<&'a RuleProgress>,
}

impl Row<'_> {
    pub fn can_fire(&self) -> bool {
        self.rule.is_some() && self.phase.state == PhaseState::Running
    }
}

pub fn rows(progress: &Progress) -> Vec<Row<'_>> {
    let phases = progress.phases.iter().flat_map(|phase| {
        [None].into_iter().chain(phase.rules.iter().map(Some)).map(move |rule| Row { phase, rule })
    });
    phases.collect()
}

pub fn render(canvas: &mut Canvas, status: &Status, cursor: &mut Cursor, has_focus: bool) {
    let theme = canvas.theme;
    let gain =
        |gain: f64| Span::styled(brief(gain), if gain > 0.0 { theme.good } else { theme.faint });
    let cells = |Row { phase, rule }: Row| {
        let (name, style) = phases::name(phase, status.state, theme);
        let Some(rule) = rule else {
            let figures = [
                Span::raw(format!("{:.0}%", 100.0 * phase.progress)),
                Span::default(),
                duration(phase.seconds).into(),
                count(phase.iterations as f64).into(),
                count(phase.evaluations as f64).into(),
                gain(phase.gain),
                phase.best.map(number).unwrap_or_default().into(),
            ];
            let has_run = phase.state != PhaseState::Waiting || phase.iterations > 0;
            let figures = figures.into_iter().filter(|_| has_run);
            return [Span::styled(name, style)].into_iter().chain(figures).collect();
        };
        vec![
            user_text(&format!("{}  ▴ {}", phase.indent(), rule.name), theme.plot),
            Span::default(),
            count(rule.firings as f64).into(),
            duration(rule.seconds).into(),
            Span::default(),
            count(rule.evaluations as f64).into(),
            gain(rule.gain),
        ]
    };
    let rows = rows(&status.progress).into_iter().map(cells).collect();
    Table { title: "Phases", columns: &COLUMNS, rows, has_focus }.render(canvas, cursor);
}
