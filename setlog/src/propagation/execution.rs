//! Runs a goal as far as it goes without guessing. A call or a disjunction is entered once only
//! one alternative is left, and a constraint waits until its arguments have domains.

use std::collections::BTreeMap;
use std::rc::Rc;

use dashu_int::IBig;

use super::compilation::{Compiler, Unknowns, compile};
use super::loops::closed_form;
use super::statement::Statement;
use super::store::{Halt, Narrowed, Store, unless_failed};
use crate::Program;
use crate::arithmetic::Linear;
use crate::budget::{Budget, Exhausted};
use crate::goal::{Extension, Formula, Goal, Operator, Part, PartMut, Term, Test, Var};
use crate::herbrand::{Bindings, clash, shift};
use crate::propagation::domains::{Poster, SetVar};

/// The variable of the store that stands for a variable of the goal.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cell {
    Integer(usize),
    Set(SetVar),
}

impl Cell {
    pub(crate) fn as_integer(&self) -> Option<usize> {
        if let Cell::Integer(integer) = self { Some(*integer) } else { None }
    }

    pub(crate) fn as_set(&self) -> Option<SetVar> {
        if let Cell::Set(set) = self { Some(*set) } else { None }
    }
}

/// One branch of the execution of a goal.
#[derive(Clone)]
pub(super) struct Machine<'a> {
    pub(super) program: &'a Program,
    pub(super) store: Store,
    pub(super) cells: BTreeMap<Var, Cell>,
    bindings: Bindings,
    /// How many variables are in use.
    pub(super) variables: u32,
    /// The formulas to run, the next one last.
    agenda: Vec<Formula>,
    pub(super) waiting: Vec<Formula>,
    /// The constraints that this branch has taken in, for the check of its solutions. They come in
    /// chunks, which its copies share.
    pub(super) taken: Vec<Rc<Vec<Formula>>>,
    /// The sets of each `all_union`, and their union.
    pub(super) covers: Vec<(Vec<Term>, Term)>,
    /// Whether a loop that only counts is replaced by arithmetic.
    pub(super) accelerates: bool,
    pub(super) refined: Vec<Cell>,
    pub(super) objective: Option<Term>,
    /// What the objective must stay below.
    pub(super) best: Option<IBig>,
    /// Whether an alternative is being tried, so that no further choice is looked into.
    speculative: bool,
    progressed: bool,
}

/// Whether a constraint that left nothing to run says nothing: `refine`, or `all_disjoint` of one set.
fn is_advice(formula: &Formula) -> bool {
    matches!(formula, Formula::Call(name, ..) if !matches!(Extension::named(name), Some(Extension::Loop | Extension::Weight)))
}

impl Unknowns for Machine<'_> {
    fn leaf(&mut self, term: &Term) -> Option<Linear> {
        match term {
            Term::Var(var) => self.cells.get(var)?.as_integer().map(Linear::unknown),
            Term::Apply(Operator::Size, set) => self.poster().size(set.first()?),
            _ => None,
        }
    }

    fn fresh(&mut self) -> usize {
        self.store.new_integer()
    }
}

impl<'a> Machine<'a> {
    pub(super) fn new(program: &'a Program, goal: &Goal, budget: Budget) -> Machine<'a> {
        Machine {
            program,
            store: Store::new(budget),
            cells: BTreeMap::new(),
            bindings: Bindings::default(),
            variables: goal.variables.len() as u32,
            agenda: goal.conjuncts.iter().rev().cloned().collect(),
            waiting: Vec::new(),
            taken: Vec::new(),
            covers: Vec::new(),
            accelerates: false,
            refined: Vec::new(),
            objective: None,
            best: None,
            speculative: false,
            progressed: true,
        }
    }

    /// A copy that also has `formula` to run.
    pub(super) fn assuming(&self, formula: Formula) -> Result<Machine<'a>, Exhausted> {
        self.store
            .spend(self.store.size() + self.variables as usize / 4 + 8 * self.waiting.len())?;
        Ok(Machine { agenda: vec![formula], progressed: true, ..self.clone() })
    }

