//! The Boolean structure of an operation: its conjuncts, and the alternatives of each.
//!
//! It works one level at a time, so nothing is expanded until somebody asks. It knows no solver.

use rustc_hash::FxHashSet;
use zparse::{Child, Expr, ExprKind, Pred, PredKind, Quantifier, Relation, Scope};

use super::undefined::Hazards;
use crate::operations::{Operation, is_guard, unhidden};

/// The conjuncts of `pred`, with negations pushed inwards as far as that gives conjuncts.
pub fn conjuncts(pred: &Pred) -> Vec<Pred> {
    let mut found = Vec::new();
    collect_conjuncts(pred, &mut found);
    found
}

fn collect_conjuncts(pred: &Pred, found: &mut Vec<Pred>) {
    let parts = match pred.kind() {
        PredKind::Truth(true) => Vec::new(),
        PredKind::And(parts) => parts.clone(),
        PredKind::Not(inner) => match inner.kind() {
            PredKind::Or(parts) => parts.iter().map(negation).collect(),
            PredKind::Implies(premise, conclusion) => vec![premise.clone(), negation(conclusion)],
            _ if negation(inner) != *pred => vec![negation(inner)],
            _ => return found.push(pred.clone()),
        },
        _ => return found.push(pred.clone()),
    };
    for part in parts {
        match part.origin() {
            None if pred.origin().is_some() => {
                collect_conjuncts(&part.with_origin(pred.origin()), found);
            }
            _ => collect_conjuncts(&part, found),
        }
    }
}

/// To deny an invariant or a declaration is a condition like any other, so the origin goes.
pub fn negation(pred: &Pred) -> Pred {
    pred.negated().with_origin(None)
}

/// `conjuncts` with the one at `position` replaced by `alternative`, and nothing said twice.
pub fn choose(conjuncts: &[Pred], position: usize, alternative: &[Pred]) -> Vec<Pred> {
    let all = conjuncts[..position].iter().chain(alternative).chain(&conjuncts[position + 1..]);
    distinct(all.cloned())
}

pub fn distinct(preds: impl IntoIterator<Item = Pred>) -> Vec<Pred> {
    let mut seen = FxHashSet::default();
    preds.into_iter().filter(|pred| seen.insert(pred.clone())).collect()
}

/// Decides what counts as a disjunction.
#[derive(Clone, Copy)]
pub struct Splitter<'a> {
    pub operation: &'a Operation<'a>,
    as_fastest: bool,
}

impl<'a> Splitter<'a> {
    /// Splits what the operation itself says, also under `\exists` and `\IF`.
    pub fn new(operation: &'a Operation<'a>) -> Splitter<'a> {
        Splitter { operation, as_fastest: false }
    }

    /// Splits invariants too, but only by connectives, and only where a precondition is involved.
    pub fn as_fastest(operation: &'a Operation<'a>) -> Splitter<'a> {
        Splitter { operation, as_fastest: true }
    }

    /// The first of `conjuncts` that has alternatives: its position, and those.
    pub fn first_choice(self, conjuncts: &[Pred]) -> Option<(usize, Vec<Vec<Pred>>)> {
        conjuncts.iter().enumerate().find_map(|(i, pred)| Some((i, self.alternatives(pred)?)))
    }

    /// The way in which a conjunct can hold that its alternatives leave out, if there is one: the
    /// premise of an implication is undefined, and its conclusion is true.
    pub fn remainder(self, pred: &Pred, hazards: &Hazards) -> Option<Vec<Pred>> {
        match pred.kind() {
            PredKind::Implies(premise, conclusion) => {
                Some([conjuncts(&hazards.of(premise)?), conjuncts(conclusion)].concat())
            }
            PredKind::Quantified(Quantifier::Exists, scope, body) if unhidden(pred).is_none() => {
                let inner = distinct(conjuncts(&scope.guard).into_iter().chain(conjuncts(body)));
                let (position, _) = self.first_choice(&inner)?;
                let declared = scope
                    .binders
                    .iter()
                    .map(|it| Pred::relation(Relation::Member, it.variable(), it.set.clone()));
                let outer = hazards
                    .known
                    .iter()
                    .filter(|it| !it.free_variables().iter().any(|name| scope.binds(*name)));
                let known: Vec<Pred> = outer.chain(&inner).cloned().chain(declared).collect();
                let rest =
                    self.remainder(&inner[position], &Hazards { known: &known, ..*hazards })?;
                Some(vec![with_body(pred, scope, choose(&inner, position, &rest))])
            }
            _ => None,
        }
    }

    /// The ways in which a conjunct can hold, each a list of conjuncts. See [`Self::remainder`].
    pub fn alternatives(self, pred: &Pred) -> Option<Vec<Vec<Pred>>> {
        let is_open = if self.as_fastest { has_guard(pred) } else { self.operation.is_own(pred) };
        if !is_open {
            return None;
        }
        let both = |left: &Pred, right: &Pred| Pred::and(vec![left.clone(), right.clone()]);
        let ways = match pred.kind() {
            PredKind::Or(parts) => parts.clone(),
            PredKind::Implies(premise, conclusion) if self.as_fastest => {
                vec![negation(premise), conclusion.clone()]
            }
            // Keeping the premise makes the second class test the conclusion where it matters.
            PredKind::Implies(premise, conclusion) => {
                vec![negation(premise), both(premise, conclusion)]
            }
            PredKind::Iff(left, right) => {
                vec![both(left, right), both(&negation(left), &negation(right))]
            }
            PredKind::Not(inner) => match inner.kind() {
                PredKind::And(parts) => parts.iter().map(negation).collect(),
                PredKind::Iff(left, right) => {
                    vec![both(left, &negation(right)), both(&negation(left), right)]
                }
                _ => return None,
            },
            _ if self.as_fastest => return None,
            PredKind::Quantified(Quantifier::Exists, scope, body) => {
                if let Some(plainer) = unhidden(pred) {
                    return Some(vec![conjuncts(&plainer)]);
                }
                let inner = distinct(conjuncts(&scope.guard).into_iter().chain(conjuncts(body)));
                let (position, alternatives) = self.first_choice(&inner)?;
                alternatives
                    .iter()
                    .map(|way| with_body(pred, scope, choose(&inner, position, way)))
                    .collect()
            }
            PredKind::Relation(..) => {
                let conditional = first_conditional(Child::Pred(pred))?;
                let ExprKind::If(condition, then, otherwise) = conditional.kind() else {
                    return None;
                };
                let with = |arm: &Expr| {
                    let kind = pred.kind().map(&|e| replace(e, conditional, arm), &Pred::clone);
                    Pred::new(kind, pred.span()).with_origin(pred.origin())
                };
                vec![both(condition, &with(then)), both(&negation(condition), &with(otherwise))]
            }
            _ => return None,
        };
        Some(ways.iter().map(conjuncts).collect())
    }

    /// The disjunctive normal form of `conjuncts`, cut after `limit` disjuncts, and whether it was.
    pub fn all_disjuncts(self, conjuncts: Vec<Pred>, limit: usize) -> (Vec<Vec<Pred>>, bool) {
        let (mut done, mut pending) = (Vec::new(), vec![conjuncts]);
        while done.len() < limit
            && let Some(conjuncts) = pending.pop()
        {
            match self.first_choice(&conjuncts) {
                None => done.push(conjuncts),
                Some((position, alternatives)) => pending
                    .extend(alternatives.iter().rev().map(|way| choose(&conjuncts, position, way))),
            }
        }
        (done, !pending.is_empty())
    }
}

