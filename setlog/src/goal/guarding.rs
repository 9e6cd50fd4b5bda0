//! Spells out what constraints want of their arguments, so that `neg` gives the complement.
//!
//! In an untyped goal both `X > 0` and its negation are false when `X` is an atom. `naf`, a filter
//! and a condition need a formula that is either true or false, such as `integer(X) & X > 0`.

use super::{Binder, Formula, Goal, Operator, Part, Role, Term, Test, Var};

impl Goal {
    /// An equivalent formula whose negation holds exactly where it does not. Calls stay as they are.
    pub(crate) fn guarded(&mut self, formula: Formula) -> Formula {
        let mut guards = Vec::new();
        let formula = match formula {
            Formula::And(parts) => {
                let mut all = Vec::new();
                parts.into_iter().for_each(|part| push_new(&mut all, self.guarded(part)));
                return Formula::all(all);
            }
            Formula::Or(parts) => {
                Formula::Or(parts.into_iter().map(|part| self.guarded(part)).collect())
            }
            Formula::Let(locals, definitions, body) => self.defined(locals, *definitions, *body),
            mut other => {
                self.guard_constraint(&mut other, &mut guards);
                other
            }
        };
        guards.push(formula);
        Formula::all(guards)
    }

    fn guard_constraint(&mut self, formula: &mut Formula, guards: &mut Vec<Formula>) {
        match formula {
            Formula::Test { test: Test::Defined, arguments, .. } => match &arguments[..] {
                [Term::Apply(operator, operands)] => {
                    self.guard_operands(*operator, operands, guards)
                }
                terms => terms.iter().for_each(|term| self.guard(term, Role::Any, guards)),
            },
            Formula::Test { test, arguments, .. } => {
                for (position, argument) in arguments.iter().enumerate() {
                    self.guard(argument, test.argument_role(position), guards);
                }
            }
            Formula::Yields { operator, arguments, result, .. } => {
                self.guard_operands(*operator, arguments, guards);
                self.guard(result, operator.result_role(), guards);
            }
            Formula::Foreach(binder, body)
            | Formula::Exists(binder, body)
            | Formula::NotForeach(binder, body)
            | Formula::NotExists(binder, body) => {
                self.guard(&binder.domain, Role::Set, guards);
                let take = |it: &mut Formula| std::mem::replace(it, Formula::Bool(true));
                let locals = std::mem::take(&mut binder.parameters);
                **body = self.defined(locals, take(&mut binder.definitions), take(body));
            }
            _ => {}
        }
    }

    /// `let`, whose negation still wants its definitions: each gets its guards outside it.
    fn defined(&mut self, mut locals: Vec<Var>, definitions: Formula, body: Formula) -> Formula {
        let mut steps = Vec::new();
        push_new(&mut steps, definitions);
        let is_open = |part: Part| part.free_variables().iter().any(|it| locals.contains(it));
        let mut parts = Vec::new();
        match steps.first().map(|step| (step, as_definition(step))) {
            Some((_, Some((local, value, role))))
                if locals.contains(&local) && !is_open(Part::Term(&value)) =>
            {
                self.guard(&value, role, &mut parts);
                locals.retain(|other| *other != local);
                let (step, rest) = (steps.remove(0), Formula::all(steps));
                let rest = self.defined(locals, rest, body);
                parts.push(Formula::Let(vec![local], Box::new(step), Box::new(rest)));
            }
            Some((step, _)) if !is_open(Part::Formula(step)) => {
                parts.push(self.guarded(steps.remove(0)));
                parts.push(self.defined(locals, Formula::all(steps), body));
            }
            _ => {
                steps.push(body);
                parts.push(Formula::for_some(locals, self.guarded(Formula::all(steps))));
            }
        }
        Formula::all(parts)
    }

