//! DNF: a class for each disjunct of the operation, with the solver in the loop.
//!
//! One disjunction is split at a time, and a contradictory prefix becomes a single empty class. If
//! there are too many combinations, each alternative of each disjunction is covered once instead.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use zparse::{Name, OriginKind, Pred, PredKind, Type};

use super::{Judge, ROOT, Status, Tree};
use crate::operations::{is_guard, is_only_typing};
use crate::solving::{Question, Stake, Witness};
use crate::tactics::disjuncts::{Splitter, choose, negation};
use crate::tactics::undefined::Hazards;
use crate::wording::count;

/// How many empty classes may come with each allowed non-empty one.
const EMPTY_CLASSES_PER_CLASS: usize = 4;

/// In how many different contexts an alternative is tried before it is left uncovered.
const ATTEMPTS: usize = 3;

/// Where Fastest stops.
const FASTEST_LIMIT: usize = 1000;

/// A choice among the alternatives of a disjunction.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Pick {
    pub disjunction: Pred,
    pub alternative: usize,
}

/// The operation with some of its disjunctions resolved.
#[derive(Clone)]
struct Prefix {
    conjuncts: Vec<Pred>,
    picks: Vec<Pick>,
    /// `None` only for the whole operation, which is split without being solved.
    status: Option<Status>,
    /// Its witness, or else that of the nearest shorter prefix that has one.
    near: Option<Arc<Witness>>,
    /// Whether it takes an implication whose premise is undefined. Such a class is listed last,
    /// and only if it may have a member.
    is_remainder: bool,
}

/// An alternative of a disjunction.
struct Way {
    conjuncts: Vec<Pred>,
    is_remainder: bool,
}

impl Prefix {
    fn is_empty(&self) -> bool {
        matches!(self.status, Some(Status::Unsat(_)))
    }

    fn witness(&self) -> Option<&Arc<Witness>> {
        self.status.as_ref()?.witness()
    }
}

