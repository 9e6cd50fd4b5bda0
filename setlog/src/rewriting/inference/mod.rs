//! Inference rules: consequences that follow from two or three irreducible constraints together.
//!
//! They start from those of Figure 3 in "Adding Partial Functions to Constraint Logic
//! Programming with Sets". Unlike those they hold for relations, and they speak only of sets
//! that the goal has named, so they never run on for ever.

mod relations;
mod sets;
mod sizes;

use crate::goal::Operator;
use crate::rewriting::store::{Claim, Constraint, Demand, Id, Node, Ref};
use crate::rewriting::{Engine, Rule, Truth};

/// An irreducible constraint, in the terms that the rules need.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fact {
    Result(Application),
    Subset(Id, Id),
    Disjoint(Id, Id),
    Function(Id),
    Inhabited(Id),
    Size(Id, Id),
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Application {
    operator: Operator,
    first: Id,
    second: Id,
    result: Id,
}

struct Inference<'e, 'a> {
    engine: &'e mut Engine<'a>,
    found: Vec<(Rule, Ref)>,
}

/// What follows from a new irreducible constraint and those that share a variable with it.
pub(crate) fn consequences(engine: &mut Engine, constraint: Constraint) -> Vec<(Rule, Ref)> {
    let mut inference = Inference { engine, found: Vec::new() };
    if let Some(fact) = inference.fact(constraint) {
        inference.about_sets(fact);
        inference.about_relations(fact);
        inference.about_sizes(fact);
    }
    inference.found
}

impl Inference<'_, '_> {
    fn fact(&self, constraint: Constraint) -> Option<Fact> {
        let store = &self.engine.store;
        let resolve = |term| store.resolve(term);
        Some(match constraint {
            Constraint::Defines(result, set) => {
                let Node::Apply(operator, first, second) = store.node(set) else { return None };
                Fact::Result(Application {
                    operator,
                    first: resolve(first),
                    second: resolve(second),
                    result: resolve(result),
                })
            }
            Constraint::Each(set, Demand { claim, positive }) if store.look(set).1.is_var() => {
                match (claim, positive) {
                    (Claim::In(Id::PAIRS), _) => return None,
                    (Claim::In(other), true) => Fact::Subset(resolve(set), resolve(other)),
                    (Claim::In(other), false) => Fact::Disjoint(resolve(set), resolve(other)),
                    (Claim::Functional(_), true) => Fact::Function(resolve(set)),
                    _ => return None,
                }
            }
            Constraint::Some(set, Demand { claim: Claim::In(other), positive: false })
                if resolve(other) == Id::EMPTY =>
            {
                Fact::Inhabited(resolve(set))
            }
            Constraint::Measure(Operator::Size, set, size) => Fact::Size(resolve(set), size),
            _ => return None,
        })
    }

    /// The facts that wait for a variable.
    fn facts_on(&mut self, var: Id) -> Vec<Fact> {
        let constraints = self.engine.store.constraints_on(var);
        constraints.into_iter().filter_map(|constraint| self.fact(constraint)).collect()
    }

    fn applications_on(&mut self, var: Id) -> Vec<Application> {
        let application =
            |fact| if let Fact::Result(application) = fact { Some(application) } else { None };
        self.facts_on(var).into_iter().filter_map(application).collect()
    }

    fn conclude(&mut self, rule: Rule, consequence: Ref) {
        if self.engine.truth(consequence) != Truth::True {
            self.found.push((rule, consequence));
        }
    }

    fn conclude_equal(&mut self, rule: Rule, left: Id, right: Id) {
        if left != right {
            let equal = self.engine.store.equal(left, right);
            self.conclude(rule, equal);
        }
    }
}
