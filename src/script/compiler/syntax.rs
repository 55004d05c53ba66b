//! Reading Rhai's syntax tree, and building the small trees that machine code leaves to Rhai.

use rhai::{
    ASTFlags, ASTNode, BinaryExpr, Expr, FnCallExpr, ImmutableString, Position, Stmt, StmtBlock,
};

/// Visits each node of a statement, with the path to it.
pub fn walk(statement: &Stmt, visit: &mut dyn FnMut(&[ASTNode])) {
    statement.walk(&mut Vec::new(), &mut |path| {
        visit(path);
        // Rhai's walk leaves out the value of a `break`.
        if let Some(ASTNode::Stmt(Stmt::BreakLoop(Some(value), ..))) = path.last() {
            walk(&Stmt::Expr(value.clone()), visit);
        }
        true
    });
}

pub fn is_loop(node: &ASTNode) -> bool {
    matches!(node, ASTNode::Stmt(Stmt::For(..) | Stmt::While(..) | Stmt::Do(..)))
}

pub fn block(statements: impl IntoIterator<Item = Stmt>) -> StmtBlock {
    StmtBlock::new(statements, Position::NONE, Position::NONE)
}

pub fn as_expression(statements: impl IntoIterator<Item = Stmt>) -> Expr {
    Expr::Stmt(block(statements).into())
}

/// No script can have a variable of this name.
pub fn operand_name(index: usize) -> ImmutableString {
    format!("${index}").into()
}

/// The variable that stands for an operand.
pub fn operand(index: usize, position: Position) -> Expr {
    Expr::Variable((None, operand_name(index), Default::default(), 0).into(), None, position)
}

/// Replaces expressions by operands, numbered from `first`.
pub fn replace_by_operands<'a>(parts: impl IntoIterator<Item = &'a mut Expr>, first: usize) {
    for (index, part) in parts.into_iter().enumerate() {
        *part = operand(first + index, part.start_position());
    }
}

pub fn call_on_operands(call: &FnCallExpr, first: usize) -> Box<FnCallExpr> {
    let mut call = Box::new(call.clone());
    replace_by_operands(&mut call.args, first);
    call
}

/// One part of a chain such as `a[i].b.c(x)`.
#[derive(Clone, Copy)]
pub struct ChainStep<'a> {
    pub kind: StepKind<'a>,
    /// Of its dot or bracket.
    pub position: Position,
}

#[derive(Clone, Copy)]
pub enum StepKind<'a> {
    Index(&'a Expr),
    Property(&'a ImmutableString, &'a Expr),
    Method(&'a FnCallExpr, Position),
}

impl<'a> ChainStep<'a> {
    pub fn arguments(&self) -> &'a [Expr] {
        match self.kind {
            StepKind::Index(index) => std::slice::from_ref(index),
            StepKind::Property(..) => &[],
            StepKind::Method(call, _) => &call.args,
        }
    }
}

/// What a chain starts from, and its steps. None if one of them is `?.` or `?[`.
pub fn split_chain(chain: &Expr) -> Option<(&Expr, Vec<ChainStep<'_>>)> {
    let (Expr::Dot(whole, ..) | Expr::Index(whole, ..)) = chain else {
        return Some((chain, Vec::new()));
    };
    let (mut steps, mut link) = (Vec::new(), Some(chain));
    while let Some(
        node @ (Expr::Dot(sides, flags, position) | Expr::Index(sides, flags, position)),
    ) = link
    {
        if flags.contains(ASTFlags::NEGATED) {
            return None;
        }
        let (own, next) = match &sides.rhs {
            Expr::Dot(rest, ..) | Expr::Index(rest, ..) if !flags.contains(ASTFlags::BREAK) => {
                (&rest.lhs, Some(&sides.rhs))
            }
            last => (last, None),
        };
        let kind = match (node, own) {
            (Expr::Index(..), _) => StepKind::Index(own),
            (_, Expr::Property(names, _)) => StepKind::Property(&names.2, own),
            (_, Expr::MethodCall(call, position)) => StepKind::Method(call, *position),
            _ => return None,
        };
        steps.push(ChainStep { kind, position: *position });
        link = next;
    }
    Some((&whole.lhs, steps))
}

/// The steps as a chain on operand 0, whose arguments are the further operands.
pub fn chain_on_operands(steps: &[ChainStep]) -> Expr {
    fn join(lhs: Expr, steps: &[ChainStep], first: usize) -> Expr {
        let Some((step, rest)) = steps.split_first() else { return lhs };
        let own = match step.kind {
            StepKind::Index(index) => operand(first, index.start_position()),
            StepKind::Property(_, node) => node.clone(),
            StepKind::Method(call, at) => Expr::MethodCall(call_on_operands(call, first), at),
        };
        let sides = BinaryExpr { lhs, rhs: join(own, rest, first + step.arguments().len()) }.into();
        match step.kind {
            StepKind::Index(_) => Expr::Index(sides, ASTFlags::empty(), step.position),
            _ => Expr::Dot(sides, ASTFlags::empty(), step.position),
        }
    }
    join(operand(0, Position::NONE), steps, 1)
}
