//! The command line.

/// The commands for people who write configs and scripts.
mod authoring {
    pub mod library;
    pub mod new;
    pub mod repl;
}
mod check;
mod completions;
mod edit;
mod help;
mod plan;
mod questions;
mod reading;
mod replan;
/// The commands that start, watch and steer runs.
mod runs {
    pub mod attach;
    pub mod fork;
    pub mod launch;
    mod progress;
    pub mod resume;
    pub mod run;
    pub mod status;
    pub mod steer;
    mod summary;
}
mod search;
/// The commands that convert, generate, show and verify shops and schedules.
mod shops {
    pub mod convert;
    pub mod generate;
    pub mod show;
    pub mod verify;
}
mod study;
mod template;
/// What every command prints with, and the flags of the dashboard.
mod terminal {
    pub mod dashboard;
    pub mod glossary;
    pub mod output;
}
mod whatif;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use self::authoring::{library, new, repl};
use self::questions::QuestionArgs;
use self::runs::{attach, fork, launch, resume, run, status, steer};
use self::shops::{convert, generate, show, verify};
use self::terminal::dashboard::{DashboardFlags, has_terminal};
use self::terminal::glossary;
pub(crate) use self::terminal::output;
use crate::error::Result;
use crate::pipeline;
use crate::run::{RunFolder, SolverProcess};
use crate::whatif::QuestionKind;

/// A terminal workbench for flexible job shop and hybrid flow shop scheduling.
#[derive(Parser)]
#[command(version, max_term_width = 100, args_conflicts_with_subcommands = true)]
#[command(after_help = "\
With no command, the dashboard lists the runs, or solves a sample shop.
`swarmshop COMMAND --help` ends with examples.
Exit status: 0 done, 1 an invalid schedule or a failed run, 2 bad input or usage.")]
struct Cli {
    #[command(subcommand)]
    command: Option<CliCommand>,
    #[command(flatten)]
    dashboard: DashboardFlags,
}

fn definition() -> clap::Command {
    help::with_examples(Cli::command())
}

impl Cli {
    /// Prints the usage and exits if the arguments are wrong.
    fn of(arguments: impl Iterator<Item = OsString>) -> Self {
        let matches = definition().get_matches_from(arguments);
        Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit())
    }

    fn execute(self) -> Result<ExitCode> {
        match self.command {
            Some(command) => command.execute(),
            None if has_terminal() && RunFolder::find(None).is_ok() => {
                attach::all_runs(self.dashboard)
            }
            None => {
                let run = ["swarmshop", "run"].map(Into::into).into_iter();
                Self::of(run.chain(std::env::args_os().skip(1))).execute()
            }
        }
    }
}

