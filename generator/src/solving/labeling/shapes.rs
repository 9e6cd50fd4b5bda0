//! Reads from a declaration what kind of collection a value is, and where its parts come from.

use zparse::{Builtin, Expr, ExprKind, Name, PredKind, Relation, Scope, Type, Value};

use super::Labeling;

/// What the members of a declared set of sets are.
#[derive(Clone)]
pub(super) enum Shape {
    Set { element: Expr },
    Function { source: Expr, target: Expr, is_total: bool, is_injective: bool },
    Sequence { item: Expr, is_injective: bool },
}

impl Shape {
    /// The set that the elements of such a collection are in.
    pub(super) fn elements(&self) -> Expr {
        match self {
            Shape::Set { element } => element.clone(),
            Shape::Function { source, target, .. } => product(source, target),
            Shape::Sequence { item, .. } => product(&positives(), item),
        }
    }

    /// `collection` with `element`, and still of this shape: a key loses its old value, and an
    /// index past the end is the next one.
    pub(super) fn with(&self, collection: &Value, element: Value) -> Option<Value> {
        if let Value::Symbolic(set) = collection {
            let (function, (key, image)) = (set.as_table_function()?, element.as_pair()?);
            let others =
                function.table.iter().filter_map(Value::as_pair).filter(|(own, _)| *own != key);
            let table =
                others.chain([(key, image)]).map(|(key, image)| (key.clone(), image.clone()));
            return Some(Value::table_function(
                function.domain.clone(),
                table,
                function.default.clone(),
            ));
        }
        let members = collection.as_set()?.iter();
        Some(match (self, element.as_pair()) {
            (Shape::Function { .. } | Shape::Sequence { .. }, Some((key, _))) => {
                let others =
                    members.filter(|pair| pair.as_pair().is_none_or(|(own, _)| own != key));
                self.tidied(Value::set(others.cloned().chain([element.clone()])))
            }
            _ => Value::set(members.cloned().chain([element])),
        })
    }

    pub(super) fn without(&self, collection: &Value, element: &Value) -> Option<Value> {
        Some(
            self.tidied(Value::set(
                collection.as_set()?.iter().filter(|it| *it != element).cloned(),
            )),
        )
    }

    /// Closes the gaps in a sequence.
    pub(super) fn tidied(&self, collection: Value) -> Value {
        match (self, collection.as_set()) {
            (Shape::Sequence { .. }, Some(pairs)) => {
                Value::sequence(pairs.iter().filter_map(|pair| Some(pair.as_pair()?.1.clone())))
            }
            _ => collection,
        }
    }
}

