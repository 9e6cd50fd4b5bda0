//! What sets one call apart from others, as hashes. Search and testing steer toward rare ones.
//!
//! A feature is the path through the operation with one fact about the call: a comparison is at its
//! boundary, a collection has one member, an input is the last key. These are the classes of the
//! standard tactics, read off the values instead of solved for.

use std::sync::{Arc, PoisonError};

use indexmap::IndexSet;

use zparse::{
    Builtin, Child, Expr, ExprKind, IBig, Name, OriginKind, Pred, PredKind, Quantifier, Relation,
    Scope, Specification, Truth, Type, Value,
};

pub use zparse::stable_hash as hash;

use super::guards::{is_data, unfolded};
use super::{Call, Stepper};

/// The most probes on one path.
const MOST_PROBES: usize = 40;

/// How often each feature has been seen, in a table of fixed size.
#[derive(Clone)]
pub struct Counts(Vec<u16>);

impl Default for Counts {
    fn default() -> Counts {
        Counts(vec![0; 1 << 20])
    }
}

impl Counts {
    pub fn get(&self, feature: u64) -> u16 {
        self.0[(feature % self.0.len() as u64) as usize]
    }

    /// Counts each, and says how many are new.
    pub fn add(&mut self, features: &[u64]) -> usize {
        let size = self.0.len() as u64;
        let is_new = |feature: &&u64| {
            let count = &mut self.0[(**feature % size) as usize];
            *count = count.saturating_add(1);
            *count == 1
        };
        features.iter().filter(is_new).count()
    }

    pub fn unseen(&self, features: &[u64]) -> usize {
        features.iter().filter(|feature| self.get(**feature) == 0).count()
    }

    /// One for each new feature, and much less for each that is not.
    pub fn rarity(&self, features: &[u64]) -> f64 {
        features.iter().map(|feature| (1.0 + f64::from(self.get(*feature))).powi(-2)).sum()
    }
}

/// What is looked at in the calls that take one path.
pub struct Probes {
    probes: Vec<Probe>,
    /// The named alternatives that the path goes through.
    named: Vec<Name>,
    /// Whether a disjunction is left on it, so that a call may exercise more.
    is_split: bool,
}

#[derive(PartialEq, Eq, Hash)]
enum Probe {
    Truth(Pred),
    /// Two numbers, or a value and a set that it may be in.
    Pair(Expr, Expr),
    Size(Expr),
}

impl Probe {
    fn has_input(&self) -> bool {
        let free = match self {
            Probe::Truth(pred) => [pred.free_variables(), &[]],
            Probe::Pair(left, right) => [left.free_variables(), right.free_variables()],
            Probe::Size(set) => [set.free_variables(), &[]],
        };
        free.concat().into_iter().any(Name::is_input)
    }
}

/// The combinations of two of a call's first features, which are those about its inputs.
pub fn pairs(features: &[u64]) -> Vec<u64> {
    const PAIRED: usize = 16;
    let first = &features[1..features.len().min(PAIRED + 1)];
    let with_earlier = |at: usize| first[..at].iter().map(move |other| hash((first[at], other)));
    (0..first.len()).flat_map(with_earlier).collect()
}

impl Call {
    /// Tells the operation and the way through it.
    pub fn way(&self) -> u64 {
        hash((&self.action.name, self.path.as_ref().map(|path| path.id)))
    }

    fn probes(&self, specification: &Specification) -> Option<Arc<Probes>> {
        let path = self.path.as_ref()?;
        let mut known = self.action.probes.lock().unwrap_or_else(PoisonError::into_inner);
        let make = || {
            let is_own = |pred: &&Pred| pred.origin().is_none_or(|it| it.kind == OriginKind::Own);
            let own = || path.conjuncts.iter().filter(is_own);
            let mut probes: IndexSet<Probe> = IndexSet::new();
            own().for_each(|pred| collect(specification, Child::Pred(pred), &mut probes));
            probes.sort_by_cached_key(|probe| !probe.has_input());
            Arc::new(Probes {
                probes: probes.into_iter().take(MOST_PROBES).collect(),
                named: self.action.alternatives.of_disjunct(&path.conjuncts),
                is_split: own().any(|pred| matches!(pred.kind(), PredKind::Or(_))),
            })
        };
        Some(known.entry(path.id).or_insert_with(make).clone())
    }
}

