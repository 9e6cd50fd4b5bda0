//! Lemmas that weaken a slice until the core can refute it without unfolding anything.
//!
//! - *Range:* the result of a recursive call is some member of the function's declared target.
//! - *Subsequence:* a filter of an injective sequence is some injective sequence of items that pass.
//! - *Bound:* the numbers in a finite set have a bound, and so have those in any subset of it.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use zparse::{
    Binder, Builtin, Expr, ExprKind, GlobalKind, Name, Pred, PredKind, Quantifier, Relation, Scope,
    Span, Type,
};

use super::Context;
use super::slicing::Finding;
use crate::operations::unfold;
use crate::solving::Solver;
use crate::solving::definitions::function_space;
use crate::solving::limits::RELAXED_SHARE;

impl Context<'_> {
    /// Assertions whose consequences contradict each other, if a lemma applies to the slice.
    pub(super) fn refute_relaxed(&mut self, steps: u64) -> Option<Vec<usize>> {
        let mut terms =
            Abstraction { context: self, results: IndexMap::new(), declarations: Vec::new() };
        let (mut relaxed, mut used) = (Vec::new(), self.with_recursive_relations());
        let mut bound = None;
        for index in used.clone() {
            let watched = &self.candidate.assertions[index];
            let (pred, is_denied) = (&watched.assertion.pred, watched.assertion.is_denied);
            let mut premises = vec![index];
            let weaker = match pred.kind() {
                PredKind::Relation(relation, left, right) if !is_denied => {
                    match self.bounded(*relation, left, right, &mut premises) {
                        Some(part) => {
                            let limit =
                                bound.get_or_insert_with(|| variable("<bound>", &Type::Integer));
                            vec![is_below(part, limit)]
                        }
                        None => terms.abstracted(*relation, left, right),
                    }
                }
                _ => vec![pred.clone()],
            };
            premises.append(&mut terms.declarations);
            used.extend(&premises);
            let is_plain = |pred: &Pred| !self.solver.dependencies.reach(pred).is_inductive;
            let weaker = weaker.into_iter().filter(is_plain);
            relaxed.extend(weaker.map(|pred| ((pred, is_denied), premises.clone())));
        }
        if terms.results.is_empty() && bound.is_none() {
            return None;
        }
        let results = terms.results.into_values();
        let mut slice = self.slice(&Vec::from_iter(used.iter().copied()), steps / RELAXED_SHARE);
        slice.unknowns.extend(results.chain(bound));
        slice.assertions = relaxed.iter().map(|(assertion, _)| assertion.clone()).collect();
        let Finding::Core(core) = &self.consult(&slice).finding else { return None };
        // Lowering may use an assertion without naming it, so the named ones are proved again.
        slice.assertions = core.iter().map(|at| relaxed[*at].0.clone()).collect();
        let is_sure =
            core.len() == relaxed.len() || matches!(self.consult(&slice).finding, Finding::Core(_));
        let named = BTreeSet::from_iter(core.iter().flat_map(|at| &relaxed[*at].1).copied());
        Some(Vec::from_iter(if is_sure { named } else { used }))
    }

    /// The slice takes in recursion only where it is broken, but relaxed, the rest costs little.
    fn with_recursive_relations(&self) -> BTreeSet<usize> {
        let (candidate, mut all) = (&self.candidate, self.active.clone());
        if all.iter().any(|index| candidate.assertions[*index].is_inductive) {
            for (index, watched) in candidate.assertions.iter().enumerate() {
                if watched.is_inductive
                    && matches!(watched.assertion.pred.kind(), PredKind::Relation(..))
                {
                    let unknowns = watched.unknowns.iter().map(|it| &candidate.unknowns[*it]);
                    let said = unknowns.flat_map(|it| [&it.declaration, &it.definition]).flatten();
                    all.extend(said.map(|(_, index)| *index).chain([index]));
                }
            }
        }
        all
    }

    /// The side that a relation puts within a finite set, if it has numbers and may be infinite.
    fn bounded<'e>(
        &self,
        relation: Relation,
        left: &'e Expr,
        right: &'e Expr,
        premises: &mut Vec<usize>,
    ) -> Option<&'e Expr> {
        let sides = match relation {
            Relation::Equal => &[(left, right), (right, left)][..],
            Relation::Subset | Relation::ProperSubset => &[(left, right)],
            _ => return None,
        };
        sides.iter().find_map(|&(part, whole)| {
            let mut declarations = Vec::new();
            let has_numbers = !numbers(&variable("<member>", part.ty().element()?)).is_empty();
            (has_numbers && self.is_open_ended(part) && self.is_finite(whole, &mut declarations))
                .then(|| premises.extend(declarations))
                .map(|()| part)
        })
    }

    /// Whether a set is cut out of one that is written with no variable and is not plainly finite.
    fn is_open_ended(&self, set: &Expr) -> bool {
        let set = unfold(self.solver.specification, set);
        match set.kind() {
            ExprKind::Comprehension(scope, _) => {
                scope.binders.iter().any(|binder| self.is_open_ended(&binder.set))
            }
            ExprKind::Builtin(Builtin::Difference, sides) => self.is_open_ended(&sides[0]),
            ExprKind::Builtin(Builtin::Product, sides) => {
                sides.iter().any(|side| self.is_open_ended(side))
            }
            ExprKind::Builtin(Builtin::Integers | Builtin::Naturals | Builtin::Positives, _) => {
                true
            }
            _ => false,
        }
    }

    /// The set that an unknown is said to be in, and the assertion that says so.
    fn declaration(&self, unknown: &Expr) -> Option<(&Expr, usize)> {
        let unknown = &self.candidate.unknowns[self.candidate.find(unknown)?];
        let (set, index) = unknown.declaration.as_ref()?;
        Some((unfold(self.solver.specification, set), *index))
    }

    /// Whether a set is finite by its form, given the `declarations` that this adds.
    fn is_finite(&self, set: &Expr, declarations: &mut Vec<usize>) -> bool {
        use Builtin::*;
        if let Some((space, index)) = self.declaration(set) {
            declarations.push(index);
            return matches!(
                space.kind(),
                ExprKind::Builtin(
                    Finite
                        | Finite1
                        | FiniteFunctions
                        | FiniteInjections
                        | Sequences
                        | Sequences1
                        | InjectiveSequences,
                    _
                )
            );
        }
        let mut is_finite = |set: &Expr| self.is_finite(set, declarations);
        match set.kind() {
            _ if set.is_built_as_sequence() => true,
            ExprKind::Set(_) | ExprKind::Bag(_) | ExprKind::Builtin(Range, _) => true,
            ExprKind::Builtin(Union | Override, sides) => sides.iter().all(is_finite),
            ExprKind::Builtin(Intersection, sides) => sides.iter().any(is_finite),
            ExprKind::Builtin(DomainRestrict | DomainSubtract, sides) => is_finite(&sides[1]),
            ExprKind::Builtin(
                Domain | Ran | Inverse | Image | Difference | RangeRestrict | RangeSubtract,
                sides,
            ) => is_finite(&sides[0]),
            ExprKind::Comprehension(scope, _) => scope.binders.iter().all(|it| is_finite(&it.set)),
            _ => false,
        }
    }
}

