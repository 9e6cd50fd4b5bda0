//! A user's clauses, and the goals that call them.

mod expansion;
mod narrowing;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use crate::goal::{
    Extension, Formula, Goal, Name, Part, Sort, Term, TypeDefinition, Var, Variable,
};
use crate::syntax::{Fault, Raw};

/// A predicate's name and arity.
pub(crate) type Signature = (Name, usize);

/// `head :- body.`, with variables numbered on their own.
#[derive(Clone, Debug)]
pub(crate) struct Clause {
    pub(crate) variables: Vec<Variable>,
    /// The variables that no binder of the body binds.
    pub(crate) free: Vec<Var>,
    pub(crate) head: Vec<Term>,
    pub(crate) body: Formula,
    /// Holds exactly where the body does not.
    pub(crate) failure: Formula,
    pub(crate) calls: Vec<Signature>,
}

/// The predicates that a user has defined.
///
/// ```
/// let mut program = setlog::Program::new();
/// program.load("singleton(S) :- S = {_}.")?;
/// let goal = program.goal("singleton(A) & 1 in A")?;
/// assert_eq!(goal.to_string(), "singleton(A) & 1 in A");
/// # Ok::<(), setlog::SyntaxError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Program {
    predicates: BTreeMap<Signature, Vec<Clause>>,
    recursive: BTreeSet<Signature>,
    pub(crate) sources: Vec<Arc<Source>>,
    /// What the last of the directives `type_check` and `notype_check` said.
    pub(crate) checks_types: Option<bool>,
    /// The program as typed goals see it. It is read when the first of them is.
    pub(crate) typed: OnceLock<Box<Typed>>,
}

/// A text that was loaded.
#[derive(Debug, Default)]
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) text: String,
    pub(crate) raws: Vec<Raw>,
}

/// What `def_type` and `dec_p_type` declare.
#[derive(Clone, Debug, Default)]
pub(crate) struct Types {
    pub(crate) definitions: Vec<TypeDefinition>,
    pub(crate) names: BTreeMap<Name, Sort>,
    pub(crate) signatures: BTreeMap<Signature, Vec<Sort>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Typed {
    pub(crate) program: Program,
    pub(crate) types: Types,
    /// Each with its source, and with its predicate if only a goal that calls that is affected.
    pub(crate) errors: Vec<(usize, Fault, Option<Signature>)>,
}

impl Program {
    /// A program without clauses.
    pub fn new() -> Program {
        Program::default()
    }

    pub(crate) fn extend(&mut self, clauses: impl IntoIterator<Item = (Signature, Clause)>) {
        for (signature, clause) in clauses {
            self.predicates.entry(signature).or_default().push(clause);
        }
        self.recursive = self.leading_to_recursion();
    }

    /// The clauses that a goal calls: in a typed goal, `dec` counts in them too.
    pub(crate) fn seen_by(&self, goal: &Goal) -> &Program {
        self.typed.get().filter(|_| goal.typed).map_or(self, |typed| &typed.program)
    }

    pub(crate) fn defines(&self, name: &str, arity: usize) -> bool {
        !self.predicates.is_empty() && self.predicates.contains_key(&(name.into(), arity))
    }

    pub(crate) fn predicates(&self) -> impl Iterator<Item = (&Signature, &Vec<Clause>)> {
        self.predicates.iter()
    }

    /// The names and arities that these formulas call, themselves or through clauses.
    pub(crate) fn called_by<'a>(
        &'a self,
        formulas: impl IntoIterator<Item = &'a Formula>,
    ) -> BTreeSet<(&'a Name, usize)> {
        let mut pending: Vec<Part> = formulas.into_iter().map(Part::Formula).collect();
        let mut called = BTreeSet::new();
        while let Some(part) = pending.pop() {
            part.for_each_child(&mut |child| pending.push(child));
            let Part::Formula(Formula::Call(name, arguments, _)) = part else { continue };
            // A call in a clause that is negated changes its sign, so both readings count.
            let arity = arguments.len();
            for name in [name].into_iter().chain(self.negation_of(name, arity)) {
                if called.insert((name, arity)) {
                    let clauses = self.predicate(name, arity).into_iter().flat_map(|it| it.1);
                    pending.extend(clauses.map(|clause| Part::Formula(&clause.body)));
                }
            }
        }
        called
    }

    pub(crate) fn predicate(&self, name: &Name, arity: usize) -> Option<(&Name, &[Clause])> {
        let ((name, _), clauses) = self.predicates.get_key_value(&(name.clone(), arity))?;
        Some((name, clauses))
    }

    /// The name of the predicate that the user gave as the negation of this one.
    pub(crate) fn negation_of(&self, name: &str, arity: usize) -> Option<&Name> {
        let (signature, _) = self.predicates.get_key_value(&(format!("n_{name}").into(), arity))?;
        Some(&signature.0)
    }

    /// The predicates that remain when those that call nothing are peeled off, again and again.
    fn leading_to_recursion(&self) -> BTreeSet<Signature> {
        let mut callers: BTreeMap<&Signature, Vec<&Signature>> = BTreeMap::new();
        let mut open_calls: BTreeMap<&Signature, usize> = BTreeMap::new();
        for (caller, clauses) in &self.predicates {
            let calls = clauses.iter().flat_map(|clause| &clause.calls);
            let defined = calls.filter(|callee| self.predicates.contains_key(callee));
            let count =
                defined.map(|callee| callers.entry(callee).or_default().push(caller)).count();
            open_calls.insert(caller, count);
        }
        let mut peeled: Vec<_> =
            open_calls.iter().filter(|(_, n)| **n == 0).map(|(p, _)| *p).collect();
        while let Some(callee) = peeled.pop() {
            for caller in callers.remove(callee).unwrap_or_default() {
                let count = open_calls.entry(caller).or_insert(1);
                *count -= 1;
                if *count == 0 {
                    peeled.push(caller);
                }
            }
        }
        open_calls.into_iter().filter(|(_, count)| *count > 0).map(|(p, _)| p.clone()).collect()
    }
}

impl Program {
    /// The name of an extension that these formulas use, themselves or through calls.
    pub(crate) fn extension_in<'a>(
        &'a self,
        formulas: impl IntoIterator<Item = &'a Formula>,
    ) -> Option<&'a str> {
        let mut names = self.called_by(formulas).into_iter().map(|(name, _)| name);
        names.find(|name| Extension::named(name).is_some())?.strip_prefix('$')
    }
}
