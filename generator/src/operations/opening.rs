//! Rewrites an existential quantifier for people to read, by the one-point rule.
//!
//! Promotion says `\exists owed : \nat | \theta Tab = tabs~g? @ owed + n? \leq 500`, which is
//! `(tabs~g?).owed + n? \leq 500`. Each rewriting is true just when the quantifier is, given the
//! declarations.

use rustc_hash::{FxHashMap, FxHashSet};
use zparse::{
    Binder, Builtin, Child, Expr, ExprKind, Name, Origin, OriginKind, Pred, PredKind, Quantifier,
    Relation, Scope, Specification, Type,
};

use super::{is_guard, is_only_typing, is_result, unfold};

/// A term of more nodes than this keeps its name. A chain of definitions can double at each link.
const LARGEST_TERM: usize = 120;

pub struct Opener<'a> {
    specification: &'a Specification,
    /// For each variable that is declared to be a function, its target.
    targets: FxHashMap<Name, Expr>,
}

/// A conjunct from under the quantifier.
struct Part {
    pred: Pred,
    /// Whether the enclosing class says it already.
    is_known: bool,
}

/// A quantifier and those directly within it, as one list of conjuncts. The declarations are
/// among them.
#[derive(Default)]
struct Body {
    bound: Vec<Expr>,
    parts: Vec<Part>,
    /// What the declarations of the functions in the state say of the records that were met.
    implied: FxHashSet<Pred>,
}

