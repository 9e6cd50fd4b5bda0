//! Lists the elements of symbolic sets.

use std::sync::Arc;

use super::extent::Extent;
use super::logic::{Outcome, not, past_limit, unknown};
use super::search::{Condition, Goal};
use super::{Evaluator, NoValue, ill_typed};
use crate::value::{Closure, Description};
use crate::{Builtin, Expr, ExprKind, GlobalId, Scope, Set, Symbolic, Value, limits};

/// The most elements that a set is listed with when it could also stay symbolic.
const WORTH_LISTING: usize = 20_000;

impl Closure {
    /// The scope, and the expression for an element.
    pub(super) fn parts(&self) -> Outcome<(&Scope, Expr)> {
        match self.expr.kind() {
            ExprKind::Comprehension(scope, term) => Ok((scope, term.clone())),
            ExprKind::Lambda { scope, argument, body } => {
                Ok((scope, Expr::tuple(vec![argument.clone(), body.clone()])))
            }
            _ => ill_typed(),
        }
    }
}

impl Evaluator<'_> {
    /// The elements of `set`, if they are few and easy to find, and no candidate is undefined.
    pub(super) fn try_list(&mut self, set: &Value) -> Outcome<Option<Set>> {
        match self.list_if_small(set) {
            Err(NoValue::Undefined) => Ok(None),
            Ok(_) if matches!(set, Value::Symbolic(it) if self.thinned.contains(it)) => Ok(None),
            outcome => outcome,
        }
    }

    /// The elements of `set`, if they are few and easy to find.
    pub(super) fn list_if_small(&mut self, set: &Value) -> Outcome<Option<Set>> {
        let Value::Symbolic(symbolic) = set else { return self.list(set).map(Some) };
        if self.unlisted.contains(symbolic)
            || self.trial(|this| this.extent(set))?.is_some_and(|e| e.exceeds(WORTH_LISTING))
        {
            return Ok(None);
        }
        let listed = self.trial(|this| this.list(set))?;
        if listed.is_none() {
            self.unlisted.insert(symbolic.clone());
        }
        Ok(listed)
    }

    pub(super) fn list(&mut self, set: &Value) -> Outcome<Set> {
        let Value::Symbolic(symbolic) = set else {
            return set.as_set().cloned().map_or_else(ill_typed, Ok);
        };
        self.spend(1 + set.weight() as usize / 16)?;
        if let Some(known) = self.lists.get(symbolic) {
            return Ok(known.clone());
        }
        let extent = self.extent(set)?;
        let is_periodic = matches!(extent, Extent::Exactly(_)) && self.is_periodic(set);
        match extent {
            Extent::Infinite => return unknown("it needs every element of an infinite set"),
            extent if extent.exceeds(limits::SET_ELEMENTS) => {
                return past_limit(limits::SET_ELEMENTS, "elements in a set");
            }
            Extent::Exactly(size) if size.is_zero() => return Ok(Set::default()),
            // Fail before the work, where it is known to be too much.
            Extent::Exactly(size) => self.spend(usize::try_from(size).unwrap_or(usize::MAX) / 2)?,
            _ => {}
        }
        let elements = match symbolic.description() {
            Description::Applied(..) | Description::Closure(_) if is_periodic => {
                self.outline(set)?.map_or_else(Vec::new, |outline| outline.members.to_vec())
            }
            Description::Ranges(ranges) => ranges.elements().map(Value::Integer).collect(),
            Description::Whole(id) => self.list_type(*id)?,
            Description::Closure(closure) if closure.expr.is_schema_type() => {
                self.list_schema(symbolic, closure)?
            }
            Description::Closure(closure) => {
                let (scope, term) = closure.parts()?;
                self.with_bound(&closure.captured, |this| {
                    this.results(scope, Vec::new(), &term, usize::MAX)
                })?
            }
            Description::Applied(operator, operands) => {
                self.list_applied(*operator, operands, set)?
            }
            Description::Defined(id, _) if self.stated_domain(set)?.is_none() => {
                self.list_defined(*id, Vec::new())?
            }
            _ => self.list_by_domain(set)?,
        };
        let listed = self.set_of(elements)?.as_set().cloned().unwrap_or_default();
        self.lists.insert(symbolic.clone(), listed.clone());
        Ok(listed)
    }

    /// The bindings that make a schema's predicate true.
    fn list_schema(&mut self, set: &Symbolic, closure: &Closure) -> Outcome<Vec<Value>> {
        let (scope, term) = closure.parts()?;
        let (mut conditions, mut found) = (Vec::new(), Vec::new());
        Condition::add(&mut conditions, &scope.guard, true);
        self.search(&scope.binders, conditions, Goal::Every, &mut |this, status| {
            match status {
                Err(NoValue::Undefined) => drop(this.thinned.insert(set.clone())),
                status => found.push(status.and_then(|()| this.value(&term))?),
            }
            this.check_count(found.len()).map(|()| false)
        })?;
        Ok(found)
    }

    fn list_type(&mut self, id: GlobalId) -> Outcome<Vec<Value>> {
        let Some(branches) = self.branches(id) else {
            return unknown(format!("the given set `{}` has no carrier", id.name()));
        };
        if self.open_types.contains(&id) {
            return unknown(format!("the free type `{}` is recursive", id.name()));
        }
        let mut elements = Vec::new();
        for (branch, has_argument) in branches {
            if !has_argument {
                elements.push(Value::Constant(branch));
                continue;
            }
            self.open_types.push(id);
            let arguments = self.declared_set(branch).and_then(|set| self.list(&set));
            self.open_types.pop();
            elements.extend(
                arguments?
                    .iter()
                    .map(|argument| Value::Constructed(branch, Arc::new(argument.clone()))),
            );
        }
        Ok(elements)
    }

    fn list_by_domain(&mut self, relation: &Value) -> Outcome<Vec<Value>> {
        let domain = self.stated_domain(relation)?.map_or_else(
            || unknown("it needs every pair of a relation that cannot be listed"),
            Ok,
        )?;
        let keys = self.list(&domain)?;
        self.pairs_at(relation, &keys)
    }

    /// The pairs of `relation` that start with one of `keys`.
    pub(super) fn pairs_at(&mut self, relation: &Value, keys: &[Value]) -> Outcome<Vec<Value>> {
        let mut pairs = Vec::new();
        for key in keys {
            pairs.extend(
                self.images(relation, key)?
                    .into_iter()
                    .map(|image| Value::pair(key.clone(), image)),
            );
            self.check_count(pairs.len())?;
        }
        Ok(pairs)
    }

    pub(super) fn check_count(&mut self, count: usize) -> Outcome<()> {
        if count > limits::SET_ELEMENTS {
            past_limit(limits::SET_ELEMENTS, "elements in a set")
        } else {
            self.spend(1)
        }
    }

    fn list_applied(
        &mut self,
        operator: Builtin,
        operands: &[Value],
        whole: &Value,
    ) -> Outcome<Vec<Value>> {
        use Builtin::*;
        let listed = |value: Value| value.as_set().map_or_else(ill_typed, |set| Ok(set.to_vec()));
        match (operator, operands) {
            (Product, _) => {
                let factors = operands
                    .iter()
                    .map(|factor| Ok(self.list(factor)?.iter().cloned().map(Some).collect()))
                    .collect::<Outcome<Vec<_>>>()?;
                self.choices(&factors, |parts| Value::Tuple(parts.into()))
            }
            (Identity, [set]) => Ok(self
                .list(set)?
                .iter()
                .map(|element| Value::pair(element.clone(), element.clone()))
                .collect()),
            (Power | Power1 | Finite | Finite1, [set]) => {
                let options: Vec<_> = self
                    .list(set)?
                    .iter()
                    .map(|element| vec![None, Some(element.clone())])
                    .collect();
                let mut subsets = self.choices(&options, Value::set)?;
                subsets.drain(..usize::from(matches!(operator, Power1 | Finite1)));
                Ok(subsets)
            }
            (Relations, _) => {
                let pairs = self.deferred(Product, operands)?;
                self.list_applied(Power, &[pairs], whole)
            }
            (Sequences | Bags, _) if self.is_empty(&operands[0])? => Ok(vec![Value::set([])]),
            (InjectiveSequences, [set]) => {
                let indices = Value::set((1..=self.list(set)?.len()).map(Value::integer));
                self.list_functions(&indices, set, false, whole)
            }
            (TotalFunctions | TotalInjections | TotalSurjections | Bijections, [from, to]) => {
                self.list_functions(from, to, true, whole)
            }
            (
                PartialFunctions | PartialInjections | PartialSurjections | FiniteFunctions
                | FiniteInjections,
                [from, to],
            ) => self.list_functions(from, to, false, whole),
            (Intersection, [left, right]) => {
                let (first, other) =
                    if self.extent(right)?.is_finite() { (right, left) } else { (left, right) };
                let elements = self.list(first)?;
                self.filter(&elements, |this, element| this.has(other, element)).and_then(listed)
            }
            (Difference, [left, right]) => {
                let elements = self.list(left)?;
                self.filter(&elements, |this, element| not(this.has(right, element)))
                    .and_then(listed)
            }
            (DomainRestrict, [set, relation]) if self.extent(set)?.is_finite() => {
                let keys = self.list(set)?;
                self.pairs_at(relation, &keys)
            }
            (Sequences | Sequences1 | Bags, _) => {
                unknown("it needs every element of an infinite set")
            }
            // With the relations in it listed, the operator can be worked out.
            _ => {
                let mut operands = operands.to_vec();
                let relations = match operator {
                    DomainRestrict | DomainSubtract => 1..2,
                    RangeRestrict | RangeSubtract | Image | Iterate | Compose => 0..1,
                    _ => 0..operands.len(),
                };
                for operand in &mut operands[relations] {
                    *operand = Value::Set(self.list(operand)?);
                }
                match self.operate(operator, operands)? {
                    result if result == *whole => {
                        unknown("it needs every pair of a relation that cannot be listed")
                    }
                    result => Ok(self.list(&result)?.to_vec()),
                }
            }
        }
    }

    /// The functions from `from` to `to` that are in `space`.
    fn list_functions(
        &mut self,
        from: &Value,
        to: &Value,
        total: bool,
        space: &Value,
    ) -> Outcome<Vec<Value>> {
        let keys = if !total && self.is_empty(to)? { Set::default() } else { self.list(from)? };
        let results = if keys.is_empty() { Set::default() } else { self.list(to)? };
        self.check_count(keys.len().saturating_mul(results.len()))?;
        let pairs = |key: &Value| {
            let defined =
                results.iter().map(|result| Some(Value::pair(key.clone(), result.clone())));
            (!total).then_some(None).into_iter().chain(defined).collect()
        };
        let functions: Set = self
            .choices(&keys.iter().map(pairs).collect::<Vec<_>>(), Value::set)?
            .into_iter()
            .collect();
        let kept = self.filter(&functions, |this, function| this.has(space, function))?;
        Ok(self.list(&kept)?.to_vec())
    }

    /// `make` of every way to take one option from each list; the first takes the first of each.
    pub(super) fn choices(
        &mut self,
        options: &[Vec<Option<Value>>],
        make: impl Fn(Vec<Value>) -> Value,
    ) -> Outcome<Vec<Value>> {
        let count = options.iter().fold(1usize, |count, own| count.saturating_mul(own.len()));
        self.check_count(count)?;
        self.spend(count.saturating_mul(1 + options.len() / 2))?;
        let choice = |mut number: usize| {
            let mut next = |own: &Vec<Option<Value>>| {
                let option = own[number % own.len()].clone();
                number /= own.len();
                option
            };
            make(options.iter().filter_map(&mut next).collect())
        };
        Ok((0..count).map(choice).collect())
    }
}
