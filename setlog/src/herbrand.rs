//! Unification of plain data: constants, compounds and lists. It leaves sets to its caller.

use std::rc::Rc;

use crate::budget::{Budget, Exhausted};
use crate::goal::{Formula, Operator, Part, PartMut, Term, Test, Var};
use crate::syntax::NESTING_LIMIT;

/// The values of variables. A value may mention other variables, but not in a cycle.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bindings {
    values: Vec<Option<Rc<Term>>>,
    count: usize,
}

impl Bindings {
    pub(crate) fn bind(&mut self, var: Var, value: Term) {
        let index = var.0 as usize;
        self.values.resize(self.values.len().max(index + 1), None);
        self.values[index] = Some(Rc::new(value));
        self.count += 1;
    }

    pub(crate) fn count(&self) -> usize {
        self.count
    }

    /// Replaces the variables that have values, and joins lists and sets to their known tails.
    /// A term that would nest too deeply counts as more than the budget can pay for.
    pub(crate) fn resolve(&self, part: PartMut, budget: &mut Budget) -> Result<(), Exhausted> {
        self.resolve_within(part, 2 * NESTING_LIMIT, budget)
    }

    fn resolve_within(
        &self,
        mut part: PartMut,
        depth: usize,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let depth = depth.checked_sub(1).ok_or(Exhausted)?;
        budget.spend(1)?;
        if let PartMut::Term(term) = &mut part {
            self.follow(term);
            while let Term::List(_, Some(tail)) | Term::Set(_, Some(tail)) = &mut **term {
                self.follow(tail);
                budget.spend(1)?;
                if !absorb_tail(term) {
                    break;
                }
            }
        }
        let mut outcome = Ok(());
        part.for_each_child(&mut |child| {
            outcome = outcome.and_then(|()| self.resolve_within(child, depth, budget));
        });
        outcome
    }

    fn follow(&self, term: &mut Term) {
        while let Some(value) =
            term.as_var().and_then(|it| self.values.get(it.0 as usize)?.as_ref())
        {
            *term = Term::clone(value);
        }
    }

    /// Makes each pair equal, and returns the equations that unification cannot settle, or `None`
    /// if there is a clash. Variables that are `opaque` get no value.
    pub(crate) fn unify(
        &mut self,
        mut pairs: Vec<(Term, Term)>,
        opaque: &dyn Fn(Var) -> bool,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Formula>>, Exhausted> {
        let mut unsettled = Vec::new();
        pairs.reverse();
        while let Some((mut left, mut right)) = pairs.pop() {
            budget.spend(1)?;
            self.follow(&mut left);
            self.follow(&mut right);
            // The younger of two variables gets the value, which keeps the older one's name.
            let free = |term: &Term| term.as_var().filter(|&var| !opaque(var));
            if free(&right) > free(&left) {
                std::mem::swap(&mut left, &mut right);
            }
            if let Some(var) = free(&left).filter(|_| left != right) {
                self.resolve(PartMut::Term(&mut right), budget)?;
                if is_data_without(&right, var) {
                    self.bind(var, right);
                    continue;
                }
            }
            match (left, right) {
                (Term::Var(one), Term::Var(other)) if one == other => {}
                (Term::Compound(name, ours), Term::Compound(other, theirs))
                    if name == other && ours.len() == theirs.len() =>
                {
                    pairs.extend(ours.into_iter().zip(theirs).rev());
                }
                (Term::List(mut ours, our_tail), Term::List(mut theirs, their_tail))
                    if !ours.is_empty() && !theirs.is_empty() =>
                {
                    let shared = ours.len().min(theirs.len());
                    budget.spend(ours.len() + theirs.len())?;
                    let our_rest = list(ours.split_off(shared), our_tail);
                    pairs.push((our_rest, list(theirs.split_off(shared), their_tail)));
                    pairs.extend(ours.into_iter().zip(theirs).rev());
                }
                (left, right) if is_rigid(&left) && is_rigid(&right) => {
                    if left != right {
                        return Ok(None);
                    }
                }
                (Term::Set(..), other) | (other, Term::Set(..)) if is_rigid(&other) => {
                    return Ok(None);
                }
                (left, right) => unsettled.push(Formula::test(Test::Equal, vec![left, right])),
            }
        }
        Ok(Some(unsettled))
    }
}

fn list(items: Vec<Term>, tail: Option<Box<Term>>) -> Term {
    match tail {
        Some(tail) if items.is_empty() => *tail,
        tail => Term::List(items, tail),
    }
}

/// Moves the items of a tail of the same kind into the term. False if there is none.
fn absorb_tail(term: &mut Term) -> bool {
    let is_list = matches!(term, Term::List(..));
    let (Term::List(items, tail) | Term::Set(items, tail)) = term else { return false };
    let (more, rest) = match tail.as_deref_mut() {
        Some(Term::List(more, rest)) if is_list => (more, rest),
        Some(Term::Set(more, rest)) if !is_list => (more, rest),
        _ => return false,
    };
    items.append(more);
    *tail = rest.take();
    true
}

/// Whether the outermost symbol of the term is that of its value, which is no set.
pub(crate) fn is_rigid(term: &Term) -> bool {
    use Term::*;
    matches!(term, Int(_) | Atom(_) | Str(_) | Element(..) | Compound(..) | List(..))
}

/// Whether the term has a value whatever its variables are, and does not mention `var`.
fn is_data_without(term: &Term, var: Var) -> bool {
    !Part::Term(term).any(&mut |part| match part {
        Part::Term(Term::Var(other)) => *other == var,
        Part::Term(Term::Set(_, None)) => false,
        Part::Term(Term::Apply(Operator::Interval, ends)) => {
            !ends.iter().all(|end| matches!(end, Term::Int(_)))
        }
        Part::Term(term) => !is_rigid(term),
        Part::Formula(_) => true,
    })
}

/// Whether two terms differ whatever their variables are.
pub(crate) fn clash(left: &Term, right: &Term) -> bool {
    let any_pair = |ours: &[Term], theirs: &[Term]| {
        ours.iter().zip(theirs).any(|(one, other)| clash(one, other))
    };
    match (left, right) {
        (Term::Compound(name, ours), Term::Compound(other, theirs)) => {
            name != other || ours.len() != theirs.len() || any_pair(ours, theirs)
        }
        (Term::List(ours, our_tail), Term::List(theirs, their_tail)) => {
            (our_tail.is_none() && ours.len() < theirs.len())
                || (their_tail.is_none() && theirs.len() < ours.len())
                || any_pair(ours, theirs)
        }
        _ => is_rigid(left) && is_rigid(right) && left != right,
    }
}

/// Adds `offset` to the number of every variable.
pub(crate) fn shift(part: PartMut, offset: u32) {
    part.substitute(&mut |var| Some(Term::Var(Var(var.0 + offset))));
}

/// Puts in a ground value for each free variable. One that has none is unconstrained, and becomes
/// the empty list, which also suits the tail of a list.
pub(crate) fn ground(part: PartMut, value_of: impl Fn(Var) -> Option<Term>) {
    let free = match &part {
        PartMut::Term(term) => Part::Term(term).free_variables(),
        PartMut::Formula(formula) => Part::Formula(formula).free_variables(),
    };
    let mut bindings = Bindings::default();
    for var in free {
        bindings.bind(var, value_of(var).unwrap_or(Term::List(Vec::new(), None)));
    }
    // Neither limit can be reached.
    let _ = bindings.resolve_within(part, usize::MAX, &mut Budget::new(u64::MAX, None));
}
