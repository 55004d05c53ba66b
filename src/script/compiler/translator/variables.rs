//! Variables: where each is kept, and lending them to Rhai.

use cranelift_codegen::ir::Value;
use cranelift_frontend::Variable;
use rhai::{ASTNode, Expr, ImmutableString, Position, Stmt};

use super::{InterpretedPart, THIS, Translator};
use crate::script::compiler::emitter::{CallOperand, Owner, ScriptValue, StaticType};
use crate::script::compiler::runtime::RuntimeWork;
use crate::script::compiler::syntax::{as_expression, is_loop, walk};

/// What a function does with a variable. Each use includes those before it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum VariableUse {
    #[default]
    Read,
    Assigned,
    /// It gets values of several types, or is lent to Rhai.
    AnyType,
    /// A closure shares it, so only the interpreter touches it.
    Captured,
}

pub struct LocalVariable {
    name: ImmutableString,
    /// That of its declaration.
    pub id: usize,
    pub storage: VariableStorage,
    pub is_parameter: bool,
    /// Where it is declared, if it is a constant or the variable of a loop.
    pub constant_at: Option<Position>,
    pub loop_at: Option<Position>,
}

#[derive(Clone, Copy)]
pub enum VariableStorage {
    Fixed(ScriptValue),
    Register(usize),
}

/// Holds a variable that changes, or the value of an expression with several branches.
pub struct Register {
    id: usize,
    /// Owns the value while that is on the heap.
    pub slot: usize,
    /// Settled by the first value.
    typed: Option<(StaticType, Vec<Variable>)>,
}

/// What an assignment or a method may change.
#[derive(Clone, Copy)]
pub enum Place {
    Register(usize),
    Address(Value),
}

