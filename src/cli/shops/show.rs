//! `show`: print a schedule as a Gantt chart.

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use crate::cli::output;
use crate::cli::plan::{OpenedPlan, PlanFlags};
use crate::cli::reading::ShopFlags;
use crate::error::{Error, Result, SourceText};
use crate::formats::{
    OpenedShop, OutputFile, ParsedFront, VerifiedSchedule, match_plan, parse_front, parse_schedule,
    read_stored,
};
use crate::report::figures::counted;
use crate::report::{
    CapacityLoad, IndexedSchedule, Line, LoadPeriod, ResultExport, RunNotes, WhyLate, front_table,
    page,
};
use crate::run::{
    ResultCandidate, RunFolder, RunReader, RunSnapshot, RunStatus, named_output, notes,
};
use crate::shop::{Schedule, Shop};
use crate::text::{printable, shell_word};

#[derive(clap::Args)]
pub struct ShowArgs {
    /// A run's name or folder [default: the newest run]; or, with SCHEDULE, a shop
    #[arg(value_name = "RUN|SHOP")]
    subject: Option<PathBuf>,
    /// A result in JSON or a dispatch list, from this program or any other
    schedule: Option<PathBuf>,
    #[command(flatten)]
    reading: ShopFlags,
    /// Draw this point of a Pareto front, from 1
    #[arg(long, value_name = "N")]
    point: Option<usize>,
    /// Instead of the chart, say why this job is late, and what it gains without each cause
    #[arg(long, value_name = "JOB", conflicts_with = "output")]
    why: Option<String>,
    /// Instead of the chart, name the bottleneck and give each work centre's load against its
    /// capacity [default: by day up to a fortnight, else by week]
    #[arg(long, value_name = "PERIOD", conflicts_with_all = ["output", "why"])]
    #[expect(clippy::option_option, reason = "clap's form of a flag whose value may be left out")]
    load: Option<Option<LoadPeriod>>,
    /// The chart's width [default: the terminal's, else 120]
    #[arg(long, value_name = "COLUMNS", value_parser = clap::value_parser!(u16).range(20..=10_000))]
    width: Option<u16>,
    /// Write to a file instead: `.html` a report, `.svg` or `.txt` the chart, `.csv` or
    /// `.xlsx` a dispatch list, `.json` a run's result or the point; may be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Cut the lists of -o to the work that begins in the next N days
    #[arg(long, value_name = "N", requires = "output", value_parser = clap::value_parser!(u32).range(1..=36_500))]
    days: Option<u32>,
}

pub fn execute(args: ShowArgs) -> Result<ExitCode> {
    match (&args.subject, &args.schedule) {
        (Some(shop), Some(schedule)) => args.show_files(shop, schedule)?,
        (run, _) => args.show_run(run.as_deref())?,
    }
    Ok(ExitCode::SUCCESS)
}

impl ShowArgs {
    fn show_run(&self, run: Option<&Path>) -> Result<()> {
        let folder =
            RunFolder::find(run).map_err(|error| match run.is_some_and(Path::is_file) {
                true => {
                    error.help("to show a schedule from a file, give both: `show SHOP SCHEDULE`")
                }
                false => error,
            })?;
        let mut reader = RunReader::open(&folder)?;
        let RunSnapshot { manifest, shop, best, status, history, .. } = reader.snapshot()?;
        let Some(best) = best else { return Err(no_schedule(&folder, &shop, &status)) };
        for warning in manifest.damage.iter().chain(&status.warning) {
            output::note(printable(&format!("Warning: {warning}.")));
        }
        let run = Some(notes(&manifest, &status, &history));
        let outputs = self.outputs(&manifest.input_files(&folder), &manifest.account, run)?;
        let changes = reader.changes().filter(|_| self.point.is_none()).map(|it| it.section());
        let with_changes = |(file, export): (_, ResultExport)| {
            (file, export.with_changes(Vec::from_iter(changes.clone())))
        };
        let outputs = Vec::from_iter(outputs.into_iter().map(with_changes));
        let result = read_stored(&folder.best_file())?;
        let front = parse_front(&result, &shop)?;
        match self.point {
            Some(number) => self.show_point(&shop, &front, number, &outputs),
            None => self.show(&shop, &best, &front, &outputs, || Ok(result.text.to_string())),
        }
    }

    fn show_files(&self, shop_file: &Path, schedule_file: &Path) -> Result<()> {
        let (opened, result) = self.reading.open_with_schedule(shop_file, schedule_file)?;
        let OpenedShop { shop, account, files, .. } = opened;
        let inputs = [vec![shop_file.into(), schedule_file.into()], files].concat();
        let outputs = self.outputs(&inputs, &account, None)?;
        let front = parse_front(&result, &shop)?;
        if let Some(number) = self.point {
            return self.show_point(&shop, &front, number, &outputs);
        }
        let (shop, schedule) = match self.valid_schedule(&result, &shop) {
            Ok(valid) => (valid.shop.into(), valid.schedule),
            Err(invalid) => self.carried_over(shop_file, schedule_file)?.ok_or(invalid)?,
        };
        self.show(&shop, &schedule, &front, &outputs, || {
            Err(Error::input("only a run has a result to write as JSON")
                .help("end the name in .html for a report, .svg or .txt for the chart, or .csv or .xlsx for a dispatch list"))
        })
    }

