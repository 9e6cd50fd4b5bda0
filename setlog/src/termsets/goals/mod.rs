//! Typed goals about subsets of recursive types.
//!
//! What the goal says of all values becomes a system of set constraints. The rest is a question
//! about a few values, and only their atoms matter to it. If no choice of atoms can make it true
//! the goal is unsatisfiable. Otherwise the smallest members of those atoms are tried.

mod question;
mod sorts;
mod translation;

use std::rc::Rc;

use self::question::Question;
use self::sorts::{Meaning, Sorts};
use self::translation::Translator;
use super::atomic::{Atom, System, tuples};
use super::expression::Expression;
use super::reduction::reduce;
use super::solution::Member;
use crate::Verdict;
use crate::budget::{Budget, Exhausted};
use crate::goal::{Formula, Goal, Operator, Part, Sort, Term, Test};
use crate::limits::termsets::{CANDIDATE_LIMIT, MEMBERS};
use crate::trials::Trials;

/// The verdict, or `None` if the goal defines no such set or its sets do not settle it.
pub(crate) fn decide(goal: &Goal, budget: &mut Budget, trials: &mut Trials) -> Option<Verdict> {
    let mut roots = Vec::new();
    let mut has_subset = false;
    for conjunct in &goal.conjuncts {
        if let Formula::Unfold(set, ..) = conjunct
            && let variable = &goal.variables[set.0 as usize]
            && let Some(Sort::Set(element)) = &variable.sort
            && Sorts::is_recursive(goal, element)
        {
            // A set with its type's name only says which values the constructors allow.
            has_subset |= goal.types.iter().all(|it| it.name != variable.name);
            roots.push(Sort::clone(element));
        }
    }
    if !has_subset {
        return None;
    }
    let free = goal.conjuncts.iter().flat_map(|it| Part::Formula(it).free_variables()).collect();
    let translator = Translator { goal, sorts: Sorts::new(goal, roots), free };
    let mut empty = translator.sorts.equations()?;
    let mut question = Question::new(&translator);
    for conjunct in &goal.conjuncts {
        match translator.forbidden_by(conjunct) {
            Some(set) => empty.push(set),
            None => question.add(conjunct),
        }
    }
    empty.append(&mut question.definitions);
    let mut sets = Vec::new();
    empty.iter().for_each(|expression| expression.collect_variables(&mut sets));
    for set in sets.into_iter().filter(|set| translator.free.contains(set)) {
        let sort = translator.element_sort(&[Term::Var(set)])?;
        empty.push(Expression::Variable(set).without(translator.sorts.all(&sort)?));
    }
    answer(&translator, &empty, &question, budget, trials).ok()?
}

fn answer(
    translator: &Translator,
    empty: &[Expression],
    question: &Question,
    budget: &mut Budget,
    trials: &mut Trials,
) -> Result<Option<Verdict>, Exhausted> {
    let goal = translator.goal;
    let unsatisfiable = Some(Verdict::Unsat((0..goal.conjuncts.len()).collect()));
    let arities = translator.sorts.symbols.iter().map(|it| it.arguments().len()).collect();
    let Some(system) = reduce(arities, empty, budget)?.pruned(budget)? else {
        return Ok(unsatisfiable);
    };
    let system = system.minimised(budget)?;
    let choices = question.choices(&system, CANDIDATE_LIMIT, budget)?;
    if choices.is_empty() || system.closed_atoms(&[], budget)?.is_none() {
        return Ok(unsatisfiable);
    }
    let free: Vec<usize> = (0..question.subjects.len())
        .filter(|&it| !is_equated(&question.subjects[it].0, goal))
        .collect();
    for members in candidates(&system, &choices, &free, budget)? {
        let (mut trial, mut pins) = (goal.clone(), Vec::new());
        for (&subject, member) in free.iter().zip(&members) {
            let value = translator.term(member, &mut trial, &mut pins);
            pins.push(Formula::test(
                Test::Equal,
                vec![question.subjects[subject].0.clone(), value],
            ));
        }
        if let found @ Verdict::Sat(_) = trials.run(trial, pins)? {
            return Ok(Some(found));
        }
    }
    Ok(None)
}

