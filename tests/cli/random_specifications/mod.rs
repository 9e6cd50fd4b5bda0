//! On whole random specifications, zedgen's verdicts, cases, `loose` results and warnings agree with
//! exhaustive evaluation, and its classes cover the operation.
//!
//! `ZEDGEN_RANDOM_SPECIFICATIONS` sets how many are tried, and `ZEDGEN_RANDOM_SEED` which.

mod grammar;

use std::collections::BTreeMap;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value as Data, json};
use zparse::{Environment, Evaluator, Name, Pred, Specification, Truth, Value};

use self::grammar::{Specimen, in_plain_terms};
use crate::sandbox::{self, Sandbox, items, texts};

/// A model of the axioms, a state and an input, with all the results that the operation allows.
struct Stimulus {
    environment: Environment,
    results: Vec<Environment>,
}

struct Oracle {
    specification: Specification,
    stimuli: Vec<Stimulus>,
}

impl Oracle {
    fn new(specimen: &Specimen) -> Oracle {
        let text = specimen.text(true);
        let specification = Specification::load_str("spec.zed", &text).specification.expect(&text);
        let mut oracle = Oracle { specification, stimuli: Vec::new() };
        let id = |name: &str| oracle.specification.global_named(name).unwrap().id;
        let mut worlds = Vec::new();
        for (size, green) in [(1, 0), (2, 0), (2, 1), (3, 0), (3, 1)] {
            for k in 0..4 {
                let (mut world, element) =
                    (Environment::new(), |number| Value::Element(id("C"), number));
                world.set_global(id("C"), Value::set((0..size).map(element)));
                world.set_global(id("red"), element(0));
                world.set_global(id("green"), element(green));
                world.set_global(id("k"), Value::integer(k));
                worlds.extend(oracle.holds(&world, oracle.specification.axioms()).then_some(world));
            }
        }
        let operation = &oracle.specification.schema("Op").unwrap().conjuncts;
        let stimulus = |environment: Environment| {
            let mut results = oracle.extended(vec![environment.clone()], true);
            results.retain(|it| oracle.holds(it, operation));
            Stimulus { environment, results }
        };
        oracle.stimuli = oracle.extended(worlds, false).into_iter().map(stimulus).collect();
        oracle
    }

    /// Every way to give values to the results, or to the other variables.
    fn extended(&self, mut all: Vec<Environment>, results: bool) -> Vec<Environment> {
        let variables = &self.specification.schema("Op").unwrap().variables;
        for variable in variables.iter().filter(|it| is_result(it.name) == results) {
            let ways = |start: &Environment| {
                let mut evaluator = Evaluator::new(&self.specification, start);
                let set = evaluator.expression(&variable.set).unwrap();
                let with = |value: &Value| {
                    let mut environment = start.clone();
                    environment.set_variable(variable.name, value.clone());
                    environment
                };
                evaluator.elements(&set).unwrap().iter().map(with).collect::<Vec<_>>()
            };
            all = all.iter().flat_map(ways).collect();
        }
        all
    }

    fn holds(&self, environment: &Environment, preds: &[Pred]) -> bool {
        self.truth(environment, preds).expect("the specification itself is finite")
    }

    /// `None` if the evaluator cannot tell, as where a tactic compares infinite sets.
    fn truth(&self, environment: &Environment, preds: &[Pred]) -> Option<bool> {
        let mut evaluator =
            Evaluator::new(&self.specification, environment).plain().with_fuel(300_000);
        match evaluator.predicate(&Pred::and(preds.to_vec())) {
            Truth::Unknown(_) => None,
            truth => Some(truth == Truth::True),
        }
    }

    fn models(&self) -> impl Iterator<Item = &Environment> {
        self.stimuli.iter().flat_map(|stimulus| &stimulus.results)
    }

