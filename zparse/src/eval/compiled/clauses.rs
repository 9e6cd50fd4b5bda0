//! Calls of a function that is defined by clauses, whose patterns are matched and not searched.

use super::code::{Space, Term, Test};
use super::compiler::Compiler;
use super::loops::until;
use super::spaces::{is_sequence, part, side};
use super::{Fast, Frame, NO_VARIABLES, Stop, listed, with_values};
use crate::eval::logic::{Outcome, worsen};
use crate::eval::{Evaluator, NoValue, integer};
use crate::{
    Builtin, Clause, Definition, DefinitionKind, Expr, ExprKind, GlobalId, GlobalKind, IBig, Name,
    Specification, Value,
};

struct Function {
    source: Space,
    target: Space,
    clauses: Vec<Case>,
}

struct Case {
    pattern: Pattern,
    /// The set of each variable, in the order in which the pattern gives them.
    sets: Vec<Space>,
    guard: Test,
    body: Term,
}

enum Pattern {
    Variable,
    Fixed(Term),
    Parts(Vec<Pattern>),
    Constructed(GlobalId, Box<Pattern>),
    /// `n + 1`.
    Above(Box<Pattern>, IBig),
    /// The first items, the last ones, and what is between them, if anything may be.
    Sequence(Vec<Pattern>, Vec<Pattern>, Option<Box<Pattern>>),
}

impl Evaluator<'_> {
    /// The result of a defined function, unless its clauses or its declaration are not compiled.
    pub(super) fn compiled_call(
        &mut self,
        id: GlobalId,
        argument: &Value,
    ) -> Option<Outcome<Value>> {
        let specification = self.specification;
        let compile = || {
            Vec::from_iter(
                specification
                    .globals()
                    .iter()
                    .map(|it| Function::of(specification, specification.definition(it.id)?)),
            )
        };
        let function = specification.code.get(compile)?.get(id.index())?.as_ref()?;
        let DefinitionKind::Function(clauses) = &specification.definition(id)?.kind else {
            return None;
        };
        if !self.within(&function.source, argument, &NO_VARIABLES).ok()? {
            return Some(Err(NoValue::Undefined));
        }
        Some(self.memoised(id, vec![argument.clone()], |this, arguments| {
            if let Ok(Some(result)) = this.by_cases(function, argument) {
                return result;
            }
            this.checked_result(id, clauses, arguments)
        }))
    }

    /// `None` if no clause applies.
    fn by_cases(&mut self, function: &Function, argument: &Value) -> Fast<Option<Outcome<Value>>> {
        let (mut result, mut doubt, mut values) = (None, Ok(()), Vec::new());
        for case in &function.clauses {
            self.spend(1)?;
            values.clear();
            if !self.matches(&case.pattern, argument, &mut values)?
                || until(case.sets.iter().zip(&values), |(set, value)| {
                    Ok(!self.within(set, value, &NO_VARIABLES)?)
                })?
            {
                continue;
            }
            let own = with_values(values.iter().map(Some), |values| {
                let frame = Frame { values, outer: None };
                self.test(&case.guard, &frame)?
                    .then(|| self.term(&case.body, &frame).map(|it| it.into_owned()))
                    .transpose()
            });
            match own.ok_or(Stop::Defer)? {
                Ok(Some(own)) if *result.get_or_insert_with(|| own.clone()) != own => {
                    return Ok(Some(Err(NoValue::Undefined)));
                }
                Ok(_) => {}
                Err(Stop::Failed(failure)) => worsen(&mut doubt, failure),
                Err(Stop::Defer) => return Err(Stop::Defer),
            }
        }
        Ok(match result {
            Some(result) if self.within(&function.target, &result, &NO_VARIABLES)? => {
                Some(Ok(result))
            }
            Some(_) => Some(Err(NoValue::Undefined)),
            None => doubt.err().map(Err),
        })
    }

    fn matches(&mut self, pattern: &Pattern, value: &Value, found: &mut Vec<Value>) -> Fast<bool> {
        let mut all = |patterns: &[Pattern], values: &mut dyn Iterator<Item = &Value>| {
            until(patterns.iter().zip(values), |(pattern, value)| {
                Ok(!self.matches(pattern, value, found)?)
            })
            .map(|fails| !fails)
        };
        match (pattern, value) {
            (Pattern::Variable, _) => found.push(value.clone()),
            (Pattern::Fixed(term), _) => return Ok(*self.term(term, &NO_VARIABLES)? == *value),
            (Pattern::Parts(parts), _) => {
                return all(parts, &mut (0..).map_while(|at| part(value, at)));
            }
            (Pattern::Constructed(id, inner), Value::Constructed(own, argument)) if id == own => {
                return self.matches(inner, argument, found);
            }
            (Pattern::Constructed(..), _) => return Ok(false),
            (Pattern::Above(inner, step), _) => {
                return self.matches(inner, &Value::Integer(integer(value)? - step), found);
            }
            (Pattern::Sequence(first, last, between), _) => {
                let pairs = listed(value)?;
                let Some(rest) = pairs.len().checked_sub(first.len() + last.len()) else {
                    return Ok(false);
                };
                if rest > 0 && between.is_none()
                    || !is_sequence(pairs)
                    || !all(first, &mut side(pairs, 1))?
                    || !all(last, &mut side(pairs, 1).skip(first.len() + rest))?
                {
                    return Ok(false);
                } else if let Some(between) = between {
                    self.spend(rest / 2)?;
                    return self.matches(
                        between,
                        &Value::sequence(side(pairs, 1).skip(first.len()).take(rest).cloned()),
                        found,
                    );
                }
            }
        }
        Ok(true)
    }
}

