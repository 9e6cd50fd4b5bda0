//! The one way out of a search. A witness is audited, and a refutation is challenged.

use std::sync::Arc;

use zparse::Value;

use super::axioms::Theory;
use super::context::{Answer, Context, Source};
use super::limits::WIDER_CARRIER;
use super::{Question, Solver, Stop, Undecided, Witness};
use crate::audit::{self, Audit};

impl Solver<'_> {
    /// The answer to a question under `theory`, and the steps that it took.
    pub(super) fn answer(&self, theory: &Theory, question: &Question) -> (Answer, u64) {
        let mut context = Context::new(self, theory, question);
        (self.answer_in(&mut context, theory, question), context.work())
    }

    pub(super) fn answer_in(
        &self,
        context: &mut Context,
        theory: &Theory,
        question: &Question,
    ) -> Answer {
        let answer = context.solve();
        self.audited(|| match answer {
            Answer::Sat(witness) => match self.admitted(theory, question, witness) {
                Ok(witness) => Answer::Sat(witness),
                Err(reason) => Answer::Unknown(reason),
            },
            Answer::Unsat(core) => self.challenged(theory, question, core),
            unknown => unknown,
        })
    }

    /// Does a part of the audit, and counts its time.
    pub(crate) fn audited<T>(&self, work: impl FnOnce() -> T) -> T {
        let started = std::time::Instant::now();
        let outcome = work();
        self.settings.statistics.record_audit(started.elapsed());
        outcome
    }

    /// The witness, if it passes the audit.
    pub(super) fn admitted(
        &self,
        theory: &Theory,
        question: &Question,
        witness: Witness,
    ) -> Result<Witness, Undecided> {
        let environment = witness.environment();
        let audit = Audit::new(self.specification, &environment);
        let internal =
            |flaw: String| Undecided::new(Stop::Internal, audit::failed("a witness", &flaw));
        audit
            .holds(&question.conjuncts)
            .and_then(|()| audit.fails(&question.denied))
            .map_err(internal)?;
        let has = |(name, value): &(_, Value)| witness.value(*name).is_none_or(|own| own == value);
        if !question.fixed.iter().all(has) || question.excluded.iter().any(|it| it.iter().all(has))
        {
            return Err(internal("it changes a given value, or repeats an excluded one".into()));
        }
        // While the theory is built, a model is one of the axioms so far.
        if self.is_final(theory) {
            let verdict = audit.axioms(question.conjuncts.iter().chain(&question.denied));
            verdict.and_then(|()| audit.holds(&self.settings.axioms)).map_err(
                |flaw| match witness.assumes.is_empty() {
                    true => internal(flaw),
                    false => Undecided::new(
                        Stop::Unsupported,
                        format!("at the values that were found, {flaw}"),
                    ),
                },
            )?;
        }
        Ok(witness)
    }

    fn is_final(&self, theory: &Theory) -> bool {
        self.theory.get().is_some_and(|own| std::ptr::eq(own, theory))
    }

    /// The refutation, unless its core turns out to have a model.
    fn challenged(&self, theory: &Theory, question: &Question, core: Vec<Source>) -> Answer {
        let blamed =
            (0..question.conjuncts.len()).filter(|at| core.contains(&Source::Conjunct(*at)));
        let mut bare = Question {
            conjuncts: blamed.map(|at| question.conjuncts[at].clone()).collect(),
            variables: question.variables.clone(),
            denied: question.denied.clone(),
            globals: question.globals.clone(),
            fixed: question.fixed.clone(),
            constants_of: question.constants_of.clone(),
            has_fixed_carriers: question.has_fixed_carriers,
            axioms: Vec::from_iter(core.iter().filter_map(|source| source.axiom())),
            excluded: question.excluded.clone(),
            ..Question::default()
        };
        if bare.excluded.is_empty() {
            let preds = || bare.conjuncts.iter().chain(&bare.denied);
            let is_used = |name: &_| preds().any(|pred| pred.free_variables().contains(name));
            bare.variables.retain(|(name, _)| is_used(name));
            bare.fixed.retain(|(name, _)| is_used(name));
        }
        let stands = || self.find_afresh(theory, &bare).is_none();
        if if self.is_final(theory) { self.challenges.get(&bare, stands) } else { stands() } {
            return Answer::Unsat(core);
        }
        let reason =
            audit::failed("a refutation", "the conjuncts that it blames can hold together");
        match self.find_afresh(theory, question) {
            Some(witness) => Answer::Sat(witness),
            None => Answer::Unknown(Undecided::new(Stop::Internal, reason)),
        }
    }

    /// A witness found by evaluation alone, from new values, and then with larger given sets.
    fn find_afresh(&self, theory: &Theory, question: &Question) -> Option<Witness> {
        let fresh = Question { near: None, revealing: false, ..question.clone() };
        let mut wider = fresh.clone();
        let sets = self.given_sets_in(question.conjuncts.iter().chain(&question.denied));
        let mut world = question.constants_of.clone().unwrap_or_default();
        for &id in &sets {
            let own = world.given.extract_if(.., |it| it.0 == id).flat_map(|it| it.1);
            let all =
                Value::set(own.chain((0..WIDER_CARRIER).map(|number| Value::Element(id, number))));
            world.given.push((id, all.as_set().map_or(Vec::new(), |set| set.to_vec())));
        }
        match question.constants_of {
            Some(_) => wider.constants_of = Some(world),
            None => wider.near = Some(Arc::new(world)),
        }
        let can_widen = !sets.is_empty() && !question.has_fixed_carriers;
        [Some(fresh), can_widen.then_some(wider)].into_iter().flatten().find_map(|attempt| {
            let witness = Context::new(self, theory, &attempt).challenge()?;
            let environment = witness.environment();
            let audit = Audit::new(self.specification, &environment);
            let is_model =
                audit.holds(&attempt.conjuncts).and(audit.fails(&attempt.denied)).is_ok();
            // An assumed axiom may refute what the evaluator lets pass.
            (is_model && witness.assumes.is_empty()).then_some(witness)
        })
    }
}
