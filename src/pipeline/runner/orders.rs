//! Carrying out what the operator asks for, between two steps.

use std::sync::mpsc::RecvTimeoutError;

use super::{LOOK_FOR_STOP_EVERY, Runner};
use crate::error::{Error, Result};
use crate::pipeline::{Answer, Command, Event, Limits, Order, PhaseState};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pause {
    Asked,
    /// By a broken edit, so a sound one ends it.
    Broken,
}

impl Runner<'_> {
    /// Obeys the next order, if there is one. A paused run waits a little for it.
    pub(super) fn take_order(&mut self) -> bool {
        let Some(orders) = &self.steering.orders else { return false };
        let order = match self.pause {
            None => orders.try_recv().ok(),
            Some(_) => orders
                .recv_timeout(LOOK_FOR_STOP_EVERY)
                .inspect_err(|&silence| {
                    if silence == RecvTimeoutError::Disconnected {
                        std::thread::sleep(LOOK_FOR_STOP_EVERY);
                    }
                })
                .ok(),
        };
        let Some(Order { id, command }) = order else { return false };
        let (iteration, result) = (self.spent().iterations, self.obey(&command));
        self.reporter.collect(&self.course, self.spent());
        // First, so that whoever reads the answer can count on the checkpoint.
        self.checkpoint();
        self.reporter.send(Event::Answered(Answer { id, command, iteration, result }));
        true
    }

    fn obey(&mut self, command: &Command) -> Result<String> {
        match command {
            Command::Pause if self.pause.is_some() => Ok("it was paused already".into()),
            Command::Pause => {
                self.halt(None);
                Ok("paused".into())
            }
            Command::Resume(more) => self.resume(*more),
            Command::Checkpoint => Ok("checkpoint taken".into()),
            Command::Set(assignments) => self.set(assignments),
            Command::Reload => self.reload(),
            Command::Fire(rule) => self.fire(rule),
            Command::Skip => {
                let phase = self.course.stint.skip();
                Ok(format!("phase `{}` ends", self.course.plan.phases[phase].label()))
            }
        }
    }

    pub(super) fn halt(&mut self, error: Option<Error>) {
        self.clock.stop();
        // A pause that was asked for outlasts the mending of an edit that was made during it.
        self.pause.get_or_insert(if error.is_some() { Pause::Broken } else { Pause::Asked });
        self.reporter.send(Event::Paused(error));
    }

    pub(super) fn carry_on(&mut self) {
        self.clock.start();
        self.pause = None;
        self.reporter.send(Event::Resumed);
    }

    fn resume(&mut self, more: Limits) -> Result<String> {
        if self.pause.is_none() {
            return Err(
                Error::input("the run is not paused").help("to change its limits, pause it first")
            );
        }
        if !more.is_empty() {
            self.course.grant(more, self.spent());
        }
        self.carry_on();
        Ok("resumed".into())
    }

    fn fire(&mut self, rule: &str) -> Result<String> {
        let (before, moment) = (self.snapshot()?, self.course.moment(self.spent()));
        let fired = self.course.stint.fire(&self.course.plan, rule, moment);
        if fired.is_err() {
            self.go_back(&before.recipe, &before)?;
        }
        if fired? > 0 {
            return Ok(format!("rule `{rule}` fired"));
        }
        let (phases, ledger) = (&self.course.plan.phases, self.course.plan.ledger.borrow());
        let running = phases
            .iter()
            .zip(ledger.iter())
            .filter(|(_, account)| account.state == PhaseState::Running);
        let rules =
            running.filter_map(|(phase, _)| phase.scripted()).flat_map(|scripted| &scripted.rules);
        let mut names = Vec::from_iter(rules.map(|rule| rule.name.as_str()));
        names.dedup();
        if names.contains(&rule) {
            return Err(Error::input(format!("the phase of rule `{rule}` has not started yet")));
        }
        let error = Error::input(format!("the running phase has no rule `{rule}`"));
        Err(error.help("it has no rules at all").suggest(rule, names))
    }
}
