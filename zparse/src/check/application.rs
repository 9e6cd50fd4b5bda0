//! Function application, of which operators are a case.

use super::Checker;
use super::expr::{ARGUMENT_SLOT, RESULT_SLOT};
use super::infer::{ERROR, error_expr, has_error};
use super::scope::Found;
use super::tables::Symbol;
use super::toolkit::{Meaning, operands};
use crate::source::{Change, Mend, Problem, Sources};
use crate::syntax::{Term, TermKind};
use crate::{Builtin, Expr, ExprKind, Span, Type};

impl Checker<'_> {
    /// The meaning and type of `term`, if it is a toolkit function or relation by itself.
    pub(super) fn primitive(&mut self, term: &Term) -> Option<(Meaning, Type)> {
        let TermKind::Name(ident, actuals) = &term.kind else { return None };
        if !actuals.is_empty()
            || !matches!(self.global_symbol(ident.name), Some(Symbol::Primitive(_)))
        {
            return None;
        }
        let Found::Global(Symbol::Primitive(primitive)) = self.find(*ident)? else { return None };
        if matches!(primitive.meaning, Meaning::Set(_) | Meaning::Empty | Meaning::NonZero) {
            return None;
        }
        let with = self.instantiation(term, *ident, &primitive.formals, actuals)?;
        Some((primitive.meaning, with.ty(primitive.set.ty().element()?)))
    }

    pub(super) fn application(&mut self, term: &Term, function: &Term, argument: &Term) -> Expr {
        // In ISO Z these are prefix operators, so `max \ran f` is `max (\ran f)`.
        if let TermKind::Apply(prefix, inner) = &function.kind
            && self.iso
            && self.is_builtin(prefix, &[Builtin::Min, Builtin::Max, Builtin::Successor])
        {
            let value = self.application(function, inner, argument);
            return self.apply(term, prefix, function, value);
        }
        let (postfix, operand) = match &argument.kind {
            TermKind::Apply(postfix, operand)
                if operand.span.start == argument.span.start && self.is_postfix(postfix) =>
            {
                (postfix, operand)
            }
            _ => {
                let value = self.expr(argument);
                return self.apply(term, function, argument, value);
            }
        };
        // Spivey reads `f(x) \inv` as `f(x \inv)`. Where that cannot be, ISO's reading is meant.
        let value = self.expr(operand);
        let ty = self.inference.resolve(value.ty());
        if ty.as_relation().is_some() || ty.any(&mut |part| matches!(part, Type::Unknown(_))) {
            let value = self.apply(argument, postfix, operand, value);
            self.apply(term, function, argument, value)
        } else {
            let value = self.apply(argument, function, operand, value);
            self.apply(term, postfix, argument, value)
        }
    }

    fn is_builtin(&self, function: &Term, among: &[Builtin]) -> bool {
        let TermKind::Name(ident, _) = &function.kind else { return false };
        let is_local = self.walk.frames.iter().any(|it| it.variables.contains_key(&ident.name));
        let Some(Symbol::Primitive(found)) = self.global_symbol(ident.name) else { return false };
        !is_local && matches!(found.meaning, Meaning::Function(own, _) if among.contains(&own))
    }

    /// Whether `function` is one of the toolkit's postfix operators, which all take a relation.
    fn is_postfix(&self, function: &Term) -> bool {
        let TermKind::Name(ident, _) = &function.kind else { return false };
        let is_standard = matches!(self.global_symbol(ident.name), Some(Symbol::Primitive(_)));
        is_standard
            && ident.name.as_str().strip_prefix("_ ").is_some_and(|word| !word.contains(' '))
    }

    /// `term`, in which `function` is applied to `value`, the meaning of `argument`.
    fn apply(&mut self, term: &Term, function: &Term, argument: &Term, value: Expr) -> Expr {
        let span = term.span;
        let primitive = self
            .primitive(function)
            .filter(|(m, _)| matches!(m, Meaning::Function(..) | Meaning::Maplet));
        let (meaning, callee) = match primitive {
            Some((meaning, ty)) => {
                (Some(meaning), Expr::new(ExprKind::Set(Vec::new()), ty, function.span))
            }
            None => (None, self.expr(function)),
        };
        if matches!(meaning, Some(Meaning::Function(Builtin::Size, _))) {
            self.warn_of_bare_size(argument, span);
        }
        let reported = self.walk.problems.len();
        let Some((from, to)) = self.function_type(term, &callee) else {
            self.explain(reported, function, argument);
            return error_expr(span);
        };
        let is_fit = self.expect_operands(function, &value, &from);
        self.explain(reported, function, argument);
        let ty = self.inference.resolve(&to);
        if !is_fit || has_error(value.ty()) {
            return Expr::new(
                error_expr(span).kind().clone(),
                if is_fit { self.inference.settled(&ty) } else { ERROR },
                span,
            );
        }
        (meaning.and_then(|meaning| meaning.apply(&value, ty.clone(), span)))
            .or_else(|| reduce(&callee, &value).map(|body| body.at(span)))
            .unwrap_or_else(|| Expr::new(ExprKind::Apply(callee, value), ty, span))
    }

    fn function_type(&mut self, term: &Term, callee: &Expr) -> Option<(Type, Type)> {
        let ty = self.inference.resolve(callee.ty());
        if let Some((from, to)) = ty.as_relation() {
            return Some((from.clone(), to.clone()));
        } else if has_error(&ty) {
            return None;
        }
        let [from, to] =
            [ARGUMENT_SLOT, RESULT_SLOT].map(|slot| self.inference.unknown(term, slot, true));
        if self.inference.unify(&ty, &Type::relation(from.clone(), to.clone())) {
            return Some((from, to));
        }
        let message = format!(
            "{} is applied to an argument, but is not a function",
            self.quote(callee.span(), "this")
        );
        self.report(Problem::error(callee.span(), message).note(format!("found type `{ty}`")));
        None
    }

    /// Requires the type of an argument; operand by operand, if `operator` has several.
    pub(super) fn expect_operands(
        &mut self,
        operator: &Term,
        value: &Expr,
        expected: &Type,
    ) -> bool {
        let is_operator = is_operator(operator);
        let quoted = |checker: &Self| {
            checker
                .quote(operator.span, if is_operator { "this operator" } else { "this function" })
        };
        if self.inference.unify(value.ty(), expected) {
            return true;
        }
        let name = quoted(self);
        match (value.kind(), expected) {
            (ExprKind::Tuple(parts), Type::Tuple(types)) if parts.len() == types.len() => {
                parts.iter().zip(&**types).enumerate().all(|(position, (part, ty))| {
                    self.expect(part, ty, || match (is_operator, parts.len(), position) {
                        (true, 2, 0) => format!("the left operand of {name}"),
                        (true, 2, _) => format!("the right operand of {name}"),
                        _ => format!("argument {} of {name}", position + 1),
                    })
                })
            }
            _ => self.expect(value, expected, || format!("the argument of {name}")),
        }
    }

    /// Adds a likely cause to the error, if there is one past `reported`.
    fn explain(&mut self, reported: usize, function: &Term, argument: &Term) {
        let is_bare_function = |term: &Term| {
            let TermKind::Name(ident, _) = &term.kind else { return false };
            matches!(self.global_symbol(ident.name), Some(Symbol::Primitive(p)) if matches!(p.meaning, Meaning::Function(..)))
        };
        let (outer, inner) = match &function.kind {
            TermKind::Apply(outer, inner) if is_bare_function(inner) => (&**outer, &**inner),
            _ => (function, argument),
        };
        let mut mend = None;
        let help = if is_operator(outer) {
            return;
        } else if self.sources.breaks_line(function.span, argument.span) {
            mend = Some(Mend { change: Change::BreakLines, zone: function.span.to(argument.span) });
            "is a `\\\\` missing at the end of the line?".to_string()
        } else if is_bare_function(inner) {
            let [outer, inner] =
                [outer, inner].map(|term| self.quote(term.span, "f").replace('`', ""));
            format!("application groups to the left, so write `{outer} ({inner} ...)`")
        } else {
            return;
        };
        if let Some(problem) = self.walk.problems.get_mut(reported) {
            problem.notes.truncate(1);
            *problem = Problem { mend, ..problem.clone().help(help) };
        }
    }

    /// ISO Z reads `\# \dom f` as it is meant, but Spivey's tools do not.
    fn warn_of_bare_size(&mut self, argument: &Term, span: Span) {
        let text = self.sources.text(argument.span).unwrap_or_default();
        if !self.iso
            && matches!(argument.kind, TermKind::Apply(..))
            && ["\\dom", "\\ran"].iter().any(|f| text.starts_with(f))
        {
            let problem = Problem::warning(span, "without brackets, this is ISO Z only");
            let operand = self.quote(argument.span, "...").replace('`', "");
            self.report(
                problem.help(format!("it is read as `\\# ({operand})`; write that for fuzz")),
            );
        }
    }
}

/// The result of applying one of the functions that the toolkit defines by a `λ` on whole types,
/// or on bags or finite functions, outside which their bodies are undefined too.
fn reduce(function: &Expr, value: &Expr) -> Option<Expr> {
    let ExprKind::Lambda { scope, body, .. } = function.kind() else { return None };
    let is_whole = |set: &Expr| set.ty().element().is_some_and(|ty| *set == Expr::carrier(ty));
    let needs_no_test = |set: &Expr| match set.kind() {
        ExprKind::Builtin(Builtin::Bags | Builtin::FiniteFunctions, sets) => {
            sets.iter().all(is_whole)
        }
        _ => is_whole(set),
    };
    if body.span().file != Sources::TOOLKIT || !scope.binders.iter().all(|b| needs_no_test(&b.set))
    {
        return None;
    }
    let names = scope.binders.iter().map(|binder| binder.name);
    Some(body.substitute(&names.zip(operands(value, scope.binders.len())).collect::<Vec<_>>()))
}

fn is_operator(function: &Term) -> bool {
    matches!(&function.kind, TermKind::Name(ident, _) if ident.name.as_str().contains(' '))
}
