//! What a goal states outright: its top-level facts, and the definitions and declarations of
//! variables among them.

use std::collections::BTreeSet;

use crate::goal::{Formula, Goal, Operator, Part, Term, Test, Var};
use crate::limits::labeling::SMALL_CARRIER;

/// A conjunct, once conjunctions and existential quantifiers at the top are taken apart.
#[derive(Clone, Copy)]
pub(in crate::labeling) enum Fact<'a> {
    Holds(&'a Formula),
    Member(&'a Term, &'a Term),
}

/// What a variable is equated with.
#[derive(Clone, Copy)]
pub(in crate::labeling) enum Source<'a> {
    Term(&'a Term),
    Operation(Operator, &'a [Term]),
}

impl<'a> Source<'a> {
    fn of(term: &'a Term) -> Source<'a> {
        match term {
            Term::Apply(operator, arguments) if !arguments.is_empty() => {
                Source::Operation(*operator, arguments)
            }
            _ => Source::Term(term),
        }
    }

    pub(in crate::labeling) fn terms(self) -> &'a [Term] {
        match self {
            Source::Term(term) => std::slice::from_ref(term),
            Source::Operation(_, arguments) => arguments,
        }
    }

    fn as_variable(self) -> Option<Var> {
        if let Source::Term(Term::Var(var)) = self { Some(*var) } else { None }
    }
}

#[derive(Clone, Default)]
struct Knowledge<'a> {
    definition: Option<Source<'a>>,
    /// Sets that the variable is a member of.
    spaces: Vec<&'a Term>,
    functional: bool,
    domain: Option<Source<'a>>,
    empty: bool,
    unfolded: bool,
    /// The facts that all this comes from.
    support: Vec<usize>,
    /// The variables whose terms are part of this one's.
    needs: Vec<Var>,
}

pub(in crate::labeling) struct Facts<'a> {
    /// Each with the index of its conjunct.
    facts: Vec<(Fact<'a>, usize)>,
    knowledge: Vec<Knowledge<'a>>,
    /// The facts that serve as definitions.
    defining: BTreeSet<usize>,
}

impl<'a> Facts<'a> {
    pub(super) fn of(goal: &'a Goal, presolves: bool) -> Facts<'a> {
        let mut this = Facts {
            facts: Vec::new(),
            knowledge: vec![Knowledge::default(); goal.variables.len()],
            defining: BTreeSet::new(),
        };
        goal.conjuncts
            .iter()
            .enumerate()
            .for_each(|(index, conjunct)| this.take_apart(conjunct, index));
        let facts: Vec<Fact<'a>> = this.all().collect();
        for (index, fact) in facts.iter().enumerate() {
            this.note_function(*fact, index);
        }
        for (index, fact) in facts.iter().enumerate().filter(|_| presolves) {
            this.note_definition(*fact, index);
        }
        for (index, fact) in facts.iter().enumerate() {
            match fact {
                Fact::Member(Term::Var(var), space) => this.note_space(*var, space, index),
                Fact::Holds(formula) if presolves => this.note_projection(formula, index),
                _ => {}
            }
        }
        this
    }

    fn take_apart(&mut self, formula: &'a Formula, conjunct: usize) {
        match formula {
            Formula::And(parts) => parts.iter().for_each(|part| self.take_apart(part, conjunct)),
            Formula::Let(_, definitions, body) => {
                [definitions, body].into_iter().for_each(|it| self.take_apart(it, conjunct))
            }
            Formula::Exists(binder, body) | Formula::NotForeach(binder, body)
                if matches!(binder.pattern, Term::Var(_)) && !is_matched(&binder.pattern, body) =>
            {
                self.facts.push((Fact::Member(&binder.pattern, &binder.domain), conjunct));
                self.take_apart(&binder.definitions, conjunct);
                self.take_apart(body, conjunct);
            }
            Formula::Test { test: Test::Member, arguments, positive: true }
                if arguments.len() == 2 =>
            {
                self.facts.push((Fact::Member(&arguments[0], &arguments[1]), conjunct));
            }
            Formula::Bool(true) => {}
            _ => self.facts.push((Fact::Holds(formula), conjunct)),
        }
    }

    pub(super) fn all(&self) -> impl Iterator<Item = Fact<'a>> {
        self.facts.iter().map(|(fact, _)| *fact)
    }

