//! Help for the command line: the examples in `--help`, and the man pages.

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Command;
use clap_mangen::Man;

use super::output;
use crate::error::{Error, Result};
use crate::formats::{ChecksumFile, NO_INPUTS, OutputFile, WriteOutcome};
use crate::report::figures::counted;
use crate::run::cannot;
use crate::text::printable;

/// For each command, its examples and what they are for. A test runs each one.
#[rustfmt::skip]
const EXAMPLES: &[(&str, &[(&str, &str)])] = &[
    ("run", &[
        ("run", "the sample shop, on the dashboard"),
        ("run mk10.fjs --time 1m -o plan.json", ""),
        ("run pump-shop -o plan.xlsx -o plan.html", "dispatch lists and a report"),
        ("run sample --pareto makespan,total_workload", ""),
        ("run sample -c vnpso --time 3d --name long --detach", ""),
    ]),
    ("replan", &[
        ("replan pump-shop --plan plan.xlsx -o today.xlsx", "today's lists from yesterday's"),
        ("replan pump-shop --plan pump-shop-1 --now '2027-01-05 06:00'", "from a run"),
    ]),
    ("attach", &[("attach", "the newest run"), ("attach long --refresh 2s", "over a slow link")]),
    ("status", &[("status long --json", ""), ("status sample-1 --wait", "")]),
    ("list", &[("list", "")]),
    ("pause", &[("pause long", "")]),
    ("resume", &[("resume long", ""), ("resume sample-1 --time 10m", "ten more minutes for a finished run")]),
    ("set", &[("set long vnpso.c1=1.2", "")]),
    ("reload", &[("reload long", "after editing a script")]),
    ("fire", &[("fire long shake", "")]),
    ("fork", &[("fork long -c tabu --time 1m --name polish", "")]),
    ("skip", &[("skip long", "")]),
    ("stop", &[("stop long", "")]),
    ("remove", &[("remove polish", "")]),
    ("show", &[
        ("show", "the newest run"),
        ("show mk10.fjs plan.json -o plan.svg", ""),
        ("show pump-shop-1 --why WO-1008", "why an order is late"),
    ]),
    ("verify", &[("verify mk10.fjs plan.json", ""), ("verify pump-shop plan.xlsx", "")]),
    ("study", &[
        ("study compare.toml -o report.html", ""),
        ("study compare.toml --shard 2/8", "one part, for any launcher"),
    ]),
    ("whatif", &[
        ("whatif pump-shop breakdown", "a built-in example"),
        ("whatif pump-shop questions.rhai --plan plan.xlsx -o answers.html", ""),
    ]),
    ("edit", &[
        ("edit pump-shop-1", "a run's plan"),
        ("edit pump-shop --plan plan.xlsx", ""),
    ]),
    ("promise", &[
        ("promise pump-shop --like WO-1003", "or --part PART --quantity 25"),
        ("promise pump-shop --like WO-1003 --plan plan.xlsx --wanted 2027-01-08 --adopt", ""),
    ]),
    ("remedy", &[
        ("remedy pump-shop --plan plan.xlsx --down 'Lathe 1: 2d'", "usual overtime and shifts"),
        ("remedy pump-shop --down 'Lathe 1: 2d' --overtime 'Sat 06:00-14:00 at 120' --adopt", ""),
    ]),
    ("risk", &[
        ("risk pump-shop --plan plan.xlsx", "durations vary by 10%"),
        ("risk pump-shop --overrun 30% --breakdowns 20d -o risk.html", ""),
    ]),
    ("convert", &[("convert mk10.fjs mk10.toml", ""), ("convert pump-shop pumps/", "CSV files")]),
    ("template", &[("template", "writes shop.xlsx"), ("template --example pumps.xlsx", "")]),
    ("generate", &[("generate job-shop --jobs 50 --machines 20 --seed 1 -o big.jsp", "")]),
    ("new", &[("new mine", "a commented swarm"), ("new kicked --from vnpso", "")]),
    ("library", &[("library", ""), ("library pso", "its parameters"), ("library pso.rhai", "its text")]),
    ("check", &[("check shop.xlsx", "how its columns are read"), ("check mine/mine.toml", "")]),
    ("repl", &[("repl job-shop --objective flowtime", "")]),
    ("editor", &[("editor", ""), ("editor config", "prints one schema")]),
    ("completions", &[
        ("completions bash > ~/.local/share/bash-completion/completions/swarmshop", ""),
        ("completions fish > ~/.config/fish/completions/swarmshop.fish", ""),
    ]),
    ("man", &[("man --dir ~/.local/share/man/man1", "then `man swarmshop-run`"), ("man run > run.1", "")]),
];

pub fn with_examples(mut all: Command) -> Command {
    for &(name, examples) in EXAMPLES {
        all = all.mut_subcommand(name, |it| it.after_help(format!("Examples:{}", lines(examples))));
    }
    all
}

fn lines(examples: &[(&str, &str)]) -> String {
    let line = |&(arguments, purpose): &(&str, &str)| match purpose {
        "" => format!("\n  swarmshop {arguments}"),
        _ => format!("\n  swarmshop {arguments:<34}  # {purpose}"),
    };
    examples.iter().map(line).collect()
}

#[derive(clap::Args)]
pub struct ManArgs {
    /// Print this command's page, as roff [default: the overview]
    command: Option<String>,
    /// Write every page to this folder instead
    #[arg(long, value_name = "FOLDER", conflicts_with = "command")]
    dir: Option<PathBuf>,
}

pub fn man(all: Command, args: ManArgs) -> Result<ExitCode> {
    let mut all = all.disable_help_subcommand(true);
    all.build();
    let commands = || all.get_subcommands().filter(|command| !command.is_hide_set());
    if let Some(folder) = args.dir {
        fs::create_dir_all(&folder).map_err(|error| cannot("create", &folder, &error))?;
        let (checksums, mut written) =
            (ChecksumFile::at(folder.join(".swarmshop-checksums.json")), 0);
        for (file, text) in commands().chain([&all]).map(page) {
            match OutputFile::unnamed(&folder.join(&file), NO_INPUTS, Some(&checksums))
                .write(text)?
            {
                WriteOutcome::Written => written += 1,
                WriteOutcome::Kept => output::note(format!(
                    "Kept {file}, because it may hold your edits. Delete it to get the current page."
                )),
            }
        }
        let pages = counted(written, "page");
        output::print(printable(&format!("Wrote {pages} to {}.", folder.display())))?;
    } else if let Some(name) = args.command {
        let command = commands().find(|command| command.get_name() == name).ok_or_else(|| {
            let names = commands().map(Command::get_name);
            Error::input(format!("there is no command `{name}`")).suggest(&name, names)
        })?;
        output::print(page(command).1)?;
    } else {
        output::print(page(&all).1)?;
    }
    Ok(ExitCode::SUCCESS)
}

/// Its file's name, and its text.
fn page(command: &Command) -> (String, String) {
    let man = Man::new(command.clone()).source(concat!("swarmshop ", env!("CARGO_PKG_VERSION")));
    let mut text = Vec::new();
    man.render(&mut text).expect("writing to memory cannot fail");
    // Without `.nf`, a long example would be broken in two.
    let text = String::from_utf8_lossy(&text).replace(".SH EXTRA\nExamples:", ".SH EXAMPLES\n.nf");
    (man.get_filename(), text.replace(".SH EXTRA", ".SH NOTES"))
}
