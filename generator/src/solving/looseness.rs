//! Finds the results that a specification leaves open.

use std::collections::BTreeSet;

use zparse::{Expr, ExprKind, Name, Pred, PredKind, Relation};

use super::{Decision, Question, Solver, Witness};

impl Solver<'_> {
    /// Those of `results` that are not shown to be unique, once the constants and the other
    /// variables are as in `witness`. The question holds the whole operation, not just a class.
    pub(crate) fn loose(
        &self,
        question: &Question,
        witness: &Witness,
        results: &[Name],
    ) -> Vec<Name> {
        let is_result = |name: &Name| results.contains(name);
        let mut open = not_defined_by_equations(&question.conjuncts, results);
        let mut rival = Question::new(question.variables.clone(), question.conjuncts.clone());
        rival.fixed = witness.values.iter().filter(|(name, _)| !is_result(name)).cloned().collect();
        rival.constants_of = Some(witness.clone());
        let mut loose = BTreeSet::new();
        while !open.is_empty() {
            rival.excluded = vec![
                witness.values.iter().filter(|(name, _)| open.contains(name)).cloned().collect(),
            ];
            // One rival that differs everywhere settles them all.
            rival.avoided = rival.excluded[0].clone();
            let differing: Vec<Name> = match self.decide(&rival) {
                Decision::Unsat(_) => break,
                Decision::Sat(other) => results
                    .iter()
                    .copied()
                    .filter(|&name| other.value(name) != witness.value(name))
                    .collect(),
                Decision::Unknown(_) => Vec::new(),
            };
            let before = open.len();
            open.retain(|name| !differing.contains(name));
            loose.extend(differing);
            if open.len() == before {
                loose.append(&mut open);
            }
        }
        results.iter().copied().filter(|name| loose.contains(name)).collect()
    }
}

/// The results that no chain of top-level equations computes from the other variables.
fn not_defined_by_equations(conjuncts: &[Pred], results: &[Name]) -> BTreeSet<Name> {
    let mut open: BTreeSet<Name> = results.iter().copied().collect();
    let conjuncts: Vec<Pred> = conjuncts.iter().flat_map(Pred::conjuncts).collect();
    loop {
        let before = open.len();
        for conjunct in &conjuncts {
            if let PredKind::Relation(Relation::Equal, left, right) = conjunct.kind() {
                settle(left, right, &mut open);
                settle(right, left, &mut open);
            }
        }
        if open.len() == before {
            return open;
        }
    }
}

fn settle(target: &Expr, source: &Expr, open: &mut BTreeSet<Name>) {
    if source.free_variables().iter().any(|name| open.contains(name)) {
        return;
    }
    match target.kind() {
        ExprKind::Variable(name) => drop(open.remove(name)),
        ExprKind::Tuple(parts) => parts.iter().for_each(|part| settle(part, source, open)),
        ExprKind::Binding(fields) => {
            fields.iter().for_each(|(_, field)| settle(field, source, open))
        }
        _ => {}
    }
}
