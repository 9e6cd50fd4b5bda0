//! The global definitions of a specification, written again from its typed tree.

use std::collections::BTreeSet;

use zparse::{Expr, Global, GlobalId, GlobalKind, Pred, Specification};

use super::{conjunct, paragraph};

/// Paragraphs that define `needed` and all that they depend on, with the axioms about them.
pub fn definitions(specification: &Specification, needed: BTreeSet<GlobalId>) -> String {
    let (globals, axioms) = closure(specification, needed);
    let mut text: String = globals
        .into_iter()
        .filter_map(|id| definition(specification, specification.global(id)))
        .collect();
    text.extend(axioms.into_iter().map(|axiom| paragraph("zed", "", &[conjunct(axiom)], &[])));
    text
}

fn closure(
    specification: &Specification,
    needed: BTreeSet<GlobalId>,
) -> (BTreeSet<GlobalId>, Vec<&Pred>) {
    let axioms: Vec<(&Pred, BTreeSet<GlobalId>)> =
        specification.axioms().iter().map(|axiom| (axiom, axiom.globals())).collect();
    let (mut globals, mut pending) = (BTreeSet::new(), Vec::from_iter(needed));
    while let Some(id) = pending.pop() {
        if !globals.insert(id) {
            continue;
        }
        let global = specification.global(id);
        pending.extend(Expr::carrier(&global.ty).globals());
        match &global.kind {
            GlobalKind::FreeType(branches) => pending.extend(branches),
            GlobalKind::Constructor { domain: set, .. }
            | GlobalKind::Abbreviation(set)
            | GlobalKind::Constant(set) => {
                pending.extend(set.globals());
            }
            GlobalKind::GivenSet | GlobalKind::FreeConstant(_) => {}
        }
        if matches!(global.kind, GlobalKind::Constant(_)) {
            pending.extend(
                axioms.iter().filter(|(_, named)| named.contains(&id)).flat_map(|(_, named)| named),
            );
        }
    }
    let kept = axioms
        .into_iter()
        .filter(|(_, named)| named.is_subset(&globals))
        .map(|(axiom, _)| axiom)
        .collect();
    (globals, kept)
}

fn definition(specification: &Specification, global: &Global) -> Option<String> {
    let name = global.id.name().latex();
    let branch = |id: &GlobalId| match &specification.global(*id).kind {
        GlobalKind::Constructor { domain, .. } => {
            format!("{} \\ldata {} \\rdata", id.name().latex(), domain.latex())
        }
        _ => id.name().latex(),
    };
    let (environment, line) = match &global.kind {
        GlobalKind::GivenSet => ("zed", format!("[{name}]")),
        GlobalKind::FreeType(branches) => (
            "zed",
            format!("{name} ::= {}", branches.iter().map(branch).collect::<Vec<_>>().join(" | ")),
        ),
        GlobalKind::Abbreviation(body) => ("zed", format!("{name} == {}", body.latex())),
        GlobalKind::Constant(set) => ("axdef", format!("{name} : {}", set.latex())),
        GlobalKind::FreeConstant(_) | GlobalKind::Constructor { .. } => return None,
    };
    Some(paragraph(environment, "", &[line], &[]))
}
