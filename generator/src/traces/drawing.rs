//! Guesses inputs for a move in a concrete state, which is much cheaper than solving for them.

use std::collections::BTreeSet;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use zparse::{GlobalId, GlobalKind, IBig, Name, Type, Value};

use super::Bindings;
use super::machine::{Machine, Move, environment};
use super::route::Route;

/// The inputs that came nearest to satisfying a move's guards.
pub struct Guess {
    /// The state before and the inputs.
    pub stimulus: Bindings,
    /// The guards on the inputs that are not true.
    pub failures: usize,
}

/// The best of some guesses. `accepts` may turn a stimulus down.
pub fn guess(
    machine: &Machine,
    step: &Move,
    route: &Route,
    (seed, attempts): (u64, usize),
    accepts: impl Fn(&Bindings) -> bool,
) -> Guess {
    let before = step.transition.before(&route.state);
    let mut environment = environment(&route.world, &before);
    let mut source = Source::new(machine, route, seed);
    let mut best = Guess { stimulus: Vec::new(), failures: step.on_inputs.len() + 1 };
    for _ in 0..if step.sample.is_empty() { 1 } else { attempts } {
        let inputs = step.transition.select(Name::is_input).map(|input| {
            let sample = step.sample.iter().find(|(name, _)| *name == input.name);
            Some((input.name, source.like(&sample?.1, &input.ty)?))
        });
        let Some(inputs) = inputs.collect::<Option<Bindings>>() else { break };
        inputs.iter().for_each(|(name, value)| environment.set_variable(*name, value.clone()));
        let failures = machine.failures(&step.on_inputs, &environment, best.failures);
        if failures < best.failures {
            let stimulus = [before.clone(), inputs].concat();
            if accepts(&stimulus) {
                best = Guess { stimulus, failures };
            }
        }
        if best.failures == 0 {
            break;
        }
    }
    best
}

struct Source<'a> {
    machine: &'a Machine<'a>,
    route: &'a Route,
    random: ChaCha8Rng,
    /// The numbers in the state and the constants.
    numbers: Vec<IBig>,
}

impl<'a> Source<'a> {
    fn new(machine: &'a Machine<'a>, route: &'a Route, seed: u64) -> Source<'a> {
        let mut numbers = BTreeSet::new();
        let constants = route.world.constants.iter().map(|(_, value)| value);
        for value in route.state.iter().map(|(_, value)| value).chain(constants) {
            collect_numbers(value, &mut numbers);
        }
        let numbers = numbers.into_iter().collect();
        Source { machine, route, random: ChaCha8Rng::seed_from_u64(seed), numbers }
    }

    /// A value of type `ty`. A number or a sequence often follows `sample`, which fitted elsewhere.
    fn like(&mut self, sample: &Value, ty: &Type) -> Option<Value> {
        match (sample, ty) {
            (Value::Integer(_), _) if self.random.random_ratio(1, 3) => Some(sample.clone()),
            (Value::Set(_), Type::Set(element)) => {
                match (sample.as_sequence(), element.as_pair()) {
                    (Some(items), Some((Type::Integer, item))) => {
                        let length = match self.random.random() {
                            true => items.len(),
                            false => self.random.random_range(0..=8),
                        };
                        let items: Option<Vec<_>> = (0..length).map(|_| self.value(item)).collect();
                        items.map(Value::sequence)
                    }
                    _ => self.value(ty),
                }
            }
            _ => self.value(ty),
        }
    }

    fn value(&mut self, ty: &Type) -> Option<Value> {
        Some(match ty {
            Type::Integer => Value::Integer(self.number()),
            Type::Given(id) => {
                let (_, elements) = self.route.world.given.iter().find(|(set, _)| set == id)?;
                // Favouring the first elements makes different steps meet on them.
                let reach = self.random.random_range(1..=elements.len().max(1));
                elements.get(..reach)?.choose(&mut self.random)?.clone()
            }
            Type::Free(id) => Value::Constant(*self.constants(*id).choose(&mut self.random)?),
            Type::Set(element) => {
                let size = self.random.random_range(0..=3);
                Value::Set((0..size).map(|_| self.value(element)).collect::<Option<_>>()?)
            }
            Type::Tuple(parts) => {
                Value::Tuple(parts.iter().map(|part| self.value(part)).collect::<Option<_>>()?)
            }
            Type::Schema(fields) => {
                let fields = fields.iter().map(|(name, ty)| Some((*name, self.value(ty)?)));
                Value::binding(fields.collect::<Option<_>>()?)
            }
            _ => return None,
        })
    }

    fn number(&mut self) -> IBig {
        match self.numbers.choose(&mut self.random).cloned() {
            Some(known) if self.random.random() => {
                known + [0, 0, 1, -1].choose(&mut self.random).copied().unwrap_or(0)
            }
            _ => self.random.random_range(1..=9).into(),
        }
    }

    fn constants(&self, free_type: GlobalId) -> Vec<GlobalId> {
        let kind = |id: GlobalId| &self.machine.judge.specification.global(id).kind;
        let GlobalKind::FreeType(branches) = kind(free_type) else { return Vec::new() };
        let is_constant = |id: &GlobalId| matches!(kind(*id), GlobalKind::FreeConstant(_));
        branches.iter().copied().filter(is_constant).collect()
    }
}

fn collect_numbers(value: &Value, numbers: &mut BTreeSet<IBig>) {
    /// Of a larger set, the first elements are enough to guess from.
    const MOST_ELEMENTS: usize = 8;
    match value {
        Value::Integer(number) => drop(numbers.insert(number.clone())),
        Value::Constructed(_, argument) => collect_numbers(argument, numbers),
        Value::Tuple(parts) => parts.iter().for_each(|part| collect_numbers(part, numbers)),
        Value::Binding(fields) => fields.iter().for_each(|(_, it)| collect_numbers(it, numbers)),
        Value::Set(set) => {
            set.iter().take(MOST_ELEMENTS).for_each(|element| collect_numbers(element, numbers))
        }
        Value::Element(..) | Value::Constant(_) | Value::Symbolic(_) => {}
    }
}
