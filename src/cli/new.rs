//! `new`: start a strategy of one's own.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::glossary::glossary;
use super::output;
use crate::error::{Error, Result};
use crate::text::{printable, shell_word};
use crate::workbench::{SAMPLE, editor, scaffold};

#[derive(clap::Args)]
pub struct Args {
    /// The strategy's name, and the folder that is made for it
    name: PathBuf,
    /// Begin with copies of this config and its scripts: a built-in config's name, or a file
    #[arg(long, value_name = "CONFIG")]
    from: Option<String>,
}

pub fn execute(Args { name: folder, from }: Args) -> Result<ExitCode> {
    let name = folder.file_name().unwrap_or(folder.as_os_str()).to_string_lossy();
    let files = scaffold::files(&name, from.as_deref())?;
    if folder.exists() && !fs::read_dir(&folder).is_ok_and(|mut entries| entries.next().is_none()) {
        return Err(Error::input(format!("`{}` exists already", folder.display()))
            .help("choose another name; nothing was written"));
    }
    let mut written = Vec::new();
    for (file, text) in &files {
        let path = folder.join(file);
        create(&path, text)
            .map_err(|error| Error::input(format!("cannot write `{}`: {error}", path.display())))?;
        if !file.starts_with(editor::FOLDER) {
            written.push(printable(&path.to_string_lossy()).into_owned());
        }
    }

    let config = shell_word(&written[0]);
    let next = [
        ("check", format!("swarmshop check {config}")),
        ("run", format!("swarmshop run {SAMPLE} -c {config}")),
        ("try a line", "swarmshop repl".into()),
        ("more parts", "swarmshop library".into()),
    ];
    let next = glossary(&next.map(|(purpose, command)| [purpose.into(), command]));
    output::print(format!("Wrote {}.\n{next}", written.join(", ")))?;
    Ok(ExitCode::SUCCESS)
}

fn create(path: &Path, text: &str) -> io::Result<()> {
    path.parent().map(fs::create_dir_all).transpose()?;
    File::create_new(path)?.write_all(text.as_bytes())
}
