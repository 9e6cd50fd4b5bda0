//! Finds a function that is applied outside its domain.

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use zparse::{
    Builtin, Child, Diagnostic, Evaluator, Expr, ExprKind, GlobalKind, Pred, PredKind, Quantifier,
    Relation, Schema, Scope, Span, Truth,
};

use super::{Inspector, brief};
use crate::operations::{is_guard, unfold};
use crate::solving::{Question, Witness};
use crate::tactics::disjuncts::{conjuncts, negation};
use crate::tactics::exists;
use crate::tree::Tree;

/// An application that may be undefined.
#[derive(Clone)]
struct Hazard {
    term: Expr,
    /// Says that it is, at a place where the conjunct around it depends on it.
    condition: Pred,
}

impl Inspector<'_> {
    pub(super) fn undefined_in_invariant(self, state: &Schema) -> Vec<Diagnostic> {
        let all: Vec<Pred> = state.conjuncts.iter().flat_map(conjuncts).collect();
        let is_written_here =
            |pred: &Pred| pred.origin().is_none_or(|origin| origin.schema == state.name);
        let mut seen = FxHashSet::default();
        let suspects = self.suspects(state, &all, is_written_here).into_iter();
        suspects
            .filter_map(|(hazard, suspect)| {
                let example =
                    self.judge.counterexample(&Question::new(state.signature(), suspect))?;
                let environment = example.environment();
                let mut evaluator = Evaluator::new(self.judge.specification, &environment);
                (none_is_false(&all, &mut evaluator) && seen.insert(hazard.term.clone()))
                    .then(|| self.undefined(state, &hazard, &example))
            })
            .collect()
    }

    pub(super) fn undefined_in_operation(self, tree: &Tree) -> Vec<Diagnostic> {
        let operation = &tree.operation;
        let in_disjunct = |id| {
            let conjuncts = tree.conjuncts(id);
            let definitions = operation.definitions(&conjuncts);
            // A conjunct about a result is a guard too, if equations give the result.
            let as_guard = |pred: &Pred| {
                let demand = if operation.is_own(pred) {
                    pred.substitute(&definitions)
                } else {
                    pred.clone()
                };
                let is_definition =
                    matches!(demand.kind(), PredKind::Relation(Relation::Equal, a, b) if a == b);
                (is_guard(&demand) && !is_definition).then_some(demand)
            };
            let guards: Vec<Pred> = conjuncts.iter().filter_map(as_guard).collect();
            let mut faults: Vec<(Expr, Diagnostic)> = Vec::new();
            for (mut hazard, suspect) in
                self.suspects(operation.schema, &conjuncts, |pred| operation.is_own(pred))
            {
                hazard.condition = hazard.condition.substitute(&definitions);
                if !is_guard(&hazard.condition)
                    || faults.iter().any(|(term, _)| *term == hazard.term)
                {
                    continue;
                }
                let suspect = suspect.iter().filter_map(as_guard).collect::<Vec<_>>();
                if let Some(example) = self.stuck_stimulus(
                    tree,
                    id,
                    &suspect,
                    std::slice::from_ref(&hazard.condition),
                    |evaluator| none_is_false(&guards, evaluator),
                ) {
                    faults.push((
                        hazard.term.clone(),
                        self.undefined(operation.schema, &hazard, &example),
                    ));
                }
            }
            faults
        };
        let disjuncts = tree.disjuncts().into_par_iter().filter(|id| tree[*id].is_sat());
        let faults: Vec<_> = disjuncts.flat_map_iter(in_disjunct).collect();
        let mut seen = FxHashSet::default();
        faults
            .into_iter()
            .filter(|(term, _)| seen.insert(term.clone()))
            .map(|(_, fault)| fault)
            .collect()
    }

    fn undefined(self, schema: &Schema, hazard: &Hazard, example: &Witness) -> Diagnostic {
        let message = format!(
            "in `{}`, `{}` can apply a function outside its domain",
            schema.name,
            brief(&hazard.term)
        );
        let note = self.example(schema, example, hazard.condition.free_variables());
        self.warning(hazard.term.span(), message).with_note(note)
    }

    /// Each hazard in the conjuncts that are to be `examined`, with conjuncts that say that it
    /// happens while the others hold.
    fn suspects(
        self,
        schema: &Schema,
        all: &[Pred],
        examined: impl Fn(&Pred) -> bool,
    ) -> Vec<(Hazard, Vec<Pred>)> {
        let hazards_of = |pred: &Pred| {
            let found =
                if examined(pred) { self.hazards(schema, Child::Pred(pred)) } else { Vec::new() };
            found.into_iter().filter(|hazard| !all.contains(&negation(&hazard.condition))).collect()
        };
        let hazards: Vec<Vec<Hazard>> = all.iter().map(hazards_of).collect();
        let mut suspects = Vec::new();
        for (position, found) in hazards.iter().enumerate().filter(|it| !it.1.is_empty()) {
            // A later conjunct with a hazard of its own may be undefined for the same cause.
            let others = all
                .iter()
                .zip(&hazards)
                .enumerate()
                .filter(|(i, (_, own))| *i < position || own.is_empty());
            let others: Vec<Pred> = others.map(|(_, (pred, _))| pred.clone()).collect();
            let suspect = |hazard: &Hazard| {
                (hazard.clone(), [others.clone(), vec![hazard.condition.clone()]].concat())
            };
            suspects.extend(found.iter().map(suspect));
        }
        suspects
    }

    fn hazards(self, schema: &Schema, node: Child) -> Vec<Hazard> {
        let of = |pred: &Pred| self.hazards(schema, Child::Pred(pred));
        let of_expr = |expr: &Expr| self.hazards(schema, Child::Expr(expr));
        // An operand of a connective matters only where the others do not settle it.
        let connective = |parts: &[Pred], unsettled: fn(&Pred) -> Pred| -> Vec<Hazard> {
            let hazards: Vec<Vec<Hazard>> = parts.iter().map(of).collect();
            let within = |(position, found): (usize, &Vec<Hazard>)| {
                let others = parts.iter().zip(&hazards).enumerate();
                let others = others.filter(|(i, (_, own))| *i < position || own.is_empty());
                provided(
                    &Pred::and(others.map(|(_, (part, _))| unsettled(part)).collect()),
                    found.clone(),
                )
            };
            hazards
                .iter()
                .enumerate()
                .filter(|(_, found)| !found.is_empty())
                .flat_map(within)
                .collect()
        };
        match node {
            Child::Pred(pred) => match pred.kind() {
                PredKind::And(parts) => return connective(parts, Pred::clone),
                PredKind::Or(parts) => return connective(parts, negation),
                PredKind::Implies(left, right) => {
                    return connective(&[negation(left), right.clone()], negation);
                }
                _ => {}
            },
            Child::Expr(expr) => {
                if let ExprKind::If(condition, then, otherwise) = expr.kind() {
                    let arms = [
                        provided(condition, of_expr(then)),
                        provided(&negation(condition), of_expr(otherwise)),
                    ];
                    return [of(condition), arms.concat()].concat();
                }
            }
        }
        let mut found = Vec::new();
        node.for_each_child(|child, scope| {
            let inner = self.hazards(schema, child);
            found.extend(match (scope, child) {
                (None, _) => inner,
                (Some(scope), Child::Pred(guard)) if *guard == scope.guard => {
                    somewhere(scope, inner)
                }
                // A witness that is undefined does no harm as long as another will do.
                _ if is_existential(node) => Vec::new(),
                (Some(scope), _) => somewhere(scope, provided(&scope.guard, inner)),
            });
        });
        if let Child::Expr(term) = node {
            found.extend(
                self.outside_domain(schema, term)
                    .map(|condition| Hazard { term: term.clone(), condition }),
            );
        }
        found
    }

    /// When the operator at the top of `term` is undefined, if it ever is.
    fn outside_domain(self, schema: &Schema, term: &Expr) -> Option<Pred> {
        use Builtin::*;
        let is = |relation, left: &Expr, right| Some(Pred::relation(relation, left.clone(), right));
        let empty = |of: &Expr, kind| Expr::new(kind, of.ty().clone(), Span::NONE);
        match term.kind() {
            ExprKind::Apply(function, argument) => {
                let domain = self.declared_domain(schema, function).or_else(|| function.dom())?;
                let is_everything =
                    *unfold(self.judge.specification, &domain) == Expr::carrier(argument.ty());
                is(Relation::NotMember, argument, domain).filter(|_| !is_everything)
            }
            ExprKind::Builtin(operator, operands) => match (operator, operands.as_slice()) {
                (Divide | Modulo, [_, divisor]) => is(Relation::Equal, divisor, Expr::number(0)),
                (Successor, [number]) => is(Relation::Less, number, Expr::number(0)),
                (Min | Max, [set]) => {
                    is(Relation::Equal, set, empty(set, ExprKind::Set(Vec::new())))
                }
                (Head | Last | Tail | Front, [sequence]) => {
                    is(Relation::Equal, sequence, empty(sequence, ExprKind::Sequence(Vec::new())))
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// The domain of a constructor, or of a function that is declared total.
    fn declared_domain(self, schema: &Schema, function: &Expr) -> Option<Expr> {
        use Builtin::*;
        let specification = self.judge.specification;
        let declared = match function.kind() {
            ExprKind::Variable(name) => {
                &schema.variable(*name).filter(|v| v.ty == *function.ty())?.set
            }
            ExprKind::Global(id) => match &specification.global(*id).kind {
                GlobalKind::Constant(set) => set,
                GlobalKind::Constructor { domain, .. } => return Some(domain.clone()),
                _ => return None,
            },
            _ => return None,
        };
        match unfold(specification, declared).kind() {
            ExprKind::Builtin(
                TotalFunctions | TotalInjections | TotalSurjections | Bijections,
                sets,
            ) => sets.first().cloned(),
            _ => None,
        }
    }
}

fn is_existential(node: Child) -> bool {
    matches!(node, Child::Pred(pred) if matches!(pred.kind(), PredKind::Quantified(Quantifier::Exists, ..)))
}

fn provided(context: &Pred, mut hazards: Vec<Hazard>) -> Vec<Hazard> {
    let context = conjuncts(context);
    hazards.retain(|hazard| !context.contains(&negation(&hazard.condition)));
    for hazard in &mut hazards {
        hazard.condition = Pred::and([context.clone(), hazard.condition.conjuncts()].concat());
    }
    hazards
}

fn somewhere(scope: &Scope, mut hazards: Vec<Hazard>) -> Vec<Hazard> {
    for hazard in &mut hazards {
        let scope = Scope { guard: Pred::truth(true), ..scope.clone() };
        hazard.condition = exists(scope, hazard.condition.clone());
    }
    hazards
}

/// A false conjunct settles a conjunction, however undefined the others are.
fn none_is_false(conjuncts: &[Pred], evaluator: &mut Evaluator) -> bool {
    conjuncts.iter().all(|conjunct| evaluator.predicate(conjunct) != Truth::False)
}
