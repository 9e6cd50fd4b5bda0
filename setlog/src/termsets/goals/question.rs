//! What a goal asks of particular values, judged from their atoms alone. Whatever the atoms do not
//! settle counts as possible.

use std::collections::BTreeSet;

use super::translation::Translator;
use crate::budget::{Budget, Exhausted};
use crate::goal::{Formula, Part, Sort, Term, Test, Var};
use crate::termsets::atomic::{Atom, System, tuples};
use crate::termsets::expression::{Expression, Symbol};
use crate::termsets::reduction::settled_by;

/// A value of a sort that has symbols.
enum Value {
    Subject(usize),
    Built(Symbol, Vec<Value>),
    /// Anything in the set with this variable.
    Within(Var),
}

enum Claim {
    Unknown,
    Not(Box<Claim>),
    All(Vec<Claim>),
    Any(Vec<Claim>),
    Member(Value, Var),
    Same(Value, Value),
    Inhabited(Var),
}

pub(super) struct Question<'a> {
    translator: &'a Translator<'a>,
    /// The terms of algebraic sorts that show no constructor, each with the variable of its sort.
    pub(super) subjects: Vec<(Term, Var)>,
    /// The equations of the variables that stand for the sets in the claims.
    pub(super) definitions: Vec<Expression>,
    named: Vec<Expression>,
    claims: Vec<Claim>,
}

impl<'a> Question<'a> {
    pub(super) fn new(translator: &'a Translator<'a>) -> Question<'a> {
        Question {
            translator,
            subjects: Vec::new(),
            definitions: Vec::new(),
            named: Vec::new(),
            claims: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, conjunct: &Formula) {
        let claim = self.claim(conjunct);
        self.claims.push(claim);
    }

    fn name(&mut self, set: Expression) -> Var {
        let position =
            self.named.iter().position(|other| *other == set).unwrap_or(self.named.len());
        let var = Var(self.translator.sorts.end() + position as u32);
        if position == self.named.len() {
            self.definitions.push(Expression::Variable(var).apart_from(set.clone()));
            self.named.push(set);
        }
        var
    }

    fn claim(&mut self, formula: &Formula) -> Claim {
        match formula {
            Formula::And(parts) => Claim::All(parts.iter().map(|part| self.claim(part)).collect()),
            Formula::Or(parts) => Claim::Any(parts.iter().map(|part| self.claim(part)).collect()),
            _ => (self.about_one_variable(formula).or_else(|| self.about_values(formula)))
                .or_else(|| self.about_sets(formula))
                .unwrap_or(Claim::Unknown),
        }
    }

    fn about_one_variable(&mut self, formula: &Formula) -> Option<Claim> {
        let translator = self.translator;
        Part::Formula(formula).free_variables().into_iter().map(Term::Var).find_map(|subject| {
            let sort =
                translator.sort_of(&subject).filter(|sort| matches!(sort, Sort::Named(_)))?;
            let set = translator.values_where(formula, &subject, &sort)?;
            Some(Claim::Member(self.value(&subject, &sort)?, self.name(set)))
        })
    }

    fn about_values(&mut self, formula: &Formula) -> Option<Claim> {
        let translator = self.translator;
        let Formula::Test { test, arguments, positive } = formula else { return None };
        let claim = match (test, &arguments[..]) {
            (Test::Member, [element, set]) => {
                let sort = translator
                    .element_sort(&arguments[1..])
                    .or_else(|| translator.sort_of(element))?;
                let set = translator.set(set, &sort)?;
                Claim::Member(self.value(element, &sort)?, self.name(set))
            }
            (Test::Equal, [left, right]) => {
                let sort = translator.sort_of(left).or_else(|| translator.sort_of(right))?;
                let sort = Some(sort).filter(|sort| matches!(sort, Sort::Named(_)))?;
                Claim::Same(self.value(left, &sort)?, self.value(right, &sort)?)
            }
            _ => return None,
        };
        Some(if *positive { claim } else { Claim::Not(claim.into()) })
    }

    fn about_sets(&mut self, formula: &Formula) -> Option<Claim> {
        if let Some(set) = self.translator.forbidden_by(formula) {
            return Some(Claim::Not(Claim::Inhabited(self.name(set)).into()));
        }
        let set = self.translator.forbidden_by(&formula.clone().negated())?;
        Some(Claim::Inhabited(self.name(set)))
    }

