//! Makes each size agree with its set. In turn it tries the set's actual size, the laws that relate
//! sizes, a list of possible members, and slots for the elements.

use dashu_int::IBig;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Check, Relevant, Search, Soft};
use crate::Rule;
use crate::labeling::logic::{Id, Node, Role, Sort, SortKind};
use crate::labeling::model::{Evaluator, Model, Value};
use crate::limits::labeling::{LARGEST_WRITTEN, OFFERS, SMALL_SET};

#[derive(Default)]
pub(super) struct Counting {
    /// Whether sets are counted among lists, or else by regions. Each gets in the other's way.
    by_lists: bool,
    /// The part of the remaining steps that this method gets once it is needed.
    share: u64,
    pub(super) was_needed: bool,
    mismatches: FxHashMap<Id, u32>,
    slotted: FxHashSet<Id>,
    /// The sizes that were counted among their declared values, or with `false` among some others.
    listed: FxHashSet<(Id, bool)>,
    /// For a size, that its last list has all the elements of its set.
    pub(super) covers: FxHashMap<Id, Id>,
    /// The few integers and atoms at which existential formulas are tried, once there is a list.
    pub(super) witnesses: FxHashMap<Sort, Vec<Id>>,
    /// The terms that lists take their atoms from.
    pub(super) atoms: FxHashMap<Sort, Vec<Id>>,
    /// For a set of integers, the soft assumption that it is one interval.
    blocks: FxHashMap<Id, Id>,
    /// Where the last such interval for a region ends.
    end_of_blocks: Option<Id>,
    /// Sizes that are sums of the sizes of regions, and whether listed elements bound any.
    pub(super) divided: FxHashMap<Id, bool>,
    /// The sizes of regions, and whether any counted set includes the region.
    pub(super) regions: FxHashMap<Id, bool>,
}

impl Counting {
    pub(super) fn new(by_lists: bool, share: u64) -> Counting {
        Counting { by_lists, share, ..Counting::default() }
    }

    /// Whether a size is only that of a region.
    pub(super) fn is_helper(&self, size: Id) -> bool {
        self.regions.contains_key(&size) && !self.divided.contains_key(&size)
    }
}

/// A size that its set does not have in the candidate.
struct Mismatch {
    size: Id,
    set: Id,
    assigned: IBig,
    members: Value,
}

