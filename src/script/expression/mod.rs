//! The formulas of configs and objectives. Rhai parses them, and they run as native code.

mod parse;
mod term;
mod variables;

use std::ops::RangeInclusive;
use std::sync::Arc;

pub use self::parse::AllowedNames;
use self::parse::{ParsedExpression, parse_expression, wrong_kind};
use self::term::ExpressionNode;
pub use self::variables::{ExpressionKind, RunVariables, VariableUpdateRate};
use crate::error::Result;
use crate::formats::{Setting, SettingValue, SourcePlace};
use crate::search::ObjectiveLevel;
use crate::shop::Metrics;
use crate::timing::MAX_CUSTOM;

#[derive(Clone)]
pub struct Expression {
    term: Arc<ExpressionNode>,
    kind: ExpressionKind,
    rate: VariableUpdateRate,
    uses_metrics: bool,
    place: SourcePlace,
}

impl Expression {
    /// Compiles `text`, which stands at `place`.
    pub fn parse<'a>(
        text: &str,
        place: &SourcePlace,
        vocabulary: impl Into<AllowedNames<'a>>,
    ) -> Result<Self> {
        let ParsedExpression { term, kind, rate, uses_metrics } =
            parse_expression(text, place, vocabulary.into())?;
        let place = place.narrow(text, 0..text.len());
        Ok(Self { term: Arc::new(term), kind, rate, uses_metrics, place })
    }

    pub fn constant(value: f64, kind: ExpressionKind, place: &SourcePlace) -> Self {
        let term = Arc::new(ExpressionNode::Constant(value));
        Self {
            term,
            kind,
            rate: VariableUpdateRate::Run,
            uses_metrics: false,
            place: place.clone(),
        }
    }

    pub fn kind(&self) -> ExpressionKind {
        self.kind
    }

    /// The expression, if it is of this kind.
    pub fn of_kind(self, kind: ExpressionKind) -> Result<Self> {
        if self.kind == kind { Ok(self) } else { Err(wrong_kind(&self.place, kind)) }
    }

    pub fn place(&self) -> &SourcePlace {
        &self.place
    }

    /// Whether it can change from one step to the next.
    pub fn moves(&self) -> bool {
        self.rate == VariableUpdateRate::Step
    }

    /// Whether it is the same for the whole run.
    pub fn is_constant(&self) -> bool {
        self.rate == VariableUpdateRate::Run
    }

    pub fn uses_metrics(&self) -> bool {
        self.uses_metrics
    }

    /// A finite number; a condition is 1 or 0.
    pub fn value(&self, variables: &RunVariables) -> Result<f64> {
        let value = self.term.value(variables, &Metrics::default(), &[0.0; MAX_CUSTOM]);
        if value.is_finite() { Ok(value) } else { Err(self.not_finite()) }
    }

    /// The value, rounded, of the setting `name`.
    pub fn count(
        &self,
        variables: &RunVariables,
        name: &str,
        range: RangeInclusive<u64>,
    ) -> Result<u64> {
        let (count, (least, most)) = (self.value(variables)?.round(), range.into_inner());
        if !self.is_constant() && (0.0..least as f64).contains(&count) {
            // A share of a small `effort` may round to nothing, which is no fault of the config.
            Ok(least)
        } else if count < least as f64 {
            Err(self.place.error(format!("{name} must be at least {least}, not {count}")))
        } else if count > most as f64 {
            Err(self.place.error(format!("{name} must be at most {most}, not {count}")))
        } else {
            Ok(count as u64)
        }
    }

    /// If it is a weighted sum that moves, the weight of each metric that it ever depends on.
    pub fn moving_weights(&self, now: &RunVariables) -> Vec<(String, f64)> {
        // A weight may be 0 just now, so it is also worked out at an arbitrary moment.
        let odd = RunVariables { progress: 0.437, iteration: 37, stall: 7, ..*now };
        let sums = self.term.linear(now).zip(self.term.linear(&odd)).filter(|_| self.moves());
        let Some((now, odd)) = sums else { return Vec::new() };
        let used = now
            .weights
            .iter()
            .filter(|&(metric, weight)| weight != 0.0 || odd.weights[metric] != 0.0);
        used.map(|(metric, weight)| (metric.name().into(), weight)).collect()
    }

    pub fn holds(&self, variables: &RunVariables) -> bool {
        self.term.value(variables, &Metrics::default(), &[0.0; MAX_CUSTOM]) != 0.0
    }

    /// A function of its [inputs](AllowedNames::inputs), with the variables fixed as they are now.
    pub fn function(&self, variables: RunVariables) -> impl Fn(&[f64]) -> f64 + Sync + use<> {
        let (term, metrics) = (Arc::clone(&self.term), Metrics::default());
        move |inputs| term.value(&variables, &metrics, inputs)
    }

    /// A level of an objective, with the variables fixed as they are now.
    pub fn level(&self, variables: &RunVariables) -> Result<ObjectiveLevel> {
        match self.term.linear(variables) {
            Some(sum) if sum.is_finite() => {
                Ok(ObjectiveLevel::Weighted { weights: sum.weights, constant: sum.constant })
            }
            Some(_) => Err(self.not_finite()),
            None => {
                let (term, variables) = (Arc::clone(&self.term), *variables);
                Ok(ObjectiveLevel::Formula(Arc::new(move |measures| {
                    term.value(&variables, &measures.metrics, &measures.custom)
                })))
            }
        }
    }

    fn not_finite(&self) -> crate::Error {
        self.place
            .error("this does not give a finite number")
            .help("look for a division by zero, or the root or logarithm of a number below zero")
    }
}

