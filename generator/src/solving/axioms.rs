//! The axioms as assertions, with one model of them all. Every query starts from that model, and
//! keeps the axioms true as it changes constants and given sets.
//!
//! Declarations and definitions are axioms too. One that is contradictory, or that can be neither
//! satisfied nor refuted, binds only the queries that use its constants.

use std::collections::BTreeSet;
use std::sync::Arc;

use zparse::{Environment, Evaluator, GlobalId, GlobalKind, Pred, Relation, Truth};

use super::context::{Answer, Source};
use super::{Question, Solver, Stake, Witness, definitions};

use crate::tactics::disjuncts::distinct;

#[derive(Clone)]
pub(super) struct Axiom {
    pub(super) pred: Pred,
    /// Whether it says that `pred` is not true, as the breach of a definition does.
    pub(super) is_denied: bool,
    /// The author's axioms that it stands for.
    pub(super) written: Vec<Pred>,
    /// The given sets and constants that it depends on.
    pub(super) globals: Vec<GlobalId>,
    /// Its constants, or else its given sets.
    pub(super) subjects: Vec<GlobalId>,
    /// The constant that it declares.
    pub(super) declares: Option<GlobalId>,
    pub(super) standing: Standing,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    /// The model satisfies it.
    Satisfied,
    /// It is taken on trust wherever the evaluator does not refute it.
    Assumed,
    Contradictory,
}

/// A group of axioms with no known model.
#[derive(Clone, Debug)]
pub(crate) struct AxiomFault {
    /// The axioms at fault, among them the declarations of constants as memberships.
    pub(crate) axioms: Vec<Pred>,
    /// Why the group is undecided. If this is `None`, the axioms contradict each other.
    pub(crate) undecided: Option<String>,
}

#[derive(Default)]
pub(super) struct Theory {
    pub(super) axioms: Vec<Axiom>,
    /// For each global, the axioms that depend on it.
    users: Vec<Vec<usize>>,
    pub(super) model: Option<Arc<Witness>>,
    pub(super) faults: Vec<AxiomFault>,
}

/// The part of the theory that bears on a query.
#[derive(Default)]
pub(super) struct Relevance {
    /// The given sets and constants that its witness lists.
    pub(super) shown: BTreeSet<GlobalId>,
    /// Those, and all that a change to them may bear on.
    pub(super) connected: BTreeSet<GlobalId>,
    pub(super) asserted: Vec<usize>,
    /// The assumed axioms that are not asserted.
    pub(super) assumed: Vec<usize>,
}

impl Theory {
    pub(super) fn of(solver: &Solver) -> Theory {
        let users = vec![Vec::new(); solver.specification.globals().len()];
        let mut theory = Theory { users, ..Theory::default() };
        let dependencies = &solver.dependencies;
        let mut waiting = solver.axioms();
        let mut definitions: Vec<_> = solver.specification.definitions().iter().collect();
        definitions.retain(|definition| dependencies.is_unfolded(definition.constant));
        // What a definition uses is admitted before it.
        definitions.sort_by_key(|it| dependencies.closure([it.constant]).len());
        let has_clauses = |id: &GlobalId| {
            dependencies.is_unfolded(*id) && solver.specification.body(*id).is_none()
        };
        let is_plain =
            |axiom: &mut Axiom| axiom.declares.is_some() || !axiom.globals.iter().any(has_clauses);
        let plain = waiting.extract_if(.., is_plain).collect();
        groups(plain).into_iter().for_each(|group| theory.admit(solver, group, Stake::Class));
        definitions.into_iter().for_each(|it| definitions::admit(solver, &mut theory, it));
        for axiom in waiting {
            if !theory.implies(solver, &axiom) {
                theory.admit(solver, vec![axiom], Stake::Incidental);
            }
        }
        theory
    }

    /// `named` are the given sets and constants that a query depends on.
    pub(super) fn relevance(&self, named: impl IntoIterator<Item = GlobalId>) -> Relevance {
        let spread = |from: Vec<GlobalId>, follows: &dyn Fn(&Axiom, GlobalId) -> bool| {
            let (mut reached, mut followed, mut pending) = (BTreeSet::new(), BTreeSet::new(), from);
            while let Some(id) = pending.pop() {
                for &index in self.users[id.index()].iter().filter(|_| !reached.contains(&id)) {
                    if follows(&self.axioms[index], id) && followed.insert(index) {
                        pending.extend(&self.axioms[index].globals);
                    }
                }
                reached.insert(id);
            }
            (reached, followed)
        };
        let (shown, binding) = spread(Vec::from_iter(named), &|axiom, id| match axiom.standing {
            Standing::Assumed => false,
            Standing::Satisfied if axiom.declares.is_some() => axiom.declares == Some(id),
            _ => axiom.subjects.contains(&id),
        });
        let is_asserted = |axiom: &Axiom| match axiom.standing {
            Standing::Satisfied => true,
            Standing::Assumed => axiom.subjects.iter().all(|id| shown.contains(id)),
            Standing::Contradictory => false,
        };
        let (connected, mut asserted) =
            spread(shown.iter().copied().collect(), &|axiom, _| is_asserted(axiom));
        asserted.extend(binding);
        let assumed = (0..self.axioms.len()).filter(|index| {
            self.axioms[*index].standing == Standing::Assumed && !asserted.contains(index)
        });
        let assumed = assumed.collect();
        Relevance { shown, connected, asserted: asserted.into_iter().collect(), assumed }
    }

