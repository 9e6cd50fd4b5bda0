//! Witnesses with sets of thousands of elements, grown from a small one.
//!
//! The goal is first solved with its large sizes shrunk in proportion. Copying a group of that
//! witness's constants, with every element that mentions them, often keeps all but the sizes
//! true, and adds a fixed amount to each size. Arithmetic then says how many copies to make.
//! This is a guess that the evaluator must confirm, so it never proves a goal unsatisfiable.

use std::cmp::Ordering;

use dashu_int::IBig;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::Budget;
use crate::evaluation::Evaluator;
use crate::goal::{Formula, Goal, Operator, Part, PartMut, Term, Test, Var};
use crate::limits::portfolio::{MOST_ELEMENTS, MOST_GROUPS, SCALES, SCALING_SHARE, UNSCALED_SIZE};
use crate::{Options, Verdict, Witness};

/// A goal's conjuncts, sorted by what they say about sizes.
struct Scaling<'a> {
    goal: &'a Goal,
    options: Options,
    /// Each `size(Set,Amount)`.
    sizes: Vec<(Var, &'a Term)>,
    /// The comparisons that are connected with the amounts.
    arithmetic: Vec<Formula>,
    /// The goal without either.
    shape: Goal,
    steps: u64,
}

/// Constants that are copied together, and what one copy adds to each size.
struct Group {
    constants: Vec<Term>,
    /// Whether copies of a number count up or down from it.
    direction: i8,
    growth: Vec<usize>,
}

/// A checked witness, if the goal asks for large sets and one is found.
pub(super) fn solve(goal: &Goal, options: &Options, budget: &mut Budget) -> Option<Witness> {
    let mut scaling = Scaling::of(goal, options)?;
    let targets = scaling.targets();
    let witness = targets.and_then(|targets| {
        SCALES.iter().find_map(|&scale| {
            let seed = scaling.seed(&targets, scale)?;
            scaling.grow(&seed, options)
        })
    });
    budget.charge(scaling.steps);
    witness
}

fn conjuncts<'a>(formulas: &'a [Formula], found: &mut Vec<&'a Formula>) {
    for formula in formulas {
        match formula {
            Formula::And(parts) => conjuncts(parts, found),
            other => found.push(other),
        }
    }
}

fn as_size(formula: &Formula) -> Option<(Var, &Term)> {
    match formula {
        Formula::Yields { operator: Operator::Size, arguments, result, positive: true } => {
            Some((arguments.first()?.as_var()?, result))
        }
        _ => None,
    }
}

/// Whether a formula speaks only of variables and numbers.
fn is_numeric(formula: &Formula) -> bool {
    !Part::Formula(formula).any(&mut |part| match part {
        Part::Term(Term::Var(_) | Term::Int(_))
        | Part::Formula(Formula::And(_) | Formula::Or(_)) => false,
        Part::Term(Term::Apply(operator, _)) => {
            !operator.is_arithmetic() && *operator != Operator::Interval
        }
        Part::Formula(Formula::Test { test, .. }) => !matches!(
            test,
            Test::Equal
                | Test::Member
                | Test::Less
                | Test::LessOrEqual
                | Test::NumericEqual
                | Test::Defined
        ),
        _ => true,
    })
}

fn has_number_above(formula: &Formula, bound: u8) -> bool {
    let is_large = |number: &IBig| *number > bound.into() || -number > bound.into();
    Part::Formula(formula)
        .any(&mut |part| matches!(part, Part::Term(Term::Int(number)) if is_large(number)))
}

fn compare(left: Term, test: Test, right: Term) -> Formula {
    Formula::test(test, vec![left, right])
}

fn value_of(witness: &Witness, var: Var) -> Option<&Term> {
    witness
        .values
        .iter()
        .chain(&witness.auxiliary)
        .find(|(other, _)| *other == var)
        .map(|(_, value)| value)
}

fn number_of(witness: &Witness, term: &Term) -> Option<IBig> {
    match term.as_var().map_or(Some(term), |var| value_of(witness, var))? {
        Term::Int(number) => Some(number.clone()),
        _ => None,
    }
}

