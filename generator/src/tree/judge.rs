//! Puts the tree's questions to the solver, and boils the proof of an empty class down to a reason.

use std::panic::Location;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use indicatif::ProgressBar;
use rustc_hash::{FxHashMap, FxHashSet};
use zparse::{Evaluator, Name, Pred, Schema, Specification, Truth, Type};

use crate::digest::digest;
use crate::operations::is_guard;
use crate::output;
use crate::solving::{Decision, Question, Solver, Witness, is_large};
use crate::tactics::disjuncts::conjuncts;

/// The most questions spent on making one reason smaller.
const SHRINKING_CALLS: usize = 24;

/// One that runs out of its budget counts as this many more.
const UNDECIDED_CALLS: usize = 11;

/// From this many conjuncts on, it pays to try a part of a question first.
const LARGE_QUESTION: usize = 40;

static TRACE: LazyLock<Option<u128>> =
    LazyLock::new(|| std::env::var("ZEDGEN_TRACE").ok()?.parse().ok());

#[derive(Debug, Clone)]
pub enum Status {
    Sat {
        witness: Arc<Witness>,
        /// Whether the witness was chosen to make a good case.
        revealing: bool,
    },
    /// A few conjuncts that contradict each other.
    Unsat(Vec<Pred>),
    Unknown(String),
}

impl Status {
    pub fn plain(witness: Arc<Witness>) -> Status {
        Status::Sat { witness, revealing: false }
    }

    pub fn reason(&self) -> Option<&[Pred]> {
        match self {
            Status::Unsat(reason) => Some(reason),
            _ => None,
        }
    }

    pub fn witness(&self) -> Option<&Arc<Witness>> {
        match self {
            Status::Sat { witness, .. } => Some(witness),
            _ => None,
        }
    }
}

/// For some conjuncts, those of them that contradict each other, or why none are shown to.
type Contradictions = FxHashMap<Vec<Pred>, Result<Vec<Pred>, NoProof>>;

#[derive(Clone, Copy)]
enum NoProof {
    Consistent,
    Undecided,
}

pub struct Judge<'s> {
    pub specification: &'s Specification,
    pub solver: Solver<'s>,
    pub progress: ProgressBar,
    seed: u64,
    /// Siblings are often empty for the same reason. An entry depends on its key alone, so the
    /// order in which threads fill this table cannot show.
    contradictions: Mutex<Contradictions>,
}

