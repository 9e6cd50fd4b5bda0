//! The values of the sorts of a typed goal.

use super::ranges::Ranges;
use super::symbolic::Symbolic;
use super::{Evaluated, Evaluator, Stop, Value, all, any};
use crate::goal::{Operator, Sort, TypeDefinition, TypeId};

impl<'a> Evaluator<'a> {
    pub(super) fn type_of(&self, id: TypeId) -> Evaluated<&'a TypeDefinition> {
        self.goal.types.get(id.0 as usize).ok_or(Stop::Undecided("a type is not defined"))
    }

    pub(super) fn universe(&mut self, sort: &Sort) -> Evaluated<Value> {
        match sort {
            Sort::Int => Ok(Value::from_ranges(Ranges::between(None, None))),
            Sort::Tuple(parts) => {
                let sides =
                    parts.iter().map(|part| self.universe(part)).collect::<Evaluated<_>>()?;
                self.apply(Operator::Product, sides)
            }
            Sort::Set(element) => {
                let elements = self.universe(element)?;
                self.apply(Operator::Subsets, vec![elements])
            }
            Sort::Named(id) => {
                let constructors = &self.type_of(*id)?.constructors;
                if constructors.is_empty() {
                    return self.carriers[id.0 as usize]
                        .clone()
                        .ok_or(Stop::Undecided("a type has no carrier"));
                }
                if constructors.iter().any(|constructor| constructor.argument.is_some()) {
                    return Ok(self.keep_symbolic(Symbolic::Algebraic(*id)));
                }
                self.set(
                    constructors
                        .iter()
                        .map(|constant| Value::Atom(constant.name.clone()))
                        .collect(),
                )
            }
        }
    }

    pub(super) fn has_sort(&mut self, value: &Value, sort: &Sort) -> Evaluated<bool> {
        match (value, sort) {
            (Value::Int(_), Sort::Int) | (Value::Symbolic(_), Sort::Set(_)) => Ok(true),
            (Value::Ranges(_), Sort::Set(element)) => Ok(**element == Sort::Int),
            (Value::Set(elements, _), Sort::Set(sort)) => {
                all(elements.iter(), |it| self.has_sort(it, sort))
            }
            (Value::List(items), Sort::Tuple(sorts)) if items.len() == sorts.len() => {
                all(items.iter().zip(sorts), |(item, sort)| self.has_sort(item, sort))
            }
            (Value::Element(..), Sort::Named(_)) => {
                let carrier = self.universe(sort)?;
                Ok(matches!(carrier, Value::Set(..)) && self.contains(&carrier, value)?)
            }
            (_, Sort::Named(id)) => {
                any(&self.type_of(*id)?.constructors, |it| match (value, &it.argument) {
                    (Value::Atom(name), None) => Ok(*name == it.name),
                    (Value::Compound(name, parts), Some(sort))
                        if *name == it.name && parts.len() == 1 =>
                    {
                        self.has_sort(&parts[0], sort)
                    }
                    _ => Ok(false),
                })
            }
            _ => Ok(false),
        }
    }

    /// Whether some value of `sort` can hold a value of the type, or an integer if none is given.
    fn reaches(&self, sort: &Sort, target: Option<TypeId>, seen: &mut Vec<TypeId>) -> bool {
        match sort {
            Sort::Int => target.is_none(),
            Sort::Tuple(parts) => parts.iter().any(|part| self.reaches(part, target, seen)),
            Sort::Set(element) => self.reaches(element, target, seen),
            Sort::Named(id) if target == Some(*id) => true,
            Sort::Named(id) if seen.contains(id) => false,
            Sort::Named(id) => {
                seen.push(*id);
                self.arguments_of(*id).any(|sort| self.reaches(sort, target, seen))
            }
        }
    }

    fn arguments_of(&self, id: TypeId) -> impl Iterator<Item = &'a Sort> + use<'a> {
        let constructors =
            self.type_of(id).into_iter().flat_map(|definition| &definition.constructors);
        constructors.filter_map(|constructor| constructor.argument.as_ref())
    }

    pub(super) fn is_infinite_type(&self, id: TypeId) -> bool {
        let reaches =
            |target| self.arguments_of(id).any(|sort| self.reaches(sort, target, &mut Vec::new()));
        reaches(None) || reaches(Some(id))
    }
}
