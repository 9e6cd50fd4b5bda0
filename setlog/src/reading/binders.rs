//! Converts the forms that bind variables: quantifiers, comprehensions and `let`.

use super::{Converted, Converter};
use crate::goal::{Binder, Comprehension, Formula, Part, PartMut, Term, Test, Var};
use crate::syntax::{NESTING_LIMIT, Raw, Shape};

pub(super) type Quantifier = fn(Box<Binder>, Box<Formula>) -> Formula;

/// Writes each call `p` as `#if(p,1,0) = 1`, so that its clauses are guarded when it is expanded.
fn calls_as_conditions(formula: &mut Formula) {
    if matches!(formula, Formula::Call(..)) {
        let call = std::mem::replace(formula, Formula::Bool(true));
        let truth = Term::If(Box::new((call, Term::int(1), Term::int(0))));
        *formula = Formula::test(Test::Equal, vec![truth, Term::int(1)]);
        return;
    }
    PartMut::Formula(formula).for_each_child(&mut |child| {
        if let PartMut::Formula(part) = child {
            calls_as_conditions(part);
        }
    });
}

impl Converter<'_> {
    /// `foreach` or `exists`, of arity 2 or 4.
    pub(super) fn quantifier(
        &mut self,
        make: Quantifier,
        ranges: &Raw,
        body: &Raw,
        locals: Option<(&Raw, &Raw)>,
    ) -> Converted<Formula> {
        let (outside, ranges) = (self.bound.len(), ranges.one_or_many());
        if ranges.is_empty() || outside + ranges.len() > NESTING_LIMIT {
            return Err(body.fault(format!("quantifiers need 1 to {NESTING_LIMIT} ranges")));
        }
        let mut binders = Vec::new();
        let mut guards = self.guards.len();
        for range in ranges {
            binders.push(self.range(range)?);
            // Only the outermost domain is evaluated where the guards will stand.
            guards = if binders.len() == 1 { self.guards.len() } else { guards };
        }
        self.guards.truncate(guards);
        if let (Some(innermost), Some((parameters, definitions))) = (binders.last_mut(), locals) {
            innermost.parameters = self.parameters(parameters)?;
            innermost.definitions = self.formula(definitions)?;
        }
        let body = self.formula(body)?;
        self.bound.truncate(outside);
        Ok(binders.into_iter().rfold(body, |body, binder| make(Box::new(binder), Box::new(body))))
    }

    /// `exists(X,F)` or `exists([X,Y],F)`
    pub(super) fn unrestricted(&mut self, variables: &Raw, body: &Raw) -> Converted<Formula> {
        self.scoped(|this| {
            let variables = variables.one_or_many().iter().map(|raw| this.bind(raw));
            Ok(Formula::for_some(variables.collect::<Converted<_>>()?, this.formula(body)?))
        })
    }

    /// A formula that is used both ways, and so is simply false of a value of the wrong kind.
    pub(super) fn condition(&mut self, raw: &Raw) -> Converted<Formula> {
        let outside = std::mem::replace(&mut self.in_condition, true);
        let formula = self.formula(raw)?;
        self.in_condition = outside;
        if self.goal.typed { Ok(formula) } else { self.with_guards(raw, formula) }
    }

    fn with_guards(&mut self, raw: &Raw, formula: Formula) -> Converted<Formula> {
        let formula = self.goal.guarded(formula);
        self.grow(raw, Part::Formula(&formula).size())?;
        Ok(formula)
    }

    /// `naf F`: there are no values for the variables that first occur in `F`.
    pub(super) fn negation_as_failure(&mut self, body: &Raw) -> Converted<Formula> {
        let known = self.free_in_order.len();
        let mut body = self.formula(body).and_then(|formula| self.with_guards(body, formula))?;
        calls_as_conditions(&mut body);
        let locals = self.free_in_order.split_off(known);
        for local in &locals {
            let variable = &mut self.goal.variables[local.0 as usize];
            variable.reported = false;
            self.free.remove(&variable.name);
        }
        Ok(Formula::for_some(locals, body).negated())
    }

    pub(super) fn definition(
        &mut self,
        locals: &Raw,
        definitions: &Raw,
        body: &Raw,
    ) -> Converted<Formula> {
        self.scoped(|this| {
            let locals = this.parameters(locals)?;
            Ok(Formula::Let(
                locals,
                Box::new(this.formula(definitions)?),
                Box::new(this.formula(body)?),
            ))
        })
    }

    pub(super) fn unfold(
        &mut self,
        function: &Raw,
        argument: &Raw,
        body: &Raw,
    ) -> Converted<Formula> {
        let Term::Var(function) = self.term(function)? else {
            return Err(function.fault("expected a variable"));
        };
        self.scoped(|this| {
            Ok(Formula::Unfold(function, this.bind(argument)?, Box::new(this.formula(body)?)))
        })
    }

    /// `ris`, given its first argument and the others.
    pub(super) fn comprehension(&mut self, range: &Raw, rest: &[Raw]) -> Converted<Term> {
        let outside = self.bound.len();
        let mut binder = self.range(range)?;
        let (filter, result, definitions) = match rest {
            [filter] => (filter, None, None),
            [filter, result] if filter.items().is_none() => (filter, Some(result), None),
            [parameters, filter, more @ ..] if more.len() <= 2 => {
                binder.parameters = self.parameters(parameters)?;
                (filter, more.first(), more.get(1))
            }
            _ => return Err(range.fault("`ris` takes two to five arguments")),
        };
        let filter = self.condition(filter)?;
        let result = match result {
            Some(result) => self.scoped(|this| this.term(result))?,
            None => binder.pattern.clone(),
        };
        if let Some(definitions) = definitions {
            binder.definitions = self.formula(definitions)?;
        }
        self.bound.truncate(outside);
        Ok(Term::Comprehension(Box::new(Comprehension { binder, filter, result })))
    }

    /// `{X : (G)}`
    pub(super) fn collection(&mut self, pattern: &Raw, condition: &Raw) -> Converted<Term> {
        self.scoped(|this| {
            let result = this.pattern(pattern, this.bound.len())?;
            let (binder, filter) =
                (Binder::unrestricted(result.clone()), this.condition(condition)?);
            Ok(Term::Comprehension(Box::new(Comprehension { binder, filter, result })))
        })
    }

    /// `Pattern in Domain`. The pattern's variables stay in scope.
    fn range(&mut self, raw: &Raw) -> Converted<Binder> {
        let Some(("in", [pattern, domain])) = raw.functor() else {
            return Err(raw.fault("expected `Pattern in Set`"));
        };
        let domain = match domain.functor() {
            Some(("#", [name])) if name.functor() == Some(("anything", &[])) => None,
            _ => Some(self.term(domain)?),
        };
        let pattern = self.pattern(pattern, self.bound.len())?;
        if let Some(domain) = &domain {
            self.note(raw, || Formula::test(Test::Member, vec![pattern.clone(), domain.clone()]));
        }
        Ok(match domain {
            Some(domain) => Binder::new(pattern, domain),
            None => Binder::unrestricted(pattern),
        })
    }

    fn pattern(&mut self, raw: &Raw, outside: usize) -> Converted<Term> {
        match &raw.shape {
            Shape::Variable(name)
                if self.bound[outside..].iter().any(|(bound, _)| bound == name) =>
            {
                Err(raw.fault(format!("{name} occurs twice in this pattern")))
            }
            Shape::Variable(_) => Ok(Term::Var(self.bind(raw)?)),
            Shape::List(items, None) => {
                let items = items.iter().map(|item| self.pattern(item, outside));
                Ok(Term::List(items.collect::<Converted<_>>()?, None))
            }
            _ => Err(raw.fault("a pattern is a variable or a list of patterns")),
        }
    }

    fn parameters(&mut self, raw: &Raw) -> Converted<Vec<Var>> {
        let items = raw.items().ok_or_else(|| raw.fault("expected a list of variables"))?;
        items.iter().map(|item| self.bind(item)).collect()
    }
}