fn elements_of(value: &Term) -> &[Term] {
    if let Term::Set(elements, _) = value { elements } else { &[] }
}

fn constants_of(term: &Term) -> Vec<Term> {
    let mut constants = Vec::new();
    Part::Term(term).any(&mut |part| {
        if let Part::Term(constant @ (Term::Atom(_) | Term::Int(_))) = part
            && !constants.contains(constant)
        {
            constants.push(constant.clone());
        }
        false
    });
    constants
}

fn mentions(element: &Term, constants: &[Term]) -> bool {
    Part::Term(element)
        .any(&mut |part| matches!(part, Part::Term(term) if constants.contains(term)))
}

impl<'a> Scaling<'a> {
    fn of(goal: &'a Goal, options: &Options) -> Option<Scaling<'a>> {
        let mut all = Vec::new();
        conjuncts(&goal.conjuncts, &mut all);
        let sizes: Vec<_> = all.iter().filter_map(|formula| as_size(formula)).collect();
        if sizes.is_empty() {
            return None;
        }
        all.retain(|formula| as_size(formula).is_none());
        let mut amounts: FxHashSet<Var> =
            sizes.iter().filter_map(|(_, amount)| amount.as_var()).collect();
        let mut arithmetic = Vec::new();
        loop {
            let variables = |formula| Part::Formula(formula).free_variables();
            let is_connected = |it: &mut &'a Formula| {
                is_numeric(it) && variables(it).iter().any(|var| amounts.contains(var))
            };
            let connected: Vec<&Formula> = all.extract_if(.., is_connected).collect();
            if connected.is_empty() {
                break;
            }
            amounts.extend(connected.iter().flat_map(|formula| variables(formula)));
            arithmetic.extend(connected.into_iter().cloned());
        }
        let shape = Goal { conjuncts: all.into_iter().cloned().collect(), ..goal.clone() };
        let options = Options {
            steps: options.steps / SCALING_SHARE,
            check_witness: true,
            ..options.clone()
        };
        Some(Scaling { goal, options, sizes, arithmetic, shape, steps: 0 })
    }

    /// A witness of a smaller problem, with a value for every variable that it uses.
    fn solve(&mut self, mut goal: Goal) -> Option<Witness> {
        for var in goal.conjuncts.iter().flat_map(|part| Part::Formula(part).free_variables()) {
            goal.variables[var.0 as usize].reported = true;
        }
        let outcome = super::solve_by_engines(&goal, &self.options);
        self.steps += outcome.steps;
        if let Verdict::Sat(witness) = outcome.verdict { Some(witness) } else { None }
    }

    /// Sizes that satisfy the arithmetic alone, if any of them is large.
    fn targets(&mut self) -> Option<Vec<IBig>> {
        let is_large =
            |amount: &Term| matches!(amount, Term::Int(number) if *number > UNSCALED_SIZE.into());
        if self.arithmetic.is_empty() && !self.sizes.iter().any(|(_, amount)| is_large(amount)) {
            return None;
        }
        let mut goal = Goal { conjuncts: self.arithmetic.clone(), ..self.goal.clone() };
        goal.conjuncts.extend(
            self.sizes
                .iter()
                .map(|(_, amount)| compare(Term::int(0), Test::LessOrEqual, (*amount).clone())),
        );
        let witness = self.solve(goal)?;
        let targets: Vec<IBig> = self
            .sizes
            .iter()
            .map(|(_, amount)| number_of(&witness, amount))
            .collect::<Option<_>>()?;
        targets.iter().any(|target| *target > UNSCALED_SIZE.into()).then_some(targets)
    }

