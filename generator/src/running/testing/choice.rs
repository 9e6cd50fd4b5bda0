//! Chooses the next call of an episode: the one with the rarest features, of some that are guessed.

use rand::RngExt;
use zparse::{Type, Value};

use super::episodes::{Aim, Episode, Guide};

use crate::running::script::Order;
use crate::running::session::Session;
use crate::traces::Bindings;
use crate::traces::machine::{Call, Stepper, Style, hash, pairs, shapes};
use crate::traces::symmetry::elements;

/// The steps of evaluation after which no more candidates are drawn for one call.
const EFFORT: u64 = 12_000;

/// An episode ends when its calls take more steps than this on average, or when the solver would
/// have to go through more calls than this to judge one.
const DEAREST: u64 = 60_000;
const LONGEST_BACKLOG: usize = 12;

/// About how many calls an operation has before its share of them counts against it.
const FAIR_AFTER: usize = 20;

/// How many inputs and outputs of the last calls are drawn from.
const RECENT: usize = 8;

/// What the features of a sequence of calls count for, beside those of one call.
const SEQUENCE_WEIGHT: f64 = 0.4;

/// What a pair of features counts for. There are many more of those.
const PAIR_WEIGHT: f64 = 0.1;

impl Episode {
    /// A call after the last ones, after the last that had the same value, and in a state of this
    /// shape. Hidden state is damaged by one call and shows in a later one.
    fn sequence_features(&self, call: &Call, state: &Bindings) -> Vec<u64> {
        let ([last, earlier, changing], way) = (self.ways, call.way());
        let mut features = vec![
            hash((1, way, last)),
            hash((2, way, changing)),
            hash((3, way, last, earlier)),
            hash((4, way, self.last_change)),
            shapes(state, |_| false).iter().fold(way, |sum, shape| hash((sum, shape))),
        ];
        let touched =
            call.inputs().into_iter().filter_map(|(name, it)| Some((name, self.touched.get(&it)?)));
        features.extend(touched.flat_map(|(name, last)| last.map(|it| hash((way, name, it)))));
        features
    }

    fn is_over(&self, session: &Session) -> bool {
        let patience = match self.aim {
            Aim::Novelty => self.dull > 2,
            Aim::Mixing => self.still > 4 && self.dull > 4,
            Aim::Growth => self.still > 8,
        };
        self.calls >= self.length
            || patience && self.calls > self.route.depth
            || self.work + session.work > DEAREST * (self.calls as u64 + 20)
            || session.belief.backlog() > LONGEST_BACKLOG
    }

    /// What a call is worth to an episode that grows collections.
    fn growth(&self, before: &Bindings, after: &Bindings) -> f64 {
        let total = |state: &Bindings| state.iter().map(|(_, value)| size(value)).sum::<i64>();
        let change = total(after) - total(before);
        let in_focus = |state: &Bindings| {
            state.iter().find(|it| Some(it.0) == self.focus).map(|it| size(&it.1))
        };
        let weight =
            if self.focus.is_none() || in_focus(before) != in_focus(after) { 1.0 } else { 0.3 };
        weight
            * match (100 * self.calls / self.length, change) {
                // A call that empties everything would undo the episode.
                (_, ..-1) if 2 * total(after) < total(before) && total(before) > 8 => -4.0,
                (..50, 1..) | (70.., ..=-1) => 2.0,
                (..50, ..=-1) => -1.0,
                _ if before != after => 0.5,
                _ => 0.0,
            }
    }
}

/// The number of members in all its collections.
fn size(value: &Value) -> i64 {
    match value {
        Value::Set(set) => set.iter().map(|member| 1 + size(member)).sum(),
        Value::Tuple(parts) => parts.iter().map(size).sum(),
        Value::Binding(fields) => fields.iter().map(|(_, field)| size(field)).sum(),
        Value::Constructed(_, argument) => 1 + size(argument),
        _ => 0,
    }
}

/// The elements that one state has and the other lacks, such as a key that has been evicted.
fn moved(before: &Bindings, after: &Bindings) -> Vec<Value> {
    let [before, after] =
        [before, after].map(|state| elements(state.iter().map(|(_, value)| value)));
    before.symmetric_difference(&after).cloned().collect()
}

