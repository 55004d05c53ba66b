//! `editor`: the schemas and definitions with which an editor completes and checks.

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use super::glossary::glossary;
use super::output;
use crate::error::{Error, Result};
use crate::formats::write_atomically;
use crate::text::printable;
use crate::workbench::editor::{self, Aid};

#[derive(clap::Args)]
pub struct Args {
    /// Print this one, instead of writing them all
    file: Option<Aid>,
    /// The folder of your configs and scripts, in which `.swarmshop` is written
    #[arg(long, value_name = "FOLDER", default_value = ".", conflicts_with = "file")]
    dir: PathBuf,
}

pub fn execute(args: Args) -> Result<ExitCode> {
    if let Some(aid) = args.file {
        output::print(aid.text()?)?;
        return Ok(ExitCode::SUCCESS);
    }
    let folder = args.dir.join(editor::FOLDER);
    fs::create_dir_all(&folder)
        .map_err(|error| Error::input(format!("cannot make `{}`: {error}", folder.display())))?;
    let mut rows = Vec::new();
    for aid in Aid::ALL {
        write_atomically(&folder.join(aid.file_name()), aid.text()?)?;
        let hint = match aid {
            Aid::Config => format!("begin a config with `{}`", editor::directive(aid)),
            Aid::Shop => format!("begin a shop with `{}`", editor::directive(aid)),
            Aid::Study => format!("begin a study with `{}`", editor::directive(aid)),
            Aid::Rhai => "for Rhai's language server".into(),
        };
        rows.push([aid.file_name().into(), hint]);
    }
    output::print(format!(
        "Wrote to {}:\n{}",
        printable(&folder.to_string_lossy()),
        glossary(&rows)
    ))?;
    Ok(ExitCode::SUCCESS)
}
