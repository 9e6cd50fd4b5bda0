//! Typed expressions.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use dashu_int::IBig;

use super::traverse::Summary;
use super::{Builtin, GlobalId, Name, Pred, Type};
use crate::Span;

/// A typed expression; cheap to clone.
#[derive(Clone)]
pub struct Expr(Arc<Node>);

struct Node {
    kind: ExprKind,
    ty: Type,
    span: Span,
    summary: Summary,
}

/// The forms of expression. `let` is substituted away.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ExprKind {
    /// An integer; `-3` is one literal.
    Number(IBig),
    /// A schema variable or a bound variable.
    Variable(Name),
    /// A given set, free type, constructor, abbreviation or constant. A schema used as a set is
    /// an abbreviation whose body is a comprehension yielding bindings.
    Global(GlobalId),
    /// A toolkit operator and its arguments.
    Builtin(Builtin, Vec<Expr>),
    /// A function, which may be a constructor, applied to an argument.
    Apply(Expr, Expr),
    /// `(a, b, ...)` or `a \mapsto b`.
    Tuple(Vec<Expr>),
    /// A component of a tuple, counted from 0; also `first` and `second`.
    Component(Expr, usize),
    /// A binding, with its components sorted by name.
    Binding(Vec<(Name, Expr)>),
    /// A component of a binding.
    Field(Expr, Name),
    /// `\{ a, b, ... \}`.
    Set(Vec<Expr>),
    /// `\langle a, b, ... \rangle`.
    Sequence(Vec<Expr>),
    /// `\lbag a, b, ... \rbag`.
    Bag(Vec<Expr>),
    /// `\{ scope @ term \}`.
    Comprehension(Scope, Expr),
    /// `\lambda scope @ body`, which is `\{ scope @ (argument, body) \}`. The argument is built
    /// from all the bound variables by tuples and bindings alone.
    Lambda {
        /// The parameters and their constraint.
        scope: Scope,
        /// The characteristic tuple.
        argument: Expr,
        /// The result.
        body: Expr,
    },
    /// `\mu scope @ term`.
    Mu(Scope, Expr),
    /// `\IF p \THEN a \ELSE b`.
    If(Pred, Expr, Expr),
}

/// A bound variable and the set that it ranges over.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Binder {
    /// The variable.
    pub name: Name,
    /// Its set, which is outside the scope of every binder of the same [`Scope`].
    pub set: Expr,
}

/// `x: S; y: T | guard`. Inner binders shadow outer variables of the same name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Scope {
    /// The variables, with distinct names.
    pub binders: Vec<Binder>,
    /// What they satisfy; `true` if nothing is written.
    pub guard: Pred,
}

impl Binder {
    /// The type of the variable.
    pub fn ty(&self) -> &Type {
        self.set.ty().element().unwrap_or(self.set.ty())
    }

    /// The variable as an expression.
    pub fn variable(&self) -> Expr {
        Expr::new(ExprKind::Variable(self.name), self.ty().clone(), self.set.span())
    }
}

impl Scope {
    /// Whether `name` is one of the bound variables.
    pub fn binds(&self, name: Name) -> bool {
        self.binders.iter().any(|binder| binder.name == name)
    }
}

impl Expr {
    /// A node. The caller answers for `ty` being its type.
    pub fn new(kind: ExprKind, ty: Type, span: Span) -> Expr {
        let summary = Summary::of_expr(&kind, &ty);
        Expr(Arc::new(Node { kind, ty, span, summary }))
    }

    /// The form and the children.
    pub fn kind(&self) -> &ExprKind {
        &self.0.kind
    }

    /// The type.
    pub fn ty(&self) -> &Type {
        &self.0.ty
    }

    /// Where it is written.
    pub fn span(&self) -> Span {
        self.0.span
    }

    pub(crate) fn summary(&self) -> &Summary {
        &self.0.summary
    }

    /// An integer literal.
    pub fn number(value: impl Into<IBig>) -> Expr {
        Expr::new(ExprKind::Number(value.into()), Type::Integer, Span::NONE)
    }

