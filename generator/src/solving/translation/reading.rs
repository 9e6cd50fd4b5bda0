//! Reads the core's ground terms as Z values.

use std::collections::{BTreeMap, BTreeSet};

use setlog::goal::{Operator, Term, Var};
use zparse::{
    Builtin, Environment, Evaluator, Expr, ExprKind, GlobalId, GlobalKind, IBig, Name, Pred,
    PredKind, Relation, Specification, Type, Value,
};

use super::Translation;
use super::values::element_number;

impl Translation {
    /// The carriers, then the value of each constant and variable that has a finite description.
    /// `conjuncts` are those of the slice.
    pub(in crate::solving) fn read(
        &self,
        specification: &Specification,
        conjuncts: &[Pred],
        found: &setlog::Witness,
    ) -> Vec<(Expr, Value)> {
        let mut reader = TermReader {
            specification,
            environment: Environment::new(),
            elements: BTreeMap::new(),
        };
        let mut values = Vec::new();
        for (id, type_id) in &self.given {
            let carrier = found.carriers.iter().find(|(other, _)| other == type_id);
            let elements = reader.carrier(*id, carrier.map_or(&[], |(_, terms)| terms));
            values.push((specification.global(*id).expr(), Value::set(elements)));
        }
        let terms: BTreeMap<Var, &Term> =
            found.values.iter().map(|(var, term)| (*var, term)).collect();
        for (subject, var) in &self.unknowns {
            let Some(value) = reader.subject(subject, terms.get(var).copied(), conjuncts) else {
                continue;
            };
            match subject.kind() {
                ExprKind::Global(id) => reader.environment.set_global(*id, value.clone()),
                ExprKind::Variable(name) => reader.environment.set_variable(*name, value.clone()),
                _ => {}
            }
            values.push((subject.clone(), value));
        }
        values
    }
}

struct TermReader<'a> {
    specification: &'a Specification,
    environment: Environment,
    elements: BTreeMap<(GlobalId, setlog::goal::Name), u32>,
}

