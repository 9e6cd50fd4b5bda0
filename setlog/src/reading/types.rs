//! Converts the types and sorts of a typed goal.

use super::{Converted, Converter, is_unreported};
use crate::goal::{Constructor, Formula, Name, Sort, Term, Test, TypeDefinition, TypeId};
use crate::syntax::vocabulary::STRING_TYPE;
use crate::syntax::{Fault, NESTING_LIMIT, Raw, Shape};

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
    /// Names come before bodies, since types may refer to each other. An error comes with the
    /// position of its declaration.
    pub(super) fn declare_types<'r>(
        &mut self,
        declarations: impl Iterator<Item = &'r Raw>,
    ) -> Result<(), (usize, Fault)> {
        let mut ids = Vec::new();
        let declarations: Vec<_> = declarations.map(Raw::functor).collect();
        for pass in 0..4 {
            for (position, declaration) in declarations.iter().enumerate() {
                let declared = match (pass, declaration) {
                    (0, Some(("basic_type", [name]))) => self.new_type(name).map(drop),
                    (_, Some(("def_type", [name, body]))) => match (pass, constructors_of(body)) {
                        (0, Some(_)) => self.new_type(name).map(|id| ids.insert(0, id)),
                        (1, None) => self.sort(body).and_then(|sort| self.name_type(name, sort)),
                        (2, Some(all)) => {
                            ids.pop().map_or(Ok(()), |id| self.add_constructors(id, all))
                        }
                        _ => Ok(()),
                    },
                    (3, Some(("dec_p_type", [head]))) => self.declare_predicate(head),
                    _ => Ok(()),
                };
                declared.map_err(|fault| (position, fault))?;
            }
        }
        Ok(())
    }

    fn declare_predicate(&mut self, head: &Raw) -> Converted<()> {
        let (name, types) = head.functor().ok_or_else(|| head.fault("expected a predicate"))?;
        let sorts = types.iter().map(|it| self.sort(it)).collect::<Converted<_>>()?;
        self.types.signatures.insert((name.into(), types.len()), sorts);
        Ok(())
    }

    /// A string, or `t:a`, as an element of a basic type.
    pub(super) fn element(&mut self, raw: &Raw, kind: &str, name: &Name) -> Converted<Term> {
        if self.goal.typed {
            let of = Raw::new(Shape::Compound(kind.into(), Vec::new()), raw.offset);
            if !matches!(self.named_sort(&of)?, Sort::Named(id) if self.goal.types[id.0 as usize].constructors.is_empty())
            {
                return Err(raw.fault(format!("type error: {kind} is not a basic type")));
            }
        }
        Ok(Term::Element(kind.into(), name.clone()))
    }

    /// `dec(X,T)` or `dec([X,Y],T)`. In a clause, whose variables are new at each call, it is a membership.
    pub(super) fn declare(&mut self, variables: &Raw, sort: &Raw) -> Converted<Formula> {
        let (mut memberships, typed) = (Vec::new(), self.goal.typed);
        for raw in variables.one_or_many().iter().filter(|_| typed) {
            let Shape::Variable(name) = &raw.shape else {
                return Err(raw.fault("expected a variable"));
            };
            let sort = self.sort(sort)?;
            // An unreported name may belong to a binder further on.
            let earlier = if is_unreported(name) {
                self.sorts.insert(name.clone(), sort.clone())
            } else {
                let var = self.variable(name);
                let sides = vec![Term::Var(var), Term::Universe(sort.clone())];
                memberships.extend(self.in_clause.then(|| Formula::test(Test::Member, sides)));
                self.goal.variables[var.0 as usize].sort.replace(sort.clone())
            };
            if earlier.is_some_and(|earlier| earlier != sort) {
                return Err(raw.fault(format!("{name} is declared with two types")));
            }
        }
        Ok(Formula::all(memberships))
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
            (_, Some(("str", []))) if !self.types.names.contains_key("str") => self.named_sort(
                &Raw::new(Shape::Compound(STRING_TYPE.into(), Vec::new()), raw.offset),
            )?,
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
        match self.types.names.get(name_of(raw)?) {
            Some(sort) => Ok(sort.clone()),
            None => Ok(Sort::Named(self.new_type(raw)?)),
        }
    }

    /// An `enum` or `sum` written in place is known by its first constructor.
    fn anonymous_type(&mut self, constructors: &[Raw]) -> Converted<Sort> {
        let first = constructors.first().and_then(Raw::functor).map_or("", |(name, _)| name);
        let names = || constructors.iter().filter_map(|it| Some(it.functor()?.0));
        if let Some(id) = self.type_with_constructor(first)
            && self.goal.types[id.0 as usize].constructors.iter().map(|it| &*it.name).eq(names())
        {
            return Ok(Sort::Named(id));
        }
        let name = format!("enum([{}])", Vec::from_iter(names()).join(",")).into();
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
        match self.types.names.insert(name.clone(), sort) {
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
