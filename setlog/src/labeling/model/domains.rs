//! The values to try for a variable that no equation or table restricts: all of them where they
//! are few, and otherwise samples at the places where a formula's truth can change.

use dashu_int::IBig;
use rustc_hash::{FxHashMap, FxHashSet};

use super::queries::Literal;
use super::{Evaluator, Value};
use crate::arithmetic::floor_divide;
use crate::labeling::logic::{Id, Node, Sort, SortKind};
use crate::limits::labeling::{SAMPLE_LIMIT, SUBSET_LIMIT};

type Range = (Option<IBig>, Option<IBig>);

impl Evaluator<'_> {
    /// Whether a candidate has few values of this sort.
    pub(super) fn is_enumerable(&self, sort: Sort) -> bool {
        matches!(self.logic.sorts.kind(sort), SortKind::Atom(_))
            || self.logic.sorts.enumeration_size(sort).is_some()
    }

    /// The integer with the shortest range, and its values: known ones and the two ends first.
    pub(super) fn by_bounds(
        &mut self,
        unknown: &[Id],
        open: &[Literal],
    ) -> Option<(Id, Vec<Value>)> {
        let ranges = self.ranges(unknown, open);
        let closed = unknown.iter().filter_map(|it| match ranges.get(it)? {
            (Some(low), Some(high)) => Some((*it, low, high)),
            _ => None,
        });
        let (variable, low, high) = closed.min_by_key(|(_, low, high)| *high - *low)?;
        let size = usize::try_from((high - low + IBig::ONE).max(IBig::ZERO))
            .ok()
            .filter(|it| *it <= self.range_limit)?;
        let mut values: Vec<Value> = (0..size).map(|step| Value::Int(low + step)).collect();
        if size > 8 {
            values[1..].rotate_right(1);
            values
                .sort_by_cached_key(|value| self.model.representative(Sort::INT, value).is_none());
        }
        self.steps += size as u64;
        Some((variable, values))
    }

    /// The bounds that the linear literals put on the unknown integers.
    fn ranges(&mut self, unknown: &[Id], open: &[Literal]) -> FxHashMap<Id, Range> {
        // Each row says that a sum of multiples of unknowns and a constant is at most zero.
        let mut rows: Vec<(Vec<(Id, IBig)>, IBig)> = Vec::new();
        for &(formula, wanted) in open {
            let (term, signs): (Id, &[(i8, u8)]) = match (self.logic.node(formula), wanted) {
                (Node::AtMostZero(term), true) => (*term, &[(1, 0)]),
                (Node::AtMostZero(term), false) => (*term, &[(-1, 1)]),
                (Node::Zero(term), true) => (*term, &[(1, 0), (-1, 0)]),
                _ => continue,
            };
            let linear = self.logic.linear(term);
            let (own, others): (Vec<_>, Vec<_>) =
                linear.terms().iter().partition(|(it, _)| unknown.contains(it));
            if others.iter().all(|(it, _)| self.is_known(*it)) {
                let offset = others.iter().fold(linear.offset().clone(), |sum, (it, factor)| {
                    sum + factor * self.integer(*it)
                });
                for (sign, strict) in signs {
                    rows.push((
                        own.iter().map(|(it, factor)| (*it, factor * sign)).collect(),
                        &offset * sign + strict,
                    ));
                }
            }
        }
        let mut ranges: FxHashMap<Id, Range> = FxHashMap::default();
        for (terms, offset) in rows.iter().cycle().take(rows.len() * unknown.len().min(4)) {
            for (variable, factor) in terms {
                let least = terms.iter().filter(|(it, _)| it != variable).try_fold(
                    offset.clone(),
                    |sum, (it, factor)| {
                        let (low, high) = ranges.get(it)?;
                        Some(
                            sum + factor
                                * if *factor > IBig::ZERO { low } else { high }.as_ref()?,
                        )
                    },
                );
                let Some(least) = least else { continue };
                let (low, high) = ranges.entry(*variable).or_default();
                if *factor > IBig::ZERO {
                    *high = high.take().into_iter().chain([floor_divide(&-least, factor)]).min();
                } else {
                    *low = low.take().max(Some(-floor_divide(&least, factor)));
                }
            }
        }
        ranges
    }

    /// Values for a variable, and whether they are all that can satisfy the literals.
    pub(super) fn domain(&mut self, variable: Id, open: &[Literal]) -> (Vec<Value>, bool) {
        let sort = self.logic.sort(variable);
        if sort == Sort::INT {
            let formulas: Vec<Id> = open.iter().map(|literal| literal.0).collect();
            return (
                self.integer_samples(variable, &formulas).into_iter().map(Value::Int).collect(),
                false,
            );
        }
        match self.upper_bound(variable, open).filter(|elements| elements.len() <= SUBSET_LIMIT) {
            Some(elements) => (subsets(&elements), true),
            None => match self.values_of(sort, 2) {
                (mut samples, false) => {
                    samples.extend(
                        self.likely_elements(variable, open).map_or(Vec::new(), |it| subsets(&it)),
                    );
                    (samples, false)
                }
                all => all,
            },
        }
    }

    /// The known integers and those at which a comparison changes, with their neighbours; sorted.
    pub(in crate::labeling) fn integer_samples(
        &mut self,
        variable: Id,
        formulas: &[Id],
    ) -> Vec<IBig> {
        let known: Vec<IBig> =
            self.model.known(Sort::INT).iter().cloned().map(Value::into_int).collect();
        let mut points = [&known[..], &[IBig::ZERO]].concat();
        let (mut pending, mut seen) = (formulas.to_vec(), FxHashSet::default());
        while let Some(id) = pending.pop() {
            if !self.logic.mentions(id, variable) || !seen.insert(id) {
                continue;
            }
            self.logic.node(id).for_each_child(|child| pending.push(child));
            if matches!(self.logic.node(id), Node::Sum(_))
                && self.sole_unknown(id) == Some(variable)
            {
                let (factor, offset) = self.line(id, variable);
                points.extend(
                    known
                        .iter()
                        .take(16)
                        .chain([&IBig::ZERO])
                        .map(|it| floor_divide(&(it - &offset), &factor)),
                );
            }
        }
        let mut samples: Vec<IBig> =
            points.iter().flat_map(|point| [-1, 0, 1].map(|step| point + step)).collect();
        samples.sort_unstable();
        samples.dedup();
        self.steps += samples.len() as u64;
        samples
    }

    /// The few elements that a set variable can have alone without breaking a limit on its members.
    fn likely_elements(&mut self, set: Id, open: &[Literal]) -> Option<Vec<Value>> {
        let logic = self.logic;
        let SortKind::Set(element) = logic.sorts.kind(logic.sort(set)) else { return None };
        let is_limit = |formula: Id| {
            let Node::Exists(_, body) = logic.node(formula) else { return false };
            let asks = |part: &Id| matches!(logic.node(*part), Node::Member(_, of) if *of == set);
            let parts = logic.conjuncts(*body);
            parts.iter().any(asks)
                && parts.iter().all(|part| asks(part) || !logic.mentions(*part, set))
                && logic.free(formula).iter().all(|it| *it == set || self.binding(*it).is_some())
        };
        let limits: Vec<Id> =
            open.iter().filter(|it| !it.1 && is_limit(it.0)).map(|it| it.0).collect();
        let mut candidates = self.values_of(*element, 1).0;
        candidates.sort_unstable();
        candidates.dedup();
        candidates.retain(|candidate| {
            let singleton = Value::set(vec![candidate.clone()]);
            self.with(&[set], vec![singleton], |this| !limits.iter().any(|it| this.holds(*it)))
        });
        (candidates.len() <= SUBSET_LIMIT).then_some(candidates)
    }

    /// The elements that a set variable may have, if the literals say that it is within a finite set.
    fn upper_bound(&mut self, set: Id, open: &[Literal]) -> Option<Vec<Value>> {
        let logic = self.logic;
        let mut shape: Option<(&[Id], Id)> = None;
        let mut conditions = Vec::new();
        for &(formula, _) in open.iter().filter(|literal| !literal.1) {
            let Node::Exists(variables, body) = logic.node(formula) else { continue };
            let parts = logic.conjuncts(*body);
            let [one, other] = parts[..] else { continue };
            for (inside, outside) in [(one, other), (other, one)] {
                if let Node::Member(element, of) = *logic.node(inside)
                    && of == set
                    && logic.free(element).len() == variables.len()
                    && logic.free(element).iter().all(|it| variables.contains(it))
                    && is_pattern(logic, element)
                    && logic
                        .free(outside)
                        .iter()
                        .all(|it| variables.contains(it) || self.binding(*it).is_some())
                    && *shape.get_or_insert((variables, element)) == (&variables[..], element)
                {
                    conditions.push((outside, false));
                }
            }
        }
        let (variables, element) = shape?;
        let outer = std::mem::take(&mut self.inexact);
        let rows = self.solutions_of(variables, &conditions, 4 * SUBSET_LIMIT);
        let complete =
            !std::mem::replace(&mut self.inexact, outer) && rows.len() < 4 * SUBSET_LIMIT;
        let elements = rows
            .into_iter()
            .map(|row| self.with(variables, row, |this| this.value(element)))
            .collect();
        complete.then(|| Value::set(elements).elements().to_vec())
    }

    /// Values of a sort, nested to at most `depth` beyond the known ones, and whether they are all.
    pub(in crate::labeling) fn values_of(&self, sort: Sort, depth: u32) -> (Vec<Value>, bool) {
        let (logic, known) = (self.logic, self.model.known(sort));
        let (mut values, mut exact) = match logic.sorts.kind(sort) {
            SortKind::Bool | SortKind::Int => {
                ([0, 1, -1, 2, 3, 4].map(|it| Value::Int(it.into())).to_vec(), false)
            }
            SortKind::Atom(_) => (self.model.atoms(logic, sort), true),
            SortKind::Data(_) => {
                let (mut values, mut exact) = (Vec::new(), true);
                let depth =
                    if logic.sorts.is_recursive(sort) { depth.checked_sub(1) } else { Some(depth) };
                for (constructor, payload) in (0..).zip(logic.sorts.payloads(sort)) {
                    let Some(payload) = payload else {
                        values.push(Value::Data(constructor, None));
                        continue;
                    };
                    let (inner, all) =
                        depth.map_or((Vec::new(), false), |depth| self.values_of(*payload, depth));
                    values.extend(
                        inner.into_iter().map(|it| Value::Data(constructor, Some(it.into()))),
                    );
                    exact &= all;
                }
                (values, exact)
            }
            SortKind::Tuple(parts) => {
                let (mut rows, mut exact) = (vec![Vec::new()], true);
                for part in parts.iter() {
                    let (values, all) = self.values_of(*part, depth);
                    exact &= all && rows.len() * values.len() <= SAMPLE_LIMIT;
                    let longer = rows.iter().flat_map(|row| {
                        values.iter().map(move |it| [&row[..], std::slice::from_ref(it)].concat())
                    });
                    rows = longer.take(SAMPLE_LIMIT).collect();
                }
                (rows.into_iter().map(|row| Value::Tuple(row.into())).collect(), exact)
            }
            SortKind::Set(element) => match self.values_of(*element, depth) {
                (elements, true) if elements.len() <= SUBSET_LIMIT => (subsets(&elements), true),
                (elements, _) => {
                    let singletons =
                        elements.iter().take(32).map(|it| Value::set(vec![it.clone()]));
                    (
                        subsets(&elements[..elements.len().min(3)])
                            .into_iter()
                            .chain(singletons)
                            .collect(),
                        false,
                    )
                }
            },
        };
        if !exact {
            values.splice(0..0, known.iter().cloned());
        }
        exact &= values.len() <= SAMPLE_LIMIT || self.is_enumerable(sort);
        values.truncate(if exact { usize::MAX } else { SAMPLE_LIMIT });
        (values, exact)
    }
}

fn is_pattern(logic: &crate::labeling::logic::Logic, term: Id) -> bool {
    match logic.node(term) {
        Node::Tuple(parts) => parts.iter().all(|part| is_pattern(logic, *part)),
        node => matches!(node, Node::Variable(_)),
    }
}

fn subsets(elements: &[Value]) -> Vec<Value> {
    let chosen = |bits: usize| {
        elements
            .iter()
            .enumerate()
            .filter(move |(at, _)| bits >> at & 1 == 1)
            .map(|(_, it)| it.clone())
    };
    (0..1 << elements.len()).map(|bits| Value::set(chosen(bits).collect())).collect()
}
