//! Linear arithmetic over the unbounded integers and the rationals. It knows nothing of sets.
//!
//! [`solve_integers`] decides a conjunction: it tries to repair the starting values, then
//! eliminates the equations (which is also the gcd test), then branches and bounds on the simplex.

mod branching;
mod equations;
mod linear;
mod repair;
pub(crate) mod simplex;
#[cfg(test)]
mod tests;

use dashu_int::IBig;

pub(crate) use linear::{Constraint, Linear, Relation, floor_divide};

/// The answer for a conjunction of constraints.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Feasibility {
    /// The values now satisfy every constraint.
    Feasible,
    /// Each list holds the indices of constraints that contradict each other.
    Infeasible(Vec<Vec<usize>>),
    /// The budget ran out.
    Unknown,
}

/// Decides `constraints` over the integers.
///
/// `values` has a starting value for each unknown, and is moved no more than is needed.
/// The work done is taken from `budget`.
pub(crate) fn solve_integers(
    constraints: &[Constraint],
    values: &mut [IBig],
    budget: &mut u64,
) -> Feasibility {
    *budget = budget.saturating_sub(constraints.len() as u64);
    if constraints.iter().all(|constraint| constraint.holds(values)) {
        return Feasibility::Feasible;
    }
    let mut conflicts = Vec::new();
    let mut undecided = false;
    for indices in components(constraints, values.len()) {
        if indices.iter().all(|&index| constraints[index].holds(values)) {
            continue;
        }
        let (part, unknowns) = renumber(constraints, &indices);
        let mut local: Vec<IBig> =
            unknowns.iter().map(|&unknown| values[unknown].clone()).collect();
        match solve_component(part, &mut local, budget) {
            Ok(()) => {
                unknowns.iter().zip(local).for_each(|(&unknown, value)| values[unknown] = value)
            }
            Err(Failure::Conflict(reasons)) => {
                conflicts.push(reasons.into_iter().map(|reason| indices[reason]).collect());
            }
            Err(Failure::OutOfBudget) => undecided = true,
        }
    }
    match (conflicts.is_empty(), undecided) {
        (false, _) => Feasibility::Infeasible(conflicts),
        (true, true) => Feasibility::Unknown,
        (true, false) => {
            debug_assert!(constraints.iter().all(|it| it.holds(values)), "a solution fails");
            Feasibility::Feasible
        }
    }
}

/// Why a part of the solver found no values.
enum Failure {
    Conflict(Vec<usize>),
    OutOfBudget,
}

/// A constraint with the sorted indices of the given ones that it follows from.
#[derive(Clone)]
struct Derived {
    constraint: Constraint,
    reasons: Vec<usize>,
}

fn merge_reasons(into: &mut Vec<usize>, more: &[usize]) {
    into.extend_from_slice(more);
    into.sort_unstable();
    into.dedup();
}

fn solve_component(
    constraints: Vec<Constraint>,
    values: &mut Vec<IBig>,
    budget: &mut u64,
) -> Result<(), Failure> {
    if repair::repair(constraints.iter(), values, budget) {
        return Ok(());
    }
    let derived = constraints
        .into_iter()
        .enumerate()
        .map(|(index, constraint)| Derived { constraint, reasons: vec![index] });
    let (rest, solved) = equations::eliminate(derived.collect(), values, budget)?;
    if !repair::repair(rest.iter().map(|derived| &derived.constraint), values, budget) {
        branching::solve(&rest, values, budget)?;
    }
    for (unknown, definition) in solved.iter().rev() {
        values[*unknown] = definition.value(values);
    }
    Ok(())
}

/// Groups the constraints that share unknowns.
fn components(constraints: &[Constraint], unknowns: usize) -> Vec<Vec<usize>> {
    fn root(parents: &mut [usize], mut node: usize) -> usize {
        while parents[node] != node {
            parents[node] = parents[parents[node]];
            node = parents[node];
        }
        node
    }
    let mut parents: Vec<usize> = (0..=unknowns).collect();
    let first =
        |constraint: &Constraint| constraint.linear.terms().first().map_or(unknowns, |term| term.0);
    for constraint in constraints {
        for (unknown, _) in constraint.linear.terms() {
            let joined = root(&mut parents, *unknown);
            parents[joined] = root(&mut parents, first(constraint));
        }
    }
    let mut groups = vec![Vec::new(); unknowns + 1];
    for (index, constraint) in constraints.iter().enumerate() {
        groups[root(&mut parents, first(constraint))].push(index);
    }
    groups.retain(|group| !group.is_empty());
    groups
}

/// The chosen constraints over unknowns numbered from 0, and the old number of each.
fn renumber(constraints: &[Constraint], indices: &[usize]) -> (Vec<Constraint>, Vec<usize>) {
    let chosen = || indices.iter().map(|&index| &constraints[index]);
    let mut unknowns: Vec<usize> =
        chosen().flat_map(|constraint| constraint.linear.terms()).map(|term| term.0).collect();
    unknowns.sort_unstable();
    unknowns.dedup();
    let renumbered = chosen().map(|Constraint { linear, relation }| {
        let terms = linear.terms().iter().map(|(unknown, coefficient)| {
            (unknowns.partition_point(|other| other < unknown), coefficient.clone())
        });
        Constraint {
            linear: Linear::new(terms.collect(), linear.offset().clone()),
            relation: *relation,
        }
    });
    (renumbered.collect(), unknowns)
}
