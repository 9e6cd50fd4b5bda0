//! Orders conjuncts for execution: tests as soon as they can be told, definitions in order of
//! dependence, then a disjunction, and a search only for what is left.
//!
//! What follows a disjunction is planned when it is first reached, so the disjunctive normal form
//! is never built.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use super::{choice, pointwise};
use crate::{
    Binder, Expr, ExprKind, Name, Origin, OriginKind, Pred, PredKind, Quantifier, Relation, Type,
};

/// How to compute some variables of a conjunction from the others.
pub struct Plan {
    wanted: FxHashSet<Name>,
    assumed: FxHashSet<Pred>,
    pub(super) root: Block,
}

/// One way through the disjunctions of a plan.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Path {
    /// Tells it from the plan's other paths, and is the same in every run.
    pub id: u64,
    /// What holds on it, with existential quantifiers opened.
    pub conjuncts: Vec<Pred>,
    /// The variables, none of them primed, of which only a declaration speaks. Each got one value.
    pub free: Vec<Name>,
}

pub(super) enum Step {
    Test(Pred),
    Define(Name, Expr),
    /// Any member of the set will do.
    Any(Name, Expr),
}

pub(super) enum End {
    Done(Arc<Path>),
    Fork(Vec<Block>),
    /// The arms are for a test that is true, false and undefined.
    If {
        test: Pred,
        arms: Box<[Block; 3]>,
    },
    Choose {
        binders: Vec<Binder>,
        conjuncts: Vec<Pred>,
        next: Box<Block>,
    },
}

pub(super) struct Block {
    start: Progress,
    compiled: OnceLock<(Vec<Step>, End)>,
}

/// How far planning has come on one path.
#[derive(Clone, Default)]
pub(super) struct Progress {
    pub pending: Vec<Pred>,
    pub unknown: Vec<(Name, Type)>,
    /// Every name in use.
    names: Vec<Name>,
    /// The variables that are defined as equal to another, as by `x' = x`.
    aliases: Vec<(Name, Name)>,
    done: Vec<Pred>,
    /// The functions for which a definition point by point has been tried.
    tabulated: Vec<Name>,
    id: u64,
}

impl Plan {
    /// A plan for the `unknown` variables. What is `assumed` of the others is not tested again,
    /// even as part of a state that has not changed.
    pub fn new(unknown: &[(Name, Type)], conjuncts: &[Pred], assumed: &[Pred]) -> Plan {
        let wanted: FxHashSet<Name> = unknown.iter().map(|(name, _)| *name).collect();
        let mut names: Vec<Name> = unknown.iter().map(|(name, _)| *name).collect();
        // What is assumed of a variable must not be taken to hold of a bound one of that name.
        names.extend(conjuncts.iter().chain(assumed).flat_map(Pred::free_variables));
        let start = Progress { unknown: unknown.to_vec(), names, ..Progress::default() };
        Plan { wanted, assumed: assumed.iter().cloned().collect(), root: start.with(0, conjuncts) }
    }

    pub(super) fn is_wanted(&self, name: Name) -> bool {
        self.wanted.contains(&name)
    }
}

impl Block {
    pub(super) fn compiled(&self, plan: &Plan) -> &(Vec<Step>, End) {
        self.compiled.get_or_init(|| self.start.clone().compile(plan))
    }
}

/// Whether a conjunct is a declaration or an invariant.
pub(super) fn is_background(pred: &Pred) -> bool {
    pred.origin().is_some_and(|origin| {
        matches!(origin.kind, OriginKind::Declaration | OriginKind::Invariant)
    })
}

/// Whether a conjunct speaks of a result. Even where that is known, as when a reply is checked, its
/// quantifiers and disjunctions are better planned than searched.
fn is_effect(pred: &Pred) -> bool {
    pred.free_variables().iter().any(|name| name.is_primed() || name.is_output())
}

impl Progress {
    pub fn is_unknown(&self, name: Name) -> bool {
        self.unknown.iter().any(|(own, _)| *own == name)
    }

    pub fn is_ready(&self, free: &[Name]) -> bool {
        !free.iter().any(|name| self.is_unknown(*name))
    }

    /// The block that goes on from here by its `way`th branch, in which `more` holds.
    fn with(&self, way: usize, more: &[Pred]) -> Block {
        let mut start = self.clone();
        start.id = crate::stable_hash((self.id, way as u64 + 1));
        let later = std::mem::take(&mut start.pending);
        more.iter().for_each(|pred| start.add(pred));
        start.pending.extend(later);
        Block { start, compiled: OnceLock::new() }
    }

