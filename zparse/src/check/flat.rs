//! A flattened schema, and the operations on it that need no type checking.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Binder, Expr, ExprKind, Name, Origin, OriginKind, Pred, PredKind, Quantifier, Relation, Scope,
    Span, Type, Variable,
};

/// Variables, and conjuncts that say all there is to say of them.
#[derive(Clone, Debug, Default)]
pub(super) struct Flat {
    pub variables: Vec<Variable>,
    pub conjuncts: Vec<Pred>,
    /// Whether an error may have lost some of its variables.
    pub leaky: bool,
    /// The length in bytes of the decoration just applied to it, which `θ` takes off again.
    pub decoration: usize,
}

impl Flat {
    pub fn broken() -> Flat {
        Flat { leaky: true, ..Flat::default() }
    }

    /// Whether an error has left its signature incomplete.
    pub fn is_faulty(&self) -> bool {
        self.leaky || self.variables.iter().any(|variable| super::infer::has_error(&variable.ty))
    }

    pub fn variable(&self, name: Name) -> Option<&Variable> {
        self.variables.iter().find(|variable| variable.name == name)
    }

    pub fn names(&self) -> Vec<Name> {
        self.variables.iter().map(|variable| variable.name).collect()
    }

    pub fn signature(&self) -> Vec<(Name, Type)> {
        self.variables.iter().map(|variable| (variable.name, variable.ty.clone())).collect()
    }

    pub fn predicate(&self, span: Span) -> Pred {
        match self.conjuncts.len() {
            0 | 1 => Pred::and(self.conjuncts.clone()),
            _ => Pred::new(PredKind::And(self.conjuncts.clone()), span),
        }
    }

    /// Renames by `(old, new)` pairs. Variables that come to share a name are not merged here.
    pub fn renamed(mut self, renaming: &[(Name, Name)]) -> Flat {
        let new: FxHashMap<Name, Name> = renaming.iter().copied().collect();
        for variable in &mut self.variables {
            variable.name = new.get(&variable.name).copied().unwrap_or(variable.name);
        }
        for conjunct in &mut self.conjuncts {
            let used =
                conjunct.free_variables().iter().filter_map(|old| Some((*old, *new.get(old)?)));
            *conjunct = conjunct.rename(&used.collect::<Vec<_>>());
        }
        Flat { decoration: 0, ..self }
    }

    pub fn decorated(self, strokes: &str) -> Flat {
        let renaming: Vec<_> =
            self.variables.iter().map(|v| (v.name, v.name.decorated(strokes))).collect();
        Flat { decoration: self.decoration + strokes.len(), ..self.renamed(&renaming) }
    }

    /// The binding of each component, without the last decoration, to `value` of its variable.
    pub fn theta(&self, mut value: impl FnMut(&Variable) -> Expr) -> Expr {
        let plain = |name: Name| match name
            .as_str()
            .get(..name.as_str().len().saturating_sub(self.decoration))
        {
            Some(plain) if self.decoration > 0 => Name::new(plain),
            _ => name,
        };
        Expr::binding(
            self.variables.iter().map(|variable| (plain(variable.name), value(variable))).collect(),
        )
    }

    /// Marks as `kind` whatever is the own predicate of the schema `name`.
    pub fn with_role(mut self, kind: OriginKind, name: Name) -> Flat {
        for conjunct in &mut self.conjuncts {
            if conjunct.origin().is_none_or(|origin| origin.kind == OriginKind::Own) {
                let schema = conjunct.origin().map_or(name, |origin| origin.schema);
                *conjunct = conjunct.with_origin(Some(Origin { kind, schema }));
            }
        }
        self
    }

    /// Whether its variables are those of a state: none is primed, an input or an output.
    pub fn is_state(&self) -> bool {
        !self.variables.is_empty()
            && self.variables.iter().all(|v| !v.name.decoration().contains(['\'', '?', '!']))
    }

    pub fn without_repeats(mut self) -> Flat {
        let mut seen = FxHashSet::default();
        self.conjuncts.retain(|conjunct| seen.insert(conjunct.clone()));
        self
    }

