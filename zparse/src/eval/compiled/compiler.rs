//! From the typed tree to code. `None` is a form that is left to the plain evaluator.

use super::code::{Atom, Former, Loop, Plain, Slot, Source, Space, Term, Test};
use crate::eval::search::{self, Condition};
use crate::{
    Binder, Builtin, Child, Expr, ExprKind, GlobalKind, Name, Pred, PredKind, Quantifier, Relation,
    Scope, Specification, Type, Value,
};

pub(super) struct Compiler<'s> {
    specification: &'s Specification,
    /// The variables of each scope, innermost last.
    scopes: Vec<Vec<Name>>,
}

impl<'s> Compiler<'s> {
    pub(super) fn new(specification: &'s Specification, variables: &[Name]) -> Compiler<'s> {
        Compiler { specification, scopes: vec![variables.to_vec()] }
    }

    fn slot(&self, name: Name) -> Option<Slot> {
        let mut scopes = self.scopes.iter().rev().enumerate();
        scopes.find_map(|(depth, names)| {
            Some(Slot { depth, index: names.iter().position(|it| *it == name)? })
        })
    }

    /// Runs `work`, and leaves the scopes that it enters.
    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scopes.len();
        let result = work(self);
        self.scopes.truncate(outer);
        result
    }

    /// Whether a set has a value whatever its variables have, so that parts of it can be skipped.
    pub(super) fn is_total(&self, set: &Expr) -> bool {
        !self.specification.may_be_undefined(Child::Expr(set))
    }

    pub(super) fn test(&mut self, pred: &Pred) -> Test {
        let variables =
            pred.free_variables().iter().filter_map(|name| Some((*name, self.slot(*name)?)));
        let plain = Plain { pred: pred.clone(), variables: variables.collect() };
        match pred.kind() {
            PredKind::Truth(truth) => Test::Truth(*truth),
            PredKind::Not(inner) => Test::Not(self.test(inner).into()),
            PredKind::And(parts) => Test::And(parts.iter().map(|part| self.test(part)).collect()),
            PredKind::Or(parts) => Test::Or(parts.iter().map(|part| self.test(part)).collect()),
            PredKind::Implies(left, right) => {
                Test::Implies([self.test(left), self.test(right)].into())
            }
            PredKind::Iff(left, right) => Test::Iff([self.test(left), self.test(right)].into()),
            PredKind::Relation(relation, left, right) => match self.atom(*relation, left, right) {
                Some(atom) => Test::Atom(atom.into(), plain),
                None => Test::Plain(plain),
            },
            PredKind::Quantified(quantifier, scope, body) => {
                let mut conditions = Vec::new();
                Condition::add(&mut conditions, &scope.guard, true);
                Condition::add(&mut conditions, body, *quantifier != Quantifier::Forall);
                match self.scoped(|this| this.loops(scope, conditions)) {
                    Some(loops) => Test::Quantified(*quantifier, loops, plain),
                    None => Test::Plain(plain),
                }
            }
            PredKind::Disjoint(_) => Test::Plain(plain),
        }
    }

    fn atom(&mut self, relation: Relation, left: &Expr, right: &Expr) -> Option<Atom> {
        let left = self.term(left)?;
        Some(match relation {
            Relation::Member | Relation::NotMember => {
                Atom::Member(left, self.space(right)?, relation == Relation::Member)
            }
            Relation::Subset => Atom::Subset(left, self.space_or_list(right)?),
            _ => Atom::Relation(relation, left, self.term(right)?),
        })
    }

    fn terms(&mut self, exprs: &[Expr]) -> Option<Vec<Term>> {
        exprs.iter().map(|expr| self.term(expr)).collect()
    }

