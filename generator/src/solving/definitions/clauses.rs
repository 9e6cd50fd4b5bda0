//! What a definition by clauses demands: that they stay within the declaration, and agree.

use zparse::{
    Binder, Builtin, Child, Clause, Expr, ExprKind, Name, Pred, PredKind, Relation, Scope, Type,
};

use super::claims::{equal, forall, is_all_of, matching};
use super::{Checker, folds, function_space, members, stated_domain};
use crate::operations::{components, unfold};
use crate::tactics::exists;

const DECLARATION: &str = "it is not shown to have all that its declaration asks";

/// The pairs, or the members, that one clause gives a relation.
struct Graph {
    scope: Scope,
    /// Arguments of a curried function that come before.
    earlier: Vec<Expr>,
    element: Expr,
}

impl Checker<'_> {
    pub(super) fn function(&mut self, clauses: &[Clause<Expr>]) {
        let specification = self.solver.specification;
        let domain = stated_domain(specification, self.definition.constant);
        let arity = clauses.first().map_or(0, |clause| clause.patterns.len());
        let mut space = self.declared.clone();
        for level in 0..arity {
            let Some((kind, source, target)) = as_space(specification, &space) else {
                self.doubt = Some(DECLARATION);
                return self.agreement(clauses, equal);
            };
            for clause in clauses {
                for set in [&source].into_iter().chain(domain.iter().filter(|_| level == 0)) {
                    self.require_member(&[scope_of(clause)], &clause.patterns[level], set);
                }
            }
            let domain = domain.as_ref().filter(|_| level == 0);
            self.open_points(kind, &source, domain, &target, level == 0);
            let graph = |clause: &Clause<Expr>| Graph {
                scope: scope_of(clause),
                earlier: clause.patterns[..level].to_vec(),
                element: Expr::tuple(vec![clause.patterns[level].clone(), clause.body.clone()]),
            };
            match kind {
                Builtin::Relations | Builtin::PartialFunctions | Builtin::TotalFunctions => {}
                // The results at this level are functions, which the clauses give only point by point.
                _ if level + 1 < arity => self.doubt = Some(DECLARATION),
                _ => self.beyond_a_function(
                    kind,
                    &Vec::from_iter(clauses.iter().map(graph)),
                    &source,
                    &target,
                    domain,
                ),
            }
            space = target;
        }
        clauses
            .iter()
            .for_each(|clause| self.require_member(&[scope_of(clause)], &clause.body, &space));
        self.agreement(clauses, equal);
    }

    /// What it takes for a function to have some result wherever no clause gives one.
    fn open_points(
        &mut self,
        kind: Builtin,
        source: &Expr,
        domain: Option<&Expr>,
        target: &Expr,
        is_outermost: bool,
    ) {
        if let Some(domain) = domain {
            let relation = if is_total(kind) { Relation::Equal } else { Relation::Subset };
            self.require(&[], Pred::relation(relation, domain.clone(), source.clone()));
        }
        // A recursive function that is partial is taken to be total, which only helps to show a model.
        let is_needed = is_total(kind) || domain.is_some();
        if (is_needed || !self.cycle.is_empty()) && !self.prover().is_inhabited(target) {
            let [key, result] = [("<key>", domain.unwrap_or(source)), ("<result>", target)]
                .map(|(name, set)| over(Binder { name: Name::new(name), set: set.clone() }));
            self.expect(
                forall(&[key], exists(result, Pred::truth(true))),
                is_needed && is_outermost,
                DECLARATION,
            );
        }
    }

    pub(super) fn membership(&mut self, clauses: &[Clause<Pred>]) {
        use Builtin::*;
        let specification = self.solver.specification;
        let iff = |a: &Pred, b: &Pred| Pred::new(PredKind::Iff(a.clone(), b.clone()), a.span());
        self.agreement(clauses, iff);
        let Some(within) = members(specification, self.declared) else {
            return self.doubt = Some(DECLARATION);
        };
        let mut graphs = Vec::new();
        for clause in clauses {
            let (scope, element) = (scope_of(clause), clause.patterns[0].clone());
            if self.prover().may_be_undefined(Child::Pred(&clause.body)) {
                self.require(std::slice::from_ref(&scope), iff(&clause.body, &clause.body));
            }
            let guard = Pred::and([scope.guard.conjuncts(), clause.body.conjuncts()].concat());
            let scope = Scope { guard, ..scope };
            self.require_member(std::slice::from_ref(&scope), &element, &within);
            graphs.push(Graph { scope, earlier: Vec::new(), element });
        }
        // Where the clauses speak of every candidate, the set has no other members than theirs.
        let is_whole = matches!(clauses, [only] if is_all_of(specification, &scope_of(only), &only.patterns[0], &within));
        let ExprKind::Builtin(kind, sets) = unfold(specification, self.declared).kind() else {
            return;
        };
        if matches!(kind, Power1 | Finite1) {
            let some = graphs.iter().map(|graph| exists(graph.scope.clone(), Pred::truth(true)));
            self.expect(Pred::or(some.collect()), is_whole, DECLARATION);
        }
        if matches!(kind, Finite | Finite1 | FiniteFunctions | FiniteInjections) {
            self.finite(&graphs, &within);
        }
        if (PartialFunctions..=FiniteInjections).contains(kind) {
            self.unique(&graphs, 0);
            if is_injective(*kind) {
                self.unique(&graphs, 1);
            }
            for (side, is_asked) in [is_total(*kind), is_onto(*kind)].into_iter().enumerate() {
                if is_asked {
                    self.expect(covering(&graphs, side, &sets[side]), is_whole, DECLARATION);
                }
            }
        }
    }

    /// What an injection, a surjection or a finite function must be besides a function.
    fn beyond_a_function(
        &mut self,
        kind: Builtin,
        graphs: &[Graph],
        source: &Expr,
        target: &Expr,
        domain: Option<&Expr>,
    ) {
        let keys = domain.unwrap_or(source);
        let is_curried = graphs.iter().any(|graph| !graph.earlier.is_empty());
        let is_whole = match graphs {
            [only] if is_curried => self.covers_every_level(only),
            _ => !is_curried && self.prover().proves(&[], &covering(graphs, 0, keys)),
        };
        if is_injective(kind) {
            self.unique(graphs, 1);
        }
        // There may be no room for results at the keys that no clause speaks of.
        if !is_whole && (is_curried || domain.is_some() || is_total(kind) && is_injective(kind)) {
            self.doubt = Some(DECLARATION);
        }
        if is_curried && !matches!(kind, Builtin::PartialInjections | Builtin::TotalInjections) {
            return self.doubt = Some(DECLARATION);
        }
        if is_onto(kind) {
            self.expect(covering(graphs, 1, target), is_whole, DECLARATION);
        }
        if matches!(kind, Builtin::FiniteFunctions | Builtin::FiniteInjections) {
            let key = |it: &Graph| Graph {
                scope: it.scope.clone(),
                earlier: Vec::new(),
                element: side(it, 0),
            };
            self.finite(&Vec::from_iter(graphs.iter().map(key)), source);
        }
    }

    /// Whether one clause of a curried function plainly speaks of all its arguments.
    fn covers_every_level(&self, graph: &Graph) -> bool {
        let patterns: Vec<Expr> = graph.earlier.iter().cloned().chain([side(graph, 0)]).collect();
        let level = |space: &Expr| function_space(self.specification(), space);
        let levels = std::iter::successors(level(self.declared), |(_, _, target)| level(target));
        let sources: Vec<Expr> = levels.map(|(_, source, _)| source).take(patterns.len()).collect();
        let all = Expr::tuple(patterns);
        let product = Expr::builtin(Builtin::Product, sources, Type::set(all.ty().clone()));
        is_all_of(self.specification(), &graph.scope, &all, &product)
    }

    fn finite(&mut self, graphs: &[Graph], within: &Expr) {
        let finite =
            Expr::builtin(Builtin::Finite, vec![within.clone()], Type::set(within.ty().clone()));
        for Graph { scope, element, .. } in graphs {
            let all = match scope.binders.is_empty() {
                true => continue,
                false => ExprKind::Comprehension(scope.clone(), element.clone()),
            };
            self.require_member(&[], &Expr::new(all, within.ty().clone(), element.span()), &finite);
        }
    }

    /// Requires that two pairs which agree on side `same` agree on the other.
    fn unique(&mut self, graphs: &[Graph], same: usize) {
        for (position, one) in graphs.iter().enumerate() {
            for other in &graphs[..=position] {
                let (scope, renaming) = apart(&other.scope);
                let agree = |(left, right): (&Expr, &Expr)| equal(left, &right.rename(&renaming));
                let mut guards: Vec<Pred> =
                    one.earlier.iter().zip(&other.earlier).map(agree).collect();
                guards.push(agree((&side(one, same), &side(other, same))));
                let condition = Scope { binders: Vec::new(), guard: Pred::and(guards) };
                let claim = agree((&side(one, 1 - same), &side(other, 1 - same)));
                self.require(&[one.scope.clone(), scope, condition], claim);
            }
        }
    }

    /// Requires that clauses which apply to the same arguments give the same result.
    fn agreement<Body: folds::Body>(
        &mut self,
        clauses: &[Clause<Body>],
        agree: fn(&Body, &Body) -> Pred,
    ) {
        for (position, clause) in clauses.iter().enumerate() {
            for (at, other) in
                clauses[..position + usize::from(!is_determined(clause))].iter().enumerate()
            {
                let (scope, renaming) = apart(&scope_of(other));
                let patterns = clause.patterns.iter().zip(&other.patterns);
                if patterns.clone().any(|(left, right)| self.prover().plainly_differ(left, right)) {
                    continue;
                }
                // Clauses with one pattern usually have guards that exclude each other.
                let instance = matching(&other.patterns, &clause.patterns).filter(|terms| {
                    let is_plain = |it: &Expr| matches!(it.kind(), ExprKind::Variable(_));
                    other.patterns.iter().flat_map(components).all(|it| is_plain(&it))
                        && other
                            .guard
                            .free_variables()
                            .iter()
                            .all(|name| terms.iter().any(|it| it.0 == *name))
                });
                if instance.is_some_and(|terms| {
                    self.prover()
                        .proves(&[scope_of(clause)], &other.guard.substitute(&terms).negated())
                }) {
                    continue;
                }
                let same = patterns.map(|(left, right)| equal(left, &right.rename(&renaming)));
                let same = Scope { binders: Vec::new(), guard: Pred::and(same.collect()) };
                let scopes = [scope_of(clause), scope, same];
                let alike = |it: &Binder| equal(&it.variable(), &it.variable().rename(&renaming));
                let is_settled = at == position
                    && (folds::commutes(&self.prover(), self.definition.constant, clause)
                        || self.prover().proves(
                            &scopes,
                            &Pred::and(clause.binders.iter().map(alike).collect()),
                        ));
                if !is_settled {
                    self.require(&scopes, agree(&clause.body, &other.body.renamed(&renaming)));
                }
            }
        }
    }

    /// Where a clause calls the function at its own argument, some result must fit both sides.
    pub(super) fn no_call_is_circular(&mut self) {
        let zparse::DefinitionKind::Function(clauses) = &self.definition.kind else { return };
        for clause in clauses.iter().filter(|clause| clause.patterns.len() == 1) {
            for call in folds::outer_calls(self.definition.constant, &clause.body) {
                let ExprKind::Apply(_, argument) = call.kind() else { continue };
                let result = Binder { name: Name::new("<result>"), set: Expr::carrier(call.ty()) };
                let fits =
                    equal(&result.variable(), &clause.body.replaced(&call, &result.variable()));
                let same =
                    Scope { binders: Vec::new(), guard: equal(argument, &clause.patterns[0]) };
                self.require(&[scope_of(clause), same], exists(over(result), fits));
            }
        }
    }
}

