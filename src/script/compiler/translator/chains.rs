//! Indexes, properties and methods, as in `this.table[i].push(x)`.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use rhai::{BinaryExpr, Expr, OpAssignment, Position, Stmt};

use super::calls::WrittenCall;
use super::variables::{Place, VariableStorage};
use super::{THIS, Translator};
use crate::script::compiler::emitter::{CallOperand, Owner, ScriptValue, StaticType};
use crate::script::compiler::machine::tag;
use crate::script::compiler::runtime::NativeCall;
use crate::script::compiler::syntax::{
    ChainStep, StepKind, as_expression, chain_on_operands, operand,
};

/// Steps with the values of their arguments, which Rhai evaluates before it takes the first step.
#[derive(Clone, Copy)]
struct ChainRest<'a> {
    steps: &'a [ChainStep<'a>],
    arguments: &'a [ScriptValue],
    /// The variable that the steps begin at, if the addresses of its fields can be remembered.
    root: Option<usize>,
}

impl<'a> ChainRest<'a> {
    fn split(self, count: usize) -> (Self, Self) {
        let (first, rest) = self.steps.split_at(count);
        let (used, left) =
            self.arguments.split_at(first.iter().map(|it| it.arguments().len()).sum());
        (
            Self { steps: first, arguments: used, ..self },
            Self { steps: rest, arguments: left, root: None },
        )
    }

    fn operands(self, first: CallOperand) -> Vec<CallOperand> {
        [first].into_iter().chain(self.arguments.iter().copied().map(CallOperand::Value)).collect()
    }
}

