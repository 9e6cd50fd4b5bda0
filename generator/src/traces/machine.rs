//! A specification as a state machine: how it starts, and the moves that change its state.

use std::collections::BTreeSet;

use rayon::prelude::*;
use zparse::{
    Environment, Evaluator, Expr, GlobalId, GlobalKind, Name, Pred, Relation, Schema, Truth, Value,
    Variable,
};

use super::{Bindings, Transition};
use crate::generation::DEFAULT_MAX_CLASSES;
use crate::operations::{Operation, Roles, is_frame, is_guard, is_result};
use crate::solving::Witness;
use crate::tree::{ClassId, Judge, Tree};

/// The elements that a given set starts with, where the axioms allow that many.
const ELEMENTS: usize = 5;

pub struct Machine<'s> {
    pub judge: &'s Judge<'s>,
    pub initialisations: Vec<&'s Schema>,
    pub start: Transition,
    /// The operations that a trace may call, each with its DNF classes.
    pub operations: Vec<Tree<'s>>,
    /// The disjuncts that can change the state, each with the position of its operation.
    pub moves: Vec<(usize, Move)>,
    /// What any step may name. All the steps of a trace share their values.
    pub globals: Vec<GlobalId>,
}

/// One disjunct of an operation, or one class, sorted for trying it on concrete states.
pub struct Move {
    pub transition: Transition,
    /// The guards on the state alone, but for its invariant.
    pub on_state: Vec<Pred>,
    pub on_inputs: Vec<Pred>,
    definitions: Vec<(Name, Expr)>,
    /// The inputs of a member, which may do in other states too.
    pub sample: Bindings,
}

impl<'s> Machine<'s> {
    pub fn new(judge: &'s Judge<'s>, roles: &Roles<'s>) -> Machine<'s> {
        let initialisations = independent(&roles.initialisations);
        let start = Transition::initialisation(&initialisations);
        let globals = (roles.top_level.iter().chain(&initialisations))
            .flat_map(|schema| &schema.conjuncts)
            .flat_map(Pred::globals);
        let globals = BTreeSet::from_iter(globals).into_iter().collect();
        let (operations, moves) = (Vec::new(), Vec::new());
        let mut machine = Machine { judge, initialisations, start, operations, moves, globals };

        machine.operations = (roles.top_level.par_iter())
            .filter(|schema| machine.uninitialised(schema).is_empty())
            .map(|schema| {
                let mut tree = Tree::new(Operation::new(schema, roles));
                tree.apply_dnf(judge, DEFAULT_MAX_CLASSES);
                tree
            })
            .collect();
        for (position, tree) in machine.operations.iter().enumerate() {
            for id in tree.disjuncts() {
                let witness = tree[id].status.as_ref().and_then(|status| status.witness());
                let step = witness.map(|witness| Move::new(tree, tree.conjuncts(id), witness));
                machine.moves.extend(step.filter(Move::may_change_state).map(|it| (position, it)));
            }
        }
        machine
    }

    /// The state variables of an operation that no initialisation sets.
    pub fn uninitialised(&self, operation: &Schema) -> Vec<Name> {
        let is_set = |variable: &Variable| {
            (self.start.variables.iter())
                .any(|set| set.name.unprimed() == Some(variable.name) && set.ty == variable.ty)
        };
        let before = operation.variables.iter().filter(|it| Transition::is_before(it.name));
        before.filter(|variable| !is_set(variable)).map(|variable| variable.name).collect()
    }

    /// An initial state, with elements to spare in the given sets.
    pub fn initial(&self) -> Option<Witness> {
        let mut question = self.start.question();
        question.globals = self.globals.clone();
        question.revealing = true;
        question.seed = self.judge.seed_for("the initial state");
        let mut best = self.judge.example(&question)?;
        for (id, _) in best.given.clone() {
            let set = self.judge.specification.global(id);
            debug_assert!(matches!(set.kind, GlobalKind::GivenSet));
            let size = Expr::number(ELEMENTS);
            question.conjuncts.push(Pred::relation(Relation::Equal, set.expr().size(), size));
            match self.judge.example(&question) {
                Some(larger) => best = larger,
                None => drop(question.conjuncts.pop()),
            }
        }
        Some(best)
    }

    /// The values of all the variables of a move from `state`, if the equations give its results.
    pub fn compute(&self, step: &Move, world: &Witness, stimulus: &Bindings) -> Option<Bindings> {
        if step.transition.select(is_result).count() > step.definitions.len() {
            return None;
        }
        let environment = environment(world, stimulus);
        let mut evaluator = Evaluator::new(self.judge.specification, &environment);
        let mut values = stimulus.clone();
        for (name, term) in &step.definitions {
            match evaluator.expression(term).ok()? {
                // The solver has better ways to write an infinite set.
                Value::Symbolic(_) => return None,
                value => values.push((*name, value)),
            }
        }
        self.holds(&step.transition.conjuncts, world, &values).then_some(values)
    }

    /// Has the solver give values to the variables of a move that are not `fixed`.
    pub fn solve(
        &self,
        step: &Move,
        world: &Witness,
        fixed: Bindings,
        excluded: &[Bindings],
    ) -> Option<Bindings> {
        let mut question = step.transition.question();
        (question.fixed, question.excluded) = (fixed, excluded.to_vec());
        question.constants_of = Some(world.clone());
        let Witness { given, values, .. } = self.judge.example(&question)?;
        let is_within = |(id, elements): &(GlobalId, Vec<Value>)| {
            world
                .given
                .iter()
                .any(|(own, all)| own == id && elements.iter().all(|it| all.contains(it)))
        };
        let fits = given.iter().all(is_within);
        (fits && self.holds(&step.transition.conjuncts, world, &values)).then_some(values)
    }

    pub fn holds(&self, conjuncts: &[Pred], world: &Witness, values: &Bindings) -> bool {
        self.failures(conjuncts, &environment(world, values), 1) == 0
    }

    /// How many of `conjuncts` are not true, counting no further than `most`.
    pub fn failures(&self, conjuncts: &[Pred], environment: &Environment, most: usize) -> usize {
        let mut evaluator = Evaluator::new(self.judge.specification, environment);
        conjuncts.iter().filter(|pred| evaluator.predicate(pred) != Truth::True).take(most).count()
    }
}

/// The given sets and constants of `world`, with these variables.
pub fn environment(world: &Witness, values: &Bindings) -> Environment {
    let mut environment = world.environment();
    values.iter().for_each(|(name, value)| environment.set_variable(*name, value.clone()));
    environment
}

/// Initialisations of different parts of the state, the largest first.
pub fn independent<'s>(all: &[&'s Schema]) -> Vec<&'s Schema> {
    let state = |schema: &Schema| -> Vec<Name> {
        let transition = Transition::initialisation(&[schema]);
        transition.select(Name::is_primed).map(|variable| variable.name).collect()
    };
    let mut candidates: Vec<_> = all.iter().map(|schema| (*schema, state(schema))).collect();
    candidates.sort_by_key(|(_, state)| std::cmp::Reverse(state.len()));
    let (mut chosen, mut covered) = (Vec::new(), Vec::new());
    for (schema, state) in candidates {
        if !state.iter().any(|name| covered.contains(name)) {
            chosen.push(schema);
            covered.extend(state);
        }
    }
    chosen
}

