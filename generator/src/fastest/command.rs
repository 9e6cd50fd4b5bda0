//! Reads one line of Fastest's command language.

use nom::bytes::complete::{take_till, take_till1, take_while};
use nom::character::complete::char;
use nom::multi::many0;
use nom::sequence::delimited;
use nom::{IResult, Parser};

use crate::wording;

#[derive(Debug, PartialEq)]
pub enum Command<'a> {
    /// A blank line or a comment.
    Nothing,
    Quit,
    Help,
    Version,
    LoadSpec(&'a str),
    Reset,
    ShowLoadedOperations,
    Select(&'a str),
    SelectAll,
    Unselect(&'a str),
    UnselectAll,
    ShowSelected,
    AddTactic {
        target: &'a str,
        tactic: &'a str,
    },
    ShowTactics,
    GenerateTrees,
    PruneTrees,
    PruneFrom(&'a str),
    PruneBelow(&'a str),
    Unprune(&'a str),
    SetConstant {
        name: &'a str,
        declarations: &'a str,
        value: &'a str,
    },
    ShowConstants,
    ShowConstantValues,
    GenerateCases,
    ShowTrees(Listing<'a>),
    ShowSchemas(Schemas<'a>, Listing<'a>),
    ShowSpec(Listing<'a>),
    /// Help for Fastest's own search.
    NotNeeded(&'a str),
    /// A command of Fastest that zedgen does not have.
    Refused(&'a str),
}

#[derive(Debug, PartialEq)]
pub enum Schemas<'a> {
    Named(&'a str),
    Classes,
    Cases,
}

/// The options of the commands that show something.
#[derive(Debug, Default, PartialEq)]
pub struct Listing<'a> {
    pub operation: Option<&'a str>,
    pub file: Option<&'a str>,
    pub with_pruned: bool,
    /// How many ancestors of a class are written out instead of included.
    pub unfolding: usize,
}

/// Each command, its arguments and what it does.
const COMMANDS: [(&str, &str, &str); 26] = [
    ("loadspec", "FILE", "load a specification"),
    ("reset", "", "forget selections, tactics, trees and values"),
    ("showloadedops", "", "list the operations"),
    ("selop", "OP", "select an operation"),
    ("selopall", "", "select every operation"),
    ("unselop", "OP", "unselect an operation"),
    ("unselallops", "", "unselect every operation"),
    ("showselops", "", "list the selected operations"),
    ("addtactic", "OP_OR_CLASS TACTIC ARGS", "queue a tactic for every leaf below"),
    ("showtactics", "", "list the tactics"),
    ("genalltt", "", "apply DNF and the queued tactics"),
    ("prunett", "", "prune the empty classes"),
    ("prunefrom", "CLASS", "prune a class"),
    ("prunebelow", "CLASS", "prune the children of a class"),
    ("unprune", "CLASS", "restore a class and its children"),
    ("setaxdef", "NAME [\"DECLS\"] \"VALUE\"", "pin a constant"),
    ("replaceaxdef", "", "not needed: pinned values always apply"),
    ("showaxdefs", "", "list the constants"),
    ("showaxdefvalues", "", "list the pinned values"),
    ("genalltca", "", "find a case for every leaf"),
    ("showtt", "[-p OP] [-o FILE] [-x]", "print the trees"),
    ("showsch", "NAME|-tcl|-tca [-p OP] [-u DEPTH] [-o FILE]", "print schemas, classes or cases"),
    ("showspec", "[-o FILE]", "print the specification"),
    ("version", "", "print the version"),
    ("help", "", "print this list"),
    ("quit", "", "leave"),
];

const NOT_NEEDED: [&str; 8] = [
    "settcasestrategy",
    "setfinitemodel",
    "loadelimtheorems",
    "searchtheorems",
    "apply",
    "replaceaxdef",
    "selpred",
    "unselpred",
];

const REFUSED: [&str; 5] = ["loadrefrule", "showrefrules", "refine", "runtest", "eval"];

pub fn help() -> String {
    let line =
        |(name, arguments, effect)| format!("{:<53}{effect}\n", format!("{name} {arguments}"));
    COMMANDS.map(line).concat()
}

pub fn parse(line: &str) -> Result<Command<'_>, String> {
    use Command::*;
    let line = line.trim();
    let line = line.strip_prefix("Fastest>").unwrap_or(line);
    let Ok((rest, name)) = word(line) else { return Ok(Nothing) };
    let arguments = many0(word).parse(rest).map_or(Vec::new(), |(_, words)| words);
    let command = match (name, arguments.as_slice()) {
        _ if name.starts_with(['#', '%']) || name.starts_with("//") => Some(Nothing),
        _ if NOT_NEEDED.contains(&name) => Some(NotNeeded(name)),
        _ if REFUSED.contains(&name) => Some(Refused(name)),
        ("quit" | "exit", []) => Some(Quit),
        ("help", _) => Some(Help),
        ("version", []) => Some(Version),
        ("loadspec", [_, ..]) => Some(LoadSpec(rest.trim_matches('"'))),
        ("reset", []) => Some(Reset),
        ("showloadedops", []) => Some(ShowLoadedOperations),
        ("selop", [operation]) => Some(Select(operation)),
        ("selopall", []) => Some(SelectAll),
        ("unselop", [operation]) => Some(Unselect(operation)),
        ("unselallops", []) => Some(UnselectAll),
        ("showselops", []) => Some(ShowSelected),
        ("addtactic", [_, _, ..]) => {
            word(rest).ok().map(|(tactic, target)| AddTactic { target, tactic })
        }
        ("showtactics", _) => Some(ShowTactics),
        ("genalltt", []) => Some(GenerateTrees),
        ("prunett", []) => Some(PruneTrees),
        ("prunefrom", [class]) => Some(PruneFrom(class)),
        ("prunebelow", [class]) => Some(PruneBelow(class)),
        ("unprune", [class]) => Some(Unprune(class)),
        ("setaxdef", [name, value]) => Some(SetConstant { name, declarations: "", value }),
        ("setaxdef", [name, declarations, value]) => {
            Some(SetConstant { name, declarations, value })
        }
        ("showaxdefs", []) => Some(ShowConstants),
        ("showaxdefvalues", []) => Some(ShowConstantValues),
        ("genalltca", []) => Some(GenerateCases),
        ("showtt" | "showsch" | "showspec", _) => match (name, listing(&arguments)) {
            ("showtt", Some((None, options))) => Some(ShowTrees(options)),
            ("showspec", Some((None, options))) => Some(ShowSpec(options)),
            ("showsch", Some((Some(schemas), options))) => Some(ShowSchemas(schemas, options)),
            _ => None,
        },
        _ => None,
    };
    command.ok_or_else(|| match COMMANDS.iter().find(|(known, ..)| *known == name) {
        Some((_, arguments, _)) => {
            format!("expected `{}`", format!("{name} {arguments}").trim_end())
        }
        None => wording::unknown("command", name, COMMANDS.map(|(name, ..)| name)),
    })
}

/// A word, or anything in double quotes.
fn word(text: &str) -> IResult<&str, &str> {
    let blanks = || take_while(char::is_whitespace);
    let quoted = delimited(char('"'), take_till(|c| c == '"'), char('"'));
    delimited(blanks(), quoted.or(take_till1(char::is_whitespace)), blanks()).parse(text)
}

fn listing<'a>(arguments: &[&'a str]) -> Option<(Option<Schemas<'a>>, Listing<'a>)> {
    let (mut schemas, mut options) = (None, Listing::default());
    let mut arguments = arguments.iter().copied();
    while let Some(argument) = arguments.next() {
        match argument {
            "-p" => options.operation = Some(arguments.next()?),
            "-o" => options.file = Some(arguments.next()?),
            "-x" => options.with_pruned = true,
            // A negative depth means all the way.
            "-u" => {
                options.unfolding =
                    arguments.next()?.parse::<i64>().ok()?.try_into().unwrap_or(usize::MAX)
            }
            _ if schemas.is_some() => return None,
            "-tcl" => schemas = Some(Schemas::Classes),
            "-tca" => schemas = Some(Schemas::Cases),
            _ if argument.starts_with('-') => return None,
            name => schemas = Some(Schemas::Named(name)),
        }
    }
    Some((schemas, options))
}
