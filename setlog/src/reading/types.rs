//! Converts the types and sorts of a typed goal.

use super::{Converted, Converter, is_unreported};
use crate::goal::{Constructor, Name, Sort, TypeDefinition, TypeId};
use crate::syntax::{NESTING_LIMIT, Raw, Shape};

fn name_of(raw: &Raw) -> Converted<&Name> {
    raw.atom().ok_or_else(|| raw.fault("expected the name of a type"))
}

fn constructors_of(raw: &Raw) -> Option<&[Raw]> {
    match raw.functor()? {
        ("enum" | "sum", [constructors]) => constructors.items().filter(|items| !items.is_empty()),
        _ => None,
    }
}

/// The depth and the number of parts of a sort.
fn measure(sort: &Sort) -> (usize, usize) {
    let parts = match sort {
        Sort::Int | Sort::Named(_) => &[],
        Sort::Tuple(parts) => parts.as_slice(),
        Sort::Set(element) => std::slice::from_ref(&**element),
    };
    parts.iter().map(measure).fold((1, 1), |all, part| (all.0.max(part.0 + 1), all.1 + part.1))
}

impl Converter<'_> {
    /// Makes the goal typed. Names come before bodies, since types may refer to each other.
    pub(super) fn declare_types(&mut self, conjuncts: &[Raw]) -> Converted<()> {
        self.goal.typed = true;
        let mut algebraic = Vec::new();
        let mut aliases = Vec::new();
        for conjunct in conjuncts {
            match conjunct.functor() {
                Some(("basic_type", [name])) => drop(self.new_type(name)?),
                Some(("def_type", [name, body])) => match constructors_of(body) {
                    Some(constructors) => algebraic.push((self.new_type(name)?, constructors)),
                    None => aliases.push((name, body)),
                },
                _ => {}
            }
        }
        for (name, body) in aliases {
            let sort = self.sort(body)?;
            self.name_type(name, sort)?;
        }
        algebraic
            .into_iter()
            .try_for_each(|(id, constructors)| self.add_constructors(id, constructors))
    }

    /// `dec(X,T)` or `dec([X,Y],T)`
    pub(super) fn declare(&mut self, variables: &Raw, sort: &Raw) -> Converted<()> {
        if !self.goal.typed {
            return Ok(());
        }
        for raw in variables.one_or_many() {
            let Shape::Variable(name) = &raw.shape else {
                return Err(raw.fault("expected a variable"));
            };
            let sort = self.sort(sort)?;
            // An unreported name may belong to a binder further on.
            let earlier = if is_unreported(name) {
                self.sorts.insert(name.clone(), sort.clone())
            } else {
                let var = self.variable(name);
                self.goal.variables[var.0 as usize].sort.replace(sort.clone())
            };
            if earlier.is_some_and(|earlier| earlier != sort) {
                return Err(raw.fault(format!("{name} is declared with two types")));
            }
        }
        Ok(())
    }

    pub(super) fn sort(&mut self, raw: &Raw) -> Converted<Sort> {
        if let Some(constructors) = constructors_of(raw) {
            return self.anonymous_type(constructors);
        }
        let mut all =
            |parts: &[Raw]| parts.iter().map(|part| self.sort(part)).collect::<Converted<_>>();
        let sort = match (raw.items(), raw.functor()) {
            (Some(parts), _) => Sort::Tuple(all(parts)?),
            (_, Some(("rel", sides @ [_, _]))) => Sort::Set(Box::new(Sort::Tuple(all(sides)?))),
            (_, Some(("set", [element]))) => Sort::Set(Box::new(self.sort(element)?)),
            (_, Some(("int", []))) => Sort::Int,
            (_, Some(("type", [name]))) => self.named_sort(name)?,
            _ => self.named_sort(raw)?,
        };
        let (depth, size) = measure(&sort);
        self.grow(raw, size)?;
        if depth > NESTING_LIMIT {
            return Err(raw.fault(format!("types may nest at most {NESTING_LIMIT} deep")));
        }
        Ok(sort)
    }

    /// As in {log}, a name without a definition is a basic type.
    fn named_sort(&mut self, raw: &Raw) -> Converted<Sort> {
        match self.type_names.get(name_of(raw)?) {
            Some(sort) => Ok(sort.clone()),
            None => Ok(Sort::Named(self.new_type(raw)?)),
        }
    }

    /// An `enum` or `sum` written in place is known by its first constructor.
    fn anonymous_type(&mut self, constructors: &[Raw]) -> Converted<Sort> {
        let first = constructors.first().and_then(Raw::functor).map_or("", |(name, _)| name);
        if let Some(id) = self.type_with_constructor(first) {
            return Ok(Sort::Named(id));
        }
        let name = format!("type of {first}").into();
        let id = self.goal.define_type(TypeDefinition { name, constructors: Vec::new() });
        self.add_constructors(id, constructors)?;
        Ok(Sort::Named(id))
    }

    fn type_with_constructor(&self, name: &str) -> Option<TypeId> {
        let has_it = |each: &TypeDefinition| each.constructors.iter().any(|it| &*it.name == name);
        self.goal.types.iter().position(has_it).map(|index| TypeId(index as u32))
    }

    fn new_type(&mut self, raw: &Raw) -> Converted<TypeId> {
        let name = name_of(raw)?.clone();
        let id = self.goal.define_type(TypeDefinition { name, constructors: Vec::new() });
        self.name_type(raw, Sort::Named(id))?;
        Ok(id)
    }

    fn name_type(&mut self, raw: &Raw, sort: Sort) -> Converted<()> {
        let name = name_of(raw)?;
        match self.type_names.insert(name.clone(), sort) {
            Some(_) => {
                Err(raw.fault(format!("the type {name} is defined twice, or after its use")))
            }
            None => Ok(()),
        }
    }

    fn add_constructors(&mut self, id: TypeId, constructors: &[Raw]) -> Converted<()> {
        for raw in constructors {
            let (name, argument) = match raw.functor() {
                Some((name, [])) => (name, None),
                Some((name, [argument])) => (name, Some(self.sort(argument)?)),
                _ => return Err(raw.fault("a constructor is an atom or has one argument")),
            };
            if self.type_with_constructor(name).is_some() {
                return Err(raw.fault(format!("the constructor {name} is defined twice")));
            }
            let constructor = Constructor { name: name.into(), argument };
            self.goal.types[id.0 as usize].constructors.push(constructor);
        }
        Ok(())
    }
}