    /// Whether `environment` has the values that a case lists under `keys`, up to the names of elements.
    fn matches(&self, environment: &Environment, case: &Data, keys: &[&str]) -> bool {
        let mut elements = Vec::new();
        keys.iter().all(|key| {
            case[key].as_object().unwrap().iter().all(|(name, datum)| {
                let variable =
                    Name::new(&format!("{name}{}", if *key == "after" { "'" } else { "" }));
                let global =
                    self.specification.global_named(name).and_then(|it| environment.global(it.id));
                match global.or(environment.variable(variable)) {
                    None => true,
                    Some(Value::Set(carrier)) if *key == "given" => {
                        carrier.len() == items(datum).len()
                    }
                    Some(element @ Value::Element(..)) => {
                        elements.push((element, datum));
                        elements.iter().all(|(other, its)| (*other == element) == (*its == datum))
                    }
                    Some(value) => as_data(value) == *datum,
                }
            })
        })
    }
}

fn is_result(name: Name) -> bool {
    name.is_primed() || name.is_output()
}

fn as_data(value: &Value) -> Data {
    match value {
        Value::Tuple(parts) => parts.iter().map(as_data).collect(),
        Value::Set(members) => members.iter().map(as_data).collect(),
        _ => json!(value.to_string().parse::<i64>().unwrap()),
    }
}

/// How often each thing was seen, and a specification for each kind of fault.
#[derive(Default)]
struct Tally {
    counts: BTreeMap<&'static str, usize>,
    faults: BTreeMap<&'static str, String>,
}

impl Tally {
    fn count(&mut self, what: &'static str) {
        *self.counts.entry(what).or_default() += 1;
    }

    fn expect(&mut self, is_right: bool, fault: &'static str, story: impl FnOnce() -> String) {
        if !is_right {
            self.count(fault);
            self.faults.entry(fault).or_insert_with(story);
        }
    }

    fn check(&mut self, specimen: &Specimen, tactics: &str) {
        let (oracle, text) = (Oracle::new(specimen), specimen.text(false));
        let suite =
            Sandbox::with_spec(&text).suite(&format!("--op Op --jobs 1 --tactics {tactics}"));
        let story = |about: &Data| format!("{text}\n{about}");
        self.expect(!suite.to_string().contains("internal error"), "an internal error", || {
            story(&suite)
        });
        let is_contradictory = suite["warnings"].to_string().contains("contradict");
        self.expect(
            is_contradictory == oracle.stimuli.is_empty(),
            "a wrong word on the axioms",
            || story(&suite["warnings"]),
        );
        if oracle.stimuli.is_empty() {
            return self.count("contradictory axioms");
        }
        let operation = &suite["operations"][0];
        self.check_classes(&oracle, operation, &story);
        items(&operation["cases"]).iter().for_each(|case| self.check_case(&oracle, case, &story));
        for warning in items(&operation["warnings"]) {
            let says = |words: &str| warning.as_str().unwrap().contains(words);
            let never_applies = |name: &str| {
                let conjuncts = &oracle.specification.schema(name).unwrap().conjuncts;
                !says(&format!("`{name}` of `Op` can never"))
                    || !oracle.models().any(|it| oracle.holds(it, conjuncts))
            };
            let is_true = if warning.as_str().unwrap().starts_with("`Op` can never apply") {
                oracle.models().next().is_none()
            } else if says("the guard of") || says("outside its domain") {
                oracle.stimuli.iter().any(|stimulus| stimulus.results.is_empty())
            } else {
                never_applies("A") && never_applies("B")
            };
            self.count("warnings");
            self.expect(is_true, "a false warning", || story(warning));
        }
    }

