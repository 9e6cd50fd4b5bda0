//! Judges observed values by a predicate, and finds the conjuncts that they break.

use zparse::{
    Environment, Evaluator, Name, OriginKind, Pred, PredKind, Quantifier, Specification, Truth,
};

use crate::operations::{Opener, is_guard};
use crate::tactics::disjuncts::conjuncts;

/// A conjunct that is not true.
pub struct Breach {
    pub conjunct: Pred,
    pub cause: Cause,
}

#[derive(PartialEq, Eq)]
pub enum Cause {
    False,
    Undefined,
    /// It speaks of this variable, which has no value.
    Absent(Name),
    /// The evaluator cannot tell, for this reason.
    Undecided(String),
}

impl Breach {
    pub fn is_certain(&self) -> bool {
        !matches!(self.cause, Cause::Undecided(_))
    }

    pub fn describe(&self, specification: &Specification) -> String {
        let cause = match &self.cause {
            Cause::False => String::new(),
            Cause::Undefined => ", which is undefined".into(),
            Cause::Absent(name) => format!(", since `{name}` was not reported"),
            Cause::Undecided(reason) => format!(", which cannot be evaluated: {reason}"),
        };
        let place = specification.locate(self.conjunct.span());
        let place = place.map_or(String::new(), |place| format!("  ({place})"));
        format!("{}{cause}{place}", self.conjunct)
    }
}

/// The conjuncts of `preds` that the values break, the operation's own first; none if all hold.
///
/// Of a disjunction it takes the alternative that comes nearest, which is the one whose guards
/// hold. A variable may lack a value where nothing but its declaration speaks of it.
pub fn breaches(
    specification: &Specification,
    environment: &Environment,
    preds: &[Pred],
) -> Vec<Breach> {
    let evaluator = Evaluator::new(specification, environment);
    let opener = Opener::new(specification, preds);
    let mut found = Examiner { environment, evaluator, opener }.all(preds);
    if found.iter().any(Breach::is_certain) {
        found.retain(Breach::is_certain);
    }
    found.sort_by_key(|breach| has_origin(&breach.conjunct, OriginKind::Invariant));
    found
}

fn has_origin(pred: &Pred, kind: OriginKind) -> bool {
    pred.origin().is_some_and(|origin| origin.kind == kind)
}

struct Examiner<'a> {
    environment: &'a Environment,
    evaluator: Evaluator<'a>,
    opener: Opener<'a>,
}

impl Examiner<'_> {
    fn all(&mut self, preds: &[Pred]) -> Vec<Breach> {
        preds.iter().flat_map(conjuncts).flat_map(|pred| self.conjunct(pred)).collect()
    }

    fn conjunct(&mut self, pred: Pred) -> Vec<Breach> {
        match pred.kind() {
            PredKind::Or(ways) if !is_guard(&pred) && !has_origin(&pred, OriginKind::Invariant) => {
                return self.nearest(ways);
            }
            PredKind::Implies(premise, conclusion) if is_guard(premise) => {
                match self.evaluator.predicate(premise) {
                    Truth::False => return Vec::new(),
                    Truth::True => return self.all(std::slice::from_ref(conclusion)),
                    Truth::Undefined | Truth::Unknown(_) => {}
                }
            }
            _ => {}
        }
        let mut variables = pred.free_variables().iter().copied();
        let absent = variables.find(|name| self.environment.variable(*name).is_none());
        let cause = match (self.evaluator.predicate(&pred), absent) {
            (Truth::True, _) => return Vec::new(),
            (_, Some(_)) if has_origin(&pred, OriginKind::Declaration) => return Vec::new(),
            (_, Some(name)) => Cause::Absent(name),
            (Truth::False, None) => Cause::False,
            (Truth::Undefined, None) => Cause::Undefined,
            (Truth::Unknown(reason), None) => Cause::Undecided(reason),
        };
        let whole = Breach { conjunct: pred, cause };
        self.within(&whole).unwrap_or_else(|| vec![whole])
    }

    /// The conjuncts that break within a quantifier, which may hold a whole promoted operation.
    fn within(&mut self, whole: &Breach) -> Option<Vec<Breach>> {
        let is_existential =
            |pred: &Pred| matches!(pred.kind(), PredKind::Quantified(Quantifier::Exists, ..));
        if !is_existential(&whole.conjunct)
            || !matches!(whole.cause, Cause::False | Cause::Undefined)
        {
            return None;
        }
        let (quantified, plain): (Vec<Pred>, Vec<Pred>) =
            self.opener.opened(&whole.conjunct).into_iter().partition(is_existential);
        let mut found = self.all(&plain);
        let broken =
            quantified.into_iter().filter(|it| self.evaluator.predicate(it) == Truth::False);
        found.extend(broken.map(|conjunct| Breach { conjunct, cause: Cause::False }));
        found.retain(|breach| matches!(breach.cause, Cause::False | Cause::Undefined));
        (!found.is_empty()).then_some(found)
    }

    fn nearest(&mut self, ways: &[Pred]) -> Vec<Breach> {
        let distance = |found: &Vec<Breach>| {
            let guards = found.iter().filter(|breach| is_guard(&breach.conjunct)).count();
            (found.iter().any(Breach::is_certain), guards, found.len())
        };
        let tried = ways.iter().map(|way| self.all(std::slice::from_ref(way)));
        tried.min_by_key(distance).unwrap_or_default()
    }
}