    pub(super) fn term(&mut self, expr: &Expr) -> Option<Term> {
        Some(match expr.kind() {
            ExprKind::Number(number) => Term::Constant(Value::Integer(number.clone())),
            ExprKind::Variable(name) => Term::Variable(self.slot(*name)?),
            ExprKind::Global(id) => match self.specification.global(*id).kind {
                GlobalKind::FreeConstant(_) => Term::Constant(Value::Constant(*id)),
                GlobalKind::Constructor { .. } => return None,
                _ => Term::Global(*id),
            },
            ExprKind::Builtin(operator, operands) => self.operator(*operator, operands)?,
            ExprKind::Apply(function, argument) => {
                let argument = self.term(argument)?;
                match function.kind() {
                    ExprKind::Global(id) => Term::Call(*id, function.clone(), argument.into()),
                    ExprKind::Lambda { .. } => {
                        Term::Lambda(self.former(function)?.into(), argument.into())
                    }
                    _ => Term::Apply([self.term(function)?, argument].into()),
                }
            }
            ExprKind::Tuple(parts) => Term::Tuple(self.terms(parts)?),
            ExprKind::Component(tuple, position) => Term::Part(self.term(tuple)?.into(), *position),
            ExprKind::Binding(fields) => Term::Binding(
                fields
                    .iter()
                    .map(|(name, it)| Some((*name, self.term(it)?)))
                    .collect::<Option<_>>()?,
            ),
            ExprKind::Field(binding, name) => {
                let Type::Schema(fields) = binding.ty() else { return None };
                Term::Part(self.term(binding)?.into(), fields.iter().position(|it| it.0 == *name)?)
            }
            ExprKind::Set(none) | ExprKind::Sequence(none) | ExprKind::Bag(none)
                if none.is_empty() =>
            {
                Term::Constant(Value::set([]))
            }
            ExprKind::Set(members) => Term::Set(self.terms(members)?),
            ExprKind::Sequence(items) => Term::Sequence(self.terms(items)?),
            ExprKind::Bag(items) => {
                Term::Unary(Builtin::Items, Term::Sequence(self.terms(items)?).into())
            }
            ExprKind::Comprehension(scope, term) => self.comprehension(scope, term)?,
            ExprKind::Lambda { scope, argument, body } => {
                self.comprehension(scope, &Expr::tuple(vec![argument.clone(), body.clone()]))?
            }
            ExprKind::If(condition, then, otherwise) => Term::If(
                self.test(condition).into(),
                [self.term(then), self.term(otherwise)].into(),
            ),
            ExprKind::Mu(..) => return None,
        })
    }

    fn operator(&mut self, operator: Builtin, operands: &[Expr]) -> Option<Term> {
        use Builtin::*;
        let (set, component, space) = match (operator, operands) {
            (Intersection | Difference, [set, space]) => (set, None, space),
            (DomainRestrict | DomainSubtract, [space, set]) => (set, Some(0), space),
            (RangeRestrict | RangeSubtract, [set, space]) => (set, Some(1), space),
            // These depend on the type.
            (BigIntersection | ReflexiveClosure | Iterate, _) => return None,
            _ if operator.is_space() => return None,
            (_, [only]) => return Some(Term::Unary(operator, self.term(only)?.into())),
            (_, [left, right]) => {
                return Some(Term::Binary(operator, [self.term(left)?, self.term(right)?].into()));
            }
            _ => return None,
        };
        let keeps = matches!(operator, Intersection | DomainRestrict | RangeRestrict);
        Some(Term::Filter {
            set: self.term(set)?.into(),
            component,
            space: self.space_or_list(space)?.into(),
            keeps,
        })
    }

    fn comprehension(&mut self, scope: &Scope, term: &Expr) -> Option<Term> {
        let mut conditions = Vec::new();
        Condition::add(&mut conditions, &scope.guard, true);
        self.scoped(|this| {
            Some(Term::Comprehension(this.loops(scope, conditions)?, this.term(term)?.into()))
        })
    }

    /// For a set that may be asked about no member at all, and must have a value even so.
    fn space_or_list(&mut self, set: &Expr) -> Option<Space> {
        if self.is_total(set) { self.space(set) } else { self.term(set).map(Space::Listed) }
    }

