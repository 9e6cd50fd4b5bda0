//! Turns a witness into one that shows faults: distinct atoms, small, distinct, non-zero numbers,
//! and collections with an entry that the other variables do not name.

use dashu_int::IBig;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::{Answer, Search, Soft};
use crate::Options;
use crate::labeling::logic::{Id, Node, Role, Sort, SortKind};
use crate::labeling::model::{Evaluator, Model, Value};
use crate::limits::labeling::{
    GAP_LIMIT, MOST_EXTRA_POLISH_STEPS, POLISH_STEPS, POLISHES, PREFERENCES_PER_POLISH,
};

/// The seeded source of first values.
pub(super) struct Chooser {
    random: Option<ChaCha8Rng>,
    numbers: Vec<u32>,
    issued: u32,
    constructors: FxHashMap<Id, u32>,
}

impl Chooser {
    pub(super) fn new(options: &Options) -> Chooser {
        let random = options.revealing.then(|| ChaCha8Rng::seed_from_u64(options.seed));
        Chooser { random, numbers: Vec::new(), issued: 0, constructors: FxHashMap::default() }
    }

    /// A number that was not given before: from 2 to 9, then from the next eight, and so on.
    pub(super) fn number(&mut self) -> IBig {
        if self.numbers.is_empty() {
            self.numbers = (self.issued + 2..self.issued + 10).rev().collect();
            self.issued += 8;
            self.random.iter_mut().for_each(|random| self.numbers.shuffle(random));
        }
        self.numbers.pop().unwrap_or(1).into()
    }
}

