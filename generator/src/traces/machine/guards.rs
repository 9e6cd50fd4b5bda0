//! What an action demands of the state before and the inputs, as far as its text shows.
//!
//! These only steer the choice of inputs and the search. Execution has the last word.

use indexmap::IndexSet;
use zparse::{
    Builtin, Child, DefinitionKind, Expr, ExprKind, GlobalKind, Name, Pred, PredKind, Quantifier,
    Relation, Specification, Type,
};

use super::Action;
use crate::tactics::disjuncts::{conjuncts, distinct};

/// A definition is not put into a conjunct that would grow beyond this many nodes.
const LARGEST: usize = 400;

/// The most terms and comparisons kept for one input.
const MOST_HINTS: usize = 48;

/// Defined functions are opened within each other to this depth.
const UNFOLDING: usize = 3;

pub struct Guards {
    /// Necessary conditions on the state before alone.
    pub on_state: Vec<Pred>,
    /// Those that involve an input.
    pub on_inputs: Vec<Pred>,
    /// For each input of the action.
    pub hints: Vec<Hints>,
}

#[derive(Default)]
pub struct Hints {
    /// Terms that the input is written beside.
    pub terms: Vec<Expr>,
    /// An integer that depends on the input, and a number or a set that it is compared with.
    pub comparisons: Vec<(Expr, Expr)>,
}

impl Action {
    pub(super) fn guards(&self, specification: &Specification) -> &Guards {
        self.guards.get_or_init(|| {
            let own = self.transition.conjuncts.iter().filter(|pred| !self.is_assumed(pred));
            let variables = self.transition.variables.iter().map(|variable| variable.name);
            let given: Vec<Name> = variables.filter(|name| !self.is_computed(*name)).collect();
            let mut projection = Projection { given: &given, mentioned: Vec::new() };
            let guards = projection.of(own.cloned().collect(), &[]);
            let hints = |input: Name| {
                let mut finder = HintFinder {
                    specification,
                    given: &given,
                    input,
                    terms: IndexSet::new(),
                    comparisons: IndexSet::new(),
                };
                for pred in projection.mentioned.iter().chain(&self.declared) {
                    if pred.free_variables().contains(&input) {
                        finder.visit(Child::Pred(pred), UNFOLDING);
                    }
                }
                Hints {
                    terms: finder.terms.into_iter().take(MOST_HINTS).collect(),
                    comparisons: finder.comparisons.into_iter().take(MOST_HINTS).collect(),
                }
            };
            let hints = self.inputs.iter().map(|input| hints(input.name)).collect();
            let has_input = |pred: &Pred| pred.free_variables().iter().any(|name| name.is_input());
            let (on_inputs, on_state) = distinct(guards).into_iter().partition(has_input);
            Guards { on_state, on_inputs, hints }
        })
    }

    /// Necessary conditions of a call that speak only of the state before and of constants.
    pub fn state_guards(&self, specification: &Specification) -> &[Pred] {
        &self.guards(specification).on_state
    }
}

/// Eliminates the variables that are not given, by their equations.
struct Projection<'a> {
    given: &'a [Name],
    /// Every conjunct that was met, with the definitions put in.
    mentioned: Vec<Pred>,
}

impl Projection<'_> {
    fn is_given(&self, free: &[Name]) -> bool {
        free.iter().all(|name| self.given.contains(name))
    }

    /// Conjuncts over the given variables that follow from `preds`.
    fn of(&mut self, mut preds: Vec<Pred>, outer: &[(Name, Expr)]) -> Vec<Pred> {
        let (mut definitions, mut parts) = (outer.to_vec(), Vec::new());
        let mut bound: Vec<Name> = Vec::new();
        preds.reverse();
        while let Some(pred) = preds.pop() {
            for part in conjuncts(&pred) {
                match part.kind() {
                    PredKind::Quantified(Quantifier::Exists, scope, body)
                        if !self.is_given(part.free_variables()) =>
                    {
                        // No Z name is spelt like these.
                        let hide = |name: Name| {
                            (
                                name,
                                Name::new(&format!(
                                    "{name}@{}.{}",
                                    self.mentioned.len(),
                                    bound.len()
                                )),
                            )
                        };
                        let renaming: Vec<_> =
                            scope.binders.iter().map(|it| hide(it.name)).collect();
                        bound.extend(renaming.iter().map(|(_, new)| *new));
                        preds.extend([body.rename(&renaming), scope.guard.rename(&renaming)]);
                    }
                    _ => parts.push(part),
                }
            }
        }
        while let Some((at, definition)) = (parts.iter().enumerate())
            .find_map(|(at, part)| Some((at, self.definition(part, &definitions)?)))
        {
            self.mentioned.push(parts.remove(at).substitute(&definitions));
            definitions.push(definition);
        }
        let mut guards = Vec::new();
        for part in parts {
            let is_written = self.is_given(part.free_variables());
            if !is_written && is_invariant(&part) {
                continue;
            }
            if let (PredKind::Or(ways), false) = (part.kind(), is_written) {
                let way = |way: &Pred| Pred::and(self.of(vec![way.clone()], &definitions));
                let ways: Vec<Pred> = ways.iter().map(way).collect();
                guards.extend((!ways.iter().any(Pred::is_true)).then(|| Pred::or(ways)));
                continue;
            }
            let part = part.substitute(&definitions);
            if is_written || is_small(Child::Pred(&part)) {
                guards.extend(self.is_given(part.free_variables()).then(|| part.clone()));
                self.mentioned.push(part);
            }
        }
        guards
    }

    fn definition(&self, pred: &Pred, known: &[(Name, Expr)]) -> Option<(Name, Expr)> {
        let PredKind::Relation(Relation::Equal, left, right) = pred.kind() else { return None };
        let has_value =
            |name: &Name| self.given.contains(name) || known.iter().any(|it| it.0 == *name);
        [(left, right), (right, left)].into_iter().find_map(|(own, term)| match own.kind() {
            ExprKind::Variable(name)
                if !has_value(name) && term.free_variables().iter().all(has_value) =>
            {
                Some((*name, term.substitute(known))).filter(|it| is_small(Child::Expr(&it.1)))
            }
            _ => None,
        })
    }
}

