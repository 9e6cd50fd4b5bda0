//! Finds the cases of a tree's leaves, and the results that each leaves open.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use zparse::{
    Child, Evaluator, Expr, ExprKind, Name, OriginKind, Pred, PredKind, Relation, Schema, Truth,
    Value,
};

use super::{Case, ClassId, Judge, ROOT, Status, Tree};
use crate::operations::{is_guard, is_result};
use crate::solving::{Decision, Question, Witness};

impl Tree<'_> {
    /// Gives up to `per_class` cases, with distinct stimuli, to each class that has a member and
    /// no child that has one.
    pub fn find_cases(&mut self, judge: &Judge, per_class: usize) {
        self.decide(judge, true);
        let mut leaves = self.below(ROOT);
        leaves.retain(|&id| {
            let takes_over = |child: &ClassId| {
                self[*child].is_sat()
                    && !self[*child].pruned
                    && self[*child].negative == self[id].negative
            };
            self[id].is_sat()
                && self.is_live(id)
                && self[id].cases.is_empty()
                && !self[id].children.iter().any(takes_over)
        });
        // Where uniqueness is too hard to decide for a disjunct, its leaves do not each try again.
        let is_hard = |id: &ClassId| {
            let witness = self[*id].witness().filter(|_| !self[*id].children.is_empty());
            witness.is_some_and(|witness| self.looseness(judge, witness, true).1)
        };
        let hard: Vec<ClassId> = self.disjuncts().into_par_iter().filter(is_hard).collect();
        hard.into_iter().for_each(|id| self[id].has_hard_results = true);
        judge.progress.inc_length(leaves.len() as u64);
        let found: Vec<_> = (leaves.par_iter())
            .map(|&id| self.cases_of(judge, id, per_class))
            .inspect(|_| judge.progress.inc(1))
            .collect();
        for (id, (cases, exhausted)) in leaves.into_iter().zip(found) {
            (self[id].cases, self[id].exhausted) = (cases, exhausted);
        }
    }

    /// Asks for a member of the class that makes a good case.
    pub fn case_question(&self, judge: &Judge, id: ClassId) -> Question {
        let mut question = self.question(id);
        question.revealing = true;
        question.seed = judge.seed_for(&self[id].name);
        // A disjunct that does not declare a variable leaves it any value of its type, but a test
        // should still pass a natural number for `n? : \nat`.
        let said: FxHashSet<&Pred> = question.conjuncts.iter().collect();
        let is_wanted =
            |pred: &&Pred| (!self[id].negative || is_guard(pred)) && !said.contains(pred);
        let declarations = self.declarations.iter().filter(is_wanted);
        question.preferences = declarations.chain(self.spares(id)).cloned().collect();
        question
    }

    /// Drops the cases whose inputs no alternative declares. The specification allows them, but a
    /// correct program may well refuse them.
    pub fn drop_undeclared_cases(&mut self, judge: &Judge) {
        let is_input = |pred: &&Pred| pred.free_variables().iter().all(|name| name.is_input());
        let declared: Vec<Pred> = self.declarations.iter().filter(is_input).cloned().collect();
        let mut dropped = Vec::new();
        for id in self.below(ROOT).into_iter().filter(|_| !declared.is_empty()) {
            let is_outside = |case: &Case| {
                let environment = case.witness.environment();
                let mut evaluator = Evaluator::new(judge.specification, &environment);
                declared.iter().any(|pred| evaluator.predicate(pred) == Truth::False)
            };
            if self[id].cases.first().is_some_and(is_outside) {
                self[id].cases.clear();
                dropped.push(self[id].name.clone());
            }
        }
        if !dropped.is_empty() {
            self.shortfalls.push(format!(
                "there is no case for {}, where an input is outside every set that is declared for it; `--negative` writes such cases",
                crate::wording::list(dropped)
            ));
        }
    }

    /// The cases, and whether it is proved that there are no more.
    fn cases_of(&self, judge: &Judge, id: ClassId, per_class: usize) -> (Vec<Case>, bool) {
        let Some(Status::Sat { witness, revealing }) = &self[id].status else {
            return (Vec::new(), false);
        };
        let mut question = self.case_question(judge, id);
        question.label = None;
        let better = if *revealing { None } else { judge.example(&question) };
        let first = better.unwrap_or_else(|| Witness::clone(witness));
        // Further cases keep to the declared sets if this one does.
        if judge.holds(&first, &question.preferences) {
            question.conjuncts.append(&mut question.preferences);
        }
        let mut witnesses = vec![first];
        let mut exhausted = false;
        while witnesses.len() < per_class {
            question.excluded.extend(witnesses.last().map(stimulus));
            question.seed = judge.seed_for(&self[id].case_name(witnesses.len()));
            match judge.decide(&question) {
                Decision::Sat(another) => witnesses.push(another),
                decision => {
                    exhausted = matches!(decision, Decision::Unsat(_));
                    break;
                }
            }
        }
        let case = |witness: Witness| self.case(judge, id, witness);
        (witnesses.into_iter().map(case).collect(), exhausted)
    }

    /// A member of a class as its case.
    pub(super) fn case(&self, judge: &Judge, id: ClassId, witness: Witness) -> Case {
        let uses_core = self.lineage(id).all(|above| !self[above].has_hard_results);
        let loose = if self[id].negative {
            Vec::new()
        } else {
            self.looseness(judge, &witness, uses_core).0
        };
        Case { witness, loose }
    }

    /// The results of a case that are not shown to be unique.
    pub fn loose(&self, judge: &Judge, witness: &Witness) -> Vec<Name> {
        self.looseness(judge, witness, true).0
    }

    fn looseness(&self, judge: &Judge, witness: &Witness, uses_core: bool) -> (Vec<Name>, bool) {
        let environment = witness.environment();
        let mut evaluator = Evaluator::new(judge.specification, &environment);

        let mut truths = FxHashMap::default();
        let mut truth = |pred: &Pred| {
            truths.entry(pred.clone()).or_insert_with(|| evaluator.predicate(pred)).clone()
        };
        let remaining = specialise(&self.meaning, &mut truth)
            .map_or_else(|| self.conjuncts(ROOT), |rest| rest.conjuncts());
        let question = Question::new(self.operation.schema.signature(), remaining);
        judge.solver.looseness(&question, witness, &self.operation.results(), uses_core)
    }
}

