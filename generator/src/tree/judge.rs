//! Puts the tree's questions to the solver, and boils the proof of an empty class down to a reason.

use std::sync::Arc;

use indicatif::ProgressBar;
use zparse::{Evaluator, Name, Pred, Schema, Specification, Truth, Type};

use crate::digest::digest;
use crate::operations::{Roles, Starts};
use crate::solving::{Decision, Memo, Question, Solver, Stake, Undecided, Witness};
use crate::tactics::disjuncts::conjuncts;

/// The most questions spent on making one reason smaller.
const SHRINKING_CALLS: usize = 24;

/// One that runs out of its budget counts as this many more.
const UNDECIDED_CALLS: usize = 11;

#[derive(Debug, Clone)]
pub enum Status {
    Sat {
        witness: Arc<Witness>,
        /// Whether the witness was chosen to make a good case.
        revealing: bool,
    },
    /// A few conjuncts that contradict each other.
    Unsat(Vec<Pred>),
    Unknown(Undecided),
}

impl Status {
    pub fn plain(witness: Arc<Witness>) -> Status {
        Status::Sat { witness, revealing: false }
    }

    /// For a class that is not listed if it is empty.
    pub fn without_reason(decision: Decision) -> Status {
        match decision {
            Decision::Sat(witness) => Status::plain(witness.into()),
            Decision::Unsat(_) => Status::Unsat(Vec::new()),
            Decision::Unknown(reason) => Status::Unknown(reason),
        }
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
type Contradictions = Memo<Vec<Pred>, Result<Vec<usize>, NoProof>>;

#[derive(Clone, Copy)]
enum NoProof {
    Consistent,
    Undecided,
}

pub struct Judge<'s> {
    pub specification: &'s Specification,
    pub solver: Solver<'s>,
    pub progress: ProgressBar,
    /// No question gets more turns than this stake does.
    pub most_at_stake: Stake,
    pub starts: Starts,
    /// Whether a leaf that is still undecided when the shared budget is spent gets a whole one.
    pub insists: bool,
    seed: u64,
    /// Siblings are often empty for the same reason.
    contradictions: Contradictions,
}

impl<'s> Judge<'s> {
    pub fn new(specification: &'s Specification, solver: Solver<'s>, seed: u64) -> Judge<'s> {
        let (progress, contradictions) = (ProgressBar::hidden(), Memo::default());
        Judge {
            specification,
            insists: solver.effort() > 1,
            solver,
            progress,
            most_at_stake: Stake::Behaviour,
            starts: Starts::default(),
            seed,
            contradictions,
        }
    }

    pub fn roles(&self) -> Roles<'s> {
        Roles::with(self.specification, &self.starts)
    }

    /// The seed for the class or schema with this name. Nothing else goes into it.
    pub fn seed_for(&self, name: &str) -> u64 {
        digest([&self.seed.to_le_bytes(), name.as_bytes()])
    }

    pub fn decide(&self, question: &Question) -> Decision {
        self.metered(question).0
    }

    fn metered(&self, question: &Question) -> (Decision, u64) {
        match question.stake > self.most_at_stake {
            true => {
                self.solver.metered(&Question { stake: self.most_at_stake, ..question.clone() })
            }
            false => self.solver.metered(question),
        }
    }

    pub fn status(&self, question: &Question) -> Status {
        self.metered_status(question).0
    }

    /// The same, and the steps that the verdict took.
    pub fn metered_status(&self, question: &Question) -> (Status, u64) {
        let (decision, steps) = self.metered(question);
        let status = match decision {
            Decision::Sat(witness) => {
                Status::Sat { witness: witness.into(), revealing: question.revealing }
            }
            Decision::Unsat(core) => {
                Status::Unsat(self.shrink(&question.variables, pick(&question.conjuncts, core)))
            }
            Decision::Unknown(reason) => Status::Unknown(reason),
        };
        (status, steps)
    }

    /// A witness, if one is found at small cost.
    pub fn counterexample(&self, question: &Question) -> Option<Witness> {
        self.example(&Question { stake: Stake::Incidental, ..question.clone() })
    }

    /// A witness, if one is found.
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

    /// Few of `conjuncts`, which are known to contradict each other, that still do.
    pub fn smaller_reason(&self, variables: &[(Name, Type)], conjuncts: Vec<Pred>) -> Vec<Pred> {
        match self.contradiction(variables, conjuncts.clone()) {
            Ok(core) => self.shrink(variables, core),
            Err(_) => conjuncts,
        }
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
        let core = self.contradictions.get(&conjuncts, || {
            let is_used =
                |name: &Name| conjuncts.iter().any(|pred| pred.free_variables().contains(name));
            let mut variables: Vec<_> =
                variables.iter().filter(|(name, _)| is_used(name)).cloned().collect();
            variables.sort();
            // Equal conjuncts from other places must give the same answer.
            let bare = conjuncts.iter().map(|pred| pred.with_origin(None)).collect();
            match self
                .decide(&Question { stake: Stake::Cosmetic, ..Question::new(variables, bare) })
            {
                Decision::Unsat(core) => Ok(core),
                Decision::Sat(_) => Err(NoProof::Consistent),
                Decision::Unknown(_) => Err(NoProof::Undecided),
            }
        });
        core.map(|core| pick(&conjuncts, core))
    }
}

/// Whether a schema has a binding.
pub fn schema_question(schema: &Schema) -> Question {
    Question::new(schema.signature(), schema.conjuncts.iter().flat_map(conjuncts).collect())
}

fn pick(conjuncts: &[Pred], mut positions: Vec<usize>) -> Vec<Pred> {
    positions.sort_unstable();
    positions.dedup();
    positions.into_iter().filter_map(|position| conjuncts.get(position).cloned()).collect()
}
