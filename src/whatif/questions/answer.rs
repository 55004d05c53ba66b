//! The answer to a question: for people, for programs, and as plans to go on from.

use std::sync::Arc;

use serde_json::{Value, json};

use crate::error::{Error, Result};
use crate::formats::{RunFacts, ShopFormat, result_json, shop_json, shop_text};
use crate::report::figures::moment;
use crate::report::{Document, Line, OrderTotals, ReportElement, input_account};
use crate::shop::{Clock, JobId, Metric, Schedule, Shop, Ticks};

#[derive(Default)]
pub struct Answer {
    pub(in crate::whatif) question: String,
    /// The shop and the time that it is about.
    pub(super) subtitle: String,
    /// The answer in a few sentences.
    pub(super) verdict: Vec<String>,
    pub(super) details: Vec<ReportElement>,
    /// The same as data, which is also what a script gets.
    pub(super) facts: Value,
    /// The recommended one comes first.
    pub(super) plans: Vec<AnswerPlan>,
    /// The edits of the shop that the answer takes as given.
    pub(super) premises: Vec<String>,
    pub(super) is_stopped: bool,
}

/// One of the options in an answer: a valid schedule, and the shop that goes with it.
pub(super) struct AnswerPlan {
    pub name: String,
    pub shop: Arc<Shop>,
    pub schedule: Schedule,
    pub facts: RunFacts,
}

impl Answer {
    pub(super) fn about(shop: &Shop, question: impl Into<String>) -> Self {
        let subtitle = format!("{}, from {}", shop.name, moment(&shop.clock, shop.now));
        Self { question: question.into(), subtitle, ..Self::default() }
    }

    pub fn text(&self, width: usize, shown: fn(&Line) -> String) -> String {
        Vec::from_iter(self.document(&[]).lines(width).iter().map(shown)).join("\n") + "\n"
    }

    /// `account` says how the input was read.
    pub fn html(&self, account: &[[String; 2]]) -> String {
        self.document(account).html()
    }

    fn document(&self, account: &[[String; 2]]) -> Document {
        let blocks = self.blocks().chain(input_account(account)).collect();
        Document { title: self.question.clone(), subtitle: vec![self.subtitle.clone()], blocks }
    }

    /// As a part of a larger report.
    pub(in crate::whatif) fn section(&self) -> ReportElement {
        ReportElement::section(&self.question, self.blocks())
    }

    fn blocks(&self) -> impl Iterator<Item = ReportElement> {
        const MOST_PREMISES: usize = 6;
        let premises = self.premises.iter().take(MOST_PREMISES).cloned().collect();
        let stopped = "The searches were stopped early, so a better answer may exist.";
        [ReportElement::List(premises)]
            .into_iter()
            .chain(ReportElement::and_more(self.premises.len(), MOST_PREMISES, "premise"))
            .chain([ReportElement::Verdict(self.verdict.clone())])
            .chain(self.is_stopped.then(|| ReportElement::warning(stopped)))
            .chain(self.details.iter().cloned())
    }

    pub(in crate::whatif) fn facts(&self) -> Value {
        let mut facts = self.facts.clone();
        facts["summary"] = self.verdict.join(" ").into();
        facts
    }

    /// The facts, and each option's shop and schedule.
    pub fn json(&self) -> Value {
        let parsed = |text: String| serde_json::from_str::<Value>(&text).expect("it is JSON");
        let plans = self.plans.iter().map(|AnswerPlan { name, shop, schedule, facts }| {
            let [shop, result] = [shop_json(shop), result_json(shop, schedule, facts)].map(parsed);
            (name.clone(), json!({ "shop": shop, "result": result }))
        });
        let mut json = self.facts();
        json["format"] = 1.into();
        json["stopped"] = self.is_stopped.into();
        json["plans"] = Value::Object(plans.collect());
        json
    }

    /// The names of the options that can be adopted, the recommended one first.
    pub fn options(&self) -> impl Iterator<Item = &str> {
        self.plans.iter().map(|plan| plan.name.as_str())
    }

    /// The texts of the shop file and of the plan, for going on from the option of this name.
    pub fn adopted(&self, name: &str) -> Result<[String; 2]> {
        let plan = self.plans.iter().find(|plan| plan.name == name).ok_or_else(|| {
            Error::input(format!("the answer has no option `{name}`")).suggest(name, self.options())
        })?;
        adopted_texts(&plan.shop, &plan.schedule, &plan.facts)
    }
}

/// The texts of a shop file and of its plan. This is the plan from now on, so nothing in it counts
/// as moved.
pub fn adopted_texts(shop: &Shop, schedule: &Schedule, facts: &RunFacts) -> Result<[String; 2]> {
    let mut shop = shop.clone();
    shop.set_plan(&Schedule::default());
    Ok([shop_text(&shop, ShopFormat::Toml)?, result_json(&shop, schedule, facts)])
}

impl AnswerPlan {
    pub fn moved(&self) -> usize {
        self.schedule.metrics(&self.shop)[Metric::Moved] as usize
    }
}

/// The latest comes first.
pub(super) fn late_jobs(shop: &Shop, schedule: &Schedule) -> Vec<JobId> {
    OrderTotals::new(shop, schedule).late
}

pub(super) fn hours(clock: &Clock, ticks: Ticks) -> f64 {
    clock.in_seconds(ticks) / 3_600.0
}
