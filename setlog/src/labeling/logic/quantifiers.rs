//! Quantifiers, and their elimination where equations or bounds allow it.

use super::{Id, Logic, Node, Sort};
use crate::limits::labeling::{CASE_LIMIT, COMPARISON_LIMIT, WORK_LIMIT};

/// A formula after the variables that its equations determine have been replaced.
pub(super) struct Pinned {
    /// The variables that are left.
    pub(super) open: Vec<Id>,
    /// The value of each original variable, in terms of those left.
    pub(super) values: Vec<Id>,
    pub(super) formula: Id,
}

impl Logic {
    /// Quantifies over the variables of some patterns.
    pub(in crate::labeling) fn for_some(&mut self, patterns: &[Id], body: Id) -> Id {
        let variables: Vec<Id> =
            patterns.iter().flat_map(|pattern| self.leaves(*pattern)).collect();
        self.exists(&variables, body)
    }

    /// That no values of the patterns satisfy `body`.
    pub(in crate::labeling) fn for_none(&mut self, patterns: &[Id], body: Id) -> Id {
        let some = self.for_some(patterns, body);
        self.not(some)
    }

    pub(in crate::labeling) fn exists(&mut self, variables: &[Id], body: Id) -> Id {
        if !self.mentions_any(body, variables) {
            return body;
        }
        if let Some(cases) = self.disjuncts(body) {
            return self.exists_in_cases(variables, Id::TRUE, cases);
        }
        let (variables, body) = self.merge_nested(variables, body);
        let Pinned { open, formula, .. } = self.pin(&variables, body);
        if open.len() < variables.len() {
            return self.exists(&open, formula);
        }
        let (mut parts, groups) = self.independent_groups(&variables, body);
        for (variables, group) in groups.into_iter().filter(|(_, group)| *group != Id::TRUE) {
            parts.push(self.exists_connected(&variables, group));
        }
        self.and(parts)
    }

    fn exists_in_cases(&mut self, variables: &[Id], shared: Id, cases: Vec<Id>) -> Id {
        let cases = cases.into_iter().map(|case| {
            let body = self.and([shared, case]);
            self.exists(variables, body)
        });
        let cases: Vec<Id> = cases.collect();
        self.or(cases)
    }

    /// Takes the existential conjuncts' variables in, and takes constructor patterns apart.
    pub(in crate::labeling) fn merge_nested(
        &mut self,
        variables: &[Id],
        body: Id,
    ) -> (Vec<Id>, Id) {
        let mut variables = variables.to_vec();
        let mut parts = self.conjuncts(body);
        for part in &mut parts {
            if !self.mentions_any(*part, &variables) {
                continue;
            }
            if let Some((inner, opened)) = self.open(*part) {
                variables.extend(inner);
                *part = opened;
            } else if let Node::Equal(one, other) = *self.node(*part) {
                for (value, pattern) in [(one, other), (other, one)] {
                    if let (Node::Construct(constructor, payload), false) =
                        (self.node(pattern), variables.contains(&value))
                    {
                        *part = self.made_by(value, *constructor, *payload);
                    }
                }
            }
        }
        (variables, self.and(parts))
    }

    /// The one-point rule, for as long as it applies.
    pub(super) fn pin(&mut self, variables: &[Id], mut formula: Id) -> Pinned {
        let (mut open, mut values) = (variables.to_vec(), variables.to_vec());
        while let Some((variable, value)) = self.defining_equation(&open, formula) {
            open.retain(|other| *other != variable);
            formula = self.substitute(formula, &[variable], &[value]);
            values =
                values.iter().map(|old| self.substitute(*old, &[variable], &[value])).collect();
        }
        Pinned { open, values, formula }
    }

