//! A script's functions as the compiler sees them.

use std::any::TypeId;
use std::cell::{Cell, OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, LazyLock};

use rhai::{
    AST, ASTNode, Caches, Engine, Expr, FuncInfo, ImmutableString, Module, ScriptFuncDef, Stmt,
};

use super::lookups::{Lookup, Lookups};
use super::machine::MachineCode;
use super::profile;
use super::syntax::{as_expression, is_loop, walk};
use crate::script::language::{FUNCTIONS, Watchdog};

/// Rhai's functions that take an array, a map or a string, and do not change it.
const READING: [&str; 17] = [
    "ceil",
    "clamp",
    "contains",
    "debug",
    "extract",
    "floor",
    "get",
    "is_empty",
    "keys",
    "len",
    "max",
    "min",
    "print",
    "round",
    "to_string",
    "type_of",
    "values",
];

/// When a function is compiled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CompileTime {
    Never,
    WhenBusy,
    /// When it is busy, or at its first call if it has a loop.
    LoopsAtOnce,
    AtOnce,
}

impl CompileTime {
    /// What `SWARMSHOP_COMPILE` asks for, or else this.
    pub fn unless_overridden(self) -> Self {
        static CHOSEN: LazyLock<Option<String>> =
            LazyLock::new(|| std::env::var("SWARMSHOP_COMPILE").ok());
        match CHOSEN.as_deref() {
            Some("never") => Self::Never,
            Some("always") => Self::AtOnce,
            _ => self,
        }
    }
}

/// What the compiler knows of the native functions.
pub struct NativeFunctions {
    /// Those that cannot change their first argument.
    reading: BTreeSet<String>,
    lookups: Rc<Lookups>,
}

impl NativeFunctions {
    /// `unchanging` are the native types whose values no function changes.
    pub fn of(engine: &Engine, unchanging: &[TypeId], lookups: Rc<Lookups>) -> Self {
        let numbers = [TypeId::of::<i64>(), TypeId::of::<f64>(), TypeId::of::<f32>()];
        let first_types =
            |it: FuncInfo| Some((it.metadata.name.to_string(), *it.metadata.param_types.first()?));
        let mut reads = BTreeMap::new();
        for (name, first) in engine.collect_fn_metadata(None, first_types, true) {
            *reads.entry(name).or_insert(true) &=
                numbers.contains(&first) || unchanging.contains(&first);
        }
        let known = READING.into_iter().chain(FUNCTIONS.iter().map(|it| it.0));
        let found = reads.into_iter().filter(|it| it.1).map(|it| it.0);
        Self { reading: found.chain(known.map(String::from)).collect(), lookups }
    }
}

pub struct ScriptFunction {
    pub(super) definition: Rc<ScriptFuncDef>,
    pub parameters: Vec<ImmutableString>,
    pub statements: Vec<Stmt>,
    pub(super) body: Expr,
    pub(super) has_loop: bool,
    pub profile_id: usize,
    /// The calls and operations that have been interpreted.
    pub(super) work: Cell<(u64, u64)>,
    /// It holds none if the function cannot be compiled.
    pub(super) code: OnceCell<Option<MachineCode>>,
    /// The address of the code, or 0. Compiled callers read it.
    pub entry: Cell<usize>,
}

pub struct ScriptFunctions {
    pub(super) all: Vec<ScriptFunction>,
    pub(super) when: CompileTime,
    natives: Rc<NativeFunctions>,
    pub(super) watchdog: Rc<Watchdog>,
    /// Each may be the name of a map's own closure.
    map_keys: BTreeSet<ImmutableString>,
    pub(super) running: Arc<AtomicUsize>,
    pub(super) caches: RefCell<Caches>,
}

impl ScriptFunctions {
    pub fn of(
        tree: &AST,
        natives: &Rc<NativeFunctions>,
        watchdog: Rc<Watchdog>,
        when: CompileTime,
    ) -> Rc<Self> {
        let mut map_keys = BTreeSet::new();
        let mut all = Vec::from_iter(tree.iter_fn_def().map(|definition| {
            let (statements, mut has_loop) = (statements_of(definition), false);
            for statement in &statements {
                walk(statement, &mut |path| match path.last() {
                    Some(ASTNode::Expr(Expr::Map(map, _))) => {
                        map_keys.extend(map.0.iter().map(|it| it.0.name.clone()))
                    }
                    node => has_loop |= node.is_some_and(is_loop),
                });
            }
            let name = if definition.name.contains('$') { "(closure)" } else { &definition.name };
            ScriptFunction {
                definition: Rc::clone(definition),
                parameters: definition.params.to_vec(),
                body: as_expression(statements.clone()),
                statements,
                has_loop,
                profile_id: profile::function_id(tree.source().unwrap_or_default(), name),
                work: Cell::default(),
                code: OnceCell::new(),
                entry: Cell::new(0),
            }
        }));
        all.sort_by_key(|it| it.definition.body.start_position());
        let (natives, running, caches) =
            (Rc::clone(natives), profile::running_function(), Caches::new().into());
        Rc::new(Self { all, when, natives, watchdog, map_keys, running, caches })
    }

    pub fn named(&self, name: &str, arity: usize) -> Option<&ScriptFunction> {
        self.all.iter().find(|it| it.is(name, arity))
    }

    /// None also if Rhai must choose by the type of `this`.
    pub fn method(&self, name: &str, arity: usize) -> Option<&ScriptFunction> {
        let is_typed =
            |it: &ScriptFunction| it.definition.name == name && it.definition.this_type.is_some();
        self.named(name, arity).filter(|_| !self.all.iter().any(is_typed))
    }

    pub fn only_reads(&self, name: &str) -> bool {
        self.natives.reading.contains(name)
    }

    pub fn lookup(&self, name: &str, arity: usize) -> Option<&Lookup> {
        self.natives
            .lookups
            .get(name, arity)
            .filter(|_| self.all.iter().all(|it| it.definition.name != name))
    }

    /// Whether a method of this name may be the script's own.
    pub fn is_own_method(&self, name: &str) -> bool {
        self.map_keys.contains(name) || self.all.iter().any(|it| it.definition.name == name)
    }

    pub fn running_address(&self) -> usize {
        self.running.as_ptr() as usize
    }
}

impl ScriptFunction {
    fn is(&self, name: &str, arity: usize) -> bool {
        self.definition.name == name
            && self.parameters.len() == arity
            && self.definition.this_type.is_none()
    }
}

/// Rhai does not export the type of a function's body, but it walks one.
pub fn statements_of(definition: &Rc<ScriptFuncDef>) -> Vec<Stmt> {
    let (mut alone, mut statements) = (Module::new(), Vec::new());
    alone.set_script_fn(Rc::clone(definition));
    AST::new_from_module(alone).walk(&mut |path| {
        if let [ASTNode::Stmt(statement)] = path {
            statements.push((*statement).clone());
        }
        true
    });
    statements
}
