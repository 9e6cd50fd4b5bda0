//! Shorthands that build formulas.

use super::{Binder, Formula, Operator, Term, Var};

impl Formula {
    /// A positive operator constraint.
    pub(crate) fn yields(operator: Operator, arguments: Vec<Term>, result: Term) -> Formula {
        Formula::Yields { operator, arguments, result, positive: true }
    }

    /// The conjunction, without needless parts.
    pub(crate) fn all(mut parts: Vec<Formula>) -> Formula {
        parts.retain(|part| *part != Formula::Bool(true));
        if parts.len() > 1 {
            Formula::And(parts)
        } else {
            parts.pop().unwrap_or(Formula::Bool(true))
        }
    }

    /// The disjunction, without needless parts.
    pub(crate) fn any(mut parts: Vec<Formula>) -> Formula {
        parts.retain(|part| *part != Formula::Bool(false));
        if parts.len() > 1 {
            Formula::Or(parts)
        } else {
            parts.pop().unwrap_or(Formula::Bool(false))
        }
    }

    /// {log}'s unrestricted `exists`.
    pub(crate) fn for_some(variables: Vec<Var>, body: Formula) -> Formula {
        let pattern = match variables.as_slice() {
            [] => return body,
            [only] => Term::Var(*only),
            _ => Term::List(variables.into_iter().map(Term::Var).collect(), None),
        };
        Formula::Exists(Box::new(Binder::unrestricted(pattern)), Box::new(body))
    }
}

impl Binder {
    /// A binder over all values.
    pub(crate) fn unrestricted(pattern: Term) -> Binder {
        Binder::new(pattern, Term::Apply(Operator::Anything, Vec::new()))
    }

    pub(crate) fn is_unrestricted(&self) -> bool {
        matches!(self.domain, Term::Apply(Operator::Anything, _))
    }
}
