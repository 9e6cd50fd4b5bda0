//! Instantiation of generic abbreviations, schemas and constants.

use std::borrow::Cow;
use std::cell::RefCell;

use super::Checker;
use super::flat::Flat;
use super::infer::{error_expr, map_leaves};
use super::scope::shown;
use super::toolkit;
use crate::source::Problem;
use crate::syntax::{Ident, Term};
use crate::tree::formal_variable;
use crate::{Expr, ExprKind, GlobalId, GlobalKind, Name, Pred, Span, Type, Variable, limits};

/// Starts the name of the variable that stands for a generic constant while its actual parameters
/// are not known: `<instance BOX POSITION`.
const INSTANCE: &str = "<instance ";

/// Formal parameters with their actual sets.
pub(super) struct Instantiation {
    formals: Vec<Name>,
    pub actuals: Vec<Expr>,
}

impl Instantiation {
    pub fn new(formals: &[Name], actuals: Vec<Expr>) -> Instantiation {
        Instantiation { formals: formals.to_vec(), actuals }
    }

    pub fn ty(&self, ty: &Type) -> Type {
        map_leaves(ty, &mut |leaf| {
            let position = self.formals.iter().position(|formal| *leaf == Type::Parameter(*formal));
            position.and_then(|at| self.actuals.get(at)?.ty().element()).unwrap_or(leaf).clone()
        })
    }

    fn sets(&self) -> Vec<(Name, Expr)> {
        self.formals
            .iter()
            .map(|formal| formal_variable(*formal))
            .zip(self.actuals.iter().cloned())
            .collect()
    }

    fn retype(&self, expr: &Expr) -> Expr {
        if !expr.summary().open {
            return expr.clone();
        }
        let retyped = Expr::new(
            expr.kind().map(&|e| self.retype(e), &|p| self.retype_pred(p)),
            self.ty(expr.ty()),
            expr.span(),
        );
        match toolkit::universe(expr).filter(|ty| self.narrows(ty)) {
            Some(ty) => toolkit::within(&retyped, self.retype(&Expr::carrier(ty))),
            None => retyped,
        }
    }

    /// Whether `ty` has a formal parameter whose actual set may be less than a whole type.
    fn narrows(&self, ty: &Type) -> bool {
        self.formals.iter().zip(&self.actuals).any(|(formal, actual)| {
            actual.ty().element().is_some_and(|element| *actual != Expr::carrier(element))
                && ty.any(&mut |part| *part == Type::Parameter(*formal))
        })
    }

    fn retype_pred(&self, pred: &Pred) -> Pred {
        if !pred.summary().open {
            return pred.clone();
        }
        Pred::with(
            pred.kind().map(&|e| self.retype(e), &|p| self.retype_pred(p)),
            pred.span(),
            pred.origin(),
        )
    }
}

/// Replaces the stand-ins for generic constants whose actual parameters have become known.
struct Resolver<'c, 'a>(RefCell<&'c mut Checker<'a>>);

fn has_stand_in(free: &[Name]) -> bool {
    free.iter().any(|name| name.as_str().starts_with(INSTANCE))
}

impl Resolver<'_, '_> {
    fn expr(&self, expr: &Expr) -> Expr {
        if !has_stand_in(expr.free_variables()) {
            return expr.clone();
        }
        let kind = expr.kind().map(&|e| self.expr(e), &|p| self.pred(p));
        if let ExprKind::Apply(function, argument) = &kind
            && let (ExprKind::Variable(name), ExprKind::Tuple(actuals)) =
                (function.kind(), argument.kind())
            && let Some((number, position)) =
                name.as_str().strip_prefix(INSTANCE).and_then(|r| r.split_once(' '))
            && let (Ok(number), Ok(position)) = (number.parse(), position.parse())
        {
            return self.0.borrow_mut().generic_constant(
                number,
                position,
                actuals.clone(),
                expr.span(),
            );
        }
        Expr::new(kind, expr.ty().clone(), expr.span())
    }

    fn pred(&self, pred: &Pred) -> Pred {
        if !has_stand_in(pred.free_variables()) {
            return pred.clone();
        }
        Pred::with(
            pred.kind().map(&|e| self.expr(e), &|p| self.pred(p)),
            pred.span(),
            pred.origin(),
        )
    }
}

