//! Turns the goal's formulas into primitive constraints. The bodies of binders and clauses are
//! kept as they are, and instantiated once for each element or call.

use super::Engine;
use super::store::{Claim, Comparison, Constraint, Id, Kind, Node, Ref};
use crate::goal::{
    Binder, Comprehension, Formula, Name, Operator, Part, Role, Sort, Term, Test, Var,
};
use crate::program::Clause;

/// A piece of the goal or the program that the store refers to.
#[derive(Clone, Copy)]
pub(super) enum Source<'a> {
    /// `misfit` is what an element counts as if it does not fit the pattern.
    Quantifier {
        binder: &'a Binder,
        body: &'a Formula,
        positive: bool,
        misfit: bool,
    },
    Comprehension(&'a Comprehension),
    Clause(&'a Name, &'a Clause),
}

/// The scope of the goal's own conjuncts, where a variable stands for itself.
const OUTERMOST: Id = Id::NIL;

impl<'a> Engine<'a> {
    pub(super) fn instantiate_goal(&mut self) -> Ref {
        let goal = self.goal;
        self.variables = goal.variables.iter().map(|_| self.store.fresh(Kind::Any)).collect();
        self.carriers = goal.types.iter().map(|_| self.store.fresh(Kind::Set)).collect();
        let mut parts = if goal.typed { self.declarations() } else { Vec::new() };
        parts.extend(goal.conjuncts.iter().map(|conjunct| self.formula(conjunct, OUTERMOST, true)));
        self.store.and(&parts)
    }

    /// That free variables and named elements have their sorts, and that no type is empty.
    fn declarations(&mut self) -> Vec<Ref> {
        let (goal, mut parts) = (self.goal, Vec::new());
        for var in self.free_variables() {
            if let Some(sort) = &goal.variables[var.0 as usize].sort {
                let universe = self.universe(sort);
                parts.push(self.store.member(self.variables[var.0 as usize], universe, true));
            }
        }
        for conjunct in &goal.conjuncts {
            Part::Formula(conjunct).any(&mut |part| {
                if let Part::Term(element @ Term::Element(kind, _)) = part
                    && let Some(index) = goal.types.iter().position(|it| it.name == *kind)
                {
                    let element = self.store.constant(element.clone());
                    parts.push(self.store.member(element, self.carriers[index], true));
                }
                false
            });
        }
        for (definition, carrier) in goal.types.iter().zip(self.carriers.clone()) {
            if definition.constructors.is_empty() {
                parts.push(self.store.inhabited(carrier));
            }
        }
        parts
    }

    /// The variables that a witness gives values to.
    pub(super) fn free_variables(&self) -> Vec<Var> {
        let mut wanted: Vec<bool> =
            self.goal.variables.iter().map(|variable| variable.reported).collect();
        if wanted.contains(&false) {
            for var in
                self.goal.conjuncts.iter().flat_map(|part| Part::Formula(part).free_variables())
            {
                wanted[var.0 as usize] = true;
            }
        }
        (0..).zip(wanted).filter(|(_, wanted)| *wanted).map(|(index, _)| Var(index)).collect()
    }

    pub(super) fn universe(&mut self, sort: &Sort) -> Id {
        match sort {
            Sort::Int => Id::INTEGERS,
            Sort::Named(id) if self.goal.types[id.0 as usize].constructors.is_empty() => {
                self.carriers[id.0 as usize]
            }
            Sort::Named(id) => self.store.add(Node::Algebraic(*id)),
            Sort::Tuple(parts) => {
                let sides: Vec<Id> = parts.iter().map(|part| self.universe(part)).collect();
                self.store.product(&sides)
            }
            Sort::Set(element) => {
                let elements = self.universe(element);
                self.store.unary(Operator::Subsets, elements)
            }
        }
    }

    pub(super) fn source<T>(&mut self, place: &T, positive: bool, source: Source<'a>) -> u32 {
        let key = (std::ptr::from_ref(place).addr(), positive);
        *self.source_indices.entry(key).or_insert_with(|| {
            self.sources.push(source);
            self.sources.len() as u32 - 1
        })
    }

    pub(super) fn lookup(&self, var: Var, mut scope: Id) -> Id {
        while let Node::Binding(bound, value, outer) = self.store.node(scope) {
            if bound == var {
                return value;
            }
            scope = outer;
        }
        self.variables[var.0 as usize]
    }

