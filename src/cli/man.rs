//! `man`: the man pages, made from the same words as `--help`.

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Command;
use clap_mangen::Man;

use super::{definition, output};
use crate::error::{Error, Result};
use crate::formats::write_atomically;
use crate::report::figures::counted;
use crate::run::cannot;
use crate::text::printable;

#[derive(clap::Args)]
pub struct Args {
    /// Print this command's page, as roff [default: the overview]
    command: Option<String>,
    /// Write every page to this folder instead
    #[arg(long, value_name = "FOLDER", conflicts_with = "command")]
    dir: Option<PathBuf>,
}

pub fn execute(args: Args) -> Result<ExitCode> {
    let mut all = definition().disable_help_subcommand(true);
    all.build();
    let commands = || all.get_subcommands().filter(|command| !command.is_hide_set());
    if let Some(folder) = args.dir {
        fs::create_dir_all(&folder).map_err(|error| cannot("make", &folder, &error))?;
        for (file, text) in commands().chain([&all]).map(page) {
            write_atomically(&folder.join(file), text)?;
        }
        let pages = counted(commands().count() + 1, "page");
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
