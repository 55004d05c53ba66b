//! Where the results of a what-if go: the screen, report files, and the next shop and plan.

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use crate::cli::terminal::dashboard::{DashboardFlags, has_terminal};
use crate::cli::terminal::{glossary, output};
use crate::error::{Error, Result};
use crate::formats::{ChecksumFile, OutputFile};
use crate::report::{Line, ResultExport};
use crate::run::{named_output, slug};
use crate::text::{printable, shell_word};
use crate::tui::{self, DashboardExit};
use crate::whatif::{CONTROL, WhatIfResults, unknown_scenario};

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct WhatIfOutputFlags {
    /// Also write the results: `.html` as a report, `.json` as data, `.txt` as text; may be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Write this scenario, or `control`, as the next shop and plan: NAME.shop.toml, NAME.plan.json
    #[arg(long, value_name = "NAME")]
    adopt: Option<String>,
    /// The folder for the files of --adopt [default: the current one]
    #[arg(long, value_name = "FOLDER", requires = "adopt")]
    dir: Option<PathBuf>,
    /// No dashboard: the comparison as text
    #[arg(long)]
    plain: bool,
    /// The results as JSON on stdout, and the text on stderr
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    dashboard: DashboardFlags,
}

impl WhatIfOutputFlags {
    pub fn is_json(&self) -> bool {
        self.json
    }

    pub fn wants_files(&self) -> bool {
        self.json || self.adopt.is_some() || !self.output.is_empty()
    }

    /// Refuses outputs that could not be written. `scenarios` are the script's, if all are known.
    pub fn check(&self, inputs: &[&Path], scenarios: Option<&Vec<String>>) -> Result<()> {
        for path in &self.output {
            renderer(path)?;
            named_output(path, inputs)?;
        }
        let Some(name) = &self.adopt else { return Ok(()) };
        if let Some(known) = scenarios.filter(|known| name != CONTROL && !known.contains(name)) {
            return Err(unknown_scenario(name, known.iter().map(String::as_str)));
        }
        let mut new =
            adopted_paths(name, self.dir.as_deref()).flatten().filter(|path| !path.exists());
        new.next().map_or(Ok(()), |path| named_output(&path, inputs).map(drop))
    }

    /// Shows the results even if a file cannot be written.
    pub fn write(&self, results: &WhatIfResults, inputs: &[&Path]) -> Result<ExitCode> {
        let reports = self.output.iter().map(|path| {
            named_output(path, inputs)?.write(renderer(path)?(results))?;
            Ok(format!("Wrote {}.", path.display()))
        });
        let adopted = self
            .adopt
            .iter()
            .map(|name| adopt(name, results.adopted(name)?, self.dir.as_deref(), inputs));
        let written = Vec::from_iter(reports.chain(adopted));

        if !self.plain && !self.json && has_terminal() {
            match tui::browse(&results.comparison, self.dashboard.settings()) {
                Ok(DashboardExit::HungUp) => return Ok(ExitCode::SUCCESS),
                Ok(_) => {}
                Err(error) => output::error(&error),
            }
        }
        let is_coloured = !self.json && output::takes_colour(&io::stdout());
        let shown = if is_coloured { Line::coloured } else { Line::to_string };
        let text = text(results, glossary::width(), shown);
        output::text_or_json(&text, self.json.then(|| results.json()).as_deref())?;
        let mut status = ExitCode::SUCCESS;
        for outcome in written {
            match outcome {
                Ok(remark) => remark.lines().for_each(|line| output::note(printable(line))),
                Err(error) => {
                    output::error(&error);
                    status = ExitCode::from(if error.is_bad_input() { 2 } else { 1 });
                }
            }
        }
        Ok(status)
    }
}

/// Writes the shop and the plan under the first pair of names that is free. The unedited files
/// of a scenario with the same name count as free.
pub fn adopt(
    name: &str,
    texts: [String; 2],
    folder: Option<&Path>,
    inputs: &[&Path],
) -> Result<String> {
    let record = format!(".adopted-{:08x}.json", crc32fast::hash(name.as_bytes()));
    let checksums = ChecksumFile::at(folder.unwrap_or(Path::new("")).join(record));
    let candidates = adopted_paths(name, folder)
        .map(|paths| paths.map(|path| OutputFile::unnamed(&path, inputs, Some(&checksums))));
    let is_free = |(_, files): &(usize, [OutputFile; 2])| {
        !files.iter().zip(&texts).any(|(file, text)| file.would_keep(text))
    };
    let (taken, files) = candidates.enumerate().find(is_free).expect("the numbers never end");
    files.iter().zip(&texts).try_for_each(|(file, text)| file.write(text).map(drop))?;

    let [shop, plan] = files.map(|file| shell_word(&file.path().to_string_lossy()).into_owned());
    let how = if taken > 0 { " under new file names, to keep the existing files" } else { "" };
    Ok(format!(
        "Adopted `{name}`{how}. To go on from it:\n  swarmshop whatif {shop} SCRIPT --plan {plan}"
    ))
}

/// `NAME.shop.toml` and `NAME.plan.json`, then `NAME-2.…`, and so on.
fn adopted_paths(name: &str, folder: Option<&Path>) -> impl Iterator<Item = [PathBuf; 2]> {
    let (folder, name) = (folder.map(Path::to_path_buf).unwrap_or_default(), slug(name));
    (1..).map(move |number: u64| {
        let stem = if number == 1 { name.clone() } else { format!("{name}-{number}") };
        ["shop.toml", "plan.json"].map(|ending| folder.join(format!("{stem}.{ending}")))
    })
}

/// The function that makes the contents of a file with this extension.
fn renderer(path: &Path) -> Result<fn(&WhatIfResults) -> String> {
    match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("json") => Ok(WhatIfResults::json),
        Some("html" | "htm") => Ok(|results| results.comparison.html()),
        Some("txt") => Ok(|results| text(results, ResultExport::WIDTH, Line::to_string)),
        _ => Err(Error::input(format!("cannot tell what to write to `{}`", path.display())).help(
            "end the name in .html, .json or .txt; for a dispatch list, --adopt a scenario and `show` it",
        )),
    }
}

fn text(results: &WhatIfResults, width: usize, shown: fn(&Line) -> String) -> String {
    Vec::from_iter(results.comparison.text(width).iter().map(shown)).join("\n") + "\n"
}
