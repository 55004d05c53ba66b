//! The types of variables, as far as they are beyond doubt.

use std::any::TypeId;
use std::collections::BTreeMap;

use rhai::{Expr, Position};

use super::survey::{Origin, Owner, Slot, Survey, first_link};
use crate::script::Reference;

/// Each round of inference follows values through one more variable.
const MAX_ROUNDS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Native(TypeId),
    /// The `p` of the script with this number.
    Parameters(usize),
    /// The phase's `this`.
    State,
}

impl Type {
    pub fn of<T: 'static>() -> Self {
        Self::Native(TypeId::of::<T>())
    }
}

/// Is told of each property that is read from a known type, or assigned to it.
pub type Visitor<'a> = &'a mut dyn FnMut(Type, &str, Position);

pub struct Types<'a> {
    reference: &'a Reference,
    known: BTreeMap<&'a Slot, Type>,
}

impl<'a> Types<'a> {
    /// A slot has a type if all that is put into it has that type.
    pub fn infer(survey: &'a Survey, reference: &'a Reference) -> Self {
        let mut types = Self { reference, known: BTreeMap::new() };
        let is_clear = |slot: &Slot| match slot {
            Slot::Field(name) => !survey.state_is_open && !survey.keys.contains(name),
            Slot::Variable(..) => true,
        };
        for _ in 0..MAX_ROUNDS {
            let before = types.known.len();
            for (slot, origins) in &survey.origins {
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
    fn common(&self, origins: &[Origin]) -> Option<Type> {
        let mut types = origins.iter().filter_map(|origin| match origin {
            Origin::Expression(_, Expr::Unit(_)) => None,
            Origin::Expression(owner, value) => Some(self.of(owner, value, &mut |_, _, _| ())),
            Origin::Given(given) => Some(Some(*given)),
            Origin::Unknown => Some(None),
        });
        let first = types.next()?;
        first.filter(|_| types.all(|other| other == first))
    }

    /// The type of an expression in the function `owner`.
    pub fn of(&self, owner: &Owner, expression: &Expr, visit: Visitor) -> Option<Type> {
        let variable = |name: &str| self.known.get(&Slot::Variable(owner.clone(), name.into()));
        match expression {
            Expr::Variable(name, ..) => variable(&name.1).copied(),
            Expr::ThisPtr(_) => variable("this").copied(),
            Expr::Dot(dot, ..) => self.follow(self.of(owner, &dot.lhs, visit)?, &dot.rhs, visit),
            _ => None,
        }
    }

    fn follow(&self, from: Type, rest: &Expr, visit: Visitor) -> Option<Type> {
        let link = first_link(rest);
        if let Expr::Property(property, at) = link {
            visit(from, &property.2, *at);
        }
        let native =
            |of, name, is_call| self.reference.returns(of, name, is_call).map(Type::Native);
        let reached = match (from, link) {
            (Type::Native(of), Expr::Property(property, _)) => native(of, &property.2, false)?,
            (Type::Native(of), Expr::MethodCall(call, _)) => native(of, &call.name, true)?,
            (Type::State, Expr::Property(field, _)) => {
                *self.known.get(&Slot::Field(field.2.to_string()))?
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