impl Tree<'_> {
    /// Adds the DNF classes, decided. Returns the alternatives that are shown never to hold.
    pub fn apply_dnf(&mut self, judge: &Judge, max_classes: usize) -> Vec<Pick> {
        let splitter = Splitter::new(&self.operation);
        let variables = self.operation.schema.signature();
        let mut search = Search { judge, splitter, variables, stake: Stake::Tentative };
        let near = self.typical_state(judge);
        let whole = Prefix {
            conjuncts: self.conjuncts(ROOT),
            picks: Vec::new(),
            status: None,
            near,
            is_remainder: false,
        };

        // Hard disjuncts get their whole budget only once it is known that all will be listed.
        let budget = Budget::new(max_classes);
        let mut all = search.expand(whole.clone(), &budget);
        if all.is_some() && budget.has_undecided.into_inner() {
            search.stake = Stake::Behaviour;
            all = search.expand(whole.clone(), &Budget::new(max_classes));
        }
        let (mut disjuncts, never) = match all {
            Some(disjuncts) => {
                let never = never_taken(&disjuncts);
                (disjuncts, never)
            }
            None => {
                let mut cover = Cover {
                    search: Search { stake: Stake::Tentative, ..search },
                    covered: FxHashSet::default(),
                    attempts: FxHashMap::default(),
                    found: Vec::new(),
                };
                cover.visit(&whole, &whole.conjuncts);
                let (disjuncts, uncovered) = (
                    cover.found,
                    cover.attempts.keys().filter(|pick| !cover.covered.contains(pick)).count(),
                );
                self.note_sampling(max_classes, uncovered);
                // Only an alternative with nothing chosen before it has been tried in every context.
                let outermost =
                    disjuncts.iter().filter(|prefix| prefix.is_empty() && prefix.picks.len() == 1);
                let never = outermost.flat_map(|prefix| prefix.picks.clone()).collect();
                (disjuncts, never)
            }
        };
        let is_proved_empty = !self.is_sampled && disjuncts.iter().all(Prefix::is_empty);
        disjuncts.sort_by_key(|prefix| prefix.is_remainder);
        for Prefix { conjuncts, status, .. } in disjuncts {
            self.add_disjunct(conjuncts, status);
        }
        if is_proved_empty {
            let reasons = self
                .disjuncts()
                .into_iter()
                .filter_map(|id| self[id].status.as_ref()?.reason().map(<[_]>::to_vec));
            let (reasons, whole): (Vec<_>, _) = (reasons.collect(), self.conjuncts(ROOT));
            let shared =
                reasons.into_iter().find(|reason| reason.iter().all(|pred| whole.contains(pred)));
            let own = || whole.iter().filter(|pred| self.operation.is_own(pred)).cloned().collect();
            let reason = shared.unwrap_or_else(|| {
                match judge.status(&Question { stake: Stake::Incidental, ..self.question(ROOT) }) {
                    Status::Unsat(reason) => reason,
                    _ => own(),
                }
            });
            self[ROOT].status = Some(Status::Unsat(reason));
        }
        let warnings = self.shortfalls.len();
        self.decide(judge, false);
        // Where a refutation was overturned, no claim is made.
        if self.shortfalls.len() > warnings { Vec::new() } else { never }
    }

    /// Values that satisfy the declarations and invariants, from which every class starts.
    fn typical_state(&self, judge: &Judge) -> Option<Arc<Witness>> {
        let mut question = self.case_question(judge, ROOT);
        (question.label, question.stake) = (None, Stake::Incidental);
        question.globals = question.conjuncts.iter().flat_map(Pred::dependencies).collect();
        let (mut first, _) = Splitter::new(&self.operation).all_disjuncts(question.conjuncts, 1);
        question.conjuncts = first.pop()?;
        question.conjuncts.retain(|pred| !self.operation.is_own(pred));
        judge.example(&question).map(Arc::new)
    }

    fn note_sampling(&mut self, max_classes: usize, uncovered: usize) {
        self.is_sampled = true;
        let mut note = format!(
            "{} has more disjuncts than --max-classes {max_classes} allows, so each alternative of \
             each disjunction is covered once, and not in every combination",
            self.operation.name()
        );
        if uncovered > 0 {
            note += &format!("; {} held nowhere that was tried", count(uncovered, "alternative"));
        }
        self.shortfalls.push(note);
    }

    /// Adds the DNF classes as Fastest numbers them: undecided, one for each distinct
    /// precondition, and none at all if there is only one.
    pub fn apply_fastest_dnf(&mut self) {
        let splitter = Splitter::as_fastest(&self.operation);
        let (disjuncts, cut) = splitter.all_disjuncts(self.conjuncts(ROOT), FASTEST_LIMIT);
        if cut {
            let name = self.operation.name();
            self.shortfalls.push(format!(
                "{name} is cut off after {FASTEST_LIMIT} disjuncts, as in Fastest; `zedgen generate` covers them all"
            ));
        }
        let mut by_guards: IndexMap<Vec<Pred>, Vec<Vec<Pred>>> = IndexMap::new();
        for disjunct in disjuncts {
            let (guards, effects) = disjunct.into_iter().partition(is_guard);
            by_guards.entry(guards).or_default().push(effects);
        }
        if by_guards.len() == 1 {
            let own = self
                .conjuncts(ROOT)
                .into_iter()
                .filter(|pred| is_guard(pred) && self.operation.is_own(pred));
            let own: Vec<Pred> = own.collect();
            return self[ROOT].predicate.extend(own);
        }
        for (mut conjuncts, effects) in by_guards {
            conjuncts.extend(Pred::or(effects.into_iter().map(Pred::and).collect()).conjuncts());
            self.add_disjunct(conjuncts, None);
        }
    }

    fn add_disjunct(&mut self, conjuncts: Vec<Pred>, status: Option<Status>) {
        let (operation, splitter) = (&self.operation, Splitter::new(&self.operation));
        let shared: FxHashSet<Pred> = self.conjuncts(ROOT).into_iter().collect();
        let is_shown = |pred: &&Pred| match (operation.part(pred), &status) {
            // An empty prefix still has disjunctions, which mostly have nothing to do with it.
            (OriginKind::Own, Some(Status::Unsat(reason))) => {
                reason.contains(pred) || splitter.alternatives(pred).is_none()
            }
            (OriginKind::Own, _) => true,
            (OriginKind::Frame, _) => false,
            (_, _) => is_guard(pred) && !shared.contains(pred) && !is_only_typing(pred),
        };
        let (predicate, effect) = conjuncts.iter().filter(is_shown).cloned().partition(is_guard);
        let id = self.add(ROOT, "DNF", "DNF", predicate);
        let class = &mut self[id];
        (class.effect, class.whole, class.status) = (effect, Some(conjuncts), status);
    }
}

/// The alternatives that end a prefix as empty, and are in no class that may have a member.
fn never_taken(disjuncts: &[Prefix]) -> Vec<Pick> {
    let live = disjuncts.iter().filter(|prefix| !prefix.is_empty());
    let mut seen: FxHashSet<&Pick> = live.flat_map(|prefix| &prefix.picks).collect();
    let last_picks = disjuncts.iter().filter_map(|prefix| prefix.picks.last());
    last_picks.filter(|pick| seen.insert(pick)).cloned().collect()
}

