//! Infers a sort for every variable and literal of a goal.
//!
//! An untyped goal that has sorts loses no solution by them. Every sort is infinite, so a value of
//! the wrong kind can be replaced by a fresh one of the right sort, and only a test of its kind
//! could tell. `kinds` deals with those tests.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Unsupported;
use super::unification::{NOT_TYPABLE, Shape, Ty, Unifier};
use crate::goal::{self, Binder, Formula, Goal, Name, Operator, Part, Term, Test, Var};
use crate::labeling::logic::{DataType, Logic, Sort, SortKind};

pub(super) struct Sorting {
    unifier: Unifier,
    typed: bool,
    /// Whether this is a check of types, which passes over calls and rejects undeclared constants.
    checking: bool,
    variables: Vec<Ty>,
    /// The sorts of terms that do not show them, by address.
    literals: FxHashMap<usize, Ty>,
    /// Tuples, positions and components, for tuples whose width is not known yet.
    components: Vec<(Ty, usize, Ty)>,
    named: Vec<(Name, Sort)>,
    /// The sort and the number of each constructor, and the sort of its argument.
    constructors: FxHashMap<Name, (Sort, u32, Option<goal::Sort>)>,
}

fn address(term: &Term) -> usize {
    std::ptr::from_ref(term).addr()
}

/// The first conjunct of a typed goal that is not well typed, and what is wrong with it.
pub(crate) fn type_error(goal: &Goal) -> Option<(usize, String)> {
    let mut sorting = Sorting::new(&mut Logic::new(false, false), goal, &[]).ok()?;
    sorting.checking = true;
    (0..).zip(&goal.conjuncts).find_map(|(index, it)| Some((index, sorting.formula(it).err()?)))
}

impl Sorting {
    pub(super) fn infer(
        logic: &mut Logic,
        goal: &Goal,
        preferences: &[Formula],
    ) -> Result<Sorting, Unsupported> {
        let mut this = Sorting::new(logic, goal, preferences)?;
        goal.conjuncts.iter().chain(preferences).try_for_each(|formula| this.formula(formula))?;
        this.settle_components()?;
        Ok(this)
    }

    fn new(
        logic: &mut Logic,
        goal: &Goal,
        preferences: &[Formula],
    ) -> Result<Sorting, Unsupported> {
        let mut this = Sorting {
            unifier: Unifier::new(goal.types.len()),
            typed: goal.typed,
            checking: false,
            variables: Vec::new(),
            literals: FxHashMap::default(),
            components: Vec::new(),
            named: Vec::new(),
            constructors: FxHashMap::default(),
        };
        if goal.typed {
            this.declare_types(logic, goal, preferences)?;
        }
        for variable in &goal.variables {
            let ty = match variable.sort.as_ref().filter(|_| goal.typed) {
                Some(sort) => this.declared(sort),
                None => this.unifier.open(),
            };
            this.variables.push(ty);
        }
        Ok(this)
    }

    fn declare_types(
        &mut self,
        logic: &mut Logic,
        goal: &Goal,
        preferences: &[Formula],
    ) -> Result<(), Unsupported> {
        // A type may have thousands of constructors, of which a goal names a few.
        let mut mentioned = FxHashSet::default();
        for formula in goal.conjuncts.iter().chain(preferences) {
            Part::Formula(formula).any(&mut |part| {
                if let Part::Term(Term::Atom(name) | Term::Compound(name, _)) = part {
                    mentioned.insert(&**name);
                }
                false
            });
        }
        for (number, definition) in (0..).zip(&goal.types) {
            let kind = if definition.constructors.is_empty() {
                SortKind::Atom(number)
            } else {
                SortKind::Data(number)
            };
            self.named.push((definition.name.clone(), logic.sorts.of(kind)));
        }
        for (index, definition) in goal.types.iter().enumerate() {
            let mut payloads = Vec::new();
            for (number, constructor) in (0..).zip(&definition.constructors) {
                let argument = constructor.argument.clone();
                payloads.push(argument.as_ref().map(|sort| self.sort(logic, sort)));
                if mentioned.contains(&*constructor.name) {
                    self.constructors
                        .insert(constructor.name.clone(), (self.named[index].1, number, argument));
                }
            }
            logic.sorts.data_types.push(DataType { payloads, ..DataType::default() });
        }
        match logic.sorts.analyse_data_types() {
            Some(empty) => Err(format!("the type {} has no finite value", goal.types[empty].name)),
            None => Ok(()),
        }
    }

