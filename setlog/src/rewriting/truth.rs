//! Tells, without changing anything, whether a constraint is already true or false.

use super::Engine;
use super::rules::Definition;
use super::store::{Constraint, Demand, Id, Kind, Node, Ref};

/// `and` is the minimum and `or` the maximum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Truth {
    False,
    /// False once open sets are empty and other open variables are new atoms.
    Unlikely,
    Open,
    /// True under those values.
    Likely,
    True,
}

impl Truth {
    pub(super) fn of(truth: bool) -> Truth {
        if truth { Truth::True } else { Truth::False }
    }

    pub(super) fn signed(self, positive: bool) -> Truth {
        const REVERSED: [Truth; 5] =
            [Truth::True, Truth::Likely, Truth::Open, Truth::Unlikely, Truth::False];
        if positive { self } else { REVERSED[self as usize] }
    }
}

impl Engine<'_> {
    /// The variables that could change the answer are added to the blockers.
    pub(crate) fn truth(&mut self, constraint: Ref) -> Truth {
        let (mark, known) = (self.store.mark(), self.blockers.len());
        let truth = self.assess(constraint);
        let mut position = 0;
        self.blockers.retain(|&var| {
            position += 1;
            position <= known || !self.store.is_newer(var, mark)
        });
        self.store.undo(mark);
        truth
    }

    fn assess(&mut self, constraint: Ref) -> Truth {
        let assess = |this: &mut Self| match this.store.constraint(constraint) {
            Constraint::Bool(truth) => Truth::of(truth),
            Constraint::And(parts) => this.assess_all(parts, true),
            Constraint::Or { alternatives, .. } => this.assess_all(alternatives, false),
            Constraint::Equal(left, right, positive) => this.sameness(left, right).signed(positive),
            Constraint::Member(element, set, positive) => this.membership(element, set, positive),
            Constraint::Is(term, kind, positive) => match this.store.look(term) {
                (var, Node::Var { kind: Kind::Any, .. }) => {
                    this.blockers.push(var);
                    if positive { Truth::Open } else { Truth::Likely }
                }
                (_, node) => Truth::of((node.kind() == kind) == positive),
            },
            Constraint::Finite(set, positive) if this.is_known_finite(set) => Truth::of(positive),
            Constraint::Compare(comparison, left, right) => {
                this.comparison_truth(comparison, left, right)
            }
            Constraint::Each(set, demand) => this.assess_elements(set, demand, true),
            Constraint::Some(set, demand) => this.assess_elements(set, demand, false),
            // A clause whose guards are false is no choice, which keeps most programs deterministic.
            Constraint::Body(source, scope, positive) => {
                let body = this.clause_body(source, scope, positive);
                this.assess(body).min(Truth::Open)
            }
            Constraint::Undefined(operator, first, second) => {
                let undefined = this.outside_domain(operator, first, second);
                this.assess(undefined)
            }
            _ => Truth::Open,
        };
        self.descend(assess).unwrap_or(Truth::Open)
    }

    fn assess_all(&mut self, parts: super::store::Span, conjunction: bool) -> Truth {
        let mut whole = Truth::True;
        for index in 0..self.store.parts(parts).len() {
            whole = whole.min(self.assess(self.store.parts(parts)[index]).signed(conjunction));
            if whole == Truth::False {
                break;
            }
        }
        whole.signed(conjunction)
    }

    fn assess_elements(&mut self, set: Id, demand: Demand, universal: bool) -> Truth {
        let set = self.store.resolve(set);
        let refuting = if universal { Some(demand) } else { demand.negated() };
        if refuting.is_some_and(|demand| self.is_evidently_met(set, demand)) {
            return Truth::of(universal);
        }
        // The search is for an element that decides the whole: a witness, or a counterexample.
        let (expansion, mut found) = (self.expand(set), Truth::False);
        for (guard, element) in expansion.elements {
            let met = self.demand(demand, element);
            let instance = if universal {
                guard.implies(met, &mut self.store)
            } else {
                self.store.and(&[guard.yes, met])
            };
            found = found.max(self.assess(instance).signed(!universal));
            if found == Truth::True {
                break;
            }
        }
        if !expansion.rests.is_empty() {
            found = found.max(if expansion.opaque { Truth::Open } else { Truth::Unlikely });
        }
        if self.store.is_exhausted() { Truth::Open } else { found.signed(!universal) }
    }

    pub(crate) fn are_same(&mut self, left: Id, right: Id) -> bool {
        let blockers = self.blockers.len();
        let same = self.sameness(left, right) == Truth::True;
        self.blockers.truncate(blockers);
        same
    }

    /// The truth of `left = right`.
    pub(super) fn sameness(&mut self, mut left: Id, mut right: Id) -> Truth {
        let mut whole = Truth::True;
        loop {
            self.store.spend(1);
            let ((one, first), (other, second)) = (self.store.look(left), self.store.look(right));
            if one == other || (one.is_ground() && other.is_ground()) {
                return whole.min(Truth::of(one == other));
            }
            (left, right) = match (first, second) {
                (Node::Named(name, these), Node::Named(other, those)) if name == other => {
                    (these, those)
                }
                (Node::Cons(head, these), Node::Cons(other, those)) => {
                    whole = whole.min(
                        self.descend(|this| this.sameness(head, other)).unwrap_or(Truth::Open),
                    );
                    if whole == Truth::False {
                        return whole;
                    }
                    (these, those)
                }
                _ => return whole.min(self.sameness_of_leaves((one, first), (other, second))),
            };
        }
    }

    fn sameness_of_leaves(
        &mut self,
        (one, first): (Id, Node),
        (other, second): (Id, Node),
    ) -> Truth {
        self.blockers.extend(
            [(one, first), (other, second)].iter().filter(|it| it.1.is_var()).map(|it| it.0),
        );
        match (first.kind(), second.kind()) {
            (Kind::Any, _) | (_, Kind::Any) => Truth::Unlikely,
            (Kind::Integer, Kind::Integer) => Truth::Open,
            (Kind::Set, Kind::Set) => {
                let is_inhabited = |node| matches!(node, Node::With { .. });
                if (one == Id::EMPTY && is_inhabited(second))
                    || (other == Id::EMPTY && is_inhabited(first))
                {
                    Truth::False
                } else if self.descend(|this| this.are_written_alike(one, other)) == Some(true) {
                    Truth::True
                } else if is_inhabited(first) || is_inhabited(second) {
                    let both = self
                        .store
                        .ground_value(one)
                        .and_then(|one| Some((one, self.store.ground_value(other)?)));
                    both.map_or(Truth::Open, |(one, other)| Truth::of(one == other))
                } else {
                    Truth::Open
                }
            }
            _ => Truth::False,
        }
    }

    fn are_written_alike(&mut self, mut left: Id, mut right: Id) -> bool {
        loop {
            let (these, those) = match (self.store.look(left), self.store.look(right)) {
                ((one, _), (other, _)) if one == other => return true,
                (
                    (_, Node::With { element, rest, .. }),
                    (_, Node::With { element: other, rest: others, .. }),
                ) => ((element, rest), (other, others)),
                ((_, Node::Apply(one, a, b)), (_, Node::Apply(other, c, d))) if one == other => {
                    ((a, b), (c, d))
                }
                ((_, Node::Algebraic(one)), (_, Node::Algebraic(other))) => return one == other,
                _ => return false,
            };
            if !self.are_same(these.0, those.0) {
                return false;
            }
            (left, right) = (these.1, those.1);
        }
    }

    fn membership(&mut self, element: Id, mut set: Id, positive: bool) -> Truth {
        let mut inside = Truth::False;
        let rest = loop {
            match self.store.look(set) {
                (_, Node::With { element: other, rest, .. }) => {
                    inside = inside.max(self.sameness(element, other));
                    if inside == Truth::True {
                        return Truth::of(positive);
                    }
                    set = rest;
                }
                (var, Node::Var { kind: Kind::Any | Kind::Set, .. }) => {
                    self.blockers.push(var);
                    break if self.is_excluded(element, var) {
                        Truth::False
                    } else {
                        Truth::Unlikely
                    };
                }
                (listed, Node::Listed(_)) => break self.membership_in_listed(element, listed),
                (described, node) if node.is_described() => match self
                    .definition(element, described, positive)
                {
                    Definition::Is(definition) => break self.assess(definition).signed(positive),
                    Definition::AwaitsShape(var) => {
                        self.blockers.push(var);
                        break Truth::Unlikely;
                    }
                    Definition::Missing => break Truth::Open,
                },
                _ => return Truth::False,
            }
        };
        inside.max(rest).signed(positive)
    }

    fn membership_in_listed(&mut self, element: Id, listed: Id) -> Truth {
        let elements = self.store.as_listed(listed).unwrap_or_default();
        match if elements.len() > 1 { self.store.ground_value(element) } else { None } {
            Some(element) => Truth::of(elements.binary_search(&element).is_ok()),
            None => elements
                .iter()
                .map(|&other| self.sameness(element, other))
                .max()
                .unwrap_or(Truth::False),
        }
    }

    /// Whether the store has `element nin var`.
    pub(super) fn is_excluded(&mut self, element: Id, var: Id) -> bool {
        let mut excluded = Vec::new();
        self.store.find_constraint(var, |constraint| {
            if let Constraint::Member(other, set, false) = constraint
                && set == var
            {
                excluded.push(other);
            }
            false
        });
        excluded.into_iter().any(|other| self.are_same(element, other))
    }
}