impl Setting {
    /// A number or a condition, given outright or as the text of an expression.
    pub fn expression(&self, kind: ExpressionKind, rate: VariableUpdateRate) -> Result<Expression> {
        let constant = |value| Ok(Expression::constant(value, kind, &self.place));
        match (&self.value, kind) {
            (SettingValue::Number(number), ExpressionKind::Number) => constant(*number),
            (SettingValue::Bool(flag), ExpressionKind::Condition) => constant((*flag).into()),
            (SettingValue::Text(text), _) => {
                Expression::parse(text, &self.place, rate)?.of_kind(kind)
            }
            (_, ExpressionKind::Number) => Err(self.is_not("a number or an expression")),
            (_, ExpressionKind::Condition) => Err(self.is_not("true, false or a condition")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::SourceText;
    use crate::search::ScheduleMeasures;
    use crate::search::walk::SuitedSearches;
    use crate::shop::Metric;

    const NOW: RunVariables = RunVariables {
        jobs: 10,
        machines: 5,
        operations: 36,
        flexibility: 2.5,
        estimable: true,
        makespan_only: true,
        job_sum: false,
        lateness_only: false,
        suited: SuitedSearches {
            reinsertion: false,
            blocking: false,
            resource_list: false,
            earliness: false,
        },
        calendars: false,
        local_timing: true,
        plain: true,
        flow_shop: false,
        planned: false,
        resources: 0,
        extended: false,
        waiting_pays: false,
        wants_slack: false,
        criteria: 0,
        tie_breakers: 0,
        threads: 2,
        effort: 1e6,
        progress: 0.25,
        iteration: 50,
        stall: 10,
    };

    fn parse(text: &str) -> Result<Expression> {
        let place = SourcePlace::whole(&SourceText::new("x", text));
        Expression::parse(
            text,
            &place,
            AllowedNames { rate: VariableUpdateRate::Step, metrics: Some(&[]), inputs: &[] },
        )
    }

    #[test]
    fn arithmetic_is_real_and_comparisons_are_exact() {
        for (text, expected) in [
            ("1/2", 0.5),
            ("1 - 2*progress", 0.5),
            ("2 * round((10 + 2*sqrt(operations)) / 2)", 22.0),
            ("abs(sin(2*pi*iteration/200))", 1.0),
            ("2 ** -1", 0.5),
            ("iteration % 7", 1.0),
            ("clamp(effort, 10, 30) + min(jobs, machines, 3)", 33.0),
            ("if stall > 10 { 1 } else if jobs == 10 { 2 } else { 3 }", 2.0),
            ("1e-17 > 0", 1.0),
            ("0.1 + 0.2 == 0.3", 0.0),
            ("stall >= 10 && !(threads == 1 || false)", 1.0),
        ] {
            assert_eq!(parse(text).unwrap().value(&NOW).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn a_weighted_sum_is_recognised_however_it_is_written() {
        let text = "(makespan*flexibility - -flowtime) / 2 + sqrt(progress) * (1 + makespan)";
        let ObjectiveLevel::Weighted { weights, constant } =
            parse(text).unwrap().level(&NOW).unwrap()
        else {
            panic!("not weighted");
        };
        assert_eq!(
            [weights[Metric::Makespan], weights[Metric::Flowtime], constant],
            [1.75, 0.5, 0.5]
        );
    }

    #[test]
    fn any_other_objective_is_a_formula() {
        let level = parse("max(makespan, 40) * late_jobs").unwrap().level(&NOW).unwrap();
        let ObjectiveLevel::Formula(formula) = level else { panic!("not a formula") };
        let mut measures = ScheduleMeasures::default();
        (measures.metrics[Metric::Makespan], measures.metrics[Metric::LateJobs]) = (30.0, 2.0);
        assert_eq!(formula(&measures), 80.0);
    }

    #[test]
    fn a_fault_is_named_at_its_column() {
        for (text, expected) in [
            ("1 - progres", "x:1:5: unknown name `progres`"),
            ("2 * sqr(4)", "x:1:5: unknown function `sqr`"),
            ("sqrt(4, 2)", "x:1:1: `sqrt` takes 1 argument"),
            ("jobs ^ 2", "x:1:6: `^` is not an operator"),
            ("exp(-progress ** 2)", "x:1:15: the sign of this power is ambiguous"),
            ("1 + (jobs > 2)", "x:1:11: expected a number"),
            ("jobs && true", "x:1:1: expected a condition"),
            ("if jobs > 2 { 1 }", "x:1:1: this `if` needs an `else`"),
            ("", "x:1:1: the expression is empty"),
            ("1 / (stall - 10)", "x:1:1: this does not give a finite number"),
        ] {
            let error = parse(text).and_then(|expression| expression.value(&NOW)).unwrap_err();
            assert!(error.to_string().starts_with(expected), "{text}: {error}");
        }
    }
}