fn collect(specification: &Specification, node: Child, probes: &mut IndexSet<Probe>) {
    let is_open = |free: &[Name]| !free.is_empty();
    match node {
        Child::Pred(pred) if !is_open(pred.free_variables()) => return,
        Child::Expr(expr) if !is_open(expr.free_variables()) => return,
        Child::Pred(pred) => match pred.kind() {
            PredKind::Relation(Relation::Equal, left, _) if matches!(left.kind(), ExprKind::Variable(it) if it.is_primed() || it.is_output()) =>
                {}
            PredKind::Relation(relation, left, right)
                if (*left.ty() == Type::Integer
                    || matches!(relation, Relation::Member | Relation::NotMember))
                    && is_data(specification, right) =>
            {
                probes.insert(Probe::Pair(left.clone(), right.clone()));
            }
            PredKind::Relation(..) | PredKind::Quantified(..) => {
                probes.insert(Probe::Truth(pred.clone()));
            }
            _ => {}
        },
        Child::Expr(expr) => match expr.kind() {
            ExprKind::Builtin(Builtin::Range | Builtin::Subtract, sides) => {
                probes.insert(Probe::Pair(sides[0].clone(), sides[1].clone()));
            }
            ExprKind::Builtin(Builtin::Modulo, _) => {
                probes.insert(Probe::Pair(expr.clone(), Expr::number(0)));
            }
            ExprKind::Builtin(
                Builtin::Extract | Builtin::DomainRestrict | Builtin::DomainSubtract,
                sides,
            ) => {
                probes.extend(
                    ends_beside(&sides[0], sides[1].dom()).chain([Probe::Size(expr.clone())]),
                );
            }
            ExprKind::Builtin(
                Builtin::Filter | Builtin::RangeRestrict | Builtin::RangeSubtract,
                sides,
            ) => {
                probes.extend(
                    ends_beside(&sides[1], sides[0].ran()).chain([Probe::Size(expr.clone())]),
                );
            }
            _ if !is_data(specification, expr) => {}
            ExprKind::Set(_) | ExprKind::Sequence(_) => {}
            _ => match unfolded(specification, expr) {
                Some(body) if probes.len() < MOST_PROBES => {
                    collect(specification, Child::Expr(&body), probes);
                }
                _ if expr.ty().element().is_some() => {
                    probes.insert(Probe::Size(expr.clone()));
                }
                _ => {}
            },
        },
    }
    node.for_each_child(|child, scope| match scope {
        None => collect(specification, child, probes),
        Some(scope) => probes.extend(boundaries(specification, scope, child)),
    });
}

/// Where the ends of a range lie among the numbers that it selects from.
fn ends_beside(range: &Expr, numbers: Option<Expr>) -> impl Iterator<Item = Probe> {
    let ends = match range.kind() {
        ExprKind::Builtin(Builtin::Range, ends) => ends.as_slice(),
        _ => &[],
    };
    ends.iter().filter_map(move |end| Some(Probe::Pair(end.clone(), numbers.clone()?)))
}

/// For each comparison under a binder, whether some member is just at its boundary.
fn boundaries(specification: &Specification, scope: &Scope, body: Child) -> Vec<Probe> {
    let mut probes = Vec::new();
    body.walk(&mut |node| {
        if let Child::Pred(pred) = node
            && let PredKind::Relation(relation, left, right) = pred.kind()
            && (Relation::Less..=Relation::GreaterOrEqual).contains(relation)
            && scope.binders.iter().all(|binder| is_data(specification, &binder.set))
        {
            let scope = Scope { guard: Pred::truth(true), ..scope.clone() };
            let meets = Pred::relation(Relation::Equal, left.clone(), right.clone());
            let kind = PredKind::Quantified(Quantifier::Exists, scope, meets);
            probes.push(Probe::Truth(Pred::new(kind, pred.span())));
        }
        let mut binds = false;
        node.for_each_child(|_, scope| binds |= scope.is_some());
        !binds
    });
    probes
}

impl Stepper<'_> {
    /// The named alternatives that a call from `state` exercises.
    pub fn alternatives(&mut self, call: &Call, state: &[(Name, Value)]) -> Vec<Name> {
        let probes = call.probes(self.judge.specification);
        let named = probes.as_ref().map_or(&[][..], |probes| &probes.named);
        if probes.as_ref().is_some_and(|probes| !probes.is_split) {
            return named.to_vec();
        }
        let values = [state, &call.values].concat();
        let exercised = call.action.alternatives.iter().filter(|it| {
            named.contains(&it.name) || self.truth(&it.predicate, &values) == Truth::True
        });
        exercised.map(|alternative| alternative.name).collect()
    }

    /// The first feature is the call's [`way`](Call::way).
    pub fn features(&mut self, call: &Call, state: &[(Name, Value)]) -> Vec<u64> {
        let values = [state, &call.values].concat();
        let inputs = call.inputs();
        let mut facts: Vec<i64> = inputs.iter().map(|(_, input)| magnitude(input)).collect();
        for probe in call.probes(self.judge.specification).iter().flat_map(|it| &it.probes) {
            facts.push(match probe {
                Probe::Truth(pred) => i64::from(self.glance(pred, &values)),
                Probe::Size(set) => self.value(set, &values).map_or(-9, |it| magnitude(&it)),
                Probe::Pair(left, right) => {
                    let sides = self.value(left, &values).zip(self.value(right, &values));
                    sides.map_or(-9, |(left, right)| place(&left, &right))
                }
            });
        }
        for (at, (_, input)) in inputs.iter().enumerate() {
            facts.extend(inputs[..at].iter().map(|(_, other)| i64::from(other == input)));
            if matches!(input, Value::Element(..)) {
                facts.extend(state.iter().map(|(_, value)| occurrence(input, value)));
            }
        }
        for ((_, before), (_, after)) in state.iter().zip(call.after(state)) {
            facts.push(match (before, &after) {
                _ if *before == after => -9,
                (Value::Set(before), Value::Set(after)) => {
                    (after.len() as i64 - before.len() as i64).clamp(-3, 3)
                }
                _ => magnitude(&after),
            });
            facts.push(magnitude(before));
        }
        let outputs = call.action.results.iter().filter(|it| it.name.is_output());
        facts.extend(outputs.filter_map(|it| call.value(it.name)).map(magnitude));
        self.work += 4 * facts.len() as u64;
        let way = call.way();
        [way].into_iter().chain(facts.iter().enumerate().map(|fact| hash((way, fact)))).collect()
    }
}