impl<'s> Judge<'s> {
    pub fn new(specification: &'s Specification, solver: Solver<'s>, seed: u64) -> Judge<'s> {
        let (progress, contradictions) = (ProgressBar::hidden(), Mutex::default());
        Judge { specification, solver, progress, seed, contradictions }
    }

    /// The seed for the class or schema with this name. Nothing else goes into it.
    pub fn seed_for(&self, name: &str) -> u64 {
        digest([&self.seed.to_le_bytes(), name.as_bytes()])
    }

    /// The solver's answer. With `ZEDGEN_TRACE=N`, a question that takes N ms or more is shown.
    #[track_caller]
    pub fn decide(&self, question: &Question) -> Decision {
        let started = Instant::now();
        let decision = self.solver.decide(question);
        let milliseconds = started.elapsed().as_millis();
        if TRACE.is_some_and(|threshold| milliseconds >= threshold) {
            let verdict = match &decision {
                Decision::Sat(_) => "sat",
                Decision::Unsat(_) => "unsat",
                Decision::Unknown(reason) => reason,
            };
            let conjuncts: Vec<String> = question.conjuncts.iter().map(Pred::latex).collect();
            let (asker, conjuncts) = (Location::caller(), conjuncts.join(r" \\ "));
            output::remark(format_args!("trace\t{milliseconds}\t{asker}\t{verdict}\t{conjuncts}"));
        }
        decision
    }

    #[track_caller]
    pub fn status(&self, question: &Question) -> Status {
        match self.decide(question) {
            Decision::Sat(witness) => {
                Status::Sat { witness: witness.into(), revealing: question.revealing }
            }
            Decision::Unsat(core) => {
                Status::Unsat(self.reason(question, pick(&question.conjuncts, core)))
            }
            Decision::Unknown(reason) => Status::Unknown(reason),
        }
    }

    /// The status of a class that adds `focus` to its parent.
    ///
    /// In a large state, `focus` concerns a few variables, so a contradiction is first looked for
    /// among the conjuncts about those.
    #[track_caller]
    pub fn status_near(&self, question: &Question, focus: &[Pred]) -> Status {
        if question.conjuncts.len() >= LARGE_QUESTION
            && !is_repaired(question)
            && let Some(core) = self.local_contradiction(question, focus)
        {
            return Status::Unsat(self.shrink(&question.variables, core));
        }
        self.status(question)
    }

    /// An example for which the conjuncts in `focus` are to blame, if one is found at small cost.
    #[track_caller]
    pub fn counterexample(&self, question: &Question, focus: &[Pred]) -> Option<Witness> {
        if !is_repaired(question) && self.local_contradiction(question, focus).is_some() {
            return None;
        }
        self.example(&Question { incidental: true, ..question.clone() })
    }

    fn local_contradiction(&self, question: &Question, focus: &[Pred]) -> Option<Vec<Pred>> {
        self.contradiction(&question.variables, neighbours(question, focus)).ok()
    }

    /// A witness, if one is found.
    #[track_caller]
    pub fn example(&self, question: &Question) -> Option<Witness> {
        match self.decide(question) {
            Decision::Sat(witness) => Some(witness),
            Decision::Unsat(_) | Decision::Unknown(_) => None,
        }
    }

    /// Whether the evaluator finds every conjunct true of the witness.
    pub fn holds(&self, witness: &Witness, conjuncts: &[Pred]) -> bool {
        let environment = witness.environment();
        let mut evaluator = Evaluator::new(self.specification, &environment);
        conjuncts.iter().all(|conjunct| evaluator.predicate(conjunct) == Truth::True)
    }

    /// A clash among the guards is easier to follow than one that goes through the results.
    fn reason(&self, question: &Question, mut core: Vec<Pred>) -> Vec<Pred> {
        if !core.iter().all(is_guard) && !is_repaired(question) {
            let guards = question.conjuncts.iter().filter(|pred| is_guard(pred)).cloned().collect();
            core = self.contradiction(&question.variables, guards).unwrap_or(core);
        }
        self.shrink(&question.variables, core)
    }

    /// Drops conjuncts from a contradiction while it stays one: the earlier ones first, since the
    /// later ones are what makes this class differ from its parent.
    fn shrink(&self, variables: &[(Name, Type)], mut core: Vec<Pred>) -> Vec<Pred> {
        let (mut calls, mut chunk) = (0, core.len());
        while chunk > 1 {
            chunk = if core.len() > 6 { chunk.min(core.len()).div_ceil(2) } else { 1 };
            let mut start = 0;
            while start < core.len() && core.len() > chunk && calls < SHRINKING_CALLS {
                calls += 1;
                let mut fewer = core.clone();
                fewer.drain(start..(start + chunk).min(core.len()));
                match self.contradiction(variables, fewer) {
                    Ok(smaller) => {
                        start = core[..start].iter().filter(|kept| smaller.contains(kept)).count();
                        core = smaller;
                    }
                    Err(NoProof::Consistent) => start += chunk,
                    Err(NoProof::Undecided) => {
                        (start, calls) = (start + chunk, calls + UNDECIDED_CALLS)
                    }
                }
            }
        }
        core
    }

    fn contradiction(
        &self,
        variables: &[(Name, Type)],
        conjuncts: Vec<Pred>,
    ) -> Result<Vec<Pred>, NoProof> {
        // The stored conjuncts are equal to these, but may be written somewhere else.
        let own =
            |core: &[Pred]| conjuncts.iter().filter(|pred| core.contains(pred)).cloned().collect();
        if let Some(known) = self.known().get(&conjuncts) {
            return known.as_deref().map(own).map_err(|why| *why);
        }
        let is_used =
            |name: &Name| conjuncts.iter().any(|pred| pred.free_variables().contains(name));
        let mut variables: Vec<_> =
            variables.iter().filter(|(name, _)| is_used(name)).cloned().collect();
        if is_large(&variables) {
            return Err(NoProof::Undecided);
        }
        variables.sort();
        let question = Question { incidental: true, ..Question::new(variables, conjuncts.clone()) };
        let core = match self.decide(&question) {
            Decision::Unsat(core) => Ok(pick(&conjuncts, core)),
            Decision::Sat(_) => Err(NoProof::Consistent),
            Decision::Unknown(_) => Err(NoProof::Undecided),
        };
        self.known().insert(conjuncts, core.clone());
        core
    }

    fn known(&self) -> MutexGuard<'_, Contradictions> {
        self.contradictions.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A repair looks at the neighbourhood of a change anyway.
fn is_repaired(question: &Question) -> bool {
    question.near.is_some() && is_large(&question.variables)
}

/// Whether a schema has a binding.
pub fn schema_question(schema: &Schema) -> Question {
    Question::new(schema.signature(), schema.conjuncts.iter().flat_map(conjuncts).collect())
}

/// The question's guards that share a variable with `focus`, or are in it.
fn neighbours(question: &Question, focus: &[Pred]) -> Vec<Pred> {
    let focus: Vec<&Pred> = focus.iter().filter(|pred| is_guard(pred)).collect();
    let names: FxHashSet<Name> =
        focus.iter().flat_map(|pred| pred.free_variables()).copied().collect();
    let is_near = |pred: &&Pred| {
        focus.contains(pred) || pred.free_variables().iter().any(|name| names.contains(name))
    };
    question.conjuncts.iter().filter(|pred| is_guard(pred)).filter(is_near).cloned().collect()
}

fn pick(conjuncts: &[Pred], mut positions: Vec<usize>) -> Vec<Pred> {
    positions.sort_unstable();
    positions.dedup();
    positions.into_iter().filter_map(|position| conjuncts.get(position).cloned()).collect()
}
