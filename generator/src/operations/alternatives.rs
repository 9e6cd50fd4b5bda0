//! The behaviours that an author has named: `GetOk` and `Missing` in `Get == GetOk \lor Missing`.
//!
//! Flattening leaves no names in an operation's predicate, but each conjunct keeps its place, even
//! under renaming and hiding. So a schema is found by where its conjuncts are written.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use zparse::{
    Evaluator, Name, OriginKind, Plan, Pred, PredKind, Quantifier, ReferenceKind, Schema, Scope,
    Span, Specification, Truth,
};

/// A named schema within some operand of a disjunction of the operation.
#[derive(Clone)]
pub struct Alternative {
    pub name: Name,
    /// Over the operation's variables. With its conjuncts, it is true just of the calls that
    /// exercise the alternative.
    pub predicate: Pred,
    /// For each place where it occurs, the operands that lead there, outermost first.
    places: Vec<Vec<Operand>>,
    plan: OnceLock<Arc<Plan>>,
}

impl Alternative {
    /// Whether a call exercises it. A plan finds hidden values that a search might not.
    pub fn applies(&self, evaluator: &mut Evaluator) -> bool {
        let plan = self
            .plan
            .get_or_init(|| Plan::new(&[], std::slice::from_ref(&self.predicate), &[]).into());
        match evaluator.execute(plan, &[], 1) {
            ways if ways.is_complete || !ways.found.is_empty() => !ways.found.is_empty(),
            _ => evaluator.predicate(&self.predicate) == Truth::True,
        }
    }
}

/// One of the operands of a disjunction.
#[derive(Clone)]
struct Operand {
    disjunction: Pred,
    position: usize,
}

/// The named alternatives of one operation, in the order of its definition.
#[derive(Clone, Default)]
pub struct Alternatives(Vec<Alternative>);

impl Alternatives {
    pub fn of(specification: &Specification, operation: &Schema) -> Alternatives {
        let mut finder = Finder { specification, found: Vec::new() };
        let context: Vec<Pred> = operation.conjuncts.iter().flat_map(atoms).collect();
        for conjunct in &operation.conjuncts {
            finder.visit(conjunct, &atoms(conjunct), &context, &[]);
        }
        Alternatives(finder.found)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Alternative> {
        self.0.iter()
    }

    /// The conjuncts of `operation`, with the operands chosen that lead to the alternative `name`.
    pub fn conjuncts_of(&self, name: &str, operation: &Schema) -> Vec<Pred> {
        let Some(alternative) = self.iter().find(|it| it.name.as_str() == name) else {
            return Vec::new();
        };
        let outermost = alternative.places.iter().filter_map(|place| place.first());
        let outermost: Vec<&Pred> = outermost.map(|operand| &operand.disjunction).collect();
        let others = operation.conjuncts.iter();
        let others = others.filter(|it| !atoms(it).iter().any(|atom| outermost.contains(&atom)));
        others.chain([&alternative.predicate]).cloned().collect()
    }

    /// Those that a call exercises. The evaluator has the values of all the operation's variables.
    pub fn of_call(&self, evaluator: &mut Evaluator) -> Vec<Name> {
        self.iter().filter(|it| it.applies(evaluator)).map(|it| it.name).collect()
    }

    /// Those that a disjunct comes from, given its conjuncts. It need not have a member.
    pub fn of_disjunct(&self, conjuncts: &[Pred]) -> Vec<Name> {
        let present = Present::of(conjuncts);
        let mut taken: FxHashMap<(Span, &Pred), Vec<bool>> = FxHashMap::default();
        let mut names = Vec::new();
        for alternative in self.iter() {
            for place in &alternative.places {
                let is_taken = place.iter().all(|Operand { disjunction, position }| {
                    let entry = taken.entry((disjunction.span(), disjunction));
                    entry.or_insert_with(|| present.takes(disjunction))[*position]
                });
                if is_taken && names.last() != Some(&alternative.name) {
                    names.push(alternative.name);
                }
            }
        }
        names
    }
}

/// The [`atoms`] of a disjunct, each with the places where it is written.
struct Present {
    atoms: FxHashMap<Pred, Vec<Span>>,
    places: Vec<Span>,
}

impl Present {
    fn of(conjuncts: &[Pred]) -> Present {
        let mut present = Present { atoms: FxHashMap::default(), places: Vec::new() };
        for atom in conjuncts.iter().flat_map(atoms) {
            present.places.push(atom.span());
            present.atoms.entry(atom.clone()).or_default().push(atom.span());
        }
        present
    }

