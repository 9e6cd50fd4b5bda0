//! A regular solution as text: equations that have it as their only solution, and sample members.

use super::atomic::{Atom, Edge, System};
use super::expression::Alphabet;
use super::solution::Member;
use crate::budget::{Budget, Exhausted};
use crate::goal::{Name, Term, Var};
use crate::limits::termsets::{INLINE_LIMIT, SAMPLES};
use crate::syntax::Printer;

/// One regular solution of a query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer {
    equations: Vec<String>,
    samples: Vec<(Name, Vec<Term>)>,
    unique: bool,
}

impl Answer {
    /// One equation for each variable of the query, then one for each auxiliary set.
    pub fn equations(&self) -> &[String] {
        &self.equations
    }

    /// The smallest few members of each variable of the query.
    pub fn samples(&self) -> &[(Name, Vec<Term>)] {
        &self.samples
    }

    /// Whether this derivation is known to allow no other values.
    pub fn is_unique(&self) -> bool {
        self.unique
    }

    pub(super) fn new(
        solution: &System,
        variables: &[(Var, Name)],
        alphabet: &Alphabet,
        unique: bool,
        budget: &mut Budget,
    ) -> Result<Answer, Exhausted> {
        let atoms_of = |var: Var| -> Vec<Atom> {
            let position = solution.position(var);
            let inside = |atom: &Atom| position.is_some_and(|it| solution.atoms[*atom][it]);
            (0..solution.atoms.len()).filter(inside).collect()
        };
        let sets: Vec<(String, Vec<Atom>)> =
            variables.iter().map(|(var, name)| (name.to_string(), atoms_of(*var))).collect();
        let members = solution.smallest_members(SAMPLES, budget)?;
        let samples = variables.iter().zip(&sets).map(|((_, name), (_, atoms))| {
            let mut smallest: Vec<_> = atoms.iter().flat_map(|&atom| &members[atom]).collect();
            smallest.sort();
            (name.clone(), smallest.iter().take(SAMPLES).map(|it| term(it, alphabet)).collect())
        });
        let samples = samples.collect();
        let equations = Writer { solution, alphabet, sets }.equations(budget)?;
        Ok(Answer { equations, samples, unique })
    }
}

fn term(member: &Member, alphabet: &Alphabet) -> Term {
    let name = alphabet.name(member.symbol).clone();
    match &member.arguments[..] {
        [] => Term::Atom(name),
        arguments => Term::Compound(name, arguments.iter().map(|it| term(it, alphabet)).collect()),
    }
}

/// A symbol, and for each argument the atoms that it ranges over.
type Production = (usize, Vec<Vec<Atom>>);

struct Writer<'a> {
    solution: &'a System,
    alphabet: &'a Alphabet,
    /// The unions of atoms that have names. Each gets an equation.
    sets: Vec<(String, Vec<Atom>)>,
}

impl Writer<'_> {
    fn equations(mut self, budget: &mut Budget) -> Result<Vec<String>, Exhausted> {
        let mut equations = Vec::new();
        while let Some((name, atoms)) = self.sets.get(equations.len()).cloned() {
            let body = match self.trivial(&atoms) {
                Some(text) => text.to_owned(),
                None => {
                    let mut alternatives = Vec::new();
                    for production in self.productions(&atoms, budget)? {
                        alternatives.push(self.write(&production, 0, budget)?);
                    }
                    alternatives.join(" \\/ ")
                }
            };
            equations.push(format!("{name} = {body}"));
        }
        Ok(equations)
    }

    fn trivial(&self, atoms: &[Atom]) -> Option<&'static str> {
        match atoms.len() {
            0 => Some("0"),
            count => (count == self.solution.atoms.len()).then_some("1"),
        }
    }

    /// The edges into these atoms, with those that differ in one argument merged.
    fn productions(
        &self,
        atoms: &[Atom],
        budget: &mut Budget,
    ) -> Result<Vec<Production>, Exhausted> {
        budget.spend(self.solution.size())?;
        let leads_in = |edge: &&Edge| edge.targets.iter().any(|target| atoms.contains(target));
        let mut productions: Vec<Production> = (self.solution.edges.iter().filter(leads_in))
            .map(|edge| (edge.symbol, edge.sources.iter().map(|&atom| vec![atom]).collect()))
            .collect();
        for position in (0..self.solution.arities.iter().copied().max().unwrap_or(0)).rev() {
            let mut merged = std::collections::BTreeMap::<Production, Vec<Atom>>::new();
            for mut production in productions {
                let varying = production.1.get_mut(position).map(std::mem::take);
                merged.entry(production).or_default().extend(varying.into_iter().flatten());
            }
            let restore = |(mut production, mut varying): (Production, Vec<Atom>)| {
                varying.sort_unstable();
                if let Some(argument) = production.1.get_mut(position) {
                    *argument = varying;
                }
                production
            };
            productions = merged.into_iter().map(restore).collect();
        }
        productions.sort_by_key(|production| production.1.len());
        Ok(productions)
    }

    fn write(
        &mut self,
        (symbol, arguments): &Production,
        depth: usize,
        budget: &mut Budget,
    ) -> Result<String, Exhausted> {
        let name =
            Printer::default().term(&Term::Atom(self.alphabet.name(*symbol).clone())).to_string();
        if arguments.is_empty() {
            return Ok(name);
        }
        let texts = arguments.iter().map(|atoms| self.mention(atoms, depth + 1, budget));
        Ok(format!("{name}({})", texts.collect::<Result<Vec<_>, _>>()?.join(",")))
    }

    fn mention(
        &mut self,
        atoms: &[Atom],
        depth: usize,
        budget: &mut Budget,
    ) -> Result<String, Exhausted> {
        if let Some(text) = self.trivial(atoms) {
            return Ok(text.to_owned());
        }
        if let Some((name, _)) = self.sets.iter().find(|(_, named)| named == atoms) {
            return Ok(name.clone());
        }
        if depth < INLINE_LIMIT / 3
            && let [only] = &self.productions(atoms, budget)?[..]
        {
            let named = self.sets.len();
            let text = self.write(only, depth, budget)?;
            if text.len() <= INLINE_LIMIT {
                return Ok(text);
            }
            self.sets.truncate(named);
        }
        let auxiliaries = self.sets.iter().filter(|(name, _)| name.starts_with("_S")).count();
        let name = format!("_S{}", auxiliaries + 1);
        self.sets.push((name.clone(), atoms.to_vec()));
        Ok(name)
    }
}
