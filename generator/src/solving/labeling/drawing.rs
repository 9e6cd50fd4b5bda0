//! Draws seeded members of declared sets, and makes small changes to them.

use rand::RngExt;
use rand::seq::IndexedRandom;
use zparse::{
    Builtin, Expr, ExprKind, GlobalId, GlobalKind, IBig, PredKind, Relation, Scope, Truth, Type,
    Value,
};

use super::Labeling;
use super::shapes::{Shape, narrowest};
use crate::solving::limits::{LARGEST_DRAWN, LISTED_KEYS};

/// How often a draw is repeated to meet a condition.
const TRIES: usize = 6;

/// Numbers at which sign, index and width errors show.
const EDGES: [i64; 12] = [0, 0, 0, -1, 1, 2, 3, 4, 255, 256, 65_536, 2_147_483_647];

/// What kind of values are drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    /// Small numbers that all differ, so that a mix-up shows.
    Distinct,
    /// Equal values and repeated items, so that matching by value shows.
    Repeated,
    Edges,
    /// As `Distinct`, with this many entries in each collection.
    Sized(usize),
    /// The same, with bounded numbers at their greatest, as when a quota is to be filled.
    Full(usize),
}

impl Labeling<'_, '_> {
    /// A likely member of `set`.
    pub(super) fn draw(&mut self, set: &Expr) -> Option<Value> {
        self.within_limits(|this| this.draw_from(this.unfolded(set)))
    }

    fn draw_from(&mut self, set: &Expr) -> Option<Value> {
        use Builtin::*;
        let specification = self.candidate.solver.specification;
        match set.kind() {
            ExprKind::Builtin(Integers, _) => self.number(None, None),
            ExprKind::Builtin(Naturals, _) => self.number(Some(IBig::ZERO), None),
            ExprKind::Builtin(Positives, _) => self.number(Some(IBig::ONE), None),
            ExprKind::Builtin(Range, ends) => {
                let (low, high) = (self.integer(&ends[0])?, self.integer(&ends[1])?);
                self.number(Some(low), Some(high))
            }
            ExprKind::Builtin(Product, sets) => {
                sets.iter().map(|it| self.draw(it)).collect::<Option<_>>().map(Value::Tuple)
            }
            ExprKind::Builtin(kind, _) if kind.is_space() => {
                let least = usize::from(matches!(kind, Power1 | Finite1 | Sequences1));
                let size = self.size().max(least);
                let mut shape = self.shape(set)?;
                // An axiom about all of an infinite source needs more than a few entries.
                if let (PartialFunctions, Shape::Function { is_total, .. }) = (kind, &mut shape) {
                    *is_total = self.moves_dear && self.depth == 1 && self.chance(0.3);
                }
                self.collection(&shape, size)
            }
            ExprKind::Builtin(Union, sets) => {
                let first = self.rng.random_range(0..2);
                self.draw(&sets[first]).or_else(|| self.draw(&sets[1 - first]))
            }
            ExprKind::Builtin(Difference | Intersection, sets) => (0..TRIES).find_map(|_| {
                self.draw(&sets[0]).filter(|value| self.has(set, value) == Some(true))
            }),
            ExprKind::Builtin(Ran, of) if as_constructor(specification, &of[0]).is_some() => {
                self.constructed(as_constructor(specification, &of[0])?)
            }
            ExprKind::Comprehension(scope, term) => self.comprehended(scope, term),
            ExprKind::Global(id)
                if matches!(specification.global(*id).kind, GlobalKind::FreeType(_)) =>
            {
                self.branch(*id)
            }
            _ => match self.candidate.evaluate(set) {
                Some(Value::Set(members)) => {
                    let repeats =
                        self.style == Style::Repeated && self.depth > 1 && self.chance(0.6);
                    let pool = match (self.style, members.first()) {
                        _ if repeats => 1,
                        (Style::Sized(size), Some(Value::Element(..))) => size.max(1),
                        _ => members.len(),
                    };
                    members[..pool.min(members.len())].choose(self.rng).cloned()
                }
                Some(Value::Symbolic(it)) if it.as_intervals().is_some() => {
                    let (low, high) = it.as_intervals()?.choose(self.rng)?.clone();
                    self.number(low, high)
                }
                _ => {
                    let all = Expr::carrier(set.ty().element()?);
                    (0..TRIES)
                        .filter(|_| all != *set)
                        .find_map(|_| self.draw(&all).filter(|it| self.has(set, it) == Some(true)))
                }
            },
        }
    }

