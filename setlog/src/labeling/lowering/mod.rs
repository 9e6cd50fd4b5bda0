//! Lowers a goal into the core's logic: infers sorts, replaces defined variables by their
//! definitions, and gives each other unknown the shape that its constraints declare.

mod facts;
mod formulas;
mod inference;
mod kinds;
mod operators;
mod shapes;
mod terms;
mod unification;

use rustc_hash::FxHashMap;

use super::logic::{DefinitionId, Id, Logic, Role, Sort};
use crate::goal::{Formula, Goal, Term, Var};
use crate::{Options, Rule};
pub(super) use facts::Source;
use facts::{Fact, Facts};
use inference::Sorting;
pub(crate) use inference::type_error;
use kinds::Kinds;

/// Why a goal cannot be lowered.
pub(super) type Unsupported = String;

/// A goal in the core's logic.
pub(super) struct Problem<'a> {
    pub(super) goal: &'a Goal,
    pub(super) facts: Facts<'a>,
    /// The formula of each fact.
    pub(super) assertions: Vec<Id>,
    pub(super) preferences: Vec<Id>,
    /// The term of each free variable.
    pub(super) values: Vec<(Var, Id)>,
    /// The goal's term for each `Element`.
    pub(super) elements: Vec<(Id, Term)>,
    /// The variables that `unfold` defines.
    pub(super) unfolded: Vec<(Var, DefinitionId)>,
    /// For a sort of tuples, a pattern and the condition that it stands for some other value.
    pub(super) stand_ins: Vec<(Id, Id)>,
    /// Whether solutions were left out in which a filter meets a value of another kind.
    pub(super) assumes_kinds: bool,
}

impl Problem<'_> {
    /// An assertion that has become false, or two with opposite conjuncts.
    pub(super) fn contradiction(&self, logic: &mut Logic) -> Option<Vec<usize>> {
        let mut signs = FxHashMap::from_iter([(Id::TRUE, (true, None))]);
        let facts = self.assertions.iter().enumerate().find_map(|(index, assertion)| {
            logic.conjuncts(*assertion).into_iter().find_map(|conjunct| {
                let (atom, sign) = logic.literal(conjunct);
                let (earlier, source) = *signs.entry(atom).or_insert((sign, Some(index)));
                (earlier != sign).then(|| source.into_iter().chain([index]).collect())
            })
        })?;
        logic.fire(Rule::Evident);
        Some(facts)
    }
}

struct Lowering<'a, 'l> {
    logic: &'l mut Logic,
    goal: &'a Goal,
    facts: &'l Facts<'a>,
    sorting: Sorting,
    kinds: Kinds,
    values: Vec<Option<Id>>,
    /// The free variables met so far.
    free: Vec<Var>,
    elements: FxHashMap<(Term, Sort), Id>,
    unfolded: Vec<(Var, DefinitionId)>,
    /// What must hold for the terms of the current atom to have values.
    side_conditions: Vec<Id>,
    /// Whether the formula at hand is used both ways, so that it may not be weakened.
    exact: bool,
    /// Lowering gives up after building this many nodes.
    work_limit: u64,
}

