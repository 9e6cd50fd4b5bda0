//! States, and how an arc changes them.
//!
//! The variables of index `k` are those of the `k`-th frame from the top, so `push` adds a frame
//! and `pop` drops one. A frame knows where its call came from. That does the work of the paper's
//! characteristic variables, and removes impossible paths for any program.

use super::graph::{Action, Arc, Graph, Point};
use super::inference::Inference;
use crate::budget::Exhausted;
use crate::goal::{Formula, Goal, Name, PartMut, Term, Test, Var};

/// One use of a clause.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Frame {
    pub(super) unit: usize,
    pub(super) resume: Option<Point>,
    /// What each variable of the clause stands for.
    pub(super) values: Vec<Term>,
}

/// A consistent constraint. Its equations are solved, and its variables are numbered in the order
/// of their appearance, so that states which differ only in their names are equal.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct State {
    /// The variables of an assertion that belong to no clause.
    pub(super) parameters: Vec<(Name, Term)>,
    /// The innermost is last.
    pub(super) frames: Vec<Frame>,
    /// Constraints that are known to be satisfiable together.
    pub(super) active: Vec<Formula>,
    /// Constraints that are not linear yet, or that the solver could not decide.
    pub(super) passive: Vec<Formula>,
    pub(super) variables: u32,
}

impl State {
    pub(super) fn fresh(&mut self) -> Term {
        self.variables += 1;
        Term::Var(Var(self.variables - 1))
    }

    pub(super) fn push(&mut self, graph: &Graph, unit: usize, resume: Option<Point>) {
        let values = graph.units[unit].variables.iter().map(|_| self.fresh()).collect();
        self.frames.push(Frame { unit, resume, values });
    }

    /// Reads a part of the innermost clause in this state.
    pub(super) fn instantiate(&self, part: PartMut) {
        part.substitute(&mut |var| self.frames.last()?.values.get(var.0 as usize).cloned());
    }

    pub(super) fn terms(&mut self) -> impl Iterator<Item = &mut Term> {
        let values = self.frames.iter_mut().flat_map(|frame| &mut frame.values);
        self.parameters.iter_mut().map(|(_, value)| value).chain(values)
    }

    pub(super) fn renumber(&mut self) {
        let mut numbers: Vec<Option<Var>> = vec![None; self.variables as usize];
        let mut count = 0;
        let renamed = &mut |var: Var| {
            let new = numbers[var.0 as usize].get_or_insert_with(|| {
                count += 1;
                Var(count - 1)
            });
            Some(Term::Var(*new))
        };
        self.terms().for_each(|term| PartMut::Term(term).substitute(renamed));
        for formula in self.active.iter_mut().chain(&mut self.passive) {
            PartMut::Formula(formula).substitute(renamed);
        }
        self.variables = count;
    }

    /// A goal over the state's variables, none of them reported.
    pub(super) fn goal(&self, conjuncts: Vec<Formula>) -> Goal {
        let (mut goal, name) = (Goal::default(), Name::from("local"));
        (0..self.variables).for_each(|_| _ = goal.local(name.clone(), None));
        goal.conjuncts = conjuncts;
        goal
    }

    pub(super) fn constraints(&self) -> Vec<Formula> {
        [&self.active[..], &self.passive].concat()
    }

    /// Whether the state can travel along the arc, as far as its calls say.
    pub(super) fn fits(&self, arc: &Arc) -> bool {
        !matches!(arc.action, Action::Return)
            || self.frames.last().is_some_and(|it| it.resume == Some(arc.to))
    }

    /// The strongest postcondition along an arc, or `None` if that is false.
    pub(super) fn along(
        &self,
        arc: &Arc,
        graph: &Graph,
        inference: &mut Inference,
    ) -> Result<Option<State>, Exhausted> {
        if !self.fits(arc) {
            return Ok(None);
        }
        let mut state = self.clone();
        let added = match &arc.action {
            Action::Constrain(constraint) => {
                let mut constraint = constraint.clone();
                state.instantiate(PartMut::Formula(&mut constraint));
                constraint
            }
            Action::Call { arguments, resume } => {
                let mut arguments = Term::List(arguments.clone(), None);
                let mut head = Term::List(graph.unit_of(arc.to).head.clone(), None);
                state.instantiate(PartMut::Term(&mut arguments));
                state.push(graph, graph.owners[arc.to], Some(*resume));
                state.instantiate(PartMut::Term(&mut head));
                Formula::test(Test::Equal, vec![arguments, head])
            }
            Action::Return => {
                state.frames.pop();
                Formula::Bool(true)
            }
        };
        inference.conjoin(state, added)
    }
}
