//! Finds values for local variables, from what the conditions on them say.
//!
//! An equation, a membership or a pair of bounds proposes candidates. Every condition is still
//! evaluated in full afterwards, so a careless proposal cannot make a false formula true.

use dashu_int::IBig;

use super::formulas::false_if_undefined;
use super::ranges::Ranges;
use super::{Evaluated, Evaluator, Stop, Value, any};
use crate::goal::{Binder, Extension, Formula, Operator, Part, Term, Test, Var};
use crate::limits::evaluation::{DEPTH_LIMIT, MOST_LISTED, MOST_SPLIT};

const UNBOUNDED: Stop = Stop::Undecided("a variable ranges over too many values");

/// A condition.
#[derive(Clone)]
pub(super) enum Task<'f> {
    /// The formula has this truth value.
    Truth(&'f Formula, bool),
    Member(&'f Term, Value),
    Equal(&'f Term, Value),
}

/// Called at each solution. It answers whether to stop.
pub(super) type Found<'c, E> = &'c mut dyn FnMut(&mut E) -> Evaluated<bool>;

/// Values of which a term must have one, unless the list is not `complete`.
struct Proposal<'f> {
    term: &'f Term,
    candidates: Vec<Value>,
    complete: bool,
}

impl Evaluator<'_> {
    /// Whether `found` stopped at some solution of the tasks.
    pub(super) fn search(&mut self, tasks: Vec<Task>, found: Found<Self>) -> Evaluated<bool> {
        if self.depth >= DEPTH_LIMIT {
            return Err(Stop::Undecided("too many local variables are open at once"));
        }
        self.depth += 1;
        let result = self.settle_and_branch(tasks, found);
        self.depth -= 1;
        result
    }

    fn settle_and_branch(&mut self, mut tasks: Vec<Task>, found: Found<Self>) -> Evaluated<bool> {
        let mut open = Vec::new();
        let mut doubt = None;
        tasks.reverse();
        while let Some(task) = tasks.pop() {
            if self.is_task_ready(&task)? {
                match self.perform(&task) {
                    Ok(true) => {}
                    Ok(false) => return Ok(false),
                    Err(stop) => doubt = Some(stop),
                }
            } else if let Some(parts) = self.parts_of(&task) {
                tasks.extend(parts.into_iter().rev());
            } else {
                open.push(task);
            }
        }
        match doubt {
            // A solution of the rest would prove nothing, but their having none settles it.
            Some(stop) => self.branch(open, &mut |_| Err(stop)),
            None => self.branch(open, found),
        }
    }

    fn branch(&mut self, open: Vec<Task>, found: Found<Self>) -> Evaluated<bool> {
        if open.is_empty() {
            return found(self);
        }
        let proposal = self.best_proposal(&open);
        let cases = open.iter().enumerate().find_map(|(index, task)| match *task {
            Task::Truth(Formula::Or(parts), sign @ true)
            | Task::Truth(Formula::And(parts), sign @ false) => Some((index, parts, sign)),
            _ => None,
        });
        if let Some((index, parts, sign)) =
            cases.filter(|_| proposal.as_ref().is_none_or(|it| !it.complete))
        {
            return any(parts, |part| {
                let mut tasks = open.clone();
                tasks[index] = Task::Truth(part, sign);
                self.search(tasks, found)
            });
        }
        let Proposal { term, candidates, complete } = proposal.ok_or(UNBOUNDED)?;
        let stopped = any(&candidates, |candidate| {
            let mut assigned = Vec::new();
            let fits = self.fit(term, candidate, &mut assigned);
            let result = if fits { self.search(open.clone(), found) } else { Ok(false) };
            for var in assigned {
                self.assign(var, None);
            }
            result
        })?;
        if stopped || complete { Ok(stopped) } else { Err(UNBOUNDED) }
    }

    pub(super) fn is_ready(&self, part: Part) -> bool {
        part.free_variables().into_iter().all(|var| self.value_of(var).is_some())
    }

    fn is_task_ready(&mut self, task: &Task) -> Evaluated<bool> {
        let part = match task {
            Task::Truth(formula, _) => Part::Formula(formula),
            Task::Member(term, _) | Task::Equal(term, _) => Part::Term(term),
        };
        self.spend(part.size())?;
        Ok(self.is_ready(part))
    }

    fn perform(&mut self, task: &Task) -> Evaluated<bool> {
        false_if_undefined(match task {
            Task::Truth(formula, sign) => self.holds(formula).map(|truth| truth == *sign),
            Task::Member(term, set) => self.term(term).and_then(|value| self.contains(set, &value)),
            Task::Equal(term, wanted) => {
                self.term(term).and_then(|value| self.equal(&value, wanted))
            }
        })
    }

    /// Simpler tasks that together say the same.
    fn parts_of<'f>(&mut self, task: &Task<'f>) -> Option<Vec<Task<'f>>> {
        let typed = self.goal.typed;
        let all_fit = |binder: &Binder| typed || binder.pattern.as_var().is_some();
        match *task {
            Task::Truth(formula, sign) => match (formula, sign) {
                (Formula::And(parts), true) | (Formula::Or(parts), false) => {
                    Some(parts.iter().map(|part| Task::Truth(part, sign)).collect())
                }
                (Formula::Let(_, definitions, body), _) if sign || typed => {
                    Some(vec![Task::Truth(definitions, true), Task::Truth(body, sign)])
                }
                (Formula::Exists(binder, body), true) => self.open_binder(binder, body, sign),
                (Formula::NotForeach(binder, body), true) if all_fit(binder) => {
                    self.open_binder(binder, body, sign)
                }
                (Formula::Foreach(binder, body) | Formula::NotExists(binder, body), false)
                    if typed =>
                {
                    self.open_binder(binder, body, sign)
                }
                (Formula::Test { test: Test::Member, arguments, positive }, _)
                    if *positive == sign =>
                {
                    let [element, set] = &arguments[..] else { return None };
                    let is_unfolded =
                        self.uses.iter().any(|(function, _)| set.as_var() == Some(*function));
                    let set = self.term(set).ok().filter(|set| set.is_set() && !is_unfolded)?;
                    (sign || typed || element.as_var().is_some())
                        .then(|| vec![Task::Member(element, set)])
                }
                _ => None,
            },
            Task::Member(Term::List(items, None), ref set) => {
                let sides = self.sides_of_product(set, items.len())?;
                Some(items.iter().zip(sides).map(|(item, side)| Task::Member(item, side)).collect())
            }
            _ => None,
        }
    }

    fn open_binder<'f>(
        &mut self,
        binder: &'f Binder,
        body: &'f Formula,
        sign: bool,
    ) -> Option<Vec<Task<'f>>> {
        if binder.variables().into_iter().any(|local| self.value_of(local).is_some()) {
            return None;
        }
        let domain = self.term(&binder.domain).ok().filter(Value::is_set)?;
        let range = Task::Member(&binder.pattern, domain);
        Some(vec![range, Task::Truth(&binder.definitions, true), Task::Truth(body, sign)])
    }

    fn best_proposal<'f>(&mut self, open: &[Task<'f>]) -> Option<Proposal<'f>> {
        if let Some(proposal) = open.iter().find_map(|task| self.by_equation(task)) {
            return Some(proposal);
        }
        let proposals = open.iter().filter_map(|task| self.by_enumeration(task, open));
        proposals.min_by_key(|proposal| (!proposal.complete, proposal.candidates.len()))
    }

    fn by_equation<'f>(&mut self, task: &Task<'f>) -> Option<Proposal<'f>> {
        let (term, value) = match *task {
            Task::Equal(term, ref value) => (term, Ok(value.clone())),
            Task::Truth(
                Formula::Test { test: Test::Equal | Test::NumericEqual, arguments, positive },
                sign,
            ) if *positive == sign => match &arguments[..] {
                [open, known] | [known, open] if self.is_ready(Part::Term(known)) => {
                    (open, self.term(known))
                }
                _ => return None,
            },
            Task::Truth(Formula::Yields { operator, arguments, result, positive }, sign)
                if *positive == sign =>
            {
                (result, self.terms(arguments).and_then(|values| self.apply(*operator, values)))
            }
            _ => return None,
        };
        let candidates = match value {
            Ok(value) if self.can_fit(term) => vec![value],
            Err(Stop::Undefined) if !matches!(task, Task::Truth(_, false)) => Vec::new(),
            _ => return None,
        };
        Some(Proposal { term, candidates, complete: true })
    }

    fn by_enumeration<'f>(&mut self, task: &Task<'f>, open: &[Task<'f>]) -> Option<Proposal<'f>> {
        match *task {
            Task::Member(term @ Term::Var(var), Value::Ranges(_)) => {
                self.by_bounds(term, *var, open)
            }
            Task::Member(term, ref set) if self.can_fit(term) => {
                let candidates = match term {
                    Term::List(items, None)
                        if items.len() == 2 && self.is_ready(Part::Term(&items[0])) =>
                    {
                        let key = self.term(&items[0]).ok()?;
                        let values = self.values_at(set, &key).ok()?;
                        values.into_iter().map(|value| Value::pair(key.clone(), value)).collect()
                    }
                    _ => self.elements(set).ok()?.to_vec(),
                };
                Some(Proposal { term, candidates, complete: true })
            }
            Task::Truth(
                Formula::Test { test: Test::Less | Test::LessOrEqual, arguments, .. },
                true,
            ) => {
                let term =
                    arguments.iter().find(|side| side.as_var().is_some() && self.can_fit(side))?;
                self.by_bounds(term, term.as_var()?, open)
            }
            Task::Truth(Formula::Yields { operator, arguments, result, positive }, sign)
                if *positive == sign =>
            {
                self.by_parts(*operator, arguments, result)
            }
            Task::Truth(Formula::Test { test: Test::Equal, arguments, positive }, sign)
                if *positive == sign =>
            {
                match &arguments[..] {
                    [Term::Apply(operator, operands), whole]
                    | [whole, Term::Apply(operator, operands)] => {
                        self.by_parts(*operator, operands, whole)
                    }
                    _ => None,
                }
            }
            Task::Truth(Formula::Call(name, arguments, true), true)
                if Extension::named(name) == Some(Extension::Loop) =>
            {
                let term = arguments.get(1).filter(|last| self.can_fit(last))?;
                Some(Proposal {
                    term,
                    candidates: self.final_states(arguments, None).ok()?,
                    complete: true,
                })
            }
            Task::Truth(Formula::Call(name, arguments, true), true) => {
                let position = arguments.iter().position(|argument| self.can_fit(argument))?;
                let facts = self.facts.iter().filter(|fact| fact.0 == *name && fact.1);
                let candidates = facts.filter_map(|fact| fact.2.get(position).cloned()).collect();
                Some(Proposal { term: &arguments[position], candidates, complete: false })
            }
            _ => None,
        }
    }

    /// An operand of a known union is one of its subsets, and one of a concatenation is at one of its ends.
    fn by_parts<'f>(
        &mut self,
        operator: Operator,
        operands: &'f [Term],
        whole: &Term,
    ) -> Option<Proposal<'f>> {
        let position = operands
            .iter()
            .position(|it| self.can_fit(it))
            .filter(|_| matches!(operator, Operator::Union | Operator::Concatenate))?;
        let whole = self.term(whole).ok()?;
        let candidates = if operator == Operator::Union {
            self.count(&whole).ok()?.filter(|it| *it <= MOST_SPLIT.into())?;
            self.list(Operator::Subsets, &[whole]).ok()?
        } else {
            let items = self.items(&whole).ok()?;
            let ends = (0..=items.len())
                .map(|cut| if position == 0 { &items[..cut] } else { &items[cut..] });
            ends.map(|end| self.apply(Operator::Sequence, end.to_vec()).ok())
                .collect::<Option<_>>()?
        };
        Some(Proposal { term: &operands[position], candidates, complete: true })
    }

    /// The integers that the ranges and comparisons among the tasks leave to a variable.
    fn by_bounds<'f>(&mut self, term: &'f Term, var: Var, open: &[Task]) -> Option<Proposal<'f>> {
        let mut allowed = Ranges::between(None, None);
        for task in open {
            if let Some(bound) = self.bound_on(var, task) {
                allowed = allowed.combine(&bound, |a, b| a && b);
            }
        }
        let listed = allowed.list(MOST_LISTED);
        let complete = listed.is_some();
        let numbers = listed.unwrap_or_else(|| allowed.samples());
        self.spend(numbers.len()).ok()?;
        Some(Proposal { term, candidates: numbers.into_iter().map(Value::Int).collect(), complete })
    }

    fn bound_on(&mut self, var: Var, task: &Task) -> Option<Ranges> {
        let (test, arguments, holds) = match task {
            Task::Member(term, set) if term.as_var() == Some(var) => {
                return set.as_ranges().map(|it| (*it).clone());
            }
            Task::Truth(Formula::Test { test, arguments, positive }, sign) => {
                (test, arguments, positive == sign)
            }
            _ => return None,
        };
        let ([left, right], Test::Less | Test::LessOrEqual) = (&arguments[..], test) else {
            return None;
        };
        let (smaller, larger) = if holds { (left, right) } else { (right, left) };
        let gap = IBig::from(u8::from((*test == Test::Less) == holds));
        if smaller.as_var() == Some(var) {
            Some(Ranges::between(None, Some(self.term(larger).ok()?.as_int()? - gap)))
        } else if larger.as_var() == Some(var) {
            Some(Ranges::between(Some(self.term(smaller).ok()?.as_int()? + gap), None))
        } else {
            None
        }
    }

    /// Whether [`Self::fit`] gives a value to some variable of the term.
    fn can_fit(&self, term: &Term) -> bool {
        match term {
            Term::Var(var) => self.value_of(*var).is_none(),
            Term::List(items, tail) => {
                items.iter().chain(tail.as_deref()).any(|item| self.can_fit(item))
            }
            Term::Compound(_, items) => items.iter().any(|item| self.can_fit(item)),
            Term::Set(items, None) => matches!(&items[..], [only] if self.can_fit(only)),
            Term::Apply(Operator::Add | Operator::Subtract, operands) => match &operands[..] {
                [open, known] | [known, open] if self.is_ready(Part::Term(known)) => {
                    self.can_fit(open)
                }
                _ => false,
            },
            _ => false,
        }
    }

    /// Gives the open variables of `term` the values that they need for it to equal `value`.
    /// It is false if the shapes differ, and looks no further than the shapes.
    pub(super) fn fit(&mut self, term: &Term, value: &Value, assigned: &mut Vec<Var>) -> bool {
        let mut fit_all = |this: &mut Self, items: &[Term], parts: &[Value]| {
            items.len() == parts.len()
                && items.iter().zip(parts).all(|(item, part)| this.fit(item, part, assigned))
        };
        match (term, value) {
            (Term::Var(var), _) if self.value_of(*var).is_none() => {
                self.assign(*var, Some(value.clone()));
                assigned.push(*var);
                true
            }
            (Term::List(items, None), Value::List(parts)) => fit_all(self, items, parts),
            (Term::List(items, Some(tail)), _) => {
                value.split_list(items.len()).is_some_and(|(front, rest)| {
                    fit_all(self, items, front)
                        && fit_all(self, std::slice::from_ref(tail), &[rest])
                })
            }
            (Term::Compound(name, items), Value::Compound(other, parts)) => {
                name == other && fit_all(self, items, parts)
            }
            (Term::List(..) | Term::Compound(..), _) => false,
            (Term::Set(items, None), _) if self.can_fit(term) => {
                self.elements(value).is_ok_and(|parts| fit_all(self, items, &parts))
            }
            (Term::Apply(operator, operands), _) if self.can_fit(term) => {
                let first_is_open = self.can_fit(&operands[0]);
                let known = self.term(&operands[usize::from(first_is_open)]);
                let (Some(total), Ok(Value::Int(known))) = (value.as_int(), known) else {
                    return false;
                };
                let needed = match (operator, first_is_open) {
                    (Operator::Add, _) => total - known,
                    (_, true) => total + known,
                    (_, false) => known - total,
                };
                self.fit(&operands[usize::from(!first_is_open)], &Value::Int(needed), assigned)
            }
            _ => true,
        }
    }
}
