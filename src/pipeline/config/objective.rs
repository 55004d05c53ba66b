//! What a run minimises: expressions over metrics, or the metrics of a Pareto front.

use super::spec::RunRequest;
use crate::error::{Result, SourceText};
use crate::formats::{Settings, SourcePlace};
use crate::script::{
    AllowedNames, Expression, ExpressionKind, RunVariables, VariableUpdateRate, names_in,
};
use crate::search::{Objective, Problem};
use crate::shop::{Metric, Shop};
use crate::text::split_at_outer_commas;

/// An objective as it is written: expressions separated by commas.
pub struct ObjectiveFormula {
    pub text: String,
    levels: Vec<Expression>,
}

impl ObjectiveFormula {
    pub fn default_text(shop: &Shop) -> &'static str {
        match (shop.has_due_dates(), shop.margin) {
            (false, _) => "makespan",
            (true, 0) if shop.clock.start.is_some() => "weighted_tardiness, tightness, makespan",
            (true, 0) => "weighted_tardiness, makespan",
            (true, _) => "weighted_tardiness, risk, makespan",
        }
    }

    pub fn parse(
        text: &str,
        place: &SourcePlace,
        rate: VariableUpdateRate,
        problem: &Problem,
    ) -> Result<Self> {
        let (mut start, mut levels) = (0, Vec::new());
        for part in split_at_outer_commas(text) {
            let place = place.narrow(text, start..start + part.len());
            start += part.len() + 1;
            if levels.len() == Objective::MAX_LEVELS {
                let most = Objective::MAX_LEVELS;
                return Err(
                    place.error(format!("an objective may have {most} expressions at most"))
                );
            }
            let vocabulary =
                AllowedNames { rate, metrics: Some(problem.custom_names()), inputs: &[] };
            let level = Expression::parse(part.trim(), &place, vocabulary)?
                .of_kind(ExpressionKind::Number)?;
            if !level.uses_metrics() {
                let error = level
                    .place()
                    .error("this expression uses no metric, so it cannot tell schedules apart");
                return Err(error.suggest("", Metric::ALL.map(Metric::name)));
            }
            levels.push(level);
        }
        Ok(Self { text: text.trim().into(), levels })
    }

    /// Whether it can change from one step to the next.
    pub fn moves(&self) -> bool {
        self.levels.iter().any(Expression::moves)
    }

    /// The weight of each metric in the first expression, if that is a weighted sum that moves.
    pub fn moving_weights(&self, variables: &RunVariables) -> Vec<(String, f64)> {
        self.levels[0].moving_weights(variables)
    }

    pub fn objective(&self, variables: &RunVariables) -> Result<Objective> {
        let levels = self.levels.iter().map(|level| level.level(variables));
        levels.collect::<Result<_>>().map(Objective::new)
    }
}

/// The objective of a replan: of equally good plans, it prefers the one that disturbs the floor
/// least. That comes after all that the user has asked for, and before any default tie-breaker.
pub fn calm_objective(objective: &str, is_default: bool) -> String {
    let mut levels = Vec::from_iter(split_at_outer_commas(objective).map(str::trim));
    let counts_moves = names_in(objective).filter_map(Metric::named).any(Metric::needs_plan);
    if !counts_moves && levels.len() < Objective::MAX_LEVELS {
        levels.insert(if is_default { 1 } else { levels.len() }, Metric::Disruption.name());
    }
    levels.join(", ")
}

pub struct RunObjectives {
    /// What judges the run's best. In a Pareto run, the front's metrics in their order.
    pub goal: ObjectiveFormula,
    pub front: Vec<Metric>,
    /// The objective that a Pareto run was given, which its phases search under.
    pub guide: Option<ObjectiveFormula>,
}

impl RunObjectives {
    /// The request's, else the config's, else the objective that suits the shop.
    pub fn read(request: &RunRequest, config: &Settings, problem: &Problem) -> Result<Self> {
        let flag = |name: &str, text: &str| SourcePlace::whole(&SourceText::new(name, text));
        let formula = |text: &str, place: &SourcePlace| {
            ObjectiveFormula::parse(text, place, VariableUpdateRate::Run, problem)
        };
        let objective = config.read("objective", |given| formula(given.text()?, &given.place))?;
        let objective = match &request.objective {
            Some(text) => Some(formula(text, &flag("--objective", text))?),
            None => objective,
        };
        let front = config.read("pareto", |given| metrics(given.text()?, &given.place, problem))?;
        let front = match &request.pareto {
            Some(text) => Some(metrics(text, &flag("--pareto", text), problem)?),
            // `--objective` asks for one best schedule, so it turns off the config's front.
            None => front.filter(|_| request.objective.is_none()),
        };
        let own = |text: &str| formula(text, &flag("--objective", text));
        Ok(match front {
            Some(front) => {
                let names = Vec::from_iter(front.iter().map(|metric| metric.name()));
                Self { goal: own(&names.join(", "))?, front, guide: objective }
            }
            None => {
                let goal = objective
                    .map_or_else(|| own(ObjectiveFormula::default_text(&problem.shop)), Ok)?;
                Self { goal, front: Vec::new(), guide: None }
            }
        })
    }
}

fn metrics(text: &str, place: &SourcePlace, problem: &Problem) -> Result<Vec<Metric>> {
    let (mut start, mut metrics) = (0, Vec::new());
    for part in text.split(',') {
        let (name, at) = (part.trim(), start + part.len() - part.trim_start().len());
        let place = place.narrow(text, at..at + name.len());
        start += part.len() + 1;
        if problem.custom_names().iter().any(|custom| custom == name) {
            let error = place.error("a Pareto front can use only built-in metrics");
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
        let error =
            place.error(format!("a Pareto front needs 2 to {} metrics", Objective::MAX_LEVELS));
        return Err(error.help("as in `makespan,total_workload`; for one, use `objective`"));
    }
    Ok(metrics)
}
