//! What the checker knows of the global names.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::flat::Flat;
use super::toolkit::Primitive;
use crate::{Binder, Expr, Global, GlobalId, GlobalKind, Name, Pred, Span, Type};

/// What a global name stands for.
#[derive(Clone, Debug)]
pub(super) enum Symbol {
    /// It is defined by this paragraph, which is not checked yet.
    Pending(usize),
    /// Its paragraph has an error.
    Broken,
    Global(GlobalId),
    Schema(Arc<Generic<Flat>>),
    /// A generic abbreviation; the others are globals.
    Abbreviation(Arc<Generic<Expr>>),
    /// A generic constant: its box, and its position in that.
    Constant(usize, usize),
    Primitive(Arc<Primitive>),
}

#[derive(Debug)]
pub(super) struct Generic<T> {
    pub name: Name,
    pub span: Span,
    pub formals: Vec<Name>,
    pub body: T,
}

/// A generic box, in whose axioms the constants are free variables.
#[derive(Debug)]
pub(super) struct GenericBox {
    pub formals: Vec<Name>,
    pub constants: Vec<(Binder, Span)>,
    pub axioms: Vec<Pred>,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub section: usize,
    pub span: Span,
    pub symbol: Symbol,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tables {
    pub globals: Vec<Global>,
    pub axioms: Vec<Pred>,
    /// A name has several entries only if sections that do not see each other define it.
    pub(super) symbols: FxHashMap<Name, Vec<Entry>>,
    pub(super) boxes: Vec<Arc<GenericBox>>,
    /// The constants of each instance of a box, by its actual parameters.
    pub(super) instances: FxHashMap<(usize, Vec<Expr>), Vec<GlobalId>>,
    /// The abbreviation for each schema that is used as a set, by its name and place.
    pub(super) schema_sets: FxHashMap<(Name, Span), GlobalId>,
    /// The given set that stands for each generic parameter, where a schema is taken by itself.
    pub(super) formal_sets: FxHashMap<Name, GlobalId>,
}

impl Tables {
    pub fn defines(&self, name: Name) -> bool {
        self.symbols.contains_key(&name)
    }

    pub(super) fn entries(&self, name: Name) -> &[Entry] {
        self.symbols.get(&name).map_or(&[], Vec::as_slice)
    }

    /// Adds the entry, or fills in the one that its section already has.
    pub(super) fn define(&mut self, name: Name, section: usize, span: Span, symbol: Symbol) {
        let entries = self.symbols.entry(name).or_default();
        match entries.iter_mut().find(|entry| entry.section == section) {
            Some(entry) => entry.symbol = symbol,
            None => entries.push(Entry { section, span, symbol }),
        }
    }

    pub(super) fn add_global(
        &mut self,
        name: Name,
        ty: Type,
        kind: GlobalKind,
        span: Span,
    ) -> GlobalId {
        let id = GlobalId::new(self.globals.len(), name);
        self.globals.push(Global { id, ty, kind, span });
        id
    }

    /// Adds a given set, or a free type with no constructors yet.
    pub(super) fn add_type(&mut self, name: Name, kind: GlobalKind, span: Span) -> GlobalId {
        let id = GlobalId::new(self.globals.len(), name);
        let element =
            if matches!(kind, GlobalKind::GivenSet) { Type::Given(id) } else { Type::Free(id) };
        self.add_global(name, Type::set(element), kind, span)
    }
}
