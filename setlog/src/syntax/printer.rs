//! Prints goals, formulas and terms as text that reads back.

use std::fmt::{self, Display, Formatter, Write};

use rustc_hash::FxHashSet;

use super::operators::is_standard_operator;
use super::vocabulary::{STRING_TYPE, TYPED_MARKER, is_unreported};
use super::{tokens, vocabulary};
use crate::goal::{Binder, Formula, Goal, Operator, Sort, Term, Test, TypeDefinition, Var};

/// Prints the parts of one goal, giving each of its variables a valid name of its own.
#[derive(Clone, Debug, Default)]
pub struct Printer<'a> {
    names: Vec<String>,
    types: &'a [TypeDefinition],
}

/// Lets a closure stand in a format string.
struct Shown<F>(F);

impl<F: Fn(&mut Formatter<'_>) -> fmt::Result> Display for Shown<F> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        (self.0)(out)
    }
}

fn shown<F: Fn(&mut Formatter<'_>) -> fmt::Result>(write: F) -> Shown<F> {
    Shown(write)
}

fn joined<'a, T, D: Display>(
    items: &'a [T],
    separator: &'a str,
    show: impl Fn(&'a T) -> D + 'a,
) -> impl Display + 'a {
    shown(move |out| {
        items.iter().enumerate().try_for_each(|(index, item)| {
            out.write_str(if index == 0 { "" } else { separator })?;
            show(item).fmt(out)
        })
    })
}

fn quoted(text: &str, quote: char, out: &mut Formatter<'_>) -> fmt::Result {
    out.write_char(quote)?;
    for character in text.chars() {
        match character {
            '\n' => out.write_str("\\n")?,
            '\r' => out.write_str("\\r")?,
            '\t' => out.write_str("\\t")?,
            _ if character == '\\' || character == quote => write!(out, "\\{character}")?,
            _ => out.write_char(character)?,
        }
    }
    out.write_char(quote)
}

fn atom(name: &str) -> impl Display + '_ {
    shown(move |out| match tokens::word(name) {
        Ok(("", _)) if !is_standard_operator(name) => out.write_str(name),
        _ => quoted(name, '\'', out),
    })
}

/// `balance'` becomes `Balance_`, as {log} writes a next state, `a?` `A_i` and `r!` `R_o`.
fn valid_name(name: &str) -> String {
    if matches!(tokens::variable(name), Ok(("", _))) && !is_unreported(name) {
        return name.to_owned();
    }
    let mut valid = String::new();
    for character in name.chars() {
        match character {
            '?' => valid.push_str("_i"),
            '!' => valid.push_str("_o"),
            _ if tokens::in_word(character) => valid.push(character),
            _ => valid.push('_'),
        }
    }
    match valid.get_mut(..1).filter(|first| first.starts_with(char::is_alphabetic)) {
        Some(first) => first.make_ascii_uppercase(),
        None => valid.insert(0, 'V'),
    }
    valid
}

impl<'a> Printer<'a> {
    /// Chooses the names.
    pub fn new(goal: &'a Goal) -> Printer<'a> {
        let mut taken = FxHashSet::default();
        let mut locals = 0;
        let names = goal.variables.iter().enumerate().map(|(index, variable)| {
            if !variable.reported {
                locals += 1;
                let initial = variable.name.chars().find(char::is_ascii_alphabetic);
                return format!("_{}{locals}", initial.unwrap_or('N').to_ascii_uppercase());
            }
            let mut name = valid_name(&variable.name);
            while !taken.insert(name.clone()) {
                name = format!("{name}_{index}");
            }
            name
        });
        Printer { names: names.collect(), types: &goal.types }
    }

    /// Prints each variable under the name at its index, valid or not.
    pub(crate) fn with_names(names: Vec<String>) -> Printer<'a> {
        Printer { names, types: &[] }
    }

