//! Reduction to atomic form.
//!
//! An atom says of a term which variables hold it, and which arguments of constructors. The atoms
//! of a term's arguments settle which constructor expressions hold it. So the targets of an edge
//! are the choices for the variables that then satisfy the constraints.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::atomic::{System, bits};
use super::expression::{Expression, Symbol};
use crate::budget::{Budget, Exhausted};
use crate::goal::Var;

/// A subexpression, over the numbers of earlier ones.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Gate {
    Variable(usize),
    Any(Vec<usize>),
    All(Vec<usize>),
    Not(usize),
    /// A constructor, with the bit of an atom that stands for each argument.
    Apply(Symbol, Vec<usize>),
}

/// The flattened constraints, with equal subexpressions shared.
struct Circuit {
    variables: Vec<Var>,
    gates: Vec<Gate>,
    numbers: FxHashMap<Gate, usize>,
    /// The gates that an atom records, starting with the variables.
    recorded: Vec<usize>,
    /// The gates that hold no term.
    forbidden: Vec<usize>,
}

/// The atomic form of the constraints that each of `empty` is the empty set.
pub(super) fn reduce(
    arities: Rc<[usize]>,
    empty: &[Expression],
    budget: &mut Budget,
) -> Result<System, Exhausted> {
    reduce_with(arities, empty, None, budget)
}

/// With `greedy`, each term is put in as many sets as it can be, or with `false` in as few. That
/// keeps at most one solution, but has no need of an atom for each combination of the variables.
pub(super) fn reduce_with(
    arities: Rc<[usize]>,
    empty: &[Expression],
    greedy: Option<bool>,
    budget: &mut Budget,
) -> Result<System, Exhausted> {
    let circuit = Circuit::new(empty);
    let count = circuit.variables.len();
    System::explore(
        arities,
        circuit.variables.clone(),
        budget,
        |symbol, sources, budget| circuit.targets(symbol, sources, greedy, budget),
        |atom| bits((0..count).map(|position| atom[position])),
    )
}

impl Circuit {
    fn new(empty: &[Expression]) -> Circuit {
        let mut variables = Vec::new();
        empty.iter().for_each(|expression| expression.collect_variables(&mut variables));
        let mut circuit = Circuit {
            gates: (0..variables.len()).map(Gate::Variable).collect(),
            recorded: (0..variables.len()).collect(),
            variables,
            numbers: FxHashMap::default(),
            forbidden: Vec::new(),
        };
        circuit.forbidden = circuit.add_all(empty);
        circuit
    }

    fn add_all(&mut self, expressions: &[Expression]) -> Vec<usize> {
        expressions.iter().map(|expression| self.add(expression)).collect()
    }

    fn add(&mut self, expression: &Expression) -> usize {
        let gate = match expression {
            Expression::Variable(var) => {
                return self.variables.iter().take_while(|other| *other != var).count();
            }
            Expression::Union(parts) => Gate::Any(self.add_all(parts)),
            Expression::Intersection(parts) => Gate::All(self.add_all(parts)),
            Expression::Complement(inner) => Gate::Not(self.add(inner)),
            Expression::Apply(symbol, arguments) => {
                let gates = self.add_all(arguments);
                Gate::Apply(*symbol, gates.into_iter().map(|gate| self.record(gate)).collect())
            }
        };
        *self.numbers.entry(gate).or_insert_with_key(|gate| {
            self.gates.push(gate.clone());
            self.gates.len() - 1
        })
    }

    fn record(&mut self, gate: usize) -> usize {
        self.recorded.iter().position(|&other| other == gate).unwrap_or_else(|| {
            self.recorded.push(gate);
            self.recorded.len() - 1
        })
    }

    /// Tries both values of one variable after another, and stops where a constraint is broken.
    fn targets(
        &self,
        symbol: Symbol,
        sources: &[&FixedBitSet],
        greedy: Option<bool>,
        budget: &mut Budget,
    ) -> Result<Vec<FixedBitSet>, Exhausted> {
        let mut targets = Vec::new();
        let mut pending = vec![Vec::new()];
        let first = greedy.unwrap_or(false);
        while let Some(chosen) = pending.pop().filter(|_| greedy.is_none() || targets.is_empty()) {
            budget.spend(1 + self.gates.len() / 4)?;
            let values = self.evaluate(symbol, sources, &chosen);
            if self.forbidden.iter().any(|&gate| values[gate] == Some(true)) {
                continue;
            }
            if chosen.len() == self.variables.len() {
                targets.push(bits(self.recorded.iter().map(|&gate| values[gate] == Some(true))));
            } else {
                pending.extend([!first, first].map(|value| [&chosen[..], &[value]].concat()));
            }
        }
        Ok(targets)
    }

    /// Whether each gate holds the term, as far as the first variables settle that.
    fn evaluate(
        &self,
        symbol: Symbol,
        sources: &[&FixedBitSet],
        chosen: &[bool],
    ) -> Vec<Option<bool>> {
        let mut values: Vec<Option<bool>> = Vec::with_capacity(self.gates.len());
        for gate in &self.gates {
            values.push(match gate {
                Gate::Variable(position) => chosen.get(*position).copied(),
                Gate::Any(parts) => settled_by(true, parts.iter().map(|&part| values[part])),
                Gate::All(parts) => settled_by(false, parts.iter().map(|&part| values[part])),
                Gate::Not(inner) => values[*inner].map(|value| !value),
                Gate::Apply(own, arguments) => Some(
                    *own == symbol && sources.iter().zip(arguments).all(|(atom, &bit)| atom[bit]),
                ),
            });
        }
        values
    }
}

/// Three-valued `or` if `decisive` is true, and `and` if it is false.
pub(super) fn settled_by(
    decisive: bool,
    values: impl IntoIterator<Item = Option<bool>>,
) -> Option<bool> {
    let mut result = Some(!decisive);
    for value in values {
        match value {
            Some(value) if value == decisive => return Some(decisive),
            Some(_) => {}
            None => result = None,
        }
    }
    result
}
