//! Untyped goals can ask whether a set holds something that is not a pair, as `nrel` does.
//! In a sort of tuples such a value is a stand-in: a tuple that an unknown predicate marks as no real pair.
//! Most goals never ask this of a set that is not plainly a relation, and then there are none.

use rustc_hash::FxHashSet;

use super::Lowering;
use super::facts::{Fact, Facts, Source};
use crate::goal::{self, Binder, Formula, Goal, Operator, Part, Term, Test, Var};
use crate::labeling::logic::{Id, Role, Sort};

#[derive(Default)]
pub(super) struct Kinds {
    /// Variables that the top-level facts make relations.
    relations: FxHashSet<Var>,
    /// Variables that are integers, or sets, wherever they have a value.
    evident: FxHashSet<(Var, Test)>,
    /// Whether a filter took a value to be of its inferred sort. A refutation then proves nothing.
    pub(super) assumed: bool,
    enabled: bool,
    stand_ins: Vec<(Id, Id)>,
}

/// The positions, with the result last, at which an operator wants relations.
pub(super) fn relation_positions(operator: Operator) -> &'static [usize] {
    use Operator::*;
    match operator {
        Domain | Range | Image | ApplyTo => &[0],
        Inverse | Closure | Tail | Front | Reverse | Squash => &[0, 1],
        Identity => &[1],
        Compose | Override | Concatenate => &[0, 1, 2],
        DomainRestrict | DomainSubtract => &[1, 2],
        RangeRestrict | RangeSubtract | Iterate => &[0, 2],
        _ => &[],
    }
}

/// The terms that a constraint wants to be relations, and whether it is positive.
fn wanted_relations(formula: &Formula) -> (Vec<&Term>, bool) {
    match formula {
        Formula::Test {
            test: Test::IsRelation | Test::IsFunction | Test::IsBoundedFunction,
            arguments,
            positive,
        } => (arguments.iter().take(1).collect(), *positive),
        Formula::Test { test: Test::Defined, arguments, positive } => {
            let [Term::Apply(operator, operands)] = arguments.as_slice() else {
                return (Vec::new(), true);
            };
            (
                relation_positions(*operator).iter().filter_map(|&at| operands.get(at)).collect(),
                *positive,
            )
        }
        Formula::Yields { operator, arguments, result, positive } => {
            // A stand-in in the result of a negated constraint makes that result differ anyway.
            let result = Some(result).filter(|_| *positive);
            (
                relation_positions(*operator)
                    .iter()
                    .filter_map(|&at| arguments.get(at).or(result))
                    .collect(),
                *positive,
            )
        }
        _ => (Vec::new(), true),
    }
}

impl Kinds {
    pub(super) fn of(goal: &Goal, facts: &Facts) -> Kinds {
        let mut kinds = Kinds::default();
        if goal.typed {
            return kinds;
        }
        loop {
            let before = kinds.relations.len();
            facts.all().for_each(|fact| kinds.learn(fact));
            if kinds.relations.len() == before {
                break;
            }
        }
        facts.all().for_each(|fact| kinds.learn_kinds(fact));
        for conjunct in &goal.conjuncts {
            Part::Formula(conjunct).any(&mut |part| {
                kinds.learn_from_binder(part, facts);
                false
            });
        }
        let asks = |it| Part::Formula(it).any(&mut |part| kinds.may_meet_stand_in(part));
        let enabled = goal.conjuncts.iter().any(asks);
        Kinds { enabled, ..kinds }
    }

    pub(super) fn into_stand_ins(self) -> Vec<(Id, Id)> {
        self.stand_ins
    }

    fn learn(&mut self, fact: Fact) {
        let Fact::Holds(formula) = fact else { return };
        let (mut found, true) = wanted_relations(formula) else { return };
        match formula {
            Formula::Test { test, arguments, positive: true } => match (test, arguments.as_slice())
            {
                (Test::Subset | Test::StrictSubset, [part, whole]) if self.is_relation(whole) => {
                    found.push(part)
                }
                (Test::Equal, [one, other]) if self.is_relation(one) || self.is_relation(other) => {
                    found.extend([one, other])
                }
                _ => {}
            },
            Formula::Yields { operator, arguments, result, positive: true } => {
                let known: Vec<bool> = arguments.iter().map(|it| self.is_relation(it)).collect();
                match (operator, known.as_slice()) {
                    (Operator::Union, _) if self.is_relation(result) => found.extend(arguments),
                    (Operator::Union | Operator::SymmetricDifference, [true, true])
                    | (Operator::Intersection, [true, _] | [_, true])
                    | (Operator::Difference, [true, _]) => found.push(result),
                    _ => {}
                }
            }
            _ => {}
        }
        for mut term in found {
            while let Term::Set(_, Some(tail)) = term {
                term = tail;
            }
            if let Term::Var(var) = term {
                self.relations.insert(*var);
            }
        }
    }

