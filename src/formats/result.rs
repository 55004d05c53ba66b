//! The result of a run as JSON, with a line for each job and each operation.

use std::fmt::{self, Display, Formatter};

use super::{VERSION, quoted, shop_checksum};
use crate::shop::{Allocation, Metric, OperationId, Placement, ResourceId, Schedule, Shop, Ticks};
use crate::timing::SetupTimes;

/// What a result says about the run that found its schedule.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RunFacts {
    pub config: String,
    pub seed: u64,
    pub objective: f64,
    /// The values of the objective's later expressions.
    pub tie_breakers: Vec<f64>,
    pub lower_bound: Option<f64>,
    pub iterations: u64,
    pub evaluations: u64,
    pub seconds: f64,
    /// The evaluation that first reached the objective's value.
    pub evaluations_to_best: Option<u64>,
    /// What the scripts have recorded.
    pub figures: Vec<(String, f64)>,
    /// The metrics of a Pareto run; none in any other.
    pub pareto: Vec<Metric>,
    /// Its front, best by the first metric first.
    pub front: Vec<Schedule>,
}

pub fn result_json(shop: &Shop, schedule: &Schedule, facts: &RunFacts) -> String {
    let jobs = shop.jobs.iter().map(|job| quoted(&job.name)).collect();
    let machines = shop.machines.iter().map(|machine| quoted(&machine.name)).collect();
    let resources = shop.resources.iter().map(|resource| quoted(&resource.name)).collect();
    ResultJson { shop, schedule, facts, jobs, machines, resources }.to_string()
}

struct ResultJson<'a> {
    shop: &'a Shop,
    schedule: &'a Schedule,
    facts: &'a RunFacts,
    /// Names, quoted once rather than on every line.
    jobs: Vec<String>,
    machines: Vec<String>,
    resources: Vec<String>,
}

impl Display for ResultJson<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { shop, schedule, facts, .. } = *self;
        writeln!(f, "{{\n  \"format\": {VERSION},")?;
        for (key, value) in [
            ("shop", quoted(&shop.name)),
            ("config", quoted(&facts.config)),
            ("seed", facts.seed.to_string()),
            ("objective", number(facts.objective)),
            ("lower_bound", number(facts.lower_bound.unwrap_or(f64::NAN))),
            ("iterations", facts.iterations.to_string()),
            ("evaluations", facts.evaluations.to_string()),
            ("seconds", number((facts.seconds * 1e3).round() / 1e3)),
        ] {
            writeln!(f, "  \"{key}\": {value},")?;
        }
        if let Some(evaluations) = facts.evaluations_to_best {
            writeln!(f, "  \"evaluations_to_best\": {evaluations},")?;
        }
        if !facts.figures.is_empty() {
            let field =
                |(name, value): &(String, f64)| format!("{}: {}", quoted(name), number(*value));
            let fields = Vec::from_iter(facts.figures.iter().map(field));
            writeln!(f, "  \"figures\": {{{}}},", fields.join(", "))?;
        }
        if let Some(checksum) = shop_checksum(shop) {
            writeln!(f, "  \"shop_checksum\": {},", quoted(&checksum))?;
        }
        if shop.now > 0 {
            writeln!(f, "  \"now\": {},", shop.clock.in_units(shop.now))?;
            shop.clock
                .date_text(shop.now)
                .map_or(Ok(()), |at| writeln!(f, "  \"now_at\": \"{at}\","))?;
        }
        if !facts.tie_breakers.is_empty() {
            let values = Vec::from_iter(facts.tie_breakers.iter().copied().map(number));
            writeln!(f, "  \"tie_breakers\": [{}],", values.join(", "))?;
        }
        self.schedule(f, "  ", schedule)?;
        if !facts.pareto.is_empty() {
            let names = Vec::from_iter(facts.pareto.iter().map(|metric| quoted(metric.name())));
            writeln!(f, ",\n  \"pareto\": [{}],", names.join(", "))?;
            list(f, "  ", "front", facts.front.iter(), |f, point| {
                f.write_str("\n")?;
                self.schedule(f, "      ", point)?;
                f.write_str("\n    ")
            })?;
        }
        f.write_str("\n}\n")
    }
}

