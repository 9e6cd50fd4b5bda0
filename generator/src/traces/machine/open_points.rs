//! The results of a total function at arguments that none of its clauses speaks of. An
//! implementation may choose each, once.

use zparse::{
    Builtin, Child, Expr, ExprKind, GlobalId, GlobalKind, Name, Pred, Relation, Specification,
    Value,
};

use super::Stepper;
use crate::operations::unfold;
use crate::solving::{Decision, Question, Witness};

/// The choices that are known, each under the name of its variable.
#[derive(Clone, Default)]
pub struct OpenPoints(Vec<(Name, Value)>);

impl OpenPoints {
    /// Puts a variable in the place of each open point that `question` has at its fixed values.
    pub fn open(&self, stepper: &mut Stepper, question: &mut Question) -> Vec<Name> {
        let mut names = Vec::new();
        for (call, name, target) in stepper
            .open_points(&[&question.conjuncts[..], &question.denied].concat(), &question.fixed)
        {
            let variable = Expr::variable(name, call.ty().clone());
            question
                .conjuncts
                .iter_mut()
                .chain(&mut question.denied)
                .for_each(|pred| *pred = pred.replaced(&call, &variable));
            if !names.contains(&name) {
                names.push(name);
                question.variables.push((name, call.ty().clone()));
                question.conjuncts.push(Pred::relation(Relation::Member, variable, target));
                question.fixed.extend(self.0.iter().find(|it| it.0 == name).cloned());
            }
        }
        names
    }

    /// Notes the witness's values for the points, if `question` allows no others.
    pub fn learn(
        &mut self,
        stepper: &mut Stepper,
        question: &Question,
        witness: &Witness,
        names: &[Name],
    ) -> bool {
        let is_new = |it: &&(Name, Value)| names.contains(&it.0) && !self.0.contains(it);
        let new = Vec::from_iter(witness.values.iter().filter(is_new).cloned());
        let other = Question { excluded: vec![new.clone()], ..question.clone() };
        let is_shown = new.is_empty() || matches!(stepper.decide(&other), Decision::Unsat(_));
        self.0.extend(new.into_iter().filter(|_| is_shown));
        is_shown
    }
}

impl Stepper<'_> {
    /// Each call at an open point, with a name for its result and the set that this is in.
    pub fn open_points(
        &mut self,
        preds: &[Pred],
        values: &[(Name, Value)],
    ) -> Vec<(Expr, Name, Expr)> {
        let (specification, mut calls) = (self.judge.specification, Vec::new());
        if specification.definitions().iter().all(|it| specification.body(it.constant).is_some()) {
            return Vec::new();
        }
        let is_known = |name: &Name| values.iter().any(|it| it.0 == *name);
        for pred in preds {
            Child::Pred(pred).walk(&mut |node| {
                if let Child::Expr(call) = node
                    && let ExprKind::Apply(function, argument) = call.kind()
                    && let ExprKind::Global(id) = function.kind()
                    && let GlobalKind::Constant(declared) = &specification.global(*id).kind
                    && let ExprKind::Builtin(Builtin::TotalFunctions, sets) =
                        unfold(specification, declared).kind()
                    && argument.free_variables().iter().all(is_known)
                    && is_only_defined(specification, *id)
                {
                    calls.push((call, *id, argument, sets));
                }
                let mut hides = false;
                node.for_each_child(|_, scope| {
                    hides |= scope.is_some_and(|it| values.iter().any(|own| it.binds(own.0)))
                });
                !hides
            });
        }
        let mut found = Vec::new();
        for (call, id, argument, sets) in calls {
            let in_source = Pred::relation(Relation::Member, argument.clone(), sets[0].clone());
            if self.is_left_open(call, values)
                && self.glance(&in_source, values)
                && let Some(key) = self.value(argument, values)
            {
                // No Z name is spelt like it.
                found.push((
                    call.clone(),
                    Name::new(&format!("<{} {:x}>", id.name(), super::hash(key))),
                    sets[1].clone(),
                ));
            }
        }
        found
    }
}

/// Whether nothing but its own clauses speaks of a function, and they do not call it.
fn is_only_defined(specification: &Specification, id: GlobalId) -> bool {
    let Some(definition) = specification.definition(id) else { return false };
    let mut axioms = specification.axioms().iter().enumerate();
    specification.globals().iter().all(|it| !specification.written_with(it.id).contains(&id))
        && axioms
            .all(|(at, axiom)| definition.axioms.contains(&at) || !axiom.globals().contains(&id))
}
