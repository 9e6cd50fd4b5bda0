//! Decides a question about a large state by repairing a witness of a similar question.
//!
//! The solver sees only the conjuncts around the few variables that may change, with the others
//! held at their values. What a refutation rests on is let go: held variables, then constants,
//! then guesses. So `unsat` rests on the question alone, and `sat` on the evaluator.

mod candidate;
mod pieces;

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;
use zparse::{Evaluator, Expr, GlobalId, Name, Pred, Relation, Type, Value};

use self::candidate::{Assignment, Candidate};
use self::pieces::{Piece, Rejected, pieces};
use super::dependencies::Context;
use super::translation::roots;
use super::{Decision, Question, Solver, Witness};
use crate::operations::{is_frame, is_result};

/// From this many variables on, a repair is quicker than solving afresh.
const LARGE_STATE: usize = 60;

/// How many parts are solved before the whole is.
const ATTEMPTS: usize = 40;

/// How many are solved for an incidental question, which is then left open.
const INCIDENTAL_ATTEMPTS: usize = 16;

/// How many answers are remembered.
const MEMORY: usize = 20_000;

/// The answers for parts, which neighbouring classes share. An entry depends on its key alone.
#[derive(Default)]
pub(super) struct Answers(Mutex<FxHashMap<Question, Decision>>);

pub(crate) fn is_large(variables: &[(Name, Type)]) -> bool {
    variables.len() >= LARGE_STATE
}

struct Repair<'a> {
    solver: &'a Solver<'a>,
    question: &'a Question,
    /// The question's conjuncts, and then what its types say.
    conjuncts: Vec<Pred>,
    context: Context,
    axioms: Vec<Pred>,
    candidate: Candidate<'a>,
    pieces: Vec<Piece>,
    rejected: Rejected,
    loosened: Loosened,
}

/// What has been given to the solver, under the present guesses.
#[derive(Default)]
struct Loosened {
    variables: BTreeSet<Name>,
    constants: BTreeSet<GlobalId>,
    /// The positions of the pieces that have been broken.
    pieces: BTreeSet<usize>,
}

impl Solver<'_> {
    /// The decision, unless the question has to be solved as a whole.
    pub(super) fn repair(&self, question: &Question) -> Option<Decision> {
        let base = question.near.as_ref().filter(|_| is_large(&question.variables))?;
        if !question.denied.is_empty() || !question.excluded.is_empty() {
            return None;
        }
        let context = self.dependencies.context(roots(question));
        let mut repair = Repair {
            solver: self,
            question,
            conjuncts: with_types(question),
            axioms: self.dependencies.assertions(self.specification, &context),
            candidate: Candidate::new(self.specification, self.start(question, base, &context)?),
            context,
            pieces: Vec::new(),
            rejected: Rejected::default(),
            loosened: Loosened::default(),
        };
        repair.run()
    }

    /// What `base` has for the question, if it has all the variables. A constant that it lacks
    /// breaks its own declaration, and so is solved for.
    fn start(&self, question: &Question, base: &Witness, context: &Context) -> Option<Witness> {
        let world = question.constants_of.as_ref().unwrap_or(base);
        let mut start = Witness::default();
        for &id in &context.globals {
            match self.specification.global(id).kind {
                zparse::GlobalKind::GivenSet => {
                    let mut known = world.given.iter().chain(&base.given);
                    let least = || (id, vec![Value::Element(id, 0)]);
                    start.given.push(known.find(|it| it.0 == id).map_or_else(least, Clone::clone))
                }
                zparse::GlobalKind::Constant(_) if !self.dependencies.is_unfolded(id) => {
                    let mut known = world.constants.iter().chain(&base.constants);
                    start.constants.extend(known.find(|it| it.0 == id).cloned())
                }
                _ => {}
            }
        }
        for (name, _) in &question.variables {
            let mut known = question.fixed.iter().chain(&base.values);
            start.values.push(known.find(|it| it.0 == *name)?.clone());
        }
        Some(start)
    }

    fn decide_part(&self, part: &Question) -> Decision {
        let answers = || self.answers.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = answers().get(part) {
            return known.clone();
        }
        let decision = self.solve_whole(part);
        let mut answers = answers();
        if answers.len() >= MEMORY {
            answers.clear();
        }
        answers.insert(part.clone(), decision.clone());
        decision
    }
}

/// A constructor's domain may depend on constants, so a held value can fall out of its type.
fn with_types(question: &Question) -> Vec<Pred> {
    let is_free = |ty: &Type| ty.any(&mut |part| matches!(part, Type::Free(_)));
    let typed = question.variables.iter().filter(|(_, ty)| is_free(ty)).map(|(name, ty)| {
        Pred::relation(Relation::Member, Expr::variable(*name, ty.clone()), Expr::carrier(ty))
    });
    question.conjuncts.iter().cloned().chain(typed).collect()
}

