//! The results of a what-if: as a comparison, as JSON, and as the next shop and plan.

use std::sync::Arc;

use serde_json::json;

use super::exchange::{CONTROL_INDEX, ScenarioSearch, is_compared_fairly};
use super::questions::{Answer, adopted_texts, compare_remedies};
use super::scenarios::{CONTROL, ScenarioSet};
use super::solver::ScenarioSolver;
use crate::error::{Error, Result};
use crate::formats::{RunFacts, result_json, shop_json};
use crate::report::figures::{counted, listed};
use crate::report::{ReportElement, ScenarioOutcome, ScenarioResult, ScoredPlan, WhatIfComparison};
use crate::search::Score;
use crate::shop::{JobId, Metric, Schedule, Shop, verify};
use crate::text::split_at_outer_commas;

const FORMAT: u32 = 1;
/// How many scenarios a warning names.
const NAMES_LISTED: usize = 5;

pub struct WhatIfResults {
    pub comparison: WhatIfComparison,
    is_stopped: bool,
    /// The names of the scenarios that a stop or the deadline has left unsolved.
    left_out: Vec<String>,
    printed: Vec<String>,
    baseline: RunFacts,
    control: RunFacts,
    scenarios: Vec<ScenarioFacts>,
    answers: Vec<Answer>,
}

/// What the JSON says of a scenario, beyond what the comparison holds.
#[derive(Default)]
struct ScenarioFacts {
    pushed: RunFacts,
    replanned: RunFacts,
    /// Whether time ran out before it was searched and had exchanged orders with the control.
    is_unfinished: bool,
}

impl WhatIfResults {
    /// The control must be solved. Unsolved scenarios are left out.
    pub(super) fn new(
        set: &mut ScenarioSet,
        solver: &ScenarioSolver,
        baseline_facts: RunFacts,
        printed: Vec<String>,
    ) -> Result<Self> {
        let (spec, is_stopped) = (set.spec(solver, None)?, solver.is_stopped());
        let mut premises = set.control()?.0.borrow().edited.edits();
        let (shop, objective) = (&set.input.shop, spec.yardstick(&set.input.shop)?);
        let scored = |shop: &Arc<Shop>, schedule: &Schedule, score: Score, spent: RunFacts| {
            let facts = RunFacts {
                config: spec.config().into(),
                seed: spec.seed(),
                objective: score.value(),
                tie_breakers: score.values[1..objective.level_count()].into(),
                ..spent
            };
            let (shop, schedule) = (Arc::clone(shop), schedule.clone());
            (ScoredPlan { shop, schedule, objective: score.value(), scatter: 0.0 }, facts)
        };
        let outcome = |index: usize| {
            let ScenarioSearch { pushed, pushed_score, best, score, facts, scatter, .. } =
                &set.searches[index];
            let (pushed_plan, pushed_facts) =
                scored(&pushed.shop, &pushed.schedule, *pushed_score, RunFacts::default());
            let (mut replanned, replanned_facts) =
                scored(&pushed.shop, best, *score, facts.clone().unwrap_or_default());
            let scatter = scatter.or(set.searches[CONTROL_INDEX].scatter).unwrap_or(0.0);
            let gap = score.value() - replanned_facts.lower_bound.unwrap_or(0.0);
            replanned.scatter = scatter * gap.abs();
            let is_unsearched = facts.is_none() && (is_stopped || solver.budget.is_timed());
            let is_unfinished = is_unsearched || !is_compared_fairly(&set.searches, index);
            (
                ScenarioOutcome {
                    pushed: pushed_plan,
                    replanned,
                    broken_pins: pushed.broken_pins.clone(),
                },
                ScenarioFacts { pushed: pushed_facts, replanned: replanned_facts, is_unfinished },
            )
        };

        let (mut scenarios, mut facts) = (Vec::new(), Vec::new());
        for state in set.named.iter().map(|scenario| scenario.0.borrow()) {
            let (outcome, its_facts) = match state.solved.clone().map(|index| index.map(outcome)) {
                Some(Ok((outcome, facts))) => (Ok(outcome), facts),
                Some(Err(cause)) => (Err(cause.to_string()), ScenarioFacts::default()),
                None => continue,
            };
            let name = state.name.clone().unwrap_or_default();
            scenarios.push(ScenarioResult { name, edits: state.edited.edits(), outcome });
            facts.push(its_facts);
        }
        let (control_outcome, control_facts) = outcome(CONTROL_INDEX);
        premises.extend(control_outcome.broken_pins.iter().map(|pin| pin.sentence()));
        // A plan of another day's shop is shown as it can still be worked to.
        let ScenarioSearch { pushed, pushed_score, .. } = &set.searches[CONTROL_INDEX];
        let (baseline, baseline_facts) = match verify(shop, &set.plan).is_empty() {
            true => scored(shop, &set.plan, objective.score(shop, &set.plan)?, baseline_facts),
            false => {
                premises.push("The plan is delayed where the shop has changed since".into());
                scored(&pushed.shop, &pushed.schedule, *pushed_score, baseline_facts)
            }
        };
        let first_expression = split_at_outer_commas(spec.objective()).next();
        let unfinished = scenarios.iter().zip(&facts).filter(|(_, facts)| facts.is_unfinished);
        let unfinished = Vec::from_iter(unfinished.map(|(scenario, _)| scenario.name.as_str()));
        let left_out =
            Vec::from_iter(set.named.iter().filter(|it| !it.is_solved()).flat_map(|it| it.name()));
        let warnings =
            warnings(is_stopped, &Vec::from_iter(left_out.iter().map(String::as_str)), &unfinished);
        let mut conclusion = remedies(set, &control_outcome.replanned, &scenarios);
        let answers = std::mem::take(&mut set.answers);
        conclusion.extend(answers.iter().map(Answer::section));
        Ok(Self {
            comparison: WhatIfComparison {
                objective: first_expression.unwrap_or_default().trim().into(),
                baseline,
                control: control_outcome.replanned,
                premises,
                scenarios,
                account: Vec::new(),
                warnings,
                conclusion,
            },
            is_stopped,
            left_out,
            printed,
            baseline: baseline_facts,
            control: control_facts.replanned,
            scenarios: facts,
            answers,
        })
    }

