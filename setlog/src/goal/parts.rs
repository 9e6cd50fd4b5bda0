//! Walks over the terms and formulas inside each other.

use super::{Binder, Formula, Term, Var};

/// A term or a formula.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Part<'a> {
    Term(&'a Term),
    Formula(&'a Formula),
}

/// A term or a formula that may be changed.
#[derive(Debug)]
pub(crate) enum PartMut<'a> {
    Term(&'a mut Term),
    Formula(&'a mut Formula),
}

/// Calls `$visit` on each child, for either kind of reference.
macro_rules! children {
    ($part:expr, $kind:ident, $visit:ident $(, $mutable:tt)?) => {{
        macro_rules! binder {
            ($binder:expr) => {{
                $visit($kind::Term(&$($mutable)? $binder.pattern));
                $visit($kind::Term(&$($mutable)? $binder.domain));
                $visit($kind::Formula(&$($mutable)? $binder.definitions));
            }};
        }
        match $part {
            $kind::Term(term) => match term {
                Term::Compound(_, items) | Term::Apply(_, items) => {
                    for item in items {
                        $visit($kind::Term(item));
                    }
                }
                Term::List(items, tail) | Term::Set(items, tail) => {
                    for item in items {
                        $visit($kind::Term(item));
                    }
                    if let Some(tail) = tail {
                        $visit($kind::Term(tail));
                    }
                }
                Term::Comprehension(set) => {
                    binder!(set.binder);
                    $visit($kind::Formula(&$($mutable)? set.filter));
                    $visit($kind::Term(&$($mutable)? set.result));
                }
                Term::If(parts) => {
                    $visit($kind::Formula(&$($mutable)? parts.0));
                    $visit($kind::Term(&$($mutable)? parts.1));
                    $visit($kind::Term(&$($mutable)? parts.2));
                }
                Term::Var(_) | Term::Int(_) | Term::Atom(_) | Term::Str(_) | Term::Element(..) | Term::Universe(_) => {}
            },
            $kind::Formula(formula) => match formula {
                Formula::Bool(_) => {}
                Formula::Test { arguments, .. } | Formula::Call(_, arguments, _) => {
                    for argument in arguments {
                        $visit($kind::Term(argument));
                    }
                }
                Formula::Yields { arguments, result, .. } => {
                    for argument in arguments {
                        $visit($kind::Term(argument));
                    }
                    $visit($kind::Term(result));
                }
                Formula::And(parts) | Formula::Or(parts) => {
                    for part in parts {
                        $visit($kind::Formula(part));
                    }
                }
                Formula::Foreach(binder, body)
                | Formula::Exists(binder, body)
                | Formula::NotForeach(binder, body)
                | Formula::NotExists(binder, body) => {
                    binder!(binder);
                    $visit($kind::Formula(body));
                }
                Formula::Let(_, definitions, body) => {
                    $visit($kind::Formula(definitions));
                    $visit($kind::Formula(body));
                }
                Formula::Unfold(_, _, body) => $visit($kind::Formula(body)),
            },
        }
    }};
}

impl<'a> Part<'a> {
    pub(crate) fn for_each_child(self, visit: &mut impl FnMut(Part<'a>)) {
        children!(self, Part, visit)
    }

    /// Whether this part or one inside it passes the test.
    pub(crate) fn any(self, test: &mut impl FnMut(Part<'a>) -> bool) -> bool {
        let mut found = test(self);
        if !found {
            self.for_each_child(&mut |child| found = found || child.any(test));
        }
        found
    }

    pub(crate) fn size(self) -> usize {
        let mut size = 1;
        self.for_each_child(&mut |child| size += child.size());
        size
    }

    pub(crate) fn depth(self) -> usize {
        let mut deepest = 0;
        self.for_each_child(&mut |child| deepest = deepest.max(child.depth()));
        deepest + 1
    }

    /// The binder of a comprehension or a quantifier.
    pub(crate) fn binder(self) -> Option<&'a Binder> {
        match self {
            Part::Term(Term::Comprehension(set)) => Some(&set.binder),
            Part::Formula(
                Formula::Foreach(binder, _)
                | Formula::Exists(binder, _)
                | Formula::NotForeach(binder, _)
                | Formula::NotExists(binder, _),
            ) => Some(binder),
            _ => None,
        }
    }

    /// The variables that this part itself binds.
    fn bound_here(self) -> Vec<Var> {
        match self {
            Part::Formula(Formula::Let(locals, ..)) => locals.clone(),
            Part::Formula(Formula::Unfold(_, argument, _)) => vec![*argument],
            _ => self.binder().map_or(Vec::new(), Binder::variables),
        }
    }

    /// The variables that no binder inside this part binds, in ascending order.
    pub(crate) fn free_variables(self) -> Vec<Var> {
        let mut free = Vec::new();
        self.collect_free(&mut Vec::new(), &mut free);
        free.sort_unstable();
        free.dedup();
        free
    }

    fn collect_free(self, bound: &mut Vec<Var>, free: &mut Vec<Var>) {
        if let Part::Term(Term::Var(var)) | Part::Formula(Formula::Unfold(var, ..)) = self
            && !bound.contains(var)
        {
            free.push(*var);
        }
        let outside = bound.len();
        bound.extend(self.bound_here());
        self.for_each_child(&mut |child| child.collect_free(bound, free));
        bound.truncate(outside);
    }
}

impl PartMut<'_> {
    pub(crate) fn for_each_child(&mut self, visit: &mut impl FnMut(PartMut)) {
        let reborrowed = match self {
            PartMut::Term(term) => PartMut::Term(term),
            PartMut::Formula(formula) => PartMut::Formula(formula),
        };
        children!(reborrowed, PartMut, visit, mut)
    }

    /// Replaces each variable that has a value. A bound variable may only be renamed.
    pub(crate) fn substitute(mut self, value_of: &mut impl FnMut(Var) -> Option<Term>) {
        let mut rename =
            |var: &mut Var| *var = value_of(*var).and_then(|new| new.as_var()).unwrap_or(*var);
        match &mut self {
            PartMut::Term(Term::Comprehension(set)) => {
                set.binder.parameters.iter_mut().for_each(rename)
            }
            PartMut::Term(term) => {
                if let Some(value) = term.as_var().and_then(&mut *value_of) {
                    **term = value;
                    return;
                }
            }
            PartMut::Formula(
                Formula::Foreach(binder, _)
                | Formula::Exists(binder, _)
                | Formula::NotForeach(binder, _)
                | Formula::NotExists(binder, _),
            ) => binder.parameters.iter_mut().for_each(rename),
            PartMut::Formula(Formula::Let(locals, ..)) => locals.iter_mut().for_each(rename),
            PartMut::Formula(Formula::Unfold(function, argument, _)) => {
                rename(function);
                rename(argument);
            }
            PartMut::Formula(_) => {}
        }
        self.for_each_child(&mut |child| child.substitute(value_of));
    }
}

impl Term {
    pub(crate) fn as_var(&self) -> Option<Var> {
        match self {
            Term::Var(var) => Some(*var),
            _ => None,
        }
    }

    pub(crate) fn size(&self) -> usize {
        Part::Term(self).size()
    }
}

impl Binder {
    /// The variables of the pattern, then the parameters.
    pub(crate) fn variables(&self) -> Vec<Var> {
        let mut variables = Part::Term(&self.pattern).free_variables();
        variables.extend(&self.parameters);
        variables
    }
}
