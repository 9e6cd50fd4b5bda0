//! Solves the equations of a system exactly over the integers, by Euclid's algorithm on their
//! coefficients. What is left has the same solutions, and no parity argument hides in it.

use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;
use rustc_hash::FxHashMap;

use super::{Constraint, Derived, Failure, Linear, Relation, floor_divide, merge_reasons};

/// Eliminated unknowns with their definitions. A definition uses only later and free unknowns.
pub(super) type Solved = Vec<(usize, Linear)>;

struct System<'a> {
    constraints: Vec<Option<Derived>>,
    /// For each unknown, the constraints that may mention it.
    uses: Vec<Vec<usize>>,
    solved: Solved,
    values: &'a mut Vec<IBig>,
    budget: &'a mut u64,
}

/// Returns the remaining constraints, none an equation. New unknowns are appended to `values`.
pub(super) fn eliminate(
    constraints: Vec<Derived>,
    values: &mut Vec<IBig>,
    budget: &mut u64,
) -> Result<(Vec<Derived>, Solved), Failure> {
    let uses = vec![Vec::new(); values.len()];
    let mut system = System { constraints: Vec::new(), uses, solved: Vec::new(), values, budget };
    for derived in constraints {
        system.constraints.push(None);
        system.store(system.constraints.len() - 1, derived)?;
    }
    loop {
        for index in 0..system.constraints.len() {
            while let Some(equation) = system.constraints[index]
                .as_ref()
                .filter(|it| it.constraint.relation == Relation::Zero)
            {
                system.reduce(&equation.clone())?;
            }
        }
        if !system.join_opposite_bounds() {
            return Ok((system.constraints.into_iter().flatten().collect(), system.solved));
        }
    }
}

impl System<'_> {
    fn store(
        &mut self,
        index: usize,
        Derived { constraint, reasons }: Derived,
    ) -> Result<(), Failure> {
        let Constraint { linear, relation } = constraint;
        self.constraints[index] = match linear.tightened(relation) {
            Err(true) => None,
            Err(false) => return Err(Failure::Conflict(reasons)),
            Ok(linear) => {
                linear.terms().iter().for_each(|term| self.uses[term.0].push(index));
                Some(Derived { constraint: Constraint { linear, relation }, reasons })
            }
        };
        Ok(())
    }

    /// Removes an unknown of the equation, or makes the equation's coefficients smaller.
    fn reduce(&mut self, equation: &Derived) -> Result<(), Failure> {
        let linear = &equation.constraint.linear;
        let smallest = linear.terms().iter().rev().min_by_key(|term| (&term.1).unsigned_abs());
        let Some((unknown, pivot)) = smallest else { return Err(Failure::OutOfBudget) };
        let rest = linear.without(*unknown);
        if pivot.unsigned_abs().is_one() {
            return self.substitute(*unknown, rest.scaled(&-pivot), &equation.reasons);
        }
        // A change of variables, which rests on no constraint.
        let quotients = rest
            .terms()
            .iter()
            .map(|(other, coefficient)| (*other, floor_divide(coefficient, pivot)));
        let quotients = Linear::new(quotients.collect(), IBig::ZERO);
        let fresh = self.values.len();
        self.values.push(&self.values[*unknown] + quotients.value(self.values));
        self.uses.push(Vec::new());
        self.substitute(
            *unknown,
            Linear::unknown(fresh).plus_multiple(&IBig::NEG_ONE, &quotients),
            &[],
        )
    }

    fn substitute(
        &mut self,
        unknown: usize,
        definition: Linear,
        because: &[usize],
    ) -> Result<(), Failure> {
        for index in std::mem::take(&mut self.uses[unknown]) {
            let mentions = |it: &mut Derived| it.constraint.linear.coefficient(unknown).is_some();
            let Some(Derived { constraint, mut reasons }) =
                self.constraints[index].take_if(mentions)
            else {
                continue;
            };
            let cost = (definition.terms().len() + 2 + (reasons.len() + because.len()) / 2) as u64;
            *self.budget = self.budget.checked_sub(cost).ok_or(Failure::OutOfBudget)?;
            let factor = constraint.linear.coefficient(unknown).cloned().unwrap_or_default();
            let linear = constraint.linear.without(unknown).plus_multiple(&factor, &definition);
            merge_reasons(&mut reasons, because);
            self.store(
                index,
                Derived { constraint: Constraint { linear, ..constraint }, reasons },
            )?;
        }
        self.solved.push((unknown, definition));
        Ok(())
    }

    /// Turns `e <= 0` and `-e <= 0` into an equation. Returns whether there was such a pair.
    fn join_opposite_bounds(&mut self) -> bool {
        let mut seen: FxHashMap<Linear, Vec<usize>> = FxHashMap::default();
        let mut found = false;
        for Derived { constraint, reasons } in self.constraints.iter_mut().flatten() {
            if constraint.relation != Relation::AtMostZero {
                continue;
            }
            if let Some(opposite) = seen.get(&constraint.linear) {
                merge_reasons(reasons, opposite);
                constraint.relation = Relation::Zero;
                found = true;
            } else {
                seen.insert(constraint.linear.scaled(&IBig::NEG_ONE), reasons.clone());
            }
        }
        found
    }
}
