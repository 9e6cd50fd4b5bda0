//! Moves that make a predicate true, or false.

use rand::RngExt;
use rand::seq::IndexedRandom;
use zparse::{
    Builtin, Child, Expr, ExprKind, Pred, PredKind, Quantifier, Relation, Scope, Truth, Type, Value,
};

use super::shapes::narrowest;
use super::{Attempt, Labeling};

/// How many offending members or bindings one move deals with.
pub(super) const AT_ONCE: usize = 8;

impl Labeling<'_, '_> {
    /// Tries to give `pred` the truth value `wanted`, which it is taken not to have.
    pub(super) fn satisfy(&mut self, pred: &Pred, wanted: bool) -> Attempt {
        self.within_limits(|this| match (pred.kind(), wanted) {
            (PredKind::Truth(_), _) => None,
            (PredKind::Not(inner), _) => this.satisfy(inner, !wanted),
            (PredKind::And(parts), true) | (PredKind::Or(parts), false) => {
                this.all(parts.iter().map(|part| (part, wanted)))
            }
            (PredKind::And(parts) | PredKind::Or(parts), _) => {
                this.any(parts.iter().map(|it| (it, wanted)).collect())
            }
            (PredKind::Implies(premise, conclusion), true) => {
                this.any(vec![(premise, false), (conclusion, true)])
            }
            (PredKind::Implies(premise, conclusion), false) => {
                this.all([(premise, true), (conclusion, false)])
            }
            (PredKind::Iff(left, right), _) => {
                let follow = |this: &mut Self, one: &Pred, other: &Pred| {
                    let leads = this.candidate.truth(other) == Truth::True;
                    this.all([(other, leads), (one, leads == wanted)])
                };
                this.either(0.5, |this| follow(this, left, right), |this| follow(this, right, left))
            }
            (PredKind::Quantified(Quantifier::Forall, scope, body), true) => {
                this.everywhere(scope, body, true)
            }
            (PredKind::Quantified(Quantifier::Forall, scope, body), false) => {
                this.somewhere(scope, body, false)
            }
            (PredKind::Quantified(Quantifier::ExistsOne, scope, body), true)
                if this.chance(0.5) =>
            {
                this.everywhere(scope, body, false)
            }
            (PredKind::Quantified(_, scope, body), true) => this.somewhere(scope, body, true),
            (PredKind::Quantified(_, scope, body), false) => this.everywhere(scope, body, false),
            (PredKind::Disjoint(family), _) => this.disjoint(family, wanted),
            (PredKind::Relation(relation, left, right), _) => match relation.complement() {
                Some(complement) if !wanted => this.relate(complement, left, right),
                None if !wanted => this.unrelate(*relation, left, right),
                _ => this.relate(*relation, left, right),
            }
            .or_else(|| this.define(Child::Pred(pred))),
        })
    }

    /// Like [`satisfy`](Self::satisfy), unless it is so already.
    pub(super) fn ensure(&mut self, pred: &Pred, wanted: bool) -> Attempt {
        if self.is(pred, wanted) { Some(()) } else { self.satisfy(pred, wanted) }
    }

    fn is(&mut self, pred: &Pred, wanted: bool) -> bool {
        self.candidate.truth(pred) == if wanted { Truth::True } else { Truth::False }
    }

