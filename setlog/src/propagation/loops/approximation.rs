//! The over-approximation of a whole loop: a fixpoint over polyhedra that relate the initial state
//! to the current one, reached by weak joins and then by widening.

use dashu_int::IBig;

use super::definition::{Body, Loop};
use super::polyhedron::{Polyhedron, slope, weak_join};
use super::relaxation::Relaxer;
use crate::arithmetic::{Constraint, Linear, Relation};
use crate::budget::Exhausted;
use crate::limits::propagation::{CROSS_LIMIT, WIDENING_DELAY};
use crate::propagation::{Statement, difference, substituted, unknowns};

/// The dimensions of the states that an approximation relates.
struct States {
    initial: Vec<usize>,
    current: Vec<usize>,
    next: Vec<usize>,
}

fn equations<'a>(
    dimensions: &'a [usize],
    values: &'a [Linear],
) -> impl Iterator<Item = Constraint> + 'a {
    dimensions.iter().zip(values).map(|(&dimension, value)| Constraint {
        linear: difference(&Linear::unknown(dimension), value),
        relation: Relation::Zero,
    })
}

fn variables(dimensions: &[usize]) -> Vec<Linear> {
    dimensions.iter().copied().map(Linear::unknown).collect()
}

fn replaced(linear: &Linear, dimensions: &[usize], values: &[Linear]) -> Linear {
    substituted(linear, &mut |dimension| match dimensions.iter().position(|&it| it == dimension) {
        Some(position) => values[position].clone(),
        None => Linear::unknown(dimension),
    })
}

fn moved(polyhedron: &Polyhedron, dimensions: &[usize], values: &[Linear]) -> Polyhedron {
    Polyhedron::default().with(polyhedron.rows.iter().map(|row| Constraint {
        linear: replaced(&row.linear, dimensions, values),
        relation: row.relation,
    }))
}

/// Both directions of each value, and of its difference from an initial value.
fn simple_slopes(initial: &[usize], state: &[usize]) -> Vec<Linear> {
    let mut slopes = [variables(initial), variables(state)].concat();
    for (position, value) in variables(state).iter().enumerate() {
        let others =
            if state.len() <= CROSS_LIMIT { initial } else { &initial[position..=position] };
        slopes.extend(variables(others).iter().map(|other| difference(value, other)));
    }
    slopes.iter().flat_map(|slope| [slope.clone(), slope.scaled(&IBig::NEG_ONE)]).collect()
}

/// The directions of the tests that a relation makes on the state before it, put on `state`.
pub(super) fn tested_slopes(statements: &[Statement], state: &[usize]) -> Vec<Linear> {
    let slopes = statements.iter().flat_map(|statement| match statement {
        Statement::Linear(Constraint { linear, .. })
            if unknowns(linear).all(|it| it < state.len()) =>
        {
            let placed = slope(&substituted(linear, &mut |slot| Linear::unknown(state[slot])));
            vec![placed.scaled(&IBig::NEG_ONE), placed]
        }
        Statement::Choice(branches) => {
            branches.iter().flat_map(|it| tested_slopes(it, state)).collect()
        }
        _ => Vec::new(),
    });
    slopes.collect()
}

impl Relaxer<'_> {
    /// Constraints on the loop's initial and final values that hold wherever it ends within
    /// a case of `context`, or `None` if it never does.
    pub(super) fn approximate(
        &mut self,
        context: &[Polyhedron],
        running: &Loop,
    ) -> Result<Option<Polyhedron>, Exhausted> {
        let body = &running.body;
        let [initial, current, next, last] = [(); 4].map(|()| self.fresh(body.width));
        let ends = [&initial[..], &last].concat();
        let values = [&running.initial[..], &running.last].concat();
        let shadow = |case: &Polyhedron| {
            case.clone().with(equations(&ends, &values)).projected(&ends, self.budget)
        };
        let shadows = context.iter().map(shadow).collect::<Result<Vec<_>, _>>()?;
        let around = self.join(&shadows, simple_slopes(&initial, &last))?;
        let start = around.clone().projected(&initial, self.budget)?;
        let start = start.with(equations(&next, &variables(&initial)));
        let states = States { initial, current, next };
        let (invariant, mut reached) = self.fixpoint(body, &states, &start)?;
        reached.push(start);
        let reached = reached.into_iter().map(|case| case.with(around.rows.iter().cloned()));
        let exit = self.placed(&body.exit, &[&states.next, &last], body.slots);
        let ended = self.relax(reached.collect(), &exit)?;
        if ended.is_empty() {
            return Ok(None);
        }
        let mut slopes = simple_slopes(&states.initial, &last);
        slopes.extend(tested_slopes(&body.exit, &last));
        slopes.extend(moved(&invariant, &states.next, &variables(&last)).slopes());
        let summary = weak_join(&mut self.regions(&ended)?, slopes, self.budget)?;
        Ok(Some(moved(&summary, &ends, &values)))
    }

    /// A polyhedron over the initial and the next state that holds `start` and that an iteration
    /// does not leave, and the cases in which an iteration can end.
    fn fixpoint(
        &mut self,
        body: &Body,
        states: &States,
        start: &Polyhedron,
    ) -> Result<(Polyhedron, Vec<Polyhedron>), Exhausted> {
        let States { initial, current, next } = states;
        let kept = [&initial[..], next].concat();
        let enter = self.placed(&body.enter, &[current, next], body.slots);
        let mut invariant = start.clone();
        let mut round = 0;
        loop {
            let stepped = self.relax(vec![moved(&invariant, next, &variables(current))], &enter)?;
            let mut regions = self.regions(&stepped)?;
            let mut stable = Polyhedron::default();
            let mut changed = false;
            for face in invariant.faces() {
                let mut holds = true;
                for region in &mut regions {
                    holds = holds && region.entails(&face, self.budget)?;
                }
                changed |= !holds;
                if holds {
                    stable.add(face, Relation::AtMostZero);
                }
            }
            if !changed {
                return Ok((invariant, stepped));
            }
            if round >= WIDENING_DELAY {
                invariant = stable;
                continue;
            }
            let mut slopes: Vec<Linear> = invariant.slopes().collect();
            if round == 0 {
                slopes.extend(simple_slopes(initial, next));
                slopes.extend(tested_slopes(&body.enter, next));
                for case in stepped {
                    let shadow = case.projected(&kept, self.budget)?;
                    slopes.extend(shadow.slopes().chain(start.common_equations(&shadow).slopes()));
                }
            }
            regions.extend(invariant.solved(self.budget)?);
            invariant = weak_join(&mut regions, slopes, self.budget)?;
            round += 1;
        }
    }
}