    /// A likely member of `set` that passes `test`. A given set grows if it has none.
    pub(super) fn draw_where(
        &mut self,
        set: &Expr,
        mut test: impl FnMut(&mut Self, &Value) -> bool,
    ) -> Option<Value> {
        let style = self.style;
        let found = (0..TRIES).find_map(|_| {
            let value = self.draw(set);
            self.style = if style == Style::Repeated { Style::Distinct } else { style };
            value.filter(|value| test(self, value))
        });
        self.style = style;
        found.or_else(|| {
            let (ExprKind::Global(id), Some(carrier)) =
                (self.unfolded(set).kind(), self.candidate.find(self.unfolded(set)))
            else {
                return None;
            };
            let members = self.candidate.value(carrier)?.as_set()?.clone();
            members
                .iter()
                .find(|it| test(self, it))
                .cloned()
                .or_else(|| self.new_element(*id).filter(|it| test(self, it)))
        })
    }

    pub(super) fn new_element(&mut self, set: GlobalId) -> Option<Value> {
        let carrier = self
            .candidate
            .global(set)
            .filter(|_| self.candidate.solver.dependencies.is_given(set))?;
        let members = self.candidate.value(carrier)?.as_set()?.clone();
        if self.candidate.unknowns[carrier].is_fixed
            || members.len() >= LARGEST_DRAWN
            || self.candidate.indexing.contains(&set)
        {
            return None;
        }
        let element = (0..)
            .map(|number| Value::Element(set, number))
            .find(|it| members.binary_search(it).is_err())?;
        self.candidate.set(carrier, Value::set(members.iter().cloned().chain([element.clone()])));
        Some(element)
    }

    /// Some value of a type, for when nothing better is found.
    pub(super) fn plain(&mut self, ty: &Type) -> Value {
        match ty {
            Type::Set(_) => Value::set([]),
            Type::Given(id) => Value::Element(*id, 0),
            Type::Tuple(parts) => Value::Tuple(parts.iter().map(|part| self.plain(part)).collect()),
            Type::Schema(fields) => {
                Value::Binding(fields.iter().map(|(name, ty)| (*name, self.plain(ty))).collect())
            }
            Type::Free(id) => {
                self.simplest_branch(*id, &mut Vec::new()).unwrap_or(Value::integer(0))
            }
            _ => Value::integer(0),
        }
    }

    fn simplest_branch(&mut self, id: GlobalId, open: &mut Vec<GlobalId>) -> Option<Value> {
        fn of_type(this: &mut Labeling, ty: &Type, open: &mut Vec<GlobalId>) -> Option<Value> {
            match ty {
                Type::Free(id) => this.simplest_branch(*id, open),
                Type::Tuple(parts) => parts
                    .iter()
                    .map(|it| of_type(this, it, open))
                    .collect::<Option<_>>()
                    .map(Value::Tuple),
                Type::Schema(fields) => {
                    let fields =
                        fields.iter().map(|(name, ty)| Some((*name, of_type(this, ty, open)?)));
                    fields.collect::<Option<_>>().map(Value::Binding)
                }
                _ => Some(this.plain(ty)),
            }
        }
        let specification = self.candidate.solver.specification;
        let GlobalKind::FreeType(branches) = &specification.global(id).kind else { return None };
        if open.contains(&id) {
            return None;
        }
        open.push(id);
        let found = branches.iter().find_map(|branch| match &specification.global(*branch).kind {
            GlobalKind::Constructor { domain, .. } => Some(Value::Constructed(
                *branch,
                of_type(self, domain.ty().element()?, open)?.into(),
            )),
            _ => Some(Value::Constant(*branch)),
        });
        open.pop();
        found
    }

    fn number(&mut self, low: Option<IBig>, high: Option<IBig>) -> Option<Value> {
        let is_within = |it: &IBig| {
            low.as_ref().is_none_or(|low| low <= it) && high.as_ref().is_none_or(|high| it <= high)
        };
        let style = self.style;
        let special = match style {
            Style::Full(_) => high.clone(),
            Style::Edges if self.chance(0.7) => {
                EDGES.choose(self.rng).map(|edge| IBig::from(*edge))
            }
            Style::Repeated if self.chance(0.7) => self.numbers.last().cloned(),
            _ => None,
        };
        let width: Option<IBig> = low.as_ref().zip(high.as_ref()).map(|(low, high)| high - low + 1);
        let span = width
            .as_ref()
            .map_or(u32::MAX, |width| u32::try_from(width.max(&IBig::ZERO)).unwrap_or(u32::MAX));
        if span == 0 {
            return None;
        }
        let usual = 8 + self.numbers.len() as u32;
        // Past 0 and 1 if there is room, since those hide a missing sum or product.
        let start = match (&low, &high) {
            (Some(low), _) if span <= usual + 2 => low.clone(),
            (_, Some(high)) if *high < IBig::from(usual + 2) => high - (usual - 1),
            (low, _) => low.clone().unwrap_or_default().max(IBig::from(2)),
        };
        let span = if span <= usual + 2 { span } else { usual };
        let mut fresh = || {
            let mut drawn = (0..3).map(|_| &start + self.rng.random_range(0..span));
            drawn
                .by_ref()
                .take(2)
                .find(|it| !self.numbers.contains(it) && !it.is_zero())
                .or_else(|| drawn.next())
        };
        let number = special.filter(is_within).or_else(|| fresh().filter(is_within))?;
        if self.numbers.len() >= 24 {
            self.numbers.remove(0);
        }
        self.numbers.push(number.clone());
        Some(Value::Integer(number))
    }