    fn all<'p>(&mut self, parts: impl IntoIterator<Item = (&'p Pred, bool)>) -> Attempt {
        parts.into_iter().try_for_each(|(part, wanted)| self.ensure(part, wanted))
    }

    /// Satisfies one of the parts, most likely one with few conjuncts to mend.
    fn any(&mut self, parts: Vec<(&Pred, bool)>) -> Attempt {
        let mut ranked = Vec::new();
        for (part, wanted) in parts {
            let conjuncts = if wanted { part.conjuncts() } else { Vec::new() };
            let broken = conjuncts.iter().filter(|it| conjuncts.len() == 1 || !self.is(it, true));
            let guards =
                broken.map(|it| if crate::operations::is_guard(it) { 3 } else { 1 }).sum::<u32>();
            let distance = if wanted { guards } else { 3 };
            ranked.push((distance + self.rng.random_range(0..6), part, wanted));
        }
        ranked.sort_by_key(|(distance, ..)| *distance);
        ranked.into_iter().take(3).find_map(|(_, part, wanted)| self.satisfy(part, wanted))
    }

    /// Picks a binding, and makes it pass the guard and give `body` this value.
    pub(super) fn somewhere(&mut self, scope: &Scope, body: &Pred, wanted: bool) -> Attempt {
        let mut named = Vec::new();
        for (position, binder) in scope.binders.iter().enumerate() {
            let set = narrowest(scope, position);
            let value = match self
                .draw(&set)
                .filter(|_| set.free_variables().is_empty() || self.chance(0.85))
            {
                Some(value) => value,
                None => {
                    let value = self.draw(&self.elements_of(&set)?)?;
                    self.insert(&set, &value).map(|()| value)?
                }
            };
            named.push((binder.name, self.name(value, binder.ty(), Some(&set))?));
            self.temporaries.last_mut()?.is_chosen = true;
        }
        let (guard, body) = (scope.guard.substitute(&named), body.substitute(&named));
        self.all([(&guard, true), (&body, wanted)])
    }

    /// Deals with some bindings that pass the guard and do not give `body` this value.
    pub(super) fn everywhere(&mut self, scope: &Scope, body: &Pred, wanted: bool) -> Attempt {
        let claim = if wanted { body.clone() } else { body.negated() };
        let claim = match scope.guard.is_true() {
            true => claim,
            false => Pred::new(PredKind::Implies(scope.guard.clone(), claim), body.span()),
        };
        let (outer, mut progress) = (self.temporaries.len(), None);
        for _ in 0..AT_ONCE / 2 {
            self.temporaries.truncate(outer);
            let Some((named, claim)) = self.counterexample(scope, &claim) else { break };
            let (variable, binder) = named
                .iter()
                .map(|it| &it.1)
                .zip(&scope.binders)
                .collect::<Vec<_>>()
                .choose(self.rng)
                .copied()?;
            let drop = |this: &mut Self| {
                let value = this.candidate.evaluate(variable)?;
                this.remove(&binder.set, &value)
            };
            progress =
                Some(self.either(0.8, |this| this.satisfy(&claim, true), drop).or(progress)?);
        }
        progress
    }

    /// Names for a binding at which `claim` is not true, and the claim about those.
    fn counterexample(
        &mut self,
        scope: &Scope,
        claim: &Pred,
    ) -> Option<(Vec<(zparse::Name, Expr)>, Pred)> {
        let mut named = Vec::new();
        for binder in &scope.binders {
            named
                .push((binder.name, self.name(Value::integer(0), binder.ty(), Some(&binder.set))?));
        }
        let about_them = claim.substitute(&named);
        let variables = scope.binders.iter().map(|binder| binder.variable());
        let binding = Expr::tuple(variables.chain([Expr::number(0)]).collect());
        let failing = Scope { binders: scope.binders.clone(), guard: claim.negated() };
        let failing = Expr::new(
            ExprKind::Comprehension(failing, binding.clone()),
            Type::set(binding.ty().clone()),
            claim.span(),
        );
        let listed = self.members(&failing);
        // Where the claim is undefined somewhere, or the bindings are too many, some are sampled.
        for _ in 0..if listed.is_some() { 1 } else { 2 * AT_ONCE } {
            let values = match listed.as_ref().map(|all| all.choose(self.rng)) {
                Some(Some(Value::Tuple(values))) => values.to_vec(),
                Some(_) => return None,
                None => scope
                    .binders
                    .iter()
                    .map(|binder| self.draw(&binder.set))
                    .collect::<Option<_>>()?,
            };
            for ((_, variable), value) in named.iter().zip(values) {
                self.candidate.environment.set_variable(*variable.free_variables().first()?, value);
            }
            if listed.is_some() || !self.is(&about_them, true) {
                return Some((named, about_them));
            }
        }
        None
    }

    /// Meets the precondition of an innermost term that is undefined.
    fn define(&mut self, node: Child) -> Attempt {
        let mut undefined = None;
        node.for_each_child(|child, scope| match child {
            Child::Expr(expr)
                if undefined.is_none() && scope.is_none() && child.has_partial_operator() =>
            {
                undefined = self.candidate.evaluate(expr).is_none().then_some(expr);
            }
            _ => {}
        });
        match (undefined, node) {
            (_, Child::Expr(expr)) if matches!(expr.kind(), ExprKind::If(..)) => {
                let ExprKind::If(condition, then, otherwise) = expr.kind() else { return None };
                match self.candidate.truth(condition) {
                    Truth::True => self.define(Child::Expr(then)),
                    Truth::False => self.define(Child::Expr(otherwise)),
                    _ => self.satisfy(condition, true),
                }
            }
            (Some(inner), _) => self.within_limits(|this| this.define(Child::Expr(inner))),
            (None, Child::Expr(expr)) => match expr.kind() {
                ExprKind::Mu(scope, _) if self.chance(0.5) => {
                    self.somewhere(scope, &Pred::truth(true), true)
                }
                ExprKind::Mu(scope, _) => self.everywhere(scope, &Pred::truth(true), false),
                _ => {
                    let unmet =
                        expr.precondition().into_iter().find(|pred| !self.is(pred, true))?;
                    self.satisfy(&unmet, true)
                }
            },
            (None, Child::Pred(_)) => None,
        }
    }

    fn relate(&mut self, relation: Relation, left: &Expr, right: &Expr) -> Attempt {
        use Relation::*;
        let odds = self.odds(left, right);
        let of = |operator, operands: [&Expr; 2]| {
            Expr::builtin(operator, operands.map(Expr::clone).into(), left.ty().clone())
        };
        match relation {
            Equal => {
                self.either(odds, |this| this.copy(left, right), |this| this.copy(right, left))
            }
            NotEqual => self.either(odds, |this| this.vary(left), |this| this.vary(right)),
            Less => self.order(left, right, 1),
            LessOrEqual => self.order(left, right, 0),
            Greater => self.order(right, left, 1),
            GreaterOrEqual => self.order(right, left, 0),
            Member => self.enter(left, right),
            NotMember => self.leave(left, right),
            Subset => self.include(left, right),
            ProperSubset if self.is(&Pred::relation(Subset, left.clone(), right.clone()), true) => {
                self.unrelate(Subset, right, left)
            }
            ProperSubset => self.include(left, right),
            Prefix | Suffix | Infix => {
                let cut = |this: &mut Self| {
                    let mut items = this.candidate.evaluate(right)?.as_sequence()?;
                    let rest = items.split_off(this.rng.random_range(0..=items.len()));
                    this.assign(
                        left,
                        Value::sequence(if relation == Suffix { rest } else { items }),
                    )
                };
                let joined = of(
                    Builtin::Concatenate,
                    if relation == Suffix { [right, left] } else { [left, right] },
                );
                self.either(odds, cut, |this| this.copy(right, &joined))
            }
            InBag => self.enter(left, &right.dom()?),
            SubBag => {
                let excess = of(Builtin::BagDifference, [left, right]);
                let (fewer, more) = (
                    of(Builtin::BagDifference, [left, &excess]),
                    of(Builtin::BagUnion, [right, &excess]),
                );
                self.either(odds, |this| this.copy(left, &fewer), |this| this.copy(right, &more))
            }
            Partition
                if self.is(&Pred::new(PredKind::Disjoint(left.clone()), left.span()), true) =>
            {
                let union = Expr::builtin(Builtin::BigUnion, vec![left.ran()?], right.ty().clone());
                self.relate(Equal, &union, right)
            }
            Partition => self.disjoint(left, true),
        }
    }

    /// Makes a relation false that has no complement.
    fn unrelate(&mut self, relation: Relation, left: &Expr, right: &Expr) -> Attempt {
        match relation {
            Relation::InBag => self.leave(left, &right.dom()?),
            Relation::Subset | Relation::ProperSubset => {
                let add = |this: &mut Self| {
                    let outsider = this.draw_where(&this.elements_of(left)?, |this, it| {
                        this.has(right, it) == Some(false)
                    })?;
                    this.insert(left, &outsider)
                };
                let take = |this: &mut Self| {
                    let member = this.members(left)?.choose(this.rng)?.clone();
                    this.remove(right, &member)
                };
                self.either(self.odds(left, right), add, take)
            }
            _ => {
                self.either(self.odds(left, right), |this| this.vary(left), |this| this.vary(right))
            }
        }
    }

    /// Makes `low + gap <= high`: just so, or with some room.
    fn order(&mut self, low: &Expr, high: &Expr, gap: u32) -> Attempt {
        let (from, to) = (self.integer(low)?, self.integer(high)?);
        let is_size = |side: &Expr| matches!(side.kind(), ExprKind::Builtin(Builtin::Size, _));
        let most = if is_size(low) || is_size(high) { 1 } else { 6 };
        let room = self.rng.random_range(0..=most);
        let odds = self.odds(low, high);
        [gap + room, gap].into_iter().take(1 + usize::from(room > 0)).find_map(|distance| {
            let lower = |this: &mut Self| this.assign(low, Value::Integer(&to - distance));
            self.either(odds, lower, |this| this.assign(high, Value::Integer(&from + distance)))
        })
    }

    fn disjoint(&mut self, family: &Expr, wanted: bool) -> Attempt {
        let sets: Vec<Expr> = match family.kind() {
            ExprKind::Sequence(sets) => sets.clone(),
            _ => {
                let (key, set) = family.ty().as_relation()?;
                let pairs = self.members(family)?;
                let keys = pairs
                    .iter()
                    .take(AT_ONCE)
                    .filter_map(|pair| self.name(pair.as_pair()?.0.clone(), key, None));
                keys.map(|key| {
                    Expr::new(ExprKind::Apply(family.clone(), key), set.clone(), family.span())
                })
                .collect()
            }
        };
        if !wanted {
            let (one, other) = (sets.choose(self.rng)?, sets.choose(self.rng)?);
            let shared = self.members(one)?.choose(self.rng)?.clone();
            return self.insert(other, &shared);
        }
        for (position, one) in sets.iter().enumerate() {
            for other in &sets[..position] {
                let shared = Expr::builtin(
                    Builtin::Intersection,
                    vec![one.clone(), other.clone()],
                    one.ty().clone(),
                );
                self.assign(&shared, Value::set([]))?;
            }
        }
        Some(())
    }
}
