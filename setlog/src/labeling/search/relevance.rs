//! Picks from a full assignment the atoms that justify it. The others may be inconsistent, and
//! leave no trace in a candidate.

use super::Search;
use crate::labeling::logic::{DefinitionId, Id, Node, Sort};

#[derive(Default)]
pub(super) struct Relevant {
    /// Comparisons and equations.
    pub(super) atoms: Vec<Id>,
    /// Terms and predicates, sorted, so that each comes after its arguments.
    pub(super) terms: Vec<Id>,
    /// Existential formulas that are true.
    pub(super) existentials: Vec<Id>,
    /// Existential formulas that are false.
    pub(super) universals: Vec<Id>,
    pub(super) finiteness: Vec<Id>,
    /// The definitions in use, with their arguments: those whose axiom is there, and the others.
    pub(super) unfolded: Vec<(DefinitionId, Vec<Id>)>,
    pub(super) folded: Vec<(DefinitionId, Vec<Id>)>,
}

impl Search<'_> {
    pub(super) fn relevant(&mut self, assumed: &[Id]) -> Relevant {
        let mut relevant = Relevant::default();
        let mut seen = vec![false; self.logic.len()];
        let mut pending: Vec<Id> = assumed.iter().chain(&self.roots).copied().collect();
        self.demanded
            .iter()
            .for_each(|key| self.use_definition(key.clone(), &mut relevant, &mut pending));
        // Choices wait until nothing else is left, so that they can reuse what is relevant anyway.
        let mut choices: Vec<Id> = Vec::new();
        while let Some(id) =
            pending.pop().or_else(|| choices.pop().and_then(|it| self.false_part(it, &seen)))
        {
            self.spent += 1;
            if std::mem::replace(&mut seen[id.index()], true) {
                continue;
            }
            pending.extend(self.attached.get(&id).into_iter().flatten());
            let node = self.logic.node(id);
            match node {
                Node::And(_) if !self.clauses.value(id) => choices.push(id),
                Node::Exists(..) if self.clauses.value(id) => relevant.existentials.push(id),
                Node::Exists(..) => relevant.universals.push(id),
                Node::Finite(_) => relevant.finiteness.push(id),
                Node::Set(..) | Node::Count(_) => {}
                Node::If(condition, then, otherwise) => {
                    pending.extend([
                        *condition,
                        if self.clauses.value(*condition) { *then } else { *otherwise },
                    ]);
                }
                _ => node.for_each_child(|child| pending.push(child)),
            }
            match node {
                Node::AtMostZero(_) | Node::Zero(_) | Node::Equal(..) => relevant.atoms.push(id),
                Node::Unknown(symbol, arguments) => {
                    relevant.terms.push(id);
                    if let Some(definition) = self.logic.symbol(*symbol).role.definition {
                        let parameters =
                            self.logic.definition(definition).parameters.len().min(arguments.len());
                        self.use_definition(
                            (definition, arguments[..parameters].to_vec()),
                            &mut relevant,
                            &mut pending,
                        );
                    }
                }
                Node::Sum(_) | Node::Construct(..) | Node::Tuple(_) | Node::Set(..) => {}
                _ if self.logic.sort(id) != Sort::BOOL => relevant.terms.push(id),
                _ => {}
            }
        }
        relevant.terms.sort_unstable();
        relevant.universals.sort_unstable();
        relevant
    }

    fn use_definition(
        &self,
        key: (DefinitionId, Vec<Id>),
        relevant: &mut Relevant,
        pending: &mut Vec<Id>,
    ) {
        pending.extend(&key.1);
        match self.unfoldings.get(&key) {
            Some(axiom) => {
                pending.push(*axiom);
                relevant.unfolded.push(key);
            }
            None => relevant.folded.push(key),
        }
    }

    /// The false part that best justifies a false conjunction: one already relevant, or a simple one.
    fn false_part(&self, conjunction: Id, seen: &[bool]) -> Option<Id> {
        let Node::And(parts) = self.logic.node(conjunction) else { return None };
        let cost =
            |part: &Id| (!seen[self.logic.literal(*part).0.index()], self.logic.height(*part));
        parts
            .iter()
            .copied()
            .filter(|part| !self.clauses.value(*part))
            .min_by_key(cost)
            .or(Some(conjunction))
    }
}
