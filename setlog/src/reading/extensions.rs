//! Converts the forms of set domains and of the loop constraint.

use super::{Converted, Converter};
use crate::goal::{Extension, Formula, Name, Operator, Term, Test, Var};
use crate::propagation::loops;
use crate::syntax::{Raw, Shape};

/// The comparisons of finite-domain solvers, by their test, sign and whether the sides swap.
const COMPARISONS: [(&str, Test, bool, bool); 6] = [
    ("#=", Test::NumericEqual, true, false),
    ("#\\=", Test::NumericEqual, false, false),
    ("#<", Test::Less, true, false),
    ("#=<", Test::LessOrEqual, true, false),
    ("#>", Test::Less, true, true),
    ("#>=", Test::LessOrEqual, true, true),
];

/// The variables in a term, apart from those that occur only within the bodies of loops.
fn collect_names<'a>(raw: &'a Raw, found: &mut Vec<&'a Raw>) {
    match (&raw.shape, raw.functor()) {
        (Shape::Variable(_), _) => found.push(raw),
        (_, Some(("w", [initial, _, _, last, _, _]))) => {
            [initial, last].into_iter().for_each(|end| collect_names(end, found));
        }
        _ => raw.children().for_each(|child| collect_names(child, found)),
    }
}

fn name_of(raw: &Raw) -> Option<&Name> {
    if let Shape::Variable(name) = &raw.shape {
        Some(name).filter(|it| &***it != "_")
    } else {
        None
    }
}

fn equal(left: Term, right: Term) -> Formula {
    Formula::test(Test::NumericEqual, vec![left, right])
}

