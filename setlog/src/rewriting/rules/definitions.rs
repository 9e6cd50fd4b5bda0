//! The constraints with a set as their result: `un`, `dom`, `comp` and the rest.

use super::Step;
use crate::goal::Operator;
use crate::rewriting::expansion::{Expansion, Guard};
use crate::rewriting::store::{
    Claim, Comparison, Constraint, Demand, Id, Kind, Node, Occurrence, Ref,
};
use crate::rewriting::{Engine, Purpose, Rule};

impl Engine<'_> {
    pub(super) fn defines(&mut self, result: Id, set: Id) -> Step {
        let (result, node) = self.store.look(result);
        let is_interval = matches!(self.store.node(set), Node::Apply(Operator::Interval, ..));
        if let Some(value) =
            if is_interval && !result.is_ground() { None } else { self.store.ground_value(set) }
        {
            return Step::Becomes(Rule::Compute, self.store.equal(result, value));
        }
        if let Some(step) = self.function_on_domain(result, set) {
            return step;
        }
        if node.is_var() && self.store.occurrence(result, set) == Occurrence::None {
            let expansion = self.expand(set);
            if let Some(step) = self.define_variable(result, set, expansion) {
                return step;
            }
        }
        Step::Becomes(Rule::Extensionality, self.store.same_elements(set, result))
    }

    fn define_variable(&mut self, var: Id, set: Id, expansion: Expansion) -> Option<Step> {
        if expansion.opaque || expansion.rests.iter().any(|(guard, _)| *guard != Guard::NONE) {
            return None;
        }
        let is_one_set =
            expansion.as_irreducible().is_some_and(|rest| !self.store.node(rest).is_described());
        if expansion.elements.is_empty() && !expansion.rests.is_empty() && !is_one_set {
            self.blockers.push(var);
            return Some(Step::Solved(Constraint::Defines(var, set)));
        }
        // For a verdict, inclusions are better than branching on tests that may never matter.
        let is_explicit = (is_one_set || expansion.rests.is_empty())
            && expansion.elements.iter().all(|(guard, _)| *guard == Guard::NONE || guard.binds);
        (is_explicit || self.purpose == Purpose::Answers).then(|| self.forward(var, expansion))
    }

    /// Builds the result from its last element to its first.
    fn forward(&mut self, var: Id, Expansion { elements, rests, .. }: Expansion) -> Step {
        let (store, mut parts) = (&mut self.store, Vec::new());
        let rests = rests.into_iter().map(|(_, rest)| rest);
        let mut built = rests
            .reduce(|left, right| store.apply(Operator::Union, left, right))
            .unwrap_or(Id::EMPTY);
        if store.node(built).is_described() {
            let tail = store.fresh(Kind::Set);
            parts.push(store.make(Constraint::Defines(tail, built)));
            built = tail;
        }
        for (guard, element) in elements.into_iter().rev() {
            let (without, with) =
                (built, store.add(Node::With { element, rest: built, absorbed: false }));
            built = if guard == Guard::NONE { with } else { store.fresh(Kind::Set) };
            if guard != Guard::NONE {
                let (kept, dropped) = (store.equal(built, with), store.equal(built, without));
                parts.push(store.either(&[guard.yes, kept], &[guard.no, dropped]));
            }
        }
        parts.push(store.equal(var, built));
        parts.reverse();
        Step::Becomes(Rule::Forward, store.and(&parts))
    }

    /// `pfun(F) & dom(F,{x1,...,xn})` makes `F = {[x1,Y1],...,[xn,Yn]}`.
    fn function_on_domain(&mut self, keys: Id, set: Id) -> Option<Step> {
        let Node::Apply(Operator::Domain, function, _) = self.store.node(set) else { return None };
        let function = self.store.resolve(function);
        let (keys, tail) = self.store.spine(keys);
        if tail != Id::EMPTY || !self.is_known_function(function) {
            return None;
        }
        let entry = |key| {
            let value = self.store.fresh(Kind::Any);
            self.store.pair(key, value)
        };
        let pairs: Vec<Id> = keys.into_iter().map(entry).collect();
        let pairs = self.store.set(&pairs, Id::EMPTY);
        Some(Step::Becomes(Rule::FunctionOnDomain, self.store.equal(function, pairs)))
    }

    /// Whether the store says that an open set is a function.
    pub(crate) fn is_known_function(&mut self, var: Id) -> bool {
        let says_so = |recorded| matches!(recorded, Constraint::Each(set, Demand { claim: Claim::Functional(_), positive: true }) if set == var);
        self.store.find_constraint(var, says_so).is_some()
    }

    /// `pfun(F,N)`. Its answers are the functions of each size from `least` to `N`.
    pub(super) fn bounded_function(&mut self, function: Id, least: u32, most: Id) -> Step {
        let store = &mut self.store;
        let can_label =
            (least > 0 || store.look(function).1.is_var()) && store.as_int(most).is_some();
        let count = store.int(least);
        let allowed = store.compare(count, Comparison::AtMost, most);
        if self.purpose != Purpose::Answers || !can_label {
            let size = store.fresh(Kind::Integer);
            let parts = [
                store.function(function),
                store.make(Constraint::Applies(Operator::Size, function, Id::NIL, size)),
                store.compare(count, Comparison::AtMost, size),
                store.compare(size, Comparison::AtMost, most),
            ];
            return Step::Becomes(Rule::BoundedFunction, store.and(&parts));
        }
        let (mut keys, mut pairs, mut labeling) = (Vec::new(), Vec::new(), vec![allowed]);
        for _ in 0..least {
            let (key, value) = (store.fresh(Kind::Any), store.fresh(Kind::Any));
            labeling.extend(keys.iter().map(|&earlier| store.different(earlier, key)));
            keys.push(key);
            pairs.push(store.pair(key, value));
        }
        let pairs = store.set(&pairs, Id::EMPTY);
        labeling.push(store.equal(function, pairs));
        let larger = [allowed, store.make(Constraint::BoundedFunction(function, least + 1, most))];
        Step::Becomes(Rule::BoundedFunction, store.either(&labeling, &larger))
    }

    pub(in crate::rewriting) fn not_bounded_function(&mut self, function: Id, most: Id) -> Ref {
        let store = &mut self.store;
        let (size, is_function) = (store.fresh(Kind::Integer), store.function(function));
        let larger = [
            store.make(Constraint::Applies(Operator::Size, function, Id::NIL, size)),
            store.compare(most, Comparison::Less, size),
        ];
        let cases = [
            store.negate(is_function),
            store.and(&larger),
            store.make(Constraint::Finite(function, false)),
        ];
        store.or(&cases)
    }
}