    /// A witness whose sizes are in about the same proportions as the targets, and in the same order.
    fn seed(&mut self, targets: &[IBig], scale: u8) -> Option<Witness> {
        let (mut goal, largest) = (self.shape.clone(), targets.iter().max()?);
        let mut earlier: Vec<(Term, &IBig)> = Vec::new();
        for (&(set, amount), target) in self.sizes.iter().zip(targets) {
            let size = Term::Var(amount.as_var().unwrap_or_else(|| goal.local("N", None)));
            goal.conjuncts.push(Formula::yields(
                Operator::Size,
                vec![Term::Var(set)],
                size.clone(),
            ));
            // A small value for a variable may just mean that the arithmetic leaves it open.
            if *target <= scale.into() && amount.as_var().is_some() {
                continue;
            }
            let share: IBig = target * scale / largest;
            let least =
                if *target <= 3.into() { target.clone() } else { share.clone().max(IBig::ONE) };
            let most = target.clone().min(share + (targets.len() + 2));
            let window = Term::Apply(Operator::Interval, vec![Term::Int(least), Term::Int(most)]);
            goal.conjuncts.push(compare(size.clone(), Test::Member, window));
            goal.conjuncts.extend(earlier.iter().map(|(other, theirs)| match target.cmp(theirs) {
                Ordering::Less => compare(size.clone(), Test::Less, other.clone()),
                Ordering::Equal => compare(size.clone(), Test::NumericEqual, other.clone()),
                Ordering::Greater => compare(other.clone(), Test::Less, size.clone()),
            }));
            earlier.push((size, target));
        }
        // Comparisons without large numbers, such as `K < N + M`, often hold at any scale.
        let mut alike = goal.clone();
        alike
            .conjuncts
            .extend(self.arithmetic.iter().filter(|it| !has_number_above(it, scale)).cloned());
        let has_more = alike.conjuncts.len() > goal.conjuncts.len();
        let mut seed =
            has_more.then(|| self.solve(alike)).flatten().or_else(|| self.solve(goal))?;
        seed.values.retain(|(var, _)| (var.0 as usize) < self.goal.variables.len());
        seed.auxiliary.clear();
        Some(seed)
    }

    fn grow(&mut self, seed: &Witness, options: &Options) -> Option<Witness> {
        let groups = self.groups(seed);
        let mut counting = Goal { conjuncts: self.arithmetic.clone(), ..self.goal.clone() };
        let copies: Vec<Term> =
            groups.iter().map(|_| Term::Var(counting.local("K", None))).collect();
        counting.conjuncts.extend(
            copies.iter().map(|count| compare(Term::int(0), Test::LessOrEqual, count.clone())),
        );
        for (index, &(set, amount)) in self.sizes.iter().enumerate() {
            let added = groups.iter().zip(&copies).map(|(group, count)| {
                Term::Apply(Operator::Multiply, vec![Term::int(group.growth[index]), count.clone()])
            });
            let start = Term::int(elements_of(value_of(seed, set)?).len());
            let total = added.fold(start, |sum, more| Term::Apply(Operator::Add, vec![sum, more]));
            counting.conjuncts.push(compare(amount.clone(), Test::NumericEqual, total));
        }
        let counts = self.solve(counting)?;

        let plan = groups
            .iter()
            .zip(&copies)
            .map(|(group, count)| Some((group, usize::try_from(number_of(&counts, count)?).ok()?)));
        let mut values = grown(seed, &plan.collect::<Option<Vec<_>>>()?)?.values;
        let amounts = self.sizes.iter().filter_map(|(_, amount)| amount.as_var());
        for var in
            amounts.chain(self.arithmetic.iter().flat_map(|it| Part::Formula(it).free_variables()))
        {
            values.retain(|(other, _)| *other != var);
            values.push((var, value_of(&counts, var)?.clone()));
        }
        values.sort_by_key(|(var, _)| *var);
        let (values, auxiliary) =
            values.into_iter().partition(|(var, _)| self.goal.variables[var.0 as usize].reported);
        let mut witness = Witness { values, auxiliary, ..Witness::default() };
        let mut evaluator = Evaluator::new(self.goal, options);
        let passes = evaluator.satisfies(&witness, &[]) == Ok(true);
        evaluator.normalise(&mut witness);
        self.steps += options.steps - evaluator.steps_left();
        passes.then_some(witness)
    }