impl Repair<'_> {
    fn run(&mut self) -> Option<Decision> {
        self.guess();
        for _ in 0..if self.question.incidental { INCIDENTAL_ATTEMPTS } else { ATTEMPTS } {
            if !self.loosen_what_is_broken() {
                // What is left of a disjunction whose guesses all failed is weaker than it.
                let is_whole = self.rejected.is_empty()
                    || self.candidate.examine(|holds| self.conjuncts.iter().all(holds));
                return is_whole.then(|| Decision::Sat(self.finished()));
            }
            let (part, positions) = self.part();
            match self.solver.decide_part(&part) {
                Decision::Sat(mut better) => {
                    better.constants.retain(|(id, _)| !self.solver.dependencies.is_unfolded(*id));
                    self.candidate.adopt_globals(&better);
                    better
                        .values
                        .into_iter()
                        .for_each(|(name, value)| self.candidate.set(name, value));
                    self.candidate.note_checked(part.conjuncts);
                    self.follow_equations();
                }
                Decision::Unsat(core) => {
                    let core: Vec<usize> = core.into_iter().map(|at| positions[at]).collect();
                    if !self.let_go(&core) {
                        let owners = core.iter().map(|at| self.pieces[*at].owner);
                        let own = owners.filter(|owner| *owner < self.question.conjuncts.len());
                        return Some(Decision::Unsat(own.collect()));
                    }
                }
                // What is too hard in a part is harder still in the whole.
                unknown @ Decision::Unknown(_) => return Some(unknown),
            }
        }
        self.question.incidental.then(|| Decision::Unknown("no repair was found".into()))
    }

    fn is_fixed(&self, name: Name) -> bool {
        self.question.fixed.iter().any(|(own, _)| *own == name)
    }

    fn guess(&mut self) {
        self.pieces =
            self.candidate.examine(|holds| pieces(&self.conjuncts, &self.rejected, holds));
        self.loosened = Loosened::default();
        self.follow_equations();
    }

    fn follow_equations(&mut self) {
        let fixed = self.question.fixed.iter().map(|it| it.0);
        let settled: Vec<Name> = fixed.chain(self.loosened.variables.clone()).collect();
        let preds = self.pieces.iter().map(|piece| &piece.pred).collect();
        self.candidate.follow_equations(preds, &settled);
    }

    /// Whether anything is broken.
    fn loosen_what_is_broken(&mut self) -> bool {
        let (broken, axioms): (Vec<usize>, Vec<&Pred>) = self.candidate.examine(|holds| {
            let broken = (0..self.pieces.len()).filter(|at| !holds(&self.pieces[*at].pred));
            (broken.collect(), self.axioms.iter().filter(|axiom| !holds(axiom)).collect())
        });
        let (is_broken, mut names) = (!(broken.is_empty() && axioms.is_empty()), Vec::new());
        self.loosened.constants.extend(axioms.into_iter().flat_map(Pred::globals));
        for position in broken {
            // The results give way first.
            let all = self.pieces[position].pred.free_variables();
            let has_result = all.iter().any(|name| is_result(*name) && !self.is_fixed(*name));
            names.extend(all.iter().filter(|name| is_result(**name) == has_result));
            self.loosened.pieces.insert(position);
        }
        self.loosen(names);
        is_broken
    }

    /// Loosens variables, and those that equations compute from them. False if none was held.
    fn loosen(&mut self, mut names: Vec<Name>) -> bool {
        let before = self.loosened.variables.len();
        while let Some(name) = names.pop() {
            if self.is_fixed(name) || !self.loosened.variables.insert(name) {
                continue;
            }
            let around = self.pieces.iter().filter(|it| it.pred.free_variables().contains(&name));
            for Piece { pred, .. } in around {
                match is_frame(pred) {
                    true => names.extend(pred.free_variables()),
                    false => names.extend(
                        Assignment::of(pred).filter(|it| it.field.is_none()).map(|it| it.variable),
                    ),
                }
            }
        }
        self.loosened.variables.len() > before
    }

    /// The question about what is loosened, and the position of the piece behind each conjunct.
    fn part(&self) -> (Question, Vec<usize>) {
        let Loosened { variables, constants, pieces } = &self.loosened;
        // A field is computed afterwards, which keeps the rest of its record out of the part.
        let is_put_off = |it: Assignment| {
            it.field.is_some() && !variables.contains(&it.variable) && !self.is_fixed(it.variable)
        };
        let is_touched = |pred: &Pred| {
            pred.free_variables().iter().any(|it| variables.contains(it))
                && !Assignment::of(pred).is_some_and(is_put_off)
        };
        let positions: Vec<usize> = (0..self.pieces.len())
            .filter(|at| pieces.contains(at) || is_touched(&self.pieces[*at].pred))
            .collect();
        let conjuncts: Vec<Pred> =
            positions.iter().map(|at| self.pieces[*at].pred.clone()).collect();
        let mut used = variables.clone();
        used.extend(conjuncts.iter().flat_map(Pred::free_variables));

        let (whole, witness) = (self.question, &self.candidate.witness);
        let signature = whole.variables.iter().filter(|(name, _)| used.contains(name));
        let mut part = Question::new(signature.cloned().collect(), conjuncts);
        let is_held = |(name, _): &&(Name, Value)| used.contains(name) && !variables.contains(name);
        part.fixed = witness.values.iter().filter(is_held).cloned().collect();

        part.globals = constants.iter().copied().collect();
        (part.revealing, part.incidental) = (whole.revealing, whole.incidental);

        let globals = self.solver.dependencies.context(roots(&part)).globals;
        let mut held = Witness { values: Vec::new(), ..witness.clone() };
        held.given.retain(|(id, _)| globals.contains(id));
        held.constants.retain(|(id, _)| {
            globals.contains(id) && (self.is_pinned(*id) || !constants.contains(id))
        });
        (part.constants_of, part.keeps_elements) = (Some(held), true);
        (part, positions)
    }

    fn is_pinned(&self, constant: GlobalId) -> bool {
        let mut pinned = self.question.constants_of.iter().flat_map(|world| &world.constants);
        pinned.any(|(id, _)| *id == constant)
    }

    /// Gives up something that a refutation by these pieces may rest on. False if there is nothing.
    fn let_go(&mut self, core: &[usize]) -> bool {
        let preds = || core.iter().map(|at| &self.pieces[*at].pred);
        let names: Vec<Name> = preds().flat_map(Pred::free_variables).copied().collect();
        let mut refuted =
            Question::new(self.question.variables.clone(), preds().cloned().collect());
        refuted.variables.retain(|(name, _)| names.contains(name));
        if self.loosen(names) {
            return true;
        }
        // A refutation may use what is held without any conjunct that speaks of it.
        refuted.fixed = self.question.fixed.clone();
        refuted.fixed.retain(|(name, _)| refuted.variables.iter().any(|it| it.0 == *name));
        (refuted.constants_of, refuted.incidental) =
            (self.question.constants_of.clone(), self.question.incidental);
        if !matches!(self.solver.decide_part(&refuted), Decision::Unsat(_)) {
            self.let_go_of_the_rest(core);
            return true;
        }
        let guess = core.iter().filter_map(|at| self.pieces[*at].guess.clone()).next_back();
        let Some(guess) = guess else { return false };
        let blamed =
            core.iter().map(|at| &self.pieces[*at]).filter(|it| it.guess.as_ref() == Some(&guess));
        let blamed = blamed.map(|piece| piece.pred.clone()).collect();
        self.rejected.insert(guess, blamed);
        self.guess();
        true
    }

    /// Loosens the constants behind some pieces, or failing that, everything in the part.
    fn let_go_of_the_rest(&mut self, core: &[usize]) {
        let named = core.iter().flat_map(|at| self.pieces[*at].pred.globals());
        let globals = self.solver.dependencies.context(named).globals;
        let constants = self.candidate.witness.constants.iter().map(|(id, _)| *id);
        let behind: Vec<GlobalId> = constants.filter(|id| globals.contains(id)).collect();
        let before = self.loosened.constants.len();
        self.loosened.constants.extend(behind);
        if self.loosened.constants.len() == before {
            let (part, _) = self.part();
            self.loosen(part.variables.iter().map(|(name, _)| *name).collect());
            let held = part.constants_of.into_iter().flat_map(|world| world.constants);
            self.loosened.constants.extend(held.map(|(id, _)| id));
        }
    }

    fn finished(&self) -> Witness {
        let mut witness = self.candidate.witness.clone();
        let (specification, environment) = (self.solver.specification, witness.environment());
        let globals = self.context.globals.iter().copied();
        let unfolded: Vec<_> =
            globals.filter(|id| self.solver.dependencies.is_unfolded(*id)).collect();
        let mut evaluator = Evaluator::new(specification, &environment);
        witness.add_defined_constants(specification, &mut evaluator, &unfolded);
        witness
    }
}
