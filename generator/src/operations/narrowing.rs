//! Takes out of an existential quantifier what does not need it. Composition hides a whole state,
//! most of which equals the state before or after.

use zparse::{
    Binder, Expr, ExprKind, Origin, OriginKind, Pred, PredKind, Quantifier, Relation, Scope,
};

/// Tactics repeat a quantifier in each class, so one of more variables than this is narrowed first.
const MANY_HIDDEN: usize = 12;

/// [`narrowed`], if `pred` is a quantifier that hides many variables.
pub fn unhidden(pred: &Pred) -> Option<Pred> {
    let PredKind::Quantified(Quantifier::Exists, scope, body) = pred.kind() else { return None };
    (scope.binders.len() > MANY_HIDDEN).then(|| narrowed(scope, body))?
}

/// `pred` with each such quantifier among the operands of its connectives narrowed.
pub fn all_unhidden(pred: &Pred) -> Pred {
    match pred.kind() {
        PredKind::And(parts) => Pred::and(parts.iter().map(all_unhidden).collect()),
        PredKind::Or(parts) => Pred::or(parts.iter().map(all_unhidden).collect()),
        _ => unhidden(pred).unwrap_or_else(|| pred.clone()),
    }
}

/// A conjunction that is true just when `\exists scope @ body` is, with less under the quantifier.
pub fn narrowed(scope: &Scope, body: &Pred) -> Option<Pred> {
    let parts = [scope.guard.conjuncts(), body.conjuncts()].concat();
    let (mut binders, mut replacements, mut outside) = (Vec::new(), Vec::new(), Vec::new());
    for binder in &scope.binders {
        let Some(other) = parts.iter().find_map(|part| equal_variable(binder, part, scope)) else {
            binders.push(binder.clone());
            continue;
        };
        let origin = Origin { kind: OriginKind::Declaration, schema: binder.name };
        let declaration = Pred::relation(Relation::Member, other.clone(), binder.set.clone());
        outside.push(declaration.with_origin(Some(origin)));
        replacements.push((binder.name, other));
    }
    let mut inside = Vec::new();
    for part in parts.iter().map(|part| part.substitute(&replacements)) {
        match part.kind() {
            PredKind::Relation(Relation::Equal, left, right)
                if left == right && matches!(left.kind(), ExprKind::Variable(_)) => {}
            _ if part.free_variables().iter().any(|name| scope.binds(*name)) => inside.push(part),
            _ => outside.push(part),
        }
    }
    if outside.is_empty() {
        return None;
    }
    if !binders.is_empty() {
        let scope = Scope { binders, guard: Pred::truth(true) };
        let rest = PredKind::Quantified(Quantifier::Exists, scope, Pred::and(inside));
        outside.push(Pred::new(rest, body.span()));
    }
    Some(Pred::and(outside))
}

/// The variable from outside `scope` that `pred` equates a bound one with.
fn equal_variable(binder: &Binder, pred: &Pred, scope: &Scope) -> Option<Expr> {
    let PredKind::Relation(Relation::Equal, left, right) = pred.kind() else { return None };
    [(left, right), (right, left)].into_iter().find_map(|(own, other)| {
        let is_free = matches!(other.kind(), ExprKind::Variable(name) if !scope.binds(*name));
        (is_free && *own.kind() == ExprKind::Variable(binder.name)).then(|| other.clone())
    })
}
