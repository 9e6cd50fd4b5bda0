//! Proves that a loop ends from every state, by a lexicographic ranking of linear functions.

use dashu_int::IBig;

use super::approximation::tested_slopes;
use super::definition::Body;
use super::polyhedron::{Polyhedron, Region};
use super::relaxation::Relaxer;
use crate::arithmetic::Linear;
use crate::budget::{Budget, Exhausted};
use crate::propagation::{difference, substituted};

impl Body {
    /// False also where no proof is found. The ranks tried are the variables and the tests.
    pub(super) fn always_ends(&self, budget: &mut Budget) -> Result<bool, Exhausted> {
        let mut relaxer = Relaxer { budget, dimensions: self.slots };
        let cases = relaxer.relax(vec![Polyhedron::default()], &self.enter)?;
        let mut steps = relaxer.regions(&cases)?;
        let state: Vec<usize> = (0..self.width).collect();
        let mut ranks = tested_slopes(&self.enter, &state);
        for variable in state.into_iter().map(Linear::unknown) {
            ranks.extend([variable.scaled(&IBig::NEG_ONE), variable]);
        }
        loop {
            let before = steps.len();
            for rank in &ranks {
                self.drop_ranked(&mut steps, rank, budget)?;
            }
            if steps.is_empty() || steps.len() == before {
                return Ok(steps.is_empty());
            }
        }
    }

    /// If no step raises the rank, one that lowers it towards a bound is taken only finitely often.
    fn drop_ranked(
        &self,
        steps: &mut Vec<Region>,
        rank: &Linear,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let change =
            difference(&substituted(rank, &mut |slot| Linear::unknown(slot + self.width)), rank);
        let mut finite = Vec::new();
        for step in steps.iter_mut() {
            let Some(rise) = step.maximum(&change, budget)?.filter(|rise| *rise <= IBig::ZERO)
            else {
                return Ok(());
            };
            finite.push(!rise.is_zero() && step.range(rank, budget)?.low.is_some());
        }
        let mut finite = finite.into_iter();
        steps.retain(|_| finite.next() != Some(true));
        Ok(())
    }
}