/// Counts classes across threads. Whether it runs out depends only on the complete count.
struct Budget {
    max_classes: usize,
    live: AtomicUsize,
    empty: AtomicUsize,
    has_undecided: AtomicBool,
}

impl Budget {
    fn new(max_classes: usize) -> Budget {
        Budget { max_classes, live: 0.into(), empty: 0.into(), has_undecided: false.into() }
    }

    fn is_spent(&self) -> bool {
        self.live.load(Ordering::Relaxed) > self.max_classes
            || self.empty.load(Ordering::Relaxed)
                > self.max_classes.saturating_mul(EMPTY_CLASSES_PER_CLASS)
    }
}

struct Search<'a> {
    judge: &'a Judge<'a>,
    splitter: Splitter<'a>,
    variables: Vec<(Name, Type)>,
    /// Whether an undecided alternative can be tried elsewhere instead.
    stake: Stake,
}

impl Search<'_> {
    /// Every disjunct below `prefix`, or `None` if they are more than the budget allows.
    fn expand(&self, prefix: Prefix, budget: &Budget) -> Option<Vec<Prefix>> {
        let is_undecided = matches!(prefix.status, Some(Status::Unknown(_)));
        budget.has_undecided.fetch_or(is_undecided, Ordering::Relaxed);
        let choice =
            if prefix.is_empty() { None } else { self.splitter.first_choice(&prefix.conjuncts) };
        let Some((position, alternatives)) = choice else {
            if prefix.is_empty() && prefix.is_remainder {
                return Some(Vec::new());
            }
            (if prefix.is_empty() { &budget.empty } else { &budget.live })
                .fetch_add(1, Ordering::Relaxed);
            return (!budget.is_spent()).then(|| vec![prefix]);
        };
        let alternatives = self.with_remainder(&prefix, position, alternatives);
        let below = (0..alternatives.len()).into_par_iter().map(|alternative| {
            if budget.is_spent() {
                return None;
            }
            match self.step(&prefix, position, &alternatives, alternative) {
                Some(longer) => self.expand(longer, budget),
                None => Some(Vec::new()),
            }
        });
        Some(below.collect::<Option<Vec<_>>>()?.concat())
    }

    fn with_remainder(&self, prefix: &Prefix, position: usize, usual: Vec<Vec<Pred>>) -> Vec<Way> {
        let hazards =
            Hazards { specification: self.judge.specification, known: &prefix.conjuncts, calls: 0 };
        let remainder = self.splitter.remainder(&prefix.conjuncts[position], &hazards);
        let usual = usual.into_iter().map(|conjuncts| Way { conjuncts, is_remainder: false });
        usual.chain(remainder.map(|conjuncts| Way { conjuncts, is_remainder: true })).collect()
    }

    /// `prefix` with one more choice, decided. `None` if the alternative is not worth a class.
    fn step(
        &self,
        prefix: &Prefix,
        position: usize,
        alternatives: &[Way],
        alternative: usize,
    ) -> Option<Prefix> {
        let (disjunction, chosen) =
            (&prefix.conjuncts[position], &alternatives[alternative].conjuncts);
        // The author's own alternatives are always listed; those that a negation or an implication
        // gives are not, where they deny in so many words what is already said.
        let denies = |pred: &Pred| prefix.conjuncts.contains(&negation(pred));
        if !matches!(disjunction.kind(), PredKind::Or(_)) && chosen.iter().any(denies) {
            return None;
        }
        let mut picks = prefix.picks.clone();
        picks.push(Pick { disjunction: disjunction.clone(), alternative });
        let mut conjuncts = choose(&prefix.conjuncts, position, chosen);
        conjuncts.retain(|pred| picks.iter().all(|pick| pick.disjunction != *pred));
        let mut question = Question::new(self.variables.clone(), conjuncts.clone());
        // A prefix is only a way to its disjuncts, and below an undecided one it is rarely easier.
        question.stake = match (self.splitter.first_choice(&conjuncts), &prefix.status) {
            (None, _) => self.stake,
            (_, Some(Status::Unknown(_))) => Stake::Tentative,
            _ => self.stake.min(Stake::Class),
        };
        question.near = prefix.near.clone();
        question.label = Some(format!("a disjunct of {}", self.splitter.operation.name()));
        let is_remainder = prefix.is_remainder || alternatives[alternative].is_remainder;
        let status = match is_remainder {
            true => Status::without_reason(self.judge.decide(&question)),
            false => self.judge.status(&question),
        };
        self.judge.progress.tick();
        let near = status.witness().or(prefix.near.as_ref()).cloned();
        Some(Prefix { conjuncts, picks, status: Some(status), near, is_remainder })
    }
}