    pub(super) fn with_fresh(&mut self, variables: &[Var], scope: Id) -> Id {
        variables.iter().fold(scope, |outer, &var| {
            let value = self.store.fresh(Kind::Any);
            self.store.add(Node::Binding(var, value, outer))
        })
    }

    /// A scope of just the free variables of `part`, so that the occurs check sees no others.
    fn capture(&mut self, part: Part, scope: Id) -> Id {
        self.store.spend(part.size() / 4);
        part.free_variables().into_iter().fold(OUTERMOST, |outer, var| {
            let value = self.lookup(var, scope);
            self.store.add(Node::Binding(var, value, outer))
        })
    }

    /// The formula, or with `false` its `neg`.
    pub(super) fn formula(&mut self, formula: &'a Formula, scope: Id, positive: bool) -> Ref {
        let mut needs = Vec::new();
        let core = match formula {
            Formula::Bool(truth) => Ref::of(*truth == positive),
            Formula::And(parts) | Formula::Or(parts) => {
                let parts: Vec<Ref> =
                    parts.iter().map(|part| self.formula(part, scope, positive)).collect();
                if matches!(formula, Formula::And(_)) == positive {
                    self.store.and(&parts)
                } else {
                    self.store.alternatives(&parts, false)
                }
            }
            Formula::Test { test, arguments, positive: sign } => {
                self.test(*test, arguments, *sign == positive, scope, &mut needs)
            }
            Formula::Yields { operator, arguments, result, positive: sign } => {
                let result = self.sorted_term(result, operator.result_role(), scope, &mut needs);
                self.yields(*operator, arguments, result, *sign == positive, scope, &mut needs)
            }
            Formula::Foreach(binder, body)
            | Formula::Exists(binder, body)
            | Formula::NotForeach(binder, body)
            | Formula::NotExists(binder, body) => {
                let universal =
                    matches!(formula, Formula::Foreach(..) | Formula::NotExists(..)) == positive;
                let misfit =
                    matches!(formula, Formula::NotForeach(..) | Formula::NotExists(..)) == positive;
                let domain = self.sorted_term(&binder.domain, Role::Set, scope, &mut needs);
                let source = self.source(
                    &**binder,
                    positive,
                    Source::Quantifier { binder, body, positive, misfit },
                );
                let demand =
                    Claim::Satisfies(source, self.capture(Part::Formula(formula), scope)).is(true);
                if universal {
                    self.store.each(domain, demand)
                } else {
                    self.store.some(domain, demand)
                }
            }
            Formula::Let(locals, definitions, body) => {
                let scope = self.with_fresh(locals, scope);
                needs.push(self.formula(definitions, scope, true));
                self.formula(body, scope, positive)
            }
            Formula::Unfold(..) => Ref::UNDECIDED,
            Formula::Call(name, arguments, sign) => {
                let arguments = self.terms(arguments, scope, &mut needs);
                let arguments = self.store.list(&arguments, Id::NIL);
                let predicate = self.store.symbol(Term::Atom(name.clone()));
                self.store.make(Constraint::Call(predicate, arguments, *sign == positive))
            }
        };
        if needs.is_empty() {
            return core;
        }
        needs.push(core);
        self.store.and(&needs)
    }