    /// Three entries have a first, a middle and a last. Inner collections are smaller.
    fn size(&mut self) -> usize {
        match (self.style, self.depth) {
            (Style::Sized(size) | Style::Full(size), 0 | 1) => size,
            (Style::Sized(size) | Style::Full(size), _) => self.rng.random_range(0..=size.min(2)),
            (_, 0 | 1) => [2, 3, 3][self.rng.random_range(0..3)],
            (_, 2..=4) => self.rng.random_range(1..=2),
            _ => self.rng.random_range(0..=1),
        }
    }

    fn collection(&mut self, shape: &Shape, size: usize) -> Option<Value> {
        let Shape::Function { source, target, is_total: true, .. } = shape else {
            return Some((0..size).fold(Value::set([]), |so_far, _| {
                self.grown(&so_far, shape, false).unwrap_or(so_far)
            }));
        };
        let domain = self.candidate.evaluate(source)?;
        let Some(keys) = domain.as_set().filter(|keys| keys.len() <= LISTED_KEYS) else {
            let table = Value::table_function(domain, [], self.draw(target)?);
            return Some(
                (0..size).fold(table, |so_far, _| self.altered(&so_far, shape).unwrap_or(so_far)),
            );
        };
        let mut pairs = Vec::new();
        for key in keys.iter() {
            let image = self.image(shape, &pairs)?;
            pairs.push(Value::pair(key.clone(), image));
        }
        Some(Value::set(pairs))
    }

    /// A value for a new key of a function or a sequence that has these pairs.
    pub(super) fn image(&mut self, shape: &Shape, pairs: &[Value]) -> Option<Value> {
        match shape {
            Shape::Function { target, is_injective, .. }
            | Shape::Sequence { item: target, is_injective } => {
                let is_new = |image: &Value| {
                    pairs.iter().all(|pair| pair.as_pair().is_none_or(|it| it.1 != image))
                };
                match (is_injective, self.style) {
                    (true, _) => self.draw_where(target, |_, image| is_new(image)),
                    (_, Style::Repeated) if !pairs.is_empty() && self.chance(0.7) => {
                        Some(pairs.choose(self.rng)?.as_pair()?.1.clone())
                    }
                    _ => self.draw(target).filter(is_new).or_else(|| self.draw(target)),
                }
            }
            Shape::Set { element } => self.draw(&self.part(element, 1)),
        }
    }

    /// `collection` with one more entry. Only if that `is_needed` may a given set grow for it.
    pub(super) fn grown(
        &mut self,
        collection: &Value,
        shape: &Shape,
        is_needed: bool,
    ) -> Option<Value> {
        let members = collection.as_set()?;
        self.candidate.spent += members.len() as u64 / 2;
        let new = |this: &mut Self, set: &Expr, is_new: &dyn Fn(&Value) -> bool| match is_needed {
            true => this.draw_where(set, |_, value| is_new(value)),
            false => (0..TRIES).find_map(|_| this.draw(set).filter(is_new)),
        };
        let element = match shape {
            Shape::Set { element } => new(self, element, &|it| members.binary_search(it).is_err())?,
            Shape::Function { source, .. } => {
                let key = new(self, source, &|key| {
                    members.iter().all(|it| it.as_pair().is_none_or(|it| it.0 != key))
                })?;
                Value::pair(key, self.image(shape, members)?)
            }
            Shape::Sequence { .. } => {
                let mut items = collection.as_sequence()?;
                items.insert(self.rng.random_range(0..=items.len()), self.image(shape, members)?);
                return Some(Value::sequence(items));
            }
        };
        shape.with(collection, element)
    }

    /// `collection` with one entry changed.
    fn altered(&mut self, collection: &Value, shape: &Shape) -> Option<Value> {
        let Some(members) = collection.as_set() else {
            let entry = self.draw(&shape.elements())?;
            return shape.with(collection, entry);
        };
        let old = members.choose(self.rng)?;
        match (shape, old.as_pair()) {
            (
                Shape::Function { target, .. } | Shape::Sequence { item: target, .. },
                Some((key, image)),
            ) => shape.with(collection, Value::pair(key.clone(), self.mutated(image, target)?)),
            _ => {
                shape.with(&shape.without(collection, old)?, self.mutated(old, &shape.elements())?)
            }
        }
    }

