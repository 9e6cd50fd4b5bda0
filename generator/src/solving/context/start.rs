//! Sets a context up: its unknowns, their first values, and its assertions.

use rustc_hash::{FxHashMap, FxHashSet};
use zparse::{
    Builtin, Expr, ExprKind, GlobalKind, Name, OriginKind, Pred, Relation, Truth, Type, Value,
};

use super::Context;
use super::assertions::{Assertion, Parts, Source, Splitter, bound_name};
use super::candidate::{Role, Unknown};
use crate::audit::planted::{Fault, is_planted};
use crate::operations::{is_result, unfold};
use crate::solving::Witness;
use crate::solving::axioms::Standing;
use crate::solving::labeling::Labeling;
use crate::solving::limits::HINT_FUEL;
use crate::solving::witness::Claim;

impl Context<'_> {
    /// Declares the unknowns, with the values that the question and the earlier witnesses give them.
    pub(super) fn declare_unknowns(&mut self) {
        let (solver, question, candidate) = (self.solver, self.question, &mut self.candidate);
        for &id in &self.relevance.connected {
            if !solver.dependencies.is_unfolded(id) {
                let role =
                    if solver.dependencies.is_given(id) { Role::Carrier } else { Role::Constant };
                candidate.declare(solver.specification.global(id).expr(), role);
            }
        }
        for (name, ty) in &question.variables {
            let stimulus = if name.is_input() { Role::Input } else { Role::State };
            let role = if is_result(*name) { Role::Result } else { stimulus };
            candidate.declare(Expr::variable(*name, ty.clone()), role);
        }
        let near = question.near.as_deref();
        let globals = [self.theory.model.as_deref(), near, question.constants_of.as_ref()];
        for (id, value) in globals.into_iter().flatten().flat_map(Witness::globals) {
            candidate
                .global(id)
                .into_iter()
                .for_each(|unknown| candidate.store(unknown, value.clone()));
        }
        for (name, value) in near.iter().flat_map(|near| &near.values) {
            candidate
                .variable(*name)
                .into_iter()
                .for_each(|unknown| candidate.store(unknown, value.clone()));
        }

        let kept = question.constants_of.iter().flat_map(|world| world.constants.iter().cloned());
        let carriers = solver.settings.carriers.iter().map(|&(id, size)| {
            (id, Value::set((0..size).map(|number| Value::Element(id, number))))
        });
        let closed = question.constants_of.iter().filter(|_| question.has_fixed_carriers);
        let globals = kept.chain(closed.flat_map(Witness::listed_globals));
        let globals = globals.chain(solver.settings.constants.iter().cloned()).chain(carriers);
        let mut fixed: Vec<_> = globals.map(|(id, value)| (candidate.global(id), value)).collect();
        fixed.extend(
            question.fixed.iter().map(|(name, value)| (candidate.variable(*name), value.clone())),
        );
        for (unknown, value) in fixed {
            let Some(unknown) = unknown else { continue };
            candidate.store(unknown, value);
            candidate.unknowns[unknown].is_fixed = true;
        }
        self.fix_tabulated_carriers();
        let candidate = &mut self.candidate;
        let keys = candidate
            .unknowns
            .iter()
            .filter_map(|unknown| unknown.term.ty().as_relation()?.0.element());
        candidate.indexing =
            keys.filter_map(|ty| if let Type::Given(id) = ty { Some(*id) } else { None }).collect();
    }

    /// A given set cannot grow while a listed total function on it, or on its subsets, is kept.
    fn fix_tabulated_carriers(&mut self) {
        let specification = self.solver.specification;
        for (id, value) in self.question.constants_of.iter().flat_map(|world| &world.constants) {
            let GlobalKind::Constant(declared) = &specification.global(*id).kind else { continue };
            let ExprKind::Builtin(Builtin::TotalFunctions, sides) =
                unfold(specification, declared).kind()
            else {
                continue;
            };
            let source = match sides[0].kind() {
                ExprKind::Builtin(Builtin::Power | Builtin::Finite, base) => &base[0],
                _ => &sides[0],
            };
            if let Some(carrier) = self.candidate.find(source).filter(|_| value.as_set().is_some())
            {
                let carrier = &mut self.candidate.unknowns[carrier];
                carrier.is_fixed |= carrier.role == Role::Carrier;
            }
        }
    }

    /// What the earlier witnesses were found to satisfy, and which unknowns have other values here.
    pub(super) fn inheritance(&self) -> (FxHashSet<Claim>, Vec<bool>) {
        let question = self.question;
        let earlier = [
            question.near.as_deref(),
            question.constants_of.as_ref(),
            self.theory.model.as_deref(),
        ];
        let mut differs = vec![true; self.candidate.unknowns.len()];
        let Some((witness, checked)) =
            earlier.into_iter().flatten().find_map(|it| Some((it, it.checked()?)))
        else {
            return (FxHashSet::default(), differs);
        };
        let candidate = &self.candidate;
        for (id, value) in witness.globals() {
            candidate
                .global(id)
                .into_iter()
                .for_each(|at| differs[at] = candidate.value(at) != Some(&value));
        }
        for (name, value) in &witness.values {
            candidate
                .variable(*name)
                .into_iter()
                .for_each(|at| differs[at] = candidate.value(at) != Some(value));
        }
        (checked.truths.iter().cloned().collect(), differs)
    }

    /// Makes the assertions, under choices that are not withdrawn, and evaluates those that are
    /// not among the `known` truths or that depend on an unknown which `differs`.
    pub(super) fn assert_all(&mut self, known: &FxHashSet<Claim>, mut differs: Vec<bool>) {
        let (question, candidate) = (self.question, &mut self.candidate);
        let mut parts = Parts::default();
        let (truths, fuel) = (&mut self.hints, std::mem::replace(&mut candidate.fuel, HINT_FUEL));
        let is_open = |it: &Unknown| matches!(it.role, Role::State | Role::Input) && !it.is_fixed;
        let has_stimulus = !question.fixed.is_empty() && !candidate.unknowns.iter().any(is_open);
        let fixed = candidate.unknowns.iter().filter(|unknown| unknown.is_fixed);
        let (mut names, mut globals) = (FxHashSet::default(), FxHashSet::default());
        for unknown in fixed {
            match unknown.term.kind() {
                ExprKind::Global(id) => globals.extend([*id]),
                _ => names.extend(unknown.term.free_variables().iter().copied()),
            }
        }
        let dependencies = &self.solver.dependencies;
        let is_settled = |pred: &Pred| {
            pred.free_variables().iter().all(|name| names.contains(name))
                && dependencies
                    .reach(pred)
                    .globals
                    .iter()
                    .all(|id| globals.contains(id) || dependencies.is_unfolded(*id))
        };
        let mut truth = |pred: &Pred| match known.contains(&(pred.clone(), false, false)) {
            true => Truth::True,
            false => truths.entry(pred.clone()).or_insert_with(|| candidate.truth(pred)).clone(),
        };
        let (solver, withdrawn) = (self.solver, &mut self.withdrawn);
        let mut splitter = Splitter {
            solver,
            withdrawn,
            has_stimulus,
            truth: &mut truth,
            is_settled: &is_settled,
        };
        for (index, pred) in question.conjuncts.iter().enumerate() {
            let is_own = pred
                .origin()
                .is_none_or(|it| matches!(it.kind, OriginKind::Own | OriginKind::Frame));
            let whole =
                Assertion { is_own, ..Assertion::new(pred.clone(), Source::Conjunct(index)) };
            splitter.split(whole, &mut parts);
        }
        self.candidate.fuel = fuel;
        let Parts { mut assertions, hidden, exhausted } = parts;
        self.exhausted = exhausted;
        // Of two copies, one that rests on no choice is kept.
        assertions.sort_by_key(|assertion| assertion.choice.is_some());
        let mut seen = FxHashSet::default();
        assertions.retain(|assertion| seen.insert(assertion.pred.clone()));
        self.declare_hidden(hidden, &mut differs);
        assertions.extend(self.other_assertions());
        differs.resize(self.candidate.unknowns.len(), true);
        assertions.extend(self.typings(&assertions));

        self.candidate.watch(assertions);
        self.candidate.plan();
        Labeling::new(&mut self.candidate, &mut self.rng).draw_missing();
        for index in 0..self.candidate.assertions.len() {
            let watched = &self.candidate.assertions[index];
            if !known.contains(&watched.assertion.claim())
                || watched.unknowns.iter().any(|unknown| differs[*unknown])
                    && !is_planted(Fault::Inheritance)
            {
                self.candidate.doubt(index);
            }
        }
        self.candidate.settle();
    }

    /// A tactic repeats its operation's quantifier, so a value under the same bound name is a good start.
    fn declare_hidden(&mut self, hidden: Vec<Expr>, differs: &mut Vec<bool>) {
        let checked =
            self.question.near.as_ref().filter(|_| !hidden.is_empty()).and_then(|it| it.checked());
        let earlier: FxHashMap<Name, &Value> =
            checked.iter().flat_map(|it| &it.hidden).map(|(name, value)| (*name, value)).collect();
        let mut namesakes: FxHashMap<(&str, Type), Value> = FxHashMap::default();
        for variable in hidden {
            let ExprKind::Variable(name) = *variable.kind() else { continue };
            let key = (bound_name(name), variable.ty().clone());
            let unknown = self.candidate.declare(variable, Role::Hidden);
            if unknown == differs.len() {
                // After a choice is withdrawn, the known truths are no longer the parent's.
                differs.push(!earlier.contains_key(&name) || !self.withdrawn.is_empty());
                if let Some(value) = earlier.get(&name).copied().or(namesakes.get(&key)) {
                    self.candidate.store(unknown, value.clone());
                }
            }
            namesakes.extend(self.candidate.value(unknown).map(|value| (key, value.clone())));
        }
    }

    /// The axioms, and what the question denies and excludes.
    fn other_assertions(&mut self) -> Vec<Assertion> {
        let axiom = |&index: &usize| {
            let axiom = &self.theory.axioms[index];
            let (is_denied, is_assumed) = (axiom.is_denied, axiom.standing == Standing::Assumed);
            Assertion {
                is_denied,
                is_assumed,
                ..Assertion::new(axiom.pred.clone(), Source::Axiom(index))
            }
        };
        let mut found: Vec<Assertion> = self.relevance.asserted.iter().map(axiom).collect();
        let own = |pred: Pred| Assertion { is_own: true, ..Assertion::new(pred, Source::Other) };
        found.extend(
            self.question.denied.iter().map(|it| Assertion { is_denied: true, ..own(it.clone()) }),
        );
        for (number, assignment) in self.question.excluded.iter().enumerate() {
            let mut differences = Vec::new();
            for (name, value) in assignment {
                let Some(unknown) = self.candidate.variable(*name) else { continue };
                let variable = self.candidate.unknowns[unknown].term.clone();
                let old =
                    Expr::variable(Name::new(&format!("{name}#{number}x")), variable.ty().clone());
                let unknown = self.candidate.declare(old.clone(), Role::Hidden);
                self.candidate.store(unknown, value.clone());
                self.candidate.unknowns[unknown].is_fixed = true;
                differences.push(Pred::relation(Relation::NotEqual, variable, old));
            }
            found.push(own(Pred::or(differences)));
        }
        found
    }

    /// That each variable without a declaration is in its type, whose extent may change.
    fn typings(&self, assertions: &[Assertion]) -> Vec<Assertion> {
        let mut is_declared = vec![false; self.candidate.unknowns.len()];
        for assertion in assertions.iter().filter(|it| !it.is_denied) {
            if let zparse::PredKind::Relation(Relation::Member, element, set) =
                assertion.pred.kind()
                && let Some(unknown) = self.candidate.find(element)
            {
                is_declared[unknown] |= set.free_variables().is_empty();
            }
        }
        let is_named =
            |ty: &Type| ty.any(&mut |part| matches!(part, Type::Given(_) | Type::Free(_)));
        let bare =
            self.candidate.unknowns.iter().zip(is_declared).filter(|(unknown, is_declared)| {
                !is_declared && unknown.role > Role::Constant && is_named(unknown.term.ty())
            });
        bare.map(|(unknown, _)| {
            let typing = Pred::relation(
                Relation::Member,
                unknown.term.clone(),
                Expr::carrier(unknown.term.ty()),
            );
            Assertion::new(typing, Source::Other)
        })
        .collect()
    }
}
