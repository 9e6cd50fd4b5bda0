//! The labeling core.

use crate::goal::Goal;
use crate::{Options, Outcome, Stage, Verdict};

pub(crate) fn solve(_goal: &Goal, _options: &Options) -> Outcome {
    let verdict = Verdict::Unknown("the labeling core is not built yet".into());
    Outcome { verdict, stage: Stage::Labeling, steps: 0 }
}
