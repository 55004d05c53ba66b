//! `resume`: continue a paused, stopped, killed or finished run.

use std::path::PathBuf;
use std::process::ExitCode;

use super::launch::{LaunchFlags, LimitFlags};
use super::{attach, steer, summary};
use crate::cli::output;
use crate::error::{Error, Result};
use crate::pipeline::RunCommand;
use crate::run::{ResumeOptions, Run, RunFolder, RunManifest, RunOptions, SolverState};

#[derive(clap::Args)]
pub struct ResumeArgs {
    /// A run's name or folder [default: the newest run]
    run: Option<PathBuf>,
    /// Take over from a solver on another host, which then exits
    #[arg(long)]
    force: bool,
    #[command(
        flatten,
        next_help_heading = "Limits (counted from now, in place of what the run has left)"
    )]
    more: LimitFlags,
    #[command(flatten)]
    launch: LaunchFlags,
    /// Stop reloading the config and the scripts when they are saved
    #[arg(long, conflicts_with = "watch")]
    no_watch: bool,
}

pub fn execute(args: ResumeArgs) -> Result<ExitCode> {
    let folder = RunFolder::find(args.run.as_deref())?;
    let manifest = RunManifest::read(&folder)?;
    args.launch.check_outputs(None, &manifest.input_files(&folder))?;
    let mut options = args.launch.options(manifest.options)?;
    options.watch &= !args.no_watch;
    let is_paused = |state| state == SolverState::Paused;
    if folder.status().is_ok_and(|it| is_paused(it.state) && (it.is_local() || !args.force)) {
        return args.unpause(&folder, manifest, options);
    }

    let outputs = Some(args.launch.output.clone()).filter(|named| !named.is_empty());
    let asked = ResumeOptions {
        more: args.more.into(),
        force: args.force,
        options: Some(options),
        outputs,
    };
    let (run, notes) = Run::resume(&folder, asked)?;
    notes.iter().for_each(|note| output::note(summary::sentence(note)));
    if run.inputs.has_no_budget_left() {
        output::note("The run has finished. To search further, add a limit such as --time 10m.");
    }
    args.launch.start(run)
}

impl ResumeArgs {
    /// The solver stays where it is, so this returns at once unless it is asked for the result.
    fn unpause(
        &self,
        folder: &RunFolder,
        mut manifest: RunManifest,
        options: RunOptions,
    ) -> Result<ExitCode> {
        if options != manifest.options {
            return Err(Error::input(
                "--checkpoint-every and --watch cannot be changed while a run is paused",
            )
            .help(format!("first run `{}`, and then resume it", folder.command("stop"))));
        }
        if !self.launch.output.is_empty() {
            manifest.set_outputs(folder, &self.launch.output)?;
            manifest.save(folder)?;
        }
        steer::ask(folder, RunCommand::Resume(self.more.into()))?;
        if self.launch.plain || self.launch.json {
            return attach::follow_as_text(folder, self.launch.json);
        }
        output::print(summary::how_to_return(folder, false))?;
        Ok(ExitCode::SUCCESS)
    }
}
