//! The general simplex of Dutertre and de Moura, over exact rationals: a tableau of definitions,
//! and bounds that can be tightened and taken back.

use dashu_ratio::RBig;

/// A sparse row: multiples of variables, sorted by variable.
pub(crate) type Row = Vec<(usize, RBig)>;

/// Which end of a variable's range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Lower,
    Upper,
}

impl Side {
    fn opposite(self) -> Side {
        if self == Side::Lower { Side::Upper } else { Side::Lower }
    }

    /// Whether `value` lies outside a bound on this side.
    fn beyond(self, value: &RBig, limit: &RBig) -> bool {
        if self == Side::Lower { value < limit } else { value > limit }
    }
}

/// A limit, with the caller's tag for explaining conflicts.
#[derive(Clone, Debug)]
struct Bound {
    limit: RBig,
    tag: usize,
}

#[derive(Clone, Debug)]
struct Variable {
    value: RBig,
    bounds: [Option<Bound>; 2],
    /// Its definition over the non-basic variables, if it is basic.
    row: Option<Row>,
}

/// Why [`Simplex::check`] found no values.
#[derive(Debug)]
pub(crate) enum Stop {
    /// The bounds with these tags contradict each other.
    Conflict(Vec<usize>),
    OutOfBudget,
}

/// Invariant: values satisfy the rows, and non-basic variables are within their bounds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Simplex {
    variables: Vec<Variable>,
    trail: Vec<(usize, Side, Option<Bound>)>,
}

impl Simplex {
    /// Adds an unbounded variable with a starting value.
    pub(crate) fn variable(&mut self, value: RBig) -> usize {
        self.variables.push(Variable { value, bounds: [None, None], row: None });
        self.variables.len() - 1
    }

    /// Adds a variable that equals a sum of multiples of others.
    pub(crate) fn define(&mut self, terms: impl IntoIterator<Item = (usize, RBig)>) -> usize {
        let mut row = Row::new();
        let mut value = RBig::ZERO;
        for (variable, factor) in terms {
            value += &factor * self.value(variable);
            row = match &self.variables[variable].row {
                Some(definition) => add_multiple(row, &factor, definition),
                None => add_multiple(row, &factor, &[(variable, RBig::ONE)]),
            };
        }
        self.variables.push(Variable { value, bounds: [None, None], row: Some(row) });
        self.variables.len() - 1
    }

    pub(crate) fn value(&self, variable: usize) -> &RBig {
        &self.variables[variable].value
    }

    /// A point that [`Simplex::undo`] can return to.
    pub(crate) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Takes back the bounds set since `mark`.
    pub(crate) fn undo(&mut self, mark: usize) {
        for (variable, side, old) in self.trail.drain(mark..).rev() {
            self.variables[variable].bounds[side as usize] = old;
        }
    }

    /// Tightens a bound.
    pub(crate) fn bound(
        &mut self,
        variable: usize,
        side: Side,
        limit: RBig,
        tag: usize,
    ) -> Result<(), Stop> {
        if self.limit(variable, side).is_some_and(|old| !side.beyond(&old.limit, &limit)) {
            return Ok(());
        }
        if let Some(other) =
            self.limit(variable, side.opposite()).filter(|it| side.beyond(&it.limit, &limit))
        {
            return Err(Stop::Conflict(vec![tag, other.tag]));
        }
        if self.variables[variable].row.is_none() && side.beyond(self.value(variable), &limit) {
            self.shift(variable, &(&limit - self.value(variable)));
        }
        let old = self.variables[variable].bounds[side as usize].replace(Bound { limit, tag });
        self.trail.push((variable, side, old));
        Ok(())
    }

    /// Pivots until every variable is within its bounds. Bland's rule makes it end.
    pub(crate) fn check(&mut self, budget: &mut u64) -> Result<(), Stop> {
        while let Some((basic, side, bound)) = self.first_violation() {
            let mut tags = vec![bound.tag];
            let mut entering = None;
            for (variable, factor) in self.variables[basic].row.iter().flatten() {
                let blocking = if *factor > RBig::ZERO { side.opposite() } else { side };
                match self
                    .limit(*variable, blocking)
                    .filter(|it| it.limit == *self.value(*variable))
                {
                    Some(reached) => tags.push(reached.tag),
                    None => {
                        entering = Some((*variable, factor.clone()));
                        break;
                    }
                }
            }
            let Some((entering, factor)) = entering else { return Err(Stop::Conflict(tags)) };
            self.shift(entering, &((bound.limit - self.value(basic)) / &factor));
            let cost = self.pivot(basic, entering, &factor) + self.variables.len() / 4 + 1;
            *budget = budget.checked_sub(cost as u64).ok_or(Stop::OutOfBudget)?;
        }
        Ok(())
    }

    /// The greatest value of a sum of multiples of variables, or `None` if there is no greatest.
    /// [`Simplex::check`] has succeeded.
    pub(crate) fn maximum(
        &mut self,
        terms: impl IntoIterator<Item = (usize, RBig)>,
        budget: &mut u64,
    ) -> Result<Option<RBig>, Stop> {
        let objective = self.define(terms);
        let bounded = self.climb(objective, budget);
        let value = self.variables.pop().map(|objective| objective.value);
        Ok(if bounded? { value } else { None })
    }

