//! One pass through some scripts that notes where each value comes from, and what is read of it.

use std::any::TypeId;
use std::collections::{BTreeMap, BTreeSet};

use rhai::{AST, ASTNode, Expr, FnCallExpr, FnPtr, Stmt};

use crate::script::api::{MEASURE_HOOK, RunHandle, ScriptHook};
use crate::script::bindings::ScheduleView;

/// The methods that give a map the keys of another.
const ADD_KEYS: [&str; 2] = ["mixin", "fill_with"];

/// A function: the number of its script, its name and how many arguments it takes.
pub type FunctionId = (usize, String, usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InferredType {
    Native(TypeId),
    /// The `p` of the script with this number.
    Parameters(usize),
    /// The phase's `this`.
    State,
}

impl InferredType {
    pub fn of<T: 'static>() -> Self {
        Self::Native(TypeId::of::<T>())
    }
}

/// Something that holds a value.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum ValueHolder {
    /// All the variables of one name in a function, or its `this`.
    Variable(FunctionId, String),
    /// A property of the phase's `this`.
    Field(String),
}

pub enum AssignedExpression {
    Given(InferredType),
    Expression(FunctionId, Expr),
    Unknown,
}

#[derive(Default)]
pub struct DataFlow {
    pub origins: BTreeMap<ValueHolder, Vec<AssignedExpression>>,
    /// Every expression with a dot in it.
    pub chains: Vec<(FunctionId, Expr)>,
    /// The properties that are assigned to `this`.
    pub fields: BTreeSet<String>,
    /// The properties that are assigned to anything, and all strings, which may be keys.
    pub keys: BTreeSet<String>,
    /// Whether `this` is used as a whole, so that there is no telling what it holds.
    pub state_is_open: bool,
    /// The names of each function's arguments.
    arguments: BTreeMap<FunctionId, Vec<String>>,
    /// How many of them some call was seen to give.
    passed: BTreeMap<FunctionId, usize>,
}

impl DataFlow {
    pub fn of(scripts: &[&AST]) -> Self {
        let mut flow = Self::default();
        for (script, tree) in scripts.iter().enumerate() {
            for function in tree.iter_functions() {
                let owner = (script, function.name.to_owned(), function.params.len());
                flow.arguments.insert(owner, function.params.iter().map(|&a| a.into()).collect());
            }
        }
        for owner @ (script, name, arity) in &Vec::from_iter(flow.arguments.keys().cloned()) {
            let is_hook = |name: &str| ScriptHook::ALL.iter().any(|hook| hook.name() == name);
            let has_hooks = || scripts[*script].iter_functions().any(|it| is_hook(it.name));
            if *arity == 2 && name == MEASURE_HOOK && !has_hooks() {
                let given = [InferredType::of::<ScheduleView>(), InferredType::Parameters(*script)];
                flow.pass(owner, AssignedExpression::Unknown, given.map(AssignedExpression::Given));
            } else if *arity == 2 && is_hook(name) {
                let given = [InferredType::of::<RunHandle>(), InferredType::Parameters(*script)]
                    .map(AssignedExpression::Given);
                flow.pass(owner, AssignedExpression::Given(InferredType::State), given);
            }
            // `clone_functions_only_filtered` would ignore its filter.
            let mut function = scripts[*script].clone_functions_only();
            function.retain_functions(|_, _, other, count| other == name && count == *arity);
            function.walk(&mut |path| {
                flow.note(owner, path);
                true
            });
        }
        flow.mark_unseen_arguments();
        flow
    }

    /// An argument that no call was seen to give may be anything, whatever else is bound to it.
    fn mark_unseen_arguments(&mut self) {
        for (owner, names) in std::mem::take(&mut self.arguments) {
            for name in &names[self.passed.get(&owner).copied().unwrap_or(0)..] {
                self.bind(&owner, name, AssignedExpression::Unknown);
            }
        }
    }

    fn note(&mut self, owner: &FunctionId, path: &[ASTNode]) {
        let from = |value: &Expr| AssignedExpression::Expression(owner.clone(), value.clone());
        match path {
            [.., ASTNode::Stmt(Stmt::Var(binding, ..))] => {
                self.bind(owner, &binding.0.name, from(&binding.1));
            }
            [.., ASTNode::Stmt(Stmt::For(binding, _))] => {
                for variable in binding.1.iter().chain([&binding.0]) {
                    self.bind(owner, &variable.name, AssignedExpression::Unknown);
                }
            }
            [.., ASTNode::Stmt(Stmt::TryCatch(blocks, _))] => {
                self.assign(owner, &blocks.expr, AssignedExpression::Unknown);
            }
            [.., ASTNode::Stmt(Stmt::Assignment(assignment))] => {
                let (operator, sides) = &**assignment;
                if !operator.is_op_assignment() {
                    self.assign(owner, &sides.lhs, from(&sides.rhs));
                } else if let Expr::Variable(..) = sides.lhs {
                    self.assign(owner, &sides.lhs, AssignedExpression::Unknown);
                }
            }
            [.., ASTNode::Stmt(Stmt::FnCall(call, _)) | ASTNode::Expr(Expr::FnCall(call, _))] => {
                self.call(owner, call, AssignedExpression::Unknown);
            }
            [.., ASTNode::Expr(chain @ Expr::Dot(..))] => {
                self.chains.push((owner.clone(), (*chain).clone()))
            }
            [.., ASTNode::Expr(Expr::StringConstant(text, _))] => {
                self.keys.insert(text.to_string());
            }
            [.., ASTNode::Expr(Expr::MethodCall(call, _))] => {
                let this = receiver(path);
                if let Some(map) = this.filter(|_| ADD_KEYS.contains(&call.name.as_str())) {
                    self.assign(owner, map, AssignedExpression::Unknown);
                }
                self.call(owner, call, this.map_or(AssignedExpression::Unknown, from));
            }
            [.., parent, ASTNode::Expr(this @ Expr::ThisPtr(_))] => {
                self.state_is_open |= !self.is_seen_through(owner, this, parent);
            }
            _ => {}
        }
    }

