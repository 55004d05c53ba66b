//! What ends a phase (`until`) or a run (`stop`), as written and as worked out.

use super::settings::{Setting, Table};
use super::{Limits, TimeLimit};
use crate::error::Result;
use crate::script::{ChangeRate, Expression, ExpressionKind, RunVariables};

#[derive(Default)]
pub struct Until {
    pub share: Option<Expression>,
    stall: Option<Expression>,
    seconds: Option<Expression>,
    forever: bool,
    iterations: Option<Expression>,
    evaluations: Option<Expression>,
    target: Option<Expression>,
}

/// A phase's own reasons to end.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ends {
    pub limits: Limits,
    pub stall: Option<u64>,
}

impl Until {
    pub fn of_phase(setting: &Setting) -> Result<Self> {
        let keys = ["share", "stall", "time", "iterations", "evaluations", "target"];
        Self::read(setting.table()?.only(&keys, "`until`")?, ChangeRate::Phase)
    }

    pub fn of_run(setting: &Setting) -> Result<Self> {
        let keys = ["time", "iterations", "evaluations", "target"];
        Self::read(setting.table()?.only(&keys, "`stop`")?, ChangeRate::Run)
    }

    fn read(table: &Table, pace: ChangeRate) -> Result<Self> {
        let number =
            |key| table.read(key, |setting| setting.expression(ExpressionKind::Number, pace));
        let time = table.read("time", |setting| setting.seconds(pace))?;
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
                .error(format!("a share is above 0 and at most 1, not {other}"))),
        }
    }

    pub fn ends(&self, variables: &RunVariables) -> Result<Ends> {
        let count = |expression: &Expression| match expression.value(variables)? {
            count if count >= 0.0 => Ok(count.round() as u64),
            other => Err(expression.place().error(format!("a limit is 0 or more, not {other}"))),
        };
        let time = |seconds: &Expression| {
            let limit = TimeLimit::from_seconds(seconds.value(variables)?);
            limit.map_err(|error| seconds.place().mark(error))
        };
        let forever = self.forever.then_some(TimeLimit::Forever);
        let limits = Limits {
            time: self.seconds.as_ref().map(time).transpose()?.or(forever),
            iterations: self.iterations.as_ref().map(count).transpose()?,
            evaluations: self.evaluations.as_ref().map(count).transpose()?,
            target: self.target.as_ref().map(|target| target.value(variables)).transpose()?,
        };
        Ok(Ends { limits, stall: self.stall.as_ref().map(count).transpose()? })
    }
}
