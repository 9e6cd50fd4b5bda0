//! The operators of Z's mathematical toolkit, in terms of the solver's.

use setlog::goal::{Binder, Formula, FunctionKind, Operator, Sort, Term};
use zparse::{Builtin, Expr, Type};

use super::Translator;
use super::terms::*;

/// The solver's operator with the same arguments and meaning, if it has one.
pub(super) fn counterpart(builtin: Builtin) -> Option<Operator> {
    let functions = |[total, injective, surjective, finite]: [bool; 4]| {
        Operator::Functions(FunctionKind { total, injective, surjective, finite })
    };
    Some(match builtin {
        Builtin::Power => Operator::Subsets,
        Builtin::Finite => Operator::FiniteSubsets,
        Builtin::Product => Operator::Product,
        Builtin::PartialFunctions => functions([false, false, false, false]),
        Builtin::TotalFunctions => functions([true, false, false, false]),
        Builtin::PartialInjections => functions([false, true, false, false]),
        Builtin::TotalInjections => functions([true, true, false, false]),
        Builtin::PartialSurjections => functions([false, false, true, false]),
        Builtin::TotalSurjections => functions([true, false, true, false]),
        Builtin::Bijections => functions([true, true, true, false]),
        Builtin::FiniteFunctions => functions([false, false, false, true]),
        Builtin::FiniteInjections => functions([false, true, false, true]),
        Builtin::Sequences => Operator::Sequences,
        Builtin::Negate => Operator::Negate,
        Builtin::Add => Operator::Add,
        Builtin::Subtract => Operator::Subtract,
        Builtin::Multiply => Operator::Multiply,
        Builtin::Divide => Operator::Divide,
        Builtin::Modulo => Operator::Modulo,
        Builtin::Range => Operator::Interval,
        Builtin::Min => Operator::Minimum,
        Builtin::Max => Operator::Maximum,
        Builtin::Size => Operator::Size,
        Builtin::Union => Operator::Union,
        Builtin::Intersection => Operator::Intersection,
        Builtin::Difference => Operator::Difference,
        Builtin::SymmetricDifference => Operator::SymmetricDifference,
        Builtin::BigUnion => Operator::BigUnion,
        Builtin::Domain => Operator::Domain,
        Builtin::Ran => Operator::Range,
        Builtin::Identity => Operator::Identity,
        Builtin::Compose => Operator::Compose,
        Builtin::DomainRestrict => Operator::DomainRestrict,
        Builtin::RangeRestrict => Operator::RangeRestrict,
        Builtin::DomainSubtract => Operator::DomainSubtract,
        Builtin::RangeSubtract => Operator::RangeSubtract,
        Builtin::Inverse => Operator::Inverse,
        Builtin::Image => Operator::Image,
        Builtin::Override => Operator::Override,
        Builtin::TransitiveClosure => Operator::Closure,
        Builtin::Concatenate => Operator::Concatenate,
        Builtin::Flatten => Operator::Flatten,
        Builtin::Reverse => Operator::Reverse,
        Builtin::Tail => Operator::Tail,
        Builtin::Front => Operator::Front,
        Builtin::Squash => Operator::Squash,
        _ => return None,
    })
}

pub(super) fn at_least(bound: i32) -> Term {
    apply(Operator::AtLeast, [Term::int(bound)])
}

pub(super) fn partial_functions(source: Term, target: Term) -> Term {
    apply(Operator::Functions(FunctionKind::default()), [source, target])
}

/// The range of a sequence does not depend on its positions, which are dear to work out.
fn range_of(relation: &Term) -> Term {
    match relation {
        Term::Apply(Operator::Squash | Operator::Reverse, of) => range_of(&of[0]),
        Term::Apply(Operator::Concatenate, halves) => {
            Term::Apply(Operator::Union, halves.iter().map(range_of).collect())
        }
        Term::Apply(Operator::Sequence, items) => Term::set(items.clone()),
        _ => apply(Operator::Range, [relation.clone()]),
    }
}

/// How often `item` occurs in `bag`.
pub(super) fn occurrences(bag: Term, item: Term) -> Term {
    let present = member(item.clone(), apply(Operator::Domain, [bag.clone()]));
    choice(present, apply(Operator::ApplyTo, [bag, item]), Term::int(0))
}

