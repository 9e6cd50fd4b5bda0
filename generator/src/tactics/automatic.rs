//! Finds every tactic that applies to one disjunct of an operation.

use rustc_hash::FxHashSet;
use zparse::{
    Builtin, Child, Environment, Evaluator, Expr, ExprKind, Name, Pred, PredKind, Quantifier,
    Relation, Scope, Specification, Truth, Type,
};

use super::calls::{CALL_DEPTH, is_recursive, unfolded_call};
use super::disjuncts::{conjuncts, negation};
use super::existentials::exists;
use super::partitions::{Operator, Partitions};
use super::{Partition, boundaries, enumerations};
use crate::operations::{Operation, is_frame, is_result, unfold};

/// The largest set whose subsets are gone through without being asked.
const LARGEST_EXTENSION: usize = 3;

/// The evaluator's steps for a conjunct without variables. A dearer one is left to the solver.
const PLAIN_FUEL: u64 = 100_000;

/// The partitions for the class with these `conjuncts`, all over the stimulus alone.
///
/// With them comes a message for each place where one of the user's own partitions does not fit.
pub fn partitions(
    specification: &Specification,
    table: &Partitions,
    operation: &Operation,
    conjuncts: &[Pred],
) -> (Vec<Partition>, Vec<String>) {
    let mut search = Search {
        specification,
        table,
        operation,
        definitions: operation.definitions(conjuncts),
        context: Vec::new(),
        found: Vec::new(),
        misfits: Vec::new(),
    };
    let own: Vec<&Pred> =
        conjuncts.iter().filter(|pred| operation.is_own(pred) && !is_frame(pred)).collect();
    own.iter().for_each(|pred| search.conjunct(pred));

    // What the disjunct neither reads nor changes is not worth varying.
    let mentioned: FxHashSet<Name> =
        own.iter().flat_map(|pred| pred.free_variables()).copied().collect();
    let matters = |name: &Name| name.is_input() || mentioned.contains(name);
    for variable in &operation.schema.variables {
        if matters(&variable.name) && !is_result(variable.name) {
            search.variable(variable);
        }
    }
    for pred in conjuncts {
        if operation.is_background(pred) && pred.free_variables().iter().any(matters) {
            search.bounds(pred);
        }
    }
    (worthwhile(specification, conjuncts, search.found), search.misfits)
}

/// DEF, which looks inside the defined functions that a disjunct calls, and OW, which divides
/// the collections that it overwrites without reading.
pub fn late_partitions(
    specification: &Specification,
    table: &Partitions,
    operation: &Operation,
    conjuncts: &[Pred],
) -> Vec<Partition> {
    let definitions = operation.definitions(conjuncts);
    let (context, found, misfits) = Default::default();
    let mut search =
        Search { specification, table, operation, definitions, context, found, misfits };
    let own: Vec<&Pred> =
        conjuncts.iter().filter(|pred| operation.is_own(pred) && !is_frame(pred)).collect();
    own.iter().for_each(|pred| search.calls(Child::Pred(pred), 0));
    search.found.iter_mut().for_each(|partition| partition.tactic = "DEF");
    let inside_calls = search.found.len();

    let mentioned: FxHashSet<Name> =
        own.iter().flat_map(|pred| pred.free_variables()).copied().collect();
    for before in mentioned
        .iter()
        .filter_map(|name| name.unprimed())
        .collect::<std::collections::BTreeSet<_>>()
    {
        if let Some(variable) = operation.schema.variable(before)
            && variable.ty.element().is_some()
            && !mentioned.contains(&before)
        {
            search.variable(variable);
        }
    }
    search.found[inside_calls..].iter_mut().for_each(|partition| partition.tactic = "OW");
    worthwhile(specification, conjuncts, search.found)
}

struct Search<'a> {
    specification: &'a Specification,
    table: &'a Partitions<'a>,
    operation: &'a Operation<'a>,
    /// The results that are known in terms of the stimulus.
    definitions: Vec<(Name, Expr)>,
    /// The binders around the present place, outermost first, with what is known of them.
    context: Vec<Scope>,
    found: Vec<Partition>,
    misfits: Vec<String>,
}

