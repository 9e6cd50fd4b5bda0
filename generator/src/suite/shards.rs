//! Dividing a job's operations among machines, and joining their suites again.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::Suite;
use crate::wording::{list, quoted_list};

/// `I/N`: one of `count` parts, counted from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Part {
    pub index: usize,
    pub count: usize,
}

impl Part {
    /// The items that fall to this part. They are dealt in turn, like cards.
    pub fn share<T>(self, items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        items.into_iter().skip(self.index.saturating_sub(1)).step_by(self.count.max(1))
    }
}

impl FromStr for Part {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Part, Self::Err> {
        text.split_once('/')
            .and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)))
            .filter(|(index, count)| (1..=*count).contains(index))
            .map(|(index, count)| Part { index, count })
            .ok_or("expected I/N with I from 1 to N, such as 2/3")
    }
}

/// What marks a suite as a part of a larger one.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
    /// A digest of the specification and the options, the same in every shard of a job.
    pub job: String,
    /// The operations of the whole job.
    pub operations: Vec<String>,
}

/// Joins all the shards of one job, each given with the name of its file.
pub fn merge(files: Vec<(String, Suite)>) -> Result<Suite, String> {
    let mut shards = Vec::new();
    for (file, mut suite) in files {
        match suite.shard.take() {
            Some(shard) => shards.push((file, shard, suite)),
            None => return Err(format!("{file} is not a shard: it was made without --shard")),
        }
    }
    shards.sort_by_key(|(_, shard, _)| shard.index);
    let Some((first_file, job, first)) = shards.first() else {
        return Err("there are no shards to merge".into());
    };
    for (file, shard, suite) in &shards {
        let difference = if shard.count != job.count {
            format!("one is a shard of {} and the other of {}", job.count, shard.count)
        } else if suite.seed != first.seed {
            format!("their seeds are {} and {}", first.seed, suite.seed)
        } else if (&shard.job, &shard.operations, &suite.spec, &suite.options)
            != (&job.job, &job.operations, &first.spec, &first.options)
        {
            "their specifications, options or versions of zedgen differ".into()
        } else {
            check_content(file, shard, suite)?;
            continue;
        };
        return Err(format!("{first_file} and {file} do not belong together: {difference}"));
    }
    if let Some(pair) = shards.windows(2).find(|pair| pair[0].1.index == pair[1].1.index) {
        let (index, count) = (pair[0].1.index, job.count);
        return Err(format!("{} and {} are both shard {index}/{count}", pair[0].0, pair[1].0));
    }
    if shards.len() < job.count {
        const MOST_NAMED: usize = 10;
        let absent = |index: &usize| shards.iter().all(|(_, shard, _)| shard.index != *index);
        let missing = (1..=job.count).filter(absent).take(MOST_NAMED);
        let missing = list(missing.map(|index| format!("{index}/{}", job.count)));
        return Err(format!(
            "only {} of {} shards were given; missing: {missing}",
            shards.len(),
            job.count
        ));
    }

    let (spec, seed, warnings) = (first.spec.clone(), first.seed, first.warnings.clone());
    let (total, options) = (job.operations.len(), first.options.clone());
    let mut hands: Vec<_> =
        shards.into_iter().map(|(_, _, suite)| suite.operations.into_iter()).collect();
    let count = hands.len();
    let operations = (0..total).filter_map(|turn| hands[turn % count].next()).collect();
    Ok(Suite { options, ..Suite::new(spec, seed, warnings, operations) })
}

fn check_content(file: &str, shard: &Shard, suite: &Suite) -> Result<(), String> {
    let Shard { index, count, .. } = *shard;
    if !(1..=count).contains(&index) {
        return Err(format!(
            "{file} calls itself shard {index}/{count}, and there is no such shard"
        ));
    }
    let expected: Vec<_> = Part { index, count }.share(&shard.operations).collect();
    if !suite.operations.iter().map(|operation| &operation.name).eq(expected.iter().copied()) {
        return Err(format!("{file} should hold exactly the operations {}", quoted_list(expected)));
    }
    if suite.summary != super::Summary::of(&suite.operations) {
        return Err(format!("{file} does not hold the classes and cases that its summary counts"));
    }
    Ok(())
}
