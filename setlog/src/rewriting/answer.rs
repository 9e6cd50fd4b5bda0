//! Answers in solved form: values for variables, and the constraints that remain on them.

use std::fmt;

use super::Engine;
use super::export::Exporter;
use super::instantiation::Source;
use super::store::{Claim, Comparison, Constraint, Demand, Id, Kind, Node, Ref, State};
use crate::Witness;
use crate::goal::{Binder, Formula, Goal, Operator, Part, PartMut, Term, Test, Var, Variable};
use crate::syntax::Printer;

/// A family of solutions. Together the answers of a goal have just its solutions.
///
/// It prints as a goal: the bindings, then the constraints, or `true` if there are none.
#[derive(Clone, Debug)]
pub struct Answer {
    /// The bindings and then the constraints, as conjuncts.
    goal: Goal,
    bindings: usize,
    witness: Witness,
}

impl Answer {
    /// The answer that has one solution, the witness's.
    pub(crate) fn of_witness(goal: &Goal, witness: Witness) -> Answer {
        let binding = |(var, value): &(Var, Term)| equation(*var, value.clone());
        let goal = Goal { conjuncts: witness.values.iter().map(binding).collect(), ..goal.clone() };
        Answer { bindings: goal.conjuncts.len(), goal, witness }
    }

    /// The answer as a goal of its own, whose reported variables have the original names.
    pub fn goal(&self) -> &Goal {
        &self.goal
    }

    /// The equations that give variables their values.
    pub fn bindings(&self) -> &[Formula] {
        &self.goal.conjuncts[..self.bindings]
    }

    /// The irreducible constraints.
    pub fn constraints(&self) -> &[Formula] {
        &self.goal.conjuncts[self.bindings..]
    }

    /// One checked solution of this family, over the variables of the original goal.
    pub fn witness(&self) -> &Witness {
        &self.witness
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all = Formula::And(self.goal.conjuncts.clone());
        write!(out, "{}", Printer::new(&self.goal).formula(&all))
    }
}

fn equation(var: Var, value: Term) -> Formula {
    Formula::test(Test::Equal, vec![Term::Var(var), value])
}

fn signed(formula: Formula, positive: bool) -> Formula {
    if positive { formula } else { formula.negated() }
}

impl Engine<'_> {
    /// The store as an answer, or else the witness alone.
    #[expect(clippy::result_large_err, reason = "both sides are answers")]
    pub(super) fn answer(&mut self, witness: Witness) -> Result<Answer, Answer> {
        let is_exact = !self.progress.weakened && !self.goal.typed;
        match is_exact.then(|| Exporter::symbolic(self).solved_form()).flatten() {
            Some((goal, bindings)) => Ok(Answer { goal, bindings, witness }),
            None => Err(Answer::of_witness(self.goal, witness)),
        }
    }
}

impl Exporter<'_, '_> {
    fn solved_form(mut self) -> Option<(Goal, usize)> {
        let goal = self.engine.goal;
        let reported =
            goal.variables.iter().zip(self.engine.variables.clone()).filter(|(it, _)| it.reported);
        let mut conjuncts = Vec::new();
        for (index, (_, id)) in (0..).zip(reported) {
            if !self.engine.store.node(id).is_var() {
                conjuncts.push(equation(Var(index), self.term(id)?));
            }
        }
        let bindings = conjuncts.len();
        let mut constraints = Vec::new();
        for entry in
            self.engine.store.entries.clone().into_iter().filter(|entry| entry.state != State::Gone)
        {
            // What `pfun` has said about single keys is implied by the `pfun` that remains.
            if let Constraint::Each(_, Demand { claim: Claim::SoleValue(_), positive: true }) =
                self.engine.store.constraint(entry.constraint)
            {
                continue;
            }
            let formula = self.formula(entry.constraint)?;
            if !constraints.contains(&formula) {
                constraints.push(formula);
            }
        }
        for var in self.met.clone() {
            let (kind, term) = (self.engine.store.kind(var), self.term(var)?);
            if kind != Kind::Any
                && !constraints.iter().any(|constraint| implies_kind(constraint, &term))
            {
                constraints.push(Formula::test(
                    if kind == Kind::Set { Test::IsSet } else { Test::IsInteger },
                    vec![term],
                ));
            }
        }
        conjuncts.extend(without_unrelated(constraints, &conjuncts, &self.declared));
        // The classes that only the store has cannot be written in an untyped goal.
        let is_class = &mut |part: Part| match part {
            Part::Term(Term::Apply(operator, operands)) => {
                operator.is_for_typed_goals()
                    || operands.iter().any(|it| matches!(it, Term::Apply(Operator::Anything, _)))
            }
            other => matches!(other, Part::Term(Term::Universe(_))),
        };
        let is_writable = !conjuncts.iter().any(|conjunct| Part::Formula(conjunct).any(is_class));
        is_writable.then_some((Goal { conjuncts, ..self.declared }, bindings))
    }

