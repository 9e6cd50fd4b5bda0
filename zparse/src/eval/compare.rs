//! Equality and inclusion, where symbolic sets may be involved.

use super::extent::Extent;
use super::logic::{Outcome, all, and, not, or};
use super::samples::SAMPLES;
use super::search::Condition;
use super::{Evaluator, NoValue, sides};
use crate::value::{Closure, Description};
use crate::{Builtin, Expr, Name, Pred, Relation, TableFunction, Value};

impl Evaluator<'_> {
    pub(super) fn same(&mut self, left: &Value, right: &Value) -> Outcome<bool> {
        self.spend(1 + left.weight().min(right.weight()) as usize / 16)?;
        if left.is_plain() && right.is_plain() {
            return Ok(left == right);
        }
        match (left, right) {
            (Value::Tuple(left), Value::Tuple(right)) => {
                all(left.iter().zip(&**right), |(a, b)| self.same(a, b))
            }
            (Value::Binding(left), Value::Binding(right)) => {
                all(left.iter().zip(&**right), |(a, b)| self.same(&a.1, &b.1))
            }
            (Value::Constructed(a, left), Value::Constructed(b, right)) if a == b => {
                self.same(left, right)
            }
            (Value::Set(_) | Value::Symbolic(_), _) if left == right => Ok(true),
            (Value::Set(_) | Value::Symbolic(_), _) => {
                match (self.extent(left), self.extent(right)) {
                    (Ok(Extent::Exactly(a)), Ok(Extent::Exactly(b)))
                        if a != b && !is_closure(left) && !is_closure(right) =>
                    {
                        Ok(false)
                    }
                    _ if is_closure(right) => self.mutual(right, left),
                    _ => self.mutual(left, right),
                }
            }
            _ => Ok(false),
        }
    }

    fn mutual(&mut self, left: &Value, right: &Value) -> Outcome<bool> {
        and(self.subset(left, right), || self.subset(right, left))
    }

    pub(super) fn subset(&mut self, part: &Value, whole: &Value) -> Outcome<bool> {
        self.spend(1)?;
        if let Some(elements) = part.as_set() {
            return all(elements.iter(), |element| self.has(whole, element));
        } else if part == whole || self.is_whole_type(whole) {
            return Ok(true);
        } else if let (Some(part), Some(whole)) = (part.to_ranges(), whole.to_ranges()) {
            return Ok(part.difference(&whole).intervals().is_empty());
        }
        if let Some(Extent::Exactly(room)) = self.trial(|this| this.extent(whole))?
            && let Some(extent) = self.trial(|this| this.extent(part))?
            && (extent == Extent::Infinite
                || matches!(extent, Extent::Exactly(size) if size > room && !is_closure(part)))
        {
            return Ok(false);
        }
        if let Some(Some(answer)) = self.trial(|this| this.subset_by_form(part, whole))? {
            return Ok(answer);
        } else if let Some(listed) = self.try_list(part)? {
            return self.subset(&Value::Set(listed), whole);
        } else if let (Some(part), Some(whole)) = (self.as_table(part)?, self.as_table(whole)?) {
            return self.table_subset(&part, &whole);
        } else if let Some(Description::Closure(closure)) = part.description() {
            return not(self.has_element_outside(closure, whole));
        }
        let samples = self.samples(part, SAMPLES);
        and(all(&samples, |sample| self.has(whole, sample)), || {
            let listed = self.list(part)?;
            self.subset(&Value::Set(listed), whole)
        })
    }

    /// Whether `set` is plainly all of its type.
    fn is_whole_type(&self, set: &Value) -> bool {
        match set.description() {
            Some(Description::Ranges(ranges)) => ranges.intervals() == [(None, None)],
            Some(Description::Whole(_)) => true,
            Some(Description::Applied(
                Builtin::Power | Builtin::Product | Builtin::Relations,
                operands,
            )) => operands.iter().all(|operand| self.is_whole_type(operand)),
            _ => false,
        }
    }

    /// Inclusion where the two descriptions settle it.
    fn subset_by_form(&mut self, part: &Value, whole: &Value) -> Outcome<Option<bool>> {
        use Builtin::*;
        let applied = |set: &Value| match set.description() {
            Some(Description::Applied(operator, operands)) => Some((*operator, operands.clone())),
            _ => None,
        };
        let (inner, outer) = (applied(part), applied(whole));
        let sufficient = |holds: Outcome<bool>| Ok((holds == Ok(true)).then_some(true));
        let (inner, outer) = (
            inner.as_ref().map(|(op, all)| (*op, all.as_slice())),
            outer.as_ref().map(|(op, all)| (*op, all.as_slice())),
        );
        match (inner, outer) {
            (Some((Union, sets)), _) => all(sets, |set| self.subset(set, whole)).map(Some),
            (_, Some((Intersection, sets))) => all(sets, |set| self.subset(part, set)).map(Some),
            (Some((Difference, [kept, removed])), _) => {
                let allowed = self.combine(Union, whole, removed)?;
                self.subset(kept, &allowed).map(Some)
            }
            (_, Some((Difference, [kept, Value::Set(removed)]))) => {
                and(self.subset(part, kept), || {
                    all(removed.iter(), |element| not(self.has(part, element)))
                })
                .map(Some)
            }
            (_, Some((Union, [left, right]))) => {
                let (rest, listed) =
                    if left.as_set().is_some() { (right, left) } else { (left, right) };
                match applied(rest) {
                    Some((Difference, sets)) if self.subset(&sets[1], listed)? => {
                        sufficient(self.subset(part, &sets[0]))
                    }
                    _ => sufficient(or(self.subset(part, left), || self.subset(part, right))),
                }
            }
            (Some((Intersection, [left, right])), _) => {
                sufficient(or(self.subset(left, whole), || self.subset(right, whole)))
            }
            (_, Some((Product, [from, to])))
                if inner.is_none_or(|(operator, _)| operator != Product) =>
            {
                let [domain, range] =
                    [Domain, Ran].map(|side| self.operate(side, vec![part.clone()]));
                and(self.subset(&domain?, from), || self.subset(&range?, to)).map(Some)
            }
            (Some((narrow, parts)), Some((wide, wholes)))
                if parts.len() == wholes.len() && is_within(narrow, wide) =>
            {
                sufficient(all(parts.iter().zip(wholes), |(part, whole)| self.subset(part, whole)))
            }
            (Some((narrow, [from, to])), Some((wide, [same_from, wider_to])))
                if narrow == TotalFunctions && wide == narrow =>
            {
                sufficient(and(self.same(from, same_from), || self.subset(to, wider_to)))
            }
            _ => Ok(None),
        }
    }

    fn table_subset(&mut self, part: &TableFunction, whole: &TableFunction) -> Outcome<bool> {
        and(self.subset(&part.domain, &whole.domain), || {
            let keys =
                part.table.iter().chain(whole.table.iter()).map(|pair| Ok(sides(pair)?.0.clone()));
            let keys = self.set_of(keys.collect::<Outcome<_>>()?)?;
            let [own, other] =
                [part, whole].map(|function| Value::from(Description::Table(function.clone())));
            let listed = self.combine(Builtin::DomainRestrict, &keys, &own)?;
            and(self.subset(&listed, &other), || {
                or(self.same(&part.default, &whole.default), || self.subset(&part.domain, &keys))
            })
        })
    }

    fn has_element_outside(&mut self, closure: &Closure, set: &Value) -> Result<bool, NoValue> {
        let (scope, term) = closure.parts()?;
        let name = Name::new("<set>");
        let outside = Pred::relation(
            Relation::NotMember,
            term,
            Expr::variable(name, closure.expr.ty().clone()),
        );
        let mut conditions = Vec::new();
        Condition::add(&mut conditions, &scope.guard, true);
        Condition::add(&mut conditions, &outside, true);
        let values = [closure.captured.as_slice(), &[(name, set.clone())]].concat();
        self.with_bound(&values, |this| this.exists(&scope.binders, conditions))
    }
}

fn is_closure(set: &Value) -> bool {
    matches!(set.description(), Some(Description::Closure(_)))
}

/// Whether `narrow` of some sets is always within `wide` of the same or bigger sets.
fn is_within(narrow: Builtin, wide: Builtin) -> bool {
    use Builtin::*;
    match wide {
        Power => matches!(narrow, Power | Power1 | Finite | Finite1),
        Power1 | Finite => narrow == wide || narrow == Finite1,
        Sequences => matches!(narrow, Sequences | Sequences1 | InjectiveSequences),
        Relations => (Relations..=FiniteInjections).contains(&narrow),
        PartialFunctions => (PartialFunctions..=FiniteInjections).contains(&narrow),
        PartialInjections => {
            matches!(narrow, PartialInjections | TotalInjections | Bijections | FiniteInjections)
        }
        FiniteFunctions => matches!(narrow, FiniteFunctions | FiniteInjections),
        Finite1 | Product | Sequences1 | InjectiveSequences | Bags | Identity
        | FiniteInjections => narrow == wide,
        _ => false,
    }
}
