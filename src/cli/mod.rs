//! The command line, a file per command.

mod attach;
mod catalogue;
mod check;
mod columns;
mod completions;
mod convert;
pub(crate) mod diagnosis;
mod editor;
mod examples;
mod fork;
mod generate;
mod glossary;
mod launching;
mod ledger;
mod library;
mod limits;
mod list;
mod man;
mod narrator;
mod new;
mod output;
mod reading;
mod remove;
mod repl;
mod resume;
mod run;
mod show;
mod status;
mod steering;
mod stop;
mod study;
mod summary;
mod template;
mod verify;
mod viewing;
mod watching;
mod whatif;
mod worker;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::error::Result;
use crate::pipeline;
use crate::run::{Folder, Worker};

/// A terminal workbench for flexible job shop and hybrid flow shop scheduling.
#[derive(Parser)]
#[command(version, max_term_width = 100, args_conflicts_with_subcommands = true)]
#[command(after_help = "\
With no command, the dashboard lists the runs, or solves a sample shop.
`swarmshop COMMAND --help` ends with examples.
Exit status: 0 done, 1 an invalid schedule or a failed run, 2 bad input or usage.")]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    viewing: viewing::Viewing,
}

fn definition() -> clap::Command {
    examples::attached(Cli::command())
}

impl Cli {
    /// Exits with the usage if they are faulty.
    fn of(arguments: impl Iterator<Item = OsString>) -> Self {
        let matches = definition().get_matches_from(arguments);
        Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit())
    }

    fn execute(self) -> Result<ExitCode> {
        match self.command {
            Some(command) => command.execute(),
            None if watching::has_terminal() && Folder::find(None).is_ok() => {
                watching::all_runs(self.viewing)
            }
            None => {
                let run = ["swarmshop", "run"].map(Into::into).into_iter();
                Self::of(run.chain(std::env::args_os().skip(1))).execute()
            }
        }
    }
}

#[derive(Subcommand)]
enum Command {
    /// Solve a shop
    Run(Box<run::Args>),
    /// Watch a run on the dashboard
    Attach(attach::Args),
    /// Print how a run stands
    Status(status::Args),
    /// List the runs
    List(list::Args),
    /// Halt a run's search until it is resumed
    Pause(steering::Subject),
    /// Go on with a paused, stopped, killed or finished run
    Resume(Box<resume::Args>),
    /// Stop a run with a checkpoint, and wait for its result
    Stop(stop::Args),
    /// Change a run's parameters
    Set(steering::Set),
    /// Make a run take its config and scripts afresh
    Reload(steering::Subject),
    /// Apply a rule of a run's phase once
    Fire(steering::Fire),
    /// End a run's phase, and go on to the next
    Skip(steering::Subject),
    /// Branch a new run from a run's latest checkpoint
    Fork(Box<fork::Args>),
    /// Delete runs that are not live
    Remove(remove::Args),
    /// Print a schedule as a Gantt chart, or export it
    Show(show::Args),
    /// Check a schedule against its shop, and list every violation
    Verify(verify::Args),
    /// Compare configs over many shops and seeds
    Study(Box<study::Args>),
    /// Run scenarios against a plan: breakdowns, rush orders, overtime
    Whatif(Box<whatif::Args>),
    /// Write a shop in another format
    Convert(convert::Args),
    /// Write a workbook to fill in with your shop
    Template(template::Args),
    /// Make a random shop
    Generate(generate::Args),
    /// Start a strategy of your own: a config and its scripts
    New(new::Args),
    /// List the built-in configs, scripts, rules and shops, or print one
    Library(library::Args),
    /// Find the faults of shops, configs, scripts and studies without running them
    Check(check::Args),
    /// Try the script API by hand
    Repl(repl::Args),
    /// Write the schemas and definitions that help an editor
    Editor(editor::Args),
    /// Print a shell's completions
    Completions(completions::Args),
    /// Print or install the man pages
    Man(man::Args),
    #[command(name = Worker::COMMAND, hide = true)]
    Worker(worker::Args),
}

impl Command {
    fn execute(self) -> Result<ExitCode> {
        match self {
            Self::Run(args) => run::execute(*args),
            Self::Attach(args) => attach::execute(args),
            Self::Status(args) => status::execute(args),
            Self::List(args) => list::execute(args),
            Self::Pause(run) => run.steer(pipeline::Command::Pause),
            Self::Resume(args) => resume::execute(*args),
            Self::Stop(args) => stop::execute(args),
            Self::Set(args) => args.execute(),
            Self::Reload(run) => run.steer(pipeline::Command::Reload),
            Self::Fire(args) => args.execute(),
            Self::Skip(run) => run.steer(pipeline::Command::Skip),
            Self::Fork(args) => fork::execute(*args),
            Self::Remove(args) => remove::execute(args),
            Self::Show(args) => show::execute(args),
            Self::Verify(args) => verify::execute(args),
            Self::Study(args) => study::execute(*args),
            Self::Whatif(args) => whatif::execute(*args),
            Self::Convert(args) => convert::execute(args),
            Self::Template(args) => template::execute(args),
            Self::Generate(args) => generate::execute(args),
            Self::New(args) => new::execute(args),
            Self::Library(args) => library::execute(args),
            Self::Check(args) => check::execute(args),
            Self::Repl(args) => repl::execute(args),
            Self::Editor(args) => editor::execute(args),
            Self::Completions(args) => completions::execute(args),
            Self::Man(args) => man::execute(args),
            Self::Worker(args) => worker::execute(args),
        }
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    Cli::of(std::env::args_os()).execute().unwrap_or_else(|error| {
        output::error(&error);
        ExitCode::from(if error.is_bad_input() { 2 } else { 1 })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Scripts rely on these. A line may be added to the snapshot, but none may go.
    #[test]
    fn the_names_of_commands_and_flags_are_kept() {
        let mut all = definition().disable_help_subcommand(true);
        all.build();
        let lines = all.get_subcommands().filter(|it| !it.is_hide_set()).flat_map(|command| {
            let shown = command.get_arguments().filter(|argument| !argument.is_hide_set());
            shown.map(|argument| {
                let short = argument.get_short().map(|letter| format!("-{letter}, "));
                format!("{} {}{argument}\n", command.get_name(), short.unwrap_or_default())
            })
        });
        insta::assert_snapshot!(String::from_iter(lines));
    }
}
