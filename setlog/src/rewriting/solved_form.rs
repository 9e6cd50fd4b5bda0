//! What to do when no rule applies: try the simplest values, or else split a variable into cases.

use std::ops::ControlFlow;

use dashu_int::IBig;

use super::export::Exporter;
use super::instantiation::Source;
use super::linear::{Model, Problem};
use super::propagation::Halt;
use super::store::{Comparison, Constraint, Id, Kind, Node, Ref, State};
use super::{Derivation, Engine, Rule};
use crate::Witness;
use crate::evaluation::{Evaluator, Lemma, Stop};
use crate::goal::{Operator, Term, TypeId};

const TOO_LARGE: &str = "a witness is too large or too deeply nested to write down";

impl<'a> Engine<'a> {
    /// A checked witness, or the cases to go on with.
    pub(super) fn conclude(&mut self) -> Result<ControlFlow<Witness, Ref>, Halt> {
        let model = self.feasible_model()?;
        self.store.spend(self.store.entries.len() / 8);
        let entries =
            (0..).zip(&self.store.entries).filter(|(_, entry)| entry.state == State::Stuck);
        let stuck: Vec<(u32, Constraint)> =
            entries.map(|(at, entry)| (at, self.store.constraint(entry.constraint))).collect();
        if let Some(cases) =
            stuck.iter().find_map(|&(_, constraint)| self.cases_of_type(constraint))
        {
            return Ok(ControlFlow::Continue(cases));
        }
        let reason = match self.checked_candidate(&model, &stuck) {
            Ok(witness) => return Ok(ControlFlow::Break(witness)),
            Err(reason) => reason,
        };
        let (rule, cases) = self.refinement(&model, &stuck).ok_or(Halt::Inconclusive(reason))?;
        self.trace(rule, cases);
        Ok(ControlFlow::Continue(cases))
    }

    pub(super) fn feasible_model(&mut self) -> Result<Model, Halt> {
        self.solve_arithmetic().ok_or_else(|| {
            self.tracer
                .inspect(|tracer| tracer(Rule::Arithmetic, "the comparisons have no solution"));
            Halt::Conflict
        })
    }

    /// Variables of algebraic types get their constructors last, when the rest is settled.
    fn cases_of_type(&mut self, constraint: Constraint) -> Option<Ref> {
        let Constraint::Member(element, set, true) = constraint else { return None };
        let Node::Algebraic(id) = self.store.node(set) else { return None };
        Some(self.constructor_cases(element, id))
    }

