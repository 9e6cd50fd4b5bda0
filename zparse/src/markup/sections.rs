//! Section headers, and the search for their parents.

use rustc_hash::FxHashMap;

use super::{Block, NEW_LINE, Reader};
use crate::source::Problem;
use crate::{Name, Span, limits};

/// A section. The paragraphs before any header form one without a name.
#[derive(Debug, Default)]
pub(crate) struct Section {
    pub header: Option<(Name, Span)>,
    /// The positions of its ancestors and of itself, in order.
    pub visible: Vec<usize>,
    pub blocks: Vec<Block>,
    parents: Vec<(Name, Span)>,
    /// The nameless section before it in the same file, which it can also see.
    preamble: Option<usize>,
}

const EXTENSIONS: &[&str] = &[".tex", ".zed", ".zed8", ".utf8", ".zed16", ".utf16", ".xml", ".zml"];

/// The whole toolkit is always present, so these need no file.
fn is_toolkit(name: Name) -> bool {
    let parts =
        ["standard", "set", "relation", "function", "number", "sequence", "bag", "fuzz", "zeves"];
    name.as_str() == "prelude"
        || name.as_str().strip_suffix("_toolkit").is_some_and(|part| parts.contains(&part))
}

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    New,
    Open,
    Placed(usize),
}

impl Reader<'_> {
    pub(super) fn current_section(&mut self) -> usize {
        *self.current.get_or_insert_with(|| {
            self.document.sections.push(Section::default());
            self.document.sections.len() - 1
        })
    }

    pub(super) fn start_section(&mut self, block: &Block) {
        let tokens: Vec<_> = block.tokens[1..].iter().filter(|token| !token.is(NEW_LINE)).collect();
        let mut names: Vec<(Name, Span)> = Vec::new();
        let mut in_name = false;
        for token in tokens {
            let separates = token.is(if names.len() == 1 { "parents" } else { "," });
            match names.last_mut() {
                _ if separates => {}
                Some((name, span)) if in_name => {
                    (*name, *span) = (name.decorated(token.kind.text()), span.to(token.span));
                }
                _ => {
                    names.push((Name::new(token.kind.text().trim_start_matches('\\')), token.span))
                }
            }
            in_name = !separates;
        }
        let Some((header, parents)) = names.split_first() else {
            return self.problems.push(Problem::error(block.span, "this section has no name"));
        };
        for (position, (parent, span)) in parents.iter().enumerate().take(limits::SECTIONS) {
            if parents[..position].iter().any(|(earlier, _)| earlier == parent) {
                let message = format!("the parent `{parent}` is named twice");
                self.problems.push(Problem::error(*span, message));
            }
        }
        self.document.has_fuzz_toolkit |= parents.iter().any(|it| it.0.as_str() == "fuzz_toolkit");
        let sections = &mut self.document.sections;
        if sections.len() >= limits::SECTIONS {
            return self.stop(block.span, limits::SECTIONS, "sections");
        }
        if sections.iter().any(|section| section.header.is_some_and(|(name, _)| name == header.0)) {
            let message = format!("the section `{}` is declared twice", header.0);
            self.problems.push(Problem::error(header.1, message));
        }
        let preamble = self.current.and_then(|current| match sections[current].header {
            Some(_) => sections[current].preamble,
            None => Some(current),
        });
        let (header, parents) = (Some(*header), parents.to_vec());
        sections.push(Section { header, parents, preamble, ..Section::default() });
        self.current = Some(sections.len() - 1);
        self.document.iso = true;
    }

    /// Reads the parents that are in other files, and puts each section after its parents.
    pub(super) fn link_sections(&mut self) {
        let mut found = FxHashMap::default();
        let mut edges: Vec<Vec<(usize, Span)>> = Vec::new();
        while let Some(section) = self.document.sections.get(edges.len()) {
            let mut own: Vec<_> = section.preamble.iter().map(|at| (*at, Span::NONE)).collect();
            for (name, span) in section.parents.clone() {
                let parent = *found.entry(name).or_insert_with(|| self.parent(name, span));
                own.extend(parent.map(|parent| (parent, span)));
            }
            edges.push(own);
        }
        let mut unplaced = std::mem::take(&mut self.document.sections);
        let mut marks = vec![Mark::New; edges.len()];
        for section in 0..edges.len() {
            self.place(section, &edges, &mut unplaced, &mut marks);
        }
    }

    fn parent(&mut self, name: Name, span: Span) -> Option<usize> {
        let named = |reader: &Reader<'_>| {
            let is_it = |section: &Section| section.header.is_some_and(|(own, _)| own == name);
            reader.document.sections.iter().position(is_it)
        };
        if named(self).is_some() || is_toolkit(name) || self.stopped {
            return named(self);
        }
        let Some(path) = self.find(name.as_str(), EXTENSIONS) else {
            let problem = Problem::error(span, format!("cannot find the parent section `{name}`"))
                .help(format!("declare it in this file, or in `{name}.tex` beside it"));
            self.problems.push(problem);
            self.stopped = true;
            return None;
        };
        self.current = None;
        self.include(&path, span);
        named(self).or(self.current)
    }

    fn place(
        &mut self,
        at: usize,
        edges: &[Vec<(usize, Span)>],
        unplaced: &mut [Section],
        marks: &mut [Mark],
    ) {
        if marks[at] != Mark::New {
            return;
        }
        marks[at] = Mark::Open;
        let mut visible = std::collections::BTreeSet::new();
        for (parent, span) in &edges[at] {
            self.place(*parent, edges, unplaced, marks);
            if let Mark::Placed(position) = marks[*parent] {
                visible.extend(&self.document.sections[position].visible);
            } else {
                let name = unplaced[*parent].header.map_or("", |(name, _)| name.as_str());
                let message = format!("the section `{name}` is among its own ancestors");
                self.problems.push(Problem::error(*span, message));
            }
        }
        let position = self.document.sections.len();
        let visible = visible.into_iter().chain([position]).collect();
        self.document.sections.push(Section { visible, ..std::mem::take(&mut unplaced[at]) });
        marks[at] = Mark::Placed(position);
    }
}
