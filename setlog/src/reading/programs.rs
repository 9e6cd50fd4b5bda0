//! Reads programs, and the goals that call them.

use std::collections::BTreeSet;
use std::str::FromStr;

use crate::goal::Goal;
use crate::program::{Clause, Program, Signature};
use crate::syntax::{self, Fault, Operators, Raw, SyntaxError};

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
            definitions.iter().map(|(_, head, body)| super::clause(head, *body, &is_defined));
        let clauses: Vec<Clause> = clauses.collect::<Result<_, _>>()?;
        self.extend(definitions.into_iter().map(|(signature, ..)| signature).zip(clauses));
        Ok(())
    }

    /// Reads a goal, which may call this program's predicates.
    pub fn goal(&self, text: &str) -> Result<Goal, SyntaxError> {
        let raw = syntax::read_term(text, &Operators::standard())?;
        self.convert_goal(&raw).map_err(|fault| fault.locate(text))
    }

    /// Makes a goal of a term that has been read already.
    pub fn convert_goal(&self, raw: &Raw) -> Result<Goal, Fault> {
        let (goal, calls) = super::goal(raw, &|name, arity| self.defines(name, arity))?;
        let mut checked = BTreeSet::new();
        for (name, arity, offset) in calls {
            let mut pending = vec![(name.clone(), arity)];
            while let Some(signature) = pending.pop() {
                let Some((_, clauses)) = self.predicate(&signature.0, signature.1) else {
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
}

/// Reads a goal that calls no predicates of a user.
impl FromStr for Goal {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Goal, SyntaxError> {
        Program::new().goal(text)
    }
}