    fn test(
        &mut self,
        test: Test,
        arguments: &'a [Term],
        positive: bool,
        scope: Id,
        needs: &mut Vec<Ref>,
    ) -> Ref {
        match (test, arguments) {
            (Test::Defined, [Term::Apply(operator, operands)]) if positive => {
                let result = self.store.fresh(operator.result_role().into());
                if operator.is_partial() || operator.result_role() != Role::Set {
                    return self.yields(*operator, operands, result, true, scope, needs);
                }
                self.term(&arguments[0], scope, needs);
                return Ref::TRUE;
            }
            (Test::Defined, [Term::Apply(operator, operands)]) => {
                let operands = self.terms(operands, scope, needs);
                needs.push(self.sorts_of_operands(*operator, &operands));
                return self.undefined(*operator, &operands);
            }
            (Test::Less | Test::LessOrEqual | Test::NumericEqual, [left, right]) => {
                let comparison = match test {
                    Test::Less => Comparison::Less,
                    Test::LessOrEqual => Comparison::AtMost,
                    _ => Comparison::Equal,
                };
                let (left, right) =
                    (self.expression(left, scope, needs), self.expression(right, scope, needs));
                let compared = self.store.compare(left, comparison, right);
                return self.store.signed(compared, positive);
            }
            _ => {}
        }
        let mut values = [Id::NIL; 2];
        for (position, (value, argument)) in values.iter_mut().zip(arguments).enumerate() {
            *value = self.sorted_term(argument, test.argument_role(position), scope, needs);
        }
        let ([first, second], store) = (values, &mut self.store);
        let claim = match test {
            Test::Equal => store.equal(first, second),
            Test::Member => store.member(first, second, true),
            Test::Subset => store.subset(first, second),
            Test::StrictSubset => {
                let parts =
                    [store.subset(first, second), store.some(second, Claim::In(first).is(false))];
                store.and(&parts)
            }
            Test::Disjoint => store.each(first, Claim::In(second).is(false)),
            Test::IsSet => store.is(first, Kind::Set),
            Test::IsInteger => store.is(first, Kind::Integer),
            Test::IsPair => store.member(first, Id::PAIRS, true),
            Test::IsRelation => store.subset(first, Id::PAIRS),
            Test::IsFunction => store.function(first),
            Test::IsBoundedFunction if positive => {
                store.make(Constraint::BoundedFunction(first, 0, second))
            }
            Test::IsBoundedFunction => return self.not_bounded_function(first, second),
            Test::Defined => Ref::TRUE,
            Test::Less | Test::LessOrEqual | Test::NumericEqual => Ref::UNDECIDED,
        };
        store.signed(claim, positive)
    }

    fn sorts_of_operands(&mut self, operator: Operator, operands: &[Id]) -> Ref {
        let sorted =
            |(position, &operand)| self.store.is(operand, operator.argument_role(position).into());
        let mut parts: Vec<Ref> = operands.iter().enumerate().map(sorted).collect();
        let elements = match operator.element_role() {
            Role::Integer => Id::INTEGERS,
            Role::Set => self.store.unary(Operator::Subsets, Id::ANYTHING),
            _ => return self.store.and(&parts),
        };
        parts.push(self.store.subset(first_two(operands).0, elements));
        self.store.and(&parts)
    }

    fn undefined(&mut self, operator: Operator, operands: &[Id]) -> Ref {
        match operator {
            Operator::Product | Operator::Sequence => Ref::FALSE,
            _ => {
                let (first, second) = first_two(operands);
                self.store.make(Constraint::Undefined(operator, first, second))
            }
        }
    }

    fn yields(
        &mut self,
        operator: Operator,
        arguments: &'a [Term],
        result: Id,
        positive: bool,
        scope: Id,
        needs: &mut Vec<Ref>,
    ) -> Ref {
        let operands = self.terms(arguments, scope, needs);
        needs.push(self.sorts_of_operands(operator, &operands));
        let mut parts = Vec::new();
        let value = self.value_of(operator, &operands, true, &mut parts);
        parts.push(self.store.make(Constraint::Equal(result, value, positive)));
        let undefined = if positive { Ref::FALSE } else { self.undefined(operator, &operands) };
        self.store.either(&parts, &[undefined])
    }

    /// A term for an operator's result. Unless `strict`, it is unspecified outside the domain.
    fn value_of(
        &mut self,
        operator: Operator,
        operands: &[Id],
        strict: bool,
        needs: &mut Vec<Ref>,
    ) -> Id {
        let (first, second) = first_two(operands);
        if operator.is_partial() || operator.result_role() != Role::Set {
            let result = self.store.fresh(operator.result_role().into());
            let applies = if strict || !operator.is_partial() {
                Constraint::Applies
            } else {
                Constraint::MayApply
            };
            needs.push(self.store.make(applies(operator, first, second, result)));
            return result;
        }
        if !matches!(operator, Operator::Product | Operator::Sequence) {
            needs.push(self.precondition(operator, first, second));
        }
        let store = &mut self.store;
        match (operator, operands) {
            (Operator::Anything, _) => Id::ANYTHING,
            (Operator::Product, sides) => store.product(sides),
            (Operator::Sequence, items) => {
                let numbered = |(index, &item): (usize, &Id)| {
                    let position = store.int(index + 1);
                    store.pair(position, item)
                };
                let pairs: Vec<Id> = items.iter().enumerate().map(numbered).collect();
                store.set(&pairs, Id::EMPTY)
            }
            (Operator::Table, &[domain, pairs, default]) => {
                let default = store.singleton(default);
                let constant = store.product(&[domain, default]);
                let exceptions = store.apply(Operator::DomainRestrict, domain, pairs);
                store.apply(Operator::Override, constant, exceptions)
            }
            _ => store.apply(operator, first, second),
        }
    }