    /// Adds the conjuncts of `pred`, and opens the quantifiers that hide definitions.
    fn add(&mut self, pred: &Pred) {
        let parts = match pred.kind() {
            PredKind::Truth(true) => return,
            PredKind::And(parts) => parts.clone(),
            PredKind::Not(inner) => match inner.kind() {
                PredKind::Or(parts) => parts.iter().map(Pred::negated).collect(),
                PredKind::Not(_) => vec![inner.negated()],
                PredKind::Relation(relation, ..) if relation.complement().is_some() => {
                    vec![inner.negated()]
                }
                _ => return self.pending.push(pred.clone()),
            },
            PredKind::Quantified(Quantifier::Exists, scope, body)
                if !is_background(pred)
                    && (is_effect(pred) || !self.is_ready(pred.free_variables())) =>
            {
                let (mut renaming, mut parts) = (Vec::new(), Vec::new());
                for binder in &scope.binders {
                    let is_taken = |name| self.names.contains(&name);
                    let name = match is_taken(binder.name) {
                        true => binder.name.fresh(|name| is_taken(name) || scope.binds(name)),
                        false => binder.name,
                    };
                    let variable = Binder { name, set: binder.set.clone() }.variable();
                    let origin = Origin { kind: OriginKind::Declaration, schema: name };
                    let member = Pred::relation(Relation::Member, variable, binder.set.clone());
                    parts.push(member.with_origin(Some(origin)));
                    renaming.push((binder.name, name));
                    self.names.push(name);
                    self.unknown.push((name, binder.ty().clone()));
                }
                parts.extend([scope.guard.rename(&renaming), body.rename(&renaming)]);
                parts
            }
            _ => return self.pending.push(pred.clone()),
        };
        for part in parts {
            match is_background(pred) && !is_background(&part) {
                true => self.add(&part.with_origin(pred.origin())),
                false => self.add(&part),
            }
        }
    }

    fn compile(mut self, plan: &Plan) -> (Vec<Step>, End) {
        let mut steps = Vec::new();
        loop {
            self.test(plan, &mut steps);
            if !self.define(&mut steps) {
                break;
            }
        }
        if let Some(end) = self.branch().or_else(|| self.tabulate()) {
            return (steps, end);
        }
        let mut free = Vec::new();
        if self.unknown.iter().all(|(name, _)| choice::is_free(&self, *name)) {
            for binder in choice::binders(&self, &self.unknown) {
                free.push(binder.name);
                steps.push(Step::Any(binder.name, binder.set));
            }
            self.unknown.clear();
            self.test(plan, &mut steps);
            return (steps, End::Done(Arc::new(Path { id: self.id, conjuncts: self.done, free })));
        }
        let chosen = choice::variables(&self);
        let binders = choice::binders(&self, &chosen);
        self.unknown.retain(|variable| !chosen.contains(variable));
        let conjuncts = self.take_ready(|_| true);
        (steps, End::Choose { binders, conjuncts, next: Box::new(self.with(0, &[])) })
    }

    fn take_ready(&mut self, is_taken: impl Fn(&Pred) -> bool) -> Vec<Pred> {
        let pending = std::mem::take(&mut self.pending).into_iter();
        let (ready, waiting): (Vec<_>, _) =
            pending.partition(|pred| self.is_ready(pred.free_variables()) && is_taken(pred));
        self.pending = waiting;
        self.done.extend(ready.iter().cloned());
        ready
    }

    /// The operation's own tests come first, since they are the ones that fail.
    fn test(&mut self, plan: &Plan, steps: &mut Vec<Step>) {
        let mut ready = self.take_ready(|pred| {
            let branches = matches!(pred.kind(), PredKind::Or(_) | PredKind::Implies(..));
            !branches || is_background(pred) || !is_effect(pred)
        });
        ready.retain(|pred| {
            let is_assumed = is_background(pred) && {
                plan.assumed.contains(pred) || plan.assumed.contains(&pred.rename(&self.aliases))
            };
            !is_assumed && !is_trivial(pred)
        });
        ready.sort_by_key(is_background);
        steps.extend(ready.into_iter().map(Step::Test));
    }

