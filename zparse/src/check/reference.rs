//! References to schemas by name: plain, decorated, `Δ` and `Ξ`, and as sets.

use std::borrow::Cow;

use super::Checker;
use super::flat::Flat;
use super::infer::error_expr;
use super::scope::Found;
use super::tables::{Generic, Symbol};
use crate::syntax::{Ident, Term};
use crate::{
    Expr, GlobalKind, Name, Origin, OriginKind, Pred, PredKind, Reference, ReferenceKind, Relation,
    Span, Type, Variable,
};

/// How a name that is not declared itself is made from that of a schema.
pub(super) enum Derivation {
    Decorated(Ident, &'static str),
    Delta(Ident),
    Xi(Ident),
}

impl Checker<'_> {
    /// How `ident` is made from a schema; if `any_set`, from any set of bindings.
    pub(super) fn derivation(&mut self, ident: Ident, any_set: bool) -> Option<Derivation> {
        const LONGEST_DECORATION: usize = 16;
        let mut is_schema = |text: &str| {
            let base = Ident { name: Name::new(text), ..ident };
            let ty = match self.find(base)? {
                Found::Global(Symbol::Schema(_) | Symbol::Broken) => return Some(base),
                Found::Global(Symbol::Global(id)) => self.tables.globals[id.index()].ty.clone(),
                Found::Local(variable) => variable.ty().clone(),
                Found::Global(_) => return None,
            };
            (any_set && matches!(ty.element(), Some(Type::Schema(_) | Type::Unknown(_))))
                .then_some(base)
        };
        let text = ident.name.as_str();
        let cuts = text
            .char_indices()
            .rev()
            .map(|(at, _)| at)
            .take_while(|at| *at >= ident.name.base().len());
        for cut in std::iter::once(text.len()).chain(cuts.take(LONGEST_DECORATION)) {
            let (stem, strokes) = text.split_at(cut);
            let changed = stem.strip_prefix(['Δ', 'Ξ']).and_then(&mut is_schema);
            match changed {
                Some(state) if strokes.is_empty() && stem.starts_with('Δ') => {
                    return Some(Derivation::Delta(state));
                }
                Some(state) if strokes.is_empty() => return Some(Derivation::Xi(state)),
                None if strokes.is_empty() || is_schema(stem).is_none() => {}
                _ => {
                    return Some(Derivation::Decorated(
                        Ident { name: Name::new(stem), ..ident },
                        strokes,
                    ));
                }
            }
        }
        None
    }

    /// The schema that `term`, a use of `ident`, refers to.
    pub(super) fn reference(
        &mut self,
        term: &Term,
        ident: Ident,
        actuals: &[Term],
        wanted: &str,
    ) -> Flat {
        let (flat, kind, schema) = self.resolve_reference(term, ident, actuals, wanted);
        let kind = if self.walk.in_expression { ReferenceKind::Expression } else { kind };
        if matches!(self.global_symbol(schema), Some(Symbol::Schema(_))) {
            self.walk.references.push(Reference { schema, kind });
        }
        flat
    }

    /// The schema, how it is referred to, and the name without `Δ`, `Ξ` and decoration.
    fn resolve_reference(
        &mut self,
        term: &Term,
        ident: Ident,
        actuals: &[Term],
        wanted: &str,
    ) -> (Flat, ReferenceKind, Name) {
        let plain = |flat| (flat, ReferenceKind::Plain, ident.name);
        let definition = match self.find(ident) {
            Some(Found::Global(Symbol::Schema(definition))) => definition,
            Some(found) => {
                let set = self.found_value(term, ident, actuals, found);
                return plain(self.schema_of_set(set, wanted));
            }
            None => {
                return match self.derivation(ident, true) {
                    Some(derivation) => self.derived(term, derivation, actuals),
                    None => {
                        self.undeclared(ident);
                        plain(Flat::broken())
                    }
                };
            }
        };
        let Some(with) = self.instantiation(term, ident, &definition.formals, actuals) else {
            return plain(Flat::broken());
        };
        let flat = Flat { decoration: 0, ..self.instantiate_flat(&definition.body, &with) };
        self.walk.tainted |= definition.body.is_faulty();
        let state = ident.name.as_str().strip_prefix(['Δ', 'Ξ']).map(Name::new);
        match state.filter(|state| {
            matches!(self.global_symbol(*state), Some(Symbol::Schema(_) | Symbol::Pending(_)))
        }) {
            Some(state) if ident.name.as_str().starts_with('Δ') => {
                (flat, ReferenceKind::Delta, state)
            }
            Some(state) => (flat.with_role(OriginKind::Frame, state), ReferenceKind::Xi, state),
            None if flat.is_state() => plain(flat.with_role(OriginKind::Invariant, ident.name)),
            None => plain(flat),
        }
    }

    fn derived(
        &mut self,
        term: &Term,
        derivation: Derivation,
        actuals: &[Term],
    ) -> (Flat, ReferenceKind, Name) {
        let span = term.span;
        let (Derivation::Decorated(base, _) | Derivation::Delta(base) | Derivation::Xi(base)) =
            derivation;
        let (before, kind, schema) = self.resolve_reference(term, base, actuals, "a schema");
        if let Derivation::Decorated(_, strokes) = derivation {
            let kind = if kind == ReferenceKind::Plain {
                ReferenceKind::Decorated(strokes.into())
            } else {
                kind
            };
            return (before.decorated(strokes), kind, schema);
        }
        let after = before.clone().decorated("'");
        let origin = Some(Origin { kind: OriginKind::Frame, schema });
        let unchanged = |(new, old): (&Variable, &Variable)| {
            Pred::with(
                PredKind::Relation(Relation::Equal, new.expr().at(span), old.expr().at(span)),
                span,
                origin,
            )
        };
        let frame: Vec<Pred> =
            after.variables.iter().zip(&before.variables).map(unchanged).collect();
        let mut parts = vec![before, after];
        if let Derivation::Delta(_) = derivation {
            return (self.merge(parts, span), ReferenceKind::Delta, schema);
        }
        // `Ξ S` is built on the author's own `Δ S`, if there is one.
        let delta = Ident { name: Name::new(&format!("Δ{}", base.name)), ..base };
        self.walk.uses.insert(delta.name);
        if self.global_symbol(delta.name).is_some() {
            parts.push(self.resolve_reference(term, delta, actuals, "a schema").0);
        }
        parts.push(Flat { conjuncts: frame, ..Flat::default() });
        (self.merge(parts, span), ReferenceKind::Xi, schema)
    }

    /// A schema with no generic parameters as a set: an abbreviation, made at its first use.
    pub(super) fn schema_set(&mut self, definition: &Generic<Flat>, span: Span) -> Expr {
        self.walk
            .references
            .push(Reference { schema: definition.name, kind: ReferenceKind::Expression });
        if definition.body.is_faulty() {
            self.walk.tainted = true;
            return error_expr(span);
        }
        let key = (definition.name, definition.span);
        if let Some(id) = self.tables.schema_sets.get(&key) {
            return self.tables.globals[id.index()].expr().at(span);
        }
        let set = definition.body.clone().into_set(definition.span);
        let Cow::Owned(tables) = &mut self.tables else { return set.at(span) };
        let id = tables.add_global(
            definition.name,
            set.ty().clone(),
            GlobalKind::Abbreviation(set),
            definition.span,
        );
        tables.schema_sets.insert(key, id);
        tables.globals[id.index()].expr().at(span)
    }
}
