//! Loads small specifications from text, for the tests.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use zparse::{Environment, Evaluator, Severity, Specification, Truth};

/// Shortens the tests: `<<a>>` is a `zed` environment.
fn expand(text: &str) -> String {
    text.replace("<<", "\\begin{zed}").replace(">>", "\\end{zed}")
}

#[track_caller]
pub fn load(text: &str) -> Specification {
    let loaded = Specification::load_str("test.tex", &expand(text));
    let shown: Vec<String> = loaded.diagnostics.iter().map(ToString::to_string).collect();
    loaded.specification.unwrap_or_else(|| panic!("{}", shown.join("\n")))
}

/// The rendered errors of a specification that must not load.
#[track_caller]
pub fn errors(text: &str) -> Vec<String> {
    let loaded = Specification::load_str("test.tex", &expand(text));
    assert!(loaded.specification.is_none(), "it loads: {text:.200}");
    let errors = loaded.diagnostics.iter().filter(|d| d.severity == Severity::Error);
    errors.map(ToString::to_string).collect()
}

/// The conjuncts of a schema, in Unicode.
#[track_caller]
pub fn conjuncts(specification: &Specification, schema: &str) -> Vec<String> {
    specification.schema(schema).unwrap().conjuncts.iter().map(ToString::to_string).collect()
}

#[track_caller]
pub fn truth(specification: &Specification, text: &str) -> Truth {
    let pred =
        specification.parse_predicate(text, &[]).unwrap_or_else(|errors| panic!("{}", errors[0]));
    Evaluator::new(specification, &Environment::new()).predicate(&pred)
}

/// How many random cases to try: `ZEDGEN_CASES`, or else `usual`.
pub fn cases(usual: u64) -> u64 {
    std::env::var("ZEDGEN_CASES")
        .map_or(usual, |count| count.parse().expect("ZEDGEN_CASES is a number"))
}

pub struct Random(ChaCha8Rng);

impl Random {
    pub fn new(seed: u64) -> Random {
        Random(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.random_range(0..bound)
    }
}
