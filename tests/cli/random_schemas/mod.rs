//! zedgen's verdicts on random schemas agree with exhaustive evaluation.
//!
//! `ZEDGEN_RANDOM_SCHEMAS` sets how many are tried, and `ZEDGEN_RANDOM_SEED` which.

mod compiled;
mod grammar;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::Value as Data;
use zparse::{Environment, Evaluator, Name, Pred, Specification, Truth, Value};

use crate::sandbox::{self, Sandbox, items, texts};

const BATCH: usize = 200;

/// How a sample is put to zedgen. Brute force always goes through its small sets.
#[derive(Clone, Copy, PartialEq)]
enum Setting {
    Small,
    /// With unbounded integers, and `ATOM` of any size.
    Wide,
    /// Among so many other variables that classes are solved in slices.
    Crowded,
}

struct Sample {
    name: String,
    predicate: String,
    variables: Vec<&'static grammar::Variable>,
}

impl Sample {
    fn new(number: usize, operator: (char, &str), rng: &mut ChaCha8Rng) -> Sample {
        let mut writer = grammar::Writer::new(rng);
        loop {
            let predicate = writer.predicate_with(operator);
            if !writer.variables.is_empty() {
                return Sample {
                    name: format!("S{number}"),
                    predicate,
                    variables: writer.variables,
                };
            }
        }
    }

    fn text(&self, setting: Setting) -> String {
        let (mut declarations, mut bounds) = (Vec::new(), String::new());
        for variable in &self.variables {
            let set = if setting == Setting::Wide { variable.wide } else { variable.declared };
            declarations.push(format!("{} : {set}", variable.name));
            let bound = variable.bound.filter(|_| setting != Setting::Wide);
            bounds.extend(bound.map(|(_, bound)| format!(r"{bound} \\ ")));
        }
        let crowd = if setting == Setting::Crowded { 60 } else { 0 };
        declarations.extend((0..crowd).map(|number| format!(r"other{number} : \num")));
        let (name, declarations, predicate) =
            (&self.name, declarations.join("; "), &self.predicate);
        format!(
            "\\begin{{schema}}{{{name}}} {declarations} \\where {bounds}{predicate} \\end{{schema}}\n"
        )
    }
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
        match Evaluator::new(specification, &assignment).plain().predicate(&whole) {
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
        let story = || format!("{}{entry}\n", sample.text(Setting::Small));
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

    fn assert_agreement(&self, percent_undecided: usize) {
        let total = self.sat + self.unsat + self.undecided.len();
        println!("{} sat, {} unsat, {} undecided", self.sat, self.unsat, self.undecided.len());
        assert!(self.wrong.is_empty(), "{}", self.wrong.join("\n"));
        assert!(
            self.undecided.len() * 100 <= total * percent_undecided,
            "over {percent_undecided}% undecided:\n{}",
            self.undecided.join("\n")
        );
        assert!(self.sat * 10 > total && self.unsat * 10 > total, "the samples are one-sided");
    }
}

/// Runs a command on `count` samples, in batches, and has `compare` judge what it says of each.
fn check(
    count: usize,
    setting: Setting,
    command: &str,
    key: &str,
    compare: impl Fn(&mut Tally, &Specification, &Sample, &Data),
) {
    let mut rng = ChaCha8Rng::seed_from_u64(sandbox::setting("ZEDGEN_RANDOM_SEED", 0));
    rng.set_stream(2 * setting as u64 + u64::from(command == "generate"));
    let mut operators = grammar::operators().into_iter().cycle();
    let mut tally = Tally::default();
    for start in (0..count).step_by(BATCH) {
        let numbers = start..count.min(start + BATCH);
        let samples: Vec<_> = numbers
            .map(|number| Sample::new(number, operators.next().unwrap(), &mut rng))
            .collect();
        let text = |setting| {
            grammar::PRELUDE.to_owned()
                + &samples.iter().map(|it| it.text(setting)).collect::<String>()
        };
        let pin = if setting == Setting::Wide { "" } else { "--given ATOM=m,n" };
        let answer = Sandbox::with_spec(&text(setting))
            .run(&format!("{command} spec.zed {pin} --format json"))
            .json();
        let specification =
            Specification::load_str("spec.zed", &text(Setting::Small)).specification.unwrap();
        for sample in &samples {
            let entry =
                items(&answer[key]).iter().find(|entry| entry["name"] == sample.name).unwrap();
            compare(&mut tally, &specification, sample, entry);
        }
    }
    tally.assert_agreement(if setting == Setting::Wide { 20 } else { 2 });
}

fn sample_count() -> usize {
    let each_operator_thrice = 3 * grammar::operators().len();
    sandbox::setting("ZEDGEN_RANDOM_SCHEMAS", each_operator_thrice as u64) as usize
}

#[test]
fn schemas_are_decided_rightly() {
    check(
        sample_count(),
        Setting::Small,
        "solve",
        "schemas",
        |tally, specification, sample, solution| {
            tally.record(sample, solution, models(specification, sample).as_deref());
        },
    );
}

/// A solution in the small sets is one in the wide sets too, so `unsat` can still be refuted.
#[test]
fn no_solution_is_lost_over_unbounded_sets() {
    check(
        sample_count() / 3,
        Setting::Wide,
        "solve",
        "schemas",
        |tally, specification, sample, solution| {
            match solution["verdict"].as_str() {
                // The evaluator has checked the witness, which brute force may not reach.
                Some("sat") => tally.sat += 1,
                _ => tally.record(sample, solution, models(specification, sample).as_deref()),
            }
        },
    );
}

#[test]
fn the_classes_of_their_trees_are_decided_rightly() {
    check(sample_count() / 6, Setting::Small, "generate", "operations", compare_classes);
}

#[test]
fn so_are_those_of_large_states() {
    check(sample_count() / 12, Setting::Crowded, "generate", "operations", compare_classes);
}

fn compare_classes(
    tally: &mut Tally,
    specification: &Specification,
    sample: &Sample,
    operation: &Data,
) {
    let signature = specification.schema(&sample.name).unwrap().signature();
    let mut members = vec![(&Data::Null, models(specification, sample))];
    for class in items(&operation["classes"]) {
        let parse = |text: &str| {
            let parsed = specification.parse_predicate(text, &signature);
            parsed.unwrap_or_else(|_| panic!("cannot read {text}"))
        };
        let conjuncts: Vec<Pred> = texts(&class["predicate"]).into_iter().map(parse).collect();
        let (_, above) = members.iter().find(|(name, _)| **name == class["parent"]).unwrap();
        let within = above.clone().and_then(|above| satisfying(specification, above, &conjuncts));
        tally.record(sample, class, within.as_deref());
        members.push((&class["name"], within));
    }
}
