//! Takes a question apart into conjuncts of few variables, by guessing at its wide disjunctions.

use rustc_hash::{FxHashMap, FxHashSet};
use zparse::{Pred, PredKind, Quantifier};

use crate::operations::narrowed;

/// A disjunction of more variables than this would tie them all together.
const WIDE: usize = 8;

/// A disjunction, and the position of one of its alternatives.
pub(super) type Guess = (Pred, usize);

/// The guesses that have failed, each with those of its pieces that were to blame.
pub(super) type Rejected = FxHashMap<Guess, Vec<Pred>>;

pub(super) struct Piece {
    pub(super) pred: Pred,
    /// The position of the conjunct that it is a part of.
    pub(super) owner: usize,
    /// The innermost guess that it rests on.
    pub(super) guess: Option<Guess>,
}

/// The pieces of the conjuncts. Each guess is the alternative that comes nearest to holding, of
/// those not `rejected`. Once all are, only what was to blame is left of the disjunction.
pub(super) fn pieces(
    conjuncts: &[Pred],
    rejected: &Rejected,
    holds: &mut dyn FnMut(&Pred) -> bool,
) -> Vec<Piece> {
    let mut found = Vec::new();
    for (owner, pred) in conjuncts.iter().enumerate() {
        split(Piece { pred: pred.clone(), owner, guess: None }, rejected, holds, &mut found);
    }
    // Of two copies, one that rests on no guess is kept.
    found.sort_by_key(|piece| piece.guess.is_some());
    let mut seen = FxHashSet::default();
    found.retain(|piece| seen.insert(piece.pred.clone()));
    found
}

fn split(
    piece: Piece,
    rejected: &Rejected,
    holds: &mut dyn FnMut(&Pred) -> bool,
    found: &mut Vec<Piece>,
) {
    let Piece { pred, owner, guess } = &piece;
    match pred.kind() {
        PredKind::And(parts) => {
            for part in parts {
                let part = Piece { pred: part.clone(), owner: *owner, guess: guess.clone() };
                split(part, rejected, holds, found);
            }
        }
        PredKind::Or(alternatives) if pred.free_variables().len() > WIDE => {
            let mut best: Option<(usize, Vec<Piece>)> = None;
            for (position, alternative) in alternatives.iter().enumerate() {
                let guess = (pred.clone(), position);
                if rejected.contains_key(&guess) || matches!(best, Some((0, _))) {
                    continue;
                }
                let mut parts = Vec::new();
                let whole = Piece { pred: alternative.clone(), owner: *owner, guess: Some(guess) };
                split(whole, rejected, holds, &mut parts);
                let broken = parts.iter().filter(|part| !holds(&part.pred));
                let distance = broken.map(|part| part.pred.free_variables().len().max(1)).sum();
                if best.as_ref().is_none_or(|(least, _)| distance < *least) {
                    best = Some((distance, parts));
                }
            }
            let blamed =
                |position| Some(Pred::and(rejected.get(&(pred.clone(), position))?.clone()));
            let rest = || {
                let pred = Pred::or((0..alternatives.len()).filter_map(blamed).collect());
                vec![Piece { pred, owner: *owner, guess: guess.clone() }]
            };
            found.extend(best.map_or_else(rest, |(_, parts)| parts));
        }
        PredKind::Quantified(Quantifier::Exists, scope, body)
            if pred.free_variables().len() > WIDE =>
        {
            match narrowed(scope, body) {
                Some(pred) => split(Piece { pred, ..piece }, rejected, holds, found),
                None => found.push(piece),
            }
        }
        _ => found.push(piece),
    }
}