    /// Uses one equation that gives a variable, or the parts of a tuple or a binding.
    fn define(&mut self, steps: &mut Vec<Step>) -> bool {
        let equations = self.pending.iter().enumerate().filter_map(|(position, pred)| {
            let PredKind::Relation(Relation::Equal, left, right) = pred.kind() else { return None };
            let (pattern, term) =
                [(left, right), (right, left)].into_iter().find(|(it, term)| {
                    matches!(
                        it.kind(),
                        ExprKind::Variable(_) | ExprKind::Tuple(_) | ExprKind::Binding(_)
                    ) && self.is_ready(term.free_variables())
                })?;
            Some((is_background(pred), position, pattern.clone(), term.clone()))
        });
        let Some((_, position, pattern, term)) = equations.min_by_key(|it| it.0) else {
            return false;
        };
        let equation = self.pending.remove(position);
        let part = |part: &Expr, kind| {
            let selected = Expr::new(kind, part.ty().clone(), term.span());
            let kind = PredKind::Relation(Relation::Equal, part.clone(), selected);
            Pred::new(kind, equation.span()).with_origin(equation.origin())
        };
        match pattern.kind() {
            ExprKind::Variable(name) => {
                if let ExprKind::Variable(other) = term.kind() {
                    let earlier = self.aliases.iter().find(|(alias, _)| alias == other);
                    self.aliases.push((*name, earlier.map_or(*other, |(_, first)| *first)));
                }
                self.unknown.retain(|(own, _)| own != name);
                steps.push(Step::Define(*name, term));
                self.done.push(equation);
            }
            ExprKind::Tuple(parts) => self.pending.extend(
                (parts.iter().enumerate())
                    .map(|(at, it)| part(it, ExprKind::Component(term.clone(), at))),
            ),
            ExprKind::Binding(fields) => self.pending.extend(
                fields.iter().map(|(name, it)| part(it, ExprKind::Field(term.clone(), *name))),
            ),
            _ => {}
        }
        true
    }

    /// Defines a function by its points, where those cover its domain.
    fn tabulate(&mut self) -> Option<End> {
        let mut untried = self.unknown.iter().filter(|(name, _)| !self.tabulated.contains(name));
        let (name, (test, equation)) = untried.find_map(|(name, ty)| {
            Some((*name, pointwise::definition(self, &Expr::variable(*name, ty.clone()))?))
        })?;
        self.tabulated.push(name);
        // It follows from the author's conjuncts, and is not one to blame.
        let equation =
            equation.with_origin(Some(Origin { kind: OriginKind::Invariant, schema: name }));
        let arms = [self.with(0, &[equation]), self.with(1, &[]), self.with(2, &[])];
        Some(End::If { test, arms: Box::new(arms) })
    }

    /// Splits on the first disjunction, implication or equivalence that can be split exactly.
    fn branch(&mut self) -> Option<End> {
        let is_ready = |pred: &Pred| self.is_ready(pred.free_variables());
        let splits = |pred: &Pred| match pred.kind() {
            _ if is_background(pred) => false,
            PredKind::Or(_) => true,
            PredKind::Implies(premise, _) => is_ready(premise),
            PredKind::Iff(left, right) => is_ready(left) || is_ready(right),
            _ => false,
        };
        let position = self.pending.iter().position(splits)?;
        let pred = self.pending.remove(position);
        let (test, arms) = match pred.kind() {
            PredKind::Or(parts) => {
                let block = |(way, part)| self.with(way, std::slice::from_ref(part));
                return Some(End::Fork(parts.iter().enumerate().map(block).collect()));
            }
            PredKind::Implies(premise, conclusion) => {
                (premise, [conclusion.clone(), Pred::truth(true), conclusion.clone()])
            }
            PredKind::Iff(left, right) => {
                let is_left = self.is_ready(left.free_variables());
                let (test, other) = if is_left { (left, right) } else { (right, left) };
                (test, [other.clone(), other.negated(), Pred::truth(false)])
            }
            _ => return None,
        };
        let mut arms = [0, 1, 2].map(|way| self.with(way, &arms[way..=way]));
        arms[0].start.done.push(test.clone());
        arms[1].start.done.push(test.negated());
        Some(End::If { test: test.clone(), arms: Box::new(arms) })
    }
}

/// Whether `pred` says only that a variable is an integer, or an element of its given set.
fn is_trivial(pred: &Pred) -> bool {
    matches!(pred.kind(), PredKind::Relation(Relation::Member, element, set)
        if matches!(element.kind(), ExprKind::Variable(_))
            && matches!(element.ty(), Type::Integer | Type::Given(_))
            && *set == Expr::carrier(element.ty()))
}
