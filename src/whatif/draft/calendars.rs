//! Edits of working time. None of them changes what has been finished.

use serde_json::{Value, json};

use super::{Draft, Hold};
use crate::error::Result;
use crate::shop::{Calendar, MachineId, Span, Ticks};

impl Draft {
    pub fn down(&mut self, machines: &[MachineId], period: [f64; 2]) -> Result<()> {
        let [start, end] = self.ticks(period)?;
        let mut edit = format!("{} down {}", self.subject(machines), self.period(start, end));
        for &machine in machines {
            let from =
                if start < self.shop.now { start.max(self.known_until(machine)) } else { start };
            if from > start.max(0) {
                let (name, from) = (&self.shop[machine].name, self.moment(from));
                edit += &format!("; the work that {name} has done by {from} stays");
            }
            self.amend(machine, |_, down| down.push(Span::new(from, end)));
        }
        self.tell(edit);
        Ok(())
    }

    pub fn overtime(&mut self, machines: &[MachineId], period: [f64; 2]) -> Result<()> {
        let [start, end] = self.ticks(period)?;
        let span = Span::new(start.max(self.shop.now), end);
        machines.iter().for_each(|&machine| self.amend(machine, |extra, _| extra.push(span)));
        self.tell(format!("{} on overtime {}", self.subject(machines), self.period(start, end)));
        Ok(())
    }

    /// Other weekly shifts from `now` on, as a shop file writes them.
    pub fn shifts(&mut self, machines: &[MachineId], shifts: &[String]) -> Result<()> {
        let read = self.read_machine(json!({ "name": "M", "shifts": Value::from(shifts) }))?;
        let (weekly, now) = (&read.calendar, self.shop.now);
        for &machine in machines {
            let calendar = &mut self.shop.machines[machine.index()].calendar;
            // A week repeats into the past too, so what was worked is kept as exceptions.
            let past = |calendar: &Calendar| {
                let begun = calendar.stretches().take_while(|span| span.start < now);
                Vec::from_iter(begun.map(|span| Span::new(span.start, span.end.min(now))))
            };
            let (was, would_be) = (past(calendar), past(weekly));
            let extra = [calendar.extra(), &without(&was, &would_be)].concat();
            let down = [calendar.down(), &without(&would_be, &was)].concat();
            *calendar = Calendar::new(weekly.shifts().into(), weekly.week(), extra, down);
        }
        let when = if shifts.is_empty() { "at all hours".into() } else { shifts.join(", ") };
        self.tell(format!("{} working {when}", self.subject(machines)));
        Ok(())
    }

    /// Records that a machine has worked through a span, whatever its calendar said.
    pub(super) fn has_worked(&mut self, machine: MachineId, span: Span) {
        self.amend(machine, |extra, down| {
            extra.push(span);
            *down = without(down, &[span]);
        });
    }

    /// Changes a machine's `extra` and `down`.
    fn amend(&mut self, machine: MachineId, change: impl FnOnce(&mut Vec<Span>, &mut Vec<Span>)) {
        let calendar = &mut self.shop.machines[machine.index()].calendar;
        let (mut extra, mut down) = (calendar.extra().into(), calendar.down().into());
        change(&mut extra, &mut down);
        *calendar = Calendar::new(calendar.shifts().into(), calendar.week(), extra, down);
    }

    /// Until when the machine's past is settled by finished or reported work.
    fn known_until(&self, machine: MachineId) -> Ticks {
        let shop = &self.shop;
        let on_it = shop.operation_ids().filter(|&id| shop[id].pin.machine == Some(machine));
        let ends = on_it.filter_map(|id| match self.hold(id) {
            Hold::Finished => Some(self.pinned_span(id)?.end.min(shop.now)),
            Hold::Running if self.standings[id.index()].is_reported => Some(shop.now),
            _ => None,
        });
        ends.max().unwrap_or(0)
    }

    /// `Lathe 1 is`, `Lathe 1, Saw are`.
    pub(super) fn subject(&self, machines: &[MachineId]) -> String {
        let names = Vec::from_iter(machines.iter().map(|&id| self.shop[id].name.as_str()));
        match names[..] {
            [name] => format!("{name} is"),
            _ if names.len() == self.machines().count() => "All machines are".into(),
            _ => format!("{} are", names.join(", ")),
        }
    }

    fn period(&self, start: Ticks, end: Ticks) -> String {
        format!("from {} for {}", self.moment(start), self.length(end - start))
    }
}

/// What is left of `spans` outside the `cuts`, which are in order.
fn without(spans: &[Span], cuts: &[Span]) -> Vec<Span> {
    let mut left = Vec::new();
    for &Span { mut start, end } in spans {
        let passed = cuts.partition_point(|cut| cut.end <= start);
        for cut in cuts[passed..].iter().take_while(|cut| cut.start < end) {
            left.push(Span::new(start, cut.start));
            start = cut.end;
        }
        left.push(Span::new(start, end));
    }
    left.retain(|span| span.length() > 0);
    left
}