impl Converter<'_> {
    pub(super) fn extension(
        &mut self,
        raw: &Raw,
        name: &str,
        arguments: &[Raw],
    ) -> Converted<Option<Formula>> {
        let extension = match (name, arguments) {
            ("::", [subjects, domain]) => return self.domain(subjects, domain).map(Some),
            ("w", [_, _, _, _, _, _]) => return self.while_loop(raw, arguments).map(Some),
            ("if", [variables, condition, then, otherwise]) => {
                return self.conditional(variables, condition, [then, otherwise]).map(Some);
            }
            ("minimize", [body, cost]) => {
                let objective = Extension::Minimize.call(vec![self.integer(cost)?]);
                return Ok(Some(Formula::And(vec![objective, self.formula(body)?])));
            }
            ("weight", [_, _]) => Extension::Weight,
            ("all_disjoint" | "all_disjoints", [_]) => Extension::AllDisjoint,
            ("all_union", [_, _]) => Extension::AllUnion,
            ("refine", [_]) => Extension::Refine,
            (_, [left, right]) => {
                let Some(&(_, test, positive, swapped)) =
                    COMPARISONS.iter().find(|row| row.0 == name)
                else {
                    return Ok(None);
                };
                let (left, right) = if swapped { (right, left) } else { (left, right) };
                let comparison = self.comparison(test, left, right)?;
                return Ok(Some(if positive { comparison } else { comparison.negated() }));
            }
            _ => return Ok(None),
        };
        Ok(Some(extension.call(self.terms(arguments)?)))
    }

    /// `X :: Low..High`, for sets or for integers. Two variable bounds may be either.
    fn domain(&mut self, subjects: &Raw, domain: &Raw) -> Converted<Formula> {
        let Some(("..", [low, high])) = domain.functor() else {
            return Err(domain.fault("expected two bounds, as in {a}..{a,b} or 1..9"));
        };
        let is_set = |raw: &Raw| {
            matches!(raw.shape, Shape::Braces(..)) || matches!(raw.functor(), Some(("int", [_, _])))
        };
        let mut parts = Vec::new();
        for subject in subjects.one_or_many() {
            let mut readings = Vec::new();
            let subject = self.term(subject)?;
            if is_set(low) || is_set(high) || name_of(low).and(name_of(high)).is_some() {
                let sides =
                    [vec![subject.clone(), self.set(high)?], vec![self.set(low)?, subject.clone()]];
                readings.push(Formula::And(sides.map(|it| Formula::test(Test::Subset, it)).into()));
            }
            if !is_set(low) && !is_set(high) {
                let range =
                    Term::Apply(Operator::Interval, vec![self.integer(low)?, self.integer(high)?]);
                readings.push(Formula::test(Test::Member, vec![subject, range]));
            }
            parts.push(Formula::any(readings));
        }
        Ok(Formula::all(parts))
    }

    /// A list or a conjunction of constraints on integers, in which `=` evaluates both sides.
    fn statements(&mut self, raw: &Raw) -> Converted<Formula> {
        let mut each =
            |raws: &[Raw]| raws.iter().map(|raw| self.statements(raw)).collect::<Converted<_>>();
        let outside = match (raw.items(), raw.functor()) {
            (Some(parts), _) | (_, Some(("&" | ",", parts))) => {
                return Ok(Formula::all(each(parts)?));
            }
            (_, Some(("or", parts))) => return Ok(Formula::any(each(parts)?)),
            _ => self.guards.len(),
        };
        let formula = match raw.functor() {
            Some(("neg", [body])) => self.statements(body)?.negated(),
            Some(("=", [left, right])) => self.comparison(Test::NumericEqual, left, right)?,
            Some(("neq", [left, right])) => {
                self.comparison(Test::NumericEqual, left, right)?.negated()
            }
            _ => self.formula(raw)?,
        };
        let mut parts = self.guards.split_off(outside);
        parts.push(formula);
        Ok(Formula::all(parts))
    }

    fn conditional(
        &mut self,
        variables: &Raw,
        condition: &Raw,
        branches: [&Raw; 2],
    ) -> Converted<Formula> {
        let variables = self.terms(variables.one_or_many())?.into_iter();
        let mut parts: Vec<Formula> =
            variables.map(|it| Formula::test(Test::IsInteger, vec![it])).collect();
        let (holds, fails) = (self.statements(condition)?, self.statements(condition)?.negated());
        let then = Formula::And(vec![holds, self.statements(branches[0])?]);
        let otherwise = Formula::And(vec![fails, self.statements(branches[1])?]);
        parts.push(Formula::Or(vec![then, otherwise]));
        Ok(Formula::And(parts))
    }

    /// `w(Init,In,Out,End,Cond,Do)`
    fn while_loop(&mut self, raw: &Raw, arguments: &[Raw]) -> Converted<Formula> {
        let (lists, relations) = arguments.split_at(4);
        let width = lists[0].items().map_or(0, <[Raw]>::len);
        let list = |position: usize| {
            let items = lists[position].items().filter(|items| items.len() == width);
            items.ok_or_else(|| {
                lists[position].fault("the first four arguments of `w` are lists of one length")
            })
        };
        let (initial, before, after, last) = (list(0)?, list(1)?, list(2)?, list(3)?);
        let mut ends = [Vec::new(), Vec::new()];
        for (end, raws) in ends.iter_mut().zip([initial, last]) {
            *end = raws.iter().map(|raw| self.integer(raw)).collect::<Converted<_>>()?;
        }
        let formula = self.scoped(|this| this.loop_body(ends, before, after, relations))?;
        if !loops::is_about_integers(&formula) {
            return Err(raw.fault("`w` may only hold constraints on integers, `if` and `w`"));
        }
        Ok(formula)
    }

    fn loop_body(
        &mut self,
        ends: [Vec<Term>; 2],
        before: &[Raw],
        after: &[Raw],
        relations: &[Raw],
    ) -> Converted<Formula> {
        let first = self.bound.len();
        let is_own = |this: &Self, raw: &Raw| {
            this.bound[first..].iter().any(|it| Some(&it.0) == name_of(raw))
        };
        let mut states = [Vec::new(), Vec::new()];
        let mut enter = Vec::new();
        for (state, raws) in [before, after].into_iter().enumerate() {
            for raw in raws {
                if !is_own(self, raw) {
                    states[state].push(self.bind(raw)?);
                } else if state == 0 {
                    return Err(raw.fault("the variables of `In` must differ"));
                } else {
                    let copy = self.goal.local("Out", None);
                    enter.push(equal(Term::Var(copy), self.term(raw)?));
                    states[state].push(copy);
                }
            }
        }
        // A variable that the rest of the clause does not mention is new in each iteration.
        let (mut outside, mut inside, mut locals) = (Vec::new(), Vec::new(), Vec::new());
        self.whole.iter().for_each(|raw| collect_names(raw, &mut outside));
        relations.iter().for_each(|raw| collect_names(raw, &mut inside));
        self.grow(&relations[0], outside.len() * inside.len() / 16)?;
        for raw in inside {
            let is_local = |name: &Name| {
                !self.bound.iter().any(|it| it.0 == *name)
                    && !outside.iter().any(|it| name_of(it) == Some(name))
            };
            if name_of(raw).is_some_and(is_local) {
                locals.push(self.bind(raw)?);
            }
        }
        let known = self.free_in_order.len();
        let (holds, fails) =
            (self.statements(&relations[0])?, self.statements(&relations[0])?.negated());
        enter.extend([holds, self.statements(&relations[1])?]);
        let is_anonymous = |var: &mut Var| &*self.goal.variables[var.0 as usize].name == "_";
        locals.extend(self.free_in_order.extract_if(known.., is_anonymous));
        let [before, after] = states;
        let kept =
            before.iter().zip(&after).map(|(&old, &new)| equal(Term::Var(new), Term::Var(old)));
        let exit = Formula::And([fails].into_iter().chain(kept).collect());
        Ok(loops::constraint(ends, [before, after, locals], [Formula::And(enter), exit]))
    }
}