    pub fn json(&self) -> String {
        let WhatIfComparison { baseline, control, scenarios, .. } = &self.comparison;
        let scenarios = scenarios.iter().zip(&self.scenarios);
        let scenarios = scenarios.map(|(scenario, facts)| self.scenario_json(scenario, facts));
        object([
            ("format", FORMAT.to_string()),
            ("stopped", self.is_stopped.to_string()),
            ("left_out", json!(self.left_out).to_string()),
            ("printed", json!(self.printed).to_string()),
            ("edits", json!(self.comparison.premises).to_string()),
            ("baseline", result(baseline, &self.baseline)),
            ("shop", shop_json(&control.shop)),
            ("control", result(control, &self.control)),
            ("scenarios", bracketed('[', scenarios, ']')),
            ("answers", bracketed('[', self.answers.iter().map(|it| it.json().to_string()), ']')),
        ]) + "\n"
    }

    fn scenario_json(&self, scenario: &ScenarioResult, facts: &ScenarioFacts) -> String {
        let ScenarioResult { name, edits, outcome } = scenario;
        let head = [("name", json!(name).to_string()), ("edits", json!(edits).to_string())];
        let ScenarioOutcome { pushed, replanned, broken_pins } = match outcome {
            Ok(outcome) => outcome,
            Err(cause) => {
                return object(head.into_iter().chain([("cause", json!(cause).to_string())]));
            }
        };
        let (shop, changes) = (&replanned.shop, self.comparison.changes(replanned));
        let cost = |plan: &ScoredPlan| plan.schedule.metrics(&plan.shop)[Metric::Cost];
        let names = |jobs: &[JobId]| json!(Vec::from_iter(jobs.iter().map(|&job| &shop[job].name)));
        object(head.into_iter().chain([
            ("unfinished", facts.is_unfinished.to_string()),
            ("moved", changes.moved.len().to_string()),
            ("extra_cost", json!(cost(replanned) - cost(&self.comparison.control)).to_string()),
            ("newly_late", names(&changes.newly_late).to_string()),
            ("saved", names(&changes.saved).to_string()),
            ("broken_pins", json!(broken_pins).to_string()),
            ("shop", shop_json(shop)),
            ("pushed", result(pushed, &facts.pushed)),
            ("replanned", result(replanned, &facts.replanned)),
        ]))
    }

