//! Translates a question about Z into a typed goal.
//!
//! Z's truth is three-valued and a goal's is two-valued. So each predicate is translated to "it is
//! true" or to "it is false", and an atom says in both cases that its terms are defined.

mod definedness;
mod definitions;
mod expressions;
mod globals;
mod predicates;
mod terms;
mod toolkit;
mod values;

use std::collections::{BTreeMap, BTreeSet};

use setlog::goal::{Formula, Goal, Term, TypeId, Var};
use zparse::{Expr, GlobalId, GlobalKind, Name, Pred, Specification, Type, Value};

use super::dependencies::{Dependencies, named_types};
use super::{Carriers, Question, Solver};
pub(super) use values::element_number;

/// A goal, and what its parts stand for.
pub(super) struct Translation {
    pub(super) goal: Goal,
    pub(super) preferences: Vec<Formula>,
    /// The goal's variable for each of the question's.
    pub(super) variables: Vec<Var>,
    pub(super) constants: Vec<(GlobalId, Var)>,
    /// The constants that are left to their definitions.
    pub(super) unfolded: Vec<GlobalId>,
    pub(super) given: Vec<(GlobalId, TypeId)>,
    /// The declarations of the constants and the axioms, which a witness must satisfy too.
    pub(super) axioms: Vec<Pred>,
    /// For each conjunct of the goal, the conjunct of the question that it comes from.
    sources: Vec<Option<usize>>,
}

struct Translator<'a> {
    specification: &'a Specification,
    dependencies: &'a Dependencies,
    goal: Goal,
    sources: Vec<Option<usize>>,
    /// The variables in scope, innermost last.
    scope: Vec<(Name, Var)>,
    types: BTreeMap<GlobalId, TypeId>,
    globals: BTreeMap<GlobalId, Term>,
    /// When each abbreviation is defined.
    conditions: BTreeMap<GlobalId, Formula>,
}

impl Translation {
    pub(super) fn of(solver: &Solver, question: &Question, carriers: &Carriers) -> Translation {
        let specification = solver.specification;
        let context = solver.dependencies.context(roots(question));
        let mut translator = Translator::new(solver);
        let (mut constants, mut unfolded) = (Vec::new(), Vec::new());
        for global in context.globals.iter().map(|&id| specification.global(id)) {
            match &global.kind {
                GlobalKind::GivenSet => drop(translator.named_type(global.id)),
                GlobalKind::Constant(_) if solver.dependencies.is_unfolded(global.id) => {
                    unfolded.push(global.id)
                }
                GlobalKind::Constant(_) => constants.push((global.id, translator.constant(global))),
                _ => {}
            }
        }
        let mut axioms = solver.dependencies.assertions(specification, &context);
        axioms.retain(|axiom| !is_settled(solver, axiom, question, carriers));
        let variables = question
            .variables
            .iter()
            .map(|(name, ty)| translator.free_variable(*name, ty))
            .collect();
        for (id, elements) in carriers {
            let listed = translator
                .has_value(&specification.global(*id).expr(), &Value::set(elements.clone()));
            translator.push(listed, None);
        }
        translator.pin(solver, question, &constants);
        axioms.iter().for_each(|axiom| translator.assert(axiom, None));
        question
            .conjuncts
            .iter()
            .enumerate()
            .for_each(|(index, pred)| translator.assert(pred, Some(index)));
        for pred in &question.denied {
            let formula = translator.holds(pred, true).negated();
            translator.push(formula, None);
        }
        let mut preferences: Vec<_> =
            question.preferences.iter().map(|pred| translator.holds(pred, true)).collect();
        for (name, value) in &question.avoided {
            preferences
                .extend(translator.variable_has(question, *name, value).map(Formula::negated));
        }
        let is_given =
            |id: &GlobalId| matches!(specification.global(*id).kind, GlobalKind::GivenSet);
        let given = translator.types.into_iter().filter(|(id, _)| is_given(id)).collect();
        let Translator { goal, sources, .. } = translator;
        Translation { goal, preferences, variables, constants, unfolded, given, axioms, sources }
    }

    /// The question's conjuncts behind some of the goal's.
    pub(super) fn conjuncts_behind(&self, core: &[usize]) -> Vec<usize> {
        let indices: BTreeSet<usize> =
            core.iter().filter_map(|&index| *self.sources.get(index)?).collect();
        indices.into_iter().collect()
    }
}

