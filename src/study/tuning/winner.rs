//! The tuned config as a file that runs as it is.

use std::path::{Component, Path, PathBuf};

use crate::error::Result;
use crate::pipeline::rewritten;
use crate::script::SourceFile;
use crate::study::{CommonSettings, StudyFolder};

/// Writes the config, which is the first of the `documents`, with these settings and the study's
/// terms. The user's scripts are copied, and lie around it as they lay around the original.
///
/// If the user has edited a file in `tuned`, all go to `tuned-2`, and so on: the winner must be the
/// config that was checked.
pub fn write(
    documents: &[SourceFile],
    settings: &[String],
    common: &CommonSettings,
    about: &str,
    folder: &StudyFolder,
) -> Result<PathBuf> {
    let config = &documents[0];
    let stop = common.stop.iter().map(|stop| format!("stop={stop}"));
    let mut table = rewritten(config, &Vec::from_iter(settings.iter().cloned().chain(stop)))?;
    let phases = table.remove("phase");
    table.insert("about".into(), about.into());
    table.extend(common.objective.as_deref().map(|text| ("objective".into(), text.into())));
    table.extend(common.pareto.as_deref().map(|metrics| ("pareto".into(), metrics.into())));
    table.extend(phases.map(|phases| ("phase".into(), phases)));

    let name = format!("{}-tuned.toml", config.stem());
    let mut files = vec![(resolved(&config.path).with_file_name(name), table.to_string())];
    let scripts = documents[1..].iter().filter(|script| !script.built_in);
    files.extend(scripts.map(|script| (resolved(&script.path), script.text.clone())));
    let is_root = |root: &&Path| files.iter().all(|(path, _)| path.starts_with(root));
    let root = files[0].0.ancestors().skip(1).find(is_root).unwrap_or(Path::new("/"));
    let within =
        |home: &str, path: &Path| Path::new(home).join(path.strip_prefix(root).unwrap_or(path));
    let is_free = |home: &String| {
        files.iter().all(|(path, text)| !folder.output(within(home, path)).would_keep(text))
    };
    let mut homes = ["tuned".into()].into_iter().chain((2..).map(|count| format!("tuned-{count}")));
    let home = homes.find(is_free).unwrap_or_default();
    for (path, text) in &files {
        folder.make(within(&home, path).with_file_name(""))?;
        folder.output(within(&home, path)).write(text)?;
    }
    Ok(folder.file(within(&home, &files[0].0)))
}

/// Absolute and without `..`, as the path reads and not as links lead.
fn resolved(path: &str) -> PathBuf {
    let mut resolved = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_else(|_| path.into()).components() {
        if part == Component::ParentDir {
            resolved.pop();
        } else {
            resolved.push(part);
        }
    }
    resolved
}
