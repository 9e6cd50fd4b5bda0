//! The types of Z.

use std::sync::Arc;

use super::{GlobalId, Name};

/// A type. Relations, functions, sequences and bags are sets of pairs.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Type {
    /// `\num`.
    Integer,
    /// A given set.
    Given(GlobalId),
    /// A free type.
    Free(GlobalId),
    /// `\power T`.
    Set(Arc<Type>),
    /// A product of two or more types.
    Tuple(Arc<[Type]>),
    /// A schema type, with its components sorted by name.
    Schema(Arc<[(Name, Type)]>),
    /// A generic parameter. It occurs only within generic definitions, which are never exposed.
    #[doc(hidden)]
    Parameter(Name),
    /// A type still to be inferred. None is left after checking.
    #[doc(hidden)]
    Unknown(u32),
}

impl Type {
    /// `\power element`.
    pub fn set(element: Type) -> Type {
        Type::Set(Arc::new(element))
    }

    /// `first \cross second`.
    pub fn pair(first: Type, second: Type) -> Type {
        Type::Tuple(Arc::new([first, second]))
    }

    /// `\power (from \cross to)`.
    pub fn relation(from: Type, to: Type) -> Type {
        Type::set(Type::pair(from, to))
    }

    /// The type of sequences of `item`.
    pub fn sequence(item: Type) -> Type {
        Type::relation(Type::Integer, item)
    }

    /// The schema type with these components, in any order.
    pub fn schema(mut components: Vec<(Name, Type)>) -> Type {
        components.sort_by_key(|(name, _)| *name);
        Type::Schema(components.into())
    }

    /// The type of the elements, if this is a set type.
    pub fn element(&self) -> Option<&Type> {
        match self {
            Type::Set(element) => Some(element),
            _ => None,
        }
    }

    /// The two sides, if this is a product of two types.
    pub fn as_pair(&self) -> Option<(&Type, &Type)> {
        match self {
            Type::Tuple(parts) if parts.len() == 2 => Some((&parts[0], &parts[1])),
            _ => None,
        }
    }

    /// The source and the target, if this is a set of pairs.
    pub fn as_relation(&self) -> Option<(&Type, &Type)> {
        self.element()?.as_pair()
    }

    /// Whether `test` holds of this type or of one within it. Free types are not opened.
    pub fn any(&self, test: &mut impl FnMut(&Type) -> bool) -> bool {
        test(self)
            || match self {
                Type::Set(element) => element.any(test),
                Type::Tuple(parts) => parts.iter().any(|part| part.any(test)),
                Type::Schema(fields) => fields.iter().any(|(_, field)| field.any(test)),
                _ => false,
            }
    }
}
