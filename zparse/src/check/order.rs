//! Checks the paragraphs in an order in which each comes after the ones that it needs.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::Checker;
use super::paragraph::Item;
use super::schema::declared_names;
use super::scope::shown;
use super::suggest::{GIVEN, UNDECLARED};
use super::tables::{Symbol, Tables};
use crate::markup::Document;
use crate::source::{Problem, Sources};
use crate::syntax::{Ident, Paragraph, ParagraphKind, Term};
use crate::{GlobalId, GlobalKind, Location, Name, Pred, Schema, Type, limits};

#[derive(Debug, Default)]
pub(crate) struct Checked {
    pub tables: Tables,
    pub schemas: Vec<Schema>,
    pub conjectures: Vec<Pred>,
    /// One for each paragraph, in order.
    pub footprints: Vec<Footprint>,
}

/// How a paragraph is tied to the others.
#[derive(Clone, Debug, Default)]
pub(crate) struct Footprint {
    pub defines: Vec<Name>,
    pub uses: Vec<Name>,
    pub has_error: bool,
}

struct Driver<'a> {
    checker: Checker<'a>,
    document: &'a Document,
    items: Vec<Item<'a>>,
    problems: &'a mut Vec<Problem>,
    /// For each paragraph, the free type that it defines.
    free_types: Vec<Option<GlobalId>>,
    done: Vec<bool>,
    schemas: Vec<(usize, Schema)>,
    /// The predicates of boxes, and the conjectures.
    claims: Vec<(usize, &'a Term)>,
    /// The messages about undeclared names, each of which is given once.
    undeclared: FxHashSet<String>,
    footprints: Vec<Footprint>,
}

pub(super) fn check(
    tables: Tables,
    toolkit: Option<&Tables>,
    document: &Document,
    sections: &[Vec<Paragraph>],
    sources: &Sources,
    problems: &mut Vec<Problem>,
) -> Checked {
    let items = sections
        .iter()
        .enumerate()
        .flat_map(|(section, own)| own.iter().map(move |paragraph| Item { paragraph, section }));
    let items: Vec<Item<'_>> = items.collect();
    let count = items.len();
    let mut driver = Driver {
        checker: Checker {
            iso: document.iso,
            ..Checker::new(Cow::Owned(tables), toolkit, sources)
        },
        document,
        items,
        problems,
        free_types: vec![None; count],
        done: vec![false; count],
        schemas: Vec::new(),
        claims: Vec::new(),
        undeclared: FxHashSet::default(),
        footprints: vec![Footprint::default(); count],
    };
    (0..count).for_each(|number| driver.announce(number));
    driver.compare_sections();
    (0..count).for_each(|number| driver.check_with_needs(number));
    driver.finish()
}

pub(super) fn redefinition(ident: Ident, earlier: Option<Location>) -> Problem {
    let problem = Problem::error(ident.span, format!("`{}` is defined twice", shown(ident.name)));
    earlier
        .into_iter()
        .fold(problem, |problem, at| problem.note(format!("it is also defined at {at}")))
}