    /// A neighbour of `value`, which is a member of `declared`.
    pub(super) fn mutated(&mut self, value: &Value, declared: &Expr) -> Option<Value> {
        self.within_limits(|this| match value {
            Value::Set(_) | Value::Symbolic(_) if this.chance(0.9) => {
                let shape = this.shape(declared)?;
                let keeps_keys = matches!(shape, Shape::Function { is_total: true, .. });
                let smaller = value.as_set().and_then(|members| members.choose(this.rng));
                match (this.rng.random_range(0..3), smaller) {
                    _ if keeps_keys => this.altered(value, &shape),
                    (0, Some(member)) => shape.without(value, member),
                    (1, Some(_)) => this.altered(value, &shape),
                    _ => this.grown(value, &shape, false),
                }
            }
            Value::Tuple(parts) => {
                let (position, mut parts) = (this.rng.random_range(0..parts.len()), parts.to_vec());
                parts[position] = this.mutated(&parts[position], &this.part(declared, position))?;
                Some(Value::Tuple(parts.into()))
            }
            Value::Binding(fields) if !fields.is_empty() && this.chance(0.8) => {
                let (position, mut fields) =
                    (this.rng.random_range(0..fields.len()), fields.to_vec());
                let Some(set) = this.field(declared, fields[position].0) else {
                    return this.draw(declared);
                };
                fields[position].1 = this.mutated(&fields[position].1, &set)?;
                Some(Value::Binding(fields.into()))
            }
            Value::Integer(number) if this.chance(0.5) => {
                let near = Value::Integer(match this.rng.random_range(0..5) {
                    0 => number + 1,
                    1 => number - 1,
                    2 => number * 4,
                    3 => number / 2,
                    _ => IBig::ZERO,
                });
                if this.has(declared, &near)? { Some(near) } else { this.draw(declared) }
            }
            _ => this.draw_where(declared, |_, other| other != value),
        })
    }

    fn branch(&mut self, free_type: GlobalId) -> Option<Value> {
        let specification = self.candidate.solver.specification;
        let GlobalKind::FreeType(branches) = &specification.global(free_type).kind else {
            return None;
        };
        // Deep inside a recursive value, one of the constants ends it.
        let tries = if self.depth > 4 { 2 * TRIES } else { 1 };
        let is_constant =
            |id: &GlobalId| matches!(specification.global(*id).kind, GlobalKind::FreeConstant(_));
        let picks: Vec<GlobalId> =
            (0..tries).filter_map(|_| branches.choose(self.rng).copied()).collect();
        match picks.iter().copied().find(is_constant) {
            Some(constant) => Some(Value::Constant(constant)),
            None => self.constructed(*picks.first()?),
        }
    }

    fn constructed(&mut self, constructor: GlobalId) -> Option<Value> {
        let specification = self.candidate.solver.specification;
        let GlobalKind::Constructor { domain, .. } = &specification.global(constructor).kind else {
            return None;
        };
        Some(Value::Constructed(constructor, self.draw(domain)?.into()))
    }

    /// The term at drawn values of the variables, after the guard's equations. If no draw meets
    /// the guard, the last is given, for a later move to mend.
    fn comprehended(&mut self, scope: &Scope, term: &Expr) -> Option<Value> {
        let (outer, mut found) = (self.temporaries.len(), None);
        for _ in 0..if self.depth > 3 { 2 } else { TRIES } {
            self.temporaries.truncate(outer);
            let mut named = Vec::new();
            for (position, binder) in scope.binders.iter().enumerate() {
                let value = self.draw(&narrowest(scope, position))?;
                named.push((binder.name, self.name(value, binder.ty(), None)?));
            }
            let guard = scope.guard.substitute(&named);
            for conjunct in guard.conjuncts() {
                if let PredKind::Relation(Relation::Equal, left, right) = conjunct.kind()
                    && let Some((own, other)) = [(left, right), (right, left)]
                        .into_iter()
                        .find(|(own, _)| named.iter().any(|it| it.1 == **own))
                    && let (ExprKind::Variable(name), Some(value)) =
                        (own.kind(), self.candidate.evaluate(other))
                {
                    self.candidate.environment.set_variable(*name, value);
                }
            }
            found = self.candidate.evaluate(&term.substitute(&named));
            if self.candidate.truth(&guard) == Truth::True {
                break;
            }
        }
        self.temporaries.truncate(outer);
        found
    }

    pub(super) fn integer(&mut self, expr: &Expr) -> Option<IBig> {
        self.candidate.evaluate(expr)?.as_integer().cloned()
    }
}

/// The constructor that `function` is.
pub(super) fn as_constructor(
    specification: &zparse::Specification,
    function: &Expr,
) -> Option<GlobalId> {
    let ExprKind::Global(id) = function.kind() else { return None };
    matches!(specification.global(*id).kind, GlobalKind::Constructor { .. }).then_some(*id)
}