/// Finds a few disjuncts that between them take every alternative.
struct Cover<'a> {
    search: Search<'a>,
    covered: FxHashSet<Pick>,
    /// How often each alternative has been tried.
    attempts: FxHashMap<Pick, usize>,
    found: Vec<Prefix>,
}

impl Cover<'_> {
    /// Covers the alternatives of `targets`, which are conjuncts of `prefix`, and those within them.
    fn visit(&mut self, prefix: &Prefix, targets: &[Pred]) {
        for (position, disjunction) in prefix.conjuncts.iter().enumerate() {
            let alternatives = targets
                .contains(disjunction)
                .then(|| self.search.splitter.alternatives(disjunction));
            let Some(alternatives) = alternatives.flatten() else { continue };
            let alternatives = self.search.with_remainder(prefix, position, alternatives);
            for (alternative, Way { conjuncts: chosen, .. }) in alternatives.iter().enumerate() {
                let pick = Pick { disjunction: disjunction.clone(), alternative };
                if !self.is_wanted(&pick, chosen, &mut FxHashSet::default()) {
                    continue;
                }
                let Some(longer) = self.search.step(prefix, position, &alternatives, alternative)
                else {
                    continue;
                };
                if longer.is_empty() && longer.is_remainder {
                    continue;
                }
                *self.attempts.entry(pick.clone()).or_default() += 1;
                if !self.covered.contains(&pick) {
                    self.complete(longer.clone());
                }
                if !longer.is_empty() {
                    self.visit(&longer, chosen);
                }
            }
        }
    }

    /// Whether an alternative, or one within it, is uncovered and has not been given up.
    fn is_wanted(&self, pick: &Pick, chosen: &[Pred], seen: &mut FxHashSet<Pred>) -> bool {
        if self.attempts.get(pick).is_some_and(|attempts| *attempts >= ATTEMPTS) {
            return false;
        }
        !self.covered.contains(pick)
            || chosen.iter().any(|inner| {
                let alternatives =
                    seen.insert(inner.clone()).then(|| self.search.splitter.alternatives(inner));
                alternatives.flatten().unwrap_or_default().iter().enumerate().any(
                    |(alternative, chosen)| {
                        self.is_wanted(
                            &Pick { disjunction: inner.clone(), alternative },
                            chosen,
                            seen,
                        )
                    },
                )
            })
    }

    /// Resolves the remaining disjunctions, and records the class.
    fn complete(&mut self, mut prefix: Prefix) {
        while !prefix.is_empty()
            && let Some((position, alternatives)) =
                self.search.splitter.first_choice(&prefix.conjuncts)
        {
            let pick =
                |alternative| Pick { disjunction: prefix.conjuncts[position].clone(), alternative };
            // First what is still uncovered, then what the witness in hand gives for nothing.
            let alternatives = self.search.with_remainder(&prefix, position, alternatives);
            let mut order: Vec<usize> = (0..alternatives.len()).collect();
            order.sort_by_cached_key(|&alternative| {
                let is_free = |witness: &Arc<Witness>| {
                    self.search.judge.holds(witness, &alternatives[alternative].conjuncts)
                };
                (
                    alternatives[alternative].is_remainder,
                    self.covered.contains(&pick(alternative)),
                    !prefix.witness().is_some_and(is_free),
                )
            });
            let mut steps = order
                .into_iter()
                .filter_map(|way| self.search.step(&prefix, position, &alternatives, way));
            let keeps_verdict = |longer: &Prefix| {
                if prefix.witness().is_some() {
                    longer.witness().is_some()
                } else {
                    !longer.is_empty()
                }
            };
            match steps.find(keeps_verdict) {
                Some(longer) => prefix = longer,
                None => break,
            }
        }
        if let Some(Status::Unknown(_)) = prefix.status {
            let question = Question::new(self.search.variables.clone(), prefix.conjuncts.clone());
            prefix.status =
                Some(self.search.judge.status(&Question { near: prefix.near.clone(), ..question }));
        }
        if !prefix.is_empty() {
            self.covered.extend(prefix.picks.iter().cloned());
        }
        self.found.push(prefix);
    }
}