    /// Whether a fact is a plain equation by which a variable is replaced.
    pub(super) fn is_substituted(&self, index: usize) -> bool {
        self.defining.contains(&index)
            && matches!(self.facts[index].0, Fact::Holds(Formula::Test { .. }))
    }

    fn about(&self, var: Var) -> &Knowledge<'a> {
        &self.knowledge[var.0 as usize]
    }

    pub(in crate::labeling) fn definition(&self, var: Var) -> Option<Source<'a>> {
        self.about(var).definition
    }

    pub(in crate::labeling) fn spaces(&self, var: Var) -> &[&'a Term] {
        &self.about(var).spaces
    }

    pub(super) fn is_functional(&self, var: Var) -> bool {
        self.about(var).functional
    }

    /// What the domain of a function is equated with.
    pub(super) fn domain(&self, var: Var) -> Option<Source<'a>> {
        self.about(var).domain
    }

    pub(super) fn is_empty(&self, var: Var) -> bool {
        self.about(var).empty
    }

    pub(super) fn is_unfolded(&self, var: Var) -> bool {
        self.about(var).unfolded
    }

    /// A term, or the definition of the variable that it is.
    pub(in crate::labeling) fn resolve<'t>(&self, term: &'t Term) -> Source<'t>
    where
        'a: 't,
    {
        let mut source = Source::of(term);
        while let Some(definition) = source.as_variable().and_then(|var| self.definition(var)) {
            source = definition;
        }
        source
    }

    fn note_function(&mut self, fact: Fact<'a>, index: usize) {
        let (var, unfolded) = match fact {
            Fact::Holds(Formula::Unfold(var, ..)) => (var, true),
            Fact::Holds(Formula::Test {
                test: Test::IsFunction | Test::IsBoundedFunction,
                arguments,
                positive: true,
            }) => {
                let Some(Term::Var(var)) = arguments.first() else { return };
                (var, false)
            }
            _ => return,
        };
        let knowledge = &mut self.knowledge[var.0 as usize];
        *if unfolded { &mut knowledge.unfolded } else { &mut knowledge.functional } = true;
        knowledge.support.push(index);
    }

    fn note_definition(&mut self, fact: Fact<'a>, index: usize) {
        let Fact::Holds(formula) = fact else { return };
        let Some(mut sides) = equation(formula) else { return };
        // Of two variables, the later is defined by the earlier.
        if sides[0].as_variable() < sides[1].as_variable() {
            sides.reverse();
        }
        for [target, source] in [sides, [sides[1], sides[0]]] {
            let Some(var) = target.as_variable() else { continue };
            if self.definition(var).is_none()
                && !self.is_unfolded(var)
                && self.link(var, source.terms(), index)
            {
                self.knowledge[var.0 as usize].definition = Some(source);
                self.defining.insert(index);
                return;
            }
        }
    }

    fn note_space(&mut self, var: Var, space: &'a Term, index: usize) {
        if self.definition(var).is_some() || self.link(var, std::slice::from_ref(space), index) {
            self.knowledge[var.0 as usize].spaces.push(space);
        }
    }

    /// `dom(R,{})` and `ran(R,{})` give `R = {}`, and `dom(F,A)` gives a function its keys.
    fn note_projection(&mut self, formula: &'a Formula, index: usize) {
        let Some(sides) = equation(formula) else { return };
        for [one, other] in [sides, [sides[1], sides[0]]] {
            let Source::Operation(
                operator @ (Operator::Domain | Operator::Range),
                [Term::Var(var)],
            ) = one
            else {
                continue;
            };
            if self.definition(*var).is_some() || self.is_unfolded(*var) {
                continue;
            }
            if matches!(other, Source::Term(Term::Set(items, None)) if items.is_empty()) {
                self.knowledge[var.0 as usize].empty = self.link(*var, &[], index);
            } else if operator == Operator::Domain
                && self.domain(*var).is_none()
                && self.link(*var, other.terms(), index)
            {
                self.knowledge[var.0 as usize].domain = Some(other);
            }
        }
    }

    /// Records that `var` is built from `terms`, unless they are built from it.
    fn link(&mut self, var: Var, terms: &[Term], fact: usize) -> bool {
        let mut needs = Vec::new();
        terms.iter().for_each(|term| variables_of_term(term, &mut needs));
        if self.reachable(needs.clone()).contains(&var) {
            return false;
        }
        let knowledge = &mut self.knowledge[var.0 as usize];
        knowledge.needs.extend(needs);
        knowledge.support.push(fact);
        true
    }

    fn reachable(&self, mut pending: Vec<Var>) -> BTreeSet<Var> {
        let mut seen = BTreeSet::new();
        while let Some(var) = pending.pop() {
            if seen.insert(var) {
                pending.extend(&self.about(var).needs);
            }
        }
        seen
    }

    /// The conjuncts that some facts come from, and those that shaped their variables.
    pub(in crate::labeling) fn conjuncts_behind(&self, mut pending: Vec<usize>) -> Vec<usize> {
        pending
            .extend((0..self.facts.len()).filter(|at| small_carrier(self.facts[*at].0).is_some()));
        let mut seen = BTreeSet::new();
        while let Some(index) = pending.pop() {
            if seen.insert(index) {
                let mut variables = Vec::new();
                match self.facts[index].0 {
                    Fact::Holds(formula) => variables_of(formula, &mut variables),
                    Fact::Member(element, set) => [element, set]
                        .into_iter()
                        .for_each(|it| variables_of_term(it, &mut variables)),
                }
                pending.extend(variables.into_iter().flat_map(|var| &self.about(var).support));
            }
        }
        Vec::from_iter(seen.into_iter().map(|index| self.facts[index].1).collect::<BTreeSet<_>>())
    }
}