impl Search<'_> {
    /// The constructor that an algebraic value is first tried with.
    pub(super) fn first_constructor(&mut self, value: Id) -> u32 {
        let Some(data) = self.logic.sorts.data(self.logic.sort(value)) else { return 0 };
        let visible = matches!(self.logic.node(value), Node::Unknown(symbol, _) if self.logic.symbol(*symbol).role.visible);
        // A constructor whose argument holds sets makes a case long, and is left to the classes that need it.
        let is_plain = |at: &u32| {
            data.payloads[*at as usize].is_none_or(|it| !self.logic.sorts.holds_sets(it))
        };
        let Some(random) = self.chooser.random.as_mut().filter(|_| visible && !data.recursive)
        else {
            return data.base;
        };
        *self.chooser.constructors.entry(value).or_insert_with(|| {
            if data.is_enumeration {
                return random.random_range(0..data.payloads.len() as u32);
            }
            let plain: Vec<u32> = (0..data.payloads.len() as u32).filter(is_plain).collect();
            if plain.is_empty() {
                data.base
            } else {
                plain[random.random_range(0..plain.len() as u32) as usize]
            }
        })
    }

    /// A better model if one is found soon, and otherwise `model`.
    pub(super) fn improve(&mut self, mut model: Box<Model>, revealing: bool) -> Box<Model> {
        let (budget, share) =
            (self.limit, POLISH_STEPS + (3 * self.steps()).min(MOST_EXTRA_POLISH_STEPS));
        for stage in 0..=if revealing { POLISHES } else { 0 } {
            let before = (self.ever_assumed.len(), self.roots.len());
            if stage == 0 {
                self.prefer(self.problem.preferences.iter().copied());
                if revealing {
                    self.enrich_variables();
                }
            } else {
                self.fill_gaps(&model);
                self.separate_values(&model);
            }
            if before == (self.ever_assumed.len(), self.roots.len()) {
                continue;
            }
            self.limit = budget.min(self.steps() + share);
            match self.solve() {
                Answer::Model(better) => model = better,

                _ => break,
            }
        }
        model
    }

    /// The reported variables that are not computed from others.
    fn chosen_values(&self) -> Vec<Id> {
        let is_chosen = |var: crate::goal::Var| {
            self.problem.goal.variables[var.0 as usize].reported
                && self.problem.facts.definition(var).is_none()
        };
        self.problem
            .values
            .iter()
            .filter(|(var, _)| is_chosen(*var))
            .map(|(_, value)| *value)
            .collect()
    }

    fn enrich_variables(&mut self) {
        let leaves: Vec<Id> =
            self.chosen_values().into_iter().flat_map(|value| self.logic.leaves(value)).collect();
        let mut preferences = Vec::new();
        leaves.iter().for_each(|leaf| self.enrich(*leaf, &leaves, 0, &mut preferences));
        preferences.sort_by_key(|(rank, _)| *rank);
        self.prefer(preferences.into_iter().map(|(_, preference)| preference));
    }

    fn prefer(&mut self, preferences: impl Iterator<Item = Id>) {
        for preference in preferences {
            self.assume(preference, Soft::Preference);
        }
    }

    /// Preferences, with their ranks, that a collection and those inside it have a spare entry.
    fn enrich(&mut self, value: Id, named: &[Id], rank: u32, preferences: &mut Vec<(u32, Id)>) {
        let SortKind::Set(element) = *self.logic.kind(value) else { return };
        let logic = &mut *self.logic;
        let visible = Role { visible: true, ..Role::default() };
        let key_sort = if let [key, _] = logic.sorts.parts(element) { Some(*key) } else { None };
        let key = key_sort.map(|sort| logic.unknown(sort, &[], visible));
        let entry = key.and_then(|key| logic.as_function(value, key));
        let mut inner = entry.map(|(_, result)| result);
        if key_sort == Some(Sort::INT) && entry.is_some() && logic.is_sequence(value) == Id::TRUE {
            let (length, one, most) = (logic.length(value), logic.number(1), logic.number(4));
            preferences.extend([
                (rank, logic.at_least(length, 1)),
                (rank + 1, logic.at_least(length, 2)),
                (rank + 2, logic.at_most(length, most)),
            ]);
            inner = Some(logic.apply(value, one));
        } else {
            let (spare, inside) = key.zip(entry.map(|(inside, _)| inside)).unwrap_or_else(|| {
                let spare = logic.unknown(element, &[], visible);
                (spare, logic.member(spare, value))
            });
            let mut apart = vec![inside];
            for part in logic
                .leaves(spare)
                .into_iter()
                .take(1)
                .filter(|it| !matches!(logic.kind(*it), SortKind::Set(_)))
                .collect::<Vec<_>>()
            {
                let rivals: Vec<Id> = named
                    .iter()
                    .copied()
                    .filter(|it| logic.sort(*it) == logic.sort(part))
                    .take(8)
                    .collect();
                apart.extend(rivals.into_iter().map(|rival| logic.not_equal(part, rival)));
            }
            preferences.extend([(rank, inside), (rank + 1, logic.and(apart))]);
        }
        for leaf in
            inner.filter(|_| rank == 0).map(|inner| self.logic.leaves(inner)).unwrap_or_default()
        {
            self.enrich(leaf, named, 3, preferences);
        }
    }

    /// Gives the few entries that a witness would fill by default values of their own.
    fn fill_gaps(&mut self, model: &Model) {
        let mut evaluator = Evaluator::new(self.logic, model);
        evaluator.gaps = Some(Vec::new());
        evaluator.range_limit = GAP_LIMIT * 2;
        self.chosen_values().into_iter().for_each(|value| drop(evaluator.value(value)));
        let mut gaps = evaluator.gaps.unwrap_or_default();
        gaps.sort_unstable();
        gaps.dedup();
        for group in
            gaps.chunk_by(|one, other| one.0 == other.0).filter(|group| group.len() <= GAP_LIMIT)
        {
            for (application, values) in group {
                let Node::Unknown(symbol, parameters) = self.logic.node(*application).clone()
                else {
                    continue;
                };
                if self.logic.symbol(symbol).role.visible {
                    let sorts: Vec<Sort> =
                        parameters.iter().map(|it| self.logic.sort(*it)).collect();
                    let arguments: Vec<Id> = sorts
                        .into_iter()
                        .zip(values)
                        .map(|(sort, it)| model.term_for(self.logic, sort, it))
                        .collect();
                    let term =
                        self.logic.applied(symbol, &arguments, self.logic.sort(*application));
                    self.require(term);
                }
            }
        }
    }

    fn separate_values(&mut self, model: &Model) {
        let shows = |symbol| {
            self.logic.symbol(symbol).role.visible && !self.logic.symbol(symbol).role.natural
        };
        let tables = model
            .tables
            .iter()
            .filter(|(symbol, table)| shows(**symbol) && table.entries.len() <= GAP_LIMIT);
        let mut entries: Vec<_> = tables.flat_map(|(_, table)| &table.entries).collect();
        entries.sort_by_key(|entry| entry.term);
        let mut first_with: FxHashMap<&Value, Id> = FxHashMap::default();
        let zero = Value::Int(IBig::ZERO);
        first_with.insert(&zero, self.logic.number(0));
        let mut allowed = PREFERENCES_PER_POLISH;
        for entry in entries
            .into_iter()
            .filter(|entry| matches!(entry.value, Value::Int(_) | Value::Atom(_)))
        {
            let first = *first_with.entry(&entry.value).or_insert(entry.term);
            if first != entry.term && allowed > 0 {
                let apart = self.logic.not_equal(first, entry.term);
                allowed -= usize::from(self.assume(apart, Soft::Preference));
                if self.logic.sort(first) == Sort::INT {
                    self.hints.insert(entry.term, self.chooser.number());
                }
            }
        }
    }
}