impl TermReader<'_> {
    /// Numbers the elements: those that the question named keep their numbers.
    fn carrier(&mut self, id: GlobalId, terms: &[Term]) -> Vec<Value> {
        let names = || {
            terms.iter().filter_map(|term| {
                if let Term::Element(_, name) = term { Some(name) } else { None }
            })
        };
        let mut used: BTreeSet<u32> = names().filter_map(|name| element_number(name)).collect();
        let mut next = 0;
        for name in names() {
            let number = element_number(name).unwrap_or_else(|| {
                while !used.insert(next) {
                    next += 1;
                }
                next
            });
            self.elements.insert((id, name.clone()), number);
        }
        if used.is_empty() {
            used.insert(0);
        }
        let carrier: Vec<Value> =
            used.into_iter().map(|number| Value::Element(id, number)).collect();
        self.environment.set_global(id, Value::set(carrier.clone()));
        carrier
    }

    /// The value of a constant or variable. Where its term describes an infinite set in a way that
    /// Z values cannot, the predicates may: by an equation, or by declaring a function's domain.
    fn subject(&self, subject: &Expr, term: Option<&Term>, preds: &[Pred]) -> Option<Value> {
        self.value(term?, subject.ty()).or_else(|| {
            preds.iter().flat_map(Pred::conjuncts).find_map(|pred| match (pred.kind(), term?) {
                (PredKind::Relation(Relation::Equal, left, right), _) if left == subject => {
                    self.evaluate(right)
                }
                (
                    PredKind::Relation(Relation::Member, left, space),
                    Term::Apply(Operator::Table, parts),
                ) if left == subject => {
                    self.table(self.evaluate(&self.total_source(space)?)?, parts, subject.ty())
                }
                _ => None,
            })
        })
    }

    fn total_source(&self, space: &Expr) -> Option<Expr> {
        match space.kind() {
            ExprKind::Builtin(Builtin::TotalFunctions, arguments) => arguments.first().cloned(),
            ExprKind::Global(id) => match &self.specification.global(*id).kind {
                GlobalKind::Abbreviation(body) => self.total_source(body),
                _ => None,
            },
            _ => None,
        }
    }

    fn evaluate(&self, expr: &Expr) -> Option<Value> {
        Evaluator::new(self.specification, &self.environment).expression(expr).ok()
    }

    fn value(&self, term: &Term, ty: &Type) -> Option<Value> {
        Some(match (term, ty) {
            (Term::Int(number), _) => Value::Integer(number.clone()),
            (Term::Element(_, name), Type::Given(id)) => {
                Value::Element(*id, *self.elements.get(&(*id, name.clone()))?)
            }
            (Term::Atom(name), Type::Free(id)) => Value::Constant(self.branch(*id, name)?),
            (Term::Compound(name, arguments), Type::Free(id)) => {
                let branch = self.branch(*id, name)?;
                let argument = self.specification.global(branch).ty.as_relation()?.0;
                Value::Constructed(branch, self.value(arguments.first()?, argument)?.into())
            }
            (Term::List(parts, None), Type::Tuple(types)) => Value::Tuple(
                parts
                    .iter()
                    .zip(types.iter())
                    .map(|(part, ty)| self.value(part, ty))
                    .collect::<Option<_>>()?,
            ),
            (Term::List(parts, None), Type::Schema(fields)) => {
                let field = |(part, (name, ty)): (&Term, &(Name, Type))| {
                    Some((*name, self.value(part, ty)?))
                };
                Value::binding(parts.iter().zip(fields.iter()).map(field).collect::<Option<_>>()?)
            }
            (Term::Set(elements, None), Type::Set(element)) => Value::Set(
                elements.iter().map(|it| self.value(it, element)).collect::<Option<_>>()?,
            ),
            (Term::Universe(_), Type::Set(element)) => self.evaluate(&Expr::carrier(element))?,
            (Term::Apply(Operator::Table, parts), _) => {
                let domain = self.value(parts.first()?, &Type::set(ty.as_relation()?.0.clone()))?;
                self.table(domain, parts, ty)?
            }
            (Term::Apply(operator, parts), Type::Set(element)) => match intervals(term) {
                Some(intervals) => Value::ranges(intervals),
                None => self.space(*operator, parts, element)?,
            },
            _ => return None,
        })
    }

    fn branch(&self, free_type: GlobalId, name: &str) -> Option<GlobalId> {
        let GlobalKind::FreeType(branches) = &self.specification.global(free_type).kind else {
            return None;
        };
        branches.iter().copied().find(|branch| branch.name().as_str() == name)
    }

    fn table(&self, domain: Value, parts: &[Term], ty: &Type) -> Option<Value> {
        let [_, pairs, default] = parts else { return None };
        let pairs = self.value(pairs, ty)?;
        let entries = pairs
            .as_set()?
            .iter()
            .filter_map(Value::as_pair)
            .map(|(key, it)| (key.clone(), it.clone()));
        Some(Value::table_function(domain, entries, self.value(default, ty.as_relation()?.1)?))
    }

    /// A product, power set or sequence space of other sets.
    fn space(&self, operator: Operator, parts: &[Term], element: &Type) -> Option<Value> {
        let (builtin, types) = match (operator, element) {
            (Operator::Product, Type::Tuple(types)) => (Builtin::Product, types.to_vec()),
            (Operator::Subsets, Type::Set(inner)) => (Builtin::Power, vec![Type::clone(inner)]),
            (Operator::FiniteSubsets, Type::Set(inner)) => {
                (Builtin::Finite, vec![Type::clone(inner)])
            }
            (Operator::Sequences, _) => {
                (Builtin::Sequences, vec![element.as_relation()?.1.clone()])
            }
            _ => return None,
        };
        let mut environment = self.environment.clone();
        let mut operands = Vec::new();
        for (position, (part, ty)) in parts.iter().zip(types).enumerate() {
            let (name, ty) = (Name::new(&format!("<operand {position}>")), Type::set(ty));
            environment.set_variable(name, self.value(part, &ty)?);
            operands.push(Expr::variable(name, ty));
        }
        let space = Expr::builtin(builtin, operands, Type::set(element.clone()));
        Evaluator::new(self.specification, &environment).expression(&space).ok()
    }
}

/// A union of intervals of integers, where `None` is no bound.
fn intervals(term: &Term) -> Option<Vec<(Option<IBig>, Option<IBig>)>> {
    let Term::Apply(operator, parts) = term else { return None };
    Some(match (operator, parts.as_slice()) {
        (Operator::Interval, [Term::Int(low), Term::Int(high)]) => {
            vec![(Some(low.clone()), Some(high.clone()))]
        }
        (Operator::AtLeast, [Term::Int(low)]) => vec![(Some(low.clone()), None)],
        (Operator::Difference, [Term::Universe(_), rest]) => match intervals(rest)?.as_slice() {
            [(Some(low), None)] => vec![(None, Some(low - 1))],
            _ => return None,
        },
        (Operator::Union, [left, right]) => [intervals(left)?, intervals(right)?].concat(),
        _ => return None,
    })
}
