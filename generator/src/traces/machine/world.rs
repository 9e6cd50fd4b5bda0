//! The given sets and constants that a run of a machine keeps to, and ways to vary them.

use std::collections::BTreeSet;
use std::sync::Arc;

use rand::seq::SliceRandom;
use zparse::{
    Child, DefinitionKind, Environment, Evaluator, Expr, ExprKind, GlobalId, GlobalKind, Name,
    Pred, Relation, Specification, Truth, Type, Value,
};

use super::{Stepper, Style};
use crate::solving::{Decision, Question, Witness};
use crate::traces::Transition;
use crate::tree::Judge;

/// The elements that a given set starts with, where the axioms allow that many.
const ELEMENTS: usize = 5;

/// How many values are tried for a constant before it is left as it is.
const ATTEMPTS: usize = 24;

pub struct World {
    /// It has no variables.
    pub witness: Witness,
    pub environment: Environment,
}

impl World {
    pub fn new(witness: &Witness) -> Arc<World> {
        let witness = Witness { values: Vec::new(), ..witness.clone() };
        Arc::new(World { environment: witness.environment(), witness })
    }

    pub fn carrier(&self, set: GlobalId) -> &[Value] {
        let found = self.witness.given.iter().find(|(own, _)| *own == set);
        found.map_or(&[], |(_, elements)| elements)
    }
}

/// The worlds of one machine.
#[derive(Clone, Copy)]
pub struct Worlds<'m> {
    pub(super) judge: &'m Judge<'m>,
    pub(super) survey: &'m Survey,
}

/// What the solver has found out about them.
pub(super) struct Survey {
    /// One that has an initial state.
    base: Arc<World>,
    /// The given sets and constants that the axioms and the tester leave a choice for.
    loose: Vec<GlobalId>,
    /// The axioms and declarations that the evaluator can check.
    axioms: Vec<Pred>,
    /// The numbers that the axioms mention.
    numbers: Vec<Value>,
}

impl Survey {
    pub fn new(judge: &Judge, start: &Transition, globals: &[GlobalId]) -> Option<Survey> {
        let specification = judge.specification;
        let mut question = start.question();
        question.globals = globals.to_vec();
        question.seed = judge.seed_for("the initial state");
        let mut best = judge.example(&question)?;
        let size = |id: GlobalId, relation, size: usize| {
            Pred::relation(relation, specification.global(id).expr().size(), Expr::number(size))
        };
        for (id, _) in best.given.clone() {
            question.conjuncts.push(size(id, Relation::Equal, ELEMENTS));
            match judge.example(&question) {
                Some(larger) => best = larger,
                None => drop(question.conjuncts.pop()),
            }
        }
        let base = World::new(&best);

        let is_possible = |question| !matches!(judge.decide(&question), Decision::Unsat(_));
        let sets = best.given.iter().filter(|(id, elements)| {
            is_possible(Question::new(
                Vec::new(),
                vec![size(*id, Relation::NotEqual, elements.len())],
            ))
        });
        let constants = best.constants.iter().filter(|(id, value)| {
            let (constant, name) = (specification.global(*id).expr(), Name::new("<value>"));
            let (ty, fixed) = (constant.ty().clone(), vec![(name, value.clone())]);
            let other =
                Pred::relation(Relation::NotEqual, constant, Expr::variable(name, ty.clone()));
            !has_equation(specification, *id)
                && is_possible(Question { fixed, ..Question::new(vec![(name, ty)], vec![other]) })
        });
        let loose = sets.map(|(id, _)| *id).chain(constants.map(|(id, _)| *id)).collect();

        let declarations = best.constants.iter().filter_map(|(id, _)| {
            let global = specification.global(*id);
            let GlobalKind::Constant(set) = &global.kind else { return None };
            Some(Pred::relation(Relation::Member, global.expr(), set.clone()))
        });
        let functions = specification.definitions().iter();
        let functions = functions.filter(|it| base.environment.global(it.constant).is_none());
        let defining: BTreeSet<usize> = functions.flat_map(|it| it.axioms.clone()).collect();
        let plain =
            specification.axioms().iter().enumerate().filter(|it| !defining.contains(&it.0));
        let mut axioms: Vec<Pred> = declarations.chain(plain.map(|it| it.1.clone())).collect();
        let mut evaluator = Evaluator::new(specification, &base.environment);
        axioms.retain(|axiom| evaluator.predicate(axiom) == Truth::True);

        let mut numbers = BTreeSet::new();
        for axiom in &axioms {
            Child::Pred(axiom).walk(&mut |node| {
                if let Child::Expr(expr) = node
                    && let ExprKind::Number(number) = expr.kind()
                {
                    numbers.insert(Value::Integer(number.clone()));
                }
                true
            });
        }
        Some(Survey { base: base.clone(), loose, axioms, numbers: Vec::from_iter(numbers) })
    }
}

