//! A user's clauses, and the goals that call them.

mod expansion;
mod narrowing;

use std::collections::{BTreeMap, BTreeSet};
use std::str::FromStr;

use crate::goal::{Formula, Goal, Name, Part, Term, Var, Variable};
use crate::syntax::{self, Fault, Operators, Raw, SyntaxError, conversion};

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
}

/// Directives that set options of {log} which have no counterpart here.
const SETTINGS: &[&str] = &[
    "int_solver",
    "mode",
    "type_check",
    "notype_check",
    "irules",
    "noirules",
    "groundsol",
    "nogroundsol",
    "show_min",
    "noshow_min",
    "fix_size",
    "nofix_size",
    "strategy",
];

/// Whether a fact describes types or a state machine, and so defines nothing.
fn is_declaration(raw: &Raw) -> bool {
    match raw.functor() {
        Some(("def_type", [_, _]) | ("dec_p_type" | "dec_pp_type", [_])) => true,
        Some(("parameters" | "variables", [names])) => names.items().is_some(),
        Some(("axiom" | "invariant" | "initial" | "operation" | "theorem", [name])) => {
            name.atom().is_some()
        }
        _ => false,
    }
}

type Definition<'a> = (Signature, &'a [Raw], Option<&'a Raw>);

/// The predicate, head arguments and body that a term of a program defines, if any.
fn definition(raw: &Raw) -> Result<Option<Definition<'_>>, Fault> {
    let (head, body) = match raw.functor() {
        Some((":-", [head, body])) => (head, Some(body)),
        Some((":-", [directive])) => {
            let is_setting = directive.functor().is_some_and(|(name, _)| SETTINGS.contains(&name));
            if is_setting || is_declaration(directive) {
                return Ok(None);
            }
            return Err(directive.fault("this directive is not supported"));
        }
        _ if is_declaration(raw) => return Ok(None),
        _ => (raw, None),
    };
    let (name, arguments) =
        head.functor().ok_or_else(|| head.fault("expected the head of a clause"))?;
    if syntax::is_built_in(name, arguments.len()) {
        return Err(
            head.fault(format!("{name}/{} is built in and cannot be defined", arguments.len()))
        );
    }
    Ok(Some(((name.into(), arguments.len()), arguments, body)))
}

impl Program {
    /// A program without clauses.
    pub fn new() -> Program {
        Program::default()
    }

    /// Adds the clauses of a text. After an error the program is as it was.
    pub fn load(&mut self, text: &str) -> Result<(), SyntaxError> {
        let raws = syntax::read_clauses(text, &Operators::standard())?;
        self.add_clauses(&raws).map_err(|fault| fault.locate(text))
    }

    /// Adds clauses that have been read already.
    pub fn add_clauses(&mut self, raws: &[Raw]) -> Result<(), Fault> {
        let definitions = raws.iter().filter_map(|raw| definition(raw).transpose());
        let definitions: Vec<Definition> = definitions.collect::<Result<_, _>>()?;
        let new: BTreeSet<(&str, usize)> =
            definitions.iter().map(|((name, arity), ..)| (&**name, *arity)).collect();
        let is_defined =
            |name: &str, arity| new.contains(&(name, arity)) || self.defines(name, arity);
        let clauses =
            definitions.iter().map(|(_, head, body)| conversion::clause(head, *body, &is_defined));
        let clauses: Vec<Clause> = clauses.collect::<Result<_, _>>()?;
        for ((signature, ..), clause) in definitions.into_iter().zip(clauses) {
            self.predicates.entry(signature).or_default().push(clause);
        }
        self.recursive = self.leading_to_recursion();
        Ok(())
    }

    /// Reads a goal, which may call this program's predicates.
    pub fn goal(&self, text: &str) -> Result<Goal, SyntaxError> {
        let raw = syntax::read_term(text, &Operators::standard())?;
        self.convert_goal(&raw).map_err(|fault| fault.locate(text))
    }

    /// Makes a goal of a term that has been read already.
    pub fn convert_goal(&self, raw: &Raw) -> Result<Goal, Fault> {
        let (goal, calls) = conversion::goal(raw, &|name, arity| self.defines(name, arity))?;
        let mut checked = BTreeSet::new();
        for (name, arity, offset) in calls {
            let mut pending = vec![(name.clone(), arity)];
            while let Some(signature) = pending.pop() {
                let Some(clauses) = self.predicates.get(&signature) else {
                    let mut message = format!("{}/{} is not defined", signature.0, signature.1);
                    if signature != (name.clone(), arity) {
                        message += &format!(", and {name}/{arity} needs it");
                    }
                    return Err(Fault::new(offset, message));
                };
                if checked.insert(signature) {
                    pending.extend(clauses.iter().flat_map(|clause| &clause.calls).cloned());
                }
            }
        }
        Ok(goal)
    }

    fn defines(&self, name: &str, arity: usize) -> bool {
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

/// Reads a goal that calls no predicates of a user.
impl FromStr for Goal {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Goal, SyntaxError> {
        Program::new().goal(text)
    }
}