    /// The text of a constraint for a trace, where a variable keeps its name from line to line.
    pub(super) fn text(mut self, constraint: Ref) -> String {
        let Some(formula) = self.formula(constraint) else { return "(too large to show)".into() };
        for id in self.met.clone() {
            if let Some(Term::Var(var)) = self.term(id)
                && let variable @ Variable { reported: false, .. } =
                    &mut self.declared.variables[var.0 as usize]
            {
                (variable.name, variable.reported) = (format!("_{}", id.index()).into(), true);
            }
        }
        Printer::new(&self.declared).formula(&formula).to_string()
    }

    fn test(&mut self, test: Test, arguments: &[Id], positive: bool) -> Option<Formula> {
        let arguments =
            arguments.iter().map(|&argument| self.term(argument)).collect::<Option<_>>()?;
        Some(Formula::Test { test, arguments, positive })
    }

    fn formula(&mut self, constraint: Ref) -> Option<Formula> {
        let store = &self.engine.store;
        match store.constraint(constraint) {
            Constraint::Bool(truth) => Some(Formula::Bool(truth)),
            Constraint::Undecided => Some(Formula::Call("undecided".into(), Vec::new(), true)),
            whole @ (Constraint::And(parts) | Constraint::Or { alternatives: parts, .. }) => {
                let parts = store
                    .parts(parts)
                    .to_vec()
                    .into_iter()
                    .map(|part| self.formula(part))
                    .collect::<Option<_>>()?;
                Some(if matches!(whole, Constraint::And(_)) {
                    Formula::And(parts)
                } else {
                    Formula::Or(parts)
                })
            }
            Constraint::Equal(left, right, positive) => {
                self.test(Test::Equal, &[left, right], positive)
            }
            Constraint::Member(element, set, positive) => {
                let element = self.term(element)?;
                self.membership(element, set).map(|formula| signed(formula, positive))
            }
            Constraint::Is(term, Kind::Set, positive) => self.test(Test::IsSet, &[term], positive),
            Constraint::Is(term, _, positive) => self.test(Test::IsInteger, &[term], positive),
            Constraint::Finite(set, positive) => {
                self.defined(Operator::Size, set, Id::NIL, positive)
            }
            Constraint::Undefined(operator, first, second) => {
                self.defined(operator, first, second, false)
            }
            Constraint::Compare(comparison, left, right) => {
                let test = match comparison {
                    Comparison::Less => Test::Less,
                    Comparison::AtMost => Test::LessOrEqual,
                    Comparison::Equal | Comparison::Different => Test::NumericEqual,
                };
                self.test(test, &[left, right], comparison != Comparison::Different)
            }
            Constraint::Each(set, demand) => self.universal(set, demand),
            Constraint::Some(set, demand) => match demand.negated() {
                Some(negation) => self.universal(set, negation).map(Formula::negated),
                None => self.quantifier(set, demand, false),
            },
            Constraint::Defines(result, set) => match (self.term(set)?, self.term(result)?) {
                (Term::Apply(operator, arguments), result) => {
                    Some(Formula::yields(operator, arguments, result))
                }
                (set, result) => Some(Formula::test(Test::Equal, vec![result, set])),
            },
            Constraint::Applies(operator, first, second, result)
            | Constraint::MayApply(operator, first, second, result) => Some(Formula::yields(
                operator,
                self.operands(operator, first, second)?,
                self.term(result)?,
            )),
            Constraint::Measure(operator, set, amount) => {
                Some(Formula::yields(operator, vec![self.term(set)?], self.term(amount)?))
            }
            Constraint::BoundedFunction(function, _, most) => {
                self.test(Test::IsBoundedFunction, &[function, most], true)
            }
            Constraint::Call(predicate, arguments, positive) => {
                Some(Formula::Call(self.name_of(predicate), self.arguments(arguments)?, positive))
            }
            Constraint::Body(source, scope, positive) => {
                let Source::Clause(_, clause) = self.engine.sources[source as usize] else {
                    return None;
                };
                let mut body = clause.body.clone();
                self.close(PartMut::Formula(&mut body), scope)?;
                Some(signed(body, positive))
            }
        }
    }

