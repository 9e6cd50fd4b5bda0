//! Formulas that tell only a few values of a variable apart.
//!
//! If `x` is only compared with known values, tested in known sets and given to listed functions
//! or tables, then all other values of `x` behave alike. So a few stand for an infinite set.

use dashu_int::IBig;

use super::arithmetic::of_ranges;
use super::logic::Outcome;
use super::{Evaluator, NoValue, sides};
use crate::value::{Description, Ranges};
use crate::{
    Builtin, Child, Expr, ExprKind, Name, PredKind, Relation, Scope, TableFunction, Value,
};

/// The values that a formula tells apart from the rest.
#[derive(Default)]
struct Points {
    values: Vec<Value>,
    /// Whether it also tells apart the stretches between them, which are integers.
    ordered: bool,
}

/// The variable in question, its set, and the variables that have no value.
struct Subject<'a> {
    name: Name,
    set: &'a Value,
    unbound: Vec<Name>,
}

impl Evaluator<'_> {
    fn points(
        &mut self,
        name: Name,
        set: &Value,
        unbound: &[Name],
        formulas: &[Child<'_>],
    ) -> Option<Points> {
        let mut subject = Subject { name, set, unbound: unbound.to_vec() };
        let mut points = Points::default();
        formulas
            .iter()
            .try_for_each(|formula| self.gather(*formula, &mut subject, &mut points))
            .map(|()| points)
    }

    fn gather(
        &mut self,
        node: Child<'_>,
        subject: &mut Subject<'_>,
        points: &mut Points,
    ) -> Option<()> {
        self.spend(1).ok()?;
        if !node.summary().free.contains(&subject.name) {
            return Some(());
        }
        let is_it = |expr: &Expr| *expr.kind() == ExprKind::Variable(subject.name);
        let (other, relation) = match node {
            Child::Expr(expr) => match expr.kind() {
                ExprKind::Variable(_) => return None,
                ExprKind::Apply(function, argument) if is_it(argument) => (function, None),
                _ => return self.gather_below(node, subject, points),
            },
            Child::Pred(pred) => match pred.kind() {
                PredKind::Relation(relation, left, right) if is_it(left) => {
                    (right, Some(*relation))
                }
                PredKind::Relation(Relation::Member | Relation::NotMember, ..) => {
                    return self.gather_below(node, subject, points);
                }
                PredKind::Relation(relation, left, right) if is_it(right) => {
                    (left, Some(*relation))
                }
                _ => return self.gather_below(node, subject, points),
            },
        };
        if other.free_variables().iter().any(|free| subject.unbound.contains(free)) {
            return None;
        }
        let value = match self.value(other) {
            Err(NoValue::Undefined) => return Some(()),
            outcome => outcome.ok()?,
        };
        use Relation::*;
        match relation {
            Some(Equal | NotEqual) => points.values.push(value),
            Some(Less | LessOrEqual | Greater | GreaterOrEqual) => {
                points.values.push(value);
                points.ordered = true;
            }
            Some(Member | NotMember) => self.boundary(&value, subject.set, points)?,
            Some(_) => return None,
            None => {
                let table = match value.as_set() {
                    Some(pairs) => pairs.clone(),
                    None => {
                        let function = self.as_table(&value).ok()??;
                        self.boundary(&function.domain, subject.set, points)?;
                        function.table
                    }
                };
                points
                    .values
                    .extend(table.iter().filter_map(|pair| Some(sides(pair).ok()?.0.clone())));
            }
        }
        Some(())
    }

    fn gather_below(
        &mut self,
        node: Child<'_>,
        subject: &mut Subject<'_>,
        points: &mut Points,
    ) -> Option<()> {
        let mut outcome = Some(());
        node.for_each_child(|child, scope| {
            if outcome.is_some() && !scope.is_some_and(|scope| scope.binds(subject.name)) {
                let outer = subject.unbound.len();
                subject.unbound.extend(
                    scope.iter().flat_map(|scope| &scope.binders).map(|binder| binder.name),
                );
                outcome = self.gather(child, subject, points);
                subject.unbound.truncate(outer);
            }
        });
        outcome
    }

    /// Adds the points that part the elements of `all` that are in `some` from the others.
    fn boundary(&mut self, some: &Value, all: &Value, points: &mut Points) -> Option<()> {
        match some.description() {
            None => points.values.extend_from_slice(some.as_set()?),
            _ if self.trial(|this| this.subset(all, some)).ok()? == Some(true) => {}
            Some(Description::Ranges(ranges)) => {
                points.values.extend(ranges.ends().cloned().map(Value::Integer));
                points.ordered = true;
            }
            Some(Description::Applied(
                Builtin::Union | Builtin::Intersection | Builtin::Difference,
                operands,
            )) => {
                operands.iter().try_for_each(|operand| self.boundary(operand, all, points))?;
            }
            _ => points.values.extend_from_slice(&self.try_list(some).ok()??),
        }
        Some(())
    }

    /// An element of `set` that is none of `points`.
    fn other_than(&mut self, set: &Value, points: &[Value]) -> Option<Value> {
        let points = self.set_of(points.to_vec()).ok()?;
        let rest = self.combine(Builtin::Difference, set, &points).ok()?;
        self.samples(&rest, 1).pop()
    }

    /// Values of the variable `name`, such that each element of `set` behaves like one of them
    /// in `formulas`. Some may be outside `set`.
    pub(super) fn representatives(
        &mut self,
        name: Name,
        set: &Value,
        unbound: &[Name],
        formulas: &[Child<'_>],
    ) -> Option<Vec<Value>> {
        let Points { mut values, ordered } = self.points(name, set, unbound, formulas)?;
        if ordered {
            let stretches = stretches(&set.to_ranges()?, &values);
            return Some(stretches.into_iter().map(|(_, inside)| Value::Integer(inside)).collect());
        }
        values.push(self.other_than(set, &values)?);
        Some(values)
    }

    /// `{ x: S | P }` as intervals, where `S` is intervals and `P` only compares `x`.
    pub(super) fn as_intervals(&mut self, scope: &Scope, term: &Expr) -> Outcome<Option<Value>> {
        let [binder] = scope.binders.as_slice() else { return Ok(None) };
        if *term.kind() != ExprKind::Variable(binder.name) || *term.ty() != crate::Type::Integer {
            return Ok(None);
        }
        let set = self.value(&binder.set)?;
        let Some(Description::Ranges(ranges)) = set.description() else { return Ok(None) };
        let Some(points) =
            self.points(binder.name, &set, &[binder.name], &[Child::Pred(&scope.guard)])
        else {
            return Ok(None);
        };
        let mut kept = Vec::new();
        for (stretch, inside) in stretches(ranges, &points.values) {
            if self.with_bound(&[(binder.name, Value::Integer(inside))], |this| {
                this.holds(&scope.guard)
            })? {
                kept.push(stretch);
            }
        }
        Ok(Some(of_ranges(Ranges::new(kept))))
    }

    /// `function` as a table with a default, if it is one or can be made one.
    pub(super) fn as_table(&mut self, function: &Value) -> Outcome<Option<TableFunction>> {
        let constant = |domain: &Value, default: &Value| TableFunction {
            domain: domain.clone(),
            table: Default::default(),
            default: default.clone(),
        };
        Ok(match function.description() {
            Some(Description::Table(function)) => Some(function.clone()),
            Some(Description::Applied(Builtin::Product, sets)) => match sets.as_slice() {
                [domain, Value::Set(results)] if results.len() == 1 => {
                    Some(constant(domain, &results[0]))
                }
                _ => None,
            },
            Some(Description::Closure(closure)) => {
                let (scope, term) = closure.parts()?;
                let ExprKind::Tuple(pair) = term.kind() else { return Ok(None) };
                let [argument, body] = pair.as_slice() else { return Ok(None) };
                if !super::relations::fixes_all(argument, scope) {
                    return Ok(None);
                }
                let Some(domain) = self.stated_domain(function)? else { return Ok(None) };
                let names: Vec<Name> = scope.binders.iter().map(|binder| binder.name).collect();
                let points = match argument.kind() {
                    _ if !body.free_variables().iter().any(|free| names.contains(free)) => {
                        Some(Points::default())
                    }
                    ExprKind::Variable(name) => self.with_bound(&closure.captured, |this| {
                        this.points(*name, &domain, &names, &[Child::Expr(body)])
                    }),
                    _ => None,
                };
                let Some(points) = points.filter(|points| !points.ordered) else { return Ok(None) };
                let Some(other) = self.other_than(&domain, &points.values) else { return Ok(None) };
                let table =
                    self.pairs_at(function, &points.values).and_then(|pairs| self.set_of(pairs))?;
                Some(TableFunction {
                    table: self.list(&table)?,
                    ..constant(&domain, &self.apply(function, &other)?)
                })
            }
            _ => None,
        })
    }
}

/// Cuts `ranges` before and after each point, giving each piece with one of its elements.
fn stretches(ranges: &Ranges, points: &[Value]) -> Vec<(crate::value::Interval, IBig)> {
    let mut cuts: Vec<&IBig> =
        points.iter().filter_map(Value::as_integer).chain(ranges.ends()).collect();
    cuts.sort();
    cuts.dedup();
    let mut pieces = Vec::new();
    let mut from: Option<IBig> = None;
    for cut in cuts {
        if from.as_ref().is_none_or(|from| from < cut) {
            pieces.push(((from, Some(cut - 1)), cut - 1));
        }
        pieces.push(((Some(cut.clone()), Some(cut.clone())), cut.clone()));
        from = Some(cut + 1);
    }
    pieces.push(((from.clone(), None), from.unwrap_or_default()));
    pieces.retain(|(_, inside)| ranges.contains(inside));
    pieces
}
