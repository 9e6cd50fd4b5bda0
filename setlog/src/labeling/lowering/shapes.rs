//! Gives each unknown its pf-domain. A function is a domain and a value for each key, a sequence
//! is a length and an item for each index, and a total function's domain is its source.

use super::facts::Source;
use super::{Lowering, Unsupported};
use crate::goal::{Operator, Term, Var};
use crate::labeling::logic::{Id, Role, Sort};

/// What membership of a set says about the form of a value.
#[derive(Clone, Copy)]
enum Shape<'a> {
    Plain,
    Function { source: Option<&'a Term>, target: Option<&'a Term> },
    Sequence(&'a Term),
    Tuple(&'a [Term]),
}

impl Shape<'_> {
    fn detail(&self) -> u8 {
        match self {
            Shape::Plain => 0,
            Shape::Function { source: None, .. } | Shape::Tuple(_) => 1,
            Shape::Function { .. } => 2,
            Shape::Sequence(_) => 3,
        }
    }
}

impl<'a> Lowering<'a, '_> {
    pub(super) fn unknown(&mut self, var: Var, role: Role) -> Result<Id, Unsupported> {
        let functional =
            self.facts.is_functional(var).then_some(Shape::Function { source: None, target: None });
        let declared = self.facts.spaces(var).iter().map(|space| self.shape(space));
        let shape = functional
            .into_iter()
            .chain(declared)
            .max_by_key(Shape::detail)
            .unwrap_or(Shape::Plain);
        let domain = match (shape, self.facts.domain(var)) {
            (Shape::Function { source: None, .. }, Some(domain)) => Some(self.source(domain)?),
            _ => None,
        };
        let sort = self.sorting.of_variable(self.logic, var);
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
                self.shape(&set.binder.domain)
            }
            _ => Shape::Plain,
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
            _ => Ok(self.logic.unknown(sort, arguments, role)),
        }
    }
}