    /// A constraint and its negation both want their arguments to be of the right kind.
    fn learn_kinds(&mut self, fact: Fact) {
        match fact {
            Fact::Member(element, set) => {
                self.note(set, goal::Role::Set);
                if matches!(set, Term::Apply(Operator::Interval, _)) {
                    self.note(element, goal::Role::Integer);
                }
            }
            Fact::Holds(Formula::Test { test: Test::IsInteger, arguments, positive: true }) => {
                arguments.iter().for_each(|it| self.note(it, goal::Role::Integer));
            }
            Fact::Holds(Formula::Test { test: Test::IsSet, arguments, positive: true }) => {
                arguments.iter().for_each(|it| self.note(it, goal::Role::Set));
            }
            Fact::Holds(Formula::Test { test, arguments, .. }) if *test != Test::Defined => {
                (0..).zip(arguments).for_each(|(at, it)| self.note(it, test.argument_role(at)));
            }
            Fact::Holds(Formula::Yields { operator, arguments, result, .. }) => {
                (0..).zip(arguments).for_each(|(at, it)| self.note(it, operator.argument_role(at)));
                self.note(result, operator.result_role());
            }
            Fact::Holds(_) => {}
        }
    }

    fn note(&mut self, term: &Term, role: goal::Role) {
        match (term, role) {
            (Term::Var(var), goal::Role::Integer) => {
                _ = self.evident.insert((*var, Test::IsInteger))
            }
            (Term::Var(var), goal::Role::Set | goal::Role::Relation) => {
                self.evident.insert((*var, Test::IsSet));
            }
            (Term::Apply(operator, operands), _) => {
                (0..).zip(operands).for_each(|(at, it)| self.note(it, operator.argument_role(at)));
            }
            _ => {}
        }
    }

    /// A variable that ranges over an interval or a display of numbers is an integer.
    fn learn_from_binder(&mut self, part: Part, facts: &Facts) {
        let Some(binder) = part.binder() else { return };
        let holds_integers = match facts.resolve(&binder.domain) {
            Source::Operation(operator, _) => operator == Operator::Interval,
            Source::Term(Term::Set(items, None)) => {
                items.iter().all(|it| matches!(it, Term::Int(_)))
            }
            Source::Term(_) => false,
        };
        if holds_integers {
            self.note(&binder.pattern, goal::Role::Integer);
        }
    }

    /// Whether a term surely passes a test of its kind.
    pub(super) fn is_evident(&self, test: Test, term: &Term) -> bool {
        match term {
            Term::Var(var) => self.evident.contains(&(*var, test)),
            Term::Int(_) => test == Test::IsInteger,
            _ => false,
        }
    }

    fn is_relation(&self, term: &Term) -> bool {
        match term {
            Term::Var(var) => self.relations.contains(var),
            Term::Apply(Operator::Product, sides) => sides.len() == 2,
            Term::Set(elements, tail) => {
                elements.iter().all(|it| matches!(it, Term::List(parts, None) if parts.len() == 2))
                    && tail.iter().all(|tail| self.is_relation(tail))
            }
            _ => false,
        }
    }

    fn may_misfit(&self, binder: &Binder) -> bool {
        match &binder.pattern {
            Term::List(parts, _) => {
                !(parts.iter().all(|part| matches!(part, Term::Var(_)))
                    && self.is_relation(&binder.domain))
            }
            _ => false,
        }
    }

    /// A filter or a condition is used both ways, so a positive constraint in it is asked about too.
    fn asks_if_negated(&self, formula: &Formula) -> bool {
        Part::Formula(formula).any(&mut |part| match part {
            Part::Formula(it) => self.may_meet_stand_in(Part::Formula(&it.clone().negated())),
            Part::Term(_) => false,
        })
    }

    fn may_meet_stand_in(&self, part: Part) -> bool {
        match part {
            Part::Term(Term::Comprehension(set)) => {
                self.may_misfit(&set.binder)
                    || [&set.filter, &set.binder.definitions]
                        .into_iter()
                        .any(|it| self.asks_if_negated(it))
            }
            Part::Term(Term::If(parts)) => self.asks_if_negated(&parts.0),
            Part::Formula(Formula::NotForeach(binder, _) | Formula::NotExists(binder, _)) => {
                self.may_misfit(binder)
            }
            Part::Formula(Formula::Test { test: Test::IsPair, positive: false, .. }) => true,
            Part::Formula(formula) => {
                let (wanted, positive) = wanted_relations(formula);
                !positive && !wanted.iter().all(|term| self.is_relation(term))
            }
            Part::Term(_) => false,
        }
    }
}

impl Lowering<'_, '_> {
    /// That a value of a tuple sort is a real tuple.
    pub(super) fn is_real_tuple(&mut self, tuple: Id) -> Id {
        if !self.kinds.enabled {
            return Id::TRUE;
        }
        let logic = &mut *self.logic;
        let sort = logic.sort(tuple);
        let known =
            self.kinds.stand_ins.iter().find(|(pattern, _)| logic.sort(*pattern) == sort).copied();
        let (pattern, stand_in) = known.unwrap_or_else(|| {
            let pattern = logic.pattern(sort);
            let leaves = logic.leaves(pattern);
            let marked = (pattern, logic.unknown(Sort::BOOL, &leaves, Role::default()));
            self.kinds.stand_ins.push(marked);
            marked
        });
        let (variables, values) = (logic.leaves(pattern), logic.leaves(tuple));
        let stand_in = logic.substitute(stand_in, &variables, &values);
        logic.not(stand_in)
    }

    /// That a set of a tuple sort holds real tuples only.
    pub(super) fn all_real_tuples(&mut self, set: Id) -> Id {
        if !self.kinds.enabled {
            return Id::TRUE;
        }
        let (tuple, inside) = self.logic.open_set(set);
        let real = self.is_real_tuple(tuple);
        let exception = self.logic.and_not(inside, real);
        self.logic.for_none(&[tuple], exception)
    }
}
