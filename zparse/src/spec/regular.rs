//! Subsets of free types that are defined by recursive equations, such as
//! `even = {zero} ∪ succ⦇odd⦈`. Each step round such a cycle takes a constructor off, so the
//! equations have one solution, and membership in it can be worked out by recursion.

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    Binder, Builtin, Clause, Definition, DefinitionKind, Expr, ExprKind, Global, GlobalId,
    GlobalKind, Name, Pred, PredKind, Quantifier, Relation, Scope, Span, Type,
};

/// The position of the axiom that equates each constant, and its other side.
type Equations<'a> = BTreeMap<GlobalId, (usize, &'a Expr)>;

/// The definitions by membership that recursive equations amount to.
pub(super) fn find(globals: &[Global], axioms: &[Pred]) -> BTreeMap<GlobalId, Definition> {
    let mut equations = Equations::new();
    for (position, axiom) in axioms.iter().enumerate() {
        let PredKind::Relation(Relation::Equal, left, right) = axiom.kind() else { continue };
        let subject = [(left, right), (right, left)].into_iter().find_map(|(name, value)| {
            let ExprKind::Global(id) = name.kind() else { return None };
            let is_candidate = matches!(globals[id.index()].kind, GlobalKind::Constant(_))
                && matches!(name.ty().element(), Some(Type::Free(_)));
            (is_candidate && !equations.contains_key(id)).then_some((*id, (position, value)))
        });
        equations.extend(subject);
    }
    let unguarded = |value: &Expr| used_outside_constructors(globals, value);
    let is_regular = |id: GlobalId| {
        is_cyclic(id, &equations, Expr::globals) && !is_cyclic(id, &equations, unguarded)
    };
    let definition = |(&constant, &(position, value)): (&GlobalId, &(usize, &Expr))| {
        let binder = member_of(value, 0).filter(|_| is_regular(constant))?;
        let (patterns, body) =
            (vec![binder.variable()], membership(globals, &binder.variable(), value, 1));
        let clause = Clause { binders: vec![binder], guard: Pred::truth(true), patterns, body };
        let kind = DefinitionKind::Membership(vec![clause]);
        Some((constant, Definition { constant, kind, axioms: vec![position] }))
    };
    equations.iter().filter_map(definition).collect()
}

fn is_cyclic(
    start: GlobalId,
    equations: &Equations,
    uses: impl Fn(&Expr) -> BTreeSet<GlobalId>,
) -> bool {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
    while let Some(id) = pending.pop() {
        let used = equations.get(&id).into_iter().flat_map(|(_, value)| uses(value));
        pending.extend(used.filter(|&next| seen.insert(next)));
    }
    seen.contains(&start)
}

/// The constructor with its domain, and the set that it is applied to.
fn as_image<'a>(globals: &'a [Global], set: &'a Expr) -> Option<(&'a Expr, &'a Expr, &'a Expr)> {
    let ExprKind::Builtin(Builtin::Image, operands) = set.kind() else { return None };
    let [constructor, arguments] = &operands[..] else { return None };
    let ExprKind::Global(id) = constructor.kind() else { return None };
    let GlobalKind::Constructor { domain, .. } = &globals[id.index()].kind else { return None };
    Some((constructor, domain, arguments))
}

fn used_outside_constructors(globals: &[Global], set: &Expr) -> BTreeSet<GlobalId> {
    match set.kind() {
        _ if as_image(globals, set).is_some() => BTreeSet::new(),
        ExprKind::Builtin(Builtin::Union | Builtin::Intersection | Builtin::Difference, sides) => {
            sides.iter().flat_map(|side| used_outside_constructors(globals, side)).collect()
        }
        _ => set.globals(),
    }
}

/// A variable for the members of a set, whose name no specification can use.
fn member_of(set: &Expr, depth: usize) -> Option<Binder> {
    Some(Binder {
        name: Name::new(&format!("<member {depth}>")),
        set: Expr::carrier(set.ty().element()?),
    })
}

/// `element ∈ set`, with no set in it that would have to be built.
fn membership(globals: &[Global], element: &Expr, set: &Expr, depth: usize) -> Pred {
    if let Some((constructor, domain, arguments)) = as_image(globals, set)
        && let Some(binder) = member_of(arguments, depth)
    {
        let binder = Binder { set: domain.clone(), ..binder };
        let built = Expr::new(
            ExprKind::Apply(constructor.clone(), binder.variable()),
            element.ty().clone(),
            Span::NONE,
        );
        let guard = Pred::relation(Relation::Equal, element.clone(), built);
        let body = membership(globals, &binder.variable(), arguments, depth + 1);
        let scope = Scope { binders: vec![binder], guard };
        return Pred::new(PredKind::Quantified(Quantifier::Exists, scope, body), set.span());
    }
    let within = |side: &Expr| membership(globals, element, side, depth);
    match set.kind() {
        ExprKind::Builtin(Builtin::Union, sides) => Pred::or(sides.iter().map(within).collect()),
        ExprKind::Builtin(Builtin::Intersection, sides) => {
            Pred::and(sides.iter().map(within).collect())
        }
        ExprKind::Builtin(Builtin::Difference, sides) if sides.len() == 2 => {
            Pred::and(vec![within(&sides[0]), within(&sides[1]).negated()])
        }
        _ => Pred::relation(Relation::Member, element.clone(), set.clone()),
    }
}
