//! Checks one paragraph, and enters what it defines in the tables.

use std::sync::Arc;

use super::Checker;
use super::flat::Flat;
use super::generic::Instantiation;
use super::infer::{error_expr, has_error};
use super::tables::{Generic, GenericBox, Symbol};
use super::toolkit::{Meaning, Primitive};
use crate::source::Problem;
use crate::syntax::{Branch, Ident, Paragraph, SchemaText, Term};
use crate::{Expr, GlobalId, GlobalKind, Name, Pred, Schema, Span, Type};

/// A paragraph and the section that it is in.
#[derive(Clone, Copy)]
pub(super) struct Item<'p> {
    pub paragraph: &'p Paragraph,
    pub section: usize,
}

impl Checker<'_> {
    fn has_failed(&self) -> bool {
        self.walk.tainted || self.walk.problems.iter().any(Problem::is_error)
    }

    fn enter(&mut self, ident: Ident, item: Item<'_>, symbol: Symbol) {
        self.entered.push(ident.name);
        self.tables.to_mut().define(ident.name, item.section, ident.span, symbol);
    }

    /// Makes `flat` fit to keep after its paragraph. After an error only its signature matters.
    fn settle(&mut self, flat: &mut Flat) {
        if self.has_failed() {
            flat.conjuncts.clear();
            for variable in &mut flat.variables {
                variable.ty = self.inference.settled(&variable.ty);
                variable.set = Expr::carrier(&variable.ty);
            }
        }
    }

    pub(super) fn free_type(&mut self, item: Item<'_>, id: GlobalId, branches: &[Branch]) {
        let walk = |checker: &mut Self| -> Vec<_> {
            let mut domain = |term| checker.set(term, "the domain of a constructor");
            branches.iter().map(|branch| branch.domain.as_ref().map(&mut domain)).collect()
        };
        let domains = self.infer(item.paragraph.span, walk, |all| {
            all.iter().flatten().map(|(_, ty)| ty.clone()).collect()
        });
        if !self.walk.needs.is_empty() {
            return;
        }
        let mut constructors = Vec::new();
        for (Branch { name, .. }, domain) in branches.iter().zip(domains) {
            if let Some((domain, argument)) = domain {
                let ty = Type::relation(self.inference.settled(&argument), Type::Free(id));
                let kind = GlobalKind::Constructor { free_type: id, domain };
                let constructor = self.tables.to_mut().add_global(name.name, ty, kind, name.span);
                self.enter(*name, item, Symbol::Global(constructor));
            }
            if let Some(Symbol::Global(constructor)) = self.global_symbol(name.name) {
                constructors.push(*constructor);
            }
        }
        self.tables.to_mut().globals[id.index()].kind = GlobalKind::FreeType(constructors);
    }

    /// An abbreviation or a schema; it gives the schema.
    pub(super) fn definition(
        &mut self,
        item: Item<'_>,
        name: Ident,
        body: &Term,
        must_be_schema: bool,
    ) -> Option<Schema> {
        self.owner = name.name;
        let walk = |checker: &mut Self| match must_be_schema || checker.is_schema_form(body) {
            true => Ok(checker.schema(body)),
            false => Err(checker.expr(body)),
        };
        let meaning = self.infer(item.paragraph.span, walk, |meaning| match meaning {
            Ok(flat) => flat.variables.iter().map(|variable| variable.ty.clone()).collect(),
            Err(expr) => vec![expr.ty().clone()],
        });
        if !self.walk.needs.is_empty() {
            return None;
        }
        match meaning {
            Ok(flat) => Some(self.enter_schema(item, name, flat)),
            Err(expr) => {
                self.enter_abbreviation(item, name, expr);
                None
            }
        }
    }

    fn enter_abbreviation(&mut self, item: Item<'_>, ident: Ident, mut body: Expr) {
        let Ident { name, span } = ident;
        if self.has_failed() {
            body =
                Expr::new(error_expr(span).kind().clone(), self.inference.settled(body.ty()), span);
        }
        let symbol = if has_error(body.ty()) {
            Symbol::Broken
        } else if self.formals.is_empty() {
            Symbol::Global(self.tables.to_mut().add_global(
                name,
                body.ty().clone(),
                GlobalKind::Abbreviation(body),
                span,
            ))
        } else {
            Symbol::Abbreviation(Arc::new(Generic {
                name,
                span,
                formals: self.formals.clone(),
                body,
            }))
        };
        self.enter(ident, item, symbol);
    }

    fn enter_schema(&mut self, item: Item<'_>, ident: Ident, mut flat: Flat) -> Schema {
        let Ident { name, span } = ident;
        self.settle(&mut flat);
        let mut seen = rustc_hash::FxHashSet::default();
        let mut references = std::mem::take(&mut self.walk.references);
        references.retain(|reference| seen.insert(reference.clone()));
        let with = self.formals_as_given_sets(item);
        let Flat { variables, conjuncts, .. } = self.instantiate_flat(&flat, &with);
        let generic = Generic { name, span, formals: self.formals.clone(), body: flat };
        self.enter(ident, item, Symbol::Schema(Arc::new(generic)));
        Schema {
            name,
            parameters: self.formals.clone(),
            variables,
            conjuncts,
            references,
            span: item.paragraph.span,
            name_span: span,
        }
    }

    /// Lets a generic schema or conjecture stand by itself.
    fn formals_as_given_sets(&mut self, item: Item<'_>) -> Instantiation {
        let tables = self.tables.to_mut();
        let mut given = |formal: &Ident| {
            let known = tables.formal_sets.get(&formal.name).copied();
            let id = known.unwrap_or_else(|| {
                let is_taken = |name| !tables.entries(name).is_empty();
                let name =
                    if is_taken(formal.name) { formal.name.fresh(is_taken) } else { formal.name };
                tables.add_type(name, GlobalKind::GivenSet, formal.span)
            });
            tables.formal_sets.insert(formal.name, id);
            tables.globals[id.index()].expr()
        };
        Instantiation::new(&self.formals, item.paragraph.formals.iter().map(&mut given).collect())
    }

    /// Checks an axiomatic or generic box. Its predicate is left for later, and given back, where
    /// the declarations can stand alone; so boxes may use each other's constants.
    pub(super) fn axiomatic<'p>(
        &mut self,
        item: Item<'p>,
        text: &'p SchemaText,
    ) -> Option<&'p Term> {
        let span = item.paragraph.span;
        let types =
            |flat: &Flat| flat.variables.iter().map(|variable| variable.ty.clone()).collect();
        let mut flat =
            self.infer(span, |checker| checker.declarations(&text.declarations, span).flat, types);
        let is_undetermined = flat
            .variables
            .iter()
            .any(|v| !has_error(&v.ty) && has_error(&self.inference.settled(&v.ty)));
        let mut later = text.predicate.as_ref();
        if self.walk.needs.is_empty()
            && (is_undetermined || !self.formals.is_empty())
            && later.take().is_some()
        {
            flat =
                self.infer(span, |checker| checker.schema_text(text, span, |_| ()).0.flat, types);
        }
        if !self.walk.needs.is_empty() {
            return None;
        }
        self.settle(&mut flat);
        let is_leaky = flat.leaky;
        let spans: Vec<Span> = flat.variables.iter().map(|variable| variable.span).collect();
        let (binders, axioms) = flat.into_binders();
        let constants: Vec<_> = binders.into_iter().zip(spans).collect();
        let mut values: Vec<(Name, Expr)> = Vec::new();
        for (position, (binder, span)) in constants.iter().enumerate() {
            let (name, set) = (binder.name, binder.set.clone());
            let ident = Ident { name, span: *span };
            if self
                .tables
                .entries(name)
                .iter()
                .any(|e| e.section == item.section && !matches!(e.symbol, Symbol::Pending(_)))
            {
                // The names that are written in the box were compared when they were announced.
                if !super::schema::declared_names(&text.declarations)
                    .any(|written| written.name == name)
                {
                    self.report(super::order::redefinition(
                        Ident { span: item.paragraph.span, ..ident },
                        None,
                    ));
                }
                continue;
            }
            let symbol = match Meaning::of(name.as_str()).filter(|_| self.toolkit.is_none()) {
                _ if has_error(binder.ty()) => Symbol::Broken,
                Some(meaning) => Symbol::Primitive(Arc::new(Primitive {
                    formals: self.formals.clone(),
                    set,
                    meaning,
                })),
                None if !self.formals.is_empty() => {
                    Symbol::Constant(self.tables.boxes.len(), position)
                }
                None => {
                    let id = self.tables.to_mut().add_global(
                        name,
                        binder.ty().clone(),
                        GlobalKind::Constant(set),
                        *span,
                    );
                    values.push((name, self.tables.globals[id.index()].expr()));
                    Symbol::Global(id)
                }
            };
            self.enter(ident, item, symbol);
        }
        if self.formals.is_empty() {
            self.tables
                .to_mut()
                .axioms
                .extend(axioms.iter().map(|axiom| axiom.substitute(&values).with_origin(None)));
        } else {
            self.tables.to_mut().boxes.push(Arc::new(GenericBox {
                formals: self.formals.clone(),
                constants,
                axioms,
            }));
        }
        later.filter(|_| !is_leaky)
    }

    /// An axiom or a conjecture, once every name is defined.
    pub(super) fn claim(&mut self, item: Item<'_>, term: &Term) -> Pred {
        let pred = self.infer(item.paragraph.span, |checker| checker.pred(term), |_| Vec::new());
        let with = self.formals_as_given_sets(item);
        let flat = Flat { conjuncts: vec![pred], ..Flat::default() };
        Pred::and(self.instantiate_flat(&flat, &with).conjuncts)
    }
}