    /// Whether an axiom follows from those so far and the definitions.
    fn implies(&self, solver: &Solver, axiom: &Axiom) -> bool {
        let question = Question {
            stake: Stake::Incidental,
            denied: vec![axiom.pred.clone()],
            ..Question::default()
        };
        matches!(solver.answer(self, &question).0, Answer::Unsat(_))
    }

    /// Adds axioms that are taken on trust, unless they are refuted.
    pub(super) fn assume(&mut self, solver: &Solver, group: Vec<Axiom>, reason: String) {
        let start = self.axioms.len();
        if let Answer::Unsat(core) =
            self.extend(solver, &group, Standing::Assumed, Stake::Incidental)
        {
            return self.refuted(solver, start, &core);
        }
        let axioms = distinct(group.into_iter().flat_map(|axiom| axiom.written));
        if !self.faults.iter().any(|fault| fault.axioms == axioms) {
            self.faults.push(AxiomFault { axioms, undecided: Some(reason) });
        }
    }

    /// Adds axioms, with the standing that they turn out to have.
    pub(super) fn admit(&mut self, solver: &Solver, group: Vec<Axiom>, stake: Stake) {
        let start = self.axioms.len();
        let reason = match self.extend(solver, &group, Standing::Satisfied, stake) {
            Answer::Sat(_) => return,
            Answer::Unsat(core) => return self.refuted(solver, start, &core),
            Answer::Unknown(reason) => reason.to_string(),
        };
        self.retract(start);
        // One at a time, so that a hard axiom does not take the others with it.
        let mut hard = Vec::new();
        for axiom in &group {
            let (position, one) = (self.axioms.len(), std::slice::from_ref(axiom));
            if group.len() > 1 {
                match self.extend(solver, one, Standing::Satisfied, Stake::Incidental) {
                    Answer::Sat(_) => continue,
                    Answer::Unsat(core) => {
                        self.refuted(solver, position, &core);
                        continue;
                    }
                    Answer::Unknown(_) => self.retract(position),
                }
            }
            hard.push(axiom.clone());
        }
        if !hard.is_empty() {
            self.assume(solver, hard, reason);
        }
    }

    /// Adds axioms, and looks for a model of them and the earlier ones.
    fn extend(
        &mut self,
        solver: &Solver,
        group: &[Axiom],
        standing: Standing,
        stake: Stake,
    ) -> Answer {
        for axiom in group {
            axiom.globals.iter().for_each(|id| self.users[id.index()].push(self.axioms.len()));
            self.axioms.push(Axiom { standing, ..axiom.clone() });
        }

        let mut question = Question { stake, ..Question::default() };
        question.globals = group.iter().flat_map(|it| it.globals.clone()).collect();
        question.axioms = (self.axioms.len() - group.len()..self.axioms.len()).collect();
        let (answer, _) = solver.answer(self, &question);
        if let Answer::Sat(model) = &answer {
            let earlier = self.model.iter().flat_map(|model| model.globals()).collect();
            self.model = Some(Arc::new(model.with_globals(earlier)));
        }
        answer
    }

    fn retract(&mut self, from: usize) {
        for axiom in self.axioms.split_off(from) {
            axiom.globals.iter().for_each(|id| self.users[id.index()].retain(|it| *it < from));
        }
    }

    /// Reports that the axioms from `start` on cannot be added, with as few of `core` as show it.
    fn refuted(&mut self, solver: &Solver, start: usize, core: &[Source]) {
        let indices: BTreeSet<usize> = core.iter().filter_map(|source| source.axiom()).collect();
        let mut needed: Vec<Axiom> = indices.iter().map(|at| self.axioms[*at].clone()).collect();
        if needed.is_empty() {
            needed = self.axioms[start..].to_vec();
        }
        for position in (0..needed.len()).rev() {
            let mut fewer = needed.clone();
            fewer.remove(position);
            let mut bare =
                Theory { users: vec![Vec::new(); self.users.len()], ..Theory::default() };
            if !fewer.is_empty()
                && matches!(
                    bare.extend(solver, &fewer, Standing::Satisfied, Stake::Incidental),
                    Answer::Unsat(_)
                )
            {
                needed = fewer;
            }
        }
        let axioms = distinct(needed.into_iter().flat_map(|axiom| axiom.written));
        if !self.faults.iter().any(|fault| fault.axioms == axioms && fault.undecided.is_none()) {
            self.faults.retain(|fault| fault.axioms != axioms);
            self.faults.push(AxiomFault { axioms, undecided: None });
        }
        self.axioms[start..].iter_mut().for_each(|it| it.standing = Standing::Contradictory);
    }
}

