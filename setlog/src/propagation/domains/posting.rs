//! Turns the set constraints of a goal into constraints of the store, once their arguments have
//! domains. A variable gets its domain from the first constraint that bounds it from above.

use std::collections::BTreeMap;

use dashu_int::IBig;
use fixedbitset::FixedBitSet;

use super::bounds::{Bounds, SetVar};
use super::constraints::SetConstraint;
use crate::arithmetic::Linear;
use crate::goal::{Operator, Part, Term, Test, Var};
use crate::herbrand::is_rigid;
use crate::limits::propagation::INTERVAL_LIMIT;
use crate::propagation::{Cell, Event, Propagator, Store, number};

/// Posts constraints. Each method answers `None` while it lacks a domain.
pub(crate) struct Poster<'a> {
    pub(crate) store: &'a mut Store,
    pub(crate) cells: &'a mut BTreeMap<Var, Cell>,
}

/// Whether a term can be an element: it is ground, and holds no set.
fn is_element(term: &Term) -> bool {
    !Part::Term(term).any(&mut |part| !matches!(part, Part::Term(term) if is_rigid(term)))
}

/// The weight of an element is the integer that it is, or that ends it.
fn weight_of(element: &Term) -> Option<i64> {
    match element {
        Term::Int(value) => i64::try_from(value).ok(),
        Term::Compound(_, parts) | Term::List(parts, None) => weight_of(parts.last()?),
        _ => None,
    }
}

