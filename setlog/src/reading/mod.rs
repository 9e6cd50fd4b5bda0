//! Gives raw terms their meaning as goals and clauses.

mod arithmetic;
mod binders;
mod extensions;
mod formulas;
mod programs;
pub(crate) mod prolog;
mod terms;
mod types;

use rustc_hash::FxHashMap;

use crate::goal::{Formula, Goal, Name, Sort, Term, Test, Var};
use crate::labeling::type_error;
use crate::program::{Clause, Signature, Types};
use crate::syntax::vocabulary::{TYPED_MARKER, is_unreported};
use crate::syntax::{Fault, Raw, Shape};

/// Derived constraints repeat their arguments, so a short text can stand for a huge goal.
const SIZE_LIMIT: usize = 5_000_000;

type Converted<T> = Result<T, Fault>;

/// Whether a program defines a predicate of this name and arity.
type IsDefined<'a> = &'a dyn Fn(&str, usize) -> bool;

/// A call of a user's predicate: its name, its arity and its offset in the text.
type CallSite = (Name, usize, usize);

fn conjuncts(raw: &Raw) -> &[Raw] {
    match raw.functor() {
        Some(("&", parts)) if !parts.is_empty() => parts,
        _ => std::slice::from_ref(raw),
    }
}

/// Converts a goal, which is typed if it is given types, and lists the calls that it makes.
fn goal(
    raw: &Raw,
    is_defined: IsDefined,
    types: Option<Types>,
    known: &[&Raw],
) -> Converted<(Goal, Vec<CallSite>)> {
    let mut converter = Converter::new(is_defined, vec![raw], types);
    if converter.goal.typed {
        let is_new = |it: &&Raw| !known.iter().any(|other| other.is_like(it));
        converter
            .declare_types(conjuncts(raw).iter().filter(is_new))
            .map_err(|(_, fault)| fault)?;
    }
    for conjunct in conjuncts(raw) {
        let formula = converter.formula(conjunct)?;
        if formula != Formula::Bool(true) {
            converter.goal.conjuncts.push(formula);
        }
    }
    converter.check_types()?;
    Ok((converter.goal, converter.calls))
}

/// Converts a clause. With types, it is checked, and they gain those that it declares in place.
fn clause(
    signature: &Signature,
    head: &[Raw],
    body: Option<&Raw>,
    is_defined: IsDefined,
    types: Option<&mut Types>,
) -> Converted<Clause> {
    let mut converter =
        Converter::new(is_defined, head.iter().chain(body).collect(), types.as_deref().cloned());
    converter.in_clause = true;
    let head = converter.arguments(&signature.0, head)?;
    let body = body.map_or(Ok(Formula::Bool(true)), |body| converter.formula(body))?;
    converter.check_types()?;
    if let Some(types) = types {
        *types = converter.types();
    }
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
    /// The names and signatures. The definitions are in the goal.
    types: Types,
    /// The constraints of a typed goal, each with its offset, except those within others.
    constraints: Vec<(usize, Formula)>,
    in_condition: bool,
    in_clause: bool,
    /// What the partial operators of the current constraint need.
    guards: Vec<Formula>,
    calls: Vec<CallSite>,
    size: usize,
}

impl<'a> Converter<'a> {
    fn new(is_defined: IsDefined<'a>, whole: Vec<&'a Raw>, types: Option<Types>) -> Converter<'a> {
        let typed = types.is_some();
        let mut types = types.unwrap_or_default();
        Converter {
            is_defined,
            whole,
            goal: Goal { typed, types: std::mem::take(&mut types.definitions), ..Goal::default() },
            free: FxHashMap::default(),
            free_in_order: Vec::new(),
            bound: Vec::new(),
            sorts: FxHashMap::default(),
            types,
            constraints: Vec::new(),
            in_condition: false,
            in_clause: false,
            guards: Vec::new(),
            calls: Vec::new(),
            size: 0,
        }
    }

    fn types(&self) -> Types {
        Types { definitions: self.goal.types.clone(), ..self.types.clone() }
    }

    /// Keeps a constraint for the check of types.
    fn note(&mut self, raw: &Raw, constraint: impl FnOnce() -> Formula) {
        if self.goal.typed && !self.in_condition {
            self.constraints.push((raw.offset, constraint()));
        }
    }

    fn check_types(&mut self) -> Converted<()> {
        if !self.goal.typed {
            return Ok(());
        }
        for variable in &mut self.goal.variables {
            variable.sort =
                variable.sort.take().or_else(|| self.sorts.get(&variable.name).cloned());
        }
        let (offsets, mut conjuncts): (Vec<_>, Vec<_>) = self.constraints.drain(..).unzip();
        std::mem::swap(&mut self.goal.conjuncts, &mut conjuncts);
        let error = type_error(&self.goal);
        self.goal.conjuncts = conjuncts;
        error.map_or(Ok(()), |(index, why)| {
            Err(Fault::new(offsets[index], format!("type error: {why}")))
        })
    }

    /// The arguments of a head or a call, which must have the types that `dec_p_type` gives.
    fn arguments(&mut self, name: &Name, raws: &[Raw]) -> Converted<Vec<Term>> {
        let terms = self.terms(raws)?;
        let sorts =
            self.types.signatures.get(&(name.clone(), raws.len())).cloned().unwrap_or_default();
        for ((raw, term), sort) in raws.iter().zip(&terms).zip(sorts) {
            let fits = Formula::test(Test::Member, vec![term.clone(), Term::Universe(sort)]);
            self.note(raw, || fits.clone());
            self.guards.extend(term.as_var().map(|_| fits));
        }
        Ok(terms)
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
