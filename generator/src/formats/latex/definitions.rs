//! The global definitions of a specification, written again from its typed tree.

use std::collections::BTreeSet;

use zparse::{Expr, Global, GlobalId, GlobalKind, Name, Pred, Specification};

use super::{Dialect, paragraph};

/// Paragraphs that define `needed` and all that they depend on, with the axioms about them.
pub fn definitions(
    specification: &Specification,
    needed: BTreeSet<GlobalId>,
    dialect: &Dialect,
) -> String {
    let (globals, axioms) = closure(specification, needed);
    let mut text: String =
        globals.iter().filter_map(|id| template(dialect.name(*id), dialect)).collect();
    for id in in_order_of_need(specification, &globals) {
        let own = definition(specification, specification.global(id), dialect);
        text.extend(own.map(|own| dialect.after_its_needs(own)));
    }
    for axiom in axioms {
        text += &dialect.after_its_needs(paragraph("zed", "", &[dialect.conjunct(axiom)], &[]));
    }
    text
}

/// The declaration that an operator of the author's needs. Its uses are all in brackets.
fn template(name: Name, dialect: &Dialect) -> Option<String> {
    let latex = name.latex();
    let shape = latex.strip_prefix('(')?.strip_suffix(')')?;
    let line = match (dialect, &shape.split(' ').collect::<Vec<_>>()[..]) {
        (Dialect::Mixed, _) => return None,
        (Dialect::Spivey(_), [r"\_", word, r"\_"]) => return Some(format!("%%inop {word} 3\n")),
        (Dialect::Spivey(_), [r"\_", word]) => return Some(format!("%%postop {word}\n")),
        (_, [r"\_", .., r"\_"]) => format!("\\function 30 \\leftassoc {latex}"),
        _ => format!("\\function {latex}"),
    };
    Some(paragraph("zed", "", &[line], &[]))
}

/// Other tools need each name to be defined before it is used.
fn in_order_of_need(specification: &Specification, globals: &BTreeSet<GlobalId>) -> Vec<GlobalId> {
    let (mut order, mut seen) = (Vec::new(), BTreeSet::new());
    let mut pending: Vec<(GlobalId, bool)> = globals.iter().rev().map(|id| (*id, false)).collect();
    while let Some((id, is_ready)) = pending.pop() {
        if is_ready {
            order.push(id);
        } else if seen.insert(id) {
            pending.push((id, true));
            pending.extend(needs(specification.global(id)).into_iter().rev().map(|it| (it, false)));
        }
    }
    order
}

fn needs(global: &Global) -> BTreeSet<GlobalId> {
    let mut needs = Expr::carrier(&global.ty).globals();
    match &global.kind {
        GlobalKind::FreeType(branches) => needs.extend(branches),
        GlobalKind::Constructor { domain: set, .. }
        | GlobalKind::Abbreviation(set)
        | GlobalKind::Constant(set) => needs.extend(set.globals()),
        GlobalKind::GivenSet | GlobalKind::FreeConstant(_) => {}
    }
    needs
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
        pending.extend(needs(global));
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

fn definition(specification: &Specification, global: &Global, dialect: &Dialect) -> Option<String> {
    let name = dialect.name(global.id).latex();
    let branch = |id: &GlobalId| match &specification.global(*id).kind {
        GlobalKind::Constructor { domain, .. } => {
            format!("{} \\ldata {} \\rdata", id.name().latex(), dialect.expr(domain))
        }
        _ => id.name().latex(),
    };
    let (environment, line) = match &global.kind {
        GlobalKind::GivenSet => ("zed", format!("[{name}]")),
        GlobalKind::FreeType(branches) => (
            "zed",
            format!("{name} ::= {}", branches.iter().map(branch).collect::<Vec<_>>().join(" | ")),
        ),
        GlobalKind::Abbreviation(body) => match dialect.record(global.id.name(), body) {
            Some(schema) => return Some(schema),
            None => ("zed", format!("{name} == {}", dialect.expr(body))),
        },
        GlobalKind::Constant(set) => {
            let bare = name.strip_prefix('(').and_then(|it| it.strip_suffix(')')).unwrap_or(&name);
            ("axdef", format!("{bare} : {}", dialect.expr(set)))
        }
        GlobalKind::FreeConstant(_) | GlobalKind::Constructor { .. } => return None,
    };
    Some(paragraph(environment, "", &[line], &[]))
}