    fn value(&mut self, term: &Term, sort: &Sort) -> Option<Value> {
        let sorts = &self.translator.sorts;
        let all = sorts.variable(sort)?;
        if let Some((symbol, parts)) = sorts.split(term, sort) {
            let parts = parts.iter().zip(sorts.symbols[symbol].arguments());
            return Some(Value::Built(
                symbol,
                parts.map(|(part, sort)| self.value(part, sort)).collect::<Option<_>>()?,
            ));
        }
        if !matches!(sort, Sort::Named(id) if !self.translator.goal.types[id.0 as usize].constructors.is_empty())
        {
            return Some(Value::Within(all));
        }
        Some(Value::Subject(
            self.subjects.iter().position(|known| known.0 == *term).unwrap_or_else(|| {
                self.subjects.push((term.clone(), all));
                self.subjects.len() - 1
            }),
        ))
    }

    /// Up to `limit` ways to give each subject an atom, such that no claim is false.
    pub(super) fn choices(
        &self,
        system: &System,
        limit: usize,
        budget: &mut Budget,
    ) -> Result<Vec<Vec<Atom>>, Exhausted> {
        let (mut pending, mut found) = (vec![Vec::new()], Vec::new());
        while let Some(chosen) = pending.pop().filter(|_| found.len() < limit) {
            let mut judge = Judge { question: self, system, chosen: &chosen, budget };
            if judge.all(false, &self.claims)? == Some(false) {
                continue;
            }
            match self.subjects.get(chosen.len()) {
                Some((_, sort)) => {
                    pending.extend(
                        judge
                            .within(*sort)
                            .into_iter()
                            .rev()
                            .map(|atom| [&chosen[..], &[atom]].concat()),
                    );
                }
                None => found.push(chosen),
            }
        }
        Ok(found)
    }
}

/// Evaluates claims when the first subjects have these atoms.
struct Judge<'a> {
    question: &'a Question<'a>,
    system: &'a System,
    chosen: &'a [Atom],
    budget: &'a mut Budget,
}

impl Judge<'_> {
    fn within(&self, set: Var) -> BTreeSet<Atom> {
        let position = self.system.position(set);
        (0..self.system.atoms.len())
            .filter(|&atom| position.is_none_or(|it| self.system.atoms[atom][it]))
            .collect()
    }

    /// The atoms that a value may lie in.
    fn atoms(&mut self, value: &Value) -> Result<BTreeSet<Atom>, Exhausted> {
        self.budget.spend(1 + self.system.atoms.len())?;
        Ok(match value {
            Value::Subject(subject) => match self.chosen.get(*subject) {
                Some(&atom) => BTreeSet::from([atom]),
                None => self.within(self.question.subjects[*subject].1),
            },
            Value::Within(set) => self.within(*set),
            Value::Built(symbol, parts) => {
                let parts = parts.iter().map(|part| self.atoms(part).map(Vec::from_iter));
                let parts = parts.collect::<Result<Vec<_>, _>>()?;
                let mut atoms = BTreeSet::new();
                for picks in tuples(parts.iter().map(Vec::len).collect()) {
                    self.budget.spend(1)?;
                    atoms.extend(
                        self.system.targets(
                            *symbol,
                            parts.iter().zip(picks).map(|(from, pick)| from[pick]),
                        ),
                    );
                }
                atoms
            }
        })
    }

    fn all(&mut self, decisive: bool, claims: &[Claim]) -> Result<Option<bool>, Exhausted> {
        let truths = claims.iter().map(|claim| self.truth(claim));
        Ok(settled_by(decisive, truths.collect::<Result<Vec<_>, _>>()?))
    }

    fn truth(&mut self, claim: &Claim) -> Result<Option<bool>, Exhausted> {
        self.budget.spend(1)?;
        Ok(match claim {
            Claim::Unknown => None,
            Claim::Not(inner) => self.truth(inner)?.map(|truth| !truth),
            Claim::All(parts) => self.all(false, parts)?,
            Claim::Any(parts) => self.all(true, parts)?,
            Claim::Member(value, set) => {
                let (atoms, inside) = (self.atoms(value)?, self.within(*set));
                if atoms.is_disjoint(&inside) {
                    Some(false)
                } else {
                    atoms.is_subset(&inside).then_some(true)
                }
            }
            Claim::Same(one, other) => {
                self.atoms(one)?.is_disjoint(&self.atoms(other)?).then_some(false)
            }
            // In a system with one solution every atom has a member.
            Claim::Inhabited(set) if self.within(*set).is_empty() => Some(false),
            Claim::Inhabited(_) => self.system.is_deterministic().then_some(true),
        })
    }
}
