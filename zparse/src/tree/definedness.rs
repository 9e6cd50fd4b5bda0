//! When a term has a value. The evaluator, the translation to goals and the splitting of
//! implications all follow these rules.
//!
//! - A toolkit operator needs its operands, and its [`precondition`](Expr::precondition).
//! - A *former* is a comprehension or a `λ`. One that is used whole is undefined if its guard or
//!   its term is undefined at some candidate.
//! - A former is looked at only at the element in question to the right of `∈`, `∉` and `⊆`, where
//!   it is applied, and in the [`pointwise`](Builtin::pointwise) operands of what stands there.
//! - A [schema type](Expr::is_schema_type) and an [endless `λ`](Expr::is_endless) are never used whole.

use super::{Binder, Builtin, Child, Expr, ExprKind, Name, Pred, PredKind, Quantifier, Relation};
use super::{Scope, Type};
use crate::Span;

impl Builtin {
    /// Whether membership of the result asks only about single members of this operand: `Some(true)`
    /// if the result grows with the operand, and `Some(false)` if it shrinks.
    pub fn pointwise(self, operand: usize) -> Option<bool> {
        use Builtin::*;
        match (self, operand) {
            (Difference | RangeSubtract, 1) | (DomainSubtract, 0) => Some(false),
            (TotalFunctions | TotalInjections, 1) | (PartialSurjections | Override, 0) => {
                Some(true)
            }
            (Power | Power1 | Finite | Finite1 | Product | Relations, _)
            | (PartialFunctions | PartialInjections | FiniteFunctions | FiniteInjections, _)
            | (Sequences | Sequences1 | InjectiveSequences | Bags | Identity, _)
            | (Union | Intersection | Difference | Domain | Ran | Compose | Inverse | Image, _)
            | (DomainRestrict | RangeRestrict | DomainSubtract | RangeSubtract, _)
            | (TransitiveClosure | ReflexiveClosure, _)
            | (Filter, 1)
            | (Extract, 0) => Some(true),
            _ => None,
        }
    }

    /// Whether it builds a set of tuples, sets, relations, sequences or bags from other sets.
    pub fn is_space(self) -> bool {
        (Builtin::Power..=Builtin::Bags).contains(&self)
    }
}

impl Relation {
    /// Whether it asks only about single members of its right operand.
    pub fn is_pointwise(self) -> bool {
        matches!(self, Relation::Member | Relation::NotMember | Relation::Subset)
    }
}

impl Expr {
    /// What must hold for the operator or application at the top to have a value, given that its
    /// operands have. It is nothing for `μ`, which needs one value of its term.
    pub fn precondition(&self) -> Vec<Pred> {
        use Builtin::*;
        let is = |relation, left: &Expr, right: Expr| Pred::relation(relation, left.clone(), right);
        let within = |operand: &Expr, space: Builtin, sets: Vec<Expr>| {
            let space = Expr::builtin(space, sets, Type::set(operand.ty().clone()));
            is(Relation::Member, operand, space)
        };
        let side = |of: &Expr, side: usize| {
            Expr::carrier(of.ty().as_relation().map_or(&Type::Integer, |it| [it.0, it.1][side]))
        };
        let sequence = |of: &Expr| {
            (!of.is_built_as_sequence()).then(|| within(of, Sequences, vec![side(of, 1)]))
        };
        let bag = |of: &Expr| (!of.is_built_as_bag()).then(|| within(of, Bags, vec![side(of, 0)]));
        let not_empty = |of: &Expr, none| {
            Some(is(Relation::NotEqual, of, Expr::new(none, of.ty().clone(), Span::NONE)))
        };
        let natural = |of: &Expr| Some(is(Relation::GreaterOrEqual, of, Expr::number(0)));
        let conditions = match self.kind() {
            ExprKind::Apply(function, argument) => {
                let key = Expr::set(vec![argument.clone()], argument.ty().clone());
                let images = vec![function.clone(), key];
                let images = Expr::builtin(Image, images, Type::set(self.ty().clone()));
                let y = Binder { name: Name::new("y"), set: images.clone() };
                let scope = Scope { binders: vec![y], guard: Pred::truth(true) };
                let one = PredKind::Quantified(Quantifier::ExistsOne, scope, Pred::truth(true));
                [
                    function.dom().map(|domain| is(Relation::Member, argument, domain)),
                    Some(Pred::new(one, self.span())),
                ]
            }
            ExprKind::Builtin(operator, operands) => match (operator, operands.as_slice()) {
                (Divide | Modulo, [_, divisor]) => match divisor.kind() {
                    ExprKind::Number(number) if !number.is_zero() => [None, None],
                    _ => [Some(is(Relation::NotEqual, divisor, Expr::number(0))), None],
                },
                (Successor, [number]) => [natural(number), None],
                (Size, [set]) => {
                    let all = set.ty().element().map(Expr::carrier);
                    [all.map(|all| within(set, Finite, vec![all])), None]
                }
                (Min | Max, [set]) => {
                    [not_empty(set, ExprKind::Set(Vec::new())), Some(is_bounded(set, *operator))]
                }
                (Concatenate, [left, right]) => [sequence(left), sequence(right)],
                (Reverse | Items, [items]) | (Filter, [items, _]) | (Extract, [_, items]) => {
                    [sequence(items), None]
                }
                (Head | Last | Tail | Front, [items]) => {
                    [not_empty(items, ExprKind::Sequence(Vec::new())), sequence(items)]
                }
                (Flatten, [outer]) => {
                    let items = vec![side(self, 1)];
                    let inner = Expr::builtin(Sequences, items, Type::set(self.ty().clone()));
                    [Some(within(outer, Sequences, vec![inner])), None]
                }
                (Squash, [table]) => {
                    let indices = Expr::builtin(Positives, Vec::new(), Type::set(Type::Integer));
                    [Some(within(table, FiniteFunctions, vec![indices, side(table, 1)])), None]
                }
                (Count, [counts, _]) => [bag(counts), None],
                (BagScale, [factor, counts]) => [natural(factor), bag(counts)],
                (BagUnion | BagDifference, [left, right]) => [bag(left), bag(right)],
                _ => [None, None],
            },
            _ => [None, None],
        };
        conditions.into_iter().flatten().collect()
    }