impl Translator<'_> {
    pub(super) fn chain(&mut self, root: &Expr, steps: &[ChainStep]) -> ScriptValue {
        let before = self.reads.len();
        let arguments = self.held_values(steps.iter().flat_map(ChainStep::arguments));
        let mut rest = ChainRest { steps, arguments: &arguments, root: self.remembered_root(root) };
        let mut value = None;
        while let Some(change) = self.first_change(rest) {
            let (changing, after) = rest.split(change + 1);
            value = Some(self.change_along(changing, root, value));
            rest = after;
        }
        let mut value = value.unwrap_or_else(|| self.expression(root));
        while !rest.steps.is_empty() {
            let (step, after) = rest.split(1);
            (value, rest) = (self.read_step(value, step), after);
        }
        self.reads.truncate(before);
        value
    }

    /// `this`, or a parameter that does not change.
    fn remembered_root(&self, root: &Expr) -> Option<usize> {
        let variable = self.variable(root).map(|index| &self.variables[index]);
        let fixed = variable
            .filter(|it| it.is_parameter && matches!(it.storage, VariableStorage::Fixed(_)));
        fixed.map(|it| it.id).or(matches!(root, Expr::ThisPtr(_)).then_some(THIS))
    }

    /// The first method that may change what it is called on.
    fn first_change(&self, rest: ChainRest) -> Option<usize> {
        rest.steps.iter().position(|step| {
            let StepKind::Method(call, _) = step.kind else { return false };
            !self.script.only_reads(&call.name) || self.script.is_own_method(&call.name)
        })
    }

    /// Takes steps of which the last may change something. They begin at `value`, or else at `root`.
    fn change_along(
        &mut self,
        mut rest: ChainRest,
        root: &Expr,
        mut value: Option<ScriptValue>,
    ) -> ScriptValue {
        let last = rest.steps.len() - 1;
        let is_method = |step: &ChainStep| matches!(step.kind, StepKind::Method(..));
        for _ in 0..rest.steps[..last].iter().rposition(is_method).map_or(0, |at| at + 1) {
            let (step, after) = rest.split(1);
            let from = value.unwrap_or_else(|| self.expression(root));
            (value, rest) = (Some(self.read_step(from, step)), after);
        }
        let StepKind::Method(call, position) = rest.steps[rest.steps.len() - 1].kind else {
            unreachable!("only a method changes anything")
        };
        let own = self.script.method(&call.name, call.args.len());
        let place =
            value.is_none().then(|| self.changed_place(root)).flatten().unwrap_or_else(|| {
                let value = value.unwrap_or_else(|| self.expression(root));
                let slot = self.code.new_slot();
                let address = self.code.slot_address(slot);
                self.code.write(value, address);
                Place::Address(address)
            });
        let (path, result) = (rest.steps.len() - 1, self.code.new_slot());
        self.along_path(place, rest, path, None, result, |it, place, method| {
            let written =
                WrittenCall { name: &call.name, position, node: chain_on_operands(method.steps) };
            let value = match own {
                Some(function) => it.lend(&[place], |it, this| {
                    let arguments =
                        Vec::from_iter(method.arguments.iter().copied().map(CallOperand::Value));
                    it.call_own(function, written, Some(this[0]), &arguments)
                }),
                None => it.call_changing(written, place, method.arguments),
            };
            let address = it.code.slot_address(result);
            it.code.keep(value, address)
        })
    }

    pub(super) fn assign_to_chain(
        &mut self,
        root: &Expr,
        steps: &[ChainStep],
        how: &OpAssignment,
        value: ScriptValue,
    ) {
        let arguments = self.held_values(steps.iter().flat_map(ChainStep::arguments));
        let rest = ChainRest { steps, arguments: &arguments, root: self.remembered_root(root) };
        let Some(place) = self.changed_place(root) else {
            return self.refuse(root.position(), "an assignment to a part of a value");
        };
        let result = self.code.new_slot();
        self.along_path(place, rest, steps.len(), Some((how, value)), result, |it, place, _| {
            it.assign_to_place(place, how, value);
            it.code.unit()
        });
    }

    /// Follows `count` steps through arrays and maps, and does `finish` with the place that they
    /// lead to and the other steps. Where one finds no item, Rhai does all that is left.
    fn along_path(
        &mut self,
        mut place: Place,
        mut rest: ChainRest,
        count: usize,
        assignment: Option<(&OpAssignment, ScriptValue)>,
        result: usize,
        finish: impl FnOnce(&mut Self, Place, ChainRest) -> ScriptValue,
    ) -> ScriptValue {
        let (mut done, mut detours) = (self.code.junction(Some(StaticType::Any)), Vec::new());
        for _ in 0..count {
            let (holder, no_item) = (self.value_at(place), self.code.cold_block());
            detours.push((no_item, place, rest));
            let (step, after) = rest.split(1);
            (place, rest) = (Place::Address(self.item_of(holder, step, no_item)), after);
        }
        let value = finish(self, place, rest);
        self.code.arrive(&mut done, value);
        for (no_item, place, rest) in detours {
            self.code.enter(no_item);
            let value = self.lend(&[place], |it, address| {
                let mut operands = rest.operands(CallOperand::Address(address[0]));
                let mut node = chain_on_operands(rest.steps);
                if let Some((how, value)) = assignment {
                    let sides =
                        BinaryExpr { lhs: node, rhs: operand(operands.len(), Position::NONE) };
                    node = as_expression([Stmt::Assignment((how.clone(), sides).into())]);
                    operands.push(CallOperand::Value(value));
                }
                it.ask_rhai_into(result, node, &operands, None)
            });
            self.code.arrive(&mut done, value);
        }
        self.code.join(done, Owner::Temporary(result))
    }

    /// The address of the item of an array or a map that one step names.
    fn item_of(&mut self, holder: ScriptValue, step: ChainRest, no_item: Block) -> Value {
        let (look_up, mut found) = (self.code.cold_block(), self.code.junction(None));
        let (key, word) = match (step.steps[0].kind, step.root) {
            (StepKind::Property(name, _), Some(root)) => {
                if root == THIS {
                    self.findings.fields_of_this.insert(name.clone());
                }
                let word = self.field_addresses.entry((root, name.clone()));
                let word = *word.or_insert_with(|| self.code.new_word());
                let word = self.code.address_of(word);
                let address = self.code.load(word, 0);
                self.code.require(address, look_up);
                self.code.arrive(&mut found, ScriptValue::Int(address));
                self.code.enter(look_up);
                self.code.require_tag(holder, tag::MAP, no_item);
                (self.code.constant(name.clone().into()), Some(word))
            }
            (StepKind::Property(name, _), None) => {
                self.code.require_tag(holder, tag::MAP, no_item);
                (self.code.constant(name.clone().into()), None)
            }
            (StepKind::Index(_), _) => {
                let index = step.arguments[0];
                self.code.require_tag(holder, tag::ARRAY, look_up);
                self.code.require_tag(index, tag::INT, look_up);
                let ((items, length), at) =
                    (self.code.array_fields(holder), self.code.untyped(index).payload);
                let is_within = self.code.builder.ins().icmp(IntCC::UnsignedLessThan, at, length);
                self.code.require(is_within, look_up);
                let address = self.code.item_address(items, at);
                self.code.arrive(&mut found, ScriptValue::Int(address));
                self.code.enter(look_up);
                (index, None)
            }
            (StepKind::Method(..), _) => (self.code.unit(), None),
        };
        let address = self.find_item(holder, key);
        self.code.require(address, no_item);
        word.into_iter().for_each(|word| self.code.store(address, word, 0));
        self.code.arrive(&mut found, ScriptValue::Int(address));
        let address = self.code.join(found, Owner::Lasting);
        self.code.untyped(address).payload
    }

    /// One step that changes nothing.
    fn read_step(&mut self, holder: ScriptValue, step: ChainRest) -> ScriptValue {
        let (node, kind) = (chain_on_operands(step.steps), step.steps[0].kind);
        let arguments = Vec::from_iter([holder].iter().chain(step.arguments).copied());
        if let StepKind::Method(call, position) = kind {
            return self.call_reading(
                WrittenCall { name: &call.name, position, node },
                &arguments,
                None,
            );
        }
        let (no_item, mut done) =
            (self.code.cold_block(), self.code.junction(Some(StaticType::Any)));
        let address = self.item_of(holder, step, no_item);
        let item = self.code.read(address, 0, Owner::Lasting);
        self.code.arrive(&mut done, item);
        self.code.enter(no_item);
        let value = if let StepKind::Property(name, property) = kind {
            let (name, position) = (&format!("get${name}"), property.position());
            self.call_reading(WrittenCall { name, position, node }, &arguments, None)
        } else {
            let operands = step.operands(CallOperand::Value(holder));
            self.ask_rhai(node, &operands, NativeCall::of("index$get$", step.steps[0].position))
        };
        self.code.arrive(&mut done, value);
        // An item belongs to its holder, and cannot be taken from it.
        let is_variable = matches!(holder.owner(), Owner::Variable(_));
        self.code.join(done, if is_variable { holder.owner() } else { Owner::Lasting })
    }
}