impl<'a> Opener<'a> {
    /// `holding` are conjuncts that hold wherever the results will be read.
    pub fn new(specification: &'a Specification, holding: &[Pred]) -> Opener<'a> {
        use Builtin::*;
        let target = |pred: &Pred| {
            let PredKind::Relation(Relation::Member, function, set) = pred.kind() else {
                return None;
            };
            let (ExprKind::Variable(name), ExprKind::Builtin(space, sets)) =
                (function.kind(), unfold(specification, set).kind())
            else {
                return None;
            };
            (PartialFunctions..=InjectiveSequences).contains(space).then_some(())?;
            Some((*name, sets.last()?.clone()))
        };
        Opener { specification, targets: holding.iter().filter_map(target).collect() }
    }

    /// Conjuncts that are true just when `pred` is, without those that the declarations imply.
    pub fn opened(&self, pred: &Pred) -> Vec<Pred> {
        self.added(pred, &[])
    }

    /// The same, and also without what the quantifiers among `parent` say.
    pub fn added(&self, pred: &Pred, parent: &[Pred]) -> Vec<Pred> {
        let Some(mut body) = self.body(pred, parent) else { return vec![pred.clone()] };
        let implied = std::mem::take(&mut body.implied);
        body.parts.retain(|part| !implied.contains(&part.pred));
        body.closed()
    }

    /// Conjuncts that imply `pred` by themselves, as those of a contradiction must.
    pub fn opened_in_full(&self, pred: &Pred) -> Vec<Pred> {
        self.body(pred, &[]).map_or_else(|| vec![pred.clone()], Body::closed)
    }

    fn body(&self, pred: &Pred, parent: &[Pred]) -> Option<Body> {
        let mut body = Body::default();
        self.hoist(pred, parent, pred.free_variables(), &[], &mut body)?;
        // Only the parent's own equations give the values at which its other conjuncts hold.
        let is_addition = body.parts.iter().any(|part| part.is_known);
        while let Some((position, _)) = (body.parts.iter().enumerate())
            .filter(|(_, part)| part.is_known == is_addition)
            .filter_map(|(position, part)| Some((position, self.source(&part.pred, &body)?)))
            .min_by_key(|(_, (_, term))| (body.mentions(term.free_variables()), has_result(term)))
        {
            self.eliminate(position, &mut body)?;
        }
        for part in &mut body.parts {
            part.pred = tidied(&part.pred);
        }
        let stored = body.parts.iter().flat_map(|part| self.said_of_stored(&part.pred));
        body.implied.extend(stored.collect::<Vec<_>>());
        Some(body)
    }

    /// Adds a quantifier to `body`. `None` if `pred` is not one that can be opened.
    fn hoist(
        &self,
        pred: &Pred,
        parent: &[Pred],
        free: &[Name],
        renaming: &[(Name, Name)],
        body: &mut Body,
    ) -> Option<()> {
        let (scope, own) = existential(pred)?;
        // A binder's set is used whole, and a membership of it would not be.
        if scope.binders.iter().any(|it| self.specification.has_partial_former(&it.set, false)) {
            return None;
        }
        let same = parent.iter().filter_map(existential);
        let same =
            same.filter(|(other, _)| scope.binders.iter().all(|it| other.binders.contains(it)));
        let known = same.map(|(_, parts)| parts);
        let known = known.max_by_key(|parts| own.iter().filter(|it| parts.contains(it)).count());

        let mut inner: Vec<_> = renaming.iter().copied().filter(|it| !scope.binds(it.0)).collect();
        for binder in &scope.binders {
            let is_taken = |name: Name| {
                free.contains(&name) || body.mentions(&[name]) || self.is_declared_with(name)
            };
            let name = match is_taken(binder.name) {
                true => binder.name.fresh(|name| is_taken(name) || scope.binds(name)),
                false => binder.name,
            };
            inner.push((binder.name, name));
            let variable = Expr::variable(name, binder.ty().clone());
            let set = binder.set.rename(renaming);
            let member = PredKind::Relation(Relation::Member, variable.clone(), set);
            let origin = Origin { kind: OriginKind::Declaration, schema: binder.name };
            let pred = Pred::new(member, binder.set.span()).with_origin(Some(origin));
            body.parts.push(Part { pred, is_known: known.is_some() });
            body.bound.push(variable);
        }
        let known = known.unwrap_or_default();
        for part in own {
            let is_known = known.contains(&part);
            if self.hoist(&part, &known, free, &inner, body).is_none() {
                body.parts.push(Part { pred: part.rename(&inner), is_known });
            }
        }
        Some(())
    }

    /// A pattern of bound variables, and the term that `pred` gives as its value.
    fn source(&self, pred: &Pred, body: &Body) -> Option<(Expr, Expr)> {
        let PredKind::Relation(relation, left, right) = pred.kind() else { return None };
        let sides = match (relation, left.kind()) {
            (Relation::Equal, _) => {
                vec![(left.clone(), right.clone()), (right.clone(), left.clone())]
            }
            (Relation::Member, ExprKind::Tuple(pair)) if self.target(right).is_some() => {
                let [key, image] = pair.as_slice() else { return None };
                let applied = ExprKind::Apply(right.clone(), key.clone());
                vec![(image.clone(), Expr::new(applied, image.ty().clone(), pred.span()))]
            }
            _ => return None,
        };
        sides.into_iter().find(|(pattern, term)| {
            let is_ready = match pattern.kind() {
                ExprKind::Variable(name) => !term.free_variables().contains(name),
                _ => !body.mentions(term.free_variables()),
            };
            is_ready && body.is_pattern(pattern) && is_small(term)
        })
    }

    /// Uses up a conjunct that has a [source](Self::source).
    fn eliminate(&self, position: usize, body: &mut Body) -> Option<()> {
        let (pattern, term) = self.source(&body.parts[position].pred, body)?;
        let Part { pred, is_known } = body.parts.remove(position);
        let part = |relation, left, right| {
            let new = Pred::new(PredKind::Relation(relation, left, right), pred.span());
            Part { pred: new.with_origin(pred.origin()), is_known }
        };
        let mut parts = Vec::new();
        if let ExprKind::Apply(function, key) = term.kind()
            && let Some(target) = self.target(function)
        {
            parts.push(part(Relation::Member, key.clone(), function.dom()?));
            body.implied.extend(self.said_of(&term, target));
        }
        if let ExprKind::Variable(name) = *pattern.kind() {
            body.bound.retain(|variable| *variable != pattern);
            for other in &mut body.parts {
                other.pred = other.pred.substitute(&[(name, term.clone())]);
            }
        } else {
            let sides = components(&pattern).into_iter().zip(components(&term));
            parts.extend(sides.map(|(left, right)| part(Relation::Equal, left, right)));
        }
        body.parts.splice(position..position, parts);
        Some(())
    }

    /// Whether a bound variable of this name could be mistaken for a part of a declaration.
    fn is_declared_with(&self, name: Name) -> bool {
        self.targets.contains_key(&name)
            || self.targets.values().any(|it| it.free_variables().contains(&name))
    }

    fn target(&self, function: &Expr) -> Option<&Expr> {
        let ExprKind::Variable(name) = function.kind() else { return None };
        self.targets.get(name)
    }

    /// What follows from `term`'s being in `set`.
    fn said_of(&self, term: &Expr, set: &Expr) -> Vec<Pred> {
        let member = |term: Expr, set: &Expr| Pred::relation(Relation::Member, term, set.clone());
        let mut facts = vec![member(term.clone(), set)];
        let set = unfold(self.specification, set);
        if let (ExprKind::Comprehension(scope, _), Type::Schema(fields)) = (set.kind(), term.ty())
            && set.is_schema_type()
        {
            let values: Vec<_> = fields.iter().map(|it| it.0).zip(components(term)).collect();
            let declared = scope.binders.iter().map(|it| member(it.variable(), &it.set));
            let all = declared.chain(scope.guard.conjuncts());
            facts.extend(all.map(|fact| tidied(&fact.substitute(&values))));
        }
        facts
    }

    /// For `f' = f \oplus \{k \mapsto record\}`, what the declaration of `f'` says of the record.
    /// An invariant that becomes a condition on the call is still worth showing.
    fn said_of_stored(&self, pred: &Pred) -> Vec<Pred> {
        let PredKind::Relation(Relation::Equal, function, value) = pred.kind() else {
            return Vec::new();
        };
        let (Some(target), ExprKind::Builtin(Builtin::Override | Builtin::Union, operands)) =
            (self.target(function), value.kind())
        else {
            return Vec::new();
        };
        let Some(ExprKind::Set(maplets)) = operands.last().map(Expr::kind) else {
            return Vec::new();
        };
        let records = maplets.iter().filter_map(|maplet| components(maplet).pop());
        let mut facts: Vec<Pred> = records.flat_map(|it| self.said_of(&it, target)).collect();
        facts.retain(|fact| !is_guard(fact) || is_declaration(fact));
        facts
    }
}

impl Body {
    fn mentions(&self, names: &[Name]) -> bool {
        self.bound.iter().any(|variable| names.contains(&variable.free_variables()[0]))
    }

