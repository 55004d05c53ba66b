//! A schedule to look into: zoom, pan, search, and pick an operation.

mod highlight;
mod load;
mod window;

use std::sync::Arc;

use ratatui::text::{Line, Span};

use self::highlight::{Highlight, HighlightKind};
use self::load::LoadScreen;
pub use self::window::GanttViewport;
use super::screen::{ChosenPoint, RunScreen, ScreenAction};
use crate::report::{GanttRows, GanttView, IndexedSchedule, WhyLate};
use crate::shop::{JobId, OperationId, Shop};
use crate::tui::frame::{KeyHint, ScreenHelp};
use crate::tui::open_run::OpenRun;
use crate::tui::panels::gantt::GanttPanel;
use crate::tui::panels::{operation, schedule_figures};
use crate::tui::terminal::KeyPress;
use crate::tui::widgets::{Canvas, Pager, TextField};

/// Only a run's schedule can be edited, so this lacks the last key.
pub const HELP: ScreenHelp = ScreenHelp { keys: RUN_HELP.keys.split_last().unwrap().1, ..RUN_HELP };

pub const RUN_HELP: ScreenHelp = ScreenHelp {
    keys: &[
        ("← → ↑ ↓", "pan, or move the pick"),
        ("+ - 0", "zoom in, out, to the whole"),
        ("v", "view by machine or by job"),
        ("enter", "pick; again: show its job"),
        ("[ ]", "its job's previous, next"),
        ("z", "zoom to the pick"),
        ("w", "show what it waits for"),
        ("c", "show the critical path"),
        ("t P", "show late jobs; pinned"),
        ("e", "explain why a job is late"),
        ("b", "load, and the bottleneck"),
        ("/", "search names and families"),
        ("n N", "next, previous highlighted"),
        ("esc", "undo pick, highlight, zoom"),
        ("E", "edit the plan by hand"),
    ],
    marks: &[
        ("»═→", "setup; blocked; in transit"),
        ("· ╌", "a break; work paused over it"),
        ("╎", "work too brief for a bar"),
        ("▂▄▆", "how busy, if too many for bars"),
        ("░", "not highlighted"),
        ("◆", "the due date"),
        ("84%", "share of working time in use"),
    ],
};

#[derive(Default)]
pub struct GanttScreen {
    chart: GanttPanel,
    by: GanttRows,
    pub window: GanttViewport,
    picked: Option<OperationId>,
    highlight: Option<Highlight>,
    query: Option<TextField>,
    pub point: Option<ChosenPoint>,
    /// The job whose account lies over the chart.
    explained: Option<(JobId, Pager)>,
    /// While it lies over the chart.
    load: Option<LoadScreen>,
}

impl GanttScreen {
    pub fn show(&mut self, point: ChosenPoint) {
        self.point = Some(point);
    }

    pub fn picked(&self) -> Option<OperationId> {
        self.picked
    }

    /// Whether nothing lies over the chart.
    pub fn shows_chart(&self) -> bool {
        self.explained.is_none() && self.load.is_none()
    }

    /// Highlights a job, and picks its last operation.
    pub fn show_job(&mut self, job: JobId, shop: &Shop, timeline: &Arc<IndexedSchedule>) {
        self.highlight = Some(Highlight::new(HighlightKind::Job(job), shop, timeline));
        self.pick(Some(shop[job].last()), shop, timeline);
    }