/// Whether an equation of `body` has `variable` as a part of a tuple. The one-point rule takes
/// that part from the other side, which is better than a new unknown that has to equal it.
fn is_matched(variable: &Term, body: &Formula) -> bool {
    fn has_part(pattern: &Term, variable: &Term) -> bool {
        matches!(pattern, Term::List(parts, None) | Term::Compound(_, parts)
            if parts.iter().any(|part| part == variable || has_part(part, variable)))
    }
    match body {
        Formula::And(parts) => parts.iter().any(|part| is_matched(variable, part)),
        Formula::Exists(_, body) => is_matched(variable, body),
        Formula::Test { test: Test::Equal, arguments, positive: true } => {
            arguments.iter().any(|side| has_part(side, variable))
        }
        _ => false,
    }
}

/// The elements of a basic type, if the fact lists them and they are few.
pub(super) fn small_carrier(fact: Fact<'_>) -> Option<&[Term]> {
    let Fact::Holds(formula) = fact else { return None };
    let [Source::Term(Term::Universe(_)), Source::Term(Term::Set(all, None))] = equation(formula)?
    else {
        return None;
    };
    (all.len() <= SMALL_CARRIER && all.iter().all(|it| matches!(it, Term::Element(..))))
        .then_some(all)
}

/// The two sides, if the formula is an equation.
pub(super) fn equation(formula: &Formula) -> Option<[Source<'_>; 2]> {
    match formula {
        Formula::Test { test: Test::Equal | Test::NumericEqual, arguments, positive: true } => {
            let [left, right] = arguments.as_slice() else { return None };
            Some([Source::of(left), Source::of(right)])
        }
        Formula::Yields { operator, arguments, result, positive: true } => {
            Some([Source::of(result), Source::Operation(*operator, arguments)])
        }
        _ => None,
    }
}

fn collect_variables(part: Part, found: &mut Vec<Var>) {
    match part {
        Part::Term(Term::Var(var)) => found.push(*var),
        _ => part.for_each_child(&mut |child| collect_variables(child, found)),
    }
}

pub(super) fn variables_of_term(term: &Term, found: &mut Vec<Var>) {
    collect_variables(Part::Term(term), found);
}

fn variables_of(formula: &Formula, found: &mut Vec<Var>) {
    collect_variables(Part::Formula(formula), found);
}
