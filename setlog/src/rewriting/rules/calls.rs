//! Calls of a user's predicates, which may be recursive.

use super::Step;
use crate::goal::{Formula, Goal, Name, Term};
use crate::limits::rewriting::NEGATION_LIMIT;
use crate::program::Clause;
use crate::rewriting::export::Exporter;
use crate::rewriting::instantiation::Source;
use crate::rewriting::store::{Constraint, Id, Node, Ref};
use crate::rewriting::{Conclusion, Derivation, Engine, Rule};

/// Whether the negated body says all that there is to say about the negated call.
fn has_only_parameters(clause: &Clause) -> bool {
    clause.head.iter().map(Term::as_var).eq(clause.free.iter().copied().map(Some))
}

impl<'a> Engine<'a> {
    pub(in crate::rewriting) fn name_of(&self, predicate: u32) -> Name {
        match self.store.term_of_symbol(predicate) {
            Term::Atom(name) => name.clone(),
            other => other.to_string().into(),
        }
    }

    pub(super) fn call(&mut self, predicate: u32, list: Id, positive: bool, fuelled: bool) -> Step {
        let (arguments, _) = self.store.items(list);
        let (name, program) = (self.name_of(predicate), self.program);
        if !positive && let Some(negation) = program.negation_of(&name, arguments.len()) {
            let negation = self.store.symbol(Term::Atom(negation.clone()));
            return Step::Becomes(
                Rule::Unfold,
                self.store.make(Constraint::Call(negation, list, true)),
            );
        }
        let Some((name, clauses)) = program.predicate(&name, arguments.len()) else {
            return Step::Becomes(Rule::Unfold, Ref::UNDECIDED);
        };
        if !positive && !matches!(clauses, [only] if has_only_parameters(only)) {
            return self.negation_as_failure(predicate, list);
        }
        if !fuelled {
            return Step::Deferred;
        }
        let cases: Vec<Ref> = clauses
            .iter()
            .map(|clause| self.try_clause(name, clause, &arguments, positive))
            .collect();
        Step::Becomes(Rule::Unfold, self.store.alternatives(&cases, false))
    }

    fn try_clause(
        &mut self,
        name: &'a Name,
        clause: &'a Clause,
        arguments: &[Id],
        positive: bool,
    ) -> Ref {
        // A parameter that is a new variable simply takes its argument, without unification.
        let (mut scope, mut passed, mut parts) = (Id::NIL, Vec::new(), Vec::new());
        for (parameter, &argument) in clause.head.iter().zip(arguments) {
            if let Some(var) = parameter.as_var().filter(|var| !passed.contains(var)) {
                scope = self.store.add(Node::Binding(var, argument, scope));
                passed.push(var);
            }
        }
        let locals: Vec<_> =
            clause.free.iter().copied().filter(|var| !passed.contains(var)).collect();
        scope = self.with_fresh(&locals, scope);
        for (parameter, &argument) in
            self.terms(&clause.head, scope, &mut parts).into_iter().zip(arguments)
        {
            parts.push(if parameter == argument {
                Ref::TRUE
            } else {
                self.store.equal(argument, parameter)
            });
        }
        let source = self.source(&clause.head, true, Source::Clause(name, clause));
        parts.push(self.store.make(Constraint::Body(source, scope, positive)));
        self.store.and(&parts)
    }

    pub(super) fn body(&mut self, source: u32, scope: Id, positive: bool) -> Step {
        self.derivation.push(Derivation::Clause { source, scope, positive });
        Step::Becomes(Rule::Unfold, self.clause_body(source, scope, positive))
    }

    pub(in crate::rewriting) fn clause_body(
        &mut self,
        source: u32,
        scope: Id,
        positive: bool,
    ) -> Ref {
        match self.sources[source as usize] {
            Source::Clause(_, clause) => {
                self.formula(if positive { &clause.body } else { &clause.failure }, scope, true)
            }
            _ => Ref::UNDECIDED,
        }
    }

    fn negation_as_failure(&mut self, predicate: u32, arguments: Id) -> Step {
        self.store.collect_variables(arguments, &mut self.blockers);
        if !self.blockers.is_empty() {
            return Step::Stuck(Constraint::Call(predicate, arguments, false));
        }
        let terms = Exporter::symbolic(self).arguments(arguments);
        let outcome = match terms.and_then(|terms| self.is_provable(predicate, terms)) {
            Some(true) => Ref::FALSE,
            Some(false) => {
                self.derivation.push(Derivation::Failure { predicate, arguments });
                Ref::TRUE
            }
            None => Ref::UNDECIDED,
        };
        Step::Becomes(Rule::NegationAsFailure, outcome)
    }

    /// Decides a ground call by a search of its own, on at most half of the remaining budget.
    pub(in crate::rewriting) fn is_provable(
        &mut self,
        predicate: u32,
        arguments: Vec<Term>,
    ) -> Option<bool> {
        if self.nesting >= NEGATION_LIMIT {
            return None;
        }
        let goal = Goal {
            conjuncts: vec![Formula::Call(self.name_of(predicate), arguments, true)],
            ..Goal::default()
        };
        let remaining = self.store.step_limit.saturating_sub(self.store.steps);
        let steps = if self.nesting == 0 { remaining / 2 } else { remaining };
        let mut inner = Engine::new(&goal, self.program, self.options, steps, self.tracer);
        inner.nesting = self.nesting + 1;
        let conclusion = inner.decide();
        self.store.steps += inner.store.steps;
        match conclusion {
            Conclusion::Found(_) => Some(true),
            Conclusion::Exhausted => Some(false),
            Conclusion::Open(_) => None,
        }
    }
}