/// As a space of relations, which `\power (A \cross B)` is too.
fn as_space(specification: &zparse::Specification, set: &Expr) -> Option<(Builtin, Expr, Expr)> {
    function_space(specification, set).or_else(|| {
        let ExprKind::Builtin(Builtin::Power, of) = unfold(specification, set).kind() else {
            return None;
        };
        let ExprKind::Builtin(Builtin::Product, sides) = unfold(specification, &of[0]).kind()
        else {
            return None;
        };
        Some((Builtin::Relations, sides[0].clone(), sides[1].clone()))
    })
}

fn is_total(kind: Builtin) -> bool {
    use Builtin::*;
    matches!(kind, TotalFunctions | TotalInjections | TotalSurjections | Bijections)
}

fn is_injective(kind: Builtin) -> bool {
    use Builtin::*;
    matches!(kind, PartialInjections | TotalInjections | FiniteInjections | Bijections)
}

fn is_onto(kind: Builtin) -> bool {
    matches!(kind, Builtin::PartialSurjections | Builtin::TotalSurjections | Builtin::Bijections)
}

fn side(graph: &Graph, position: usize) -> Expr {
    components(&graph.element).into_iter().nth(position).unwrap_or_else(|| graph.element.clone())
}

/// That every member of `set` is on one side of some pair.
fn covering(graphs: &[Graph], position: usize, set: &Expr) -> Pred {
    let wanted = Binder { name: Name::new("<wanted>"), set: set.clone() };
    let gives = |graph: &Graph| {
        exists(graph.scope.clone(), equal(&side(graph, position), &wanted.variable()))
    };
    let some = Pred::or(graphs.iter().map(gives).collect());
    forall(&[over(wanted)], some)
}

