//! zedgen's verdicts on random schemas agree with exhaustive evaluation.
//!
//! `ZEDGEN_RANDOM_SCHEMAS` sets how many are tried, and `ZEDGEN_RANDOM_SEED` which.

mod grammar;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::Value as Data;
use zparse::{Environment, Evaluator, Name, Pred, Specification, Truth, Value};

use crate::sandbox::{Sandbox, items, setting, texts};

const BATCH: usize = 200;

struct Sample {
    name: String,
    text: String,
    variables: Vec<&'static grammar::Variable>,
}

fn sample(number: usize, operator: (char, &str), rng: &mut ChaCha8Rng) -> Sample {
    let mut writer = grammar::Writer::new(rng);
    let predicate = loop {
        let predicate = writer.predicate_with(operator);
        if !writer.variables.is_empty() {
            break predicate;
        }
    };
    let (name, variables) = (format!("S{number}"), writer.variables);
    let declarations: Vec<_> =
        variables.iter().map(|it| format!("{} : {}", it.name, it.declared)).collect();
    let bounds: String = variables
        .iter()
        .filter_map(|it| it.bound)
        .map(|(_, bound)| format!(r"{bound} \\ "))
        .collect();
    let text = format!(
        "\\begin{{schema}}{{{name}}} {} \\where {bounds}{predicate} \\end{{schema}}\n",
        declarations.join("; ")
    );
    Sample { name, text, variables }
}

/// The assignments that make the sample true; `None` if the evaluator cannot tell for one of them.
fn models(specification: &Specification, sample: &Sample) -> Option<Vec<Environment>> {
    let atom = specification.global_named("ATOM").unwrap().id;
    let mut base = Environment::new();
    base.set_global(atom, Value::set([0, 1].map(|number| Value::Element(atom, number))));
    let mut assignments = vec![base.clone()];
    for variable in &sample.variables {
        let set = specification.parse_expression(
            variable.bound.map_or(variable.declared, |(set, _)| set),
            &[],
            None,
        );
        let mut evaluator = Evaluator::new(specification, &base);
        let set = evaluator.expression(&set.unwrap()).unwrap();
        let values = evaluator.elements(&set).unwrap();
        let extended = |assignment: &Environment, value: &Value| {
            let mut assignment = assignment.clone();
            assignment.set_variable(Name::new(variable.name), value.clone());
            assignment
        };
        assignments = assignments
            .iter()
            .flat_map(|it| values.iter().map(|value| extended(it, value)))
            .collect();
    }
    satisfying(specification, assignments, &specification.schema(&sample.name).unwrap().conjuncts)
}

fn satisfying(
    specification: &Specification,
    assignments: Vec<Environment>,
    conjuncts: &[Pred],
) -> Option<Vec<Environment>> {
    let (whole, mut found) = (Pred::and(conjuncts.to_vec()), Vec::new());
    for assignment in assignments {
        match Evaluator::new(specification, &assignment).predicate(&whole) {
            Truth::True => found.push(assignment),
            Truth::False | Truth::Undefined => {}
            Truth::Unknown(_) => return None,
        }
    }
    Some(found)
}

#[derive(Default)]
struct Tally {
    sat: usize,
    unsat: usize,
    undecided: Vec<String>,
    wrong: Vec<String>,
}

impl Tally {
    /// `entry` is what zedgen says of a schema or a class.
    fn record(&mut self, sample: &Sample, entry: &Data, models: Option<&[Environment]>) {
        let story = || format!("{}{entry}\n", sample.text);
        match (entry["verdict"].as_str().unwrap(), models.map(<[_]>::is_empty)) {
            ("sat", Some(false)) => self.sat += 1,
            ("unsat", Some(true)) => self.unsat += 1,
            ("unknown", _) if entry["reason"].to_string().contains("internal error") => {
                self.wrong.push(story())
            }
            ("unknown", _) | (_, None) => self.undecided.push(story()),
            _ => self.wrong.push(story()),
        }
    }

    fn assert_agreement(&self) {
        let total = self.sat + self.unsat + self.undecided.len();
        println!("{} sat, {} unsat, {} undecided", self.sat, self.unsat, self.undecided.len());
        assert!(self.wrong.is_empty(), "{}", self.wrong.join("\n"));
        assert!(
            self.undecided.len() * 50 <= total,
            "over 2% undecided:\n{}",
            self.undecided.join("\n")
        );
        assert!(self.sat * 10 > total && self.unsat * 10 > total, "the samples are one-sided");
    }
}

/// Runs a command on `count` samples, in batches, and has `compare` judge what it says of each.
fn check(
    count: usize,
    stream: u64,
    command: &str,
    key: &str,
    compare: impl Fn(&mut Tally, &Specification, &Sample, &Data),
) {
    let mut rng = ChaCha8Rng::seed_from_u64(setting("ZEDGEN_RANDOM_SEED", 0));
    rng.set_stream(stream);
    let mut operators = grammar::operators().into_iter().cycle();
    let mut tally = Tally::default();
    for start in (0..count).step_by(BATCH) {
        let numbers = start..count.min(start + BATCH);
        let samples: Vec<_> =
            numbers.map(|number| sample(number, operators.next().unwrap(), &mut rng)).collect();
        let text = grammar::PRELUDE.to_owned()
            + &samples.iter().map(|it| it.text.as_str()).collect::<String>();
        let answer = Sandbox::with_spec(&text)
            .run(&format!("{command} spec.zed --given ATOM=m,n --format json"))
            .json();
        let specification = Specification::load_str("spec.zed", &text).specification.unwrap();
        for sample in &samples {
            let entry =
                items(&answer[key]).iter().find(|entry| entry["name"] == sample.name).unwrap();
            compare(&mut tally, &specification, sample, entry);
        }
    }
    tally.assert_agreement();
}

fn sample_count() -> usize {
    let each_operator_thrice = 3 * grammar::operators().len();
    setting("ZEDGEN_RANDOM_SCHEMAS", each_operator_thrice as u64) as usize
}

#[test]
fn schemas_are_decided_rightly() {
    check(sample_count(), 0, "solve", "schemas", |tally, specification, sample, solution| {
        tally.record(sample, solution, models(specification, sample).as_deref());
    });
}

#[test]
fn the_classes_of_their_trees_are_decided_rightly() {
    check(
        sample_count() / 6,
        1,
        "generate",
        "operations",
        |tally, specification, sample, operation| {
            let signature = specification.schema(&sample.name).unwrap().signature();
            let mut members = vec![(&Data::Null, models(specification, sample))];
            for class in items(&operation["classes"]) {
                let parse = |text: &str| {
                    specification
                        .parse_predicate(text, &signature)
                        .unwrap_or_else(|_| panic!("cannot read {text}"))
                };
                let conjuncts: Vec<Pred> =
                    texts(&class["predicate"]).into_iter().map(parse).collect();
                let (_, above) =
                    members.iter().find(|(name, _)| **name == class["parent"]).unwrap();
                let within =
                    above.clone().and_then(|above| satisfying(specification, above, &conjuncts));
                tally.record(sample, class, within.as_deref());
                members.push((&class["name"], within));
            }
        },
    );
}
