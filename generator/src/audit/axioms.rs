//! The axioms as they are written. A quantifier that is too wide to evaluate is tried at the
//! arguments that the answer uses, and at samples.

use std::collections::BTreeSet;

use zparse::{
    Binder, Builtin, Child, Evaluator, Expr, ExprKind, GlobalId, GlobalKind, Name, Pred, PredKind,
    Quantifier, Relation, Scope, Span, Truth, Type, Value,
};

use super::Audit;
use crate::operations::unfold;
use crate::wording::brief;

/// The evaluator's steps for one instance of an axiom.
const INSTANCE_FUEL: u64 = 3_000;

/// The samples of each variable of a quantifier, and the instances of each axiom.
const SAMPLES: usize = 2;
const INSTANCES: usize = 12;

impl Audit<'_> {
    /// Checks the declarations and the axioms of the constants that have values or that `preds` use.
    pub(crate) fn axioms<'p>(
        &self,
        preds: impl Iterator<Item = &'p Pred> + Clone,
    ) -> Result<(), String> {
        let specification = self.specification;
        let is_constant =
            |id: &GlobalId| matches!(specification.global(*id).kind, GlobalKind::Constant(_));
        let all = specification.globals().iter().map(|global| global.id);
        if specification.axioms().is_empty() && !all.clone().any(|id| is_constant(&id)) {
            return Ok(());
        }
        let mut pending: Vec<GlobalId> =
            all.filter(|id| self.environment.global(*id).is_some()).collect();
        pending.extend(preds.clone().flat_map(Pred::dependencies));
        let mut used = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if used.insert(id) {
                pending.extend(specification.written_with(id));
            }
        }
        let is_about_them = |axiom: &&Pred| {
            let named = axiom.dependencies();
            !named.is_disjoint(&used)
                && named.iter().all(|id| used.contains(id) || !is_constant(id))
        };
        let mut instances = Instances {
            evaluator: self.evaluator().with_fuel(INSTANCE_FUEL),
            arguments: self.arguments(preds),
            bound: Vec::new(),
            left: 0,
        };
        let declarations = used.iter().filter_map(|id| self.declaration(*id));
        for axiom in
            declarations.chain(specification.axioms().iter().filter(is_about_them).cloned())
        {
            instances.left = INSTANCES;
            if instances.break_down(&axiom) {
                return Err(format!("the axiom `{}` does not hold", brief(&axiom, 120)));
            }
        }
        Ok(())
    }

    /// For a total function with no table, that it has a result in its target at each argument.
    fn declaration(&self, id: GlobalId) -> Option<Pred> {
        let global = self.specification.global(id);
        let GlobalKind::Constant(declared) = &global.kind else { return None };
        let member = |element, set: &Expr| Pred::relation(Relation::Member, element, set.clone());
        match (self.environment.global(id), unfold(self.specification, declared).kind()) {
            (Some(_), _) => Some(member(global.expr(), declared)),
            (None, ExprKind::Builtin(Builtin::TotalFunctions, sets)) => {
                let key = Binder { name: Name::new("x"), set: sets[0].clone() };
                let call = ExprKind::Apply(global.expr(), key.variable());
                let body =
                    member(Expr::new(call, sets[1].ty().element()?.clone(), Span::NONE), &sets[1]);
                let scope = Scope { binders: vec![key], guard: Pred::truth(true) };
                Some(Pred::new(PredKind::Quantified(Quantifier::Forall, scope, body), Span::NONE))
            }
            _ => None,
        }
    }

    /// The values to which `preds` apply constants, with tuples taken apart too.
    fn arguments<'p>(&self, preds: impl Iterator<Item = &'p Pred>) -> Vec<(Type, Value)> {
        let (mut found, mut evaluator) = (Vec::new(), self.evaluator().with_fuel(INSTANCE_FUEL));
        for pred in preds {
            Child::Pred(pred).walk(&mut |node| {
                if let Child::Expr(call) = node
                    && let ExprKind::Apply(function, argument) = call.kind()
                    && function.free_variables().is_empty()
                    && let Ok(value) = evaluator.expression(argument)
                {
                    if let (Type::Tuple(types), Value::Tuple(parts)) = (argument.ty(), &value) {
                        found.extend(types.iter().cloned().zip(parts.iter().cloned()));
                    }
                    found.push((argument.ty().clone(), value));
                }
                true
            });
        }
        indexmap::IndexSet::<_>::from_iter(found).into_iter().collect()
    }
}

struct Instances<'a> {
    evaluator: Evaluator<'a>,
    arguments: Vec<(Type, Value)>,
    bound: Vec<(Name, Value)>,
    /// How many more may be tried.
    left: usize,
}

impl Instances<'_> {
    /// Whether some instance is false or undefined.
    fn break_down(&mut self, pred: &Pred) -> bool {
        match pred.kind() {
            PredKind::And(parts) => parts.iter().any(|part| self.break_down(part)),
            PredKind::Quantified(Quantifier::Forall, scope, body) => {
                self.bind(&scope.binders, &scope.guard, body)
            }
            _ => matches!(
                self.evaluator.predicate_at(pred, &self.bound),
                Truth::False | Truth::Undefined
            ),
        }
    }

    fn bind(&mut self, binders: &[Binder], guard: &Pred, body: &Pred) -> bool {
        let Some((binder, rest)) = binders.split_first() else {
            self.left = self.left.saturating_sub(1);
            return self.evaluator.predicate_at(guard, &self.bound) == Truth::True
                && self.break_down(body);
        };
        let Ok(set) = self.evaluator.expression_at(&binder.set, &self.bound) else { return false };
        let used = self
            .arguments
            .iter()
            .filter(|(ty, _)| ty == binder.ty())
            .map(|(_, value)| value.clone());
        let mut values: Vec<Value> = used.collect();
        values.retain(|value| self.evaluator.contains(&set, value) == Truth::True);
        values.extend(match set.as_set() {
            Some(listed) => listed.iter().take(INSTANCES).cloned().collect(),
            None => self.evaluator.some_elements(&set, SAMPLES),
        });
        values.into_iter().any(|value| {
            self.bound.push((binder.name, value));
            let is_broken = self.left > 0 && self.bind(rest, guard, body);
            self.bound.pop();
            is_broken
        })
    }
}
