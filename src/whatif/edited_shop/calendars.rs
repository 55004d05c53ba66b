//! Edits of working time. None of them changes what has been finished.

use serde_json::{Value, json};

use super::{EditedShop, PinReason};
use crate::error::Result;
use crate::shop::{Calendar, MachineId, Span, Ticks, spans_without};

impl EditedShop {
    pub fn down(&mut self, machines: &[MachineId], period: [f64; 2]) -> Result<()> {
        let [start, end] = self.ticks(period)?;
        let mut edit = format!("{} down {}", self.machines_are(machines), self.period(start, end));
        for &machine in machines {
            let from =
                if start < self.shop.now { start.max(self.history_end(machine)) } else { start };
            if from > start.max(0) {
                let (name, from) = (&self.shop[machine].name, self.moment(from));
                edit += &format!("; the work that {name} has done by {from} stays");
            }
            self.change_calendar(machine, |_, down| down.push(Span::new(from, end)));
        }
        self.describe_edit(edit);
        Ok(())
    }

    pub fn overtime(&mut self, machines: &[MachineId], period: [f64; 2]) -> Result<()> {
        let [start, end] = self.ticks(period)?;
        let span = Span::new(start.max(self.shop.now), end);
        machines
            .iter()
            .for_each(|&machine| self.change_calendar(machine, |extra, _| extra.push(span)));
        self.describe_edit(format!(
            "{} on overtime {}",
            self.machines_are(machines),
            self.period(start, end)
        ));
        Ok(())
    }

    /// Replaces the weekly shifts from `now` on. They are written as in a shop file.
    pub fn shifts(&mut self, machines: &[MachineId], shifts: &[String]) -> Result<()> {
        let ((weekly, when), now) = (self.read_shifts(shifts)?, self.shop.now);
        for &machine in machines {
            change_shifts(&mut self.shop.machines[machine.index()].calendar, &weekly, now);
        }
        self.describe_edit(format!("{} working {when}", self.machines_are(machines)));
        Ok(())
    }

    /// The calendar of these shifts, and a phrase for them.
    pub fn read_shifts(&mut self, shifts: &[String]) -> Result<(Calendar, String)> {
        let read = self.read_machine(json!({ "name": "M", "shifts": Value::from(shifts) }))?;
        let when = if shifts.is_empty() { "at all hours".into() } else { shifts.join(", ") };
        Ok((read.calendar, when))
    }

    /// Changes a machine's `extra` and `down`.
    pub(super) fn change_calendar(
        &mut self,
        machine: MachineId,
        change: impl FnOnce(&mut Vec<Span>, &mut Vec<Span>),
    ) {
        self.shop.machines[machine.index()].calendar.change_exceptions(change);
    }

    /// When the machine's last finished or reported work ends. No edit applies before then.
    fn history_end(&self, machine: MachineId) -> Ticks {
        let shop = &self.shop;
        let on_it = shop.operation_ids().filter(|&id| shop[id].pin.machine == Some(machine));
        let ends = on_it.filter_map(|id| match self.pin_reason(id) {
            PinReason::Finished => Some(self.finished_at(id)?.min(shop.now)),
            PinReason::Running if self.states[id.index()].is_reported => Some(shop.now),
            _ => None,
        });
        ends.max().unwrap_or(0)
    }

    /// `Lathe 1 is`, `Lathe 1, Saw are`.
    pub(super) fn machines_are(&self, machines: &[MachineId]) -> String {
        let names = Vec::from_iter(machines.iter().map(|&id| self.shop[id].name.as_str()));
        match names[..] {
            [name] => format!("{name} is"),
            _ if names.len() == self.machines().count() => "All machines are".into(),
            _ => format!("{} are", names.join(", ")),
        }
    }

    pub(super) fn period(&self, start: Ticks, end: Ticks) -> String {
        format!("from {} for {}", self.moment(start), self.length(end - start))
    }
}

/// Gives a calendar the shifts of `weekly` from `now` on.
pub(super) fn change_shifts(calendar: &mut Calendar, weekly: &Calendar, now: Ticks) {
    // Shifts also apply to the past, so overtime and downtime restore the old hours there.
    let past = |calendar: &Calendar| {
        let begun = calendar.stretches().take_while(|span| span.start < now);
        Vec::from_iter(begun.map(|span| Span::new(span.start, span.end.min(now))))
    };
    let (was, would_be) = (past(calendar), past(weekly));
    let extra = [calendar.extra(), &spans_without(&was, &would_be)].concat();
    let down = [calendar.down(), &spans_without(&would_be, &was)].concat();
    *calendar = Calendar::new(weekly.shifts().into(), weekly.week(), extra, down);
}
