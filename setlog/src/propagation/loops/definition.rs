//! What a loop is, in a goal and in a store.

use std::rc::Rc;

use crate::arithmetic::Linear;
use crate::goal::{Binder, Comprehension, Extension, Formula, Part, Term, Var};
use crate::propagation::{self, Compiler, Statement, Unknowns};

/// The two relations of a loop, over slots: the state before, the state after, then local values.
#[derive(Debug)]
pub(crate) struct Body {
    pub(super) width: usize,
    pub(super) slots: usize,
    /// From one iteration to the next.
    pub(super) enter: Vec<Statement>,
    /// From the last state to the final values.
    pub(super) exit: Vec<Statement>,
}

/// Some number of `enter` steps and then an `exit` step lead from `initial` to `last`.
#[derive(Clone, Debug)]
pub(crate) struct Loop {
    pub(crate) initial: Vec<Linear>,
    pub(crate) last: Vec<Linear>,
    pub(crate) body: Rc<Body>,
    /// How many iterations have been unrolled before this one.
    pub(crate) iterations: usize,
}

/// A loop as a formula. Each relation is a comprehension over `[Before,After,Locals]`, so that its
/// variables are bound for every pass over a goal.
pub(crate) fn constraint(
    ends: [Vec<Term>; 2],
    variables: [Vec<Var>; 3],
    relations: [Formula; 2],
) -> Formula {
    let list = |items: Vec<Term>| Term::List(items, None);
    let pattern =
        list(variables.map(|group| list(group.into_iter().map(Term::Var).collect())).into());
    let relation = |filter: Formula| {
        let (binder, result) = (Binder::unrestricted(pattern.clone()), pattern.clone());
        Term::Comprehension(Box::new(Comprehension { binder, filter, result }))
    };
    Extension::Loop.call(ends.map(list).into_iter().chain(relations.map(relation)).collect())
}

/// The slots of a body.
struct Slots {
    variables: Vec<Var>,
    count: usize,
}

impl Unknowns for Slots {
    fn leaf(&mut self, term: &Term) -> Option<Linear> {
        let var = term.as_var()?;
        self.variables.iter().position(|&other| other == var).map(Linear::unknown)
    }

    fn fresh(&mut self) -> usize {
        self.count += 1;
        self.count - 1
    }
}

/// The arguments of [`constraint`]'s formula.
pub(super) struct Parts<'t> {
    pub(super) initial: &'t [Term],
    pub(super) last: &'t [Term],
    pub(super) before: &'t [Term],
    pub(super) after: &'t [Term],
    pub(super) locals: &'t [Term],
    pub(super) enter: &'t Comprehension,
    pub(super) exit: &'t Comprehension,
}

impl Parts<'_> {
    pub(super) fn of(arguments: &[Term]) -> Option<Parts<'_>> {
        use Term::{Comprehension, List};
        let [List(initial, None), List(last, None), Comprehension(enter), Comprehension(exit)] =
            arguments
        else {
            return None;
        };
        let List(groups, None) = &enter.binder.pattern else { return None };
        let [List(before, None), List(after, None), List(locals, None)] = &groups[..] else {
            return None;
        };
        Some(Parts { initial, last, before, after, locals, enter, exit })
    }
}

/// The loop that the arguments of [`constraint`]'s formula describe.
pub(crate) fn compile(arguments: &[Term], outside: &mut Compiler) -> Option<Loop> {
    let Parts { initial, last, before, after, locals, enter, exit } = Parts::of(arguments)?;
    // A variable from outside is a part of the state that never changes.
    let mut outer: Vec<Var> =
        arguments[2..].iter().flat_map(|it| Part::Term(it).free_variables()).collect();
    outer.sort_unstable();
    outer.dedup();
    let outer: Vec<Term> = outer.into_iter().map(Term::Var).collect();
    let variables = [before, &outer, after, &outer, locals].into_iter().flatten().map(Term::as_var);
    let variables: Vec<Var> = variables.collect::<Option<_>>()?;
    let width = before.len() + outer.len();
    if [initial, last, after].iter().any(|group| group.len() != before.len()) {
        return None;
    }
    let mut slots = Slots { count: variables.len(), variables };
    let mut relation = |formula: &Formula| {
        let mut statements = propagation::compile(formula, &mut slots)?;
        let kept = |slot| Statement::equal(&Linear::unknown(width + slot), &Linear::unknown(slot));
        statements.extend((before.len()..width).map(kept));
        Some(statements)
    };
    let (enter, exit) = (relation(&enter.filter)?, relation(&exit.filter)?);
    let mut values = |terms: &[Term]| -> Option<Vec<Linear>> {
        terms.iter().chain(&outer).map(|term| outside.term(term)).collect()
    };
    let (initial, last) = (values(initial)?, values(last)?);
    Some(Loop {
        initial,
        last,
        body: Rc::new(Body { width, slots: slots.count, enter, exit }),
        iterations: 0,
    })
}

/// Takes every variable for an integer.
struct AnyVariable;

impl Unknowns for AnyVariable {
    fn leaf(&mut self, term: &Term) -> Option<Linear> {
        term.as_var().map(|_| Linear::unknown(0))
    }

    fn fresh(&mut self) -> usize {
        0
    }
}

/// Whether the formula can be compiled once its variables are integers.
pub(crate) fn is_about_integers(formula: &Formula) -> bool {
    propagation::compile(formula, &mut AnyVariable).is_some()
}
