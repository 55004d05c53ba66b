//! From Rhai's syntax tree to terms, checking names and kinds on the way.

use rhai::{Engine, Expr, FlowControl, FnCallExpr, OptimizationLevel, Position, Stmt};

use super::term::ExpressionNode;
use super::variables::{ExpressionKind, RunVariables, VariableUpdateRate};
use crate::error::{Error, Result};
use crate::formats::SourcePlace;
use crate::script::language::{COMPARISONS, FUNCTIONS, ROUNDINGS, syntax_error, word_at};
use crate::shop::Metric;

const MAX_DEPTH: usize = 128;
/// A chain of operators nests as deep as it is long, and terms are evaluated by recursion.
const MAX_LENGTH: usize = 2_000;

/// The names that an expression may use.
#[derive(Clone, Copy, Debug)]
pub struct AllowedNames<'a> {
    /// The variables that change at most this often.
    pub rate: VariableUpdateRate,
    /// In an objective: the built-in metrics, and these of the config's own.
    pub metrics: Option<&'a [String]>,
    /// In a dispatch rule, which has no metrics: the numbers that each call is given.
    pub inputs: &'a [&'a str],
}

impl From<VariableUpdateRate> for AllowedNames<'_> {
    fn from(rate: VariableUpdateRate) -> Self {
        Self { rate, metrics: None, inputs: &[] }
    }
}

/// The term of a text, with what was learnt on the way.
pub struct ParsedExpression {
    pub term: ExpressionNode,
    pub kind: ExpressionKind,
    pub rate: VariableUpdateRate,
    pub uses_metrics: bool,
}

pub fn parse_expression(
    text: &str,
    place: &SourcePlace,
    vocabulary: AllowedNames,
) -> Result<ParsedExpression> {
    if text.trim().is_empty() {
        return Err(place.error("the expression is empty"));
    }
    if text.len() > MAX_LENGTH {
        return Err(place.error(format!("an expression may have {MAX_LENGTH} characters at most")));
    }
    let mut parser = Engine::new_raw();
    parser.set_optimization_level(OptimizationLevel::None);
    parser.set_max_expr_depths(MAX_DEPTH, MAX_DEPTH);
    let mut translator =
        ExpressionParser { text, place, vocabulary, rate: VariableUpdateRate::Run, metrics: false };
    let tree = parser
        .compile_expression(text)
        .map_err(|error| translator.place(error.1).mark(syntax_error(&error.0)))?;
    let (term, kind) = translator.block(tree.statements(), Position::START)?;
    Ok(ParsedExpression { term, kind, rate: translator.rate, uses_metrics: translator.metrics })
}

pub fn wrong_kind(place: &SourcePlace, expected: ExpressionKind) -> Error {
    match expected {
        ExpressionKind::Number => place
            .error("expected a number, found a condition")
            .help("turn it into a number with `if CONDITION { 1 } else { 0 }`"),
        ExpressionKind::Condition => place
            .error("expected a condition, found a number")
            .help("compare it with something, as in `stall >= 10`"),
    }
}

struct ExpressionParser<'a> {
    text: &'a str,
    place: &'a SourcePlace,
    vocabulary: AllowedNames<'a>,
    /// The fastest rate of change of the variables met so far.
    rate: VariableUpdateRate,
    /// Whether a metric was met.
    metrics: bool,
}

type TypedNode = (ExpressionNode, ExpressionKind);

