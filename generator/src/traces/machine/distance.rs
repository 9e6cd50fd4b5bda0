//! How far a state is from allowing a call: the branch distance of search-based testing.

use zparse::{IBig, Name, Pred, PredKind, Relation, Value};

use super::{Action, Stepper};

impl Stepper<'_> {
    /// Zero if the guards hold with one of some guessed inputs. Each that fails adds between one
    /// half and one.
    pub fn distance(&mut self, action: &Action, state: &[(Name, Value)], guesses: usize) -> f64 {
        let guards = action.guards(self.judge.specification);
        let mut nearest = guards.on_inputs.len() as f64;
        for _ in 0..guesses {
            if nearest > 0.0
                && let Some(inputs) = self.guess(action, state)
            {
                nearest = nearest.min(self.total(&guards.on_inputs, &[state, &inputs].concat()));
            }
        }
        self.total(&guards.on_state, state) + nearest
    }

    fn total(&mut self, preds: &[Pred], values: &[(Name, Value)]) -> f64 {
        preds.iter().map(|pred| self.gap(pred, values)).sum()
    }

    fn gap(&mut self, pred: &Pred, values: &[(Name, Value)]) -> f64 {
        let mut least = |parts: &[Pred]| {
            parts.iter().map(|part| self.gap(part, values)).fold(f64::INFINITY, f64::min)
        };
        match pred.kind() {
            PredKind::Or(parts) => return least(parts),
            PredKind::Implies(premise, conclusion) => {
                return least(&[premise.negated(), conclusion.clone()]);
            }
            PredKind::And(parts) => return self.total(parts, values),
            PredKind::Not(inner) => {
                if let PredKind::And(parts) = inner.kind() {
                    return least(&parts.iter().map(Pred::negated).collect::<Vec<_>>());
                }
            }
            _ => {}
        }
        if self.glance(pred, values) {
            return 0.0;
        }
        let PredKind::Relation(relation, left, right) = pred.kind() else { return 1.0 };
        let sides = self.value(left, values).zip(self.value(right, values));
        match sides.and_then(|(left, right)| difference(*relation, &left, &right)) {
            Some(size) => 1.0 - 0.5 / (1.0 + size).sqrt(),
            None => 1.0,
        }
    }
}

/// How much must change for two values to be related, where that has a measure.
fn difference(relation: Relation, left: &Value, right: &Value) -> Option<f64> {
    let apart = |one: &IBig, other: &IBig| (one - other).to_f64().value().abs();
    let lacking = |these: &[Value], those: &[Value]| {
        these.iter().filter(|it| those.binary_search(it).is_err()).count() as f64
    };
    match (relation, left, right) {
        (Relation::NotEqual, ..) => Some(1.0),
        (_, Value::Integer(left), Value::Integer(right)) => Some(apart(left, right)),
        (Relation::Member, Value::Integer(number), Value::Set(set)) => {
            set.iter().filter_map(Value::as_integer).map(|it| apart(it, number)).reduce(f64::min)
        }
        (Relation::Member, Value::Integer(number), Value::Symbolic(set)) => {
            let ends = set.as_intervals()?.into_iter().flat_map(|(low, high)| [low, high]);
            ends.flatten().map(|end| apart(&end, number)).reduce(f64::min)
        }
        (Relation::Equal, Value::Set(left), Value::Set(right)) => {
            Some(lacking(left, right) + lacking(right, left))
        }
        (Relation::Subset | Relation::ProperSubset, Value::Set(left), Value::Set(right)) => {
            Some(lacking(left, right))
        }
        _ => None,
    }
}
