//! Draws members of a declared set: fresh ones, parts of values at hand, and their neighbours.

use rand::RngExt;
use rand::seq::IndexedRandom;
use zparse::{Builtin, Expr, ExprKind, GlobalId, GlobalKind, IBig, Scope, Type, Value};

use super::Stepper;
use crate::operations::unfold;

/// Nested values get no parts below this depth, where they can do without.
const DEEPEST: usize = 4;

/// No drawn collection is larger.
const LARGEST: usize = 300;

/// Where implementations change representation.
const WIDTHS: [i64; 8] = [127, 128, 255, 256, 32_767, 65_535, 65_536, i32::MAX as i64];

/// How large drawn values are.
#[derive(Clone, Copy)]
pub struct Style {
    /// Fresh numbers go up to this.
    pub numbers: u32,
    /// Fresh collections have up to this many members.
    pub members: usize,
    /// Fresh elements are among the first so many of their given set.
    pub elements: usize,
    /// Out of 100, how often a value is taken from those at hand.
    pub reuse: u32,
    /// Out of 100, how often a number is very large.
    pub extremes: u32,
}

impl Style {
    /// Values that are easy to read.
    pub const PLAIN: Style = Style { numbers: 6, members: 3, elements: 5, reuse: 60, extremes: 0 };
}

