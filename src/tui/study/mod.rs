//! A study as it fills its folder: progress, the table of shops by configs, curves and failures.

mod anytime;
mod progress;
mod standings;
mod table;

use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::thread;
use std::time::{Duration, Instant};

use ratatui::text::{Line, Span};

use self::anytime::Anytime;
use self::standings::Standings;
use self::table::Grid;
use super::browser::{Content, Reply};
use super::screens::{Help, Hint};
use super::terminal::Key;
use super::theme::Theme;
use super::widgets::{Canvas, Pager, labelled, row_of};
use crate::error::{Error, Result};
use crate::report::clipped;
use crate::report::figures::counted;
use crate::study::Snapshot;

const OVERVIEW: usize = 0;
const CURVES: usize = 1;

const FAILURES_HELP: Help = Help { keys: &[("↑ ↓ space", "scroll")], marks: &[] };

pub struct Live {
    standings: Standings,
    news: Receiver<Result<Standings>>,
    grid: Grid,
    anytime: Anytime,
    failures: Pager,
}

impl Live {
    /// Has `read` called again and again on a thread of its own, for a twentieth of a core at most.
    pub fn follow(
        mut read: impl FnMut() -> Result<Snapshot> + Send + 'static,
        refresh: Duration,
    ) -> Result<Self> {
        let (standings, (sender, news)) = (Standings::new(read()?), mpsc::sync_channel(1));
        thread::spawn(move || {
            let mut pause = refresh;
            loop {
                thread::sleep(pause);
                let began = Instant::now();
                let standings = read().map(Standings::new);
                pause = refresh.max(began.elapsed() * 20);
                if sender.send(standings).is_err() {
                    return;
                }
            }
        });
        let (anytime, (grid, failures)) = (Anytime::new(&standings), Default::default());
        Ok(Self { standings, news, grid, anytime, failures })
    }
}

impl Content for Live {
    const SCREENS: &'static [(&'static str, &'static Help)] =
        &[("Overview", &table::HELP), ("Curves", &anytime::HELP), ("Failures", &FAILURES_HELP)];
    const KEYS: &'static [Hint] =
        &[("q", "leave; the study goes on"), ("ctrl-c", "in `study`, stop it")];

    fn header(&self, canvas: &mut Canvas) {
        let (theme, outline) = (canvas.theme, &self.standings.study.outline);
        let state = progress::state(&self.standings.study, theme);
        let room = canvas.width().saturating_sub(state.width() + 2);
        let name = Span::styled(clipped(&outline.name, room / 2), theme.accent.bold());
        let (shops, configs) =
            (counted(outline.shops.len(), "shop"), counted(outline.configs.len(), "config"));
        let facts = [format!("{shops} × {configs}")]
            .into_iter()
            .chain(outline.budget.as_deref().map(|budget| clipped(budget, 40)));
        let items = [name.into()].into_iter().chain(facts.map(Line::from));
        canvas.line_with_end(row_of(items, " · ", theme.faint, room), state);
    }

    fn score(&self, room: usize, theme: &Theme) -> Line<'static> {
        let objective = clipped(&self.standings.study.outline.objective, room.saturating_sub(10));
        labelled("objective", &objective, theme.plain, theme)
    }

    fn render(&mut self, screen: usize, canvas: &mut Canvas) {
        let standings = &self.standings;
        match screen {
            OVERVIEW => {
                progress::render(canvas, &standings.study);
                let below = progress::activity_height(&standings.study).min(canvas.height() / 3);
                let rows = Grid::height(standings).min(canvas.height().saturating_sub(below + 1));
                self.grid.render(&mut canvas.top(rows), standings);
                canvas.skip(1);
                progress::render_activity(canvas, &standings.study);
                canvas.skip(1);
                if canvas.height() >= 12 {
                    self.anytime.render(canvas, standings, self.grid.cursor.index);
                }
            }
            CURVES => self.anytime.render(canvas, standings, self.grid.cursor.index),
            _ => match progress::failures(&standings.study, canvas.width()) {
                lines if lines.is_empty() => canvas.note("No run has failed."),
                lines => self.failures.render(canvas, "Failures", &lines),
            },
        }
    }

    fn handle(&mut self, screen: usize, key: Key) -> Option<Reply> {
        match screen {
            OVERVIEW if key == Key::Enter => return Some(Reply::Go(CURVES)),
            OVERVIEW | CURVES if self.anytime.handle(key) => {}
            OVERVIEW | CURVES => self.grid.handle(key, &self.standings),
            _ => self.failures.handle(key),
        }
        None
    }

    fn hints(&self, screen: usize) -> Vec<Hint> {
        match screen {
            OVERVIEW => {
                vec![("↑↓", "shop"), ("enter", "curves"), ("m", "measure"), ("←→", "configs")]
            }
            CURVES => vec![("↑↓", "shop"), ("+-", "zoom"), ("x", "time or evaluations")],
            _ => vec![("↑↓", "scroll")],
        }
    }

    fn caption(&self) -> String {
        self.standings.study.outline.about.clone()
    }

    fn refresh(&mut self) -> Result<bool> {
        self.standings = match self.news.try_recv() {
            Ok(news) => news?,
            Err(TryRecvError::Empty) => return Ok(false),
            Err(TryRecvError::Disconnected) => return Err(Error::failure("the dashboard crashed")),
        };
        Ok(true)
    }
}