/// 0, 1, 2, 3, and then by powers of four; for a value of a free type, its branch.
fn magnitude(value: &Value) -> i64 {
    let scale = |size: u64| if size < 4 { size as i64 } else { 3 + i64::from(size.ilog(4).min(5)) };
    match value {
        Value::Integer(number) => match i64::try_from(number) {
            Ok(number) => number.signum() * scale(number.unsigned_abs()),
            Err(_) => 99,
        },
        Value::Set(set) => scale(set.len() as u64),
        Value::Constant(id) | Value::Constructed(id, _) => id.index() as i64,
        _ => 0,
    }
}

/// Where a value lies beside a number, or in or around a set.
fn place(value: &Value, other: &Value) -> i64 {
    let beside = |one: &IBig, other: &IBig| {
        i64::try_from((one - other).clamp((-2).into(), 2.into())).unwrap_or(0)
    };
    match (value, other) {
        (Value::Integer(one), Value::Integer(other)) => beside(one, other),
        (_, Value::Set(set)) => match (set.binary_search(value), value) {
            (Ok(at), _) => 10 + i64::from(at == 0) + 2 * i64::from(at + 1 == set.len()),
            (Err(at), Value::Integer(number)) => {
                let neighbour = set.get(at).or(set.last()).and_then(Value::as_integer);
                // An index that is out by less than the length may wrap around.
                let is_far = |it: &IBig| !(it - set.len()..=it + set.len()).contains(number);
                neighbour.map_or(-5, |it| beside(number, it) + if is_far(it) { 20 } else { 0 })
            }
            (Err(_), _) => i64::from(set.is_empty()),
        },
        _ => 0,
    }
}

/// Whether an element is in the first, the last or a middle member of a collection, or in several.
fn occurrence(element: &Value, within: &Value) -> i64 {
    fn has(value: &Value, element: &Value) -> bool {
        match value {
            Value::Tuple(parts) => parts.iter().any(|part| has(part, element)),
            Value::Binding(fields) => fields.iter().any(|(_, field)| has(field, element)),
            Value::Set(set) => set.iter().any(|member| has(member, element)),
            Value::Constructed(_, argument) => has(argument, element),
            _ => value == element,
        }
    }
    let Value::Set(set) = within else { return i64::from(has(within, element)) };
    let mut places = (0..set.len()).filter(|at| has(&set[*at], element));
    match (places.next(), places.next()) {
        (None, _) => 0,
        (Some(at), None) => 1 + i64::from(at == 0) + 2 * i64::from(at + 1 == set.len()),
        _ => 5,
    }
}

/// For each variable, its value without the identity of its elements, and with large numbers and
/// sizes cut. Those that `is_watched` are cut much later.
pub fn shapes(state: &[(Name, Value)], is_watched: impl Fn(Name) -> bool) -> Vec<u64> {
    let large = |name: &Name| if is_watched(*name) { 32 } else { 6 };
    state.iter().map(|(name, value)| hash((name, shape(value, large(name))))).collect()
}

fn shape(value: &Value, large: usize) -> u64 {
    match value {
        Value::Integer(number) => {
            hash(i64::try_from(number.clone().clamp(IBig::NEG_ONE, large.into())).ok())
        }
        Value::Element(..) | Value::Symbolic(_) => 0,
        Value::Constant(id) => hash(id.index() as u64),
        Value::Constructed(id, argument) => hash((id.index() as u64, shape(argument, 2))),
        Value::Tuple(parts) => parts.iter().fold(1, |sum, part| hash((sum, shape(part, large)))),
        Value::Binding(fields) => fields.iter().fold(1, |sum, it| hash((sum, shape(&it.1, large)))),
        Value::Set(set) => {
            let mut kinds: Vec<u64> = set.iter().map(|member| shape(member, 2)).collect();
            kinds.sort_unstable();
            // Two of a kind are told from one, since an operation may need two accounts in credit.
            let counted = kinds.chunk_by(|a, b| a == b).flat_map(|run| run.iter().take(2));
            counted.fold(set.len().min(large) as u64, |sum, kind| hash((sum, kind)))
        }
    }
}
