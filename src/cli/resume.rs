//! `resume`: go on with a paused, stopped, killed or finished run.

use std::path::PathBuf;
use std::process::ExitCode;

use super::launching::Launch;
use super::limits::LimitFlags;
use super::{output, steering, summary, watching};
use crate::error::{Error, Result};
use crate::pipeline::Command;
use crate::run::{Folder, Manifest, Resumption, Run, State, Upkeep};

#[derive(clap::Args)]
pub struct Args {
    /// A run's name or folder [default: the newest run]
    run: Option<PathBuf>,
    /// Take over from a solver on another host, which then exits
    #[arg(long)]
    force: bool,
    #[command(flatten, next_help_heading = "More budget (in place of what the run has left)")]
    more: LimitFlags,
    #[command(flatten)]
    launch: Launch,
    /// No longer reload on each save
    #[arg(long, conflicts_with = "watch")]
    no_watch: bool,
}

pub fn execute(args: Args) -> Result<ExitCode> {
    let folder = Folder::find(args.run.as_deref())?;
    let Manifest { upkeep: before, read_from, .. } = Manifest::read(&folder)?;
    args.launch.check_output(None, &read_from)?;
    let mut upkeep = args.launch.upkeep(before.clone())?;
    upkeep.watch &= !args.no_watch;
    let is_paused = |state| state == State::Paused;
    if folder.status().is_ok_and(|it| is_paused(it.state) && (it.is_local() || !args.force)) {
        return args.unpause(&folder, before, upkeep);
    }

    let resumption = Resumption { more: args.more.into(), force: args.force, upkeep: Some(upkeep) };
    let (run, notes) = Run::resume(&folder, resumption)?;
    notes.iter().for_each(|note| output::note(summary::sentence(note)));
    if run.inputs.is_spent() {
        output::note("The run has finished. To give it more, add a limit such as --time 10m.");
    }
    args.launch.go(run)
}

impl Args {
    /// The solver stays where it is, so this returns at once unless it is asked for the result.
    fn unpause(&self, folder: &Folder, before: Upkeep, upkeep: Upkeep) -> Result<ExitCode> {
        if (upkeep.checkpoint_every, upkeep.watch) != (before.checkpoint_every, before.watch) {
            return Err(Error::input("a paused run keeps its --checkpoint-every and --watch")
                .help(format!("to change them, first `{}`", folder.command("stop"))));
        }
        if upkeep != before {
            Manifest::redirect(folder, upkeep.outputs)?;
        }
        steering::ask(folder, Command::Resume(self.more.into()))?;
        if self.launch.plain || self.launch.json {
            return watching::in_plain_words(folder, self.launch.json);
        }
        output::print(summary::way_back(folder, false))?;
        Ok(ExitCode::SUCCESS)
    }
}
