//! Moves that add a member to the value of a set term, or take one away.

use rand::RngExt;
use rand::seq::IndexedRandom;
use zparse::{Builtin, Expr, ExprKind, Pred, Relation, Scope, Truth, Value};

use super::shapes::Shape;
use super::{Attempt, Labeling};

impl Labeling<'_, '_> {
    pub(super) fn insert(&mut self, set: &Expr, element: &Value) -> Attempt {
        self.within_limits(|this| match this.has(set, element)? {
            true => Some(()),
            false => this.change(&this.source_of(set), element, true),
        })
    }

    pub(super) fn remove(&mut self, set: &Expr, element: &Value) -> Attempt {
        self.within_limits(|this| match this.has(set, element)? {
            true => this.change(&this.source_of(set), element, false),
            false => Some(()),
        })
    }

    fn toggle(&mut self, set: &Expr, element: &Value, is_added: bool) -> Attempt {
        if is_added { self.insert(set, element) } else { self.remove(set, element) }
    }

    /// The term that the value of `term` is computed from, or else itself.
    pub(super) fn source_of(&self, term: &Expr) -> Expr {
        let term = self.unfolded(term);
        match self
            .candidate
            .find(term)
            .and_then(|it| self.candidate.unknowns[it].definition.as_ref())
        {
            Some((definition, _)) => self.source_of(definition),
            None => term.clone(),
        }
    }

    /// Adds or removes by one of two operands, or by both.
    fn operands(&mut self, both: bool, changes: [(&Expr, &Value, bool); 2]) -> Attempt {
        let [one, other] = changes.map(|(set, element, is_added)| {
            move |this: &mut Self| this.toggle(set, element, is_added)
        });
        match both {
            true => one(self).and_then(|()| other(self)),
            false => self.either(self.odds(changes[0].0, changes[1].0), one, other),
        }
    }

    fn change(&mut self, set: &Expr, element: &Value, is_added: bool) -> Attempt {
        use Builtin::*;
        let (add, pair) = (is_added, element.as_pair());
        let ExprKind::Builtin(operator, operands) = set.kind() else {
            return self.change_directly(set, element, is_added);
        };
        match (operator, operands.as_slice()) {
            (Union, [left, right]) => {
                self.operands(!add, [(left, element, add), (right, element, add)])
            }
            (Override, [old, new]) if add => {
                self.operands(false, [(new, element, true), (old, element, true)])
            }
            (Override, [old, new]) => {
                self.operands(true, [(new, element, false), (old, element, false)])
            }
            (Intersection, [left, right]) => {
                self.operands(add, [(left, element, add), (right, element, add)])
            }
            (Difference, [left, right]) => {
                self.operands(add, [(left, element, add), (right, element, !add)])
            }
            (DomainRestrict | DomainSubtract, [keys, relation]) => self.operands(
                add,
                [(relation, element, add), (keys, pair?.0, add == (*operator == DomainRestrict))],
            ),
            (RangeRestrict | RangeSubtract, [relation, images]) => self.operands(
                add,
                [(relation, element, add), (images, pair?.1, add == (*operator == RangeRestrict))],
            ),
            (Inverse, [relation]) => {
                self.toggle(relation, &Value::pair(pair?.1.clone(), pair?.0.clone()), add)
            }
            (Identity, [of]) => self.toggle(of, pair?.0, add),
            (Product, [left, right]) => {
                self.operands(add, [(left, pair?.0, add), (right, pair?.1, add)])
            }
            (Domain | Ran, [relation]) if add => {
                self.extend(relation, element, *operator == Domain)
            }
            (Domain | Ran, [relation]) => self.retract(relation, element, *operator == Domain),
            (Image, [relation, keys]) => {
                let restricted = Expr::builtin(
                    DomainRestrict,
                    vec![keys.clone(), relation.clone()],
                    relation.ty().clone(),
                );
                match self.members(keys).and_then(|keys| keys.choose(self.rng).cloned()) {
                    Some(key) if add && self.chance(0.7) => {
                        self.insert(relation, &Value::pair(key, element.clone()))
                    }
                    _ => self.toggle(&restricted.ran()?, element, add),
                }
            }
            (TransitiveClosure | ReflexiveClosure | Iterate, [relation, ..]) if add => {
                self.insert(relation, element)
            }
            // Cuts the first step of some path.
            (TransitiveClosure | ReflexiveClosure | Iterate | Compose, [relation, ..]) if !add => {
                let mut steps = self.members(relation)?.to_vec();
                steps.retain(|step| step.as_pair().map(|it| it.0) == pair.map(|it| it.0));
                let step = steps.choose(self.rng)?;
                self.remove(relation, step)
            }
            (Compose, [first, second]) => {
                let between = self.draw(&first.ran()?).or_else(|| self.draw(&second.dom()?))?;
                let steps = [
                    Value::pair(pair?.0.clone(), between.clone()),
                    Value::pair(between, pair?.1.clone()),
                ];
                self.operands(true, [(first, &steps[0], true), (second, &steps[1], true)])
            }
            (Range, [low, high]) => {
                let number = Expr::number(element.as_integer()?.clone());
                let at_most = |low: &Expr, high: &Expr| {
                    Pred::relation(Relation::LessOrEqual, low.clone(), high.clone())
                };
                self.satisfy(&Pred::and(vec![at_most(low, &number), at_most(&number, high)]), add)
            }
            (BigUnion, [family]) => {
                let mut sets = self.members(family)?.to_vec();
                sets.retain(|it| add || it.as_set().is_some_and(|it| it.contains(element)));
                let member = sets.choose(self.rng)?.clone();
                let named = self.name(member, set.ty(), Some(family))?;
                self.toggle(&named, element, add)
            }
            _ => self.change_directly(set, element, is_added),
        }
    }