impl Move {
    fn new(tree: &Tree, conjuncts: Vec<Pred>, member: &Witness) -> Move {
        let operation = &tree.operation;
        let guards = conjuncts.iter().filter(|pred| is_guard(pred)).cloned();
        let (on_inputs, mut on_state): (Vec<Pred>, Vec<Pred>) =
            guards.partition(|pred| pred.free_variables().iter().any(|name| name.is_input()));
        on_state.retain(|pred| !operation.is_background(pred));
        let variables = (operation.schema.variables.iter())
            .filter(|variable| member.value(variable.name).is_some());
        let mut definitions = operation.definitions(&conjuncts);
        definitions.retain(|(name, _)| member.value(*name).is_some());
        Move {
            on_state,
            on_inputs,
            definitions,
            sample: member.values.iter().filter(|(name, _)| name.is_input()).cloned().collect(),
            transition: Transition { variables: variables.cloned().collect(), conjuncts },
        }
    }

    /// A class, kept to the declarations that its present case keeps to.
    pub fn of_case(tree: &Tree, id: ClassId, judge: &Judge, case: &Witness) -> Move {
        let question = tree.case_question(judge, id);
        let is_kept = |pred: &Pred| judge.holds(case, std::slice::from_ref(pred));
        let kept = question.preferences.into_iter().filter(is_kept);
        Move::new(tree, question.conjuncts.into_iter().chain(kept).collect(), case)
    }

    fn may_change_state(&self) -> bool {
        let is_framed = |name: Name| {
            (self.transition.conjuncts.iter())
                .any(|pred| is_frame(pred) && pred.free_variables().contains(&name))
        };
        self.transition.select(Name::is_primed).any(|variable| !is_framed(variable.name))
    }
}
