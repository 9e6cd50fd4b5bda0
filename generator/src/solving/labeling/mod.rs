//! Pf-domain labeling: gives each collection a few entries, and searches over those values.
//!
//! At a fixed size, recursion, closure and counting are just evaluation. So the search takes a
//! broken assertion, works back through its terms to a value that would mend it, and has the
//! evaluator judge the change. To mend `k? \in \dom f` it picks a key of `f`, or gives `f` that key.
//! It finds models and refutes nothing.

mod drawing;
mod execution;
mod membership;
mod predicates;
mod revealing;
mod sets;
mod shapes;
mod terms;
mod tuning;

use std::sync::LazyLock;

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand_chacha::ChaCha8Rng;
use zparse::{Expr, Name, Type, Value};

use self::drawing::Style;
use super::context::{Candidate, Role};
use super::limits::{
    CARRIER, EXECUTION_PERIOD, MENDING_MOVES, MOVE_DEPTH, SMALL_CARRIERS, STALE_MOVES,
    STEPS_PER_MOVE,
};

/// The names that a move can give to values. No Z name can be spelt like them.
static TEMPORARIES: LazyLock<Vec<Name>> =
    LazyLock::new(|| (0..256).map(|number| Name::new(&format!("<value {number}>"))).collect());

pub(super) struct Labeling<'l, 'a> {
    candidate: &'l mut Candidate<'a>,
    rng: &'l mut ChaCha8Rng,
    style: Style,
    /// The numbers drawn lately, to be avoided or repeated.
    numbers: Vec<zparse::IBig>,
    /// The values that the present move has named.
    temporaries: Vec<Temporary>,
    /// Whether the present move may change a table under a quantified axiom.
    moves_dear: bool,
    depth: usize,
    /// The evaluator's step at which the present move gives up.
    deadline: u64,
}

struct Temporary {
    name: Name,
    /// The set that it was taken from. To change the value is to replace that member.
    container: Option<Expr>,
    /// Whether any other member of the container may take its place.
    is_chosen: bool,
}

/// `None` if a move could not be made. It may have changed values all the same.
type Attempt = Option<()>;

impl<'l, 'a> Labeling<'l, 'a> {
    pub(super) fn new(
        candidate: &'l mut Candidate<'a>,
        rng: &'l mut ChaCha8Rng,
    ) -> Labeling<'l, 'a> {
        let (numbers, temporaries) = (Vec::new(), Vec::new());
        Labeling {
            candidate,
            rng,
            style: Style::Distinct,
            numbers,
            temporaries,
            moves_dear: false,
            depth: 0,
            deadline: u64::MAX,
        }
    }

    /// Gives a value to each unknown that has none.
    pub(super) fn draw_missing(&mut self) {
        let mut missing = Vec::from_iter(
            (0..self.candidate.unknowns.len()).filter(|it| self.candidate.value(*it).is_none()),
        );
        missing.sort_by_key(|unknown| self.candidate.unknowns[*unknown].role);
        for unknown in missing {
            let term = self.candidate.unknowns[unknown].term.clone();
            let is_computed = self.candidate.unknowns[unknown].definition.is_some();
            let value = match (term.kind(), self.candidate.unknowns[unknown].role) {
                (zparse::ExprKind::Global(id), Role::Carrier) => {
                    let size = if self.candidate.indexing.contains(id) {
                        SMALL_CARRIERS[1]
                    } else {
                        CARRIER
                    };
                    Value::set((0..size).map(|number| Value::Element(*id, number)))
                }
                _ if is_computed => self.plain(term.ty()),
                _ => {
                    self.temporaries.clear();
                    self.draw(&self.declared(&term)).unwrap_or_else(|| self.plain(term.ty()))
                }
            };
            self.candidate.store(unknown, value);
        }
    }

