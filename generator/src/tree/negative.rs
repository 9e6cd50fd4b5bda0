//! NEG: inputs outside the precondition, each breaking one conjunct of it.

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use zparse::{OriginKind, Pred, PredKind, Type};

use super::{ClassId, Judge, ROOT, Status, Tree};
use crate::operations::is_guard;
use crate::solving::Question;
use crate::tactics::disjuncts::{conjuncts, distinct, guard_of, negation};

/// One way to break a disjunct's precondition.
struct Breach {
    /// The declarations and invariants that still hold.
    background: Vec<Pred>,
    /// The conjuncts before the broken one, and its negation.
    required: Vec<Pred>,
    /// The later conjuncts. They may be undefined without the broken one.
    wanted: Vec<Pred>,
}

impl Tree<'_> {
    /// Adds the negative classes, decided.
    pub fn apply_negative(&mut self, judge: &Judge) {
        let mut seen = FxHashSet::default();
        let breaches: Vec<Breach> = (self.disjuncts().into_iter())
            .filter(|id| self[*id].is_live())
            .flat_map(|id| self.breaches(id))
            .filter(|breach| seen.insert(breach.required.clone()))
            .collect();
        let decided: Vec<_> =
            breaches.into_par_iter().map(|breach| self.decide_breach(judge, breach)).collect();
        for (predicate, whole, status) in decided {
            let id = self.add(ROOT, "NEG", "NEG", predicate);
            let class = &mut self[id];
            (class.negative, class.whole, class.status) = (true, Some(whole), Some(status));
        }
    }

    fn breaches(&self, disjunct: ClassId) -> Vec<Breach> {
        let guards = self.conjuncts(disjunct).into_iter().filter(is_guard);
        let (own, background): (Vec<Pred>, Vec<Pred>) =
            guards.partition(|pred| self.operation.is_own(pred));
        let of_own = (0..own.len()).map(|broken| Breach {
            background: background.clone(),
            required: [&own[..broken], &conjuncts(&negation(&own[broken]))].concat(),
            wanted: own[broken + 1..].to_vec(),
        });
        let of_inputs =
            background.iter().filter(|pred| self.bounds_an_input(pred)).map(|broken| Breach {
                background: background.iter().filter(|pred| *pred != broken).cloned().collect(),
                required: vec![negation(broken)],
                wanted: own.clone(),
            });
        of_inputs.chain(of_own).collect()
    }

    /// Whether `pred` declares a numeric input. A number outside its set can still be passed.
    fn bounds_an_input(&self, pred: &Pred) -> bool {
        self.operation.part(pred) == OriginKind::Declaration
            && matches!(pred.kind(), PredKind::Relation(_, input, set)
                if *input.ty() == Type::Integer
                    && *set != zparse::Expr::carrier(input.ty())
                    && input.free_variables().iter().any(|name| name.is_input()))
    }

    /// What the class shows, all its conjuncts, and its verdict. It keeps as many of the wanted
    /// conjuncts as it can.
    fn decide_breach(&self, judge: &Judge, breach: Breach) -> (Vec<Pred>, Vec<Pred>, Status) {
        let Breach { background, required: mut predicate, wanted } = breach;
        // A disjunct's failure is not enough: no other disjunct may apply either.
        let mut operation = self.conjuncts(ROOT);
        operation.retain(|pred| !background.contains(pred));
        let outside = conjuncts(&negation(&guard_of(&Pred::and(operation))));
        let question = |predicate: &[Pred]| {
            let conjuncts = distinct([&background, predicate, &outside].concat());
            Question::new(self.operation.stimulus(), conjuncts)
        };
        let mut status = judge.status(&question(&predicate));
        for conjunct in wanted {
            let Some(witness) = status.witness() else { break };
            predicate.push(conjunct);
            if !judge.holds(witness, &predicate) {
                match judge.example(&question(&predicate)) {
                    Some(witness) => status = Status::plain(witness.into()),
                    None => drop(predicate.pop()),
                }
            }
        }
        let whole = question(&predicate).conjuncts;
        (predicate, whole, status)
    }
}
