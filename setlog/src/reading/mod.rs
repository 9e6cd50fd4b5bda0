//! Gives raw terms their meaning as goals and clauses.

mod arithmetic;
mod binders;
mod extensions;
mod formulas;
mod programs;
mod terms;
mod types;

use rustc_hash::FxHashMap;

use crate::goal::{Formula, Goal, Name, Sort, Term, Var};
use crate::program::Clause;
use crate::syntax::vocabulary::{TYPED_MARKER, is_unreported};
use crate::syntax::{Fault, Raw, Shape};

/// Derived constraints repeat their arguments, so a short text can stand for a huge goal.
const SIZE_LIMIT: usize = 5_000_000;

type Converted<T> = Result<T, Fault>;

/// Whether a program defines a predicate of this name and arity.
type IsDefined<'a> = &'a dyn Fn(&str, usize) -> bool;

/// A call of a user's predicate: its name, its arity and its offset in the text.
type CallSite = (Name, usize, usize);

/// Converts a goal, and lists the calls that it makes.
fn goal(raw: &Raw, is_defined: IsDefined) -> Converted<(Goal, Vec<CallSite>)> {
    let mut converter = Converter::new(is_defined, vec![raw]);
    let conjuncts = match raw.functor() {
        Some(("&", parts)) if !parts.is_empty() => parts,
        _ => std::slice::from_ref(raw),
    };
    if conjuncts.iter().any(|part| part.functor() == Some((TYPED_MARKER, &[]))) {
        converter.declare_types(conjuncts)?;
    }
    for conjunct in conjuncts {
        let formula = converter.formula(conjunct)?;
        if formula != Formula::Bool(true) {
            converter.goal.conjuncts.push(formula);
        }
    }
    for variable in &mut converter.goal.variables {
        variable.sort =
            variable.sort.take().or_else(|| converter.sorts.get(&variable.name).cloned());
    }
    Ok((converter.goal, converter.calls))
}

/// Converts the arguments of a clause's head, and its body.
fn clause(head: &[Raw], body: Option<&Raw>, is_defined: IsDefined) -> Converted<Clause> {
    let mut converter = Converter::new(is_defined, head.iter().chain(body).collect());
    let head = converter.terms(head)?;
    let body = body.map_or(Ok(Formula::Bool(true)), |body| converter.formula(body))?;
    let failure = converter.goal.guarded(body.clone()).negated();
    let calls = converter.calls.into_iter().map(|(name, arity, _)| (name, arity)).collect();
    Ok(Clause {
        variables: converter.goal.variables,
        free: converter.free_in_order,
        head,
        body,
        failure,
        calls,
    })
}

struct Converter<'a> {
    is_defined: IsDefined<'a>,
    /// The parts of the goal or clause that is being converted.
    whole: Vec<&'a Raw>,
    goal: Goal,
    free: FxHashMap<Name, Var>,
    free_in_order: Vec<Var>,
    /// The variables of the enclosing binders, the innermost last.
    bound: Vec<(Name, Var)>,
    sorts: FxHashMap<Name, Sort>,
    type_names: FxHashMap<Name, Sort>,
    /// What the partial operators of the current constraint need.
    guards: Vec<Formula>,
    calls: Vec<CallSite>,
    size: usize,
}

impl<'a> Converter<'a> {
    fn new(is_defined: IsDefined<'a>, whole: Vec<&'a Raw>) -> Converter<'a> {
        Converter {
            is_defined,
            whole,
            goal: Goal::default(),
            free: FxHashMap::default(),
            free_in_order: Vec::new(),
            bound: Vec::new(),
            sorts: FxHashMap::default(),
            type_names: FxHashMap::default(),
            guards: Vec::new(),
            calls: Vec::new(),
            size: 0,
        }
    }

    fn grow(&mut self, raw: &Raw, nodes: usize) -> Converted<()> {
        self.size += nodes;
        if self.size > SIZE_LIMIT {
            return Err(raw.fault(format!("a goal or clause may have at most {SIZE_LIMIT} parts")));
        }
        Ok(())
    }

    /// A copy that counts towards the size limit.
    fn copy(&mut self, raw: &Raw, term: &Term) -> Converted<Term> {
        self.grow(raw, term.size())?;
        Ok(term.clone())
    }

    fn variable(&mut self, name: &Name) -> Var {
        if let Some((_, var)) = self.bound.iter().rev().find(|(bound, _)| bound == name) {
            return *var;
        }
        if let Some(var) = self.free.get(name) {
            return *var;
        }
        let var = if is_unreported(name) {
            self.goal.local(name.clone(), None)
        } else {
            self.goal.variable(name.clone(), None)
        };
        if &**name != "_" {
            self.free.insert(name.clone(), var);
        }
        self.free_in_order.push(var);
        var
    }

    /// Brings a new variable into scope, until `bound` is cut back.
    fn bind(&mut self, raw: &Raw) -> Converted<Var> {
        let Shape::Variable(name) = &raw.shape else {
            return Err(raw.fault("expected a variable"));
        };
        let var = self.goal.local(name.clone(), None);
        if &**name != "_" {
            self.bound.push((name.clone(), var));
        }
        Ok(var)
    }

    /// Runs `convert`, then forgets the variables that it bound and the guards that it left.
    fn scoped<T>(&mut self, convert: impl FnOnce(&mut Self) -> Converted<T>) -> Converted<T> {
        let (bound, guards) = (self.bound.len(), self.guards.len());
        let result = convert(self);
        self.bound.truncate(bound);
        self.guards.truncate(guards);
        result
    }
}
