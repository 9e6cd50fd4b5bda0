//! The ways to change one conjunct a little. Each result is well typed, and differs in one place.

use std::cell::{Cell, RefCell};

use zparse::{
    Builtin, Child, Expr, ExprKind, GlobalKind, Name, Pred, PredKind, Quantifier, Relation,
    Specification, Type,
};

use crate::operations::{Operation, is_result};
use crate::tactics::disjuncts::distinct;

/// What `conjunct` may be miswritten as. The first is `true`: the conjunct is forgotten.
pub fn variants(
    specification: &Specification,
    operation: &Operation,
    conjunct: &Pred,
) -> Vec<Pred> {
    let mut bound = Vec::new();
    Child::Pred(conjunct).walk(&mut |node| {
        node.for_each_child(|_, scope| {
            bound.extend(scope.iter().flat_map(|scope| &scope.binders).map(|binder| binder.name));
        });
        true
    });
    // A name that is bound somewhere within could be captured.
    let mut variables = operation.stimulus();
    variables.retain(|(name, _)| !bound.contains(name));
    let changed = Mutator { specification, operation, variables }.pred(conjunct);
    let all = [Pred::truth(true)].into_iter().chain(changed);
    distinct(all.filter(|variant| variant != conjunct))
}

struct Mutator<'a> {
    specification: &'a Specification,
    operation: &'a Operation<'a>,
    /// The variables that may be mistaken for one another.
    variables: Vec<(Name, Type)>,
}

/// Rebuilds a node with its children passed through two functions.
type Rebuild<'a, T> = &'a dyn Fn(&dyn Fn(&Expr) -> Expr, &dyn Fn(&Pred) -> Pred) -> T;

impl Mutator<'_> {
    fn pred(&self, pred: &Pred) -> Vec<Pred> {
        if self.operation.is_background(pred) {
            return Vec::new();
        }
        let mut kinds = self.connectives(pred);
        kinds.extend(self.below(&|expr, inner| pred.kind().map(expr, inner)));
        kinds.into_iter().map(|kind| Pred::new(kind, pred.span())).collect()
    }

    fn expr(&self, expr: &Expr) -> Vec<Expr> {
        let mut variants = self.replacements(expr);
        let kinds = self.below(&|inner, pred| expr.kind().map(inner, pred));
        variants.extend(kinds.into_iter().map(|it| Expr::new(it, expr.ty().clone(), expr.span())));
        variants
    }

    /// The node with each variant of each child in turn.
    fn below<T>(&self, rebuild: Rebuild<T>) -> Vec<T> {
        let (exprs, preds) = (RefCell::new(Vec::new()), RefCell::new(Vec::new()));
        rebuild(&noting(&exprs), &noting(&preds));
        let mut nodes = Vec::new();
        for (position, child) in exprs.take().iter().enumerate() {
            let variants = self.expr(child).into_iter();
            nodes.extend(variants.map(|it| rebuild(&replacing(position, it), &Pred::clone)));
        }
        for (position, child) in preds.take().iter().enumerate() {
            let variants = self.pred(child).into_iter();
            nodes.extend(variants.map(|it| rebuild(&Expr::clone, &replacing(position, it))));
        }
        nodes
    }

    fn connectives(&self, pred: &Pred) -> Vec<PredKind> {
        let without_each = |parts: &[Pred], join: fn(Vec<Pred>) -> Pred| -> Vec<PredKind> {
            let droppable =
                (0..parts.len()).filter(|at| !self.operation.is_background(&parts[*at]));
            droppable
                .map(|at| join([&parts[..at], &parts[at + 1..]].concat()).kind().clone())
                .collect()
        };
        match pred.kind() {
            PredKind::Relation(relation, left, right) => comparisons(*relation, left, right),
            PredKind::Not(inner) => vec![inner.kind().clone()],
            PredKind::And(parts) => without_each(parts, Pred::and),
            PredKind::Or(parts) => without_each(parts, Pred::or),
            PredKind::Implies(_, conclusion) => vec![conclusion.kind().clone()],
            PredKind::Iff(left, right) => vec![PredKind::Implies(left.clone(), right.clone())],
            // With results inside, the quantifier belongs to the schema calculus.
            PredKind::Quantified(quantifier, scope, body)
                if !pred.free_variables().iter().copied().any(is_result) =>
            {
                let other = match quantifier {
                    Quantifier::Exists => Quantifier::Forall,
                    Quantifier::Forall | Quantifier::ExistsOne => Quantifier::Exists,
                };
                vec![PredKind::Quantified(other, scope.clone(), body.clone())]
            }
            _ => Vec::new(),
        }
    }

    fn replacements(&self, expr: &Expr) -> Vec<Expr> {
        let ty = expr.ty();
        match expr.kind() {
            ExprKind::Number(number) => vec![Expr::number(number + 1), Expr::number(number - 1)],
            ExprKind::Variable(name) if self.variables.iter().any(|(own, _)| own == name) => {
                let others = self.variables.iter().filter(|it| it.0 != *name && it.1 == *ty);
                others.take(3).map(|(other, _)| Expr::variable(*other, ty.clone())).collect()
            }
            ExprKind::Global(id) => match &self.specification.global(*id).kind {
                GlobalKind::Constant(_) if *ty == Type::Integer => {
                    [Builtin::Add, Builtin::Subtract]
                        .map(|sign| {
                            Expr::builtin(sign, vec![expr.clone(), Expr::number(1)], ty.clone())
                        })
                        .to_vec()
                }
                GlobalKind::FreeConstant(free_type) => {
                    let GlobalKind::FreeType(branches) =
                        &self.specification.global(*free_type).kind
                    else {
                        return Vec::new();
                    };
                    let others = branches.iter().filter(|branch| *branch != id);
                    let others = others.map(|branch| self.specification.global(*branch).expr());
                    others.filter(|other| other.ty() == ty).take(1).collect()
                }
                _ => Vec::new(),
            },
            ExprKind::Builtin(operator, operands) => operators(*operator, operands, ty),
            ExprKind::If(_, then, otherwise) => vec![then.clone(), otherwise.clone()],
            _ => Vec::new(),
        }
    }
}

