//! The types of variables, where they are certain.

use std::collections::BTreeMap;

use rhai::{Expr, Position};

use super::data_flow::{
    AssignedExpression, DataFlow, FunctionId, InferredType, ValueHolder, first_link,
};
use crate::script::api::ApiReference;

/// Each round of inference follows values through one more variable.
const MAX_ROUNDS: usize = 16;

/// Is told of each property that is read from a known type, or assigned to it.
pub type PropertyVisitor<'a> = &'a mut dyn FnMut(InferredType, &str, Position);

pub struct InferredTypes<'a> {
    reference: &'a ApiReference,
    known: BTreeMap<&'a ValueHolder, InferredType>,
}

impl<'a> InferredTypes<'a> {
    /// A slot has a type if all that is put into it has that type.
    pub fn infer(flow: &'a DataFlow, reference: &'a ApiReference) -> Self {
        let mut types = Self { reference, known: BTreeMap::new() };
        let is_clear = |slot: &ValueHolder| match slot {
            ValueHolder::Field(name) => !flow.state_is_open && !flow.keys.contains(name),
            ValueHolder::Variable(..) => true,
        };
        for _ in 0..MAX_ROUNDS {
            let before = types.known.len();
            for (slot, origins) in &flow.origins {
                if is_clear(slot)
                    && !types.known.contains_key(slot)
                    && let Some(common) = types.common(origins)
                {
                    types.known.insert(slot, common);
                }
            }
            if types.known.len() == before {
                break;
            }
        }
        types
    }

    /// `()` has no properties, so it may stand in for any type until there is a value.
    fn common(&self, origins: &[AssignedExpression]) -> Option<InferredType> {
        let mut types = origins.iter().filter_map(|origin| match origin {
            AssignedExpression::Expression(_, Expr::Unit(_)) => None,
            AssignedExpression::Expression(owner, value) => {
                Some(self.of(owner, value, &mut |_, _, _| ()))
            }
            AssignedExpression::Given(given) => Some(Some(*given)),
            AssignedExpression::Unknown => Some(None),
        });
        let first = types.next()?;
        first.filter(|_| types.all(|other| other == first))
    }

    /// The type of an expression in the function `owner`.
    pub fn of(
        &self,
        owner: &FunctionId,
        expression: &Expr,
        visit: PropertyVisitor,
    ) -> Option<InferredType> {
        let variable =
            |name: &str| self.known.get(&ValueHolder::Variable(owner.clone(), name.into()));
        match expression {
            Expr::Variable(name, ..) => variable(&name.1).copied(),
            Expr::ThisPtr(_) => variable("this").copied(),
            Expr::Dot(dot, ..) => self.follow(self.of(owner, &dot.lhs, visit)?, &dot.rhs, visit),
            _ => None,
        }
    }

    fn follow(
        &self,
        from: InferredType,
        rest: &Expr,
        visit: PropertyVisitor,
    ) -> Option<InferredType> {
        let link = first_link(rest);
        if let Expr::Property(property, at) = link {
            visit(from, &property.2, *at);
        }
        let native =
            |of, name, is_call| self.reference.returns(of, name, is_call).map(InferredType::Native);
        let reached = match (from, link) {
            (InferredType::Native(of), Expr::Property(property, _)) => {
                native(of, &property.2, false)?
            }
            (InferredType::Native(of), Expr::MethodCall(call, _)) => native(of, &call.name, true)?,
            (InferredType::State, Expr::Property(field, _)) => {
                *self.known.get(&ValueHolder::Field(field.2.to_string()))?
            }
            _ => return None,
        };
        match rest {
            Expr::Dot(dot, ..) => self.follow(reached, &dot.rhs, visit),
            Expr::Index(..) => None,
            _ => Some(reached),
        }
    }
}
