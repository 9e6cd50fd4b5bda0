//! Regular solutions, which are deterministic systems, and their smallest members.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::atomic::{Atom, System, tuples};
use super::expression::Symbol;
use crate::budget::{Budget, Exhausted};
use crate::limits::termsets::MEMBER_SIZE_LIMIT;

/// A ground term. Smaller ones sort first.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Member {
    pub(super) size: usize,
    pub(super) symbol: Symbol,
    pub(super) arguments: Vec<Rc<Member>>,
}

impl System {
    /// One solution within a closed set of atoms. It puts each term in as few sets as it can.
    pub(super) fn regular_solution(
        &self,
        closed: &FixedBitSet,
        budget: &mut Budget,
    ) -> Result<System, Exhausted> {
        let fewest = |targets: &[Atom]| {
            let allowed = targets.iter().copied().filter(|&atom| closed[atom]);
            Vec::from_iter(allowed.min_by_key(|&atom| self.atoms[atom].count_ones(..)))
        };
        self.redirected(budget, fewest)?.minimised(budget)
    }

    /// The `count` smallest terms that can lie in each atom, by Knuth's form of Dijkstra's method.
    pub(super) fn smallest_members(
        &self,
        count: usize,
        budget: &mut Budget,
    ) -> Result<Vec<Vec<Rc<Member>>>, Exhausted> {
        let mut members: Vec<Vec<Rc<Member>>> = vec![Vec::new(); self.atoms.len()];
        let mut uses = vec![Vec::new(); self.atoms.len()];
        let mut candidates = BinaryHeap::new();
        for edge in &self.edges {
            edge.sources.iter().enumerate().for_each(|(at, &atom)| uses[atom].push((edge, at)));
            if edge.sources.is_empty() {
                let constant = Rc::new(Member { size: 1, symbol: edge.symbol, arguments: vec![] });
                candidates.extend(edge.targets.iter().map(|&it| Reverse((constant.clone(), it))));
            }
        }
        while let Some(Reverse((member, atom))) = candidates.pop() {
            if members[atom].len() >= count || members[atom].contains(&member) {
                continue;
            }
            members[atom].push(member.clone());
            for &(edge, place) in &uses[atom] {
                if edge.targets.iter().all(|&target| members[target].len() >= count) {
                    continue;
                }
                let choices = |(at, &source): (usize, &Atom)| {
                    if at == place { std::slice::from_ref(&member) } else { &members[source][..] }
                };
                let choices: Vec<&[Rc<Member>]> =
                    edge.sources.iter().enumerate().map(choices).collect();
                for picks in tuples(choices.iter().map(|it| it.len()).collect()) {
                    budget.spend(4 + edge.targets.len())?;
                    let arguments: Vec<Rc<Member>> =
                        choices.iter().zip(picks).map(|(from, pick)| from[pick].clone()).collect();
                    let size = 1 + arguments.iter().map(|argument| argument.size).sum::<usize>();
                    if size <= MEMBER_SIZE_LIMIT {
                        let built = Rc::new(Member { size, symbol: edge.symbol, arguments });
                        candidates
                            .extend(edge.targets.iter().map(|&it| Reverse((built.clone(), it))));
                    }
                }
            }
        }
        Ok(members)
    }
}