/// The terms that have been replaced, each with the variable for its value.
struct Abstraction<'c> {
    context: &'c Context<'c>,
    results: IndexMap<Expr, Expr>,
    /// The assertions that the latest facts also rest on.
    declarations: Vec<usize>,
}

impl Abstraction<'_> {
    /// A relation with variables for its hard terms, and what is known of those.
    fn abstracted(&mut self, relation: Relation, left: &Expr, right: &Expr) -> Vec<Pred> {
        let mut facts = Vec::new();
        let [left, right] = [left, right].map(|side| self.replaced(side, &mut facts));
        facts.push(Pred::relation(relation, left, right));
        facts
    }

    /// It looks only where every operand must have a value, so each term has one.
    fn replaced(&mut self, term: &Expr, facts: &mut Vec<Pred>) -> Expr {
        match term.kind() {
            ExprKind::Builtin(Builtin::Filter, operands) => {
                self.subsequence(term, &operands[0], &operands[1], facts).unwrap_or(term.clone())
            }
            ExprKind::Builtin(operator, operands) => {
                let operands = operands.iter().map(|it| self.replaced(it, facts)).collect();
                Expr::builtin(*operator, operands, term.ty().clone())
            }
            ExprKind::Apply(function, _) => {
                let Some(target) = self.target(function) else { return term.clone() };
                self.member(term, target, facts)
            }
            _ => term.clone(),
        }
    }

    /// The variable for `term`, which is in `set`.
    fn member(&mut self, term: &Expr, set: Expr, facts: &mut Vec<Pred>) -> Expr {
        let name = format!("<result {}>", self.results.len());
        let result = self.results.entry(term.clone()).or_insert_with(|| variable(&name, term.ty()));
        facts.push(Pred::relation(Relation::Member, result.clone(), set));
        result.clone()
    }

    fn subsequence(
        &mut self,
        term: &Expr,
        whole: &Expr,
        kept: &Expr,
        facts: &mut Vec<Pred>,
    ) -> Option<Expr> {
        let (space, index) = self.context.declaration(whole)?;
        let ExprKind::Builtin(Builtin::InjectiveSequences, _) = space.kind() else { return None };
        self.declarations.push(index);
        let part = self.member(term, space.clone(), facts);
        for set in [whole.ran()?, kept.clone()] {
            facts.push(Pred::relation(Relation::Subset, part.ran()?, set));
        }
        Some(part)
    }

    /// The set in which a recursive function is declared to have its results.
    fn target(&self, function: &Expr) -> Option<Expr> {
        let Solver { specification, dependencies, .. } = self.context.solver;
        let ExprKind::Global(id) = function.kind() else { return None };
        dependencies.closure([*id]).into_iter().find(|it| dependencies.is_recursive(*it))?;
        match &specification.global(*id).kind {
            GlobalKind::Constant(declared) => Some(function_space(specification, declared)?.2),
            _ => Some(Expr::carrier(function.ty().as_relation()?.1)),
        }
    }
}