    /// Runs until nothing more follows.
    pub(super) fn run(&mut self) -> Narrowed {
        loop {
            while let Some(formula) = self.agenda.pop() {
                self.execute(formula)?;
            }
            self.store.propagate()?;
            if !std::mem::take(&mut self.progressed) {
                return Ok(());
            }
            self.agenda.extend(self.waiting.drain(..).rev());
        }
    }

    /// Puts in the values of the variables that have one.
    pub(super) fn resolve(&self, mut part: PartMut) -> Result<(), Exhausted> {
        let again = match &mut part {
            PartMut::Term(term) => PartMut::Term(term),
            PartMut::Formula(formula) => PartMut::Formula(formula),
        };
        self.bindings.resolve(again, &mut self.store.budget.borrow_mut())?;
        part.substitute(&mut |var| {
            self.store.range(self.cells.get(&var)?.as_integer()?).value().cloned().map(Term::Int)
        });
        Ok(())
    }

    pub(super) fn poster(&mut self) -> Poster<'_> {
        Poster { store: &mut self.store, cells: &mut self.cells }
    }

    fn execute(&mut self, mut formula: Formula) -> Narrowed {
        match formula {
            Formula::And(parts) => self.agenda.extend(parts.into_iter().rev()),
            Formula::Let(_, definitions, body) => self.agenda.extend([*body, *definitions]),
            Formula::Exists(binder, body) if binder.is_unrestricted() => {
                self.agenda.extend([*body, binder.definitions]);
            }
            Formula::Test { test: Test::Equal, mut arguments, positive: true }
                if arguments.len() == 2 =>
            {
                self.record(Formula::test(Test::Equal, arguments.clone()));
                let pairs = Vec::from_iter(arguments.pop().zip(arguments.pop()));
                let before = self.bindings.count();
                let opaque = |var| self.cells.contains_key(&var);
                let unsettled =
                    self.bindings.unify(pairs, &opaque, &mut self.store.budget.borrow_mut())?;
                self.progressed |= self.bindings.count() > before;
                for mut equation in unsettled.ok_or(Halt::Failed)? {
                    self.resolve(PartMut::Formula(&mut equation))?;
                    self.constrain(equation)?;
                }
            }
            _ => {
                self.resolve(PartMut::Formula(&mut formula))?;
                self.constrain(formula)?;
            }
        }
        Ok(())
    }

    fn constrain(&mut self, formula: Formula) -> Narrowed {
        self.declare_integers(&formula);
        let pending = self.agenda.len();
        let taken = match &formula {
            Formula::Call(name, arguments, true) => match Extension::named(name) {
                Some(Extension::Loop) => {
                    self.accelerate(arguments) || self.post_integers(&formula)?
                }
                Some(extension) => self.extension(extension, arguments)?,
                None => self.choose(&formula)?,
            },
            Formula::Or(_) => self.post_integers(&formula)? || self.choose(&formula)?,
            Formula::Test { test: Test::Equal, arguments, positive } if matches!(&arguments[..], [left, right] if clash(left, right)) => {
                if *positive {
                    return Err(Halt::Failed);
                } else {
                    true
                }
            }
            _ => self.post_integers(&formula)? || self.post_sets(&formula)?,
        };
        self.progressed |= taken;
        if !taken {
            self.waiting.push(formula);
        } else if self.agenda.len() == pending && !is_advice(&formula) {
            self.record(formula);
        }
        Ok(())
    }

    fn record(&mut self, formula: Formula) {
        match self.taken.last_mut().and_then(Rc::get_mut) {
            Some(chunk) => chunk.push(formula),
            None => self.taken.push(Rc::new(vec![formula])),
        }
    }

    fn accelerate(&mut self, arguments: &[Term]) -> bool {
        let closed =
            self.accelerates.then(|| closed_form(arguments, Var(self.variables))).flatten();
        self.variables += u32::from(closed.is_some());
        closed.map(|formula| self.agenda.push(formula)).is_some()
    }

    /// Gives a range to each variable that the formula makes an integer.
    fn declare_integers(&mut self, formula: &Formula) {
        match formula {
            Formula::Test { test, arguments, positive } => match (test, &arguments[..], positive) {
                (Test::Less | Test::LessOrEqual | Test::NumericEqual, ..)
                | (Test::IsInteger, _, true)
                | (Test::Defined, [Term::Apply(Operator::Divide | Operator::Modulo, _)], true) => {
                    arguments.iter().for_each(|argument| self.declare_integer(argument));
                }
                (Test::Member, [element, Term::Apply(Operator::Interval, ends)], true) => {
                    ends.iter().chain([element]).for_each(|term| self.declare_integer(term));
                }
                _ => {}
            },
            Formula::Yields { operator: Operator::Size, result, .. } => {
                self.declare_integer(result)
            }
            Formula::Call(name, arguments, true) => {
                match (Extension::named(name), &arguments[..]) {
                    (Some(Extension::Weight | Extension::Minimize), [.., total]) => {
                        self.declare_integer(total)
                    }
                    (Some(Extension::Loop), _) => {
                        let variables = Part::Formula(formula).free_variables();
                        variables.into_iter().for_each(|var| self.declare_integer(&Term::Var(var)));
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }

    fn declare_integer(&mut self, term: &Term) {
        match term {
            Term::Var(var) if !self.cells.contains_key(var) => {
                self.cells.insert(*var, Cell::Integer(self.store.new_integer()));
                self.progressed = true;
            }
            Term::Apply(operator, operands) if operator.is_arithmetic() => {
                operands.iter().for_each(|operand| self.declare_integer(operand));
            }
            _ => {}
        }
    }

    fn post_integers(&mut self, formula: &Formula) -> Narrowed<bool> {
        // A listed set is better served by a domain than by a disjunction of equations.
        if let Formula::Test { test: Test::Member, arguments, .. } = formula
            && matches!(arguments[..], [_, Term::Set(..)])
            && self.post_sets(formula)?
        {
            return Ok(true);
        }
        let Some(statements) = compile(formula, self) else { return Ok(false) };
        self.store.post_all(&statements)?;
        Ok(true)
    }

    fn post_sets(&mut self, formula: &Formula) -> Narrowed<bool> {
        let before = self.store.elements.count();
        let taken = match formula {
            Formula::Test { test, arguments, positive } => {
                self.poster().test(*test, arguments, *positive).is_some()
            }
            Formula::Yields { operator: Operator::Size, arguments, result, positive } => {
                let sides = vec![Term::Apply(Operator::Size, arguments.clone()), result.clone()];
                let test = Test::NumericEqual;
                self.post_integers(&Formula::Test { test, arguments: sides, positive: *positive })?
            }
            Formula::Yields { operator, arguments, result, positive: true } => {
                self.poster().yields(*operator, arguments, result).is_some()
            }
            Formula::Yields { operator, arguments, result, positive: false } => {
                let sides = [Term::Apply(*operator, arguments.clone()), result.clone()];
                self.poster().test(Test::Equal, &sides, false).is_some()
            }
            _ => false,
        };
        self.store.spend(self.store.elements.count() - before)?;
        Ok(taken)
    }

    fn extension(&mut self, extension: Extension, arguments: &[Term]) -> Narrowed<bool> {
        match (extension, arguments) {
            (Extension::Weight, [set, total]) => {
                let mut compiler = Compiler { unknowns: self, statements: Vec::new() };
                let (total, statements) = (compiler.term(total), compiler.statements);
                let Some((total, weight)) =
                    total.and_then(|it| Some((it, self.poster().weight(set)?)))
                else {
                    return Ok(false);
                };
                self.store.post_all(&statements)?;
                self.store.post(Statement::equal(&weight, &total))?;
            }
            (Extension::AllDisjoint, [Term::List(sets, None)]) => {
                self.store.spend(sets.len() * sets.len())?;
                for (position, set) in sets.iter().enumerate() {
                    let apart = |other: &Term| {
                        Formula::test(Test::Disjoint, vec![other.clone(), set.clone()])
                    };
                    self.agenda.extend(sets[..position].iter().map(apart));
                }
            }
            (Extension::AllUnion, [Term::List(sets, None), whole]) => {
                self.covers.push((sets.clone(), whole.clone()));
                let mut rest = whole.clone();
                let mut steps = Vec::new();
                for set in sets {
                    self.variables += 1;
                    let union = std::mem::replace(&mut rest, Term::Var(Var(self.variables - 1)));
                    steps.push(Formula::yields(
                        Operator::Union,
                        vec![set.clone(), rest.clone()],
                        union,
                    ));
                }
                // The equation goes first, so that domains can also pass from the parts to the whole.
                steps.insert(0, Formula::test(Test::Equal, vec![rest, Term::set(Vec::new())]));
                self.agenda.push(Formula::And(steps));
            }
            (Extension::Refine, [Term::List(sets, None)]) => {
                self.agenda.extend(sets.iter().rev().map(|set| extension.call(vec![set.clone()])));
            }
            (Extension::Refine, [Term::Var(var)]) if self.cells.contains_key(var) => {
                self.refined.extend(self.cells.get(var));
            }
            (Extension::Refine, [Term::Int(_) | Term::Set(_, None)]) => {}
            (Extension::Minimize, [cost]) if self.objective.is_none() => {
                self.variables += 1;
                let objective = Term::Var(Var(self.variables - 1));
                let below = |best: &IBig| {
                    Formula::test(Test::Less, vec![objective.clone(), Term::Int(best.clone())])
                };
                self.agenda.extend(self.best.iter().map(below));
                self.agenda
                    .push(Formula::test(Test::NumericEqual, vec![objective.clone(), cost.clone()]));
                self.objective = Some(objective);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The branches of a disjunction, or the clauses whose heads may fit a call.
    pub(super) fn alternatives(
        &mut self,
        formula: &Formula,
    ) -> Result<Option<Vec<Formula>>, Exhausted> {
        let (clauses, arguments) = match formula {
            Formula::Or(parts) => return Ok(Some(parts.clone())),
            Formula::Call(name, arguments, true) => {
                (self.program.predicate(name, arguments.len()), arguments)
            }
            _ => return Ok(None),
        };
        let Some((_, clauses)) = clauses else { return Ok(None) };
        let (offset, mut alternatives) = (self.variables, Vec::new());
        self.store.spend(clauses.len())?;
        for clause in clauses
            .iter()
            .filter(|it| !it.head.iter().zip(arguments).any(|(ours, theirs)| clash(ours, theirs)))
        {
            self.store.spend(8 + clause.variables.len() + Part::Formula(&clause.body).size())?;
            self.variables = self.variables.max(offset + clause.variables.len() as u32);
            let (mut head, mut body) = (Term::List(clause.head.clone(), None), clause.body.clone());
            shift(PartMut::Term(&mut head), offset);
            shift(PartMut::Formula(&mut body), offset);
            let passing =
                Formula::test(Test::Equal, vec![head, Term::List(arguments.clone(), None)]);
            alternatives.push(Formula::And(vec![passing, body]));
        }
        Ok(Some(alternatives))
    }

    /// Enters the only alternative that does not fail at once. False if there are several.
    fn choose(&mut self, formula: &Formula) -> Narrowed<bool> {
        let unused = self.variables;
        let alternatives = if self.speculative { None } else { self.alternatives(formula)? };
        let Some(mut alternatives) = alternatives else { return Ok(false) };
        let mut open = Vec::new();
        while let Some(alternative) = alternatives.pop() {
            if (open.is_empty() && alternatives.is_empty()) || self.allows(&alternative)? {
                open.push(alternative);
            }
            if open.len() > 1 {
                self.variables = unused;
                return Ok(false);
            }
        }
        self.agenda.push(open.pop().ok_or(Halt::Failed)?);
        Ok(true)
    }

    fn allows(&mut self, formula: &Formula) -> Narrowed<bool> {
        self.store.propagate()?;
        let kept = (std::mem::take(&mut self.agenda), std::mem::take(&mut self.waiting));
        let trial = self.assuming(formula.clone());
        (self.agenda, self.waiting) = kept;
        let mut trial = Machine { speculative: true, ..trial? };
        Ok(unless_failed(trial.run())?.is_some())
    }
}