    /// Whether it is a bound variable, or has one as a component.
    fn is_pattern(&self, term: &Expr) -> bool {
        match term.kind() {
            ExprKind::Variable(name) => self.mentions(&[*name]),
            ExprKind::Tuple(parts) => parts.iter().any(|part| self.is_pattern(part)),
            ExprKind::Binding(fields) => fields.iter().any(|(_, field)| self.is_pattern(field)),
            _ => false,
        }
    }

    /// The conjuncts that say something new. Those that share a bound variable share a quantifier.
    fn closed(mut self) -> Vec<Pred> {
        let known: FxHashSet<Pred> =
            self.parts.iter().filter(|it| it.is_known).map(|it| it.pred.clone()).collect();
        let mut seen = FxHashSet::default();
        self.parts.retain(|part| !is_trivial(&part.pred) && seen.insert(part.pred.clone()));
        let mut found = Vec::new();
        while !self.parts.is_empty() {
            let (mut group, mut bound) = (vec![self.parts.remove(0).pred], Vec::new());
            loop {
                let is_used = |variable: &mut Expr| group.iter().any(|it| uses(it, variable));
                let more: Vec<Expr> = self.bound.extract_if(.., is_used).collect();
                if more.is_empty() {
                    break;
                }
                let is_linked = |part: &mut Part| more.iter().any(|it| uses(&part.pred, it));
                group.extend(self.parts.extract_if(.., is_linked).map(|part| part.pred));
                bound.extend(more);
            }
            if !group.iter().all(|pred| known.contains(pred)) {
                found.push(quantified(&bound, group));
            }
        }
        found
    }
}

/// The scope of `\exists`, and the conjuncts of its guard and its body.
fn existential(pred: &Pred) -> Option<(&Scope, Vec<Pred>)> {
    let PredKind::Quantified(Quantifier::Exists, scope, body) = pred.kind() else { return None };
    Some((scope, [scope.guard.conjuncts(), body.conjuncts()].concat()))
}

/// `\exists bound @ parts`, with each variable's declaration back in its binder.
fn quantified(bound: &[Expr], mut parts: Vec<Pred>) -> Pred {
    if bound.is_empty() {
        return Pred::and(parts);
    }
    let mut binders = Vec::new();
    for variable in bound {
        let declared = parts.iter().enumerate().find_map(|(position, part)| match part.kind() {
            PredKind::Relation(Relation::Member, element, set) if element == variable => {
                let is_closed =
                    !bound.iter().any(|it| set.free_variables().contains(&it.free_variables()[0]));
                is_closed.then(|| (position, set.clone()))
            }
            _ => None,
        });
        let (position, set) = declared.unzip();
        position.map(|position| parts.remove(position));
        let set = set.unwrap_or_else(|| Expr::carrier(variable.ty()));
        binders.push(Binder { name: variable.free_variables()[0], set });
    }
    let (scope, body) = (Scope { binders, guard: Pred::truth(true) }, Pred::and(parts));
    let span = body.span();
    Pred::new(PredKind::Quantified(Quantifier::Exists, scope, body), span)
}

/// The components of a tuple or the fields of a binding, in the order of its type.
pub(crate) fn components(whole: &Expr) -> Vec<Expr> {
    let part = |kind, ty: &Type| Expr::new(kind, ty.clone(), whole.span());
    match (whole.kind(), whole.ty()) {
        (ExprKind::Tuple(parts), _) => parts.clone(),
        (ExprKind::Binding(fields), _) => fields.iter().map(|(_, field)| field.clone()).collect(),
        (_, Type::Tuple(types)) => (types.iter().enumerate())
            .map(|(position, ty)| part(ExprKind::Component(whole.clone(), position), ty))
            .collect(),
        (_, Type::Schema(fields)) => fields
            .iter()
            .map(|(name, ty)| part(ExprKind::Field(whole.clone(), *name), ty))
            .collect(),
        _ => Vec::new(),
    }
}

/// `pred`, with `r` for each binding that only puts the fields of `r` together again.
fn tidied(pred: &Pred) -> Pred {
    fn term(expr: &Expr) -> Expr {
        let rebuilt = Expr::new(expr.kind().map(&term, &tidied), expr.ty().clone(), expr.span());
        if let ExprKind::Binding(fields) = rebuilt.kind()
            && let Some(ExprKind::Field(whole, _)) = fields.first().map(|(_, it)| it.kind())
            && whole.ty() == expr.ty()
            && components(whole) == components(&rebuilt)
        {
            return whole.clone();
        }
        rebuilt
    }
    Pred::new(pred.kind().map(&term, &tidied), pred.span()).with_origin(pred.origin())
}

fn uses(pred: &Pred, variable: &Expr) -> bool {
    pred.free_variables().contains(&variable.free_variables()[0])
}

fn has_result(term: &Expr) -> bool {
    term.free_variables().iter().copied().any(is_result)
}

/// Whether it says that a term is in a set that has no variables.
fn is_declaration(pred: &Pred) -> bool {
    matches!(pred.kind(), PredKind::Relation(Relation::Member, _, set) if set.free_variables().is_empty())
}

/// Whether it is `x = x` or `x \in \num`, of a term that always has a value.
fn is_trivial(pred: &Pred) -> bool {
    let PredKind::Relation(relation, left, right) = pred.kind() else { return false };
    (is_only_typing(pred) || *relation == Relation::Equal && left == right)
        && !Child::Expr(left).has_partial_operator()
        && left.globals().is_empty()
}

fn is_small(term: &Expr) -> bool {
    let mut nodes = 0;
    Child::Expr(term).walk(&mut |_| {
        nodes += 1;
        nodes <= LARGEST_TERM
    });
    nodes <= LARGEST_TERM
}
