//! Finds an output, or a variable of the state after, that nothing constrains.

use rustc_hash::FxHashSet;
use zparse::{Diagnostic, Name, OriginKind, Pred};

use super::{Inspector, describe_disjunct};
use crate::operations::is_result;
use crate::tree::{ClassId, Tree};
use crate::wording::quoted_list;

impl Inspector<'_> {
    pub(super) fn unconstrained_results(self, tree: &Tree) -> Vec<Diagnostic> {
        let schema = tree.operation.schema;
        let disjuncts = tree.disjuncts().into_iter().filter(|id| tree[*id].is_live());
        let free: Vec<(ClassId, Vec<Name>)> =
            disjuncts.map(|id| (id, self.unconstrained(tree, id))).collect();
        let mut reported = tree.operation.results();
        reported
            .retain(|name| !free.is_empty() && free.iter().all(|(_, names)| names.contains(name)));

        let mut faults = Vec::new();
        if !reported.is_empty() {
            let message =
                format!("nothing in `{}` constrains {}", schema.name, quoted_list(&reported));
            faults.push(self.warning(schema.name_span, message));
        }
        for (id, mut names) in free {
            // It is usual for an error schema not to declare, and so not to set, the other outputs.
            let conjuncts = tree.conjuncts(id);
            names.retain(|name| {
                !reported.contains(name)
                    && (name.is_primed() || self.is_declared(tree, &conjuncts, *name))
            });
            let shared = tree.conjuncts(crate::tree::ROOT);
            let own =
                conjuncts.iter().find(|pred| tree.operation.is_own(pred) && !shared.contains(pred));
            if let (false, Some(own)) = (names.is_empty(), own) {
                let message = format!(
                    "nothing in {} constrains {}",
                    describe_disjunct(tree, own),
                    quoted_list(&names)
                );
                faults.push(self.warning(own.span(), message));
                reported.extend(names);
            }
        }
        faults
    }

    /// The results that a disjunct leaves to the invariants, and that those do not fix.
    fn unconstrained(self, tree: &Tree, disjunct: ClassId) -> Vec<Name> {
        let mut names = untied(tree, disjunct);
        if let Some(witness) = tree[disjunct].witness().filter(|_| !names.is_empty()) {
            let loose = tree.loose(self.judge, witness);
            names.retain(|name| loose.contains(name));
        }
        names
    }

    /// Whether a schema that is a part of this disjunct alone has `output` among its variables.
    fn is_declared(self, tree: &Tree, conjuncts: &[Pred], output: Name) -> bool {
        let own = conjuncts.iter().filter(|pred| tree.operation.is_own(pred));
        own.filter_map(Pred::origin)
            .filter(|origin| origin.schema != tree.operation.schema.name)
            .filter_map(|origin| self.judge.specification.schema(origin.schema.as_str()))
            .any(|schema| {
                let mentions = |pred: &Pred| {
                    tree.operation.is_own(pred) && pred.free_variables().contains(&output)
                };
                schema.variable(output).is_some() && !schema.conjuncts.iter().any(mentions)
            })
    }
}

/// The results that a disjunct does not mention, and that no invariant ties to one that it does.
fn untied(tree: &Tree, disjunct: ClassId) -> Vec<Name> {
    let conjuncts = tree.conjuncts(disjunct);
    let of_part = |parts: &[OriginKind]| -> Vec<&[Name]> {
        let chosen = conjuncts.iter().filter(|pred| parts.contains(&tree.operation.part(pred)));
        chosen.map(Pred::free_variables).collect()
    };
    let mentioned = of_part(&[OriginKind::Own, OriginKind::Frame]).concat();
    let mut tied: FxHashSet<Name> = mentioned.into_iter().filter(|name| is_result(*name)).collect();
    let mut invariants = of_part(&[OriginKind::Invariant]);
    while let Some(position) =
        invariants.iter().position(|names| names.iter().any(|name| tied.contains(name)))
    {
        tied.extend(invariants.swap_remove(position));
    }
    tree.operation.results().into_iter().filter(|name| !tied.contains(name)).collect()
}
