//! Tactics that go through listed values: FT (free types), ISE, SSE, PSSE and MTS (set extensions).

use zparse::{Expr, ExprKind, GlobalKind, Pred, PredKind, Relation, Specification, Type};

use super::Partition;
use crate::operations::unfold;

/// FT: each constant and each constructor of the type of `term`.
pub fn free_type(specification: &Specification, term: &Expr) -> Option<Partition> {
    let Type::Free(id) = term.ty() else { return None };
    let GlobalKind::FreeType(branches) = &specification.global(*id).kind else { return None };
    let cell = |branch: &zparse::GlobalId| {
        let branch = specification.global(*branch).expr();
        vec![match branch.ran() {
            Some(constructed) => Pred::relation(Relation::Member, term.clone(), constructed),
            None => Pred::relation(Relation::Equal, term.clone(), branch),
        }]
    };
    Some(Partition::new("FT", branches.iter().map(cell)))
}

/// For `e \in \{a, b\}`, ISE: `e = a`, `e = b`. For `\subseteq`, SSE: each subset. For `\subset`,
/// PSSE: each proper subset. The last two apply only to sets of at most `largest` elements.
pub fn set_extension(
    specification: &Specification,
    pred: &Pred,
    largest: usize,
) -> Option<Partition> {
    let PredKind::Relation(relation, term, set) = pred.kind() else { return None };
    let set = unfold(specification, set);
    let ExprKind::Set(elements) = set.kind() else { return None };
    let subsets = |count: usize| {
        (0..count).map(|mask| {
            let chosen = elements.iter().enumerate().filter(|(bit, _)| mask >> bit & 1 == 1);
            let subset = ExprKind::Set(chosen.map(|(_, element)| element.clone()).collect());
            equals(term, &Expr::new(subset, set.ty().clone(), set.span()))
        })
    };
    match relation {
        Relation::Member => Some(Partition::new("ISE", elements.iter().map(|e| equals(term, e)))),
        _ if elements.len() > largest => None,
        Relation::Subset => Some(Partition::new("SSE", subsets(1 << elements.len()))),
        Relation::ProperSubset => Some(Partition::new("PSSE", subsets((1 << elements.len()) - 1))),
        _ => None,
    }
}

/// MTS: `term` is each element of the display `set`, or none of them.
pub fn mandatory_values(term: &Expr, set: &Expr) -> Option<Partition> {
    let ExprKind::Set(elements) = set.kind() else { return None };
    let none = vec![Pred::relation(Relation::NotMember, term.clone(), set.clone())];
    Some(Partition::new("MTS", elements.iter().map(|e| equals(term, e)).chain([none])))
}

fn equals(term: &Expr, value: &Expr) -> Vec<Pred> {
    vec![Pred::relation(Relation::Equal, term.clone(), value.clone())]
}
