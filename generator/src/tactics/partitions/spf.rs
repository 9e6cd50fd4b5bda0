//! Reads partitions in Fastest's `.spf` format.
//!
//! ```text
//! \cup : operator(S, T);
//! S = \{\}, T = \{\};
//! ...
//! end operator;
//! ```
//!
//! We add `%` comments, several operators before the colon, an `assume P;` line and a `rest;` line.

use nom::bytes::complete::{tag, take_till, take_till1, take_while1};
use nom::character::complete::{char, multispace0, multispace1, not_line_ending};
use nom::combinator::{opt, recognize};
use nom::multi::{many0_count, separated_list1};
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use super::{CellText, Operator, StandardPartition};
use crate::failure::Outcome;
use crate::input::{Placed, Source};

pub fn read(source: &Source) -> Outcome<Vec<StandardPartition>> {
    let mut partitions = Vec::new();
    let mut rest = blanks(&source.text);
    while !rest.is_empty() {
        let place = source.place_of_rest(rest);
        let Ok((after, (operators, parameters))) = header(rest) else {
            return Err(
                place.error(r"expected the start of a partition, such as `\cup : operator(S, T);`")
            );
        };
        let mut partition = StandardPartition {
            operators: operators.split_whitespace().map(Operator::named).collect(),
            parameters: parameters.into_iter().map(zparse::Name::new).collect(),
            assumption: None,
            cells: Vec::new(),
        };
        rest = blanks(body(source, after, &mut partition)?);
        if partition.cells.is_empty() {
            return Err(place.error("this partition has no cells"));
        }
        let count = partition.parameters.len();
        if let Some(operator) = partition.operators.iter().find(|operator| !operator.takes(count)) {
            let operands = crate::wording::count(count, "operand");
            return Err(place.error(format!("`{operator}` does not take {operands}")));
        }
        partitions.push(partition);
    }
    Ok(partitions)
}

fn blanks(text: &str) -> &str {
    let comment = recognize((char('%'), not_line_ending));
    let skipped: IResult<_, _> = many0_count(multispace1.or(comment)).parse(text);
    skipped.map_or(text, |(rest, _)| rest)
}

fn symbol<'a>(
    text: &'static str,
) -> impl Parser<&'a str, Output = &'a str, Error = nom::error::Error<&'a str>> {
    preceded(multispace0, tag(text))
}

fn header(text: &str) -> IResult<&str, (&str, Vec<&str>)> {
    let parameter = preceded(multispace0, take_while1(char::is_alphanumeric));
    let parameters = separated_list1(symbol(","), parameter);
    let opening = (symbol(":"), symbol("operator"), symbol("("));
    let operators = take_till1(|c| c == ':' || c == '\n');
    (operators, delimited(opening, parameters, (symbol(")"), opt(symbol(";"))))).parse(text)
}

fn end(text: &str) -> IResult<&str, ()> {
    (tag("end"), multispace1, tag("operator"), opt(symbol(";"))).map(drop).parse(text)
}

/// Reads the cells up to `end operator`, and returns what follows.
fn body<'a>(
    source: &Source,
    mut rest: &'a str,
    partition: &mut StandardPartition,
) -> Outcome<&'a str> {
    let mut added = false;
    loop {
        rest = blanks(rest);
        if let Ok((after, ())) = end(rest) {
            return Ok(after);
        }
        let place = source.place_of_rest(rest);
        if rest.is_empty() || header(rest).is_ok() {
            return Err(place.error("expected `end operator;`"));
        }
        let (after, conjuncts) = cell(rest);
        rest = after;
        if conjuncts.iter().any(String::is_empty) {
            return Err(place.error("expected predicates, separated by commas"));
        }
        let text = conjuncts.iter().map(|conjunct| format!("({conjunct})"));
        let text = text.collect::<Vec<_>>().join(r" \land ");
        if text == "(rest)" {
            added = true;
        } else if let Some(assumption) = text.strip_prefix("(assume ") {
            partition.assumption = Some(format!("({assumption}"));
        } else {
            partition.cells.push(CellText { predicate: Placed { value: text, place }, added });
        }
    }
}

/// The text up to a semicolon or `end operator`, cut at each comma that is outside brackets.
fn cell(mut rest: &str) -> (&str, Vec<String>) {
    const OPENING: [&str; 7] = ["(", "[", r"\{", r"\langle", r"\lbag", r"\limg", r"\lblot"];
    const CLOSING: [&str; 7] = [")", "]", r"\}", r"\rangle", r"\rbag", r"\rimg", r"\rblot"];
    let (mut conjuncts, mut current, mut depth) = (Vec::new(), String::new(), 0usize);
    while let (Ok((after, token)), Err(_)) = (token(rest), end(rest)) {
        rest = after;
        match token {
            ";" if depth == 0 => break,
            "," if depth == 0 => conjuncts.push(std::mem::take(&mut current)),
            _ if token.starts_with('%') => {}
            _ => {
                depth += usize::from(OPENING.contains(&token));
                depth = depth.saturating_sub(usize::from(CLOSING.contains(&token)));
                current.push_str(if token == "\n" { " " } else { token });
            }
        }
    }
    conjuncts.push(current);
    (rest, conjuncts.iter().map(|conjunct| conjunct.trim().to_owned()).collect())
}

fn token(text: &str) -> IResult<&str, &str> {
    let any = || recognize(nom::character::complete::anychar);
    let word = || take_while1(char::is_alphabetic);
    let command = recognize((char('\\'), word().or(any())));
    let comment = recognize((char('%'), take_till(|c| c == '\n')));
    nom::branch::alt((command, comment, word(), any())).parse(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commas_inside_brackets_do_not_separate_and_the_last_semicolon_is_optional() {
        let text =
            "\\in : operator(x, A);\nA = \\{x, x\\}, x = x;\nA \\neq\n\\{x\\}\nend operator;";
        let partitions = read(&Source::new("own.spf", text)).unwrap();
        let cells: Vec<_> = partitions[0].cells.iter().map(|cell| &cell.predicate.value).collect();
        assert_eq!(cells, [r"(A = \{x, x\}) \land (x = x)", r"(A \neq \{x\})"]);
    }

    #[test]
    fn a_missing_end_is_reported_where_the_next_partition_starts() {
        let text = "\\# : operator(A);\n\\# A = 0;\n\\in : operator(x, A);\n";
        let message = read(&Source::new("own.spf", text)).unwrap_err().to_string();
        assert!(message.contains("expected `end operator;`") && message.contains("own.spf:3:1"));
    }
}
