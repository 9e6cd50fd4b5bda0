//! Translates a slice of Z into a typed goal.
//!
//! Z's truth is three-valued and a goal's is two-valued. So each predicate is translated to "it is
//! true" or to "it is false", and an atom says in both cases that its terms are defined.

mod definedness;
mod definitions;
mod expressions;
mod globals;
mod predicates;
mod reading;
mod terms;
mod toolkit;
mod values;

use std::collections::{BTreeMap, BTreeSet};

use setlog::goal::{Formula, Goal, Term, TypeId, Var};
use zparse::{Expr, ExprKind, GlobalId, Name, Pred, Specification, Type, Value};

use super::dependencies::{Dependencies, named_types};

/// Some of a query's assertions, with all that the core needs to solve them by themselves.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Slice {
    /// The constants and the variables.
    pub(super) unknowns: Vec<Expr>,
    /// Each must be true, or with `true` beside it, must not be.
    pub(super) assertions: Vec<(Pred, bool)>,
    /// Given sets, constants and variables whose values are given.
    pub(super) fixed: Vec<(Expr, Value)>,
    /// Given sets, each with some elements that it must have.
    pub(super) elements: Vec<(GlobalId, Value)>,
    pub(super) steps: u64,
}

/// A goal, and what its parts stand for.
pub(super) struct Translation {
    pub(super) goal: Goal,
    /// The goal's variable for each constant and variable.
    unknowns: Vec<(Expr, Var)>,
    given: Vec<(GlobalId, TypeId)>,
    /// For each conjunct of the goal, the assertion of the slice that it comes from.
    sources: Vec<Option<usize>>,
}

struct Translator<'a> {
    specification: &'a Specification,
    dependencies: &'a Dependencies<'a>,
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
    pub(super) fn of(
        specification: &Specification,
        dependencies: &Dependencies,
        slice: &Slice,
    ) -> Translation {
        let mut translator = Translator::new(specification, dependencies);
        let mut unknowns = Vec::new();
        for unknown in &slice.unknowns {
            let var = match unknown.kind() {
                ExprKind::Variable(name) => translator.free_variable(*name, unknown.ty()),
                ExprKind::Global(id) => translator.constant(specification.global(*id)),
                _ => continue,
            };
            unknowns.push((unknown.clone(), var));
        }
        for (subject, value) in &slice.fixed {
            let pinned = translator.has_value(subject, value);
            translator.push(pinned, None);
        }
        for (id, elements) in &slice.elements {
            let present = translator.has_elements(*id, elements);
            translator.push(present, None);
        }
        for (index, (pred, is_denied)) in slice.assertions.iter().enumerate() {
            let formula = translator.holds(pred, true);
            translator.push(terms::signed(formula, !is_denied), Some(index));
        }
        let given =
            translator.types.into_iter().filter(|(id, _)| dependencies.is_given(*id)).collect();
        let Translator { goal, sources, .. } = translator;
        Translation { goal, unknowns, given, sources }
    }

    /// The slice's assertions behind some of the goal's conjuncts.
    pub(super) fn assertions_behind(&self, core: &[usize]) -> Vec<usize> {
        let indices: BTreeSet<usize> =
            core.iter().filter_map(|&index| *self.sources.get(index)?).collect();
        indices.into_iter().collect()
    }
}

impl<'a> Translator<'a> {
    fn new(specification: &'a Specification, dependencies: &'a Dependencies) -> Translator<'a> {
        let mut goal = Goal::default();
        goal.typed = true;
        Translator {
            specification,
            dependencies,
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
}