    fn defined(
        &mut self,
        operator: Operator,
        first: Id,
        second: Id,
        positive: bool,
    ) -> Option<Formula> {
        let term = Term::Apply(operator, self.operands(operator, first, second)?);
        Some(Formula::Test { test: Test::Defined, arguments: vec![term], positive })
    }

    /// `element in set`, said without the classes that only the store has.
    fn membership(&mut self, element: Term, set: Id) -> Option<Formula> {
        let test = match self.engine.store.look(set) {
            (Id::PAIRS, _) => Test::IsPair,
            (Id::INTEGERS, _) => Test::IsInteger,
            (_, Node::Apply(Operator::Subsets, Id::ANYTHING, _)) => Test::IsSet,
            _ => {
                let set = self.term(set)?;
                let is_any = |side: &Term| matches!(side, Term::Apply(Operator::Anything, _));
                return Some(match &set {
                    Term::Apply(Operator::Product, sides) if sides.iter().all(is_any) => {
                        let pattern = Term::List(
                            sides.iter().map(|_| Term::Var(self.bound_variable())).collect(),
                            None,
                        );
                        Formula::Exists(
                            Box::new(Binder::new(pattern, Term::set(vec![element]))),
                            Box::new(Formula::Bool(true)),
                        )
                    }
                    _ => Formula::test(Test::Member, vec![element, set]),
                });
            }
        };
        Some(Formula::test(test, vec![element]))
    }

    fn universal(&mut self, set: Id, demand: Demand) -> Option<Formula> {
        match (demand.claim, demand.positive) {
            (Claim::In(Id::PAIRS), true) => self.test(Test::IsRelation, &[set], true),
            (Claim::In(Id::EMPTY), true) => self.test(Test::Equal, &[set, Id::EMPTY], true),
            (Claim::In(other), positive) if !self.is_class(other) => {
                self.test(if positive { Test::Subset } else { Test::Disjoint }, &[set, other], true)
            }
            (Claim::Functional(relation), true) => self.test(Test::IsFunction, &[relation], true),
            _ => self.quantifier(set, demand, true),
        }
    }

    fn is_class(&self, set: Id) -> bool {
        matches!(self.engine.store.look(set).1, Node::Integers | Node::Apply(_, Id::ANYTHING, _))
    }

    fn quantifier(&mut self, set: Id, demand: Demand, universal: bool) -> Option<Formula> {
        let domain = self.term(set)?;
        if let Claim::Satisfies(source, scope) = demand.claim {
            let Source::Quantifier { binder, body, positive, misfit } =
                self.engine.sources[source as usize]
            else {
                return None;
            };
            let binder = Box::new(Binder { domain: Term::set(Vec::new()), ..binder.clone() });
            let make = match (universal, misfit) {
                (true, false) => Formula::Foreach,
                (true, true) => Formula::NotExists,
                (false, false) => Formula::Exists,
                (false, true) => Formula::NotForeach,
            };
            let mut whole = make(binder, Box::new(signed(body.clone(), positive)));
            self.close(PartMut::Formula(&mut whole), scope)?;
            if let Formula::Foreach(binder, _)
            | Formula::NotExists(binder, _)
            | Formula::Exists(binder, _)
            | Formula::NotForeach(binder, _) = &mut whole
            {
                binder.domain = domain;
            }
            return Some(whole);
        }
        let element = Term::Var(self.bound_variable());
        let body = signed(self.claim(demand.claim, element.clone())?, demand.positive);
        Some(Formula::Foreach(Box::new(Binder::new(element, domain)), Box::new(body)))
    }

