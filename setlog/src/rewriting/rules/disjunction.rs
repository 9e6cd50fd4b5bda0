//! Disjunctions: alternatives are dropped as they turn false, and the search branches on the rest.

use super::{Step, evident};
use crate::rewriting::store::{Constraint, Kind, Node, Ref, Span};
use crate::rewriting::{Engine, Purpose, Rule, Truth};

impl Engine<'_> {
    pub(super) fn disjunction(&mut self, alternatives: Span, exclusive: bool) -> Step {
        let (mut open, mut likely) = (Vec::new(), None);
        for index in 0..self.store.parts(alternatives).len() {
            let (alternative, known) = (self.store.parts(alternatives)[index], self.blockers.len());
            match self.truth(alternative) {
                Truth::True => return evident(true),
                Truth::False => self.blockers.truncate(known),
                truth => {
                    likely =
                        likely.or((truth == Truth::Likely).then_some(known..self.blockers.len()));
                    open.push(alternative);
                }
            }
        }
        let remaining = self.store.alternatives(&open, exclusive);
        match likely {
            _ if open.len() <= 1 => Step::Becomes(Rule::LastAlternative, remaining),
            // The values that a solved form gets satisfy it, so there is no need to branch yet.
            Some(watched) if self.purpose != Purpose::Answers => {
                self.blockers = self.blockers[watched].to_vec();
                Step::Solved(self.store.constraint(remaining))
            }
            _ => Step::Choice(remaining),
        }
    }

    /// The first alternative of a disjunction, and what is left to try after it.
    pub(in crate::rewriting) fn first_and_others(&mut self, disjunction: Ref) -> (Ref, Ref) {
        let Constraint::Or { alternatives, exclusive } = self.store.constraint(disjunction) else {
            return (disjunction, Ref::FALSE);
        };
        let parts = self.store.parts(alternatives).to_vec();
        let others = self.store.alternatives(&parts[1..], exclusive);
        let excludes =
            (exclusive || self.purpose != Purpose::Answers) && self.has_cheap_complement(parts[0]);
        let complement = if excludes { self.store.negate(parts[0]) } else { Ref::TRUE };
        (parts[0], self.store.and(&[complement, others]))
    }

    /// Whether negating the constraint gives its exact complement, and brings in no new elements.
    fn has_cheap_complement(&mut self, constraint: Ref) -> bool {
        let mut variables = Vec::new();
        match self.store.constraint(constraint) {
            Constraint::Equal(left, _, positive) => !positive || self.store.kind(left) != Kind::Set,
            Constraint::Member(_, set, positive) => match self.store.look(set).1 {
                Node::Var { kind, .. } => kind == Kind::Set,
                node => node.kind() == Kind::Set && (positive || !node.is_described()),
            },
            Constraint::Is(..) => true,
            Constraint::Compare(_, left, right) => {
                [left, right]
                    .into_iter()
                    .for_each(|side| self.store.collect_variables(side, &mut variables));
                variables.into_iter().all(|var| self.store.kind(var) == Kind::Integer)
            }
            _ => false,
        }
    }
}