/// For each variable, that it is in one of the sets that some part of `schema` declares it in.
pub(super) fn declarations(schema: &Schema) -> Vec<Pred> {
    let mut sets: FxHashMap<Name, Vec<Expr>> = FxHashMap::default();
    let mut pending: Vec<Child> = schema.conjuncts.iter().map(Child::Pred).collect();
    while let Some(node) = pending.pop() {
        let Child::Pred(pred) = node else { continue };
        match (pred.kind(), pred.origin().map(|origin| origin.kind)) {
            (PredKind::Relation(Relation::Member, element, set), Some(OriginKind::Declaration)) => {
                if let ExprKind::Variable(name) = element.kind() {
                    sets.entry(*name).or_default().push(set.clone());
                }
            }
            (_, Some(OriginKind::Invariant)) => {}
            _ => node.for_each_child(|child, _| pending.push(child)),
        }
    }
    let declaration = |variable: &zparse::Variable| {
        let mut all = vec![variable.set.clone()];
        for set in sets.remove(&variable.name).into_iter().flatten() {
            all.extend((!all.contains(&set) && set.ty() == variable.set.ty()).then_some(set));
        }
        let is_narrow =
            |set: &Expr| *set != Expr::carrier(&variable.ty) && set.free_variables().is_empty();
        let member = |set: &Expr| Pred::relation(Relation::Member, variable.expr(), set.clone());
        all.iter().all(is_narrow).then(|| Pred::or(all.iter().map(member).collect()))
    };
    schema.variables.iter().filter_map(declaration).collect()
}

/// The state before and the inputs.
pub fn stimulus(witness: &Witness) -> Vec<(Name, Value)> {
    witness.values.iter().filter(|(name, _)| !is_result(*name)).cloned().collect()
}

/// What `pred` says of the results, given the `truth` of its guards; `None` if it cannot be true.
///
/// Usually one disjunct is left, and its equations show the results unique without any solving.
fn specialise(pred: &Pred, truth: &mut dyn FnMut(&Pred) -> Truth) -> Option<Pred> {
    if is_guard(pred) {
        return match truth(pred) {
            Truth::True => Some(Pred::truth(true)),
            Truth::False | Truth::Undefined => None,
            Truth::Unknown(_) => Some(pred.clone()),
        };
    }
    let ways = match pred.kind() {
        PredKind::And(parts) => {
            let parts = parts.iter().map(|part| specialise(part, truth)).collect::<Option<_>>();
            return parts.map(Pred::and);
        }
        PredKind::Or(parts) => parts.clone(),
        PredKind::Implies(premise, conclusion) if is_guard(premise) => {
            vec![premise.negated(), conclusion.clone()]
        }
        _ => return Some(pred.clone()),
    };
    let ways: Vec<Pred> = ways.iter().filter_map(|way| specialise(way, truth)).collect();
    (!ways.is_empty()).then(|| Pred::or(ways))
}
