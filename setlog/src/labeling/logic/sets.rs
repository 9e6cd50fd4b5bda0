//! The operators on sets and relations, each as a membership condition.

use super::quantifiers::Pinned;
use super::{Id, Logic, Node, Operation, Sort};
use crate::goal::FunctionKind;

impl Logic {
    pub(in crate::labeling) fn member(&mut self, element: Id, set: Id) -> Id {
        debug_assert_eq!(*self.kind(set), super::SortKind::Set(self.sort(element)));
        let Node::Set(pattern, body) = *self.node(set) else {
            return self.intern(Node::Member(element, set), Sort::BOOL);
        };
        self.remembered((Operation::Member, element, set), |this| {
            if this.is_variable(pattern) {
                return this.substitute(body, &[pattern], &[element]);
            }
            let (variables, values) = (this.leaves(pattern), this.leaves(element));
            this.substitute(body, &variables, &values)
        })
    }

    pub(super) fn relates(&mut self, relation: Id, first: Id, second: Id) -> Id {
        let pair = self.pair(first, second);
        self.member(pair, relation)
    }

    /// The values of a sort that satisfy a condition.
    pub(in crate::labeling) fn set_where(
        &mut self,
        sort: Sort,
        condition: impl FnOnce(&mut Logic, Id) -> Id,
    ) -> Id {
        let element = self.pattern(sort);
        let condition = condition(self, element);
        self.set(element, condition)
    }

    /// The values of `result` for the values of `patterns` that satisfy `condition`.
    pub(in crate::labeling) fn image_of(
        &mut self,
        patterns: &[Id],
        condition: Id,
        result: Id,
    ) -> Id {
        self.set_where(self.sort(result), |this, element| {
            let same = this.equal(element, result);
            let body = this.and([condition, same]);
            this.for_some(patterns, body)
        })
    }

    pub(in crate::labeling) fn display(&mut self, sort: Sort, elements: &[Id]) -> Id {
        self.set_where(sort, |this, element| {
            let cases: Vec<Id> =
                elements.iter().map(|listed| this.equal(element, *listed)).collect();
            this.or(cases)
        })
    }

    pub(in crate::labeling) fn interval(&mut self, low: Id, high: Id) -> Id {
        self.set_where(Sort::INT, |this, element| this.between(low, element, high))
    }

    /// A Boolean operator: `connect` joins the conditions for being in the two sets.
    pub(in crate::labeling) fn combine(
        &mut self,
        left: Id,
        right: Id,
        connect: impl FnOnce(&mut Logic, Id, Id) -> Id,
    ) -> Id {
        let (element, in_left) = self.open_set(left);
        let in_right = self.member(element, right);
        let condition = connect(self, in_left, in_right);
        self.set(element, condition)
    }

    pub(in crate::labeling) fn union(&mut self, left: Id, right: Id) -> Id {
        self.combine(left, right, |this, left, right| this.or([left, right]))
    }

    pub(in crate::labeling) fn product(&mut self, sets: &[Id]) -> Id {
        let (parts, conditions): (Vec<Id>, Vec<Id>) =
            sets.iter().map(|set| self.open_set(*set)).unzip();
        let (tuple, condition) = (self.tuple(parts), self.and(conditions));
        self.set(tuple, condition)
    }

    pub(in crate::labeling) fn big_union(&mut self, sets: Id) -> Id {
        let (set, listed) = self.open_set(sets);
        let (element, inside) = self.open_set(set);
        let both = self.and([listed, inside]);
        let condition = self.for_some(&[set], both);
        self.set(element, condition)
    }

    pub(in crate::labeling) fn is_empty(&mut self, set: Id) -> Id {
        let (element, inside) = self.open_set(set);
        self.for_none(&[element], inside)
    }

    pub(in crate::labeling) fn subset(&mut self, left: Id, right: Id) -> Id {
        self.remembered((Operation::Subset, left, right), |this| {
            let (element, in_left) = this.open_set(left);
            let in_right = this.member(element, right);
            let outside = this.and_not(in_left, in_right);
            this.for_none(&[element], outside)
        })
    }

    pub(in crate::labeling) fn has_at_most_one(&mut self, set: Id) -> Id {
        let ((one, first), (other, second)) = (self.open_set(set), self.open_set(set));
        let different = self.not_equal(one, other);
        let two = self.and([first, second, different]);
        self.for_none(&[one, other], two)
    }

    pub(in crate::labeling) fn any_element(&mut self, set: Id) -> Id {
        let (element, inside) = self.open_set(set);
        self.choose(element, inside)
    }

    /// The set of the least element, or of the greatest.
    pub(in crate::labeling) fn extremes(&mut self, set: Id, least: bool) -> Id {
        let ((element, inside), (other, also_inside)) = (self.open_set(set), self.open_set(set));
        let beyond = if least { self.less(other, element) } else { self.less(element, other) };
        let beaten = self.and([also_inside, beyond]);
        let unbeaten = self.for_none(&[other], beaten);
        let condition = self.and([inside, unbeaten]);
        self.set(element, condition)
    }

    /// Fresh patterns for the two sides of a pair, and the condition that the relation has it.
    pub(in crate::labeling) fn open_relation(&mut self, relation: Id) -> ([Id; 2], Id) {
        let (pair, related) = self.open_set(relation);
        ([self.component(pair, 0), self.component(pair, 1)], related)
    }

    fn relation(&mut self, first: Id, second: Id, condition: Id) -> Id {
        let pair = self.pair(first, second);
        self.set(pair, condition)
    }

