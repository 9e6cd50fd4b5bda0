//! One mutant: whether a case kills it, and the solver's search for one that does.

use zparse::{Child, Evaluator, Name, Pred, Truth};

use super::change;
use super::operators::variants;
use crate::operations::{is_guard, is_result};
use crate::solving::{Decision, Question, Witness};
use crate::tactics::disjuncts::{conjuncts, negation};
use crate::tree::{ClassId, Judge, ROOT, Tree, stimulus};

/// The most mutants of one operation.
pub const MOST_MUTANTS: usize = 5000;

pub struct Mutant<'a> {
    tree: &'a Tree<'a>,
    judge: &'a Judge<'a>,
    disjunct: ClassId,
    original: Pred,
    changed: Pred,
    /// The conjuncts of the disjunct, after the change.
    conjuncts: Vec<Pred>,
}

/// What the solver makes of a mutant.
pub enum Difference {
    /// A member of the disjunct `parent` that kills it, and what sets such members apart.
    Found {
        parent: ClassId,
        predicate: Vec<Pred>,
        witness: Witness,
    },
    Equivalent,
    Undecided,
}

/// The mutants of each non-empty disjunct, and whether some were left out for their number.
pub fn mutants<'a>(tree: &'a Tree<'a>, judge: &'a Judge<'a>) -> (Vec<Vec<Mutant<'a>>>, bool) {
    let (mut groups, mut count) = (Vec::new(), 0);
    for disjunct in tree.disjuncts().into_iter().filter(|id| tree[*id].is_sat()) {
        let (all, mut group) = (tree.conjuncts(disjunct), Vec::new());
        let own = all.iter().enumerate().filter(|(_, pred)| !tree.operation.is_background(pred));
        for (position, original) in own {
            for changed in variants(judge.specification, &tree.operation, original) {
                // `x' = e` becomes `x' = x` only where there is an `x`.
                let is_declared = |name: &Name| tree.operation.schema.variable(*name).is_some();
                if !changed.free_variables().iter().all(is_declared) {
                    continue;
                }
                if count == MOST_MUTANTS {
                    groups.push(group);
                    return (groups, true);
                }
                count += 1;
                let (original, mut conjuncts) = (original.clone(), all.clone());
                conjuncts[position] = changed.clone();
                group.push(Mutant { tree, judge, disjunct, original, changed, conjuncts });
            }
        }
        groups.push(group);
    }
    (groups, false)
}

