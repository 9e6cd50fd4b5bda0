//! Sets that are infinite or too large to list, known by their definitions.

use std::rc::Rc;

use dashu_int::IBig;

use super::formulas::false_if_undefined;
use super::operators::boolean_rule;
use super::ranges::Ranges;
use super::terms::Wanted;
use super::{Evaluated, Evaluator, TOO_LARGE, Value, all, any};
use crate::goal::{Comprehension, FunctionKind, Operator, Part, PartMut, Sort, Term, TypeId};

pub(super) enum Symbolic {
    Apply(Operator, Vec<Value>),
    /// All the values of an algebraic type that has constructors with arguments.
    Algebraic(TypeId),
    /// A comprehension, with the values that its variables had.
    Comprehension {
        set: Box<Comprehension>,
        domain: Value,
        values: Vec<Option<Value>>,
    },
}

/// The function on `domain` that is `default` outside `pairs`.
pub(super) struct Table {
    domain: Value,
    pub(super) pairs: Rc<[Value]>,
    default: Value,
}

impl Evaluator<'_> {
    pub(super) fn keep_symbolic(&mut self, set: Symbolic) -> Value {
        self.symbolic.push(Rc::new(set));
        Value::Symbolic(self.symbolic.len() - 1)
    }

    fn as_application(&self, set: &Value) -> Option<(Operator, Vec<Value>)> {
        let Value::Symbolic(index) = set else { return None };
        match &*self.symbolic[*index] {
            Symbolic::Apply(operator, arguments) => Some((*operator, arguments.clone())),
            _ => None,
        }
    }

    pub(super) fn as_table(&self, set: &Value) -> Option<Table> {
        match self.as_application(set).as_ref().map(|(operator, parts)| (operator, &parts[..]))? {
            (Operator::Table, [domain, Value::Set(pairs, _), default]) => Some(Table {
                domain: domain.clone(),
                pairs: pairs.clone(),
                default: default.clone(),
            }),
            _ => None,
        }
    }

    pub(super) fn sides_of_product(&self, set: &Value, count: usize) -> Option<Vec<Value>> {
        match self.as_application(set)? {
            (Operator::Product, sides) if sides.len() == count => Some(sides),
            (Operator::Anything, _) => Some(vec![set.clone(); count]),
            _ => None,
        }
    }

    /// A plainer form of an operator applied to a table or a product.
    pub(super) fn simplify(
        &mut self,
        operator: Operator,
        arguments: &[Value],
    ) -> Evaluated<Option<Value>> {
        use Operator::*;
        let subject =
            arguments.get(usize::from(matches!(operator, DomainRestrict | DomainSubtract)));
        let Some((inner, parts)) = subject.and_then(|subject| self.as_application(subject)) else {
            return Ok(None);
        };
        let table = |this: &mut Self, domain, pairs, default: &Value| {
            this.apply(Table, vec![domain, pairs, default.clone()])
        };
        Ok(Some(match (operator, arguments, inner, &parts[..]) {
            (Domain, _, Table, [domain, ..]) | (Domain | Range, _, Identity, [domain]) => {
                domain.clone()
            }
            (Domain, _, Product, [kept, other]) | (Range, _, Product, [other, kept])
                if !self.is_empty(other)? =>
            {
                kept.clone()
            }
            (Range, _, Table, [domain, pairs, default]) => {
                let listed = self.apply(Image, vec![pairs.clone(), domain.clone()])?;
                let keys = self.apply(Domain, vec![pairs.clone()])?;
                let others =
                    if self.subset(domain, &keys)? { Vec::new() } else { vec![default.clone()] };
                let others = self.set(others)?;
                self.apply(Union, vec![listed, others])?
            }
            (DomainRestrict | DomainSubtract, [keys, _], Table, [domain, pairs, default]) => {
                let keep = if operator == DomainRestrict { Intersection } else { Difference };
                let domain = self.apply(keep, vec![domain.clone(), keys.clone()])?;
                table(self, domain, pairs.clone(), default)?
            }
            (Override, [_, new @ Value::Set(..)], Table, [domain, pairs, default])
                if self.is_function(new)? =>
            {
                let keys = self.apply(Domain, vec![new.clone()])?;
                let domain = self.apply(Union, vec![domain.clone(), keys])?;
                let pairs = self.apply(Override, vec![pairs.clone(), new.clone()])?;
                table(self, domain, pairs, default)?
            }
            _ => return Ok(None),
        }))
    }

    pub(super) fn table_at(
        &mut self,
        pairs: &Value,
        default: &Value,
        key: &Value,
    ) -> Evaluated<Vec<Value>> {
        let values = self.values_at(pairs, key)?;
        Ok(if values.is_empty() { vec![default.clone()] } else { values })
    }

    /// Some elements of a kept comprehension.
    fn results_where(&mut self, kept: &Symbolic, wanted: Wanted) -> Evaluated<Vec<Value>> {
        let Symbolic::Comprehension { set, domain, values } = kept else { return Err(TOO_LARGE) };
        let outside = std::mem::replace(&mut self.values, values.clone());
        let results = self.spend(values.len()).and_then(|()| self.results(set, domain, wanted));
        self.values = outside;
        results
    }

    pub(super) fn list_symbolic(&mut self, index: usize) -> Evaluated<Vec<Value>> {
        match &*self.symbolic[index].clone() {
            Symbolic::Apply(operator, arguments) => self.list(*operator, arguments),
            Symbolic::Algebraic(id) if !self.is_infinite_type(*id) => {
                let mut values = Vec::new();
                for constructor in &self.type_of(*id)?.constructors {
                    let Some(sort) = &constructor.argument else {
                        values.push(Value::Atom(constructor.name.clone()));
                        continue;
                    };
                    let arguments = self.universe(sort)?;
                    let wrap = |it: &Value| {
                        Value::Compound(constructor.name.clone(), Rc::new([it.clone()]))
                    };
                    values.extend(self.elements(&arguments)?.iter().map(wrap));
                }
                Ok(values)
            }
            kept @ Symbolic::Comprehension { .. } => self.results_where(kept, Wanted::All),
            _ => Err(TOO_LARGE),
        }
    }

    pub(super) fn symbolic_contains(&mut self, index: usize, element: &Value) -> Evaluated<bool> {
        use Operator::*;
        let kept = self.symbolic[index].clone();
        let (operator, arguments) = match &*kept {
            Symbolic::Apply(operator, arguments) => (*operator, &arguments[..]),
            Symbolic::Algebraic(id) => return self.has_sort(element, &Sort::Named(*id)),
            Symbolic::Comprehension { set, .. } => {
                return Ok(!self
                    .results_where(&kept, Wanted::Where(&set.result, element))?
                    .is_empty());
            }
        };
        if let (Some(keep), [left, right]) = (boolean_rule(operator), arguments) {
            let inside = self.contains(left, element)?;
            let settled = keep(inside, true) == keep(inside, false);
            return Ok(keep(inside, settled || self.contains(right, element)?));
        }
        match (operator, arguments, element) {
            (Anything, ..) => Ok(true),
            (Product, sides, Value::List(items)) if items.len() == sides.len() => {
                all(sides.iter().zip(items.iter()), |(side, item)| self.contains(side, item))
            }
            (Product, ..) => Ok(false),
            (BigUnion, [sets], _) => {
                any(self.elements(sets)?.iter(), |set| self.contains(set, element))
            }
            (Subsets | FiniteSubsets | Functions(_) | Sequences, ..) if !element.is_set() => {
                Ok(false)
            }
            (Subsets, [set], _) => self.subset(element, set),
            (FiniteSubsets, [set], _) => Ok(self.subset(element, set)? && self.is_finite(element)?),
            (Functions(kind), [source, target], _) => {
                self.is_function_of_kind(element, kind, source, target)
            }
            (Sequences, [set], _) => false_if_undefined(
                self.items(element).and_then(|items| all(&items, |it| self.contains(set, it))),
            ),
            (Domain, [relation], _) => Ok(!self.values_at(relation, element)?.is_empty()),
            (Range | Image, ..) => {
                let elements = self.list(operator, arguments)?;
                any(&elements, |other| self.equal(other, element))
            }
            _ => {
                let Some((key, value)) = element.as_pair() else { return Ok(false) };
                if let (Inverse, [relation]) = (operator, arguments) {
                    return self.contains(relation, &Value::pair(value.clone(), key.clone()));
                }
                let values = self.values_at(&Value::Symbolic(index), key)?;
                any(&values, |other| self.equal(other, value))
            }
        }
    }

    pub(super) fn is_function_of_kind(
        &mut self,
        function: &Value,
        kind: FunctionKind,
        source: &Value,
        target: &Value,
    ) -> Evaluated<bool> {
        if !self.is_function(function)? {
            return Ok(false);
        }
        let domain = self.apply(Operator::Domain, vec![function.clone()])?;
        let range = self.apply(Operator::Range, vec![function.clone()])?;
        let mut inclusions = vec![(&domain, source), (&range, target)];
        inclusions.extend(kind.total.then_some((source, &domain)));
        inclusions.extend(kind.surjective.then_some((target, &range)));
        if !all(inclusions, |(inner, outer)| self.subset(inner, outer))?
            || (kind.finite && !self.is_finite(function)?)
        {
            return Ok(false);
        }
        if !kind.injective {
            return Ok(true);
        }
        match (self.count(&domain)?, self.count(&range)?) {
            (None, None) => Err(TOO_LARGE),
            (keys, values) => Ok(keys == values),
        }
    }

    /// What a relation pairs with `key`, where its definition tells without listing it.
    pub(super) fn symbolic_values_at(
        &mut self,
        index: usize,
        key: &Value,
    ) -> Option<Evaluated<Vec<Value>>> {
        let kept = self.symbolic[index].clone();
        match &*kept {
            Symbolic::Comprehension { set, .. } => {
                let Term::List(parts, None) = &set.result else { return None };
                let [first, _] = &parts[..] else { return None };
                let pairs = self.results_where(&kept, Wanted::Where(first, key));
                Some(pairs.and_then(|pairs| {
                    pairs.iter().map(|pair| Ok(pair.components()?.1.clone())).collect()
                }))
            }
            Symbolic::Apply(operator, arguments) => {
                self.applied_values_at(*operator, arguments, key).transpose()
            }
            _ => None,
        }
    }

    fn applied_values_at(
        &mut self,
        operator: Operator,
        arguments: &[Value],
        key: &Value,
    ) -> Evaluated<Option<Vec<Value>>> {
        use Operator::*;
        Ok(Some(match (operator, arguments) {
            (Table | Identity | Product | DomainRestrict, [keys, ..])
                if !self.contains(keys, key)? =>
            {
                Vec::new()
            }
            (DomainSubtract, [keys, _]) if self.contains(keys, key)? => Vec::new(),
            (Table, [_, pairs, default]) => self.table_at(pairs, default, key)?,
            (Identity, _) => vec![key.clone()],
            (Product, [_, values]) => self.elements(values)?.to_vec(),
            (DomainRestrict | DomainSubtract, [_, relation]) => self.values_at(relation, key)?,
            (Union, [left, right]) => {
                [self.values_at(left, key)?, self.values_at(right, key)?].concat()
            }
            (Override, [old, new]) => match self.values_at(new, key)? {
                values if values.is_empty() => self.values_at(old, key)?,
                values => values,
            },
            (Compose, [first, second]) => {
                let middle = self.values_at(first, key)?;
                let middle = self.set(middle)?;
                self.gather(&middle, |this, step| this.values_at(second, step))?
            }
            (RangeRestrict | RangeSubtract | Intersection | Difference, [relation, other]) => {
                let mut kept = Vec::new();
                for value in self.values_at(relation, key)? {
                    let on_pairs = matches!(operator, Intersection | Difference);
                    let tested = if on_pairs {
                        Value::pair(key.clone(), value.clone())
                    } else {
                        value.clone()
                    };
                    if self.contains(other, &tested)?
                        == matches!(operator, RangeRestrict | Intersection)
                    {
                        kept.push(value);
                    }
                }
                kept
            }
            _ => return Ok(None),
        }))
    }

    /// Whether `inner` is within `outer`, where their definitions tell without listing them.
    pub(super) fn symbolic_subset(&mut self, inner: &Value, outer: &Value) -> Option<bool> {
        use Operator::*;
        let is_whole_type = matches!(outer, Value::Symbolic(at) if matches!(*self.symbolic[*at], Symbolic::Algebraic(_)));
        if inner == outer
            || is_whole_type
            || (self.goal.typed
                && outer.as_ranges().is_some_and(|it| *it == Ranges::between(None, None)))
        {
            return Some(true);
        }
        if self.are_one_comprehension(inner, outer) {
            return Some(true);
        }
        if let (Some(small), Some(large)) = (self.as_table(inner), self.as_table(outer)) {
            return self.table_subset(inner, &small, outer, &large).ok();
        }
        let (left, right) = (self.as_application(inner), self.as_application(outer));
        let (left, right) =
            (left.as_ref().map(|it| (it.0, &it.1[..])), right.as_ref().map(|it| (it.0, &it.1[..])));
        let told = match (left, right) {
            (Some((Union, parts)), _) => all(parts, |part| self.subset(part, outer)),
            (_, Some((Intersection, parts))) => all(parts, |part| self.subset(inner, part)),
            (Some((Product, small)), Some((Product, large))) if small.len() == large.len() => {
                any(small, |side| self.is_empty(side)).and_then(|empty| {
                    Ok(empty || all(small.iter().zip(large), |(a, b)| self.subset(a, b))?)
                })
            }
            (Some((Table | Identity, _)), Some((Product, sides @ [_, _]))) => {
                all([Domain, Range].into_iter().zip(sides), |(projection, side)| {
                    let projected = self.apply(projection, vec![inner.clone()])?;
                    self.subset(&projected, side)
                })
            }
            (Some((Subsets | FiniteSubsets, [small])), Some((Subsets, [large]))) => {
                self.subset(small, large)
            }
            (Some((one, these)), Some((other, those)))
                if one == other
                    && all(these.iter().zip(those), |(a, b)| self.equal(a, b)) == Ok(true) =>
            {
                Ok(these.len() == those.len())
            }
            (Some((Intersection | Difference | RangeRestrict | RangeSubtract, [whole, _])), _)
            | (Some((DomainRestrict | DomainSubtract, [_, whole])), _)
                if self.subset(whole, outer) == Ok(true) =>
            {
                Ok(true)
            }
            (_, Some((Union, parts)))
                if any(parts, |part| self.subset(inner, part)) == Ok(true) =>
            {
                Ok(true)
            }
            _ => Err(TOO_LARGE),
        };
        told.ok().or_else(|| {
            let Value::Set(elements, _) = outer else { return None };
            self.count(inner)
                .ok()?
                .is_none_or(|count| count > elements.len().into())
                .then_some(false)
        })
    }

    /// Whether two kept comprehensions are the same term, once their variables have their values.
    fn are_one_comprehension(&self, one: &Value, other: &Value) -> bool {
        let closed = |value: &Value| {
            let Value::Symbolic(index) = value else { return None };
            let Symbolic::Comprehension { set, values, .. } = &*self.symbolic[*index] else {
                return None;
            };
            let mut term = Term::Comprehension(set.clone());
            let free = Part::Term(&term).free_variables();
            let known = free
                .iter()
                .map(|it| values.get(it.0 as usize)?.as_ref()?.to_term())
                .collect::<Option<Vec<_>>>()?;
            PartMut::Term(&mut term)
                .substitute(&mut |var| Some(known[free.binary_search(&var).ok()?].clone()));
            Some(term)
        };
        closed(one).is_some_and(|term| Some(term) == closed(other))
    }

    fn table_subset(
        &mut self,
        inner: &Value,
        small: &Table,
        outer: &Value,
        large: &Table,
    ) -> Evaluated<bool> {
        let keys = small
            .pairs
            .iter()
            .chain(large.pairs.iter())
            .filter_map(|pair| Some(pair.as_pair()?.0.clone()));
        let keys = self.set(keys.collect())?;
        let listed = self.list(Operator::DomainRestrict, &[keys.clone(), inner.clone()])?;
        Ok(self.subset(&small.domain, &large.domain)?
            && all(&listed, |pair| self.contains(outer, pair))?
            && (self.subset(&small.domain, &keys)?
                || self.equal(&small.default, &large.default)?))
    }

    /// One element shows that a set is not empty, however large it is.
    pub(super) fn symbolic_is_empty(&mut self, index: usize) -> Evaluated<bool> {
        match &*self.symbolic[index].clone() {
            Symbolic::Apply(Operator::Product, sides) => any(sides, |side| self.is_empty(side)),
            kept @ Symbolic::Comprehension { .. } => {
                Ok(self.results_where(kept, Wanted::One)?.is_empty())
            }
            _ => Ok(self.symbolic_count(index)? == Some(IBig::ZERO)),
        }
    }

    pub(super) fn symbolic_count(&mut self, index: usize) -> Evaluated<Option<IBig>> {
        use Operator::*;
        let whole = Value::Symbolic(index);
        if matches!(*self.symbolic[index], Symbolic::Algebraic(id) if self.is_infinite_type(id)) {
            return Ok(None);
        }
        let application = self.as_application(&whole);
        let is_infinite = |this: &mut Self, set: &Value| this.count(set) == Ok(None);
        match application.as_ref().map(|(operator, arguments)| (*operator, &arguments[..])) {
            Some((Identity | Table, [keys, ..])) if self.is_plainly_function(index) => {
                self.count(keys)
            }
            Some((Product, sides)) => {
                let counts =
                    sides.iter().map(|side| self.count(side)).collect::<Evaluated<Vec<_>>>()?;
                Ok(if counts.contains(&Some(IBig::ZERO)) {
                    Some(IBig::ZERO)
                } else {
                    counts.into_iter().product()
                })
            }
            Some((Subsets | FiniteSubsets, [set])) => match self.count(set)? {
                Some(count) => {
                    Ok(Some(IBig::ONE << usize::from(u16::try_from(count).map_err(|_| TOO_LARGE)?)))
                }
                None => Ok(None),
            },
            Some((Sequences, [items])) => Ok(self.is_empty(items)?.then_some(IBig::ONE)),
            Some((
                Functions(FunctionKind { total: false, surjective: false, .. }),
                [source, target],
            )) if [(source, target), (target, source)].into_iter().any(|(one, other)| {
                is_infinite(self, one) && self.is_empty(other) == Ok(false)
            }) =>
            {
                Ok(None)
            }
            Some((Union, parts)) if parts.iter().any(|part| is_infinite(self, part)) => Ok(None),
            Some((Difference, [whole, Value::Set(..)])) if is_infinite(self, whole) => Ok(None),
            _ => Ok(Some(self.elements(&whole)?.len().into())),
        }
    }

    pub(super) fn is_plainly_relation(&self, index: usize) -> bool {
        match &*self.symbolic[index] {
            Symbolic::Apply(Operator::Product, sides) => sides.len() == 2,
            Symbolic::Apply(Operator::Identity | Operator::Table, _) => true,
            _ => self.goal.typed,
        }
    }

    pub(super) fn is_plainly_function(&mut self, index: usize) -> bool {
        match &*self.symbolic[index].clone() {
            Symbolic::Apply(Operator::Identity, _) => true,
            Symbolic::Apply(Operator::Table, parts) => {
                parts.get(1).is_some_and(|it| self.is_function(it) == Ok(true))
            }
            Symbolic::Comprehension { set, .. } => {
                matches!(&set.result, Term::List(parts, None) if parts.len() == 2 && parts[0] == set.binder.pattern)
            }
            _ => false,
        }
    }
}
