//! Replaces calls by the clauses of their predicates, where that comes to an end.

use std::borrow::Cow;

use super::narrowing::narrow;
use super::{Clause, Program};
use crate::goal::{Formula, Goal, Name, Operator, Part, PartMut, Term, Test, Var};
use crate::syntax::NESTING_LIMIT;

/// How many parts expansion may add. Calls past that are left to the rewriting engine.
const GROWTH_LIMIT: usize = 200_000;

impl Goal {
    /// Whether the goal calls a predicate, or has a variable that ranges over all values.
    pub(crate) fn has_calls_or_unrestricted_binders(&self) -> bool {
        self.conjuncts.iter().any(|conjunct| {
            Part::Formula(conjunct).any(&mut |part| {
                matches!(
                    part,
                    Part::Formula(Formula::Call(..))
                        | Part::Term(Term::Apply(Operator::Anything, _))
                )
            })
        })
    }
}

impl Program {
    /// An equivalent goal with as few calls and unrestricted binders as we can manage.
    /// Variables and conjuncts keep their indices.
    pub(crate) fn expand<'a>(&self, goal: &'a Goal) -> Cow<'a, Goal> {
        if !goal.has_calls_or_unrestricted_binders() {
            return Cow::Borrowed(goal);
        }
        let mut goal = goal.clone();
        let mut conjuncts = std::mem::take(&mut goal.conjuncts);
        let mut expander = Expander { program: self, goal: &mut goal, growth: 0 };
        for conjunct in &mut conjuncts {
            expander.visit(PartMut::Formula(conjunct), 0, false);
            narrow(conjunct, expander.goal);
        }
        goal.conjuncts = conjuncts;
        Cow::Owned(goal)
    }
}

struct Expander<'a> {
    program: &'a Program,
    goal: &'a mut Goal,
    growth: usize,
}

impl Expander<'_> {
    /// Within a filter or a condition, the clauses get the guards that the reader gave the rest.
    fn visit(&mut self, mut part: PartMut, depth: usize, in_condition: bool) {
        if let PartMut::Formula(formula) = &mut part
            && let Formula::Call(name, arguments, positive) = &**formula
            && let Some(body) = self.unfold(name, arguments, *positive, depth)
        {
            **formula = if in_condition { self.goal.guarded(body) } else { body };
            return self.visit(part, depth + 1, in_condition);
        }
        let in_condition = in_condition || matches!(part, PartMut::Term(_));
        part.for_each_child(&mut |child| self.visit(child, depth + 1, in_condition));
    }

    fn unfold(
        &mut self,
        name: &Name,
        arguments: &[Term],
        positive: bool,
        depth: usize,
    ) -> Option<Formula> {
        if !positive && let Some(negation) = self.program.negation_of(name, arguments.len()) {
            return Some(Formula::Call(negation.clone(), arguments.to_vec(), true));
        }
        if self.program.recursive.contains(&(name.clone(), arguments.len()))
            || depth > NESTING_LIMIT / 2
        {
            return None;
        }
        let (_, clauses) = self.program.predicate(name, arguments.len())?;
        let argument_size = arguments.iter().map(Term::size).max().unwrap_or(1);
        let clause_size = |clause: &Clause| {
            Part::Formula(&clause.body).size() + clause.head.iter().map(Term::size).sum::<usize>()
        };
        self.growth += argument_size * clauses.iter().map(clause_size).sum::<usize>();
        if self.growth > GROWTH_LIMIT
            || argument_size > NESTING_LIMIT / 2 && has_deep_term(arguments)
        {
            return None;
        }
        let body =
            Formula::any(clauses.iter().map(|clause| self.instance(clause, arguments)).collect());
        Some(if positive { body } else { body.negated() })
    }

    /// What it takes for `clause` to prove a call with these arguments.
    fn instance(&mut self, clause: &Clause, arguments: &[Term]) -> Formula {
        let mut passed: Vec<Option<Term>> = vec![None; clause.variables.len()];
        let mut matched = Vec::new();
        for (parameter, argument) in clause.head.iter().zip(arguments) {
            match parameter {
                Term::Var(var) if passed[var.0 as usize].is_none() => {
                    passed[var.0 as usize] = Some(argument.clone());
                }
                _ => matched.push((parameter, argument)),
            }
        }
        let locals: Vec<Var> =
            clause.free.iter().copied().filter(|var| passed[var.0 as usize].is_none()).collect();
        let values: Vec<Term> = (passed.into_iter().zip(&clause.variables))
            .map(|(value, variable)| {
                value.unwrap_or_else(|| Term::Var(self.goal.local(variable.name.clone(), None)))
            })
            .collect();
        let value_of = &mut |var: Var| values.get(var.0 as usize).cloned();
        let mut parts = Vec::new();
        for (parameter, argument) in matched {
            let mut parameter = parameter.clone();
            PartMut::Term(&mut parameter).substitute(value_of);
            parts.push(Formula::test(Test::Equal, vec![argument.clone(), parameter]));
        }
        let mut body = clause.body.clone();
        PartMut::Formula(&mut body).substitute(value_of);
        parts.push(body);
        let locals = locals.into_iter().filter_map(|var| value_of(var)?.as_var());
        Formula::for_some(locals.collect(), Formula::all(parts))
    }
}

/// Arguments grow as they pass through clauses, and must stay safe to recurse over.
fn has_deep_term(arguments: &[Term]) -> bool {
    arguments.iter().any(|argument| Part::Term(argument).depth() > NESTING_LIMIT / 2)
}
