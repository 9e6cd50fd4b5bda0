//! A tactic that the tester asks for, such as `SP \cup s \cup t`: the same text in a plan and in
//! Fastest's `addtactic`.

use nom::bytes::complete::{is_not, take_till1};
use nom::character::complete::{char, multispace0};
use nom::combinator::opt;
use nom::sequence::delimited;
use nom::{IResult, Parser};
use zparse::{Child, Expr, ExprKind, Name, Pred, PredKind, Quantifier, Specification, Type};

use super::disjuncts::Splitter;
use super::partitions::{Operator, Partitions};
use super::{Partition, boundaries, enumerations, existentials, first_error};
use crate::operations::Operation;
use crate::wording;

/// Each tactic, with the form of its arguments.
pub const TACTICS: [(&str, &str); 11] = [
    ("SP", r"SP \cup s \cup t"),
    ("FT", "FT colour?"),
    ("ISE", r"ISE x \in \{1, 2\}"),
    ("SSE", r"SSE s \subseteq \{1, 2\}"),
    ("PSSE", r"PSSE s \subset \{1, 2\}"),
    ("NR", r"NR n \langle 0, 10 \rangle"),
    ("MTS", r#"MTS "n + 1" \{1, 2\}"#),
    ("WEQ", r#"WEQ "\exists x : s @ x > n" "x == \{1, 2\}""#),
    ("SEQ", r#"SEQ "\exists x : s @ x > n" "x == \{1, 2\}""#),
    ("SC", "SC s"),
    ("BV", r"BV n \leq 10"),
];

/// The largest set whose subsets are gone through, and so the most cells of one request.
const LARGEST_EXTENSION: usize = 10;

/// The partition that `text` asks for, or what is wrong with it.
pub fn read(
    text: &str,
    specification: &Specification,
    partitions: &Partitions,
    operation: &Operation,
) -> Result<Partition, String> {
    let (arguments, tactic) = argument(text).unwrap_or_default();
    let Some((tactic, example)) = TACTICS.into_iter().find(|(name, _)| *name == tactic) else {
        return Err(match tactic {
            "DNF" => "DNF is always applied, and first; it need not be asked for".into(),
            _ => wording::unknown("tactic", tactic, TACTICS.map(|(name, _)| name)),
        });
    };
    let reader =
        Reader { specification, partitions, operation, signature: operation.schema.signature() };
    let partition =
        if arguments.is_empty() { None } else { reader.partition(tactic, arguments)? };
    partition.ok_or_else(|| {
        format!("{tactic} does not apply to `{arguments}`; it is used as in `{example}`")
    })
}

/// A word, or anything in double quotes, with the blanks and the comma after it.
fn argument(text: &str) -> IResult<&str, &str> {
    let quoted = delimited(char('"'), is_not("\""), char('"'));
    let word = take_till1(|c: char| c.is_whitespace() || c == ',');
    delimited(multispace0, quoted.or(word), (multispace0, opt(char(',')), multispace0)).parse(text)
}

fn unquoted(text: &str) -> &str {
    text.trim().trim_matches('"')
}

struct Reader<'a> {
    specification: &'a Specification,
    partitions: &'a Partitions<'a>,
    operation: &'a Operation<'a>,
    signature: Vec<(Name, Type)>,
}

/// `Ok(None)` is for arguments of the wrong form.
type Reading = Result<Option<Partition>, String>;

impl Reader<'_> {
    fn partition(&self, tactic: &str, arguments: &str) -> Reading {
        let specification = self.specification;
        let (rest, first) = argument(arguments).unwrap_or_default();
        Ok(match tactic {
            "FT" => enumerations::free_type(specification, &self.expression(arguments, None)?),
            "BV" => boundaries::boundary_values(specification, &self.predicate(arguments)?),
            "SC" => {
                let set = self.expression(arguments, None)?;
                set.ty().element().map(|_| boundaries::cardinality(&set, false))
            }
            "ISE" | "SSE" | "PSSE" => {
                let pred = self.predicate(arguments)?;
                enumerations::set_extension(specification, &pred, LARGEST_EXTENSION)
                    .filter(|partition| partition.tactic == tactic)
            }
            _ if rest.is_empty() => None,
            "SP" => self.standard_partition(first, rest)?,
            "NR" => self.numeric_ranges(first, rest)?,
            "MTS" => {
                let term = self.expression(first, None)?;
                let set = self.expression(rest, Some(Type::set(term.ty().clone())))?;
                enumerations::mandatory_values(&term, &set)
            }
            _ => self.existential(first, rest, tactic == "SEQ")?,
        })
    }

    fn standard_partition(&self, name: &str, text: &str) -> Reading {
        let operator = Operator::named(name);
        if !self.partitions.has(&operator) {
            return Err(wording::unknown("operator", name, self.partitions.operators()));
        }
        let operands = match (&operator, self.predicate(text)) {
            (_, Ok(pred)) => operands(&operator, Child::Pred(&pred)),
            (Operator::Relation(_) | Operator::Disjoint, Err(message)) => return Err(message),
            (_, Err(_)) => operands(&operator, Child::Expr(&self.expression(text, None)?)),
        };
        let operands = operands.ok_or_else(|| format!("`{name}` does not occur in `{text}`"))?;
        self.partitions.apply(&operator, &operands).map(Some)
    }

    fn numeric_ranges(&self, term: &str, points: &str) -> Reading {
        let term = self.expression(term, Some(Type::Integer))?;
        let points = self.expression(points, Some(Type::sequence(Type::Integer)))?;
        let ExprKind::Sequence(points) = points.kind() else { return Ok(None) };
        let descends = |pair: &[Expr]| match (pair[0].kind(), pair[1].kind()) {
            (ExprKind::Number(first), ExprKind::Number(second)) => first >= second,
            _ => false,
        };
        if points.is_empty() || points.windows(2).any(descends) {
            return Err("NR needs one or more numbers, in ascending order".into());
        }
        Ok(Some(boundaries::numeric_ranges(&term, points)))
    }

    fn existential(&self, quantified: &str, choices: &str, strong: bool) -> Reading {
        let pred = self.predicate(quantified)?;
        let PredKind::Quantified(Quantifier::Exists, scope, body) = pred.kind() else {
            return Ok(None);
        };
        let mut values = Vec::new();
        for choice in unquoted(choices).split(';') {
            let Some((name, set)) = choice.split_once("==") else { return Ok(None) };
            let name = name.trim().replace(r"\_", "_");
            let Some(binder) = scope.binders.iter().find(|binder| binder.name.as_str() == name)
            else {
                let bound = scope.binders.iter().map(|binder| binder.name.as_str());
                return Err(wording::unknown("bound variable", &name, bound));
            };
            let set = self.expression(set, Some(binder.set.ty().clone()))?;
            let ExprKind::Set(elements) = set.kind() else { return Ok(None) };
            if let Some(hidden) = set.free_variables().iter().find(|name| scope.binds(**name)) {
                return Err(format!(
                    "the values cannot use `{hidden}`, which the quantifier binds"
                ));
            }
            values.push((binder.name, elements.clone()));
        }
        let (splitter, limit) = (Splitter::new(self.operation), 1 << LARGEST_EXTENSION);
        existentials::at_values(splitter, (scope, body), &values, strong, limit)
            .map(Some)
            .ok_or_else(|| format!("this would make more classes than the limit of {limit}"))
    }

    fn predicate(&self, text: &str) -> Result<Pred, String> {
        let parsed = self.specification.parse_predicate(unquoted(text), &self.signature);
        parsed.map_err(|errors| format!("in `{text}`: {}", first_error(&errors)))
    }

    fn expression(&self, text: &str, expected: Option<Type>) -> Result<Expr, String> {
        let parsed =
            self.specification.parse_expression(unquoted(text), &self.signature, expected.as_ref());
        parsed.map_err(|errors| format!("in `{text}`: {}", first_error(&errors)))
    }
}

/// The operands of the outermost use of `operator` that is not under a binder.
fn operands(operator: &Operator, node: Child) -> Option<Vec<Expr>> {
    let mut found =
        Operator::at(node).filter(|(used, _)| used == operator).map(|(_, operands)| operands);
    node.for_each_child(|child, scope| {
        if found.is_none() && scope.is_none() {
            found = operands(operator, child);
        }
    });
    found
}
