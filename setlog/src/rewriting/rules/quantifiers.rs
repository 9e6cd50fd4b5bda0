//! Demands on each or some element of a set: inclusion, disjointness, `rel`, `pfun`, the
//! restricted quantifiers, and their negations.

use super::{Step, evident};
use crate::goal::Operator;
use crate::rewriting::store::{Claim, Comparison, Constraint, Demand, Id, Kind, Node, Ref, Shape};
use crate::rewriting::{Engine, Purpose, Rule, Truth};

impl Engine<'_> {
    /// What a demand says of one element.
    pub(in crate::rewriting) fn demand(
        &mut self,
        Demand { claim, positive }: Demand,
        element: Id,
    ) -> Ref {
        let store = &mut self.store;
        let claimed = match claim {
            Claim::In(set) => return store.member(element, set, positive),
            Claim::Holds(member) => store.member(member, element, true),
            Claim::AtLeast(bound) => store.compare(bound, Comparison::AtMost, element),
            Claim::AtMost(bound) => store.compare(element, Comparison::AtMost, bound),
            Claim::SoleValue(value) => store.equal(element, value),
            Claim::Functional(relation) => return self.functional(element, relation, positive),
            Claim::Position(sequence) => return self.position(element, sequence, positive),
            Claim::Satisfies(source, scope) => return self.instance(source, scope, element),
            Claim::Gives(set, wanted) => {
                let (guard, result) = self.candidate(set, element);
                let same = self.store.make(Constraint::Equal(result, wanted, positive));
                return if positive {
                    self.store.and(&[guard.yes, same])
                } else {
                    guard.implies(same, &mut self.store)
                };
            }
        };
        store.signed(claimed, positive)
    }

    fn functional(&mut self, element: Id, relation: Id, positive: bool) -> Ref {
        let store = &mut self.store;
        let (key, value, is_pair) = match store.as_pair(element) {
            Shape::Fits(key, value) => (key, value, Ref::TRUE),
            Shape::Misfits => return Ref::of(!positive),
            Shape::Open(_) => {
                let (key, value) = (store.fresh(Kind::Any), store.fresh(Kind::Any));
                let pair = store.pair(key, value);
                (key, value, store.equal(element, pair))
            }
        };
        let values = store.image_of(relation, key);
        if positive {
            let alone = store.each(values, Claim::SoleValue(value).is(true));
            return store.and(&[is_pair, alone]);
        }
        let (no_pair, rival) = (
            store.member(element, Id::PAIRS, false),
            store.some(values, Claim::SoleValue(value).is(false)),
        );
        store.either(&[no_pair], &[is_pair, rival])
    }

    fn position(&mut self, key: Id, sequence: Id, positive: bool) -> Ref {
        let store = &mut self.store;
        let (previous, keys) =
            (store.fresh(Kind::Integer), store.unary(Operator::Domain, sequence));
        let successor = store.apply(Operator::Add, previous, Id::ONE);
        let (is_first, follows) = (store.equal(key, Id::ONE), store.member(previous, keys, true));
        let parts =
            [store.compare(Id::ONE, Comparison::AtMost, key), store.or(&[is_first, follows])];
        let in_order = store.and(&parts);
        let judged =
            [store.compare(key, Comparison::Equal, successor), store.signed(in_order, positive)];
        let no_integer = if positive {
            Ref::FALSE
        } else {
            store.make(Constraint::Is(key, Kind::Integer, false))
        };
        store.either(&[no_integer], &judged)
    }

    /// Whether every element meets the demand, by the form of the set or by a constraint in the store.
    pub(in crate::rewriting) fn is_evidently_met(&mut self, set: Id, demand: Demand) -> bool {
        match (demand.claim, demand.positive) {
            (Claim::In(Id::ANYTHING), true) | (Claim::In(Id::EMPTY), false) => return true,
            (Claim::In(Id::PAIRS), true) if self.is_plainly_relation(set) => return true,
            (Claim::In(mut outer), true) => {
                while let (whole, Node::With { rest, .. }) = self.store.look(outer)
                    && whole != set
                {
                    self.store.spend(1);
                    outer = rest;
                }
                if self.store.resolve(outer) == set
                    || (self.store.node(set).is_described() && self.are_same(set, outer))
                {
                    return true;
                }
            }
            (Claim::Functional(relation), true)
                if set.is_ground() && self.store.resolve(relation) == set =>
            {
                return self.store.is_ground_function(set);
            }
            _ => {}
        }
        self.store
            .find_constraint(set, |recorded| recorded == Constraint::Each(set, demand))
            .is_some()
    }

    fn is_plainly_relation(&self, set: Id) -> bool {
        use Operator::*;
        match self.store.node(set) {
            Node::Apply(Product, _, rest) => {
                matches!(self.store.node(rest), Node::Apply(Product, _, Id::UNIT))
            }
            Node::Apply(operator, ..) => {
                matches!(operator, Inverse | Identity | Compose | Override | Closure)
            }
            _ => false,
        }
    }

    pub(super) fn each(&mut self, set: Id, demand: Demand) -> Step {
        let set = self.store.resolve(set);
        if self.is_evidently_met(set, demand) {
            return evident(true);
        }
        if let Claim::In(other) = demand.claim
            && let Some(step) = self.inclusion(set, self.store.resolve(other), demand.positive)
        {
            return step;
        }
        let expansion = self.expand(set);
        if let Some(rest) = expansion.as_irreducible()
            && (rest == set
                || (self.store.node(set).is_described() && self.store.node(rest).is_described()))
        {
            let irreducible = Constraint::Each(rest, demand);
            return if expansion.opaque {
                Step::Stuck(irreducible)
            } else {
                Step::Solved(irreducible)
            };
        }
        let mut parts = Vec::with_capacity(expansion.elements.len() + expansion.rests.len());
        for (guard, element) in expansion.elements {
            let met = self.demand(demand, element);
            parts.push(guard.implies(met, &mut self.store));
        }
        for (guard, rest) in expansion.rests {
            let met = self.store.each(rest, demand);
            parts.push(guard.implies(met, &mut self.store));
        }
        Step::Becomes(Rule::EachElement, self.store.and(&parts))
    }

    /// The rules for `subset`, or with `false` for `disj`, that need no known element.
    fn inclusion(&mut self, set: Id, other: Id, positive: bool) -> Option<Step> {
        let (inner, outer) = (self.store.node(set), self.store.node(other));
        if inner.is_var() && other == if positive { Id::EMPTY } else { set } {
            return Some(Step::Becomes(Rule::Emptiness, self.store.equal(set, Id::EMPTY)));
        }
        if positive && !self.goal.typed && set != Id::EMPTY && self.changes_rank(other, set) {
            return Some(Step::Becomes(Rule::WellFounded, self.store.equal(set, Id::EMPTY)));
        }
        match (inner, outer) {
            (
                Node::Apply(
                    Operator::Domain | Operator::Range | Operator::Inverse | Operator::Identity,
                    operand,
                    _,
                ),
                _,
            ) if positive && other == Id::EMPTY => {
                Some(Step::Becomes(Rule::Emptiness, self.store.equal(operand, Id::EMPTY)))
            }
            (
                Node::Apply(Operator::Interval, low, high),
                Node::Apply(Operator::Interval | Operator::AtLeast, ..) | Node::Integers,
            ) if positive => {
                let store = &mut self.store;
                let empty = store.compare(high, Comparison::Less, low);
                let ends = [
                    store.negate(empty),
                    store.member(low, other, true),
                    store.member(high, other, true),
                ];
                Some(Step::Becomes(Rule::IntervalInclusion, store.either(&[empty], &ends)))
            }
            (Node::Apply(Operator::Interval, ..), _) if !positive && !outer.is_described() => {
                Some(Step::Becomes(
                    Rule::IntervalInclusion,
                    self.store.each(other, Claim::In(set).is(false)),
                ))
            }
            (Node::Var { .. }, Node::With { .. } | Node::Listed(_))
                if positive && self.purpose == Purpose::Answers =>
            {
                self.enumerate_subsets(set, other)
            }
            _ => None,
        }
    }

    /// Whether each element of `described` lies strictly inside one of `set`, or each strictly
    /// around one. A finite set that is not empty cannot then be within it.
    fn changes_rank(&mut self, described: Id, set: Id) -> bool {
        match self.store.look(described).1 {
            Node::Apply(Operator::Domain | Operator::Range | Operator::Identity, operand, _) => {
                self.are_same(operand, set)
            }
            Node::Apply(Operator::Product, side, rest) => {
                self.are_same(side, set) || self.changes_rank(rest, set)
            }
            _ => false,
        }
    }

    fn enumerate_subsets(&mut self, var: Id, outer: Id) -> Option<Step> {
        let store = &mut self.store;
        let (elements, tail) = store.spine(outer);
        let (&first, others) = elements.split_first().filter(|_| tail == Id::EMPTY)?;
        let (others, rest) = (store.set(others, Id::EMPTY), store.fresh(Kind::Set));
        let with_first = store.set(&[first], rest);
        let without = [store.member(first, var, false), store.subset(var, others)];
        let with = [store.equal(var, with_first), store.subset(rest, others)];
        Some(Step::Becomes(Rule::EnumerateSubsets, store.either(&without, &with)))
    }

    /// `foreach(X in int(M,N), F)` is `M > N`, or `F` at `M` and from `M+1` on.
    pub(in crate::rewriting) fn interval_step(&mut self, low: Id, high: Id, demand: Demand) -> Ref {
        let at_low = self.demand(demand, low);
        let store = &mut self.store;
        let (next, successor) =
            (store.fresh(Kind::Integer), store.apply(Operator::Add, low, Id::ONE));
        let (empty, others) = (
            store.compare(high, Comparison::Less, low),
            store.apply(Operator::Interval, next, high),
        );
        let step = [
            store.negate(empty),
            at_low,
            store.compare(next, Comparison::Equal, successor),
            store.each(others, demand),
        ];
        store.either(&[empty], &step)
    }

    pub(super) fn some(&mut self, constraint: Ref, set: Id, demand: Demand, fuelled: bool) -> Step {
        let (set, node) = self.store.look(set);
        // Bounds say more about an element of an interval than a list of cases does.
        let is_plain = set == Id::ANYTHING || matches!(node, Node::Apply(Operator::Interval, ..));
        if !is_plain {
            if let truth @ (Truth::True | Truth::False) = self.truth(constraint) {
                return evident(truth == Truth::True);
            }
            let expansion = if fuelled { None } else { Some(self.expand(set)) };
            match expansion {
                Some(expansion) if expansion.rests.is_empty() => {
                    let mut cases = Vec::new();
                    for (guard, element) in expansion.elements {
                        let met = self.demand(demand, element);
                        cases.push(self.store.and(&[guard.yes, met]));
                    }
                    return Step::Becomes(Rule::SomeNamedElement, self.store.or(&cases));
                }
                Some(_) => return Step::Deferred,
                None => {}
            }
        }
        let element = self.store.fresh(Kind::Any);
        let parts = [self.store.member(element, set, true), self.demand(demand, element)];
        Step::Becomes(Rule::NewElement, self.store.and(&parts))
    }
}