fn noting<T: Clone>(seen: &RefCell<Vec<T>>) -> impl Fn(&T) -> T {
    move |child| {
        seen.borrow_mut().push(child.clone());
        child.clone()
    }
}

/// Passes children through, but for the one at `position`.
fn replacing<T: Clone>(position: usize, replacement: T) -> impl Fn(&T) -> T {
    let seen = Cell::new(0);
    move |child| {
        if seen.replace(seen.get() + 1) == position { replacement.clone() } else { child.clone() }
    }
}

fn comparisons(relation: Relation, left: &Expr, right: &Expr) -> Vec<PredKind> {
    use Relation::*;
    let has_result = left.free_variables().iter().copied().any(is_result);
    let others: &[Relation] = match relation {
        Equal if has_result => &[],
        Equal if *left.ty() == Type::Integer => &[NotEqual, LessOrEqual, GreaterOrEqual],
        NotEqual if *left.ty() == Type::Integer => &[Equal, Less, Greater],
        Equal => &[NotEqual],
        NotEqual => &[Equal],
        Member => &[NotMember],
        NotMember => &[Member],
        Less => &[LessOrEqual, Greater, NotEqual],
        LessOrEqual => &[Less, GreaterOrEqual, Equal],
        Greater => &[GreaterOrEqual, Less, NotEqual],
        GreaterOrEqual => &[Greater, LessOrEqual, Equal],
        Subset => &[ProperSubset, Equal],
        ProperSubset => &[Subset],
        Prefix => &[Suffix],
        Suffix | Infix => &[Prefix],
        _ => &[],
    };
    let mut kinds: Vec<PredKind> = others
        .iter()
        .map(|other| PredKind::Relation(*other, left.clone(), right.clone()))
        .collect();
    // The update is forgotten, or a collection is wiped.
    if let (Equal, ExprKind::Variable(name)) = (relation, left.kind())
        && let Some(before) = name.unprimed()
    {
        let unchanged = Expr::variable(before, left.ty().clone());
        let wiped = left.ty().element().map(|element| Expr::set(Vec::new(), element.clone()));
        let values = [unchanged].into_iter().chain(wiped);
        kinds.extend(values.map(|value| PredKind::Relation(Equal, left.clone(), value)));
    }
    kinds
}

/// A related operator, the operands exchanged, or one operand alone.
fn operators(operator: Builtin, operands: &[Expr], ty: &Type) -> Vec<Expr> {
    use Builtin::*;
    let related: &[Builtin] = match operator {
        Naturals => &[Positives],
        Positives => &[Naturals],
        Add => &[Subtract],
        Subtract | Multiply => &[Add],
        Divide => &[Modulo],
        Modulo => &[Divide],
        Min => &[Max],
        Max => &[Min],
        Union => &[Intersection, SymmetricDifference],
        Intersection | Override => &[Union],
        Difference => &[Intersection, SymmetricDifference],
        SymmetricDifference => &[Union, Difference],
        DomainRestrict => &[DomainSubtract],
        DomainSubtract => &[DomainRestrict],
        RangeRestrict => &[RangeSubtract],
        RangeSubtract => &[RangeRestrict],
        TransitiveClosure => &[ReflexiveClosure],
        ReflexiveClosure => &[TransitiveClosure],
        Head => &[Last],
        Last => &[Head],
        Tail => &[Front],
        Front => &[Tail],
        BagUnion => &[BagDifference],
        BagDifference => &[BagUnion],
        _ => &[],
    };
    let apply =
        |operator, operands: &[Expr]| Expr::builtin(operator, operands.to_vec(), ty.clone());
    let mut variants: Vec<Expr> = related.iter().map(|other| apply(*other, operands)).collect();
    if let (Subtract | Divide | Modulo | Difference | Override | Concatenate, [left, right]) =
        (operator, operands)
    {
        variants.push(apply(operator, &[right.clone(), left.clone()]));
    }
    variants.extend(operands.iter().filter(|operand| operand.ty() == ty).cloned());
    variants
}
