//! Typed goals with sets over enumerated types and ranges. The labeling core adds elements one by
//! one, so it is slow to build a large set. Domains suggest the sets, and the core does the rest.

use std::collections::BTreeMap;

use dashu_int::IBig;

use super::SetConstraint;
use crate::Verdict;
use crate::budget::Budget;
use crate::goal::{Formula, Goal, Operator, Part, PartMut, Sort, Term, Test, Var};
use crate::limits::propagation::LARGE_SET;
use crate::propagation::{self, Finding, Propagator, Store};
use crate::trials::Trials;

/// As [`decide`], but only if some set must be large.
pub(crate) fn decide_large(
    goal: &Goal,
    budget: &mut Budget,
    trials: &mut Trials,
) -> Option<Verdict> {
    let is_large = |size: Option<IBig>| size >= Some(LARGE_SET.into());
    let has_large_set = |store: &Store| {
        store.active().any(|(_, propagator)| {
            matches!(&**propagator, Propagator::Sets(SetConstraint::Size(_, size)) if is_large(store.span(size).low))
        })
    };
    let holds = |test: &mut dyn FnMut(&Term) -> bool| {
        let mut conjuncts = goal.conjuncts.iter();
        conjuncts.any(|it| {
            Part::Formula(it).any(&mut |part| matches!(part, Part::Term(term) if test(term)))
        })
    };
    let is_size = |it: &Formula| matches!(it, Formula::Yields { operator: Operator::Size, .. });
    let counts = goal.conjuncts.iter().any(is_size)
        || holds(&mut |term| matches!(term, Term::Apply(Operator::Size, _)));
    let may_be_large = counts
        && holds(&mut |term| matches!(term, Term::Int(it) if is_large(Some(it + IBig::ONE))));
    may_be_large.then(|| solve(goal, budget, trials, Some(&has_large_set)))?
}

/// The verdict, or `None` if the goal has no sets with domains or they do not settle it.
pub(crate) fn decide(goal: &Goal, budget: &mut Budget, trials: &mut Trials) -> Option<Verdict> {
    solve(goal, budget, trials, None)
}

fn solve(
    goal: &Goal,
    budget: &mut Budget,
    trials: &mut Trials,
    is_worthwhile: Option<&dyn Fn(&Store) -> bool>,
) -> Option<Verdict> {
    let (relaxed, sets) = with_domains(goal)?;
    let on_candidate = &mut |values: Vec<Term>| {
        let found = sets.iter().zip(values).filter(|(_, value)| matches!(value, Term::Set(..)));
        let pins =
            found.map(|(&set, value)| Formula::test(Test::Equal, vec![Term::Var(set), value]));
        Ok(match trials.run(goal.clone(), pins.collect())? {
            Verdict::Sat(witness) => Finding::Solution(witness),
            _ => Finding::Undecided(String::new()),
        })
    };
    match propagation::suggest(&relaxed, &sets, budget, is_worthwhile, on_candidate) {
        Finding::Solution(witness) => Some(Verdict::Sat(witness)),
        Finding::Refuted => Some(Verdict::Unsat((0..goal.conjuncts.len()).collect())),
        Finding::Undecided(_) => None,
    }
}

/// All the values of an enumerated sort.
fn enumeration(goal: &Goal, sort: &Sort) -> Option<Term> {
    let Sort::Named(id) = sort else { return None };
    let constructors = &goal.types[id.0 as usize].constructors;
    let atoms =
        constructors.iter().map(|it| it.argument.is_none().then(|| Term::Atom(it.name.clone())));
    atoms.collect::<Option<Vec<_>>>().filter(|atoms| !atoms.is_empty()).map(Term::set)
}

