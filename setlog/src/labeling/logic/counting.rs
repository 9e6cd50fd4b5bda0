//! Sizes and finiteness, worked out from the form of a membership condition where that is possible.

use super::quantifiers::Pinned;
use super::{Id, Logic, Node, Operation, Sort};
use crate::limits::labeling::{FEW_HOLES, SMALL_ENUMERATION};

impl Logic {
    /// The size of a set; unspecified if it is infinite.
    pub(in crate::labeling) fn count(&mut self, set: Id) -> Id {
        self.remembered((Operation::Count, set, set), |this| {
            let (element, condition) = this.open_set(set);
            let variables = this.leaves(element);
            this.count_solutions(&variables, condition)
        })
    }

    pub(in crate::labeling) fn count_solutions(&mut self, variables: &[Id], condition: Id) -> Id {
        let Pinned { open, formula, .. } = self.pin(variables, condition);
        let zero = self.number(0);
        if formula == Id::FALSE {
            return zero;
        }
        let (outside, groups) = self.independent_groups(&open, formula);
        let mut count = self.number(1);
        for (variables, group) in groups {
            let factor = self.count_connected(&variables, group);
            count = self.multiply(count, factor);
        }
        let outside = self.and(outside);
        self.select(outside, count, zero)
    }

    fn count_connected(&mut self, variables: &[Id], condition: Id) -> Id {
        let parts = self.conjuncts(condition);
        if let [variable] = *variables
            && let Some(count) = self.count_plainly(variable, &parts)
        {
            return count;
        }
        for (position, part) in parts.iter().enumerate() {
            let others =
                || parts.iter().enumerate().filter(|(at, _)| *at != position).map(|(_, it)| *it);
            let opposite = self.not(*part);
            if self.is_point(variables, opposite) {
                let rest = self.and(others());
                let removed = self.and([rest, opposite]);
                let [all, removed] = [rest, removed].map(|it| self.count_solutions(variables, it));
                return self.subtract(all, removed);
            }
            let cases = self.disjuncts(*part).unwrap_or_default();
            let (points, wide): (Vec<Id>, Vec<Id>) =
                cases.iter().partition(|case| self.is_point(variables, **case));
            if !points.is_empty() {
                let rest = self.and(others());
                return self.count_with_points(variables, rest, &points, wide);
            }
        }
        let small = |it: &Id| {
            self.sorts.enumeration_size(self.sort(*it)).filter(|size| *size <= SMALL_ENUMERATION)
        };
        if let Some((variable, size)) = variables.iter().find_map(|it| Some((*it, small(it)?))) {
            let counts = (0..size as u32).map(|constructor| {
                let value = self.construct(self.sort(variable), constructor, None);
                let is_value = self.equal(variable, value);
                let case = self.and([condition, is_value]);
                self.count_solutions(variables, case)
            });
            let counts: Vec<Id> = counts.collect();
            return self.total(counts);
        }
        self.opaque_count(variables, condition)
    }

    /// A size that the search must reason about.
    pub(in crate::labeling) fn opaque_count(&mut self, variables: &[Id], condition: Id) -> Id {
        if condition == Id::FALSE {
            return self.number(0);
        }
        let set = self.solutions(variables, condition);
        self.intern(Node::Count(set), Sort::INT)
    }

    fn solutions(&mut self, variables: &[Id], condition: Id) -> Id {
        let pattern = match self.in_order_of_use(variables, condition)[..] {
            [only] => only,
            ref several => self.tuple(several.to_vec()),
        };
        self.set(pattern, condition)
    }

    /// The size of an interval or of a whole enumeration.
    fn count_plainly(&mut self, variable: Id, parts: &[Id]) -> Option<Id> {
        if let (Some(size), []) = (self.sorts.enumeration_size(self.sort(variable)), parts) {
            return Some(self.number(size));
        }
        let bounds: Vec<(Id, bool)> =
            parts.iter().map(|part| self.as_bound(*part, variable)).collect::<Option<_>>()?;
        let side = |upper: bool| bounds.iter().filter(move |it| it.1 == upper).map(|it| it.0);
        let low = side(false).reduce(|one, other| self.maximum(one, other))?;
        let high = side(true).reduce(|one, other| self.minimum(one, other))?;
        let (span, zero) = (self.subtract(high, low), self.number(0));
        let size = self.offset(span, 1);
        Some(self.maximum(size, zero))
    }

    /// Whether equations leave the variables at most one solution.
    pub(in crate::labeling) fn is_point(&mut self, variables: &[Id], formula: Id) -> bool {
        self.defining_equation(variables, formula).is_some()
            && (variables.len() == 1 || self.pin(variables, formula).open.is_empty())
    }

