//! `in` and `nin`, and the definition of membership for each operator.

use dashu_int::IBig;

use super::{Step, evident};
use crate::goal::{FunctionKind, Operator, Term, TypeId};
use crate::limits::rewriting::MOST_ENUMERATED;
use crate::rewriting::store::{
    Claim, Comparison, Constraint, Id, Kind, Node, Occurrence, Ref, Shape,
};
use crate::rewriting::{Engine, Purpose, Rule, Truth};

/// What membership in a described set comes to.
pub(in crate::rewriting) enum Definition {
    Is(Ref),
    /// It depends on what form this variable takes.
    AwaitsShape(Id),
    /// There is no rule until the set is ground.
    Missing,
}

impl Engine<'_> {
    pub(super) fn member(&mut self, element: Id, set: Id, positive: bool) -> Step {
        let (element, (set, node)) = (self.store.resolve(element), self.store.look(set));
        let itself = Constraint::Member(element, set, positive);
        match node {
            Node::Var { .. } if positive => self.insert(element, set),
            Node::Var { .. } => {
                self.blockers.push(set);
                Step::Solved(itself)
            }
            Node::With { .. } | Node::Listed(_) => {
                self.member_of_enumeration(element, set, positive)
            }
            _ if !node.is_described() => evident(false),
            _ => match self.definition(element, set, positive) {
                Definition::Is(definition) => {
                    let values =
                        if positive { self.enumerated_interval(element, set) } else { Ref::TRUE };
                    Step::Becomes(Rule::MemberByDefinition, self.store.and(&[definition, values]))
                }
                Definition::AwaitsShape(_) if positive && !matches!(node, Node::Algebraic(_)) => {
                    let shaped = [self.shape_for(element, set), self.store.make(itself)];
                    Step::Becomes(Rule::MemberByDefinition, self.store.and(&shaped))
                }
                Definition::AwaitsShape(var) => {
                    self.blockers.push(var);
                    if positive { Step::Stuck(itself) } else { Step::Solved(itself) }
                }
                Definition::Missing => {
                    self.store.collect_variables(set, &mut self.blockers);
                    Step::Stuck(itself)
                }
            },
        }
    }

    fn insert(&mut self, element: Id, var: Id) -> Step {
        match self.store.occurrence(var, element) {
            Occurrence::None => {
                self.has_inserted = true;
                let rest = self.store.fresh(Kind::Set);
                let larger = self.store.add(Node::With { element, rest, absorbed: true });
                Step::Becomes(Rule::Insert, Ref::of(self.store.bind(var, larger)))
            }
            Occurrence::Operand => Step::Becomes(Rule::Occurs, Ref::UNDECIDED),
            Occurrence::Part => Step::Becomes(Rule::Occurs, Ref::FALSE),
        }
    }

    fn member_of_enumeration(&mut self, element: Id, mut set: Id, positive: bool) -> Step {
        let mut named = Vec::new();
        while let (_, Node::With { element: other, rest, absorbed }) = self.store.look(set) {
            named.push((other, absorbed && self.purpose != Purpose::SmallWitness));
            set = rest;
        }
        if let Some(listed) = self.store.as_listed(set) {
            match self.store.ground_value(element) {
                Some(ground) if listed.binary_search(&ground).is_ok() => return evident(positive),
                Some(_) => {}
                None => named.extend(listed.iter().map(|&other| (other, false))),
            }
            set = Id::EMPTY;
        }
        let mut cases = Vec::new();
        for (other, absorbed) in named {
            match self.sameness(element, other) {
                Truth::True => return evident(positive),
                Truth::False => {}
                _ if absorbed && positive => {}
                _ => cases.push(self.store.make(Constraint::Equal(element, other, positive))),
            }
        }
        if set != Id::EMPTY {
            cases.push(self.store.member(element, set, positive));
        }
        Step::Becomes(
            Rule::MemberOfEnumeration,
            if positive { self.store.or(&cases) } else { self.store.and(&cases) },
        )
    }

    /// That `element` is one of a short interval's numbers, where answers are wanted.
    fn enumerated_interval(&mut self, element: Id, set: Id) -> Ref {
        let Node::Apply(Operator::Interval, low, high) = self.store.node(set) else {
            return Ref::TRUE;
        };
        let length =
            self.store.as_int(low).zip(self.store.as_int(high)).map(|(low, high)| high - low);
        if self.purpose != Purpose::Answers
            || length.is_none_or(|length| length >= IBig::from(MOST_ENUMERATED))
        {
            return Ref::TRUE;
        }
        let Some(listed) = self.store.ground_value(set) else { return Ref::TRUE };
        let mut numbers = self.store.spine(listed).0;
        numbers.sort_by_key(|&number| self.store.as_int(number).cloned());
        let cases: Vec<Ref> =
            numbers.into_iter().map(|number| self.store.equal(element, number)).collect();
        self.store.alternatives(&cases, false)
    }

    /// That `element` has the form of the members of a product or a relation.
    fn shape_for(&mut self, element: Id, set: Id) -> Ref {
        let (first, second) = (self.store.fresh(Kind::Any), self.store.fresh(Kind::Any));
        let shaped = match self.store.node(set) {
            Node::Apply(Operator::Product, ..) if set != Id::PAIRS => {
                self.store.cons(first, second)
            }
            _ => self.store.pair(first, second),
        };
        self.store.equal(element, shaped)
    }

    pub(in crate::rewriting) fn definition(
        &mut self,
        element: Id,
        set: Id,
        positive: bool,
    ) -> Definition {
        let definition = match self.store.node(set) {
            Node::Apply(operator, first, second) => {
                self.operator_definition(element, set, operator, first, second)
            }
            Node::Algebraic(id) => self.constructed(element, id),
            Node::Comprehension { .. } => {
                let candidates = self.candidates_for(set, element).unwrap_or(Id::EMPTY);
                Definition::Is(self.store.some(candidates, Claim::Gives(set, element).is(true)))
            }
            _ => Definition::Is(self.store.is(element, Kind::Integer)),
        };
        match definition {
            Definition::Is(definition) => Definition::Is(self.store.signed(definition, positive)),
            other => other,
        }
    }

    fn operator_definition(
        &mut self,
        x: Id,
        set: Id,
        operator: Operator,
        first: Id,
        second: Id,
    ) -> Definition {
        use Operator::*;
        if let Some(simpler) = self.by_other_operators(operator, first, second) {
            return Definition::Is(self.store.member(x, simpler, true));
        }
        let store = &mut self.store;
        let parts = match operator {
            Anything => vec![],
            Union => {
                let cases = [store.member(x, first, true), store.member(x, second, true)];
                vec![store.or(&cases)]
            }
            Intersection | Difference => {
                vec![
                    store.member(x, first, true),
                    store.member(x, second, operator == Intersection),
                ]
            }
            Interval | AtLeast => {
                let below = if operator == Interval {
                    store.compare(x, Comparison::AtMost, second)
                } else {
                    Ref::TRUE
                };
                vec![store.is(x, Kind::Integer), store.compare(first, Comparison::AtMost, x), below]
            }
            BigUnion => vec![store.some(first, Claim::Holds(x).is(true))],
            Domain | Range => {
                let partners = if operator == Domain {
                    store.image_of(first, x)
                } else {
                    store.preimage_of(first, x)
                };
                vec![store.inhabited(partners)]
            }
            Image => match store.look(second).1 {
                Node::With { element: key, rest: Id::EMPTY, .. } => {
                    let pair = store.pair(key, x);
                    vec![store.member(pair, first, true)]
                }
                _ => {
                    let keys = store.preimage_of(first, x);
                    vec![store.some(keys, Claim::In(second).is(true))]
                }
            },
            Subsets => vec![store.is(x, Kind::Set), store.subset(x, first)],
            FiniteSubsets => vec![
                store.is(x, Kind::Set),
                store.subset(x, first),
                store.make(Constraint::Finite(x, true)),
            ],
            Functions(kind) => self.function_of_kind(x, kind, first, second),
            Sequences => {
                let keys = store.unary(Domain, x);
                let in_order = store.each(keys, Claim::Position(x).is(true));
                let mut parts = self.function_of_kind(
                    x,
                    FunctionKind { finite: true, ..FunctionKind::default() },
                    Id::INTEGERS,
                    first,
                );
                parts.push(in_order);
                parts
            }
            Product | Inverse | Identity | Compose | DomainRestrict | DomainSubtract
            | RangeRestrict | RangeSubtract => {
                match if operator == Product && set != Id::PAIRS {
                    store.as_cons(x)
                } else {
                    store.as_pair(x)
                } {
                    Shape::Fits(..) if set == Id::PAIRS => vec![],
                    Shape::Fits(key, value) => {
                        self.pair_definition((x, key, value), operator, first, second)
                    }
                    Shape::Misfits => vec![Ref::FALSE],
                    Shape::Open(var) => return Definition::AwaitsShape(var),
                }
            }
            _ => match store.ground_value(set) {
                Some(listed) => vec![store.member(x, listed, true)],
                None => return Definition::Missing,
            },
        };
        Definition::Is(self.store.and(&parts))
    }

    fn pair_definition(
        &mut self,
        (pair, key, value): (Id, Id, Id),
        operator: Operator,
        first: Id,
        second: Id,
    ) -> Vec<Ref> {
        use Operator::*;
        let store = &mut self.store;
        match operator {
            Product => vec![store.member(key, first, true), store.member(value, second, true)],
            Identity => vec![store.equal(key, value), store.member(key, first, true)],
            Inverse => {
                let swapped = store.pair(value, key);
                vec![store.member(swapped, first, true)]
            }
            Compose => {
                let (after, before) =
                    (store.image_of(first, key), store.preimage_of(second, value));
                vec![store.some(after, Claim::In(before).is(true))]
            }
            DomainRestrict | DomainSubtract => {
                vec![
                    store.member(pair, second, true),
                    store.member(key, first, operator == DomainRestrict),
                ]
            }
            _ => vec![
                store.member(pair, first, true),
                store.member(value, second, operator == RangeRestrict),
            ],
        }
    }

    fn function_of_kind(
        &mut self,
        function: Id,
        kind: FunctionKind,
        source: Id,
        target: Id,
    ) -> Vec<Ref> {
        let store = &mut self.store;
        let mut parts = vec![store.is(function, Kind::Set), store.function(function)];
        for (wanted, whole, projection) in
            [(kind.total, source, Operator::Domain), (kind.surjective, target, Operator::Range)]
        {
            let covered = store.unary(projection, function);
            parts.push(store.subset(covered, whole));
            parts.extend(wanted.then(|| store.subset(whole, covered)));
        }
        if kind.injective {
            let inverse = store.unary(Operator::Inverse, function);
            parts.push(store.function(inverse));
        }
        if kind.finite {
            parts.push(store.make(Constraint::Finite(function, true)));
        }
        parts
    }

    /// That `element` is made by a constructor of the type.
    fn constructed(&mut self, element: Id, id: TypeId) -> Definition {
        let (symbol, argument) = match self.store.look(element) {
            (var, Node::Var { kind: Kind::Any, .. }) => return Definition::AwaitsShape(var),
            (_, Node::Symbol(symbol)) => (symbol, None),
            (_, Node::Named(symbol, arguments)) => (symbol, Some(arguments)),
            _ => return Definition::Is(Ref::FALSE),
        };
        let mut constructors = self.goal.types[id.0 as usize].constructors.iter();
        let maker = constructors.find(
            |it| matches!(self.store.term_of_symbol(symbol), Term::Atom(name) if *name == it.name),
        );
        Definition::Is(match (maker.map(|it| &it.argument), argument) {
            (Some(None), None) => Ref::TRUE,
            (Some(Some(sort)), Some(arguments)) => {
                let universe = self.universe(sort);
                let lists = self.store.product(&[universe]);
                self.store.member(arguments, lists, true)
            }
            _ => Ref::FALSE,
        })
    }

    /// The forms that a variable of an algebraic type can take, constants first.
    pub(in crate::rewriting) fn constructor_cases(&mut self, var: Id, id: TypeId) -> Ref {
        let mut constructors: Vec<_> = self.goal.types[id.0 as usize].constructors.iter().collect();
        constructors.sort_by_key(|constructor| constructor.argument.is_some());
        let mut cases = Vec::new();
        for constructor in constructors {
            let name = Term::Atom(constructor.name.clone());
            let value = if constructor.argument.is_some() {
                let (symbol, argument) = (self.store.symbol(name), self.store.fresh(Kind::Any));
                let arguments = self.store.list(&[argument], Id::NIL);
                self.store.named(symbol, arguments)
            } else {
                self.store.constant(name)
            };
            cases.push(self.store.equal(var, value));
        }
        self.store.alternatives(&cases, false)
    }
}