    /// A side of a comparison, where arithmetic may stay nested.
    fn expression(&mut self, term: &'a Term, scope: Id, needs: &mut Vec<Ref>) -> Id {
        match term {
            Term::Apply(operator, operands)
                if operator.is_arithmetic() && !operator.is_partial() =>
            {
                let operands: Vec<Id> =
                    operands.iter().map(|it| self.expression(it, scope, needs)).collect();
                let (first, second) = first_two(&operands);
                self.store.apply(*operator, first, second)
            }
            _ => self.term(term, scope, needs),
        }
    }

    fn sorted_term(&mut self, term: &'a Term, role: Role, scope: Id, needs: &mut Vec<Ref>) -> Id {
        let id = self.term(term, scope, needs);
        needs.push(self.store.is(id, role.into()));
        id
    }

    pub(super) fn terms(&mut self, terms: &'a [Term], scope: Id, needs: &mut Vec<Ref>) -> Vec<Id> {
        terms.iter().map(|term| self.term(term, scope, needs)).collect()
    }

    /// The term, which has its meaning only together with what is added to `needs`.
    pub(super) fn term(&mut self, term: &'a Term, scope: Id, needs: &mut Vec<Ref>) -> Id {
        match term {
            Term::Var(var) => self.lookup(*var, scope),
            Term::Int(number) => self.store.int(number.clone()),
            Term::Atom(_) | Term::Str(_) | Term::Element(..) => self.store.constant(term.clone()),
            Term::Compound(name, arguments) => {
                let arguments = self.terms(arguments, scope, needs);
                let arguments = self.store.list(&arguments, Id::NIL);
                let symbol = self.store.symbol(Term::Atom(name.clone()));
                self.store.named(symbol, arguments)
            }
            Term::List(items, tail) => {
                let items = self.terms(items, scope, needs);
                let tail = tail.as_ref().map_or(Id::NIL, |tail| self.term(tail, scope, needs));
                self.store.list(&items, tail)
            }
            Term::Set(elements, tail) => {
                let elements = self.terms(elements, scope, needs);
                let tail = tail
                    .as_ref()
                    .map_or(Id::EMPTY, |tail| self.sorted_term(tail, Role::Set, scope, needs));
                self.store.set(&elements, tail)
            }
            Term::Comprehension(set) => {
                let domain = self.sorted_term(&set.binder.domain, Role::Set, scope, needs);
                let source = self.source(&set.result, true, Source::Comprehension(set));
                let scope = self.capture(Part::Term(term), scope);
                self.store.add(Node::Comprehension { source, scope, domain })
            }
            Term::Apply(operator, arguments) => {
                let operands = self.terms(arguments, scope, needs);
                needs.push(self.sorts_of_operands(*operator, &operands));
                self.value_of(*operator, &operands, !self.goal.typed, needs)
            }
            Term::If(parts) => {
                let ((condition, then, otherwise), result) =
                    (&**parts, self.store.fresh(Kind::Any));
                let [then, otherwise] = [(true, then), (false, otherwise)].map(|(sign, term)| {
                    let mut case = vec![self.formula(condition, scope, sign)];
                    let value = self.term(term, scope, &mut case);
                    case.push(self.store.equal(result, value));
                    case
                });
                needs.push(self.store.either(&then, &otherwise));
                result
            }
            Term::Universe(sort) => self.universe(sort),
        }
    }
}

fn first_two(operands: &[Id]) -> (Id, Id) {
    let operand = |position: usize| operands.get(position).copied().unwrap_or(Id::NIL);
    (operand(0), operand(1))
}