/// No Z name can be spelt like these.
fn variable(name: &str, ty: &Type) -> Expr {
    Expr::variable(Name::new(name), ty.clone())
}

/// That no number in a member of `set` is above `limit`.
fn is_below(set: &Expr, limit: &Expr) -> Pred {
    let member = Binder { name: Name::new("<member>"), set: set.clone() };
    let claim = |number| Pred::relation(Relation::LessOrEqual, number, limit.clone());
    let body = Pred::and(numbers(&member.variable()).into_iter().map(claim).collect());
    let scope = Scope { binders: vec![member], guard: Pred::truth(true) };
    Pred::new(PredKind::Quantified(Quantifier::Forall, scope, body), Span::NONE)
}

/// The integers among the components and fields of `term`.
fn numbers(term: &Expr) -> Vec<Expr> {
    let part = |kind, ty: &Type| numbers(&Expr::new(kind, ty.clone(), Span::NONE));
    match term.ty() {
        Type::Integer => vec![term.clone()],
        Type::Tuple(types) => (types.iter().enumerate())
            .flat_map(|(position, ty)| part(ExprKind::Component(term.clone(), position), ty))
            .collect(),
        Type::Schema(fields) => (fields.iter())
            .flat_map(|(name, ty)| part(ExprKind::Field(term.clone(), *name), ty))
            .collect(),
        _ => Vec::new(),
    }
}
