//! The primitive constraints, to which those of a goal are reduced.

use super::{Id, Kind, Store};
use crate::goal::Operator;

/// A constraint in the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ref(u32);

impl Ref {
    pub(crate) const TRUE: Ref = Ref(0);
    pub(crate) const FALSE: Ref = Ref(1);
    pub(crate) const UNDECIDED: Ref = Ref(2);

    pub(crate) fn of(truth: bool) -> Ref {
        if truth { Ref::TRUE } else { Ref::FALSE }
    }
}

pub(super) const FIXED: [Constraint; 3] =
    [Constraint::Bool(true), Constraint::Bool(false), Constraint::Undecided];

/// The parts of a conjunction or a disjunction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    start: u32,
    end: u32,
}

/// A `bool` field is false for the negated constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Constraint {
    Bool(bool),
    /// Something that the rules cannot express. It is treated as true, which can only make a
    /// refutation harder, and is left to the evaluator.
    Undecided,
    And(Span),
    /// If `exclusive`, a later alternative may assume that the earlier ones are false.
    Or {
        alternatives: Span,
        exclusive: bool,
    },
    Equal(Id, Id, bool),
    Member(Id, Id, bool),
    Is(Id, Kind, bool),
    Finite(Id, bool),
    Compare(Comparison, Id, Id),
    /// Each element of the set meets the demand.
    Each(Id, Demand),
    /// Some element does.
    Some(Id, Demand),
    /// A set equals a described set: `un(A,B,C)` is `Defines(C, un(A,B))`.
    Defines(Id, Id),
    /// The operands are in the operator's domain, and the last term is its result.
    Applies(Operator, Id, Id, Id),
    /// The same where they are in its domain. Elsewhere the result is unspecified.
    MayApply(Operator, Id, Id, Id),
    /// The operands are not in the operator's domain.
    Undefined(Operator, Id, Id),
    /// The size or the sum of a set.
    Measure(Operator, Id, Id),
    /// `pfun(F,N)`, where `F` has at least the given number of pairs.
    BoundedFunction(Id, u32, Id),
    /// A predicate's symbol and the list of its arguments.
    Call(u32, Id, bool),
    /// The body of a clause, in a scope.
    Body(u32, Id, bool),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Less,
    AtMost,
    Equal,
    Different,
}

/// A claim about an element, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Demand {
    pub(crate) claim: Claim,
    pub(crate) positive: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    /// It is in this set.
    In(Id),
    /// It is a set that holds this element.
    Holds(Id),
    AtLeast(Id),
    AtMost(Id),
    /// It is a pair, and the only one with its key in this relation.
    Functional(Id),
    /// It is this value, as a [`Claim::Functional`] requires.
    SoleValue(Id),
    /// It is 1, or follows a key of this relation.
    Position(Id),
    /// As a candidate of this comprehension, it contributes this element.
    Gives(Id, Id),
    /// It satisfies the body of a quantifier of the goal, in a scope. Never negated.
    Satisfies(u32, Id),
}

impl Claim {
    pub(crate) fn is(self, positive: bool) -> Demand {
        Demand { claim: self, positive }
    }
}

impl Demand {
    pub(crate) fn negated(self) -> Option<Demand> {
        (!matches!(self.claim, Claim::Satisfies(..))).then_some(self.claim.is(!self.positive))
    }
}

impl Store {
    pub(crate) fn constraint(&self, constraint: Ref) -> Constraint {
        self.constraints[constraint.0 as usize]
    }

    pub(crate) fn make(&mut self, constraint: Constraint) -> Ref {
        self.spend(1);
        self.constraints.push(constraint);
        Ref(self.constraints.len() as u32 - 1)
    }

    pub(crate) fn parts(&self, span: Span) -> &[Ref] {
        &self.parts[span.start as usize..span.end as usize]
    }

    /// Joins parts, of which `neutral` may be dropped and `decisive` settles the whole.
    fn connect(
        &mut self,
        parts: &[Ref],
        (neutral, decisive): (Ref, Ref),
        join: impl Fn(Span) -> Constraint,
    ) -> Ref {
        if parts.contains(&decisive) {
            return decisive;
        }
        let start = self.parts.len();
        self.parts.extend(parts.iter().filter(|&&part| part != neutral));
        self.spend(parts.len() / 4);
        match self.parts.len() - start {
            0 => neutral,
            1 => self.parts.pop().unwrap_or(neutral),
            _ => self.make(join(Span { start: start as u32, end: self.parts.len() as u32 })),
        }
    }