#[derive(Subcommand)]
enum CliCommand {
    /// Solve a shop
    Run(Box<run::RunArgs>),
    /// Bring an earlier plan up to date with today's orders and progress
    Replan(Box<replan::ReplanArgs>),
    /// Watch a run on the dashboard
    Attach(attach::AttachArgs),
    /// Print a run's state and its best result so far
    Status(status::StatusArgs),
    /// List the runs
    List(status::ListArgs),
    /// Pause a run until it is resumed
    Pause(steer::RunSelector),
    /// Continue a paused, stopped, killed or finished run
    Resume(Box<resume::ResumeArgs>),
    /// Stop a run with a checkpoint, and wait for its result
    Stop(steer::RunSelector),
    /// Change a run's parameters
    Set(steer::SetArgs),
    /// Reload a run's config and scripts from their files
    Reload(steer::RunSelector),
    /// Apply one rule of a run's current phase now
    Fire(steer::FireArgs),
    /// End a run's current phase, and start the next
    Skip(steer::RunSelector),
    /// Branch a new run from a run's latest checkpoint
    Fork(Box<fork::ForkArgs>),
    /// Delete runs that have ended
    Remove(steer::RemoveArgs),
    /// Print a schedule as a Gantt chart, or export it
    Show(show::ShowArgs),
    /// Check a schedule against its shop, and list every violation
    Verify(verify::VerifyArgs),
    /// Compare configs over many shops and seeds
    Study(Box<study::StudyArgs>),
    /// Run scenarios against a plan: breakdowns, rush orders, overtime
    Whatif(Box<whatif::WhatIfArgs>),
    /// Change a plan by hand: move and pin operations, add downtime or overtime
    Edit(Box<edit::EditArgs>),
    /// Say when a new order can ship, and whom an earlier date would hurt
    Promise(Box<QuestionArgs<questions::PromiseOptions>>),
    /// Find the cheapest overtime, shifts or subcontracting that gets orders out on time
    Remedy(Box<QuestionArgs<questions::RemedyOptions>>),
    /// Say whether a plan will hold: each order's chance of being on time
    #[command(mut_arg("adopt", |it| it.hide(true)), mut_arg("dir", |it| it.hide(true)))]
    Risk(Box<QuestionArgs<questions::RiskOptions>>),
    /// Write a shop in another format
    Convert(convert::ConvertArgs),
    /// Write a workbook to fill in with your shop
    Template(template::TemplateArgs),
    /// Make a random shop
    Generate(generate::GenerateArgs),
    /// Start a strategy of your own: a config and its scripts
    New(new::NewArgs),
    /// List the built-in configs, scripts, rules and shops, or print one
    Library(library::LibraryArgs),
    /// Check shops, configs, scripts and studies for errors, without running them
    Check(check::CheckArgs),
    /// Try the script API by hand
    Repl(repl::ReplArgs),
    /// Write schemas and definitions for your editor's completion and checks
    Editor(new::EditorArgs),
    /// Print the completion script for a shell
    Completions(completions::CompletionsArgs),
    /// Print or install the man pages
    Man(help::ManArgs),
    #[command(name = SolverProcess::COMMAND, hide = true)]
    Worker(launch::SolverProcessArgs),
}

impl CliCommand {
    fn execute(self) -> Result<ExitCode> {
        match self {
            Self::Run(args) => run::execute(*args),
            Self::Replan(args) => replan::execute(*args),
            Self::Attach(args) => attach::execute(args),
            Self::Status(args) => status::execute(args),
            Self::List(args) => status::list(args),
            Self::Pause(run) => run.steer(pipeline::RunCommand::Pause),
            Self::Resume(args) => resume::execute(*args),
            Self::Stop(args) => steer::stop(args),
            Self::Set(args) => args.execute(),
            Self::Reload(run) => run.steer(pipeline::RunCommand::Reload),
            Self::Fire(args) => args.execute(),
            Self::Skip(run) => run.steer(pipeline::RunCommand::Skip),
            Self::Fork(args) => fork::execute(*args),
            Self::Remove(args) => steer::remove(args),
            Self::Show(args) => show::execute(args),
            Self::Verify(args) => verify::execute(args),
            Self::Study(args) => study::execute(*args),
            Self::Whatif(args) => whatif::execute(*args),
            Self::Edit(args) => edit::execute(*args),
            Self::Promise(args) => args.execute(QuestionKind::Promise),
            Self::Remedy(args) => args.execute(QuestionKind::Remedy),
            Self::Risk(args) => args.execute(QuestionKind::Risk),
            Self::Convert(args) => convert::execute(args),
            Self::Template(args) => template::execute(args),
            Self::Generate(args) => generate::execute(args),
            Self::New(args) => new::execute(args),
            Self::Library(args) => library::execute(args),
            Self::Check(args) => check::execute(args),
            Self::Repl(args) => repl::execute(args),
            Self::Editor(args) => new::editor(args),
            Self::Completions(args) => completions::print_script(args),
            Self::Man(args) => help::man(definition(), args),
            Self::Worker(args) => launch::worker(args),
        }
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    completions::answer_shell(definition);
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