/// Whether an axiom speaks only of what is kept from a witness, and so holds as it did there.
fn is_settled(solver: &Solver, axiom: &Pred, question: &Question, carriers: &Carriers) -> bool {
    let Some(world) = question.constants_of.as_ref().filter(|_| !carriers.is_empty()) else {
        return false;
    };
    let is_kept = |id: &GlobalId| match solver.specification.global(*id).kind {
        GlobalKind::GivenSet => carriers.iter().any(|it| it.0 == *id && world.given.contains(it)),
        GlobalKind::Constant(_) => world.constants.iter().any(|it| it.0 == *id),
        _ => true,
    };
    solver.dependencies.context(axiom.globals()).globals.iter().all(is_kept)
}

/// The globals that a question names.
pub(super) fn roots(question: &Question) -> Vec<GlobalId> {
    let preds = question.conjuncts.iter().chain(&question.denied).chain(&question.preferences);
    let named = preds.flat_map(Pred::globals).chain(question.globals.iter().copied());
    named.chain(question.variables.iter().flat_map(|(_, ty)| named_types(ty))).collect()
}

impl<'a> Translator<'a> {
    fn new(solver: &'a Solver) -> Translator<'a> {
        let mut goal = Goal::default();
        goal.typed = true;
        Translator {
            specification: solver.specification,
            dependencies: &solver.dependencies,
            goal,
            sources: Vec::new(),
            scope: Vec::new(),
            types: BTreeMap::new(),
            globals: BTreeMap::new(),
            conditions: BTreeMap::new(),
        }
    }

    fn free_variable(&mut self, name: Name, ty: &Type) -> Var {
        let sort = self.sort(ty);
        let var = self.goal.variable(name.as_str(), Some(sort));
        self.scope.push((name, var));
        // A sort allows a constructor any argument of the right type. Z may allow fewer.
        if named_types(ty).into_iter().any(|id| self.is_constrained(id)) {
            let carrier = self.term(&Expr::carrier(ty));
            self.push(terms::member(Term::Var(var), carrier), None);
        }
        var
    }

    fn assert(&mut self, pred: &Pred, source: Option<usize>) {
        let formula = self.holds(pred, true);
        self.push(formula, source);
    }

    fn push(&mut self, formula: Formula, source: Option<usize>) {
        match formula {
            Formula::Bool(true) => {}
            Formula::And(parts) => parts.into_iter().for_each(|part| self.push(part, source)),
            formula => {
                self.goal.conjuncts.push(formula);
                self.sources.push(source);
            }
        }
    }

    /// States the values that the settings and the question give or exclude.
    fn pin(&mut self, solver: &Solver, question: &Question, constants: &[(GlobalId, Var)]) {
        for &(id, size) in &solver.settings.carriers {
            if self.types.contains_key(&id) {
                let carrier = Value::set((0..size).map(|number| Value::Element(id, number)));
                let pinned = self.has_value(&self.specification.global(id).expr(), &carrier);
                self.push(pinned, None);
            }
        }
        let worlds = question.constants_of.iter().filter(|_| question.keeps_elements);
        for (id, elements) in worlds.flat_map(|world| &world.given) {
            let present = self.has_elements(*id, elements);
            self.push(present, None);
        }
        let kept = question.constants_of.iter().flat_map(|witness| &witness.constants);
        for (id, value) in solver.settings.constants.iter().chain(kept) {
            if constants.iter().any(|(constant, _)| constant == id) {
                let constant = self.specification.global(*id).expr();
                let pinned = match question.keeps_elements {
                    true => self.has_members(&constant, value),
                    false => self.has_value(&constant, value),
                };
                self.push(pinned, None);
            }
        }
        for (name, value) in &question.fixed {
            if let Some(pinned) = self.variable_has(question, *name, value) {
                self.push(pinned, None);
            }
        }
        for assignment in &question.excluded {
            let equations = assignment
                .iter()
                .filter_map(|(name, value)| self.variable_has(question, *name, value));
            let same = terms::all(Vec::from_iter(equations));
            self.push(same.negated(), None);
        }
    }

    fn variable_has(&mut self, question: &Question, name: Name, value: &Value) -> Option<Formula> {
        let (_, ty) = question.variables.iter().find(|(other, _)| *other == name)?;
        Some(self.has_value(&Expr::variable(name, ty.clone()), value))
    }
}
