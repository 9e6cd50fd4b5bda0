//! What {log} has from the Prolog underneath it: settings, commands, and the driver in a file of
//! verification conditions.

use std::borrow::Cow;

use crate::syntax::{Operators, Raw, Shape, read_term, split_sentence, words};

/// These set options of {log}. Only the two for types mean anything here.
const SETTINGS: &[(usize, &str)] = &[
    (
        0,
        "type_check notype_check irules noirules groundsol nogroundsol show_min noshow_min fix_size nofix_size",
    ),
    (1, "int_solver mode strategy timeout"),
];

/// The predicates of {log} that are not supported, with what to do instead.
const UNSUPPORTED: &[(&str, &str)] = &[
    ("vcg", "`zedgen setlog FILE --verify` generates the conditions and decides them"),
    (
        "ttf applydnf applysp applyst applyii applysc applyex prunett gentc writett writetc exporttt",
        "`zedgen generate` applies these tactics to a Z specification, and `zedgen setlog --cover` gives a test for each clause",
    ),
    (
        "prolog_call assert asserta assertz retract abolish listing read functor arg",
        "there is no Prolog underneath",
    ),
    ("var", "it depends on the order of solving, which is not that of the text"),
    ("consult_lib", "there is no standard library; load its file with `add_lib`"),
    ("consult add_lib", "it is a directive, or a command at the prompt"),
    (
        "idef_type type_of expand_type type_decs reset_types",
        "use `def_type` in a program or a goal",
    ),
    ("t_solve rsetlog setlog time", "solve the goal itself; `--steps` and `--timeout` limit it"),
];

pub(super) fn is_setting(raw: &Raw) -> bool {
    raw.functor().is_some_and(|(name, arguments)| {
        SETTINGS.iter().any(|(arity, names)| {
            *arity == arguments.len() && names.split(' ').any(|it| it == name)
        })
    })
}

/// What to do instead, if this is a predicate of {log} that is not supported.
pub(super) fn advice(name: &str) -> Option<&'static str> {
    UNSUPPORTED.iter().find(|(names, _)| names.split(' ').any(|it| it == name)).map(|row| row.1)
}

/// The file that a directive loads.
pub(super) fn import(raw: &Raw) -> Option<&str> {
    let (":-", [directive]) = raw.functor()? else { return None };
    match directive.functor()? {
        ("consult" | "add_lib", [Raw { shape: Shape::Str(name), .. }, ..]) => Some(name),
        ("consult" | "add_lib", [file, ..]) => file.atom().map(|it| &**it),
        _ => None,
    }
}

/// The conditions that a file's driver checks, each with whether it should be satisfiable.
pub(crate) fn conditions(text: &str) -> Vec<(&str, bool)> {
    let checks = words(text).zip(words(text).skip(1)).filter_map(|(check, name)| match check {
        "check_sat_vc" | "check_unsat_vc" if name.starts_with(char::is_lowercase) => {
            Some((name, check == "check_sat_vc"))
        }
        _ => None,
    });
    checks.collect()
}

/// The text with blanks in place of the driver, if it is a file of verification conditions.
pub(super) fn without_driver(text: &str) -> Cow<'_, str> {
    let conditions = if text.contains("sat_vc") { conditions(text) } else { Vec::new() };
    if conditions.is_empty() {
        return text.into();
    }
    let is_driver = |word: &str| {
        matches!(word, "prolog_call" | "check_sat_vc" | "check_unsat_vc")
            || word.starts_with("check_vcs_")
    };
    let is_plain = |raw: Raw| match raw.functor() {
        Some((":-", [directive])) => is_setting(directive) || import(&raw).is_some(),
        _ => true,
    };
    let (mut kept, mut rest) = (String::new(), text);
    while let Some((sentence, after)) = split_sentence(rest) {
        let head = words(sentence).next();
        if conditions.iter().any(|(name, _)| Some(*name) == head)
            || (!words(sentence).any(is_driver)
                && read_term(sentence, &Operators::standard()).is_ok_and(is_plain))
        {
            kept += sentence;
        } else {
            kept.extend(sentence.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
        }
        rest = after;
    }
    (kept + rest).into()
}
