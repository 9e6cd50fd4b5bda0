//! Set expressions over a ranked alphabet.

use std::rc::Rc;

use crate::goal::{Name, Var};

/// A position in an [`Alphabet`].
pub(super) type Symbol = usize;

/// The symbols that terms are built from, each with its arity.
#[derive(Clone, Debug, Default)]
pub(super) struct Alphabet(Vec<(Name, usize)>);

impl Alphabet {
    /// The symbol of this name and arity, added if it is new.
    pub(super) fn symbol(&mut self, name: &Name, arity: usize) -> Symbol {
        self.0.iter().position(|known| known.0 == *name && known.1 == arity).unwrap_or_else(|| {
            self.0.push((name.clone(), arity));
            self.0.len() - 1
        })
    }

    pub(super) fn name(&self, symbol: Symbol) -> &Name {
        &self.0[symbol].0
    }

    pub(super) fn arities(&self) -> Rc<[usize]> {
        self.0.iter().map(|symbol| symbol.1).collect()
    }
}

/// A set of ground terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Expression {
    Variable(Var),
    Union(Vec<Expression>),
    Intersection(Vec<Expression>),
    Complement(Box<Expression>),
    /// All the terms with this symbol on top and their arguments in these sets.
    Apply(Symbol, Vec<Expression>),
}

impl Expression {
    pub(super) const NOTHING: Expression = Expression::Union(Vec::new());
    pub(super) const EVERYTHING: Expression = Expression::Intersection(Vec::new());

    pub(super) fn complement(self) -> Expression {
        Expression::Complement(Box::new(self))
    }

    pub(super) fn without(self, other: Expression) -> Expression {
        Expression::Intersection(vec![self, other.complement()])
    }

    /// The terms that are in exactly one of the two.
    pub(super) fn apart_from(self, other: Expression) -> Expression {
        Expression::Union(vec![self.clone().without(other.clone()), other.without(self)])
    }

    pub(super) fn children(&self) -> &[Expression] {
        match self {
            Expression::Variable(_) => &[],
            Expression::Complement(inner) => std::slice::from_ref(inner),
            Expression::Union(parts)
            | Expression::Intersection(parts)
            | Expression::Apply(_, parts) => parts,
        }
    }

    pub(super) fn size(&self) -> usize {
        1 + self.children().iter().map(Expression::size).sum::<usize>()
    }

    pub(super) fn depth(&self) -> usize {
        1 + self.children().iter().map(Expression::depth).max().unwrap_or(0)
    }

    pub(super) fn collect_variables(&self, found: &mut Vec<Var>) {
        match self {
            Expression::Variable(var) if !found.contains(var) => found.push(*var),
            _ => self.children().iter().for_each(|child| child.collect_variables(found)),
        }
    }

    /// This expression with a value in place of each variable.
    pub(super) fn instance<E>(
        &self,
        value_of: &mut impl FnMut(Var) -> Result<Expression, E>,
    ) -> Result<Expression, E> {
        let mut all = |parts: &[Expression]| -> Result<Vec<Expression>, E> {
            parts.iter().map(|part| part.instance(value_of)).collect()
        };
        Ok(match self {
            Expression::Union(parts) => Expression::Union(all(parts)?),
            Expression::Intersection(parts) => Expression::Intersection(all(parts)?),
            Expression::Apply(symbol, parts) => Expression::Apply(*symbol, all(parts)?),
            Expression::Complement(inner) => inner.instance(value_of)?.complement(),
            Expression::Variable(var) => value_of(*var)?,
        })
    }
}
