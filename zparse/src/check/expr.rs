//! Expressions.

use super::Checker;
use super::flat::Flat;
use super::infer::{ERROR, error_expr, is_modest, too_big};
use super::schema::{Declared, no_component};
use super::scope::Found;
use super::tables::Symbol;
use super::toolkit::Meaning;
use crate::source::Problem;
use crate::syntax::{BinderKind, Declaration, Ident, SchemaText, Term, TermKind};
use crate::{Builtin, Child, Expr, ExprKind, Name, Span, Type};

/// The slots of a syntax node, other than those of its generic parameters.
pub(super) const ELEMENT_SLOT: usize = usize::MAX;
pub(super) const ARGUMENT_SLOT: usize = usize::MAX - 1;
pub(super) const RESULT_SLOT: usize = usize::MAX - 2;
const DISPLAY_SLOT: usize = usize::MAX - 3;

impl Checker<'_> {
    pub(super) fn expr(&mut self, term: &Term) -> Expr {
        let outer = std::mem::replace(&mut self.walk.in_expression, true);
        let expr = self.unchecked_expr(term);
        self.walk.in_expression = outer;
        if !is_modest(expr.ty()) {
            return self.fail(too_big(term.span));
        }
        if self.fits([Child::Expr(&expr)], term.span) { expr } else { error_expr(term.span) }
    }

    fn unchecked_expr(&mut self, term: &Term) -> Expr {
        let span = term.span;
        let (kind, ty) = match &term.kind {
            TermKind::Name(ident, actuals) => return self.named(term, *ident, actuals),
            TermKind::Number(number) => (ExprKind::Number(number.clone()), Type::Integer),
            TermKind::Apply(function, argument) => {
                return self.application(term, function, argument);
            }
            TermKind::Tuple(parts) => {
                return Expr::tuple(parts.iter().map(|part| self.expr(part)).collect()).at(span);
            }
            TermKind::Product(factors) => {
                let (sets, types): (_, Vec<_>) =
                    factors.iter().map(|f| self.set(f, "a factor of a product")).unzip();
                (ExprKind::Builtin(Builtin::Product, sets), Type::set(Type::Tuple(types.into())))
            }
            TermKind::Set(elements) => self.display(term, elements, ExprKind::Set, Type::set),
            TermKind::SetOrSchema(only) if self.is_schema_form(only) => {
                return self.expr(only).at(span);
            }
            TermKind::SetOrSchema(only) => {
                self.display(term, std::slice::from_ref(only), ExprKind::Set, Type::set)
            }
            TermKind::Sequence(items) => {
                self.display(term, items, ExprKind::Sequence, Type::sequence)
            }
            TermKind::Bag(items) => {
                self.display(term, items, ExprKind::Bag, |item| Type::relation(item, Type::Integer))
            }
            TermKind::Binding(fields) => return self.binding(fields).at(span),
            TermKind::Field(binding, field) => return self.field(binding, *field, span),
            TermKind::Component(tuple, position) => {
                return self.tuple_component(tuple, *position, span);
            }
            TermKind::If(parts) => {
                let (condition, then, otherwise) =
                    (self.pred(&parts[0]), self.expr(&parts[1]), self.expr(&parts[2]));
                self.expect(&otherwise, then.ty(), || "the two arms of a conditional".into());
                let ty = self.inference.resolve(then.ty());
                (ExprKind::If(condition, then, otherwise), ty)
            }
            TermKind::Bind(BinderKind::Let, text, Some(body)) => {
                let (values, body) =
                    self.local_definitions(text, span, |checker| checker.expr(body));
                return body.substitute(&values);
            }
            TermKind::Bind(
                kind @ (BinderKind::Lambda | BinderKind::Mu | BinderKind::Comprehension),
                text,
                body,
            ) => {
                return self.abstraction(*kind, text, body.as_deref(), span);
            }
            TermKind::Theta(schema) => {
                let flat = self.schema(schema);
                let user = self.quote(span, "this binding");
                let binding =
                    flat.theta(|v| self.component(Ident { name: v.name, span }, &v.ty, &user));
                return if flat.leaky { error_expr(span) } else { binding.at(span) };
            }
            TermKind::Truth(truth)
                if self.global_symbol(Name::new(&truth.to_string())).is_some() =>
            {
                return self.named(term, Ident { name: Name::new(&truth.to_string()), span }, &[]);
            }
            _ if term.is_predicate() => {
                let problem = Problem::error(span, "expected an expression, found a predicate");
                return self.fail(problem.note(
                    "Z has no Boolean type: use `\\iff` between predicates, or a free type",
                ));
            }
            _ => return self.schema(term).into_expr(span),
        };
        Expr::new(kind, ty, span)
    }

    fn named(&mut self, term: &Term, ident: Ident, actuals: &[Term]) -> Expr {
        match self.find(ident) {
            Some(found) => self.found_value(term, ident, actuals, found),
            None if self.derivation(ident, self.iso).is_some() => {
                self.schema(term).into_expr(term.span)
            }
            None => {
                self.undeclared(ident);
                error_expr(term.span)
            }
        }
    }

    /// The value of `term`, a use of `ident`, which refers to `found`.
    pub(super) fn found_value(
        &mut self,
        term: &Term,
        ident: Ident,
        actuals: &[Term],
        found: Found,
    ) -> Expr {
        let span = term.span;
        let formals = match &found {
            Found::Global(Symbol::Broken | Symbol::Pending(_)) => {
                // The operands may need paragraphs too.
                actuals.iter().for_each(|actual| _ = self.expr(actual));
                return error_expr(span);
            }
            Found::Global(Symbol::Schema(schema)) if !schema.formals.is_empty() => {
                return self.schema(term).into_expr(span);
            }
            Found::Global(Symbol::Abbreviation(generic)) => generic.formals.clone(),
            Found::Global(Symbol::Constant(number, _)) => {
                self.tables.boxes[*number].formals.clone()
            }
            Found::Global(Symbol::Primitive(primitive)) => primitive.formals.clone(),
            _ => Vec::new(),
        };
        let Some(with) = self.instantiation(term, ident, &formals, actuals) else {
            return error_expr(span);
        };
        match found {
            Found::Local(variable) => variable.at(span),
            Found::Global(Symbol::Global(id)) => self.tables.globals[id.index()].expr().at(span),
            Found::Global(Symbol::Schema(schema)) => self.schema_set(&schema, span),
            Found::Global(Symbol::Abbreviation(generic)) => {
                self.instantiate(&generic.body, &with).at(span)
            }
            Found::Global(Symbol::Constant(number, position)) => {
                self.generic_constant(number, position, with.actuals, span)
            }
            Found::Global(Symbol::Primitive(primitive)) => match primitive.meaning {
                Meaning::Set(operator) => {
                    let ty = with.ty(primitive.set.ty().element().unwrap_or(&ERROR));
                    Expr::new(ExprKind::Builtin(operator, with.actuals), ty, span)
                }
                meaning => self.instantiate(&meaning.value(&primitive.set, span), &with),
            },
            Found::Global(Symbol::Broken | Symbol::Pending(_)) => error_expr(span),
        }
    }

    fn display(
        &mut self,
        term: &Term,
        elements: &[Term],
        kind: fn(Vec<Expr>) -> ExprKind,
        ty: fn(Type) -> Type,
    ) -> (ExprKind, Type) {
        let elements: Vec<Expr> = elements.iter().map(|element| self.expr(element)).collect();
        let Some((first, rest)) = elements.split_first() else {
            return (kind(elements), ty(self.inference.unknown(term, DISPLAY_SLOT, true)));
        };
        let agree = rest
            .iter()
            .all(|element| self.expect(element, first.ty(), || "the elements of a display".into()));
        let element = if agree { self.inference.resolve(first.ty()) } else { ERROR };
        (kind(elements), ty(element))
    }

    fn binding(&mut self, fields: &[(Ident, Term)]) -> Expr {
        let mut seen = rustc_hash::FxHashSet::default();
        for (ident, _) in fields.iter().filter(|(ident, _)| !seen.insert(ident.name)) {
            self.report(Problem::error(ident.span, format!("`{}` is bound twice", ident.name)));
        }
        Expr::binding(fields.iter().map(|(ident, value)| (ident.name, self.expr(value))).collect())
    }

    fn field(&mut self, binding: &Term, field: Ident, span: Span) -> Expr {
        let whole = self.expr(binding);
        match self.inference.known(whole.ty(), binding.span) {
            Type::Schema(fields) => match fields.iter().find(|(name, _)| *name == field.name) {
                Some((name, ty)) => Expr::new(ExprKind::Field(whole, *name), ty.clone(), span),
                None => {
                    self.fail(no_component(field, fields.iter().map(|(name, _)| *name).collect()))
                }
            },
            ty if ty == ERROR => error_expr(span),
            ty => {
                let message = format!(
                    "{} is not a binding, so it has no component `{}`",
                    self.quote(binding.span, "this"),
                    field.name
                );
                self.fail(Problem::error(binding.span, message).note(format!("found type `{ty}`")))
            }
        }
    }

    fn tuple_component(&mut self, tuple: &Term, position: usize, span: Span) -> Expr {
        if let TermKind::Number(_) = tuple.kind {
            let problem = Problem::error(span, "Z has no decimal numbers");
            return self.fail(problem.help(super::suggest::FRACTIONS));
        }
        let whole = self.expr(tuple);
        match self.inference.known(whole.ty(), tuple.span) {
            Type::Tuple(parts) if (1..=parts.len()).contains(&position) => Expr::new(
                ExprKind::Component(whole, position - 1),
                parts[position - 1].clone(),
                span,
            ),
            ty if ty == ERROR => error_expr(span),
            ty => {
                let message = format!(
                    "{} is not a tuple with a component {position}",
                    self.quote(tuple.span, "this")
                );
                self.fail(Problem::error(span, message).note(format!("found type `{ty}`")))
            }
        }
    }

    /// The values that a `let` defines, and what `body` builds with them in scope.
    pub(super) fn local_definitions<T>(
        &mut self,
        text: &SchemaText,
        span: Span,
        body: impl FnOnce(&mut Self) -> T,
    ) -> (Vec<(Name, Expr)>, T) {
        let mut values = Vec::new();
        for declaration in &text.declarations {
            if let Declaration::Constant(ident, value) = declaration {
                values.push((ident.name, self.expr(value)));
            }
        }
        let is_malformed = values.len() < text.declarations.len() || text.predicate.is_some();
        if is_malformed {
            self.report(Problem::error(
                span,
                "a `let` takes only definitions of the form `x == e`",
            ));
        }
        let signature: Vec<_> =
            values.iter().map(|(name, value)| (*name, value.ty().clone())).collect();
        let (result, back) = self.with_variables(&signature, is_malformed, body);
        (back.into_iter().zip(values).map(|((own, _), (_, value))| (own, value)).collect(), result)
    }

    fn abstraction(
        &mut self,
        kind: BinderKind,
        text: &SchemaText,
        body: Option<&Term>,
        span: Span,
    ) -> Expr {
        let (Declared { flat, mut tuple }, body, back) =
            self.schema_text(text, span, |c| body.map(|body| c.expr(body)));
        if flat.leaky {
            return error_expr(span);
        }
        let argument = match tuple.len() {
            0 => Expr::binding(Vec::new()),
            1 => tuple.remove(0),
            _ => Expr::tuple(tuple),
        };
        let body = body.map_or_else(|| argument.clone(), |body| body.rename(&back));
        let (scope, result) = (flat.into_scope(), body.ty().clone());
        match kind {
            BinderKind::Lambda => {
                let ty = Type::relation(argument.ty().clone(), result);
                Expr::new(ExprKind::Lambda { scope, argument, body }, ty, span)
            }
            BinderKind::Mu => Expr::new(ExprKind::Mu(scope, body), result, span),
            _ => Expr::new(ExprKind::Comprehension(scope, body), Type::set(result), span),
        }
    }
}

impl Flat {
    fn into_expr(self, span: Span) -> Expr {
        if self.leaky { error_expr(span) } else { self.into_set(span) }
    }
}
