//! Translates one function of a script into Cranelift's instructions.
//!
//! Types are inferred by assuming the best: that a variable never changes, that it keeps the type
//! of its first value, and that an array need not be copied to be read. Where the rest of the
//! function shows otherwise, the assumption is dropped and the translation begins again.

mod calls;
mod chains;
mod expressions;
mod loops;
mod statements;
mod variables;

use std::any::Any;
use std::collections::{BTreeMap, BTreeSet};

use cranelift_codegen::ir::{Block, Function, StackSlot};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use rhai::{Expr, ImmutableString, Position, Stmt};

use self::variables::{LocalVariable, Register, VariableUse};
use super::emitter::{CallOperand, Emitter, Owner, ScriptValue};
use super::functions::{ScriptFunction, ScriptFunctions};
use super::machine::ValueLayout;
use super::runtime::{NativeCall, RuntimeWork};
use super::syntax::operand_name;

/// A part of a function that is left to the interpreter.
#[derive(Clone, Copy)]
pub struct InterpretedPart {
    pub position: Position,
    pub what: &'static str,
}

pub struct Translation {
    pub function: Function,
    pub pinned: Vec<Box<dyn Any>>,
    pub interpreted: Vec<InterpretedPart>,
}

/// An error names the part for which all of the function must be interpreted.
pub fn translate(
    function: &ScriptFunction,
    script: &ScriptFunctions,
    layout: &'static ValueLayout,
) -> Result<Translation, InterpretedPart> {
    let mut findings = Findings::default();
    loop {
        let (mut code, mut context) = (Function::new(), FunctionBuilderContext::new());
        let mut translator = Translator {
            code: Emitter::new(FunctionBuilder::new(&mut code, &mut context), layout),
            script,
            findings: findings.clone(),
            variables: Vec::new(),
            registers: Vec::new(),
            reads: Vec::new(),
            loops: Vec::new(),
            field_addresses: BTreeMap::new(),
            interpreted: Vec::new(),
            refusal: None,
        };
        for (index, name) in function.parameters.iter().enumerate() {
            let value = translator.code.read(translator.code.arguments, index, Owner::Lasting);
            translator.declare(name, node_id(name), value).is_parameter = true;
        }
        translator.block(&function.statements, Destination::Return);
        let Translator {
            code: emitter,
            findings: found,
            field_addresses,
            interpreted,
            refusal,
            ..
        } = translator;
        if let Some(refusal) = refusal {
            return Err(refusal);
        }
        if found == findings {
            let pinned = emitter.finish(field_addresses.into_values());
            return Ok(Translation { function: code, pinned, interpreted });
        }
        findings = found;
    }
}

/// Tells one node of the syntax tree from all others.
fn node_id<T>(node: &T) -> usize {
    std::ptr::from_ref(node) as usize
}

/// Stands for `this` among the variables.
const THIS: usize = 0;

/// What the translations so far have found out.
#[derive(Clone, Default, PartialEq)]
struct Findings {
    uses: BTreeMap<usize, VariableUse>,
    /// The reads of a variable that changes while their value is still needed.
    copied: BTreeSet<usize>,
    fields_of_this: BTreeSet<ImmutableString>,
}

/// Where the value of a statement goes.
#[derive(Clone, Copy)]
enum Destination {
    Nowhere,
    Register(usize),
    Return,
}

#[derive(Clone, Copy)]
struct OpenLoop {
    next: Block,
    end: Block,
    destination: Destination,
}

struct Translator<'a> {
    code: Emitter<'a>,
    script: &'a ScriptFunctions,
    findings: Findings,
    /// In the order of the interpreter's scope.
    variables: Vec<LocalVariable>,
    registers: Vec<Register>,
    /// Each read whose value is still needed, after the variable that owns the value.
    reads: Vec<(usize, usize)>,
    loops: Vec<OpenLoop>,
    /// Where a field of `this` or of a parameter lies, once it has been looked up.
    field_addresses: BTreeMap<(usize, ImmutableString), StackSlot>,
    interpreted: Vec<InterpretedPart>,
    refusal: Option<InterpretedPart>,
}

impl Translator<'_> {
    /// Frees afterwards the variables and the slots that `inner` has taken.
    fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let before = (self.variables.len(), self.reads.len(), self.code.slots_in_use);
        let result = inner(self);
        self.variables.truncate(before.0);
        self.reads.truncate(before.1);
        self.code.slots_in_use = before.2;
        result
    }

    /// Has Rhai evaluate a node whose variables are the operands.
    fn ask_rhai(
        &mut self,
        node: Expr,
        operands: &[CallOperand],
        call: Option<NativeCall>,
    ) -> ScriptValue {
        let result = self.code.new_slot();
        self.ask_rhai_into(result, node, operands, call)
    }

    fn ask_rhai_into(
        &mut self,
        result: usize,
        node: Expr,
        operands: &[CallOperand],
        call: Option<NativeCall>,
    ) -> ScriptValue {
        let variables = (0..operands.len()).map(operand_name).collect();
        let work = RuntimeWork::Interpret { node, variables, uses_this: false, call };
        self.code.perform(work, operands, result)
    }

    /// Ends the block with the error that Rhai gives for the statement.
    fn fail_as(&mut self, statement: Stmt, operands: &[ScriptValue]) {
        let operands = Vec::from_iter(operands.iter().copied().map(CallOperand::Value));
        self.scoped(|it| it.ask_rhai(super::syntax::as_expression([statement]), &operands, None));
        self.code.fail();
    }

    fn refuse(&mut self, position: Position, what: &'static str) {
        self.refusal.get_or_insert(InterpretedPart { position, what });
    }
}
