//! Keeps out cases in which a call is refused only because a given set has no element left.
//!
//! A case lists a few elements of each given set. A real program has as many identifiers as it
//! needs, so it would not refuse, unless the specification or the tester bounds the set.

use rayon::prelude::*;
use zparse::{
    Binder, Expr, ExprKind, GlobalId, Name, Pred, PredKind, Quantifier, Relation, Scope, Span, Type,
};

use super::{ClassId, Judge, ROOT, Tree, stimulus};
use crate::operations::{Opener, is_guard};
use crate::solving::{Decision, Question, Stake, Witness};
use crate::tactics::exists;
use crate::wording;

/// A given set that cannot have more elements than this is bounded.
const PLENTY: u32 = 1_000_000;

impl Tree<'_> {
    /// Has the cases of each refusal that may depend on a given set leave an element of it unused.
    pub fn prefer_spare_elements(&mut self, judge: &Judge) {
        for id in self.disjuncts() {
            let sets = self.refusing_sets(judge, id).into_iter();
            self[id].spares = sets.map(|set| (set, self.has_spare(judge, set))).collect();
        }
    }

    /// For the disjunct of a class, that each given set which it may depend on has an unused element.
    pub fn spares(&self, id: ClassId) -> impl Iterator<Item = &Pred> {
        self.lineage(id).flat_map(|above| &self[above].spares).map(|(_, spare)| spare)
    }

    /// Drops the cases that still depend on running out.
    pub fn drop_exhausted_cases(&mut self, judge: &Judge) {
        let check = |id: ClassId| {
            let cases = self[id].cases.iter();
            (id, cases.map(|it| self.exhausted_set(judge, id, &it.witness)).collect::<Vec<_>>())
        };
        let checked: Vec<_> = self.below(ROOT).into_par_iter().map(check).collect();
        let (mut dropped, mut sets) = (Vec::new(), std::collections::BTreeSet::new());
        for (id, exhausted) in checked {
            let mut verdicts = exhausted.iter();
            self[id].cases.retain(|_| verdicts.next().is_some_and(Option::is_none));
            if self[id].cases.is_empty() && !exhausted.is_empty() {
                dropped.push(self[id].name.clone());
                sets.extend(exhausted.into_iter().flatten().map(GlobalId::name));
            }
        }
        if !dropped.is_empty() {
            self.shortfalls.push(format!(
                "there is no case for {}, where the call is refused only because {} has run out \
                 of elements; to test that, bound the set in an axiom or with --given",
                wording::list(dropped),
                wording::list(sets)
            ));
        }
    }

    /// The unbounded given set, if any, with more elements in which this member of a class would
    /// not be refused.
    pub fn exhausted_set(&self, judge: &Judge, id: ClassId, case: &Witness) -> Option<GlobalId> {
        let disjunct = self.lineage(id).find(|above| !self[*above].spares.is_empty())?;
        let guards = self.opened_conjuncts(judge, disjunct).into_iter().filter(is_guard);
        let (own, background): (Vec<Pred>, Vec<Pred>) =
            guards.partition(|pred| self.operation.is_own(pred));
        let mut grown = Question::new(self.operation.stimulus(), background);
        (grown.fixed, grown.constants_of) = (stimulus(case), Some(case.clone()));
        grown.stake = Stake::Tentative;
        let other_guard = Question { denied: vec![Pred::and(own)], ..grown.clone() };
        let larger = judge.example(&other_guard)?;
        let is_unbounded = |set: &GlobalId| {
            let size = judge.specification.global(*set).expr().size();
            let mut plenty = grown.clone();
            plenty.conjuncts.push(Pred::relation(Relation::Greater, size, Expr::number(PLENTY)));
            !matches!(judge.decide(&plenty), Decision::Unsat(_))
        };
        let has_grown = |set: &GlobalId| {
            let [old, new] = [case, &larger].map(|it| it.given.iter().find(|own| own.0 == *set));
            old != new
        };
        self[disjunct].spares.iter().map(|(set, _)| *set).filter(has_grown).find(is_unbounded)
    }

    fn opened_conjuncts(&self, judge: &Judge, id: ClassId) -> Vec<Pred> {
        let conjuncts = self.conjuncts(id);
        let opener = Opener::new(judge.specification, &conjuncts);
        conjuncts.iter().flat_map(|pred| opener.opened(pred)).collect()
    }

    /// The given sets that the guard of a disjunct names, if the disjunct is a refusal: another
    /// changes the state where it does not, or hands out an element where it does not.
    fn refusing_sets(&self, judge: &Judge, disjunct: ClassId) -> Vec<GlobalId> {
        let own = |id: ClassId| {
            let mut conjuncts = self.opened_conjuncts(judge, id);
            conjuncts.retain(|pred| self.operation.is_own(pred));
            conjuncts
        };
        let said = own(disjunct);
        let mut sets = judge.solver.given_sets_in(said.iter().filter(|pred| is_guard(pred)));
        if sets.is_empty() {
            return sets;
        }
        let changes = |id: ClassId| {
            let witness = self[id].witness()?;
            let mut after = witness.values.iter().filter_map(|it| Some((it.0.unprimed()?, &it.1)));
            Some(after.any(|(name, value)| witness.value(name) != Some(value)))
        };
        let others =
            self.disjuncts().into_iter().filter(|id| *id != disjunct && self[*id].is_sat());
        let others: Vec<ClassId> = others.collect();
        if changes(disjunct) == Some(false) && others.iter().any(|id| changes(*id) == Some(true)) {
            return sets;
        }
        let said_by_others: Vec<Pred> = others.into_iter().flat_map(own).collect();
        let speaks =
            |preds: &[Pred], name: Name| preds.iter().any(|it| it.free_variables().contains(&name));
        let withheld = self.operation.schema.variables.iter().filter(|it| {
            it.name.is_output() && speaks(&said_by_others, it.name) && !speaks(&said, it.name)
        });
        sets.retain(|set| withheld.clone().any(|it| it.ty.any(&mut |ty| *ty == Type::Given(*set))));
        sets
    }

    /// That some element of `set` is nowhere in the state before or the inputs.
    fn has_spare(&self, judge: &Judge, set: GlobalId) -> Pred {
        let spare =
            Binder { name: Name::new("<spare>"), set: judge.specification.global(set).expr() };
        let variables = self.operation.stimulus().into_iter();
        let absent =
            variables.flat_map(|(name, ty)| lacks(&Expr::variable(name, ty), &spare.variable()));
        let absent = Pred::and(absent.collect());
        exists(Scope { binders: vec![spare], guard: Pred::truth(true) }, absent)
    }
}

/// Conjuncts which say that `element` is not within `whole`.
fn lacks(whole: &Expr, element: &Expr) -> Vec<Pred> {
    let part = |kind, ty: &Type| lacks(&Expr::new(kind, ty.clone(), Span::NONE), element);
    match whole.ty() {
        ty if ty == element.ty() => {
            vec![Pred::relation(Relation::NotEqual, whole.clone(), element.clone())]
        }
        ty if !ty.any(&mut |part| part == element.ty()) => Vec::new(),
        Type::Tuple(types) => (types.iter().enumerate())
            .flat_map(|(position, ty)| part(ExprKind::Component(whole.clone(), position), ty))
            .collect(),
        Type::Schema(fields) => fields
            .iter()
            .flat_map(|(name, ty)| part(ExprKind::Field(whole.clone(), *name), ty))
            .collect(),
        _ => {
            let member = Binder { name: Name::new("<member>"), set: whole.clone() };
            let body = Pred::and(lacks(&member.variable(), element));
            let scope = Scope { binders: vec![member], guard: Pred::truth(true) };
            vec![Pred::new(PredKind::Quantified(Quantifier::Forall, scope, body), Span::NONE)]
        }
    }
}
