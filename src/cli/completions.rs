//! Completion in the shell, which asks this program at each Tab and so knows the names of runs.

use std::ffi::OsStr;
use std::process::ExitCode;

use clap::{Arg, Command, ValueHint};
use clap_complete::engine::{
    ArgValueCompleter, CompletionCandidate, PathCompleter, ValueCompleter,
};
use clap_complete::env::Shells;
use clap_complete::{CompleteEnv, Shell};

use super::output;
use crate::error::Result;
use crate::run::every_run;

/// The shell's script sets this when it asks.
const VARIABLE: &str = "SWARMSHOP_COMPLETE";
const PROGRAM: &str = "swarmshop";

#[derive(clap::Args)]
pub struct CompletionsArgs {
    /// The shell whose script is printed
    shell: Shell,
}

pub fn print_script(args: CompletionsArgs) -> Result<ExitCode> {
    let (shells, mut script) = (Shells::builtins(), Vec::new());
    let shell = shells.completer(&args.shell.to_string()).expect("both lists have the same shells");
    let written = shell.write_registration(VARIABLE, PROGRAM, PROGRAM, PROGRAM, &mut script);
    written.expect("writing to memory cannot fail");
    let script = String::from_utf8_lossy(&script);
    output::print(match args.shell {
        // Bash quotes only what it takes for a file's name.
        Shell::Bash => script.replace("-o bashdefault", "-o filenames -o bashdefault"),
        // From a folder of `$fpath`, the script is itself what the first Tab calls.
        Shell::Zsh => format!(
            "{script}if [[ $funcstack[1] == _{PROGRAM} ]]; then _clap_dynamic_completer_{PROGRAM}; fi"
        ),
        _ => script.into(),
    })?;
    Ok(ExitCode::SUCCESS)
}

/// Prints the candidates and exits, if a shell is asking for them.
pub fn answer_shell(definition: fn() -> Command) {
    let with_completers =
        || definition().mut_subcommands(|command| command.mut_args(with_completer));
    CompleteEnv::with_factory(with_completers).var(VARIABLE).complete();
}

fn with_completer(argument: Arg) -> Arg {
    match argument.get_id().as_str() {
        "run" | "runs" => argument.add(runs_and(PathCompleter::dir)),
        "plan" | "schedule" | "start_from" | "subject" => {
            argument.add(runs_and(PathCompleter::any))
        }
        "shop" if argument.get_value_names().is_some_and(|names| names[0].contains("RUN")) => {
            argument.add(runs_and(PathCompleter::any))
        }
        "script" | "config" | "from" | "files" => argument.value_hint(ValueHint::AnyPath),
        _ => argument,
    }
}

fn runs_and(paths: fn() -> PathCompleter) -> ArgValueCompleter {
    ArgValueCompleter::new(move |typed: &OsStr| {
        let names = every_run().map(|run| run.name());
        let mut names =
            Vec::from_iter(names.filter(|name| name.starts_with(&*typed.to_string_lossy())));
        names.sort();
        Vec::from_iter(
            names.into_iter().map(CompletionCandidate::new).chain(paths().complete(typed)),
        )
    })
}
