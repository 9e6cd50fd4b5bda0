//! Which variables to search for when no equation gives one.

use super::plan::{Progress, is_background};
use crate::{Binder, Builtin, Expr, ExprKind, Name, Pred, PredKind, Relation, Type};

/// Whether any value of its declared set will do. A state after is always listed in full.
pub(super) fn is_free(progress: &Progress, name: Name) -> bool {
    let mut uses = progress.pending.iter().filter(|pred| pred.free_variables().contains(&name));
    let is_declaration =
        |pred: &Pred| is_background(pred) && set_of(progress, pred, name).is_some();
    !name.is_primed() && uses.next().is_none_or(is_declaration) && uses.next().is_none()
}

/// The variables with the sets that they are known to lie in.
pub(super) fn binders(progress: &Progress, variables: &[(Name, Type)]) -> Vec<Binder> {
    let binder = |(name, ty): &(Name, Type)| {
        let declarations = progress.pending.iter().filter(|pred| is_background(pred));
        let declared = declarations.filter_map(|pred| set_of(progress, pred, *name)).next();
        let set = declared.map_or_else(|| Expr::carrier(ty), |set| narrowed(progress, *name, set));
        Binder { name: *name, set }
    };
    variables.iter().map(binder).collect()
}

/// A space of sequences or relations, cut down by what is known of the variable's domain and range.
/// With `\ran s = \emptyset`, that leaves one of the many members of `\iseq KEY`.
fn narrowed(progress: &Progress, name: Name, space: &Expr) -> Expr {
    use Builtin::*;
    let ExprKind::Builtin(operator, sets) = space.kind() else { return space.clone() };
    let bound = |side: Builtin| {
        let is_side = |expr: &Expr| {
            matches!(expr.kind(), ExprKind::Builtin(own, of)
                if *own == side && *of[0].kind() == ExprKind::Variable(name))
        };
        progress.pending.iter().find_map(|pred| {
            match pred.kind() {
                PredKind::Relation(Relation::Equal | Relation::Subset, own, set)
                    if is_side(own) =>
                {
                    Some(set)
                }
                PredKind::Relation(Relation::Equal, set, own) if is_side(own) => Some(set),
                _ => None,
            }
            .filter(|set| progress.is_ready(set.free_variables()))
        })
    };
    let sides: &[Builtin] = match operator {
        Sequences | Sequences1 | InjectiveSequences => &[Ran],
        Relations | PartialFunctions | PartialInjections | FiniteFunctions | FiniteInjections => {
            &[Domain, Ran]
        }
        _ => return space.clone(),
    };
    let sets = sides.iter().zip(sets).map(|(side, set)| bound(*side).unwrap_or(set).clone());
    Expr::builtin(*operator, sets.collect(), space.ty().clone())
}

fn set_of<'p>(progress: &Progress, pred: &'p Pred, name: Name) -> Option<&'p Expr> {
    let PredKind::Relation(Relation::Member, element, set) = pred.kind() else { return None };
    (*element.kind() == ExprKind::Variable(name) && progress.is_ready(set.free_variables()))
        .then_some(set)
}

/// A group of unknown variables that constrain each other, and from which others follow.
///
/// In `a \cat b = s \land t' = b` that is `a` and `b`, since `t'` has an equation.
pub(super) fn variables(progress: &Progress) -> Vec<(Name, Type)> {
    let unknowns = |pred: &Pred| -> Vec<Name> {
        pred.free_variables().iter().copied().filter(|name| progress.is_unknown(*name)).collect()
    };
    let has_equation = |name: Name| {
        progress.pending.iter().any(|pred| {
            let PredKind::Relation(Relation::Equal, left, right) = pred.kind() else {
                return false;
            };
            [(left, right), (right, left)].into_iter().any(|(own, term)| {
                *own.kind() == ExprKind::Variable(name) && !term.free_variables().contains(&name)
            })
        })
    };
    let constrained = progress.unknown.iter().map(|(name, _)| *name);
    let constrained: Vec<Name> = constrained.filter(|name| !is_free(progress, *name)).collect();
    let mut open: Vec<Name> = constrained.iter().copied().filter(|it| !has_equation(*it)).collect();
    if open.is_empty() {
        open = constrained;
    }
    let links: Vec<(&Pred, Vec<Name>)> = (progress.pending.iter())
        .map(|pred| (pred, unknowns(pred)))
        .filter(|(_, names)| names.iter().all(|name| open.contains(name)))
        .collect();

    // What the operation itself says of a variable narrows it more than an invariant does.
    let own: Vec<_> = links.iter().filter(|(pred, _)| !is_background(pred)).collect();
    let is_equation = |pred: &Pred| matches!(pred.kind(), PredKind::Relation(Relation::Equal, ..));
    let first = (own.iter().copied().find(|(pred, _)| is_equation(pred)))
        .or(own.first().copied())
        .or_else(|| links.iter().find(|(pred, _)| is_equation(pred)));
    let mut group = first.map_or_else(|| open[..open.len().min(1)].to_vec(), |it| it.1.clone());
    while let Some((_, names)) = own.iter().find(|(_, names)| {
        names.iter().any(|it| group.contains(it)) && names.iter().any(|it| !group.contains(it))
    }) {
        group.extend(names);
    }
    progress.unknown.iter().filter(|(name, _)| group.contains(name)).cloned().collect()
}
