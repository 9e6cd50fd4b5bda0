//! What Fastest remembers between commands about one specification, and the commands that change it.

use std::path::Path;

use indexmap::IndexMap;
use zparse::{GlobalKind, Specification};

use super::command::{Command, Listing, Schemas};
use super::display;
use crate::failure::Outcome;
use crate::formats::latex;
use crate::generation::Job;
use crate::input::{Place, Placed};
use crate::operations::Operation;
use crate::plan::{NamedElements, Plan};
use crate::solving::Settings;
use crate::tactics::{Partition, request};
use crate::tree::{ClassId, ROOT, Status, Tree};
use crate::{output, wording};

const NO_TREES: &str = "there are no trees yet; use `genalltt` first";

pub struct Session<'s> {
    specification: &'s Specification,
    settings: Settings,
    job: Job<'s>,
    selected: IndexMap<&'static str, Operation<'s>>,
    trees: IndexMap<&'static str, Tree<'s>>,
    /// The tactics that the next `genalltt` applies.
    queue: Vec<Queued>,
}

struct Queued {
    operation: &'static str,
    target: Placed<String>,
    partition: Partition,
}

impl<'s> Session<'s> {
    pub fn new(specification: &'s Specification, plan: Plan, settings: Settings) -> Outcome<Self> {
        let job = Job::new(specification, plan, settings.clone())?;
        Ok(Session {
            specification,
            settings,
            job,
            selected: IndexMap::new(),
            trees: IndexMap::new(),
            queue: Vec::new(),
        })
    }

    pub fn run(&mut self, command: Command, place: &Place) -> Outcome {
        let fail = |message: String| place.error(message);
        match command {
            Command::Reset => {
                let plan =
                    Plan { constants: Vec::new(), given: Vec::new(), ..self.job.plan.clone() };
                *self = Session::new(self.specification, plan, self.settings.clone())?;
            }
            Command::Select(name) => {
                self.select(self.job.roles.operation(self.specification, name).map_err(fail)?)
            }
            Command::SelectAll => {
                self.job.roles.operations.clone().into_iter().for_each(|schema| self.select(schema))
            }
            Command::Unselect(name) => {
                let unknown = wording::unknown("selected operation", name, self.selected.keys());
                self.selected.shift_remove(name).ok_or_else(|| fail(unknown))?;
                self.drop_unselected();
            }
            Command::UnselectAll => {
                self.selected.clear();
                self.drop_unselected();
            }
            Command::AddTactic { target, tactic } => self.add_tactic(target, tactic, place)?,
            Command::GenerateTrees => self.generate_trees(place)?,
            Command::PruneTrees => self.solve(place, false)?,
            Command::GenerateCases => self.solve(place, true)?,
            Command::PruneFrom(name) => {
                let (tree, class) = self.class(name).map_err(fail)?;
                tree[class].pruned = true;
            }
            Command::PruneBelow(name) => {
                let (tree, class) = self.class(name).map_err(fail)?;
                tree[class]
                    .children
                    .clone()
                    .into_iter()
                    .for_each(|child| tree[child].pruned = true);
            }
            Command::Unprune(name) => {
                let (tree, class) = self.class(name).map_err(fail)?;
                if tree[class].is_empty() {
                    output::remark(format_args!(
                        "note: {name} is proved empty, so it stays pruned"
                    ));
                }
                tree.restore(class);
            }
            Command::SetConstant { name, declarations, value } => {
                self.set_constant(name, declarations, value, place)?
            }
            other => return self.show(other, place),
        }
        Ok(())
    }

    fn select(&mut self, schema: &'s zparse::Schema) {
        self.selected.insert(schema.name.as_str(), Operation::new(schema, &self.job.roles));
    }

    fn drop_unselected(&mut self) {
        self.trees.retain(|name, _| self.selected.contains_key(name));
        self.queue.retain(|queued| self.selected.contains_key(queued.operation));
    }

