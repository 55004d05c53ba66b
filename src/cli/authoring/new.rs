//! `new` and `editor`: the files to start a strategy with.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use crate::cli::glossary::glossary;
use crate::cli::output;
use crate::error::{Error, Result};
use crate::formats::{ChecksumFile, NO_INPUTS, OutputFile, WriteOutcome};
use crate::text::{printable, shell_word};
use crate::workbench::editor::{self, EditorFile};
use crate::workbench::{SAMPLE, scaffold};

#[derive(clap::Args)]
pub struct NewArgs {
    /// The strategy's name, which is also the folder to create
    name: PathBuf,
    /// Begin with copies of this config and its scripts: a built-in config's name, or a file
    #[arg(long, value_name = "CONFIG")]
    from: Option<String>,
}

pub fn execute(NewArgs { name: folder, from }: NewArgs) -> Result<ExitCode> {
    let name = folder.file_name().unwrap_or(folder.as_os_str()).to_string_lossy();
    let files = scaffold::files(&name, from.as_deref())?;
    if folder.exists() && !fs::read_dir(&folder).is_ok_and(|mut entries| entries.next().is_none()) {
        return Err(Error::input(format!("`{}` exists already", folder.display()))
            .help("choose another name; nothing was written"));
    }
    let mut written = Vec::new();
    for (file, text) in &files {
        let path = folder.join(file);
        create_folder(path.parent().unwrap_or(&folder))?;
        if file.starts_with(editor::FOLDER) {
            editor_file(&path).write(text)?;
        } else {
            // A script is copied from the same place beside the original config.
            let originals = from
                .iter()
                .flat_map(|config| [config.into(), Path::new(config).with_file_name(file)]);
            OutputFile::unnamed(&path, &Vec::from_iter(originals), None).write(text)?;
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

fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path)
        .map_err(|error| Error::input(format!("cannot create `{}`: {error}", path.display())))
}

fn editor_file(path: &Path) -> OutputFile {
    let checksums = ChecksumFile::at(path.with_file_name(".checksums.json"));
    OutputFile::unnamed(path, NO_INPUTS, Some(&checksums))
}

#[derive(clap::Args)]
pub struct EditorArgs {
    /// Print this file, instead of writing all of them
    file: Option<EditorFile>,
    /// The folder of your configs and scripts, in which `.swarmshop` is written
    #[arg(long, value_name = "FOLDER", default_value = ".", conflicts_with = "file")]
    dir: PathBuf,
}

pub fn editor(args: EditorArgs) -> Result<ExitCode> {
    if let Some(aid) = args.file {
        output::print(aid.text()?)?;
        return Ok(ExitCode::SUCCESS);
    }
    let folder = args.dir.join(editor::FOLDER);
    create_folder(&folder)?;
    let mut rows = Vec::new();
    for aid in EditorFile::ALL {
        let outcome = editor_file(&folder.join(aid.file_name())).write(aid.text()?)?;
        let hint = match aid {
            _ if outcome == WriteOutcome::Kept => {
                "kept, because it may hold your edits; delete it to get the current version".into()
            }
            EditorFile::Config => format!("begin a config with `{}`", editor::directive(aid)),
            EditorFile::Shop => format!("begin a shop with `{}`", editor::directive(aid)),
            EditorFile::Study => format!("begin a study with `{}`", editor::directive(aid)),
            EditorFile::Rhai => "for Rhai's language server".into(),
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