impl Guide<'_> {
    /// None when the episode is over.
    pub fn choose(&mut self, episode: &mut Episode, session: &Session) -> Option<Order> {
        if episode.is_over(session) {
            return None;
        }
        let state = session.belief.state();
        // A large state is also read and changed where it is, and not only added to.
        let is_aimed = episode.aim == Aim::Growth && self.random.random_ratio(1, 4);
        let is_filling =
            episode.aim == Aim::Growth && 2 * episode.calls < episode.length && !is_aimed;
        let style = Style {
            reuse: if is_filling { episode.style.reuse } else { episode.style.reuse.max(60) },
            ..episode.style
        };
        let mut stepper =
            Stepper::new(self.machine.judge, &session.world, self.random.random(), style);
        stepper.opens_points = true;
        stepper.remember(episode.recent.iter().cloned());

        let actions = self.machine.actions.iter().zip(&episode.weights);
        let mut open: Vec<_> =
            actions.filter(|(action, _)| stepper.is_open(action, state)).collect();
        if open.iter().any(|(_, weight)| **weight > 0) {
            open = open.iter().flat_map(|it| std::iter::repeat_n(*it, *it.1 as usize)).collect();
        }
        let mut calls = Vec::new();
        let first = self.random.random_range(0..open.len().max(1));
        for round in 0..episode.candidates.max(4 * open.len()) {
            if !calls.is_empty() && (round >= episode.candidates || stepper.work > EFFORT / 3) {
                break;
            }
            let is_in_turn = episode.aim == Aim::Novelty || round >= episode.candidates;
            let at = if is_in_turn { first + round } else { self.random.random_range(0..1 << 20) };
            let grower = episode
                .focus
                .and_then(|it| self.growers.get(&it))
                .filter(|_| is_filling && round % 2 == 0);
            let action = grower.or(open.get(at % open.len().max(1)).map(|it| it.0))?;
            calls.extend(stepper.guessed_call(action, state, 3));
        }
        let solved = self.narrow_call(&mut stepper, state, calls.is_empty());

        let mut scored: Vec<(f64, Call)> = Vec::new();
        for (call, bonus) in
            solved.map(|it| (it, 3.0)).into_iter().chain(calls.into_iter().map(|it| (it, 0.0)))
        {
            if stepper.work > 4 * EFFORT && scored.len() > 1 {
                break;
            }
            let features = stepper.features(&call, state);
            let mut score = self.counts.rarity(&features)
                + PAIR_WEIGHT * self.counts.rarity(&pairs(&features))
                + SEQUENCE_WEIGHT * self.counts.rarity(&episode.sequence_features(&call, state));
            let after = call.after(state);
            // An operation with many features must not crowd out the others.
            let share = self.shares.get(&call.action.name).copied().unwrap_or(0) + FAIR_AFTER;
            let even = self.calls / self.machine.actions.len() + FAIR_AFTER;
            score *= (even as f64 / share as f64).min(1.0).powi(2);
            score = score.sqrt() * self.random.random_range(0.7..1.0) + bonus;
            match episode.aim {
                Aim::Growth if !is_aimed => score += episode.growth(state, &after),
                Aim::Growth => score += episode.growth(state, &after).min(0.0),
                // A call that changes nothing leads nowhere.
                _ if after == *state => score *= 0.8,
                _ => {}
            }
            // A fault that is known must not end every episode before another can show.
            let failures = self.failures.get(&call.way()).copied().unwrap_or(0);
            if failures > 0 && !self.random.random_ratio(1, 1 + failures.min(30)) {
                score -= 100.0;
            }
            scored.push((score, call));
        }
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        let is_safe = |order: &Order| session.belief.seems_to_allow(&mut stepper, order);
        let chosen = scored.iter().map(|(_, call)| Order::of(call)).find(is_safe);
        episode.work += stepper.work;
        chosen
    }

    /// Notes a call that failed or was skipped.
    pub fn avoid(&mut self, call: &Call) {
        *self.failures.entry(call.way()).or_default() += 1;
        self.calls += 1;
    }

    /// Notes a call that passed.
    pub fn record(
        &mut self,
        episode: &mut Episode,
        session: &Session,
        before: &Bindings,
        made: &Call,
    ) {
        let mut stepper = Stepper::new(self.machine.judge, &session.world, 0, Style::PLAIN);
        // Features go by the paths of the plan that computes all the results.
        let outcomes = stepper.outcomes(&made.action, before, &made.inputs(), 4).found;
        let solved = Call { path: None, ..made.clone() };
        let call = outcomes
            .iter()
            .find(|it| it.results() == made.results())
            .or(outcomes.first())
            .unwrap_or(&solved);
        let features = stepper.features(call, before);
        let rarest = features.iter().copied().min_by_key(|it| self.counts.get(*it)).unwrap_or(0);
        let new = self.counts.add(&features);
        self.counts.add(&pairs(&features));
        self.counts.add(&episode.sequence_features(call, before));
        self.narrow.iter_mut().for_each(|narrow| narrow.note(&mut stepper, before, call));

        let has_changed = session.belief.state() != before;
        episode.dull = if new > 0 { 0 } else { episode.dull + 1 };
        episode.still = if has_changed { 0 } else { episode.still + 1 };
        episode.ways =
            [call.way(), episode.ways[0], if has_changed { call.way() } else { episode.ways[2] }];
        let outputs = made.action.results.iter().filter(|result| result.name.is_output());
        for variable in made.action.inputs.iter().chain(outputs) {
            let Some(value) =
                made.value(variable.name).filter(|it| !matches!(it, Value::Constant(_)))
            else {
                continue;
            };
            episode.touched.insert(value.clone(), [call.way(), rarest]);
            episode.recent.push((variable.ty.clone(), value.clone()));
        }
        if has_changed {
            episode.last_change = rarest;
            for ((name, old), (_, new)) in before.iter().zip(session.belief.state()) {
                if size(new) > size(old) {
                    self.growers.insert(*name, made.action.clone());
                }
            }
            for element in moved(before, session.belief.state()).into_iter().take(RECENT / 2) {
                if let Value::Element(set, _) = element {
                    episode.recent.push((Type::Given(set), element.clone()));
                }
                episode.touched.insert(element, [call.way(), rarest]);
            }
        }
        episode.recent.drain(..episode.recent.len().saturating_sub(RECENT));
        *self.shares.entry(made.action.name.clone()).or_default() += 1;
        episode.calls += 1;
        episode.work += stepper.work;
        self.calls += 1;
        self.growing_calls += usize::from(episode.aim == Aim::Growth);
    }
}
