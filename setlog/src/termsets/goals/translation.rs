//! Sets and formulas of a typed goal as set expressions. Each translation is exact, or is `None`.

use dashu_int::IBig;

use super::sorts::{Meaning, Sorts};
use crate::goal::{Binder, Formula, Goal, Operator, Part, Sort, Term, Test, Var};
use crate::propagation::Interval;
use crate::termsets::expression::{Expression, Symbol};
use crate::termsets::reduction::settled_by;

pub(super) struct Translator<'a> {
    pub(super) goal: &'a Goal,
    pub(super) sorts: Sorts<'a>,
    /// The goal's free variables. A bound one is no fixed set.
    pub(super) free: Vec<Var>,
}

/// A term that is known to be a part of the subject of a formula, and the way down to it.
#[derive(Clone)]
struct Place<'t> {
    term: &'t Term,
    sort: Sort,
    path: Vec<(Symbol, usize)>,
}

impl<'a> Translator<'a> {
    pub(super) fn sort_of(&self, term: &Term) -> Option<Sort> {
        let constructed = |name| {
            self.sorts.symbols.iter().find_map(|meaning| match meaning {
                Meaning::Constructor(id, own, _) if own == name => Some(Sort::Named(*id)),
                _ => None,
            })
        };
        match term {
            Term::Var(var) => self.goal.variables[var.0 as usize].sort.clone(),
            Term::Atom(name) | Term::Compound(name, _) => constructed(name),
            Term::Universe(sort) => Some(Sort::Set(sort.clone().into())),
            Term::Set(items, _) => {
                Some(Sort::Set(items.iter().find_map(|it| self.sort_of(it))?.into()))
            }
            Term::Apply(Operator::Union | Operator::Intersection | Operator::Difference, sides) => {
                sides.iter().find_map(|side| self.sort_of(side))
            }
            _ => None,
        }
    }

    /// The sort of the elements of one of these sets, if it has symbols.
    pub(super) fn element_sort(&self, sets: &[Term]) -> Option<Sort> {
        let Sort::Set(element) = sets.iter().find_map(|set| self.sort_of(set))? else {
            return None;
        };
        self.sorts.variable(&element).map(|_| *element)
    }

    /// A set whose elements have this sort.
    pub(super) fn set(&self, set: &Term, sort: &Sort) -> Option<Expression> {
        let each =
            |sets: &[Term]| sets.iter().map(|set| self.set(set, sort)).collect::<Option<Vec<_>>>();
        match set {
            Term::Universe(_) => self.sorts.all(sort),
            Term::Var(var) => self.free.contains(var).then_some(Expression::Variable(*var)),
            Term::Set(items, None) => items
                .iter()
                .map(|item| self.singleton(item, sort))
                .collect::<Option<_>>()
                .map(Expression::Union),
            Term::Comprehension(inner) if inner.result == inner.binder.pattern => {
                let domain = self.domain(&inner.binder, sort)?;
                Some(Expression::Intersection(vec![
                    domain,
                    self.values_where(&inner.filter, &inner.result, sort)?,
                ]))
            }
            Term::Comprehension(inner) => {
                let mut function = inner.clone();
                function.result = Term::pair(inner.binder.pattern.clone(), inner.result.clone());
                self.image(&Term::Comprehension(function), None, sort)
            }
            Term::Apply(operator, operands) => match (operator, &operands[..], sort) {
                (Operator::Union, sides, _) => each(sides).map(Expression::Union),
                (Operator::Intersection, sides, _) => each(sides).map(Expression::Intersection),
                (Operator::Difference, [whole, part], _) => {
                    Some(self.set(whole, sort)?.without(self.set(part, sort)?))
                }
                (Operator::Product, sides, Sort::Tuple(sorts)) => {
                    let sides = sides.iter().zip(sorts).map(|(side, sort)| self.set(side, sort));
                    Some(Expression::Apply(
                        self.sorts.symbols_of(sort).next()?.0,
                        sides.collect::<Option<_>>()?,
                    ))
                }
                (Operator::AtLeast, [Term::Int(low)], _) => {
                    self.sorts.integers(&Interval::at_least(low.clone()))
                }
                (Operator::Interval, [Term::Int(low), Term::Int(high)], _) => self
                    .sorts
                    .integers(&Interval { low: Some(low.clone()), high: Some(high.clone()) }),
                (Operator::Image, [constructor, arguments], _) => {
                    self.image(constructor, Some(arguments), sort)
                }
                (Operator::Range, [constructor], _) => self.image(constructor, None, sort),
                _ => None,
            },
            _ => None,
        }
    }

