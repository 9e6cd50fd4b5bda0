//! A clause that takes any member off a set, as a sum does, has one result if its steps commute.

use zparse::{
    Binder, Builtin, Child, Clause, Expr, ExprKind, GlobalId, Name, Pred, Relation, Scope,
};

use super::claims::{Prover, equal};
use super::clauses::apart;
use crate::operations::unfold;

/// What a clause says: a result, or the condition for membership.
pub(super) trait Body {
    fn renamed(&self, renaming: &[(Name, Name)]) -> Self;
    fn variables(&self) -> &[Name];
    fn as_term(&self) -> Option<&Expr>;
}

impl Body for Expr {
    fn renamed(&self, renaming: &[(Name, Name)]) -> Expr {
        self.rename(renaming)
    }

    fn variables(&self) -> &[Name] {
        self.free_variables()
    }

    fn as_term(&self) -> Option<&Expr> {
        Some(self)
    }
}

impl Body for Pred {
    fn renamed(&self, renaming: &[(Name, Name)]) -> Pred {
        self.rename(renaming)
    }

    fn variables(&self) -> &[Name] {
        self.free_variables()
    }

    fn as_term(&self) -> Option<&Expr> {
        None
    }
}

/// Whether the clause is a fold, `f(s \cup \{x\}) = g(x, f~s)` or `f~s = g(x, f(s \setminus \{x\}))`,
/// and the order of two steps does not matter.
pub(super) fn commutes(prover: &Prover, function: GlobalId, clause: &Clause<impl Body>) -> bool {
    steps_agree(prover, function, clause)
        .is_some_and(|(scopes, claim)| prover.proves(&scopes, &claim))
}

fn steps_agree(
    prover: &Prover,
    function: GlobalId,
    clause: &Clause<impl Body>,
) -> Option<([Scope; 3], Pred)> {
    use Builtin::*;
    let (body, [pattern]) = (clause.body.as_term()?, clause.patterns.as_slice()) else {
        return None;
    };
    let [call] = &outer_calls(function, body)[..] else { return None };
    let ExprKind::Apply(_, argument) = call.kind() else { return None };
    let (rest, taken, conditions) =
        added(pattern, argument).or_else(|| removed(pattern, argument))?;
    let &[name] = rest.free_variables() else { return None };
    // Every order must lead down to the empty set.
    let sets =
        unfold(prover.solver.specification, &clause.binders.iter().find(|it| it.name == name)?.set);
    match sets.kind() {
        ExprKind::Builtin(
            Power | Finite | Bags | Relations | PartialFunctions | FiniteFunctions,
            _,
        ) => {}
        ExprKind::Builtin(Power1 | Finite1, _) if rest == *pattern => {}
        _ => return None,
    }

    // The guard says that the member is new, or is there, and nothing else about the set.
    let (about_set, others): (Vec<Pred>, Vec<Pred>) =
        clause.guard.conjuncts().into_iter().partition(|it| it.free_variables().contains(&name));
    let is_exact = match about_set.as_slice() {
        [] => conditions.is_empty(),
        [only] => conditions.contains(only),
        _ => false,
    };
    let (_, declared) = prover.hypotheses.iter().find(|(id, _)| *id == function)?;
    let (_, _, target) = super::function_space(prover.solver.specification, declared)?;
    let so_far = Binder { name: Name::new("<so far>"), set: target };
    let mut step = body.replaced(call, &so_far.variable());
    let mut binders: Vec<Binder> =
        clause.binders.iter().filter(|it| it.name != name).cloned().collect();
    // The entry of the key that is taken off is one more variable of the step.
    if let Some((_, image)) =
        rest.ty().as_relation().filter(|(key, _)| *key == taken.ty() && rest == *pattern)
    {
        let entry = Binder { name: Name::new("<entry>"), set: Expr::carrier(image) };
        let applied = Expr::new(ExprKind::Apply(rest.clone(), taken), image.clone(), body.span());
        step = step.replaced(&applied, &entry.variable());
        binders.push(entry);
    }
    if !is_exact || step.free_variables().contains(&name) || step.globals().contains(&function) {
        return None;
    }
    let scope = Scope { binders, guard: Pred::and(others) };
    let (second, renaming) = apart(&scope);
    let other = step.rename(&renaming);
    let then = |first: &Expr, second: &Expr| second.substitute(&[(so_far.name, first.clone())]);
    let claim = equal(&then(&step, &other), &then(&other, &step));
    Some(([scope, second, Scope { binders: vec![so_far], guard: Pred::truth(true) }], claim))
}

/// The variable for the set, the member, and the guards of which one must be there.
type Fold = (Expr, Expr, Vec<Pred>);

/// For the pattern `s \cup \{x\}` and the argument `s`.
fn added(pattern: &Expr, argument: &Expr) -> Option<Fold> {
    let ExprKind::Builtin(operator @ (Builtin::Union | Builtin::BagUnion), sides) = pattern.kind()
    else {
        return None;
    };
    let single = only_member(if sides[0] == *argument { &sides[1] } else { &sides[0] })?;
    let is_new =
        |member: &Expr, set: Expr| Pred::relation(Relation::NotMember, member.clone(), set);
    let mut conditions = vec![is_new(single, argument.clone())];
    if let ExprKind::Tuple(pair) = single.kind() {
        conditions.extend(argument.dom().map(|keys| is_new(&pair[0], keys)));
    }
    conditions.retain(|_| *operator == Builtin::Union);
    let is_rest = sides.contains(argument) && matches!(argument.kind(), ExprKind::Variable(_));
    is_rest.then(|| (argument.clone(), single.clone(), conditions))
}

/// For the pattern `s` and the argument `s \setminus \{x\}` or `\{x\} \ndres s`.
fn removed(pattern: &Expr, argument: &Expr) -> Option<Fold> {
    let is_in = |relation, member: &Expr, set: Expr| Pred::relation(relation, member.clone(), set);
    let (single, conditions) = match argument.kind() {
        ExprKind::Builtin(Builtin::Difference, sides) if sides[0] == *pattern => {
            let single = only_member(&sides[1])?;
            (single, vec![is_in(Relation::Member, single, pattern.clone())])
        }
        ExprKind::Builtin(Builtin::DomainSubtract, sides) if sides[1] == *pattern => {
            let key = only_member(&sides[0])?;
            (
                key,
                vec![
                    is_in(Relation::Member, key, pattern.dom()?),
                    is_in(Relation::InBag, key, pattern.clone()),
                ],
            )
        }
        _ => return None,
    };
    matches!(pattern.kind(), ExprKind::Variable(_))
        .then(|| (pattern.clone(), single.clone(), conditions))
}

fn only_member(set: &Expr) -> Option<&Expr> {
    match set.kind() {
        ExprKind::Set(members) | ExprKind::Bag(members) if members.len() == 1 => members.first(),
        _ => None,
    }
}

/// The calls of `function` in `term` that are under no binder.
pub(super) fn outer_calls(function: GlobalId, term: &Expr) -> Vec<Expr> {
    let mut calls = Vec::new();
    Child::Expr(term).walk(&mut |node| {
        if let Child::Expr(call) = node
            && matches!(call.kind(), ExprKind::Apply(called, _) if *called.kind() == ExprKind::Global(function))
            && !calls.contains(call)
        {
            calls.push(call.clone());
        }
        let mut binds = false;
        node.for_each_child(|_, scope| binds |= scope.is_some());
        !binds
    });
    calls
}
