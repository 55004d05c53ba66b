//! `promise`, `remedy` and `risk`: the planner's questions, which need no script.

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use serde::Serialize;
use serde_json::Value;

use super::plan::{OpenedPlan, PlanFlags};
use super::runs::launch::LimitFlags;
use super::search::SearchFlags;
use super::terminal::{glossary, output};
use super::whatif::{WhatIfProgress, adopt};
use crate::error::{Error, Result};
use crate::report::{Line, ResultExport};
use crate::run::{named_output, stop_on_signals};
use crate::text::printable;
use crate::whatif::{Answer, QuestionKind, ScenarioSolver, ask};

const QUESTION: &str = "Question";
const LIMITS: &str = "Limits (a time is for the whole question, and a count for each search)";

#[derive(clap::Args)]
pub struct QuestionArgs<T: clap::Args> {
    #[command(flatten, next_help_heading = QUESTION)]
    options: T,
    /// Suppose that a machine or work centre is down from now on, as in "Lathe 1: 2d"; may be repeated
    #[arg(long, value_name = "WHO: LENGTH|DATE", help_heading = QUESTION)]
    down: Vec<String>,
    #[command(flatten, next_help_heading = None)]
    plan: PlanFlags,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten, next_help_heading = LIMITS)]
    limits: LimitFlags,
    #[command(flatten)]
    outputs: AnswerOutputFlags,
}

#[derive(clap::Args, Serialize)]
pub struct PromiseOptions {
    /// The part number, or the name of an order to copy
    #[arg(long, visible_alias = "like", value_name = "PART|ORDER")]
    part: String,
    /// How many pieces [default: as many as in that order]
    #[arg(long, value_name = "N")]
    quantity: Option<f64>,
    /// When the material is there [default: now]
    #[arg(long, value_name = "DATE")]
    release: Option<String>,
    /// Also say whether this date can be met, and whom it would hurt
    #[arg(long, value_name = "DATE")]
    wanted: Option<String>,
    /// The new order's name [default: Quote]
    #[arg(long)]
    name: Option<String>,
}

#[derive(clap::Args, Serialize)]
pub struct RemedyOptions {
    /// Allow overtime, as in "TURN: Sat 06:00-14:00 at 120" (money an hour); may be repeated
    /// [default: 2h after each working day, 8h on Saturday, and second shifts]
    #[arg(long, value_name = "TERMS")]
    overtime: Vec<String>,
    /// Allow extra shifts, each bought whole, as in "Lathe 3: Mon-Fri 14:00-22:00 for 700"
    #[arg(long, value_name = "TERMS")]
    shift: Vec<String>,
    /// Allow work to be sent outside, as in "TURN: 3d at 150" or "WO-7/20: 2d for 900"
    #[arg(long, value_name = "TERMS")]
    subcontract: Vec<String>,
    /// Overtime is bought in multiples of this [default: 1h]
    #[arg(long, value_name = "LENGTH")]
    step: Option<String>,
}

#[derive(clap::Args, Serialize)]
pub struct RiskOptions {
    /// By how much a duration may be shorter or longer [default: 10%]
    #[arg(long, value_name = "PERCENT", value_parser = percent)]
    vary: Option<f64>,
    /// By how much it may be longer, if that differs
    #[arg(long, value_name = "PERCENT", value_parser = percent)]
    overrun: Option<f64>,
    /// The mean time between two breakdowns of a machine, such as 20d [default: there are none]
    #[arg(long, value_name = "LENGTH")]
    breakdowns: Option<String>,
    /// How long a breakdown most likely takes [default: 2h]
    #[arg(long, value_name = "LENGTH", requires = "breakdowns")]
    repair: Option<String>,
    /// How many times the plan is tried [default: 500]
    #[arg(long, value_name = "N")]
    draws: Option<u32>,
}

fn percent(text: &str) -> Result<f64, std::num::ParseFloatError> {
    text.trim_end_matches('%').trim().parse()
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
struct AnswerOutputFlags {
    /// Also write the answer: `.html` as a page, `.json` as data, `.txt` as text; may be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Write an option as the next shop and plan: OPTION.shop.toml, OPTION.plan.json [default: the
    /// recommended one]
    #[arg(long, value_name = "OPTION")]
    adopt: Option<Option<String>>,
    /// The folder for the files of --adopt [default: the current one]
    #[arg(long, value_name = "FOLDER", requires = "adopt")]
    dir: Option<PathBuf>,
    /// The answer as JSON on stdout, and the text on stderr
    #[arg(long)]
    json: bool,
    /// Accepted as in other commands; an answer is always text
    #[arg(long, hide = true)]
    plain: bool,
}

impl<T: clap::Args + Serialize> QuestionArgs<T> {
    pub fn execute(self, kind: QuestionKind) -> Result<ExitCode> {
        if self.outputs.adopt.is_some() && matches!(kind, QuestionKind::Risk) {
            return Err(Error::input("`risk` changes nothing, so there is nothing to --adopt"));
        }
        let mut began = Instant::now();
        let OpenedPlan { input, plan, account, files, .. } = self.plan.open_today(&mut began)?;
        let inputs = Vec::from_iter(files.iter().map(PathBuf::as_path));
        for path in &self.outputs.output {
            render(&Answer::default(), &[], path)?;
            named_output(path, &inputs)?;
        }
        let (request, bar) =
            (self.search.request(self.limits), Arc::new(WhatIfProgress::new(true)));
        let solver =
            ScenarioSolver::new(&request, &input.shop, began, stop_on_signals()?, bar.clone())?;
        let mut options = serde_json::json!(self.options);
        options.as_object_mut().into_iter().for_each(|all| all.retain(|_, it| *it != Value::Null));
        let answer = ask(kind, options, &self.down, input, plan, &solver);
        bar.clear();
        self.outputs.write(&answer?, &account, &inputs)
    }
}

impl AnswerOutputFlags {
    fn write(
        &self,
        answer: &Answer,
        account: &[[String; 2]],
        inputs: &[&Path],
    ) -> Result<ExitCode> {
        let is_coloured = !self.json && output::takes_colour(&io::stdout());
        let shown = if is_coloured { Line::coloured } else { Line::to_string };
        let json = self.json.then(|| json(answer));
        output::text_or_json(&answer.text(glossary::width(), shown), json.as_deref())?;
        for path in &self.output {
            named_output(path, inputs)?.write(render(answer, account, path)?)?;
            output::note(printable(&format!("Wrote {}.", path.display())));
        }
        if let Some(name) = &self.adopt {
            let name = name.as_deref().or(answer.options().next()).unwrap_or_default();
            let remark = adopt(name, answer.adopted(name)?, self.dir.as_deref(), inputs)?;
            remark.lines().for_each(|line| output::note(printable(line)));
        }
        Ok(ExitCode::SUCCESS)
    }
}

/// The contents of a file with this extension.
fn render(answer: &Answer, account: &[[String; 2]], path: &Path) -> Result<String> {
    match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("json") => Ok(json(answer)),
        Some("html" | "htm") => Ok(answer.html(account)),
        Some("txt") => Ok(answer.text(ResultExport::WIDTH, Line::to_string)),
        _ => Err(Error::input(format!("cannot tell what to write to `{}`", path.display())).help(
            "end the name in .html, .json or .txt; for a dispatch list, --adopt and `show` the plan",
        )),
    }
}

fn json(answer: &Answer) -> String {
    format!("{:#}\n", answer.json())
}
