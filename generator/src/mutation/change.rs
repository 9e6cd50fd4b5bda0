//! The place at which a mutant differs from its conjunct, for people to read.

use zparse::{Binder, Child, Pred, PredKind, Quantifier};

use crate::wording::brief;

/// A longer formula is narrowed to the part of it that changed.
const LONGEST: usize = 120;

/// ``with `a < b` for `a ≤ b` `` or ``without `a ≤ b` ``, in the notation of `show`.
pub fn describe(original: &Pred, changed: &Pred, show: fn(Child) -> String) -> String {
    if changed.is_true() {
        return format!("without `{}`", brief(&show(Child::Pred(original)), LONGEST));
    }
    let (mut old, mut new) = (Child::Pred(original), Child::Pred(changed));
    loop {
        if let Some(dropped) = dropped(old, new) {
            return describe(&dropped, &Pred::truth(true), show);
        }
        if let Some([old, new]) =
            redeclared(old, new).map(|both| both.map(|it| declaration(it, show)))
        {
            return format!("with `{new}` for `{old}`");
        }
        match differing(old, new).filter(|_| is_wrapper(old) || show(old).chars().count() > LONGEST)
        {
            Some(inner) => (old, new) = inner,
            None => {
                let [old, new] = [old, new].map(|it| brief(&show(it), 2 * LONGEST));
                return format!("with `{new}` for `{old}`");
            }
        }
    }
}

/// Whether it only holds conjuncts together, as promotion and hiding do.
fn is_wrapper(node: Child) -> bool {
    matches!(node, Child::Pred(pred)
        if matches!(pred.kind(), PredKind::And(_) | PredKind::Quantified(Quantifier::Exists, ..)))
}

/// The operand of a conjunction that `new` lacks, if it has all the others.
fn dropped(old: Child, new: Child) -> Option<Pred> {
    let (Child::Pred(old), Child::Pred(new)) = (old, new) else { return None };
    let PredKind::And(parts) = old.kind() else { return None };
    let without = |at: usize| Pred::and([&parts[..at], &parts[at + 1..]].concat());
    (0..parts.len()).find(|at| without(*at) == *new).map(|at| parts[at].clone())
}

/// The binder that differs, where two nodes differ in the set of one.
fn redeclared<'a>(old: Child<'a>, new: Child<'a>) -> Option<[&'a Binder; 2]> {
    let binders = |node: Child<'a>| {
        let mut found: &[Binder] = &[];
        node.for_each_child(|_, scope| found = scope.map_or(found, |scope| &scope.binders));
        found
    };
    binders(old).iter().zip(binders(new)).find(|(old, new)| old != new).map(Into::into)
}

fn declaration(binder: &Binder, show: fn(Child) -> String) -> String {
    let [name, set] = [&binder.variable(), &binder.set].map(|it| show(Child::Expr(it)));
    format!("{name} : {}", brief(&set, LONGEST))
}

/// The one child in which two nodes of the same form differ.
fn differing<'a>(old: Child<'a>, new: Child<'a>) -> Option<(Child<'a>, Child<'a>)> {
    let children = |node: Child<'a>| {
        let mut found = Vec::new();
        node.for_each_child(|child, _| found.push(child));
        found
    };
    let (blank, nothing) = (|_: &_| zparse::Expr::number(0), |_: &_| Pred::truth(true));
    let is_alike = match (old, new) {
        (Child::Pred(a), Child::Pred(b)) => {
            a.kind().map(&blank, &nothing) == b.kind().map(&blank, &nothing)
        }
        (Child::Expr(a), Child::Expr(b)) => {
            a.kind().map(&blank, &nothing) == b.kind().map(&blank, &nothing)
        }
        _ => false,
    };
    let mut pairs = children(old).into_iter().zip(children(new)).filter(|pair| match pair {
        (Child::Pred(a), Child::Pred(b)) => a != b,
        (Child::Expr(a), Child::Expr(b)) => a != b,
        _ => true,
    });
    pairs.next().filter(|_| is_alike && pairs.next().is_none())
}

pub fn in_latex(node: Child) -> String {
    match node {
        Child::Pred(pred) => pred.latex(),
        Child::Expr(expr) => expr.latex(),
    }
}

pub fn in_unicode(node: Child) -> String {
    match node {
        Child::Pred(pred) => pred.to_string(),
        Child::Expr(expr) => expr.to_string(),
    }
}
