//! Local variables, and what a name refers to.

use rustc_hash::FxHashMap;

use super::Checker;
use super::infer::{error_expr, has_error};
use super::tables::Symbol;
use crate::source::Problem;
use crate::syntax::Ident;
use crate::{Expr, ExprKind, Name, Type};

pub(super) struct Frame {
    /// Each variable's name within the checker, and its type.
    pub variables: FxHashMap<Name, (Name, Type)>,
    /// Whether it includes a schema with an error, which may declare any name.
    pub leaky: bool,
}

pub(super) enum Found {
    /// A variable or a generic parameter.
    Local(Expr),
    Global(Symbol),
}

/// Takes the checker's names for some variables back to their own.
pub(super) type Renaming = Vec<(Name, Name)>;

impl Checker<'_> {
    /// Runs `walk` with `variables` in scope. The renaming must be applied to what it builds.
    pub(super) fn with_variables<T>(
        &mut self,
        variables: &[(Name, Type)],
        leaky: bool,
        walk: impl FnOnce(&mut Self) -> T,
    ) -> (T, Renaming) {
        let depth = self.walk.frames.len();
        let back: Renaming = variables
            .iter()
            .map(|(name, _)| (Name::new(&format!("{name}#{depth}")), *name))
            .collect();
        let entries =
            variables.iter().zip(&back).map(|((name, ty), (own, _))| (*name, (*own, ty.clone())));
        self.walk.frames.push(Frame { variables: entries.collect(), leaky });
        let result = walk(self);
        self.walk.frames.pop();
        (result, back)
    }

    pub(super) fn is_leaky(&self) -> bool {
        self.walk.frames.iter().any(|frame| frame.leaky)
    }

    pub(super) fn global_symbol(&self, name: Name) -> Option<&Symbol> {
        let is_visible =
            |section| self.visible.is_none_or(|visible| visible.binary_search(section).is_ok());
        let own = self.tables.entries(name).iter().rev().find(|entry| is_visible(&entry.section));
        let in_dialect =
            if self.iso && name.as_str() == "squash" { Name::new("iso_squash") } else { name };
        let standard = self.toolkit.and_then(|toolkit| toolkit.entries(in_dialect).first());
        match own.map(|entry| &entry.symbol) {
            // A new definition of a toolkit name may use the old one.
            Some(Symbol::Pending(paragraph)) if self.started.contains(paragraph) => {
                standard.or(own)
            }
            _ => own.or(standard),
        }
        .map(|entry| &entry.symbol)
    }

    /// What `ident` refers to. It is never pending: a paragraph that it needs is noted instead.
    pub(super) fn find(&mut self, ident: Ident) -> Option<Found> {
        let Ident { name, span } = ident;
        if let Some((own, ty)) =
            self.walk.frames.iter().rev().find_map(|frame| frame.variables.get(&name))
        {
            let ty = self.inference.resolve(ty);
            return Some(Found::Local(Expr::new(ExprKind::Variable(*own), ty, span)));
        } else if self.formals.contains(&name) {
            return Some(Found::Local(Expr::carrier(&Type::Parameter(name)).at(span)));
        }
        self.walk.uses.insert(name);
        // The dialects differ on which functions are prefix operators, so `(succ _)` is also `succ`.
        let plain = || {
            name.as_str().strip_suffix(" _").and_then(|word| self.global_symbol(Name::new(word)))
        };
        // In ISO Z, `\dom` is only a way to write the word `dom`.
        let command =
            || self.iso.then(|| self.global_symbol(Name::new(&format!("\\{name}")))).flatten();
        let symbol = self.global_symbol(name).or_else(plain).or_else(command).cloned();
        if let Some(Symbol::Global(id)) = symbol {
            self.walk.tainted |= has_error(&self.tables.globals[id.index()].ty);
        }
        match symbol.or_else(|| self.meant.contains(&name).then_some(Symbol::Broken))? {
            Symbol::Broken => self.walk.tainted = true,
            Symbol::Pending(_) if self.is_leaky() => {}
            Symbol::Pending(paragraph) if !self.started.contains(&paragraph) => {
                self.walk.needs.push(paragraph)
            }
            Symbol::Pending(_) if self.walk.declaring.contains(&name) => return None,
            Symbol::Pending(_) => {
                let problem = Problem::error(
                    span,
                    format!("`{}` is defined in terms of itself", shown(name)),
                );
                self.report(problem.help("only free types and axioms can be recursive"));
            }
            // Within a leaky scope the name may be a variable that hides the global.
            Symbol::Global(_) | Symbol::Abbreviation(_) | Symbol::Primitive(_)
                if self.is_leaky() && name.as_str().starts_with(char::is_lowercase) => {}
            symbol => return Some(Found::Global(symbol)),
        }
        Some(Found::Global(Symbol::Broken))
    }

    /// The variable or constant that a schema's component stands for, where the schema is used
    /// as a predicate or after `θ`.
    pub(super) fn component(&mut self, ident: Ident, ty: &Type, user: &str) -> Expr {
        let Ident { name, span } = ident;
        let value = match self.find(ident) {
            Some(Found::Local(variable)) => variable,
            Some(Found::Global(Symbol::Global(id))) => {
                self.tables.globals[id.index()].expr().at(span)
            }
            Some(Found::Global(Symbol::Broken)) => return error_expr(span),
            None if self.is_leaky() => return error_expr(span),
            Some(Found::Global(Symbol::Constant(..) | Symbol::Abbreviation(_))) => {
                return self.fail(Problem::error(
                    span,
                    format!("{user} needs a variable `{name}`, but that is generic here"),
                ));
            }
            _ => {
                let problem = Problem::error(
                    span,
                    format!("{user} needs a variable `{name}`, which is not declared here"),
                );
                return self.fail(problem.help("include the schema in the declarations"));
            }
        };
        if self.expect(&value, ty, || format!("`{name}`, as {user} uses it")) {
            value
        } else {
            error_expr(span)
        }
    }
}

/// A name as a message shows it.
pub(super) fn shown(name: Name) -> &'static str {
    name.as_str()
        .strip_prefix("_ ")
        .and_then(|rest| rest.strip_suffix(" _"))
        .unwrap_or(name.as_str())
}