    fn declared(&mut self, sort: &goal::Sort) -> Ty {
        let shape = match sort {
            goal::Sort::Int => return Unifier::INT,
            goal::Sort::Named(id) => {
                self.named.get(id.0 as usize).map_or(Shape::Open, |named| Shape::Known(named.1))
            }
            goal::Sort::Tuple(parts) => {
                Shape::Tuple(parts.iter().map(|part| self.declared(part)).collect())
            }
            goal::Sort::Set(element) => Shape::Set(self.declared(element)),
        };
        self.unifier.make(shape)
    }

    pub(super) fn sort(&mut self, logic: &mut Logic, sort: &goal::Sort) -> Sort {
        let ty = self.declared(sort);
        self.unifier.resolve(logic, ty)
    }

    pub(super) fn of_variable(&self, logic: &mut Logic, var: Var) -> Sort {
        self.unifier.resolve(logic, self.variables[var.0 as usize])
    }

    /// The sort of an atom, or of the items of a display.
    pub(super) fn of_literal(&self, logic: &mut Logic, term: &Term) -> Sort {
        self.literals.get(&address(term)).map_or(Sort::INT, |ty| self.unifier.resolve(logic, *ty))
    }

    pub(super) fn constructor(&self, name: &Name) -> Option<(Sort, u32)> {
        self.constructors.get(name).map(|(sort, number, _)| (*sort, *number))
    }

    fn settle_components(&mut self) -> Result<(), Unsupported> {
        while !self.components.is_empty() {
            let waiting = std::mem::take(&mut self.components);
            let before = waiting.len();
            waiting
                .into_iter()
                .try_for_each(|(tuple, position, part)| self.component(tuple, position, part))?;
            if self.components.len() == before {
                return Err("the width of a list is not known".into());
            }
        }
        Ok(())
    }

    fn component(&mut self, tuple: Ty, position: usize, part: Ty) -> Result<(), Unsupported> {
        match self.unifier.shape(tuple) {
            Shape::Tuple(parts) if position < parts.len() => {
                self.unifier.unify(parts[position], part)
            }
            Shape::Open => {
                self.components.push((tuple, position, part));
                Ok(())
            }
            _ => Err(NOT_TYPABLE.into()),
        }
    }

