//! Takes conjuncts apart into assertions about few variables each.
//!
//! An existential quantifier is opened, so that a model has the values behind it. Of a wide
//! disjunction one alternative is chosen, and withdrawn if a refutation rests on it.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use zparse::{Expr, ExprKind, Name, Pred, PredKind, Quantifier, Relation, Scope, Truth};

use crate::solving::Solver;
use crate::solving::limits::WIDE_DISJUNCTION;
use crate::solving::witness::Claim;

/// Where an assertion comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::solving) enum Source {
    /// The question's conjunct at this index.
    Conjunct(usize),
    /// The theory's axiom at this index.
    Axiom(usize),
    /// A variable's type, or what the question denies or excludes.
    Other,
}

impl Source {
    pub(in crate::solving) fn axiom(self) -> Option<usize> {
        if let Source::Axiom(index) = self { Some(index) } else { None }
    }

    pub(in crate::solving) fn conjunct(self) -> Option<usize> {
        if let Source::Conjunct(index) = self { Some(index) } else { None }
    }
}

/// A disjunction, and the position of one of its alternatives.
pub(super) type Choice = (Pred, usize);

#[derive(Clone)]
pub(in crate::solving) struct Assertion {
    pub(in crate::solving) pred: Pred,
    /// Whether `pred` must not be true.
    pub(in crate::solving) is_denied: bool,
    /// Whether it passes where the evaluator cannot tell.
    pub(super) is_assumed: bool,
    /// Whether the operation or a tactic says it, and not a declaration, an invariant or an axiom.
    pub(in crate::solving) is_own: bool,
    pub(super) source: Source,
    /// The innermost choice that it rests on.
    pub(super) choice: Option<Choice>,
}

impl Assertion {
    pub(super) fn new(pred: Pred, source: Source) -> Assertion {
        Assertion { pred, is_denied: false, is_assumed: false, is_own: false, source, choice: None }
    }

    pub(super) fn claim(&self) -> Claim {
        (self.pred.clone(), self.is_denied, self.is_assumed)
    }
}

/// Why a choice was withdrawn: some of its assertions contradict some others.
pub(super) struct Conflict {
    pub(super) blamed: Vec<Pred>,
    pub(super) others: Vec<Claim>,
}

/// An existential quantifier without its binders.
pub(in crate::solving) struct Opened {
    variables: Vec<Expr>,
    body: Pred,
}

pub(super) struct Splitter<'s> {
    pub(super) solver: &'s Solver<'s>,
    pub(super) withdrawn: &'s mut FxHashMap<Choice, Conflict>,
    /// Whether the state before and the inputs are all given.
    pub(super) has_stimulus: bool,
    /// The truth of a predicate at the candidate.
    pub(super) truth: &'s mut dyn FnMut(&Pred) -> Truth,
    /// Whether a predicate depends on fixed values alone, so that its truth is final.
    pub(super) is_settled: &'s dyn Fn(&Pred) -> bool,
}

#[derive(Default)]
pub(super) struct Parts {
    pub(super) assertions: Vec<Assertion>,
    /// The variables of the quantifiers that were opened.
    pub(super) hidden: Vec<Expr>,
    /// For each disjunction whose choices were all withdrawn: the weaker form in which it stands
    /// here, and the assertions that contradict that.
    pub(super) exhausted: Vec<Vec<Claim>>,
}