    /// Raises an unbounded basic variable as far as it goes. False if nothing stops it.
    fn climb(&mut self, objective: usize, budget: &mut u64) -> Result<bool, Stop> {
        let side_of = |rising: bool| if rising { Side::Upper } else { Side::Lower };
        loop {
            let row = self.variables[objective].row.iter().flatten();
            let mut moves = row.map(|(variable, factor)| (*variable, *factor > RBig::ZERO));
            let Some((entering, rising)) = moves.find(|&(variable, rising)| {
                self.limit(variable, side_of(rising))
                    .is_none_or(|it| it.limit != *self.value(variable))
            }) else {
                return Ok(true);
            };
            let one = RBig::ONE;
            let mut nearest: Option<(RBig, usize, RBig)> = None;
            for (variable, Variable { value, row, .. }) in self.variables.iter().enumerate() {
                let factor = match row {
                    Some(row) => row.iter().find(|term| term.0 == entering).map(|term| &term.1),
                    None => (variable == entering).then_some(&one),
                };
                if let Some(factor) = factor
                    && let Some(bound) =
                        self.limit(variable, side_of((*factor > RBig::ZERO) == rising))
                {
                    let change = (&bound.limit - value) / factor;
                    if nearest.as_ref().is_none_or(|old| side_of(rising).beyond(&old.0, &change)) {
                        nearest = Some((change, variable, factor.clone()));
                    }
                }
            }
            let Some((change, leaving, factor)) = nearest else { return Ok(false) };
            self.shift(entering, &change);
            let written =
                if leaving == entering { 0 } else { self.pivot(leaving, entering, &factor) };
            let cost = written + self.variables.len();
            *budget = budget.checked_sub(cost as u64).ok_or(Stop::OutOfBudget)?;
        }
    }

    fn limit(&self, variable: usize, side: Side) -> Option<&Bound> {
        self.variables[variable].bounds[side as usize].as_ref()
    }

    fn first_violation(&self) -> Option<(usize, Side, Bound)> {
        let mut basics = (0..self.variables.len()).filter(|&it| self.variables[it].row.is_some());
        basics.find_map(|basic| {
            [Side::Lower, Side::Upper].into_iter().find_map(|side| {
                let bound = self
                    .limit(basic, side)
                    .filter(|it| side.beyond(self.value(basic), &it.limit))?;
                Some((basic, side, bound.clone()))
            })
        })
    }

    /// Moves a non-basic variable, and the basic ones with it.
    fn shift(&mut self, moved: usize, change: &RBig) {
        self.variables[moved].value += change;
        for Variable { value, row, .. } in &mut self.variables {
            if let Some(row) = row
                && let Ok(position) = row.binary_search_by_key(&moved, |term| term.0)
            {
                *value = plus(std::mem::take(value), product(&row[position].1, change));
            }
        }
    }

    /// Makes `entering`, whose coefficient in the row of `leaving` is `factor`, basic in its
    /// place. Returns the number of entries written.
    fn pivot(&mut self, leaving: usize, entering: usize, factor: &RBig) -> usize {
        let mut rest = self.variables[leaving].row.take().unwrap_or_default();
        rest.retain(|term| term.0 != entering);
        let inverse = RBig::ONE / factor;
        let definition = add_multiple(vec![(leaving, inverse.clone())], &-inverse, &rest);
        let mut written = definition.len();
        for row in self.variables.iter_mut().filter_map(|variable| variable.row.as_mut()) {
            if let Ok(position) = row.binary_search_by_key(&entering, |term| term.0) {
                let (_, multiple) = row.remove(position);
                *row = add_multiple(std::mem::take(row), &multiple, &definition);
                written += row.len();
            }
        }
        self.variables[entering].row = Some(definition);
        written
    }
}

/// Most numbers of a tableau are integers, for which no common divisor need be sought.
fn product(left: &RBig, right: &RBig) -> RBig {
    if left.is_int() && right.is_int() {
        (left.numerator() * right.numerator()).into()
    } else {
        left * right
    }
}

fn plus(left: RBig, right: RBig) -> RBig {
    if left.is_int() && right.is_int() {
        (left.numerator() + right.numerator()).into()
    } else {
        left + right
    }
}

/// `row + factor * other`
fn add_multiple(row: Row, factor: &RBig, other: &[(usize, RBig)]) -> Row {
    let mut sum = Row::with_capacity(row.len() + other.len());
    let mut row = row.into_iter().peekable();
    for (variable, coefficient) in other {
        sum.extend(std::iter::from_fn(|| row.next_if(|term| term.0 < *variable)));
        let mut total = product(factor, coefficient);
        if let Some((_, own)) = row.next_if(|term| term.0 == *variable) {
            total = plus(total, own);
        }
        if !total.is_zero() {
            sum.push((*variable, total));
        }
    }
    sum.extend(row);
    sum
}