    /// Whether so many moves make the candidate a model. If not, it is left as near to one as it got.
    pub(super) fn search(&mut self, moves: u64) -> bool {
        let end = self.candidate.spent.saturating_add(moves.saturating_mul(STEPS_PER_MOVE));
        let (mut best, mut fewest, mut stale) =
            (self.candidate.mark(), self.candidate.broken.len(), 0);
        self.deadline = end;
        for _ in 0..moves {
            let Some(&target) = self.candidate.broken.iter().choose(self.rng) else { return true };
            if self.candidate.spent > end {
                break;
            }
            let (mark, before) = (self.candidate.mark(), self.candidate.broken.len());
            self.temporaries.clear();
            stale += 1;
            let unknowns = &self.candidate.assertions[target].unknowns;
            let is_axiom =
                unknowns.iter().all(|it| self.candidate.unknowns[*it].role <= Role::Constant);
            self.moves_dear = is_axiom || stale > STALE_MOVES && self.chance(0.2);
            let is_restart = stale % STALE_MOVES == 0;
            if is_restart {
                self.candidate.undo(best);
                self.restart(3 + (stale / (2 * STALE_MOVES)).min(3) as usize);
            } else {
                let assertion = &self.candidate.assertions[target].assertion;
                let (pred, is_denied) = (assertion.pred.clone(), assertion.is_denied);
                let is_executed = stale % EXECUTION_PERIOD == 0 && self.execute(target).is_some();
                if !is_executed && (self.chance(0.03) || self.satisfy(&pred, !is_denied).is_none())
                {
                    self.shake(self.candidate.assertions[target].unknowns.clone());
                }
            }
            self.candidate.settle();
            let after = self.candidate.broken.len();
            // A move that mends its target is often the first of two, as when a key joins two tables.
            let odds = if self.candidate.broken.contains(&target) { 0.05 } else { 0.7 };
            if after < fewest {
                (best, fewest, stale) = (self.candidate.mark(), after, 0);
            } else if after > before && !is_restart && !self.chance(odds / (after - before) as f64)
            {
                self.candidate.undo(mark);
            }
        }
        if !self.candidate.broken.is_empty() {
            self.candidate.undo(best);
        }
        self.candidate.broken.is_empty()
    }

    /// Those of `unknowns` that have another value in some model near the present one.
    pub(super) fn rivals(&mut self, unknowns: &[usize]) -> Vec<usize> {
        let own: Vec<Option<Value>> =
            unknowns.iter().map(|it| self.candidate.value(*it).cloned()).collect();
        let mut differs = vec![false; unknowns.len()];
        for (position, unknown) in unknowns.iter().enumerate() {
            if differs[position] {
                continue;
            }
            let (mark, term) =
                (self.candidate.mark(), self.candidate.unknowns[*unknown].term.clone());
            (self.deadline, self.temporaries) =
                (self.candidate.spent + MENDING_MOVES * STEPS_PER_MOVE, Vec::new());
            self.vary(&term);
            self.candidate.settle();
            if self.search(MENDING_MOVES / 4) {
                for (position, unknown) in unknowns.iter().enumerate() {
                    differs[position] |= self.candidate.value(*unknown) != own[position].as_ref();
                }
            }
            self.candidate.undo(mark);
        }
        unknowns
            .iter()
            .zip(differs)
            .filter(|(_, differs)| *differs)
            .map(|(unknown, _)| *unknown)
            .collect()
    }

    /// Draws again what the broken assertions and their neighbours depend on, with every collection
    /// of one small size and from few elements.
    fn restart(&mut self, largest: usize) {
        let size = self.rng.random_range(0..=largest);
        let style = if self.chance(0.3) { Style::Full(size) } else { Style::Sized(size) };
        let style = std::mem::replace(&mut self.style, style);
        let unknowns_of = |this: &Self, assertions: Vec<usize>| {
            this.sources(
                assertions
                    .into_iter()
                    .flat_map(|it| this.candidate.assertions[it].unknowns.clone())
                    .collect(),
            )
        };
        let mut unknowns = unknowns_of(self, self.candidate.broken.iter().copied().collect());
        if self.chance(0.6) {
            let variables = unknowns
                .iter()
                .map(|it| &self.candidate.unknowns[*it])
                .filter(|it| it.role > Role::Constant);
            unknowns = unknowns_of(
                self,
                variables
                    .flat_map(|it| it.watchers.clone())
                    .chain(self.candidate.broken.clone())
                    .collect(),
            );
        }
        unknowns.sort_unstable();
        for unknown in unknowns {
            let is_element = matches!(self.candidate.unknowns[unknown].term.ty(), Type::Given(_));
            if self.candidate.unknowns[unknown].role > Role::Constant
                || is_element
                || self.chance(0.3)
            {
                self.redraw(unknown);
            }
        }
        self.style = style;
    }

    fn redraw(&mut self, unknown: usize) -> Attempt {
        let value = self.draw(&self.declared(&self.candidate.unknowns[unknown].term))?;
        self.candidate.set(unknown, value);
        Some(())
    }

    /// Makes a small change to one of the values that these unknowns are computed from.
    fn shake(&mut self, unknowns: Vec<usize>) -> Attempt {
        let unknown = *self.sources(unknowns).choose(self.rng)?;
        let (term, value) =
            (self.candidate.unknowns[unknown].term.clone(), self.candidate.value(unknown)?.clone());
        let value = self.mutated(&value, &self.declared(&term))?;
        self.candidate.set(unknown, value);
        Some(())
    }