    /// For each operand, whether no other has left more of itself here.
    fn takes(&self, disjunction: &Pred) -> Vec<bool> {
        let PredKind::Or(operands) = disjunction.kind() else { return Vec::new() };
        let is_whole =
            self.atoms.get(disjunction).is_some_and(|it| it.contains(&disjunction.span()));
        let left: Vec<_> = operands.iter().map(|operand| self.remains(operand)).collect();
        let most = left.iter().max();
        left.iter().map(|own| !is_whole && Some(own) == most).collect()
    }

    /// How much of `operand` is here, perhaps split further: the fewest conjuncts lost, then the
    /// most that are from the same place.
    fn remains(&self, operand: &Pred) -> (isize, usize) {
        let of_atom = |atom: &Pred| match (self.atoms.get(atom), atom.kind()) {
            (Some(places), _) => (0, usize::from(places.contains(&atom.span()))),
            (None, PredKind::Or(parts)) => {
                parts.iter().map(|part| self.remains(part)).max().unwrap_or((-1, 0))
            }
            _ if self.places.iter().any(|place| atom.span().contains(*place)) => (0, 1),
            _ => (-1, 0),
        };
        atoms(operand).iter().map(of_atom).fold((0, 0), |sum, one| (sum.0 + one.0, sum.1 + one.1))
    }
}

struct Finder<'s> {
    specification: &'s Specification,
    found: Vec<Alternative>,
}

impl Finder<'_> {
    /// Looks into the disjunctions among `own`. `whole` is the conjunct of the operation that they
    /// are in, with the operands of `path` chosen, and `context` is all else that holds there.
    fn visit(&mut self, whole: &Pred, own: &[Pred], context: &[Pred], path: &[Operand]) {
        let specification = self.specification;
        for disjunction in own.iter().filter(|pred| !is_inherited(pred)) {
            let PredKind::Or(operands) = disjunction.kind() else { continue };
            let mut schemas = specification.schemas().iter();
            let Some(owner) = schemas.find(|it| it.span.contains(disjunction.span())) else {
                continue;
            };
            let named: Vec<(&Schema, Vec<Pred>)> = (owner.references.iter())
                .filter(|reference| reference.kind == ReferenceKind::Plain)
                .filter_map(|reference| specification.schema(reference.schema.as_str()))
                .map(|schema| (schema, marks(schema)))
                .collect();
            if named.is_empty() {
                continue;
            }
            for (position, operand) in operands.iter().enumerate() {
                let (inner, whole) = (atoms(operand), choosing(whole, disjunction, operand));
                let context = [context, &inner].concat();
                let step = Operand { disjunction: disjunction.clone(), position };
                let path = [path, &[step]].concat();
                let is_in =
                    |mark: &Pred, all: &[Pred]| all.iter().any(|it| it.span() == mark.span());
                for (schema, marks) in &named {
                    // What it includes may be in the operand through another schema.
                    let is_written = |mark: &&Pred| schema.span.contains(mark.span());
                    let has_own = marks.iter().any(|mark| is_written(&mark));
                    if marks
                        .iter()
                        .filter(|it| !has_own || is_written(it))
                        .any(|mark| is_in(mark, &inner))
                        && marks.iter().all(|it| is_in(it, &context) || context.contains(it))
                    {
                        self.add(schema.name, &whole, &path);
                    }
                }
                self.visit(&whole, &inner, &context, &path);
            }
        }
    }

    fn add(&mut self, name: Name, predicate: &Pred, path: &[Operand]) {
        match self.found.iter_mut().find(|known| known.name == name) {
            Some(known) if known.predicate == *predicate => {}
            Some(known) => {
                known.predicate = Pred::or(vec![known.predicate.clone(), predicate.clone()]);
                known.places.push(path.to_vec());
            }
            None => self.found.push(Alternative {
                plan: OnceLock::new(),
                name,
                predicate: predicate.clone(),
                places: vec![path.to_vec()],
            }),
        }
    }
}

/// The conjuncts by which a schema is known: its own, or all if it only inherits.
fn marks(schema: &Schema) -> Vec<Pred> {
    let all: Vec<Pred> = schema.conjuncts.iter().flat_map(atoms).collect();
    let own: Vec<Pred> = all.iter().filter(|pred| !is_inherited(pred)).cloned().collect();
    if own.is_empty() { all } else { own }
}

