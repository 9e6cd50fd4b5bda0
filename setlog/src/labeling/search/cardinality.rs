//! Makes each size agree with its set. In turn it tries the set's actual size, the laws that relate
//! sizes, and slots for the elements.

use dashu_int::IBig;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Check, Relevant, Search, Soft};
use crate::Rule;
use crate::labeling::logic::{Id, Node, Role, Sort};
use crate::labeling::model::{Evaluator, Model};
use crate::limits::labeling::{OFFERS, SMALL_SET};

#[derive(Default)]
pub(super) struct Counting {
    mismatches: FxHashMap<Id, u32>,
    slotted: FxHashSet<Id>,
    /// For a set of integers, the soft assumption that it is one interval.
    blocks: FxHashMap<Id, Id>,
    /// Where the last such interval for a region ends.
    end_of_blocks: Option<Id>,
    /// Sizes that are sums of the sizes of regions.
    pub(super) divided: FxHashSet<Id>,
    /// The sizes of regions, and whether any counted set includes the region.
    pub(super) regions: FxHashMap<Id, bool>,
}

impl Search<'_> {
    pub(super) fn define_size(&mut self, size: Id, set: Id) {
        let logic = &mut *self.logic;
        let (finite, empty, zero) = (logic.finite(set), logic.is_empty(set), logic.number(0));
        let none = logic.at_most(size, zero);
        let law = logic.iff(none, empty);
        self.infer(Rule::NotEmpty, size, finite, law);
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
        let (mut wrong, mut unlisted) = (Vec::new(), false);
        for &size in &relevant.terms {
            let Node::Count(set) = *self.logic.node(size) else { continue };
            if self.counting.regions.get(&size) != Some(&false) {
                let actual = evaluator.listed(set).map(|value| IBig::from(value.elements().len()));
                let assigned = evaluator.integer(size);
                unlisted |= actual.is_none();
                wrong.extend(
                    actual
                        .filter(|actual| *actual != assigned)
                        .map(|actual| (size, set, assigned, actual)),
                );
            }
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
        for (size, set, assigned, actual) in &wrong {
            refined |= self.refine_size(*size, *set, [assigned, actual], relevant, settled);
        }
        match (refined, wrong.is_empty(), called_infinite.is_empty()) {
            (true, ..) => Check::Refined,
            (false, _, false) => Check::Stuck("only an infinite set would do"),
            (false, false, _) => Check::Stuck("no set was found of the size that is needed"),
            (false, true, true) => Check::Passed,
        }
    }

    fn refine_size(
        &mut self,
        size: Id,
        set: Id,
        [assigned, actual]: [&IBig; 2],
        relevant: &Relevant,
        settled: bool,
    ) -> bool {
        let is_region = self.counting.regions.contains_key(&size);
        if !is_region && self.add_projection_law(size, set) {
            return true;
        }
        let mismatches = self.counting.mismatches.entry(size).or_default();
        *mismatches += u32::from(settled || self.counting.slotted.contains(&size));
        let mismatches = *mismatches;
        if mismatches <= OFFERS && (mismatches <= 1 || actual > assigned) {
            self.hints.insert(size, actual.clone());
            return settled;
        }
        let large = *assigned.max(actual) > SMALL_SET.into();
        if !is_region && (large || mismatches > 8) && self.divide(size, relevant) {
            return true;
        }
        if !settled || (self.counting.divided.contains(&size) && !is_region) {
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
    /// unless two elements project to one.
    fn add_projection_law(&mut self, size: Id, set: Id) -> bool {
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
        if logic.linear(source).terms().iter().any(|term| is_new(term.0)) {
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
