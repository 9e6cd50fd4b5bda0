//! The propositional level: a literal for each formula, on a clause-learning solver.

use std::collections::BTreeMap;
use std::time::Instant;

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};
use dashu_int::IBig;
use rustc_hash::FxHashMap;

use super::Search;
use crate::Rule;
use crate::labeling::logic::{Id, Node};
use crate::limits::labeling::CONFLICT_COST;

struct ConflictLimit {
    conflicts: u64,
    deadline: Option<Instant>,
}

impl Callbacks for ConflictLimit {
    fn on_new_clause(&mut self, _clause: &[Lit], kind: ClauseKind) {
        if matches!(kind, ClauseKind::Learnt) {
            let late = self.conflicts.is_multiple_of(64)
                && self.deadline.is_some_and(|it| Instant::now() > it);
            self.conflicts = if late { 0 } else { self.conflicts.saturating_sub(1) };
        }
    }

    fn stop(&self) -> bool {
        self.conflicts == 0
    }
}

pub(super) enum Assignment {
    Found,
    /// The assumptions at these positions, which are sorted, cannot all hold.
    Refuted(Vec<usize>),
    Interrupted,
}

pub(super) struct Clauses {
    solver: Solver<ConflictLimit>,
    /// By the index of the node.
    literals: Vec<Option<Lit>>,
    /// For each sum without a constant, the literal of each upper bound on it.
    bounds: FxHashMap<Id, BTreeMap<IBig, Lit>>,
    /// Nodes that the clauses mention, whose own axioms are still to be added.
    pub(super) fresh: Vec<Id>,
    registered: Vec<bool>,
    buffer: Vec<Lit>,
}

impl Clauses {
    pub(super) fn new(deadline: Option<Instant>) -> Clauses {
        let options = SolverOpts { min_learnts_lim: 2000, ..SolverOpts::default() };
        let solver = Solver::new(options, ConflictLimit { conflicts: 0, deadline });
        let (literals, registered) = (Vec::new(), Vec::new());
        Clauses {
            solver,
            literals,
            bounds: FxHashMap::default(),
            fresh: Vec::new(),
            registered,
            buffer: Vec::new(),
        }
    }

    pub(super) fn work(&self) -> u64 {
        self.solver.num_propagations()
            + self.solver.num_conflicts() * CONFLICT_COST
            + self.solver.num_clauses()
    }

    /// A new literal that the solver first tries with the value `phase`.
    pub(super) fn variable(&mut self, phase: bool) -> Lit {
        Lit::new(self.solver.new_var(lbool::UNDEF, true), !phase)
    }

    /// The value that a literal had last, or else the one that it is first tried with.
    fn phase(&self, literal: Lit) -> bool {
        self.solver
            .get_model()
            .get(literal.var().idx() as usize)
            .is_some_and(|it| *it == lbool::TRUE)
            == literal.sign()
    }

    pub(super) fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.buffer.clear();
        self.buffer.extend(clause);
        self.solver.add_clause_reuse(&mut self.buffer);
    }

    pub(super) fn exactly_one(&mut self, literals: &[Lit]) {
        self.add(literals.iter().copied());
        if literals.len() <= 8 {
            for (position, one) in literals.iter().enumerate() {
                literals[..position].iter().for_each(|other| self.add([!*one, !*other]));
            }
            return;
        }
        let mut earlier = literals[0];
        for &next in &literals[1..] {
            let so_far = self.variable(self.phase(earlier) || self.phase(next));
            [[!earlier, !next], [!earlier, so_far], [!next, so_far]]
                .into_iter()
                .for_each(|clause| self.add(clause));
            earlier = so_far;
        }
    }

    pub(super) fn known(&self, formula: Id) -> Option<Lit> {
        *self.literals.get(formula.index())?
    }

    /// The value of a formula in the last assignment.
    pub(super) fn value(&self, formula: Id) -> bool {
        let literal = self.known(formula);
        debug_assert!(literal.is_some(), "{formula:?} is read before it has a literal");
        literal.is_some_and(|literal| self.phase(literal))
    }

    /// The tightest bounds on a term that the goal states outright.
    pub(super) fn fixed_bounds(&self, term: Id, stated: &[Lit]) -> Vec<IBig> {
        let bounds = || self.bounds.get(&term).into_iter().flatten();
        let low = bounds().rfind(|(_, it)| stated.contains(&!**it)).map(|(limit, _)| limit + 1);
        let high = bounds().find(|(_, it)| stated.contains(*it)).map(|(limit, _)| limit.clone());
        low.into_iter().chain(high).collect()
    }

    /// Learns that some formulas cannot all have the values that they had last.
    pub(super) fn block(&mut self, formulas: impl IntoIterator<Item = Id>) {
        // A clause that lost a literal would exclude solutions, so this is checked in every build.
        let opposite = |formula: Id| match self.known(formula) {
            Some(literal) if self.phase(literal) => !literal,
            Some(literal) => literal,
            None => unreachable!("a conflict names {formula:?}, which has no literal"),
        };
        let clause: Vec<Lit> = formulas.into_iter().map(opposite).collect();
        self.add(clause);
    }

    pub(super) fn solve(&mut self, assumptions: &[Lit], steps: u64) -> Assignment {
        self.solver.cb_mut().conflicts = (steps / (8 * CONFLICT_COST)).clamp(1, 5000);
        match self.solver.solve_limited(assumptions) {
            answer if answer == lbool::TRUE => Assignment::Found,
            answer if answer == lbool::FALSE => {
                let mut core: Vec<Lit> = self.solver.unsat_core().to_vec();
                let mut blame = |literal: &Lit| {
                    core.iter().position(|it| *it == !*literal).map(|at| core.swap_remove(at))
                };
                let blamed = (0..assumptions.len()).filter(|at| blame(&assumptions[*at]).is_some());
                let blamed = blamed.collect();
                assert!(core.is_empty(), "an unsat core holds a literal that is no assumption");
                Assignment::Refuted(blamed)
            }
            _ => Assignment::Interrupted,
        }
    }
}

