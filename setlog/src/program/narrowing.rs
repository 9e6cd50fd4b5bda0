//! Removes binders over all values, which only the rewriting engine understands.
//!
//! Outside every universal, their variables simply become free. Elsewhere the body often says
//! where they come from: an equation, a membership or the result of an operator.

use crate::goal::{Binder, Comprehension, Formula, Goal, Operator, Part, PartMut, Term, Test, Var};
use crate::syntax::NESTING_LIMIT;

/// Narrows a conjunct of a goal, to which it may add variables.
pub(super) fn narrow(formula: &mut Formula, goal: &mut Goal) {
    match formula {
        Formula::And(parts) | Formula::Or(parts) => {
            parts.iter_mut().for_each(|part| narrow(part, goal))
        }
        Formula::Exists(binder, body) if is_plainly_unrestricted(binder) => {
            *formula = take(body);
            narrow(formula, goal);
        }
        _ => narrow_nested(PartMut::Formula(formula), goal),
    }
}

fn take(formula: &mut Formula) -> Formula {
    std::mem::replace(formula, Formula::Bool(true))
}

fn is_plainly_unrestricted(binder: &Binder) -> bool {
    binder.is_unrestricted()
        && binder.parameters.is_empty()
        && binder.definitions == Formula::Bool(true)
}

/// Moves the conjuncts that mention these variables last, so that other sources are preferred.
fn postpone(formula: &mut Formula, variables: &[Var]) {
    match formula {
        Formula::Exists(_, body) => postpone(body, variables),
        Formula::And(parts) | Formula::Or(parts) => {
            parts.iter_mut().for_each(|part| postpone(part, variables));
            parts.sort_by_key(|part| mentions(Part::Formula(part), variables));
        }
        _ => {}
    }
}

fn narrow_nested(mut part: PartMut, goal: &mut Goal) {
    if let PartMut::Term(Term::Comprehension(set)) = &mut part
        && is_plainly_unrestricted(&set.binder)
    {
        postpone(&mut set.filter, &set.binder.variables());
    }
    part.for_each_child(&mut |child| narrow_nested(child, goal));
    match part {
        PartMut::Formula(formula) => match formula {
            Formula::Exists(binder, body) if is_plainly_unrestricted(binder) => {
                *formula = restrict(binder.variables(), conjuncts(take(body)), goal);
            }
            Formula::NotExists(binder, body) if is_plainly_unrestricted(binder) => {
                *formula =
                    restrict(binder.variables(), conjuncts(take(body).negated()), goal).negated();
            }
            _ => {}
        },
        PartMut::Term(Term::Comprehension(set)) if is_plainly_unrestricted(&set.binder) => {
            if let Some(domain) = candidates(&set.binder.pattern, &set.filter) {
                set.binder.domain = domain;
            }
        }
        PartMut::Term(_) => {}
    }
}

fn conjuncts(formula: Formula) -> Vec<Formula> {
    match formula {
        Formula::And(parts) => parts.into_iter().flat_map(conjuncts).collect(),
        other => vec![other],
    }
}

fn mentions(part: Part, variables: &[Var]) -> bool {
    part.any(&mut |part| matches!(part, Part::Term(Term::Var(var)) if variables.contains(var)))
}

/// `exists(locals, parts)`, with the locals bound by what the parts say about them.
fn restrict(mut locals: Vec<Var>, parts: Vec<Formula>, goal: &mut Goal) -> Formula {
    locals.retain(|&local| parts.iter().any(|part| mentions(Part::Formula(part), &[local])));
    if locals.len() > NESTING_LIMIT / 8 {
        return Formula::for_some(locals, Formula::all(parts));
    }
    let (mut inside, mut outside): (Vec<_>, Vec<_>) =
        parts.into_iter().partition(|part| mentions(Part::Formula(part), &locals));
    let sources =
        inside.iter().enumerate().filter_map(|(index, part)| Some((index, source(part, &locals)?)));
    let source = sources.min_by_key(|(_, it)| matches!(it.set, Term::Universe(_)));
    match source {
        None => outside.push(Formula::for_some(locals, Formula::all(inside))),
        Some((index, Source { mut element, set, guard })) => {
            inside.remove(index);
            make_pattern(&mut element, &mut locals, &mut inside, goal);
            let body = restrict(locals, inside, goal);
            outside.extend(guard);
            outside.push(Formula::Exists(Box::new(Binder::new(element, set)), Box::new(body)));
        }
    }
    Formula::all(outside)
}

