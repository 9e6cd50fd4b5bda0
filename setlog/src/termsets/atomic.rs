//! Systems of set constraints in atomic form, which are hypergraphs on their atoms.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::expression::Symbol;
use crate::budget::{Budget, Exhausted};
use crate::goal::Var;

/// One block of the partition of all terms.
pub(super) type Atom = usize;

/// A term with this symbol, and its arguments in these atoms, lies in one of the targets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Edge {
    pub(super) symbol: Symbol,
    pub(super) sources: Vec<Atom>,
    pub(super) targets: Vec<Atom>,
}

/// A system in atomic form. Its solutions are the runs: the ways to put each term in an atom.
///
/// Invariant: there is one edge for each symbol and tuple of atoms, and every atom is accessible.
#[derive(Clone, Debug)]
pub(super) struct System {
    pub(super) arities: Rc<[usize]>,
    pub(super) variables: Vec<Var>,
    /// For each atom, the positions of the variables that include it.
    pub(super) atoms: Vec<FixedBitSet>,
    /// Sorted by symbol, then by sources.
    pub(super) edges: Vec<Edge>,
}

impl System {
    /// Builds the atoms that are accessible from the constants, and no others. A state stands for
    /// an atom: `targets` gives those of an edge, and `inside` the variables that include one.
    pub(super) fn explore<State: Clone + Eq + std::hash::Hash>(
        arities: Rc<[usize]>,
        variables: Vec<Var>,
        budget: &mut Budget,
        mut targets: impl FnMut(Symbol, &[&State], &mut Budget) -> Result<Vec<State>, Exhausted>,
        inside: impl Fn(&State) -> FixedBitSet,
    ) -> Result<System, Exhausted> {
        let mut states: Vec<State> = Vec::new();
        let mut numbers: FxHashMap<State, Atom> = FxHashMap::default();
        let mut edges = Vec::new();
        // Round 0 takes the constants, and round n the tuples whose greatest atom is n - 1.
        let mut round = 0;
        while round <= states.len() {
            for (symbol, &arity) in arities.iter().enumerate() {
                for sources in tuples_with_newest(round, arity) {
                    let arguments: Vec<&State> = sources.iter().map(|&it| &states[it]).collect();
                    let found = targets(symbol, &arguments, budget)?;
                    budget.spend(4 + arity + found.len())?;
                    let number = |state: State| {
                        *numbers.entry(state).or_insert_with_key(|state| {
                            states.push(state.clone());
                            states.len() - 1
                        })
                    };
                    let mut targets: Vec<Atom> = found.into_iter().map(number).collect();
                    targets.sort_unstable();
                    targets.dedup();
                    edges.push(Edge { symbol, sources, targets });
                }
            }
            round += 1;
        }
        edges.sort_by(|one, other| (one.symbol, &one.sources).cmp(&(other.symbol, &other.sources)));
        Ok(System { arities, variables, atoms: states.iter().map(inside).collect(), edges })
    }

    /// The atoms in which a term may lie.
    pub(super) fn targets(&self, symbol: Symbol, sources: impl Iterator<Item = Atom>) -> &[Atom] {
        let first = self.edges.partition_point(|edge| edge.symbol < symbol);
        let offset = sources.fold(0, |offset, atom| offset * self.atoms.len() + atom);
        &self.edges[first + offset].targets
    }

    pub(super) fn position(&self, var: Var) -> Option<usize> {
        self.variables.iter().position(|&other| other == var)
    }

    pub(super) fn size(&self) -> usize {
        self.edges.iter().map(|edge| 1 + edge.sources.len() + edge.targets.len()).sum()
    }

    /// Whether each term has one atom to go to, so that there is exactly one solution.
    pub(super) fn is_deterministic(&self) -> bool {
        self.edges.iter().all(|edge| edge.targets.len() == 1)
    }

    /// The system in which `choose` has replaced the targets of each edge.
    pub(super) fn redirected(
        &self,
        budget: &mut Budget,
        choose: impl Fn(&[Atom]) -> Vec<Atom>,
    ) -> Result<System, Exhausted> {
        System::explore(
            self.arities.clone(),
            self.variables.clone(),
            budget,
            |symbol, sources, _| Ok(choose(self.targets(symbol, sources.iter().map(|it| **it)))),
            |&atom| self.atoms[atom].clone(),
        )
    }

    /// The system in which the other atoms are annihilated.
    pub(super) fn restricted(
        &self,
        kept: &FixedBitSet,
        budget: &mut Budget,
    ) -> Result<System, Exhausted> {
        self.redirected(budget, |targets| {
            targets.iter().copied().filter(|&atom| kept[atom]).collect()
        })
    }

    /// Forgets the variables that are not wanted. The others keep their solutions.
    pub(super) fn project(&mut self, wanted: &[Var]) {
        let kept: Vec<usize> =
            (0..self.variables.len()).filter(|&it| wanted.contains(&self.variables[it])).collect();
        for atom in &mut self.atoms {
            *atom = bits(kept.iter().map(|&position| atom[position]));
        }
        self.variables.retain(|var| wanted.contains(var));
    }
}

/// A set of as many bits as there are flags.
pub(super) fn bits(flags: impl IntoIterator<Item = bool>) -> FixedBitSet {
    let mut bits = FixedBitSet::new();
    for (position, flag) in flags.into_iter().enumerate() {
        bits.grow(position + 1);
        bits.set(position, flag);
    }
    bits
}

/// Every way to pick a number below each of the limits.
pub(super) fn tuples(limits: Vec<usize>) -> impl Iterator<Item = Vec<usize>> {
    let first = (!limits.contains(&0)).then(|| vec![0; limits.len()]);
    std::iter::successors(first, move |tuple| {
        let position = (0..limits.len()).rfind(|&it| tuple[it] + 1 < limits[it])?;
        let mut next = tuple.clone();
        next[position] += 1;
        next[position + 1..].fill(0);
        Some(next)
    })
}

/// The tuples over `count` atoms that are not tuples over one atom fewer.
fn tuples_with_newest(count: usize, arity: usize) -> impl Iterator<Item = Vec<Atom>> {
    let constant = (count == 0 && arity == 0).then(Vec::new);
    let first_places = 0..if count == 0 { 0 } else { arity };
    constant.into_iter().chain(first_places.flat_map(move |first| {
        let limit = |position: usize| match position.cmp(&first) {
            std::cmp::Ordering::Less => count - 1,
            std::cmp::Ordering::Equal => 1,
            std::cmp::Ordering::Greater => count,
        };
        tuples((0..arity).map(limit).collect()).map(move |mut tuple| {
            tuple[first] = count - 1;
            tuple
        })
    }))
}
