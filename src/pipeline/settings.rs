//! Times in a config.

use super::TimeLimit;
use crate::error::Result;
pub use crate::formats::{Setting, SettingKey as Key, SettingValue as Value, Settings as Table};
use crate::script::{ChangeRate, Expression, ExpressionKind};

impl Setting {
    /// A time with units, or seconds as a number or an expression. None is for ever.
    pub fn seconds(&self, pace: ChangeRate) -> Result<Option<Expression>> {
        let Value::Text(text) = &self.value else {
            return self.expression(ExpressionKind::Number, pace).map(Some);
        };
        let constant = |seconds| Expression::constant(seconds, ExpressionKind::Number, &self.place);
        match text.parse::<TimeLimit>() {
            Ok(limit) => Ok(limit.duration().map(|time| constant(time.as_secs_f64()))),
            Err(error) if !text.contains(['+', '-', '*', '/', '(', '{']) => self
                .expression(ExpressionKind::Number, pace)
                .map(Some)
                .map_err(|_| self.place.mark(error)),
            Err(_) => self.expression(ExpressionKind::Number, pace).map(Some),
        }
    }
}