    pub(crate) fn and(&mut self, parts: &[Ref]) -> Ref {
        self.connect(parts, (Ref::TRUE, Ref::FALSE), Constraint::And)
    }

    pub(crate) fn or(&mut self, alternatives: &[Ref]) -> Ref {
        self.alternatives(alternatives, true)
    }

    pub(crate) fn alternatives(&mut self, parts: &[Ref], exclusive: bool) -> Ref {
        self.connect(parts, (Ref::FALSE, Ref::TRUE), |alternatives| Constraint::Or {
            alternatives,
            exclusive,
        })
    }

    /// `(a & b) or (c & d)`
    pub(crate) fn either(&mut self, first: &[Ref], second: &[Ref]) -> Ref {
        let alternatives = [self.and(first), self.and(second)];
        self.or(&alternatives)
    }

    pub(crate) fn equal(&mut self, left: Id, right: Id) -> Ref {
        self.make(Constraint::Equal(left, right, true))
    }

    pub(crate) fn different(&mut self, left: Id, right: Id) -> Ref {
        self.make(Constraint::Equal(left, right, false))
    }

    pub(crate) fn member(&mut self, element: Id, set: Id, positive: bool) -> Ref {
        self.make(Constraint::Member(element, set, positive))
    }

    pub(crate) fn is(&mut self, term: Id, kind: Kind) -> Ref {
        if kind == Kind::Any || self.kind(term) == kind {
            Ref::TRUE
        } else {
            self.make(Constraint::Is(term, kind, true))
        }
    }

    pub(crate) fn compare(&mut self, left: Id, comparison: Comparison, right: Id) -> Ref {
        self.make(Constraint::Compare(comparison, left, right))
    }

    pub(crate) fn each(&mut self, set: Id, demand: Demand) -> Ref {
        self.make(Constraint::Each(set, demand))
    }

    pub(crate) fn some(&mut self, set: Id, demand: Demand) -> Ref {
        self.make(Constraint::Some(set, demand))
    }

    pub(crate) fn subset(&mut self, inner: Id, outer: Id) -> Ref {
        self.each(inner, Claim::In(outer).is(true))
    }

    pub(crate) fn same_elements(&mut self, left: Id, right: Id) -> Ref {
        let inclusions = [self.subset(left, right), self.subset(right, left)];
        self.and(&inclusions)
    }

    pub(crate) fn inhabited(&mut self, set: Id) -> Ref {
        self.some(set, Claim::In(Id::EMPTY).is(false))
    }

    pub(crate) fn function(&mut self, relation: Id) -> Ref {
        self.each(relation, Claim::Functional(relation).is(true))
    }

    pub(crate) fn signed(&mut self, constraint: Ref, positive: bool) -> Ref {
        if positive { constraint } else { self.negate(constraint) }
    }

    /// The complement, among well-sorted values, of a constraint that defines no new variable.
    pub(crate) fn negate(&mut self, constraint: Ref) -> Ref {
        let all = |store: &mut Store, span| -> Vec<Ref> {
            store.parts(span).to_vec().into_iter().map(|part| store.negate(part)).collect()
        };
        let negation = match self.constraint(constraint) {
            Constraint::Bool(truth) => return Ref::of(!truth),
            Constraint::And(parts) => {
                let parts = all(self, parts);
                return self.or(&parts);
            }
            Constraint::Or { alternatives, .. } => {
                let parts = all(self, alternatives);
                return self.and(&parts);
            }
            Constraint::Equal(left, right, positive) => Constraint::Equal(left, right, !positive),
            Constraint::Member(element, set, positive) => {
                Constraint::Member(element, set, !positive)
            }
            Constraint::Is(term, kind, positive) => Constraint::Is(term, kind, !positive),
            Constraint::Finite(set, positive) => Constraint::Finite(set, !positive),
            Constraint::Compare(comparison, left, right) => match comparison {
                Comparison::Less => Constraint::Compare(Comparison::AtMost, right, left),
                Comparison::AtMost => Constraint::Compare(Comparison::Less, right, left),
                Comparison::Equal => Constraint::Compare(Comparison::Different, left, right),
                Comparison::Different => Constraint::Compare(Comparison::Equal, left, right),
            },
            Constraint::Each(set, demand) => {
                demand.negated().map_or(Constraint::Undecided, |it| Constraint::Some(set, it))
            }
            Constraint::Some(set, demand) => {
                demand.negated().map_or(Constraint::Undecided, |it| Constraint::Each(set, it))
            }
            _ => return Ref::UNDECIDED,
        };
        self.make(negation)
    }
}