impl Search<'_> {
    /// Looks at a predicate that holds.
    fn conjunct(&mut self, pred: &Pred) {
        match pred.kind() {
            // Hiding, composition and promotion put whole operations under this quantifier.
            PredKind::Quantified(Quantifier::Exists, scope, body) => {
                let inner = [conjuncts(&scope.guard), conjuncts(body)].concat();
                let own =
                    inner.iter().filter(|pred| self.operation.is_own(pred) && !is_frame(pred));
                let own: Vec<&Pred> = own.collect();
                self.context.push(Scope { guard: Pred::and(inner.clone()), ..scope.clone() });
                own.into_iter().for_each(|pred| self.conjunct(pred));
                self.context.pop();
            }
            PredKind::Relation(relation, left, right) => {
                self.standard_partition(Child::Pred(pred));
                self.bounds(pred);
                if matches!(relation, Relation::Equal | Relation::NotEqual) {
                    for side in [left, right] {
                        if !matches!(side.kind(), ExprKind::Apply(f, _) if f.free_variables().is_empty())
                        {
                            self.add(enumerations::free_type(self.specification, side));
                        }
                    }
                }
                self.operands(Child::Pred(pred));
            }
            PredKind::Disjoint(_) => {
                self.standard_partition(Child::Pred(pred));
                self.operands(Child::Pred(pred));
            }
            _ => self.operands(Child::Pred(pred)),
        }
    }

    /// Looks below a node, where predicates may be true or false.
    fn operands(&mut self, node: Child) {
        node.for_each_child(|child, scope| {
            let outside = self.context.len();
            self.context
                .extend(scope.map(|scope| Scope { guard: Pred::truth(true), ..scope.clone() }));
            match child {
                Child::Pred(pred) => self.add(boundaries::both_sides(pred)),
                Child::Expr(expr)
                    if !expr.free_variables().iter().any(|name| self.ranges_over_all(*name)) =>
                {
                    self.standard_partition(child);
                }
                Child::Expr(_) => {}
            }
            self.operands(child);
            self.context.truncate(outside);
        });
    }

    /// Divides by the conditions in the bodies of the calls below `node`, and by how many rounds a
    /// recursive call makes.
    fn calls(&mut self, node: Child, depth: usize) {
        match node {
            Child::Pred(pred) if self.operation.is_background(pred) => return,
            Child::Pred(pred) => {
                if let PredKind::Quantified(Quantifier::Exists, scope, body) = pred.kind() {
                    let guard = Pred::and([conjuncts(&scope.guard), conjuncts(body)].concat());
                    self.context.push(Scope { guard: guard.clone(), ..scope.clone() });
                    self.calls(Child::Pred(&guard), depth);
                    return drop(self.context.pop());
                }
            }
            Child::Expr(expr) => match (expr.kind(), unfolded_call(self.specification, expr)) {
                (ExprKind::If(condition, ..), _) if depth > 0 => {
                    let arms = [conjuncts(condition), conjuncts(&negation(condition))];
                    self.add(
                        boundaries::both_sides(condition).or(Some(Partition::new("DEF", arms))),
                    );
                }
                (_, Some(body)) if depth < CALL_DEPTH => {
                    if expr.ty().element().is_some() && depth == 0 {
                        self.add(Some(boundaries::cardinality(expr, body.is_built_as_sequence())));
                    }
                    self.calls(Child::Expr(&body), depth + 1);
                }
                (ExprKind::Apply(function, argument), None) => {
                    if matches!(function.kind(), ExprKind::Global(id) if is_recursive(self.specification, *id))
                    {
                        self.add(rounds(self.specification, argument));
                    }
                }
                _ => {}
            },
        }
        node.for_each_child(|child, scope| {
            if scope.is_none() {
                self.calls(child, depth);
            }
        });
    }

    /// Whether `name` is bound by a comprehension or the like, and so has no one value to vary.
    fn ranges_over_all(&self, name: Name) -> bool {
        self.context.iter().any(|scope| scope.binds(name) && scope.guard.is_true())
    }

    fn standard_partition(&mut self, node: Child) {
        let Some((operator, operands)) = Operator::at(node) else { return };
        let is_own = self.table.is_own(&operator);
        if !is_own && self.is_left_to_other_tactics(&operator, &operands) {
            return;
        }
        match self.table.apply(&operator, &operands) {
            Ok(partition) => self.add(Some(partition)),
            // `=` and `\neq` are used at every type, and their partitions are for numbers.
            Err(_)
                if matches!(operator, Operator::Relation(Relation::Equal | Relation::NotEqual)) => {
            }
            Err(misfit) if is_own => self.misfits.push(misfit),
            Err(_) => {}
        }
    }

    fn is_left_to_other_tactics(&self, operator: &Operator, operands: &[Expr]) -> bool {
        use Builtin::*;
        let is_ground = |expr: &Expr| expr.free_variables().is_empty();
        let is_variable = |expr: &Expr| matches!(expr.kind(), ExprKind::Variable(_));
        let has_result = |expr: &Expr| expr.free_variables().iter().copied().any(is_result);
        match (operator, operands) {
            (Operator::Function(Domain | Identity | Product | Range), _) => true,
            (Operator::Function(Size), [set]) => is_variable(set),
            (Operator::Relation(Relation::Equal), _) => {
                operands.iter().any(|side| is_ground(side) || has_result(side))
            }
            (Operator::Relation(Relation::Member | Relation::NotMember), [_, set]) => {
                is_ground(set) || is_bound_or_kind(set)
            }
            _ => false,
        }
    }

    fn bounds(&mut self, pred: &Pred) {
        self.add(boundaries::boundary_values(self.specification, pred));
        self.add(enumerations::set_extension(self.specification, pred, LARGEST_EXTENSION));
    }

    fn variable(&mut self, variable: &zparse::Variable) {
        use Builtin::*;
        self.add(enumerations::free_type(self.specification, &variable.expr()));
        let Type::Set(_) = variable.ty else { return };
        match unfold(self.specification, &variable.set).kind() {
            // Their size is that of a set which may well be infinite.
            ExprKind::Builtin(
                TotalFunctions | TotalInjections | TotalSurjections | Bijections,
                _,
            ) => {}
            declared => {
                let is_sequence = matches!(
                    declared,
                    ExprKind::Builtin(Sequences | Sequences1 | InjectiveSequences, _)
                );
                self.add(Some(boundaries::cardinality(&variable.expr(), is_sequence)));
            }
        }
    }

    /// Keeps a partition if its cells can be put in terms of the stimulus.
    fn add(&mut self, partition: Option<Partition>) {
        let Some(mut partition) = partition else { return };
        for cell in &mut partition.cells {
            let closed =
                self.context.iter().rev().fold(Pred::and(cell.conjuncts.clone()), |body, scope| {
                    self.quantify(scope, body)
                });
            let closed = closed.substitute(&self.definitions);
            if closed.free_variables().iter().copied().any(is_result) {
                return;
            }
            cell.conjuncts = closed.conjuncts();
        }
        self.found.push(partition);
    }

    /// Says that `body` holds for some values of those variables of `scope` that it needs.
    fn quantify(&self, scope: &Scope, body: Pred) -> Pred {
        if !body.free_variables().iter().any(|name| scope.binds(*name)) {
            return body;
        }
        let is_relevant = |pred: &Pred| {
            let free = pred.free_variables();
            free.iter().any(|name| scope.binds(*name))
                && free.iter().all(|name| scope.binds(*name) || !is_result(*name))
        };
        let known = scope.guard.conjuncts().into_iter().filter(is_relevant);
        let body = Pred::and(known.chain(body.conjuncts()).collect());
        let binders =
            scope.binders.iter().filter(|binder| body.free_variables().contains(&binder.name));
        exists(Scope { binders: binders.cloned().collect(), guard: Pred::truth(true) }, body)
    }
}

