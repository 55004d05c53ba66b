//! The compiled form of an expression.

use super::variables::RunVariables;
use crate::shop::{Metric, Metrics};

pub enum ExpressionNode {
    Constant(f64),
    Variable(fn(&RunVariables) -> f64),
    Metric(Metric),
    /// A metric of the config's own or an input, by its slot.
    Custom(usize),
    Sum(Box<[ExpressionNode; 2]>),
    Product(Box<[ExpressionNode; 2]>),
    Quotient(Box<[ExpressionNode; 2]>),
    Unary(fn(f64) -> f64, Box<ExpressionNode>),
    Binary(fn(f64, f64) -> f64, Box<[ExpressionNode; 2]>),
    /// A condition, the term for when it holds, and the term for when it does not.
    Choice(Box<[ExpressionNode; 3]>),
}

impl ExpressionNode {
    pub fn negated(self) -> Self {
        Self::Product(Box::new([Self::Constant(-1.0), self]))
    }

    pub fn value(&self, variables: &RunVariables, metrics: &Metrics, custom: &[f64]) -> f64 {
        let of = |term: &ExpressionNode| term.value(variables, metrics, custom);
        match self {
            Self::Constant(value) => *value,
            Self::Variable(read) => read(variables),
            Self::Metric(metric) => metrics[*metric],
            Self::Custom(slot) => custom[*slot],
            Self::Sum(terms) => of(&terms[0]) + of(&terms[1]),
            Self::Product(terms) => of(&terms[0]) * of(&terms[1]),
            Self::Quotient(terms) => of(&terms[0]) / of(&terms[1]),
            Self::Unary(function, term) => function(of(term)),
            Self::Binary(function, terms) => function(of(&terms[0]), of(&terms[1])),
            Self::Choice(terms) => of(if of(&terms[0]) != 0.0 { &terms[1] } else { &terms[2] }),
        }
    }

    /// The term as a weighted sum of metrics, if it is one for these variables.
    pub fn linear(&self, variables: &RunVariables) -> Option<WeightedSum> {
        let linear = |term: &ExpressionNode| term.linear(variables);
        let constant = |term: &ExpressionNode| linear(term)?.as_constant();
        Some(match self {
            Self::Constant(value) => WeightedSum::from(*value),
            Self::Variable(read) => read(variables).into(),
            Self::Metric(metric) => {
                let mut alone = WeightedSum::from(0.0);
                alone.weights[*metric] = 1.0;
                alone
            }
            Self::Custom(_) => return None,
            Self::Sum(terms) => linear(&terms[0])?.plus(linear(&terms[1])?),
            Self::Product(terms) => {
                let (left, right) = (linear(&terms[0])?, linear(&terms[1])?);
                let (factor, sum) = match left.as_constant() {
                    Some(factor) => (factor, right),
                    None => (right.as_constant()?, left),
                };
                sum.map(|weight| weight * factor)
            }
            Self::Quotient(terms) => {
                let divisor = constant(&terms[1])?;
                linear(&terms[0])?.map(|weight| weight / divisor)
            }
            Self::Unary(function, term) => function(constant(term)?).into(),
            Self::Binary(function, terms) => {
                function(constant(&terms[0])?, constant(&terms[1])?).into()
            }
            Self::Choice(terms) => {
                linear(if constant(&terms[0])? != 0.0 { &terms[1] } else { &terms[2] })?
            }
        })
    }
}

#[derive(Clone, Copy)]
pub struct WeightedSum {
    pub weights: Metrics,
    pub constant: f64,
}

impl From<f64> for WeightedSum {
    fn from(constant: f64) -> Self {
        Self { weights: Metrics::default(), constant }
    }
}

impl WeightedSum {
    pub fn is_finite(&self) -> bool {
        self.constant.is_finite() && self.weights.iter().all(|(_, weight)| weight.is_finite())
    }

    fn as_constant(&self) -> Option<f64> {
        self.weights.iter().all(|(_, weight)| weight == 0.0).then_some(self.constant)
    }

    fn plus(mut self, other: Self) -> Self {
        other.weights.iter().for_each(|(metric, weight)| self.weights[metric] += weight);
        self.constant += other.constant;
        self
    }

    fn map(mut self, change: impl Fn(f64) -> f64) -> Self {
        for (metric, weight) in self.weights.iter().filter(|&(_, weight)| weight != 0.0) {
            self.weights[metric] = change(weight);
        }
        self.constant = change(self.constant);
        self
    }
}
