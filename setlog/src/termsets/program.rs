//! Programs and queries of CLP(SC), read with the reader of {log}.

use std::collections::BTreeMap;

use super::expression::{Alphabet, Expression};
use super::resolution::Answers;
use crate::Options;
use crate::goal::{Name, Var};
use crate::limits::termsets::{ARITY_LIMIT, SIZE_LIMIT};
use crate::program::Signature;
use crate::syntax::{Fault, Fixity, Operators, Raw, Shape, SyntaxError, read_clauses, read_term};

/// What is passed to a predicate.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Argument {
    Set(Expression),
    /// `#name(...)`: a piece of syntax, matched by its shape. It adds nothing to the alphabet.
    Quoted(Name, Vec<Argument>),
}

#[derive(Clone, Debug)]
pub(super) struct Call {
    pub(super) predicate: Signature,
    pub(super) arguments: Vec<Argument>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Clause {
    pub(super) variables: Vec<Name>,
    pub(super) head: Vec<Argument>,
    /// The constraints, each as a set that must be empty.
    pub(super) empty: Vec<Expression>,
    pub(super) calls: Vec<Call>,
}

/// Clauses whose arguments are sets of terms. The alphabet is made of the symbols that the clauses
/// and the query mention, and those that `:- alphabet([a/0, f/2]).` declares.
#[derive(Clone, Debug, Default)]
pub struct Program {
    alphabet: Alphabet,
    pub(super) predicates: BTreeMap<Signature, Vec<Clause>>,
}

fn operators() -> Operators {
    Operators::standard()
        .with("\\/", 520, Fixity::Chain)
        .with("xor", 520, Fixity::Left)
        .with("/\\", 420, Fixity::Chain)
        .with("~", 200, Fixity::Prefix)
}

impl Program {
    /// A program without clauses.
    pub fn new() -> Program {
        Program::default()
    }

    /// Adds the clauses of a text. After an error the program is as it was.
    pub fn load(&mut self, text: &str) -> Result<(), SyntaxError> {
        let mut extended = self.clone();
        for raw in read_clauses(text, &operators())? {
            extended.add(&raw).map_err(|fault| fault.locate(text))?;
        }
        *self = extended;
        Ok(())
    }

    /// The answers to a query, within the steps and the deadline of `options`.
    pub fn query(&self, text: &str, options: &Options) -> Result<Answers<'_>, SyntaxError> {
        let raw = read_term(text, &operators())?;
        let mut alphabet = self.alphabet.clone();
        let mut reader = Reader { alphabet: &mut alphabet, clause: Clause::default() };
        reader.body(&raw).map_err(|fault| fault.locate(text))?;
        let query = reader.clause;
        if let Some((name, arity)) = self.undefined(&query) {
            return Err(raw.fault(format!("{name}/{arity} is not defined")).locate(text));
        }
        if !alphabet.arities().contains(&0) {
            let message = "there are no terms, because the alphabet has no constant; \
                           declare one with `:- alphabet([a/0]).`";
            return Err(raw.fault(message).locate(text));
        }
        Ok(Answers::new(self, alphabet, query, options))
    }

    fn add(&mut self, raw: &Raw) -> Result<(), Fault> {
        let (head, body) = match raw.functor() {
            Some((":-", [directive])) => return self.declare(directive),
            Some((":-", [head, body])) => (head, Some(body)),
            _ => (raw, None),
        };
        let mut reader = Reader { alphabet: &mut self.alphabet, clause: Clause::default() };
        reader.body(head)?;
        let (Some(call), [], []) =
            (reader.clause.calls.pop(), &reader.clause.calls[..], &reader.clause.empty[..])
        else {
            return Err(head.fault("expected the head of a clause"));
        };
        body.map_or(Ok(()), |body| reader.body(body))?;
        let clause = Clause { head: call.arguments, ..reader.clause };
        self.predicates.entry(call.predicate).or_default().push(clause);
        Ok(())
    }

    fn declare(&mut self, directive: &Raw) -> Result<(), Fault> {
        let Some(("alphabet", [symbols])) = directive.functor() else {
            return Err(directive.fault("the only directive is `alphabet([a/0, f/2])`"));
        };
        for symbol in symbols.one_or_many() {
            let declared = match symbol.functor() {
                Some(("/", [name, Raw { shape: Shape::Int(arity), .. }])) => {
                    name.atom().zip(usize::try_from(arity).ok().filter(|it| *it <= ARITY_LIMIT))
                }
                _ => None,
            };
            let wanted = || format!("expected a name and an arity up to {ARITY_LIMIT}, as in f/2");
            let (name, arity) = declared.ok_or_else(|| symbol.fault(wanted()))?;
            self.alphabet.symbol(name, arity);
        }
        Ok(())
    }