impl<'a> Labeling<'_, 'a> {
    /// What a global stands for, if it is no unknown.
    pub(super) fn unfolded<'e>(&self, mut expr: &'e Expr) -> &'e Expr
    where
        'a: 'e,
    {
        while let ExprKind::Global(id) = expr.kind()
            && self.candidate.global(*id).is_none()
            && let Some(body) = self.candidate.solver.specification.body(*id)
        {
            expr = body;
        }
        expr
    }

    /// The shape of the members of `declared`, if they are sets.
    pub(super) fn shape(&self, declared: &Expr) -> Option<Shape> {
        use Builtin::*;
        let element = declared.ty().element()?.element()?;
        Some(match self.unfolded(declared).kind() {
            ExprKind::Builtin(Power | Power1 | Finite | Finite1, sets) => {
                Shape::Set { element: sets[0].clone() }
            }
            ExprKind::Builtin(Relations, sets) => {
                Shape::Set { element: product(&sets[0], &sets[1]) }
            }
            ExprKind::Builtin(kind @ (Sequences | Sequences1 | InjectiveSequences), sets) => {
                Shape::Sequence { item: sets[0].clone(), is_injective: *kind == InjectiveSequences }
            }
            ExprKind::Builtin(Bags, sets) => Shape::Function {
                source: sets[0].clone(),
                target: positives(),
                is_total: false,
                is_injective: false,
            },
            ExprKind::Builtin(kind, sets)
                if (PartialFunctions..=FiniteInjections).contains(kind) =>
            {
                Shape::Function {
                    source: sets[0].clone(),
                    target: sets[1].clone(),
                    is_total: matches!(
                        kind,
                        TotalFunctions | TotalInjections | TotalSurjections | Bijections
                    ),
                    is_injective: matches!(
                        kind,
                        PartialInjections | TotalInjections | Bijections | FiniteInjections
                    ),
                }
            }
            ExprKind::Comprehension(scope, term) if matches!(&scope.binders[..], [only] if only.variable() == *term) =>
            {
                return self.shape(&scope.binders[0].set);
            }
            ExprKind::Builtin(Intersection | Difference, sets) => return self.shape(&sets[0]),
            _ => Shape::Set { element: Expr::carrier(element) },
        })
    }

    /// The shape of the value of `term`.
    pub(super) fn shape_of(&self, term: &Expr) -> Option<Shape> {
        self.shape(&self.declared(term))
    }

    /// A set that the value of `term` is meant to be in.
    pub(super) fn declared(&self, term: &Expr) -> Expr {
        let unknown = self.candidate.find(term).map(|it| &self.candidate.unknowns[it]);
        let found = match (unknown, term.kind()) {
            (Some(unknown), _) => unknown.declaration.as_ref().map(|(set, _)| set.clone()),
            (_, ExprKind::Variable(name)) => {
                self.container(*name).and_then(|set| self.elements_of(set))
            }
            (_, ExprKind::Apply(function, _)) => {
                self.elements_of(function).map(|pairs| self.part(&pairs, 1))
            }
            (_, ExprKind::Builtin(Builtin::Head | Builtin::Last, of)) => {
                self.elements_of(&of[0]).map(|pairs| self.part(&pairs, 1))
            }
            (_, ExprKind::Component(tuple, position)) => {
                Some(self.part(&self.declared(tuple), *position))
            }
            (_, ExprKind::Field(binding, name)) => self.field(&self.declared(binding), *name),
            _ if term.is_built_as_sequence() => term.ty().as_relation().map(|(_, item)| {
                Expr::builtin(
                    Builtin::Sequences,
                    vec![Expr::carrier(item)],
                    Type::set(term.ty().clone()),
                )
            }),
            _ => None,
        };
        found.unwrap_or_else(|| Expr::carrier(term.ty()))
    }

    /// A set that the members of the set `term` are meant to be in.
    pub(super) fn elements_of(&self, term: &Expr) -> Option<Expr> {
        use Builtin::*;
        match term.kind() {
            ExprKind::Builtin(side @ (Domain | Ran), of) => {
                Some(self.part(&self.elements_of(&of[0])?, usize::from(*side == Ran)))
            }
            ExprKind::Builtin(
                Union | Intersection | Difference | Override | RangeRestrict | RangeSubtract,
                of,
            ) => self.elements_of(&of[0]),
            ExprKind::Builtin(DomainRestrict | DomainSubtract, of) => self.elements_of(&of[1]),
            _ if term.free_variables().is_empty() && self.candidate.find(term).is_none() => {
                Some(term.clone())
            }
            _ => self.shape_of(term).map(|shape| shape.elements()),
        }
    }

    /// The set of one component of the tuples in `tuples`.
    pub(super) fn part(&self, tuples: &Expr, position: usize) -> Expr {
        match (self.unfolded(tuples).kind(), tuples.ty().element()) {
            (ExprKind::Builtin(Builtin::Product, sets), _) => sets[position].clone(),
            (_, Some(Type::Tuple(types))) => Expr::carrier(&types[position]),
            _ => tuples.clone(),
        }
    }

    /// The set of one field of the bindings in `bindings`.
    pub(super) fn field(&self, bindings: &Expr, name: Name) -> Option<Expr> {
        match self.unfolded(bindings).kind() {
            ExprKind::Comprehension(scope, _) if self.unfolded(bindings).is_schema_type() => scope
                .binders
                .iter()
                .position(|it| it.name == name)
                .map(|position| narrowest(scope, position)),
            _ => None,
        }
    }
}

/// The set of a bound variable, or a narrower one that the guard declares.
pub(super) fn narrowest(scope: &Scope, position: usize) -> Expr {
    let binder = &scope.binders[position];
    let declared = |pred: zparse::Pred| match pred.kind() {
        PredKind::Relation(Relation::Member, element, set)
            if *element.kind() == ExprKind::Variable(binder.name)
                && set.free_variables().is_empty() =>
        {
            Some(set.clone())
        }
        _ => None,
    };
    let narrower = || scope.guard.conjuncts().into_iter().find_map(declared);
    (binder.set == Expr::carrier(binder.ty()))
        .then(narrower)
        .flatten()
        .unwrap_or_else(|| binder.set.clone())
}

fn positives() -> Expr {
    Expr::builtin(Builtin::Positives, Vec::new(), Type::set(Type::Integer))
}

fn product(left: &Expr, right: &Expr) -> Expr {
    let element = |set: &Expr| set.ty().element().unwrap_or(set.ty()).clone();
    Expr::builtin(
        Builtin::Product,
        vec![left.clone(), right.clone()],
        Type::relation(element(left), element(right)),
    )
}
