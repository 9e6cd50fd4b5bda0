//! Rules about domains and ranges.

use super::{Application, Fact, Inference};
use crate::goal::Operator;
use crate::rewriting::Rule;
use crate::rewriting::store::Id;

const PROJECTIONS: [Operator; 2] = [Operator::Domain, Operator::Range];

impl Inference<'_, '_> {
    pub(super) fn about_relations(&mut self, fact: Fact) {
        match fact {
            Fact::Inhabited(relation) => self.not_empty(relation),
            Fact::Result(new) if PROJECTIONS.contains(&new.operator) => {
                for whole in self.applications_on(new.first) {
                    self.projections_of(whole, new.operator);
                }
            }
            Fact::Result(whole) => PROJECTIONS
                .into_iter()
                .for_each(|projection| self.projections_of(whole, projection)),
            _ => {}
        }
    }

    /// `ran(R,A) & R neq {}` gives `A neq {}`, and likewise for `dom`.
    fn not_empty(&mut self, relation: Id) {
        for projection in PROJECTIONS {
            if let Some(projected) = self.projection(projection, relation) {
                let inhabited = self.engine.store.inhabited(projected);
                self.conclude(Rule::NotEmpty, inhabited);
            }
        }
    }

    /// The name that the store has for the domain or range of a relation.
    fn projection(&mut self, projection: Operator, relation: Id) -> Option<Id> {
        let mut applications = self.applications_on(relation).into_iter();
        applications
            .find(|it| it.operator == projection && it.first == relation && it.result != relation)
            .map(|it| it.result)
    }

    fn projections_of(&mut self, whole: Application, projection: Operator) {
        if !matches!(whole.operator, Operator::Compose | Operator::Union) {
            return;
        }
        let Some(of_result) = self.projection(projection, whole.result) else { return };
        let (of_first, of_second) =
            (self.projection(projection, whole.first), self.projection(projection, whole.second));
        if whole.operator == Operator::Compose {
            if let Some(bound) = if projection == Operator::Domain { of_first } else { of_second } {
                let within = self.engine.store.subset(of_result, bound);
                self.conclude(Rule::CompositionBounds, within);
            }
        } else if let (Some(first), Some(second)) = (of_first, of_second) {
            let implied =
                Application { operator: Operator::Union, first, second, result: of_result };
            let is_new = ![first, second].contains(&of_result)
                && !self.applications_on(of_result).contains(&implied);
            if is_new {
                let union = self.engine.store.apply(Operator::Union, first, second);
                self.conclude_equal(Rule::ProjectionOfUnion, of_result, union);
            }
        }
    }
}