    pub(super) fn space(&mut self, set: &Expr) -> Option<Space> {
        use Builtin::*;
        let number = |number: u8| Term::Constant(Value::integer(number));
        let (operator, sets) = match set.kind() {
            ExprKind::Global(id) => return Some(Space::Global(*id)),
            ExprKind::Comprehension(..) => {
                let former = self.former(set).map(|former| Space::Comprehension(former.into()));
                return former.or_else(|| self.term(set).map(Space::Listed));
            }
            ExprKind::Builtin(operator, sets) => (*operator, sets.as_slice()),
            _ => return self.term(set).map(Space::Listed),
        };
        Some(match (operator, sets) {
            (Integers, _) => Space::All,
            (Naturals, _) => Space::Between(number(0), None),
            (Positives, _) => Space::Between(number(1), None),
            (Range, [low, high]) => Space::Between(self.term(low)?, Some(self.term(high)?)),
            (Domain, [relation]) => Space::Domain(self.term(relation)?),
            _ if !self.is_total(set) => Space::Listed(self.term(set)?),
            (
                Power | Power1 | Finite | Finite1 | Sequences | Sequences1 | InjectiveSequences
                | Bags,
                [of],
            ) => Space::Collections(operator, self.space(of)?.into()),
            (Product, _) => {
                Space::Product(sets.iter().map(|it| self.space(it)).collect::<Option<_>>()?)
            }
            (Union | Intersection | Difference, [left, right]) => {
                Space::Combined(operator, [self.space(left)?, self.space(right)?].into())
            }
            (_, [from, to]) if (Relations..=FiniteInjections).contains(&operator) => {
                Space::Relations(
                    operator,
                    [self.space(from)?, self.space(to)?].into(),
                    [self.term(from), self.term(to)].into(),
                )
            }
            _ => Space::Listed(self.term(set)?),
        })
    }

    pub(super) fn former(&mut self, former: &Expr) -> Option<Former> {
        let (scope, argument, body) = match former.kind() {
            ExprKind::Comprehension(scope, term) => (scope, term, None),
            ExprKind::Lambda { scope, argument, body } => (scope, argument, Some(body)),
            _ => return None,
        };
        let mut places = Vec::new();
        find_places(argument, &mut Vec::new(), &mut places)
            .filter(|()| places.len() == scope.binders.len())?;
        let variable = |binder: &Binder| {
            let path = places
                .iter()
                .find(|it| it.0 == binder.name)
                .filter(|_| self.is_total(&binder.set))?;
            Some((path.1.clone(), self.space(&binder.set)?))
        };
        let variables = scope.binders.iter().map(variable).collect::<Option<_>>()?;
        self.scoped(|this| {
            this.scopes.push(scope.binders.iter().map(|it| it.name).collect());
            let body = match body {
                Some(body) => Some(this.term(body)?),
                None => None,
            };
            Some(Former { variables, guard: this.test(&scope.guard), body })
        })
    }

