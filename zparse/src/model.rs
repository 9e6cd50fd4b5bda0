//! What a checked specification is made of: globals, schemas and definitions.

use crate::{Binder, Expr, ExprKind, GlobalId, Name, Pred, Span, Type};

/// A global name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Global {
    /// Its id, which holds its name.
    pub id: GlobalId,
    /// Its type as an expression: `\power T` for a given set or free type `T`.
    pub ty: Type,
    /// What it is.
    pub kind: GlobalKind,
    /// Where it is declared.
    pub span: Span,
}

/// The kinds of global.
#[derive(Clone, Debug)]
pub enum GlobalKind {
    /// `[NAME]`.
    GivenSet,
    /// `T ::= ...`, with its constants and constructors in order.
    FreeType(Vec<GlobalId>),
    /// A constant of this free type.
    FreeConstant(GlobalId),
    /// `c \ldata domain \rdata`.
    Constructor {
        /// The type that it constructs.
        free_type: GlobalId,
        /// The set of its arguments.
        domain: Expr,
    },
    /// `NAME == body`, or a schema used as a set. The body has no free variables.
    Abbreviation(Expr),
    /// An axiomatic constant, with its declared set. Membership of that set is not repeated among
    /// the axioms. Each instance of a generic constant is a constant of its own.
    Constant(Expr),
}

impl Global {
    /// The global as an expression.
    pub fn expr(&self) -> Expr {
        Expr::new(ExprKind::Global(self.id), self.ty.clone(), self.span)
    }
}

/// A named schema, flattened.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Schema {
    /// Its name; `ΔS` and `ΞS` for explicit definitions of those.
    pub name: Name,
    /// Its generic parameters. Here each stands for a given set of that name.
    pub parameters: Vec<Name>,
    /// Its variables, in order of declaration.
    pub variables: Vec<Variable>,
    /// Its whole meaning, the declarations' constraints included; see [`Pred::origin`].
    ///
    /// `A \lor B` is one `Or` of two conjunctions. The declarations, invariants and frame
    /// equations that all its operands share are moved out in front of it.
    pub conjuncts: Vec<Pred>,
    /// The schemas that its definition names directly, in order.
    pub references: Vec<Reference>,
    /// The whole definition, for [`Specification::source`](crate::Specification::source).
    pub span: Span,
    /// The name in the definition.
    pub name_span: Span,
}

impl Schema {
    /// Whether this is an explicit definition of `\Delta S` or `\Xi S`.
    pub fn is_delta_or_xi(&self) -> bool {
        self.name.as_str().starts_with(['Δ', 'Ξ'])
    }

    /// The variable with this full name.
    pub fn variable(&self, name: Name) -> Option<&Variable> {
        self.variables.iter().find(|variable| variable.name == name)
    }

    /// The names and types of the variables, as the `parse_` methods take them.
    pub fn signature(&self) -> Vec<(Name, Type)> {
        self.variables.iter().map(|variable| (variable.name, variable.ty.clone())).collect()
    }
}

/// A variable of a schema.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Variable {
    /// Its name, with its [decoration](Name::decoration).
    pub name: Name,
    /// Its type.
    pub ty: Type,
    /// The set in its first declaration. This only describes it: under `\lor` or `\lnot` the
    /// variable need not be a member. The constraints are in [`Schema::conjuncts`].
    pub set: Expr,
    /// Where it is declared.
    pub span: Span,
}

impl Variable {
    /// The variable as an expression.
    pub fn expr(&self) -> Expr {
        Expr::new(ExprKind::Variable(self.name), self.ty.clone(), self.span)
    }
}

/// A use of one schema in the definition of another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Reference {
    /// The schema used; `S` for `\Delta S` and `\Xi S`.
    pub schema: Name,
    /// How it is used.
    pub kind: ReferenceKind,
}

/// The ways to use a schema.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ReferenceKind {
    /// `S`, included, as an operand of the schema calculus, or as a predicate.
    Plain,
    /// Likewise with this decoration, such as `'`.
    Decorated(String),
    /// `\Delta S`.
    Delta,
    /// `\Xi S`.
    Xi,
    /// As a set, after `\theta`, or in the declarations of a quantifier or comprehension.
    Expression,
    /// After `\pre`.
    Precondition,
}

/// How the axioms define a constant.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Definition {
    /// The constant.
    pub constant: GlobalId,
    /// Its equations.
    pub kind: DefinitionKind,
    /// The positions in [`Specification::axioms`](crate::Specification::axioms) of the axioms
    /// that say no more than this definition.
    pub axioms: Vec<usize>,
}

/// The forms of definition.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum DefinitionKind {
    /// `c = expr`, where `expr` does not depend on `c`.
    Equation(Expr),
    /// Clauses `\forall binders | guard @ f~pattern = body`, which may be recursive.
    Function(Vec<Clause<Expr>>),
    /// Clauses `\forall binders | guard @ pattern \in R \iff body`.
    Membership(Vec<Clause<Pred>>),
}

/// One case of a definition.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Clause<Body> {
    /// The variables; none in a ground equation.
    pub binders: Vec<Binder>,
    /// When the clause applies.
    pub guard: Pred,
    /// The argument or member. There are several only for a curried function, `f~x~y`.
    pub patterns: Vec<Expr>,
    /// The result, or the condition for membership.
    pub body: Body,
}
