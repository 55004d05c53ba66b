//! The operators and functions on numbers that need no call. Each gives what `language` makes Rhai
//! give, or leaves the case to Rhai.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::emitter::{Emitter, ScriptValue, StaticType};
use super::machine::{Helper, tag};
use crate::script::language::FUNCTIONS;

const COMPARISONS: [(&str, IntCC, FloatCC); 6] = [
    ("<", IntCC::SignedLessThan, FloatCC::LessThan),
    ("<=", IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
    (">", IntCC::SignedGreaterThan, FloatCC::GreaterThan),
    (">=", IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
    ("==", IntCC::Equal, FloatCC::Equal),
    ("!=", IntCC::NotEqual, FloatCC::NotEqual),
];

impl Emitter<'_> {
    /// The paths on which the operands are numbers and nothing goes wrong. `arrive` ends each with
    /// its result, and all others go to `otherwise`.
    pub fn arithmetic(
        &mut self,
        name: &str,
        operands: &[ScriptValue],
        otherwise: Block,
        arrive: &mut dyn FnMut(&mut Self, ScriptValue),
    ) {
        let is_comparison = COMPARISONS.iter().any(|it| it.0 == name);
        let (takes_integers, takes_floats) = match (name, operands.len()) {
            ("+" | "-" | "*" | "min" | "max", 2) => (true, true),
            ("-" | "abs" | "floor" | "ceil" | "round", 1) => (true, true),
            ("%", 2) => (true, true),
            ("&" | "|" | "^", 2) => (true, false),
            ("/", 2) => (false, true),
            // A power of two integers is an integer if it can be.
            ("**", 2) => (false, operands.iter().any(|it| it.static_type() == StaticType::Float)),
            (_, 1) => (false, FUNCTIONS.iter().any(|it| it.0 == name)),
            _ => (is_comparison, is_comparison),
        };
        let all_are =
            |types: &[StaticType]| operands.iter().all(|it| types.contains(&it.static_type()));
        if takes_integers && all_are(&[StaticType::Int, StaticType::Any]) {
            let not_integers = self.block();
            operands.iter().for_each(|&it| self.require_tag(it, tag::INT, not_integers));
            let integers = Vec::from_iter(operands.iter().map(|&it| self.untyped(it).payload));
            let result = self.on_integers(name, &integers, otherwise);
            arrive(self, result);
            self.enter(not_integers);
            if all_are(&[StaticType::Int]) {
                return self.jump(otherwise, &[]);
            }
        }
        if !takes_floats || !all_are(&[StaticType::Int, StaticType::Float, StaticType::Any]) {
            return self.jump(otherwise, &[]);
        }
        let floats = Vec::from_iter(operands.iter().map(|&it| self.as_float(it, otherwise)));
        let result = self.on_floats(name, &floats, otherwise);
        arrive(self, result);
    }

    pub fn as_float(&mut self, number: ScriptValue, otherwise: Block) -> Value {
        match number {
            ScriptValue::Float(float) => float,
            ScriptValue::Int(whole) => self.builder.ins().fcvt_from_sint(F64, whole),
            _ => {
                let (not_float, mut done) = (self.block(), self.junction(Some(StaticType::Float)));
                self.require_tag(number, tag::FLOAT, not_float);
                self.arrive(&mut done, number);
                self.enter(not_float);
                self.require_tag(number, tag::INT, otherwise);
                let whole = self.untyped(number).payload;
                let float = self.builder.ins().fcvt_from_sint(F64, whole);
                self.arrive(&mut done, ScriptValue::Float(float));
                let joined = self.join(done, number.owner());
                self.as_float(joined, otherwise)
            }
        }
    }

    pub fn not(&mut self, flag: Value) -> ScriptValue {
        let one = self.builder.ins().iconst(I8, 1);
        ScriptValue::Bool(self.builder.ins().bxor(flag, one))
    }

    fn on_integers(&mut self, name: &str, operands: &[Value], otherwise: Block) -> ScriptValue {
        let (a, b) = (operands[0], operands[operands.len() - 1]);
        if let Some(&(_, code, _)) = COMPARISONS.iter().find(|it| it.0 == name) {
            return ScriptValue::Bool(self.builder.ins().icmp(code, a, b));
        }
        let zero = self.int(0);
        let (result, overflows) = match name {
            "+" => self.builder.ins().sadd_overflow(a, b),
            "-" if operands.len() == 2 => self.builder.ins().ssub_overflow(a, b),
            "-" => self.builder.ins().ssub_overflow(zero, a),
            "*" => self.builder.ins().smul_overflow(a, b),
            "abs" => (self.builder.ins().iabs(a), self.builder.ins().ssub_overflow(zero, a).1),
            "%" => {
                let is_positive = self.builder.ins().icmp(IntCC::SignedGreaterThan, b, zero);
                self.require(is_positive, otherwise);
                return ScriptValue::Int(self.builder.ins().srem(a, b));
            }
            "min" => return ScriptValue::Int(self.builder.ins().smin(a, b)),
            "max" => return ScriptValue::Int(self.builder.ins().smax(a, b)),
            "&" => return ScriptValue::Int(self.builder.ins().band(a, b)),
            "|" => return ScriptValue::Int(self.builder.ins().bor(a, b)),
            "^" => return ScriptValue::Int(self.builder.ins().bxor(a, b)),
            _rounding => return ScriptValue::Int(a),
        };
        self.reject(overflows, otherwise);
        ScriptValue::Int(result)
    }

    fn on_floats(&mut self, name: &str, operands: &[Value], otherwise: Block) -> ScriptValue {
        let (a, b) = (operands[0], operands[operands.len() - 1]);
        if let Some(&(.., code)) = COMPARISONS.iter().find(|it| it.0 == name) {
            return ScriptValue::Bool(self.builder.ins().fcmp(code, a, b));
        }
        ScriptValue::Float(match name {
            "+" => self.builder.ins().fadd(a, b),
            "-" if operands.len() == 2 => self.builder.ins().fsub(a, b),
            "-" => self.builder.ins().fneg(a),
            "*" => self.builder.ins().fmul(a, b),
            "/" => {
                let zero = self.builder.ins().f64const(0.0);
                let is_zero = self.builder.ins().fcmp(FloatCC::Equal, b, zero);
                self.reject(is_zero, otherwise);
                self.builder.ins().fdiv(a, b)
            }
            "abs" => self.builder.ins().fabs(a),
            "sqrt" => self.builder.ins().sqrt(a),
            "min" | "max" => {
                let [low, high] = if name == "min" { [a, b] } else { [b, a] };
                let is_first = self.builder.ins().fcmp(FloatCC::LessThanOrEqual, low, high);
                self.builder.ins().select(is_first, a, b)
            }
            "floor" | "ceil" | "round" => return self.rounded(name, a, otherwise),
            _ => {
                let index =
                    FUNCTIONS.iter().map(|it| it.0).chain(["%", "**"]).position(|it| it == name);
                let index = self.int(index.expect("`arithmetic` knows it") as i64);
                let [a, b] = [a, b].map(|it| self.untyped(ScriptValue::Float(it)).payload);
                let [bits, _] = self.call(Helper::FloatFunction, &[index, a, b]);
                self.parts(ScriptValue::Int(bits), StaticType::Float)[0]
            }
        })
    }

    /// Its type is open, since a float that is too large stays one.
    fn rounded(&mut self, name: &str, float: Value, otherwise: Block) -> ScriptValue {
        let rounded = match name {
            "floor" => self.builder.ins().floor(float),
            "ceil" => self.builder.ins().ceil(float),
            _ => {
                let below_half = self.builder.ins().f64const(0.5_f64.next_down());
                let outwards = self.builder.ins().fcopysign(below_half, float);
                let moved = self.builder.ins().fadd(float, outwards);
                self.builder.ins().trunc(moved)
            }
        };
        let (size, most) = (self.builder.ins().fabs(rounded), self.builder.ins().f64const(1e15));
        let is_exact = self.builder.ins().fcmp(FloatCC::LessThan, size, most);
        self.require(is_exact, otherwise);
        let whole = self.builder.ins().fcvt_to_sint_sat(I64, rounded);
        ScriptValue::Any(self.untyped(ScriptValue::Int(whole)))
    }
}