    fn checked_candidate(
        &mut self,
        model: &Model,
        stuck: &[(u32, Constraint)],
    ) -> Result<Witness, &'static str> {
        let (mut witness, lemmas) = self.candidate_witness(model, stuck).ok_or(TOO_LARGE)?;
        // Checking is not searching, so even a small search may check a large candidate.
        let mut evaluator = Evaluator::new(self.goal, self.options);
        let verdict = evaluator.satisfies(&witness, &lemmas);
        self.store.steps += self.options.steps - evaluator.steps_left();
        match verdict {
            Ok(true) => {
                evaluator.normalise(&mut witness);
                Ok(witness)
            }
            Ok(false) | Err(Stop::Undefined) => {
                Err("rewriting ended in constraints that it cannot decide")
            }
            Err(Stop::Undecided(reason)) => Err(reason),
        }
    }

    fn candidate_witness(
        &mut self,
        model: &Model,
        stuck: &[(u32, Constraint)],
    ) -> Option<(Witness, Vec<Lemma<'a>>)> {
        let (goal, free, variables, carriers) =
            (self.goal, self.free_variables(), self.variables.clone(), self.carriers.clone());
        let (derivation, sources) = (self.derivation.clone(), self.sources.clone());
        let mut exporter = Exporter::grounding(self, model);
        let mut witness = Witness::default();
        let basic_types =
            (0..).zip(&goal.types).filter(|(_, definition)| definition.constructors.is_empty());
        for (index, definition) in basic_types.filter(|_| goal.typed) {
            witness.carriers.push((
                TypeId(index),
                exporter.carrier(carriers[index as usize], &definition.name)?,
            ));
        }
        for &(_, constraint) in stuck {
            if let Constraint::Measure(operator, set, amount) = constraint {
                exporter.fill(operator, set, amount)?;
            }
        }
        for var in free {
            let value = exporter.term(variables[var.0 as usize])?;
            let is_reported = goal.variables[var.0 as usize].reported;
            if is_reported { &mut witness.values } else { &mut witness.auxiliary }
                .push((var, value));
        }
        let mut negated_calls: Vec<(u32, Vec<Term>)> = Vec::new();
        for &(_, constraint) in stuck {
            if let Constraint::Call(predicate, arguments, false) = constraint {
                negated_calls.push((predicate, exporter.arguments(arguments)?));
            }
        }
        // A call is unfolded before those in its body, and so is proved after them.
        let mut lemmas = Vec::new();
        for step in derivation.into_iter().rev() {
            lemmas.push(match step {
                Derivation::Failure { predicate, arguments } => Lemma::Failure {
                    name: exporter.name_of(predicate),
                    arguments: exporter.arguments(arguments)?,
                },
                Derivation::Clause { source, scope, positive } => {
                    let Source::Clause(name, clause) = sources[source as usize] else {
                        return None;
                    };
                    Lemma::Instance {
                        name: name.clone(),
                        clause,
                        values: exporter.scope(scope)?,
                        positive,
                    }
                }
            });
        }
        for (predicate, arguments) in negated_calls {
            if self.is_provable(predicate, arguments.clone()) == Some(false) {
                lemmas.insert(0, Lemma::Failure { name: self.name_of(predicate), arguments });
            }
        }
        Some((witness, lemmas))
    }

    /// Cases that together lose nothing, and that let some stuck constraint go on.
    fn refinement(&mut self, model: &Model, stuck: &[(u32, Constraint)]) -> Option<(Rule, Ref)> {
        let mut open_sets = Vec::new();
        for &(entry, constraint) in stuck {
            let mut variables = Vec::new();
            match constraint {
                Constraint::Measure(_, set, amount) if !value_in(model, self, amount).is_zero() => {
                    return Some((Rule::Split, self.split_set(set, true)));
                }
                Constraint::Compare(comparison, left, right) => {
                    let mut problem = Problem::default();
                    problem.comparison(&mut self.store, comparison, left, right);
                    variables = problem.nonlinear_variables();
                    variables.sort_by_cached_key(|&var| !self.is_bounded(var));
                }
                Constraint::Each(set, demand) => {
                    if let Node::Apply(Operator::Interval, low, high) = self.store.node(set) {
                        self.store.remove_entry(entry);
                        return Some((Rule::IntervalStep, self.interval_step(low, high, demand)));
                    }
                    self.store.collect_variables(set, &mut variables);
                }
                Constraint::Member(_, term, _) | Constraint::Call(_, term, _) => {
                    self.store.collect_variables(term, &mut variables)
                }
                _ => {}
            }
            if let Some(&var) = variables.iter().find(|&&var| self.store.kind(var) == Kind::Integer)
            {
                return Some((Rule::Split, self.split_integer(var, value_in(model, self, var))));
            }
            open_sets
                .extend(variables.into_iter().filter(|&var| self.store.kind(var) == Kind::Set));
        }
        open_sets.first().map(|&set| (Rule::Split, self.split_set(set, false)))
    }

    fn split_integer(&mut self, var: Id, value: IBig) -> Ref {
        let store = &mut self.store;
        let value = store.int(value);
        let cases = [
            store.equal(var, value),
            store.compare(value, Comparison::Less, var),
            store.compare(var, Comparison::Less, value),
        ];
        store.alternatives(&cases, false)
    }

    fn split_set(&mut self, var: Id, inhabited_first: bool) -> Ref {
        let store = &mut self.store;
        let (element, rest) = (store.fresh(Kind::Any), store.fresh(Kind::Set));
        let larger = store.set(&[element], rest);
        let inhabited = [store.member(element, rest, false), store.equal(var, larger)];
        let empty = [store.equal(var, Id::EMPTY)];
        if inhabited_first {
            store.either(&inhabited, &empty)
        } else {
            store.either(&empty, &inhabited)
        }
    }
}

pub(super) fn value_in(model: &Model, engine: &Engine, term: Id) -> IBig {
    let known = engine.store.as_int(term).or_else(|| model.get(&engine.store.resolve(term)));
    known.cloned().unwrap_or_default()
}
