//! What must hold for a definition to say no more than what its constant is.
//!
//! A definition is an axiom too. `f~0 = 5` beside `f~n = n + k` says that `k = 5`, and
//! `dec = (\lambda n : \nat @ n - 1)` contradicts `dec : \nat \fun \nat`. Each obligation is given as its
//! *breach*: a predicate that is true where the obligation is broken.

use zparse::{
    Binder, Builtin, Child, Clause, Definition, DefinitionKind, Expr, ExprKind, GlobalId,
    GlobalKind, Name, Pred, PredKind, Quantifier, Relation, Scope, Span, Specification, Type,
};

use crate::operations::unfold;

/// The breaches of a definition. `None` if its constant's declaration is as plain as an axiom.
pub(super) fn breaches(
    specification: &Specification,
    definition: &Definition,
) -> Option<Vec<Pred>> {
    let global = specification.global(definition.constant);
    let GlobalKind::Constant(declared) = &global.kind else { return None };
    let mut found = Vec::new();
    match &definition.kind {
        DefinitionKind::Equation(body) => {
            found = outside(specification, body, declared);
            if found == [not_in(body, declared)] {
                return None;
            }
        }
        DefinitionKind::Function(clauses) => {
            for (position, clause) in clauses.iter().enumerate() {
                let mut space = declared.clone();
                for pattern in &clause.patterns {
                    let Some((kind, source, target)) = function_space(specification, &space) else {
                        break;
                    };
                    found.push(somewhere(clause, not_in(pattern, &source)));
                    if !matches!(
                        kind,
                        Builtin::TotalFunctions | Builtin::PartialFunctions | Builtin::Relations
                    ) {
                        found.extend(beyond_a_function(
                            kind,
                            clauses,
                            clause,
                            &global.expr(),
                            &space,
                        ));
                    }
                    space = target;
                }
                let results = outside(specification, &clause.body, &space);
                found.extend(results.into_iter().map(|breach| somewhere(clause, breach)));
                let differ =
                    |a: &Expr, b: &Expr| Pred::relation(Relation::NotEqual, a.clone(), b.clone());
                found.extend(clauses[..position].iter().filter_map(|earlier| {
                    overlap(earlier, clause, |renaming| {
                        differ(&earlier.body, &clause.body.rename(renaming))
                    })
                }));
                if !is_determined(clause) {
                    found.extend(order_matters(definition.constant, clause).or_else(|| {
                        overlap(clause, clause, |renaming| {
                            differ(&clause.body, &clause.body.rename(renaming))
                        })
                    }));
                }
            }
        }
        DefinitionKind::Membership(clauses) => {
            for (position, clause) in clauses.iter().enumerate() {
                if let Some(members) = members(specification, declared) {
                    let stray = vec![clause.body.clone(), not_in(&clause.patterns[0], &members)];
                    found.push(somewhere(clause, Pred::and(stray)));
                }
                let rivals = &clauses[..position + usize::from(!is_determined(clause))];
                found.extend(rivals.iter().filter_map(|earlier| {
                    overlap(earlier, clause, |renaming| {
                        let agree =
                            PredKind::Iff(earlier.body.clone(), clause.body.rename(renaming));
                        Pred::new(agree, clause.body.span()).negated()
                    })
                }));
            }
        }
        _ => return None,
    }
    Some(found)
}

/// A breach as a conjecture to refute, in which the constant is any member of its declared set. That is
/// the hypothesis of an induction over its recursion.
pub(super) fn by_induction(
    specification: &Specification,
    constant: GlobalId,
    breach: &Pred,
) -> Pred {
    fn in_expr(expr: &Expr, id: GlobalId, new: &Expr) -> Expr {
        if *expr.kind() == ExprKind::Global(id) {
            return new.clone();
        }
        let kind = expr.kind().map(&|it| in_expr(it, id, new), &|it| in_pred(it, id, new));
        Expr::new(kind, expr.ty().clone(), expr.span())
    }
    fn in_pred(pred: &Pred, id: GlobalId, new: &Expr) -> Pred {
        Pred::new(
            pred.kind().map(&|it| in_expr(it, id, new), &|it| in_pred(it, id, new)),
            pred.span(),
        )
    }
    match &specification.global(constant).kind {
        GlobalKind::Constant(declared) if breach.globals().contains(&constant) => {
            let any = Binder { name: Name::new("<hypothesis>"), set: declared.clone() };
            let body = in_pred(breach, constant, &any.variable());
            exists(vec![any], body)
        }
        _ => breach.clone(),
    }
}

