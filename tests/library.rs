//! The library, as another program uses it.

use std::collections::BTreeMap;

use zedgen::{Implementation, Judgement, Options, Result, Specification, Start, Suite, Values};

const STOCK: &str = r"
\begin{zed} [ITEM] \end{zed}
\begin{axdef} most : 2 \upto 5 \end{axdef}
\begin{zed}
  Stock \defs [held : ITEM \pfun 1 \upto most] \also InitStock \defs [Stock' | held' = \emptyset] \also
  New \defs [\Delta Stock; item? : ITEM | item? \notin \dom held \land held' = held \cup \{item? \mapsto 1\}] \also
  More \defs [\Delta Stock; item? : ITEM | item? \in \dom held \land held~item? < most \land
    held' = held \oplus \{item? \mapsto held~item? + 1\}] \also
  Full \defs [\Xi Stock; item? : ITEM | item? \mapsto most \in held] \also
  Add \defs New \lor More \lor Full
\end{zed}";

fn specification() -> Specification {
    Specification::parse("stock.zed", STOCK).unwrap()
}

/// It holds `SLACK` more than it may, and panics at `PANICS` items.
struct Stock<const SLACK: u32, const PANICS: usize = 0> {
    most: u32,
    held: BTreeMap<String, u32>,
}

impl<const SLACK: u32, const PANICS: usize> Implementation for Stock<SLACK, PANICS> {
    fn reset(start: &Start) -> Result<Self> {
        Ok(Stock { most: start.constants.get("most")?, held: BTreeMap::new() })
    }

    fn call(&mut self, _operation: &str, inputs: &Values) -> Result<Values> {
        let count = self.held.entry(inputs.get("item?")?).or_default();
        *count = (*count + 1).min(self.most + SLACK);
        assert!(self.held.len() != PANICS, "no room");
        Ok(Values::new())
    }

    fn state(&self) -> Values {
        Values::new().with("held", &self.held)
    }

    fn set_state(&mut self, state: &Values) -> Result<()> {
        self.held = state.get("held")?;
        Ok(())
    }
}

#[test]
fn an_error_has_its_place() {
    let error = Specification::parse("a.zed", r"\begin{zed} n == m \end{zed}").unwrap_err();
    assert!(error.to_string().contains("`m` is not declared\n --> a.zed:1:18"), "{error}");
    let error = specification().generate(&Options::new().operation("Ad")).unwrap_err();
    assert!(error.to_string().contains("did you mean `Add`?"), "{error}");
}

#[test]
fn a_suite_is_the_one_that_the_command_writes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("stock.zed");
    std::fs::write(&path, STOCK).unwrap();
    let options =
        Options::new().seed(4).constant("most", 3).given("ITEM", &["nut", "bolt"]).traces();
    let suite = Specification::load(&path).unwrap().generate(&options).unwrap();
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_zedgen"));
    command.args("generate --seed 4 --const most=3 --given ITEM=nut,bolt --traces".split(' '));
    let written = String::from_utf8(command.arg(path).output().unwrap().stdout).unwrap();
    assert_eq!(suite.to_yaml().unwrap(), written);
    assert_eq!(Suite::parse(&suite.to_json().unwrap()).unwrap(), suite);
    assert!(suite.cases().any(|case| case.trace.is_some_and(|calls| calls.len() >= 3)));
}

#[test]
fn a_result_is_judged_by_the_predicate() {
    let specification = specification();
    let judge = |case: &_, after: Values| specification.judge(case, &Values::new(), &after);
    let cases: Vec<_> = specification.generate(&Options::new()).unwrap().cases().collect();
    assert!(cases.len() >= 3);
    for case in &cases {
        let mut held: BTreeMap<String, u32> = case.after.get("held").unwrap();
        assert_eq!(judge(case, Values::new().with("held", &held)), Ok(Judgement::Allowed));
        held.insert("stranger".into(), 1);
        let Ok(Judgement::Broken(conjuncts)) = judge(case, Values::new().with("held", held)) else {
            panic!("{}", case.name);
        };
        assert!(conjuncts[0].contains("stock.zed:"), "{conjuncts:?}");
        assert!(matches!(judge(case, Values::new()), Ok(Judgement::Undecided(_))));
        assert!(judge(case, Values::new().with("held", 7)).is_err());
    }
}

#[test]
fn an_implementation_is_tested_in_this_process() {
    let (specification, options) = (specification(), Options::new().calls(100).constant("most", 2));
    let report = specification.test::<Stock<0>>(&options.clone().set_state()).unwrap();
    assert!(report.passed() && report.coverage().all(|(.., calls)| calls > 0), "{report}");

    let report = specification.test::<Stock<1>>(&options).unwrap();
    assert!(!report.passed());
    assert_eq!(report.failures()[0].matches("Add(item? =").count(), 3, "{report}");

    let report = specification.test::<Stock<0, 2>>(&options).unwrap();
    assert!(report.failures()[0].contains("panic: no room"), "{report}");
}

/// What `zedgen adapter --short` writes, without its `#[test]`.
mod skeleton {
    include!("fixtures/skeletons/short.rs");

    #[test]
    #[should_panic(expected = "not yet implemented: Op")]
    fn the_short_skeleton_compiles_and_fails_until_it_is_filled_in() {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_zedgen"));
        command.args(["adapter", "tests/fixtures/skeletons/initial-inputs.zed"]);
        let written = command.args(["--language", "rust", "--short"]).output().unwrap().stdout;
        let written = String::from_utf8(written).unwrap().replace("#[test]\n", "");
        assert!(written == include_str!("fixtures/skeletons/short.rs"), "the fixture is stale");
        conforms_to_the_specification();
    }
}