    /// Whether its form shows it to be a sequence, if it has a value.
    pub fn is_built_as_sequence(&self) -> bool {
        use Builtin::*;
        matches!(
            self.kind(),
            ExprKind::Sequence(_)
                | ExprKind::Builtin(
                    Concatenate | Flatten | Reverse | Tail | Front | Extract | Filter | Squash,
                    _
                )
        )
    }

    /// Whether its form shows it to be a bag, if it has a value.
    pub fn is_built_as_bag(&self) -> bool {
        use Builtin::*;
        matches!(
            self.kind(),
            ExprKind::Bag(_) | ExprKind::Builtin(BagScale | BagUnion | BagDifference | Items, _)
        )
    }

    /// Whether it is a schema used as a set, which has the bindings that make its predicate true.
    pub fn is_schema_type(&self) -> bool {
        let ExprKind::Comprehension(scope, term) = self.kind() else { return false };
        let ExprKind::Binding(fields) = term.kind() else { return false };
        self.free_variables().is_empty()
            && fields.len() == scope.binders.len()
            && fields.iter().all(|(name, field)| *field.kind() == ExprKind::Variable(*name))
    }

    /// Whether it is a `λ` over all of a set that is written as an infinite one.
    pub fn is_endless(&self) -> bool {
        fn is_infinite(set: &Expr) -> bool {
            use Builtin::*;
            match set.kind() {
                ExprKind::Builtin(Integers | Naturals | Positives, _)
                | ExprKind::Builtin(Sequences | Sequences1 | Bags, _) => true,
                ExprKind::Builtin(operator, sets) => {
                    operator.is_space() && sets.iter().any(is_infinite)
                }
                _ => false,
            }
        }
        matches!(self.kind(), ExprKind::Lambda { scope, .. }
            if scope.guard.is_true() && scope.binders.iter().any(|binder| is_infinite(&binder.set)))
    }
}

impl Child<'_> {
    /// Whether a partial operator is written in it. Abbreviations are not opened.
    pub fn has_partial_operator(self) -> bool {
        self.summary().is_partial
    }
}

impl ExprKind {
    /// Whether it can be undefined though its operands are not.
    pub(super) fn is_partial(&self) -> bool {
        use Builtin::*;
        match self {
            ExprKind::Apply(..) | ExprKind::Mu(..) => true,
            ExprKind::Builtin(Divide | Modulo, operands) => {
                !matches!(operands[1].kind(), ExprKind::Number(divisor) if !divisor.is_zero())
            }
            ExprKind::Builtin(operator, _) => {
                matches!(operator, Successor | Min | Max | Size) || *operator >= Concatenate
            }
            _ => false,
        }
    }
}

/// That some member of `set` is the least, or the greatest.
fn is_bounded(set: &Expr, end: Builtin) -> Pred {
    let taken = |name: Name| set.free_variables().contains(&name);
    let [m, n] = ["m", "n"].map(|it| Binder { name: Name::new(it).fresh(taken), set: set.clone() });
    let order = if end == Builtin::Min { Relation::LessOrEqual } else { Relation::GreaterOrEqual };
    let claim = Pred::relation(order, m.variable(), n.variable());
    [(Quantifier::Forall, n), (Quantifier::Exists, m)].into_iter().fold(
        claim,
        |body, (kind, it)| {
            let scope = Scope { binders: vec![it], guard: Pred::truth(true) };
            Pred::new(PredKind::Quantified(kind, scope, body), set.span())
        },
    )
}