impl Mutant<'_> {
    /// The change, with predicates in the notation of `show`.
    pub fn describe(&self, show: fn(Child) -> String) -> String {
        let change = change::describe(&self.original, &self.changed, show);
        format!("{} {change}", self.tree[self.disjunct].name)
    }

    /// The seed of the search for its case. Stored plans name the classes that it leads to, so it
    /// comes from the whole conjunct and not from how that is shown.
    pub fn seed(&self) -> u64 {
        let (disjunct, original) = (&self.tree[self.disjunct].name, self.original.latex());
        self.judge.seed_for(&match self.changed.is_true() {
            true => format!("{disjunct} without `{original}`"),
            false => format!("{disjunct} with `{}` for `{original}`", self.changed.latex()),
        })
    }

    /// The other disjuncts, which the mutant shares with the operation.
    fn others(&self) -> Pred {
        let others = self.tree.disjuncts().into_iter();
        let others = others.filter(|id| *id != self.disjunct && self.tree[*id].is_live());
        Pred::or(others.map(|id| Pred::and(self.tree.conjuncts(id))).collect())
    }

    fn operation(&self) -> Pred {
        Pred::and(self.tree.conjuncts(ROOT))
    }

    /// Whether the evaluator shows that `pred` is not true.
    fn fails(&self, case: &Witness, pred: &Pred) -> bool {
        let environment = case.environment();
        let truth = Evaluator::new(self.judge.specification, &environment).predicate(pred);
        matches!(truth, Truth::False | Truth::Undefined)
    }

    /// Whether the evaluator alone shows that the case kills it.
    pub fn is_plainly_killed_by(&self, case: &Witness) -> bool {
        self.refuses(case) || self.computes_wrongly(case) == Some(true)
    }

    /// Whether the case kills it, asking the solver where the evaluator cannot tell.
    pub fn is_killed_by(&self, case: &Witness) -> bool {
        self.refuses(case)
            || self.computes_wrongly(case).unwrap_or_else(|| {
                let variables = self.tree.operation.schema.signature();
                let mut question = Question::new(variables, self.conjuncts.clone());
                (question.fixed, question.constants_of) = (stimulus(case), Some(case.clone()));
                let decision = self.deny(question, &self.original, &self.operation());
                matches!(decision, Decision::Sat(_))
            })
    }

    fn refuses(&self, case: &Witness) -> bool {
        self.fails(case, &self.changed) && {
            self.judge.holds(case, &self.tree.conjuncts(self.disjunct))
                && self.fails(case, &self.others())
        }
    }

    /// Whether it allows a wrong result from the case's stimulus, if that can be told without solving.
    fn computes_wrongly(&self, case: &Witness) -> Option<bool> {
        let original = std::slice::from_ref(&self.original);
        let mut guards = self.conjuncts.iter().rev().filter(|pred| is_guard(pred));
        if is_guard(&self.original) && self.judge.holds(case, original)
            || guards.any(|guard| self.fails(case, guard))
        {
            return Some(false);
        }
        let definitions = self.tree.operation.definitions(&self.conjuncts);
        let environment = case.environment();
        let mut evaluator = Evaluator::new(self.judge.specification, &environment);
        let mut rival = case.clone();
        for (name, value) in &mut rival.values {
            if let Some((_, term)) = definitions.iter().find(|(defined, _)| defined == name) {
                *value = evaluator.expression(term).ok()?;
            }
        }
        if self.judge.holds(&rival, &self.conjuncts) && self.fails(&rival, &self.operation()) {
            return Some(true);
        }
        (definitions.len() == self.tree.operation.results().len()).then_some(false)
    }

    /// Looks for a case that kills it. With a seed, that case has revealing values.
    pub fn difference(&self, seed: Option<u64>) -> Difference {
        let ask = |mut question: Question| {
            (question.revealing, question.seed) = (seed.is_some(), seed.unwrap_or(0));
            question
        };
        let refusal = match self.changed.is_true() {
            true => Decision::Unsat(Vec::new()),
            false => {
                let mut question = ask(self.tree.case_question(self.judge, self.disjunct));
                question.denied.push(self.changed.clone());
                self.deny(question, &self.changed, &self.others())
            }
        };
        if let Decision::Sat(witness) = refusal {
            let defined = self.tree.operation.definitions(&self.tree.conjuncts(self.disjunct));
            let predicate = self.true_of(&witness, [negation(&self.changed).substitute(&defined)]);
            return Difference::Found { parent: self.disjunct, predicate, witness };
        }
        match (self.wrong_result(ask), refusal) {
            (Decision::Sat(witness), _) => self.place(witness),
            (Decision::Unsat(_), Decision::Unsat(_)) => Difference::Equivalent,
            _ => Difference::Undecided,
        }
    }

    /// Asks for a case of the operation from whose stimulus the mutant allows another result too.
    fn wrong_result(&self, ask: impl Fn(Question) -> Question) -> Decision {
        let signature = self.tree.operation.schema.signature();
        let mut weaker = Question::new(signature.clone(), self.conjuncts.clone());
        weaker.denied.push(self.original.clone());
        if let never @ Decision::Unsat(_) = self.judge.decide(&weaker) {
            return never;
        }
        let results = signature.iter().filter(|(name, _)| is_result(*name));
        let rivals: Vec<_> = results.map(|(name, ty)| (*name, rival_of(*name), ty)).collect();
        let renaming: Vec<(Name, Name)> = rivals.iter().map(|(old, new, _)| (*old, *new)).collect();
        // Where the guards are untouched, the case lies in the same disjunct.
        let home = if is_guard(&self.original) { ROOT } else { self.disjunct };
        let attempt = |home: ClassId| {
            let mut question = ask(self.tree.case_question(self.judge, home));
            question.variables.extend(rivals.iter().map(|(_, new, ty)| (*new, (*ty).clone())));
            question.conjuncts.extend(self.conjuncts.iter().map(|pred| pred.rename(&renaming)));
            let (original, operation) = (&self.original, self.operation());
            self.deny(question, &original.rename(&renaming), &operation.rename(&renaming))
        };
        let decision = match attempt(home) {
            Decision::Sat(witness) => Decision::Sat(witness),
            _ if home != ROOT => attempt(ROOT),
            decision => decision,
        };
        let Decision::Sat(mut witness) = decision else { return decision };
        witness.values.truncate(signature.len());
        Decision::Sat(witness)
    }

    /// Answers `question` with neither `part` nor `whole` true. The first usually sees to the
    /// second, and is much the smaller.
    fn deny(&self, mut question: Question, part: &Pred, whole: &Pred) -> Decision {
        if !question.denied.contains(part) {
            question.denied.push(part.clone());
        }
        match self.judge.decide(&question) {
            Decision::Sat(witness) if !self.fails(&witness, whole) => {
                question.denied.push(whole.clone());
                self.judge.decide(&question)
            }
            decision => decision,
        }
    }

    /// Finds the disjunct of a case from whose stimulus the mutant allows a wrong result.
    fn place(&self, witness: Witness) -> Difference {
        let holds = |id: &ClassId| self.judge.holds(&witness, &self.tree.conjuncts(*id));
        let Some(parent) = [self.disjunct].into_iter().chain(self.tree.disjuncts()).find(holds)
        else {
            return Difference::Undecided;
        };
        let broken = negation(&self.original);
        let broken = broken.substitute(&self.tree.operation.definitions(&self.conjuncts));
        let known = self.tree.conjuncts(parent);
        let mut predicate = self.true_of(&witness, self.conjuncts.iter().cloned().chain([broken]));
        predicate.retain(|pred| !known.contains(pred));
        Difference::Found { parent, predicate, witness }
    }

    /// The conjuncts of `candidates` that are about the stimulus and true of the witness.
    fn true_of(&self, witness: &Witness, candidates: impl IntoIterator<Item = Pred>) -> Vec<Pred> {
        let parts = candidates.into_iter().flat_map(|pred| conjuncts(&pred));
        let telling = parts.filter(|pred| is_guard(pred) && !pred.free_variables().is_empty());
        telling.filter(|pred| self.judge.holds(witness, std::slice::from_ref(pred))).collect()
    }
}

/// The name for the mutant's own value of a result. No Z name can be spelt like it.
fn rival_of(result: Name) -> Name {
    Name::new(&format!("mutant@{result}"))
}
