//! The pipeline from a specification and a plan to a suite, one operation at a time.

mod pins;
mod selection;
mod strategy;

use zparse::{Diagnostic, Specification};

pub use selection::{Task, named_schemas};

use self::pins::Pins;
use crate::failure::{Failure, Outcome};
use crate::faults::Inspector;
use crate::operations::Roles;
use crate::plan::{DEFAULT_MAX_CLASSES, Plan, Split, Strategy};
use crate::solving::{Settings, Solver, Stop};
use crate::suite::values::{ElementNames, Encoder};
use crate::tactics::partitions::Partitions;
use crate::tactics::request;
use crate::tree::{ClassId, Judge, ROOT, Status, Tree};
use crate::wording;

/// Each further case is solved against all the earlier ones.
const MOST_PER_CLASS: usize = 1000;

/// Drops some of a tree's disjuncts from a list.
type Filter<'f> = &'f dyn Fn(&Tree, &mut Vec<ClassId>);

/// A plan, checked against its specification.
pub struct Job<'s> {
    pub plan: Plan,
    pub roles: Roles<'s>,
    pub judge: Judge<'s>,
    pub partitions: Partitions<'s>,
    elements: ElementNames,
}

impl<'s> Job<'s> {
    pub fn new(
        specification: &'s Specification,
        plan: Plan,
        settings: impl Into<Settings>,
    ) -> Outcome<Job<'s>> {
        if plan.per_class > Some(MOST_PER_CLASS) {
            let message = format!("the limit on cases for each class is {MOST_PER_CLASS}");
            return Err(Failure::Input(message));
        }
        let Pins { settings, elements } = Pins::checked(specification, &plan, settings.into())?;
        let solver = Solver::new(specification, settings);
        let mut judge = Judge::new(specification, solver, plan.seed.unwrap_or(0));
        judge.starts = plan.starts(specification)?;
        Ok(Job {
            roles: judge.roles(),
            judge,
            partitions: Partitions::new(specification, &plan.partitions)?,
            elements,
            plan,
        })
    }

    pub fn encoder(&self) -> Encoder<'_> {
        Encoder { specification: self.judge.specification, elements: &self.elements }
    }

    fn inspector(&self) -> Inspector<'_> {
        Inspector { judge: &self.judge, elements: &self.elements }
    }

    /// The faults that belong to no one operation.
    pub fn specification_faults(&self) -> Vec<Diagnostic> {
        self.inspector().specification(&self.roles)
    }

    /// The tree with its DNF classes alone, and the operation's faults.
    pub fn disjuncts(&self, task: &Task<'s>) -> (Tree<'s>, Vec<Diagnostic>) {
        self.judge.progress.set_message(task.operation.name());
        let mut tree = Tree::new(task.operation.clone());
        let never =
            tree.apply_dnf(&self.judge, self.plan.max_classes.unwrap_or(DEFAULT_MAX_CLASSES));
        let faults = self.inspector().operation(&tree, &never);
        (tree, faults)
    }

    /// The whole tree, whose leaves may be undecided yet, and the operation's faults.
    pub fn classes(&self, task: &Task<'s>) -> Outcome<(Tree<'s>, Vec<Diagnostic>)> {
        self.classes_where(task, &|_, _| ())
    }

    fn classes_where(
        &self,
        task: &Task<'s>,
        filter: Filter,
    ) -> Outcome<(Tree<'s>, Vec<Diagnostic>)> {
        let (mut tree, faults) = self.disjuncts(task);
        // To divide an undecided disjunct would only multiply it. A plan counts on the usual numbers.
        let mut disjuncts = tree.disjuncts();
        disjuncts.retain(|id| task.strategy != Strategy::Dnf && tree[*id].is_sat());
        if task.splits.is_empty() {
            filter(&tree, &mut disjuncts);
        }
        strategy::apply(task.strategy, &mut tree, &disjuncts, &self.judge, &self.partitions);
        if self.plan.negative {
            tree.apply_negative(&self.judge);
        }
        for split in &task.splits {
            self.split(&mut tree, split)?;
        }
        strategy::apply_late(&mut tree, &disjuncts, &self.judge, &self.partitions);
        Ok((tree, faults))
    }

    /// The whole tree with its cases, and the operation's faults.
    pub fn cases(&self, task: &Task<'s>) -> Outcome<(Tree<'s>, Vec<Diagnostic>)> {
        self.cases_where(task, &|_, _| ())
    }

    /// The same, with tactics applied only to the disjuncts that pass a filter.
    pub fn cases_where(
        &self,
        task: &Task<'s>,
        filter: Filter,
    ) -> Outcome<(Tree<'s>, Vec<Diagnostic>)> {
        let (mut tree, faults) = self.classes_where(task, filter)?;
        let wanted = self.plan.per_class.unwrap_or(1);
        tree.prefer_spare_elements(&self.judge);
        tree.find_cases(&self.judge, wanted);
        tree.drop_exhausted_cases(&self.judge);
        if !self.plan.negative {
            tree.drop_undeclared_cases(&self.judge);
        }
        if self.plan.minimal {
            tree.minimise(&self.judge);
        } else if task.strategy != Strategy::Dnf {
            tree.enlarge_cases(&self.judge);
        }
        tree.open_reasons(&self.judge);

        let internal = |id| match &tree[id].status {
            Some(Status::Unknown(why)) if why.stop == Stop::Internal => {
                Some(format!("{}: {why}", tree[id].name))
            }
            _ => None,
        };
        let errors: Vec<String> = tree.below(ROOT).into_iter().filter_map(internal).collect();
        tree.shortfalls.extend(errors);

        let classes = tree.below(ROOT).into_iter().map(|id| &tree[id]);
        let short = classes.filter(|class| (1..wanted).contains(&class.cases.len()));
        let (exhausted, undecided): (Vec<_>, Vec<_>) = short.partition(|class| class.exhausted);
        let notes = [(exhausted, "there are no more in"), (undecided, "no more were found in")]
            .into_iter()
            .filter(|(classes, _)| !classes.is_empty())
            .map(|(classes, verdict)| {
                let names =
                    classes.iter().map(|class| format!("{} ({})", class.name, class.cases.len()));
                format!(
                    "{wanted} cases a class were asked for, but {verdict} {}",
                    wording::list(names)
                )
            })
            .collect::<Vec<_>>();
        tree.shortfalls.extend(notes);
        Ok((tree, faults))
    }

    fn split(&self, tree: &mut Tree, split: &Split) -> Outcome {
        let Split { class, tactic } = split;
        let partition = request::read(
            &tactic.value,
            self.judge.specification,
            &self.partitions,
            &tree.operation,
        )
        .map_err(|message| tactic.place.error(message))?;
        tree.decide(&self.judge, false);
        let top = match class {
            None => ROOT,
            Some(class) => {
                let unknown = || {
                    class.place.error(wording::unknown("class", &class.value, tree.class_names()))
                };
                tree.find(&class.value).ok_or_else(unknown)?
            }
        };
        let mut leaves = tree.leaves(top);
        leaves.retain(|leaf| tree[*leaf].negative == tree[top].negative);
        if leaves.is_empty() {
            tree.shortfalls.push(format!(
                "{} is empty, so `{}` was not applied",
                tree[top].name, tactic.value
            ));
        }
        tree.split_all(&leaves, &partition, false).map_err(|message| tactic.place.error(message))
    }
}
