//! `edit`: change a plan by hand, on the dashboard.

use std::process::ExitCode;
use std::time::Instant;

use super::output;
use super::plan::{OpenedPlan, PlanFlags};
use super::runs::launch::LimitFlags;
use super::search::SearchFlags;
use super::terminal::dashboard::{DashboardFlags, has_terminal};
use crate::error::{Error, Result};
use crate::formats::read_source;
use crate::pipeline::{RunRequest, RunSpec};
use crate::run::{RunFolder, RunReader};
use crate::tui;
use crate::whatif::PlanEditor;

#[derive(clap::Args)]
#[command(mut_arg("shop", |it| it.value_name("RUN|SHOP").help("A run's name or folder; or, with --plan, a shop")))]
pub struct EditArgs {
    #[command(flatten)]
    plan: PlanFlags,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten, next_help_heading = "Limits of each replanning [default: 5 s]")]
    limits: LimitFlags,
    #[command(flatten)]
    dashboard: DashboardFlags,
}

pub fn execute(args: EditArgs) -> Result<ExitCode> {
    if !has_terminal() {
        return Err(Error::input("`edit` needs a terminal").help(
            "without one, change starts and machines in the dispatch list, and `replan` it",
        ));
    }
    let request = args.search.request(args.limits);
    let (editor, account) = match args.plan.plan {
        Some(_) => open_plan(&args.plan, request.clone())?,
        None => open_run(&args.plan, request.clone())?,
    };
    // A mistake in the flags shows now, and not at the first replanning.
    RunSpec::resolve(&request, editor.shop(), &read_source)?;
    tui::edit(editor, account, args.dashboard.settings(), output::note)?;
    Ok(ExitCode::SUCCESS)
}

fn open_plan(flags: &PlanFlags, request: RunRequest) -> Result<(PlanEditor, Vec<[String; 2]>)> {
    let OpenedPlan { input, plan, account, files, .. } = flags.open_today(&mut Instant::now())?;
    let pushed = input.edited(&plan.unwrap_or_default(), input.now())?.push_plan();
    let remedy = "`swarmshop replan` makes a valid plan from it, whose run can be edited";
    let pushed = pushed.map_err(|error| error.help(remedy))?;
    Ok((
        PlanEditor::new(pushed.shop, pushed.schedule, request, files)
            .having_broken(pushed.broken_pins),
        account,
    ))
}

fn open_run(flags: &PlanFlags, request: RunRequest) -> Result<(PlanEditor, Vec<[String; 2]>)> {
    let remedy = "to edit a plan of a shop, give both: `edit SHOP --plan PLAN`";
    if flags.progress.is_some() || flags.now.is_some() {
        return Err(Error::input("--progress and --now need a shop and a plan").help(remedy));
    }
    let folder = RunFolder::find(Some(&flags.shop));
    let folder =
        folder.map_err(|error| if flags.shop.exists() { error.help(remedy) } else { error })?;
    let run = RunReader::open(&folder)?.snapshot()?;
    let best = run.best.as_deref();
    let best =
        best.ok_or_else(|| Error::failure(format!("the run `{}` has no schedule", folder.name())))?;
    Ok((PlanEditor::of_run(&folder, &run, best, request), run.manifest.account.clone()))
}
