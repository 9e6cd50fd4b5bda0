//! The truth of predicates.

use super::logic::{Outcome, all, and, any, not, or, worsen};
use super::search::{Condition, Goal};
use super::{Evaluator, NoValue, integer, sides};
use crate::{Binder, Builtin, ExprKind, Pred, PredKind, Quantifier, Relation, Scope, Type, Value};

impl Evaluator<'_> {
    pub(super) fn holds(&mut self, pred: &Pred) -> Outcome<bool> {
        self.compiled_truth(pred).unwrap_or_else(|| self.holds_plainly(pred))
    }

    pub(super) fn holds_plainly(&mut self, pred: &Pred) -> Outcome<bool> {
        self.spend(1)?;
        match pred.kind() {
            PredKind::Truth(truth) => Ok(*truth),
            PredKind::Relation(relation, left, right) => {
                let is_type = *relation == Relation::Member
                    && matches!((left.ty(), right.kind()), (Type::Free(ty), ExprKind::Global(id)) if ty == id);
                let left = self.value(left);
                // A free type may have thousands of constants, so it is not listed to find one.
                if is_type && matches!(left, Ok(Value::Constant(_))) {
                    return Ok(true);
                }
                let right =
                    if relation.is_pointwise() { self.pointwise(right) } else { self.value(right) };
                match (left, right) {
                    (Ok(left), Ok(right)) => self.related(*relation, &left, &right),
                    (Err(NoValue::Undefined), _) | (_, Err(NoValue::Undefined)) => {
                        Err(NoValue::Undefined)
                    }
                    (Err(failure), _) | (_, Err(failure)) => Err(failure),
                }
            }
            PredKind::Disjoint(family) => {
                self.value(family).and_then(|family| self.is_disjoint(&family))
            }
            PredKind::Not(inner) => not(self.holds(inner)),
            PredKind::And(parts) => all(parts, |part| self.holds(part)),
            PredKind::Or(parts) => any(parts, |part| self.holds(part)),
            PredKind::Implies(left, right) => or(not(self.holds(left)), || self.holds(right)),
            PredKind::Iff(left, right) => Ok(self.holds(left)? == self.holds(right)?),
            PredKind::Quantified(quantifier, scope, body) => {
                let is_universal = *quantifier == Quantifier::Forall;
                let mut conditions = Vec::new();
                Condition::add(&mut conditions, &scope.guard, true);
                Condition::add(&mut conditions, body, !is_universal);
                match quantifier {
                    Quantifier::ExistsOne => self.exists_one(scope, conditions),
                    _ => self.exists(&scope.binders, conditions).map(|found| found != is_universal),
                }
            }
        }
    }

    /// Whether some values of `binders` meet all the conditions.
    pub(super) fn exists(
        &mut self,
        binders: &[Binder],
        conditions: Vec<Condition>,
    ) -> Outcome<bool> {
        let mut doubt = Ok(());
        let found = self.search(binders, conditions, Goal::Some, &mut |_, status| {
            Ok(status.map_err(|failure| worsen(&mut doubt, failure)).is_ok())
        });
        or(found, || doubt.map(|()| false))
    }

    fn exists_one(&mut self, scope: &Scope, conditions: Vec<Condition>) -> Outcome<bool> {
        let variables = crate::Expr::tuple(scope.binders.iter().map(Binder::variable).collect());
        let mut found: Option<Value> = None;
        let mut doubt = Ok(());
        let are_several =
            self.search(&scope.binders, conditions, Goal::Several, &mut |this, status| {
                let values = this.value(&variables)?;
                match (status, &found) {
                    (Err(failure), _) => worsen(&mut doubt, failure),
                    (Ok(()), Some(first)) => return not(this.same(first, &values)),
                    (Ok(()), None) => found = Some(values),
                }
                Ok(false)
            })?;
        if are_several { Ok(false) } else { doubt.map(|()| found.is_some()) }
    }

    pub(super) fn related(
        &mut self,
        relation: Relation,
        left: &Value,
        right: &Value,
    ) -> Outcome<bool> {
        use Relation::*;
        match relation {
            Equal => self.same(left, right),
            NotEqual => not(self.same(left, right)),
            Member => self.has(right, left),
            NotMember => not(self.has(right, left)),
            Subset => self.subset(left, right),
            ProperSubset => and(self.subset(left, right), || not(self.subset(right, left))),
            Less => Ok(integer(left)? < integer(right)?),
            LessOrEqual => Ok(integer(left)? <= integer(right)?),
            Greater => Ok(integer(left)? > integer(right)?),
            GreaterOrEqual => Ok(integer(left)? >= integer(right)?),
            Prefix | Suffix | Infix => self.is_part(relation, left, right),
            InBag => and(self.is_bag(right), || Ok(!self.images(right, left)?.is_empty())),
            SubBag => and(and(self.is_bag(left), || self.is_bag(right)), || {
                let missing =
                    self.operate(Builtin::BagDifference, vec![left.clone(), right.clone()])?;
                self.is_empty(&missing)
            }),
            Partition => and(self.is_disjoint(left), || {
                let parts = self.operate(Builtin::Ran, vec![left.clone()])?;
                let union = self.operate(Builtin::BigUnion, vec![parts])?;
                self.same(&union, right)
            }),
        }
    }

    /// Whether the sets of any two different pairs of `family` have nothing in common. In Spivey's
    /// dialect the family must also be a function.
    fn is_disjoint(&mut self, family: &Value) -> Outcome<bool> {
        if !self.specification.is_iso() && !self.is_function(family)? {
            return Ok(false);
        }
        let mut seen = Value::set([]);
        for pair in self.list(family)?.iter() {
            let operands = vec![seen, sides(pair)?.1.clone()];
            let common = self.operate(Builtin::Intersection, operands.clone())?;
            if !self.is_empty(&common)? {
                return Ok(false);
            }
            seen = self.operate(Builtin::Union, operands)?;
        }
        Ok(true)
    }
}
