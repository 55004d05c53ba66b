//! Misspelt properties in a script whose types are not followed.

use std::collections::BTreeSet;

use rhai::{AST, ASTNode, Expr, Stmt};

use super::first_fault;
use crate::error::{Error, Result, Source};
use crate::script::Reference;
use crate::text::closest;

/// Finds a property that is nearly a native one, and that no map of the script can have.
pub fn near_properties(tree: &AST, source: &Source, reference: &Reference) -> Result<()> {
    let mut keys = BTreeSet::new();
    tree.walk(&mut |path| {
        match path.last() {
            Some(ASTNode::Expr(Expr::Map(map, _))) => {
                keys.extend(map.0.iter().map(|(key, _)| key.name.to_string()))
            }
            Some(ASTNode::Expr(Expr::StringConstant(text, _))) => keys.extend([text.to_string()]),
            Some(ASTNode::Stmt(Stmt::Assignment(assignment))) => {
                let mut target = &assignment.1.lhs;
                while let Expr::Dot(link, ..) | Expr::Index(link, ..) = target {
                    target = &link.rhs;
                }
                if let Expr::Property(property, _) = target {
                    keys.insert(property.2.to_string());
                }
            }
            _ => {}
        }
        true
    });
    let native = reference.all_properties();
    first_fault(tree, source, |node| {
        let ASTNode::Expr(Expr::Property(property, at)) = node else { return None };
        let name = property.2.as_str();
        let is_known = keys.contains(name) || native.contains(&name);
        let meant = closest(name, native.iter().copied()).filter(|_| !is_known)?;
        let error = Error::input(format!("unknown property `{name}`"));
        Some((error.help(format!("did you mean `{meant}`?")), *at))
    })
}