fn over(binder: Binder) -> Scope {
    Scope { binders: vec![binder], guard: Pred::truth(true) }
}

pub(super) fn scope_of<Body>(clause: &Clause<Body>) -> Scope {
    Scope { binders: clause.binders.clone(), guard: clause.guard.clone() }
}

/// The scope under other names, and the renaming.
pub(super) fn apart(scope: &Scope) -> (Scope, Vec<(Name, Name)>) {
    let other = |binder: &Binder| {
        let name = Name::new(&format!("<other {}>", binder.name));
        (Binder { name, set: binder.set.clone() }, (binder.name, name))
    };
    let (binders, renaming): (_, Vec<_>) = scope.binders.iter().map(other).unzip();
    (Scope { binders, guard: scope.guard.rename(&renaming) }, renaming)
}

/// Whether the arguments show the value of every variable that a clause uses.
fn is_determined<Body: folds::Body>(clause: &Clause<Body>) -> bool {
    fn is_injective(pattern: &Expr) -> bool {
        let is_fixed = |side: &Expr| {
            side.free_variables().is_empty() || matches!(side.kind(), ExprKind::Sequence(_))
        };
        match pattern.kind() {
            _ if pattern.free_variables().is_empty() => true,
            ExprKind::Builtin(Builtin::Union | Builtin::BagUnion | Builtin::Multiply, _) => false,
            ExprKind::Builtin(Builtin::Concatenate, sides) if !sides.iter().any(is_fixed) => false,
            ExprKind::Set(parts) | ExprKind::Bag(parts) if parts.len() > 1 => false,
            _ => {
                let mut all = true;
                Child::Expr(pattern).for_each_child(|child, _| {
                    all &= matches!(child, Child::Expr(part) if is_injective(part));
                });
                all
            }
        }
    }
    let is_shown =
        |name: &Name| clause.patterns.iter().any(|it| it.free_variables().contains(name));
    clause.patterns.iter().all(is_injective) && clause.body.variables().iter().all(is_shown)
}
