//! Short ways to write goal terms and formulas, which drop trivial parts.

use setlog::goal::{Binder, Comprehension, Formula, Operator, Term, Test};

pub(super) fn apply<const N: usize>(operator: Operator, arguments: [Term; N]) -> Term {
    Term::Apply(operator, arguments.into())
}

pub(super) fn equal(left: Term, right: Term) -> Formula {
    Formula::test(Test::Equal, vec![left, right])
}

pub(super) fn member(element: Term, set: Term) -> Formula {
    match set {
        _ if is_universe(&set) => Formula::Bool(true),
        Term::Apply(Operator::AtLeast, mut bound) if bound.len() == 1 => {
            at_most(bound.remove(0), element)
        }
        set => Formula::test(Test::Member, vec![element, set]),
    }
}

fn is_universe(set: &Term) -> bool {
    matches!(set, Term::Universe(_))
        || matches!(set, Term::Apply(Operator::Product, sides) if sides.iter().all(is_universe))
}

pub(super) fn at_most(left: Term, right: Term) -> Formula {
    Formula::test(Test::LessOrEqual, vec![left, right])
}

pub(super) fn less(left: Term, right: Term) -> Formula {
    Formula::test(Test::Less, vec![left, right])
}

pub(super) fn subset(left: Term, right: Term) -> Formula {
    Formula::test(Test::Subset, vec![left, right])
}

pub(super) fn not_empty(set: Term) -> Formula {
    equal(set, Term::set(Vec::new())).negated()
}

/// That the outermost operator of `term` is applied within its domain.
pub(super) fn in_domain(term: Term) -> Formula {
    Formula::test(Test::Defined, vec![term])
}

pub(super) fn choice(condition: Formula, then: Term, otherwise: Term) -> Term {
    Term::If(Box::new((condition, then, otherwise)))
}

pub(super) fn set_of(binder: Binder, filter: Formula, result: Term) -> Term {
    Term::Comprehension(Box::new(Comprehension { binder, filter, result }))
}

pub(super) fn all(parts: impl IntoIterator<Item = Formula>) -> Formula {
    connect(parts, true)
}

pub(super) fn any(parts: impl IntoIterator<Item = Formula>) -> Formula {
    connect(parts, false)
}

fn connect(parts: impl IntoIterator<Item = Formula>, conjunction: bool) -> Formula {
    let mut kept = Vec::new();
    for part in parts {
        match part {
            Formula::Bool(value) if value == conjunction => {}
            Formula::Bool(value) => return Formula::Bool(value),
            Formula::And(inner) if conjunction => kept.extend(inner),
            Formula::Or(inner) if !conjunction => kept.extend(inner),
            part => kept.push(part),
        }
    }
    match kept.len() {
        0 => Formula::Bool(conjunction),
        1 => kept.remove(0),
        _ if conjunction => Formula::And(kept),
        _ => Formula::Or(kept),
    }
}

/// `formula` for true, and its negation for false.
pub(super) fn signed(formula: Formula, positive: bool) -> Formula {
    if positive { formula } else { formula.negated() }
}

pub(super) fn for_all(binders: Vec<Binder>, body: Formula) -> Formula {
    if body == Formula::Bool(true) {
        return body;
    }
    binders
        .into_iter()
        .rev()
        .fold(body, |body, binder| Formula::Foreach(binder.into(), body.into()))
}

pub(super) fn for_some(binders: Vec<Binder>, body: Formula) -> Formula {
    binders.into_iter().rev().fold(body, |body, binder| Formula::Exists(binder.into(), body.into()))
}