    fn change_directly(&mut self, set: &Expr, element: &Value, is_added: bool) -> Attempt {
        let former = |this: &mut Self, scope: &Scope, term: Expr| {
            let named = this.name(element.clone(), term.ty(), None)?;
            let is_it = Pred::relation(Relation::Equal, term, named);
            // The equation comes first, since it chooses the binding.
            let (guard, scope) =
                (scope.guard.clone(), Scope { guard: Pred::truth(true), ..scope.clone() });
            let claim = Pred::and(vec![is_it, guard]);
            if is_added {
                this.somewhere(&scope, &claim, true)
            } else {
                this.everywhere(&scope, &claim, false)
            }
        };
        match set.kind() {
            ExprKind::Comprehension(scope, term) => former(self, scope, term.clone()),
            ExprKind::Lambda { scope, argument, body } => {
                former(self, scope, Expr::tuple(vec![argument.clone(), body.clone()]))
            }
            ExprKind::Set(parts) if is_added => {
                let part = parts.choose(self.rng)?;
                self.assign(part, element.clone())
            }
            ExprKind::Set(parts) => {
                let part = parts
                    .iter()
                    .find(|part| self.candidate.evaluate(part).as_ref() == Some(element))?;
                self.vary(part)
            }
            ExprKind::If(condition, then, otherwise) => {
                let arm =
                    if self.candidate.truth(condition) == Truth::True { then } else { otherwise };
                self.toggle(arm, element, is_added)
            }
            ExprKind::Builtin(operator, _)
                if !set.is_built_as_sequence()
                    && !matches!(operator, Builtin::Head | Builtin::Last) =>
            {
                None
            }
            _ => {
                let (shape, old) = (self.shape_of(set)?, self.candidate.evaluate(set)?);
                let new = if is_added {
                    shape.with(&old, element.clone())
                } else {
                    shape.without(&old, element)
                };
                self.assign(set, new.filter(|new| *new != old)?)
            }
        }
    }

    /// Gives a relation a pair with this key, or with this image.
    fn extend(&mut self, relation: &Expr, side: &Value, is_key: bool) -> Attempt {
        let (shape, old) = (self.shape_of(relation)?, self.candidate.evaluate(relation)?);
        let pairs = old.as_set().cloned().unwrap_or_default();
        let pair = match (&shape, self.source_of(relation).kind()) {
            (_, ExprKind::Sequence(items)) if !is_key => {
                let item = items.choose(self.rng)?;
                return self.assign(item, side.clone());
            }
            (Shape::Sequence { .. }, _) if is_key => {
                return self.assign(&relation.size(), side.clone());
            }
            (Shape::Sequence { .. }, _) => {
                let mut items = old.as_sequence()?;
                items.insert(self.rng.random_range(0..=items.len()), side.clone());
                return self.assign(relation, Value::sequence(items));
            }
            (Shape::Set { .. }, _) if is_key => {
                Value::pair(side.clone(), self.draw(&self.part(&self.elements_of(relation)?, 1))?)
            }
            _ if is_key => Value::pair(side.clone(), self.image(&shape, &pairs)?),
            _ => Value::pair(self.draw(&self.part(&self.elements_of(relation)?, 0))?, side.clone()),
        };
        self.insert(relation, &pair)
    }

    /// Takes away the pairs of a relation that have this key, or this image.
    fn retract(&mut self, relation: &Expr, side: &Value, is_key: bool) -> Attempt {
        let (shape, old) = (self.shape_of(relation)?, self.members(relation)?);
        let has_it = |pair: &Value| {
            pair.as_pair().is_some_and(|(key, image)| side == if is_key { key } else { image })
        };
        let (gone, mut kept): (Vec<Value>, Vec<Value>) = old.iter().cloned().partition(has_it);
        match shape {
            Shape::Function { is_total: true, .. } if is_key => return None,
            Shape::Function { ref target, is_total: true, .. } => {
                for pair in gone {
                    kept.push(Value::pair(
                        pair.as_pair()?.0.clone(),
                        self.draw_where(target, |_, it| it != side)?,
                    ));
                }
            }
            Shape::Sequence { .. } if is_key => {
                kept.retain(|pair| pair.as_pair().is_some_and(|it| it.0 < side))
            }
            _ => {}
        }
        self.assign(relation, shape.tidied(Value::set(kept)))
    }
}
