//! A schedule to look into: zoom, pan, search, and pick an operation.

mod keys;
mod stress;
mod window;

use std::sync::Arc;

use ratatui::text::{Line, Span};

use self::stress::{Reason, Stress};
pub use self::window::Window;
use super::{Help, Hint, Screen, Wish};
use crate::report::{By, Timeline, View, Why};
use crate::shop::{JobId, OperationId, Shop};
use crate::tui::panels::chart::Chart;
use crate::tui::panels::{digest, operation};
use crate::tui::terminal::Key;
use crate::tui::watched::Watched;
use crate::tui::widgets::{Canvas, Field, Pager};

pub const HELP: Help = Help {
    keys: &[
        ("← → ↑ ↓", "pan, or move the pick"),
        ("+ - 0", "zoom in, out, to the whole"),
        ("v", "view by machine or by job"),
        ("enter", "pick; then stress its job"),
        ("[ ]", "its job's previous, next"),
        ("z", "zoom to the pick"),
        ("w", "stress what it waits for"),
        ("c", "stress the critical path"),
        ("t", "stress tardy jobs"),
        ("e", "explain why a job is late"),
        ("/", "search names and families"),
        ("n N", "next, previous stressed"),
        ("esc", "undo pick, stress, zoom"),
    ],
    marks: &[
        ("»", "a setup"),
        ("· ╌", "a break; work paused over it"),
        ("╎", "work too brief for a bar"),
        ("▂▄▆", "how busy, if too many for bars"),
        ("░", "not stressed"),
        ("◆", "the due date"),
        ("84%", "busy, of the hours in sight"),
    ],
};

/// A point of the Pareto front, which is shown in place of the best schedule.
pub struct Point {
    pub title: String,
    pub timeline: Arc<Timeline>,
}

#[derive(Default)]
pub struct Gantt {
    chart: Chart,
    by: By,
    window: Window,
    picked: Option<OperationId>,
    stress: Option<Stress>,
    query: Option<Field>,
    point: Option<Point>,
    /// The job whose account lies over the chart.
    explained: Option<(JobId, Pager)>,
}

impl Gantt {
    pub fn show(&mut self, point: Point) {
        self.point = Some(point);
    }

    /// Stresses a job, and picks its last operation.
    pub fn show_job(&mut self, job: JobId, shop: &Shop, timeline: &Arc<Timeline>) {
        self.stress = Some(Stress::new(Reason::Job(job), shop, timeline));
        self.pick(Some(shop[job].last()), shop, timeline);
    }

    pub fn draw(&mut self, canvas: &mut Canvas, shop: &Shop, timeline: &Arc<Timeline>) {
        if let Some((job, pager)) = &mut self.explained {
            let lines = Why::new(shop, timeline, *job).lines(canvas.width());
            return pager.render(canvas, "Why", &lines);
        }
        let (theme, is_tall) = (canvas.theme, canvas.height() >= 30);
        let below = if is_tall { 6 } else { 4 };
        let rows = Chart::height(self.by.lanes(shop), canvas.height().saturating_sub(below), 4);
        let view = View {
            by: self.by,
            span: self.window.span(timeline.extent),
            stressed: self.stress.as_ref().map(|stress| Arc::clone(&stress.operations)),
            picked: self.picked,
            ..View::whole(shop, timeline, canvas.width())
        };
        let title = match &self.point {
            Some(point) => format!("{} by {}", point.title, self.by.noun()),
            None => format!("By {}", self.by.noun()),
        };
        let stress = match (&self.query, &self.stress) {
            (Some(query), _) => {
                let mut line = Line::from(Span::styled("/", theme.accent));
                line.extend(query.line(24, theme));
                vec![line]
            }
            (None, Some(stress)) => {
                vec![Span::styled(stress.title(shop), theme.accent.bold()).into()]
            }
            (None, None) => vec![],
        };
        let count = self.stress.as_ref().map(|stress| Line::from(stress.count()));
        let details = stress.into_iter().chain(count).chain(self.window.remark(shop, theme));
        self.chart.render(&mut canvas.top(rows), &title, details.collect(), shop, timeline, view);
        canvas.skip(usize::from(is_tall));
        match self.picked {
            Some(picked) => operation::render(canvas, shop, timeline, picked),
            None => digest::render(canvas, shop, timeline),
        }
    }

    pub fn keys(&self, shop: &Shop) -> Vec<Hint> {
        if self.is_typing() {
            return vec![("enter", "go to the first"), ("esc", "cancel")];
        }
        if self.explained.is_some() {
            return vec![("←→", "another late job"), ("↑↓", "scroll"), ("esc", "back")];
        }
        let is_picked = self.picked.is_some();
        let hints = [
            self.stress.as_ref().map(|_| ("n", "next")),
            (is_picked || self.stress.is_some() || self.point.is_some()).then_some(("esc", "back")),
            Some(if is_picked { ("←→↑↓", "move") } else { ("enter", "pick") }),
            Some(("+-", "zoom")),
            is_picked.then_some(("w", "waits for")),
            shop.has_due_dates().then_some(("e", "why late")),
            Some(("/", "search")),
            Some(("c", "critical")),
            Some(("v", if self.by == By::Job { "machines" } else { "jobs" })),
            shop.has_due_dates().then_some(("t", "tardy")),
            (!is_picked).then_some(("←→↑↓", "pan")),
        ];
        hints.into_iter().flatten().collect()
    }

    /// The schedule in sight, with what is stressed in it brought up to date.
    fn timeline(&mut self, run: &Watched) -> Option<Arc<Timeline>> {
        let timeline =
            self.point.as_ref().map(|point| &point.timeline).or(run.timeline.as_ref())?;
        self.stress.iter_mut().for_each(|stress| stress.follow(&run.snapshot.shop, timeline));
        Some(Arc::clone(timeline))
    }
}

impl Screen for Gantt {
    fn render(&mut self, canvas: &mut Canvas, run: &Watched) {
        match self.timeline(run) {
            Some(timeline) => self.draw(canvas, &run.snapshot.shop, &timeline),
            None => canvas.note(run.excuse()),
        }
    }

    fn handle(&mut self, key: Key, run: &Watched) -> Option<Wish> {
        let timeline = self.timeline(run)?;
        self.press(key, &run.snapshot.shop, &timeline)
    }

    fn hints(&self, run: &Watched) -> Vec<Hint> {
        self.keys(&run.snapshot.shop)
    }

    fn is_typing(&self) -> bool {
        self.query.is_some()
    }
}