    /// The name under which a variable prints.
    pub fn variable(&self, var: Var) -> impl Display + '_ {
        shown(move |out| match self.names.get(var.0 as usize) {
            Some(name) => out.write_str(name),
            None => write!(out, "_V{}", var.0),
        })
    }

    /// The text of a term.
    pub fn term<'b>(&'b self, term: &'b Term) -> impl Display + 'b {
        shown(move |out| self.write_term(term, out))
    }

    /// The text of a formula.
    pub fn formula<'b>(&'b self, formula: &'b Formula) -> impl Display + 'b {
        shown(move |out| self.write_formula(formula, out))
    }

    fn terms<'b>(&'b self, terms: &'b [Term]) -> impl Display + 'b {
        joined(terms, ",", |term| self.term(term))
    }

    fn variables<'b>(&'b self, variables: &'b [Var]) -> impl Display + 'b {
        joined(variables, ",", |&var| self.variable(var))
    }

    fn conjunct<'b>(&'b self, formula: &'b Formula) -> impl Display + 'b {
        shown(move |out| match formula {
            Formula::Or(parts) if !parts.is_empty() => write!(out, "({})", self.formula(formula)),
            _ => self.write_formula(formula, out),
        })
    }

    fn range<'b>(&'b self, binder: &'b Binder) -> impl Display + 'b {
        shown(move |out| {
            write!(out, "{} in {}", self.term(&binder.pattern), self.term(&binder.domain))
        })
    }

    fn write_term(&self, term: &Term, out: &mut Formatter<'_>) -> fmt::Result {
        match term {
            Term::Var(var) => self.variable(*var).fmt(out),
            Term::Int(value) => value.fmt(out),
            Term::Atom(name) => atom(name).fmt(out),
            Term::Str(text) => quoted(text, '"', out),
            Term::Element(kind, text) if &**kind == STRING_TYPE => {
                write!(out, "{}", Term::Str(text.clone()))
            }
            Term::Element(kind, name) => write!(out, "{}:{}", atom(kind), atom(name)),
            Term::Compound(name, parts) => write!(out, "{}({})", atom(name), self.terms(parts)),
            Term::List(items, Some(tail)) | Term::Set(items, Some(tail)) if items.is_empty() => {
                self.write_term(tail, out)
            }
            Term::List(items, None) => write!(out, "[{}]", self.terms(items)),
            Term::List(items, Some(tail)) => {
                write!(out, "[{}|{}]", self.terms(items), self.term(tail))
            }
            Term::Set(items, None) => write!(out, "{{{}}}", self.terms(items)),
            Term::Set(items, Some(tail)) => {
                write!(out, "{{{}/{}}}", self.terms(items), self.term(tail))
            }
            Term::Comprehension(set) => {
                let (range, filter) = (self.range(&set.binder), self.formula(&set.filter));
                if is_plain(&set.binder) && set.result == set.binder.pattern {
                    return write!(out, "ris({range},{filter})");
                }
                let parameters = self.variables(&set.binder.parameters);
                write!(out, "ris({range},[{parameters}],{filter},{}", self.term(&set.result))?;
                if !is_plain(&set.binder) {
                    write!(out, ",{}", self.formula(&set.binder.definitions))?;
                }
                out.write_char(')')
            }
            Term::Apply(operator, _) if operator.is_arithmetic() => {
                write!(out, "#({})", self.expression(term, u16::MAX))
            }
            Term::Apply(operator, arguments) => {
                let native = matches!(operator, Operator::Product | Operator::Interval);
                out.write_str(if native && arguments.len() >= 2 { "" } else { "#" })?;
                self.write_application(*operator, arguments, None, out)
            }
            Term::If(parts) => {
                let (condition, then, otherwise) = &**parts;
                let condition = self.formula(condition);
                write!(out, "#if({condition},{},{})", self.term(then), self.term(otherwise))
            }
            Term::Universe(sort) => write!(out, "#all({})", self.sort(sort)),
        }
    }

    fn write_application(
        &self,
        operator: Operator,
        arguments: &[Term],
        result: Option<&Term>,
        out: &mut Formatter<'_>,
    ) -> fmt::Result {
        out.write_str(vocabulary::name_of_operator(operator))?;
        let setting = match operator {
            Operator::Component(index) => Some(Term::int(index)),
            Operator::Functions(mut kind) => {
                let words = vocabulary::kind_flags(&mut kind).into_iter().filter(|flag| *flag.1);
                Some(Term::List(words.map(|flag| Term::Atom(flag.0.into())).collect(), None))
            }
            _ => None,
        };
        let all: Vec<&Term> = setting.iter().chain(arguments).chain(result).collect();
        if all.is_empty() {
            return Ok(());
        }
        write!(out, "({})", joined(&all, ",", |term| self.term(term)))
    }

    /// A term where arithmetic is evaluated, in parentheses if it is looser than `limit`.
    fn expression<'b>(&'b self, term: &'b Term, limit: u16) -> impl Display + 'b {
        shown(move |out| self.write_expression(term, limit, out))
    }

    fn write_expression(&self, term: &Term, limit: u16, out: &mut Formatter<'_>) -> fmt::Result {
        let Term::Apply(operator, operands) = term else { return self.write_term(term, out) };
        let infix = vocabulary::ARITHMETIC.iter().find(|row| row.0 == *operator);
        match (infix, operands.as_slice()) {
            (Some(&(_, symbol, priority)), [left, right]) => {
                let (open, close) = if priority > limit { ("(", ")") } else { ("", "") };
                let (left, right) =
                    (self.expression(left, priority), self.expression(right, priority - 1));
                write!(out, "{open}{left} {symbol} {right}{close}")
            }
            (None, [operand]) if *operator == Operator::Negate => {
                write!(out, "-({})", self.expression(operand, u16::MAX))
            }
            _ if operator.is_arithmetic() => {
                out.write_char('#')?;
                self.write_application(*operator, operands, None, out)
            }
            _ => self.write_term(term, out),
        }
    }

    fn write_formula(&self, formula: &Formula, out: &mut Formatter<'_>) -> fmt::Result {
        match formula {
            Formula::Bool(value) => value.fmt(out),
            Formula::And(parts) if parts.is_empty() => out.write_str("true"),
            Formula::Or(parts) if parts.is_empty() => out.write_str("false"),
            Formula::And(parts) => joined(parts, " & ", |part| self.conjunct(part)).fmt(out),
            Formula::Or(parts) => joined(parts, " or ", |part| self.formula(part)).fmt(out),
            Formula::Test { test, arguments, positive } => {
                self.write_test(*test, arguments, *positive, out)
            }
            Formula::Yields { operator, arguments, result, positive } => {
                out.write_str(if *positive { "" } else { "n" })?;
                self.write_application(*operator, arguments, Some(result), out)
            }
            Formula::Foreach(binder, body) => self.write_quantifier("foreach", binder, body, out),
            Formula::Exists(binder, body) => self.write_quantifier("exists", binder, body, out),
            Formula::NotForeach(binder, body) => {
                self.write_quantifier("nforeach", binder, &body.clone().negated(), out)
            }
            Formula::NotExists(binder, body) => {
                self.write_quantifier("nexists", binder, &body.clone().negated(), out)
            }
            Formula::Let(locals, definitions, body) => {
                let (definitions, body) = (self.formula(definitions), self.formula(body));
                write!(out, "let([{}],{definitions},{body})", self.variables(locals))
            }
            Formula::Unfold(function, argument, body) => {
                let (function, argument) = (self.variable(*function), self.variable(*argument));
                write!(out, "unfold({function},{argument},{})", self.formula(body))
            }
            Formula::Call(name, arguments, positive) => {
                write!(out, "{}{}", if *positive { "" } else { "neg " }, atom(name))?;
                if arguments.is_empty() {
                    Ok(())
                } else {
                    write!(out, "({})", self.terms(arguments))
                }
            }
        }
    }

    fn write_test(
        &self,
        test: Test,
        arguments: &[Term],
        positive: bool,
        out: &mut Formatter<'_>,
    ) -> fmt::Result {
        let name = vocabulary::name_of_test(test, positive);
        match (test, arguments) {
            (Test::Equal | Test::Member, [left, right]) => {
                write!(out, "{} {name} {}", self.term(left), self.term(right))
            }
            (Test::Less | Test::LessOrEqual | Test::NumericEqual, [left, right]) => {
                let assigns = name == "=:=" && matches!(left, Term::Var(_));
                let (left, right) =
                    (self.expression(left, u16::MAX), self.expression(right, u16::MAX));
                write!(out, "{left} {} {right}", if assigns { "is" } else { name })
            }
            _ => write!(out, "{name}({})", self.terms(arguments)),
        }
    }

    fn write_quantifier(
        &self,
        name: &str,
        binder: &Binder,
        body: &Formula,
        out: &mut Formatter<'_>,
    ) -> fmt::Result {
        let (range, body) = (self.range(binder), self.formula(body));
        if is_plain(binder) {
            return write!(out, "{name}({range},{body})");
        }
        let parameters = self.variables(&binder.parameters);
        write!(out, "{name}({range},[{parameters}],{body},{})", self.formula(&binder.definitions))
    }

    fn sort<'b>(&'b self, sort: &'b Sort) -> impl Display + 'b {
        shown(move |out| self.write_sort(sort, out))
    }

    fn write_sort(&self, sort: &Sort, out: &mut Formatter<'_>) -> fmt::Result {
        match sort {
            Sort::Int => out.write_str("int"),
            Sort::Named(id) => match self.types.get(id.0 as usize) {
                Some(definition) if &*definition.name == "int" => out.write_str("type(int)"),
                Some(definition) => atom(&definition.name).fmt(out),
                None => write!(out, "type{}", id.0),
            },
            Sort::Tuple(parts) => write!(out, "[{}]", joined(parts, ",", |part| self.sort(part))),
            Sort::Set(element) => write!(out, "set({})", self.sort(element)),
        }
    }

    fn write_type(&self, definition: &TypeDefinition, out: &mut Formatter<'_>) -> fmt::Result {
        let (name, constructors) = (atom(&definition.name), &definition.constructors);
        if constructors.is_empty() {
            return write!(out, "basic_type({name})");
        }
        let kind =
            if constructors.iter().all(|each| each.argument.is_none()) { "enum" } else { "sum" };
        let constructors = joined(constructors, ",", |each| {
            shown(move |out| match &each.argument {
                None => atom(&each.name).fmt(out),
                Some(sort) => write!(out, "{}({})", atom(&each.name), self.sort(sort)),
            })
        });
        write!(out, "def_type({name},{kind}([{constructors}]))")
    }

    /// The conjuncts that make a goal typed and declare its types and sorts.
    fn write_declarations(
        &self,
        goal: &Goal,
        separator: &str,
        out: &mut Formatter<'_>,
    ) -> fmt::Result {
        out.write_str(TYPED_MARKER)?;
        for definition in &goal.types {
            out.write_str(separator)?;
            self.write_type(definition, out)?;
        }
        for (variable, name) in goal.variables.iter().zip(&self.names) {
            if let Some(sort) = &variable.sort {
                write!(out, "{separator}dec({name},{})", self.sort(sort))?;
            }
        }
        Ok(())
    }
}

fn is_plain(binder: &Binder) -> bool {
    binder.parameters.is_empty() && binder.definitions == Formula::Bool(true)
}

/// The goal on one line, without a final dot. With `{:#}`, each conjunct has a line of its own.
impl Display for Goal {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let printer = Printer::new(self);
        let separator = if out.alternate() { " &\n" } else { " & " };
        if self.typed {
            printer.write_declarations(self, separator, out)?;
            out.write_str(if self.conjuncts.is_empty() { "" } else { separator })?;
        } else if self.conjuncts.is_empty() {
            out.write_str("true")?;
        }
        write!(out, "{}", joined(&self.conjuncts, separator, |part| printer.conjunct(part)))
    }
}

/// Meant for ground terms. Use a [`Printer`] to give variables their names.
impl Display for Term {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "{}", Printer::default().term(self))
    }
}
