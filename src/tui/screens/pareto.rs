//! The Pareto front, and the schedule of one of its points.

use std::sync::Arc;

use super::screen::{ChosenPoint, RunScreen, ScreenAction};
use crate::report::figures::number;
use crate::report::{IndexedSchedule, Table};
use crate::run::RunSnapshot;
use crate::shop::{Metric, Metrics, Schedule};
use crate::tui::frame::{KeyHint, ScreenHelp};
use crate::tui::open_run::OpenRun;
use crate::tui::panels::gantt::GanttPanel;
use crate::tui::panels::scatter::ScatterPanel;
use crate::tui::terminal::KeyPress;
use crate::tui::widgets::{Canvas, ListCursor, titled_table};

pub const HELP: ScreenHelp = ScreenHelp {
    keys: &[
        ("← → ↑ ↓", "pick a point"),
        ("enter", "open its Gantt chart"),
        ("x y", "change that axis's metric"),
        ("[ ]", "scroll the machines"),
    ],
    marks: &[("●", "a point"), ("○", "beaten on these two axes"), ("◆", "the picked point")],
};

#[derive(Default)]
pub struct ParetoScreen {
    /// Which of the run's metrics lie across and upwards, if the user has chosen.
    axes: Option<[usize; 2]>,
    cursor: ListCursor,
    /// The front changes under the cursor, so a pick is known by its metrics.
    picked: Option<Metrics>,
    indexed: Option<(Arc<Schedule>, Arc<IndexedSchedule>)>,
    scatter: ScatterPanel,
    chart: GanttPanel,
}

impl ParetoScreen {
    fn axes(&self, metrics: &[Metric]) -> [usize; 2] {
        self.axes.unwrap_or([0, 1]).map(|axis| axis % metrics.len())
    }

    /// The front's points from left to right, with the cursor put on the nearest to the pick.
    fn order(&mut self, RunSnapshot { front, .. }: &RunSnapshot, metrics: &[Metric]) -> Vec<usize> {
        let across = metrics[self.axes(metrics)[0]];
        let mut order = Vec::from_iter(0..front.len());
        order.sort_by(|&a, &b| front[a].metrics[across].total_cmp(&front[b].metrics[across]));
        let distance = |row: usize| {
            let (Some(picked), point) = (self.picked, front[order[row]].metrics) else {
                return 0.0;
            };
            let apart = |&of: &Metric| (point[of] - picked[of]).abs() / picked[of].abs().max(1.0);
            metrics.iter().map(apart).sum()
        };
        let nearest = (0..order.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        self.cursor.index = nearest.unwrap_or(0);
        order
    }

    fn point(&mut self, snapshot: &RunSnapshot, index: usize) -> ChosenPoint {
        let schedule = &snapshot.front[index].schedule;
        self.indexed.take_if(|(known, _)| known != schedule);
        let index_it =
            || (Arc::clone(schedule), IndexedSchedule::new(&snapshot.shop, schedule).into());
        let timeline = Arc::clone(&self.indexed.get_or_insert_with(index_it).1);
        ChosenPoint {
            title: format!("Point {}", index + 1),
            schedule: Arc::clone(schedule),
            timeline,
        }
    }
}

impl RunScreen for ParetoScreen {
    fn render(&mut self, canvas: &mut Canvas, run: &OpenRun) {
        let (snapshot, metrics) = (&run.snapshot, run.snapshot.manifest.pareto_metrics());
        if metrics.is_empty() {
            canvas.rule("Front", [], "");
            canvas.note("This run keeps no Pareto front. A run keeps one if it names the metrics:");
            canvas.skip(1);
            return canvas.line("  swarmshop run SHOP --pareto makespan,total_workload");
        }
        let order = self.order(snapshot, &metrics);
        let Some(&picked) = order.get(self.cursor.index) else {
            return canvas.note(run.why_no_schedule());
        };

        let rows = GanttPanel::height(run.lane_count(), canvas.height() * 9 / 20, 2);
        let ChosenPoint { title, timeline, .. } = self.point(snapshot, picked);
        self.chart.render_whole(&mut canvas.bottom(rows), &title, run, Some(&timeline));
        canvas.bottom(usize::from(canvas.height() >= 20));

        // The columns of the axes are the last to go.
        let axes = self.axes(&metrics);
        let drop_order = (0..metrics.len()).map(|index| u8::from(!axes.contains(&index)));
        let table =
            Table::default().words(["Point"]).figures(metrics.iter().map(|metric| metric.name()));
        let mut table = table.drop_order([0].into_iter().chain(drop_order));
        let wanted: usize = metrics.iter().map(|metric| metric.name().len().max(8) + 2).sum();
        let title: usize = axes.iter().map(|&axis| metrics[axis].name().len() + 5).sum();
        let side = (wanted + 10).min(canvas.width() / 2).min(canvas.width() - title);
        let mut plot = canvas.left(canvas.width() - side - Canvas::GUTTER);
        self.scatter.render(&mut plot, &snapshot.front, axes.map(|axis| metrics[axis]), picked);

        for index in order {
            let values =
                metrics.iter().map(|&metric| number(snapshot.front[index].metrics[metric]));
            table.push([(index + 1).to_string()].into_iter().chain(values));
        }
        titled_table(canvas, &table, &mut self.cursor, true);
    }

    fn handle(&mut self, key: KeyPress, run: &OpenRun) -> Option<ScreenAction> {
        let (snapshot, metrics) = (&run.snapshot, run.snapshot.manifest.pareto_metrics());
        if metrics.is_empty() || snapshot.front.is_empty() {
            return None;
        }
        let order = self.order(snapshot, &metrics);
        match key {
            KeyPress::Enter => {
                return Some(ScreenAction::Chart(self.point(snapshot, order[self.cursor.index])));
            }
            KeyPress::Char(name @ ('x' | 'y')) => {
                let (mut axes, axis) = (self.axes(&metrics), usize::from(name == 'y'));
                let others = (1..metrics.len()).map(|step| (axes[axis] + step) % metrics.len());
                match others.into_iter().find(|other| !axes.contains(other)) {
                    Some(other) => axes[axis] = other,
                    None => axes.reverse(),
                }
                self.axes = Some(axes);
            }
            KeyPress::Char('[') => self.chart.scroll(KeyPress::PageUp),
            KeyPress::Char(']') => self.chart.scroll(KeyPress::PageDown),
            KeyPress::Left => self.cursor.handle(KeyPress::Up, order.len()),
            KeyPress::Right => self.cursor.handle(KeyPress::Down, order.len()),
            KeyPress::Click(position) if !self.cursor.covers(position) => {
                let clicked = self.scatter.at(position)?;
                self.cursor.index = order.iter().position(|&index| index == clicked)?;
            }
            _ => self.cursor.handle(key, order.len()),
        }
        self.picked = Some(snapshot.front[order[self.cursor.index]].metrics);
        None
    }

    fn hints(&self, run: &OpenRun) -> Vec<KeyHint> {
        if run.snapshot.front.is_empty() {
            return vec![("1-5", "screens")];
        }
        let mut hints = vec![("←→", "point"), ("enter", "open"), ("x y", "axes")];
        hints.extend(self.chart.can_scroll().then_some(("[]", "machines")));
        hints
    }
}
