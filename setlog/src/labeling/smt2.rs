//! Prints a goal in SMT-LIB 2, encoded as users of SMT solvers encode sets: a set is a predicate,
//! a function is a domain predicate and a value function, a sequence is a length and an item
//! function, and a size is the length of a listing without repeats.

use std::collections::BTreeSet;
use std::fmt::Write;

use dashu_int::IBig;
use rustc_hash::FxHashMap;

use super::logic::{DefinitionId, Id, Logic, Node, Role, Sort, SortKind, Symbol};
use super::lowering;
use crate::goal::Goal;

struct Printer {
    logic: Logic,
    /// The text of each node printed so far.
    texts: FxHashMap<Id, String>,
    sort_names: FxHashMap<Sort, String>,
    sort_declarations: String,
    /// The name and the constructors of datatypes that wait for one that they are part of.
    datatypes: Vec<(String, String)>,
    /// The datatypes being declared, the outermost first, and the first that an inner one names.
    open: Vec<Sort>,
    reentered: usize,
    /// Whether a datatype holds a set of its own values.
    nests_sets: bool,
    declarations: String,
    symbols: FxHashMap<Symbol, String>,
    definitions: BTreeSet<DefinitionId>,
    /// Formulas to be asserted for all values of their free variables.
    axioms: Vec<Id>,
    assertions: Vec<String>,
}

impl Goal {
    /// The goal as an SMT-LIB 2 script that ends in `(check-sat)`, or why it has no sorts.
    pub fn to_smt2(&self) -> Result<String, String> {
        let mut logic = Logic::new(!self.typed, true);
        let options = crate::Options::default();
        let problem = lowering::lower(&mut logic, self, &options, options.steps)?;
        let mut printer = Printer {
            logic,
            texts: FxHashMap::default(),
            sort_names: FxHashMap::default(),
            sort_declarations: String::new(),
            datatypes: Vec::new(),
            open: Vec::new(),
            reentered: usize::MAX,
            nests_sets: false,
            declarations: String::new(),
            symbols: FxHashMap::default(),
            definitions: BTreeSet::new(),
            axioms: problem.assertions.iter().rev().copied().filter(|it| *it != Id::TRUE).collect(),
            assertions: Vec::new(),
        };
        let mut elements: Vec<Id> = problem.elements.iter().map(|(element, _)| *element).collect();
        elements.sort_by_key(|element| printer.logic.sort(*element));
        let groups: Vec<&[Id]> =
            elements.chunk_by(|a, b| printer.logic.sort(*a) == printer.logic.sort(*b)).collect();
        for group in groups.into_iter().filter(|group| group.len() > 1) {
            let distinct = printer.application("distinct", group);
            printer.assertions.push(distinct);
        }
        while let Some(axiom) = printer.axioms.pop() {
            let body = printer.text(axiom);
            printer.assert_for_all(&Vec::from(printer.logic.free(axiom)), body);
        }
        if printer.nests_sets {
            return Err("SMT-LIB has no datatype that holds a set of its own values".into());
        }
        Ok(printer.script())
    }
}

fn numeral(number: &IBig) -> String {
    if *number < IBig::ZERO { format!("(- {})", -number) } else { number.to_string() }
}

impl Printer {
    fn script(self) -> String {
        let mut script = format!("(set-logic ALL)\n{}", self.sort_declarations);
        script += &self.declarations;
        script.extend(self.assertions.iter().map(|assertion| format!("(assert {assertion})\n")));
        script + "(check-sat)\n"
    }