    /// Enters a scope for each variable. Those that an equation gives come first, then those that a
    /// condition narrows.
    fn loops(&mut self, scope: &Scope, mut conditions: Vec<Condition>) -> Option<Vec<Loop>> {
        let (mut open, mut loops) = (Vec::from_iter(&scope.binders), Vec::new());
        if open.is_empty()
            || open.iter().any(|it| it.set.free_variables().iter().any(|name| scope.binds(*name)))
        {
            return None;
        }
        while !open.is_empty() {
            let is_ready =
                |open: &[&Binder], names: &[Name]| open.iter().all(|it| !names.contains(&it.name));
            let bounds = |binder: &Binder| {
                let variable = binder.variable();
                let relations = conditions.iter().filter_map(Condition::relation);
                let both_ways = relations.flat_map(|(relation, left, right)| {
                    [Some((relation, left, right)), converse(relation).map(|it| (it, right, left))]
                });
                let own = both_ways
                    .flatten()
                    .filter(|it| *it.1 == variable && is_ready(&open, it.2.free_variables()));
                Vec::from_iter(own.map(|(relation, _, bound)| (relation, bound)))
            };
            // A set that may be undefined must be evaluated, whatever the other loops do.
            let partial =
                Vec::from_iter((0..open.len()).filter(|at| !self.is_total(&open[*at].set)));
            let (at, source, is_narrowed) = match partial[..] {
                [] => {
                    let narrowed = (0..open.len()).filter_map(|at| {
                        Some((at, self.narrowed(open[at], &bounds(open[at]))?, true))
                    });
                    let narrowed = narrowed.min_by_key(|it| !matches!(it.1, Source::One(_)));
                    narrowed.or_else(|| {
                        (0..open.len())
                            .find_map(|at| Some((at, self.source(&open[at].set)?, false)))
                    })?
                }
                [at] => (at, self.source(&open[at].set)?, false),
                _ => return None,
            };
            let binder = open.remove(at);
            let declared = if is_narrowed { Some(self.space(&binder.set)?) } else { None };
            self.scopes.push(vec![binder.name]);
            let ready = conditions.extract_if(.., |it| is_ready(&open, it.free_variables()));
            let tests = ready.map(|condition| match condition.test {
                search::Test::Holds(pred, true) => Some(self.test(&pred)),
                search::Test::Holds(pred, false) => Some(Test::Not(self.test(&pred).into())),
                search::Test::Matches(..) => None,
            });
            loops.push(Loop { source, declared, tests: tests.collect::<Option<_>>()? });
        }
        Some(loops)
    }

    /// A source that has every value for which the conditions that give `bounds` are not false.
    fn narrowed(&mut self, binder: &Binder, bounds: &[(Relation, &Expr)]) -> Option<Source> {
        use Relation::*;
        let find =
            |wanted: &[Relation]| bounds.iter().find(|it| wanted.contains(&it.0)).map(|it| it.1);
        if let Some(term) = find(&[Equal]) {
            return self.term(term).map(Source::One);
        } else if let Some(source) = find(&[Member])
            .filter(|it| !it.free_variables().is_empty())
            .and_then(|it| self.source(it))
        {
            return Some(source);
        }
        let is_natural = matches!(
            binder.set.kind(),
            ExprKind::Builtin(Builtin::Naturals | Builtin::Positives, _)
        );
        let low =
            find(&[Greater, GreaterOrEqual]).cloned().or(is_natural.then(|| Expr::number(0)))?;
        let high = find(&[Less, LessOrEqual])
            .filter(|_| is_natural || binder.set == Expr::carrier(&Type::Integer))?;
        Some(Source::Between(self.term(&low)?, self.term(high)?))
    }

    fn source(&mut self, set: &Expr) -> Option<Source> {
        Some(match set.kind() {
            ExprKind::Builtin(Builtin::Range, ends) => {
                Source::Between(self.term(&ends[0])?, self.term(&ends[1])?)
            }
            ExprKind::Builtin(Builtin::Domain, of) => Source::Keys(self.term(&of[0])?),
            _ => Source::Members(self.term(set)?),
        })
    }
}

fn converse(relation: Relation) -> Option<Relation> {
    use Relation::*;
    Some(match relation {
        Equal => Equal,
        Less => Greater,
        LessOrEqual => GreaterOrEqual,
        Greater => Less,
        GreaterOrEqual => LessOrEqual,
        _ => return None,
    })
}

/// Adds each variable of a pattern of tuples and bindings, with the positions that lead to it.
fn find_places(
    pattern: &Expr,
    path: &mut Vec<usize>,
    found: &mut Vec<(Name, Vec<usize>)>,
) -> Option<()> {
    let parts: Vec<&Expr> = match pattern.kind() {
        ExprKind::Variable(name) => {
            found.push((*name, path.clone()));
            Vec::new()
        }
        ExprKind::Tuple(parts) => parts.iter().collect(),
        ExprKind::Binding(fields) => fields.iter().map(|(_, field)| field).collect(),
        _ => return None,
    };
    parts.into_iter().enumerate().try_for_each(|(position, part)| {
        path.push(position);
        find_places(part, path, found)?;
        path.pop().map(drop)
    })
}
