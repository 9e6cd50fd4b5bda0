//! Judges the results of one call by the specification.

use zparse::{Evaluator, GlobalId, Name, Specification, Truth, Value};

use super::{Case, Values};
use crate::failure::{Failure, Outcome};
use crate::running::skeletons::Shape;
use crate::running::{Breach, Cause, breaches};
use crate::suite::values::Decoder;
use crate::{suite, wording};

/// What the specification says of a call's results.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Judgement {
    /// It allows them.
    Allowed,
    /// They break these conjuncts, each given with its place.
    Broken(Vec<String>),
    /// These conjuncts cannot be evaluated, or speak of a result that was left out.
    Undecided(Vec<String>),
}

pub(super) fn judge(
    specification: &Specification,
    case: &Case,
    outputs: &Values,
    after: &Values,
) -> Outcome<Judgement> {
    let names = specification.schemas().iter().map(|schema| schema.name.as_str());
    let unknown = || Failure::Input(wording::unknown("operation", &case.operation, names));
    let schema = specification.schema(&case.operation).ok_or_else(unknown)?;
    let data = |values: &Values, prime: &str| {
        values.data(|name| {
            let variable = schema.variable(Name::new(name).decorated(prime))?;
            Some(Shape::of_members(specification, &variable.set))
        })
    };
    let observed = suite::Case {
        constants: case.constants.0.clone(),
        before: data(&case.before, ""),
        inputs: data(&case.inputs, ""),
        outputs: Some(data(outputs, "")),
        after: Some(data(after, "'")),
        ..case.stored.clone()
    };
    let mut decoder = Decoder::new(specification);
    let (mut environment, problems) = decoder.case(schema, &observed);
    if !problems.is_empty() {
        return Err(Failure::Input(problems.join("; ")));
    }
    // A result may bring a new element, which the axioms must allow too.
    let given = observed.given.keys().filter_map(|name| specification.global_named(name));
    for set in given.map(|global| global.id) {
        environment.set_global(set, carrier(&decoder, set));
    }
    let mut evaluator = Evaluator::new(specification, &environment);
    let mut axioms = specification.axioms().to_vec();
    axioms.retain(|axiom| evaluator.predicate(axiom) == Truth::False);
    let found = breaches(specification, &environment, &[axioms, schema.conjuncts.clone()].concat());
    let (broken, undecided): (Vec<_>, Vec<_>) =
        found.iter().partition(|it| matches!(it.cause, Cause::False | Cause::Undefined));
    let described = |all: Vec<&Breach>| all.iter().map(|it| it.describe(specification)).collect();
    Ok(match (broken.is_empty(), undecided.is_empty()) {
        (true, true) => Judgement::Allowed,
        (true, false) => Judgement::Undecided(described(undecided)),
        (false, _) => Judgement::Broken(described(broken)),
    })
}

fn carrier(decoder: &Decoder, set: GlobalId) -> Value {
    let numbers = (0..).take_while(|number| decoder.element_name(set, *number).is_some());
    Value::set(numbers.map(|number| Value::Element(set, number)))
}