    /// Groups that can be copied, one for each way of growing the sizes.
    fn groups(&mut self, seed: &Witness) -> Vec<Group> {
        let elements = seed.values.iter().flat_map(|(_, value)| elements_of(value));
        let of_elements: Vec<Vec<Term>> =
            elements.map(constants_of).take(MOST_GROUPS * 8).collect();
        let singles = of_elements.iter().flatten().map(|constant| vec![constant.clone()]);
        let with_neighbours = |group: &Vec<Term>| {
            let touching =
                of_elements.iter().filter(|other| other.iter().any(|it| group.contains(it)));
            constants_of(&Term::set(touching.flatten().cloned().collect()))
        };
        let wider =
            of_elements.iter().map(with_neighbours).flat_map(|near| [with_neighbours(&near), near]);
        let (mut groups, mut seen) = (Vec::<Group>::new(), FxHashSet::default());
        for constants in singles
            .chain(of_elements.iter().cloned())
            .chain(wider)
            .filter(|it| seen.insert(it.clone()))
        {
            let touched = |&(set, _): &(Var, _)| {
                value_of(seed, set)
                    .map_or(&[][..], elements_of)
                    .iter()
                    .filter(|it| mentions(it, &constants))
                    .count()
            };
            let growth: Vec<usize> = self.sizes.iter().map(touched).collect();
            if groups.len() == MOST_GROUPS
                || growth.iter().all(|n| *n == 0)
                || groups.iter().any(|it| it.growth == growth)
            {
                continue;
            }
            let mut tried = [1, -1].into_iter().map(|direction| Group {
                constants: constants.clone(),
                direction,
                growth: growth.clone(),
            });
            groups.extend(tried.find(|group| self.can_copy(seed, group)));
        }
        groups
    }

    /// Two copies show most of what would go wrong with many.
    fn can_copy(&mut self, seed: &Witness, group: &Group) -> bool {
        let mut evaluator = Evaluator::new(&self.shape, &self.options);
        let passes = grown(seed, &[(group, 2)])
            .is_some_and(|larger| evaluator.satisfies(&larger, &[]) == Ok(true));
        self.steps += self.options.steps - evaluator.steps_left();
        passes
    }
}

/// The witness with so many copies of each group.
fn grown(seed: &Witness, plan: &[(&Group, usize)]) -> Option<Witness> {
    let mut used: FxHashSet<Term> =
        seed.values.iter().flat_map(|(_, value)| constants_of(value)).collect();
    let (mut witness, mut room) = (seed.clone(), MOST_ELEMENTS);
    let mut atoms = 0..;
    let mut latest: FxHashMap<(Term, i8), IBig> = FxHashMap::default();
    for &(group, copies) in plan {
        let is_touched = |element: &&Term| mentions(element, &group.constants);
        let touched: Vec<Vec<&Term>> = seed
            .values
            .iter()
            .map(|(_, value)| elements_of(value).iter().filter(is_touched).collect())
            .collect();
        room = room.checked_sub(copies.checked_mul(touched.iter().map(Vec::len).sum())?)?;
        for _ in 0..copies {
            let mut next_like = |constant: &Term| match constant {
                Term::Int(start) => {
                    let number = latest
                        .entry((constant.clone(), group.direction))
                        .or_insert_with(|| start.clone());
                    *number += group.direction;
                    Term::Int(number.clone())
                }
                _ => Term::Atom(format!("n{}", atoms.next().unwrap_or(0)).into()),
            };
            let unused_like = |constant| {
                std::iter::repeat_with(|| next_like(constant)).find(|new| used.insert(new.clone()))
            };
            let renamed: Vec<Term> =
                group.constants.iter().map(unused_like).collect::<Option<_>>()?;
            for ((_, value), originals) in witness.values.iter_mut().zip(&touched) {
                if let Term::Set(elements, _) = value {
                    elements.extend(originals.iter().map(|&original| {
                        let mut copy = original.clone();
                        rename(PartMut::Term(&mut copy), &group.constants, &renamed);
                        copy
                    }));
                }
            }
        }
    }
    Some(witness)
}

fn rename(mut part: PartMut, old: &[Term], new: &[Term]) {
    if let PartMut::Term(term) = &mut part
        && let Some(position) = old.iter().position(|constant| constant == *term)
    {
        **term = new[position].clone();
        return;
    }
    part.for_each_child(&mut |child| rename(child, old, new));
}
