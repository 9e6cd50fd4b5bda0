//! Claims under universal quantifiers, and how the solver is asked to prove one.

use zparse::{
    Binder, Builtin, Child, Expr, ExprKind, GlobalId, Name, Pred, PredKind, Quantifier, Relation,
    Scope, Span, Specification,
};

use crate::operations::unfold;
use crate::solving::axioms::Theory;
use crate::solving::context::Answer;
use crate::solving::{Question, Solver, Stake};

#[derive(Clone)]
pub(super) struct Prover<'a> {
    pub solver: &'a Solver<'a>,
    pub theory: &'a Theory,
    /// Constants that stand for any member of a set.
    pub hypotheses: Vec<(GlobalId, Expr)>,
}

impl Prover<'_> {
    /// Whether `claim` is true, and so defined, throughout `scopes`.
    pub fn proves(&self, scopes: &[Scope], claim: &Pred) -> bool {
        if claim.is_true() {
            return true;
        }
        let mut question = Question::default();
        let mut rest = scopes;
        // The solver does best with a counterexample's variables as its own.
        while let Some((scope, inner)) = rest.split_first()
            && question.variables.iter().all(|(name, _)| !scope.binds(*name))
            && !scope.binders.iter().any(|it| self.may_be_undefined(Child::Expr(&it.set)))
        {
            for binder in &scope.binders {
                question.variables.push((binder.name, binder.ty().clone()));
                question.conjuncts.push(member(&binder.variable(), &binder.set));
            }
            for guard in scope.guard.conjuncts() {
                match self.may_be_undefined(Child::Pred(&guard)) {
                    true => question.denied.push(guard.negated()),
                    false => question.conjuncts.push(guard),
                }
            }
            rest = inner;
        }
        question.denied.push(forall(rest, claim.clone()));
        self.has_no_answer(question)
    }

    /// Whether `breach` is never true.
    pub fn refutes(&self, breach: &Pred) -> bool {
        self.has_no_answer(Question::new(Vec::new(), vec![breach.clone()]))
    }

    pub fn may_be_undefined(&self, node: Child) -> bool {
        let specification = self.solver.specification;
        !matches!(node, Child::Expr(set) if unfold(specification, set).is_schema_type())
            && specification.may_be_undefined(node)
    }

    fn has_no_answer(&self, mut question: Question) -> bool {
        for (id, set) in &self.hypotheses {
            let mut preds = question.conjuncts.iter().chain(&question.denied);
            if preds.any(|pred| pred.globals().contains(id)) {
                let any =
                    Binder { name: Name::new(&format!("<any {}>", id.name())), set: set.clone() };
                let (old, new) = (self.solver.specification.global(*id).expr(), any.variable());
                for pred in question.conjuncts.iter_mut().chain(&mut question.denied) {
                    *pred = pred.replaced(&old, &new);
                }
                question.conjuncts.push(member(&new, set));
                question.variables.push((any.name, any.ty().clone()));
            }
        }
        // The model that is wanted has finite given sets, as every witness does.
        for id in self.solver.given_sets_in(question.conjuncts.iter().chain(&question.denied)) {
            let set = self.solver.specification.global(id).expr();
            let finite = Expr::builtin(
                Builtin::Finite,
                vec![set.clone()],
                zparse::Type::set(set.ty().clone()),
            );
            question.conjuncts.push(member(&set, &finite));
        }
        question.stake = Stake::Incidental;
        matches!(self.solver.answer(self.theory, &question).0, Answer::Unsat(_))
    }
}

pub(super) fn member(element: &Expr, set: &Expr) -> Pred {
    Pred::relation(Relation::Member, element.clone(), set.clone())
}

pub(super) fn equal(left: &Expr, right: &Expr) -> Pred {
    Pred::relation(Relation::Equal, left.clone(), right.clone())
}

pub(super) fn within(outer: &[Scope], scope: &Scope) -> Vec<Scope> {
    outer.iter().chain([scope]).cloned().collect()
}

/// `claim` under a universal quantifier for each scope, outermost first.
pub(super) fn forall(scopes: &[Scope], claim: Pred) -> Pred {
    scopes.iter().rev().fold(claim, |body, scope| {
        let kind = match (scope.binders.is_empty(), scope.guard.is_true()) {
            (true, true) => return body,
            (true, false) => PredKind::Implies(scope.guard.clone(), body),
            (false, _) => PredKind::Quantified(Quantifier::Forall, scope.clone(), body),
        };
        Pred::new(kind, Span::NONE)
    })
}

/// Whether `pattern` plainly goes through all of `set` in `scope`, as in `x : A; y : B` and `(x, y)`.
pub(super) fn is_all_of(
    specification: &Specification,
    scope: &Scope,
    pattern: &Expr,
    set: &Expr,
) -> bool {
    fn matches(
        specification: &Specification,
        scope: &Scope,
        pattern: &Expr,
        set: &Expr,
    ) -> Option<usize> {
        let set = unfold(specification, set);
        match (pattern.kind(), set.kind()) {
            (ExprKind::Variable(name), _) => {
                let binder = scope.binders.iter().find(|binder| binder.name == *name)?;
                (unfold(specification, &binder.set) == set).then_some(1)
            }
            (ExprKind::Tuple(parts), ExprKind::Builtin(Builtin::Product, sets)) => parts
                .iter()
                .zip(sets)
                .map(|(part, set)| matches(specification, scope, part, set))
                .sum(),
            _ => None,
        }
    }
    let count = pattern.free_variables().len();
    scope.guard.is_true()
        && count == scope.binders.len()
        && matches(specification, scope, pattern, set) == Some(count)
}

/// The terms for its variables that make `patterns` into `terms`, if their forms show them.
pub(super) fn matching(patterns: &[Expr], terms: &[Expr]) -> Option<Vec<(Name, Expr)>> {
    fn extend(found: &mut Vec<(Name, Expr)>, pattern: &Expr, term: &Expr) -> bool {
        match (pattern.kind(), term.kind()) {
            (ExprKind::Variable(name), _) if found.iter().all(|it| it.0 != *name) => {
                found.push((*name, term.clone()));
                true
            }
            (ExprKind::Tuple(ours), ExprKind::Tuple(theirs)) => {
                ours.iter().zip(theirs).all(|(one, other)| extend(found, one, other))
            }
            (ExprKind::Apply(ours, one), ExprKind::Apply(theirs, other))
                if ours.free_variables().is_empty() =>
            {
                ours == theirs && extend(found, one, other)
            }
            _ => pattern.free_variables().is_empty() && pattern == term,
        }
    }
    let mut found = Vec::new();
    patterns
        .iter()
        .zip(terms)
        .all(|(pattern, term)| extend(&mut found, pattern, term))
        .then_some(found)
}