impl Stepper<'_> {
    pub fn remember(&mut self, values: impl IntoIterator<Item = (Type, Value)>) {
        self.pool.extend(values);
    }

    pub fn forget(&mut self) {
        self.pool.clear();
    }

    pub fn chance(&mut self, percent: u32) -> bool {
        self.random.random_ratio(percent.min(100), 100)
    }

    /// A value in the form of the members of `set`, and most often one of them.
    pub fn draw(&mut self, set: &Expr, depth: usize) -> Option<Value> {
        self.work += 4;
        let ty = set.ty().element()?;
        let set = unfold(self.judge.specification, set);
        if *ty == Type::Integer {
            return self.number_in(set);
        }
        if self.chance(self.style.reuse)
            && let Some(value) = self.recall(ty)
        {
            return if self.chance(35) { self.varied(value, set, depth) } else { Some(value) };
        }
        self.fresh(set, depth)
    }

    /// A part of some value at hand that has this type.
    fn recall(&mut self, wanted: &Type) -> Option<Value> {
        let has = |ty: &Type| ty.any(&mut |part| part == wanted || is_sized(part, wanted));
        let fitting: Vec<usize> =
            (0..self.pool.len()).filter(|at| has(&self.pool[*at].0)).collect();
        (0..3).find_map(|_| {
            let (ty, value) = self.pool[*fitting.choose(&mut self.random)?].clone();
            self.part(&value, &ty, wanted)
        })
    }

    /// The size of a set counts as a part of it.
    pub fn part(&mut self, value: &Value, ty: &Type, wanted: &Type) -> Option<Value> {
        let has = |ty: &Type| ty.any(&mut |part| part == wanted || is_sized(part, wanted));
        let parts: Vec<(&Value, &Type)> = match (value, ty) {
            _ if ty == wanted => return Some(value.clone()),
            (Value::Set(set), Type::Set(element)) => {
                if is_sized(ty, wanted) && (set.is_empty() || !has(element) || self.chance(25)) {
                    return Some(Value::integer(set.len()));
                }
                // The ends are where an implementation goes wrong.
                let chosen = match self.random.random_range(0..6) {
                    0 => set.first(),
                    1 => set.last(),
                    _ => set.choose(&mut self.random),
                };
                vec![(chosen?, element)]
            }
            (Value::Tuple(parts), Type::Tuple(types)) => parts.iter().zip(types.iter()).collect(),
            (Value::Binding(fields), Type::Schema(types)) => {
                fields.iter().zip(types.iter()).map(|(field, ty)| (&field.1, &ty.1)).collect()
            }
            (Value::Symbolic(set), _) if *wanted == Type::Integer => {
                let ends = set.as_intervals()?.into_iter().flat_map(|(low, high)| [low, high]);
                let ends: Vec<IBig> = ends.flatten().collect();
                return ends.choose(&mut self.random).cloned().map(Value::Integer);
            }
            _ => return None,
        };
        let parts: Vec<_> = parts.into_iter().filter(|(_, ty)| has(ty)).collect();
        let (part, ty) = *parts.choose(&mut self.random)?;
        self.part(part, ty, wanted)
    }

    /// A collection with one member more, fewer or other.
    fn varied(&mut self, value: Value, set: &Expr, depth: usize) -> Option<Value> {
        use Builtin::*;
        let ExprKind::Builtin(operator, sets) = set.kind() else { return Some(value) };
        let (mut members, is_sequence) = match operator {
            Sequences | Sequences1 | InjectiveSequences => (value.as_sequence()?, true),
            Power | Power1 | Finite | Finite1 => (value.as_set()?.to_vec(), false),
            _ => return Some(value),
        };
        let change = self.random.random_range(0..8);
        if change < 3 {
            members.pop();
        }
        for _ in 0..[0, 1, 1, 1, 1, 1, 1, 2][change] {
            members.push(self.draw(&sets[0], depth + 1)?);
        }
        Some(if is_sequence { Value::sequence(members) } else { Value::set(members) })
    }

    fn fresh(&mut self, set: &Expr, depth: usize) -> Option<Value> {
        use Builtin::*;
        let ty = set.ty().element()?;
        let (operator, sets) = match set.kind() {
            ExprKind::Builtin(operator, sets) if (Power..=Bags).contains(operator) => {
                (operator, sets)
            }
            ExprKind::Comprehension(scope, term) => return self.record(scope, term, depth),
            ExprKind::Global(id) if *ty == Type::Free(*id) => return self.term(*id, depth),
            ExprKind::Global(id) if *ty == Type::Given(*id) => {
                let carrier = self.world.carrier(*id);
                let first = &carrier[..carrier.len().min(self.style.elements)];
                return first.choose(&mut self.random).cloned();
            }
            _ => {
                return match self.value(set, &[]) {
                    Some(Value::Set(members)) => members.choose(&mut self.random).cloned(),
                    _ => self.fresh(&Expr::carrier(ty), depth),
                };
            }
        };
        let least = usize::from(matches!(operator, Power1 | Finite1 | Sequences1));
        let size = if *operator == Product { 0 } else { self.size(depth).max(least) };
        let depth = depth + 1;
        let mut several = |set: &Expr, size: usize| -> Option<Vec<Value>> {
            (0..size).map(|_| self.draw(set, depth)).collect()
        };
        let keys = match operator {
            Product => {
                let parts = sets.iter().map(|set| several(set, 1)?.pop());
                return parts.collect::<Option<_>>().map(Value::Tuple);
            }
            Power | Power1 | Finite | Finite1 => return several(&sets[0], size).map(Value::set),
            Sequences | Sequences1 => return several(&sets[0], size).map(Value::sequence),
            InjectiveSequences => {
                return Some(Value::sequence(indexmap::IndexSet::<_>::from_iter(several(
                    &sets[0], size,
                )?)));
            }
            Relations => several(&sets[0], size)?,
            TotalFunctions | TotalInjections | TotalSurjections | Bijections => {
                self.value(&sets[0], &[])?.as_set().filter(|keys| keys.len() <= LARGEST)?.to_vec()
            }
            _ => Value::set(several(&sets[0], size)?).as_set()?.to_vec(),
        };
        let entry = |key| match sets.get(1) {
            Some(target) => Some(Value::pair(key, self.draw(target, depth)?)),
            None => Some(Value::pair(key, Value::integer(self.random.random_range(1..=3)))),
        };
        keys.into_iter().map(entry).collect::<Option<_>>().map(Value::Set)
    }

    /// Mostly small. At the top it may be a number at hand, such as the room that is left.
    fn size(&mut self, depth: usize) -> usize {
        if depth == 0
            && self.chance(self.style.reuse / 2)
            && let Some(Value::Integer(number)) = self.recall(&Type::Integer)
            && let Ok(size @ 0..=LARGEST) = usize::try_from(number + self.offset())
        {
            return size;
        }
        let most = if depth >= DEEPEST { 0 } else { self.style.members.div_ceil(depth + 1) };
        if self.chance(12) { 0 } else { self.random.random_range(most.min(1)..=most) }
    }

    fn record(&mut self, scope: &Scope, term: &Expr, depth: usize) -> Option<Value> {
        const ATTEMPTS: usize = 4;
        (0..ATTEMPTS).find_map(|_| {
            let fields =
                scope.binders.iter().map(|it| Some((it.name, self.draw(&it.set, depth + 1)?)));
            let fields: Vec<_> = fields.collect::<Option<_>>()?;
            let fits = self.may_hold(std::slice::from_ref(&scope.guard), &fields);
            fits.then(|| self.value(term, &fields))?
        })
    }

    fn term(&mut self, free_type: GlobalId, depth: usize) -> Option<Value> {
        let specification = self.judge.specification;
        let GlobalKind::FreeType(branches) = &specification.global(free_type).kind else {
            return None;
        };
        let domain = |id: &GlobalId| match &specification.global(*id).kind {
            GlobalKind::Constructor { domain, .. } => Some(domain),
            _ => None,
        };
        let is_flat = |id: &&GlobalId| {
            depth < DEEPEST
                || domain(id).is_none_or(|set| !set.ty().any(&mut |it| matches!(it, Type::Free(_))))
        };
        let allowed: Vec<&GlobalId> = branches.iter().filter(is_flat).collect();
        let id = **allowed.choose(&mut self.random)?;
        Some(match domain(&id) {
            Some(set) => Value::Constructed(id, self.draw(set, depth + 1)?.into()),
            None => Value::Constant(id),
        })
    }

    pub(super) fn offset(&mut self) -> i32 {
        [0, 0, 0, 1, -1][self.random.random_range(0..5)]
    }

    /// The least and the greatest member of a set of integers, where it has them.
    pub(super) fn bounds(&mut self, set: &Expr) -> (Option<IBig>, Option<IBig>) {
        let ends = |this: &mut Self| match unfold(this.judge.specification, set).kind() {
            ExprKind::Builtin(Builtin::Range, ends) => {
                let mut end = |at: usize| this.value(&ends[at], &[])?.as_integer().cloned();
                Some((end(0), end(1)))
            }
            _ => match this.value(set, &[])? {
                Value::Set(all) => {
                    Some((all.first()?.as_integer().cloned(), all.last()?.as_integer().cloned()))
                }
                Value::Symbolic(set) => {
                    let intervals = set.as_intervals()?;
                    Some((intervals.first()?.0.clone(), intervals.last()?.1.clone()))
                }
                _ => None,
            },
        };
        ends(self).unwrap_or_default()
    }

    fn number_in(&mut self, set: &Expr) -> Option<Value> {
        if let ExprKind::Set(members) = set.kind() {
            let member = members.choose(&mut self.random)?;
            return self.value(member, &[]);
        }
        let (low, high) = self.bounds(set);
        let is_within = |number: &IBig| {
            low.as_ref().is_none_or(|low| low <= number)
                && high.as_ref().is_none_or(|high| number <= high)
        };
        let is_signed = is_within(&IBig::NEG_ONE);
        for _ in 0..3 {
            let mut number = if self.chance(self.style.extremes) {
                let ends = low.iter().chain(&high).cloned();
                let all: Vec<IBig> = ends.chain(WIDTHS.map(IBig::from)).collect();
                all.choose(&mut self.random)?.clone()
            } else if self.chance(self.style.reuse)
                && let Some(known) = self.number_at_hand()
            {
                known
            } else {
                self.random.random_range(0..=self.style.numbers).into()
            };
            if is_signed && self.chance(35) {
                number = -number;
            }
            if is_within(&number) {
                return Some(Value::Integer(number));
            }
        }
        let small = IBig::from(self.random.random_range(0..=self.style.numbers));
        Some(Value::Integer(match (low, high) {
            (Some(low), Some(high)) if low > high => return None,
            (Some(low), Some(high)) => match self.random.random_range(0..5) {
                0 => low,
                1 => high,
                2 => (&low + small).min(high),
                _ => &low + IBig::from(self.random.random::<u64>()) % (high - &low + 1),
            },
            (Some(low), None) => low + small,
            (None, high) => high.unwrap_or_default() - small,
        }))
    }

    /// A number from the pool, a part of it, or a sum or difference of two, give or take one.
    fn number_at_hand(&mut self) -> Option<IBig> {
        let mut one = || self.recall(&Type::Integer)?.as_integer().cloned();
        let (first, second) = (one()?, one()?);
        let number = match self.random.random_range(0..10) {
            0 => first + second,
            1..=2 => first.clone().max(second.clone()) - first.min(second),
            // Anywhere in a collection of this size, or as far past its end.
            3..=4 => first * self.random.random_range(0..=32) / 16,
            _ => first,
        };
        // A sum must not carry a number beyond 32 bits by itself.
        Some(number + self.offset()).filter(|it| i32::try_from(it).is_ok())
    }
}

fn is_sized(ty: &Type, wanted: &Type) -> bool {
    *wanted == Type::Integer && matches!(ty, Type::Set(_))
}
