//! Where a declaration says that a value is a sequence or a function, which its type cannot tell.

use zparse::{Builtin, Expr, ExprKind, GlobalId, GlobalKind, Name, Scope, Specification};

use crate::operations::unfold;

#[derive(Debug, Clone)]
pub enum Form {
    /// Nothing within is declared to be a sequence.
    Plain,
    Sequence(Box<Form>),
    Set(Box<Form>),
    /// A set of pairs that is declared to be a function.
    Function(Box<Form>),
    Tuple(Vec<Form>),
    Binding(Vec<(Name, Form)>),
}

impl Form {
    /// The form of the members of `set`.
    pub fn of_members(specification: &Specification, set: &Expr) -> Form {
        use Builtin::*;
        let of = |set: &Expr| Form::of_members(specification, set);
        let set_of = |form| Form::Set(Box::new(form));
        let function = |form| Form::Function(Box::new(form));
        match unfold(specification, set).kind() {
            ExprKind::Builtin(operator, sets) => match (operator, sets.as_slice()) {
                (Power | Power1 | Finite | Finite1, [members]) => set_of(of(members)),
                (Sequences | Sequences1 | InjectiveSequences, [items]) => {
                    Form::Sequence(Box::new(of(items)))
                }
                (Bags, [items]) => function(Form::Tuple(vec![of(items), Form::Plain])),
                (Product, _) => Form::Tuple(sets.iter().map(of).collect()),
                (Union | Intersection | Difference, [first, _]) => of(first),
                (Relations, _) => set_of(Form::Tuple(sets.iter().map(of).collect())),
                (
                    PartialFunctions | TotalFunctions | PartialInjections | TotalInjections
                    | PartialSurjections | TotalSurjections | Bijections | FiniteFunctions
                    | FiniteInjections,
                    _,
                ) => function(Form::Tuple(sets.iter().map(of).collect())),
                _ => Form::Plain,
            },
            ExprKind::Comprehension(scope, term) => Form::of_term(specification, Some(scope), term),
            ExprKind::Set(elements) => elements
                .first()
                .map_or(Form::Plain, |first| Form::of_term(specification, None, first)),
            ExprKind::Global(id) => Form::of_global(specification, *id).element().clone(),
            _ => Form::Plain,
        }
    }

    /// The form of a constant, or of a constructor's argument.
    pub fn of_global(specification: &Specification, id: GlobalId) -> Form {
        match &specification.global(id).kind {
            GlobalKind::Constant(set) | GlobalKind::Constructor { domain: set, .. } => {
                Form::of_members(specification, set)
            }
            _ => Form::Plain,
        }
    }

    fn of_term(specification: &Specification, scope: Option<&Scope>, term: &Expr) -> Form {
        let of = |term| Form::of_term(specification, scope, term);
        match term.kind() {
            ExprKind::Variable(name) => scope
                .and_then(|scope| scope.binders.iter().find(|binder| binder.name == *name))
                .map_or(Form::Plain, |binder| Form::of_members(specification, &binder.set)),
            ExprKind::Tuple(parts) => Form::Tuple(parts.iter().map(of).collect()),
            ExprKind::Binding(fields) => {
                Form::Binding(fields.iter().map(|(name, field)| (*name, of(field))).collect())
            }
            ExprKind::Sequence(items) => {
                Form::Sequence(Box::new(items.first().map_or(Form::Plain, of)))
            }
            _ => Form::Plain,
        }
    }

    pub fn element(&self) -> &Form {
        match self {
            Form::Set(element) | Form::Function(element) => element,
            _ => &Form::Plain,
        }
    }

    pub fn component(&self, position: usize) -> &Form {
        match self {
            Form::Tuple(parts) => parts.get(position).unwrap_or(&Form::Plain),
            _ => &Form::Plain,
        }
    }

    pub fn field(&self, name: Name) -> &Form {
        let Form::Binding(fields) = self else { return &Form::Plain };
        fields.iter().find(|(field, _)| *field == name).map_or(&Form::Plain, |(_, form)| form)
    }
}
