//! What a run is after: its objective, or a Pareto front.

use super::Request;
use super::formula::Formula;
use super::settings::Table;
use crate::error::{Result, Source};
use crate::script::{ChangeRate, Place};
use crate::search::{Objective, Problem};
use crate::shop::Metric;

pub struct Aims {
    /// What judges the run's best. In a Pareto run, the front's metrics in their order.
    pub goal: Formula,
    pub front: Vec<Metric>,
    /// The objective that a Pareto run was given, which its phases search under.
    pub guide: Option<Formula>,
}

impl Aims {
    /// The request's, else the config's, else the objective that suits the shop.
    pub fn read(request: &Request, config: &Table, problem: &Problem) -> Result<Self> {
        let flag = |name: &str, text: &str| Place::whole(&Source::new(name, text));
        let formula =
            |text: &str, place: &Place| Formula::parse(text, place, ChangeRate::Run, problem);
        let objective = config.read("objective", |given| formula(given.text()?, &given.place))?;
        let objective = match &request.objective {
            Some(text) => Some(formula(text, &flag("--objective", text))?),
            None => objective,
        };
        let front = config.read("pareto", |given| metrics(given.text()?, &given.place, problem))?;
        let front = match &request.pareto {
            Some(text) => Some(metrics(text, &flag("--pareto", text), problem)?),
            // Whoever names an objective wants one best schedule.
            None => front.filter(|_| request.objective.is_none()),
        };
        let own = |text: &str| formula(text, &flag("--objective", text));
        Ok(match front {
            Some(front) => {
                let names = Vec::from_iter(front.iter().map(|metric| metric.name()));
                Self { goal: own(&names.join(", "))?, front, guide: objective }
            }
            None => {
                let goal =
                    objective.map_or_else(|| own(Formula::default_text(&problem.shop)), Ok)?;
                Self { goal, front: Vec::new(), guide: None }
            }
        })
    }
}

fn metrics(text: &str, place: &Place, problem: &Problem) -> Result<Vec<Metric>> {
    let (mut start, mut metrics) = (0, Vec::new());
    for part in text.split(',') {
        let (name, at) = (part.trim(), start + part.len() - part.trim_start().len());
        let place = place.narrow(text, at..at + name.len());
        start += part.len() + 1;
        if problem.custom_names().iter().any(|custom| custom == name) {
            let error = place.error("a front is made of built-in metrics only");
            return Err(error.help(format!("weigh `{name}` in the `objective` instead")));
        }
        let unknown = || {
            place
                .error(format!("unknown metric `{name}`"))
                .suggest(name, Metric::ALL.map(Metric::name))
        };
        let metric = Metric::named(name).ok_or_else(unknown)?;
        if metrics.contains(&metric) {
            return Err(place.error(format!("`{name}` is listed twice")));
        }
        metrics.push(metric);
    }
    if !(2..=Objective::MAX_LEVELS).contains(&metrics.len()) {
        let error = place.error(format!("a front has 2 to {} metrics", Objective::MAX_LEVELS));
        return Err(error.help("as in `makespan,total_workload`; for one, use `objective`"));
    }
    Ok(metrics)
}