/// Whether a conjunct is inherited and is about more than numbers. Those are dear and seldom fail.
fn is_invariant(pred: &Pred) -> bool {
    let is_numeric =
        matches!(pred.kind(), PredKind::Relation(_, left, _) if *left.ty() == Type::Integer);
    !is_numeric && pred.origin().is_some_and(|origin| origin.kind != zparse::OriginKind::Own)
}

fn is_small(node: Child) -> bool {
    let mut size = 0;
    node.walk(&mut |_| {
        size += 1;
        size <= LARGEST
    });
    size <= LARGEST
}

/// Whether a term is likely to be a number or a small collection, and not a type or a definition.
pub(super) fn is_data(specification: &Specification, expr: &Expr) -> bool {
    match expr.kind() {
        ExprKind::Builtin(operator, _) => *operator > Builtin::Bags,
        ExprKind::Lambda { .. } => false,
        ExprKind::Comprehension(scope, _) => scope.binders.iter().all(|it| is_data(specification, &it.set)),
        ExprKind::Global(id) => match &specification.global(*id).kind {
            GlobalKind::Abbreviation(body) => is_data(specification, body),
            GlobalKind::Constant(_) => specification.definition(*id).is_none_or(|it| {
                matches!(&it.kind, DefinitionKind::Equation(body) if is_data(specification, body))
            }),
            kind => matches!(kind, GlobalKind::FreeConstant(_)),
        },
        _ => true,
    }
}

/// The body of a function that one clause defines, for the argument that `expr` applies it to.
pub(super) fn unfolded(specification: &Specification, expr: &Expr) -> Option<Expr> {
    let ExprKind::Apply(function, argument) = expr.kind() else { return None };
    let ExprKind::Global(id) = function.kind() else { return None };
    let DefinitionKind::Function(clauses) = &specification.definition(*id)?.kind else {
        return None;
    };
    let [clause] = clauses.as_slice() else { return None };
    let [pattern] = clause.patterns.as_slice() else { return None };
    let pairs: Vec<(&Expr, &Expr)> = match (pattern.kind(), argument.kind()) {
        (ExprKind::Tuple(patterns), ExprKind::Tuple(parts)) => patterns.iter().zip(parts).collect(),
        _ => vec![(pattern, argument)],
    };
    let replacement = |(pattern, part): (&Expr, &Expr)| match pattern.kind() {
        ExprKind::Variable(name) => Some((*name, part.clone())),
        _ => None,
    };
    let replacements: Vec<_> = pairs.into_iter().map(replacement).collect::<Option<_>>()?;
    let body = clause.body.substitute(&replacements);
    (!clause.body.globals().contains(id) && is_small(Child::Expr(&body))).then_some(body)
}

struct HintFinder<'a> {
    specification: &'a Specification,
    given: &'a [Name],
    input: Name,
    terms: IndexSet<Expr>,
    comparisons: IndexSet<(Expr, Expr)>,
}

impl HintFinder<'_> {
    fn visit(&mut self, node: Child, depth: usize) {
        let (given, input) = (self.given, self.input);
        let is_given = |expr: &Expr| expr.free_variables().iter().all(|name| given.contains(name));
        let depends = |expr: &Expr| expr.free_variables().contains(&input);
        node.walk(&mut |node| {
            match node {
                Child::Expr(expr) if is_given(expr) && !depends(expr) => {
                    self.terms.extend(is_data(self.specification, expr).then(|| expr.clone()));
                }
                Child::Expr(expr) => {
                    if let Some(body) = unfolded(self.specification, expr).filter(|_| depth > 0) {
                        self.visit(Child::Expr(&body), depth - 1);
                    }
                }
                Child::Pred(pred) => {
                    if let PredKind::Relation(_, left, right) = pred.kind()
                        && *left.ty() == Type::Integer
                        && is_data(self.specification, right)
                        && [left, right].into_iter().all(is_given)
                        && [left, right].into_iter().any(depends)
                    {
                        self.comparisons.insert((left.clone(), right.clone()));
                    }
                }
            }
            true
        });
    }
}
