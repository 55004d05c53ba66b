//! What the keys do on the Gantt screen.

use std::sync::Arc;

use super::Gantt;
use super::stress::{Reason, Stress};
use crate::report::{By, Timeline};
use crate::shop::{OperationId, Shop};
use crate::tui::panels::chart::Chart;
use crate::tui::screens::Wish;
use crate::tui::terminal::Key;
use crate::tui::widgets::{Field, Pager};

impl Gantt {
    pub fn press(&mut self, key: Key, shop: &Shop, timeline: &Arc<Timeline>) -> Option<Wish> {
        if let Some(query) = self.query.take() {
            self.type_query(query, key, shop, timeline);
            return None;
        }
        if self.explained.is_some() {
            self.read_on(key, shop, timeline);
            return None;
        }
        let (extent, slot) = (timeline.extent, self.picked.map(|picked| timeline.slot(picked)));
        match (key, self.picked) {
            (Key::Left | Key::Right | Key::Up | Key::Down | Key::Char('[' | ']'), Some(_)) => {
                self.pick(self.beside(key, shop, timeline), shop, timeline);
            }
            (Key::Left, None) => self.window.pan(-1, extent),
            (Key::Right, None) => self.window.pan(1, extent),
            (Key::Char('+' | '='), _) => self.window.zoom(0.5, slot, extent),
            (Key::Char('-' | '_'), _) => self.window.zoom(2.0, slot, extent),
            (Key::Char('0'), _) => _ = self.window.reset(),
            (Key::Char('z'), Some(picked)) => self.window.frame(timeline.slot(picked), extent),
            (Key::Char('v'), _) => {
                (self.by, self.chart) = (self.by.other(), Chart::default());
                self.pick(self.picked, shop, timeline);
            }
            (Key::Enter, None) => {
                let span = self.window.span(extent);
                let nearest =
                    |lane| timeline.nearest(shop, self.by, lane, span.start.midpoint(span.end));
                let first = (self.chart.first_lane()..self.by.lanes(shop)).find_map(nearest);
                self.pick(first, shop, timeline);
            }
            (Key::Click(position), _) => {
                let (lane, time) = self.chart.at(position)?;
                self.picked = timeline.nearest(shop, self.by, lane, time);
            }
            (Key::Enter, Some(picked)) => {
                self.toggle(Reason::Job(shop[picked].job), shop, timeline)
            }
            (Key::Char('w'), Some(picked)) => self.toggle(Reason::Chain(picked), shop, timeline),
            (Key::Char('w' | 'z' | '[' | ']'), None) => {
                return Some(Wish::Say("Pick an operation first, with enter.".into()));
            }
            (Key::Char('e'), picked) => {
                let latest = || timeline.late_jobs(shop).first().copied();
                let Some(job) = picked.map(|picked| shop[picked].job).or_else(latest) else {
                    return Some(Wish::Say(
                        "No job is late. Pick an operation to explain its job.".into(),
                    ));
                };
                self.explained = Some((job, Pager::default()));
            }
            (Key::Char('c'), _) => self.toggle(Reason::Critical, shop, timeline),
            (Key::Char('t'), _) if shop.has_due_dates() => {
                self.toggle(Reason::Late, shop, timeline)
            }
            (Key::Char('t'), _) => return Some(Wish::Say("No job has a due date.".into())),
            (Key::Char('/'), _) => self.query = Some(Field::default()),
            (Key::Char(next @ ('n' | 'N')), _) => self.pick_stressed(next == 'n', shop, timeline),
            (Key::Esc, _) => self.step_back(),
            _ => self.chart.scroll(key),
        }
        None
    }

    pub fn pick(&mut self, operation: Option<OperationId>, shop: &Shop, timeline: &Timeline) {
        let Some(operation) = operation else { return };
        self.picked = Some(operation);
        self.chart.reveal(timeline.lane_of(shop, self.by, operation));
        self.window.reveal(timeline.slot(operation), timeline.extent);
    }

    /// The operation that an arrow leads to from the picked one.
    fn beside(&self, key: Key, shop: &Shop, timeline: &Timeline) -> Option<OperationId> {
        let (picked, by) = (self.picked?, self.by);
        let (lane, slot) = (timeline.lane_of(shop, by, picked), timeline.slot(picked));
        let along = |by, step: isize| {
            let lane = timeline.lane(shop, by, timeline.lane_of(shop, by, picked));
            lane.get(lane.iter().position(|&id| id == picked)?.checked_add_signed(step)?).copied()
        };
        let nearest = |lane| timeline.nearest(shop, by, lane, slot.start.midpoint(slot.end));
        match key {
            Key::Left => along(by, -1),
            Key::Right => along(by, 1),
            Key::Char('[') => along(By::Job, -1),
            Key::Char(']') => along(By::Job, 1),
            Key::Up => (0..lane).rev().find_map(nearest),
            _ => (lane + 1..by.lanes(shop)).find_map(nearest),
        }
    }

    fn toggle(&mut self, reason: Reason, shop: &Shop, timeline: &Arc<Timeline>) {
        let is_on = self.stress.as_ref().is_some_and(|stress| stress.reason == reason);
        self.stress = (!is_on).then(|| Stress::new(reason, shop, timeline));
    }

    fn pick_stressed(&mut self, forwards: bool, shop: &Shop, timeline: &Timeline) {
        let next = self.stress.as_ref().and_then(|stress| stress.next(self.picked, forwards));
        self.pick(next, shop, timeline);
    }

    fn type_query(&mut self, mut query: Field, key: Key, shop: &Shop, timeline: &Arc<Timeline>) {
        query.handle(key);
        let text = query.text().trim().to_owned();
        let is_wanted = key != Key::Esc && !text.is_empty();
        self.stress = is_wanted.then(|| Stress::new(Reason::Named(text), shop, timeline));
        match key {
            Key::Esc => {}
            Key::Enter => {
                self.picked = None;
                self.pick_stressed(true, shop, timeline);
            }
            _ => self.query = Some(query),
        }
    }

    /// A key while a job is being explained.
    fn read_on(&mut self, key: Key, shop: &Shop, timeline: &Timeline) {
        let Some((job, pager)) = &mut self.explained else { return };
        match key {
            Key::Esc | Key::Char('e') => self.explained = None,
            Key::Left | Key::Right => {
                let mut late = timeline.late_jobs(shop);
                if key == Key::Left {
                    late.reverse();
                }
                let mut behind = late.iter().skip_while(|&late| late != job).skip(1);
                *job = behind.next().or(late.first()).copied().unwrap_or(*job);
                *pager = Pager::default();
            }
            _ => pager.handle(key),
        }
    }

    fn step_back(&mut self) {
        if self.picked.take().is_none() && self.stress.take().is_none() && !self.window.reset() {
            self.point = None;
        }
    }
}
