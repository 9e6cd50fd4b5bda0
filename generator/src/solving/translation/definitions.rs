//! Constants that the specification defines. They are unfolded on demand, and never listed.

use setlog::goal::{Formula, Term};
use zparse::{
    Builtin, Clause, Expr, ExprKind, Global, Name, Pred, PredKind, Quantifier, Relation, Scope,
    Span, Type,
};

use super::Translator;
use super::terms::all;

/// What a clause can say of its constant at some arguments.
pub(super) trait ClauseBody {
    fn claim(&self, constant: Expr, arguments: &[Expr]) -> Pred;
}

impl ClauseBody for Expr {
    fn claim(&self, function: Expr, arguments: &[Expr]) -> Pred {
        let applied = arguments.iter().fold(function, |function, argument| {
            let ty = function.ty().as_relation().map_or(self.ty(), |(_, result)| result).clone();
            Expr::new(ExprKind::Apply(function, argument.clone()), ty, Span::NONE)
        });
        Pred::relation(Relation::Equal, applied, self.clone())
    }
}

impl ClauseBody for Pred {
    fn claim(&self, set: Expr, arguments: &[Expr]) -> Pred {
        let inside =
            arguments.iter().map(|it| Pred::relation(Relation::Member, it.clone(), set.clone()));
        Pred::new(PredKind::Iff(Pred::and(inside.collect()), self.clone()), Span::NONE)
    }
}

impl Translator<'_> {
    pub(super) fn unfolded(
        &mut self,
        global: &Global,
        declared: &Expr,
        clauses: &[Clause<impl ClauseBody>],
    ) -> Term {
        let constant = self.auxiliary(global);
        self.assert(&Pred::relation(Relation::Member, global.expr(), declared.clone()), None);
        let Some(first) = clauses.iter().find_map(|clause| clause.patterns.first()) else {
            return Term::Var(constant);
        };
        let (name, sort) = (Name::new("<argument>"), self.sort(first.ty()));
        let argument = Expr::variable(name, first.ty().clone());
        let var = self.goal.local("argument", Some(sort));
        self.scope.push((name, var));
        let body = all(clauses
            .iter()
            .map(|clause| self.holds(&at_argument(clause, global, &argument), true)));
        self.scope.pop();
        self.push(Formula::Unfold(constant, var, body.into()), None);
        Term::Var(constant)
    }
}

/// What a clause says of the constant at `argument`.
fn at_argument(clause: &Clause<impl ClauseBody>, global: &Global, argument: &Expr) -> Pred {
    let Some((pattern, rest)) = clause.patterns.split_first() else { return Pred::truth(true) };
    let guard = Pred::and(vec![matching(pattern, argument), clause.guard.clone()]);
    let arguments: Vec<Expr> = [argument].into_iter().chain(rest).cloned().collect();
    let scope = Scope { binders: clause.binders.clone(), guard };
    Pred::new(
        PredKind::Quantified(
            Quantifier::Forall,
            scope,
            clause.body.claim(global.expr(), &arguments),
        ),
        Span::NONE,
    )
}

/// `pattern = value`, solved for the pattern's parts where it puts an item on a sequence.
fn matching(pattern: &Expr, value: &Expr) -> Pred {
    let single = |part: &Expr| match part.kind() {
        ExprKind::Sequence(items) if items.len() == 1 => Some(items[0].clone()),
        _ => None,
    };
    let split = |item: &Expr, end: Builtin, rest: &Expr, remainder: Builtin| {
        let take = |builtin, ty: &Type| Expr::builtin(builtin, vec![value.clone()], ty.clone());
        let sequences = Expr::builtin(
            Builtin::Sequences1,
            vec![Expr::carrier(item.ty())],
            Type::set(value.ty().clone()),
        );
        Pred::and(vec![
            Pred::relation(Relation::Member, value.clone(), sequences),
            matching(item, &take(end, item.ty())),
            matching(rest, &take(remainder, rest.ty())),
        ])
    };
    match pattern.kind() {
        ExprKind::Tuple(parts) => {
            let component = |(position, part): (usize, &Expr)| {
                matching(
                    part,
                    &Expr::new(
                        ExprKind::Component(value.clone(), position),
                        part.ty().clone(),
                        Span::NONE,
                    ),
                )
            };
            return Pred::and(parts.iter().enumerate().map(component).collect());
        }
        ExprKind::Builtin(Builtin::Concatenate, halves) if halves.len() == 2 => {
            if let Some(item) = single(&halves[0]) {
                return split(&item, Builtin::Head, &halves[1], Builtin::Tail);
            }
            if let Some(item) = single(&halves[1]) {
                return split(&item, Builtin::Last, &halves[0], Builtin::Front);
            }
        }
        _ => {}
    }
    Pred::relation(Relation::Equal, pattern.clone(), value.clone())
}
