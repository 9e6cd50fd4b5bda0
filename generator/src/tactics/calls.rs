//! Looks inside the functions that a specification defines.

use zparse::{Clause, DefinitionKind, Expr, ExprKind, GlobalId, Name, Specification};

/// How many calls, one within another, are looked into.
pub const CALL_DEPTH: usize = 3;

/// The body of a function that one formula defines, at the arguments of `call`.
pub fn unfolded_call(specification: &Specification, call: &Expr) -> Option<Expr> {
    let ExprKind::Apply(function, argument) = call.kind() else { return None };
    let body = match function.kind() {
        ExprKind::Global(id) => specification.body(*id),
        _ => Some(function),
    };
    if let Some(ExprKind::Lambda { argument: pattern, body, .. }) = body.map(Expr::kind) {
        return Some(body.substitute(&bound(pattern, argument)?));
    }
    let ExprKind::Global(id) = function.kind() else { return None };
    let DefinitionKind::Function(clauses) = &specification.definition(*id)?.kind else {
        return None;
    };
    let instance = |clause: &Clause<Expr>| {
        let [pattern] = clause.patterns.as_slice() else { return None };
        let named = bound(pattern, argument)?;
        let is_closed =
            clause.binders.iter().all(|binder| named.iter().any(|it| it.0 == binder.name));
        (is_closed && !clause.body.globals().contains(id))
            .then(|| (clause.guard.substitute(&named), clause.body.substitute(&named)))
    };
    // Clauses with guards read as one conditional.
    let mut arms = clauses.iter().map(instance).collect::<Option<Vec<_>>>()?.into_iter().rev();
    let (_, last) = arms.next()?;
    Some(arms.fold(last, |otherwise, (guard, then)| {
        Expr::new(ExprKind::If(guard, then, otherwise), call.ty().clone(), call.span())
    }))
}

/// Whether one of the clauses that define a function calls it.
pub fn is_recursive(specification: &Specification, function: GlobalId) -> bool {
    matches!(specification.definition(function).map(|it| &it.kind), Some(DefinitionKind::Function(clauses))
        if clauses.iter().any(|clause| clause.body.globals().contains(&function)))
}

/// The part of `whole` that each variable of `pattern` stands for, if that is all it is made of.
pub fn bound(pattern: &Expr, whole: &Expr) -> Option<Vec<(Name, Expr)>> {
    let part =
        |pattern: &Expr, kind| bound(pattern, &Expr::new(kind, pattern.ty().clone(), whole.span()));
    let parts: Option<Vec<_>> = match (pattern.kind(), whole.kind()) {
        (ExprKind::Variable(name), _) => return Some(vec![(*name, whole.clone())]),
        (ExprKind::Tuple(patterns), ExprKind::Tuple(parts)) => {
            patterns.iter().zip(parts).map(|(pattern, part)| bound(pattern, part)).collect()
        }
        (ExprKind::Tuple(patterns), _) => patterns
            .iter()
            .enumerate()
            .map(|(at, it)| part(it, ExprKind::Component(whole.clone(), at)))
            .collect(),
        (ExprKind::Binding(fields), _) => fields
            .iter()
            .map(|(name, it)| part(it, ExprKind::Field(whole.clone(), *name)))
            .collect(),
        _ => None,
    };
    Some(parts?.concat())
}