    fn claim(&mut self, claim: Claim, element: Term) -> Option<Formula> {
        let only = |term: Term| Term::set(vec![term]);
        Some(match claim {
            Claim::In(set) => self.membership(element, set)?,
            Claim::Holds(member) => Formula::test(Test::Member, vec![self.term(member)?, element]),
            Claim::AtLeast(bound) => {
                Formula::test(Test::LessOrEqual, vec![self.term(bound)?, element])
            }
            Claim::AtMost(bound) => {
                Formula::test(Test::LessOrEqual, vec![element, self.term(bound)?])
            }
            Claim::SoleValue(value) => Formula::test(Test::Equal, vec![element, self.term(value)?]),
            Claim::Functional(relation) => {
                let keys = Term::Apply(Operator::Domain, vec![only(element)]);
                Formula::test(
                    Test::IsFunction,
                    vec![Term::Apply(Operator::DomainRestrict, vec![keys, self.term(relation)?])],
                )
            }
            Claim::Position(sequence) => {
                let is_positive = Formula::test(Test::Less, vec![Term::int(0), element.clone()]);
                let previous = Term::Apply(Operator::Subtract, vec![element, Term::int(1)]);
                let keys = Term::Apply(Operator::Domain, vec![self.term(sequence)?]);
                let keys = Term::Set(vec![Term::int(0)], Some(Box::new(keys)));
                Formula::And(vec![is_positive, Formula::test(Test::Member, vec![previous, keys])])
            }
            Claim::Gives(set, wanted) => {
                let Term::Comprehension(mut set) = self.term(set)? else { return None };
                set.binder.domain = only(element);
                Formula::test(Test::Member, vec![self.term(wanted)?, Term::Comprehension(set)])
            }
            Claim::Satisfies(..) => return None,
        })
    }
}

/// Whether a constraint already says that the variable is a set, or an integer.
fn implies_kind(constraint: &Formula, var: &Term) -> bool {
    match constraint {
        Formula::Test { test: Test::Less | Test::LessOrEqual | Test::NumericEqual, .. } => {
            Part::Formula(constraint)
                .any(&mut |part| matches!(part, Part::Term(term) if term == var))
        }
        Formula::Test {
            test: Test::Subset | Test::Disjoint | Test::IsRelation | Test::IsFunction,
            arguments,
            ..
        } => arguments.contains(var),
        Formula::Yields { arguments, result, operator, .. } => {
            !matches!(operator, Operator::Component(_))
                && (arguments.contains(var) || result == var)
        }
        _ => false,
    }
}

/// Drops the constraints that share no variable, even at a remove, with those of the goal.
/// The witness shows that they can be satisfied.
fn without_unrelated(
    constraints: Vec<Formula>,
    bindings: &[Formula],
    declared: &Goal,
) -> Vec<Formula> {
    let mut related: Vec<bool> =
        declared.variables.iter().map(|variable| variable.reported).collect();
    let variables = |formula: &Formula| Part::Formula(formula).free_variables();
    bindings.iter().flat_map(variables).for_each(|var| related[var.0 as usize] = true);
    let mut constraints: Vec<_> =
        constraints.into_iter().map(|it| (variables(&it), false, it)).collect();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (variables, kept, _) in constraints.iter_mut().filter(|(_, kept, _)| !*kept) {
            if variables.iter().any(|var| related[var.0 as usize]) {
                variables.iter().for_each(|var| related[var.0 as usize] = true);
                (*kept, changed) = (true, true);
            }
        }
    }
    constraints
        .into_iter()
        .filter(|(_, kept, _)| *kept)
        .map(|(.., constraint)| constraint)
        .collect()
}
