//! Z values in the Informal Trace Format.

use serde_json::json;
use zparse::{Expr, Specification, Value};

use super::Decoder;
use super::form::Form;
use crate::suite::Datum;

/// A member of the set `declared`, whose elements have the names under which `decoder` read them.
pub fn to_itf(
    specification: &Specification,
    decoder: &Decoder,
    value: &Value,
    declared: &Expr,
) -> Datum {
    Writer { specification, decoder }.value(value, &Form::of_members(specification, declared))
}

struct Writer<'a> {
    specification: &'a Specification,
    decoder: &'a Decoder<'a>,
}

impl Writer<'_> {
    fn value(&self, value: &Value, form: &Form) -> Datum {
        match value {
            Value::Integer(number) => json!({"#bigint": number.to_string()}),
            Value::Element(set, number) => self.decoder.element_name(*set, *number).into(),
            Value::Constant(id) => json!({"tag": id.name().as_str(), "value": {"#tup": []}}),
            Value::Constructed(id, argument) => {
                let argument = self.value(argument, &Form::of_global(self.specification, *id));
                json!({"tag": id.name().as_str(), "value": argument})
            }
            Value::Tuple(parts) => json!({"#tup": self.parts(parts, form)}),
            Value::Binding(fields) => (fields.iter())
                .map(|(name, field)| (name.as_str(), self.value(field, form.field(*name))))
                .collect(),
            Value::Set(elements) => match (form, value.as_sequence()) {
                (Form::Sequence(item), Some(items)) => self.list(&items, item),
                (Form::Function(pair), _) if is_function(elements) => {
                    let entries = elements.iter().filter_map(|entry| match entry {
                        Value::Tuple(parts) => Some(self.parts(parts, pair)),
                        _ => None,
                    });
                    json!({"#map": entries.collect::<Datum>()})
                }
                _ => json!({"#set": self.list(elements, form.element())}),
            },
            Value::Symbolic(_) => json!({"#unserializable": value.to_string()}),
        }
    }

    fn parts(&self, parts: &[Value], form: &Form) -> Datum {
        parts.iter().enumerate().map(|(at, part)| self.value(part, form.component(at))).collect()
    }

    fn list(&self, values: &[Value], form: &Form) -> Datum {
        values.iter().map(|value| self.value(value, form)).collect()
    }
}

/// Whether no key repeats among sorted pairs.
fn is_function(pairs: &[Value]) -> bool {
    let key = |position: usize| pairs[position].as_pair().map(|(key, _)| key);
    (1..pairs.len()).all(|position| key(position - 1) != key(position))
}
