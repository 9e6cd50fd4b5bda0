//! The testing tree of one operation: its classes, their verdicts and their cases.

mod cases;
mod challenge;
mod cover;
mod deciding;
mod dnf;
mod exhaustion;
mod export;
mod judge;
mod large;
mod negative;
mod presentation;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use zparse::{GlobalId, Name, OriginKind, Pred, Type};

pub use cases::stimulus;
pub use dnf::Pick;
pub use judge::{Judge, Status, schema_question};

use crate::operations::{Operation, all_unhidden, is_guard};
use crate::solving::{Question, Witness};
use crate::tactics::Partition;
use crate::tactics::disjuncts::{conjuncts, distinct};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClassId(usize);

/// `Op_VIS`, the valid input space.
pub const ROOT: ClassId = ClassId(0);

/// The most classes that one operation may have.
pub const MOST_CLASSES: usize = 100_000;

pub struct Tree<'s> {
    pub operation: Operation<'s>,
    /// Each class comes after its parent.
    classes: Vec<Class>,
    /// How many classes each tactic has named.
    counts: FxHashMap<String, usize>,
    /// The ways in which the tree falls short of what was asked.
    pub shortfalls: Vec<String>,
    /// Whether the DNF classes only cover the disjuncts, instead of combining them in every way.
    pub is_sampled: bool,
    /// The whole operation, in the form that best shows which results it fixes.
    meaning: Pred,
    /// What the parts of the operation declare of its variables.
    declarations: Vec<Pred>,
}

pub struct Class {
    pub name: String,
    pub tactic: &'static str,
    pub parent: Option<ClassId>,
    pub children: Vec<ClassId>,
    /// What it is said to add to its parent.
    pub predicate: Vec<Pred>,
    /// For a disjunct of the operation, what it says of the results.
    pub effect: Vec<Pred>,
    /// For a MUT class, the mutant that its case kills.
    pub mutant: Option<String>,
    /// All its conjuncts, unless they are just its parent's and `predicate`.
    whole: Option<Vec<Pred>>,
    /// Whether it lies outside the precondition.
    pub negative: bool,
    /// `None` until it is decided.
    pub status: Option<Status>,
    /// Whether its refutation has been put to the evaluator.
    is_challenged: bool,
    /// Whether the search for a second result was left undecided at its witness.
    has_hard_results: bool,
    /// For a refusal, the given sets that its guard names, each with the condition that one of its
    /// elements is unused.
    spares: Vec<(GlobalId, Pred)>,
    /// Whether the tester has cut it off by hand.
    pub pruned: bool,
    pub cases: Vec<Case>,
    /// The class whose case stands for it in a minimal suite.
    covered_by: Option<ClassId>,
    /// Whether it is proved to have no more cases.
    pub exhausted: bool,
}

pub struct Case {
    pub witness: Witness,
    /// The results not shown to be unique.
    pub loose: Vec<Name>,
}

impl Class {
    fn new(
        name: String,
        tactic: &'static str,
        parent: Option<ClassId>,
        predicate: Vec<Pred>,
    ) -> Class {
        Class {
            name,
            tactic,
            parent,
            children: Vec::new(),
            predicate,
            effect: Vec::new(),
            mutant: None,
            whole: None,
            negative: false,
            status: None,
            is_challenged: false,
            has_hard_results: false,
            spares: Vec::new(),
            pruned: false,
            cases: Vec::new(),
            covered_by: None,
            exhausted: false,
        }
    }

    pub fn is_sat(&self) -> bool {
        matches!(self.status, Some(Status::Sat { .. }))
    }

    pub fn witness(&self) -> Option<&Arc<Witness>> {
        self.status.as_ref()?.witness()
    }

    pub fn is_empty(&self) -> bool {
        matches!(self.status, Some(Status::Unsat(_)))
    }

    /// Whether it may still hold a case.
    pub fn is_live(&self) -> bool {
        !self.pruned && !self.is_empty()
    }

    /// The name of the case at a position.
    pub fn case_name(&self, position: usize) -> String {
        match position {
            0 => format!("{}_TCASE", self.name),
            _ => format!("{}_TCASE_{}", self.name, position + 1),
        }
    }
}

impl std::ops::Index<ClassId> for Tree<'_> {
    type Output = Class;

    fn index(&self, id: ClassId) -> &Class {
        &self.classes[id.0]
    }
}

impl std::ops::IndexMut<ClassId> for Tree<'_> {
    fn index_mut(&mut self, id: ClassId) -> &mut Class {
        &mut self.classes[id.0]
    }
}

