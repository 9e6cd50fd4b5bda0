//! Counts by arithmetic over Venn regions, which slots alone could only do by trying every symmetry.
//!
//! A region is one more counted set, so it is empty exactly if its size is zero, and the universal
//! facts decide which regions are. Intervals, displays and enumerations limit what regions can hold.

use super::{Relevant, Search};
use crate::Rule;
use crate::labeling::logic::{Id, Logic, Node};
use crate::limits::labeling::CONDITION_LIMIT;

/// A set, over the common variables, and its size.
struct Counted {
    size: Id,
    condition: Id,
    finite: Id,
}

impl Search<'_> {
    /// Relates `size` to the other sizes that it is connected with. Returns whether that was new.
    pub(super) fn divide(&mut self, size: Id, relevant: &Relevant) -> bool {
        let Node::Count(set) = *self.logic.node(size) else { return false };
        let (element, _) = self.logic.open_set(set);
        let variables = self.logic.leaves(element);
        let (counted, linked) = self.connected(size, element, &variables, relevant);
        // Another branch of the goal may relate the sets through a listed element, as in `B = {x/A}`.
        let has_points = linked.iter().any(|it| self.logic.is_point(&variables, *it));
        if counted
            .iter()
            .all(|it| self.counting.divided.get(&it.size).is_some_and(|had| *had || !has_points))
        {
            return false;
        }
        let mut conditions = Vec::new();
        counted
            .iter()
            .for_each(|it| push_atoms(self.logic, it.condition, &variables, &mut conditions));
        if conditions.len() > CONDITION_LIMIT - 2 {
            conditions = counted.iter().map(|it| self.logic.literal(it.condition).0).collect();
        }
        let capacities = self.capacities(&variables, &linked, &mut conditions);
        if conditions.len() > CONDITION_LIMIT || counted.len() + capacities.len() < 2 {
            return false;
        }
        self.counting.divided.extend(counted.iter().map(|it| (it.size, has_points)));
        self.sum_regions(&variables, &conditions, &counted, &capacities);
        true
    }

    /// The counted sets that share conditions with this one, directly or through universal facts,
    /// and all the conditions that link them.
    fn connected(
        &mut self,
        size: Id,
        element: Id,
        variables: &[Id],
        relevant: &Relevant,
    ) -> (Vec<Counted>, Vec<Id>) {
        let logic = &mut *self.logic;
        let mut waiting: Vec<(Option<Counted>, Vec<Id>)> = Vec::new();
        for &id in relevant.terms.iter().chain(&relevant.universals) {
            let (counted, condition) = match logic.node(id).clone() {
                Node::Count(set) if logic.sorts.element(logic.sort(set)) == logic.sort(element) => {
                    if self.counting.is_helper(id) {
                        continue;
                    }
                    let condition = logic.member(element, set);
                    (Some(Counted { size: id, condition, finite: logic.finite(set) }), condition)
                }
                Node::Exists(own, body)
                    if own
                        .iter()
                        .map(|it| logic.sort(*it))
                        .eq(variables.iter().map(|it| logic.sort(*it))) =>
                {
                    (None, logic.substitute(body, &own, variables))
                }
                _ => continue,
            };
            let mut atoms = Vec::new();
            push_atoms(logic, condition, variables, &mut atoms);
            waiting.push((counted, atoms));
        }
        let (mut counted, mut linked) = (Vec::new(), Vec::new());
        // A whole sort has no conditions, and is connected with everything.
        let mut whole = false;
        while let Some(position) = waiting.iter().position(|(set, atoms)| {
            atoms.iter().any(|it| linked.contains(it))
                || set.as_ref().is_some_and(|it| whole || it.size == size || atoms.is_empty())
        }) {
            let (set, atoms) = waiting.remove(position);
            whole |= atoms.is_empty();
            counted.extend(set);
            linked.extend(Vec::from_iter(atoms.into_iter().filter(|it| !linked.contains(it))));
        }
        (counted, linked)
    }

    /// Sets of known size that the linked conditions describe. Their conditions join `conditions`.
    fn capacities(
        &mut self,
        variables: &[Id],
        linked: &[Id],
        conditions: &mut Vec<Id>,
    ) -> Vec<Counted> {
        let logic = &mut *self.logic;
        let mut sets = Vec::new();
        let mut room_for = |wanted: &[Id]| {
            let new: Vec<Id> =
                wanted.iter().copied().filter(|it| !conditions.contains(it)).collect();
            let fits = conditions.len() + new.len() <= CONDITION_LIMIT;
            conditions.extend(new.into_iter().filter(|_| fits));
            fits
        };
        if variables.iter().all(|it| logic.sorts.enumeration_size(logic.sort(*it)).is_some()) {
            sets.push(Id::TRUE);
        }
        if let [variable] = *variables {
            let cuts: Vec<Id> = linked
                .iter()
                .copied()
                .filter(|it| logic.as_bound(*it, variable).is_some())
                .take(4)
                .collect();
            if cuts.len() > 1 && room_for(&cuts) {
                let upper: Vec<Id> = cuts
                    .iter()
                    .map(|cut| {
                        let is_upper = logic.as_bound(*cut, variable).is_some_and(|bound| bound.1);
                        logic.signed(*cut, is_upper)
                    })
                    .collect();
                for (high, low) in
                    upper.iter().flat_map(|high| upper.iter().map(move |low| (*high, *low)))
                {
                    sets.push(logic.and_not(high, low));
                }
            }
        }
        let points: Vec<Id> =
            linked.iter().copied().filter(|it| logic.is_point(variables, *it)).collect();
        let display = logic.or(points);
        if display != Id::FALSE && room_for(&[logic.literal(display).0]) {
            sets.push(display);
        }
        let sized = sets.into_iter().map(|condition| Counted {
            size: logic.count_solutions(variables, condition),
            condition,
            finite: Id::TRUE,
        });
        sized.filter(|it| it.condition != Id::FALSE).collect()
    }

    fn sum_regions(
        &mut self,
        variables: &[Id],
        conditions: &[Id],
        counted: &[Counted],
        capacities: &[Counted],
    ) {
        let sets: Vec<&Counted> = counted.iter().chain(capacities).collect();
        let mut parts = vec![Vec::new(); sets.len()];
        let mut laws = Vec::new();
        for signs in 0..1_usize << conditions.len() {
            let logic = &mut *self.logic;
            let inside: Vec<Id> =
                sets.iter().map(|set| in_region(logic, set.condition, conditions, signs)).collect();
            let literals: Vec<Id> = conditions
                .iter()
                .enumerate()
                .map(|(at, it)| logic.signed(*it, signs >> at & 1 == 1))
                .collect();
            let bounds: Vec<Id> = literals
                .iter()
                .copied()
                .filter(|it| variables.iter().any(|of| logic.as_bound(*it, *of).is_some()))
                .collect();
            let bounds = logic.and(bounds);
            if inside.iter().all(|it| *it == Id::FALSE)
                || logic.exists(variables, bounds) == Id::FALSE
            {
                continue;
            }
            let region = logic.and(literals);
            let (size, finite, zero) = (
                logic.opaque_count(variables, region),
                logic.finitely_many(variables, region),
                logic.number(0),
            );
            for ((set, inside), parts) in sets.iter().zip(&inside).zip(&mut parts) {
                parts.push(logic.select(*inside, size, zero));
                let within_finite = logic.and([set.finite, *inside]);
                laws.push(logic.implies(within_finite, finite));
            }
            *self.counting.regions.entry(size).or_default() |=
                inside[..counted.len()].iter().any(|it| *it != Id::FALSE);
        }
        for (set, parts) in sets.iter().zip(parts) {
            let total = self.logic.total(parts);
            let same = self.logic.equal(set.size, total);
            laws.push(self.logic.implies(set.finite, same));
        }
        let laws = self.logic.and(laws);
        for set in counted {
            self.infer(Rule::VennRegions, set.size, Id::TRUE, laws);
        }
    }
}

/// The conditions on the variables that a formula combines by connectives.
fn push_atoms(logic: &Logic, formula: Id, variables: &[Id], atoms: &mut Vec<Id>) {
    match logic.node(formula) {
        _ if !logic.mentions_any(formula, variables) || atoms.contains(&formula) => {}
        node @ (Node::Not(_) | Node::And(_)) => {
            node.for_each_child(|part| push_atoms(logic, part, variables, atoms))
        }
        _ => atoms.push(formula),
    }
}

/// What is left of a formula in the region where the conditions have these signs.
fn in_region(logic: &mut Logic, formula: Id, conditions: &[Id], signs: usize) -> Id {
    if let Some(position) = conditions.iter().position(|it| *it == formula) {
        return Logic::truth(signs >> position & 1 == 1);
    }
    match logic.node(formula).clone() {
        Node::Not(inner) => {
            let inner = in_region(logic, inner, conditions, signs);
            logic.not(inner)
        }
        Node::And(parts) => {
            let parts: Vec<Id> =
                parts.iter().map(|part| in_region(logic, *part, conditions, signs)).collect();
            logic.and(parts)
        }
        _ => formula,
    }
}
