//! Carries out the operator's commands, between two steps.

use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::RecvTimeoutError;

use super::checkpoint::Checkpoint;
use super::events::{CommandReply, QueuedCommand, RunCommand, RunEvent};
use super::runner::{LOOK_FOR_STOP_EVERY, LastGoodState, PauseReason, RunLoop};
use super::state::PipelineState;
use crate::error::{Error, Result};
use crate::pipeline::config::{CompiledConfig, RunRequest, RunSpec, metrics, overrides};
use crate::pipeline::limits::Limits;
use crate::pipeline::progress::PhaseState;
use crate::script::{SourceFile, SourceLoader};

impl RunLoop<'_> {
    /// Carries out the next command, if there is one. A paused run waits a little for it.
    pub fn take_command(&mut self) -> bool {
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
        let Some(QueuedCommand { id, command }) = order else { return false };
        let (iteration, result) = (self.spent().iterations, self.carry_out(&command));
        self.reporter.collect(&self.state, self.spent());
        // First, so that whoever reads the answer can count on the checkpoint.
        self.checkpoint();
        self.reporter.send(RunEvent::Answered(CommandReply { id, command, iteration, result }));
        true
    }

    fn carry_out(&mut self, command: &RunCommand) -> Result<String> {
        match command {
            RunCommand::Pause if self.pause.is_some() => Ok("it was paused already".into()),
            RunCommand::Pause => {
                self.pause_run(None);
                Ok("paused".into())
            }
            RunCommand::Resume(more) => self.resume(*more),
            RunCommand::Checkpoint => Ok("checkpoint taken".into()),
            RunCommand::Set(assignments) => self.set(assignments),
            RunCommand::Reload => self.reload(),
            RunCommand::Fire(rule) => self.fire(rule),
            RunCommand::Skip => {
                let phase = self.state.running.skip();
                Ok(format!("phase `{}` ends", self.state.config.phases[phase].label()))
            }
        }
    }

    pub fn pause_run(&mut self, error: Option<Error>) {
        self.clock.stop();
        // Fixing a broken edit must not end a pause that the operator asked for.
        self.pause.get_or_insert(if error.is_some() {
            PauseReason::Broken
        } else {
            PauseReason::Asked
        });
        self.reporter.send(RunEvent::Paused(error));
    }

    pub fn unpause(&mut self) {
        self.clock.start();
        self.pause = None;
        self.reporter.send(RunEvent::Resumed);
    }

    fn resume(&mut self, more: Limits) -> Result<String> {
        if self.pause.is_none() {
            return Err(
                Error::input("the run is not paused").help("to change its limits, pause it first")
            );
        }
        if !more.is_empty() {
            self.state.grant(more, self.spent());
        }
        self.unpause();
        Ok("resumed".into())
    }

    fn fire(&mut self, rule: &str) -> Result<String> {
        let (before, call) = (self.snapshot()?, self.state.call(self.spent()));
        let fired = self.state.running.fire(&self.state.config, rule, call);
        if fired.is_err() {
            self.restore(&before.recipe, &before)?;
        }
        if fired? > 0 {
            return Ok(format!("rule `{rule}` fired"));
        }
        let (phases, totals) = (&self.state.config.phases, self.state.config.totals.borrow());
        let running = phases
            .iter()
            .zip(totals.iter())
            .filter(|(_, total)| total.state == PhaseState::Running);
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

const RESTARTED: &str = "the phases have changed, so they begin again from the best solutions";

/// An edit of the config or the scripts restores a checkpoint under another spec, and a broken
/// edit is undone in the same way.
impl RunLoop<'_> {
    pub fn set(&mut self, assignments: &[String]) -> Result<String> {
        let spec = &self.state.config.spec;
        let request = spec.request().with(assignments)?;
        let recompile = || self.recompile(&request, spec.documents().to_vec());
        // A value that a block refuses would otherwise pause the run hours from now.
        RunSpec::with_values_checked(recompile()?)?;
        let config = recompile()?;
        let mut notes = Vec::from_iter(assignments.iter().map(|assignment| {
            let is_late = is_read_only_at_start(&config, overrides::key(assignment));
            format!(
                "{assignment}{}",
                if is_late { " (read when the phase next starts)" } else { "" }
            )
        }));
        notes.extend(self.switch_to(config)?);
        Ok(format!("set {}", notes.join("; ")))
    }

    pub fn reload(&mut self) -> Result<String> {
        let request = self.state.config.spec.request();
        let reloaded = self.recompile(&request, Vec::new()).and_then(|config| {
            let is_same = config.spec == self.state.config.spec;
            let mut notes =
                vec![if is_same { "nothing has changed" } else { "reloaded" }.to_owned()];
            if config.declared != self.state.config.declared {
                notes.push("the run keeps its objective and its limits".into());
            }
            let keys = Vec::from_iter(request.overrides.iter().map(|set| overrides::key(set)));
            if !is_same && !keys.is_empty() {
                notes.push(format!("these `--set` values still apply: {}", keys.join(", ")));
            }
            if is_same {
                self.resume_if_mended();
            } else {
                notes.extend(self.switch_to(config)?);
            }
            Ok(notes.join("; "))
        });
        reloaded.inspect_err(|error| self.pause_run(Some(error.clone())))
    }

    /// Undoes the last edit after a step has failed. Without one, the failure stands.
    pub fn roll_back(&mut self, error: Error) -> Result<()> {
        let Some(LastGoodState { spec, checkpoint }) = self.fallback.take() else {
            return Err(error);
        };
        self.reporter.collect(&self.state, self.spent());
        if self.restore(&spec, &checkpoint).is_err() {
            return Err(error);
        }
        let iteration = checkpoint.iterations;
        self.reporter.note(format!(
            "the last edit failed, so the run goes back to iteration {iteration}: {error}"
        ));
        self.pause_run(Some(error));
        self.checkpoint();
        Ok(())
    }

    pub fn restore(&mut self, spec: &RunSpec, checkpoint: &Checkpoint) -> Result<()> {
        let problem = self.state.config.problem();
        self.install(spec.compile_copies(problem)?, checkpoint)
    }

    /// Takes each file from those `kept`, or else as it is now.
    fn recompile(&self, request: &RunRequest, kept: Vec<SourceFile>) -> Result<CompiledConfig> {
        let read = |path: &Path| match &self.steering.read {
            Some(read) => read(path),
            None => Err(Error::input(format!("this run cannot read `{}`", path.display()))),
        };
        let problem = self.state.config.problem();
        let config =
            RunSpec::compile(request, Arc::clone(&problem), SourceLoader::extending(kept, &read))?;
        metrics::refuse_change(&problem, &config.run.context().problem)?;
        Ok(config)
    }

    fn switch_to(&mut self, config: CompiledConfig) -> Result<Option<String>> {
        let checkpoint = self.snapshot()?;
        let restarts = !PipelineState::can_continue(&config, &checkpoint);
        self.install(config, &checkpoint)?;
        self.fallback = Some(LastGoodState { spec: checkpoint.recipe.clone(), checkpoint });
        self.resume_if_mended();
        Ok(restarts.then(|| RESTARTED.into()))
    }

    fn install(&mut self, config: CompiledConfig, checkpoint: &Checkpoint) -> Result<()> {
        config.run.context().budget.interrupt.requested = Arc::clone(&self.cut);
        self.state = PipelineState::restore(config, checkpoint, None)?;
        self.was_cut = false;
        self.reporter.forget_front();
        Ok(())
    }

    fn resume_if_mended(&mut self) {
        match self.pause {
            Some(PauseReason::Broken) => self.unpause(),
            Some(PauseReason::Asked) => self.reporter.send(RunEvent::Paused(None)),
            None => {}
        }
    }
}

/// Whether `key` names a parameter that only `start` reads.
fn is_read_only_at_start(config: &CompiledConfig, key: &str) -> bool {
    let Some((name, parameter)) = key.split_once('.') else { return false };
    let parameter = parameter.strip_prefix("params.").unwrap_or(parameter);
    let mut scripts = config
        .phases
        .iter()
        .filter(|phase| phase.name == name)
        .filter_map(|phase| phase.scripted());
    scripts.any(|scripted| scripted.script.reads_only_at_start(parameter))
}
