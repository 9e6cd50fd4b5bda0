//! Trees and schemas, laid out as Fastest lays them out.

use zparse::{Schema, Specification, Variable};

use crate::formats::latex;
use crate::operations::is_result;
use crate::suite::values::{Encoder, show};
use crate::tree::{ClassId, ROOT, Tree};

pub fn tree(tree: &Tree, with_pruned: bool) -> String {
    let mut lines = vec![String::new(), label(tree, ROOT)];
    branches(tree, ROOT, "", with_pruned, &mut lines);
    while lines.last().is_some_and(|line| line.trim().is_empty()) {
        lines.pop();
    }
    lines.join("\n") + "\n"
}

fn label(tree: &Tree, id: ClassId) -> String {
    format!("{}{}", tree[id].name, if tree.is_live(id) { "" } else { " (pruned)" })
}

/// Adds the lines below a class, and tells whether there were any.
fn branches(
    tree: &Tree,
    id: ClassId,
    margin: &str,
    with_pruned: bool,
    lines: &mut Vec<String>,
) -> bool {
    let (class, start) = (&tree[id], lines.len());
    lines.extend(
        (0..class.cases.len()).map(|case| format!("{margin}  !______{}", class.case_name(case))),
    );
    let children: Vec<_> =
        class.children.iter().filter(|child| with_pruned || tree.is_live(**child)).collect();
    for (position, child) in children.iter().enumerate() {
        lines.push(format!("{margin}  !______{}", label(tree, **child)));
        let rail = if position + 1 < children.len() { "  |" } else { "" };
        if branches(tree, **child, &format!("{margin}{rail:2}\t"), with_pruned, lines) {
            lines.push(format!("{margin}{rail}"));
        }
    }
    lines.len() > start
}

pub fn class(tree: &Tree, id: ClassId, unfolding: usize) -> String {
    let (declarations, conjuncts) = unfolded(tree, id, unfolding.saturating_add(1));
    boxed(&tree[id].name, &declarations, &conjuncts)
}

/// The cases of a class. As in Fastest, they give the state before and the inputs.
pub fn cases(tree: &Tree, id: ClassId, unfolding: usize, encoder: Encoder) -> String {
    let case = |(position, case): (usize, &crate::tree::Case)| {
        let (declarations, mut conjuncts) = unfolded(tree, id, unfolding);
        let specification = encoder.specification;
        for (id, value) in &case.witness.constants {
            if let zparse::GlobalKind::Constant(set) = &specification.global(*id).kind {
                conjuncts.extend(
                    show(encoder, value, set)
                        .map(|term| format!("{} = {}", id.name().latex(), term.latex())),
                );
            }
        }
        conjuncts.extend(stimulus(tree).filter_map(|variable| {
            let term = show(encoder, case.witness.value(variable.name)?, &variable.set)?;
            Some(format!("{} = {}", variable.name.latex(), term.latex()))
        }));
        boxed(&tree[id].case_name(position), &declarations, &conjuncts)
    };
    tree[id].cases.iter().enumerate().map(case).collect()
}

/// The declarations and conjuncts of a schema that writes out `levels` classes, from `id` upwards.
fn unfolded(tree: &Tree, id: ClassId, levels: usize) -> (Vec<String>, Vec<String>) {
    let written: Vec<ClassId> = tree.lineage(id).take(levels).collect();
    let declarations = match tree.lineage(id).nth(written.len()) {
        Some(included) => vec![spaced(&tree[included].name)],
        None => stimulus(tree).map(declaration).collect(),
    };
    (
        declarations,
        written.iter().rev().flat_map(|id| &tree[*id].predicate).map(latex::conjunct).collect(),
    )
}

fn stimulus<'a>(tree: &'a Tree) -> impl Iterator<Item = &'a Variable> {
    tree.operation.schema.variables.iter().filter(|variable| !is_result(variable.name))
}

/// A schema of the specification, flattened.
pub fn schema(schema: &Schema) -> String {
    let (declarations, conjuncts) = latex::flattened(&schema.variables, &schema.conjuncts);
    latex::schema(&schema.name.latex(), &declarations, &conjuncts)
}

pub fn specification(specification: &Specification) -> String {
    let everything = specification.globals().iter().map(|global| global.id);
    let schemas = specification
        .schemas()
        .iter()
        .filter(|schema| specification.global_named(schema.name.as_str()).is_none());
    latex::definitions(specification, everything.collect())
        + &schemas.map(schema).collect::<String>()
}

fn declaration(variable: &Variable) -> String {
    format!("{} : {}", variable.name.latex(), variable.set.latex())
}

fn spaced(name: &str) -> String {
    zparse::Name::new(name).latex().replace(r"\_", r"\_ ")
}

fn boxed(name: &str, declarations: &[String], conjuncts: &[String]) -> String {
    let mut text = format!(
        "\n\\begin{{schema}}{{{}}}\\\\\n {} \n",
        spaced(name),
        declarations.join(" \\\\\n ")
    );
    if !conjuncts.is_empty() {
        text += &format!("\\where\n {}\n", conjuncts.join(" \\\\\n "));
    }
    text + "\\end{schema}\n\n"
}