    /// Counts `rest` and one of the cases: the `wide` ones together, then each point that is new.
    fn count_with_points(
        &mut self,
        variables: &[Id],
        rest: Id,
        points: &[Id],
        wide: Vec<Id>,
    ) -> Id {
        let mut covered = self.or(wide);
        let bulk = self.and([rest, covered]);
        let mut counts = vec![self.count_solutions(variables, bulk)];
        for point in points {
            let new = self.and_not(*point, covered);
            let new = self.and([rest, new]);
            counts.push(self.count_solutions(variables, new));
            covered = self.or([covered, *point]);
        }
        self.total(counts)
    }

    pub(in crate::labeling) fn finite(&mut self, set: Id) -> Id {
        self.remembered((Operation::Finite, set, set), |this| {
            if this.all_finite {
                return Id::TRUE;
            }
            let (element, condition) = this.open_set(set);
            let variables = this.leaves(element);
            this.finitely_many(&variables, condition)
        })
    }

    pub(in crate::labeling) fn finitely_many(&mut self, variables: &[Id], condition: Id) -> Id {
        let Pinned { open, formula, .. } = self.pin(variables, condition);
        let (few, open): (Vec<Id>, Vec<Id>) =
            open.iter().partition(|it| self.sorts.is_finite(self.sort(**it)));
        if self.all_finite || open.is_empty() || formula == Id::FALSE {
            return Id::TRUE;
        }
        let far: Vec<Id> =
            open.iter().filter_map(|it| self.beyond_horizon(*it)).flatten().collect();
        if !far.is_empty() {
            let far = self.or(far);
            let reaches = self.and([formula, far]);
            return self.for_none(&[few, open].concat(), reaches);
        }
        let formula = self.exists(&few, formula);
        let (outside, groups) = self.independent_groups(&open, formula);
        let factors: Vec<Id> =
            groups.iter().map(|(own, group)| self.finite_connected(own, *group)).collect();
        let inhabited =
            if groups.len() > 1 { self.exists(&open, formula) } else { self.and(outside) };
        let all_finite = self.and(factors);
        self.implies(inhabited, all_finite)
    }

    fn finite_connected(&mut self, variables: &[Id], condition: Id) -> Id {
        let mut parts = self.conjuncts(condition);
        let listed = parts.len();
        parts.retain(|part| {
            let opposite = self.not(*part);
            !self.is_point(variables, opposite)
        });
        if parts.len() < listed {
            let rest = self.and(parts);
            return self.finitely_many(variables, rest);
        }
        if let Some(cases) = self.disjuncts(condition) {
            let cases: Vec<Id> =
                cases.into_iter().map(|case| self.finitely_many(variables, case)).collect();
            return self.and(cases);
        }
        if let [variable] = *variables
            && self.sort(variable) == Sort::INT
        {
            let sides: Vec<bool> =
                parts.iter().filter_map(|part| Some(self.as_bound(*part, variable)?.1)).collect();
            let bounded = sides.contains(&true) && sides.contains(&false);
            if bounded || sides.len() == parts.len() {
                return Logic::truth(bounded);
            }
        }
        // A part of a finite set is finite, and so is a projection of one.
        let mut reasons = Vec::new();
        for part in parts.iter().filter(|_| parts.len() > 1) {
            if variables.iter().all(|variable| self.mentions(*part, *variable)) {
                reasons.push(self.finitely_many(variables, *part));
            }
        }
        if let Some((hidden, body)) = self.open(condition)
            && hidden.iter().all(|it| !self.sorts.is_finite(self.sort(*it)))
        {
            reasons.push(self.finitely_many(&[variables, &hidden].concat(), body));
        }
        let set = self.solutions(variables, condition);
        reasons.push(self.intern(Node::Finite(set), Sort::BOOL));
        self.or(reasons)
    }

    fn has_count(&self, term: Id) -> bool {
        let mut found = matches!(self.node(term), Node::Count(_));
        if matches!(self.node(term), Node::Sum(_) | Node::Product(..)) {
            self.node(term).for_each_child(|part| found = found || self.has_count(part));
        }
        found
    }

    /// The pigeonhole principle, where both sizes are plain or there are few holes. Else it is `true`.
    pub(super) fn no_larger(&mut self, small: Id, large: Id) -> Id {
        let [small_size, large_size] = [small, large].map(|set| self.count(set));
        let plain = |size: Id| !self.has_count(size);
        let is_few = self.as_number(large_size).is_some_and(|it| *it <= FEW_HOLES.into());
        if !(is_few || plain(small_size) && plain(large_size)) {
            return Id::TRUE;
        }
        let finite = [self.finite(small), self.finite(large)];
        let (finite, fits) = (self.and(finite), self.at_most(small_size, large_size));
        let law = self.implies(finite, fits);
        if law != Id::TRUE && self.fire(crate::Rule::Pigeonhole) { law } else { Id::TRUE }
    }
}
