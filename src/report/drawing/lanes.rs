//! The lanes: their names and figures, what lies behind their bars, and due dates.

use super::legend::{Mark, diamond};
use super::{Drawing, RED, Row, Sheet, text};
use crate::report::By;
use crate::report::figures::{listed, moment, signed_length};
use crate::report::markup::{Element, tag};
use crate::shop::{JobId, MachineId, OperationId, Span, Ticks};

impl Drawing<'_> {
    pub(super) fn draw_lanes(&self, sheet: &mut Sheet) {
        let row = |index: usize| Row {
            top: Self::TOP + self.pitch() * index as f64,
            height: self.pitch(),
        };
        let operations = Vec::from_iter(self.lanes.iter().map(|&lane| self.in_sight(lane)));
        let is_crowded = operations.iter().map(Vec::len).sum::<usize>() > Self::DETAILED;
        for (index, (&lane, operations)) in self.lanes.iter().zip(&operations).enumerate() {
            let row = row(index);
            sheet.add(Mark::Closed.paint(self.rect(self.span, Row { height: 1.0, ..row })));
            match self.by {
                By::Machine => self.draw_machine(MachineId::new(lane), row, sheet),
                By::Job => self.draw_job(JobId::new(lane), row, sheet),
            }
            match is_crowded {
                true => self.draw_crowd(operations, row, sheet),
                false => operations.iter().for_each(|&id| self.draw_bar(id, row, sheet)),
            }
            if self.by == By::Job {
                self.draw_dues([JobId::new(lane)].into_iter(), row.foot(), sheet);
            }
        }
        if self.has_due_lane() {
            let row = row(self.lanes.len());
            sheet.add(self.name("due", row).attr("opacity", 0.75));
            self.draw_dues(self.shop.job_ids(), row, sheet);
        }
    }

    fn in_sight(&self, lane: usize) -> Vec<OperationId> {
        let mut operations = self.timeline.lane(self.shop, self.by, lane);
        operations.retain(|&id| {
            let slot = self.timeline.slot(id);
            self.is_in_sight(Span::new(slot.setup_start, slot.end))
        });
        operations
    }

    fn draw_machine(&self, machine: MachineId, row: Row, sheet: &mut Sheet) {
        self.draw_calendar(&self.shop[machine].calendar, row, sheet);
        sheet.add(self.name(&self.shop[machine].name, row));
        if let Some(busy) = self.timeline.utilisation(self.shop, machine, self.span) {
            let figure = self.figure(&format!("{:.0}%", 100.0 * busy), row).attr("opacity", 0.75);
            sheet.add(figure.child(tag("title").text("busy, of its working time in sight")));
        }
    }

    fn draw_job(&self, id: JobId, row: Row, sheet: &mut Sheet) {
        let (job, end) = (&self.shop[id], self.timeline.slot(self.shop[id].last()).end);
        sheet.add(self.name(&job.name, row));
        self.draw_spans(
            Mark::Waiting,
            [Span::new(job.release, end)].into_iter(),
            row.inner(0.7),
            sheet,
        );
        let Some(late) = self.timeline.lateness(self.shop, id) else { return };
        let figure = self.figure(&signed_length(&self.shop.clock, late), row);
        sheet.add(if late > 0 { figure.attr("fill", RED) } else { figure.attr("opacity", 0.75) });
        let overdue = (late > 0).then(|| Span::new(end - late, end));
        self.draw_spans(Mark::Late, overdue.into_iter(), row.foot(), sheet);
    }

    /// Dates that fall on one pixel share a mark, and missed ones lie on top.
    fn draw_dues(&self, jobs: impl Iterator<Item = JobId>, row: Row, sheet: &mut Sheet) {
        let placed = |job: JobId| {
            let due = self.shop[job].due.filter(|&due| self.is_in_sight(Span::new(due, due)))?;
            let mark = if self.timeline.is_late(self.shop, job) { Mark::Missed } else { Mark::Due };
            Some((mark, due, self.shop[job].name.as_str()))
        };
        let mut dues = Vec::from_iter(jobs.filter_map(placed));
        dues.sort_unstable();
        let pixel = |&(mark, due, _): &(Mark, Ticks, &str)| (mark, self.x(due).round());
        for alike in dues.chunk_by(|one, next| pixel(one) == pixel(next)) {
            let ((mark, due, _), last) = (alike[0], alike[alike.len() - 1].1);
            let names = listed(&Vec::from_iter(alike.iter().map(|&(.., name)| name)), 6);
            let when = if last == due { "due" } else { "due from" };
            let tip = tag("title")
                .text(format_args!("{when} {}: {names}", moment(&self.shop.clock, due)));
            sheet.add_as(mark, mark.paint(diamond(self.x(due), row.middle())).child(tip));
        }
    }

    fn figure(&self, figure: &str, row: Row) -> Element {
        text(self.width - 4.0, row.baseline(), figure)
            .attr("text-anchor", "end")
            .attr("font-size", 11)
    }
}
