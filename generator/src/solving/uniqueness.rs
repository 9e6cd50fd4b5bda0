//! Shows results to be unique by evaluation alone, which settles most without the solver.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use zparse::{
    Builtin, Evaluator, Expr, ExprKind, GlobalKind, Name, Pred, PredKind, Quantifier, Relation,
    Specification, Truth, Type,
};

use super::Witness;

/// Variables, their fields and entries, and what is left of them without one key.
type Places = FxHashSet<Expr>;

/// Those of `results` that may have other values than in `witness`, for all that this can tell.
pub(super) fn not_plainly_unique(
    specification: &Specification,
    conjuncts: &[Pred],
    witness: &Witness,
    results: &[Name],
) -> BTreeSet<Name> {
    let (environment, whole) = (witness.environment(), Pred::and(conjuncts.to_vec()));
    let mut reader = Reader {
        specification,
        witness,
        evaluator: Evaluator::new(specification, &environment),
        open: results.iter().copied().collect(),
        truths: FxHashMap::default(),
    };
    loop {
        let (before, places) = (reader.open.len(), reader.forced(&whole).unwrap_or_default());
        let whole_functions = places.iter().filter_map(|place| whole_function(place, &places));
        for name in
            places.iter().filter_map(|place| whole_variable(place, &places)).chain(whole_functions)
        {
            reader.open.remove(&name);
        }
        if reader.open.is_empty() || reader.open.len() == before {
            return reader.open;
        }
    }
}

struct Reader<'a> {
    specification: &'a Specification,
    witness: &'a Witness,
    evaluator: Evaluator<'a>,
    /// The results not yet shown to be unique, and the bound variables in scope.
    open: BTreeSet<Name>,
    truths: FxHashMap<Pred, Truth>,
}

impl Reader<'_> {
    fn is_known(&self, variables: &[Name]) -> bool {
        !variables.iter().any(|name| self.open.contains(name))
    }

    fn truth(&mut self, pred: &Pred) -> &Truth {
        self.truths.entry(pred.clone()).or_insert_with(|| self.evaluator.predicate(pred))
    }

    fn fails(&mut self, pred: &Pred) -> bool {
        matches!(self.truth(pred), Truth::False | Truth::Undefined)
    }

    /// The places that have the witness's values if `pred` is true. `None` if it cannot be.
    fn forced(&mut self, pred: &Pred) -> Option<Places> {
        let mut places = Places::default();
        match pred.kind() {
            PredKind::And(parts) => {
                for part in parts {
                    places.extend(self.forced(part)?);
                }
            }
            _ if self.is_known(pred.free_variables()) => {
                return (!self.fails(pred)).then_some(places);
            }
            PredKind::Or(ways) => {
                let ways = ways.iter().filter_map(|way| self.forced(way));
                return ways.reduce(|one, other| &one & &other);
            }
            PredKind::Implies(premise, conclusion)
                if self.is_known(premise.free_variables())
                    && *self.truth(premise) == Truth::True =>
            {
                return self.forced(conclusion);
            }
            // To differ from one of two values is to have the other.
            PredKind::Relation(relation @ (Relation::Equal | Relation::NotEqual), left, right)
                if *relation == Relation::Equal || self.has_two_values(left.ty()) =>
            {
                for (target, source) in [(left, right), (right, left)] {
                    if self.is_known(source.free_variables()) && *self.truth(pred) == Truth::True {
                        add_parts(target, &mut places);
                        // The keys in a place must not vary themselves.
                        places.retain(|place| has_known_keys(place, &self.open));
                    }
                }
            }
            PredKind::Quantified(Quantifier::Exists, scope, body)
                if scope.binders.iter().all(|it| self.witness.value(it.name).is_none()) =>
            {
                let outer = self.open.clone();
                self.open.extend(scope.binders.iter().map(|binder| binder.name));
                let inner = self.forced(body);
                self.open = outer;
                return inner;
            }
            PredKind::Iff(left, right) => {
                for (test, claim) in [(left, right), (right, left)] {
                    if self.is_known(test.free_variables()) {
                        return match self.truth(test) {
                            Truth::True => self.forced(claim),
                            Truth::False => self.forced(&claim.negated()),
                            _ => Some(places),
                        };
                    }
                }
            }
            _ => {}
        }
        Some(places)
    }

    fn has_two_values(&self, ty: &Type) -> bool {
        let kind = |id| &self.specification.global(id).kind;
        matches!(ty, Type::Free(id) if matches!(kind(*id), GlobalKind::FreeType(all)
            if all.len() == 2 && all.iter().all(|it| matches!(kind(*it), GlobalKind::FreeConstant(_)))))
    }
}

fn add_parts(target: &Expr, places: &mut Places) {
    match target.kind() {
        ExprKind::Variable(_)
        | ExprKind::Field(..)
        | ExprKind::Apply(..)
        | ExprKind::Builtin(Builtin::DomainSubtract, _) => drop(places.insert(target.clone())),
        ExprKind::Tuple(parts) => parts.iter().for_each(|part| add_parts(part, places)),
        ExprKind::Binding(fields) => fields.iter().for_each(|(_, field)| add_parts(field, places)),
        _ => {}
    }
}

fn has_known_keys(place: &Expr, open: &BTreeSet<Name>) -> bool {
    let (whole, key) = match place.kind() {
        ExprKind::Field(whole, _) => return has_known_keys(whole, open),
        ExprKind::Apply(function, key) => (function, key),
        ExprKind::Builtin(Builtin::DomainSubtract, sides) => (&sides[1], &sides[0]),
        kind => return matches!(kind, ExprKind::Variable(_)),
    };
    matches!(whole.kind(), ExprKind::Variable(_))
        && !key.free_variables().iter().any(|it| open.contains(it))
}

/// The variable `f`, if `place` is `\{k\} \ndres f` and `places` cover `f~k`.
fn whole_function(place: &Expr, places: &Places) -> Option<Name> {
    let ExprKind::Builtin(Builtin::DomainSubtract, sides) = place.kind() else { return None };
    let (ExprKind::Set(keys), ExprKind::Variable(name)) = (sides[0].kind(), sides[1].kind()) else {
        return None;
    };
    let is_covered = |key: &Expr| {
        let is_entry = |it: &Expr| matches!(it.kind(), ExprKind::Apply(of, at) if *of == sides[1] && at == key);
        places.iter().any(|it| match it.kind() {
            ExprKind::Field(entry, _) => is_entry(entry) && has_all_fields(entry, places),
            _ => is_entry(it),
        })
    };
    keys.iter().all(is_covered).then_some(*name)
}

fn has_all_fields(whole: &Expr, places: &Places) -> bool {
    let is_field = |it: &&Expr| matches!(it.kind(), ExprKind::Field(of, _) if of == whole);
    matches!(whole.ty(), Type::Schema(fields) if places.iter().filter(is_field).count() == fields.len())
}

/// The variable that `place` is, or is a field of, if `places` cover all of it.
fn whole_variable(place: &Expr, places: &Places) -> Option<Name> {
    match place.kind() {
        ExprKind::Variable(name) => Some(*name),
        ExprKind::Field(whole, _) => {
            whole_variable(whole, places).filter(|_| has_all_fields(whole, places))
        }
        _ => None,
    }
}