    /// Adds what it takes for a term to have a value that can play a role.
    fn guard(&mut self, term: &Term, role: Role, guards: &mut Vec<Formula>) {
        let mut plays = Role::Any;
        match term {
            Term::Int(_) => plays = Role::Integer,
            Term::Compound(_, items) | Term::List(items, _) => {
                items.iter().for_each(|item| self.guard(item, Role::Any, guards));
            }
            Term::Set(items, tail) => {
                items.iter().for_each(|item| self.guard(item, Role::Any, guards));
                tail.iter().for_each(|tail| self.guard(tail, Role::Set, guards));
                plays = Role::Set;
            }
            Term::Comprehension(set) => {
                self.guard(&set.binder.domain, Role::Set, guards);
                plays = Role::Set;
            }
            Term::Apply(operator, operands) => {
                self.guard_operands(*operator, operands, guards);
                let wants_pairs = (0..operands.len())
                    .any(|position| operator.argument_role(position) == Role::Relation);
                if operator.is_partial() || wants_pairs || operator.result_role() == Role::Any {
                    push_new(guards, Formula::test(Test::Defined, vec![term.clone()]));
                }
                plays = operator.result_role();
            }
            Term::If(parts) => {
                // The reader guards a condition, except in the `#if` that `max` and the like become.
                if matches!(parts.0, Formula::Test { .. }) {
                    self.guard_constraint(&mut parts.0.clone(), guards);
                }
                let (mut then, mut otherwise) = (Vec::new(), Vec::new());
                self.guard(&parts.1, Role::Any, &mut then);
                self.guard(&parts.2, Role::Any, &mut otherwise);
                for (skipped, needs) in
                    [(parts.0.clone().negated(), then), (parts.0.clone(), otherwise)]
                {
                    if !needs.is_empty() {
                        guards.push(Formula::Or(vec![skipped, Formula::all(needs)]));
                    }
                }
            }
            _ => {}
        }
        match (role, plays) {
            (Role::Any, _) | (Role::Integer, Role::Integer) => {}
            (Role::Set | Role::Relation, Role::Set) => {}
            (Role::Integer, _) => {
                push_new(guards, Formula::test(Test::IsInteger, vec![term.clone()]))
            }
            _ => push_new(guards, Formula::test(Test::IsSet, vec![term.clone()])),
        }
    }

    fn guard_operands(&mut self, operator: Operator, operands: &[Term], guards: &mut Vec<Formula>) {
        for (position, operand) in operands.iter().enumerate() {
            self.guard(operand, operator.argument_role(position), guards);
        }
        if let (Some(set), role @ (Role::Integer | Role::Set)) =
            (operands.first(), operator.element_role())
        {
            let (element, mut fits) = (Term::Var(self.local("E", None)), Vec::new());
            self.guard(&element, role, &mut fits);
            let binder = Box::new(Binder::new(element, set.clone()));
            guards.push(Formula::Foreach(binder, Box::new(Formula::all(fits))));
        }
    }
}

/// The variable that a constraint gives a value, that value, and what it must be.
fn as_definition(step: &Formula) -> Option<(Var, Term, Role)> {
    match step {
        Formula::Yields { operator, arguments, result, positive: true } => {
            Some((result.as_var()?, Term::Apply(*operator, arguments.clone()), Role::Any))
        }
        Formula::Test {
            test: test @ (Test::Equal | Test::NumericEqual),
            arguments,
            positive: true,
        } => Some((arguments.first()?.as_var()?, arguments.get(1)?.clone(), test.argument_role(1))),
        _ => None,
    }
}

/// Adds the conjuncts of a formula, but no test of a kind twice.
fn push_new(conjuncts: &mut Vec<Formula>, formula: Formula) {
    match formula {
        Formula::And(parts) => parts.into_iter().for_each(|part| push_new(conjuncts, part)),
        Formula::Bool(true) => {}
        Formula::Test { test: Test::IsInteger | Test::IsSet | Test::Defined, .. }
            if conjuncts.contains(&formula) => {}
        other => conjuncts.push(other),
    }
}