    fn sort(&mut self, sort: Sort) -> String {
        if let Some(name) = self.sort_names.get(&sort) {
            let depth = self.open.iter().position(|it| *it == sort);
            self.reentered = self.reentered.min(depth.unwrap_or(usize::MAX));
            return name.clone();
        }
        let kind = self.logic.sorts.kind(sort).clone();
        let name = match kind {
            SortKind::Bool => return "Bool".into(),
            SortKind::Int => return "Int".into(),
            SortKind::Set(element) => {
                let outer = std::mem::replace(&mut self.reentered, usize::MAX);
                let index = self.sort(element);
                self.nests_sets |= self.reentered < self.open.len();
                self.reentered = self.reentered.min(outer);
                return format!("(Array {index} Bool)");
            }
            _ => format!("T{}", self.sort_names.len()),
        };
        self.sort_names.insert(sort, name.clone());
        let constructors: Vec<Vec<Sort>> = match kind {
            SortKind::Tuple(parts) => vec![parts.to_vec()],
            _ => self
                .logic
                .sorts
                .payloads(sort)
                .iter()
                .map(|payload| Vec::from_iter(*payload))
                .collect(),
        };
        if constructors.is_empty() {
            self.sort_declarations += &format!("(declare-sort {name} 0)\n");
            return name;
        }
        let (mut body, waiting) = (String::new(), self.datatypes.len());
        let outer = std::mem::replace(&mut self.reentered, usize::MAX);
        self.open.push(sort);
        for (number, fields) in constructors.iter().enumerate() {
            let field = |(at, field): (usize, &Sort)| {
                format!(" ({name}_c{number}_{at} {})", self.sort(*field))
            };
            let _ = write!(
                body,
                "({name}_c{number}{})",
                fields.iter().enumerate().map(field).collect::<String>()
            );
        }
        self.open.pop();
        self.datatypes.push((name.clone(), body));
        // Z3 rejects an array over a datatype of the same declaration, so only a cycle shares one.
        if self.reentered >= self.open.len() {
            let cycle = self.datatypes.split_off(waiting);
            let names: String = cycle.iter().map(|(name, _)| format!("({name} 0)")).collect();
            let bodies: String = cycle.iter().map(|(_, body)| format!("\n  ({body})")).collect();
            let _ = writeln!(self.sort_declarations, "(declare-datatypes ({names}) ({bodies}))");
            self.reentered = usize::MAX;
        }
        self.reentered = self.reentered.min(outer);
        name
    }

    fn sort_of(&mut self, id: Id) -> String {
        self.sort(self.logic.sort(id))
    }

    fn binders(&mut self, variables: &[Id]) -> String {
        variables.iter().map(|it| format!("({} {})", self.text(*it), self.sort_of(*it))).collect()
    }

    fn assert_for_all(&mut self, variables: &[Id], body: String) {
        let assertion = if variables.is_empty() {
            body
        } else {
            format!("(forall ({}) {body})", self.binders(variables))
        };
        self.assertions.push(assertion);
    }

    fn application(&mut self, function: &str, arguments: &[Id]) -> String {
        match arguments {
            [] => function.into(),
            _ => format!(
                "({function}{})",
                arguments.iter().map(|it| format!(" {}", self.text(*it))).collect::<String>()
            ),
        }
    }

    fn text(&mut self, id: Id) -> String {
        if let Some(text) = self.texts.get(&id) {
            return text.clone();
        }
        let mut text = self.spell(id);
        if text.len() > 120 && self.logic.is_ground(id) {
            let (name, sort) = (format!("t{}", id.index()), self.sort_of(id));
            let _ = writeln!(self.declarations, "(define-fun {name} () {sort} {text})");
            text = name;
        }
        self.texts.insert(id, text.clone());
        text
    }

    fn spell(&mut self, id: Id) -> String {
        match self.logic.node(id).clone() {
            Node::True => "true".into(),
            Node::Not(inner) => match (self.logic.node(inner).clone(), self.logic.disjuncts(id)) {
                (_, Some(cases)) => self.application("or", &cases),
                (Node::Exists(variables, body), _) => {
                    let claim = self.logic.not(body);
                    format!("(forall ({}) {})", self.binders(&variables), self.text(claim))
                }
                _ => self.application("not", &[inner]),
            },
            Node::And(parts) => self.application("and", &parts),
            Node::AtMostZero(term) => format!("(<= {} 0)", self.text(term)),
            Node::Zero(term) => format!("(= {} 0)", self.text(term)),
            Node::Equal(left, right) => self.application("=", &[left, right]),
            Node::Is(constructor, value) => {
                format!("((_ is {}_c{constructor}) {})", self.sort_of(value), self.text(value))
            }
            Node::Exists(variables, body) => {
                format!("(exists ({}) {})", self.binders(&variables), self.text(body))
            }
            Node::Member(element, set) => self.application("select", &[set, element]),
            Node::Finite(set) | Node::Count(set) => self.measure(id, set),
            Node::Variable(number) => format!("x{number}"),
            Node::Unknown(symbol, arguments) => {
                let name = self.symbol(symbol, &arguments, id);
                self.application(&name, &arguments)
            }
            Node::Sum(sum) => {
                let mut parts = Vec::from_iter(
                    (!sum.offset().is_zero() || sum.terms().is_empty())
                        .then(|| numeral(sum.offset())),
                );
                for (term, factor) in sum.terms() {
                    let term = self.text(*term);
                    parts.push(if factor.is_one() {
                        term
                    } else {
                        format!("(* {} {term})", numeral(factor))
                    });
                }
                if parts.len() == 1 { parts.remove(0) } else { format!("(+ {})", parts.join(" ")) }
            }
            Node::Product(left, right) => self.application("*", &[left, right]),
            Node::Quotient(dividend, divisor) => {
                let (a, b) = (self.text(dividend), self.text(divisor));
                format!("(ite (> {b} 0) (div {a} {b}) (div (- {a}) (- {b})))")
            }
            Node::Element(number) => {
                let sort = self.sort_of(id);
                let _ = writeln!(self.declarations, "(declare-const e{number} {sort})");
                format!("e{number}")
            }
            Node::Construct(constructor, payload) => {
                let name = format!("{}_c{constructor}", self.sort_of(id));
                self.application(&name, payload.as_slice())
            }
            Node::Payload(constructor, value) => {
                format!("({}_c{constructor}_0 {})", self.sort_of(value), self.text(value))
            }
            Node::Tuple(parts) => {
                let name = format!("{}_c0", self.sort_of(id));
                self.application(&name, &parts)
            }
            Node::Component(position, tuple) => {
                format!("({}_c0_{position} {})", self.sort_of(tuple), self.text(tuple))
            }
            Node::If(condition, then, otherwise) => {
                self.application("ite", &[condition, then, otherwise])
            }
            Node::Set(..) => self.array(id),
        }
    }