/// The goal as set domains can read it, and its variables that have domains. A variable of an
/// enumerated sort gets a singleton set, which stands for it in the constraints on sets.
fn with_domains(goal: &Goal) -> Option<(Goal, Vec<Var>)> {
    let mut relaxed = Goal { variables: goal.variables.clone(), ..Goal::default() };
    let (mut sets, mut singletons) = (Vec::new(), BTreeMap::new());
    let within = |set: Var, all: Term| Formula::test(Test::Subset, vec![Term::Var(set), all]);
    for (var, variable) in (0..).map(Var).zip(&goal.variables).filter(|(_, it)| it.reported) {
        match &variable.sort {
            Some(Sort::Set(element)) if **element == Sort::Int && has_range(goal, var) => {
                sets.push(var)
            }
            Some(Sort::Set(element)) => {
                let Some(all) = enumeration(goal, element) else { continue };
                relaxed.conjuncts.push(within(var, all));
                sets.push(var);
            }
            Some(sort) => {
                let Some(all) = enumeration(goal, sort) else { continue };
                let set = relaxed.local("singleton", None);
                let single = Formula::yields(Operator::Size, vec![Term::Var(set)], Term::int(1));
                relaxed.conjuncts.extend([within(set, all), single]);
                singletons.insert(var, set);
            }
            None => {}
        }
    }
    if sets.is_empty() {
        return None;
    }
    for conjunct in goal.conjuncts.iter().filter(|it| !matches!(it, Formula::Unfold(..))) {
        let mut conjunct = conjunct.clone();
        rewrite(PartMut::Formula(&mut conjunct), goal, &singletons);
        relaxed.conjuncts.push(conjunct);
    }
    relaxed.conjuncts.extend(union_laws(goal, &sets));
    Some((relaxed, sets))
}

/// That each union of two of `sets` is no larger than both together, which bounds cannot see.
fn union_laws(goal: &Goal, sets: &[Var]) -> Vec<Formula> {
    let size = |set: Term| Term::Apply(Operator::Size, vec![set]);
    let mut laws = Vec::new();
    for conjunct in &goal.conjuncts {
        Part::Formula(conjunct).any(&mut |part| {
            if let Part::Term(Term::Apply(Operator::Union, sides))
            | Part::Formula(Formula::Yields {
                operator: Operator::Union,
                arguments: sides,
                ..
            }) = part
                && sides.iter().all(|side| side.as_var().is_some_and(|var| sets.contains(&var)))
            {
                let both = Term::Apply(Operator::Add, sides.iter().cloned().map(size).collect());
                let union = match part {
                    Part::Formula(whole @ Formula::Yields { result, positive: true, .. })
                        if whole == conjunct =>
                    {
                        result.clone()
                    }
                    _ => Term::Apply(Operator::Union, sides.clone()),
                };
                laws.push(Formula::test(Test::LessOrEqual, vec![size(union), both]));
            }
            false
        });
    }
    laws.dedup();
    laws
}

/// Whether a conjunct puts the set within an interval.
fn has_range(goal: &Goal, set: Var) -> bool {
    goal.conjuncts.iter().any(|conjunct| {
        let Formula::Test { test: Test::Member | Test::Subset, arguments, positive: true } = conjunct else {
            return false;
        };
        let is_interval = &mut |part: Part| matches!(part, Part::Term(Term::Apply(Operator::Interval, _)));
        matches!(&arguments[..], [Term::Var(own), outer] if *own == set && Part::Term(outer).any(is_interval))
    })
}

fn rewrite(mut part: PartMut, goal: &Goal, singletons: &BTreeMap<Var, Var>) {
    let singleton = |term: &Term| singletons.get(&term.as_var()?).copied().map(Term::Var);
    if let PartMut::Formula(formula) = &mut part
        && let Formula::Test { test, arguments, positive } = &mut **formula
        && let [left, right] = &mut arguments[..]
    {
        let is_single = singleton(left).or(singleton(right)).is_some();
        match (*test, &*right) {
            (Test::Member, Term::Apply(Operator::Subsets, outer)) => {
                (*test, *right) = (Test::Subset, outer[0].clone())
            }
            (Test::Member, _) if is_single => {
                (*test, *left) = (Test::Subset, Term::set(vec![left.clone()]))
            }
            (Test::Equal, _) if is_single => {
                (*left, *right) = (Term::set(vec![left.clone()]), Term::set(vec![right.clone()]))
            }
            _ => {}
        }
        if is_single && (*test, *positive) == (Test::Subset, false) {
            (*test, *positive) = (Test::Disjoint, true);
        }
    }
    part.for_each_child(&mut |child| rewrite(child, goal, singletons));
    let PartMut::Term(term) = part else { return };
    let replacement = match &*term {
        Term::Universe(sort) => enumeration(goal, sort),
        Term::Set(items, None) if items.iter().any(|item| singleton(item).is_some()) => {
            let parts = items
                .iter()
                .map(|item| singleton(item).unwrap_or_else(|| Term::set(vec![item.clone()])));
            parts.reduce(|left, right| Term::Apply(Operator::Union, vec![left, right]))
        }
        _ => None,
    };
    if let Some(replacement) = replacement {
        *term = replacement;
    }
}
