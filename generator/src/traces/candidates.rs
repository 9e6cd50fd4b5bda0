//! Guesses at invariants: simple claims that are true of every state seen.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexSet;
use zparse::{
    Child, Expr, GlobalId, GlobalKind, Pred, PredKind, Relation, Specification, Truth, Type, Value,
};

use super::machine::{Machine, Stepper, Style};
use super::route::Route;

/// The most atoms that claims are built from, and the most claims of two atoms.
const MOST_ATOMS: usize = 160;
const MOST_CLAUSES: usize = 120;

/// The most combinations of modes that are written out.
const MOST_COMBINATIONS: usize = 600;

/// The combinations that the variables of enumerated types are known to take.
pub struct Modes {
    variables: Vec<Expr>,
    seen: BTreeSet<Vec<GlobalId>>,
}

impl Modes {
    pub fn of(machine: &Machine, routes: &[Arc<Route>]) -> Modes {
        let specification = machine.judge.specification;
        let variables =
            machine.state.iter().filter(|it| constants(specification, &it.ty).is_some());
        let mut modes =
            Modes { variables: variables.map(|it| it.expr()).collect(), seen: BTreeSet::new() };
        routes.iter().for_each(|route| _ = modes.add(&route.state));
        modes
    }

    /// Whether the combination of this state is new, and there is room for it.
    pub fn add(&mut self, state: &[(zparse::Name, Value)]) -> bool {
        let mode =
            |variable: &Expr| match state.iter().find(|it| variable.free_variables() == [it.0])? {
                (_, Value::Constant(id)) => Some(*id),
                _ => None,
            };
        let combination = self.variables.iter().map(mode).collect::<Option<_>>();
        combination.is_some_and(|it| self.seen.insert(it)) && self.seen.len() <= MOST_COMBINATIONS
    }

    /// That the combination is one of those seen.
    pub fn claim(&self, specification: &Specification) -> Option<Pred> {
        let rows: Vec<&[GlobalId]> = self.seen.iter().map(Vec::as_slice).collect();
        let is_useful = self.variables.len() > 1 && rows.len() <= MOST_COMBINATIONS;
        is_useful.then(|| decision_tree(specification, &self.variables, &rows))
    }
}

fn decision_tree(specification: &Specification, variables: &[Expr], rows: &[&[GlobalId]]) -> Pred {
    let Some((first, rest)) = variables.split_first() else { return Pred::truth(true) };
    let mut branches: indexmap::IndexMap<Pred, Vec<Pred>> = indexmap::IndexMap::new();
    for group in rows.chunk_by(|a, b| a[0] == b[0]) {
        let tails: Vec<&[GlobalId]> = group.iter().map(|row| &row[1..]).collect();
        let is = Pred::relation(
            Relation::Equal,
            first.clone(),
            specification.global(group[0][0]).expr(),
        );
        branches.entry(decision_tree(specification, rest, &tails)).or_default().push(is);
    }
    let all = constants(specification, first.ty()).map_or(0, <[_]>::len);
    let branch = |(below, values): (Pred, Vec<Pred>)| match values.len() == all {
        true => below,
        false => Pred::and([Pred::or(values)].into_iter().chain(below.conjuncts()).collect()),
    };
    Pred::or(branches.into_iter().map(branch).collect())
}

/// The values of a free type without constructors.
fn constants<'s>(specification: &'s Specification, ty: &Type) -> Option<&'s [GlobalId]> {
    let Type::Free(id) = ty else { return None };
    let GlobalKind::FreeType(all) = &specification.global(*id).kind else { return None };
    let is_constant =
        |id: &GlobalId| matches!(specification.global(*id).kind, GlobalKind::FreeConstant(_));
    all.iter().all(is_constant).then_some(all)
}

