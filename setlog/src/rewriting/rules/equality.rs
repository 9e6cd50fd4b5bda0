//! Unification, with sets, and its negation.

use super::{Step, evident};
use crate::goal::Operator;
use crate::rewriting::store::{Claim, Comparison, Constraint, Id, Kind, Node, Occurrence, Ref};
use crate::rewriting::{Engine, Purpose, Rule, Truth};

impl Engine<'_> {
    pub(super) fn unify(&mut self, left: Id, right: Id, fuelled: bool) -> Step {
        let ((one, first), (other, second)) = (self.store.look(left), self.store.look(right));
        if one == other || (one.is_ground() && other.is_ground()) {
            return evident(one == other);
        }
        match (first, second) {
            // The younger is bound to the older, so that answers speak of the goal's variables.
            (Node::Var { .. }, Node::Var { .. }) => self.bind(one.max(other), one.min(other)),
            (Node::Var { .. }, _) => self.unify_variable(one, other),
            (_, Node::Var { .. }) => self.unify_variable(other, one),
            _ if first.kind() == Kind::Set && second.kind() == Kind::Set => {
                self.unify_sets(one, other, fuelled)
            }
            _ => self.decompose(first, second, true),
        }
    }

    pub(super) fn bind(&mut self, var: Id, value: Id) -> Step {
        Step::Becomes(Rule::Bind, Ref::of(self.store.bind(var, value)))
    }

    fn unify_variable(&mut self, var: Id, value: Id) -> Step {
        let node = self.store.node(value);
        if !self.store.require(var, if node.kind() == Kind::Set { Kind::Set } else { Kind::Any }) {
            return evident(false);
        }
        if node.is_described() && self.is_worth_defining(value) {
            return Step::Becomes(Rule::Bind, self.store.make(Constraint::Defines(var, value)));
        }
        let occurrence = self.store.occurrence(var, value);
        if occurrence == Occurrence::None {
            return self.bind(var, value);
        }
        if node.kind() != Kind::Set {
            let cyclic = if occurrence == Occurrence::Part { Ref::FALSE } else { Ref::UNDECIDED };
            return Step::Becomes(Rule::Occurs, cyclic);
        }
        let (elements, tail) = self.store.spine(value);
        if tail == var {
            let members: Vec<Ref> =
                elements.into_iter().map(|it| self.store.member(it, var, true)).collect();
            Step::Becomes(Rule::OwnTail, self.store.and(&members))
        } else if occurrence == Occurrence::Part {
            Step::Becomes(Rule::Occurs, Ref::FALSE)
        } else {
            Step::Becomes(Rule::Extensionality, self.store.same_elements(var, value))
        }
    }

    /// Whether a variable that equals this described set should get its elements, as the result
    /// of a constraint does, rather than simply stand for it.
    fn is_worth_defining(&mut self, set: Id) -> bool {
        match self.store.node(set) {
            Node::Apply(Operator::Interval | Operator::Product | Operator::Subsets, ..)
            | Node::Algebraic(_) => false,
            _ => self.store.ground_value(set).is_some() || !self.expand(set).opaque,
        }
    }

    fn unify_sets(&mut self, left: Id, right: Id, fuelled: bool) -> Step {
        let (first, second) = (self.store.node(left), self.store.node(right));
        if let (Node::Apply(Operator::Interval, ..), Node::Apply(Operator::Interval, ..)) =
            (first, second)
        {
            return Step::Becomes(Rule::Extensionality, self.store.same_elements(left, right));
        }
        if first.is_described() || second.is_described() {
            let (result, described) =
                if second.is_described() { (left, right) } else { (right, left) };
            return Step::Becomes(
                Rule::Bind,
                self.store.make(Constraint::Defines(result, described)),
            );
        }
        if let truth @ (Truth::True | Truth::False) = self.sameness(left, right) {
            return evident(truth == Truth::True);
        }
        let tails = [self.store.spine(left).1, self.store.spine(right).1];
        let are_apart =
            tails[0] != tails[1] && tails.iter().all(|&tail| self.store.node(tail).is_var());
        match (first, second) {
            (Node::With { element: s, rest: a, .. }, Node::With { element: t, rest: b, .. })
                if are_apart && self.purpose == Purpose::Answers =>
            {
                if fuelled {
                    self.unify_open_sets((left, s, a), (right, t, b))
                } else {
                    Step::Deferred
                }
            }
            _ => Step::Becomes(Rule::Extensionality, self.store.same_elements(left, right)),
        }
    }

    /// `{s/a} = {t/b}`, by the four cases of CLP(SET), which leave no constraint behind.
    fn unify_open_sets(&mut self, (left, s, a): (Id, Id, Id), (right, t, b): (Id, Id, Id)) -> Step {
        let heads_are_same = self.are_same(s, t);
        let store = &mut self.store;
        let rests = [store.equal(a, b), store.equal(a, right), store.equal(left, b)];
        let heads_meet = store.equal(s, t);
        let common = store.fresh(Kind::Set);
        let (with_t, with_s) = (store.set(&[t], common), store.set(&[s], common));
        let heads_cross =
            [Ref::of(!heads_are_same), store.equal(a, with_t), store.equal(b, with_s)];
        let cases = [
            rests.map(|rest| store.and(&[heads_meet, rest])).as_slice(),
            &[store.and(&heads_cross)],
        ]
        .concat();
        Step::Becomes(Rule::SetUnification, store.alternatives(&cases, false))
    }

    fn decompose(&mut self, first: Node, second: Node, positive: bool) -> Step {
        let parts = match (first, second) {
            (Node::Cons(head, tail), Node::Cons(other, others)) => {
                [self.store.equal(head, other), self.store.equal(tail, others)]
            }
            (Node::Named(name, these), Node::Named(other, those)) if name == other => {
                [self.store.equal(these, those), Ref::TRUE]
            }
            _ => return evident(!positive),
        };
        let equal = self.store.and(&parts);
        Step::Becomes(Rule::Decompose, self.store.signed(equal, positive))
    }

    pub(super) fn distinguish(&mut self, left: Id, right: Id) -> Step {
        if let truth @ (Truth::True | Truth::False) = self.sameness(left, right) {
            return evident(truth == Truth::False);
        }
        let ((one, first), (other, second)) = (self.store.look(left), self.store.look(right));
        match (first.kind(), second.kind()) {
            (Kind::Any, _) => Step::Solved(Constraint::Equal(one, other, false)),
            (_, Kind::Any) => Step::Solved(Constraint::Equal(other, one, false)),
            (Kind::Integer, _) => {
                Step::Becomes(Rule::Sort, self.store.compare(one, Comparison::Different, other))
            }
            (Kind::Set, _) => {
                let sides = [(one, other), (other, one)];
                let cases = sides
                    .map(|(larger, smaller)| self.store.some(larger, Claim::In(smaller).is(false)));
                Step::Becomes(Rule::SetDifference, self.store.or(&cases))
            }
            _ => self.decompose(first, second, false),
        }
    }
}