impl Splitter<'_> {
    pub(super) fn split(&mut self, whole: Assertion, found: &mut Parts) {
        let pred = whole.pred.clone();
        let part = |pred: Pred| Assertion { pred, ..whole.clone() };
        match pred.kind() {
            PredKind::Truth(true) => {}
            PredKind::And(parts) => parts.iter().for_each(|it| self.split(part(it.clone()), found)),
            PredKind::Or(alternatives) if self.is_chosen(&pred, alternatives) => {
                self.choose(&whole, alternatives, found)
            }
            PredKind::Quantified(Quantifier::Exists, scope, body) if self.can_open(scope) => {
                let opened = self.solver.opened.get(&pred, || Arc::new(open(&pred, scope, body)));
                found.hidden.extend(opened.variables.iter().cloned());
                self.split(part(opened.body.clone()), found);
            }
            PredKind::Relation(Relation::Equal, left, right) => match (left.kind(), right.kind()) {
                (ExprKind::Binding(ours), ExprKind::Binding(theirs)) => {
                    for ((_, one), (_, other)) in ours.iter().zip(theirs) {
                        let equation = Pred::relation(Relation::Equal, one.clone(), other.clone());
                        self.split(part(equation), found);
                    }
                }
                _ => found.assertions.push(whole),
            },
            _ => found.assertions.push(whole),
        }
    }

    /// With the stimulus given, an alternative's equations compute the results, and then the
    /// evaluator can refute it.
    fn is_chosen(&self, disjunction: &Pred, alternatives: &[Pred]) -> bool {
        let is_schema = |it: &Pred| matches!(it.kind(), PredKind::And(_));
        disjunction.free_variables().len() > WIDE_DISJUNCTION
            || self.has_stimulus && alternatives.iter().any(is_schema)
    }

    /// A binder's set is used whole, and a membership of it would not be.
    fn can_open(&self, scope: &Scope) -> bool {
        let specification = self.solver.specification;
        !scope.binders.iter().any(|binder| specification.has_partial_former(&binder.set, false))
    }

    /// Takes the alternative that comes nearest to holding, of those not withdrawn.
    fn choose(&mut self, whole: &Assertion, alternatives: &[Pred], found: &mut Parts) {
        let mut open = Vec::new();
        let mut best: Option<(usize, Parts)> = None;
        for (position, alternative) in alternatives.iter().enumerate() {
            let choice = (whole.pred.clone(), position);
            if best.is_some() || self.withdrawn.contains_key(&choice) {
                continue;
            }
            let mut parts = Parts::default();
            self.split(
                Assertion {
                    pred: alternative.clone(),
                    choice: Some(choice.clone()),
                    ..whole.clone()
                },
                &mut parts,
            );
            let mut settled =
                parts.assertions.iter().rev().filter(|it| {
                    it.choice.as_ref() == Some(&choice) && (self.is_settled)(&it.pred)
                });
            if let Some(failed) =
                settled.find(|it| matches!((self.truth)(&it.pred), Truth::False | Truth::Undefined))
            {
                let conflict = Conflict { blamed: vec![failed.pred.clone()], others: Vec::new() };
                self.withdrawn.insert(choice.clone(), conflict);
                continue;
            }
            // The operation's own conjuncts come last, and are the likeliest to fail.
            match parts.assertions.iter().rev().all(|it| (self.truth)(&it.pred) == Truth::True) {
                true => best = Some((0, parts)),
                false => open.push(parts),
            }
        }
        for parts in open {
            let (least, mut distance) = (best.as_ref().map_or(usize::MAX, |it| it.0), 0);
            for Assertion { pred, .. } in parts.assertions.iter().rev() {
                if distance < least && (self.truth)(pred) != Truth::True {
                    distance += pred.free_variables().len().max(1);
                }
            }
            if distance < least {
                best = Some((distance, parts));
            }
        }
        match best {
            Some((_, parts)) => {
                found.assertions.extend(parts.assertions);
                found.hidden.extend(parts.hidden);
                found.exhausted.extend(parts.exhausted);
            }
            None => {
                let (mut blamed, mut others) = (Vec::new(), Vec::new());
                for (position, alternative) in alternatives.iter().enumerate() {
                    let mut parts = Parts::default();
                    self.split(
                        Assertion { pred: alternative.clone(), ..whole.clone() },
                        &mut parts,
                    );
                    found.hidden.extend(parts.hidden);
                    if let Some(conflict) = self.withdrawn.get(&(whole.pred.clone(), position)) {
                        blamed.push(Pred::and(conflict.blamed.clone()));
                        others.extend(conflict.others.iter().cloned());
                    }
                }
                let weaker = Assertion { pred: Pred::or(blamed), ..whole.clone() };
                others.push(weaker.claim());
                found.assertions.push(weaker);
                found.exhausted.push(others);
            }
        }
    }
}

/// The new names depend on the quantifier alone, so a child finds its parent's values under them.
fn open(whole: &Pred, scope: &Scope, body: &Pred) -> Opened {
    let (mut variables, mut renaming, mut parts) = (Vec::new(), Vec::new(), Vec::new());
    for binder in &scope.binders {
        // No Z name can be spelt like this.
        let name = Name::new(&format!("{}#{:x}h", binder.name, zparse::stable_hash(whole)));
        let variable = Expr::variable(name, binder.ty().clone());
        parts.push(Pred::relation(Relation::Member, variable.clone(), binder.set.clone()));
        variables.push(variable);
        renaming.push((binder.name, name));
    }
    parts.extend([&scope.guard, body].map(|part| part.rename(&renaming)));
    Opened { variables, body: Pred::and(parts) }
}

/// The name under which a hidden variable is bound.
pub(super) fn bound_name(hidden: Name) -> &'static str {
    hidden.as_str().split('#').next().unwrap_or_default()
}