    /// Whether this use of `this` shows what becomes of it.
    fn is_seen_through(&self, owner: &FunctionId, this: &Expr, parent: &ASTNode) -> bool {
        match parent {
            ASTNode::Expr(Expr::Dot(dot, ..)) if std::ptr::eq(this, &dot.lhs) => {
                match first_link(&dot.rhs) {
                    Expr::MethodCall(call, _) => {
                        self.callee(owner, &call.name, call.args.len()).is_some()
                    }
                    _ => true,
                }
            }
            ASTNode::Expr(Expr::FnCall(call, _)) => call.name == "contains",
            _ => false,
        }
    }

    fn assign(&mut self, owner: &FunctionId, target: &Expr, origin: AssignedExpression) {
        match target {
            Expr::Variable(variable, ..) => self.bind(owner, &variable.1, origin),
            Expr::Dot(dot, ..) | Expr::Index(dot, ..) => match (&dot.lhs, &dot.rhs) {
                (Expr::ThisPtr(_), Expr::Property(field, _)) => {
                    self.fields.insert(field.2.to_string());
                    self.origins
                        .entry(ValueHolder::Field(field.2.to_string()))
                        .or_default()
                        .push(origin);
                }
                (_, rest) => self.assign(owner, rest, AssignedExpression::Unknown),
            },
            Expr::Property(key, _) => drop(self.keys.insert(key.2.to_string())),
            _ => {}
        }
    }

    /// Rhai makes a closure a function whose first arguments are curried: the variables it uses.
    fn call(&mut self, owner: &FunctionId, call: &FnCallExpr, this: AssignedExpression) {
        let from = |value: &Expr| AssignedExpression::Expression(owner.clone(), value.clone());
        if let ("curry", [Expr::DynamicConstant(closure, _), captured @ ..]) =
            (call.name.as_str(), &call.args[..])
            && let Some(closure) = closure.read_lock::<FnPtr>()
        {
            let is_it =
                |(script, name, _): &&FunctionId| *script == owner.0 && name == closure.fn_name();
            if let Some(callee) = self.arguments.keys().find(is_it).cloned() {
                self.pass(&callee, AssignedExpression::Unknown, captured.iter().map(from));
            }
        } else if call.namespace.path.is_empty()
            && let Some(callee) = self.callee(owner, &call.name, call.args.len())
        {
            self.pass(&callee, this, call.args.iter().map(from));
        }
    }

    fn callee(&self, caller: &FunctionId, name: &str, arity: usize) -> Option<FunctionId> {
        Some((caller.0, name.into(), arity)).filter(|callee| self.arguments.contains_key(callee))
    }

    fn pass(
        &mut self,
        callee: &FunctionId,
        this: AssignedExpression,
        values: impl IntoIterator<Item = AssignedExpression>,
    ) {
        self.bind(callee, "this", this);
        for (index, (name, origin)) in self.arguments[callee].clone().iter().zip(values).enumerate()
        {
            self.bind(callee, name, origin);
            self.passed.insert(callee.clone(), index + 1);
        }
    }

    fn bind(&mut self, owner: &FunctionId, name: &str, origin: AssignedExpression) {
        self.origins
            .entry(ValueHolder::Variable(owner.clone(), name.into()))
            .or_default()
            .push(origin);
    }
}

/// What stands before the method at the end of `path`, if that is the first link of its chain.
fn receiver<'a>(path: &[ASTNode<'a>]) -> Option<&'a Expr> {
    let [.., ASTNode::Expr(method)] = path else { return None };
    path.iter().rev().skip(1).take(2).find_map(|node| match node {
        ASTNode::Expr(Expr::Dot(dot, ..)) if std::ptr::eq(first_link(&dot.rhs), *method) => {
            Some(&dot.lhs)
        }
        _ => None,
    })
}

/// Rhai nests a chain to the right: `a.b.c` is `a` and then `b.c`.
pub fn first_link(rest: &Expr) -> &Expr {
    match rest {
        Expr::Dot(link, ..) | Expr::Index(link, ..) => &link.lhs,
        _ => rest,
    }
}
