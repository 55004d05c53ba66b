//! `replan`: bring yesterday's plan up to date with today's shop.

use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::plan::{OpenedPlan, PlanFlags};
use super::runs::launch::{LIMITS, LaunchFlags, LimitFlags, LocationFlags};
use super::search::SearchFlags;
use crate::error::Result;
use crate::formats::{EarlierPlan, match_plan, read_source, shop_checksum};
use crate::pipeline::{RunRequest, RunSpec, TimeLimit, calm_objective};
use crate::report::ReplanBaseline;
use crate::run::{Run, RunInputs, RunOptions, WarmStart};
use crate::shop::{Metric, Schedule, Shop};
use crate::whatif::PushedPlan;

/// The default search takes this long for each operation, within these bounds.
const TIME_PER_OPERATION: Duration = Duration::from_millis(40);
const TIME_BOUNDS: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(6)];

#[derive(clap::Args)]
#[command(mut_arg("plan", |plan| plan.required(true)))]
pub struct ReplanArgs {
    #[command(flatten)]
    subject: PlanFlags,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten, next_help_heading = LIMITS)]
    limits: LimitFlags,
    #[command(flatten)]
    location: LocationFlags,
    #[command(flatten)]
    launch: LaunchFlags,
}

pub fn execute(args: ReplanArgs) -> Result<ExitCode> {
    let mut began = Instant::now();
    let (options, inputs) =
        (args.launch.options(RunOptions::default())?, args.checked_inputs(&mut began)?);
    let run = Run::create(&args.location.location(), inputs, options, &args.launch.output, began)?;
    args.launch.start(run)
}

impl ReplanArgs {
    /// The search starts from the plan, delayed just enough to be valid in today's shop.
    fn checked_inputs(&self, began: &mut Instant) -> Result<RunInputs> {
        let OpenedPlan { input, plan, source, account, files } = self.subject.open_today(began)?;
        let (plan, source) = plan.zip(source).expect("--plan is required");
        let edited = input.edited(&plan, input.now())?;
        let (PushedPlan { mut shop, schedule, broken_pins, .. }, conflict) =
            edited.attempt_push()?;
        let mut earlier = match_plan(&source, &shop)?.earlier;
        earlier.name = self.subject.plan.clone().unwrap_or_default().display().to_string();
        earlier.set_as_plan_of(Arc::make_mut(&mut shop));

        let is_kept = conflict.is_none() && is_unchanged(&shop, &schedule, &earlier);
        let mut inputs = RunInputs::new(
            Arc::clone(&shop),
            self.recipe(&shop, is_kept.then_some(&schedule), *began)?,
        );
        let has_begun = input.shop.clock.in_units(plan.placements[0].start) < input.now();
        inputs.replan = Some(ReplanBaseline {
            earlier,
            delayed: conflict.is_none().then(|| schedule.completions(&shop)),
            broken_pins: broken_pins.iter().map(|pin| pin.sentence()).collect(),
            is_assumed: has_begun && input.progress.is_none(),
        });
        inputs.start_from = Some(WarmStart::of(&shop, schedule));
        (inputs.read_from, inputs.account) = (files, account);
        self.launch.check_outputs(Some(&self.location.location()), &inputs.files())?;
        Ok(inputs)
    }

    /// Unless the user has an objective of their own, the run ends at once with an `unchanged` plan.
    fn recipe(
        &self,
        shop: &Arc<Shop>,
        unchanged: Option<&Schedule>,
        began: Instant,
    ) -> Result<RunSpec> {
        let mut request = self.search.request(self.limits);
        let has_own_limits = request.overrides.iter().any(|it| it.starts_with("stop"));
        if request.limits.is_empty() && request.config == "default" && !has_own_limits {
            let [least, most] = TIME_BOUNDS;
            let time = (TIME_PER_OPERATION * shop.operations.len() as u32).clamp(least, most);
            request.limits.time = Some(TimeLimit::After(began.elapsed() + time));
        }
        let spec = RunSpec::resolve(&request, shop, &read_source)?;
        if !spec.pareto().is_empty() {
            return Ok(spec);
        }
        let is_default = request.objective.is_none() && spec.has_default_objective(shop);
        let objective = Some(calm_objective(spec.objective(), is_default));
        let mut request = RunRequest { objective, ..spec.request() };
        if let Some(plan) = unchanged.filter(|_| is_default) {
            request.limits.target = Some(spec.yardstick(shop)?.score(shop, plan)?.value());
        }
        spec.branch(&request, shop, &read_source)
    }
}

/// Whether the earlier plan has all the work and can be kept, and nothing new could improve on it.
fn is_unchanged(shop: &Shop, pushed: &Schedule, earlier: &EarlierPlan) -> bool {
    let metrics = pushed.metrics(shop);
    let is_on_time = shop.has_due_dates() && metrics[Metric::LateJobs] == 0.0;
    let is_same_shop =
        earlier.shop_checksum.is_some() && earlier.shop_checksum == shop_checksum(shop);
    let has_all_work = earlier.starts.iter().all(Option::is_some);
    has_all_work && metrics[Metric::Moved] == 0.0 && (is_on_time || is_same_shop)
}
