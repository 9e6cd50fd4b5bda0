//! Chooses among the ways in which a text can be read.

use std::path::Path;

use super::slips;
use crate::check::{self, Checked, TOOLKIT};
use crate::markup::{Document, Reader};
use crate::source::{Problem, Sources};
use crate::syntax::{self, Operators, Paragraph, SPIVEYS_PRIORITIES};
use crate::{Severity, Span};

/// One way to read a text.
pub(super) struct Reading {
    pub sources: Sources,
    pub document: Document,
    /// Absent if reading had to stop.
    pub analysis: Option<Analysis>,
    pub problems: Vec<Problem>,
    pub slips: usize,
}

/// What the parser and the checker make of a document.
pub(super) struct Analysis {
    pub sections: Vec<Vec<Paragraph>>,
    /// Those of the last section.
    pub operators: Operators,
    pub checked: Checked,
}

impl Analysis {
    pub fn of(document: &Document, base: &Operators, sources: &Sources) -> (Self, Vec<Problem>) {
        let mut problems = Vec::new();
        let (sections, mut operators): (Vec<_>, Vec<_>) =
            syntax::parse(document, base, sources, &mut problems).into_iter().unzip();
        let operators = operators.pop().unwrap_or_else(|| base.clone());
        let checked = check::check(document, &sections, sources, &mut problems);
        (Analysis { sections, operators, checked }, problems)
    }
}

#[derive(Clone, Copy)]
struct Conventions {
    /// Z behind `%%` is live for fuzz, and a comment for ISO's tools.
    reads_hidden: bool,
    has_fuzz_toolkit: bool,
    has_iso_ranks: bool,
}

impl Reading {
    /// The reading that the dialect prescribes; after errors, another if that does better.
    pub fn best(path: &Path, text: &str) -> Reading {
        let mut used =
            Conventions { reads_hidden: true, has_fuzz_toolkit: false, has_iso_ranks: false };
        let mut best = Reading::new(path, text, used);
        // The section that names this parent may be in a file that is read last.
        if best.document.has_fuzz_toolkit {
            used.has_fuzz_toolkit = true;
            best = Reading::new(path, text, used);
        }
        // Documents for CZT often have no section header.
        if best.errors() > 0 && best.has_disputed_ranks() {
            let other = Reading::new(path, text, Conventions { has_iso_ranks: true, ..used });
            if other.errors() < best.errors() {
                (best, used.has_iso_ranks) = (other, true);
            }
        }
        if best.document.has_hidden && (best.document.iso || best.errors() + best.slips > 0) {
            let other = Reading::new(path, text, Conventions { reads_hidden: false, ..used });
            let is_better = best.document.iso || best.errors() > 0 || other.slips < best.slips;
            if other.errors() == 0 && is_better {
                best = other;
            }
        }
        best
    }

    fn new(path: &Path, text: &str, conventions: Conventions) -> Reading {
        let (mut sources, mut problems) = (Sources::default(), Vec::new());
        let mut reader = Reader::new(&mut sources, &mut problems);
        reader.reads_hidden = conventions.reads_hidden;
        if conventions.has_fuzz_toolkit {
            reader.assume_fuzz_toolkit();
        }
        let Some(mut document) = reader.document(path, text) else {
            return Reading {
                sources,
                document: Document::default(),
                analysis: None,
                problems,
                slips: 0,
            };
        };
        let base = match document.iso || conventions.has_iso_ranks {
            true => TOOLKIT.operators.clone(),
            false => syntax::as_spivey_ranks(&TOOLKIT.operators),
        };
        let (analysis, found, mended) = slips::analyse_mending(&mut document, &base, &sources);
        let slips = mended.len();
        problems.extend(found.into_iter().chain(mended));
        match document.foreign.take() {
            Some(foreign) if analysis.checked.schemas.is_empty() => {
                problems.push(Problem { severity: Severity::Error, ..foreign });
            }
            Some(foreign) => problems.push(foreign),
            None if document.sections.is_empty() && problems.is_empty() => {
                let note = "Z is read from `zed`, `schema`, `axdef` and `gendef` environments, Unicode boxes and ZML";
                problems
                    .push(Problem::warning(Span::NONE, "there is no Z in this file").note(note));
            }
            None => {}
        }
        Reading { sources, document, analysis: Some(analysis), problems, slips }
    }

    fn errors(&self) -> usize {
        self.problems.iter().filter(|problem| problem.is_error()).count()
    }

    fn has_disputed_ranks(&self) -> bool {
        let blocks = self.document.sections.iter().flat_map(|section| &section.blocks);
        let mut words = blocks.flat_map(|block| &block.tokens).map(|token| token.kind.text());
        !self.document.iso && words.any(|word| SPIVEYS_PRIORITIES.iter().any(|it| it.0 == word))
    }
}