    fn formula(&mut self, formula: &Formula) -> Result<(), Unsupported> {
        match formula {
            Formula::Bool(_) => Ok(()),
            Formula::Test { test, arguments, positive } => self.test(*test, arguments, *positive),
            Formula::Yields { operator, arguments, result, .. } => {
                if arguments.is_empty() {
                    return Err("a constraint without arguments".into());
                }
                let ty = self.operation(*operator, arguments)?;
                self.expect(result, ty)
            }
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter().try_for_each(|part| self.formula(part))
            }
            Formula::Foreach(binder, body)
            | Formula::Exists(binder, body)
            | Formula::NotForeach(binder, body)
            | Formula::NotExists(binder, body) => {
                self.binder(binder).and_then(|()| self.formula(body))
            }
            Formula::Let(_, definitions, body) => {
                self.formula(definitions).and_then(|()| self.formula(body))
            }
            Formula::Unfold(_, _, body) => self.formula(body),
            Formula::Call(..) if self.checking => Ok(()),
            Formula::Call(name, ..) => Err(format!("the predicate {name} is not expanded")),
        }
    }

    fn binder(&mut self, binder: &Binder) -> Result<(), Unsupported> {
        let element = self.term(&binder.pattern)?;
        let set = self.unifier.set(element);
        self.expect(&binder.domain, set)?;
        self.formula(&binder.definitions)
    }

    fn test(&mut self, test: Test, arguments: &[Term], positive: bool) -> Result<(), Unsupported> {
        let [one, other] = [(); 2].map(|()| self.unifier.open());
        let set = self.unifier.set(one);
        let expected = match test {
            Test::Equal => vec![one, one],
            Test::Member => vec![one, set],
            Test::Subset | Test::StrictSubset | Test::Disjoint => vec![set, set],
            Test::Less | Test::LessOrEqual | Test::NumericEqual => vec![Unifier::INT; 2],
            Test::IsSet | Test::IsInteger | Test::IsPair if !positive => vec![one],
            Test::IsSet => vec![set],
            Test::IsInteger => vec![Unifier::INT],
            Test::IsPair => vec![self.unifier.make(Shape::Tuple(vec![one, other]))],
            Test::IsRelation | Test::IsFunction => vec![self.unifier.relation(one, other)],
            Test::IsBoundedFunction => vec![self.unifier.relation(one, other), Unifier::INT],
            Test::Defined => vec![one],
        };
        self.expect_all(arguments, &expected)
    }

    fn expect(&mut self, term: &Term, expected: Ty) -> Result<(), Unsupported> {
        let found = self.term(term)?;
        self.unifier.unify(found, expected).map_err(|message| match self.checking {
            true => format!("expected {}, found {}", self.text(expected), self.text(found)),
            false => message,
        })
    }

    fn text(&self, ty: Ty) -> String {
        match self.unifier.shape(ty) {
            Shape::Int => "int".into(),
            Shape::Set(element) => format!("set({})", self.text(*element)),
            Shape::Tuple(parts) => {
                format!("[{}]", Vec::from_iter(parts.iter().map(|it| self.text(*it))).join(","))
            }
            Shape::Known(sort) => {
                let names = self.named.iter().filter(|it| it.1 == *sort);
                names.map(|it| it.0.trim_start_matches('$')).collect()
            }
            _ => "_".into(),
        }
    }

    fn expect_all(&mut self, terms: &[Term], expected: &[Ty]) -> Result<(), Unsupported> {
        if terms.len() != expected.len() {
            return Err("an operator has the wrong number of arguments".into());
        }
        terms.iter().zip(expected).try_for_each(|(term, ty)| self.expect(term, *ty))
    }

    fn literal(&mut self, term: &Term, shape: Shape) -> Ty {
        let ty = self.unifier.make(shape);
        self.literals.insert(address(term), ty);
        ty
    }

    fn term(&mut self, term: &Term) -> Result<Ty, Unsupported> {
        Ok(match term {
            Term::Var(var) => self.variables[var.0 as usize],
            Term::Int(_) => Unifier::INT,
            Term::Atom(name) | Term::Compound(name, _) if self.constructors.contains_key(name) => {
                let (sort, _, argument) = self.constructors[name].clone();
                let expected = Vec::from_iter(argument.map(|sort| self.declared(&sort)));
                self.expect_all(
                    if let Term::Compound(_, arguments) = term { arguments } else { &[] },
                    &expected,
                )?;
                self.unifier.make(Shape::Known(sort))
            }
            Term::Atom(name) | Term::Compound(name, _) if self.checking => {
                return Err(format!("no enum or sum type has `{name}`"));
            }
            Term::Element(of, _) if self.typed => {
                let sort = self.named.iter().find(|(name, _)| name == of).ok_or(NOT_TYPABLE)?.1;
                self.literal(term, Shape::Known(sort))
            }
            Term::List(parts, None) if self.typed || !parts.is_empty() => {
                let parts = parts.iter().map(|part| self.term(part)).collect::<Result<_, _>>()?;
                self.unifier.make(Shape::Tuple(parts))
            }
            Term::Atom(_) | Term::Str(_) | Term::Element(..) | Term::List(_, None) => {
                self.literal(term, Shape::Atoms)
            }
            Term::Compound(..) | Term::List(_, Some(_)) => {
                return Err("the goal builds terms of no fixed sort".into());
            }
            Term::Set(elements, tail) => {
                let element = self.literal(term, Shape::Open);
                let set = self.unifier.set(element);
                elements.iter().try_for_each(|it| self.expect(it, element))?;
                tail.iter().try_for_each(|tail| self.expect(tail, set))?;
                set
            }
            Term::Apply(Operator::Sequence, items) if items.is_empty() => {
                let item = self.literal(term, Shape::Open);
                self.unifier.relation(Unifier::INT, item)
            }
            Term::Apply(operator, arguments) => self.operation(*operator, arguments)?,
            Term::Comprehension(set) => {
                self.binder(&set.binder)?;
                self.formula(&set.filter)?;
                let element = self.term(&set.result)?;
                self.unifier.set(element)
            }
            Term::If(parts) => {
                self.formula(&parts.0)?;
                let ty = self.term(&parts.1)?;
                self.expect(&parts.2, ty)?;
                ty
            }
            Term::Universe(sort) => {
                let element = self.declared(sort);
                self.unifier.set(element)
            }
        })
    }

    fn operation(&mut self, operator: Operator, arguments: &[Term]) -> Result<Ty, Unsupported> {
        use Operator::*;
        const INT: Ty = Unifier::INT;
        if matches!(operator, Add | Subtract | Multiply | Divide | Modulo | Negate) {
            return self
                .expect_all(arguments, &[INT; 2][usize::from(operator == Negate)..])
                .map(|()| INT);
        }
        let u = &mut self.unifier;
        let [a, b] = [(); 2].map(|()| u.open());
        let (set_a, set_b, a_to_b) = (u.set(a), u.set(b), u.relation(a, b));
        let (expected, result) = match operator {
            Union | Intersection | Difference | SymmetricDifference => (vec![set_a; 2], set_a),
            Product => {
                let parts: Vec<Ty> = arguments.iter().map(|_| u.open()).collect();
                let (sets, tuple) =
                    (parts.iter().map(|part| u.set(*part)).collect(), u.make(Shape::Tuple(parts)));
                (sets, u.set(tuple))
            }
            Interval => (vec![INT; 2], u.set(INT)),
            AtLeast => (vec![INT], u.set(INT)),
            Size => (vec![set_a], INT),
            Minimum | Maximum | Sum => (vec![u.set(INT)], INT),
            BigUnion => (vec![u.set(set_a)], set_a),
            Only => (vec![set_a], a),
            Anything => (Vec::new(), set_a),
            Component(position) => {
                self.expect_all(arguments, &[a])?;
                return self.component(a, position as usize, b).map(|()| b);
            }
            Domain => (vec![a_to_b], set_a),
            Range => (vec![a_to_b], set_b),
            Inverse => (vec![a_to_b], u.relation(b, a)),
            Identity => (vec![set_a], u.relation(a, a)),
            Compose => {
                let c = u.open();
                (vec![a_to_b, u.relation(b, c)], u.relation(a, c))
            }
            DomainRestrict | DomainSubtract => (vec![set_a, a_to_b], a_to_b),
            RangeRestrict | RangeSubtract => (vec![a_to_b, set_b], a_to_b),
            Override => (vec![a_to_b; 2], a_to_b),
            Image => (vec![a_to_b, set_a], set_b),
            ApplyTo => (vec![a_to_b, a], b),
            Closure | Iterate => {
                let homogeneous = u.relation(a, a);
                ([homogeneous, INT][..1 + usize::from(operator == Iterate)].to_vec(), homogeneous)
            }
            Subsets | FiniteSubsets => (vec![set_a], u.set(set_a)),
            Functions(_) => (vec![set_a, set_b], u.set(a_to_b)),
            Table => (vec![set_a, a_to_b, b], a_to_b),
            _ => {
                let sequence = u.relation(INT, a);
                match operator {
                    Sequence => (vec![a; arguments.len()], sequence),
                    Concatenate => (vec![sequence; 2], sequence),
                    Flatten => (vec![u.relation(INT, sequence)], sequence),
                    Sequences => (vec![set_a], u.set(sequence)),
                    _ => (vec![sequence], sequence),
                }
            }
        };
        self.expect_all(arguments, &expected).map(|()| result)
    }
}
