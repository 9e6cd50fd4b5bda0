//! Predicates.

use super::Checker;
use super::infer::has_error;
use super::schema::Declared;
use crate::source::Problem;
use crate::syntax::{BinderKind, Connective, Ident, Term, TermKind};
use crate::{Child, Expr, ExprKind, Pred, PredKind, Relation, Span, Type};

impl Checker<'_> {
    pub(super) fn pred(&mut self, term: &Term) -> Pred {
        let pred = self.unchecked_pred(term);
        if self.fits([Child::Pred(&pred)], term.span) { pred } else { Pred::truth(true) }
    }

    fn unchecked_pred(&mut self, term: &Term) -> Pred {
        let span = term.span;
        let kind = match &term.kind {
            TermKind::Truth(value) => PredKind::Truth(*value),
            TermKind::Chain(first, links) => return self.chain(first, links, span),
            TermKind::Not(inner) => PredKind::Not(self.pred(inner)),
            TermKind::Connect(Connective::And, parts) => {
                PredKind::And(parts.iter().map(|part| self.pred(part)).collect())
            }
            TermKind::Connect(Connective::Or, parts) => {
                PredKind::Or(parts.iter().map(|part| self.pred(part)).collect())
            }
            TermKind::Connect(Connective::Implies, sides) => {
                PredKind::Implies(self.pred(&sides[0]), self.pred(&sides[1]))
            }
            TermKind::Connect(Connective::Iff, sides) => {
                PredKind::Iff(self.pred(&sides[0]), self.pred(&sides[1]))
            }
            TermKind::Bind(BinderKind::Quantifier(quantifier), text, Some(body)) => {
                let outer = std::mem::replace(&mut self.walk.in_expression, true);
                let (Declared { flat, .. }, body, back) = self.schema_text(text, span, |checker| {
                    checker.walk.in_expression = outer;
                    checker.pred(body)
                });
                PredKind::Quantified(*quantifier, flat.into_scope(), body.rename(&back))
            }
            TermKind::Bind(BinderKind::Let, text, Some(body)) => {
                let (values, body) =
                    self.local_definitions(text, span, |checker| checker.pred(body));
                return body.substitute(&values);
            }
            TermKind::If(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.pred(part));
                let arms = [vec![condition.clone(), then], vec![condition.negated(), otherwise]];
                PredKind::Or(arms.into_iter().map(Pred::and).collect())
            }
            _ => {
                let flat = self.schema_as(term, "a predicate");
                let user = self.quote(span, "this schema");
                let value = |v: &crate::Variable| {
                    (v.name, self.component(Ident { name: v.name, span }, &v.ty, &user))
                };
                let values: Vec<_> = flat.variables.iter().map(value).collect();
                return flat.predicate(span).substitute(&values);
            }
        };
        Pred::new(kind, span)
    }

    fn chain(&mut self, first: &Term, links: &[(Term, Term)], span: Span) -> Pred {
        let mut left = self.expr(first);
        let mut left_span = first.span;
        let mut parts = Vec::new();
        for (relation, operand) in links {
            let at = if links.len() == 1 { span } else { left_span.to(operand.span) };
            let word = if let TermKind::Name(ident, _) = &relation.kind {
                ident.name.as_str()
            } else {
                ""
            };
            if let ("∈", 1) = (word, links.len())
                && let Some(pred) = self.primitive_membership(&left, operand, at)
            {
                return pred;
            }
            let right = self.expr(operand);
            parts.push(match word {
                "=" => self.equation(&left, &right, at),
                "∈" => self.membership(&left, right.clone(), relation, at),
                _ => {
                    let pair = Expr::tuple(vec![left, right.clone()]).at(at);
                    self.primitive_membership(&pair, relation, at).unwrap_or_else(|| {
                        let set = self.expr(relation);
                        self.related(&pair, set, relation, at)
                    })
                }
            });
            (left, left_span) = (right, operand.span);
        }
        if parts.len() == 1 { parts.remove(0) } else { Pred::new(PredKind::And(parts), span) }
    }

    /// That `element` is in `relation`, if that is one of the toolkit's.
    fn primitive_membership(
        &mut self,
        element: &Expr,
        relation: &Term,
        span: Span,
    ) -> Option<Pred> {
        let (meaning, ty) = self.primitive(relation)?;
        let pred = meaning.holds(element, span)?;
        self.expect_operands(relation, element, ty.element()?);
        Some(pred)
    }

    fn equation(&mut self, left: &Expr, right: &Expr, span: Span) -> Pred {
        self.expect(right, left.ty(), || "the two sides of `=`".into());
        let equal = |left: &Expr, right: &Expr| {
            Pred::new(PredKind::Relation(Relation::Equal, left.clone(), right.clone()), span)
        };
        let is_theta = |fields: &[(_, Expr)]| {
            fields.iter().all(|(_, e)| matches!(e.kind(), ExprKind::Variable(_)))
        };
        match (left.kind(), right.kind()) {
            // `θS' = θS` is an equation for each variable.
            (ExprKind::Binding(new), ExprKind::Binding(old)) if is_theta(new) && is_theta(old) => {
                Pred::and(new.iter().zip(old).map(|((_, new), (_, old))| equal(new, old)).collect())
            }
            _ => equal(left, right),
        }
    }

    fn membership(&mut self, element: &Expr, set: Expr, sign: &Term, span: Span) -> Pred {
        if !self.inference.unify(set.ty(), &Type::set(element.ty().clone())) {
            // A relation with a template of its own is written in the place of the sign.
            if set.span() == sign.span {
                return self.related(element, set, sign, span);
            }
            let (sign, ty) = (self.quote(sign.span, "`∈`"), self.inference.resolve(set.ty()));
            let is_subset = ty.element().is_some() && self.inference.could_unify(element.ty(), &ty);
            let reported = self.walk.problems.len();
            match ty.element() {
                Some(expected) if !self.is_better_explained_by_set(element, &ty) => {
                    self.expect(element, expected, || format!("the left operand of {sign}"))
                }
                _ => self.expect(&set, &Type::set(element.ty().clone()), || {
                    format!("the right operand of {sign}")
                }),
            };
            if let Some(problem) = self.walk.problems.get_mut(reported).filter(|_| is_subset) {
                problem.notes.truncate(1);
                *problem = problem
                    .clone()
                    .help("both sides are sets of one type; did you mean `\\subseteq`?");
            }
        }
        Pred::new(PredKind::Relation(Relation::Member, element.clone(), set), span)
    }

    /// Whether the set is a relation whose domain or range would have been right.
    fn is_better_explained_by_set(&mut self, element: &Expr, set: &Type) -> bool {
        set.as_relation().is_some_and(|(from, to)| {
            [from, to].iter().any(|side| self.inference.could_unify(element.ty(), side))
        })
    }

    /// That `operands` are in `set`, the value of a relation that is written as an operator.
    fn related(&mut self, operands: &Expr, set: Expr, relation: &Term, span: Span) -> Pred {
        let ty = self.inference.resolve(set.ty());
        match ty.element() {
            Some(expected) => _ = self.expect_operands(relation, operands, expected),
            None if has_error(&ty)
                || self.inference.unify(&ty, &Type::set(operands.ty().clone())) => {}
            None => {
                let message = format!(
                    "{} is used as a relation, but is not a set",
                    self.quote(relation.span, "this")
                );
                self.report(
                    Problem::error(relation.span, message).note(format!("found type `{ty}`")),
                );
            }
        }
        Pred::new(PredKind::Relation(Relation::Member, operands.clone(), set), span)
    }
}
