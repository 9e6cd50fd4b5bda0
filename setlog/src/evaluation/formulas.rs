//! The truth of formulas.

use dashu_int::IBig;

use super::search::{Found, Task};
use super::{Evaluated, Evaluator, Stop, Value, all, any};
use crate::goal::{Binder, Extension, Formula, Name, Operator, Part, Role, Term, Test};

fn plays(value: &Value, role: Role) -> bool {
    match role {
        Role::Any => true,
        Role::Integer => value.as_int().is_some(),
        Role::Set | Role::Relation => value.is_set(),
    }
}

pub(super) fn are_well_sorted(values: &[Value], role: impl Fn(usize) -> Role) -> bool {
    values.iter().enumerate().all(|(position, value)| plays(value, role(position)))
}

/// A constraint over an undefined term is false, and so is its negation.
pub(super) fn false_if_undefined(truth: Evaluated<bool>) -> Evaluated<bool> {
    if truth == Err(Stop::Undefined) { Ok(false) } else { truth }
}

impl Evaluator<'_> {
    pub(super) fn holds(&mut self, formula: &Formula) -> Evaluated<bool> {
        self.spend(1)?;
        false_if_undefined(match formula {
            Formula::Bool(truth) => Ok(*truth),
            Formula::And(parts) => all(parts, |part| self.holds(part)),
            Formula::Or(parts) => any(parts, |part| self.holds(part)),
            Formula::Test { test, arguments, positive } => self.test(*test, arguments, *positive),
            Formula::Yields { operator, arguments, result, positive } => {
                self.yields(*operator, arguments, result, *positive)
            }
            Formula::Foreach(binder, body) => self.quantifier(binder, body, true, false),
            Formula::NotExists(binder, body) => self.quantifier(binder, body, true, true),
            Formula::Exists(binder, body) => self.quantifier(binder, body, false, false),
            Formula::NotForeach(binder, body) => self.quantifier(binder, body, false, true),
            Formula::Let(locals, definitions, body) => {
                self.with_locals(locals, |this| this.given(definitions, body, &mut |_| Ok(true)))
            }
            // Checked afterwards, when it is known where the function is used.
            Formula::Unfold(..) => Ok(true),
            Formula::Call(name, arguments, positive) => self.call(name, arguments, *positive),
        })
    }

    /// Whether `body` holds once `definitions` has given its variables their values.
    pub(super) fn given(
        &mut self,
        definitions: &Formula,
        body: &Formula,
        found: Found<Self>,
    ) -> Evaluated<bool> {
        if *definitions == Formula::Bool(true)
            && let Ok(truth) = self.holds(body)
        {
            return Ok(truth && found(self)?);
        }
        self.search(vec![Task::Truth(definitions, true), Task::Truth(body, true)], found)
    }

    /// `misfit` is what an element counts as if it does not fit the pattern.
    fn quantifier(
        &mut self,
        binder: &Binder,
        body: &Formula,
        universal: bool,
        misfit: bool,
    ) -> Evaluated<bool> {
        let domain = self.term(&binder.domain)?;
        let locals = binder.variables();
        let all_fit =
            self.goal.typed || binder.is_unrestricted() || binder.pattern.as_var().is_some();
        let is_used =
            |part: Part| matches!(part, Part::Term(Term::Var(var)) if locals.contains(var));
        if self.goal.typed
            && matches!(domain, Value::Ranges(_))
            && binder.definitions == Formula::Bool(true)
            && !Part::Formula(body).any(&mut { is_used })
        {
            return if self.is_empty(&domain)? { Ok(universal) } else { self.holds(body) };
        }
        if all_fit && matches!(domain, Value::Ranges(_) | Value::Symbolic(_)) {
            // Over all values, a universal is {log}'s `naf`: nothing makes the negation true.
            let negation = (universal && binder.is_unrestricted()).then(|| body.clone().negated());
            let claim =
                negation.as_ref().map_or(Task::Truth(body, !universal), |it| Task::Truth(it, true));
            let tasks = vec![
                Task::Member(&binder.pattern, domain),
                Task::Truth(&binder.definitions, true),
                claim,
            ];
            let found = self.with_locals(&locals, |this| this.search(tasks, &mut |_| Ok(true)))?;
            return Ok(found != universal);
        }
        let elements = self.elements(&domain)?;
        let instance = |element: &Value| {
            self.with_locals(&locals, |this| {
                if !this.fit(&binder.pattern, element, &mut Vec::new()) {
                    return Ok(misfit);
                }
                this.given(&binder.definitions, body, &mut |_| Ok(true))
            })
        };
        if universal { all(elements.iter(), instance) } else { any(elements.iter(), instance) }
    }

    fn call(&mut self, name: &Name, arguments: &[Term], positive: bool) -> Evaluated<bool> {
        if let Some(extension) = Extension::named(name) {
            return Ok(self.extension(extension, arguments)? == positive);
        }
        let values = self.terms(arguments)?;
        let known = |name: Name, sign| self.facts.contains(&(name, sign, values.clone()));
        if known(name.clone(), positive) || (!positive && known(format!("n_{name}").into(), true)) {
            return Ok(true);
        }
        if known(name.clone(), !positive) {
            return Ok(false);
        }
        Err(Stop::Undecided("a call has no proof"))
    }

    fn yields(
        &mut self,
        operator: Operator,
        arguments: &[Term],
        result: &Term,
        positive: bool,
    ) -> Evaluated<bool> {
        let (values, result) = (self.terms(arguments)?, self.term(result)?);
        if !self.suit(operator, &values)? || !plays(&result, operator.result_role()) {
            return Ok(false);
        }
        if let (Operator::ApplyTo, [function, _], [_, key]) = (operator, arguments, &values[..]) {
            self.note_use(function, key);
        }
        match self.apply(operator, values) {
            Ok(value) => Ok(self.equal(&value, &result)? == positive),
            Err(Stop::Undefined) => Ok(!positive),
            Err(stop) => Err(stop),
        }
    }

    fn test(&mut self, test: Test, arguments: &[Term], positive: bool) -> Evaluated<bool> {
        if let (Test::Defined, [Term::Apply(operator, operands)]) = (test, arguments) {
            let values = self.terms(operands)?;
            return Ok(
                self.suit(*operator, &values)? && self.is_defined(*operator, values)? == positive
            );
        }
        let values = self.terms(arguments)?;
        if !are_well_sorted(&values, |position| test.argument_role(position)) {
            return Ok(false);
        }
        let truth = match (test, &values[..]) {
            (Test::Equal | Test::NumericEqual, [left, right]) => self.equal(left, right)?,
            (Test::Member, [element, set]) => {
                self.note_use(&arguments[1], element);
                self.contains(set, element)?
            }
            (Test::Subset, [left, right]) => self.subset(left, right)?,
            (Test::StrictSubset, [left, right]) => {
                self.subset(left, right)? && !self.subset(right, left)?
            }
            (Test::Disjoint, [_, _]) => {
                let common = self.apply(Operator::Intersection, values)?;
                self.is_empty(&common)?
            }
            (Test::Less, [left, right]) => left < right,
            (Test::LessOrEqual, [left, right]) => left <= right,
            (Test::IsSet, [value]) => value.is_set(),
            (Test::IsInteger, [value]) => value.as_int().is_some(),
            (Test::IsPair, [value]) => value.as_pair().is_some(),
            (Test::IsRelation, [set]) => self.is_relation(set)?,
            (Test::IsFunction, [set]) => self.is_function(set)?,
            (Test::IsBoundedFunction, [set, bound]) => {
                let within = |count: IBig| Value::Int(count) <= *bound;
                self.is_function(set)? && self.count(set)?.is_some_and(within)
            }
            (Test::Defined, [_]) => true,
            _ => return Err(Stop::Undecided("a constraint has the wrong number of arguments")),
        };
        Ok(truth == positive)
    }

    /// Whether the arguments have the sorts that a constraint and its negation both want.
    fn suit(&mut self, operator: Operator, values: &[Value]) -> Evaluated<bool> {
        let role = if self.goal.typed { Role::Any } else { operator.element_role() };
        Ok(are_well_sorted(values, |position| operator.argument_role(position))
            && match values.first() {
                Some(Value::Ranges(_)) => role != Role::Set,
                Some(set) if role != Role::Any => {
                    self.elements(set)?.iter().all(|it| plays(it, role))
                }
                _ => true,
            })
    }

    fn is_defined(&mut self, operator: Operator, values: Vec<Value>) -> Evaluated<bool> {
        if let (Operator::Size, [set @ Value::Symbolic(_)]) = (operator, &values[..]) {
            return self.is_finite(set);
        }
        false_if_undefined(self.apply(operator, values).map(|_| true))
    }
}