impl Search<'_> {
    pub(super) fn define_size(&mut self, size: Id, set: Id) {
        let logic = &mut *self.logic;
        let (finite, empty, zero) = (logic.finite(set), logic.is_empty(set), logic.number(0));
        let none = logic.at_most(size, zero);
        let law = logic.iff(none, empty);
        self.infer(Rule::NotEmpty, size, finite, law);
    }

    /// Assumes of each huge sequence or set of atoms that it is short enough to write. A huge set of
    /// integers is no trouble, since it may be an interval.
    pub(super) fn keep_writable(&mut self, relevant: &Relevant, model: &Model) -> bool {
        let mut assumed = false;
        for &size in &relevant.terms {
            let is_spelt_out = match self.logic.node(size) {
                Node::Count(set) => {
                    let element = self.logic.sorts.element(self.logic.sort(*set));
                    matches!(self.logic.sorts.kind(element), SortKind::Atom(_))
                }
                Node::Unknown(symbol, _) => {
                    let role = self.logic.symbol(*symbol).role;
                    role.natural && role.visible
                }
                _ => false,
            };
            let limit = IBig::from(LARGEST_WRITTEN);
            if is_spelt_out
                && matches!(model.assigned.get(&size), Some(Value::Int(it)) if *it > limit)
            {
                let huge = self.logic.at_least(size, limit + 1);
                let writable = self.logic.not(huge);
                assumed |= self.assume(writable, Soft::Writable);
            }
        }
        assumed
    }

    /// Compares each size with its set. `settled` says that the universal facts all hold.
    pub(super) fn check_sizes(
        &mut self,
        relevant: &Relevant,
        model: &mut Model,
        settled: bool,
    ) -> Check {
        let mut evaluator = Evaluator::new(self.logic, model);
        evaluator.range_limit = evaluator.range_limit.max(100_000);
        let mut largest = IBig::ZERO;
        let (mut wrong, mut unlisted, mut total) = (Vec::new(), false, IBig::ZERO);
        for &size in &relevant.terms {
            let Node::Count(set) = *self.logic.node(size) else { continue };
            if self.counting.regions.get(&size) != Some(&false) {
                let (members, assigned) = (evaluator.listed(set), evaluator.integer(size));
                unlisted |= members.is_none();
                total += &assigned;
                largest = largest.max(assigned.clone());
                let members = members.filter(|it| assigned != it.elements().len().into());
                wrong.extend(members.map(|members| Mismatch { size, set, assigned, members }));
            }
        }
        // Regions only help to reach the sizes that the goal speaks of.
        if wrong.iter().all(|it| self.counting.is_helper(it.size)) {
            unlisted |= !std::mem::take(&mut wrong).is_empty();
        }
        let mistaken = relevant.finiteness.iter().copied().filter(|it| !self.clauses.value(*it));
        let called_infinite: Vec<Id> = mistaken.filter(|it| evaluator.holds(*it)).collect();
        self.spent += evaluator.steps;
        let demands = evaluator.demands;
        model.sampled |= unlisted
            || relevant
                .finiteness
                .iter()
                .any(|it| self.clauses.value(*it) && !Evaluator::new(self.logic, model).holds(*it));
        let mut refined = self.meet_demands(demands, model);
        for finite in &called_infinite {
            refined |= self.assume(*finite, Soft::Limit);
        }
        for mismatch in &wrong {
            // Sets may have to be disjoint, but tuples get their variety from several parts.
            let element = self.logic.sorts.element(self.logic.sort(mismatch.set));
            let needed =
                if self.logic.sorts.parts(element).is_empty() { &total + 2 } else { &largest + 1 };
            let needed = usize::try_from(needed).unwrap_or(usize::MAX);
            refined |= self.refine_size(mismatch, needed, relevant, model, settled);
        }
        match (refined, wrong.is_empty(), called_infinite.is_empty()) {
            (true, ..) => Check::Refined,
            (false, _, false) => {
                self.wants_infinite = true;
                Check::Stuck("only an infinite set would do")
            }
            (false, false, _) => Check::Stuck("no set was found of the size that is needed"),
            (false, true, true) => Check::Passed,
        }
    }

    /// Takes the next measure against a mismatch. A list draws on `needed` values of each sort.
    fn refine_size(
        &mut self,
        mismatch: &Mismatch,
        needed: usize,
        relevant: &Relevant,
        model: &Model,
        settled: bool,
    ) -> bool {
        let &Mismatch { size, set, ref assigned, ref members } = mismatch;
        let actual = &IBig::from(members.elements().len());
        let is_region = self.counting.regions.contains_key(&size);
        let may_count = self.counting.slotted.contains(&size) && self.counting.share == 1;
        if !is_region && self.add_projection_law(size, set, may_count) {
            return true;
        }
        let mismatches = self.counting.mismatches.entry(size).or_default();
        *mismatches += u32::from(settled || self.counting.slotted.contains(&size));
        let mismatches = *mismatches;
        if mismatches <= OFFERS && (mismatches <= 1 || actual > assigned) {
            self.hints.insert(size, actual.clone());
            return settled;
        }
        if !std::mem::replace(&mut self.counting.was_needed, true) {
            self.limit = self.steps() + self.remaining() / self.counting.share;
        }
        let large = *assigned.max(actual) > SMALL_SET.into();
        if self.counting.by_lists {
            // While a list is assumed to cover the set, the size follows once the facts all hold.
            let is_assumed = |cover: &Id| {
                *cover == Id::TRUE || self.soft_assumptions.iter().any(|it| it.0 == *cover)
            };
            if !settled && self.counting.covers.get(&size).is_some_and(is_assumed) {
                return false;
            }
            let (first, declared) = self.declared_range(set, relevant);
            for count in [declared, None] {
                if self.counting.listed.insert((size, count.is_some()))
                    && self.count_by_listing(
                        [size, set],
                        members.elements(),
                        (first.clone(), count),
                        needed,
                        model,
                    )
                {
                    return true;
                }
            }
        } else if !is_region && (large || mismatches > 8) && self.divide(size, relevant) {
            return true;
        }
        if !settled || (self.counting.divided.contains_key(&size) && !is_region) {
            return false;
        }
        if large && self.logic.sorts.element(self.logic.sort(set)) == Sort::INT {
            let block = self
                .counting
                .blocks
                .get(&size)
                .copied()
                .unwrap_or_else(|| self.as_block(size, set));
            self.counting.blocks.insert(size, block);
            if self.assume(block, Soft::Limit) {
                return true;
            }
        }
        self.counting.slotted.insert(size) && {
            let (_, axiom) = self.logic.slots(set, size, &[], Role::default());
            self.lemma(size, axiom)
        }
    }

    /// That a set of integers is an interval of its size.
    fn as_block(&mut self, size: Id, set: Id) -> Id {
        let logic = &mut *self.logic;
        let first = logic.unknown(Sort::INT, &[], Role::default());
        let end = logic.total([first, size]);
        let last = logic.offset(end, -1);
        let block = logic.interval(first, last);
        let is_block = logic.equal(set, block);
        // Regions are disjoint, and it is quicker to line them up than to find each overlap.
        if self.counting.regions.contains_key(&size)
            && let Some(previous) = self.counting.end_of_blocks.replace(end)
        {
            let lined_up = self.logic.at_most(previous, first);
            self.assume(lined_up, Soft::Limit);
        }
        is_block
    }

    /// A projection, such as a domain or a range, is no larger than its source, and as large
    /// unless two elements project to one. Without `may_count`, the source must have a size already.
    fn add_projection_law(&mut self, size: Id, set: Id, may_count: bool) -> bool {
        let logic = &mut *self.logic;
        let (element, condition) = logic.open_set(set);
        let shown = logic.leaves(element);
        let (all, condition) = logic.merge_nested(&shown, condition);
        let hidden = &all[shown.len()..];
        if hidden.is_empty() {
            return false;
        }
        let (source, finite) =
            (logic.count_solutions(&all, condition), logic.finitely_many(&all, condition));
        let is_new =
            |leaf: Id| matches!(logic.node(leaf), Node::Count(_)) && !self.expanded.contains(&leaf);
        if !may_count && logic.linear(source).terms().iter().any(|term| is_new(term.0)) {
            return false;
        }
        let others = logic.fresh_like(hidden);
        let (also, same) =
            (logic.substitute(condition, hidden, &others), logic.all_equal(hidden, &others));
        let both = logic.and([condition, also]);
        let merged = logic.and_not(both, same);
        let (merged, smaller) =
            (logic.exists(&[&all[..], &others].concat(), merged), logic.less(size, source));
        let laws = [logic.at_most(size, source), logic.iff(smaller, merged)];
        let laws = logic.and(laws);
        self.infer(Rule::SizeOfResult, size, finite, laws)
    }
}