    /// A plan that is invalid because the orders or its pins have changed, as it can be worked to.
    fn carried_over(&self, shop: &Path, plan: &Path) -> Result<Option<(Arc<Shop>, Schedule)>> {
        let flags = PlanFlags::of(shop, Some(plan), &self.reading);
        let Ok(OpenedPlan { input, plan: Some(plan), source: Some(source), .. }) =
            flags.open(&mut Instant::now())
        else {
            return Ok(None);
        };
        let earlier = match_plan(&source, &input.shop)?.earlier;
        let has_other_jobs = !earlier.gone.is_empty() || earlier.jobs.iter().any(Option::is_none);
        if !has_other_jobs && input.records.is_empty() && input.progress.is_none() {
            return Ok(None);
        }
        let pushed = input.edited(&plan, input.now())?.push_plan()?;
        output::note(
            "The plan is delayed where the shop or its pins have changed, and new work goes last. `swarmshop replan` improves on that.",
        );
        pushed
            .broken_pins
            .iter()
            .for_each(|pin| output::note(printable(&format!("{}.", pin.sentence()))));
        Ok(Some((pushed.shop, pushed.schedule)))
    }

    fn outputs(
        &self,
        inputs: &[PathBuf],
        account: &[[String; 2]],
        run: Option<RunNotes>,
    ) -> Result<Vec<(OutputFile, ResultExport)>> {
        let width = self.width.map_or(ResultExport::WIDTH, usize::from);
        let output = |path: &PathBuf| {
            let file = named_output(path, inputs)?;
            Ok((
                file,
                ResultExport::new(path, width)?
                    .with_account(account.into())
                    .of_run(run.clone())
                    .for_days(self.days),
            ))
        };
        self.output.iter().map(output).collect()
    }

    fn show_point(
        &self,
        shop: &Shop,
        front: &ParsedFront,
        number: usize,
        outputs: &[(OutputFile, ResultExport)],
    ) -> Result<()> {
        let point = number.checked_sub(1).and_then(|index| front.points.get(index));
        let point = point.ok_or_else(|| match front.points.len() {
            0 => Error::input("this result has no front to pick a point from")
                .help("`swarmshop run SHOP --pareto makespan,total_workload` keeps one"),
            count => Error::input(format!("the front has no point {number}"))
                .help(format!("its points are numbered from 1 to {count}")),
        })?;
        let source = SourceText::new(format!("point {number}"), point.json.as_str());
        let VerifiedSchedule { shop, schedule, .. } = self.valid_schedule(&source, shop)?;
        self.show(&shop, &schedule, front, outputs, || Ok(point.json.clone()))
    }

    /// Refuses a schedule that breaks a rule.
    fn valid_schedule(&self, source: &SourceText, shop: &Shop) -> Result<VerifiedSchedule> {
        let read = parse_schedule(source, shop)?;
        if let Some(first) = read.violations.first() {
            let error = Error::failure(format!("the schedule is invalid: {first}"));
            let (Some(shop), Some(schedule)) = (&self.subject, &self.schedule) else {
                return Err(error);
            };
            let [shop, schedule] =
                [shop, schedule].map(|file| shell_word(&file.to_string_lossy()).into_owned());
            let violations = counted(read.violations.len(), "violation");
            return Err(
                error.help(format!("`swarmshop verify {shop} {schedule}` lists its {violations}"))
            );
        }
        if let Some(first) = read.false_claims.first() {
            output::note(format!("The chart follows `start` and `end`, although {first}."));
        }
        Ok(read)
    }

    fn show(
        &self,
        shop: &Shop,
        schedule: &Schedule,
        front: &ParsedFront,
        outputs: &[(OutputFile, ResultExport)],
        result: impl Fn() -> Result<String>,
    ) -> Result<()> {
        if !outputs.is_empty() {
            // All are rendered first, so that a refusal leaves every file as it was.
            let contents = outputs.iter().map(|(_, export)| export.render(shop, schedule, &result));
            for (bytes, (file, _)) in contents.collect::<Result<Vec<_>>>()?.iter().zip(outputs) {
                file.write(bytes)?;
                output::note(printable(&format!("Wrote {}.", file.path().display())));
            }
            return Ok(());
        }
        let paint =
            if output::takes_colour(&io::stdout()) { Line::coloured } else { Line::to_string };
        let width = self
            .width
            .map(usize::from)
            .or_else(output::terminal_width)
            .unwrap_or(ResultExport::WIDTH);
        let lines = match (&self.why, self.load) {
            (Some(job), _) => explanation(shop, schedule, job, width)?,
            (_, Some(period)) => {
                CapacityLoad::new(shop, &IndexedSchedule::new(shop, schedule), period).lines(width)
            }
            _ if front.points.is_empty() => page(shop, schedule, width),
            _ => [page(shop, schedule, width), front_table(shop, front, self.point)].concat(),
        };
        output::print(lines.iter().map(paint).collect::<Vec<_>>().join("\n"))
    }
}

fn no_schedule(folder: &RunFolder, shop: &Shop, status: &RunStatus) -> Error {
    let (name, resume) = (folder.name(), folder.command("resume"));
    match ResultCandidate::saved(folder, shop) {
        Err(damage) => damage.help(format!("`{resume}` writes it again from the checkpoint")),
        Ok(_) => status.error().unwrap_or_else(|| {
            Error::failure(format!("the run `{name}` has no schedule ({})", status.state))
        }),
    }
}

/// Explains the job `name`, then the part that it waited for, and so on down the assembly.
fn explanation(shop: &Shop, schedule: &Schedule, name: &str, width: usize) -> Result<Vec<Line>> {
    let job = shop.job_ids().find(|&job| shop[job].name == name).ok_or_else(|| {
        let names = shop.jobs.iter().map(|job| job.name.as_str());
        Error::input(format!("the shop has no job `{name}`")).suggest(name, names)
    })?;
    let timeline = IndexedSchedule::new(shop, schedule);
    let why = |job| WhyLate::new(shop, &timeline, job);
    let whys = std::iter::successors(Some(why(job)), |last| last.account.part().map(why));
    Ok(Vec::from_iter(whys.map(|why| why.lines(width))).join(&Line::default()))
}