    pub fn draw(&mut self, canvas: &mut Canvas, shop: &Shop, timeline: &Arc<IndexedSchedule>) {
        if let Some((job, pager)) = &mut self.explained {
            let lines = WhyLate::new(shop, timeline, *job).lines(canvas.width());
            return pager.render(canvas, "Why", &lines);
        }
        if let Some(load) = &mut self.load {
            return load.render(canvas, shop, timeline);
        }
        self.highlight.iter_mut().for_each(|highlight| highlight.follow(shop, timeline));
        let (theme, is_tall) = (canvas.theme, canvas.height() >= 30);
        let shares_work =
            !shop.resources.is_empty() || shop.machines.iter().any(|it| it.batch.is_some());
        let has_orders = shop.jobs.iter().any(|job| job.part.is_some() || job.quantity.is_some());
        let below =
            if is_tall { 6 } else { 4 } + usize::from(shares_work) + usize::from(has_orders);
        let rows = GanttPanel::height(
            timeline.lane_count(shop, self.by),
            canvas.height().saturating_sub(below),
            4,
        );
        let view = GanttView {
            by: self.by,
            span: self.window.span(timeline.extent),
            highlighted: self.highlight.as_ref().map(|highlight| Arc::clone(&highlight.operations)),
            picked: self.picked,
            ..GanttView::whole(shop, timeline, canvas.width())
        };
        let title = match &self.point {
            Some(point) => format!("{} by {}", point.title, self.by.noun()),
            None => format!("By {}", self.by.noun()),
        };
        let highlight = match (&self.query, &self.highlight) {
            (Some(query), _) => {
                let mut line = Line::from(Span::styled("/", theme.accent));
                line.extend(query.line(24, theme));
                vec![line]
            }
            (None, Some(highlight)) => {
                vec![Span::styled(highlight.title(shop), theme.accent.bold()).into()]
            }
            (None, None) => vec![],
        };
        let count = self.highlight.as_ref().map(|highlight| Line::from(highlight.count()));
        let details = highlight.into_iter().chain(count).chain(self.window.remark(shop, theme));
        self.chart.render(&mut canvas.top(rows), &title, details.collect(), shop, timeline, view);
        canvas.skip(usize::from(is_tall));
        match self.picked {
            Some(picked) => operation::render(canvas, shop, timeline, picked),
            None => schedule_figures::render(canvas, shop, timeline),
        }
    }

    pub fn keys(&self, shop: &Shop) -> Vec<KeyHint> {
        if self.is_typing() {
            return vec![("enter", "go to the first"), ("esc", "cancel")];
        }
        if self.explained.is_some() {
            return vec![("←→", "another late job"), ("↑↓", "scroll"), ("esc", "back")];
        }
        if self.load.is_some() {
            return load::KEYS.into();
        }
        let is_picked = self.picked.is_some();
        let hints = [
            self.highlight.as_ref().map(|_| ("n", "next")),
            (is_picked || self.highlight.is_some() || self.point.is_some())
                .then_some(("esc", "back")),
            Some(if is_picked { ("←→↑↓", "move") } else { ("enter", "pick") }),
            Some(("+-", "zoom")),
            is_picked.then_some(("w", "waits for")),
            shop.has_due_dates().then_some(("e", "why late")),
            Some(("b", "load")),
            Some(("/", "search")),
            Some(("c", "critical")),
            Some(("v", if self.by == GanttRows::Job { "machines" } else { "jobs" })),
            shop.has_due_dates().then_some(("t", "late")),
            (!is_picked).then_some(("←→↑↓", "pan")),
        ];
        hints.into_iter().flatten().collect()
    }

    /// The schedule in sight.
    fn timeline(&self, run: &OpenRun) -> Option<Arc<IndexedSchedule>> {
        self.point.as_ref().map(|point| &point.timeline).or(run.timeline.as_ref()).cloned()
    }
}

