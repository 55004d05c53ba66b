//! A study as it fills its folder: progress, the table of shops by configs, curves and failures.

mod curves;
mod progress;
mod runs_by_shop;
mod table;

use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::thread;
use std::time::{Duration, Instant};

use ratatui::text::{Line, Span};

use self::curves::MedianCurves;
use self::runs_by_shop::RunsByShop;
use self::table::ResultTable;
use super::frame::{KeyHint, ScreenHelp};
use super::tabbed::{TabAction, TabbedScreens};
use super::terminal::KeyPress;
use super::theme::Theme;
use super::widgets::{Canvas, Pager, labelled, row_of};
use crate::error::{Error, Result};
use crate::report::clipped;
use crate::report::figures::counted;
use crate::study::StudySnapshot;

const OVERVIEW: usize = 0;
const CURVES: usize = 1;

const FAILURES_HELP: ScreenHelp = ScreenHelp { keys: &[("↑ ↓ space", "scroll")], marks: &[] };

pub struct StudyScreens {
    results: RunsByShop,
    update: Receiver<Result<RunsByShop>>,
    grid: ResultTable,
    curves: MedianCurves,
    failures: Pager,
}

impl StudyScreens {
    /// Has `read` called again and again on a thread of its own, for a twentieth of a core at most.
    pub fn follow(
        mut read: impl FnMut() -> Result<StudySnapshot> + Send + 'static,
        refresh: Duration,
    ) -> Result<Self> {
        let (results, (sender, update)) = (RunsByShop::new(read()?), mpsc::sync_channel(1));
        thread::spawn(move || {
            let mut pause = refresh;
            loop {
                thread::sleep(pause);
                let began = Instant::now();
                let results = read().map(RunsByShop::new);
                pause = refresh.max(began.elapsed() * 20);
                if sender.send(results).is_err() {
                    return;
                }
            }
        });
        let (curves, (grid, failures)) = (MedianCurves::new(&results), Default::default());
        Ok(Self { results, update, grid, curves, failures })
    }
}

impl TabbedScreens for StudyScreens {
    const SCREENS: &'static [(&'static str, &'static ScreenHelp)] =
        &[("Overview", &table::HELP), ("Curves", &curves::HELP), ("Failures", &FAILURES_HELP)];
    const KEYS: &'static [KeyHint] =
        &[("q", "leave; the study goes on"), ("ctrl-c", "in `study`, stop it")];

    fn header(&self, canvas: &mut Canvas) {
        let (theme, description) = (canvas.theme, &self.results.study.description);
        let state = progress::state(&self.results.study, theme);
        let room = canvas.width().saturating_sub(state.width() + 2);
        let name = Span::styled(clipped(&description.name, room / 2), theme.accent.bold());
        let (shops, configs) = (
            counted(description.shops.len(), "shop"),
            counted(description.configs.len(), "config"),
        );
        let facts = [format!("{shops} × {configs}")]
            .into_iter()
            .chain(description.budget.as_deref().map(|budget| clipped(budget, 40)));
        let items = [name.into()].into_iter().chain(facts.map(Line::from));
        canvas.line_with_end(row_of(items, " · ", theme.faint, room), state);
    }

    fn score(&self, room: usize, theme: &Theme) -> Line<'static> {
        let objective = clipped(&self.results.study.description.objective, room.saturating_sub(10));
        labelled("objective", &objective, theme.plain, theme)
    }

    fn render(&mut self, screen: usize, canvas: &mut Canvas) {
        let results = &self.results;
        match screen {
            OVERVIEW => {
                progress::render(canvas, &results.study);
                let below = progress::activity_height(&results.study).min(canvas.height() / 3);
                let rows =
                    ResultTable::height(results).min(canvas.height().saturating_sub(below + 1));
                self.grid.render(&mut canvas.top(rows), results);
                canvas.skip(1);
                progress::render_activity(canvas, &results.study);
                canvas.skip(1);
                if canvas.height() >= 12 {
                    self.curves.render(canvas, results, self.grid.cursor.index);
                }
            }
            CURVES => self.curves.render(canvas, results, self.grid.cursor.index),
            _ => match progress::failures(&results.study, canvas.width()) {
                lines if lines.is_empty() => canvas.note("No run has failed."),
                lines => self.failures.render(canvas, "Failures", &lines),
            },
        }
    }

    fn handle(&mut self, screen: usize, key: KeyPress) -> Option<TabAction> {
        match screen {
            OVERVIEW if key == KeyPress::Enter => return Some(TabAction::Go(CURVES)),
            OVERVIEW | CURVES if self.curves.handle(key) => {}
            OVERVIEW | CURVES => self.grid.handle(key, &self.results),
            _ => self.failures.handle(key),
        }
        None
    }

    fn hints(&self, screen: usize) -> Vec<KeyHint> {
        match screen {
            OVERVIEW => {
                vec![("↑↓", "shop"), ("enter", "curves"), ("m", "measure"), ("←→", "configs")]
            }
            CURVES => vec![("↑↓", "shop"), ("+-", "zoom"), ("x", "time or evaluations")],
            _ => vec![("↑↓", "scroll")],
        }
    }

    fn caption(&self) -> String {
        self.results.study.description.about.clone()
    }

    fn refresh(&mut self) -> Result<bool> {
        self.results = match self.update.try_recv() {
            Ok(update) => update?,
            Err(TryRecvError::Empty) => return Ok(false),
            Err(TryRecvError::Disconnected) => return Err(Error::failure("the dashboard crashed")),
        };
        Ok(true)
    }
}