impl Worlds<'_> {
    /// One that has an initial state.
    pub fn base(&self) -> Arc<World> {
        self.survey.base.clone()
    }

    /// Whether there is no other world, as far as predicates over these globals and types can tell.
    pub fn is_unique(&self, globals: BTreeSet<GlobalId>, types: &[&Type]) -> bool {
        let specification = self.judge.specification;
        let mut pending: Vec<GlobalId> = globals.into_iter().collect();
        pending.extend(types.iter().flat_map(|ty| Expr::carrier(ty).globals()));
        let mut seen = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if !seen.insert(id) {
                continue;
            }
            let is_valued = self.survey.base.environment.global(id).is_some();
            match &specification.global(id).kind {
                GlobalKind::GivenSet | GlobalKind::Constant(_)
                    if !is_valued && specification.definition(id).is_none() =>
                {
                    return false;
                }
                _ => pending.extend(specification.written_with(id)),
            }
        }
        !self.survey.loose.iter().any(|id| seen.contains(id))
    }

    /// The constants that may have other values, with those that they have in `world`.
    pub fn choices<'w>(&self, world: &'w World) -> Vec<&'w (GlobalId, Value)> {
        world.witness.constants.iter().filter(|(id, _)| self.survey.loose.contains(id)).collect()
    }

    /// `world` with at least `size` elements in each given set that can simply take more.
    pub fn widened(&self, mut world: Arc<World>, size: usize) -> Arc<World> {
        for at in 0..world.witness.given.len() {
            let mut wider = world.witness.clone();
            let (id, elements) = &mut wider.given[at];
            if self.survey.loose.contains(id) && elements.len() < size {
                let more = (0..size as u32).map(|number| Value::Element(*id, number));
                *elements = Vec::from_iter(BTreeSet::from_iter(more.chain(elements.clone())));
                world = self.settled(wider).unwrap_or(world);
            }
        }
        world
    }

    /// A world whose loose constants are drawn afresh, as far as the axioms allow. A style that reuses
    /// values begins with the axioms' own numbers.
    pub fn drawn(&self, seed: u64, style: Style) -> Arc<World> {
        let specification = self.judge.specification;
        let mut stepper =
            Stepper::new(self.judge, &self.survey.base, seed, Style { reuse: 60, ..style });
        let fresh = if style.reuse > 0 { 0 } else { ATTEMPTS / 3 };
        let mut world = self.survey.base.clone();
        let mut choices = self.choices(&self.survey.base);
        choices.shuffle(&mut stepper.random);
        for (id, _) in choices {
            let GlobalKind::Constant(set) = &specification.global(*id).kind else { continue };
            for attempt in 0..ATTEMPTS {
                // Small numbers first; then near those that the axioms mention.
                let known = if attempt == fresh { &self.survey.numbers[..] } else { &[] };
                stepper.remember(known.iter().map(|number| (Type::Integer, number.clone())));
                let value = stepper.draw(set, 0);
                if let Some(other) = value.and_then(|it| self.proposed(&world, *id, it)) {
                    world = other;
                    break;
                }
            }
            stepper.forget();
        }
        let world = self.confirmed(world).unwrap_or_else(|| self.survey.base.clone());
        self.widened(world, style.elements)
    }

    /// `world` with another value for one constant, if the axioms allow that.
    pub fn changed(&self, world: &World, id: GlobalId, value: Value) -> Option<Arc<World>> {
        self.confirmed(self.proposed(world, id, value)?)
    }

    fn proposed(&self, world: &World, id: GlobalId, value: Value) -> Option<Arc<World>> {
        let mut witness = world.witness.clone();
        witness.constants.iter_mut().find(|(own, _)| *own == id)?.1 = value;
        self.settled(witness)
    }

    /// The solver knows the pins, and the axioms that the evaluator cannot check.
    fn confirmed(&self, world: Arc<World>) -> Option<Arc<World>> {
        if world.witness.constants == self.survey.base.witness.constants {
            return Some(world);
        }
        let constants = &world.witness.constants;
        let mut question = Question::new(Vec::new(), Vec::new());
        question.globals = constants.iter().map(|(id, _)| *id).collect();
        question.constants_of = Some(Witness {
            given: self.survey.base.witness.given.clone(),
            ..world.witness.clone()
        });
        let found = self.judge.example(&question)?;
        found.constants.iter().all(|it| constants.contains(it)).then_some(world)
    }

    /// Works out the constants that equations define, and checks the axioms.
    fn settled(&self, mut witness: Witness) -> Option<Arc<World>> {
        let specification = self.judge.specification;
        let mut chosen = witness.clone();
        chosen.constants.retain(|(id, _)| !has_equation(specification, *id));
        let environment = chosen.environment();
        let mut evaluator = Evaluator::new(specification, &environment);
        for (id, value) in &mut witness.constants {
            *value = evaluator.expression(&specification.global(*id).expr()).ok()?;
        }
        let holds =
            self.survey.axioms.iter().all(|axiom| evaluator.predicate(axiom) == Truth::True);
        holds.then(|| World::new(&witness))
    }
}

fn has_equation(specification: &Specification, id: GlobalId) -> bool {
    specification.definition(id).is_some_and(|it| matches!(it.kind, DefinitionKind::Equation(_)))
}