impl Function {
    fn of(specification: &Specification, definition: &Definition) -> Option<Function> {
        let (id, mut closed) = (definition.constant, Compiler::new(specification, &[]));
        let (DefinitionKind::Function(clauses), GlobalKind::Constant(declared)) =
            (&definition.kind, &specification.global(id).kind)
        else {
            return None;
        };
        let ExprKind::Builtin(Builtin::TotalFunctions | Builtin::PartialFunctions, sets) =
            declared.kind()
        else {
            return None;
        };
        closed
            .is_total(declared)
            .then_some(())
            .filter(|()| specification.stated_domain(id).is_none())?;
        let clauses =
            clauses.iter().map(|clause| Case::of(specification, clause)).collect::<Option<_>>()?;
        Some(Function { source: closed.space(&sets[0])?, target: closed.space(&sets[1])?, clauses })
    }
}

impl Case {
    fn of(specification: &Specification, clause: &Clause<Expr>) -> Option<Case> {
        let ([pattern], mut names) = (clause.patterns.as_slice(), Vec::new()) else { return None };
        let mut closed = Compiler::new(specification, &[]);
        let pattern = Pattern::of(specification, pattern, &mut names)?;
        // A variable that only a neighbouring clause uses must have some value.
        let has_members = |set: &Expr| match set.kind() {
            ExprKind::Global(id) => matches!(
                specification.global(*id).kind,
                GlobalKind::GivenSet | GlobalKind::FreeType(_)
            ),
            ExprKind::Builtin(kind, _) => matches!(
                kind,
                Builtin::Integers
                    | Builtin::Naturals
                    | Builtin::Positives
                    | Builtin::Sequences
                    | Builtin::Finite
                    | Builtin::Power
            ),
            _ => false,
        };
        let is_used = |name: &Name| {
            clause
                .guard
                .free_variables()
                .iter()
                .chain(clause.body.free_variables())
                .any(|it| it == name)
        };
        let is_settled = |it: &crate::Binder| {
            closed.is_total(&it.set)
                && (names.contains(&it.name) || !is_used(&it.name) && has_members(&it.set))
        };
        (clause.binders.iter().all(is_settled)
            && clause.body.summary().size + clause.guard.summary().size <= super::LARGEST)
            .then_some(())?;
        let sets = names
            .iter()
            .map(|name| closed.space(&clause.binders.iter().find(|it| it.name == *name)?.set))
            .collect::<Option<_>>()?;
        let mut compiler = Compiler::new(specification, &names);
        Some(Case {
            pattern,
            sets,
            guard: compiler.test(&clause.guard),
            body: compiler.term(&clause.body)?,
        })
    }
}

impl Pattern {
    /// Adds its variables to `names`. None may be there twice.
    fn of(specification: &Specification, pattern: &Expr, names: &mut Vec<Name>) -> Option<Pattern> {
        let mut each = |parts: &[Expr]| {
            parts.iter().map(|it| Pattern::of(specification, it, names)).collect::<Option<Vec<_>>>()
        };
        let mut one = |part: &Expr| each(std::slice::from_ref(part))?.pop().map(Box::new);
        Some(match pattern.kind() {
            _ if pattern.free_variables().is_empty() => {
                Pattern::Fixed(Compiler::new(specification, &[]).term(pattern)?)
            }
            ExprKind::Variable(name) => {
                (!names.contains(name)).then(|| names.push(*name)).map(|()| Pattern::Variable)?
            }
            ExprKind::Tuple(parts) => Pattern::Parts(each(parts)?),
            ExprKind::Binding(fields) => {
                Pattern::Parts(each(&Vec::from_iter(fields.iter().map(|it| it.1.clone())))?)
            }
            ExprKind::Sequence(items) => Pattern::Sequence(each(items)?, Vec::new(), None),
            ExprKind::Apply(function, argument) => match function.kind() {
                ExprKind::Global(id)
                    if matches!(specification.global(*id).kind, GlobalKind::Constructor { .. }) =>
                {
                    Pattern::Constructed(*id, one(argument)?)
                }
                _ => return None,
            },
            ExprKind::Builtin(operator, operands) => {
                match (operator, operands.first()?.kind(), operands.get(1)?.kind()) {
                    (Builtin::Add, _, ExprKind::Number(step)) => {
                        Pattern::Above(one(&operands[0])?, step.clone())
                    }
                    (Builtin::Concatenate, ExprKind::Sequence(first), _) => Pattern::Sequence(
                        each(first)?,
                        Vec::new(),
                        each(&operands[1..])?.pop().map(Box::new),
                    ),
                    (Builtin::Concatenate, _, ExprKind::Sequence(last)) => Pattern::Sequence(
                        Vec::new(),
                        each(last)?,
                        each(&operands[..1])?.pop().map(Box::new),
                    ),
                    _ => return None,
                }
            }
            _ => return None,
        })
    }
}
