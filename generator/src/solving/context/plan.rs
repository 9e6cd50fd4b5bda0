//! Finds each unknown's declaration, and the equations that compute unknowns from others. Only
//! the rest have to be searched for.

use zparse::{Expr, PredKind, Relation};

use super::candidate::{Candidate, Role};

impl Candidate<'_> {
    pub(super) fn plan(&mut self) {
        let mut equations = Vec::new();
        for index in 0..self.assertions.len() {
            let assertion = self.assertions[index].assertion.clone();
            match assertion.pred.kind() {
                _ if assertion.is_denied || assertion.is_assumed => {}
                PredKind::Relation(Relation::Member, element, set) => {
                    self.note_declaration(element, set, index)
                }
                PredKind::Relation(Relation::Equal, left, right) => {
                    equations.push((!assertion.is_own, index, left.clone(), right.clone()))
                }
                _ => {}
            }
        }
        // The operation's own equations come first, so an invariant never overrides one.
        equations.sort_by_key(|(is_background, ..)| *is_background);
        for (_, index, left, right) in equations {
            let role = |side: &Expr| self.find(side).map(|unknown| self.unknowns[unknown].role);
            let (first, second) =
                if role(&left) >= role(&right) { (left, right) } else { (right, left) };
            if !self.define(&first, &second, index) {
                self.define(&second, &first, index);
            }
        }
    }

    fn note_declaration(&mut self, element: &Expr, set: &Expr, index: usize) {
        let Some(unknown) = self.find(element) else { return };
        let is_circular =
            element.free_variables().iter().any(|it| set.free_variables().contains(it));
        let is_better = |(known, _): &(Expr, usize)| {
            set.free_variables().is_empty() && known != set && *known == Expr::carrier(element.ty())
        };
        if !is_circular && self.unknowns[unknown].declaration.as_ref().is_none_or(is_better) {
            self.unknowns[unknown].declaration = Some((set.clone(), index));
        }
    }

    /// Whether the equation at `index` now computes `target`.
    fn define(&mut self, target: &Expr, term: &Expr, index: usize) -> bool {
        let Some(unknown) = self.find(target) else { return false };
        let role = self.unknowns[unknown].role;
        if self.unknowns[unknown].is_fixed
            || self.unknowns[unknown].definition.is_some()
            || role == Role::Carrier
        {
            return false;
        }
        let is_recursive = match target.kind() {
            zparse::ExprKind::Global(id) => {
                self.solver.dependencies.closure(term.dependencies()).contains(id)
            }
            _ => term.free_variables().iter().any(|name| self.variable(*name) == Some(unknown)),
        };
        let mut pending: Vec<usize> =
            self.assertions[index].unknowns.iter().copied().filter(|it| *it != unknown).collect();
        // A hidden value may come from a result, but the stimulus never does.
        let latest = match role {
            Role::Constant => Role::Constant,
            Role::State | Role::Input => Role::Input,
            _ => Role::Result,
        };
        let is_later =
            |other: &usize| self.unknowns[*other].role > latest && !self.unknowns[*other].is_fixed;
        if is_recursive || pending.iter().any(is_later) {
            return false;
        }
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(other) = pending.pop() {
            if other == unknown {
                return false;
            }
            if let Some((_, equation)) = &self.unknowns[other].definition
                && seen.insert(other)
            {
                pending
                    .extend(self.assertions[*equation].unknowns.iter().filter(|it| **it != other));
            }
        }
        self.unknowns[unknown].definition = Some((term.clone(), index));
        self.assertions[index].defines = Some(unknown);
        true
    }
}
