//! Tactics on numbers: BV (boundary values), NR (numeric ranges) and SC (set cardinality).

use zparse::Relation::{self, *};
use zparse::{Builtin, Expr, ExprKind, IBig, Pred, PredKind, Span, Specification, Type};

use super::Partition;
use crate::operations::unfold;

/// BV: on the boundary of a comparison or of a declared range, next to it, and well inside.
pub fn boundary_values(specification: &Specification, pred: &Pred) -> Option<Partition> {
    let PredKind::Relation(relation, value, limit) = pred.kind() else { return None };
    if *value.ty() != Type::Integer {
        return None;
    }
    let is = |relation, limit: &Expr, by| compare(value, relation, limit, by);
    let below = |limit: &Expr, gap: i32| {
        vec![
            vec![is(Equal, limit, -gap)],
            vec![is(Equal, limit, -gap - 1)],
            vec![is(Less, limit, -gap - 1)],
        ]
    };
    let above = |limit: &Expr, gap: i32| {
        vec![
            vec![is(Equal, limit, gap)],
            vec![is(Equal, limit, gap + 1)],
            vec![is(Greater, limit, gap + 1)],
        ]
    };
    let outside = |low: &Expr, high: &Expr| {
        [is(Less, low, -1), is(Equal, low, -1), is(Equal, high, 1), is(Greater, high, 1)]
            .map(|conjunct| vec![conjunct])
            .to_vec()
    };
    let cells = match (relation, unfold(specification, limit).kind()) {
        (Less, _) => below(limit, 1),
        (LessOrEqual, _) => below(limit, 0),
        (Greater, _) => above(limit, 1),
        (GreaterOrEqual, _) => above(limit, 0),
        (NotEqual, _) => outside(limit, limit),
        (Member, ExprKind::Builtin(Builtin::Naturals, _)) => above(&Expr::number(0), 0),
        (Member, ExprKind::Builtin(Builtin::Positives, _)) => above(&Expr::number(1), 0),
        (NotMember, ExprKind::Builtin(Builtin::Naturals, _)) => below(&Expr::number(0), 1),
        (NotMember, ExprKind::Builtin(Builtin::Positives, _)) => below(&Expr::number(1), 1),
        (Member | NotMember, ExprKind::Builtin(Builtin::Range, ends)) => match ends.as_slice() {
            [low, high] if *relation == NotMember => outside(low, high),
            [low, high] => vec![
                vec![is(Equal, low, 0)],
                vec![is(Equal, low, 1), is(Less, high, 0)],
                vec![is(Greater, low, 1), is(Less, high, -1)],
                vec![is(Equal, high, -1), is(Greater, low, 1)],
                vec![is(Equal, high, 0), is(Greater, low, 0)],
            ],
            _ => return None,
        },
        _ => return None,
    };
    Some(Partition::new("BV", cells))
}

/// BV for a comparison that may be true or false: just below, at and just above its boundary.
pub fn both_sides(pred: &Pred) -> Option<Partition> {
    let PredKind::Relation(Less | LessOrEqual | Greater | GreaterOrEqual, value, limit) =
        pred.kind()
    else {
        return None;
    };
    Some(Partition::new("BV", [-1, 0, 1].map(|by| vec![compare(value, Equal, limit, by)])))
}

/// NR: below, at, between and above `points`, which are in ascending order.
pub fn numeric_ranges(value: &Expr, points: &[Expr]) -> Partition {
    let is = |relation, point: &Expr| compare(value, relation, point, 0);
    let mut cells: Vec<Vec<Pred>> =
        points.iter().take(1).map(|first| vec![is(Less, first)]).collect();
    for (position, point) in points.iter().enumerate() {
        cells.push(vec![is(Equal, point)]);
        let next = points.get(position + 1).map(|next| is(Less, next));
        cells.push([is(Greater, point)].into_iter().chain(next).collect());
    }
    Partition::new("NR", cells)
}

/// SC: no element, one, and two or more.
pub fn cardinality(set: &Expr, is_sequence: bool) -> Partition {
    let empty =
        if is_sequence { ExprKind::Sequence(Vec::new()) } else { ExprKind::Set(Vec::new()) };
    let empty = Expr::new(empty, set.ty().clone(), Span::NONE);
    let cells = [
        Pred::relation(Equal, set.clone(), empty),
        Pred::relation(Equal, set.size(), Expr::number(1)),
        Pred::relation(GreaterOrEqual, set.size(), Expr::number(2)),
    ];
    Partition::new("SC", cells.map(|conjunct| vec![conjunct]))
}

/// `value relation limit + by`.
fn compare(value: &Expr, relation: Relation, limit: &Expr, by: i32) -> Pred {
    Pred::relation(relation, value.clone(), offset(limit, by.into()))
}

/// `term + by`, with the literals added up.
fn offset(term: &Expr, by: IBig) -> Expr {
    if let ExprKind::Builtin(sign @ (Builtin::Add | Builtin::Subtract), parts) = term.kind()
        && let [rest, last] = parts.as_slice()
        && let ExprKind::Number(last) = last.kind()
    {
        return offset(rest, if *sign == Builtin::Add { by + last } else { by - last });
    }
    let with = |sign, by| Expr::builtin(sign, vec![term.clone(), Expr::number(by)], Type::Integer);
    match term.kind() {
        ExprKind::Number(number) => Expr::number(number + by),
        _ if by == IBig::ZERO => term.clone(),
        _ if by < IBig::ZERO => with(Builtin::Subtract, -by),
        _ => with(Builtin::Add, by),
    }
}