    fn domain(&self, binder: &Binder, sort: &Sort) -> Option<Expression> {
        binder.pattern.as_var().filter(|_| binder.definitions == Formula::Bool(true))?;
        self.set(&binder.domain, sort)
    }

    /// The image of a set under a constructor that is written out as a function.
    fn image(&self, function: &Term, arguments: Option<&Term>, sort: &Sort) -> Option<Expression> {
        let Term::Comprehension(pairs) = function else { return None };
        let Term::List(pair, None) = &pairs.result else { return None };
        let (symbol, parts) = self.sorts.split(pair.get(1)?, sort)?;
        let pattern = std::slice::from_ref(&pairs.binder.pattern);
        let [inner] = self.sorts.symbols[symbol].arguments() else { return None };
        if parts != pattern || pair[..1] != *pattern || pairs.filter != Formula::Bool(true) {
            return None;
        }
        let arguments =
            arguments.map_or(Some(Expression::EVERYTHING), |set| self.set(set, inner))?;
        Some(Expression::Apply(
            symbol,
            vec![Expression::Intersection(vec![self.domain(&pairs.binder, inner)?, arguments])],
        ))
    }

    pub(super) fn singleton(&self, term: &Term, sort: &Sort) -> Option<Expression> {
        let (symbol, parts) = self.sorts.split(term, sort)?;
        let parts = parts.iter().zip(self.sorts.symbols[symbol].arguments());
        Some(Expression::Apply(
            symbol,
            parts.map(|(part, sort)| self.singleton(part, sort)).collect::<Option<_>>()?,
        ))
    }

    /// The values of `subject` that make a formula true.
    pub(super) fn values_where(
        &self,
        formula: &Formula,
        subject: &Term,
        sort: &Sort,
    ) -> Option<Expression> {
        let whole = Place { term: subject, sort: sort.clone(), path: Vec::new() };
        Some(Expression::Intersection(vec![
            self.sorts.all(sort)?,
            self.formula(formula, &[whole])?,
        ]))
    }

    /// The subjects whose part at a place lies in a set.
    fn lifted(&self, place: &Place, set: Expression) -> Expression {
        place.path.iter().rfold(set, |inner, &(symbol, position)| {
            let mut arguments =
                vec![Expression::EVERYTHING; self.sorts.symbols[symbol].arguments().len()];
            arguments[position] = inner;
            Expression::Apply(symbol, arguments)
        })
    }

    fn formula(&self, formula: &Formula, places: &[Place]) -> Option<Expression> {
        let each = |parts: &[Formula]| {
            parts.iter().map(|part| self.formula(part, places)).collect::<Option<Vec<_>>>()
        };
        match formula {
            Formula::Bool(truth) => {
                Some(if *truth { Expression::EVERYTHING } else { Expression::NOTHING })
            }
            Formula::And(parts) => each(parts).map(Expression::Intersection),
            Formula::Or(parts) => each(parts).map(Expression::Union),
            Formula::Test { test, arguments, positive } => {
                let holds = self.test(*test, arguments, places)?;
                Some(if *positive { holds } else { holds.complement() })
            }
            Formula::Exists(binder, body) | Formula::NotForeach(binder, body) => {
                self.exists(binder, body, places)
            }
            Formula::Foreach(binder, body) | Formula::NotExists(binder, body) => {
                Some(self.exists(binder, &body.clone().negated(), places)?.complement())
            }
            _ => None,
        }
    }

