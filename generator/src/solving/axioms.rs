//! Checks the axioms for consistency, each group of connected ones by itself.

use std::collections::BTreeSet;

use zparse::{GlobalKind, Pred};

use super::dependencies::Dependencies;
use super::{Decision, Question, Solver};

/// A group of axioms with no known model.
#[derive(Clone, Debug)]
pub(crate) struct AxiomFault {
    /// The axioms at fault, among them the declarations of constants as memberships.
    pub(crate) axioms: Vec<Pred>,
    /// Why the group is undecided. If this is `None`, the axioms contradict each other.
    pub(crate) undecided: Option<String>,
}

impl Solver<'_> {
    /// The groups of axioms that are contradictory or undecided.
    pub(crate) fn check_axioms(&self) -> Vec<AxiomFault> {
        self.axiom_groups().into_iter().filter_map(|group| self.fault_of(group)).collect()
    }

    fn axiom_groups(&self) -> Vec<Vec<Pred>> {
        let mut seen_globals = BTreeSet::new();
        let mut unseen_axioms: BTreeSet<usize> = self.dependencies.plain_axioms().collect();
        let mut groups = Vec::new();
        // Later constants depend on earlier ones, so going backwards meets each group once.
        for global in self.specification.globals().iter().rev() {
            if !matches!(global.kind, GlobalKind::Constant(_)) || seen_globals.contains(&global.id)
            {
                continue;
            }
            let context = self.dependencies.context([global.id]);
            groups.push(self.dependencies.assertions(self.specification, &context));
            unseen_axioms.retain(|index| !context.axioms.contains(index));
            seen_globals.extend(context.globals);
        }
        groups.extend(
            unseen_axioms.into_iter().map(|index| vec![self.dependencies.axiom(index).clone()]),
        );
        groups
    }

    fn fault_of(&self, group: Vec<Pred>) -> Option<AxiomFault> {
        match self.decide(&Question::new(Vec::new(), group.clone())) {
            Decision::Sat(_) => None,
            Decision::Unknown(reason) => {
                Some(AxiomFault { axioms: group, undecided: Some(reason) })
            }
            Decision::Unsat(_) => {
                Some(AxiomFault { axioms: self.contradiction_in(group), undecided: None })
            }
        }
    }

    /// Drops each axiom that the contradiction does not need.
    fn contradiction_in(&self, mut axioms: Vec<Pred>) -> Vec<Pred> {
        let bare = Solver {
            specification: self.specification,
            settings: self.settings.clone(),
            dependencies: Dependencies::definitions_only(self.specification),
            answers: Default::default(),
        };
        for index in (0..axioms.len()).rev() {
            let mut fewer = axioms.clone();
            fewer.remove(index);
            let question = Question::new(Vec::new(), fewer);
            if !question.conjuncts.is_empty()
                && matches!(bare.decide(&question), Decision::Unsat(_))
            {
                axioms = question.conjuncts;
            }
        }
        axioms
    }
}
