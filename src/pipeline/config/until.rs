//! Reads what ends a phase (`until`) or a run (`stop`).

use crate::error::Result;
use crate::formats::{Setting, SettingValue, Settings};
use crate::pipeline::limits::{Limits, TimeLimit};
use crate::script::{Expression, ExpressionKind, RunVariables, VariableUpdateRate};

/// A phase's `until` or a run's `stop`, before its expressions are worked out.
#[derive(Default)]
pub struct LimitExpressions {
    pub share: Option<Expression>,
    stall: Option<Expression>,
    seconds: Option<Expression>,
    forever: bool,
    iterations: Option<Expression>,
    evaluations: Option<Expression>,
    target: Option<Expression>,
}

impl LimitExpressions {
    pub fn of_phase(setting: &Setting) -> Result<Self> {
        let keys = ["share", "stall", "time", "iterations", "evaluations", "target"];
        Self::read(setting.table()?.only(&keys, "`until`")?, VariableUpdateRate::Phase)
    }

    pub fn of_run(setting: &Setting) -> Result<Self> {
        let keys = ["time", "iterations", "evaluations", "target"];
        Self::read(setting.table()?.only(&keys, "`stop`")?, VariableUpdateRate::Run)
    }

    fn read(table: &Settings, rate: VariableUpdateRate) -> Result<Self> {
        let number =
            |key| table.read(key, |setting| setting.expression(ExpressionKind::Number, rate));
        let time = table.read("time", |setting| seconds(setting, rate))?;
        Ok(Self {
            share: number("share")?,
            stall: number("stall")?,
            forever: matches!(time, Some(None)),
            seconds: time.flatten(),
            iterations: number("iterations")?,
            evaluations: number("evaluations")?,
            target: number("target")?,
        })
    }

    /// Whether anything but a share ends the phase.
    pub fn has_an_end(&self) -> bool {
        let Self { stall, seconds, iterations, evaluations, target, .. } = self;
        [stall, seconds, iterations, evaluations, target].iter().any(|end| end.is_some())
    }

    pub fn share(&self, variables: &RunVariables) -> Result<Option<f64>> {
        let Some(expression) = &self.share else { return Ok(None) };
        match expression.value(variables)? {
            share if share > 0.0 && share <= 1.0 => Ok(Some(share)),
            other => Err(expression
                .place()
                .error(format!("a share must be above 0 and at most 1, not {other}"))),
        }
    }

    pub fn limits(&self, variables: &RunVariables) -> Result<Limits> {
        let count = |expression: &Expression| match expression.value(variables)? {
            count if count >= 0.0 => Ok(count.round() as u64),
            other => {
                Err(expression.place().error(format!("a limit must be 0 or more, not {other}")))
            }
        };
        let time = |seconds: &Expression| {
            let limit = TimeLimit::from_seconds(seconds.value(variables)?);
            limit.map_err(|error| seconds.place().mark(error))
        };
        let forever = self.forever.then_some(TimeLimit::Forever);
        Ok(Limits {
            time: self.seconds.as_ref().map(time).transpose()?.or(forever),
            iterations: self.iterations.as_ref().map(count).transpose()?,
            evaluations: self.evaluations.as_ref().map(count).transpose()?,
            target: self.target.as_ref().map(|target| target.value(variables)).transpose()?,
            stall: self.stall.as_ref().map(count).transpose()?,
        })
    }
}

/// A time with units, or seconds as a number or an expression. None means no limit.
fn seconds(setting: &Setting, rate: VariableUpdateRate) -> Result<Option<Expression>> {
    let SettingValue::Text(text) = &setting.value else {
        return setting.expression(ExpressionKind::Number, rate).map(Some);
    };
    let constant = |seconds| Expression::constant(seconds, ExpressionKind::Number, &setting.place);
    match text.parse::<TimeLimit>() {
        Ok(limit) => Ok(limit.duration().map(|time| constant(time.as_secs_f64()))),
        Err(error) if !text.contains(['+', '-', '*', '/', '(', '{']) => setting
            .expression(ExpressionKind::Number, rate)
            .map(Some)
            .map_err(|_| setting.place.mark(error)),
        Err(_) => setting.expression(ExpressionKind::Number, rate).map(Some),
    }
}
