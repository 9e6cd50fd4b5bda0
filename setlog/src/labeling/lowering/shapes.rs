//! Gives each unknown its pf-domain. A function is a domain and a value for each key, a sequence
//! is a length and an item for each index, and a total function's domain is its source.

use super::facts::Source;
use super::{Lowering, Unsupported};
use crate::Rule;
use crate::goal::{Comprehension, Formula, Name, Operator, Term, Test, Var};
use crate::labeling::logic::{Id, Role, Sort};

/// What membership of a set says about the form of a value.
#[derive(Clone, Copy)]
enum Shape<'a> {
    Plain,
    Function {
        source: Option<&'a Term>,
        target: Option<&'a Term>,
    },
    Sequence(&'a Term),
    Tuple(&'a [Term]),
    /// A set of at most one element of this set.
    Optional(&'a Term),
    /// An algebraic value that fits one of these cases, which say where each argument comes from.
    Variants(&'a Term, &'a [Formula]),
}

impl Shape<'_> {
    fn detail(&self) -> u8 {
        match self {
            Shape::Plain => 0,
            Shape::Function { source: None, .. } | Shape::Tuple(_) | Shape::Variants(..) => 1,
            Shape::Function { .. } | Shape::Optional(_) => 2,
            Shape::Sequence(_) => 3,
        }
    }
}

impl<'a> Lowering<'a, '_> {
    pub(super) fn unknown(&mut self, var: Var, role: Role) -> Result<Id, Unsupported> {
        let sort = self.sorting.of_variable(self.logic, var);
        if self.facts.is_empty(var) {
            self.logic.fire(Rule::Emptiness);
            return Ok(self.logic.display(self.logic.sorts.element(sort), &[]));
        }
        let functional =
            self.facts.is_functional(var).then_some(Shape::Function { source: None, target: None });
        let declared = self.facts.spaces(var).iter().map(|space| self.shape(space));
        let shape = functional
            .into_iter()
            .chain(declared)
            .max_by_key(Shape::detail)
            .unwrap_or(Shape::Plain);
        let domain = match (shape, self.facts.domain(var)) {
            (Shape::Function { source: None, .. }, Some(domain)) => {
                self.logic.fire(Rule::FunctionOnDomain);
                Some(self.source(domain)?)
            }
            _ => None,
        };
        self.shaped(shape, domain, sort, &[], role)
    }

    fn shape(&self, space: &'a Term) -> Shape<'a> {
        match self.facts.resolve(space) {
            Source::Operation(Operator::Functions(kind), [source, target]) => {
                Shape::Function { source: kind.total.then_some(source), target: Some(target) }
            }
            Source::Operation(Operator::Sequences, [items]) => Shape::Sequence(items),
            Source::Operation(Operator::Product, parts) => Shape::Tuple(parts),
            Source::Operation(Operator::Intersection | Operator::Difference, [whole, _]) => {
                self.shape(whole)
            }
            Source::Term(Term::Comprehension(set)) if set.result == set.binder.pattern => {
                self.filtered_shape(set)
            }
            _ => Shape::Plain,
        }
    }

    fn filtered_shape(&self, set: &'a Comprehension) -> Shape<'a> {
        let (value, filter) = (&set.binder.pattern, &set.filter);
        let conjuncts =
            if let Formula::And(parts) = filter { parts } else { std::slice::from_ref(filter) };
        let cases =
            if let Formula::Or(parts) = filter { parts } else { std::slice::from_ref(filter) };
        let size = Term::Apply(Operator::Size, vec![value.clone()]);
        match self.facts.resolve(&set.binder.domain) {
            Source::Operation(Operator::FiniteSubsets, [elements])
                if conjuncts
                    .contains(&Formula::test(Test::LessOrEqual, vec![size, Term::int(1)])) =>
            {
                Shape::Optional(elements)
            }
            Source::Term(Term::Universe(_)) if are_variants(value, cases) => {
                Shape::Variants(value, cases)
            }
            _ => self.shape(&set.binder.domain),
        }
    }

    fn within(
        &mut self,
        space: Option<&'a Term>,
        sort: Sort,
        arguments: &[Id],
        role: Role,
    ) -> Result<Id, Unsupported> {
        self.shaped(
            space.map_or(Shape::Plain, |space| self.shape(space)),
            None,
            sort,
            arguments,
            role,
        )
    }

    fn shaped(
        &mut self,
        shape: Shape<'a>,
        domain: Option<Id>,
        sort: Sort,
        arguments: &[Id],
        role: Role,
    ) -> Result<Id, Unsupported> {
        let sides = self.logic.sorts.parts(self.logic.sorts.element(sort)).to_vec();
        match (shape, sides.as_slice()) {
            (Shape::Tuple(spaces), sorts) => {
                let parts = spaces
                    .iter()
                    .zip(sorts)
                    .map(|(space, sort)| self.within(Some(space), *sort, arguments, role));
                let parts = parts.collect::<Result<_, _>>()?;
                Ok(self.logic.tuple(parts))
            }
            (Shape::Function { source, target }, &[key_sort, value_sort]) => {
                let key = self.logic.pattern(key_sort);
                let arguments = [arguments, &self.logic.leaves(key)].concat();
                let in_domain = match source.map(|source| self.term(source)).transpose()?.or(domain)
                {
                    Some(domain) => self.logic.member(key, domain),
                    None => self.logic.unknown(Sort::BOOL, &arguments, role),
                };
                let value = self.within(target, value_sort, &arguments, role)?;
                Ok(self.logic.function(key, in_domain, value))
            }
            (Shape::Sequence(items), &[_, item_sort]) => {
                let length =
                    self.logic.unknown(Sort::INT, arguments, Role { natural: true, ..role });
                let index = self.logic.pattern(Sort::INT);
                let item =
                    self.within(Some(items), item_sort, &[arguments, &[index]].concat(), role)?;
                Ok(self.logic.sequence(index, length, item))
            }
            (Shape::Optional(elements), _) => {
                let element_sort = self.logic.sorts.element(sort);
                let present = self.logic.unknown(Sort::BOOL, arguments, role);
                let only = self.within(Some(elements), element_sort, arguments, role)?;
                Ok(self.logic.set_where(element_sort, |logic, element| {
                    let same = logic.equal(element, only);
                    logic.and([present, same])
                }))
            }
            (Shape::Variants(subject, cases), _) if !self.logic.sorts.is_recursive(sort) => {
                let value = self.logic.unknown(sort, arguments, role);
                for (name, space) in cases.iter().filter_map(|case| variant(subject, case)) {
                    let Some(((_, constructor), space)) = self.sorting.constructor(name).zip(space)
                    else {
                        continue;
                    };
                    if let Some(&Some(inner)) =
                        self.logic.sorts.payloads(sort).get(constructor as usize)
                    {
                        let payload = self.within(Some(space), inner, arguments, role)?;
                        self.logic.set_payload(value, constructor, payload);
                    }
                }
                Ok(value)
            }
            _ => Ok(self.logic.unknown(sort, arguments, role)),
        }
    }
}

/// The constructor that a case gives `value`, and the set that its argument comes from.
fn variant<'a>(value: &Term, case: &'a Formula) -> Option<(&'a Name, Option<&'a Term>)> {
    let (binder, equation) = match case {
        Formula::Exists(binder, body) => (Some(binder), &**body),
        _ => (None, case),
    };
    let Formula::Test { test: Test::Equal, arguments, positive: true } = equation else {
        return None;
    };
    match (arguments.as_slice(), binder) {
        ([left, Term::Atom(name)], None) if left == value => Some((name, None)),
        ([left, Term::Compound(name, inner)], Some(binder))
            if left == value && inner == std::slice::from_ref(&binder.pattern) =>
        {
            Some((name, Some(&binder.domain)))
        }
        _ => None,
    }
}

/// Whether each case is about a constructor of its own.
fn are_variants(value: &Term, cases: &[Formula]) -> bool {
    let mut seen = std::collections::BTreeSet::new();
    cases.iter().all(|case| variant(value, case).is_some_and(|(name, _)| seen.insert(name)))
}
