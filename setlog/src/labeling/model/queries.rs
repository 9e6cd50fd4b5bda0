//! Finds the values of variables that satisfy a formula in a candidate, as a database would:
//! equations, tables and bounds give the values, and whole domains are the last resort.

use std::ops::ControlFlow;

use dashu_int::IBig;

use super::{Evaluator, Value};
use crate::labeling::logic::{Id, Node, Sort, Symbol};
use crate::limits::labeling::{SAMPLE_FUEL, SAMPLE_RESERVE};

/// A formula, and the truth value that it must have.
pub(super) type Literal = (Id, bool);

struct Query<'v> {
    variables: &'v [Id],
    limit: usize,
    found: Vec<Vec<Value>>,
}

impl Evaluator<'_> {
    /// At most `limit` solutions, perhaps with repeats.
    pub(in crate::labeling) fn solutions(
        &mut self,
        variables: &[Id],
        formula: Id,
        limit: usize,
    ) -> Vec<Vec<Value>> {
        self.solutions_of(variables, &[(formula, true)], limit)
    }

    pub(super) fn solutions_of(
        &mut self,
        variables: &[Id],
        literals: &[Literal],
        limit: usize,
    ) -> Vec<Vec<Value>> {
        let outer = self.bindings.len();
        self.bindings.extend(variables.iter().map(|variable| (*variable, None)));
        let mut query = Query { variables, limit, found: Vec::new() };
        let _ = self.search(&mut query, literals);
        self.bindings.truncate(outer);
        query.found
    }

    fn search(&mut self, query: &mut Query, literals: &[Literal]) -> ControlFlow<()> {
        self.steps += 1;
        if self.steps > self.fuel || (self.sampling > 0 && self.steps > self.samples_end) {
            self.inexact = true;
            return ControlFlow::Break(());
        }
        let mut open = Vec::new();
        if !literals.iter().all(|literal| self.sift(*literal, &mut open)) {
            return ControlFlow::Continue(());
        }
        let unknown: Vec<Id> =
            query.variables.iter().copied().filter(|it| self.binding(*it).is_none()).collect();
        if unknown.is_empty() {
            if !self.tainted {
                query.found.push(
                    query.variables.iter().filter_map(|it| self.binding(*it).cloned()).collect(),
                );
            }
            return if query.found.len() < query.limit {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            };
        }
        if let Some((variable, value)) = open.iter().find_map(|literal| self.by_equation(*literal))
        {
            return self.try_each(
                query,
                &open,
                &[variable],
                value.into_iter().map(|value| vec![value]),
            );
        }
        if let Some((variables, rows)) = open.iter().find_map(|literal| self.by_table(*literal)) {
            return self.try_each(query, &open, &variables, rows);
        }
        if let Some(position) =
            open.iter().position(|it| self.is_disjunction(*it) && self.generates(*it))
        {
            return self.by_cases(query, open, position);
        }
        if let Some((variable, values)) = self.by_bounds(&unknown, &open) {
            return self.try_each(
                query,
                &open,
                &[variable],
                values.into_iter().map(|value| vec![value]),
            );
        }
        let is_subquery = |it: &Literal| {
            it.1 && matches!(self.logic.node(it.0), Node::Exists(..)) && self.generates(*it)
        };
        if let Some(position) = open.iter().position(is_subquery) {
            let (variables, rows) = self.by_subquery(open.remove(position).0);
            return self.try_each(query, &open, &variables, rows);
        }
        self.by_domain(query, &unknown, open)
    }

    /// Checks what is known of a literal, and puts the rest in `open`.
    fn sift(&mut self, (formula, wanted): Literal, open: &mut Vec<Literal>) -> bool {
        match self.logic.node(formula) {
            _ if self.is_known(formula) => return self.holds(formula) == wanted,
            Node::Not(inner) => return self.sift((*inner, !wanted), open),
            Node::And(parts) if wanted => {
                return parts.iter().all(|part| self.sift((*part, true), open));
            }
            Node::And(parts)
                if parts.iter().any(|part| self.is_known(*part) && !self.holds(*part)) => {}
            _ => open.push((formula, wanted)),
        }
        true
    }

    fn try_each(
        &mut self,
        query: &mut Query,
        literals: &[Literal],
        variables: &[Id],
        rows: impl IntoIterator<Item = Vec<Value>>,
    ) -> ControlFlow<()> {
        rows.into_iter()
            .try_for_each(|row| self.with(variables, row, |this| this.search(query, literals)))
    }

    fn is_disjunction(&self, (formula, wanted): Literal) -> bool {
        !wanted && matches!(self.logic.node(formula), Node::And(_))
    }

    fn by_cases(
        &mut self,
        query: &mut Query,
        mut open: Vec<Literal>,
        position: usize,
    ) -> ControlFlow<()> {
        let Node::And(parts) = self.logic.node(open[position].0) else {
            return ControlFlow::Continue(());
        };
        parts.iter().try_for_each(|part| {
            open[position] = (*part, false);
            self.search(query, &open)
        })
    }

    /// The only variable of `term` without a value, if the term is that or is linear in it.
    pub(super) fn sole_unknown(&self, term: Id) -> Option<Id> {
        let mut unknown = self.logic.free(term).iter().filter(|it| self.binding(**it).is_none());
        let (Some(&variable), None) = (unknown.next(), unknown.next()) else { return None };
        let is_linear = || match self.logic.node(term) {
            Node::Sum(sum) => sum
                .terms()
                .iter()
                .all(|(it, _)| *it == variable || !self.logic.mentions(*it, variable)),
            _ => false,
        };
        (term == variable || is_linear()).then_some(variable)
    }

    /// `term` as `factor * variable + offset`.
    pub(super) fn line(&mut self, term: Id, variable: Id) -> (IBig, IBig) {
        let Node::Sum(sum) = self.logic.node(term) else { return (IBig::ONE, IBig::ZERO) };
        let offset = self.with(&[variable], vec![Value::Int(IBig::ZERO)], |this| this.linear(sum));
        (sum.coefficient(variable).cloned().unwrap_or(IBig::ONE), offset)
    }

    /// The value of `variable` that gives `term` the value `wanted`.
    fn invert(&mut self, term: Id, variable: Id, wanted: &Value) -> Option<Value> {
        let (Value::Int(wanted), false) = (wanted, term == variable) else {
            return Some(wanted.clone());
        };
        let (factor, offset) = self.line(term, variable);
        let multiple = wanted - offset;
        (&multiple % &factor).is_zero().then(|| Value::Int(multiple / factor))
    }

    /// The two sides of an equation that gives a variable its value: the unknown one first.
    fn as_assignment(&self, (formula, wanted): Literal) -> Option<(Id, Id, Option<Id>)> {
        match *self.logic.node(formula) {
            Node::Zero(term) if wanted => Some((self.sole_unknown(term)?, term, None)),
            Node::Equal(one, other) if wanted => {
                [(one, other), (other, one)].into_iter().find_map(|(target, source)| {
                    Some((
                        self.sole_unknown(target).filter(|_| self.is_known(source))?,
                        target,
                        Some(source),
                    ))
                })
            }
            _ => None,
        }
    }

    fn by_equation(&mut self, literal: Literal) -> Option<(Id, Option<Value>)> {
        let (variable, target, source) = self.as_assignment(literal)?;
        let wanted = source.map_or(Value::Int(IBig::ZERO), |source| self.value(source));
        Some((variable, self.invert(target, variable, &wanted)))
    }

    /// The variables that a tuple of terms can be solved for.
    fn matchable(&self, terms: &[Id], found: &mut Vec<Id>) {
        for term in terms {
            match self.logic.node(*term) {
                Node::Tuple(parts) => self.matchable(parts, found),
                Node::Construct(_, payload) => self.matchable(payload.as_slice(), found),
                _ => found.extend(self.sole_unknown(*term).filter(|it| !found.contains(it))),
            }
        }
    }

    /// The variables that a positive predicate or membership gives values to.
    fn scanned(&self, (formula, wanted): Literal) -> Vec<Id> {
        let mut variables = Vec::new();
        match self.logic.node(formula) {
            Node::Unknown(symbol, arguments) if wanted && self.is_in_force(*symbol, arguments) => {
                self.matchable(arguments, &mut variables)
            }
            Node::Member(element, set) if wanted && self.is_known(*set) => {
                self.matchable(&[*element], &mut variables)
            }
            _ => {}
        }
        variables
    }

    /// A defined predicate's table is complete only for known parameters of its definition.
    fn is_in_force(&self, symbol: Symbol, arguments: &[Id]) -> bool {
        let parameters = self
            .logic
            .symbol(symbol)
            .role
            .definition
            .map_or(0, |it| self.logic.definition(it).parameters.len());
        arguments.iter().take(parameters).all(|argument| self.is_known(*argument))
    }

    fn by_table(&mut self, literal: Literal) -> Option<(Vec<Id>, Vec<Vec<Value>>)> {
        let variables = Some(self.scanned(literal)).filter(|it| !it.is_empty())?;
        let (logic, model) = (self.logic, self.model);
        let mut rows = Vec::new();
        match logic.node(literal.0) {
            Node::Unknown(symbol, arguments) => {
                let known: Vec<Option<Value>> = arguments
                    .iter()
                    .map(|it| self.is_known(*it).then(|| self.value(*it)))
                    .collect();
                self.demand(*symbol, &Vec::from_iter(known.iter().map_while(Clone::clone)));
                for entry in model.tables.get(symbol).iter().flat_map(|table| &table.entries) {
                    self.steps += 1;
                    let agrees = |(known, actual): (&Option<Value>, &Value)| {
                        known.as_ref().is_none_or(|it| it == actual)
                    };
                    if entry.value == Value::Bool(true)
                        && known.iter().zip(entry.arguments.iter()).all(agrees)
                    {
                        rows.extend(self.row(&variables, arguments, &entry.arguments));
                    }
                }
            }
            Node::Member(element, set) => {
                for value in self.value(*set).elements() {
                    rows.extend(self.row(&variables, &[*element], std::slice::from_ref(value)));
                }
            }
            _ => {}
        }
        Some((variables, rows))
    }

    fn row(&mut self, variables: &[Id], terms: &[Id], values: &[Value]) -> Option<Vec<Value>> {
        variables.iter().map(|variable| self.matched(*variable, terms, values)).collect()
    }

    fn matched(&mut self, variable: Id, terms: &[Id], values: &[Value]) -> Option<Value> {
        terms.iter().zip(values).find_map(|(term, value)| match (self.logic.node(*term), value) {
            (Node::Tuple(parts), Value::Tuple(values)) => self.matched(variable, parts, values),
            (Node::Construct(wanted, Some(payload)), Value::Data(actual, Some(value)))
                if wanted == actual =>
            {
                self.matched(variable, &[*payload], std::slice::from_ref(value))
            }
            _ if self.sole_unknown(*term) == Some(variable) => self.invert(*term, variable, value),
            _ => None,
        })
    }

    /// Whether a literal is likely to give values to a variable without a search of its domain.
    fn generates(&self, (formula, wanted): Literal) -> bool {
        match self.logic.node(formula) {
            Node::Not(inner) => self.generates((*inner, !wanted)),
            Node::And(parts) if wanted => parts.iter().any(|part| self.generates((*part, true))),
            Node::And(parts) => {
                parts.iter().all(|part| self.is_known(*part) || self.generates((*part, false)))
            }
            Node::Exists(_, body) => {
                wanted
                    && (self.generates((*body, true)) || self.has_unknown_of_infinite_sort(formula))
            }
            _ => {
                self.as_assignment((formula, wanted)).is_some()
                    || !self.scanned((formula, wanted)).is_empty()
            }
        }
    }

    fn has_unknown_of_infinite_sort(&self, formula: Id) -> bool {
        self.logic
            .free(formula)
            .iter()
            .any(|it| self.binding(*it).is_none() && !self.is_enumerable(self.logic.sort(*it)))
    }

    fn by_subquery(&mut self, formula: Id) -> (Vec<Id>, Vec<Vec<Value>>) {
        let wanted: Vec<Id> = self
            .logic
            .free(formula)
            .iter()
            .copied()
            .filter(|it| self.binding(*it).is_none())
            .collect();
        let Node::Exists(hidden, body) = self.logic.node(formula) else {
            return (wanted, Vec::new());
        };
        let mut rows = self.solutions(&[&wanted[..], hidden].concat(), *body, usize::MAX);
        rows.iter_mut().for_each(|row| row.truncate(wanted.len()));
        rows.sort_unstable();
        rows.dedup();
        (wanted, rows)
    }

    fn by_domain(
        &mut self,
        query: &mut Query,
        unknown: &[Id],
        open: Vec<Literal>,
    ) -> ControlFlow<()> {
        let enumerable =
            unknown.iter().copied().find(|it| self.is_enumerable(self.logic.sort(*it)));
        // Each case may bound an integer that the whole does not.
        let bounds_integer = |it: &Literal| {
            self.logic
                .free(it.0)
                .iter()
                .any(|it| unknown.contains(it) && self.logic.sort(*it) == Sort::INT)
        };
        if let (None, Some(position)) =
            (enumerable, open.iter().position(|it| self.is_disjunction(*it) && bounds_integer(it)))
        {
            return self.by_cases(query, open, position);
        }
        let variable = enumerable.unwrap_or(unknown[0]);
        let (values, exact) = self.domain(variable, &open);
        self.inexact |= !exact;
        self.sampling += u32::from(!exact);
        let outermost_sample = !exact && self.sampling == 1;
        if outermost_sample {
            let wanted = SAMPLE_FUEL + 32 * values.len().min(4096) as u64;
            self.samples_end = self.steps
                + if self.sampled_steps.is_none_or(|it| it < SAMPLE_RESERVE) { wanted } else { 0 };
        }
        let start = self.steps;
        let flow = values.into_iter().try_for_each(|value| {
            let flow = self.with(&[variable], vec![value], |this| this.search(query, &open));
            self.tainted &= !outermost_sample;
            flow
        });
        self.sampling -= u32::from(!exact);
        if let Some(spent) = self.sampled_steps.as_mut().filter(|_| outermost_sample) {
            *spent += self.steps - start;
        }
        // Only the samples are cut short, not the search around them.
        let cut_short =
            outermost_sample && query.found.len() < query.limit && self.steps <= self.fuel;
        if cut_short { ControlFlow::Continue(()) } else { flow }
    }
}
