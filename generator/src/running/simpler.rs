//! Plainer values: smaller numbers, earlier constants, fewer members.

use zparse::{GlobalKind, IBig, Specification, Value};

/// Of a large collection, only so many members are tried one by one.
const MOST_MEMBERS: usize = 12;

/// How far a value is from the plainest of its type.
pub fn weight(value: &Value) -> IBig {
    let sum = |parts: &mut dyn Iterator<Item = &Value>| parts.map(weight).sum::<IBig>();
    match value {
        Value::Integer(number) if *number < IBig::ZERO => 1 - 2 * number,
        Value::Integer(number) => 2 * number,
        Value::Element(_, number) => (*number).into(),
        Value::Constant(id) => id.index().into(),
        Value::Constructed(id, argument) => weight(argument) + id.index() + 1000,
        Value::Tuple(parts) => sum(&mut parts.iter()),
        Value::Binding(fields) => sum(&mut fields.iter().map(|(_, field)| field)),
        Value::Set(set) => sum(&mut set.iter()) + 1000 * set.len(),
        Value::Symbolic(_) => IBig::from(u64::MAX),
    }
}

/// Values to try in the place of this one, the plainest first.
pub fn simpler(specification: &Specification, value: &Value) -> Vec<Value> {
    let each = |parts: &[Value]| -> Vec<Vec<Value>> {
        let at = |(at, part): (usize, &Value)| {
            let with = |plainer| [&parts[..at], &[plainer], &parts[at + 1..]].concat();
            simpler(specification, part).into_iter().map(with).collect::<Vec<_>>()
        };
        parts.iter().enumerate().take(MOST_MEMBERS).flat_map(at).collect()
    };
    let constants = |free_type, below: usize| match &specification.global(free_type).kind {
        GlobalKind::FreeType(all) => (all.iter().filter(|id| id.index() < below))
            .filter(|id| matches!(specification.global(**id).kind, GlobalKind::FreeConstant(_)))
            .map(|id| Value::Constant(*id))
            .collect(),
        _ => Vec::new(),
    };
    match value {
        Value::Integer(number) => {
            // Taking off ever less finds a threshold by bisection.
            let steps = std::iter::successors(Some(number.clone()), |step| Some(step / 2));
            let nearer = steps.take_while(|step| !step.is_zero()).map(|step| number - step);
            let all = [IBig::ZERO, IBig::ONE, IBig::NEG_ONE, -number]
                .into_iter()
                .chain(nearer)
                .map(Value::Integer);
            let all: indexmap::IndexSet<Value> =
                all.filter(|it| weight(it) < weight(value)).collect();
            all.into_iter().collect()
        }
        Value::Element(set, number) => {
            (0..*number.min(&4)).map(|it| Value::Element(*set, it)).collect()
        }
        Value::Constant(id) => match specification.global(*id).kind {
            GlobalKind::FreeConstant(free_type) => constants(free_type, id.index()),
            _ => Vec::new(),
        },
        Value::Constructed(id, argument) => {
            let GlobalKind::Constructor { free_type, .. } = specification.global(*id).kind else {
                return Vec::new();
            };
            let inner = simpler(specification, argument).into_iter();
            let mut all = constants(free_type, usize::MAX);
            all.extend(inner.map(|it| Value::Constructed(*id, it.into())));
            all
        }
        Value::Tuple(parts) => each(parts).into_iter().map(|it| Value::Tuple(it.into())).collect(),
        Value::Binding(fields) => {
            let (names, parts): (Vec<_>, Vec<_>) = fields.iter().cloned().unzip();
            let binding = |parts| Value::Binding(names.iter().copied().zip(parts).collect());
            each(&parts).into_iter().map(binding).collect()
        }
        Value::Set(set) => {
            let items = value.as_sequence();
            let rebuilt =
                |it: Vec<Value>| if items.is_some() { Value::sequence(it) } else { Value::set(it) };
            let members = items.clone().unwrap_or_else(|| set.to_vec());
            let (front, back) = members.split_at(members.len() / 2);
            let halves = [Vec::new(), front.to_vec(), back.to_vec()].into_iter();
            let without = |at: usize| [&members[..at], &members[at + 1..]].concat();
            let fewer = halves
                .filter(|it| it.len() < members.len())
                .chain((0..members.len()).rev().take(MOST_MEMBERS).map(without));
            fewer.chain(each(&members)).map(rebuilt).collect()
        }
        Value::Symbolic(_) => Vec::new(),
    }
}

/// `value` with `new` wherever it has `old`, but for the indices of a sequence.
pub fn replaced(value: &Value, old: &Value, new: &Value) -> Value {
    let within = |part: &Value| replaced(part, old, new);
    match value {
        _ if value == old => new.clone(),
        Value::Constructed(id, argument) => Value::Constructed(*id, within(argument).into()),
        Value::Tuple(parts) => Value::Tuple(parts.iter().map(within).collect()),
        Value::Binding(fields) => {
            Value::Binding(fields.iter().map(|(name, it)| (*name, within(it))).collect())
        }
        Value::Set(set) => match value.as_sequence() {
            Some(items) => Value::sequence(items.iter().map(within)),
            None => Value::set(set.iter().map(within)),
        },
        _ => value.clone(),
    }
}

/// `value` without the members, of any collection in it, that have `element` as a side or a field.
pub fn without(value: &Value, element: &Value) -> Value {
    let Value::Set(set) = value else { return value.clone() };
    let is_kept = |member: &&Value| match member {
        Value::Tuple(parts) => !parts.contains(element),
        Value::Binding(fields) => fields.iter().all(|(_, field)| field != element),
        _ => *member != element,
    };
    match value.as_sequence() {
        Some(items) => Value::sequence(items.iter().filter(is_kept).map(|it| without(it, element))),
        None => Value::set(set.iter().filter(is_kept).map(|it| without(it, element))),
    }
}
