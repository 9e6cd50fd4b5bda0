//! The rewrite rules, one file for each family. Each replaces a constraint by an equivalent one.

mod calls;
mod comparisons;
mod definitions;
mod disjunction;
mod equality;
mod measures;
mod membership;
mod partial_operators;
mod quantifiers;

pub(super) use self::membership::Definition;
use super::store::{Constraint, Kind, Node, Ref};
use super::{Engine, Rule};

/// What the rules make of a constraint.
#[derive(Clone, Copy)]
pub(crate) enum Step {
    Becomes(Rule, Ref),
    /// It is in solved form, until a blocker changes.
    Solved(Constraint),
    /// No rule applies until a blocker changes, though it may be unsatisfiable.
    Stuck(Constraint),
    /// The search must branch on this disjunction.
    Choice(Ref),
    /// Its rule needs fuel.
    Deferred,
}

fn evident(truth: bool) -> Step {
    Step::Becomes(Rule::Evident, Ref::of(truth))
}

impl Engine<'_> {
    /// With `fuelled`, a rule that needs fuel has been given it.
    pub(super) fn rewrite(&mut self, constraint: Ref, fuelled: bool) -> Step {
        match self.store.constraint(constraint) {
            Constraint::Bool(_) | Constraint::And(_) | Constraint::Undecided => {
                Step::Becomes(Rule::Evident, constraint)
            }
            Constraint::Or { alternatives, exclusive } => self.disjunction(alternatives, exclusive),
            Constraint::Equal(left, right, true) => self.unify(left, right, fuelled),
            Constraint::Equal(left, right, false) => self.distinguish(left, right),
            Constraint::Member(element, set, positive) => self.member(element, set, positive),
            Constraint::Is(term, kind, true) => {
                Step::Becomes(Rule::Sort, Ref::of(self.store.require(term, kind)))
            }
            Constraint::Is(term, kind, false) => match self.store.look(term) {
                (var, Node::Var { kind: Kind::Any, .. }) => {
                    self.blockers.push(var);
                    Step::Solved(Constraint::Is(var, kind, false))
                }
                (_, node) => Step::Becomes(Rule::Sort, Ref::of(node.kind() != kind)),
            },
            Constraint::Finite(set, positive) if self.is_known_finite(set) => evident(positive),
            Constraint::Finite(..) => Step::Becomes(Rule::Evident, Ref::UNDECIDED),
            Constraint::Compare(comparison, left, right) => {
                self.comparison(comparison, left, right)
            }
            Constraint::Each(set, demand) => self.each(set, demand),
            Constraint::Some(set, demand) => self.some(constraint, set, demand, fuelled),
            Constraint::Defines(result, set) => self.defines(result, set),
            Constraint::Applies(operator, first, second, result) => {
                self.applies(operator, first, second, result)
            }
            Constraint::MayApply(operator, first, second, result) => {
                self.may_apply(operator, first, second, result)
            }
            Constraint::Undefined(operator, first, second) => {
                Step::Becomes(Rule::PartialOperator, self.outside_domain(operator, first, second))
            }
            Constraint::Measure(operator, set, amount) => self.measure(operator, set, amount),
            Constraint::BoundedFunction(function, least, most) => {
                self.bounded_function(function, least, most)
            }
            Constraint::Call(predicate, arguments, positive) => {
                self.call(predicate, arguments, positive, fuelled)
            }
            Constraint::Body(source, scope, positive) => self.body(source, scope, positive),
        }
    }
}
