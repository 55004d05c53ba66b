//! The answers of a what-if: as a comparison, as JSON, and as the next shop and plan.

use std::sync::Arc;

use serde_json::json;

use super::Solver;
use super::inquiry::Inquiry;
use super::solver::verified;
use crate::error::{Error, Result};
use crate::formats::{Format, RunFacts, result_json, shop_json, shop_text};
use crate::pipeline::Yardstick;
use crate::report::{Comparison, Outcome, Plan, Scenario};
use crate::shop::{JobId, Schedule, Shop};
use crate::text::split_at_outer_commas;

/// What the control is called where a scenario may be named.
pub const CONTROL: &str = "control";
const FORMAT: u32 = 1;

pub struct Answers {
    pub comparison: Comparison,
    /// Whether the searches were cut short.
    pub is_stopped: bool,
    printed: Vec<String>,
    baseline: RunFacts,
    control: RunFacts,
    /// Of each scenario's pushed and replanned plan.
    scenarios: Vec<[RunFacts; 2]>,
}

impl Answers {
    /// Every scenario of the inquiry has been solved.
    pub(super) fn new(
        inquiry: &mut Inquiry,
        solver: &Solver,
        planning: RunFacts,
        printed: Vec<String>,
    ) -> Result<Self> {
        let recipe = inquiry.recipe(solver, None)?;
        let judged = |shop: &Arc<Shop>, schedule: &Schedule, by: &Yardstick, spent: &RunFacts| {
            verified(shop, schedule)?;
            let score = by.score(shop, schedule)?;
            let facts = RunFacts {
                config: recipe.config().into(),
                seed: recipe.seed(),
                objective: score.value(),
                tie_breakers: score.values[1..by.level_count()].into(),
                ..spent.clone()
            };
            Ok((
                Plan {
                    shop: Arc::clone(shop),
                    schedule: schedule.clone(),
                    objective: score.value(),
                },
                facts,
            ))
        };
        let outcome = |index: usize| -> Result<_> {
            let (case, nothing) = (&inquiry.cases[index], RunFacts::default());
            let (shop, broken_pins) = (&case.settled.shop, case.settled.broken_pins.clone());
            let (pushed, of_pushed) =
                judged(shop, &case.settled.pushed, &case.yardstick, &nothing)?;
            let (replanned, of_replanned) = judged(shop, &case.best, &case.yardstick, &case.facts)?;
            Ok((Outcome { pushed, replanned, broken_pins }, [of_pushed, of_replanned]))
        };

        let (mut scenarios, mut facts) = (Vec::new(), Vec::new());
        for question in inquiry.scenarios.iter().map(|scenario| scenario.0.borrow()) {
            let (outcome, of_plans) = match question.solved.as_ref().expect("all are solved") {
                Ok(case) => outcome(*case).map(|(outcome, facts)| (Ok(outcome), facts))?,
                Err(cause) => (Err(cause.to_string()), Default::default()),
            };
            let name = question.name.clone().unwrap_or_default();
            scenarios.push(Scenario { name, edits: question.draft.edits(), outcome });
            facts.push(of_plans);
        }
        let (Outcome { replanned: control, broken_pins, .. }, [_, of_control]) = outcome(0)?;
        let shop = &inquiry.subject.shop;
        let (baseline, of_baseline) =
            judged(shop, &inquiry.plan, &recipe.yardstick(shop)?, &planning)?;
        let objective =
            split_at_outer_commas(recipe.objective()).next().unwrap_or_default().trim().into();
        let mut premises = inquiry.control()?.0.borrow().draft.edits();
        premises.extend(broken_pins.iter().map(|pin| pin.sentence()));
        Ok(Self {
            comparison: Comparison { objective, baseline, control, premises, scenarios },
            is_stopped: solver.is_stopped(),
            printed,
            baseline: of_baseline,
            control: of_control,
            scenarios: facts,
        })
    }

    pub fn json(&self) -> String {
        let Comparison { baseline, control, scenarios, .. } = &self.comparison;
        let scenarios =
            scenarios.iter().zip(&self.scenarios).map(|(it, facts)| self.scenario(it, facts));
        object([
            ("format", FORMAT.to_string()),
            ("stopped", self.is_stopped.to_string()),
            ("printed", json!(self.printed).to_string()),
            ("edits", json!(self.comparison.premises).to_string()),
            ("baseline", result(baseline, &self.baseline)),
            ("shop", shop_json(&control.shop)),
            ("control", result(control, &self.control)),
            ("scenarios", bracketed('[', scenarios, ']')),
        ]) + "\n"
    }

    fn scenario(
        &self,
        Scenario { name, edits, outcome }: &Scenario,
        facts: &[RunFacts; 2],
    ) -> String {
        let question = [("name", json!(name).to_string()), ("edits", json!(edits).to_string())];
        let Outcome { pushed, replanned, broken_pins } = match outcome {
            Ok(outcome) => outcome,
            Err(cause) => {
                return object(question.into_iter().chain([("cause", json!(cause).to_string())]));
            }
        };
        let (shop, changes) = (&replanned.shop, self.comparison.changes(replanned));
        let names = |jobs: &[JobId]| json!(Vec::from_iter(jobs.iter().map(|&job| &shop[job].name)));
        object(question.into_iter().chain([
            ("moved", changes.moved.len().to_string()),
            ("newly_late", names(&changes.newly_late).to_string()),
            ("saved", names(&changes.saved).to_string()),
            ("broken_pins", json!(broken_pins).to_string()),
            ("shop", shop_json(shop)),
            ("pushed", result(pushed, &facts[0])),
            ("replanned", result(replanned, &facts[1])),
        ]))
    }

    /// The shop file and the plan to go on with, if the scenario of this name comes true.
    pub fn adopted(&self, name: &str) -> Result<[String; 2]> {
        let scenarios = &self.comparison.scenarios;
        let (plan, facts) =
            match scenarios.iter().zip(&self.scenarios).find(|(it, _)| it.name == name) {
                None if name == CONTROL => (&self.comparison.control, &self.control),
                None => {
                    return Err(Self::unknown(name, scenarios.iter().map(|it| it.name.as_str())));
                }
                Some((Scenario { outcome: Ok(outcome), .. }, [_, facts])) => {
                    (&outcome.replanned, facts)
                }
                Some((Scenario { outcome: Err(cause), .. }, _)) => {
                    return Err(Error::failure(format!("`{name}` cannot be adopted: {cause}")));
                }
            };
        // It is the plan from now on, so it has moved nothing.
        let mut shop = Shop::clone(&plan.shop);
        shop.set_plan(&Schedule::default());
        Ok([shop_text(&shop, Format::Toml)?, result_json(&shop, &plan.schedule, facts)])
    }

    pub fn unknown<'a>(name: &str, scenarios: impl IntoIterator<Item = &'a str>) -> Error {
        Error::input(format!("the script has no scenario `{name}`"))
            .suggest(name, scenarios.into_iter().chain([CONTROL]))
    }
}

fn result(plan: &Plan, facts: &RunFacts) -> String {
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
