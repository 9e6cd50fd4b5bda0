//! The program points and the arcs between them.

use crate::Program;
use crate::goal::{Formula, Goal, Name, Part, Term, Var, Variable};
use crate::herbrand::clash;

/// A place between two atoms of a clause. Users count them from 1, and this module from 0.
pub(super) type Point = usize;

/// A clause, or a goal.
pub(super) struct Unit {
    /// The predicate and the clause's number within it, from 1. A goal has none.
    pub(super) clause: Option<(Name, usize)>,
    pub(super) variables: Vec<Variable>,
    pub(super) head: Vec<Term>,
    pub(super) body: Formula,
    pub(super) entry: Point,
    pub(super) exit: Point,
}

pub(super) enum Action {
    Constrain(Formula),
    /// Enters a clause, from which control is to come back to `resume`.
    Call {
        arguments: Vec<Term>,
        resume: Point,
    },
    Return,
}

pub(super) struct Arc {
    pub(super) from: Point,
    pub(super) to: Point,
    pub(super) action: Action,
}

#[derive(Default)]
pub(super) struct Graph {
    pub(super) units: Vec<Unit>,
    /// The unit that each point lies in.
    pub(super) owners: Vec<usize>,
    pub(super) arcs: Vec<Arc>,
    /// The points from here on belong to the goals of the goal-independent form.
    pub(super) visible: usize,
}

/// A call, with the points before and after it.
type Site = (Name, Vec<Term>, Point, Point);

pub(super) fn has_call(formula: &Formula) -> bool {
    Part::Formula(formula).any(&mut |part| matches!(part, Part::Formula(Formula::Call(..))))
}

impl Unit {
    pub(super) fn title(&self) -> String {
        match &self.clause {
            Some((name, number)) => format!("{name}/{} clause {number}", self.head.len()),
            None => "goal".into(),
        }
    }
}

impl Graph {
    /// Without a goal, each predicate is called with distinct variables.
    pub(super) fn new(program: &Program, goal: Option<&Goal>) -> Graph {
        let mut builder = Builder { program, graph: Graph::default(), sites: Vec::new() };
        goal.into_iter().for_each(|goal| builder.add_goal(goal));
        for ((name, _), clauses) in program.predicates() {
            for (number, clause) in (1..).zip(clauses) {
                builder.add(
                    Some((name.clone(), number)),
                    &clause.variables,
                    &clause.head,
                    &clause.body,
                );
            }
        }
        builder.graph.visible = builder.graph.owners.len();
        for ((name, arity), _) in program.predicates().filter(|_| goal.is_none()) {
            let mut goal = Goal::default();
            let arguments =
                (1..=*arity).map(|it| Term::Var(goal.variable(format!("Arg{it}"), None))).collect();
            goal.conjuncts.push(Formula::Call(name.clone(), arguments, true));
            builder.add_goal(&goal);
        }
        builder.link()
    }

    pub(super) fn unit_of(&self, point: Point) -> &Unit {
        &self.units[self.owners[point]]
    }

    pub(super) fn goals(&self) -> impl Iterator<Item = &Unit> {
        self.units.iter().filter(|unit| unit.clause.is_none())
    }
}

struct Builder<'a> {
    program: &'a Program,
    graph: Graph,
    sites: Vec<Site>,
}

impl Builder<'_> {
    fn add_goal(&mut self, goal: &Goal) {
        self.add(None, &goal.variables, &[], &Formula::all(goal.conjuncts.clone()));
    }

    fn add(
        &mut self,
        clause: Option<(Name, usize)>,
        variables: &[Variable],
        head: &[Term],
        body: &Formula,
    ) {
        let entry = self.point();
        let exit = self.lay(body, entry);
        let (variables, head, body) = (variables.to_vec(), head.to_vec(), body.clone());
        self.graph.units.push(Unit { clause, variables, head, body, entry, exit });
    }

    fn point(&mut self) -> Point {
        self.graph.owners.push(self.graph.units.len());
        self.graph.owners.len() - 1
    }

    /// Lays out a formula that starts at `from`, and returns the point after it.
    fn lay(&mut self, formula: &Formula, from: Point) -> Point {
        match formula {
            Formula::Bool(true) => from,
            Formula::And(parts) => parts.iter().fold(from, |point, part| self.lay(part, point)),
            Formula::Let(_, definitions, body) if has_call(formula) => {
                let defined = self.lay(definitions, from);
                self.lay(body, defined)
            }
            Formula::Exists(binder, body) if binder.is_unrestricted() => {
                let defined = self.lay(&binder.definitions, from);
                self.lay(body, defined)
            }
            Formula::Or(branches) if has_call(formula) => {
                let ends: Vec<Point> =
                    branches.iter().map(|branch| self.lay(branch, from)).collect();
                let to = self.point();
                let join = |from| Arc { from, to, action: Action::Constrain(Formula::Bool(true)) };
                self.graph.arcs.extend(ends.into_iter().map(join));
                to
            }
            Formula::Call(name, arguments, true)
                if self.program.predicate(name, arguments.len()).is_some() =>
            {
                let to = self.point();
                self.sites.push((name.clone(), arguments.clone(), from, to));
                to
            }
            constraint => {
                let to = self.point();
                self.graph.arcs.push(Arc {
                    from,
                    to,
                    action: Action::Constrain(constraint.clone()),
                });
                to
            }
        }
    }

    /// Joins each call to the clauses whose heads it may fit.
    fn link(self) -> Graph {
        let mut graph = self.graph;
        for (name, arguments, from, resume) in self.sites {
            for unit in &graph.units {
                if unit.clause.as_ref().is_some_and(|clause| clause.0 == name)
                    && unit.head.len() == arguments.len()
                    && !unit.head.iter().zip(&arguments).any(|(ours, theirs)| clash(ours, theirs))
                {
                    let action = Action::Call { arguments: arguments.clone(), resume };
                    graph.arcs.push(Arc { from, to: unit.entry, action });
                    graph.arcs.push(Arc { from: unit.exit, to: resume, action: Action::Return });
                }
            }
        }
        graph.arcs.sort_by_key(|arc| (arc.from, arc.to));
        graph
    }
}

/// The variables of a unit that have names worth showing.
pub(super) fn named(unit: &Unit) -> impl Iterator<Item = (Var, &Name)> {
    (0..)
        .map(Var)
        .zip(&unit.variables)
        .filter(|(_, it)| it.reported)
        .map(|(var, it)| (var, &it.name))
}