    /// The function that maps each value of the pattern `key` that satisfies `condition` to `value`.
    pub(in crate::labeling) fn function(&mut self, key: Id, condition: Id, value: Id) -> Id {
        let result = self.pattern(self.sort(value));
        let same = self.equal(result, value);
        let condition = self.and([condition, same]);
        self.relation(key, result, condition)
    }

    /// The domain, for side 0, or the range.
    pub(in crate::labeling) fn projection(&mut self, relation: Id, side: usize) -> Id {
        self.remembered((Operation::Projection(side), relation, relation), |this| {
            let (sides, related) = this.open_relation(relation);
            let condition = this.for_some(&[sides[1 - side]], related);
            this.set(sides[side], condition)
        })
    }

    /// The pairs whose given side is inside a set, or outside it.
    pub(in crate::labeling) fn restrict(
        &mut self,
        relation: Id,
        side: usize,
        set: Id,
        inside: bool,
    ) -> Id {
        let (sides, related) = self.open_relation(relation);
        let member = self.member(sides[side], set);
        let wanted = self.signed(member, inside);
        let condition = self.and([related, wanted]);
        self.relation(sides[0], sides[1], condition)
    }

    pub(in crate::labeling) fn inverse(&mut self, relation: Id) -> Id {
        let ([first, second], related) = self.open_relation(relation);
        self.relation(second, first, related)
    }

    pub(in crate::labeling) fn identity(&mut self, set: Id) -> Id {
        let (element, inside) = self.open_set(set);
        self.function(element, inside, element)
    }

    pub(in crate::labeling) fn compose(&mut self, left: Id, right: Id) -> Id {
        let ([first, middle], in_left) = self.open_relation(left);
        let last = self.pattern(self.side_sort(right, 1));
        let in_right = self.relates(right, middle, last);
        let both = self.and([in_left, in_right]);
        let condition = self.for_some(&[middle], both);
        self.relation(first, last, condition)
    }

    pub(in crate::labeling) fn side_sort(&self, relation: Id, side: usize) -> Sort {
        self.sorts.parts(self.sorts.element(self.sort(relation)))[side]
    }

    /// Whether `key` is in the domain and what it maps to, if the relation is plainly a function.
    pub(in crate::labeling) fn as_function(&mut self, relation: Id, key: Id) -> Option<(Id, Id)> {
        let result = self.pattern(self.side_sort(relation, 1));
        let (variables, related) = (self.leaves(result), self.relates(relation, key, result));
        let Pinned { open, values, formula } = self.pin(&variables, related);
        open.is_empty().then(|| (formula, self.substitute(result, &variables, &values)))
    }

    /// Both as functions of one fresh key, if both are plainly functions.
    fn as_functions(&mut self, left: Id, right: Id) -> Option<(Id, [(Id, Id); 2])> {
        let [_, _] = self.sorts.parts(self.sorts.element(self.sort(left))) else { return None };
        let key = self.pattern(self.side_sort(left, 0));
        Some((key, [self.as_function(left, key)?, self.as_function(right, key)?]))
    }

    pub(in crate::labeling) fn overridden(&mut self, old: Id, new: Id) -> Id {
        if let Some((key, [(in_old, old_value), (in_new, new_value)])) = self.as_functions(old, new)
        {
            let (condition, value) =
                (self.or([in_old, in_new]), self.select(in_new, new_value, old_value));
            return self.function(key, condition, value);
        }
        let replaced = self.projection(new, 0);
        let kept = self.restrict(old, 0, replaced, false);
        self.union(kept, new)
    }

    pub(super) fn select_set(&mut self, condition: Id, then: Id, otherwise: Id) -> Id {
        if let Some((key, [(in_then, then), (in_otherwise, otherwise)])) =
            self.as_functions(then, otherwise)
        {
            let (inside, value) = (
                self.select(condition, in_then, in_otherwise),
                self.select(condition, then, otherwise),
            );
            return self.function(key, inside, value);
        }
        self.combine(then, otherwise, |this, then, otherwise| {
            this.select(condition, then, otherwise)
        })
    }

    /// What a relation maps `key` to.
    pub(in crate::labeling) fn images(&mut self, relation: Id, key: Id) -> Id {
        self.set_where(self.side_sort(relation, 1), |this, result| {
            this.relates(relation, key, result)
        })
    }

    pub(in crate::labeling) fn apply(&mut self, function: Id, key: Id) -> Id {
        let result = self.pattern(self.side_sort(function, 1));
        let related = self.relates(function, key, result);
        self.choose(result, related)
    }

    pub(in crate::labeling) fn is_function(&mut self, relation: Id) -> Id {
        self.remembered((Operation::IsFunction, relation, relation), |this| {
            let ([key, one], first) = this.open_relation(relation);
            let other = this.pattern(this.sort(one));
            let two = [first, this.relates(relation, key, other), this.not_equal(one, other)];
            let two = this.and(two);
            this.for_none(&[key, one, other], two)
        })
    }

    pub(in crate::labeling) fn is_in_space(
        &mut self,
        function: Id,
        kind: FunctionKind,
        source: Id,
        target: Id,
    ) -> Id {
        let (domain, range) = (self.projection(function, 0), self.projection(function, 1));
        let mut laws = vec![
            self.is_function(function),
            self.subset(domain, source),
            self.subset(range, target),
        ];
        if kind.total {
            laws.push(self.subset(source, domain));
        }
        if kind.surjective {
            laws.extend([self.subset(target, range), self.no_larger(target, domain)]);
        }
        if kind.injective {
            let inverse = self.inverse(function);
            laws.extend([self.is_function(inverse), self.no_larger(domain, target)]);
        }
        if kind.finite {
            laws.push(self.finite(domain));
        }
        self.and(laws)
    }
}