fn is_inherited(pred: &Pred) -> bool {
    pred.origin().is_some_and(|origin| origin.kind != OriginKind::Own)
}

fn is_same(one: &Pred, other: &Pred) -> bool {
    one.span() == other.span() && one == other
}

/// The conjuncts of `pred`, also those under `\exists`.
pub fn atoms(pred: &Pred) -> Vec<Pred> {
    match pred.kind() {
        _ if is_inherited(pred) => vec![pred.clone()],
        PredKind::And(parts) => parts.iter().flat_map(atoms).collect(),
        PredKind::Quantified(Quantifier::Exists, _, body) => atoms(body),
        _ => vec![pred.clone()],
    }
}

/// `pred` with `operand` in the place of `disjunction`, which is one of its [`atoms`].
fn choosing(pred: &Pred, disjunction: &Pred, operand: &Pred) -> Pred {
    let within = |part: &Pred| choosing(part, disjunction, operand);
    let kind = match pred.kind() {
        _ if is_same(pred, disjunction) => return operand.clone(),
        PredKind::And(parts) => PredKind::And(parts.iter().map(within).collect()),
        PredKind::Quantified(Quantifier::Exists, scope, body) => {
            PredKind::Quantified(Quantifier::Exists, Scope::clone(scope), within(body))
        }
        _ => return pred.clone(),
    };
    Pred::new(kind, pred.span()).with_origin(pred.origin())
}

#[cfg(test)]
mod tests {
    use zparse::{Environment, Value};

    use super::*;
    use crate::operations::{Operation, Roles};
    use crate::tactics::disjuncts::Splitter;

    const TEXT: &str = r"\begin{zed}
        S == [n : \nat] \also
        Ok == [r! : \nat | r! = 0] \also
        Up == [\Delta S; k? : \nat | k? > 0 \land n' = \IF k? > 9 \THEN n \ELSE n + k?] \also
        Zero == [\Xi S; k?, r! : \nat | k? = 0 \land r! = 1] \also
        Big == [\Xi S; j?, t, r! : \nat | t = j? \land t > 99 \land r! = 2] \hide (t) \also
        Refused == Zero \lor Big[k?/j?] \also
        Else == [\Xi S; r! : \nat | r! = 3] \land \lnot \pre Up \also
        Double == [\Delta S | n' = 2 * n] \also
        Add == (Up \land Ok) \lor Refused \also
        Twice == ((Up \land Ok) \lor Else) \semi Double
    \end{zed}";

    fn joined(names: impl IntoIterator<Item = Name>) -> String {
        names.into_iter().map(Name::as_str).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn each_disjunct_is_named_through_nesting_renaming_hiding_and_composition() {
        let specification = Specification::load_str("a.zed", TEXT).specification.unwrap();
        let named = |name: &str| {
            let schema = specification.schema(name).unwrap();
            let operation = Operation::new(schema, &Roles::of(&specification));
            let (disjuncts, _) = Splitter::new(&operation).all_disjuncts(operation.conjuncts(), 99);
            let alternatives = Alternatives::of(&specification, schema);
            disjuncts.iter().map(|it| joined(alternatives.of_disjunct(it))).collect::<Vec<_>>()
        };
        assert_eq!(named("Add"), ["Up Ok", "Up Ok", "Refused Zero", "Refused Big"]);
        assert_eq!(named("Twice"), ["Up Ok", "Up Ok", "Else", "Else", "Else", "Else"]);
        assert_eq!(named("Double"), [""]);
    }

    #[test]
    fn a_call_exercises_the_alternatives_that_are_true_of_it() {
        let specification = Specification::load_str("a.zed", TEXT).specification.unwrap();
        let alternatives = Alternatives::of(&specification, specification.schema("Add").unwrap());
        let of_call = |values: [i32; 4]| {
            let mut environment = Environment::new();
            for (name, value) in ["n", "k?", "n'", "r!"].into_iter().zip(values) {
                environment.set_variable(name.into(), Value::integer(value));
            }
            joined(alternatives.of_call(&mut Evaluator::new(&specification, &environment)))
        };
        assert_eq!(of_call([1, 100, 1, 0]), "Up Ok");
        assert_eq!(of_call([1, 100, 1, 2]), "Refused Big");
    }
}
