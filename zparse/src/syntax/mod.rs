//! Parses blocks of tokens into paragraphs. It knows the grammar and the operators, but no types.
//!
//! As in ISO Z, one grammar covers expressions, predicates and schema expressions, and the
//! checker tells them apart. So the parser never backtracks over a phrase.

mod ast;
mod atom;
mod declaration;
mod input;
mod layout;
mod operators;
mod paragraph;
mod template;
mod term;

pub(crate) use ast::{
    BinderKind, Branch, Connective, Declaration, Ident, Paragraph, ParagraphKind, SchemaText, Term,
    TermKind,
};
pub(crate) use operators::Operators;

use input::{Context, Input};

use crate::Span;
use crate::markup::{Block, Directive, Document, OperatorClass};
use crate::source::{Problem, Sources};

/// The operators that Spivey ranks differently from ISO Z, with his priorities.
pub(crate) const SPIVEYS_PRIORITIES: [(&str, u32); 3] = [("↿", 4), ("◁", 6), ("⩤", 6)];

/// `base` with [`SPIVEYS_PRIORITIES`].
pub(crate) fn as_spivey_ranks(base: &Operators) -> Operators {
    let mut operators = base.clone();
    for (word, priority) in SPIVEYS_PRIORITIES {
        let class = OperatorClass::InfixFunction(priority);
        let directive = Directive { word: word.into(), class, span: Span::NONE };
        operators.assume(template::of_directive(&directive));
    }
    operators
}

/// The paragraphs and the operators of each section. `base` has the operators that all can use.
pub(crate) fn parse(
    document: &Document,
    base: &Operators,
    sources: &Sources,
    problems: &mut Vec<Problem>,
) -> Vec<(Vec<Paragraph>, Operators)> {
    let mut base = base.clone();
    document.directives.iter().for_each(|directive| base.assume(template::of_directive(directive)));
    let declared: Vec<_> =
        document.sections.iter().map(|s| template::declared(&s.blocks, problems)).collect();
    let mut parsed = Vec::new();
    for section in &document.sections {
        let mut operators = base.clone();
        for template in section.visible.iter().flat_map(|visible| &declared[*visible]) {
            problems.extend(operators.declare(template.clone()).err());
        }
        for visible in &section.visible {
            template::infer(&document.sections[*visible].blocks, &mut operators);
        }
        let context = Context { operators: &operators, sources, iso: document.iso };
        let paragraphs =
            section.blocks.iter().flat_map(|block| paragraph::block(block, &context, problems));
        parsed.push((paragraphs.collect(), operators));
    }
    parsed
}

/// The one formula in `block`.
pub(crate) fn parse_fragment(
    block: &Block,
    operators: &Operators,
    sources: &Sources,
    iso: bool,
) -> Result<Term, Problem> {
    let context = Context { operators, sources, iso };
    let tokens = layout::tidy(&block.tokens, operators);
    let input = Input::new(&tokens, &context, block.span);
    input::complete(term::lines(input))
}