    /// Later variables are tried first: a function's value is defined by its key, not the reverse.
    pub(super) fn defining_equation(&mut self, variables: &[Id], formula: Id) -> Option<(Id, Id)> {
        let mut equations = self.conjuncts(formula);
        equations.retain(|part| matches!(self.node(*part), Node::Equal(..) | Node::Zero(_)));
        for &variable in variables.iter().rev() {
            for equation in &equations {
                let value = match *self.node(*equation) {
                    _ if !self.mentions(*equation, variable) => None,
                    Node::Equal(one, other) if one == variable => Some(other),
                    Node::Equal(one, other) if other == variable => Some(one),
                    Node::Zero(term) => self.root(term, variable).map(|(root, _)| root),
                    _ => None,
                };
                if let Some(value) = value.filter(|value| !self.mentions(*value, variable)) {
                    return Some((variable, value));
                }
            }
        }
        None
    }

    /// The conjuncts without the variables, and the others in groups that share none of them.
    pub(super) fn independent_groups(
        &mut self,
        variables: &[Id],
        body: Id,
    ) -> (Vec<Id>, Vec<(Vec<Id>, Id)>) {
        let mut outside = Vec::new();
        let mut groups: Vec<(Vec<Id>, Vec<Id>)> =
            variables.iter().map(|it| (vec![*it], Vec::new())).collect();
        for part in self.conjuncts(body) {
            let mut touched = groups.extract_if(.., |(own, _)| self.mentions_any(part, own));
            let Some(mut joined) = touched.next() else {
                outside.push(part);
                continue;
            };
            for (own, parts) in touched {
                joined.0.extend(own);
                joined.1.extend(parts);
            }
            joined.1.push(part);
            groups.push(joined);
        }
        (outside, groups.into_iter().map(|(own, parts)| (own, self.and(parts))).collect())
    }

    fn exists_connected(&mut self, variables: &[Id], body: Id) -> Id {
        if let Some(cases) = self.disjuncts(body) {
            return self.exists_in_cases(variables, Id::TRUE, cases);
        }
        if self.work < WORK_LIMIT {
            if let Some((shared, cases)) = self.defining_cases(variables, body) {
                return self.exists_in_cases(variables, shared, cases);
            }
            if let Some(result) =
                variables.iter().find_map(|&it| self.eliminate(it, variables, body))
            {
                return result;
            }
        }
        self.bind(variables, body)
    }

    /// A disjunction among the conjuncts, some case of which defines a variable: the other
    /// conjuncts, and its cases.
    pub(super) fn defining_cases(&mut self, variables: &[Id], body: Id) -> Option<(Id, Vec<Id>)> {
        let mut parts = self.conjuncts(body);
        let (mut smallest, mut combinations): (Option<(usize, Vec<Id>)>, usize) = (None, 1);
        for (position, part) in parts.iter().enumerate() {
            let Some(cases) = self.disjuncts(*part) else { continue };
            if cases.iter().any(|case| self.defining_equation(variables, *case).is_some()) {
                combinations = combinations.saturating_mul(cases.len());
                if smallest.as_ref().is_none_or(|(_, best)| cases.len() < best.len()) {
                    smallest = Some((position, cases));
                }
            }
        }
        let (position, cases) = smallest.filter(|_| combinations <= CASE_LIMIT)?;
        parts.remove(position);
        Some((self.and(parts), cases))
    }

    /// Removes a variable with few values or constructors by cases, or an integer that is only compared.
    fn eliminate(&mut self, variable: Id, variables: &[Id], body: Id) -> Option<Id> {
        let sort = self.sort(variable);
        if sort == Sort::INT {
            return self.eliminate_integer(variable, variables, body);
        }
        if let Some(atoms) = self.carrier(sort).filter(|_| variables.len() <= 3) {
            let cases = atoms.into_iter().map(|atom| self.substitute(body, &[variable], &[atom]));
            let cases = cases.collect();
            return Some(self.exists_in_cases(variables, Id::TRUE, cases));
        }
        // A value that is an argument is better found in the tables, whole.
        if self.sorts.is_recursive(sort)
            || self.sorts.data(sort).is_none_or(|data| data.is_enumeration)
            || self.is_argument(variable, body)
        {
            return None;
        }
        let payloads = self.sorts.payloads(sort).to_vec();
        let cases = (0..).zip(payloads).map(|(constructor, payload)| {
            let payload = payload.map(|sort| self.pattern(sort));
            let value = self.construct(sort, constructor, payload);
            let case = self.substitute(body, &[variable], &[value]);
            self.for_some(&Vec::from_iter(variables.iter().copied().chain(payload)), case)
        });
        let cases: Vec<Id> = cases.collect();
        Some(self.or(cases))
    }

