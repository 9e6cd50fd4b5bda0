//! The budgets and thresholds on the way from a class to a case, each with its reason.

use super::Stake;

/// What one turn of a query may spend. Labeling and the core take turns on a growing budget.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    /// Moves of labeling.
    pub(super) moves: u64,
    /// Steps of the core, for each slice.
    pub(super) steps: u64,
    /// Rounds, in each of which the slice grows or a choice is withdrawn.
    pub(super) rounds: usize,
}

/// The first turn decides nearly every class. The third takes a few tenths of a second, and so does
/// the last, which is labeling alone: a behaviour that has a member nearly always has a small one.
const TURNS: [Turn; 4] = [
    Turn { moves: 24, steps: 150_000, rounds: 8 },
    Turn { moves: 400, steps: 500_000, rounds: 40 },
    Turn { moves: 1_200, steps: 3_000_000, rounds: 40 },
    Turn { moves: 5_000, steps: 0, rounds: 0 },
];

/// Most cores are refuted again in a few thousand steps.
const COSMETIC: [Turn; 1] = [Turn { moves: 8, steps: 15_000, rounds: 4 }];

/// A leaf that the core cannot settle at once is far more often found by labeling than proved empty.
const LEAF: [Turn; 2] =
    [Turn { moves: 48, steps: 40_000, rounds: 6 }, Turn { moves: 120, steps: 0, rounds: 0 }];

impl Stake {
    pub(super) fn turns(self) -> &'static [Turn] {
        match self {
            Stake::Cosmetic => &COSMETIC,
            Stake::Leaf => &LEAF,
            Stake::Incidental => &TURNS[..1],
            Stake::Tentative => &TURNS[..2],
            Stake::Class => &TURNS[..3],
            Stake::Behaviour => &TURNS,
        }
    }
}

/// The moves of a search by labeling alone, for a variation of a witness.
pub(super) const VARYING_MOVES: u64 = 24;

/// A relaxed slice gets this fraction of a turn's steps. Most that can be refuted take a few thousand.
pub(super) const RELAXED_SHARE: u64 = 4;

/// What it costs to take an assertion into a query, in steps.
pub(super) const SETUP_STEPS: u64 = 100;

/// The evaluator's steps that a move may take on average, which bounds labeling on large values.
pub(super) const STEPS_PER_MOVE: u64 = 600;

/// The evaluator's steps for one formula during labeling. A dearer one counts as broken.
pub(super) const LABELING_FUEL: u64 = 250_000;

/// The evaluator's steps for an assumed axiom, in which it may find a counterexample.
pub(super) const SAMPLING_FUEL: u64 = 20_000;

/// The evaluator's steps for a formula whose truth only guides a choice.
pub(super) const HINT_FUEL: u64 = 3_000;

/// The evaluator's steps for listing the results of a case, and how many it may list.
pub(super) const EXECUTION_FUEL: u64 = 10_000;
pub(super) const EXECUTIONS: usize = 8;

/// The moves that mend a candidate after one value has been drawn again, or a slice solved.
pub(super) const MENDING_MOVES: u64 = 16;

/// After a slice is solved, the further moves for each of its assertions. A move costs about a
/// tenth of what the core spends on an assertion.
pub(super) const MOVES_PER_ASSERTION: u64 = 6;

/// The evaluator's steps, for each unknown, that may go into making a case revealing.
pub(super) const REVEALING_STEPS: u64 = 2_500;

/// Labeling has the evaluator search for results after this many moves without progress.
pub(super) const EXECUTION_PERIOD: u64 = 7;

/// Labeling starts again after this many moves without progress.
pub(super) const STALE_MOVES: u64 = 30;

/// How deep a move may go into a formula and the definitions behind it.
pub(super) const MOVE_DEPTH: usize = 24;

/// A given set starts with this many elements: three entries, and one key that is absent.
pub(super) const CARRIER: u32 = 4;

/// A refutation is challenged with this many moves, and again with given sets of this size.
pub(super) const CHALLENGING_MOVES: u64 = 6;
pub(super) const WIDER_CARRIER: u32 = 9;

/// The evaluator's steps for one formula in a challenge. Values drawn afresh can make a formula very dear.
pub(super) const CHALLENGING_FUEL: u64 = 5_000;

/// The sizes of carrier that the core tries for given sets whose subsets are parts of values.
/// It spells out quantifiers and subsets over them.
pub(super) const SMALL_CARRIERS: [u32; 2] = [2, 3];

/// A total function with more keys than this is a table with a default, and a defined relation
/// with more pairs is left out of a case.
pub(super) const LISTED_KEYS: usize = 64;

/// The largest collection that labeling builds. The core is better at larger ones.
pub(super) const LARGEST_DRAWN: usize = 300;

/// A disjunction of more variables than this would tie them all into one slice, so one of its
/// alternatives is chosen at a time.
pub(super) const WIDE_DISJUNCTION: usize = 8;

/// How many answers for slices are remembered.
pub(super) const REMEMBERED: usize = 20_000;
