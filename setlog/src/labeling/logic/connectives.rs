//! The connectives, equality and conditionals.

use super::{Id, Logic, Node, Sort, SortKind};

impl Logic {
    pub(in crate::labeling) fn truth(value: bool) -> Id {
        if value { Id::TRUE } else { Id::FALSE }
    }

    pub(in crate::labeling) fn not(&mut self, formula: Id) -> Id {
        if let Some(negation) = self.entries[formula.index()].negation {
            self.work += u64::from(negation > formula);
            return negation;
        }
        self.work += 1;
        let negation = self.push(Node::Not(formula), Sort::BOOL, 0);
        self.entries[formula.index()].negation = Some(negation);
        self.entries[negation.index()].negation = Some(formula);
        negation
    }

    pub(in crate::labeling) fn signed(&mut self, formula: Id, positive: bool) -> Id {
        if positive { formula } else { self.not(formula) }
    }

    pub(in crate::labeling) fn and(&mut self, parts: impl IntoIterator<Item = Id>) -> Id {
        let mut flat = Vec::with_capacity(8);
        for part in parts {
            debug_assert_eq!(self.sort(part), Sort::BOOL, "a conjunct is no formula");
            match self.node(part) {
                Node::True => {}
                Node::And(inner) => flat.extend_from_slice(inner),
                _ if part == Id::FALSE => return Id::FALSE,
                _ => flat.push(part),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        self.work += flat.len() as u64 / 4;
        let present = |part: &Id| flat.binary_search(part).is_ok();
        let contradicts = |part: &Id| match self.node(*part) {
            Node::Not(inner) => {
                present(inner)
                    || matches!(self.node(*inner), Node::And(all) if all.iter().all(present))
            }
            _ => false,
        };
        match flat[..] {
            [] => Id::TRUE,
            [only] => only,
            _ if flat.iter().any(contradicts) => Id::FALSE,
            _ => self.intern(Node::And(flat.into()), Sort::BOOL),
        }
    }

    pub(in crate::labeling) fn or(&mut self, parts: impl IntoIterator<Item = Id>) -> Id {
        let negated: Vec<Id> = parts.into_iter().map(|part| self.not(part)).collect();
        let none = self.and(negated);
        self.not(none)
    }

    pub(in crate::labeling) fn and_not(&mut self, holds: Id, fails: Id) -> Id {
        let fails = self.not(fails);
        self.and([holds, fails])
    }

    pub(in crate::labeling) fn implies(&mut self, premise: Id, conclusion: Id) -> Id {
        let counter = self.and_not(premise, conclusion);
        self.not(counter)
    }

    pub(in crate::labeling) fn iff(&mut self, left: Id, right: Id) -> Id {
        let both_ways = [self.implies(left, right), self.implies(right, left)];
        self.and(both_ways)
    }

    pub(in crate::labeling) fn conjuncts(&self, formula: Id) -> Vec<Id> {
        match self.node(formula) {
            Node::And(parts) => parts.to_vec(),
            Node::True => Vec::new(),
            _ => vec![formula],
        }
    }

    /// The operands, if the formula is a disjunction.
    pub(in crate::labeling) fn disjuncts(&mut self, formula: Id) -> Option<Vec<Id>> {
        let Node::Not(inner) = self.node(formula) else { return None };
        let Node::And(parts) = self.node(*inner).clone() else { return None };
        Some(parts.iter().map(|part| self.not(*part)).collect())
    }

    /// The formula under a negation, with `false`; or the formula itself, with `true`.
    pub(in crate::labeling) fn literal(&self, formula: Id) -> (Id, bool) {
        if let Node::Not(inner) = self.node(formula) { (*inner, false) } else { (formula, true) }
    }

    pub(in crate::labeling) fn is_variable(&self, id: Id) -> bool {
        matches!(self.node(id), Node::Variable(_))
    }

    /// An equation with a variable on one side is kept whole, so that it can define the variable.
    pub(in crate::labeling) fn equal(&mut self, left: Id, right: Id) -> Id {
        debug_assert_eq!(self.sort(left), self.sort(right), "an equation joins two sorts");
        if left == right {
            return Id::TRUE;
        }
        match self.kind(left) {
            SortKind::Bool => self.iff(left, right),
            SortKind::Int => self.numbers_equal(left, right),
            SortKind::Tuple(_) => {
                let (left, right) = (self.leaves(left), self.leaves(right));
                self.all_equal(&left, &right)
            }
            _ if self.is_variable(left) || self.is_variable(right) => self.equation(left, right),
            SortKind::Set(_) => {
                let both_ways = [self.subset(left, right), self.subset(right, left)];
                self.and(both_ways)
            }
            SortKind::Data(_) => self.data_equal(left, right),
            SortKind::Atom(_) => match (self.node(left), self.node(right)) {
                (Node::Element(_), Node::Element(_)) => Id::FALSE,
                _ => self.equation(left, right),
            },
        }
    }

    pub(in crate::labeling) fn not_equal(&mut self, left: Id, right: Id) -> Id {
        let equal = self.equal(left, right);
        self.not(equal)
    }

    pub(in crate::labeling) fn all_equal(&mut self, left: &[Id], right: &[Id]) -> Id {
        let equations: Vec<Id> =
            left.iter().zip(right).map(|(left, right)| self.equal(*left, *right)).collect();
        self.and(equations)
    }

    pub(super) fn equation(&mut self, left: Id, right: Id) -> Id {
        self.intern(Node::Equal(left.min(right), left.max(right)), Sort::BOOL)
    }

    /// A conditional of any sort.
    pub(in crate::labeling) fn select(&mut self, condition: Id, then: Id, otherwise: Id) -> Id {
        if condition == Id::TRUE || then == otherwise {
            return then;
        }
        if let Node::Not(opposite) = self.node(condition) {
            return self.select(*opposite, otherwise, then);
        }
        let sort = self.sort(then);
        match self.kind(then).clone() {
            SortKind::Bool => {
                let cases = [self.and([condition, then]), self.and_not(otherwise, condition)];
                self.or(cases)
            }
            SortKind::Tuple(parts) => {
                let parts = (0..parts.len()).map(|at| {
                    let (then, otherwise) =
                        (self.component(then, at), self.component(otherwise, at));
                    self.select(condition, then, otherwise)
                });
                let parts = parts.collect();
                self.tuple(parts)
            }
            SortKind::Set(_) => self.select_set(condition, then, otherwise),
            _ => self.intern(Node::If(condition, then, otherwise), sort),
        }
    }
}