    /// The texts of the shop file and of the plan, for going on from the scenario of this name.
    pub fn adopted(&self, name: &str) -> Result<[String; 2]> {
        let scenarios = &self.comparison.scenarios;
        let found = scenarios.iter().zip(&self.scenarios).find(|(it, _)| it.name == name);
        let (plan, facts) = match found.map(|(scenario, facts)| (&scenario.outcome, facts)) {
            Some((Ok(outcome), facts)) => (&outcome.replanned, &facts.replanned),
            Some((Err(cause), _)) => {
                return Err(Error::failure(format!("`{name}` cannot be adopted: {cause}")));
            }
            None if name == CONTROL => (&self.comparison.control, &self.control),
            None if self.left_out.iter().any(|left_out| left_out == name) => {
                return Err(Error::failure(format!(
                    "`{name}` was not solved, so it cannot be adopted"
                )));
            }
            None => {
                let answer = self.answers.iter().rfind(|it| it.options().any(|it| it == name));
                let options = self.answers.iter().flat_map(Answer::options);
                let known = scenarios.iter().map(|it| &*it.name).chain(options);
                return answer.ok_or_else(|| unknown_scenario(name, known))?.adopted(name);
            }
        };
        adopted_texts(&plan.shop, &plan.schedule, facts)
    }
}

/// For the control and each scenario, which of its copies is the cheapest remedy.
fn remedies(
    set: &ScenarioSet,
    control: &ScoredPlan,
    scenarios: &[ScenarioResult],
) -> Vec<ReportElement> {
    let solved = set.named.iter().filter(|it| it.is_solved()).zip(scenarios);
    let plans =
        Vec::from_iter(solved.filter_map(|(handle, ScenarioResult { name, outcome, .. })| {
            Some((handle.0.borrow().original.clone(), &**name, &outcome.as_ref().ok()?.replanned))
        }));
    let originals = plans.iter().map(|&(_, name, plan)| (Some(name), plan));
    let compare = |(trouble, plan): (Option<&str>, &ScoredPlan)| {
        let copies = plans.iter().filter(|(original, ..)| original == trouble.unwrap_or(CONTROL));
        compare_remedies(trouble, plan, &Vec::from_iter(copies.map(|&(_, name, it)| (name, it))))
    };
    [(None, control)].into_iter().chain(originals).filter_map(compare).collect()
}

pub fn unknown_scenario<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
    Error::input(format!("the script has no scenario `{name}`"))
        .suggest(name, known.into_iter().chain([CONTROL]))
}

fn warnings(is_stopped: bool, left_out: &[&str], unfinished: &[&str]) -> Vec<String> {
    let (cause, remedy) = match is_stopped {
        true => ("The what-if was stopped", ""),
        false => ("The time ran out", " Give a longer --time for each solve."),
    };
    let cut_off = |names: &[&str], consequence: &str| {
        let (count, listed) = (counted(names.len(), "scenario"), listed(names, NAMES_LISTED));
        (!names.is_empty())
            .then(|| format!("{cause} with {count} {consequence}: {listed}.{remedy}"))
    };
    let stopped = "The searches were stopped early, so better plans may exist.";
    let unfinished = cut_off(unfinished, "unfinished, and so not comparable with the control");
    let left_out = cut_off(left_out, "not begun, and so left out");
    [is_stopped.then(|| stopped.into()), unfinished, left_out].into_iter().flatten().collect()
}

fn result(plan: &ScoredPlan, facts: &RunFacts) -> String {
    result_json(&plan.shop, &plan.schedule, facts)
}

/// The values are JSON already, and keep their line for each job and operation.
fn object<'a>(fields: impl IntoIterator<Item = (&'a str, String)>) -> String {
    bracketed('{', fields.into_iter().map(|(key, value)| format!("\"{key}\": {value}")), '}')
}

fn bracketed(open: char, items: impl Iterator<Item = String>, close: char) -> String {
    let items = items.map(|item| format!("\n{}", item.trim_end()).replace('\n', "\n  "));
    format!("{open}{}\n{close}", Vec::from_iter(items).join(","))
}
