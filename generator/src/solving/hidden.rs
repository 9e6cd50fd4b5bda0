//! The evaluator may fail to find the values that an existential quantifier hides. Then the
//! solver is asked to show them, and the evaluator checks the body at those.

use zparse::{Expr, Name, Pred, PredKind, Quantifier, Relation};

use super::witness::UNCHECKED;
use super::{Decision, Question, Solver};

impl Solver<'_> {
    pub(super) fn solve_whole(&self, question: &Question) -> Decision {
        let decision = self.solve_on_carriers(question);
        if !matches!(&decision, Decision::Unknown(reason) if reason.starts_with(UNCHECKED)) {
            return decision;
        }
        let mut opened = Question { conjuncts: Vec::new(), ..question.clone() };
        question.conjuncts.iter().for_each(|pred| open(pred, &mut opened));
        if opened.variables.len() > question.variables.len()
            && let Decision::Sat(mut witness) = self.solve_on_carriers(&opened)
        {
            witness.values.truncate(question.variables.len());
            return Decision::Sat(witness);
        }
        decision
    }
}

/// Adds `pred` to the question, with new variables for those that it hides.
fn open(pred: &Pred, question: &mut Question) {
    match pred.kind() {
        PredKind::And(parts) => parts.iter().for_each(|part| open(part, question)),
        PredKind::Quantified(Quantifier::Exists, scope, body) => {
            let mut renaming = Vec::new();
            for binder in &scope.binders {
                // No Z name can be spelt like this.
                let name =
                    Name::new(&format!("{}#{}", binder.name.base(), question.variables.len()));
                let shown = Expr::variable(name, binder.ty().clone());
                question.conjuncts.push(Pred::relation(
                    Relation::Member,
                    shown,
                    binder.set.clone(),
                ));
                question.variables.push((name, binder.ty().clone()));
                renaming.push((binder.name, name));
            }
            [&scope.guard, body]
                .into_iter()
                .for_each(|part| open(&part.rename(&renaming), question));
        }
        _ => question.conjuncts.push(pred.clone()),
    }
}
