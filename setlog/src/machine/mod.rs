//! State machines: their verification conditions, and scenarios that run them.
//!
//! A machine is a program that declares its variables, invariants, initial state and operations.
//! Arguments are matched by the names in the heads of clauses, where `X_` is the next value of `X`.

mod conditions;
mod scenario;

use std::fmt;

use crate::goal::{Formula, Name, Term, Test, Var};
use crate::syntax::{self, Fault, Operators, Raw, Shape, SyntaxError};
use crate::{Options, Program, Solver, Verdict};

/// The results of verification conditions, or the states of a scenario. It prints as lines of text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    lines: Vec<String>,
    failed: bool,
}

impl Report {
    /// Whether every condition is proved, or every step was taken.
    pub fn passed(&self) -> bool {
        !self.failed
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lines.iter().try_for_each(|line| writeln!(out, "{line}"))
    }
}

impl Program {
    /// Generates the verification conditions of the program's state machine, and decides each with
    /// fresh options. The error says why the program is no machine.
    pub fn verify(&self, options: &dyn Fn() -> Options) -> Result<Report, String> {
        Machine::of(self, options).verify().map_err(|fault| fault.locate("").message)
    }

    /// Runs a text that is a scenario, such as `initial >> put(X:1)`, or the call `check_vcs_NAME`
    /// of a file of verification conditions. Any other text gives `None`.
    pub fn run(
        &self,
        text: &str,
        options: &dyn Fn() -> Options,
    ) -> Option<Result<Report, SyntaxError>> {
        let report = match syntax::words(text).next() {
            Some(name) if name.starts_with("check_vcs_") => {
                Machine::of(self, options).check_file(name)?
            }
            _ if text.contains(">>") => {
                match syntax::read_term(text, &Operators::standard()).ok()?.functor()? {
                    (">>", steps) => Machine::of(self, options).run(steps),
                    _ => return None,
                }
            }
            _ => return None,
        };
        Some(report.map_err(|fault| fault.locate(text)))
    }
}

/// Variables, by their names, and their values.
type Values = Vec<(Name, Term)>;

enum Solved {
    Sat(Values),
    Unsat,
    Unknown(String),
}

/// A predicate, with the names of the arguments in the head of its first clause.
#[derive(Clone)]
struct Head {
    name: Name,
    arguments: Vec<Name>,
}

impl Head {
    fn call(&self) -> Raw {
        compound(&self.name, self.arguments.iter().map(|it| variable(it)).collect())
    }

    /// Whether it has the next value of a variable.
    fn changes(&self, name: &str) -> bool {
        self.arguments.iter().any(|it| it.strip_suffix('_') == Some(name))
    }
}

fn compound(name: &str, arguments: Vec<Raw>) -> Raw {
    Raw::new(Shape::Compound(name.into(), arguments), 0)
}

fn variable(name: &str) -> Raw {
    Raw::new(Shape::Variable(name.into()), 0)
}

struct Machine<'a> {
    program: &'a Program,
    options: &'a dyn Fn() -> Options,
    /// Whether goals are solved with their types.
    typed: bool,
}

impl<'a> Machine<'a> {
    fn of(program: &'a Program, options: &'a dyn Fn() -> Options) -> Machine<'a> {
        let machine = Machine { program, options, typed: false };
        let typed =
            program.checks_types.unwrap_or_else(|| machine.declared("dec_p_type").next().is_some());
        Machine { typed, ..machine }
    }

    fn declared(&self, kind: &'static str) -> impl Iterator<Item = &'a Raw> + use<'a> {
        self.program
            .declarations()
            .filter_map(move |(_, raw)| raw.functor().filter(|it| it.0 == kind)?.1.first())
    }

    /// The names that `variables` or `parameters` lists.
    fn names(&self, kind: &'static str) -> Vec<Name> {
        let name = |raw: &Raw| {
            if let Shape::Variable(name) = &raw.shape { Some(name.clone()) } else { None }
        };
        self.declared(kind).flat_map(Raw::one_or_many).filter_map(name).collect()
    }

    fn heads(&self, kind: &'static str) -> Result<Vec<Head>, Fault> {
        self.declared(kind).filter_map(Raw::atom).map(|name| self.head(name)).collect()
    }

    fn head(&self, name: &str) -> Result<Head, Fault> {
        let mut all = self.program.predicates().filter(|(signature, _)| &*signature.0 == name);
        let (Some((_, clauses)), None) = (all.next(), all.next()) else {
            return Err(Fault::new(
                0,
                format!("{name} needs clauses, all with the same number of arguments"),
            ));
        };
        // Clauses may have constants where others have names.
        let name_at = |position: usize| {
            let mut names = clauses.iter().filter_map(|clause| {
                Some(clause.variables[clause.head[position].as_var()?.0 as usize].name.clone())
            });
            names
                .find(|it| &**it != "_")
                .unwrap_or_else(|| format!("Argument{}", position + 1).into())
        };
        let arity = clauses.first().map_or(0, |clause| clause.head.len());
        Ok(Head { name: name.into(), arguments: (0..arity).map(name_at).collect() })
    }

    /// Decides a conjunction in which some variables have values, on a part of the budget.
    fn solve(
        &self,
        mut parts: Vec<Raw>,
        known: &[(Name, Term)],
        share: u64,
    ) -> Result<Solved, Fault> {
        parts.push(compound(if self.typed { "type_check" } else { "true" }, Vec::new()));
        let mut goal = self.program.convert_goal(&compound("&", parts))?;
        for (var, variable) in (0..).map(Var).zip(&goal.variables).filter(|(_, it)| it.reported) {
            let value = known.iter().find(|(name, _)| *name == variable.name);
            goal.conjuncts.extend(
                value.map(|it| Formula::test(Test::Equal, vec![Term::Var(var), it.1.clone()])),
            );
        }
        let mut options = (self.options)();
        options.steps /= share;
        Ok(match Solver::new(self.program, &options).solve(&goal).verdict {
            Verdict::Sat(witness) => {
                let named = |(var, value): (Var, Term)| {
                    (goal.variables[var.0 as usize].name.clone(), value)
                };
                Solved::Sat(witness.values.into_iter().map(named).collect())
            }
            Verdict::Unsat(_) => Solved::Unsat,
            Verdict::Unknown(reason) => Solved::Unknown(reason),
        })
    }
}
