//! The values of a case as Z expressions, for people to read.

use zparse::{
    Builtin, Environment, Expr, ExprKind, GlobalId, Name, Schema, Span, Specification, Symbolic,
    Type, Value,
};

use super::form::Form;
use super::{Decoder, Encoder};

use crate::suite::Case;

/// A case, read back. An element of a given set appears as a variable with the element's name.
pub struct CaseInZ<'a> {
    specification: &'a Specification,
    operation: &'a Schema,
    decoder: Decoder<'a>,
    environment: Environment,
    /// Why values are missing, if any are.
    pub problems: Vec<String>,
}

impl<'a> CaseInZ<'a> {
    pub fn new(specification: &'a Specification, operation: &'a Schema, case: &Case) -> Self {
        let mut decoder = Decoder::new(specification);
        let (environment, problems) = decoder.case(operation, case);
        CaseInZ { specification, operation, decoder, environment, problems }
    }

    /// The value of a variable, if the case has one and Z has a way to write it.
    pub fn variable(&self, name: &str) -> Option<Expr> {
        let variable = self.operation.variable(Name::new(name))?;
        let form = Form::of_members(self.specification, &variable.set);
        self.term(self.environment.variable(variable.name)?, &variable.ty, &form)
    }

    /// Likewise for a constant or a given set.
    pub fn global(&self, name: &str) -> Option<Expr> {
        let global = self.specification.global_named(name)?;
        let form = Form::of_global(self.specification, global.id);
        self.term(self.environment.global(global.id)?, &global.ty, &form)
    }

    fn term(&self, value: &Value, ty: &Type, form: &Form) -> Option<Expr> {
        let element = |set, number| self.decoder.element_name(set, number).map(Name::new);
        Notation { specification: self.specification, element: &element }.term(value, ty, form)
    }
}

/// A member of the set `declared`, with elements named as the encoder names them.
pub fn show(encoder: Encoder, value: &Value, declared: &Expr) -> Option<Expr> {
    let Encoder { specification, elements } = encoder;
    let element = |set, number| Some(Name::new(&elements.name(set, number)));
    let form = Form::of_members(specification, declared);
    Notation { specification, element: &element }.term(value, declared.ty().element()?, &form)
}

struct Notation<'a> {
    specification: &'a Specification,
    element: &'a dyn Fn(GlobalId, u32) -> Option<Name>,
}

impl Notation<'_> {
    fn term(&self, value: &Value, ty: &Type, form: &Form) -> Option<Expr> {
        let global = |id: &GlobalId| self.specification.global(*id).expr();
        let terms = |values: &[Value], ty: &Type, form: &Form| -> Option<Vec<Expr>> {
            values.iter().map(|value| self.term(value, ty, form)).collect()
        };
        let kind = match (value, ty) {
            (Value::Integer(number), _) => ExprKind::Number(number.clone()),
            (Value::Element(set, number), _) => ExprKind::Variable((self.element)(*set, *number)?),
            (Value::Constant(id), _) => ExprKind::Global(*id),
            (Value::Constructed(id, argument), _) => {
                let (constructor, form) = (global(id), Form::of_global(self.specification, *id));
                let argument = self.term(argument, constructor.ty().as_relation()?.0, &form)?;
                ExprKind::Apply(constructor, argument)
            }
            (Value::Tuple(parts), Type::Tuple(types)) => ExprKind::Tuple(
                (parts.iter().zip(types.iter()).enumerate())
                    .map(|(i, (part, ty))| self.term(part, ty, form.component(i)))
                    .collect::<Option<_>>()?,
            ),
            (Value::Binding(fields), Type::Schema(types)) => ExprKind::Binding(
                (fields.iter().zip(types.iter()))
                    .map(|((name, field), (_, ty))| {
                        Some((*name, self.term(field, ty, form.field(*name))?))
                    })
                    .collect::<Option<_>>()?,
            ),
            (Value::Set(elements), Type::Set(element)) => match (form, value.as_sequence()) {
                (Form::Sequence(item), Some(items)) => {
                    ExprKind::Sequence(terms(&items, element.as_pair()?.1, item)?)
                }
                _ => ExprKind::Set(terms(elements, element, form.element())?),
            },
            (Value::Symbolic(set), _) => return self.symbolic(value, set, ty, form),
            _ => return None,
        };
        Some(Expr::new(kind, ty.clone(), Span::NONE))
    }

    fn symbolic(&self, value: &Value, set: &Symbolic, ty: &Type, form: &Form) -> Option<Expr> {
        let apply = |operator, left, right| Expr::builtin(operator, vec![left, right], ty.clone());
        if let Some(function) = set.as_table_function() {
            let (key, result) = ty.as_relation()?;
            let domain = self.term(&function.domain, &Type::set(key.clone()), &Form::Plain)?;
            let default = self.term(&function.default, result, form.element().component(1))?;
            let everywhere =
                apply(Builtin::Product, domain, Expr::set(vec![default], result.clone()));
            let table = self.term(&Value::Set(function.table.clone()), ty, form)?;
            return Some(apply(Builtin::Override, everywhere, table));
        }
        let Some(ranges) = set.as_ranges() else {
            return self.specification.parse_expression(&value.to_string(), &[], Some(ty)).ok();
        };
        (ranges.into_iter())
            .map(|(low, high)| apply(Builtin::Range, Expr::number(low), Expr::number(high)))
            .reduce(|left, right| apply(Builtin::Union, left, right))
    }
}
