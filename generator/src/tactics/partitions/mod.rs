//! SP, the standard partitions: for an operator, the cases of its operands that are worth a test.

mod operator;
#[cfg(test)]
mod proofs;
mod spf;

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use zparse::{Expr, Name, Pred, Specification, Type};

pub use operator::Operator;

use super::{Cell, Partition, first_error};
use crate::failure::Outcome;
use crate::input::{Placed, Source};

/// A partition as it is written, over parameters whose types are not known yet.
#[derive(Debug)]
struct StandardPartition {
    operators: Vec<Operator>,
    parameters: Vec<Name>,
    /// Where the cells are exhaustive and disjoint.
    assumption: Option<String>,
    cells: Vec<CellText>,
}

#[derive(Debug)]
struct CellText {
    predicate: Placed<String>,
    /// Whether it is one that Fastest's partition lacks.
    added: bool,
}

type Checked = Result<Arc<[Pred]>, String>;

/// The built-in partitions and the user's, which take precedence.
pub struct Partitions<'s> {
    specification: &'s Specification,
    table: Vec<StandardPartition>,
    built_in: usize,
    /// The cells of an entry of the table, checked for operands of certain types.
    checked: Mutex<FxHashMap<(usize, Vec<Type>), Checked>>,
}

impl<'s> Partitions<'s> {
    pub fn new(specification: &'s Specification, own: &[Source]) -> Outcome<Partitions<'s>> {
        let mut table = spf::read(&Source::new("standard.spf", include_str!("standard.spf")))?;
        let built_in = table.len();
        for source in own {
            table.extend(spf::read(source)?);
        }
        Ok(Partitions { specification, table, built_in, checked: Mutex::default() })
    }

    /// The names of the operators that have a partition.
    pub fn operators(&self) -> impl Iterator<Item = String> {
        self.table.iter().flat_map(|entry| &entry.operators).map(Operator::to_string)
    }

    pub fn has(&self, operator: &Operator) -> bool {
        self.position(operator).is_some()
    }

    /// Whether the partition of `operator` is one of the user's.
    pub fn is_own(&self, operator: &Operator) -> bool {
        self.position(operator).is_some_and(|position| position >= self.built_in)
    }

    fn position(&self, operator: &Operator) -> Option<usize> {
        self.table.iter().rposition(|entry| entry.operators.contains(operator))
    }

    /// The partition of `operator` over `operands`, or why it does not fit them.
    pub fn apply(&self, operator: &Operator, operands: &[Expr]) -> Result<Partition, String> {
        let position =
            self.position(operator).ok_or_else(|| format!("`{operator}` has no partition"))?;
        let entry = &self.table[position];
        if entry.parameters.len() != operands.len() {
            let (wanted, found) = (entry.parameters.len(), operands.len());
            return Err(format!(
                "the partition of `{operator}` is for {wanted} operands, not {found}"
            ));
        }
        let cells = self.check(position, operands.iter().map(|e| e.ty().clone()).collect())?;
        let actuals: Vec<_> = entry.parameters.iter().copied().zip(operands.to_vec()).collect();
        let cells = cells.iter().zip(&entry.cells).map(|(cell, text)| Cell {
            conjuncts: cell.substitute(&actuals).conjuncts(),
            added: text.added,
        });
        Ok(Partition { tactic: "SP", cells: cells.collect() })
    }

    fn check(&self, position: usize, types: Vec<Type>) -> Checked {
        let entry = &self.table[position];
        let mut checked = self.checked.lock().unwrap_or_else(PoisonError::into_inner);
        let cells = checked.entry((position, types)).or_insert_with_key(|(_, types)| {
            let signature: Vec<_> = entry.parameters.iter().copied().zip(types.clone()).collect();
            let parse = |CellText { predicate, .. }: &CellText| {
                self.specification.parse_predicate(&predicate.value, &signature).map_err(|errors| {
                    let types = types.iter().map(Type::to_string).collect::<Vec<_>>().join(" and ");
                    let misfit = format!("the partition does not fit operands of type {types}");
                    if position < self.built_in {
                        return misfit;
                    }
                    predicate.place.describe(&format!("{misfit}: {}", first_error(&errors)))
                })
            };
            entry.cells.iter().map(parse).collect()
        });
        cells.clone()
    }
}
