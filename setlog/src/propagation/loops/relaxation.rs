//! Linear relaxation: statements as unions of polyhedra that hold all their solutions.

use dashu_int::IBig;

use super::polyhedron::{Polyhedron, Region, weak_join};
use crate::arithmetic::{Constraint, Linear, Relation};
use crate::budget::{Budget, Exhausted};
use crate::limits::propagation::{CASE_LIMIT, CONTEXT_LIMIT, SPLIT_LIMIT};
use crate::propagation::{
    Event, Interval, Propagator, Statement, Store, difference, number, substituted,
};

/// Works on polyhedra, and hands out new dimensions.
pub(super) struct Relaxer<'a> {
    pub(super) budget: &'a mut Budget,
    pub(super) dimensions: usize,
}

impl Relaxer<'_> {
    pub(super) fn fresh(&mut self, count: usize) -> Vec<usize> {
        self.dimensions += count;
        (self.dimensions - count..self.dimensions).collect()
    }

    /// The cases that a store allows for some of its variables, which keep their numbers as dimensions.
    pub(super) fn context(
        &mut self,
        store: &Store,
        mut integers: Vec<usize>,
    ) -> Result<Vec<Polyhedron>, Exhausted> {
        let (mut seen, mut statements) = (Vec::new(), Vec::new());
        let (mut next, mut splits) = (0, 0);
        while let Some(&integer) = integers.get(next) {
            next += 1;
            if store.range(integer).value().is_some() {
                continue;
            }
            for (id, propagator) in store.watching(Event::RangeShrank(integer)) {
                if let Propagator::Integers(statement) = propagator
                    && !matches!(statement, Statement::Loop(_))
                    && (is_convex(statement) || splits < SPLIT_LIMIT)
                    && seen.len() < CONTEXT_LIMIT
                    && !seen.contains(&id)
                {
                    seen.push(id);
                    splits += usize::from(!is_convex(statement));
                    statements.push(statement.clone());
                    let new = statement.unknowns().into_iter().filter(|it| !integers.contains(it));
                    integers.extend(Vec::from_iter(new));
                }
            }
        }
        let mut ranges = Polyhedron::default();
        for &integer in &integers {
            match store.range(integer).value() {
                Some(value) => {
                    ranges.add(Linear::unknown(integer).plus_constant(&-value), Relation::Zero)
                }
                None => ranges = ranges.with(store.range_constraints(integer)),
            }
        }
        self.relax(vec![ranges], &statements)
    }

    /// The statements of a body, with its slots at these dimensions, then new ones.
    pub(super) fn placed(
        &mut self,
        statements: &[Statement],
        given: &[&[usize]],
        slots: usize,
    ) -> Vec<Statement> {
        let mut dimensions = given.concat();
        dimensions.extend(self.fresh(slots - dimensions.len()));
        let place = &mut |linear: &Linear| {
            substituted(linear, &mut |slot| Linear::unknown(dimensions[slot]))
        };
        statements.iter().map(|statement| statement.mapped(place)).collect()
    }

    /// The cases that are not empty once the statements are added.
    pub(super) fn relax(
        &mut self,
        mut cases: Vec<Polyhedron>,
        statements: &[Statement],
    ) -> Result<Vec<Polyhedron>, Exhausted> {
        // Linear statements go first, since they give the bounds that products need.
        let is_row = |it: &&Statement| matches!(it, Statement::Linear(_)) && is_convex(it);
        for statement in
            statements.iter().filter(is_row).chain(statements.iter().filter(|it| !is_row(it)))
        {
            let mut next = Vec::new();
            for case in cases {
                next.extend(self.add(case, statement)?);
            }
            cases =
                if next.len() > CASE_LIMIT { vec![self.join(&next, Vec::new())?] } else { next };
        }
        let mut open = Vec::new();
        for case in cases {
            if case.solved(self.budget)?.is_some() {
                open.push(case);
            }
        }
        Ok(open)
    }

    pub(super) fn regions(&mut self, cases: &[Polyhedron]) -> Result<Vec<Region>, Exhausted> {
        cases.iter().filter_map(|case| case.solved(self.budget).transpose()).collect()
    }

    /// The weak join of the cases, along their own slopes and some more.
    pub(super) fn join(
        &mut self,
        cases: &[Polyhedron],
        more: Vec<Linear>,
    ) -> Result<Polyhedron, Exhausted> {
        if let [only] = cases {
            return Ok(only.clone());
        }
        let mut regions = self.regions(cases)?;
        weak_join(&mut regions, cases.iter().flat_map(Polyhedron::slopes).chain(more), self.budget)
    }

    fn add(
        &mut self,
        mut case: Polyhedron,
        statement: &Statement,
    ) -> Result<Vec<Polyhedron>, Exhausted> {
        self.budget.spend(1 + case.rows.len() / 2)?;
        match statement {
            Statement::Linear(Constraint { linear, relation: Relation::NotZero }) => {
                let zero = number(0);
                let sides = vec![
                    vec![Statement::less(linear, &zero)],
                    vec![Statement::less(&zero, linear)],
                ];
                return self.add(case, &Statement::Choice(sides));
            }
            Statement::Linear(Constraint { linear, relation }) => {
                case.add(linear.clone(), *relation)
            }
            Statement::Product(parts) => {
                let Some(mut region) = case.solved(self.budget)? else { return Ok(Vec::new()) };
                let left = region.range(&parts[0], self.budget)?;
                let right = region.range(&parts[1], self.budget)?;
                case = case.with(envelope(parts, &left, &right));
            }
            Statement::Choice(branches) => {
                let mut cases = Vec::new();
                for branch in branches {
                    cases.extend(self.relax(vec![case.clone()], branch)?);
                }
                return Ok(cases);
            }
            Statement::Loop(inner) => match self.approximate(std::slice::from_ref(&case), inner)? {
                Some(summary) => case = case.with(summary.rows),
                None => return Ok(Vec::new()),
            },
        }
        Ok(vec![case])
    }
}

/// Whether the relaxation of a statement is a single polyhedron.
fn is_convex(statement: &Statement) -> bool {
    match statement {
        Statement::Linear(constraint) => constraint.relation != Relation::NotZero,
        Statement::Product(_) => true,
        Statement::Choice(_) | Statement::Loop(_) => false,
    }
}

/// McCormick's inequalities: `(x - a) * (y - b)` has a known sign where `a` and `b` are bounds.
fn envelope(
    [left, right, product]: &[Linear; 3],
    lefts: &Interval,
    rights: &Interval,
) -> Vec<Constraint> {
    let expanded = |a: &IBig, b: &IBig| {
        difference(product, &left.scaled(b)).plus_multiple(&-a, right).plus_constant(&(a * b))
    };
    let mut rows = Vec::new();
    let mut add = |linear, relation| rows.push(Constraint { linear, relation });
    match (lefts.value(), rights.value()) {
        (Some(value), _) => add(difference(product, &right.scaled(value)), Relation::Zero),
        (_, Some(value)) => add(difference(product, &left.scaled(value)), Relation::Zero),
        _ => {
            for (a, a_sign) in [(&lefts.low, 1), (&lefts.high, -1)] {
                for (b, b_sign) in [(&rights.low, 1), (&rights.high, -1)] {
                    if let (Some(a), Some(b)) = (a, b) {
                        add(
                            expanded(a, b).scaled(&IBig::from(-a_sign * b_sign)),
                            Relation::AtMostZero,
                        );
                    }
                }
            }
            if left == right {
                add(product.scaled(&IBig::NEG_ONE), Relation::AtMostZero);
            }
        }
    }
    rows
}
