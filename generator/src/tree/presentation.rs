//! A tree's classes as people read them: what each adds, and why its case exists.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use zparse::{Name, Pred, Specification};

use super::{ClassId, Judge, ROOT, Status, Tree};
use crate::operations::{Opener, is_guard};
use crate::tactics::disjuncts::distinct;
use crate::wording;

/// The characters of a purpose that go to telling its disjunct from others of the same name, and
/// to what its class adds.
const DISJUNCT_WIDTH: usize = 160;
const CLASS_WIDTH: usize = 240;

/// What a class adds to its parent, with its quantifiers opened.
#[derive(Default)]
pub(super) struct Shown {
    pub predicate: Vec<Pred>,
    pub effect: Vec<Pred>,
}

pub(super) struct Presentation<'t> {
    tree: &'t Tree<'t>,
    pub classes: FxHashMap<ClassId, Shown>,
    /// For each disjunct that may have a member, the name that it goes by.
    labels: FxHashMap<ClassId, String>,
}

impl<'t> Presentation<'t> {
    /// `alternatives` gives the named schemas that a disjunct comes from.
    pub fn of(
        tree: &'t Tree<'t>,
        specification: &Specification,
        alternatives: impl Fn(ClassId) -> Vec<Name>,
    ) -> Presentation<'t> {
        let mut classes = FxHashMap::default();
        let mut add = |ids: &[ClassId], holding: &[Pred], parent: &[Pred]| {
            let opener = Opener::new(specification, holding);
            classes.extend(ids.iter().map(|&id| (id, tree.shown(id, &opener, parent))));
        };
        add(&[ROOT], &tree.conjuncts(ROOT), &[]);
        for parent in tree.below(ROOT).into_iter().filter(|id| !tree[*id].children.is_empty()) {
            let (whole, added): (Vec<ClassId>, Vec<ClassId>) =
                tree[parent].children.iter().partition(|id| tree[**id].whole.is_some());
            let conjuncts = tree.conjuncts(parent);
            add(&added, &conjuncts, &conjuncts);
            whole.into_iter().for_each(|id| add(&[id], &tree.conjuncts(id), &[]));
        }
        let live = tree.disjuncts().into_iter().filter(|id| tree[*id].is_live());
        let named: Vec<(ClassId, Vec<Name>)> = live.map(|id| (id, alternatives(id))).collect();
        let all: FxHashSet<&[Name]> = named.iter().map(|(_, names)| names.as_slice()).collect();
        let label =
            |(id, names): &(ClassId, Vec<Name>)| (*id, tree.label(specification, names, &all));
        Presentation { tree, classes, labels: named.iter().map(label).collect() }
    }

    /// One line on why a class has a case, such as `WithdrawOk, when m? = balance a?`.
    pub fn purpose(&self, id: ClassId) -> String {
        let tree = self.tree;
        let mut lineage: Vec<ClassId> = tree.lineage(id).filter(|it| *it != ROOT).collect();
        let disjunct = lineage.pop_if(|top| self.labels.contains_key(top));
        let added = lineage.iter().rev().flat_map(|above| &self.classes[above].predicate);
        let added = distinct(added.cloned());
        let mut own = disjunct.map(|it| self.distinction(it, added.is_empty())).unwrap_or_default();
        own.retain(|pred| !added.contains(pred));

        let mut text = match disjunct {
            Some(disjunct) => self.labels[&disjunct].clone(),
            None if tree[id].negative => {
                format!("{}, outside its precondition", tree.operation.name())
            }
            None => tree.operation.name().to_owned(),
        };
        let conditions = [(own, DISJUNCT_WIDTH), (added, CLASS_WIDTH)].into_iter();
        let conditions = conditions.filter(|(conjuncts, _)| !conjuncts.is_empty());
        let conditions: Vec<String> = conditions.map(|(it, width)| in_a_line(&it, width)).collect();
        if !conditions.is_empty() {
            text += &format!(", when {}", conditions.join(" and "));
        }
        text.extend(tree[id].mutant.as_ref().map(|_| ", to kill a mutant"));
        text
    }

    /// What tells a disjunct from the others of its name. With `is_alone`, all its guard will do.
    fn distinction(&self, disjunct: ClassId, is_alone: bool) -> Vec<Pred> {
        let label = &self.labels[&disjunct];
        let namesakes = self.labels.iter().filter(|(_, other)| *other == label);
        let namesakes: Vec<&Shown> = namesakes.map(|(id, _)| &self.classes[id]).collect();
        let differing = |part: fn(&Shown) -> &Vec<Pred>| -> Vec<Pred> {
            let own = part(&self.classes[&disjunct]).iter();
            own.filter(|it| !namesakes.iter().all(|other| part(other).contains(it)))
                .cloned()
                .collect()
        };
        let mut found = differing(|shown| &shown.predicate);
        if found.is_empty() {
            found = differing(|shown| &shown.effect);
        }
        if found.is_empty() && is_alone {
            found.clone_from(&self.classes[&disjunct].predicate);
        }
        if found.iter().any(|pred| self.tree.operation.is_own(pred)) {
            found.retain(|pred| self.tree.operation.is_own(pred));
        }
        found
    }
}

