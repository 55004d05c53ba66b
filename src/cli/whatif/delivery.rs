//! Where the answers go: to the screen, to files, and into the next shop and plan.

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use crate::cli::viewing::Viewing;
use crate::cli::{glossary, output, summary, watching};
use crate::error::{Error, Result};
use crate::formats::write_atomically;
use crate::report::{Export, Line};
use crate::run::{check_output, slug};
use crate::text::{printable, shell_word};
use crate::tui::{self, Exit};
use crate::whatif::{Answers, CONTROL};

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Delivery {
    /// Also write the answers: `.html` as a report, `.json` as data, `.txt` as text; may be repeated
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
    /// The answers as JSON on stdout, and the text on stderr
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    viewing: Viewing,
}

impl Delivery {
    pub fn is_json(&self) -> bool {
        self.json
    }

    pub fn wants_files(&self) -> bool {
        self.json || self.adopt.is_some() || !self.output.is_empty()
    }

    /// Refuses what could not be written. `scenarios` are the script's, if they are known yet.
    pub fn check(&self, inputs: &[&Path], scenarios: Option<&Vec<String>>) -> Result<()> {
        self.output.iter().try_for_each(|path| form_of(path).map(drop))?;
        if let Some((name, known)) = self.adopt.as_ref().zip(scenarios)
            && name != CONTROL
            && !known.contains(name)
        {
            return Err(Answers::unknown(name, known.iter().map(String::as_str)));
        }
        let adopted = self.adopt.iter().flat_map(|name| self.adopted_files(name));
        self.output
            .iter()
            .cloned()
            .chain(adopted)
            .try_for_each(|path| check_output(&path, inputs.iter().copied()))
    }

    /// The answers are shown even if a file cannot be written.
    pub fn deliver(&self, answers: &Answers) -> Result<ExitCode> {
        let outputs = self.output.iter().map(|path| {
            write_atomically(path, form_of(path)?(answers))?;
            Ok(format!("Wrote {}.", path.display()))
        });
        let written =
            Vec::from_iter(outputs.chain(self.adopt.iter().map(|name| self.adopt(answers, name))));

        if !self.plain && !self.json && watching::has_terminal() {
            match tui::browse(&answers.comparison, self.viewing.settings()) {
                Ok(Exit::HungUp) => return Ok(ExitCode::SUCCESS),
                Ok(_) => {}
                Err(error) => output::error(&error),
            }
        }
        let is_coloured = !self.json && output::takes_colour(&io::stdout());
        let text = text(
            answers,
            glossary::width(),
            if is_coloured { Line::coloured } else { Line::to_string },
        );
        summary::deliver(&text, self.json.then(|| answers.json()).as_deref())?;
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

    fn adopt(&self, answers: &Answers, name: &str) -> Result<String> {
        let (files, contents) = (self.adopted_files(name), answers.adopted(name)?);
        files.iter().zip(contents).try_for_each(|(path, text)| write_atomically(path, text))?;
        let [shop, plan] = files.map(|path| shell_word(&path.to_string_lossy()).into_owned());
        Ok(format!(
            "Adopted `{name}`. To go on from it:\n  swarmshop whatif {shop} SCRIPT --plan {plan}"
        ))
    }

    fn adopted_files(&self, name: &str) -> [PathBuf; 2] {
        let folder = self.dir.clone().unwrap_or_default();
        ["shop.toml", "plan.json"].map(|ending| folder.join(format!("{}.{ending}", slug(name))))
    }
}

/// What gives the contents of a file, by its extension.
fn form_of(path: &Path) -> Result<fn(&Answers) -> String> {
    match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("json") => Ok(Answers::json),
        Some("html" | "htm") => Ok(|answers| answers.comparison.html()),
        Some("txt") => Ok(|answers| text(answers, Export::WIDTH, Line::to_string)),
        _ => Err(Error::input(format!("cannot tell what to write to `{}`", path.display())).help(
            "end the name in .html, .json or .txt; for a dispatch list, --adopt a scenario and `show` it",
        )),
    }
}

fn text(answers: &Answers, width: usize, shown: fn(&Line) -> String) -> String {
    let mut lines = Vec::from_iter(answers.comparison.text(width).iter().map(shown));
    if answers.is_stopped {
        lines.extend([
            String::new(),
            "The searches were stopped early, so better plans may exist.".into(),
        ]);
    }
    lines.join("\n") + "\n"
}