/// The ways in which `term` can be outside `set`.
fn outside(specification: &Specification, term: &Expr, set: &Expr) -> Vec<Pred> {
    use Builtin::*;
    let within = |scope: &Scope, breach: Pred| {
        exists(scope.binders.clone(), Pred::and(vec![scope.guard.clone(), breach]))
    };
    let is_plain =
        matches!(unfold(specification, set).kind(), ExprKind::Builtin(Power | Relations, _));
    match (term.kind(), function_space(specification, set)) {
        _ if *unfold(specification, set) == Expr::carrier(term.ty()) => Vec::new(),
        (
            ExprKind::Lambda { scope, argument, body },
            Some((kind @ (TotalFunctions | PartialFunctions | Relations), source, target)),
        ) => {
            let breaches = outside(specification, body, &target)
                .into_iter()
                .chain([not_in(argument, &source)]);
            let mut found: Vec<Pred> = breaches.map(|breach| within(scope, breach)).collect();
            if kind == TotalFunctions {
                let keys = ExprKind::Comprehension(scope.clone(), argument.clone());
                let keys = Expr::new(keys, source.ty().clone(), term.span());
                let key = Binder { name: Name::new("<key>"), set: source };
                let missing = not_in(&key.variable(), &keys);
                found.push(exists(vec![key], missing));
            }
            found
        }
        (ExprKind::Builtin(Product, sides), Some((TotalFunctions, source, target)))
            if sides[0] == source
                && matches!(sides[1].kind(), ExprKind::Set(one) if one.len() == 1) =>
        {
            let ExprKind::Set(one) = sides[1].kind() else { return Vec::new() };
            outside(specification, &one[0], &target)
        }
        (ExprKind::Comprehension(scope, pair), Some((TotalFunctions | PartialFunctions, ..)))
            if matches!(pair.kind(), ExprKind::Tuple(sides) if matches!(&scope.binders[..], [only] if only.variable() == sides[0])) =>
        {
            let ExprKind::Tuple(sides) = pair.kind() else { return Vec::new() };
            let (argument, body) = (sides[0].clone(), sides[1].clone());
            let lambda = ExprKind::Lambda { scope: scope.clone(), argument, body };
            outside(specification, &Expr::new(lambda, term.ty().clone(), term.span()), set)
        }
        (ExprKind::Comprehension(scope, element), _) if is_plain => members(specification, set)
            .map(|members| within(scope, not_in(element, &members)))
            .into_iter()
            .collect(),
        _ => vec![not_in(term, set)],
    }
}

/// What an injection, a surjection or a finite function must be besides a function.
fn beyond_a_function(
    kind: Builtin,
    clauses: &[Clause<Expr>],
    clause: &Clause<Expr>,
    constant: &Expr,
    space: &Expr,
) -> Vec<Pred> {
    use Builtin::*;
    let mut found = Vec::new();
    if matches!(kind, PartialInjections | TotalInjections | FiniteInjections | Bijections) {
        for other in clauses {
            let (binders, renaming) = apart(other);
            let keys = [&clause.patterns[0], &other.patterns[0].rename(&renaming)].map(Expr::clone);
            let [one, another] = keys;
            let collision = vec![
                other.guard.rename(&renaming),
                Pred::relation(Relation::NotEqual, one, another),
                Pred::relation(Relation::Equal, clause.body.clone(), other.body.rename(&renaming)),
            ];
            found.push(somewhere(clause, exists(binders, Pred::and(collision))));
        }
    }
    if let (PartialSurjections | TotalSurjections | Bijections, ExprKind::Builtin(_, sets), [only]) =
        (kind, space.kind(), clauses)
        && *space.ty() == Type::set(constant.ty().clone())
    {
        let result = Binder { name: Name::new("<result>"), set: sets[1].clone() };
        let is_taken = Pred::relation(Relation::Equal, only.body.clone(), result.variable());
        found.push(exists(vec![result], somewhere(only, is_taken).negated()));
    }
    found
}

/// That two clauses apply to the same arguments and `disagree`, unless their patterns plainly differ.
fn overlap<Body>(
    one: &Clause<Body>,
    other: &Clause<Body>,
    disagree: impl Fn(&[(Name, Name)]) -> Pred,
) -> Option<Pred> {
    let (binders, renaming) = apart(other);
    let mut parts = vec![other.guard.rename(&renaming)];
    for (left, right) in one.patterns.iter().zip(&other.patterns) {
        if matches!((left.kind(), right.kind()), (ExprKind::Number(a), ExprKind::Number(b)) if a != b)
        {
            return None;
        }
        parts.push(Pred::relation(Relation::Equal, left.clone(), right.rename(&renaming)));
    }
    parts.push(disagree(&renaming));
    Some(somewhere(one, exists(binders, Pred::and(parts))))
}

