//! How a value is made, for programs that turn the protocol's data into their own values.

use indexmap::IndexMap;
use serde::ser::{Serialize, SerializeMap, Serializer};
use zparse::{Expr, Name, Specification, Type};

use crate::suite::values::Form;

#[derive(Debug, Clone)]
pub enum Shape {
    Integer,
    Given(Name),
    Free(Name),
    Tuple(Vec<Shape>),
    Record(IndexMap<&'static str, Shape>),
    Sequence(Box<Shape>),
    /// Of keys and values.
    Function(Box<[Shape; 2]>),
    Set(Box<Shape>),
}

impl Shape {
    pub fn of_members(specification: &Specification, set: &Expr) -> Shape {
        Shape::new(set.ty().element().unwrap_or(set.ty()), &Form::of_members(specification, set))
    }

    fn new(ty: &Type, form: &Form) -> Shape {
        match ty {
            Type::Given(id) => Shape::Given(id.name()),
            Type::Free(id) => Shape::Free(id.name()),
            Type::Tuple(parts) => {
                let part = |(at, ty)| Shape::new(ty, form.component(at));
                Shape::Tuple(parts.iter().enumerate().map(part).collect())
            }
            Type::Schema(fields) => {
                let field =
                    |(name, ty): &(Name, _)| (name.as_str(), Shape::new(ty, form.field(*name)));
                Shape::Record(fields.iter().map(field).collect())
            }
            Type::Set(element) => match (form, element.as_pair()) {
                (Form::Sequence(item), Some((_, ty))) => {
                    Shape::Sequence(Shape::new(ty, item).into())
                }
                (Form::Function(pair), Some((key, value))) => Shape::Function(Box::new([
                    Shape::new(key, pair.component(0)),
                    Shape::new(value, pair.component(1)),
                ])),
                _ => Shape::Set(Shape::new(element, form.element()).into()),
            },
            _ => Shape::Integer,
        }
    }

    /// The annotation for its value in the `zedgen` package; a hashable one if `frozen`.
    pub fn python(&self, frozen: bool) -> String {
        match self {
            Shape::Integer => "int".into(),
            Shape::Given(_) | Shape::Free(_) => "str".into(),
            Shape::Tuple(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| part.python(frozen)).collect();
                format!("tuple[{}]", parts.join(", "))
            }
            Shape::Record(_) => "dict[str, object]".into(),
            Shape::Sequence(item) if frozen => format!("tuple[{}, ...]", item.python(true)),
            Shape::Sequence(item) => format!("list[{}]", item.python(false)),
            Shape::Function(pair) => {
                format!("dict[{}, {}]", pair[0].python(true), pair[1].python(frozen))
            }
            Shape::Set(member) if frozen => format!("frozenset[{}]", member.python(true)),
            Shape::Set(member) => format!("set[{}]", member.python(true)),
        }
    }

    /// The type of its data. A free type goes by `name_of` it.
    pub fn typescript(&self, name_of: &dyn Fn(Name) -> String) -> String {
        let list = |parts: &[Shape]| {
            parts.iter().map(|part| part.typescript(name_of)).collect::<Vec<_>>().join(", ")
        };
        match self {
            Shape::Integer => "bigint".into(),
            Shape::Given(_) => "string".into(),
            Shape::Free(name) => name_of(*name),
            Shape::Tuple(parts) => format!("[{}]", list(parts)),
            Shape::Record(fields) => {
                let field =
                    |(name, shape): (_, &Shape)| format!("{name:?}: {}", shape.typescript(name_of));
                format!("{{ {} }}", fields.iter().map(field).collect::<Vec<_>>().join("; "))
            }
            Shape::Sequence(item) | Shape::Set(item) => format!("{}[]", item.typescript(name_of)),
            Shape::Function(pair) => format!("[{}][]", list(&pair[..])),
        }
    }
}

impl Serialize for Shape {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        let kind = match self {
            Shape::Integer => Ok("integer"),
            Shape::Given(name) => map.serialize_entry("name", name.as_str()).map(|()| "given"),
            Shape::Free(name) => map.serialize_entry("name", name.as_str()).map(|()| "free"),
            Shape::Tuple(parts) => map.serialize_entry("parts", parts).map(|()| "tuple"),
            Shape::Record(fields) => map.serialize_entry("parts", fields).map(|()| "record"),
            Shape::Sequence(item) => map.serialize_entry("parts", &[item]).map(|()| "sequence"),
            Shape::Function(pair) => map.serialize_entry("parts", pair).map(|()| "function"),
            Shape::Set(member) => map.serialize_entry("parts", &[member]).map(|()| "set"),
        }?;
        map.serialize_entry("kind", kind)?;
        map.end()
    }
}