/// None, one and several rounds of a recursion over `argument`.
fn rounds(specification: &Specification, argument: &Expr) -> Option<Partition> {
    let is = |relation, number: u32| {
        vec![Pred::relation(relation, argument.clone(), Expr::number(number))]
    };
    match argument.ty() {
        Type::Integer => Some(Partition::new(
            "DEF",
            [is(Relation::Equal, 0), is(Relation::Equal, 1), is(Relation::Greater, 1)],
        )),
        // A variable has its own classes already.
        _ if matches!(argument.kind(), ExprKind::Variable(_)) => None,
        Type::Set(_) => Some(boundaries::cardinality(argument, false)),
        _ => enumerations::free_type(specification, argument),
    }
}

/// Whether membership of `set` gives bounds, listed values or a kind of value, as in
/// `f \in A \pfun B`. The size of such a set is of no interest.
fn is_bound_or_kind(set: &Expr) -> bool {
    use Builtin::*;
    matches!(
        set.kind(),
        ExprKind::Set(_)
            | ExprKind::Builtin(
                Range
                    | Power
                    | Power1
                    | Finite
                    | Finite1
                    | Relations
                    | PartialFunctions
                    | TotalFunctions
                    | PartialInjections
                    | TotalInjections
                    | PartialSurjections
                    | TotalSurjections
                    | Bijections
                    | FiniteFunctions
                    | FiniteInjections
                    | Sequences
                    | Sequences1
                    | InjectiveSequences
                    | Bags,
                _
            )
    )
}

/// Drops what is plain without solving: conjuncts that always hold, cells that never do, and
/// partitions that repeat another or divide nothing.
fn worthwhile(
    specification: &Specification,
    parent: &[Pred],
    found: Vec<Partition>,
) -> Vec<Partition> {
    let nothing = Environment::new();
    let mut evaluator = Evaluator::new(specification, &nothing).with_fuel(PLAIN_FUEL);
    let mut truth = |pred: &Pred| {
        if pred.free_variables().is_empty() { Some(evaluator.predicate(pred)) } else { None }
    };
    let mut seen = FxHashSet::default();
    let mut kept = Vec::new();
    for mut partition in found {
        partition.cells.retain_mut(|cell| {
            cell.conjuncts.retain(|pred| truth(pred) != Some(Truth::True));
            !cell.conjuncts.iter().any(|pred| truth(pred) == Some(Truth::False))
        });
        let is_whole = |cell: &super::Cell| {
            cell.conjuncts
                .iter()
                .all(|pred| parent.contains(pred) || parent.contains(&mirrored(pred)))
        };
        let is_ground = partition
            .cells
            .iter()
            .flat_map(|cell| &cell.conjuncts)
            .all(|pred| pred.free_variables().is_empty());
        if partition.cells.len() > 1
            && !is_ground
            && !partition.cells.iter().any(is_whole)
            && seen.insert(partition.cells.clone())
        {
            kept.push(partition);
        }
    }
    kept
}

/// `b = a` for `a = b`.
fn mirrored(pred: &Pred) -> Pred {
    match pred.kind() {
        PredKind::Relation(Relation::Equal, left, right) => {
            Pred::relation(Relation::Equal, right.clone(), left.clone())
        }
        _ => pred.clone(),
    }
}