    fn may_set(&self, unknown: usize) -> bool {
        let unknown = &self.candidate.unknowns[unknown];
        !unknown.is_fixed && unknown.role != Role::Carrier && (self.moves_dear || !unknown.is_dear)
    }

    /// The unknowns that a move may set, and that these are or are computed from.
    fn sources(&self, mut pending: Vec<usize>) -> Vec<usize> {
        let (mut seen, mut found) = (rustc_hash::FxHashSet::default(), Vec::new());
        while let Some(index) = pending.pop() {
            let unknown = &self.candidate.unknowns[index];
            match &unknown.definition {
                _ if !seen.insert(index) || !self.may_set(index) => {}
                Some((_, equation)) => {
                    pending.extend(&self.candidate.assertions[*equation].unknowns)
                }
                None => found.push(index),
            }
        }
        found
    }

    /// The unknowns that the value of `expr` depends on directly.
    fn unknowns_in(&self, expr: &Expr) -> Vec<usize> {
        let globals = self.candidate.solver.dependencies.closure(expr.dependencies());
        let mut found: Vec<usize> =
            globals.into_iter().filter_map(|id| self.candidate.global(id)).collect();
        for name in expr.free_variables() {
            found.extend(self.candidate.variable(*name));
            found.extend(self.container(*name).into_iter().flat_map(|set| self.unknowns_in(set)));
        }
        found
    }

    /// A variable that has `value`, which is a member of `container` if that is given.
    fn name(&mut self, value: Value, ty: &Type, container: Option<&Expr>) -> Option<Expr> {
        let name = *TEMPORARIES.get(self.temporaries.len())?;
        self.candidate.environment.set_variable(name, value);
        self.temporaries.push(Temporary { name, container: container.cloned(), is_chosen: false });
        Some(Expr::variable(name, ty.clone()))
    }

    fn container(&self, name: Name) -> Option<&Expr> {
        self.temporaries.iter().find(|it| it.name == name)?.container.as_ref()
    }

    /// Runs a part of a move, unless that has gone too deep or on for too long.
    fn within_limits<T>(&mut self, work: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if self.depth >= MOVE_DEPTH || self.candidate.spent > self.deadline {
            return None;
        }
        (self.depth, self.candidate.spent) = (self.depth + 1, self.candidate.spent + 4);
        let result = work(self);
        self.depth -= 1;
        result
    }

    fn chance(&mut self, odds: f64) -> bool {
        self.rng.random_bool(odds)
    }

    /// Tries both ways until one works, the first one first with these odds.
    fn either(
        &mut self,
        odds: f64,
        one: impl FnOnce(&mut Self) -> Attempt,
        other: impl FnOnce(&mut Self) -> Attempt,
    ) -> Attempt {
        if self.chance(odds) {
            one(self).or_else(|| other(self))
        } else {
            other(self).or_else(|| one(self))
        }
    }

    /// The odds of changing `one` and not `other`. Results give way to inputs, those to the state,
    /// and that to constants.
    fn odds(&self, one: &Expr, other: &Expr) -> f64 {
        let rank = |expr: &Expr| {
            let rank_of = |name: &Name| match self
                .candidate
                .variable(*name)
                .map(|it| &self.candidate.unknowns[it])
            {
                Some(unknown) if unknown.is_fixed => None,
                Some(unknown) if unknown.definition.is_some() => Some(Role::State),
                Some(unknown) => Some(unknown.role),
                None => self.temporaries.iter().find(|it| it.name == *name).and_then(|it| {
                    if it.is_chosen {
                        Some(Role::Result)
                    } else {
                        it.container.as_ref().map(|_| Role::State)
                    }
                }),
            };
            // `bal~a?` is changed through `bal`.
            let mut root = expr;
            while let zparse::ExprKind::Apply(inner, _) | zparse::ExprKind::Field(inner, _) =
                root.kind()
                && !inner.free_variables().is_empty()
            {
                root = inner;
            }
            root.free_variables().iter().filter_map(rank_of).max()
        };
        match rank(one).cmp(&rank(other)) {
            std::cmp::Ordering::Less => 0.2,
            std::cmp::Ordering::Equal => 0.5,
            std::cmp::Ordering::Greater => 0.8,
        }
    }

    /// The members of a set, if they can be listed.
    fn members(&mut self, set: &Expr) -> Option<zparse::Set> {
        self.candidate.evaluate(set)?.as_set().cloned()
    }

    fn has(&mut self, set: &Expr, element: &Value) -> Option<bool> {
        let element = self.name(element.clone(), set.ty().element()?, None)?;
        let truth = self.candidate.truth(&zparse::Pred::relation(
            zparse::Relation::Member,
            element,
            set.clone(),
        ));
        self.temporaries.pop();
        Some(truth == zparse::Truth::True)
    }
}