    /// A variable.
    pub fn variable(name: Name, ty: Type) -> Expr {
        Expr::new(ExprKind::Variable(name), ty, Span::NONE)
    }

    /// A set display; with no elements, the empty set.
    pub fn set(elements: Vec<Expr>, element_type: Type) -> Expr {
        Expr::new(ExprKind::Set(elements), Type::set(element_type), Span::NONE)
    }

    /// A tuple of two or more parts.
    pub fn tuple(parts: Vec<Expr>) -> Expr {
        let ty = Type::Tuple(parts.iter().map(|part| part.ty().clone()).collect());
        let span = parts.first().map_or(Span::NONE, Expr::span);
        Expr::new(ExprKind::Tuple(parts), ty, span)
    }

    /// A binding with these components, in any order.
    pub fn binding(mut fields: Vec<(Name, Expr)>) -> Expr {
        fields.sort_by_key(|(name, _)| *name);
        let ty = Type::Schema(fields.iter().map(|(name, e)| (*name, e.ty().clone())).collect());
        let span = fields.first().map_or(Span::NONE, |(_, field)| field.span());
        Expr::new(ExprKind::Binding(fields), ty, span)
    }

    /// A toolkit operator applied to `arguments`, with a result of type `ty`.
    pub fn builtin(operator: Builtin, arguments: Vec<Expr>, ty: Type) -> Expr {
        let span = arguments.first().map_or(Span::NONE, Expr::span);
        Expr::new(ExprKind::Builtin(operator, arguments), ty, span)
    }

    /// `\dom self`, if this is a relation.
    pub fn dom(&self) -> Option<Expr> {
        let ty = Type::set(self.ty().as_relation()?.0.clone());
        Some(Expr::builtin(Builtin::Domain, vec![self.clone()], ty))
    }

    /// `\ran self`, if this is a relation.
    pub fn ran(&self) -> Option<Expr> {
        let ty = Type::set(self.ty().as_relation()?.1.clone());
        Some(Expr::builtin(Builtin::Ran, vec![self.clone()], ty))
    }

    /// `\# self`.
    pub fn size(&self) -> Expr {
        Expr::builtin(Builtin::Size, vec![self.clone()], Type::Integer)
    }

    /// The set of all values of `ty`.
    pub fn carrier(ty: &Type) -> Expr {
        let kind = match ty {
            Type::Integer => ExprKind::Builtin(Builtin::Integers, Vec::new()),
            Type::Given(id) | Type::Free(id) => ExprKind::Global(*id),
            Type::Set(element) => ExprKind::Builtin(Builtin::Power, vec![Expr::carrier(element)]),
            Type::Tuple(parts) => {
                ExprKind::Builtin(Builtin::Product, parts.iter().map(Expr::carrier).collect())
            }
            Type::Schema(fields) => {
                let binder =
                    |(name, ty): &(Name, Type)| Binder { name: *name, set: Expr::carrier(ty) };
                let binders: Vec<Binder> = fields.iter().map(binder).collect();
                let term = Expr::binding(binders.iter().map(|b| (b.name, b.variable())).collect());
                ExprKind::Comprehension(Scope { binders, guard: Pred::truth(true) }, term)
            }
            Type::Parameter(formal) => ExprKind::Variable(formal_variable(*formal)),
            Type::Unknown(_) => ExprKind::Variable(formal_variable(Name::new("?"))),
        };
        Expr::new(kind, Type::set(ty.clone()), Span::NONE)
    }

    /// The same expression, placed at `span`.
    pub fn at(&self, span: Span) -> Expr {
        Expr::new(self.kind().clone(), self.ty().clone(), span)
    }
}

/// The variable that stands for a generic parameter's set. No Z name can be spelt like it.
pub(crate) fn formal_variable(formal: Name) -> Name {
    Name::new(&format!("<{formal}>"))
}

impl PartialEq for Expr {
    fn eq(&self, other: &Expr) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || self.summary().hash == other.summary().hash
                && self.kind() == other.kind()
                && self.ty() == other.ty()
    }
}

impl Eq for Expr {}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.summary().hash);
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