impl Poster<'_> {
    fn add(&mut self, constraint: SetConstraint) {
        self.store.add(Propagator::Sets(constraint));
    }

    fn constant(&mut self, elements: impl Iterator<Item = Term>) -> SetVar {
        let upper: FixedBitSet = elements.map(|term| self.store.elements.number(&term)).collect();
        self.store.new_set(Bounds { lower: upper.clone(), upper })
    }

    fn has_domain(&self, term: &Term) -> bool {
        match term {
            Term::Var(var) => matches!(self.cells.get(var), Some(Cell::Set(_))),
            Term::Set(items, tail) => {
                items.iter().all(is_element) && tail.iter().all(|tail| self.has_domain(tail))
            }
            Term::Apply(Operator::Interval, ends) => {
                matches!(&ends[..], [Term::Int(low), Term::Int(high)] if high - low < INTERVAL_LIMIT.into())
            }
            Term::Apply(Operator::Union | Operator::Intersection | Operator::Difference, sides) => {
                sides.iter().all(|side| self.has_domain(side))
            }
            _ => false,
        }
    }

    /// Whether the term has a domain, or is a variable that can be given one.
    fn can_have_domain(&self, term: &Term) -> bool {
        self.has_domain(term) || term.as_var().is_some_and(|var| !self.cells.contains_key(&var))
    }

    /// The variable of the store that equals a set expression.
    pub(crate) fn set(&mut self, term: &Term) -> Option<SetVar> {
        match term {
            _ if !self.has_domain(term) => None,
            Term::Var(var) => self.cells.get(var)?.as_set(),
            Term::Set(items, None) => Some(self.constant(items.iter().cloned())),
            Term::Set(items, Some(tail)) => {
                self.operation(Operator::Union, &[Term::set(items.clone()), Term::clone(tail)])
            }
            Term::Apply(Operator::Interval, ends) => {
                let [Term::Int(low), Term::Int(high)] = &ends[..] else { return None };
                let values = std::iter::successors(Some(low.clone()), |it| Some(it + IBig::ONE));
                Some(self.constant(values.take_while(|value| value <= high).map(Term::Int)))
            }
            Term::Apply(operator, sides) => self.operation(*operator, sides),
            _ => None,
        }
    }

    /// As [`Poster::set`], but a variable without a domain is given that of a subset of `outer`.
    fn set_within(&mut self, term: &Term, outer: SetVar) -> Option<SetVar> {
        if let Some(var) = term.as_var().filter(|var| !self.cells.contains_key(var)) {
            let set = self.store.new_set(Bounds::within(self.store.upper(outer).clone()));
            self.cells.insert(var, Cell::Set(set));
        }
        self.set(term)
    }

    fn operation(&mut self, operator: Operator, sides: &[Term]) -> Option<SetVar> {
        let constraint = match operator {
            Operator::Union => SetConstraint::Union,
            Operator::Intersection => SetConstraint::Intersection,
            Operator::Difference => SetConstraint::Difference,
            _ => return None,
        };
        let [left, right] = sides else { return None };
        let (left, right) = (self.set(left)?, self.set(right)?);
        let result =
            self.store.new_set(Bounds::within(self.store.upper(left) | self.store.upper(right)));
        self.add(constraint([left, right, result]));
        Some(result)
    }

    fn equate(&mut self, term: &Term, set: SetVar) -> Option<()> {
        if let Some(var) = term.as_var().filter(|var| !self.cells.contains_key(var)) {
            self.cells.insert(var, Cell::Set(set));
        } else {
            let other = self.set(term)?;
            self.add(SetConstraint::Subset(set, other));
            self.add(SetConstraint::Subset(other, set));
        }
        Some(())
    }

    /// Posts `un`, `inters` or `diff`.
    pub(crate) fn yields(
        &mut self,
        operator: Operator,
        sides: &[Term],
        result: &Term,
    ) -> Option<()> {
        if operator == Operator::Union
            && self.has_domain(result)
            && sides.iter().all(|side| self.can_have_domain(side))
        {
            let union = self.set(result)?;
            let left = self.set_within(sides.first()?, union)?;
            let right = self.set_within(sides.get(1)?, union)?;
            self.add(SetConstraint::Union([left, right, union]));
            return Some(());
        }
        self.test(Test::Equal, &[Term::Apply(operator, sides.to_vec()), result.clone()], true)
    }

    /// Posts a constraint without a result.
    pub(crate) fn test(&mut self, test: Test, arguments: &[Term], positive: bool) -> Option<()> {
        let both = |poster: &Self| arguments.iter().all(|argument| poster.has_domain(argument));
        match (test, arguments, positive) {
            (Test::IsSet, [set], true) => self.has_domain(set).then_some(())?,
            (Test::Defined, [Term::Apply(Operator::Size, set)], true) => {
                self.has_domain(set.first()?).then_some(())?
            }
            (Test::Equal, [known, other] | [other, known], true)
                if self.has_domain(known) && self.can_have_domain(other) =>
            {
                let set = self.set(known)?;
                self.equate(other, set)?;
            }
            (Test::Subset, [small, large], true) if self.can_have_domain(small) => {
                let large = self.set(large)?;
                let small = self.set_within(small, large)?;
                self.add(SetConstraint::Subset(small, large));
            }
            (Test::StrictSubset, [small, large], true) => {
                self.test(Test::Subset, arguments, true)?;
                self.inhabited(Operator::Difference, large, small)?;
            }
            (Test::Disjoint, [one, other], true) if both(self) => {
                let constraint = SetConstraint::Disjoint(self.set(one)?, self.set(other)?);
                self.add(constraint);
            }
            (Test::Disjoint, [one, other], false) if both(self) => {
                self.inhabited(Operator::Intersection, one, other)?
            }
            (Test::Subset, [small, large], false) if both(self) => {
                self.inhabited(Operator::Difference, small, large)?
            }
            (Test::Equal, [one, other], false) if both(self) => {
                let [all, common] = [Operator::Union, Operator::Intersection]
                    .map(|operator| Term::Apply(operator, vec![one.clone(), other.clone()]));
                self.inhabited(Operator::Difference, &all, &common)?;
            }
            (Test::Member, [Term::Var(var), set], _) => {
                let element = Linear::unknown(self.cells.get(var)?.as_integer()?);
                let constraint = SetConstraint::Member(element, self.set(set)?, positive);
                self.add(constraint);
            }
            (Test::Member, [element, set], _) if is_element(element) => {
                let test = if positive { Test::Subset } else { Test::Disjoint };
                self.test(test, &[Term::set(vec![element.clone()]), set.clone()], true)?;
            }
            _ => return None,
        }
        Some(())
    }

    /// Posts that the result of an operator has an element.
    fn inhabited(&mut self, operator: Operator, left: &Term, right: &Term) -> Option<()> {
        let set = self.operation(operator, &[left.clone(), right.clone()])?;
        let size = Linear::unknown(self.store.new_integer());
        self.store
            .add(Propagator::Integers(crate::propagation::Statement::less(&number(0), &size)));
        self.add(SetConstraint::Size(set, size));
        Some(())
    }

    /// The integer that is the size of a set. All constraints share it, so that they see each other's bounds.
    pub(crate) fn size(&mut self, set: &Term) -> Option<Linear> {
        let set = self.set(set)?;
        for (_, propagator) in self.store.watching(Event::UpperShrank(set)) {
            if let Propagator::Sets(SetConstraint::Size(_, known)) = propagator {
                return Some(known.clone());
            }
        }
        let size = Linear::unknown(self.store.new_integer());
        self.add(SetConstraint::Size(set, size.clone()));
        Some(size)
    }

    /// A new integer that is the weight of a set, if all that it may hold has a weight.
    pub(crate) fn weight(&mut self, set: &Term) -> Option<Linear> {
        let set = self.set(set)?;
        let mut weights = vec![0; self.store.upper(set).len()];
        for element in self.store.upper(set).ones() {
            weights[element] = weight_of(self.store.elements.term(element))?;
        }
        let total = Linear::unknown(self.store.new_integer());
        self.add(SetConstraint::Weight(set, weights, total.clone()));
        Some(total)
    }
}