/// For a fold `f(s \cup \{x\}) = g(x, f~s)` whose guard speaks of `s`: that two steps do not commute.
fn order_matters(constant: GlobalId, clause: &Clause<Expr>) -> Option<Pred> {
    let mut calls = Vec::new();
    Child::Expr(&clause.body).walk(&mut |node| {
        if let Child::Expr(call) = node
            && let ExprKind::Apply(function, _) = call.kind()
            && *function.kind() == ExprKind::Global(constant)
        {
            calls.push(call.clone());
        }
        true
    });
    let [call] = calls.as_slice() else { return None };
    let &[rest] = call.free_variables() else { return None };
    let ExprKind::Builtin(operator @ (Builtin::Union | Builtin::BagUnion), sides) =
        clause.patterns.first()?.kind()
    else {
        return None;
    };
    let is_single = |side: &Expr| matches!(side.kind(), ExprKind::Set(one) | ExprKind::Bag(one) if one.len() == 1);
    let is_fresh = *operator == Builtin::BagUnion || clause.guard.free_variables().contains(&rest);
    let so_far = Binder { name: Name::new("<so far>"), set: Expr::carrier(call.ty()) };
    let step = replaced(&clause.body, call, &so_far.variable());
    if !is_fresh || !sides.iter().any(is_single) || step.free_variables().contains(&rest) {
        return None;
    }
    let (binders, renaming) = apart(clause);
    let other = step.rename(&renaming);
    let then = |first: &Expr, second: &Expr| second.substitute(&[(so_far.name, first.clone())]);
    let differ = Pred::relation(Relation::NotEqual, then(&step, &other), then(&other, &step));
    Some(exists([clause.binders.clone(), binders, vec![so_far]].concat(), differ))
}

fn replaced(expr: &Expr, old: &Expr, new: &Expr) -> Expr {
    if expr == old {
        return new.clone();
    }
    let kind = expr.kind().map(&|child| replaced(child, old, new), &Pred::clone);
    Expr::new(kind, expr.ty().clone(), expr.span())
}

/// Whether the arguments show the value of every variable of a clause.
fn is_determined<Body>(clause: &Clause<Body>) -> bool {
    fn is_injective(pattern: &Expr) -> bool {
        let is_fixed = |side: &Expr| {
            side.free_variables().is_empty() || matches!(side.kind(), ExprKind::Sequence(_))
        };
        match pattern.kind() {
            _ if pattern.free_variables().is_empty() => true,
            ExprKind::Builtin(Builtin::Union | Builtin::BagUnion | Builtin::Multiply, _) => false,
            ExprKind::Builtin(Builtin::Concatenate, sides) if !sides.iter().any(is_fixed) => false,
            ExprKind::Set(parts) | ExprKind::Bag(parts) if parts.len() > 1 => false,
            _ => {
                let mut all = true;
                Child::Expr(pattern).for_each_child(|child, _| {
                    all &= matches!(child, Child::Expr(part) if is_injective(part));
                });
                all
            }
        }
    }
    let is_shown = |binder: &Binder| {
        clause.patterns.iter().any(|it| it.free_variables().contains(&binder.name))
    };
    clause.patterns.iter().all(is_injective) && clause.binders.iter().all(is_shown)
}

/// The binders of a clause under other names, and the renaming.
fn apart<Body>(clause: &Clause<Body>) -> (Vec<Binder>, Vec<(Name, Name)>) {
    let other = |binder: &Binder| {
        let name = Name::new(&format!("<other {}>", binder.name));
        (Binder { name, set: binder.set.clone() }, (binder.name, name))
    };
    clause.binders.iter().map(other).unzip()
}

pub(super) fn function_space(
    specification: &Specification,
    set: &Expr,
) -> Option<(Builtin, Expr, Expr)> {
    match unfold(specification, set).kind() {
        ExprKind::Builtin(kind, sets)
            if (Builtin::Relations..=Builtin::FiniteInjections).contains(kind) =>
        {
            Some((*kind, sets[0].clone(), sets[1].clone()))
        }
        _ => None,
    }
}

/// A set that includes every member of `sets`.
fn members(specification: &Specification, sets: &Expr) -> Option<Expr> {
    use Builtin::*;
    if let Some((_, source, target)) = function_space(specification, sets) {
        return Some(Expr::builtin(Product, vec![source, target], sets.ty().element()?.clone()));
    }
    match unfold(specification, sets).kind() {
        ExprKind::Builtin(Power | Power1 | Finite | Finite1, of) => of.first().cloned(),
        _ => None,
    }
}

fn not_in(term: &Expr, set: &Expr) -> Pred {
    Pred::relation(Relation::NotMember, term.clone(), set.clone())
}

fn somewhere<Body>(clause: &Clause<Body>, breach: Pred) -> Pred {
    exists(clause.binders.clone(), Pred::and(vec![clause.guard.clone(), breach]))
}

fn exists(binders: Vec<Binder>, body: Pred) -> Pred {
    if binders.is_empty() {
        return body;
    }
    let scope = Scope { binders, guard: Pred::truth(true) };
    Pred::new(PredKind::Quantified(Quantifier::Exists, scope, body), Span::NONE)
}
