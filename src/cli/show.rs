//! `show`: print a schedule as a Gantt chart.

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::output;
use super::reading::{ShopFlags, schedule_json};
use crate::error::{Error, Result, Source};
use crate::formats::{ListedFront, Verified, parse_front, parse_schedule, read_stored};
use crate::report::figures::counted;
use crate::report::{Export, Line, RunNotes, Timeline, Why, front_table, page};
use crate::run::{Folder, Reader, Snapshot, check_output, notes};
use crate::shop::{Schedule, Shop};
use crate::text::{printable, shell_word};

#[derive(clap::Args)]
pub struct Args {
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
    /// Explain this job instead: what each part of its time goes to, and so why it is late
    #[arg(long, value_name = "JOB", conflicts_with = "output")]
    why: Option<String>,
    /// The chart's width [default: the terminal's, else 120]
    #[arg(long, value_name = "COLUMNS", value_parser = clap::value_parser!(u16).range(20..=10_000))]
    width: Option<u16>,
    /// Write to a file instead: `.html` a report, `.svg` or `.txt` the chart, `.csv` or
    /// `.xlsx` a dispatch list, `.json` a run's result or the point; may be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
}

pub fn execute(args: Args) -> Result<ExitCode> {
    match (&args.subject, &args.schedule) {
        (Some(shop), Some(schedule)) => args.show_files(shop, schedule)?,
        (run, _) => args.show_run(run.as_deref())?,
    }
    Ok(ExitCode::SUCCESS)
}

impl Args {
    fn show_run(&self, run: Option<&Path>) -> Result<()> {
        let folder = Folder::find(run).map_err(|error| match run.is_some_and(Path::is_file) {
            true => error.help("to show a schedule from a file, give both: `show SHOP SCHEDULE`"),
            false => error,
        })?;
        let Snapshot { manifest, shop, best, status, history, .. } =
            Reader::open(&folder)?.snapshot()?;
        let Some(best) = best else {
            let cause = format!("the run `{}` has no schedule ({})", folder.name(), status.state);
            return Err(status.error().unwrap_or_else(|| Error::failure(cause)));
        };
        self.check_output(&manifest.read_from)?;
        let result = read_stored(&folder.best_file())?;
        let front = parse_front(&result, &shop)?;
        let run = Some(notes(&manifest, &status, &history));
        match self.point {
            Some(number) => self.show_point(&shop, &front, number, run),
            None => self.show(&shop, &best, &front, run, || Ok(result.text.to_string())),
        }
    }

    fn show_files(&self, shop_file: &Path, schedule_file: &Path) -> Result<()> {
        self.check_output(&[shop_file.into(), schedule_file.into()])?;
        let shop = self.reading.open_quietly(shop_file)?;
        let result = schedule_json(schedule_file, &shop)?;
        let front = parse_front(&result, &shop)?;
        if let Some(number) = self.point {
            return self.show_point(&shop, &front, number, None);
        }
        let Verified { shop, schedule, .. } = self.drawable(&result, &shop)?;
        self.show(&shop, &schedule, &front, None, || {
            Err(Error::input("only a run has a result to write as JSON")
                .help("end the name in .html for a report, .svg or .txt for the chart, or .csv or .xlsx for a dispatch list"))
        })
    }

    fn check_output(&self, inputs: &[PathBuf]) -> Result<()> {
        let inputs = || inputs.iter().map(PathBuf::as_path);
        self.output.iter().try_for_each(|path| check_output(path, inputs()))
    }

    fn show_point(
        &self,
        shop: &Shop,
        front: &ListedFront,
        number: usize,
        run: Option<RunNotes>,
    ) -> Result<()> {
        let point = number.checked_sub(1).and_then(|index| front.points.get(index));
        let point = point.ok_or_else(|| match front.points.len() {
            0 => Error::input("this result has no front to pick a point from")
                .help("`swarmshop run SHOP --pareto makespan,total_workload` keeps one"),
            count => Error::input(format!("the front has no point {number}"))
                .help(format!("its points are numbered from 1 to {count}")),
        })?;
        let source = Source::new(format!("point {number}"), point.json.as_str());
        let Verified { shop, schedule, .. } = self.drawable(&source, shop)?;
        self.show(&shop, &schedule, front, run, || Ok(point.json.clone()))
    }

    /// Refuses a schedule that breaks a rule.
    fn drawable(&self, source: &Source, shop: &Shop) -> Result<Verified> {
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
            output::note(format!("Drawn from `start` and `end`, although {first}."));
        }
        Ok(read)
    }

    fn show(
        &self,
        shop: &Shop,
        schedule: &Schedule,
        front: &ListedFront,
        run: Option<RunNotes>,
        result: impl Fn() -> Result<String>,
    ) -> Result<()> {
        let width = self.width.map(usize::from);
        if !self.output.is_empty() {
            return self.output.iter().try_for_each(|path| {
                let export = Export::new(path, width.unwrap_or(Export::WIDTH))?;
                let bytes = export.of_run(run.clone()).render(shop, schedule, &result)?;
                crate::run::named_output(path, &[""; 0])?.write(bytes)?;
                output::note(printable(&format!("Wrote {}.", path.display())));
                Ok(())
            });
        }
        let paint =
            if output::takes_colour(&io::stdout()) { Line::coloured } else { Line::to_string };
        let width = width.or_else(output::terminal_width).unwrap_or(Export::WIDTH);
        let lines = match &self.why {
            Some(job) => explanation(shop, schedule, job, width)?,
            None if front.points.is_empty() => page(shop, schedule, width),
            None => [page(shop, schedule, width), front_table(shop, front, self.point)].concat(),
        };
        output::print(lines.iter().map(paint).collect::<Vec<_>>().join("\n"))
    }
}

/// The account of the job `name`, and then of each part that the one before waited for.
fn explanation(shop: &Shop, schedule: &Schedule, name: &str, width: usize) -> Result<Vec<Line>> {
    let job = shop.job_ids().find(|&job| shop[job].name == name).ok_or_else(|| {
        let names = shop.jobs.iter().map(|job| job.name.as_str());
        Error::input(format!("the shop has no job `{name}`")).suggest(name, names)
    })?;
    let timeline = Timeline::new(shop, schedule);
    let why = |job| Why::new(shop, &timeline, job);
    let whys = std::iter::successors(Some(why(job)), |last| last.account.part().map(why));
    Ok(Vec::from_iter(whys.map(|why| why.lines(width))).join(&Line::default()))
}