    /// Binders for the variables, each with the set of its first unconditional declaration, and
    /// the conjuncts that are left.
    pub fn into_binders(self) -> (Vec<Binder>, Vec<Pred>) {
        let mut sets: FxHashMap<Name, Option<Expr>> =
            self.variables.iter().map(|v| (v.name, None)).collect();
        let mut rest = Vec::new();
        for conjunct in self.conjuncts {
            if let PredKind::Relation(Relation::Member, element, set) = conjunct.kind()
                && let ExprKind::Variable(name) = element.kind()
                && conjunct.origin().is_some_and(|origin| origin.kind == OriginKind::Declaration)
                && !set.free_variables().iter().any(|free| sets.contains_key(free))
                && let Some(unset @ None) = sets.get_mut(name)
            {
                *unset = Some(set.clone());
            } else {
                rest.push(conjunct);
            }
        }
        let binder = |variable: &Variable| Binder {
            name: variable.name,
            set: sets
                .remove(&variable.name)
                .flatten()
                .unwrap_or_else(|| Expr::carrier(&variable.ty)),
        };
        (self.variables.iter().map(binder).collect(), rest)
    }

    pub fn into_scope(self) -> Scope {
        let (binders, rest) = self.into_binders();
        Scope { binders, guard: Pred::and(rest) }
    }

    /// The set of its bindings.
    pub fn into_set(self, span: Span) -> Expr {
        let binding =
            Flat { decoration: 0, conjuncts: Vec::new(), ..self.clone() }.theta(Variable::expr);
        let ty = Type::set(binding.ty().clone());
        Expr::new(ExprKind::Comprehension(self.into_scope(), binding), ty, span)
    }

    /// Quantifies `hidden` away. The conjuncts that do not mention them stay outside.
    pub fn hiding(self, hidden: &[Name], span: Span) -> Flat {
        let hidden: FxHashSet<Name> = hidden.iter().copied().collect();
        let (bound, variables): (Vec<_>, _) =
            self.variables.into_iter().partition(|v| hidden.contains(&v.name));
        let is_inside =
            |conjunct: &Pred| conjunct.free_variables().iter().any(|free| hidden.contains(free));
        let (inside, mut conjuncts): (Vec<_>, Vec<_>) =
            self.conjuncts.into_iter().partition(is_inside);
        if !bound.is_empty() {
            let (binders, body) =
                Flat { variables: bound, conjuncts: inside, ..Flat::default() }.into_binders();
            let scope = Scope { binders, guard: Pred::truth(true) };
            conjuncts.push(Pred::new(
                PredKind::Quantified(Quantifier::Exists, scope, Pred::and(body)),
                span,
            ));
        }
        Flat { variables, conjuncts, leaky: self.leaky, decoration: 0 }
    }
}

/// The conjuncts of a disjunction of schemas: what all of them inherit, then the disjunction.
pub(super) fn disjunction(operands: Vec<Vec<Pred>>, span: Span) -> Vec<Pred> {
    let is_inherited =
        |conjunct: &&Pred| conjunct.origin().is_some_and(|origin| origin.kind != OriginKind::Own);
    let mut shared: Vec<Pred> =
        operands.first().into_iter().flatten().filter(is_inherited).cloned().collect();
    for operand in &operands[1..] {
        let own: FxHashSet<&Pred> = operand.iter().collect();
        shared.retain(|conjunct| own.contains(conjunct));
    }
    let hoisted: FxHashSet<Pred> = shared.iter().cloned().collect();
    let disjunct = |conjuncts: Vec<Pred>| {
        let own: Vec<Pred> =
            conjuncts.into_iter().filter(|conjunct| !hoisted.contains(conjunct)).collect();
        let is_own = |conjunct: &&Pred| !is_inherited(conjunct);
        match own.iter().find(is_own).filter(|_| own.len() > 1).map(Pred::span) {
            Some(span) => Pred::new(PredKind::And(own), span),
            None => Pred::and(own),
        }
    };
    shared.push(Pred::new(PredKind::Or(operands.into_iter().map(disjunct).collect()), span));
    shared
}