pub(super) fn lower<'a>(
    logic: &mut Logic,
    goal: &'a Goal,
    options: &Options,
    work_limit: u64,
) -> Result<Problem<'a>, Unsupported> {
    let preferences = &options.preferences;
    let sorting = Sorting::infer(logic, goal, preferences)?;
    let facts = Facts::of(goal, options.presolve);
    let mut lowering = Lowering {
        logic,
        goal,
        facts: &facts,
        sorting,
        kinds: Kinds::of(goal, &facts),
        values: vec![None; goal.variables.len()],
        free: Vec::new(),
        elements: FxHashMap::default(),
        unfolded: Vec::new(),
        side_conditions: Vec::new(),
        exact: false,
        work_limit,
    };
    for elements in facts.all().filter_map(facts::small_carrier).filter(|_| goal.typed) {
        let elements = lowering.terms(elements)?;
        lowering.logic.set_carrier(elements);
    }
    for (index, _) in goal.variables.iter().enumerate().filter(|(_, it)| it.reported) {
        lowering.variable(Var(index as u32))?;
    }
    // In an untyped goal, even a definition says that its terms are well formed.
    let assertion = |(index, fact)| match goal.typed && facts.is_substituted(index) {
        true => lowering.define(fact),
        false => lowering.fact(fact),
    };
    let assertions = facts.all().enumerate().map(assertion).collect::<Result<_, _>>()?;
    let preferences =
        preferences.iter().map(|it| lowering.formula(it)).collect::<Result<_, _>>()?;
    let Lowering { mut free, values, elements, unfolded, kinds, .. } = lowering;
    free.sort_unstable();
    let values = free.into_iter().filter_map(|var| Some((var, values[var.0 as usize]?))).collect();
    let mut elements: Vec<(Id, Term)> =
        elements.into_iter().map(|((term, _), id)| (id, term)).collect();
    elements.sort_by_key(|(id, _)| *id);
    Ok(Problem {
        goal,
        facts,
        assertions,
        preferences,
        values,
        elements,
        unfolded,
        assumes_kinds: kinds.assumed,
        stand_ins: kinds.into_stand_ins(),
    })
}

impl Lowering<'_, '_> {
    fn fact(&mut self, fact: Fact) -> Result<Id, Unsupported> {
        match fact {
            Fact::Member(element, set) => self.atom(|this| {
                let element = this.term(element)?;
                this.membership(element, set)
            }),
            Fact::Holds(Formula::Unfold(function, argument, body)) => {
                self.unfold(*function, *argument, body)
            }
            Fact::Holds(formula) => self.formula(formula),
        }
    }

    /// A definition holds once its variable has a value.
    fn define(&mut self, fact: Fact) -> Result<Id, Unsupported> {
        if let Fact::Holds(Formula::Test { arguments, .. }) = fact {
            for side in arguments.iter().filter(|side| matches!(side, Term::Var(_))) {
                self.term(side)?;
            }
        }
        Ok(Id::TRUE)
    }

    fn unfold(&mut self, function: Var, argument: Var, body: &Formula) -> Result<Id, Unsupported> {
        self.variable(function)?;
        let pattern = self.bind_fresh(argument);
        let (parameters, axiom) = (self.logic.leaves(pattern), self.formula(body)?);
        let mut definitions = self.unfolded.iter().filter(|(var, _)| *var == function);
        let (_, id) = definitions.next().ok_or("unfold needs a variable of its own")?;
        let earlier = self.logic.definition(*id).clone();
        let earlier = self.logic.substitute(earlier.axiom, &earlier.parameters, &parameters);
        let axiom = self.logic.and([earlier, axiom]);
        self.logic.define(*id, parameters, axiom);
        Ok(Id::TRUE)
    }

    /// Gives a bound variable a fresh pattern.
    fn bind_fresh(&mut self, var: Var) -> Id {
        let sort = self.sorting.of_variable(self.logic, var);
        let pattern = self.logic.pattern(sort);
        self.values[var.0 as usize] = Some(pattern);
        pattern
    }

    fn variable(&mut self, var: Var) -> Result<Id, Unsupported> {
        if let Some(value) = self.values[var.0 as usize] {
            return Ok(value);
        }
        let outer_conditions = std::mem::take(&mut self.side_conditions);
        let value = match self.facts.definition(var) {
            Some(source) => {
                self.logic.fire(Rule::Bind);
                self.source(source)?
            }
            None => {
                let mut role = Role {
                    visible: self.goal.variables[var.0 as usize].reported,
                    ..Role::default()
                };
                if self.facts.is_unfolded(var) {
                    let (id, defined) = self.logic.declare();
                    self.unfolded.push((var, id));
                    role = defined;
                }
                self.unknown(var, role)?
            }
        };
        self.side_conditions = outer_conditions;
        self.values[var.0 as usize] = Some(value);
        self.free.push(var);
        Ok(value)
    }
}