impl Search<'_> {
    /// The literal of a ground formula. A new one is first tried with its value in the last candidate.
    pub(super) fn literal(&mut self, formula: Id) -> Lit {
        if let Some(known) = self.clauses.known(formula) {
            return known;
        }
        debug_assert!(self.logic.is_ground(formula), "a clause has a free variable");
        let literal = match self.logic.node(formula).clone() {
            Node::True => {
                let truth = self.clauses.variable(true);
                self.clauses.add([truth]);
                truth
            }
            Node::Not(inner) => !self.literal(inner),
            Node::And(parts) => {
                let parts: Vec<Lit> = parts.iter().map(|part| self.literal(*part)).collect();
                self.conjunction(&parts)
            }
            Node::AtMostZero(term) => self.upper_bound(term, IBig::ZERO),
            Node::Zero(term) => {
                let sides =
                    [self.upper_bound(term, IBig::ZERO), !self.upper_bound(term, IBig::NEG_ONE)];
                self.conjunction(&sides)
            }
            Node::Is(constructor, value) => {
                let phase = self.first_constructor(value) == constructor;
                self.clauses.variable(phase)
            }
            node => self.clauses.variable(matches!(node, Node::Finite(_))),
        };
        if self.clauses.literals.len() <= formula.index() {
            self.clauses.literals.resize(self.logic.len(), None);
        }
        self.clauses.literals[formula.index()] = Some(literal);
        if !matches!(self.logic.node(formula), Node::Not(_) | Node::And(_)) {
            self.register(formula);
        }
        literal
    }

    fn conjunction(&mut self, parts: &[Lit]) -> Lit {
        let all = self.clauses.variable(parts.iter().all(|part| self.clauses.phase(*part)));
        parts.iter().for_each(|part| self.clauses.add([!all, *part]));
        self.clauses.add(parts.iter().map(|part| !*part).chain([all]));
        all
    }

    /// The literal of `term <= limit`, chained to the other bounds on the same sum.
    fn upper_bound(&mut self, term: Id, limit: IBig) -> Lit {
        let linear = self.logic.linear(term);
        let limit = limit - linear.offset();
        let form = self.logic.offset(term, -linear.offset());
        if let Some(known) = self.clauses.bounds.get(&form).and_then(|bounds| bounds.get(&limit)) {
            return *known;
        }
        let hinted: IBig =
            linear.terms().iter().map(|(leaf, factor)| factor * self.hint(*leaf)).sum();
        let literal = self.clauses.variable(hinted <= limit);
        if limit < IBig::ZERO && self.logic.is_natural(form) {
            self.clauses.add([!literal]);
        }
        let bounds = self.clauses.bounds.entry(form).or_default();
        let tighter = bounds.range(..&limit).next_back().map(|(_, it)| [!*it, literal]);
        let looser = bounds.range(&limit..).next().map(|(_, it)| [!literal, *it]);
        bounds.insert(limit, literal);
        tighter.into_iter().chain(looser).for_each(|clause| self.clauses.add(clause));
        literal
    }

    /// Queues an atom or a term, and the terms in it, for their axioms.
    pub(super) fn register(&mut self, id: Id) {
        if self.clauses.registered.len() <= id.index() {
            self.clauses.registered.resize(self.logic.len(), false);
        }
        if std::mem::replace(&mut self.clauses.registered[id.index()], true) {
            return;
        }
        self.clauses.fresh.push(id);
        match self.logic.node(id).clone() {
            Node::Exists(..) | Node::Set(..) | Node::Count(_) | Node::Finite(_) => {}
            Node::If(condition, then, otherwise) => {
                self.literal(condition);
                self.register(then);
                self.register(otherwise);
            }
            node => node.for_each_child(|child| self.register(child)),
        }
    }

    /// Asserts a consequence of the goal, to be checked whenever `owner` is relevant.
    pub(super) fn lemma(&mut self, owner: Id, formula: Id) -> bool {
        if formula == Id::TRUE {
            return false;
        }
        let lemmas = self.attached.entry(owner).or_default();
        if !self.instances.lemmas.insert((owner, formula)) {
            return false;
        }
        lemmas.push(formula);
        let literal = self.literal(formula);
        self.clauses.add([literal]);
        true
    }

    /// Asserts an instance of an inference rule, unless it is known or inference is off.
    pub(super) fn infer(&mut self, rule: Rule, owner: Id, premise: Id, conclusion: Id) -> bool {
        let formula = self.logic.implies(premise, conclusion);
        let is_new = formula != Id::TRUE && !self.instances.lemmas.contains(&(owner, formula));
        is_new && self.logic.fire(rule) && self.lemma(owner, formula)
    }

    pub(super) fn implication(&mut self, owner: Id, premise: Id, conclusion: Id) -> bool {
        let formula = self.logic.implies(premise, conclusion);
        self.lemma(owner, formula)
    }
}
