//! Moves that put the value of a term into a set, or take it out.

use rand::seq::IndexedRandom;
use zparse::{Builtin, Expr, ExprKind, Pred, Relation, Value};

use super::predicates::AT_ONCE;
use super::shapes::Shape;
use super::{Attempt, Labeling};
use crate::solving::limits::LISTED_KEYS;
use crate::tactics::calls::bound;

impl Labeling<'_, '_> {
    pub(super) fn enter(&mut self, element: &Expr, set: &Expr) -> Attempt {
        let set = self.unfolded(set);
        let value = self.candidate.evaluate(element)?;
        let member =
            |element: Expr, set: &Expr| Pred::relation(Relation::Member, element, set.clone());
        match (set.kind(), &value) {
            (ExprKind::Builtin(Builtin::Product, sets), _) => {
                sets.iter().enumerate().try_for_each(|(at, set)| {
                    let part = match element.kind() {
                        ExprKind::Tuple(parts) => parts[at].clone(),
                        _ => Expr::new(
                            ExprKind::Component(element.clone(), at),
                            set.ty().element()?.clone(),
                            set.span(),
                        ),
                    };
                    self.ensure(&member(part, set), true)
                })
            }
            (ExprKind::Builtin(kind, _), Value::Set(_)) if kind.is_space() && self.chance(0.95) => {
                self.fit(element, set, *kind)
            }
            // A record's invariant is mended in place.
            (ExprKind::Comprehension(scope, term), _)
                if self.chance(0.8)
                    && bound(term, element)
                        .is_some_and(|named| named.len() == scope.binders.len()) =>
            {
                let named = bound(term, element)?;
                let declarations = scope
                    .binders
                    .iter()
                    .map(|it| member(it.variable().substitute(&named), &it.set));
                self.satisfy(
                    &Pred::and(declarations.chain([scope.guard.substitute(&named)]).collect()),
                    true,
                )
            }
            _ => {
                let pick = |this: &mut Self| {
                    let member = this.nearest(&value, set).or_else(|| this.draw(set))?;
                    this.assign(element, member)
                };
                self.either(self.odds(element, set), pick, |this| this.insert(set, &value))
            }
        }
    }

    /// Half the time, the end of an interval that a number has overshot.
    fn nearest(&mut self, number: &Value, set: &Expr) -> Option<Value> {
        let (ExprKind::Builtin(Builtin::Range, ends), Some(number)) =
            (set.kind(), number.as_integer())
        else {
            return None;
        };
        let (low, high) = (self.integer(&ends[0])?, self.integer(&ends[1])?);
        self.chance(0.5).then(|| Value::Integer(if *number < low { low } else { high }))
    }

    pub(super) fn leave(&mut self, element: &Expr, set: &Expr) -> Attempt {
        let value = self.candidate.evaluate(element)?;
        let pick = |this: &mut Self| {
            let declared = match this.candidate.find(element) {
                Some(_) => this.declared(element),
                None => this
                    .elements_of(set)
                    .filter(|all| all != set)
                    .unwrap_or_else(|| this.declared(element)),
            };
            let is_outside = |this: &mut Self, it: &Value| this.has(set, it) == Some(false);
            let outsider = this.draw_where(&declared, is_outside).or_else(|| {
                let ends = this.members(set).filter(|_| value.as_integer().is_some())?;
                let (first, last) = (ends.first()?.as_integer()?, ends.last()?.as_integer()?);
                Some(Value::Integer(if this.chance(0.5) { first - 1 } else { last + 1 }))
            })?;
            this.assign(element, outsider)
        };
        self.either(self.odds(element, set), pick, |this| this.remove(set, &value))
    }

    pub(super) fn include(&mut self, part: &Expr, whole: &Expr) -> Attempt {
        let odds = self.odds(part, whole);
        let mut strays = self.members(part)?.to_vec();
        strays.retain(|member| self.has(whole, member) == Some(false));
        strays.first()?;
        strays.iter().take(AT_ONCE).try_for_each(|stray| {
            let shrink = |this: &mut Self| {
                let replace = |this: &mut Self| {
                    let named = this.name(stray.clone(), part.ty().element()?, Some(part))?;
                    let member = this.draw(whole)?;
                    this.assign(&named, member)
                };
                this.either(0.6, replace, |this| this.remove(part, stray))
            };
            self.either(odds, shrink, |this| this.insert(whole, stray))
        })
    }

    /// Makes a listed collection a member of a space, keeping what it can of it.
    fn fit(&mut self, collection: &Expr, space: &Expr, kind: Builtin) -> Attempt {
        use Builtin::*;
        let (shape, old) = (self.shape(space)?, self.members(collection)?);
        let mut pairs = old.to_vec();
        if let Shape::Function { is_injective, .. } | Shape::Sequence { is_injective, .. } = shape {
            pairs.dedup_by(|one, other| {
                one.as_pair().map(|it| it.0) == other.as_pair().map(|it| it.0)
            });
            for position in (1..pairs.len()).filter(|_| is_injective) {
                let (key, image) = pairs[position].as_pair()?;
                if pairs[..position].iter().any(|it| it.as_pair().is_some_and(|it| it.1 == image)) {
                    pairs[position] = Value::pair(key.clone(), self.image(&shape, &pairs)?);
                }
            }
        }
        if let Shape::Function { source, is_total: true, .. } = &shape {
            let Some(keys) =
                self.members(source).filter(|keys| keys.len() <= LISTED_KEYS.max(2 * old.len()))
            else {
                let table = self.draw(space)?;
                return self.assign(collection, table);
            };
            pairs.retain(|pair| {
                pair.as_pair().is_some_and(|(key, _)| keys.binary_search(key).is_ok())
            });
            for key in keys.iter() {
                if pairs.iter().all(|pair| pair.as_pair().is_none_or(|it| it.0 != key)) {
                    let image = self.image(&shape, &pairs)?;
                    pairs.push(Value::pair(key.clone(), image));
                }
            }
        }
        let mut value = shape.tidied(Value::set(pairs));
        if old.is_empty() && matches!(kind, Power1 | Finite1 | Sequences1) {
            value = self.grown(&value, &shape, true)?;
        }
        if value.as_set() != Some(&old) {
            return self.assign(collection, value);
        }
        let elements = shape.elements();
        let strays: Vec<&Value> =
            old.iter().filter(|it| self.has(&elements, it) == Some(false)).collect();
        let Some(stray) = strays.choose(self.rng) else {
            // What is left is to be onto.
            let Shape::Function { target, .. } = &shape else { return None };
            return self.include(target, &collection.ran()?);
        };
        let named = self.name((*stray).clone(), elements.ty().element()?, Some(collection))?;
        let mend = |this: &mut Self| {
            this.satisfy(&Pred::relation(Relation::Member, named, elements), true)
        };
        self.either(0.85, mend, |this| this.remove(collection, stray))
    }
}