/// The axioms, in groups that share no subject.
fn groups(axioms: Vec<Axiom>) -> Vec<Vec<Axiom>> {
    let mut groups: Vec<(BTreeSet<GlobalId>, Vec<usize>)> = Vec::new();
    for (index, axiom) in axioms.iter().enumerate() {
        let mut joined = (BTreeSet::from_iter(axiom.subjects.clone()), vec![index]);
        let is_linked =
            |group: &mut (BTreeSet<_>, _)| axiom.subjects.iter().any(|id| group.0.contains(id));
        for (subjects, members) in groups.extract_if(.., is_linked) {
            joined.0.extend(subjects);
            joined.1.extend(members);
        }
        joined.1.sort_unstable();
        groups.push(joined);
    }
    groups.sort_by_key(|(_, members)| members[0]);
    groups
        .into_iter()
        .map(|(_, all)| all.into_iter().map(|at| axioms[at].clone()).collect())
        .collect()
}

impl Solver<'_> {
    /// The groups of axioms that are contradictory or undecided.
    pub(crate) fn check_axioms(&self) -> Vec<AxiomFault> {
        self.theory().faults.clone()
    }

    /// The axioms that cannot hold with exactly these given sets, and these constants.
    pub(crate) fn broken_axioms(&self, world: &Witness) -> Vec<Pred> {
        let globals =
            world.given.iter().map(|it| it.0).chain(world.constants.iter().map(|it| it.0));
        let question = Question {
            globals: globals.collect(),
            constants_of: Some(world.clone()),
            has_fixed_carriers: true,
            stake: Stake::Incidental,
            ..Question::default()
        };
        let theory = self.theory();
        let Answer::Unsat(core) = self.answer(theory, &question).0 else {
            return Vec::new();
        };
        // A table of the elements that were known says nothing of a new one.
        let environment: Environment = world.environment();
        let mut evaluator = Evaluator::new(self.specification, &environment);
        let axioms = core.iter().filter_map(|source| Some(&theory.axioms[source.axiom()?]));
        let broken = axioms
            .filter(|it| it.declares.is_none() && evaluator.predicate(&it.pred) != Truth::True);
        broken.flat_map(|axiom| axiom.written.clone()).collect()
    }

    /// `pred` as an axiom that `written` demands, of the constant that it `declares` if there is one.
    pub(super) fn axiom_of(
        &self,
        declares: Option<GlobalId>,
        pred: Pred,
        written: &[Pred],
    ) -> Axiom {
        let globals = self.dependencies.closure(pred.dependencies().into_iter().chain(declares));
        let (constants, sets): (Vec<_>, Vec<_>) =
            globals.iter().partition(|id| self.dependencies.is_constant(**id));
        let subjects = if constants.is_empty() { sets } else { constants };
        let (written, standing) = (written.to_vec(), Standing::Satisfied);
        Axiom { pred, is_denied: false, written, globals, subjects, declares, standing }
    }

    /// The declarations and the axioms that are not part of an unfolded definition.
    fn axioms(&self) -> Vec<Axiom> {
        let (specification, dependencies) = (self.specification, &self.dependencies);
        let axiom = |pred: Pred, declares| self.axiom_of(declares, pred.clone(), &[pred]);
        let (mut found, mut absorbed) = (Vec::new(), BTreeSet::new());
        for global in specification.globals() {
            let GlobalKind::Constant(set) = &global.kind else { continue };
            let declaration = Pred::relation(Relation::Member, global.expr(), set.clone());
            let definition = specification.definition(global.id);
            let Some(definition) = definition.filter(|_| dependencies.is_unfolded(global.id))
            else {
                found.push(axiom(declaration, Some(global.id)));
                continue;
            };
            absorbed.extend(definition.axioms.iter().copied());
        }
        // An axiom may hold clauses both of an unfolded constant and of a listed one.
        let listed =
            specification.definitions().iter().filter(|it| dependencies.is_listed(it.constant));
        for at in listed.flat_map(|definition| &definition.axioms) {
            absorbed.remove(at);
        }
        let plain =
            specification.axioms().iter().enumerate().filter(|(at, _)| !absorbed.contains(at));
        let plain = plain.map(|(_, pred)| pred).chain(&self.settings.axioms);
        found.extend(plain.map(|pred| axiom(pred.clone(), None)));
        found
    }
}
