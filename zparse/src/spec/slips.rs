//! Mends the slips that have only one reading, such as a missing `\\`, and warns of each.
//!
//! The parser and the checker attach a change to their error. It is made to the tokens of that
//! block, and kept if the error then goes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::reading::Analysis;
use crate::Span;
use crate::markup::{Document, Kind, NEW_LINE, Token, latex_word};
use crate::source::{Change, Mend, Problem, Sources};
use crate::syntax::Operators;

/// Each round mends one slip in every block, and reads the whole document again.
const MOST_ROUNDS: usize = 100;

/// A section's position, and a block's within that.
type At = (usize, usize);

/// The analysis, its problems, and a warning for each slip that was mended.
pub(super) fn analyse_mending(
    document: &mut Document,
    base: &Operators,
    sources: &Sources,
) -> (Analysis, Vec<Problem>, Vec<Problem>) {
    let (mut analysis, mut problems) = Analysis::of(document, base, sources);
    let (mut tried, mut warnings) = (FxHashSet::default(), Vec::new());
    for _ in 0..MOST_ROUNDS {
        let mut trials: FxHashMap<At, (Mend, Vec<Token>)> = FxHashMap::default();
        for mend in problems.iter().filter_map(|problem| problem.mend) {
            if let Some(at) = block_at(document, mend.zone)
                && !trials.contains_key(&at)
                && tried.insert((
                    at,
                    mend.change,
                    (mend.change == Change::BreakLines).then_some(mend.zone),
                ))
            {
                let tokens = &mut document.sections[at.0].blocks[at.1].tokens;
                let mended = changed(tokens, mend, sources);
                trials.insert(at, (mend, std::mem::replace(tokens, mended)));
            }
        }
        if trials.is_empty() {
            break;
        }
        (analysis, problems) = Analysis::of(document, base, sources);
        let mut is_current = true;
        for (at, (mend, tokens)) in trials {
            let overlaps =
                |span: Span| span.has_start_of(mend.zone) || mend.zone.has_start_of(span);
            let remains = |problem: &Problem| match mend.change {
                Change::BreakLines => overlaps(problem.span) && !is_other_slip(problem),
                Change::JoinArrows | Change::Respell(..) => problem.span == mend.zone,
            };
            if problems.iter().any(|problem| problem.is_error() && remains(problem)) {
                document.sections[at.0].blocks[at.1].tokens = tokens;
                is_current = false;
            } else {
                warnings.push(warning(mend));
            }
        }
        if !is_current {
            (analysis, problems) = Analysis::of(document, base, sources);
        }
    }
    (analysis, problems, warnings)
}

/// An undeclared name is an error wherever the lines break.
fn is_other_slip(problem: &Problem) -> bool {
    problem.message.ends_with(crate::check::UNDECLARED)
}

fn block_at(document: &Document, span: Span) -> Option<At> {
    document.sections.iter().enumerate().find_map(|(number, section)| {
        Some((number, section.blocks.iter().position(|block| block.span.has_start_of(span))?))
    })
}

fn changed(tokens: &[Token], Mend { change, zone }: Mend, sources: &Sources) -> Vec<Token> {
    // Elsewhere a line may well go on into the next, as a subtraction does.
    let is_in_zone =
        |last: &Token, next: &Token| zone.has_start_of(last.span) && zone.has_start_of(next.span);
    let mut mended: Vec<Token> = Vec::with_capacity(tokens.len());
    for token in tokens {
        match (change, mended.last()) {
            (Change::BreakLines, Some(last))
                if sources.breaks_line(last.span, token.span) && is_in_zone(last, token) =>
            {
                mended.extend([Token { kind: Kind::Key(NEW_LINE), ..*last }, *token]);
            }
            (Change::JoinArrows, Some(last))
                if spells(last, "=", token) && token.kind.text() == ">" =>
            {
                let mut arrow =
                    Token { kind: Kind::Key("⇒"), span: last.span.to(token.span), ..*last };
                mended.pop();
                if let Some(first) = mended.pop_if(|first| spells(first, "<", &arrow)) {
                    (arrow.kind, arrow.span) = (Kind::Key("⇔"), first.span.to(token.span));
                }
                mended.push(arrow);
            }
            (Change::Respell(word, spelling), _) if token.word() == Some(word.into()) => {
                mended.push(Token { kind: Kind::spelt(spelling), ..*token });
            }
            _ => mended.push(*token),
        }
    }
    mended
}

/// Whether `token` is `text`, and touches `next`.
fn spells(token: &Token, text: &str, next: &Token) -> bool {
    token.kind.text() == text && token.span.end == next.span.start
}

fn warning(Mend { change, zone }: Mend) -> Problem {
    match change {
        Change::BreakLines => Problem::warning(zone, "a `\\\\` is missing at the end of this line")
            .note("it is read as if it ended in one"),
        Change::JoinArrows => {
            Problem::warning(zone, "`=>` is read as `\\implies`, and `<=>` as `\\iff`")
                .help("write those, which other Z tools need")
        }
        Change::Respell(word, spelling) => {
            let symbol = latex_word(spelling);
            Problem::warning(zone, format!("`{word}` is read as `{symbol}`"))
                .help(format!("write `{symbol}`, which other Z tools need"))
        }
    }
}
