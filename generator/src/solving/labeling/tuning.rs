//! Moves that bring an opaque term, such as a recursive sum, to a number.

use rand::seq::{IndexedRandom, SliceRandom};
use zparse::{Expr, IBig, Value};

use super::predicates::AT_ONCE;
use super::{Attempt, Labeling};

/// How many guesses are made at a number on which an opaque term depends.
const SECANT_STEPS: usize = 8;

/// How many numbers may turn out to have no bearing on the term.
const MISSES: usize = 4;

/// A number within the value of an unknown, by its position among the numbers there.
#[derive(Clone, Copy)]
struct Place {
    unknown: usize,
    position: usize,
}

/// What came of moving one number.
enum Slide {
    NoEffect,
    /// It is as near as it gets.
    Done,
    /// It stopped at the end of its declared set, so others must do the rest.
    Held,
}

impl Labeling<'_, '_> {
    /// Moves the numbers that `term` depends on. Where their bounds hold them back, as when a quota
    /// is to be filled, a collection grows or shrinks.
    pub(super) fn tune(&mut self, term: &Expr, target: &IBig) -> Attempt {
        let sources = self.sources(self.unknowns_in(term));
        let (mut misses, mut is_held) = (0, false);
        for _ in 0..AT_ONCE {
            let mut places = Vec::new();
            for &unknown in &sources {
                let count = numbers(self.candidate.value(unknown)?).len();
                places.extend((0..count).map(|position| Place { unknown, position }));
            }
            places.shuffle(self.rng);
            for place in places {
                match self.within_limits(|this| this.slide(term, target, place))? {
                    Slide::Done => return Some(()),
                    Slide::Held => is_held = true,
                    Slide::NoEffect => misses += 1,
                }
                if !is_held && misses >= MISSES {
                    break;
                }
            }
            let mut collections = sources.clone();
            collections.retain(|it| self.candidate.value(*it).and_then(Value::as_set).is_some());
            let Some(&unknown) = collections.choose(self.rng) else { break };
            let shape = self.shape_of(&self.candidate.unknowns[unknown].term)?;
            let (old, before) = (self.candidate.value(unknown)?.clone(), self.integer(term)?);
            let new = match old.as_set()?.choose(self.rng).filter(|_| before > *target) {
                Some(entry) => shape.without(&old, entry)?,
                None => self.grown(&old, &shape, true)?,
            };
            self.candidate.set(unknown, new);
            match self.integer(term).filter(|after| *after != before) {
                Some(after) if after == *target => return Some(()),
                Some(_) => is_held = true,
                None => {
                    self.candidate.set(unknown, old);
                    break;
                }
            }
        }
        is_held.then_some(())
    }

    /// Moves one number by the secant method.
    fn slide(&mut self, term: &Expr, target: &IBig, place: Place) -> Option<Slide> {
        let base = self.candidate.value(place.unknown)?.clone();
        let first = numbers(&base).get(place.position)?.clone();
        let floor = (first >= IBig::ZERO).then_some(IBig::ZERO);
        let (mut earlier, mut guess) = ((first.clone(), self.integer(term)?), &first + 7);
        for step in 0..SECANT_STEPS {
            self.candidate.set(place.unknown, with_number(&base, place.position, &guess));
            let Some(reached) = self.integer(term).filter(|it| *it != earlier.1) else {
                if step > 0 {
                    break;
                }
                self.candidate.set(place.unknown, base);
                return Some(Slide::NoEffect);
            };
            let next =
                &guess + (target - &reached) * (&guess - &earlier.0) / (&reached - &earlier.1);
            let next = floor.clone().into_iter().fold(next, IBig::max);
            if reached == *target || next == guess || step + 1 == SECANT_STEPS {
                break;
            }
            (earlier, guess) = ((guess, reached), next);
        }

        let declared = self.declared(&self.candidate.unknowns[place.unknown].term);
        let mut fits = |number: &IBig| {
            self.has(&declared, &with_number(&base, place.position, number)) == Some(true)
        };
        if fits(&guess) || !fits(&first) {
            return Some(Slide::Done);
        }
        let (mut inside, mut outside) = (first, guess);
        loop {
            let middle: IBig = (&inside + &outside) / 2;
            if middle == inside || middle == outside {
                break;
            }
            match fits(&middle) {
                true => inside = middle,
                false => outside = middle,
            }
        }
        self.candidate.set(place.unknown, with_number(&base, place.position, &inside));
        Some(Slide::Held)
    }
}

fn numbers(value: &Value) -> Vec<IBig> {
    let mut found = Vec::new();
    map_numbers(value, &mut |number| {
        found.push(number.clone());
        number.clone()
    });
    found
}

fn with_number(value: &Value, position: usize, new: &IBig) -> Value {
    let mut count = 0;
    map_numbers(value, &mut |number| {
        count += 1;
        if count == position + 1 { new } else { number }.clone()
    })
}

/// `value` with each number replaced, apart from the keys of pairs in sets.
fn map_numbers(value: &Value, replace: &mut dyn FnMut(&IBig) -> IBig) -> Value {
    let mut entry = |member: &Value| match member.as_pair() {
        Some((key, image)) => Value::pair(key.clone(), map_numbers(image, replace)),
        None => map_numbers(member, replace),
    };
    match value {
        Value::Set(members) => Value::set(members.iter().map(&mut entry)),
        Value::Integer(number) => Value::Integer(replace(number)),
        Value::Constructed(id, argument) => {
            Value::Constructed(*id, map_numbers(argument, replace).into())
        }
        Value::Tuple(parts) => {
            Value::Tuple(parts.iter().map(|part| map_numbers(part, replace)).collect())
        }
        Value::Binding(fields) => Value::Binding(
            fields.iter().map(|(name, it)| (*name, map_numbers(it, replace))).collect(),
        ),
        _ => value.clone(),
    }
}