impl<'s> Tree<'s> {
    /// A tree of the root alone.
    pub fn new(operation: Operation<'s>) -> Tree<'s> {
        let whole = distinct(operation.conjuncts().iter().flat_map(conjuncts));
        let is_invariant =
            |pred: &&Pred| is_guard(pred) && operation.part(pred) == OriginKind::Invariant;
        let invariants = whole.iter().filter(is_invariant).cloned().collect();
        let mut root = Class::new(format!("{}_VIS", operation.name()), "VIS", None, invariants);
        let meaning = all_unhidden(&Pred::and(whole.clone()));
        root.whole = Some(whole);
        Tree {
            declarations: cases::declarations(operation.schema),
            operation,
            classes: vec![root],
            counts: FxHashMap::default(),
            shortfalls: Vec::new(),
            is_sampled: false,
            meaning,
        }
    }

    /// The classes from `top` down, each before its children.
    pub fn below(&self, top: ClassId) -> Vec<ClassId> {
        let (mut found, mut pending) = (Vec::new(), vec![top]);
        while let Some(id) = pending.pop() {
            found.push(id);
            pending.extend(self[id].children.iter().rev());
        }
        found
    }

    /// A class and its ancestors, upwards.
    pub fn lineage(&self, id: ClassId) -> impl Iterator<Item = ClassId> {
        std::iter::successors(Some(id), |id| self[*id].parent)
    }

    /// Whether neither the class nor an ancestor is pruned or empty.
    pub fn is_live(&self, id: ClassId) -> bool {
        // The root speaks for the precondition, which negative classes are outside of.
        self.lineage(id).all(|above| self[above].is_live() || above == ROOT && self[id].negative)
    }

    /// The live classes from `top` down that have no live children of their own kind.
    pub fn leaves(&self, top: ClassId) -> Vec<ClassId> {
        let mut classes = self.below(top);
        classes.retain(|&id| {
            let carries_on = |child: &ClassId| {
                self[*child].is_live() && self[*child].negative == self[id].negative
            };
            self.is_live(id) && !self[id].children.iter().any(carries_on)
        });
        classes
    }

    /// The DNF classes.
    pub fn disjuncts(&self) -> Vec<ClassId> {
        self[ROOT].children.iter().copied().filter(|id| self[*id].tactic == "DNF").collect()
    }

    pub fn find(&self, name: &str) -> Option<ClassId> {
        self.classes.iter().position(|class| class.name == name).map(ClassId)
    }

    pub fn class_names(&self) -> impl Iterator<Item = &str> {
        self.classes.iter().map(|class| class.name.as_str())
    }

    /// Whether `more` classes would keep the tree within its limit.
    pub fn has_room_for(&self, more: usize) -> bool {
        self.classes.len().saturating_add(more) <= MOST_CLASSES
    }

    /// Everything that holds in a class.
    pub fn conjuncts(&self, id: ClassId) -> Vec<Pred> {
        let class = &self[id];
        match (&class.whole, class.parent) {
            (Some(whole), _) => whole.clone(),
            (None, Some(parent)) => {
                distinct(self.conjuncts(parent).into_iter().chain(class.predicate.iter().cloned()))
            }
            (None, None) => class.predicate.clone(),
        }
    }

    fn variables(&self, id: ClassId) -> Vec<(Name, Type)> {
        if self[id].negative {
            self.operation.stimulus()
        } else {
            self.operation.schema.signature()
        }
    }

    /// Whether the class has a member.
    pub fn question(&self, id: ClassId) -> Question {
        let near = self.lineage(id).find_map(|above| self[above].witness()).cloned();
        let label = Some(self[id].name.clone());
        Question { near, label, ..Question::new(self.variables(id), self.conjuncts(id)) }
    }

    /// Gives `parent` a child for each cell. With `as_fastest`, the cells that Fastest lacks are
    /// counted apart.
    pub fn split(
        &mut self,
        parent: ClassId,
        partition: &Partition,
        as_fastest: bool,
    ) -> Vec<ClassId> {
        let add = |cell: &crate::tactics::Cell| {
            let series = if cell.added && as_fastest { "SP_REST" } else { partition.tactic };
            self.add(parent, partition.tactic, series, cell.conjuncts.clone())
        };
        partition.cells.iter().map(add).collect()
    }

    /// Splits each of `leaves` as the tester asks, or says why not.
    pub fn split_all(
        &mut self,
        leaves: &[ClassId],
        partition: &Partition,
        as_fastest: bool,
    ) -> Result<(), String> {
        if !self.has_room_for(leaves.len() * partition.cells.len()) {
            let name = self.operation.name();
            return Err(format!(
                "this would give {name} more classes than the limit of {MOST_CLASSES}"
            ));
        }
        let on_stimulus = partition.cells.iter().flat_map(|cell| &cell.conjuncts).all(is_guard);
        if !on_stimulus && leaves.iter().any(|leaf| self[*leaf].negative) {
            return Err("a negative class has no results to divide".into());
        }
        for leaf in leaves {
            self.split(*leaf, partition, as_fastest);
        }
        Ok(())
    }

    fn add(
        &mut self,
        parent: ClassId,
        tactic: &'static str,
        series: &str,
        predicate: Vec<Pred>,
    ) -> ClassId {
        let count = self.counts.entry(series.to_owned()).or_default();
        *count += 1;
        let name = format!("{}_{series}_{count}", self.operation.name());
        let mut class = Class::new(name, tactic, Some(parent), predicate);
        class.negative = self[parent].negative;
        let id = ClassId(self.classes.len());
        self.classes.push(class);
        self[parent].children.push(id);
        self[parent].cases.clear();
        id
    }

    /// Undoes the pruning by hand of a class, of its ancestors and of its children.
    pub fn restore(&mut self, id: ClassId) {
        let restored: Vec<ClassId> =
            self.lineage(id).chain(self[id].children.iter().copied()).collect();
        for id in restored {
            if let (true, Some(parent)) = (std::mem::take(&mut self[id].pruned), self[id].parent) {
                self[parent].cases.clear();
            }
        }
    }

    /// Forgets all verdicts and cases, as when the axioms have changed.
    pub fn reopen(&mut self) {
        for class in &mut self.classes {
            (class.status, class.cases, class.is_challenged) = (None, Vec::new(), false);
        }
    }
}