impl Driver<'_> {
    /// Enters the names of a paragraph, so that they can be used before it.
    fn announce(&mut self, number: usize) {
        let Item { paragraph, section } = self.items[number];
        let pending = |_: &mut Tables| Symbol::Pending(number);
        let reported = self.problems.len();
        let mut seen = FxHashSet::default();
        for formal in paragraph.formals.iter().filter(|formal| !seen.insert(formal.name)) {
            self.problems.push(Problem::error(
                formal.span,
                format!("the generic parameter `{}` is named twice", formal.name),
            ));
        }
        let is_new = match &paragraph.kind {
            ParagraphKind::Given(names) => {
                for ident in names {
                    self.declare(*ident, section, |t| {
                        Symbol::Global(t.add_type(ident.name, GlobalKind::GivenSet, ident.span))
                    });
                }
                true
            }
            ParagraphKind::FreeType(ident, branches) => {
                let id = self.checker.tables.to_mut().add_type(
                    ident.name,
                    GlobalKind::FreeType(Vec::new()),
                    ident.span,
                );
                self.free_types[number] = Some(id);
                self.declare(*ident, section, |_| Symbol::Global(id));
                for branch in branches {
                    let Ident { name, span } = branch.name;
                    self.declare(branch.name, section, |tables| match branch.domain {
                        Some(_) => Symbol::Pending(number),
                        None => Symbol::Global(tables.add_global(
                            name,
                            Type::Free(id),
                            GlobalKind::FreeConstant(id),
                            span,
                        )),
                    });
                }
                true
            }
            ParagraphKind::Definition { name, .. } => self.declare(*name, section, pending),
            ParagraphKind::Axiomatic(text) => {
                let mut seen = FxHashSet::default();
                for ident in
                    declared_names(&text.declarations).filter(|ident| seen.insert(ident.name))
                {
                    self.declare(*ident, section, pending);
                }
                true
            }
            ParagraphKind::Conjecture(_) => true,
            ParagraphKind::Broken { names, .. } => {
                self.checker.meant.extend(names);
                true
            }
        };
        self.footprints[number].defines = std::mem::take(&mut self.checker.entered);
        self.footprints[number].has_error = self.problems.len() > reported;
        self.done[number] = !is_new;
    }

    fn declare(
        &mut self,
        ident: Ident,
        section: usize,
        symbol: impl FnOnce(&mut Tables) -> Symbol,
    ) -> bool {
        self.checker.entered.push(ident.name);
        let tables = self.checker.tables.to_mut();
        if let Some(earlier) =
            tables.entries(ident.name).iter().find(|entry| entry.section == section)
        {
            self.problems.push(redefinition(ident, self.checker.sources.locate(earlier.span)));
            return false;
        }
        let symbol = symbol(tables);
        tables.define(ident.name, section, ident.span, symbol);
        true
    }

    /// Reports the names that some section gets from two places.
    fn compare_sections(&mut self) {
        for (name, entries) in
            self.checker.tables.symbols.iter().filter(|(_, entries)| entries.len() > 1)
        {
            let clash = self.document.sections.iter().find_map(|section| {
                let mut seen = entries
                    .iter()
                    .filter(|entry| section.visible.binary_search(&entry.section).is_ok());
                Some((seen.next()?, seen.next()?))
            });
            if let Some((earlier, later)) = clash {
                let ident = Ident { name: *name, span: later.span };
                self.problems.push(redefinition(ident, self.checker.sources.locate(earlier.span)));
            }
        }
    }

    fn check_with_needs(&mut self, first: usize) {
        let mut stack = vec![first];
        while let Some(&number) = stack.last() {
            if !self.done[number] && self.problems.len() <= 10 * limits::ERRORS {
                self.checker.started.insert(number);
                self.attempt(number);
                let needs = std::mem::take(&mut self.checker.walk.needs);
                if needs.iter().any(|need| !self.done[*need]) {
                    stack.extend(needs.into_iter().rev());
                    continue;
                }
                self.checker.started.remove(&number);
                self.keep_problems(number);
            }
            self.done[number] = true;
            stack.pop();
        }
    }

    fn focus(&mut self, number: usize) {
        let Item { paragraph, section } = self.items[number];
        self.checker.visible = Some(&self.document.sections[section].visible);
        self.checker.formals = paragraph.formals.iter().map(|formal| formal.name).collect();
        self.checker.walk = super::Walk::default();
    }

    /// Checks a paragraph, unless it turns out to need others.
    fn attempt(&mut self, number: usize) {
        self.focus(number);
        let item = self.items[number];
        match (&item.paragraph.kind, self.free_types[number]) {
            (ParagraphKind::FreeType(_, branches), Some(id)) => {
                self.checker.free_type(item, id, branches)
            }
            (ParagraphKind::Definition { name, body, must_be_schema }, _) => {
                let schema = self.checker.definition(item, *name, body, *must_be_schema);
                self.schemas.extend(schema.map(|schema| (number, schema)));
            }
            (ParagraphKind::Axiomatic(text), _) => {
                self.claims.extend(
                    self.checker.axiomatic(item, text).map(|predicate| (number, predicate)),
                );
            }
            (ParagraphKind::Conjecture(claim), _) => self.claims.push((number, claim)),
            _ => {}
        }
    }

    fn keep_problems(&mut self, number: usize) {
        let mut problems = std::mem::take(&mut self.checker.walk.problems);
        let footprint = &mut self.footprints[number];
        footprint.has_error |= problems.iter().any(Problem::is_error);
        footprint.defines.append(&mut self.checker.entered);
        footprint.uses.extend(self.checker.walk.uses.drain());
        let mut here = FxHashSet::default();
        problems.retain(|problem| match problem.message.ends_with(UNDECLARED) {
            true if problem.mend.is_none() && problem.notes.iter().all(|it| it.contains(GIVEN)) => {
                self.undeclared.insert(problem.message.clone())
            }
            true => here.insert(problem.message.clone()),
            false => true,
        });
        self.problems.extend(problems);
    }

    fn finish(mut self) -> Checked {
        let mut conjectures = Vec::new();
        self.claims.sort_by_key(|(number, _)| *number);
        for (number, term) in std::mem::take(&mut self.claims) {
            if self.problems.len() > 10 * limits::ERRORS {
                break;
            }
            self.focus(number);
            let claim = self.checker.claim(self.items[number], term);
            self.keep_problems(number);
            match self.items[number].paragraph.kind {
                ParagraphKind::Conjecture(_) => conjectures.push(claim),
                _ => self.checker.tables.to_mut().axioms.extend(claim.conjuncts()),
            }
        }
        self.schemas.sort_by_key(|(number, _)| *number);
        let mut tables = self.checker.tables.into_owned();
        tables.axioms.sort_by_key(|axiom| (axiom.span().file, axiom.span().start));
        Checked {
            tables,
            schemas: self.schemas.into_iter().map(|(_, schema)| schema).collect(),
            conjectures,
            footprints: self.footprints,
        }
    }
}