    fn check_classes(
        &mut self,
        oracle: &Oracle,
        operation: &Data,
        story: &dyn Fn(&Data) -> String,
    ) {
        let signature = oracle.specification.schema("Op").unwrap().signature();
        let models: Vec<&Environment> = oracle.models().collect();
        let mut members = vec![(&Data::Null, Vec::from_iter(0..models.len()))];
        let mut is_covered = vec![false; models.len()];
        for class in items(&operation["classes"]) {
            let parse = |text: &str| {
                oracle.specification.parse_predicate(&in_plain_terms(text), &signature).expect(text)
            };
            let said = [texts(&class["predicate"]), texts(&class["effect"])].concat();
            let conjuncts: Vec<Pred> = said.into_iter().map(parse).collect();
            let above = &members.iter().find(|(name, _)| **name == class["parent"]).unwrap().1;
            let truths =
                above.iter().map(|model| Some((*model, oracle.truth(models[*model], &conjuncts)?)));
            let Some(truths) = truths.collect::<Option<Vec<_>>>() else {
                self.count("beyond brute force");
                continue;
            };
            let within: Vec<usize> = truths.into_iter().filter(|it| it.1).map(|it| it.0).collect();
            match class["verdict"].as_str().unwrap() {
                "sat" => (
                    self.count("sat"),
                    self.expect(!within.is_empty(), "a wrong sat", || story(class)),
                ),
                "unsat" => (
                    self.count("unsat"),
                    self.expect(within.is_empty(), "a wrong unsat", || story(class)),
                ),
                _ => (self.count("unknown"), ()),
            };
            within
                .iter()
                .filter(|_| class["tactic"] == "DNF")
                .for_each(|model| is_covered[*model] = true);
            members.push((&class["name"], within));
        }
        // An operation with too many disjuncts says that it is only sampled.
        if operation["warnings"].to_string().contains("--max-classes") {
            return self.count("sampled");
        }
        self.expect(!is_covered.contains(&false), "a model in no class", || {
            story(&operation["classes"])
        });
    }

    fn check_case(&mut self, oracle: &Oracle, case: &Data, story: &dyn Fn(&Data) -> String) {
        let is_it = |stimulus: &&Stimulus| {
            oracle.matches(&stimulus.environment, case, &["given", "constants", "before", "inputs"])
                && stimulus
                    .results
                    .iter()
                    .any(|result| oracle.matches(result, case, &["outputs", "after"]))
        };
        let Some(stimulus) = oracle.stimuli.iter().find(is_it) else {
            return self.expect(false, "a case that is no model", || story(case));
        };
        for name in oracle.specification.schema("Op").unwrap().variables.iter().map(|it| it.name) {
            let varies = stimulus
                .results
                .iter()
                .any(|it| it.variable(name) != stimulus.results[0].variable(name));
            let is_listed = texts(&case["loose"]).contains(&name.as_str());
            self.expect(is_listed || !varies, "a loose result that is not listed", || story(case));
            if is_listed {
                self.count(if varies { "loose" } else { "needlessly loose" });
            }
        }
    }
}

#[test]
fn suites_agree_with_brute_force() {
    let mut rng = ChaCha8Rng::seed_from_u64(sandbox::setting("ZEDGEN_RANDOM_SEED", 0));
    let mut tally = Tally::default();
    let tried = sandbox::setting("ZEDGEN_RANDOM_SPECIFICATIONS", 60) as usize;
    for number in 0..tried {
        tally.check(&Specimen::new(&mut rng), if number % 20 == 0 { "standard" } else { "dnf" });
    }
    println!("{:?}", tally.counts);
    let faults: Vec<String> =
        tally.faults.iter().map(|(fault, story)| format!("{fault}:\n{story}")).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
    let count = |what| tally.counts.get(what).copied().unwrap_or(0);
    assert!(
        ["sat", "unsat", "loose", "warnings", "contradictory axioms"]
            .map(count)
            .iter()
            .all(|it| *it > 0)
    );
    assert!(
        25 * count("beyond brute force") < count("sat") + count("unsat")
            && 10 * count("sampled") < tried
            && 25 * count("unknown") < count("sat") + count("unsat")
            && 8 * count("needlessly loose") < count("loose")
    );
}