/// Members for the free subjects, the smallest first.
fn candidates(
    system: &System,
    choices: &[Vec<Atom>],
    free: &[usize],
    budget: &mut Budget,
) -> Result<Vec<Vec<Rc<Member>>>, Exhausted> {
    let members = system.smallest_members(MEMBERS, budget)?;
    let mut candidates: Vec<Vec<Rc<Member>>> = Vec::new();
    for atoms in choices.iter().filter(|_| !free.is_empty()) {
        let options: Vec<&Vec<Rc<Member>>> =
            free.iter().map(|&subject| &members[atoms[subject]]).collect();
        for picks in tuples(options.iter().map(|it| it.len()).collect()).take(CANDIDATE_LIMIT) {
            budget.spend(free.len())?;
            candidates
                .push(options.iter().zip(picks).map(|(from, pick)| from[pick].clone()).collect());
        }
    }
    candidates.sort_by_cached_key(|members| {
        (members.iter().map(|it| it.size).sum::<usize>(), members.clone())
    });
    candidates.dedup();
    Ok(candidates)
}

/// Whether an equation of the goal gives the term its value. Of two variables, the later gets it.
fn is_equated(subject: &Term, goal: &Goal) -> bool {
    goal.conjuncts.iter().any(|conjunct| match conjunct {
        Formula::Test { test: Test::Equal, arguments, positive: true } => match &arguments[..] {
            [Term::Var(one), Term::Var(other)] => {
                one != other && subject.as_var() == Some(*one.max(other))
            }
            [own, value] | [value, own] if own == subject => !Part::Term(value)
                .any(&mut |part| matches!(part, Part::Term(term) if term == subject)),
            _ => false,
        },
        _ => false,
    })
}

impl Translator<'_> {
    /// The set that a formula says to be empty, if that is all it says.
    fn forbidden_by(&self, formula: &Formula) -> Option<Expression> {
        match formula {
            Formula::Unfold(_, argument, body) => {
                let (subject, sort) = (Term::Var(*argument), self.sort_of(&Term::Var(*argument))?);
                self.values_where(&body.clone().negated(), &subject, &sort)
            }
            Formula::Foreach(binder, body) | Formula::NotExists(binder, body)
                if binder.definitions == Formula::Bool(true) =>
            {
                let sort = self.sort_of(&Term::Var(binder.pattern.as_var()?))?;
                let wrong = self.values_where(&body.clone().negated(), &binder.pattern, &sort)?;
                Some(Expression::Intersection(vec![self.set(&binder.domain, &sort)?, wrong]))
            }
            Formula::Test { test, arguments, positive: true } => {
                let (left, right) = match (test, &arguments[..]) {
                    (Test::Member, [set, Term::Apply(Operator::Subsets, outer)]) => {
                        (set, outer.first()?)
                    }
                    (Test::Equal | Test::Subset | Test::Disjoint, [left, right]) => (left, right),
                    _ => return None,
                };
                let sort = self.element_sort(&[left.clone(), right.clone()])?;
                let (left, right) = (self.set(left, &sort)?, self.set(right, &sort)?);
                Some(match test {
                    Test::Equal => left.apart_from(right),
                    Test::Disjoint => Expression::Intersection(vec![left, right]),
                    _ => left.without(right),
                })
            }
            _ => None,
        }
    }

    /// A member as a term. A symbol that stands for many values becomes a new variable.
    fn term(&self, member: &Member, goal: &mut Goal, limits: &mut Vec<Formula>) -> Term {
        let parts: Vec<Term> =
            member.arguments.iter().map(|it| self.term(it, goal, limits)).collect();
        match &self.sorts.symbols[member.symbol] {
            Meaning::Constructor(_, name, None) => Term::Atom(name.clone()),
            Meaning::Constructor(_, name, Some(_)) => Term::Compound(name.clone(), parts),
            Meaning::Tuple(_) => Term::List(parts, None),
            Meaning::Opaque(sort) => Term::Var(goal.local("leaf", Some(sort.clone()))),
            Meaning::Integers(range) => {
                let leaf = Term::Var(goal.local("leaf", Some(Sort::Int)));
                let above = range.low.iter().map(|low| vec![Term::Int(low.clone()), leaf.clone()]);
                let below =
                    range.high.iter().map(|high| vec![leaf.clone(), Term::Int(high.clone())]);
                limits.extend(
                    above.chain(below).map(|sides| Formula::test(Test::LessOrEqual, sides)),
                );
                leaf
            }
        }
    }
}
