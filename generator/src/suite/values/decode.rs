//! Reads data as Z values of known types.

use std::collections::BTreeMap;

use zparse::{
    Environment, Evaluator, Expr, GlobalId, GlobalKind, IBig, Name, Schema, Specification, Type,
    Value,
};

use super::ElementNames;
use super::form::Form;
use crate::suite::{Case, Datum};
use crate::tactics::first_error;
use crate::wording;

/// Reads the values of one case. Each new name of an element stands for a new element.
#[derive(Clone)]
pub struct Decoder<'a> {
    specification: &'a Specification,
    elements: BTreeMap<GlobalId, indexmap::IndexSet<String>>,
}

/// A value, or what is wrong with the data.
type Decoded<T = Value> = Result<T, String>;

impl<'a> Decoder<'a> {
    pub fn new(specification: &'a Specification) -> Decoder<'a> {
        Decoder { specification, elements: BTreeMap::new() }
    }

    /// The given sets, constants and variables of a case of `operation`, and what is wrong with
    /// each of those that cannot be read.
    pub fn case(&mut self, operation: &Schema, case: &Case) -> (Environment, Vec<String>) {
        const UNDECLARED: &str = "the specification does not declare it";
        let specification = self.specification;
        let (mut environment, mut problems) = (Environment::new(), Vec::new());
        let mut note = |name: &str, outcome: Decoded<()>| {
            problems.extend(outcome.err().map(|why| format!("in `{name}`: {why}")));
        };
        let global = |name: &str| specification.global_named(name).ok_or(UNDECLARED.to_owned());
        for (name, elements) in &case.given {
            note(
                name,
                global(name).map(|set| {
                    let elements = elements.iter().map(|name| self.element(set.id, name));
                    environment.set_global(set.id, Value::set(elements));
                }),
            );
        }
        for (name, datum) in &case.constants {
            note(
                name,
                global(name).and_then(|constant| {
                    let form = Form::of_global(specification, constant.id);
                    environment.set_global(constant.id, self.decode(datum, &constant.ty, &form)?);
                    Ok(())
                }),
            );
        }
        for (name, datum) in case.variables() {
            let variable = operation.variable(Name::new(&name)).ok_or(UNDECLARED.to_owned());
            note(
                &name,
                variable.and_then(|variable| {
                    environment.set_variable(variable.name, self.value(datum, &variable.set)?);
                    Ok(())
                }),
            );
        }
        (environment, problems)
    }

    /// A value written in the form of the members of `declared`. It need not be one of them.
    pub fn value(&mut self, datum: &Datum, declared: &Expr) -> Decoded {
        let ty = declared.ty().element().unwrap_or(declared.ty());
        self.decode(datum, ty, &Form::of_members(self.specification, declared))
    }

    /// The name under which an element was read.
    pub fn element_name(&self, set: GlobalId, number: u32) -> Option<&str> {
        self.elements.get(&set)?.get_index(number as usize).map(String::as_str)
    }

    /// The names under which the elements were read.
    pub fn names(&self) -> ElementNames {
        let own = self.elements.iter().map(|(set, names)| (*set, names.iter().cloned().collect()));
        ElementNames::exactly(own)
    }

    /// How many elements have names.
    pub fn count(&self) -> usize {
        self.elements.values().map(indexmap::IndexSet::len).sum()
    }

    /// Names an element, and those before it in its set, unless they have names.
    pub fn know(&mut self, element: &Value, names: &ElementNames) {
        let Value::Element(set, last) = element else { return };
        let known = self.elements.entry(*set).or_default();
        let mut numbers = known.len() as u32..;
        while known.len() <= *last as usize {
            known.extend(numbers.next().map(|number| names.name(*set, number)));
        }
    }

    fn element(&mut self, set: GlobalId, name: &str) -> Value {
        let (number, _) = self.elements.entry(set).or_default().insert_full(name.to_owned());
        Value::Element(set, number as u32)
    }

    fn decode(&mut self, datum: &Datum, ty: &Type, form: &Form) -> Decoded {
        match (ty, datum) {
            (Type::Integer, _) => integer(datum).map(Value::Integer),
            (Type::Given(set), Datum::String(name)) => Ok(self.element(*set, name)),
            (Type::Free(id), Datum::String(name)) => self.branch(*id, name, None),
            (Type::Free(id), Datum::Object(entries)) if entries.len() == 1 => {
                let (name, argument) = entries.iter().next().ok_or("an empty map")?;
                self.branch(*id, name, Some(argument))
            }
            (Type::Tuple(types), Datum::Array(parts)) if types.len() == parts.len() => {
                let parts = parts.iter().zip(types.iter()).enumerate();
                let parts = parts.map(|(i, (part, ty))| self.decode(part, ty, form.component(i)));
                parts.collect::<Decoded<_>>().map(Value::Tuple)
            }
            (Type::Schema(fields), Datum::Object(entries)) if fields.len() == entries.len() => {
                let field = |(name, ty): &(Name, Type)| {
                    let entry =
                        entries.get(name.as_str()).ok_or_else(|| format!("`{name}` is missing"))?;
                    Ok((*name, self.decode(entry, ty, form.field(*name))?))
                };
                fields.iter().map(field).collect::<Decoded<_>>().map(Value::binding)
            }
            (Type::Set(element), Datum::Array(items)) => match (form, element.as_pair()) {
                (Form::Sequence(form), Some((_, item))) => {
                    self.list(items, item, form).map(Value::sequence)
                }
                _ => self.list(items, element, form.element()).map(Value::set),
            },
            (Type::Set(element), Datum::Object(_)) => self.described_set(datum, element, form),
            _ => Err(misfit(datum, ty)),
        }
    }

    fn list(&mut self, items: &[Datum], ty: &Type, form: &Form) -> Decoded<Vec<Value>> {
        items.iter().map(|item| self.decode(item, ty, form)).collect()
    }

    fn branch(&mut self, free_type: GlobalId, name: &str, argument: Option<&Datum>) -> Decoded {
        let specification = self.specification;
        let branches = match &specification.global(free_type).kind {
            GlobalKind::FreeType(branches) => branches.as_slice(),
            _ => &[],
        };
        let Some(&id) = branches.iter().find(|branch| branch.name().as_str() == name) else {
            let known = branches.iter().map(|branch| branch.name().as_str());
            return Err(wording::unknown(&format!("value of {}", free_type.name()), name, known));
        };
        match (&specification.global(id).kind, argument) {
            (GlobalKind::Constructor { domain, .. }, Some(argument)) => {
                Ok(Value::Constructed(id, self.value(argument, domain)?.into()))
            }
            (GlobalKind::Constructor { .. }, None) => Err(format!("`{name}` needs an argument")),
            (_, Some(_)) => Err(format!("`{name}` takes no argument")),
            (_, None) => Ok(Value::Constant(id)),
        }
    }

    /// A set that is not simply listed.
    fn described_set(&mut self, datum: &Datum, element: &Type, form: &Form) -> Decoded {
        let ty = Type::set(element.clone());
        let list = |key: &str| datum.get(key).and_then(Datum::as_array);
        if let Some(pairs) = list("pairs") {
            return self.list(pairs, element, &Form::Plain).map(Value::set);
        }
        if let (Some(ranges), Type::Integer) = (list("ranges"), element) {
            let ends = |range: &Datum| Ok((Some(integer(&range[0])?), Some(integer(&range[1])?)));
            return ranges.iter().map(ends).collect::<Decoded<Vec<_>>>().map(Value::ranges);
        }
        if let (Some(table), Some((key, result))) = (list("table"), element.as_pair()) {
            let table = self.list(table, element, form.element())?;
            let table =
                table.iter().filter_map(Value::as_pair).map(|(k, v)| (k.clone(), v.clone()));
            let domain = self.decode(&datum["domain"], &Type::set(key.clone()), &Form::Plain)?;
            let default = self.decode(&datum["else"], result, form.element().component(1))?;
            return Ok(Value::table_function(domain, table, default));
        }
        let text = datum.get("set").and_then(Datum::as_str).ok_or_else(|| misfit(datum, &ty))?;
        let (mut environment, mut signature) = (Environment::new(), Vec::new());
        for (id, names) in &self.elements {
            let elements = (0..names.len() as u32).map(|number| Value::Element(*id, number));
            environment.set_global(*id, Value::set(elements.clone()));
            for (name, element) in
                names.iter().zip(elements).filter(|(name, _)| text.contains(name.as_str()))
            {
                signature.push((Name::new(name), Type::Given(*id)));
                environment.set_variable(Name::new(name), element);
            }
        }
        let set = self.specification.parse_expression(text, &signature, Some(&ty));
        let set = set.map_err(|errors| first_error(&errors))?;
        (Evaluator::new(self.specification, &environment).expression(&set))
            .map_err(|_| format!("`{text}` has no value"))
    }
}

/// A number, or its digits in a string: JavaScript rounds a number beyond 2^53.
fn integer(datum: &Datum) -> Decoded<IBig> {
    let text = datum.as_number().map(|number| number.as_str()).or(datum.as_str());
    let is_decimal = |text: &&str| {
        text.strip_prefix('-').unwrap_or(text).bytes().all(|byte| byte.is_ascii_digit())
    };
    let number = text.filter(is_decimal).and_then(|text| text.parse().ok());
    number.ok_or_else(|| misfit(datum, &Type::Integer))
}

fn misfit(datum: &Datum, ty: &Type) -> String {
    format!("expected a value of type {ty}, found {}", wording::brief(datum, 60))
}