impl Translator<'_> {
    pub(super) fn use_of(&self, id: usize) -> VariableUse {
        self.findings.uses.get(&id).copied().unwrap_or_default()
    }

    pub(super) fn note_use(&mut self, id: usize, found: VariableUse) {
        self.findings.uses.insert(id, self.use_of(id).max(found));
    }

    /// Keeps a value while other code runs, by a copy if that code changes its owner.
    pub(super) fn hold(&mut self, id: usize, value: ScriptValue) -> ScriptValue {
        let Owner::Variable(owner) = value.owner() else { return value };
        if self.findings.copied.contains(&id) {
            return self.code.own(value);
        }
        self.reads.push((owner, id));
        value
    }

    pub(super) fn note_change(&mut self, id: usize) {
        let reads = self.reads.iter().filter(|read| read.0 == id);
        self.findings.copied.extend(reads.map(|read| read.1));
    }

    pub(super) fn declare(
        &mut self,
        name: &ImmutableString,
        id: usize,
        value: ScriptValue,
    ) -> &mut LocalVariable {
        let storage = if self.use_of(id) == VariableUse::Read {
            VariableStorage::Fixed(self.hold(id, value))
        } else {
            let register = self.new_register(id);
            self.assign(register, value);
            VariableStorage::Register(register)
        };
        let name = name.clone();
        self.variables.push_mut(LocalVariable {
            name,
            id,
            storage,
            is_parameter: false,
            constant_at: None,
            loop_at: None,
        })
    }

    pub(super) fn new_register(&mut self, id: usize) -> usize {
        let slot = self.code.new_slot();
        self.registers.push(Register { id, slot, typed: None });
        self.registers.len() - 1
    }

    pub(super) fn assign(&mut self, register: usize, value: ScriptValue) {
        let address = self.code.slot_address(self.registers[register].slot);
        let value = self.code.keep(value, address);
        self.set_register(register, value);
    }

    /// For a value that is not on the heap, or that the register's slot owns.
    pub(super) fn set_register(&mut self, register: usize, value: ScriptValue) {
        let id = self.registers[register].id;
        let is_open = self.use_of(id) >= VariableUse::AnyType;
        let (static_type, variables) = (self.registers[register].typed.get_or_insert_with(|| {
            let static_type = if is_open { StaticType::Any } else { value.static_type() };
            let types = static_type.machine_types().iter();
            (static_type, types.map(|&it| self.code.builder.declare_var(it)).collect())
        }))
        .clone();
        if static_type != StaticType::Any && static_type != value.static_type() {
            self.note_use(id, VariableUse::AnyType);
        }
        for (variable, part) in variables.into_iter().zip(self.code.parts(value, static_type)) {
            self.code.builder.def_var(variable, part);
        }
    }

    pub(super) fn register_value(&mut self, register: usize) -> ScriptValue {
        let Register { id, typed: Some((static_type, variables)), .. } = &self.registers[register]
        else {
            return self.code.unit();
        };
        let parts = Vec::from_iter(variables.iter().map(|&it| self.code.builder.use_var(it)));
        static_type.value(&parts, Owner::Variable(*id))
    }

    /// The index of the variable that an expression is.
    pub(super) fn variable(&self, node: &Expr) -> Option<usize> {
        let Expr::Variable(found, ..) = node else { return None };
        self.variables.iter().rposition(|it| it.name == found.1).filter(|_| found.2.is_empty())
    }

    /// Whether it is a name that machine code cannot read: a captured variable, or a function.
    pub(super) fn is_foreign(&self, node: &Expr) -> bool {
        let is_captured =
            |index: usize| self.use_of(self.variables[index].id) == VariableUse::Captured;
        matches!(node, Expr::Variable(..)) && self.variable(node).is_none_or(is_captured)
    }

    pub(super) fn variable_value(&mut self, index: usize) -> ScriptValue {
        match self.variables[index].storage {
            VariableStorage::Fixed(value) => value.owned_by(Owner::Lasting),
            VariableStorage::Register(register) => self.register_value(register),
        }
    }

    /// The register of a variable that is about to be changed in this way.
    pub(super) fn changed_register(&mut self, index: usize, how: VariableUse) -> usize {
        let LocalVariable { id, storage, constant_at, .. } = self.variables[index];
        constant_at
            .into_iter()
            .for_each(|at| self.refuse(at, "a constant that a call could change"));
        self.note_use(id, how);
        self.note_change(id);
        match storage {
            VariableStorage::Register(register) => register,
            // This translation will be done again.
            VariableStorage::Fixed(_) => self.new_register(id),
        }
    }

    pub(super) fn this_address(&mut self, position: Position) -> Value {
        let (unbound, bound) = (self.code.cold_block(), self.code.block());
        self.code.require(self.code.this, unbound);
        self.code.jump(bound, &[]);
        self.code.enter(unbound);
        self.fail_as(Stmt::Expr(Expr::ThisPtr(position).into()), &[]);
        self.code.enter(bound);
        self.code.this
    }

    /// The variable or `this` that an expression is, which is about to be changed.
    pub(super) fn changed_place(&mut self, node: &Expr) -> Option<Place> {
        if let Expr::ThisPtr(position) = node {
            self.note_change(THIS);
            return Some(Place::Address(self.this_address(*position)));
        }
        Some(Place::Register(self.changed_register(self.variable(node)?, VariableUse::AnyType)))
    }

    pub(super) fn value_at(&mut self, place: Place) -> ScriptValue {
        match place {
            Place::Register(register) => self.register_value(register),
            Place::Address(address) => self.code.read(address, 0, Owner::Lasting),
        }
    }

    /// Gives `change` the addresses of the places, and reads them again afterwards.
    pub(super) fn lend<T>(
        &mut self,
        places: &[Place],
        change: impl FnOnce(&mut Self, &[Value]) -> T,
    ) -> T {
        let addresses = Vec::from_iter(places.iter().map(|&place| match place {
            Place::Address(address) => address,
            Place::Register(register) => {
                let (value, in_slot) = (self.register_value(register), self.code.block());
                let address = self.code.slot_address(self.registers[register].slot);
                self.code.require_inline(value, in_slot);
                self.code.write(value, address);
                self.code.jump(in_slot, &[]);
                self.code.enter(in_slot);
                address
            }
        }));
        let result = change(self, &addresses);
        for (&place, address) in places.iter().zip(addresses) {
            if let Place::Register(register) = place {
                let value = self.code.read(address, 0, Owner::Lasting);
                self.set_register(register, value);
            } else if address == self.code.this {
                self.forget_fields_of_this();
            }
        }
        result
    }

    pub(super) fn forget_fields_of_this(&mut self) {
        for name in self.findings.fields_of_this.clone() {
            let word =
                *self.field_addresses.entry((THIS, name)).or_insert_with(|| self.code.new_word());
            self.code.clear(word);
        }
    }

    /// Leaves a whole statement to the interpreter, and lends it the variables that it names.
    pub(super) fn interpret(&mut self, statement: Stmt, what: Option<&'static str>) -> ScriptValue {
        let (mut named, mut uses_this) = (Vec::new(), false);
        walk(&statement, &mut |path| match path.last() {
            Some(ASTNode::Expr(Expr::ThisPtr(_))) => uses_this = true,
            Some(ASTNode::Expr(node)) => named.extend(self.variable(node)),
            Some(ASTNode::Stmt(Stmt::Share(shared))) => {
                for (name, _) in shared.iter() {
                    let Some(found) = self.variables.iter().rfind(|it| it.name == name.name) else {
                        continue;
                    };
                    let LocalVariable { id, loop_at, .. } = *found;
                    loop_at.into_iter().for_each(|at| {
                        self.refuse(at, "a closure that captures a loop's variable")
                    });
                    self.note_use(id, VariableUse::Captured);
                }
            }
            Some(ASTNode::Stmt(Stmt::BreakLoop(.., at))) if !path.iter().any(is_loop) => {
                self.refuse(*at, "leaving a loop from a part that is interpreted");
            }
            _ => {}
        });
        let position = statement.position();
        self.interpreted.extend(what.map(|what| InterpretedPart { position, what }));
        if uses_this {
            self.note_change(THIS);
        }
        // The interpreter counts variables from the end, so those between must be there too.
        let range = named.iter().min().map_or(0..0, |&first| first..self.variables.len());
        let lent = Vec::from_iter(range.clone().filter(|index| named.contains(index)));
        let places =
            lent.iter().map(|&it| Place::Register(self.changed_register(it, VariableUse::AnyType)));
        let (places, result) = (Vec::from_iter(places), self.code.new_slot());
        let value = self.lend(&places, |it, addresses| {
            let (mut variables, mut operands) = (Vec::new(), Vec::new());
            for index in range {
                let address = lent.iter().position(|&it| it == index).map(|at| addresses[at]);
                variables.push(
                    address.map_or_else(Default::default, |_| it.variables[index].name.clone()),
                );
                operands.push(
                    address
                        .map_or_else(|| CallOperand::Value(it.code.unit()), CallOperand::Address),
                );
            }
            let node = as_expression([statement]);
            it.code.perform(
                RuntimeWork::Interpret { node, variables, uses_this, call: None },
                &operands,
                result,
            )
        });
        if uses_this {
            self.forget_fields_of_this();
        }
        value
    }
}
