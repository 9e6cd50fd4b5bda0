//! The values of algebraic sorts as terms over an alphabet.
//!
//! A tuple is a symbol too. The integers are one constant for each range between the numbers that
//! the goal mentions, and any other sort is a single constant.

use dashu_int::IBig;

use crate::goal::{Goal, Name, Part, Sort, Term, TypeId, Var};
use crate::limits::termsets::NUMBER_LIMIT;
use crate::propagation::Interval;
use crate::termsets::expression::{Expression, Symbol};

/// What a symbol stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    /// A constant, or a constructor with the sort of its argument.
    Constructor(TypeId, Name, Option<Sort>),
    Tuple(Vec<Sort>),
    Integers(Interval),
    Opaque(Sort),
}

pub(super) struct Sorts<'a> {
    goal: &'a Goal,
    pub(super) symbols: Vec<Meaning>,
    /// The sorts that have symbols. Each has a set variable, numbered after the goal's variables.
    sorts: Vec<Sort>,
}

impl Meaning {
    pub(super) fn arguments(&self) -> &[Sort] {
        match self {
            Meaning::Constructor(_, _, argument) => argument.as_slice(),
            Meaning::Tuple(parts) => parts,
            Meaning::Integers(_) | Meaning::Opaque(_) => &[],
        }
    }

    fn sort(&self) -> Sort {
        match self {
            Meaning::Constructor(id, ..) => Sort::Named(*id),
            Meaning::Tuple(parts) => Sort::Tuple(parts.clone()),
            Meaning::Integers(_) => Sort::Int,
            Meaning::Opaque(sort) => sort.clone(),
        }
    }
}

impl<'a> Sorts<'a> {
    /// The symbols of these sorts, and of all that occur inside their values.
    pub(super) fn new(goal: &'a Goal, mut pending: Vec<Sort>) -> Sorts<'a> {
        let (mut symbols, mut sorts) = (Vec::new(), Vec::new());
        while let Some(sort) = pending.pop() {
            if sorts.contains(&sort) {
                continue;
            }
            let meanings: Vec<Meaning> = match &sort {
                Sort::Named(id) if !goal.types[id.0 as usize].constructors.is_empty() => {
                    let constructors = goal.types[id.0 as usize].constructors.iter();
                    constructors
                        .map(|it| Meaning::Constructor(*id, it.name.clone(), it.argument.clone()))
                        .collect()
                }
                Sort::Tuple(parts) => vec![Meaning::Tuple(parts.clone())],
                Sort::Int => ranges(goal).into_iter().map(Meaning::Integers).collect(),
                _ => vec![Meaning::Opaque(sort.clone())],
            };
            pending.extend(meanings.iter().flat_map(Meaning::arguments).cloned());
            symbols.extend(meanings);
            sorts.push(sort);
        }
        Sorts { goal, symbols, sorts }
    }

    /// Whether a value of the sort can contain another.
    pub(super) fn is_recursive(goal: &Goal, sort: &Sort) -> bool {
        let symbols = Sorts::new(goal, vec![sort.clone()]).symbols;
        matches!(sort, Sort::Named(_))
            && symbols.iter().any(|symbol| symbol.arguments().contains(sort))
    }

    /// The variable for all the values of a sort.
    pub(super) fn variable(&self, sort: &Sort) -> Option<Var> {
        let position = self.sorts.iter().position(|other| other == sort)?;
        Some(Var((self.goal.variables.len() + position) as u32))
    }

    pub(super) fn all(&self, sort: &Sort) -> Option<Expression> {
        self.variable(sort).map(Expression::Variable)
    }

    /// The first number that no variable has.
    pub(super) fn end(&self) -> u32 {
        (self.goal.variables.len() + self.sorts.len()) as u32
    }

    pub(super) fn symbols_of<'s>(
        &'s self,
        sort: &'s Sort,
    ) -> impl Iterator<Item = (Symbol, &'s Meaning)> {
        self.symbols.iter().enumerate().filter(move |(_, meaning)| meaning.sort() == *sort)
    }

    /// The equation of each sort's variable, as a set that is empty.
    pub(super) fn equations(&self) -> Option<Vec<Expression>> {
        let built = |(symbol, meaning): (Symbol, &Meaning)| {
            let arguments = meaning.arguments().iter().map(|sort| self.all(sort));
            Some(Expression::Apply(symbol, arguments.collect::<Option<_>>()?))
        };
        let equation = |sort: &Sort| {
            let values =
                Expression::Union(self.symbols_of(sort).map(built).collect::<Option<_>>()?);
            Some(self.all(sort)?.apart_from(values))
        };
        self.sorts.iter().map(equation).collect()
    }

    /// The symbol on top of a term and its arguments, if the term shows them.
    pub(super) fn split<'t>(&self, term: &'t Term, sort: &Sort) -> Option<(Symbol, &'t [Term])> {
        self.symbols_of(sort).find_map(|(symbol, meaning)| match (meaning, term) {
            (Meaning::Constructor(_, own, None), Term::Atom(name)) if own == name => {
                Some((symbol, &[][..]))
            }
            (Meaning::Constructor(_, own, Some(_)), Term::Compound(name, parts))
                if own == name && parts.len() == 1 =>
            {
                Some((symbol, &parts[..]))
            }
            (Meaning::Tuple(sorts), Term::List(parts, None)) if sorts.len() == parts.len() => {
                Some((symbol, &parts[..]))
            }
            (Meaning::Integers(range), Term::Int(value)) if range.value() == Some(value) => {
                Some((symbol, &[][..]))
            }
            _ => None,
        })
    }

    /// The integers of a range, if it is made of whole symbols.
    pub(super) fn integers(&self, wanted: &Interval) -> Option<Expression> {
        let mut parts = Vec::new();
        for (symbol, meaning) in self.symbols.iter().enumerate() {
            let Meaning::Integers(range) = meaning else { continue };
            match range.meet(wanted) {
                common if common.is_empty() => {}
                common if common == *range => parts.push(Expression::Apply(symbol, Vec::new())),
                _ => return None,
            }
        }
        Some(Expression::Union(parts))
    }
}

/// Each number of the goal, and the gaps around them. The ranges nearest to zero come first.
fn ranges(goal: &Goal) -> Vec<Interval> {
    let mut numbers = std::collections::BTreeSet::new();
    for conjunct in &goal.conjuncts {
        Part::Formula(conjunct).any(&mut |part| {
            if let Part::Term(Term::Int(value)) = part {
                numbers.insert(value);
            }
            false
        });
    }
    let (mut ranges, mut low) = (Vec::new(), None);
    for &number in numbers.iter().filter(|_| numbers.len() <= NUMBER_LIMIT) {
        ranges.push(Interval {
            low: low.replace(number + IBig::ONE),
            high: Some(number - IBig::ONE),
        });
        ranges.push(Interval::point(number.clone()));
    }
    ranges.push(Interval { low, high: None });
    ranges.retain(|range| !range.is_empty());
    ranges.sort_by_key(|range| {
        dashu_int::ops::UnsignedAbs::unsigned_abs(range.nearest_to(IBig::ZERO))
    });
    ranges
}