impl ResultJson<'_> {
    fn schedule(&self, f: &mut Formatter, indent: &str, schedule: &Schedule) -> fmt::Result {
        let shop = self.shop;
        let metrics: Vec<String> = (schedule.metrics(shop).relevant(shop))
            .map(|(metric, value)| format!("\"{}\": {}", metric.name(), number(value)))
            .collect();
        writeln!(f, "{indent}\"metrics\": {{{}}},", metrics.join(", "))?;

        let completions = schedule.completions(shop).into_iter().enumerate();
        list(f, indent, "jobs", completions, |f, (job, completion)| self.job(f, job, completion))?;
        f.write_str(",\n")?;
        let (placements, ends) = (schedule.setups(shop), schedule.ends(shop));
        list(f, indent, "operations", placements, |f, (placement, setup)| {
            self.operation(f, placement, schedule.allocation(placement.operation), setup)?;
            self.for_replan(f, placement.operation, &ends)
        })
    }

    fn job(&self, f: &mut Formatter, index: usize, completion: Ticks) -> fmt::Result {
        write!(f, "\"job\": {}", self.jobs[index])?;
        self.time(f, "completion", completion)?;
        match self.shop.jobs[index].due {
            Some(due) => self.time(f, "lateness", completion - due)?,
            None => f.write_str(", \"lateness\": null")?,
        }
        self.date(f, "completion_at", completion)
    }

    fn operation(
        &self,
        f: &mut Formatter,
        placement: Placement,
        allocation: &Allocation,
        setup: SetupTimes,
    ) -> fmt::Result {
        let Placement { operation, machine, start, end } = placement;
        let (job, place) =
            (&self.jobs[self.shop[operation].job.index()], self.shop.place(operation));
        let name = &self.machines[machine.index()];
        write!(f, "\"job\": {job}, \"operation\": {place}, \"number\": ")?;
        match self.shop[operation].number.as_deref() {
            None => write!(f, "{place}")?,
            Some(text) if text.parse::<u32>().is_ok_and(|it| it.to_string() == text) => {
                f.write_str(text)?
            }
            Some(text) => f.write_str(&quoted(text))?,
        }
        write!(f, ", \"machine\": {name}")?;
        self.time(f, "start", start)?;
        self.time(f, "end", end)?;
        self.resources(f, "resources", &allocation.resources)?;
        if let Some(start) = allocation.setup_start.or((setup.length > 0).then_some(setup.start)) {
            self.time(f, "setup_start", start)?;
        }
        self.resources(f, "setup_resources", &allocation.setup_resources)?;
        self.date(f, "start_at", start)?;
        self.date(f, "end_at", end)
    }

    fn for_replan(&self, f: &mut Formatter, id: OperationId, ends: &[Ticks]) -> fmt::Result {
        if let Some(pin) = self.shop.planners_pin(id) {
            write!(f, ", \"pinned\": \"{pin}\"")?;
        }
        if self.shop[id].pin.end.is_some() {
            f.write_str(", \"finished\": true")?;
        }
        self.shop.not_before(id, ends).map_or(Ok(()), |time| self.time(f, "not_before", time))
    }

    fn resources(&self, f: &mut Formatter, key: &str, resources: &[ResourceId]) -> fmt::Result {
        if resources.is_empty() {
            return Ok(());
        }
        let names = Vec::from_iter(resources.iter().map(|id| &*self.resources[id.index()]));
        write!(f, ", \"{key}\": [{}]", names.join(", "))
    }

    fn time(&self, f: &mut Formatter, key: &str, ticks: Ticks) -> fmt::Result {
        match self.shop.clock.ticks_per_unit {
            1 => write!(f, ", \"{key}\": {ticks}"),
            _ => write!(f, ", \"{key}\": {}", self.shop.clock.in_units(ticks)),
        }
    }

    fn date(&self, f: &mut Formatter, key: &str, ticks: Ticks) -> fmt::Result {
        let date = self.shop.clock.date_text(ticks);
        date.map_or(Ok(()), |date| write!(f, ", \"{key}\": \"{date}\""))
    }
}

fn list<T>(
    f: &mut Formatter,
    indent: &str,
    key: &str,
    items: impl Iterator<Item = T>,
    fields: impl Fn(&mut Formatter, T) -> fmt::Result,
) -> fmt::Result {
    write!(f, "{indent}\"{key}\": [")?;
    for (index, item) in items.enumerate() {
        write!(f, "{}\n{indent}  {{", if index == 0 { "" } else { "," })?;
        fields(f, item)?;
        f.write_str("}")?;
    }
    write!(f, "\n{indent}]")
}

/// Whole numbers come without a point, and JSON has no infinity.
fn number(value: f64) -> String {
    match value.abs() {
        size if size < crate::shop::MAX_TICKS as f64 => value.to_string(),
        // All its digits would claim an exactness that a float has lost by here.
        size if size.is_finite() => format!("{value:e}"),
        _ => "null".into(),
    }
}