    /// Whether a predicate among the conjuncts has the variable as an argument.
    fn is_argument(&self, variable: Id, formula: Id) -> bool {
        let has_it = |part: &Id| matches!(self.node(*part), Node::Unknown(_, arguments) if arguments.contains(&variable));
        self.conjuncts(formula).iter().any(has_it)
    }

    /// Fourier and Motzkin's method, which is exact over the integers for unit coefficients.
    fn eliminate_integer(&mut self, variable: Id, variables: &[Id], body: Id) -> Option<Id> {
        let mut budget = COMPARISON_LIMIT;
        self.only_compares(body, variable, &mut budget)?;
        let (own, mut rest): (Vec<Id>, Vec<Id>) =
            self.conjuncts(body).iter().partition(|it| self.mentions(**it, variable));
        let (mut lower, mut upper) = (Vec::new(), Vec::new());
        for part in &own {
            match self.as_bound(*part, variable) {
                Some((limit, true)) => upper.push(limit),
                Some((limit, false)) => lower.push(limit),
                None if rest.is_empty() => {
                    let cases = self.disjuncts(*part).or_else(|| self.either_side(*part))?;
                    let shared = self.and(own.iter().copied().filter(|other| other != part));
                    return Some(self.exists_in_cases(variables, shared, cases));
                }
                None => return None,
            }
        }
        for low in lower {
            rest.extend(upper.iter().map(|high| self.at_most(low, *high)));
        }
        let rest = self.and(rest);
        Some(self.exists(variables, rest))
    }

    fn either_side(&mut self, disequality: Id) -> Option<Vec<Id>> {
        let (atom, false) = self.literal(disequality) else { return None };
        let Node::Zero(term) = *self.node(atom) else { return None };
        let zero = self.number(0);
        Some(vec![self.less(term, zero), self.less(zero, term)])
    }

    fn only_compares(&mut self, formula: Id, variable: Id, budget: &mut usize) -> Option<()> {
        match self.node(formula).clone() {
            _ if !self.mentions(formula, variable) => Some(()),
            Node::Not(inner) => self.only_compares(inner, variable, budget),
            Node::And(parts) => {
                parts.iter().try_for_each(|part| self.only_compares(*part, variable, budget))
            }
            Node::AtMostZero(term) | Node::Zero(term) => {
                *budget = budget.checked_sub(1)?;
                self.root(term, variable).map(drop)
            }
            _ => None,
        }
    }

    /// A value of `pattern` that satisfies `condition`; unspecified if there is none.
    pub(in crate::labeling) fn choose(&mut self, pattern: Id, condition: Id) -> Id {
        let variables = self.leaves(pattern);
        let (variables, condition) = self.merge_nested(&variables, condition);
        let Pinned { open, values, formula } = self.pin(&variables, condition);
        let result = self.substitute(pattern, &variables, &values);
        if !self.mentions_any(result, &open) {
            return result;
        }
        let rest = self.tuple(open.clone());
        let chosen = if !self.mentions_any(formula, &open) {
            self.arbitrary(self.sort(rest))
        } else if let Some((shared, cases)) = self.defining_cases(&open, formula) {
            let mut chosen = None;
            for case in cases {
                let case = self.and([shared, case]);
                let possible = self.exists(&open, case);
                if possible != Id::FALSE {
                    let value = self.choose(rest, case);
                    chosen =
                        Some(chosen.map_or(value, |other| self.select(possible, value, other)));
                }
            }
            chosen.unwrap_or_else(|| self.arbitrary(self.sort(rest)))
        } else {
            let candidates = self.set(rest, formula);
            self.some_element(candidates)
        };
        let chosen = self.leaves(chosen);
        self.substitute(result, &open, &chosen)
    }
}
