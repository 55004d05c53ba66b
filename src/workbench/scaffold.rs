//! The files that a new strategy begins with.

use std::path::{Component, Path, PathBuf};

use super::editor::{self, EditorFile};
use crate::error::{Error, Result};
use crate::formats::read_source;
use crate::pipeline::{RunRequest, RunSpec};
use crate::script::SourceFile;

/// A path within the strategy's folder, and the text that goes there.
pub type NewFile = (PathBuf, String);

/// The config `NAME.toml`, then its scripts, then the editor's files.
pub fn files(name: &str, from: Option<&str>) -> Result<Vec<NewFile>> {
    if name.starts_with('-') || !name.chars().all(|c| c.is_alphanumeric() || "_-".contains(c)) {
        return Err(Error::input(format!("`{name}` cannot be the name of a strategy"))
            .help("use letters, digits, `_` and `-`, and no extension"));
    }
    let (config, scripts) = from.map_or_else(|| Ok(templates(name)), copies)?;
    let config = format!("{}\n{config}", editor::directive(EditorFile::Config));
    let mut files = vec![(format!("{name}.toml").into(), config)];
    files.extend(scripts);
    for file in EditorFile::ALL {
        files.push((Path::new(editor::FOLDER).join(file.file_name()), file.text()?));
    }
    Ok(files)
}

fn templates(name: &str) -> (String, Vec<NewFile>) {
    let [config, script] =
        [include_str!("templates/NAME.toml"), include_str!("templates/NAME.rhai")]
            .map(|template| template.replace("NAME", name));
    (config, vec![(format!("{name}.rhai").into(), script)])
}

/// The scripts keep their names, because one beside a config is found before a built-in one.
fn copies(from: &str) -> Result<(String, Vec<NewFile>)> {
    let request = RunRequest { config: from.into(), ..RunRequest::default() };
    let spec = RunSpec::resolve(&request, &super::sample()?, &read_source)?;
    let (config, scripts) = spec.documents().split_first().expect("a recipe has its config");
    let mut files: Vec<NewFile> = Vec::new();
    for script in scripts {
        let path = place_of(script, config)?;
        match files.iter().find(|(taken, _)| *taken == path) {
            None => files.push((path, script.text.clone())),
            Some((_, text)) if *text == script.text => {}
            Some(_) => {
                let cause = format!(
                    "`{from}` uses both a `{}` of its own and the built-in one",
                    path.display()
                );
                return Err(Error::input(cause).help("give yours another name"));
            }
        }
    }
    let lines = config.text.lines().filter(|line| !line.starts_with("#:schema"));
    let text = String::from_iter(lines.flat_map(|line| [line, "\n"]));
    let origin = crate::text::printable(spec.config());
    let remark = "It runs the scripts beside it, whose `params` list what a phase may set.";
    Ok((format!("# Begun as a copy of `{origin}`.\n# {remark}\n\n{text}"), files))
}

/// Where a script lies, seen from its config.
fn place_of(script: &SourceFile, config: &SourceFile) -> Result<PathBuf> {
    let path = Path::new(&script.path);
    let folder = Path::new(&config.path).parent().filter(|_| !script.built_in);
    let inside = path.strip_prefix(folder.unwrap_or(Path::new(""))).ok().filter(|inside| {
        inside.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
    });
    let inside = inside.ok_or_else(|| {
        Error::input(format!("`{}` lies outside the folder of `{}`", script.path, config.path))
            .help("move it there, so that the copy is complete")
    })?;
    Ok(inside.components().filter(|part| *part != Component::CurDir).collect())
}
