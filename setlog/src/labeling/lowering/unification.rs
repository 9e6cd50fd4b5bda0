//! Sorts that are still being inferred, and their unification.

use super::Unsupported;
use crate::labeling::logic::{Logic, Sort, SortKind};

/// A sort under inference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Ty(usize);

#[derive(Clone, Debug)]
pub(super) enum Shape {
    Open,
    Same(Ty),
    Int,
    /// Holds literal atoms of an untyped goal.
    Atoms,
    Known(Sort),
    Tuple(Vec<Ty>),
    Set(Ty),
}

pub(super) struct Unifier {
    shapes: Vec<Shape>,
    /// Sorts of atoms are numbered after the goal's own types.
    named_types: u32,
}

pub(super) const NOT_TYPABLE: &str = "the goal mixes values of different sorts";

impl Unifier {
    pub(super) const INT: Ty = Ty(0);

    pub(super) fn new(named_types: usize) -> Unifier {
        Unifier { shapes: vec![Shape::Int], named_types: named_types as u32 }
    }

    pub(super) fn make(&mut self, shape: Shape) -> Ty {
        self.shapes.push(shape);
        Ty(self.shapes.len() - 1)
    }

    pub(super) fn open(&mut self) -> Ty {
        self.make(Shape::Open)
    }

    pub(super) fn set(&mut self, element: Ty) -> Ty {
        self.make(Shape::Set(element))
    }

    pub(super) fn relation(&mut self, from: Ty, to: Ty) -> Ty {
        let pair = self.make(Shape::Tuple(vec![from, to]));
        self.set(pair)
    }

    fn root(&self, mut ty: Ty) -> Ty {
        while let Shape::Same(next) = self.shapes[ty.0] {
            ty = next;
        }
        ty
    }

    pub(super) fn shape(&self, ty: Ty) -> &Shape {
        &self.shapes[self.root(ty).0]
    }

    pub(super) fn unify(&mut self, left: Ty, right: Ty) -> Result<(), Unsupported> {
        let (left, right) = (self.root(left), self.root(right));
        if left == right {
            return Ok(());
        }
        let (newer, older) = if left.0 > right.0 { (left, right) } else { (right, left) };
        let (replaced, kept) = match (self.shapes[newer.0].clone(), self.shapes[older.0].clone()) {
            (Shape::Open, _) if !self.occurs(newer, older) => (newer, older),
            (_, Shape::Open) if !self.occurs(older, newer) => (older, newer),
            (Shape::Atoms, Shape::Atoms) => (newer, older),
            (Shape::Known(one), Shape::Known(other)) if one == other => (newer, older),
            (Shape::Set(one), Shape::Set(other)) => return self.unify(one, other),
            (Shape::Tuple(ones), Shape::Tuple(others)) if ones.len() == others.len() => {
                return ones
                    .into_iter()
                    .zip(others)
                    .try_for_each(|(one, other)| self.unify(one, other));
            }
            _ => return Err(NOT_TYPABLE.into()),
        };
        self.shapes[replaced.0] = Shape::Same(kept);
        Ok(())
    }

    fn occurs(&self, open: Ty, within: Ty) -> bool {
        match self.shape(within) {
            Shape::Set(element) => self.occurs(open, *element),
            Shape::Tuple(parts) => parts.iter().any(|part| self.occurs(open, *part)),
            _ => self.root(within) == open,
        }
    }

    /// The final sort. What nothing constrains is a sort of atoms of its own.
    pub(super) fn resolve(&self, logic: &mut Logic, ty: Ty) -> Sort {
        let kind = match self.shape(ty) {
            Shape::Int => return Sort::INT,
            Shape::Known(sort) => return *sort,
            Shape::Set(element) => SortKind::Set(self.resolve(logic, *element)),
            Shape::Tuple(parts) => {
                SortKind::Tuple(parts.iter().map(|part| self.resolve(logic, *part)).collect())
            }
            _ => SortKind::Atom(self.named_types + self.root(ty).0 as u32),
        };
        logic.sorts.of(kind)
    }
}
