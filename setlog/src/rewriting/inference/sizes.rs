//! Laws that relate the sizes which a goal has named. A set with a size is finite, even in a typed goal.

use dashu_int::IBig;

use super::{Application, Fact, Inference};
use crate::goal::Operator;
use crate::rewriting::Rule;
use crate::rewriting::store::{Comparison, Id, Node, Ref};

impl Inference<'_, '_> {
    pub(super) fn about_sizes(&mut self, fact: Fact) {
        let facts = match fact {
            Fact::Size(set, _) | Fact::Function(set) | Fact::Disjoint(set, _) => self.facts_on(set),
            _ => vec![fact],
        };
        for fact in facts {
            match fact {
                Fact::Result(application) => self.size_of_result(application),
                Fact::Subset(inner, outer) => self.size_of_subset(inner, outer),
                _ => {}
            }
        }
    }

    fn size(&mut self, set: Id) -> Option<Id> {
        self.facts_on(set).into_iter().find_map(|fact| match fact {
            Fact::Size(measured, size) if measured == set => Some(size),
            _ => None,
        })
    }

    /// A term that the size of a set cannot exceed.
    fn size_bound(&mut self, set: Id) -> Option<Id> {
        let store = &mut self.engine.store;
        if let Node::Apply(Operator::Interval, low, high) = store.node(set) {
            let length = store.as_int(high)? - store.as_int(low)? + IBig::ONE;
            return Some(store.int(length.max(IBig::ZERO)));
        }
        match store.spine(set) {
            (elements, Id::EMPTY) => Some(store.int(elements.len())),
            _ => self.size(set),
        }
    }

    fn size_of_subset(&mut self, inner: Id, outer: Id) {
        if let Some(size) = self.size(inner)
            && let Some(bound) = self.size_bound(outer)
        {
            let at_most = self.engine.store.compare(size, Comparison::AtMost, bound);
            self.conclude(Rule::SizeOfSubset, at_most);
        }
    }

    fn size_of_result(&mut self, Application { operator, first, second, result }: Application) {
        use Operator::*;
        let Some(size) = self.size(result) else { return };
        let (left, right) = (self.size(first), self.size(second));
        let is_one_to_one = matches!(operator, Inverse | Identity)
            || (operator == Domain && self.engine.is_known_function(first));
        let are_apart = operator == Union && self.are_disjoint(first, second);
        let store = &mut self.engine.store;
        let both = left.zip(right).map(|(left, right)| store.apply(Add, left, right));
        let with_removed = right.map(|right| store.apply(Add, size, right));
        let whole = Some(size);
        let at_most = match operator {
            _ if is_one_to_one => vec![(whole, left), (left, whole)],
            Union => vec![
                (left, whole),
                (right, whole),
                (whole, both),
                (both.filter(|_| are_apart), whole),
            ],
            Intersection => vec![(whole, left), (whole, right)],
            Difference => vec![(whole, left), (left, with_removed)],
            Domain | Range | Image | RangeRestrict | RangeSubtract => vec![(whole, left)],
            DomainRestrict | DomainSubtract => vec![(whole, right)],
            Override => vec![(right, whole), (whole, both)],
            SymmetricDifference => vec![(whole, both)],
            _ => Vec::new(),
        };
        let known = at_most.into_iter().filter_map(|(smaller, larger)| smaller.zip(larger));
        let laws: Vec<Ref> = known
            .map(|(smaller, larger)| store.compare(smaller, Comparison::AtMost, larger))
            .collect();
        let laws = store.and(&laws);
        self.conclude(Rule::SizeOfResult, laws);
    }
}
