//! Finds the part of a specification that does not depend on its errors.
//!
//! A paragraph is left out if it has an error, or uses a name that such a paragraph defines. An
//! axiom that is left out may have constrained the constants that it mentions, so those go too;
//! unless it speaks of a schema's variable, which shows it to be an illustration and no axiom.

use rustc_hash::{FxHashMap, FxHashSet};

use super::reading::Analysis;
use crate::check::{self, Checked, Footprint};
use crate::markup::Document;
use crate::source::{Problem, Sources};
use crate::syntax::{Paragraph, ParagraphKind};
use crate::{Name, Span};

/// The checker stops early after very many errors, so a further round can show more.
const MOST_ROUNDS: usize = 8;

/// The analysis of the sound paragraphs alone. A warning about the rest is added to `problems`.
pub(super) fn sound_part(
    mut analysis: Analysis,
    document: &Document,
    sources: &Sources,
    problems: &mut Vec<Problem>,
) -> Option<Analysis> {
    let schemas: Vec<Name> = analysis.checked.schemas.iter().map(|it| it.name).collect();
    let mut errors = problems.clone();
    for _ in 0..MOST_ROUNDS {
        let paragraphs: Vec<&Paragraph> = analysis.sections.iter().flatten().collect();
        let mut spoilt = spoilt(&paragraphs, &analysis.checked, &errors).into_iter();
        for section in &mut analysis.sections {
            section.retain(|_| spoilt.next() == Some(false));
        }
        errors.clear();
        analysis.checked = check::check(document, &analysis.sections, sources, &mut errors);
        if errors.iter().any(Problem::is_error) {
            continue;
        }
        let kept: FxHashSet<Name> = analysis.checked.schemas.iter().map(|it| it.name).collect();
        let lost: Vec<&str> =
            schemas.iter().filter(|name| !kept.contains(name)).map(|name| name.as_str()).collect();
        if !lost.is_empty() {
            let message = format!("left out because of the errors: {}", lost.join(", "));
            problems.push(Problem::warning(Span::NONE, message));
        }
        problems.extend(errors);
        return Some(analysis).filter(|_| !kept.is_empty());
    }
    None
}

/// For each paragraph, whether it must be left out.
fn spoilt(paragraphs: &[&Paragraph], checked: &Checked, errors: &[Problem]) -> Vec<bool> {
    let footprints = &checked.footprints;
    let variables: FxHashSet<Name> =
        checked.schemas.iter().flat_map(|schema| &schema.variables).map(|it| it.name).collect();
    let mut definer: FxHashMap<Name, &ParagraphKind> = FxHashMap::default();
    let mut touching: FxHashMap<Name, Vec<usize>> = FxHashMap::default();
    for (number, footprint) in footprints.iter().enumerate() {
        definer.extend(footprint.defines.iter().map(|name| (*name, &paragraphs[number].kind)));
        for name in footprint.uses.iter().chain(&footprint.defines) {
            touching.entry(*name).or_default().push(number);
        }
    }
    let mut errors: Vec<Span> =
        errors.iter().filter(|it| it.is_error()).map(|it| it.span).collect();
    errors.sort_unstable();
    let has_error = |number: &usize| {
        let Paragraph { kind, span, .. } = paragraphs[*number];
        let next = errors.partition_point(|it| (it.file, it.start) < (span.file, span.start));
        footprints[*number].has_error
            || matches!(kind, ParagraphKind::Broken { .. })
            || errors.get(next).is_some_and(|error| span.has_start_of(*error))
    };
    let mut pending: Vec<usize> = (0..paragraphs.len()).filter(has_error).collect();
    let mut spoilt = vec![false; paragraphs.len()];
    while let Some(number) = pending.pop() {
        if std::mem::replace(&mut spoilt[number], true) {
            continue;
        }
        let Footprint { defines, uses, .. } = &footprints[number];
        let is_constant =
            |name: &Name| matches!(definer.get(name), Some(ParagraphKind::Axiomatic(_)));
        let is_given = |name: &Name| matches!(definer.get(name), Some(ParagraphKind::Given(_)));
        let is_unknown = |name: &Name| !definer.contains_key(name) && !check::is_standard(*name);
        let lost: Vec<Name> = match &paragraphs[number].kind {
            ParagraphKind::Broken { names, defines: Some(name) } => {
                names.iter().copied().filter(is_unknown).chain([*name]).collect()
            }
            ParagraphKind::Broken { names, .. } => {
                names.iter().copied().filter(|it| is_unknown(it) || is_constant(it)).collect()
            }
            ParagraphKind::Axiomatic(text)
                if text.declarations.is_empty()
                    && uses.iter().any(|it| is_unknown(it) && variables.contains(it)) =>
            {
                Vec::new()
            }
            // A constraint by itself can also be about the size of a given set.
            ParagraphKind::Axiomatic(text) => {
                let is_bare = text.declarations.is_empty();
                let constrained =
                    uses.iter().filter(|it| is_constant(it) || is_bare && is_given(it));
                constrained.chain(defines).copied().collect()
            }
            _ => defines.clone(),
        };
        pending.extend(lost.iter().filter_map(|name| touching.remove(name)).flatten());
    }
    spoilt
}