    fn test(&self, test: Test, arguments: &[Term], places: &[Place]) -> Option<Expression> {
        let [left, right] = arguments else { return None };
        let at = |term: &'_ Term| places.iter().find(|place| place.term == term);
        let strict = IBig::from(test == Test::Less);
        let (place, set) = match (test, left, right) {
            (Test::Member, ..) => (at(left)?, self.set(right, &at(left)?.sort)?),
            (Test::Equal | Test::NumericEqual, ..) => match (at(left), at(right)) {
                (Some(one), Some(other)) => {
                    return (one.path == other.path).then_some(Expression::EVERYTHING);
                }
                (Some(place), None) => (place, self.singleton(right, &place.sort)?),
                (None, place) => (place?, self.singleton(left, &place?.sort)?),
            },
            (Test::Less | Test::LessOrEqual, Term::Int(low), term) => {
                (at(term)?, self.sorts.integers(&Interval::at_least(low + strict))?)
            }
            (Test::Less | Test::LessOrEqual, term, Term::Int(high)) => {
                (at(term)?, self.sorts.integers(&Interval::at_most(high - strict))?)
            }
            _ => return None,
        };
        Some(self.lifted(place, set))
    }

    /// A quantifier whose body makes its variable a part of the subject, as `x = succ(y)` does.
    /// Constructors are injective, so there is at most one candidate.
    fn exists(&self, binder: &Binder, body: &Formula, places: &[Place]) -> Option<Expression> {
        let within = [binder.pattern.clone(), binder.domain.clone()];
        let mut found = None;
        Part::Formula(body).any(&mut |part| {
            let Part::Formula(Formula::Test { test: Test::Equal, arguments: link, positive: true }) = part else {
                return false;
            };
            let [left, right] = &link[..] else { return false };
            found = [(left, right), (right, left)].into_iter().find_map(|(known, pattern)| {
                let place = places.iter().find(|place| place.term == known)?;
                let mut inner = Vec::new();
                let shape = self.shape(Place { term: pattern, ..place.clone() }, binder, &mut inner)?;
                let uses = inner.iter().filter(|place| *place.term == binder.pattern).count();
                (uses == 1 && truth(body, &within, link) == Some(false)).then(|| (self.lifted(place, shape), inner))
            });
            found.is_some()
        });
        let (shape, inner) = found?;
        Some(Expression::Intersection(vec![
            shape,
            self.formula(body, &[&inner[..], places].concat())?,
        ]))
    }

    /// The values that fit a pattern over the binder's variable. Its parts become places.
    fn shape<'t>(
        &self,
        place: Place<'t>,
        binder: &Binder,
        places: &mut Vec<Place<'t>>,
    ) -> Option<Expression> {
        places.push(place.clone());
        if *place.term == binder.pattern {
            return self.domain(binder, &place.sort);
        }
        let (symbol, parts) = self.sorts.split(place.term, &place.sort)?;
        let parts = parts.iter().zip(self.sorts.symbols[symbol].arguments()).enumerate().map(
            |(position, (term, sort))| {
                let path = [&place.path[..], &[(symbol, position)]].concat();
                self.shape(Place { term, sort: sort.clone(), path }, binder, places)
            },
        );
        Some(Expression::Apply(symbol, parts.collect::<Option<_>>()?))
    }
}

/// What a formula comes to if the membership `within` holds and the equation `link` does not.
fn truth(formula: &Formula, within: &[Term], link: &[Term]) -> Option<bool> {
    match formula {
        Formula::And(parts) => {
            settled_by(false, parts.iter().map(|part| truth(part, within, link)))
        }
        Formula::Or(parts) => settled_by(true, parts.iter().map(|part| truth(part, within, link))),
        Formula::Test { test: Test::Member, arguments, positive } if arguments == within => {
            Some(*positive)
        }
        Formula::Test { test: Test::Equal, arguments, positive } if arguments == link => {
            Some(!positive)
        }
        _ => None,
    }
}
