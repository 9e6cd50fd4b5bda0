//! Requiring a type of an expression, and explaining a mismatch.

use super::Checker;
use super::infer::{ERROR, has_error};
use crate::source::Problem;
use crate::syntax::Term;
use crate::{Expr, ExprKind, Type};

impl Checker<'_> {
    /// Requires `expr` to have the type `expected`. `role` says what the expression is.
    pub(super) fn expect(
        &mut self,
        expr: &Expr,
        expected: &Type,
        role: impl FnOnce() -> String,
    ) -> bool {
        if self.inference.unify(expr.ty(), expected) {
            return true;
        }
        let (found, expected) =
            (self.inference.resolve(expr.ty()), self.inference.resolve(expected));
        if has_error(&found) || has_error(&expected) {
            self.walk.tainted = true;
            return false;
        }
        let problem = Problem::error(expr.span(), format!("mismatched types in {}", role()))
            .note(format!("expected type `{expected}`\n   found type `{found}`"));
        let help = self.remedy(expr, &found, &expected);
        self.report(help.into_iter().fold(problem, Problem::help));
        false
    }

    fn remedy(&mut self, expr: &Expr, found: &Type, expected: &Type) -> Option<String> {
        let text = self.quote(expr.span(), "`...`");
        let text = text.trim_matches('`');
        let is_unicode = self.sources.is_unicode(expr.span());
        let mut would_do = |ty: Type| self.inference.could_unify(&ty, expected);
        if let (Type::Schema(found), Type::Schema(expected)) = (found, expected) {
            let lacks =
                |fields: &[(crate::Name, Type)], name| fields.iter().all(|(own, _)| *own != name);
            let odd = found
                .iter()
                .chain(&**expected)
                .find(|(name, _)| lacks(found, *name) || lacks(expected, *name));
            odd.map(|(name, _)| format!("only one of them has a component `{name}`"))
        } else if would_do(Type::set(found.clone())) {
            let set = if is_unicode { format!("{{{text}}}") } else { format!("\\{{ {text} \\}}") };
            Some(format!("this is an element where a set is needed; did you mean `{set}`?"))
        } else if expected.as_relation().is_some_and(|(index, _)| *index == Type::Integer)
            && would_do(Type::sequence(found.clone()))
        {
            let sequence = if is_unicode {
                format!("⟨{text}⟩")
            } else {
                format!("\\langle {text} \\rangle")
            };
            Some(format!("this is an item where a sequence is needed; did you mean `{sequence}`?"))
        } else if let Some((from, to)) = found.as_relation() {
            let part = [("dom", from), ("ran", to)]
                .into_iter()
                .find(|(_, side)| would_do(Type::set((*side).clone())));
            let text = if text.contains(' ') { format!("({text})") } else { text.to_string() };
            part.map(|(part, _)| {
                format!("did you mean `{}{part} {text}`?", if is_unicode { "" } else { "\\" })
            })
        } else {
            found
                .element()
                .filter(|element| would_do((*element).clone()))
                .map(|_| "this is a set where one element is needed".into())
        }
    }

    /// The expression `term`, which must be a set, and the type of its elements.
    pub(super) fn set(&mut self, term: &Term, role: &str) -> (Expr, Type) {
        let set = self.expr(term);
        let element = match self.inference.resolve(set.ty()) {
            Type::Set(element) => (*element).clone(),
            ty if ty == ERROR => ERROR,
            ty @ Type::Unknown(_) => {
                let element = self.inference.unknown(term, super::expr::ELEMENT_SLOT, true);
                self.inference.unify(&ty, &Type::set(element.clone()));
                element
            }
            ty => {
                let message = format!(
                    "{role} must be a set, but {} is not one",
                    self.quote(term.span, "this")
                );
                self.report(Problem::error(term.span, message).note(format!("found type `{ty}`")));
                ERROR
            }
        };
        // A set with an error still has a set's type, so that its users need no special case.
        let set = match set.ty() {
            Type::Set(_) => set,
            _ => Expr::new(ExprKind::Set(Vec::new()), Type::set(element.clone()), term.span),
        };
        (set, element)
    }
}
