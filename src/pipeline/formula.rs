//! An objective as it is written: expressions over metrics, separated by commas.

use crate::error::Result;
use crate::script::{AllowedNames, ChangeRate, Expression, ExpressionKind, Place, RunVariables};
use crate::search::{Objective, Problem};
use crate::shop::{Metric, Shop};
use crate::text::split_at_outer_commas;

pub struct Formula {
    pub text: String,
    levels: Vec<Expression>,
}

impl Formula {
    pub fn default_text(shop: &Shop) -> &'static str {
        if shop.has_due_dates() { "weighted_tardiness, makespan" } else { "makespan" }
    }

    pub fn parse(text: &str, place: &Place, pace: ChangeRate, problem: &Problem) -> Result<Self> {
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
            let vocabulary = AllowedNames { pace, metrics: Some(problem.custom_names()) };
            let level = Expression::parse(part.trim(), &place, vocabulary)?
                .of_kind(ExpressionKind::Number)?;
            if !level.uses_metrics() {
                let error = level.place().error("this is the same for every schedule");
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
