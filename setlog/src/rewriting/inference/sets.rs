//! Rules that hold of all operators, and of inclusion.

use super::{Application, Fact, Inference};
use crate::goal::Operator;
use crate::rewriting::Rule;
use crate::rewriting::store::Id;

impl Inference<'_, '_> {
    pub(super) fn about_sets(&mut self, fact: Fact) {
        match fact {
            Fact::Result(application) => self.same_result(application),
            Fact::Size(set, size) => {
                for other in self.facts_on(set) {
                    if let Fact::Size(same, other) = other
                        && same == set
                    {
                        self.conclude_equal(Rule::SameResult, size, other);
                    }
                }
            }
            Fact::Subset(inner, outer) => {
                if self.facts_on(outer).contains(&Fact::Subset(outer, inner)) {
                    self.conclude_equal(Rule::Antisymmetry, inner, outer);
                }
                self.disjoint_subset(inner, outer);
            }
            Fact::Disjoint(one, other) => {
                self.disjoint_subset(one, other);
                self.disjoint_subset(other, one);
            }
            _ => {}
        }
    }

    /// `dom(R,A) & dom(R,B)` gives `A = B`, and so for every operator.
    fn same_result(&mut self, new: Application) {
        let commutes = matches!(
            new.operator,
            Operator::Union | Operator::Intersection | Operator::SymmetricDifference
        );
        for old in [new.first, new.second]
            .into_iter()
            .flat_map(|it| self.applications_on(it))
            .collect::<Vec<_>>()
        {
            let operands = (old.first, old.second);
            let alike = operands == (new.first, new.second)
                || (commutes && operands == (new.second, new.first));
            if old.operator == new.operator && alike && old.result != new.result {
                return self.conclude_equal(Rule::SameResult, old.result, new.result);
            }
        }
    }

    pub(super) fn are_disjoint(&mut self, one: Id, other: Id) -> bool {
        self.facts_on(one).contains(&Fact::Disjoint(one, other))
            || self.facts_on(other).contains(&Fact::Disjoint(other, one))
    }

    /// `subset(A,B) & disj(A,B)` gives `A = {}`, and so does `un(A,X,B) & disj(A,B)`.
    fn disjoint_subset(&mut self, inner: Id, outer: Id) {
        let is_within = self.facts_on(inner).into_iter().any(|fact| match fact {
            Fact::Result(Application { operator: Operator::Union, first, second, result }) => {
                result == outer && (first == inner || second == inner)
            }
            _ => fact == Fact::Subset(inner, outer),
        });
        if is_within && self.are_disjoint(inner, outer) {
            self.conclude_equal(Rule::DisjointSubset, inner, Id::EMPTY);
        }
    }
}
