//! The failures of a run, one entry for each cause.

use rustc_hash::FxHashMap;

use super::finding::Finding;
use super::shrinking::{Failed, Shrinker};
use crate::failure::Outcome;

/// Failures after this many are not shrunk, since there is enough to mend.
const MOST_SHRUNK: usize = 12;

#[derive(Default)]
pub struct Ledger<'a> {
    pub entries: Vec<Failed<'a>>,
    /// The entry of each cause, as a failure had it before and after shrinking.
    positions: FxHashMap<String, usize>,
    shrunk: usize,
}

impl<'a> Ledger<'a> {
    pub fn knows(&self, finding: &Finding) -> bool {
        self.positions.contains_key(&finding.cause())
    }

    /// Gives the position of the failure's entry, and whether that is new.
    pub fn add(
        &mut self,
        mut failed: Failed<'a>,
        shrinker: Shrinker<'a, '_>,
    ) -> Outcome<(usize, bool)> {
        let cause = failed.finding.cause();
        if !self.knows(&failed.finding) && self.shrunk < MOST_SHRUNK {
            self.shrunk += 1;
            failed = shrinker.shrink(failed)?;
        }
        let known = self.positions.get(&cause).or(self.positions.get(&failed.finding.cause()));
        let shared =
            || self.entries.iter().position(|entry| entry.finding.is_shared_with(&failed.finding));
        let position = known.copied().or_else(shared).unwrap_or(self.entries.len());
        self.positions.extend([(cause, position), (failed.finding.cause(), position)]);
        let is_new = position == self.entries.len();
        match self.entries.get_mut(position) {
            None => self.entries.push(failed),
            Some(Failed { finding, .. }) => {
                finding.count += 1;
                let operation = failed.finding.operation;
                if operation != finding.operation && !finding.also.contains(&operation) {
                    finding.also.push(operation);
                }
            }
        }
        Ok((position, is_new))
    }
}