/// What the keys do.
impl GanttScreen {
    pub fn press(
        &mut self,
        key: KeyPress,
        shop: &Shop,
        timeline: &Arc<IndexedSchedule>,
    ) -> Option<ScreenAction> {
        if let Some(query) = self.query.take() {
            self.type_query(query, key, shop, timeline);
            return None;
        }
        if self.explained.is_some() {
            self.read_on(key, shop, timeline);
            return None;
        }
        if let Some(load) = self.load.take() {
            self.read_load(load, key, shop, timeline);
            return None;
        }
        self.highlight.iter_mut().for_each(|highlight| highlight.follow(shop, timeline));
        let (extent, slot) = (timeline.extent, self.picked.map(|picked| timeline.slot(picked)));
        match (key, self.picked) {
            (
                KeyPress::Left
                | KeyPress::Right
                | KeyPress::Up
                | KeyPress::Down
                | KeyPress::Char('[' | ']'),
                Some(_),
            ) => {
                self.pick(self.beside(key, shop, timeline), shop, timeline);
            }
            (KeyPress::Left, None) => self.window.pan(-1, extent),
            (KeyPress::Right, None) => self.window.pan(1, extent),
            (KeyPress::Char('+' | '='), _) => self.window.zoom(0.5, slot, extent),
            (KeyPress::Char('-' | '_'), _) => self.window.zoom(2.0, slot, extent),
            (KeyPress::Char('0'), _) => _ = self.window.reset(),
            (KeyPress::Char('z'), Some(picked)) => self.window.frame(timeline.slot(picked), extent),
            (KeyPress::Char('v'), _) => {
                (self.by, self.chart) = (self.by.other(), GanttPanel::default());
                self.pick(self.picked, shop, timeline);
            }
            (KeyPress::Enter, None) => {
                let span = self.window.span(extent);
                let nearest =
                    |lane| timeline.nearest(shop, self.by, lane, span.start.midpoint(span.end));
                let first =
                    (self.chart.first_lane()..timeline.lane_count(shop, self.by)).find_map(nearest);
                self.pick(first, shop, timeline);
            }
            (KeyPress::Click(position), _) => {
                let (lane, time) = self.chart.at(position)?;
                self.picked = timeline.nearest(shop, self.by, lane, time);
            }
            (KeyPress::Enter, Some(picked)) => {
                self.toggle(HighlightKind::Job(shop[picked].job), shop, timeline)
            }
            (KeyPress::Char('w'), Some(picked)) => {
                self.toggle(HighlightKind::Chain(picked), shop, timeline)
            }
            (KeyPress::Char('w' | 'z' | '[' | ']'), None) => {
                return Some(ScreenAction::Say("Pick an operation first, with enter.".into()));
            }
            (KeyPress::Char('e'), picked) => {
                let latest = || timeline.late_jobs(shop).first().copied();
                let Some(job) = picked.map(|picked| shop[picked].job).or_else(latest) else {
                    return Some(ScreenAction::Say(
                        "No job is late. Pick an operation to explain its job.".into(),
                    ));
                };
                self.explained = Some((job, Pager::default()));
            }
            (KeyPress::Char('b'), _) => self.load = Some(LoadScreen::new(shop, timeline, None)),
            (KeyPress::Char('P'), _) => self.toggle(HighlightKind::Pinned, shop, timeline),
            (KeyPress::Char('c'), _) => self.toggle(HighlightKind::Critical, shop, timeline),
            (KeyPress::Char('t'), _) if shop.has_due_dates() => {
                self.toggle(HighlightKind::Late, shop, timeline)
            }
            (KeyPress::Char('t'), _) => {
                return Some(ScreenAction::Say("No job has a due date.".into()));
            }
            (KeyPress::Char('/'), _) => self.query = Some(TextField::default()),
            (KeyPress::Char(next @ ('n' | 'N')), _) => {
                self.pick_highlighted(next == 'n', shop, timeline)
            }
            (KeyPress::Esc, _) => self.step_back(),
            _ => self.chart.scroll(key),
        }
        None
    }

    pub fn pick(
        &mut self,
        operation: Option<OperationId>,
        shop: &Shop,
        timeline: &IndexedSchedule,
    ) {
        let Some(operation) = operation else { return };
        self.picked = Some(operation);
        self.chart.reveal(timeline.lane_of(shop, self.by, operation));
        self.window.reveal(timeline.slot(operation), timeline.extent);
    }

    /// The operation that an arrow leads to from the picked one.
    fn beside(
        &self,
        key: KeyPress,
        shop: &Shop,
        timeline: &IndexedSchedule,
    ) -> Option<OperationId> {
        let (picked, by) = (self.picked?, self.by);
        let (lane, slot) = (timeline.lane_of(shop, by, picked), timeline.slot(picked));
        let along = |by, step: isize| {
            let lane = timeline.operations(shop, by, timeline.lane_of(shop, by, picked));
            lane.get(lane.iter().position(|&id| id == picked)?.checked_add_signed(step)?).copied()
        };
        // A resource's lane repeats the operations of the machines, so the pick stays above it.
        let nearest = |lane| {
            let nearest = timeline.nearest(shop, by, lane, slot.start.midpoint(slot.end));
            nearest.filter(|&id| timeline.lane_of(shop, by, id) == lane)
        };
        match key {
            KeyPress::Left => along(by, -1),
            KeyPress::Right => along(by, 1),
            KeyPress::Char('[') => along(GanttRows::Job, -1),
            KeyPress::Char(']') => along(GanttRows::Job, 1),
            KeyPress::Up => (0..lane).rev().find_map(nearest),
            _ => (lane + 1..timeline.lane_count(shop, by)).find_map(nearest),
        }
    }