    /// A set that is a value: an array, as a function of the set's free variables, with an axiom
    /// that gives its elements.
    fn array(&mut self, set: Id) -> String {
        let (name, sort) = (format!("s{}", set.index()), self.sort_of(set));
        let (parameters, renamed) = self.with_fresh_variables(set);
        let signature: Vec<String> = parameters.iter().map(|it| self.sort_of(*it)).collect();
        let _ =
            writeln!(self.declarations, "(declare-fun {name} ({}) {sort})", signature.join(" "));
        let (element, inside) = self.logic.open_set(renamed);
        let variables = [self.logic.leaves(element), parameters.clone()].concat();
        let (array, element) = (self.application(&name, &parameters), self.text(element));
        let axiom = format!("(= (select {array} {element}) {})", self.text(inside));
        self.assert_for_all(&variables, axiom);
        self.application(&name, &Vec::from(self.logic.free(set)))
    }

    /// A term with fresh variables in place of its free ones, which may be bound further out.
    fn with_fresh_variables(&mut self, id: Id) -> (Vec<Id>, Id) {
        let free = Vec::from(self.logic.free(id));
        let fresh = self.logic.fresh_like(&free);
        let renamed = self.logic.substitute(id, &free, &fresh);
        (fresh, renamed)
    }

    /// A size or a finiteness, as a function of the set's free variables.
    fn measure(&mut self, id: Id, set: Id) -> String {
        let (parameters, renamed) = self.with_fresh_variables(set);
        let is_size = self.logic.sort(id) == Sort::INT;
        let measure = self.logic.unknown(
            self.logic.sort(id),
            &parameters,
            Role { natural: is_size, ..Role::default() },
        );
        if is_size {
            let (_, axiom) = self.logic.slots(renamed, measure, &parameters, Role::default());
            self.axioms.push(axiom);
        }
        let applied = self.logic.substitute(measure, &parameters, &Vec::from(self.logic.free(set)));
        self.text(applied)
    }

    fn symbol(&mut self, symbol: Symbol, arguments: &[Id], application: Id) -> String {
        if let Some(name) = self.symbols.get(&symbol) {
            return name.clone();
        }
        let (name, sort) = (format!("f{}", self.symbols.len()), self.logic.sort(application));
        self.symbols.insert(symbol, name.clone());
        let signature: Vec<String> =
            arguments.iter().map(|argument| self.sort_of(*argument)).collect();
        let result = self.sort(sort);
        let _ =
            writeln!(self.declarations, "(declare-fun {name} ({}) {result})", signature.join(" "));

        let info = self.logic.symbol(symbol);
        let (role, parameters, payloads) =
            (info.role, info.parameters.clone(), info.payloads.clone());
        if role.natural {
            let variables = self.logic.fresh_like(arguments);
            let bound = format!("(>= {} 0)", self.application(&name, &variables));
            self.assert_for_all(&variables, bound);
        }
        for (constructor, payload) in payloads {
            let (value, payload) = (self.application(&name, &parameters), self.text(payload));
            let link = format!(
                "(=> ((_ is {result}_c{constructor}) {value}) (= ({result}_c{constructor}_0 {value}) {payload}))"
            );
            self.assert_for_all(&parameters, link);
        }
        if let Some(definition) = role.definition.filter(|it| self.definitions.insert(*it)) {
            self.axioms.push(self.logic.definition(definition).axiom);
        }
        name
    }
}
