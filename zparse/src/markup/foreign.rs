//! Notations and files that are close to Z, and are not read.

use crate::Span;
use crate::source::Problem;

/// The warning for a LaTeX environment of an extension of Z.
pub(super) fn environment(name: &str, span: Span) -> Option<Problem> {
    let (notation, help) = match name {
        "class" => (
            "Object-Z",
            "write the class's state as a schema `S`, and each operation as a schema with `\\Delta S`",
        ),
        "circus" | "circusaction" => {
            ("Circus", "put the state and the operations of each process in `schema` environments")
        }
        _ => return None,
    };
    Some(Problem::warning(span, format!("{notation} is not read")).help(help))
}

/// Whether this is what Z/EVES's own editor saves, and not LaTeX under that name.
pub(super) fn is_zeves_project(extension: Option<&str>, text: &str) -> bool {
    extension.is_some_and(|it| it.eq_ignore_ascii_case("zev"))
        && !super::latex::has_environments(text)
        && !super::zml::is_zml(text)
        && !super::unicode::has_boxes(text)
}

pub(super) fn zeves_project(span: Span) -> Problem {
    Problem::warning(span, "a Z/EVES project file is not read")
        .help("export the specification from Z/EVES as LaTeX")
}
