//! The toolkit's operators on relations: worked out on lists and on table functions, and
//! otherwise deferred.

use dashu_int::IBig;

use super::logic::{Outcome, not};
use super::{Evaluator, ill_typed, integer, sides};
use crate::value::{Closure, Description};
use crate::{Builtin, Expr, ExprKind, Scope, Set, TableFunction, Type, Value};

/// Whether the value of `pattern` shows the value of every variable of `scope`.
pub(super) fn fixes_all(pattern: &Expr, scope: &Scope) -> bool {
    fn is_plain(pattern: &Expr) -> bool {
        match pattern.kind() {
            ExprKind::Tuple(parts) => parts.iter().all(is_plain),
            ExprKind::Binding(fields) => fields.iter().all(|(_, field)| is_plain(field)),
            kind => matches!(kind, ExprKind::Variable(_)),
        }
    }
    is_plain(pattern)
        && scope.binders.iter().all(|binder| pattern.free_variables().contains(&binder.name))
}

impl Evaluator<'_> {
    pub(super) fn relation_operation(
        &mut self,
        operator: Builtin,
        operands: &[Value],
    ) -> Outcome<Value> {
        use Builtin::*;
        match (operator, operands) {
            (Domain | Ran, [relation]) => self.side(relation, operator),
            (Image, [relation, set]) => {
                let restricted = self.combine(DomainRestrict, set, relation)?;
                self.side(&restricted, Ran)
            }
            (DomainRestrict | DomainSubtract, [set, relation]) => {
                self.restrict_domain(operator, set, relation)
            }
            (RangeRestrict | RangeSubtract, [relation, set]) => {
                self.restrict_range(operator, relation, set)
            }
            (Override, [old, new]) => self.override_with(old, new),
            (Iterate, [relation, times, whole]) => self.iterate(relation, integer(times)?, whole),
            (ReflexiveClosure, [relation, whole]) => {
                match (self.try_list(relation)?, self.try_list(whole)?) {
                    (Some(_), Some(_)) => {
                        let (steps, none) = (
                            self.operate(TransitiveClosure, vec![relation.clone()])?,
                            self.deferred(Identity, &operands[1..])?,
                        );
                        self.combine(Union, &steps, &none)
                    }
                    _ => self.deferred(operator, operands),
                }
            }
            (_, [relation, ..]) => match self.try_list(relation)? {
                Some(pairs) => self.listed_operation(operator, &pairs, operands.get(1)),
                None => self.unlisted_operation(operator, operands),
            },
            _ => ill_typed(),
        }
    }

    /// An inverse, a composition or a transitive closure.
    fn listed_operation(
        &mut self,
        operator: Builtin,
        pairs: &Set,
        second: Option<&Value>,
    ) -> Outcome<Value> {
        let relation = Value::Set(pairs.clone());
        let mut result = Vec::new();
        let mut previous = None;
        for pair in pairs.iter() {
            let (key, image) = sides(pair)?;
            let reached = match (operator, second) {
                (Builtin::Compose, Some(second)) => self.images(second, image)?,
                (Builtin::TransitiveClosure, _) if previous.replace(key) == Some(key) => continue,
                (Builtin::TransitiveClosure, _) => self.reachable(&relation, key)?,
                _ => {
                    result.push(Value::pair(image.clone(), key.clone()));
                    continue;
                }
            };
            result.extend(reached.into_iter().map(|last| Value::pair(key.clone(), last)));
            self.check_count(result.len())?;
        }
        self.set_of(result)
    }

    fn unlisted_operation(&mut self, operator: Builtin, operands: &[Value]) -> Outcome<Value> {
        match (operator, operands, operands[0].description()) {
            (Builtin::Inverse, _, Some(Description::Applied(Builtin::Inverse, inner))) => {
                Ok(inner[0].clone())
            }
            (Builtin::Inverse, _, Some(Description::Applied(Builtin::Identity, _))) => {
                Ok(operands[0].clone())
            }
            (Builtin::Inverse, _, Some(Description::Applied(Builtin::Product, sets))) => {
                self.deferred(Builtin::Product, &[sets[1].clone(), sets[0].clone()])
            }
            (Builtin::Compose, [first, Value::Set(pairs)], _) => {
                let backwards = self.trial(|this| {
                    let (second, first) = (
                        this.listed_operation(Builtin::Inverse, pairs, None)?,
                        this.deferred(Builtin::Inverse, std::slice::from_ref(first))?,
                    );
                    let inverse = this.combine(Builtin::Compose, &second, &first)?;
                    this.operate(Builtin::Inverse, vec![inverse])
                })?;
                backwards.map_or_else(|| self.deferred(operator, operands), Ok)
            }
            _ => self.deferred(operator, operands),
        }
    }

    /// The domain of a relation, if its description states one.
    pub(super) fn stated_domain(&mut self, relation: &Value) -> Outcome<Option<Value>> {
        use Builtin::*;
        Ok(match relation.description() {
            Some(Description::Table(function)) => Some(function.domain.clone()),
            Some(Description::Constructor(id)) => Some(self.declared_set(*id)?),
            Some(Description::Defined(id, given)) => self.defined_domain(*id, given.len())?,
            Some(Description::Closure(closure)) => self.closure_projection(closure, 0)?,
            Some(Description::Applied(Identity, sets)) => Some(sets[0].clone()),
            Some(Description::Applied(ReflexiveClosure, operands)) => Some(operands[1].clone()),
            _ => None,
        })
    }

    /// The sets of the variables of a comprehension that yields each choice of them, once.
    pub(super) fn binder_sets(&mut self, closure: &Closure) -> Outcome<Option<Vec<Value>>> {
        let (scope, term) = closure.parts()?;
        if !scope.guard.is_true() || !fixes_all(&term, scope) {
            return Ok(None);
        }
        self.with_bound(&closure.captured, |this| {
            scope.binders.iter().map(|binder| this.value(&binder.set)).collect::<Outcome<_>>()
        })
        .map(Some)
    }

    /// One side of a comprehension of pairs, as a comprehension.
    fn closure_projection(&mut self, closure: &Closure, side: usize) -> Outcome<Option<Value>> {
        let (scope, term) = closure.parts()?;
        let ExprKind::Tuple(pair) = term.kind() else { return Ok(None) };
        let term = &pair[side];
        let variables: Vec<Expr> = scope.binders.iter().map(|binder| binder.variable()).collect();
        let sets = scope.binders.iter().map(|binder| binder.set.clone());
        let kind = match term.kind() {
            ExprKind::Tuple(parts) if scope.guard.is_true() && *parts == variables => {
                ExprKind::Builtin(Builtin::Product, sets.collect())
            }
            _ if scope.guard.is_true() && variables == [term.clone()] => {
                scope.binders[0].set.kind().clone()
            }
            _ => ExprKind::Comprehension(scope.clone(), term.clone()),
        };
        let set = Expr::new(kind, Type::set(term.ty().clone()), term.span());
        self.with_bound(&closure.captured, |this| this.value(&set)).map(Some)
    }

    /// The domain or the range.
    fn side(&mut self, relation: &Value, side: Builtin) -> Outcome<Value> {
        use Builtin::*;
        let is_domain = side == Domain;
        let listed = match relation.description() {
            Some(Description::Table(_) | Description::Applied(Identity | Product, _)) => None,
            _ => self.try_list(relation)?,
        };
        if let Some(pairs) = listed {
            let own = pairs.iter().map(|pair| {
                sides(pair).map(|(key, image)| if is_domain { key } else { image }.clone())
            });
            return self.set_of(own.collect::<Outcome<_>>()?);
        } else if is_domain && let Some(domain) = self.stated_domain(relation)? {
            return Ok(domain);
        }
        let mut of = |relation: &Value, side| self.operate(side, vec![relation.clone()]);
        match relation.description() {
            Some(Description::Table(function)) => {
                let table = Value::Set(function.table.clone());
                let (keys, listed) = (of(&table, Domain)?, of(&table, Ran)?);
                let default = self.set_of(vec![function.default.clone()])?;
                if self.subset(&function.domain, &keys)? {
                    Ok(listed)
                } else {
                    self.combine(Union, &listed, &default)
                }
            }
            Some(Description::Closure(closure)) if !is_domain => self
                .closure_projection(closure, 1)?
                .map_or_else(|| self.deferred(side, std::slice::from_ref(relation)), Ok),
            Some(Description::Applied(operator, operands)) => match (operator, operands.as_slice())
            {
                (Identity, [set]) => Ok(set.clone()),
                (Inverse, [inner]) => of(inner, if is_domain { Ran } else { Domain }),
                (Product, [from, to]) => {
                    let (own, other) = if is_domain { (from, to) } else { (to, from) };
                    Ok(if self.is_empty(other)? { Value::set([]) } else { own.clone() })
                }
                (Union | Override, [left, right]) if is_domain || *operator == Union => {
                    let (left, right) = (of(left, side)?, of(right, side)?);
                    self.combine(Union, &left, &right)
                }
                (DomainRestrict | DomainSubtract, [set, inner])
                | (RangeRestrict | RangeSubtract, [inner, set])
                    if is_domain == matches!(operator, DomainRestrict | DomainSubtract) =>
                {
                    let whole = of(inner, side)?;
                    self.combine(
                        if matches!(operator, DomainRestrict | RangeRestrict) {
                            Intersection
                        } else {
                            Difference
                        },
                        &whole,
                        set,
                    )
                }
                _ => self.deferred(side, std::slice::from_ref(relation)),
            },
            _ => self.deferred(side, std::slice::from_ref(relation)),
        }
    }

    /// The function on `domain` that agrees with `table` and has the default of `like`.
    fn table_like(&mut self, like: &TableFunction, domain: Value, table: &Value) -> Outcome<Value> {
        Ok(Description::Table(TableFunction {
            domain,
            table: self.list(table)?,
            default: like.default.clone(),
        })
        .into())
    }

    fn restrict_domain(
        &mut self,
        operator: Builtin,
        set: &Value,
        relation: &Value,
    ) -> Outcome<Value> {
        let keeps = operator == Builtin::DomainRestrict;
        let narrowing = if keeps { Builtin::Intersection } else { Builtin::Difference };
        if let Some(keys) = set.as_set().filter(|keys| {
            keeps && relation.as_set().is_none_or(|pairs| keys.len() < pairs.len() / 4)
        }) && let Some(pairs) = self.trial(|this| this.pairs_at(relation, keys))?
        {
            return self.set_of(pairs);
        } else if let Some(pairs) = self.try_list(relation)? {
            return self.filter(&pairs, |this, pair| Ok(this.has(set, sides(pair)?.0)? == keeps));
        } else if let Some(function) = self.as_table(relation)? {
            let domain = self.combine(narrowing, &function.domain, set)?;
            let table = self.restrict_domain(operator, set, &Value::Set(function.table.clone()))?;
            return self.table_like(&function, domain, &table);
        } else if let Some(domain) = self.stated_domain(relation)?
            && let Value::Set(keys) = self.combine(narrowing, &domain, set)?
        {
            return self.pairs_at(relation, &keys).and_then(|pairs| self.set_of(pairs));
        }
        self.deferred(operator, &[set.clone(), relation.clone()])
    }

    fn restrict_range(
        &mut self,
        operator: Builtin,
        relation: &Value,
        set: &Value,
    ) -> Outcome<Value> {
        let keeps = operator == Builtin::RangeRestrict;
        let is_kept = |this: &mut Self, pair: &Value| Ok(this.has(set, sides(pair)?.1)? == keeps);
        if let Some(pairs) = self.try_list(relation)? {
            return self.filter(&pairs, is_kept);
        }
        let Some(function) = self.as_table(relation)? else {
            return self.deferred(operator, &[relation.clone(), set.clone()]);
        };
        let kept = self.filter(&function.table, is_kept)?;
        if self.has(set, &function.default)? != keeps {
            return Ok(kept);
        }
        let dropped = self.filter(&function.table, |this, pair| not(is_kept(this, pair)))?;
        let keys = self.side(&dropped, Builtin::Domain)?;
        let domain = self.combine(Builtin::Difference, &function.domain, &keys)?;
        self.table_like(&function, domain, &kept)
    }

    fn override_with(&mut self, old: &Value, new: &Value) -> Outcome<Value> {
        use Builtin::*;
        let keys = self.side(new, Domain)?;
        let (old_pairs, new_pairs) = (self.try_list(old)?, self.try_list(new)?);
        if old_pairs.is_some() {
            let kept = self.restrict_domain(DomainSubtract, &keys, old)?;
            return self.combine(Union, &kept, new);
        }
        let old_keys = self.side(old, Domain)?;
        match (self.as_table(old)?, new_pairs.map(Value::Set)) {
            (Some(function), Some(new)) if self.is_function(&new)? => {
                let is_within = self.subset(&keys, &old_keys)?;
                let domain =
                    if is_within { old_keys } else { self.combine(Union, &old_keys, &keys)? };
                let table = self.override_with(&Value::Set(function.table.clone()), &new)?;
                self.table_like(&function, domain, &table)
            }
            (_, None) if self.trial(|this| this.subset(&old_keys, &keys))? == Some(true) => {
                Ok(new.clone())
            }
            _ => self.deferred(Override, &[old.clone(), new.clone()]),
        }
    }

    /// By repeated squaring, so that the count may be huge.
    fn iterate(&mut self, relation: &Value, times: &IBig, whole: &Value) -> Outcome<Value> {
        self.spend(1)?;
        if times.is_zero() {
            return self.deferred(Builtin::Identity, std::slice::from_ref(whole));
        } else if *times < IBig::ZERO {
            let inverse = self.operate(Builtin::Inverse, vec![relation.clone()])?;
            return self.iterate(&inverse, &-times, whole);
        } else if times.is_one() {
            return Ok(relation.clone());
        }
        let Some(pairs) = self.try_list(relation)?.map(Value::Set) else {
            return self.deferred(
                Builtin::Iterate,
                &[relation.clone(), Value::Integer(times.clone()), whole.clone()],
            );
        };
        let half = self.iterate(&pairs, &(times / 2), whole)?;
        let even = self.combine(Builtin::Compose, &half, &half)?;
        if times % 2u8 == 0 { Ok(even) } else { self.combine(Builtin::Compose, &even, &pairs) }
    }
}