/// `element in set`, where only the element has locals, and what must hold for the set to exist.
struct Source {
    element: Term,
    set: Term,
    guard: Option<Formula>,
}

/// A membership that says the same as `formula` about some of the locals.
fn source(formula: &Formula, locals: &[Var]) -> Option<Source> {
    let within = |element: &Term, set: Term, guard| {
        (exposes(element, locals) && !mentions(Part::Term(&set), locals)).then(|| Source {
            element: element.clone(),
            set,
            guard,
        })
    };
    let equal_to = |element: &Term, value: &Term, guard| {
        within(element, Term::set(vec![value.clone()]), guard)
    };
    match formula {
        Formula::Test { test, arguments, positive: true } => match (test, arguments.as_slice()) {
            (Test::Member, [element, set]) => within(element, set.clone(), None),
            (Test::Equal, [left, right]) => {
                equal_to(left, right, None).or_else(|| equal_to(right, left, None))
            }
            (Test::NumericEqual, [left @ Term::Var(_), right]) => {
                equal_to(left, right, Some(Formula::test(Test::IsInteger, vec![right.clone()])))
            }
            _ => None,
        },
        Formula::Yields { operator, arguments, result, positive: true } => {
            let value = Term::Apply(*operator, arguments.clone());
            equal_to(result, &value, Some(Formula::test(Test::Defined, vec![value.clone()])))
        }
        _ => None,
    }
}

/// Whether the term is a local, or a nested list that has one as an item.
fn exposes(term: &Term, locals: &[Var]) -> bool {
    match term {
        Term::Var(var) => locals.contains(var),
        Term::List(items, None) => items.iter().any(|item| exposes(item, locals)),
        _ => false,
    }
}

/// Takes the pattern's variables from `locals`. Any other item gets a new variable and an equation.
fn make_pattern(
    term: &mut Term,
    locals: &mut Vec<Var>,
    equations: &mut Vec<Formula>,
    goal: &mut Goal,
) {
    match term {
        Term::Var(var) if locals.contains(var) => locals.retain(|local| local != var),
        Term::List(items, None) => {
            items.iter_mut().for_each(|item| make_pattern(item, locals, equations, goal))
        }
        _ => {
            let name = Term::Var(goal.local("P", None));
            equations.push(Formula::test(
                Test::Equal,
                vec![std::mem::replace(term, name.clone()), name],
            ));
        }
    }
}

/// A set that holds every value of `pattern` for which `formula` is true.
fn candidates(pattern: &Term, formula: &Formula) -> Option<Term> {
    let variables = Part::Term(pattern).free_variables();
    let known = |term: &Term| !mentions(Part::Term(term), &variables);
    match formula {
        Formula::Test { test, arguments, positive: true } => match (test, arguments.as_slice()) {
            (Test::Member, [element, set]) if element == pattern && known(set) => Some(set.clone()),
            (Test::Subset | Test::StrictSubset, [part, whole])
                if part == pattern && known(whole) =>
            {
                Some(Term::Apply(Operator::Subsets, vec![whole.clone()]))
            }
            (Test::Equal | Test::NumericEqual, [left, value] | [value, left])
                if left == pattern && known(value) =>
            {
                Some(Term::set(vec![value.clone()]))
            }
            _ => None,
        },
        Formula::And(parts) => {
            parts.iter().find_map(|part| candidates(pattern, part)).or_else(|| {
                let Term::List(items, None) = pattern else { return None };
                let sides = items.iter().map(|item| candidates(item, formula).filter(known));
                Some(Term::Apply(Operator::Product, sides.collect::<Option<_>>()?))
            })
        }
        Formula::Or(parts) => {
            let sets = parts.iter().map(|part| candidates(pattern, part)).collect::<Option<_>>()?;
            Some(Term::Apply(Operator::BigUnion, vec![Term::set(sets)]))
        }
        Formula::Exists(binder, body)
            if !binder.is_unrestricted()
                && binder.parameters.is_empty()
                && known(&binder.domain) =>
        {
            let binder = Binder::new(binder.pattern.clone(), binder.domain.clone());
            let each = Comprehension {
                binder,
                filter: Formula::Bool(true),
                result: candidates(pattern, body)?,
            };
            Some(Term::Apply(Operator::BigUnion, vec![Term::Comprehension(Box::new(each))]))
        }
        _ => None,
    }
}