    /// The predicates that these calls can lead to, themselves included.
    pub(super) fn reachable<'a>(
        &'a self,
        calls: impl Iterator<Item = &'a Call>,
    ) -> Vec<&'a Signature> {
        let mut pending: Vec<&Call> = calls.collect();
        let mut reached = std::collections::BTreeSet::new();
        while let Some(Call { predicate, .. }) = pending.pop() {
            if reached.insert(predicate) {
                let clauses = self.predicates.get(predicate).into_iter().flatten();
                pending.extend(clauses.flat_map(|clause| &clause.calls));
            }
        }
        reached.into_iter().collect()
    }

    fn undefined<'a>(&'a self, query: &'a Clause) -> Option<&'a Signature> {
        self.reachable(query.calls.iter()).into_iter().find(|it| !self.predicates.contains_key(it))
    }
}

struct Reader<'a> {
    alphabet: &'a mut Alphabet,
    clause: Clause,
}

impl Reader<'_> {
    fn body(&mut self, raw: &Raw) -> Result<(), Fault> {
        let Shape::Compound(name, arguments) = &raw.shape else {
            return Err(raw.fault("expected a constraint or a call"));
        };
        let empty = match (&**name, &arguments[..]) {
            ("&" | ",", parts) => return parts.iter().try_for_each(|part| self.body(part)),
            ("true", []) => return Ok(()),
            ("=", [left, right]) => self.set(left)?.apart_from(self.set(right)?),
            ("=<" | "subset", [left, right]) | (">=", [right, left]) => {
                self.set(left)?.without(self.set(right)?)
            }
            _ if raw.infix => {
                return Err(raw.fault(format!("expected `=`, `=<` or `>=`, found `{name}`")));
            }
            _ => {
                let predicate = (name.clone(), arguments.len());
                let arguments = self.arguments(arguments)?;
                self.clause.calls.push(Call { predicate, arguments });
                return Ok(());
            }
        };
        self.clause.empty.push(empty);
        Ok(())
    }

    fn arguments(&mut self, raws: &[Raw]) -> Result<Vec<Argument>, Fault> {
        let argument = |raw: &Raw| match raw.functor() {
            Some(("#", [Raw { shape: Shape::Compound(name, parts), .. }])) => {
                Ok(Argument::Quoted(name.clone(), self.arguments(parts)?))
            }
            _ => self.set(raw).map(Argument::Set),
        };
        raws.iter().map(argument).collect()
    }

    fn sets(&mut self, raws: &[Raw]) -> Result<Vec<Expression>, Fault> {
        raws.iter().map(|raw| self.set(raw)).collect()
    }

    fn set(&mut self, raw: &Raw) -> Result<Expression, Fault> {
        let set = match &raw.shape {
            Shape::Variable(name) => Expression::Variable(self.variable(name)),
            Shape::Int(number) if number.is_zero() => Expression::NOTHING,
            Shape::Int(number) if number.is_one() => Expression::EVERYTHING,
            Shape::Braces(members, None) => Expression::Union(self.sets(members)?),
            Shape::Compound(name, arguments) => match (&**name, &arguments[..]) {
                ("\\/", parts) => Expression::Union(self.sets(parts)?),
                ("/\\", parts) => Expression::Intersection(self.sets(parts)?),
                ("~", [inner]) => self.set(inner)?.complement(),
                ("-", [left, right]) => self.set(left)?.without(self.set(right)?),
                ("xor", [left, right]) => self.set(left)?.apart_from(self.set(right)?),
                ("#", _) => return Err(raw.fault("quoted syntax is not a set")),
                _ if raw.infix => return Err(raw.fault(format!("`{name}` is no set operator"))),
                (_, parts) if parts.len() > ARITY_LIMIT => {
                    return Err(raw.fault(format!("the arity may be at most {ARITY_LIMIT}")));
                }
                (_, parts) => {
                    Expression::Apply(self.alphabet.symbol(name, parts.len()), self.sets(parts)?)
                }
            },
            _ => return Err(raw.fault("expected a set expression")),
        };
        if set.size() > SIZE_LIMIT {
            return Err(raw.fault(format!("a set expression may have at most {SIZE_LIMIT} parts")));
        }
        Ok(set)
    }

    fn variable(&mut self, name: &Name) -> Var {
        let names = &mut self.clause.variables;
        let known = names.iter().position(|other| other == name && &**name != "_");
        Var(known.unwrap_or_else(|| {
            names.push(name.clone());
            names.len() - 1
        }) as u32)
    }
}