/// An existential quantifier with these conjuncts in place of its guard and body.
fn with_body(quantified: &Pred, scope: &Scope, conjuncts: Vec<Pred>) -> Pred {
    let scope = Scope { guard: Pred::truth(true), ..scope.clone() };
    let kind = PredKind::Quantified(Quantifier::Exists, scope, Pred::and(conjuncts));
    Pred::new(kind, quantified.span()).with_origin(quantified.origin())
}

/// Whether a precondition is among the operands of the connectives of `pred`.
fn has_guard(pred: &Pred) -> bool {
    is_guard(pred)
        || match pred.kind() {
            PredKind::And(parts) | PredKind::Or(parts) => parts.iter().any(has_guard),
            PredKind::Implies(left, right) | PredKind::Iff(left, right) => {
                has_guard(left) || has_guard(right)
            }
            PredKind::Not(inner) => has_guard(inner),
            _ => false,
        }
}

/// The outermost `\IF` that is not under a binder.
fn first_conditional(node: Child<'_>) -> Option<&Expr> {
    if let Child::Expr(expr) = node
        && let ExprKind::If(..) = expr.kind()
    {
        return Some(expr);
    }
    if binds(node) {
        return None;
    }
    let mut found = None;
    node.for_each_child(|child, _| found = found.or_else(|| first_conditional(child)));
    found
}

fn binds(node: Child) -> bool {
    let mut binds = false;
    node.for_each_child(|_, scope| binds |= scope.is_some());
    binds
}

fn replace(expr: &Expr, old: &Expr, new: &Expr) -> Expr {
    if expr == old {
        new.clone()
    } else if binds(Child::Expr(expr)) {
        expr.clone()
    } else {
        let kind = expr.kind().map(&|child| replace(child, old, new), &Pred::clone);
        Expr::new(kind, expr.ty().clone(), expr.span())
    }
}

/// A predicate over the stimulus that holds wherever `pred` holds for some results.
pub fn guard_of(pred: &Pred) -> Pred {
    let parts = conjuncts(pred);
    let [pred] = parts.as_slice() else {
        return Pred::and(parts.iter().map(guard_of).filter(|part| !part.is_true()).collect());
    };
    let either = |parts: Vec<Pred>| {
        if parts.iter().any(Pred::is_true) { Pred::truth(true) } else { Pred::or(parts) }
    };
    match pred.kind() {
        _ if is_guard(pred) => pred.clone(),
        PredKind::Or(parts) => either(parts.iter().map(guard_of).collect()),
        PredKind::Implies(premise, conclusion) => {
            either(vec![guard_of(&negation(premise)), guard_of(conclusion)])
        }
        _ => Pred::truth(true),
    }
}
