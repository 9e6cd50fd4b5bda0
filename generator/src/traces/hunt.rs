//! The search for the cases of one operation, on one budget. Each builds on the routes to the
//! earlier ones.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::export::Fate;
use super::induction::Prover;
use super::machine::{Action, hash};
use super::{Bindings, Route, Search, Space};
use crate::solving::{Stake, Witness};

/// The steps for all the searches and proofs of a specification, beyond a look at the known states.
/// Each operation has an equal share, so that its traces do not depend on the others'.
const BUDGET: u64 = 80_000_000;

/// The steps for a look at the known states, and the most for any one class.
const LOOK: u64 = 400_000;
const MOST_FOR_ONE: u64 = 8_000_000;

/// A case after so many calls is not worth shortening.
const SHORT: usize = 6;

pub(super) struct Hunt<'t> {
    space: &'t Space<'t>,
    prover: Prover<'t>,
    depth: usize,
    /// Nearest first.
    known: Vec<Arc<Route>>,
    used: FxHashSet<u64>,
    budget: u64,
}

/// What a trace is to end in.
pub(super) struct Target {
    /// Every member of a class. Proofs are about these.
    pub class: Arc<Action>,
    /// Those that would make a good case.
    pub wanted: Arc<Action>,
}

/// Why there is no trace to a class.
#[derive(Clone, Copy)]
pub(super) enum Miss {
    Unreachable,
    CutShort,
    Open,
}

impl<'t> Hunt<'t> {
    /// The hunt for one of so many operations.
    pub(super) fn new(space: &'t Space<'t>, depth: usize, operations: usize) -> Hunt<'t> {
        let (known, budget) = (space.graph().routes.clone(), BUDGET / operations.max(1) as u64);
        Hunt { space, prover: space.prover(), depth, known, used: FxHashSet::default(), budget }
    }

    fn search(&self, target: &Arc<Action>, name: &str) -> Search<'t> {
        Search { depth: self.depth, ..Search::new(&self.space.machine, target.clone(), name, LOOK) }
    }

    /// Whether it is proved that no trace leads to the target.
    pub(super) fn is_out_of_reach(&mut self, target: &Arc<Action>, name: &str) -> bool {
        self.search(target, name).among(&self.known).is_none() && self.is_unreachable(target)
    }

    /// Once the budget is spent, only the invariants in hand are tried.
    fn is_unreachable(&mut self, target: &Arc<Action>) -> bool {
        self.prover.may_strengthen = self.budget > 0;
        let is_proved = self.space.is_unreachable(target, &self.prover);
        self.budget = self.budget.saturating_sub(self.prover.work.take());
        is_proved
    }

    /// Adds a state in which a disjunct applies to the known ones, or says why not.
    pub(super) fn approach(
        &mut self,
        target: &Target,
        name: &str,
        example: Option<&Witness>,
        left: usize,
    ) -> Option<Miss> {
        let mut search =
            Search { example, stake: Stake::Tentative, ..self.search(&target.wanted, name) };
        self.route(&mut search, &target.class, None, left.div_ceil(4) + 1).err()
    }

    /// A trace to a case, of which `left` remain. `above` is why its disjunct has none.
    pub(super) fn find(
        &mut self,
        target: &Target,
        name: &str,
        example: &Witness,
        excluded: Vec<Bindings>,
        above: Option<&Miss>,
        left: usize,
    ) -> Fate {
        let used = std::mem::take(&mut self.used);
        let mut search =
            Search { excluded, stake: Stake::Incidental, ..self.search(&target.wanted, name) };
        (search.example, search.used) = (Some(example), Some(&used));
        // Most classes need no search, so one may take several times its even share.
        let found = self.route(&mut search, &target.class, above.copied(), left.div_ceil(12));
        let key = found.as_ref().ok().map(|case| {
            hash((&case.world.witness.constants, search.stimulus(&case.call, case.before())))
        });
        self.used = used;
        self.used.extend(key);
        let is_exhausted =
            || self.space.graph().full_depth > self.depth && self.space.is_closed_to(&target.class);
        Fate::Open(match found {
            Ok(case) => return Fate::Reached { last: case.clone(), case },
            Err(Miss::Unreachable) => return Fate::Unreachable,
            Err(_) if is_exhausted() => {
                format!("there is no trace within a depth of {}", self.depth)
            }
            Err(Miss::CutShort) => {
                "no trace was found before the budget for the search ran out".into()
            }
            Err(Miss::Open) => "no trace was found, and no proof that there is none".into(),
        })
    }

    /// Looks in the known states, then for a proof, and then further, with one of so many `shares`
    /// of the budget.
    fn route(
        &mut self,
        search: &mut Search,
        class: &Arc<Action>,
        above: Option<Miss>,
        shares: usize,
    ) -> Result<Arc<Route>, Miss> {
        if let Some(Miss::Unreachable) = above {
            return Err(Miss::Unreachable);
        }
        // The graph keeps a few of the ways to each depth, so a long one has detours.
        let is_long = |route: &Arc<Route>| route.depth > SHORT.max(self.space.graph().full_depth);
        let route = match (search.among(&self.known), above) {
            (Some(route), _) if is_long(&route) => search.shortened(route),
            (Some(route), _) => route,
            _ if self.is_unreachable(class) => return Err(Miss::Unreachable),
            (None, Some(miss)) => return Err(miss),
            (None, None) => {
                let share = (self.budget / shares as u64).min(MOST_FOR_ONE);
                search.budget = share;
                let found = search.beyond(&self.known);
                self.budget -= share - search.budget;
                found.ok_or(if search.budget == 0 { Miss::CutShort } else { Miss::Open })?
            }
        };
        if route.audit(self.space.machine.judge).is_err() {
            return Err(Miss::Open);
        }
        if let Some(before) = &route.previous
            && !self.known.iter().any(|known| Arc::ptr_eq(known, before))
        {
            let place = self.known.partition_point(|known| known.depth <= before.depth);
            self.known.insert(place, before.clone());
        }
        Ok(route)
    }
}