fn in_a_line(conjuncts: &[Pred], width: usize) -> String {
    let text = |pred: &Pred| match pred.kind() {
        zparse::PredKind::Relation(..) => pred.to_string(),
        _ if conjuncts.len() == 1 => pred.to_string(),
        _ => format!("({pred})"),
    };
    wording::brief(&conjuncts.iter().map(text).collect::<Vec<_>>().join(" and "), width)
}

impl Tree<'_> {
    fn shown(&self, id: ClassId, opener: &Opener, parent: &[Pred]) -> Shown {
        let class = &self[id];
        let opened = |preds: &[Pred]| -> Vec<Pred> {
            preds.iter().flat_map(|pred| opener.added(pred, parent)).collect()
        };
        // A promoted operation has its guard within what it says of the results.
        let (guards, effect): (Vec<Pred>, Vec<Pred>) =
            opened(&class.effect).into_iter().partition(is_guard);
        let is_new = |pred: &Pred| self[ROOT].whole.iter().all(|whole| !whole.contains(pred));
        let guards = guards.into_iter().filter(is_new);
        Shown {
            predicate: distinct(opened(&class.predicate).into_iter().chain(guards)),
            effect: distinct(effect),
        }
    }

    /// Cuts each reason that quotes a whole quantifier down to the conjuncts in it that matter.
    pub fn open_reasons(&mut self, judge: &Judge) {
        let opened = |id: ClassId| {
            let reason = self[id].status.as_ref()?.reason()?;
            let opener = Opener::new(judge.specification, &self.conjuncts(id));
            let parts = distinct(reason.iter().flat_map(|pred| opener.opened_in_full(pred)));
            (parts != reason).then(|| (id, judge.smaller_reason(&self.variables(id), parts)))
        };
        let reasons: Vec<_> = self.below(ROOT).into_par_iter().filter_map(opened).collect();
        for (id, reason) in reasons {
            self[id].status = Some(Status::Unsat(reason));
        }
    }

    /// The name for a call that exercises these alternatives: the innermost that test or change
    /// something, and of those the rarest among `all` the combinations. That leaves out `Success`,
    /// a group such as `Refusal`, and a framing schema.
    fn label(
        &self,
        specification: &Specification,
        names: &[Name],
        all: &FxHashSet<&[Name]>,
    ) -> String {
        let schemas = names.iter().filter_map(|name| specification.schema(name.as_str()));
        let (reports, acts): (Vec<_>, Vec<_>) =
            schemas.partition(|it| it.variables.iter().all(|variable| variable.name.is_output()));
        let mut chosen = if acts.is_empty() { reports } else { acts };
        let inner: Vec<Name> = chosen.iter().map(|schema| schema.name).collect();
        chosen.retain(|schema| !schema.references.iter().any(|it| inner.contains(&it.schema)));
        let uses = |name: Name| all.iter().filter(|names| names.contains(&name)).count();
        let fewest = chosen.iter().map(|schema| uses(schema.name)).min();
        chosen.retain(|schema| Some(uses(schema.name)) == fewest);
        let chosen: Vec<&str> = chosen.iter().map(|schema| schema.name.as_str()).collect();
        if chosen.is_empty() { self.operation.name().to_owned() } else { chosen.join(" and ") }
    }
}