    fn toggle(&mut self, reason: HighlightKind, shop: &Shop, timeline: &Arc<IndexedSchedule>) {
        let is_on = self.highlight.as_ref().is_some_and(|highlight| highlight.reason == reason);
        self.highlight = (!is_on).then(|| Highlight::new(reason, shop, timeline));
    }

    fn pick_highlighted(&mut self, forwards: bool, shop: &Shop, timeline: &IndexedSchedule) {
        let next =
            self.highlight.as_ref().and_then(|highlight| highlight.next(self.picked, forwards));
        self.pick(next, shop, timeline);
    }

    fn type_query(
        &mut self,
        mut query: TextField,
        key: KeyPress,
        shop: &Shop,
        timeline: &Arc<IndexedSchedule>,
    ) {
        query.handle(key);
        let text = query.text().trim().to_owned();
        let is_wanted = key != KeyPress::Esc && !text.is_empty();
        self.highlight =
            is_wanted.then(|| Highlight::new(HighlightKind::Named(text), shop, timeline));
        match key {
            KeyPress::Esc => {}
            KeyPress::Enter => {
                self.picked = None;
                self.pick_highlighted(true, shop, timeline);
            }
            _ => self.query = Some(query),
        }
    }

    /// A key while a job is being explained.
    fn read_on(&mut self, key: KeyPress, shop: &Shop, timeline: &IndexedSchedule) {
        let Some((job, pager)) = &mut self.explained else { return };
        match key {
            KeyPress::Esc | KeyPress::Char('e') => self.explained = None,
            KeyPress::Left | KeyPress::Right => {
                let mut late = timeline.late_jobs(shop);
                if key == KeyPress::Left {
                    late.reverse();
                }
                let mut behind = late.iter().skip_while(|&late| late != job).skip(1);
                *job = behind.next().or(late.first()).copied().unwrap_or(*job);
                *pager = Pager::default();
            }
            _ => pager.handle(key),
        }
    }

    /// A key while the load is shown. Enter highlights the chosen work centre on the chart.
    fn read_load(
        &mut self,
        mut load: LoadScreen,
        key: KeyPress,
        shop: &Shop,
        timeline: &Arc<IndexedSchedule>,
    ) {
        match (key, load.chosen()) {
            (KeyPress::Esc | KeyPress::Char('b'), _) => {}
            (KeyPress::Enter, Some(name)) => {
                self.highlight =
                    Some(Highlight::new(HighlightKind::Named(name.into()), shop, timeline));
                self.picked = None;
                self.pick_highlighted(true, shop, timeline);
            }
            _ => {
                load.handle(key, shop);
                self.load = Some(load);
            }
        }
    }

    fn step_back(&mut self) {
        if self.picked.take().is_none() && self.highlight.take().is_none() && !self.window.reset() {
            self.point = None;
        }
    }
}

impl RunScreen for GanttScreen {
    fn render(&mut self, canvas: &mut Canvas, run: &OpenRun) {
        match self.timeline(run) {
            Some(timeline) => self.draw(canvas, &run.snapshot.shop, &timeline),
            None => canvas.note(run.why_no_schedule()),
        }
    }

    fn handle(&mut self, key: KeyPress, run: &OpenRun) -> Option<ScreenAction> {
        let timeline = self.timeline(run)?;
        self.press(key, &run.snapshot.shop, &timeline)
    }

    fn hints(&self, run: &OpenRun) -> Vec<KeyHint> {
        self.keys(&run.snapshot.shop)
    }

    fn is_typing(&self) -> bool {
        self.query.is_some()
    }
}