/// Literals and clauses of two that are true in all of `routes`. With `has_modes`, what the
/// combinations of modes imply is left out.
pub fn claims(machine: &Machine, routes: &[&Arc<Route>], has_modes: bool) -> Vec<Pred> {
    let (atoms, relations) = atoms(machine);
    let literals: Vec<Pred> =
        atoms.iter().flat_map(|atom| [atom.clone(), atom.negated()]).collect();
    let all: Vec<&Pred> = literals.iter().chain(&relations).collect();
    let mut truths = vec![Vec::with_capacity(routes.len()); all.len()];
    for route in routes {
        let mut stepper = Stepper::new(machine.judge, &route.world, 0, Style::PLAIN);
        for (pred, row) in all.iter().zip(&mut truths) {
            row.push(stepper.truth(pred, &route.state) == Truth::True);
        }
    }
    let is_always = |at: &usize| truths[*at].iter().all(|truth| *truth);
    let mut claims: Vec<Pred> =
        (0..all.len()).filter(is_always).map(|at| all[at].clone()).collect();

    let is_mode = |at: usize| matches!(all[at].kind(), PredKind::Relation(_, left, _) if matches!(left.ty(), Type::Free(_)));
    let varying: Vec<usize> =
        (0..literals.len()).filter(|at| !is_always(at) && truths[*at].contains(&true)).collect();
    let pairs = varying.iter().flat_map(|one| varying.iter().map(move |other| (*one, *other)));
    let clauses = pairs.filter(|&(one, other)| {
        one < other
            && all[one].free_variables() != all[other].free_variables()
            && !(has_modes && is_mode(one) && is_mode(other))
            && truths[one].iter().zip(&truths[other]).all(|(a, b)| *a || *b)
    });
    let clause =
        |(one, other): (usize, usize)| Pred::or(vec![all[one].clone(), all[other].clone()]);
    claims.extend(clauses.take(MOST_CLAUSES).map(clause));
    claims.retain(|claim| !machine.invariants.contains(claim));
    claims
}

/// What the guards ask of the state, and the plainest facts about each variable; and apart from
/// those, the ways for two variables to be in order.
fn atoms(machine: &Machine) -> (Vec<Pred>, Vec<Pred>) {
    let specification = machine.judge.specification;
    let mut atoms = IndexSet::new();
    let mut add = |atom: Pred| {
        if !atoms.contains(&atom.negated()) {
            atoms.insert(atom.with_origin(None));
        }
    };
    for guard in machine.actions.iter().flat_map(|action| action.state_guards(specification)) {
        Child::Pred(guard).walk(&mut |node| {
            let Child::Pred(pred) = node else { return false };
            let is_atom = matches!(pred.kind(), PredKind::Relation(..) | PredKind::Quantified(..));
            if is_atom && !pred.free_variables().is_empty() {
                add(pred.clone());
            }
            !is_atom
        });
    }
    let (mut numbers, mut sets) = (Vec::new(), Vec::new());
    for variable in &machine.state {
        let is = |value: Expr| Pred::relation(Relation::Equal, variable.expr(), value);
        match &variable.ty {
            Type::Integer => {
                add(is(Expr::number(0)));
                numbers.push(variable.expr());
            }
            Type::Set(element) => {
                add(is(Expr::set(Vec::new(), Type::clone(element))));
                sets.push(variable.expr());
                sets.extend(
                    variable.expr().dom().filter(|it| *it.ty() != Type::set(Type::Integer)),
                );
            }
            ty => {
                let values = constants(specification, ty).unwrap_or_default();
                values.iter().for_each(|id| add(is(specification.global(*id).expr())));
            }
        }
    }
    let globals = machine.globals.iter().map(|id| specification.global(*id));
    numbers.extend(globals.filter(|it| it.ty == Type::Integer).map(|it| it.expr()));
    numbers.extend([0, 1].map(Expr::number));
    let mut relations = Vec::new();
    for (terms, relation) in [(&numbers, Relation::LessOrEqual), (&sets, Relation::Subset)] {
        for (one, other) in terms.iter().flat_map(|one| terms.iter().map(move |other| (one, other)))
        {
            let pred = Pred::relation(relation, one.clone(), other.clone());
            if one != other && one.ty() == other.ty() && !pred.free_variables().is_empty() {
                relations.push(pred);
            }
        }
    }
    relations.truncate(4 * MOST_ATOMS);
    (atoms.into_iter().take(MOST_ATOMS).collect(), relations)
}
