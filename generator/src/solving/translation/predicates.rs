//! Predicates, in strong Kleene logic.

use setlog::goal::{Binder, Formula, Operator, Term, Test};
use zparse::{Expr, ExprKind, Pred, PredKind, Quantifier, Relation, Scope, Type};

use super::Translator;
use super::expressions::View;
use super::terms::*;

impl Translator<'_> {
    /// The formula that holds exactly when `pred` has the truth value `value`.
    pub(super) fn holds(&mut self, pred: &Pred, value: bool) -> Formula {
        let connect = |parts: Vec<Formula>, conjunction: bool| {
            if conjunction { all(parts) } else { any(parts) }
        };
        match pred.kind() {
            PredKind::Truth(truth) => Formula::Bool(*truth == value),
            PredKind::Relation(relation, left, right) => {
                let atom = self.relation(*relation, left, right, value);
                let right = match relation.is_pointwise() {
                    true => self.defined_pointwise(right),
                    false => self.defined(right),
                };
                all([self.defined(left), right, signed(atom, value)])
            }
            PredKind::Disjoint(family) => {
                all([self.defined(family), signed(self.disjoint(family), value)])
            }
            PredKind::Not(inner) => self.holds(inner, !value),
            PredKind::And(parts) => {
                connect(parts.iter().map(|part| self.holds(part, value)).collect(), value)
            }
            PredKind::Or(parts) => {
                connect(parts.iter().map(|part| self.holds(part, value)).collect(), !value)
            }
            PredKind::Implies(left, right) => {
                connect(vec![self.holds(left, !value), self.holds(right, value)], !value)
            }
            PredKind::Iff(left, right) => any([
                all([self.holds(left, true), self.holds(right, value)]),
                all([self.holds(left, false), self.holds(right, !value)]),
            ]),
            PredKind::Quantified(quantifier, scope, body) => {
                all([self.sets_defined(scope), self.quantified(*quantifier, scope, body, value)])
            }
        }
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        scope: &Scope,
        body: &Pred,
        value: bool,
    ) -> Formula {
        match (quantifier, value) {
            (Quantifier::Forall, true) | (Quantifier::Exists, false) => {
                let (binders, claim) = self.instance_is_not(scope, body, !value);
                for_all(binders, claim)
            }
            (Quantifier::Forall, false) | (Quantifier::Exists, true) => {
                let (binders, claim) = self.instance_is(scope, body, value);
                for_some(binders, claim)
            }
            (Quantifier::ExistsOne, true) => {
                let (one, holds) = self.instance_is(scope, body, true);
                let (other, fails) = self.instance_is_not(scope, body, true);
                let same = same_binding(&one, &other);
                for_some(one, all([holds, for_all(other, any([fails, same]))]))
            }
            (Quantifier::ExistsOne, false) => {
                let (one, first) = self.instance_is(scope, body, true);
                let (other, second) = self.instance_is(scope, body, true);
                let different = same_binding(&one, &other).negated();
                let none = self.quantified(Quantifier::Exists, scope, body, false);
                any([none, for_some([one, other].concat(), all([first, second, different]))])
            }
        }
    }

    /// That a binding passes the guard and gives `body` this value.
    fn instance_is(&mut self, scope: &Scope, body: &Pred, value: bool) -> (Vec<Binder>, Formula) {
        self.within(scope, |this| all([this.holds(&scope.guard, true), this.holds(body, value)]))
    }

    /// That a binding fails the guard or gives `body` the other value.
    fn instance_is_not(
        &mut self,
        scope: &Scope,
        body: &Pred,
        value: bool,
    ) -> (Vec<Binder>, Formula) {
        self.within(scope, |this| any([this.holds(&scope.guard, false), this.holds(body, !value)]))
    }

    /// Runs `inside` with new variables for those of `scope`.
    pub(super) fn within<T>(
        &mut self,
        scope: &Scope,
        inside: impl FnOnce(&mut Self) -> T,
    ) -> (Vec<Binder>, T) {
        let mut binders = Vec::new();
        let mut variables = Vec::new();
        for binder in &scope.binders {
            let sort = self.sort(binder.ty());
            let var = self.goal.local(binder.name.as_str(), Some(sort));
            binders.push(Binder::new(Term::Var(var), self.term(&binder.set)));
            variables.push((binder.name, var));
        }
        let outer = self.scope.len();
        self.scope.extend(variables);
        let result = inside(self);
        self.scope.truncate(outer);
        (binders, result)
    }

    /// A new bound variable whose sort follows from its use.
    pub(super) fn local(&mut self, name: &str) -> Term {
        Term::Var(self.goal.local(name, None))
    }

    /// The atom, for a formula which says that it has the truth value `value`.
    pub(super) fn relation(
        &mut self,
        relation: Relation,
        left: &Expr,
        right: &Expr,
        value: bool,
    ) -> Formula {
        if let (Relation::Equal, ExprKind::Binding(ours), ExprKind::Binding(theirs)) =
            (relation, left.kind(), right.kind())
        {
            let fields = ours
                .iter()
                .zip(theirs)
                .map(|((_, one), (_, other))| self.relation(relation, one, other, value));
            return all(Vec::from_iter(fields));
        }
        let one = self.term(left);
        let other = match (relation.is_pointwise(), value != (relation == Relation::NotMember)) {
            (false, _) => self.term(right),
            (true, true) => self.set_term(right, View::Lower),
            (true, false) => self.set_term(right, View::Upper),
        };
        match relation {
            Relation::Equal | Relation::NotEqual => {
                let numeric = *left.ty() == Type::Integer
                    && [&one, &other].iter().any(|it| matches!(it, Term::Apply(..)));
                let test = if numeric { Test::NumericEqual } else { Test::Equal };
                signed(Formula::test(test, vec![one, other]), relation == Relation::Equal)
            }
            Relation::Member => member(one, other),
            Relation::NotMember => member(one, other).negated(),
            Relation::Subset => subset(one, other),
            Relation::ProperSubset => Formula::test(Test::StrictSubset, vec![one, other]),
            Relation::Less => less(one, other),
            Relation::LessOrEqual => at_most(one, other),
            Relation::Greater => less(other, one),
            Relation::GreaterOrEqual => at_most(other, one),
            Relation::Prefix | Relation::Suffix | Relation::Infix => {
                let part = match relation {
                    Relation::Prefix => subset(one, other),
                    Relation::Suffix => {
                        subset(apply(Operator::Reverse, [one]), apply(Operator::Reverse, [other]))
                    }
                    _ => self.infix(one, other),
                };
                all([self.is_sequence(left), self.is_sequence(right), part])
            }
            Relation::InBag => {
                all([self.is_bag(right), member(one, apply(Operator::Domain, [other]))])
            }
            Relation::SubBag => {
                let (item, count) = (self.local("item"), self.local("count"));
                let fits = at_most(count.clone(), super::toolkit::occurrences(other, item.clone()));
                let within = for_all(vec![Binder::new(Term::pair(item, count), one)], fits);
                all([self.is_bag(left), self.is_bag(right), within])
            }
            Relation::Partition => all([
                self.disjoint(left),
                equal(apply(Operator::BigUnion, [apply(Operator::Range, [one])]), other),
            ]),
        }
    }

    fn infix(&mut self, part: Term, whole: Term) -> Formula {
        let (shift, index, item) = (self.local("shift"), self.local("index"), self.local("item"));
        let shifted =
            Term::pair(apply(Operator::Add, [index.clone(), shift.clone()]), item.clone());
        let shifts =
            apply(Operator::Interval, [Term::int(0), apply(Operator::Size, [whole.clone()])]);
        let placed =
            for_all(vec![Binder::new(Term::pair(index, item), part)], member(shifted, whole));
        for_some(vec![Binder::new(shift, shifts)], placed)
    }

    fn disjoint(&mut self, family: &Expr) -> Formula {
        let apart = |one: Term, other: Term| Formula::test(Test::Disjoint, vec![one, other]);
        if let ExprKind::Sequence(sets) = family.kind() {
            let sets: Vec<Term> = sets.iter().map(|set| self.term(set)).collect();
            let pairs = sets
                .iter()
                .enumerate()
                .flat_map(|(index, one)| sets[..index].iter().map(move |it| (it, one)));
            return all(pairs.map(|(one, other)| apart(one.clone(), other.clone())));
        }
        let family = self.term(family);
        let [index, set, other_index, other_set] =
            ["index", "set", "index", "set"].map(|name| self.local(name));
        let entry = |index: &Term, set: &Term| {
            Binder::new(Term::pair(index.clone(), set.clone()), family.clone())
        };
        let entries = vec![entry(&index, &set), entry(&other_index, &other_set)];
        if self.specification.is_iso() {
            let same = all([equal(index, other_index), equal(set.clone(), other_set.clone())]);
            return for_all(entries, any([same, apart(set, other_set)]));
        }
        let pairwise = for_all(entries, any([equal(index, other_index), apart(set, other_set)]));
        all([Formula::test(Test::IsFunction, vec![family]), pairwise])
    }
}

fn same_binding(one: &[Binder], other: &[Binder]) -> Formula {
    all(one.iter().zip(other).map(|(one, other)| equal(one.pattern.clone(), other.pattern.clone())))
}