impl ExpressionParser<'_> {
    fn block(&mut self, statements: &[Stmt], at: Position) -> Result<TypedNode> {
        match statements {
            [Stmt::Expr(expression)] => self.any(expression),
            [Stmt::FnCall(call, at)] => self.call(call, *at),
            [Stmt::If(choice, at)] => self.choice(choice, *at),
            [Stmt::Block(block)] => self.block(block.statements(), at),
            _ => Err(self.unsupported(at)),
        }
    }

    fn any(&mut self, expression: &Expr) -> Result<TypedNode> {
        match expression {
            Expr::IntegerConstant(value, _) => {
                Ok((ExpressionNode::Constant(*value as f64), ExpressionKind::Number))
            }
            Expr::FloatConstant(value, _) => {
                Ok((ExpressionNode::Constant(**value), ExpressionKind::Number))
            }
            Expr::BoolConstant(value, _) => {
                Ok((ExpressionNode::Constant((*value).into()), ExpressionKind::Condition))
            }
            Expr::Variable(variable, _, at) if variable.2.is_empty() => {
                let kind = RunVariables::named(&variable.1)
                    .map_or(ExpressionKind::Number, |known| known.kind);
                Ok((self.name(&variable.1, *at)?, kind))
            }
            Expr::FnCall(call, at) => self.call(call, *at),
            Expr::And(all, _) => Ok((
                self.fold(all, ExpressionKind::Condition, f64::min)?,
                ExpressionKind::Condition,
            )),
            Expr::Or(any, _) => Ok((
                self.fold(any, ExpressionKind::Condition, f64::max)?,
                ExpressionKind::Condition,
            )),
            Expr::Stmt(block) => self.block(block.statements(), expression.position()),
            _ => Err(self.unsupported(expression.position())),
        }
    }

    fn of_kind(&mut self, expression: &Expr, expected: ExpressionKind) -> Result<ExpressionNode> {
        let (term, kind) = self.any(expression)?;
        let mismatch = || wrong_kind(&self.place(expression.position()), expected);
        (kind == expected).then_some(term).ok_or_else(mismatch)
    }

    fn number(&mut self, expression: &Expr) -> Result<ExpressionNode> {
        self.of_kind(expression, ExpressionKind::Number)
    }

    fn pair(&mut self, left: &Expr, right: &Expr) -> Result<Box<[ExpressionNode; 2]>> {
        Ok(Box::new([self.number(left)?, self.number(right)?]))
    }

    fn fold(
        &mut self,
        operands: &[Expr],
        kind: ExpressionKind,
        join: fn(f64, f64) -> f64,
    ) -> Result<ExpressionNode> {
        let first = self.of_kind(&operands[0], kind)?;
        operands[1..].iter().try_fold(first, |joined, next| {
            Ok(ExpressionNode::Binary(join, Box::new([joined, self.of_kind(next, kind)?])))
        })
    }

    fn choice(&mut self, choice: &FlowControl, at: Position) -> Result<TypedNode> {
        if choice.branch.is_empty() {
            return Err(self.place(at).error("this `if` needs an `else`"));
        }
        let condition = self.of_kind(&choice.expr, ExpressionKind::Condition)?;
        let (then, kind) = self.block(choice.body.statements(), at)?;
        let (otherwise, other_kind) = self.block(choice.branch.statements(), at)?;
        if other_kind != kind {
            return Err(wrong_kind(&self.place(choice.branch.position()), kind));
        }
        Ok((ExpressionNode::Choice(Box::new([condition, then, otherwise])), kind))
    }

    fn call(&mut self, call: &FnCallExpr, at: Position) -> Result<TypedNode> {
        let name = call.name.as_str();
        let comparison = COMPARISONS.iter().find(|(symbol, _)| *symbol == name);
        let function = FUNCTIONS.iter().chain(ROUNDINGS).find(|(known, _)| *known == name);
        let term = match (name, &call.args[..]) {
            _ if !call.namespace.is_empty() => return Err(self.unsupported(at)),
            (_, [a, b]) if let Some(&(_, compare)) = comparison => {
                return Ok((
                    ExpressionNode::Binary(compare, self.pair(a, b)?),
                    ExpressionKind::Condition,
                ));
            }
            ("!", [a]) => {
                let condition = Box::new(self.of_kind(a, ExpressionKind::Condition)?);
                return Ok((
                    ExpressionNode::Unary(|holds| 1.0 - holds, condition),
                    ExpressionKind::Condition,
                ));
            }
            (_, [a]) if let Some(&(_, function)) = function => {
                ExpressionNode::Unary(function, Box::new(self.number(a)?))
            }
            ("+", [a]) => self.number(a)?,
            ("-", [a]) => self.number(a)?.negated(),
            ("+", [a, b]) => ExpressionNode::Sum(self.pair(a, b)?),
            ("-", [a, b]) => {
                ExpressionNode::Sum(Box::new([self.number(a)?, self.number(b)?.negated()]))
            }
            ("*", [a, b]) => ExpressionNode::Product(self.pair(a, b)?),
            ("/", [a, b]) => ExpressionNode::Quotient(self.pair(a, b)?),
            ("%", [a, b]) => ExpressionNode::Binary(|a, b| a % b, self.pair(a, b)?),
            // Rhai reads -x ** 2 as (-x) ** 2, and mathematics does not.
            ("**", [base, _]) if is_negation(base) => {
                let error = self.place(at).error("the sign of this power is ambiguous");
                return Err(error.help("write `-(a ** b)` or `(0 - a) ** b`"));
            }
            ("**", [a, b]) => ExpressionNode::Binary(f64::powf, self.pair(a, b)?),
            ("min", all @ [_, _, ..]) => self.fold(all, ExpressionKind::Number, f64::min)?,
            ("max", all @ [_, _, ..]) => self.fold(all, ExpressionKind::Number, f64::max)?,
            ("clamp", [value, low, high]) => {
                let raised = ExpressionNode::Binary(f64::max, self.pair(value, low)?);
                ExpressionNode::Binary(f64::min, Box::new([raised, self.number(high)?]))
            }
            _ => return Err(self.place(at).mark(bad_call(call, function.is_some()))),
        };
        Ok((term, ExpressionKind::Number))
    }

    fn name(&mut self, name: &str, at: Position) -> Result<ExpressionNode> {
        let AllowedNames { rate, metrics, inputs } = self.vocabulary;
        if let Some(slot) = inputs.iter().position(|&input| input == name) {
            return Ok(ExpressionNode::Custom(slot));
        }
        let variable = RunVariables::named(name);
        if let Some(variable) = variable.filter(|variable| variable.rate <= rate) {
            self.rate = self.rate.max(variable.rate);
            return Ok(ExpressionNode::Variable(variable.read));
        }
        let custom = metrics.unwrap_or_default().iter().map(String::as_str);
        let slot = custom.clone().position(|known| known == name).map(ExpressionNode::Custom);
        if let Some(metric) = slot.or(metrics.and(Metric::named(name)).map(ExpressionNode::Metric))
        {
            self.metrics = true;
            return Ok(metric);
        }
        if name == "pi" {
            return Ok(ExpressionNode::Constant(std::f64::consts::PI));
        }
        let cause = match (variable, Metric::named(name)) {
            (Some(_), _) => {
                format!("`{name}` changes during the run, so this fixed setting cannot use it")
            }
            (_, Some(_)) => format!("`{name}` is a metric, which only an objective can use"),
            _ => format!("unknown name `{name}`"),
        };
        let variables = RunVariables::ALL.iter().filter(|variable| variable.rate <= rate);
        let metrics = Metric::ALL.into_iter().filter(|_| metrics.is_some()).map(|it| it.name());
        let known = inputs.iter().copied().chain(metrics).chain(custom);
        let known = known.chain(variables.map(|variable| variable.name));
        Err(self.place(at).error(cause).suggest(name, known))
    }

    fn unsupported(&self, at: Position) -> Error {
        self.place(at)
            .error("this is not allowed in an expression")
            .help("use numbers, names, arithmetic, comparisons, `if`, and calls such as `sqrt(x)`")
    }

    fn place(&self, at: Position) -> SourcePlace {
        self.place.narrow(self.text, word_at(self.text, at))
    }
}

fn is_negation(expression: &Expr) -> bool {
    match expression {
        Expr::IntegerConstant(value, _) => *value < 0,
        Expr::FloatConstant(value, _) => **value < 0.0,
        Expr::FnCall(call, _) => call.name == "-" && call.args.len() == 1,
        _ => false,
    }
}

fn bad_call(call: &FnCallExpr, is_unary: bool) -> Error {
    match call.name.as_str() {
        name if is_unary => Error::input(format!("`{name}` takes 1 argument")),
        name @ ("min" | "max") => Error::input(format!("`{name}` takes 2 arguments or more")),
        "clamp" => Error::input("`clamp` takes 3 arguments: a value, the least and the most"),
        symbol if call.op_token.is_some() => {
            Error::input(format!("`{symbol}` is not an operator of expressions"))
                .help("use `**` for a power, `&&` for and, `||` for or")
        }
        name => {
            let unary = FUNCTIONS.iter().chain(ROUNDINGS).map(|&(name, _)| name);
            Error::input(format!("unknown function `{name}`"))
                .suggest(name, unary.chain(["min", "max", "clamp"]))
        }
    }
}