    fn add_tactic(&mut self, target: &str, tactic: &str, place: &Place) -> Outcome {
        let is_owner = |name: &str| {
            target.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('_'))
        };
        let owners = self.selected.values().filter(|operation| is_owner(operation.name()));
        let Some(operation) = owners.max_by_key(|operation| operation.name().len()) else {
            let classes = self.trees.values().flat_map(Tree::class_names);
            let known = self.selected.keys().copied().chain(classes);
            return Err(place.error(wording::unknown(
                "selected operation or class",
                target,
                known,
            )));
        };
        if tactic == "DNF" {
            return Ok(());
        }
        let partition = request::read(tactic, self.specification, &self.job.partitions, operation);
        self.queue.push(Queued {
            operation: operation.name(),
            target: Placed { value: target.to_owned(), place: place.clone() },
            partition: partition.map_err(|message| place.error(message))?,
        });
        Ok(())
    }

    fn generate_trees(&mut self, place: &Place) -> Outcome {
        if self.selected.is_empty() {
            return Err(place.error("no operation is selected; use `selop OP` first"));
        }
        for (name, operation) in &self.selected {
            self.trees.entry(name).or_insert_with(|| {
                let mut tree = Tree::new(operation.clone());
                tree.apply_fastest_dnf();
                tree.shortfalls.iter().for_each(output::warning);
                tree
            });
        }
        for Queued { operation, target, partition } in std::mem::take(&mut self.queue) {
            let (tree, top) =
                self.class(&target.value).map_err(|message| target.place.error(message))?;
            if tree.operation.name() != operation {
                return Err(target
                    .place
                    .error(format!("{} is not a class of {operation}", target.value)));
            }
            tree.split_all(&tree.leaves(top), &partition, true)
                .map_err(|message| target.place.error(message))?;
        }
        Ok(())
    }

    /// The class with this name. An operation's name stands for its root.
    fn class(&mut self, name: &str) -> Result<(&mut Tree<'s>, ClassId), String> {
        let (position, class) = self.find_class(name)?;
        Ok((&mut self.trees[position], class))
    }

    fn find_class(&self, name: &str) -> Result<(usize, ClassId), String> {
        let in_tree = |tree: &Tree| {
            // An operation with one disjunct has no DNF class: its root is that disjunct.
            let is_root = name == tree.operation.name()
                || tree.disjuncts().is_empty()
                    && name == format!("{}_DNF_1", tree.operation.name());
            if is_root { Some(ROOT) } else { tree.find(name) }
        };
        (self
            .trees
            .values()
            .enumerate()
            .find_map(|(position, tree)| Some((position, in_tree(tree)?))))
        .ok_or_else(|| {
            wording::unknown("class", name, self.trees.values().flat_map(Tree::class_names))
        })
    }

    /// Prunes the empty classes and, `with_cases`, finds a case for each leaf.
    fn solve(&mut self, place: &Place, with_cases: bool) -> Outcome {
        if self.trees.is_empty() {
            return Err(place.error(NO_TREES));
        }
        self.job.judge.progress = output::progress_bar();
        for tree in self.trees.values_mut() {
            let leaves = tree.leaves(ROOT);
            if with_cases {
                tree.find_cases(&self.job.judge, 1)
            } else {
                tree.decide(&self.job.judge, false)
            }
            let line = |id: ClassId| match &tree[id].status {
                Some(Status::Unknown(reason)) => {
                    format!("{} is undecided: {reason}\n", tree[id].name)
                }
                _ if !tree.is_live(id) => format!("{} is empty, and is pruned.\n", tree[id].name),
                _ if with_cases => format!("{} test case generation -> SUCCESS.\n", tree[id].name),
                _ => String::new(),
            };
            let report: String = leaves.into_iter().map(line).collect();
            self.job.judge.progress.suspend(|| output::print(&report))?;
        }
        self.job.judge.progress.finish_and_clear();
        Ok(())
    }

    /// `declarations` name elements of given sets for the value to use, as in `ann, bob : USER`.
    fn set_constant(
        &mut self,
        name: &str,
        declarations: &str,
        value: &str,
        place: &Place,
    ) -> Outcome {
        let placed = |text: &str| Placed { value: text.trim().to_owned(), place: place.clone() };
        let mut plan = self.job.plan.clone();
        for declaration in declarations.split(';').filter(|text| !text.trim().is_empty()) {
            let (names, set) = (declaration.split_once(':'))
                .ok_or_else(|| place.error("expected declarations such as \"ann, bob : USER\""))?;
            let names = names.split(',').map(|name| name.trim().replace(r"\_", "_")).collect();
            plan.given.push(NamedElements { set: placed(set), names, complete: false });
        }
        plan.pin(placed(name), placed(value));
        self.job = Job::new(self.specification, plan, self.settings.clone())?;
        self.trees.values_mut().for_each(Tree::reopen);
        Ok(())
    }

    fn show(&self, command: Command, place: &Place) -> Outcome {
        let fail = |message: String| place.error(message);
        match command {
            Command::ShowLoadedOperations => {
                print_list(self.job.roles.operations.iter().map(|schema| schema.name))
            }
            Command::ShowSelected => print_list(self.selected.keys()),
            Command::ShowTactics => print_list(
                request::TACTICS.map(|(name, example)| format!("{name:<5} as in {example}")),
            ),
            Command::ShowConstants => {
                print_list(self.specification.globals().iter().filter_map(|global| {
                    let GlobalKind::Constant(set) = &global.kind else { return None };
                    Some(format!("{} : {}", global.id.name().latex(), set.latex()))
                }))
            }
            Command::ShowConstantValues => print_list(
                self.job
                    .plan
                    .constants
                    .iter()
                    .map(|(name, value)| format!("{} = {}", name.value, value.value)),
            ),
            Command::ShowTrees(listing) => {
                let trees = self.listed_trees(&listing).map_err(fail)?;
                let text: String = trees
                    .into_iter()
                    .map(|tree| display::tree(tree, listing.with_pruned))
                    .collect();
                output::write(listing.file.map(Path::new), &text)
            }
            Command::ShowSchemas(schemas, listing) => {
                write_latex(&listing, &self.schemas(&schemas, &listing).map_err(fail)?)
            }
            Command::ShowSpec(listing) => {
                write_latex(&listing, &display::specification(self.specification))
            }
            _ => Ok(()),
        }
    }

    fn listed_trees(&self, listing: &Listing) -> Result<Vec<&Tree<'s>>, String> {
        match listing.operation {
            _ if self.trees.is_empty() => Err(NO_TREES.into()),
            None => Ok(self.trees.values().collect()),
            Some(name) => (self.trees.get(name).map(|tree| vec![tree]))
                .ok_or_else(|| wording::unknown("operation with a tree", name, self.trees.keys())),
        }
    }

    fn schemas(&self, schemas: &Schemas, listing: &Listing) -> Result<String, String> {
        let class = |tree: &Tree, id| display::class(tree, id, listing.unfolding);
        let cases =
            |tree: &Tree, id| display::cases(tree, id, listing.unfolding, self.job.encoder());
        let each_class = |show: &dyn Fn(&Tree, ClassId) -> String| {
            let of_tree = |tree: &Tree| -> String {
                let shown = tree
                    .below(ROOT)
                    .into_iter()
                    .filter(|id| listing.with_pruned || tree.is_live(*id));
                shown.map(|id| show(tree, id)).collect()
            };
            Ok(self.listed_trees(listing)?.into_iter().map(of_tree).collect())
        };
        match schemas {
            Schemas::Classes => each_class(&class),
            Schemas::Cases => each_class(&cases),
            Schemas::Named(name) => {
                if let Some(schema) = self.specification.schema(name) {
                    return Ok(display::schema(schema));
                }
                let owner = name.strip_suffix("_TCASE");
                let (position, id) = self.find_class(owner.unwrap_or(name))?;
                let tree = &self.trees[position];
                match owner {
                    None => Ok(class(tree, id)),
                    Some(owner) if tree[id].cases.is_empty() => Err(format!("{owner} has no case")),
                    Some(_) => Ok(cases(tree, id)),
                }
            }
        }
    }
}

fn print_list(items: impl IntoIterator<Item = impl std::fmt::Display>) -> Outcome {
    output::print(&items.into_iter().map(|item| format!("  * {item}\n")).collect::<String>())
}

/// A file gets a whole document, and the terminal only the paragraphs.
fn write_latex(listing: &Listing, paragraphs: &str) -> Outcome {
    match listing.file {
        Some(file) => output::write(Some(Path::new(file)), &latex::document(paragraphs)),
        None => output::print(paragraphs),
    }
}
