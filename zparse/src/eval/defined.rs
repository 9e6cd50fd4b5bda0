//! Unfolds the constants that the axioms define by clauses.

use super::logic::{Outcome, past_limit, unknown, worsen};
use super::search::{Condition, Goal};
use super::{Evaluator, NoValue, ill_typed};
use crate::value::Description;
use crate::{
    Binder, Builtin, Clause, DefinitionKind, Expr, ExprKind, GlobalId, Pred, Scope, Value, limits,
};

impl Evaluator<'_> {
    /// The set that the constant is declared in, after `given` curried arguments.
    fn declared_after(&mut self, id: GlobalId, given: usize) -> Option<Value> {
        if given == 0 {
            self.declared_set(id).ok()
        } else {
            self.space_of(id, given - 1).map(|(_, _, results)| results)
        }
    }

    /// The kind of space, the source and the target that the declaration gives the constant
    /// after `given` curried arguments.
    pub(super) fn space_of(
        &mut self,
        id: GlobalId,
        given: usize,
    ) -> Option<(Builtin, Value, Value)> {
        match self.declared_after(id, given)?.description()? {
            Description::Applied(space, sets)
                if (Builtin::Relations..=Builtin::FiniteInjections).contains(space) =>
            {
                Some((*space, sets.first()?.clone(), sets.get(1)?.clone()))
            }
            _ => None,
        }
    }

    /// The domain of a defined function: its source if it is total, or what an axiom says.
    pub(super) fn defined_domain(&mut self, id: GlobalId, given: usize) -> Outcome<Option<Value>> {
        use Builtin::*;
        let is_function = matches!(
            self.specification.definition(id).map(|d| &d.kind),
            Some(DefinitionKind::Function(_))
        );
        if let Some((TotalFunctions | TotalInjections | TotalSurjections | Bijections, source, _)) =
            self.space_of(id, given)
        {
            return Ok(is_function.then_some(source));
        }
        self.spend(self.specification.axioms().len() / 16)?;
        self.specification
            .stated_domain(id)
            .filter(|_| given == 0)
            .map(|set| self.value(set))
            .transpose()
    }

    pub(super) fn defined_images(
        &mut self,
        id: GlobalId,
        given: &[Value],
        key: &Value,
    ) -> Outcome<Vec<Value>> {
        let clauses = match self.specification.definition(id).map(|definition| &definition.kind) {
            Some(DefinitionKind::Function(clauses)) => clauses,
            _ => {
                let pairs = self.list_defined(id, vec![key.clone()])?;
                let pairs = self.set_of(pairs)?;
                return self.images(&pairs, key);
            }
        };
        let source = self.space_of(id, given.len()).map(|(_, source, _)| source);
        if let Some(domain) = self.defined_domain(id, given.len())?.or(source)
            && !self.has(&domain, key)?
        {
            return Ok(Vec::new());
        }
        let arguments = [given, &[self.canonical(key.clone())?]].concat();
        if clauses.first().is_some_and(|clause| arguments.len() < clause.patterns.len()) {
            return Ok(vec![Description::Defined(id, arguments).into()]);
        }
        let result = self
            .memoised(id, arguments, |this, arguments| this.checked_result(id, clauses, arguments));
        result.map(|result| vec![result])
    }

    pub(super) fn checked_result(
        &mut self,
        id: GlobalId,
        clauses: &[Clause<Expr>],
        arguments: &[Value],
    ) -> Outcome<Value> {
        let value = |this: &mut Self, body: &Expr| {
            this.compiled_value(body).unwrap_or_else(|| this.value(body))
        };
        let result = self.by_clauses(id, clauses, arguments, value)?;
        // A result outside the declared target means that the axioms contradict each other.
        match self
            .declared_after(id, arguments.len())
            .map(|target| self.trial(|this| this.has(&target, &result)))
        {
            Some(Ok(Some(false))) => Err(NoValue::Undefined),
            _ => Ok(result),
        }
    }

    pub(super) fn defined_has(
        &mut self,
        id: GlobalId,
        clauses: &[Clause<Pred>],
        element: &Value,
    ) -> Outcome<bool> {
        if let Some(declared) = self.declared_after(id, 0)
            && let Some(Description::Applied(..)) = declared.description()
            && let Some(within) = self.possible_members(&declared)?
            && !self.has(&within, element)?
        {
            return Ok(false);
        }
        let truth = |this: &mut Self, body: &Pred| {
            this.holds(body).map(|holds| Value::integer(u8::from(holds)))
        };
        let arguments = vec![self.canonical(element.clone())?];
        let answer = self.memoised(id, arguments, |this, arguments| {
            this.by_clauses(id, clauses, arguments, truth)
        })?;
        Ok(answer == Value::integer(1))
    }

    /// A set that includes every set in `declared`.
    fn possible_members(&mut self, declared: &Value) -> Outcome<Option<Value>> {
        use Builtin::*;
        match declared.description() {
            Some(Description::Applied(Power | Power1 | Finite | Finite1, sets)) => {
                Ok(sets.first().cloned())
            }
            Some(Description::Applied(space, sets))
                if (Relations..=FiniteInjections).contains(space) =>
            {
                self.deferred(Product, sets).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// The members of a set that is defined by membership; with a `key`, at least the pairs that
    /// start with it.
    pub(super) fn list_defined(&mut self, id: GlobalId, key: Vec<Value>) -> Outcome<Vec<Value>> {
        let whole: Value = Description::Defined(id, Vec::new()).into();
        let Some(DefinitionKind::Membership(clauses)) =
            self.specification.definition(id).map(|d| &d.kind)
        else {
            return unknown(format!("the axioms do not give the domain of `{}`", id.name()));
        };
        let declared = self.declared_set(id)?;
        let Some(within) = self.possible_members(&declared)? else { return ill_typed() };
        if let Some(candidates) = self.try_list(&within)? {
            let members =
                self.filter(&candidates, |this, candidate| this.has(&whole, candidate))?;
            return Ok(self.list(&members)?.to_vec());
        }
        // One clause that covers every candidate says which are members.
        for Clause { binders, guard, patterns, body } in clauses {
            let comprehension = |guard: &Pred| {
                let scope = Scope { binders: binders.clone(), guard: guard.clone() };
                Expr::new(
                    ExprKind::Comprehension(scope, patterns[0].clone()),
                    crate::Type::set(patterns[0].ty().clone()),
                    body.span(),
                )
            };
            let covered = self.closure(&comprehension(guard))?;
            let sets = match covered.description() {
                Some(Description::Closure(closure)) => self.binder_sets(closure)?,
                _ => None,
            };
            let covered = match sets.as_deref() {
                Some([only]) => only.clone(),
                Some(sets)
                    if *patterns[0].kind()
                        == ExprKind::Tuple(binders.iter().map(|b| b.variable()).collect()) =>
                {
                    self.deferred(Builtin::Product, sets)?
                }
                _ => covered,
            };
            if self.subset(&within, &covered) == Ok(true) && !body.globals().contains(&id) {
                let members =
                    self.closure(&comprehension(&Pred::and(vec![guard.clone(), body.clone()])))?;
                return if key.is_empty() {
                    Ok(self.list(&members)?.to_vec())
                } else {
                    self.pairs_at(&members, &key)
                };
            }
        }
        unknown(format!("the members of `{}` cannot be listed", id.name()))
    }

    pub(super) fn memoised(
        &mut self,
        id: GlobalId,
        arguments: Vec<Value>,
        work: impl FnOnce(&mut Self, &[Value]) -> Outcome<Value>,
    ) -> Outcome<Value> {
        self.spend(arguments.iter().map(|argument| argument.weight() as usize / 8).sum())?;
        let call = (id, arguments);
        match self.calls.get(&call) {
            Some(Some(result)) => return Ok(result.clone()),
            Some(None) => {
                return unknown(format!(
                    "the definition of `{}` goes round in a circle",
                    id.name()
                ));
            }
            None if self.call_depth >= limits::RECURSION => {
                return past_limit(limits::RECURSION, "calls one within another");
            }
            None => {}
        }
        self.calls.insert(call.clone(), None);
        self.call_depth += 1;
        let outcome = work(self, &call.1);
        self.call_depth -= 1;
        match &outcome {
            Ok(result) => self.calls.insert(call, Some(result.clone())),
            Err(_) => self.calls.remove(&call),
        };
        outcome
    }

    /// The variables of a clause, without those that only its neighbours under one quantifier use.
    fn telling_binders<Body>(&mut self, clause: &Clause<Body>) -> Outcome<Vec<Binder>> {
        let mut binders = Vec::with_capacity(clause.binders.len());
        for binder in &clause.binders {
            let patterns = clause.patterns.iter().map(Expr::free_variables);
            let mut uses = patterns.chain([clause.guard.free_variables()]);
            // Over an empty set, the clause says nothing.
            if uses.any(|names| names.contains(&binder.name)) || {
                let set = self.value(&binder.set)?;
                self.samples(&set, 1).is_empty()
            } {
                binders.push(binder.clone());
            }
        }
        Ok(binders)
    }

    /// What the clauses that apply agree on. If they disagree, the axioms are contradictory.
    fn by_clauses<Body>(
        &mut self,
        id: GlobalId,
        clauses: &[Clause<Body>],
        arguments: &[Value],
        evaluate: impl Fn(&mut Self, &Body) -> Outcome<Value>,
    ) -> Outcome<Value> {
        let (mut results, mut doubt) = (Vec::new(), Ok(()));
        for clause in clauses {
            let mut conditions: Vec<_> = clause
                .patterns
                .iter()
                .zip(arguments)
                .map(|(p, value)| Condition::matches(p, value))
                .collect();
            Condition::add(&mut conditions, &clause.guard, true);
            let searched = self.telling_binders(clause).and_then(|binders| {
                self.search(&binders, conditions, Goal::Every, &mut |this, status| {
                    let result = status.and_then(|()| evaluate(this, &clause.body));
                    Ok(result
                        .map(|result| results.push(result))
                        .map_err(|failure| worsen(&mut doubt, failure))
                        .is_ok())
                })
            });
            if let Err(failure) = searched {
                worsen(&mut doubt, failure);
            }
        }
        let Some(result) = results.pop() else {
            return doubt
                .and_then(|()| unknown(format!("{LEFT_OPEN} `{}` at this argument", id.name())));
        };
        if super::logic::all(&results, |other| self.same(other, &result))? {
            Ok(result)
        } else {
            Err(NoValue::Undefined)
        }
    }
}

const LEFT_OPEN: &str = "the axioms do not determine";

impl NoValue {
    /// Whether a function was applied where none of its clauses gives it a result.
    pub fn is_left_open(&self) -> bool {
        matches!(self, NoValue::Unknown(why) if why.starts_with(LEFT_OPEN))
    }
}
