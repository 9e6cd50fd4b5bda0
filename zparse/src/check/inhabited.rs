//! Warns of a free type in which every value would have to contain a smaller one.

use std::collections::BTreeSet;

use crate::source::Problem;
use crate::{Builtin, Expr, ExprKind, Global, GlobalId, GlobalKind};

/// A warning for each free type that has no finite element.
pub(super) fn warnings(globals: &[Global]) -> Vec<Problem> {
    let is_free_type =
        |global: &&Global| matches!(&global.kind, GlobalKind::FreeType(all) if !all.is_empty());
    let is_alias = |global: &&Global| matches!(global.kind, GlobalKind::Abbreviation(_));
    // Everything is taken to be empty until a finite value shows otherwise.
    let mut empty: BTreeSet<GlobalId> =
        globals.iter().filter(|it| is_free_type(it) || is_alias(it)).map(|it| it.id).collect();
    loop {
        let before = empty.len();
        for id in empty.clone() {
            if !has_no_value(globals, id, &empty) {
                empty.remove(&id);
            }
        }
        if empty.len() == before {
            break;
        }
    }
    let warning = |global: &Global| {
        let message = format!(
            "`{}` has no finite element: no constant or constructor starts a value",
            global.id.name()
        );
        Problem::warning(global.span, message)
    };
    globals
        .iter()
        .filter(is_free_type)
        .filter(|global| empty.contains(&global.id))
        .map(warning)
        .collect()
}

fn has_no_value(globals: &[Global], id: GlobalId, empty: &BTreeSet<GlobalId>) -> bool {
    match &globals[id.index()].kind {
        GlobalKind::FreeType(branches) => {
            branches.iter().all(|&it| has_no_value(globals, it, empty))
        }
        GlobalKind::Constructor { domain: set, .. } | GlobalKind::Abbreviation(set) => {
            is_empty(set, empty)
        }
        _ => false,
    }
}

/// Whether a set has no element if these globals have none.
fn is_empty(set: &Expr, empty: &BTreeSet<GlobalId>) -> bool {
    use Builtin::*;
    match set.kind() {
        ExprKind::Global(id) => empty.contains(id),
        ExprKind::Builtin(Product | Intersection | Power1 | Finite1 | Sequences1, parts) => {
            parts.iter().any(|part| is_empty(part, empty))
        }
        ExprKind::Builtin(Union, parts) => parts.iter().all(|part| is_empty(part, empty)),
        ExprKind::Comprehension(scope, _) => {
            scope.binders.iter().any(|it| is_empty(&it.set, empty))
        }
        _ => false,
    }
}