impl Checker<'_> {
    /// The actual parameters of `term`, a use of `ident`: the `written` ones, or else inferred.
    pub(super) fn instantiation(
        &mut self,
        term: &Term,
        ident: Ident,
        formals: &[Name],
        written: &[Term],
    ) -> Option<Instantiation> {
        if written.is_empty() {
            let is_standard = !formals.is_empty() && self.tables.entries(ident.name).is_empty();
            let inferred = (0..formals.len())
                .map(|slot| Expr::carrier(&self.inference.unknown(term, slot, is_standard)));
            return Some(Instantiation::new(formals, inferred.collect()));
        } else if written.len() != formals.len() {
            let (name, given) = (shown(ident.name), written.len());
            let message = match formals.len() {
                0 => format!("`{name}` is not generic here, but is given generic parameters"),
                1 => format!("`{name}` has 1 generic parameter, but is given {given}"),
                count => format!("`{name}` has {count} generic parameters, but is given {given}"),
            };
            self.report(Problem::error(term.span, message));
            return None;
        }
        let role = if ident.name.as_str().contains(' ') {
            format!("the operand of {}", self.quote(ident.span, "this operator"))
        } else {
            "a generic parameter".to_string()
        };
        Some(Instantiation::new(
            formals,
            written.iter().map(|actual| self.set(actual, &role).0).collect(),
        ))
    }

    pub(super) fn instantiate(&mut self, expr: &Expr, with: &Instantiation) -> Expr {
        Resolver(RefCell::new(self)).expr(&with.retype(expr).substitute(&with.sets()))
    }

    fn instantiate_pred(&mut self, pred: &Pred, with: &Instantiation) -> Pred {
        Resolver(RefCell::new(self)).pred(&with.retype_pred(pred).substitute(&with.sets()))
    }

    pub(super) fn instantiate_flat(&mut self, flat: &Flat, with: &Instantiation) -> Flat {
        if with.formals.is_empty() {
            return flat.clone();
        }
        let variables = flat.variables.iter().map(|v| Variable {
            ty: with.ty(&v.ty),
            set: self.instantiate(&v.set, with),
            ..*v
        });
        let variables = variables.collect();
        let conjuncts =
            flat.conjuncts.iter().map(|conjunct| self.instantiate_pred(conjunct, with)).collect();
        Flat { variables, conjuncts, ..*flat }
    }

    /// The instance of a generic constant, or a stand-in for it.
    pub(super) fn generic_constant(
        &mut self,
        number: usize,
        position: usize,
        mut actuals: Vec<Expr>,
        span: Span,
    ) -> Expr {
        let generic = self.tables.boxes[number].clone();
        let constant = &generic.constants[position].0;
        if actuals.iter().any(|actual| actual.summary().open) {
            let ty = Instantiation::new(&generic.formals, actuals.clone()).ty(constant.ty());
            let stand_in =
                Expr::variable(Name::new(&format!("{INSTANCE}{number} {position}")), Type::Integer);
            return Expr::new(ExprKind::Apply(stand_in, Expr::tuple(actuals)), ty, span);
        }
        for actual in actuals.iter_mut().filter(|actual| !actual.free_variables().is_empty()) {
            let message = format!(
                "`{}` is instantiated with a set that varies, so its whole type is used instead",
                shown(constant.name)
            );
            self.report(Problem::warning(span, message));
            *actual = Expr::carrier(actual.ty().element().unwrap_or(actual.ty()));
        }
        let key = (number, actuals);
        let known = self.tables.instances.get(&key).cloned();
        match known.or_else(|| self.new_instance(key, span)) {
            Some(constants) => self.tables.globals[constants[position].index()].expr().at(span),
            None => error_expr(span),
        }
    }

    fn new_instance(&mut self, key: (usize, Vec<Expr>), span: Span) -> Option<Vec<GlobalId>> {
        if matches!(self.tables, Cow::Borrowed(_)) {
            self.report(Problem::error(
                span,
                "the specification has no instance of this generic constant for these sets",
            ));
            return None;
        } else if self.tables.instances.len() >= limits::INSTANCES
            || self.instance_depth >= limits::NESTING
        {
            self.report(Problem::limit(span, limits::INSTANCES, "instances of generic constants"));
            return None;
        } else if !self.fits(key.1.iter().map(crate::Child::Expr), span) {
            return None;
        }
        let generic = self.tables.boxes[key.0].clone();
        let with = Instantiation::new(&generic.formals, key.1.clone());
        let suffix = with.actuals.iter().map(Expr::to_string).collect::<Vec<_>>().join(", ");
        self.instance_depth += 1;
        let mut ids = Vec::new();
        let mut constants = Vec::new();
        for (binder, span) in &generic.constants {
            let set = self.instantiate(&binder.set, &with);
            let name = Name::new(&format!("{}[{suffix}]", binder.name));
            let id = self.tables.to_mut().add_global(
                name,
                with.ty(binder.ty()),
                GlobalKind::Constant(set),
                *span,
            );
            constants.push((binder.name, self.tables.globals[id.index()].expr()));
            ids.push(id);
        }
        self.tables.to_mut().instances.insert(key, ids.clone());
        for axiom in &generic.axioms {
            let axiom = self.instantiate_pred(axiom, &with).substitute(&constants);
            if self.fits([crate::Child::Pred(&axiom)], span) {
                self.tables.to_mut().axioms.push(axiom);
            }
        }
        self.instance_depth -= 1;
        Some(ids)
    }
}