impl Translator<'_> {
    pub(super) fn builtin(&mut self, builtin: Builtin, operands: Vec<Term>, ty: &Type) -> Term {
        if let Some(operator) = counterpart(builtin) {
            return match (operator, &operands[..]) {
                (Operator::Range, [relation]) => range_of(relation),
                (Operator::Size, [Term::Apply(Operator::Squash, of)]) => {
                    Term::Apply(operator, of.clone())
                }
                _ => Term::Apply(operator, operands),
            };
        }
        let mut operands = operands.into_iter();
        let [first, second] = [(); 2].map(|()| operands.next().unwrap_or(Term::int(0)));
        let element = ty.element().unwrap_or(ty);
        match builtin {
            Builtin::Integers => Term::Universe(Sort::Int),
            Builtin::Naturals => at_least(0),
            Builtin::Positives => at_least(1),
            Builtin::Power1 => self.without_empty(apply(Operator::Subsets, [first])),
            Builtin::Finite1 => self.without_empty(apply(Operator::FiniteSubsets, [first])),
            Builtin::Sequences1 => self.without_empty(apply(Operator::Sequences, [first])),
            Builtin::Relations => {
                apply(Operator::Subsets, [apply(Operator::Product, [first, second])])
            }
            Builtin::InjectiveSequences => {
                let injections = Operator::Functions(FunctionKind {
                    injective: true,
                    ..FunctionKind::default()
                });
                let injections = apply(injections, [Term::Universe(Sort::Int), first.clone()]);
                apply(Operator::Intersection, [apply(Operator::Sequences, [first]), injections])
            }
            Builtin::Bags => partial_functions(first, at_least(1)),
            Builtin::Successor => apply(Operator::Add, [first, Term::int(1)]),
            Builtin::BigIntersection => {
                let (item, set) = (self.local("item"), self.local("set"));
                let everywhere =
                    for_all(vec![Binder::new(set.clone(), first)], member(item.clone(), set));
                set_of(
                    Binder::new(item.clone(), self.term(&Expr::carrier(element))),
                    everywhere,
                    item,
                )
            }
            Builtin::ReflexiveClosure => {
                apply(Operator::Union, [self.identity(element), apply(Operator::Closure, [first])])
            }
            Builtin::Iterate => {
                let backwards = [
                    apply(Operator::Inverse, [first.clone()]),
                    apply(Operator::Negate, [second.clone()]),
                ];
                let otherwise = choice(
                    less(second.clone(), Term::int(0)),
                    apply(Operator::Iterate, backwards),
                    self.identity(element),
                );
                choice(
                    less(Term::int(0), second.clone()),
                    apply(Operator::Iterate, [first, second]),
                    otherwise,
                )
            }
            Builtin::Head => apply(Operator::ApplyTo, [first, Term::int(1)]),
            Builtin::Last => {
                apply(Operator::ApplyTo, [first.clone(), apply(Operator::Size, [first])])
            }
            Builtin::Extract => {
                apply(Operator::Squash, [apply(Operator::DomainRestrict, [first, second])])
            }
            Builtin::Filter => {
                apply(Operator::Squash, [apply(Operator::RangeRestrict, [first, second])])
            }
            Builtin::Count => occurrences(first, second),
            Builtin::BagScale => self.bag(apply(Operator::Domain, [second.clone()]), |item| {
                apply(Operator::Multiply, [first, occurrences(second, item)])
            }),
            Builtin::BagUnion | Builtin::BagDifference => {
                let operator =
                    if builtin == Builtin::BagUnion { Operator::Add } else { Operator::Subtract };
                let items = apply(
                    Operator::Union,
                    [&first, &second].map(|bag| apply(Operator::Domain, [bag.clone()])),
                );
                self.bag(items, |item| {
                    apply(operator, [occurrences(first, item.clone()), occurrences(second, item)])
                })
            }
            // Only `items` is left.
            _ => self.bag(apply(Operator::Range, [first.clone()]), |item| {
                apply(
                    Operator::Size,
                    [apply(Operator::RangeRestrict, [first, Term::set(vec![item])])],
                )
            }),
        }
    }

    pub(super) fn bag_display(&mut self, items: Vec<Term>) -> Term {
        if items.is_empty() {
            return Term::set(items);
        }
        self.bag(Term::set(items.clone()), |item| {
            let ones = items
                .into_iter()
                .map(|it| choice(equal(item.clone(), it), Term::int(1), Term::int(0)));
            ones.fold(Term::int(0), |sum, one| apply(Operator::Add, [sum, one]))
        })
    }

    /// The bag of those `items` whose count is positive.
    fn bag(&mut self, items: Term, count: impl FnOnce(Term) -> Term) -> Term {
        let item = self.local("item");
        let count = count(item.clone());
        set_of(
            Binder::new(item.clone(), items),
            less(Term::int(0), count.clone()),
            Term::pair(item, count),
        )
    }

    fn without_empty(&mut self, sets: Term) -> Term {
        let set = self.local("set");
        set_of(Binder::new(set.clone(), sets), not_empty(set.clone()), set)
    }

    /// The identity on the whole type of a homogeneous relation's pairs.
    fn identity(&mut self, pair: &Type) -> Term {
        let side = pair.as_pair().map_or(pair, |(side, _)| side);
        apply(Operator::Identity, [self.term(&Expr::carrier(side))])
    }

    /// The set of all values of the type of a relation's keys (0) or values (1).
    fn side_of(&mut self, relation: &Expr, side: usize) -> Term {
        let ty =
            relation.ty().as_relation().map_or(&Type::Integer, |(key, value)| [key, value][side]);
        Term::Universe(self.sort(ty))
    }

    pub(super) fn is_sequence(&mut self, expr: &Expr) -> Formula {
        match expr.is_built_as_sequence() {
            true => Formula::Bool(true),
            false => member(self.term(expr), apply(Operator::Sequences, [self.side_of(expr, 1)])),
        }
    }

    pub(super) fn is_bag(&mut self, expr: &Expr) -> Formula {
        match expr.is_built_as_bag() {
            true => Formula::Bool(true),
            false => member(self.term(expr), partial_functions(self.side_of(expr, 0), at_least(1))),
        }
    }
}
