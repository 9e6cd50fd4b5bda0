//! A program that uses all of the `zedgen` library as it was first released, and what `zparse`
//! gained with it.

use std::collections::BTreeMap;
use std::time::Duration;

use zedgen::{
    Case, Error, Implementation, Judgement, Options, Report, Result, Specification, Start, Suite,
    Values,
};

const TILL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/till.zed");

struct Till<const MOST: u32>(u32);

impl<const MOST: u32> Implementation for Till<MOST> {
    fn reset(start: &Start) -> Result<Self> {
        let Start { constants, inputs, given, .. } = start;
        let _: (&Values, &Values, &BTreeMap<String, Vec<String>>) = (constants, inputs, given);
        Ok(Till(0))
    }

    fn call(&mut self, operation: &str, _inputs: &Values) -> Result<Values> {
        let before = self.0;
        Ok(match operation {
            "Add" => {
                self.0 = MOST.min(before + 1);
                Values::new().with("r!", if self.0 > before { "yes" } else { "no" })
            }
            "Pay" => Values::new().with("paid!", std::mem::take(&mut self.0)),
            _ => Values::new().with("n!", before),
        })
    }

    fn state(&self) -> Values {
        Values::new().with("coins", self.0)
    }

    fn set_state(&mut self, state: &Values) -> Result<()> {
        self.0 = state.get("coins")?;
        Ok(())
    }
}

#[test]
fn a_suite_is_made_stored_and_judged() -> Result<(), Error> {
    let specification = Specification::load(TILL)?;
    assert_eq!(specification.warnings(), &[] as &[String]);
    let suite: Suite = specification.generate(&Options::new().seed(1).effort(2).traces())?;
    assert_eq!((suite.undecided(), suite.warnings().count()), (0, 0));
    assert_eq!(Suite::parse(&suite.to_yaml()?)?, Suite::parse(&suite.to_json()?)?);

    let stored = Suite::parse(include_str!("../fixtures/released-2/till.yaml"))?;
    assert!(stored.cases().count() > 10);
    for case in suite.cases().chain(stored.cases()) {
        let Case { name, operation, constants, before, inputs, loose, trace, .. } = &case;
        let _: (&Values, &Values, &Vec<String>) = (constants, inputs, loose);
        let calls: &Option<Vec<(String, Values)>> = trace;
        assert!(name.starts_with(operation) && calls.is_some() && before.get::<u32>("coins")? <= 3);
        assert_eq!(specification.judge(&case, &case.outputs, &case.after)?, Judgement::Allowed);
        let wrong = specification.judge(&case, &case.outputs, &Values::new().with("coins", 9))?;
        assert!(matches!(wrong, Judgement::Broken(conjuncts) if !conjuncts.is_empty()));
    }
    Ok(())
}

#[test]
fn an_implementation_is_tested() -> Result<(), Error> {
    zedgen::check::<Till<3>>(TILL);
    let text = std::fs::read_to_string(TILL).unwrap()
        + r"\begin{zed} [X] \end{zed} \begin{axdef} k : \nat \end{axdef}";
    let options = Options::new().operation("Add").constant("k", 1).given("X", &["x"]);
    let options = options.calls(50).time(Duration::from_secs(600)).set_state();
    let report: Report = Specification::parse("till.zed", &text)?.test::<Till<2>>(&options)?;
    let failures: Vec<String> = report.failures();
    assert!(!report.passed() && report.to_string().contains(&failures[0]));
    assert!(
        report
            .coverage()
            .any(|(operation, _, calls): (&str, &str, usize)| operation == "Add" && calls > 0)
    );
    Ok(())
}

#[test]
fn an_operation_is_executed() {
    use zparse::{Environment, Evaluator, Path, Plan, Solution, Solutions, Truth, Value};

    let specification = zparse::Specification::load(TILL).specification.unwrap();
    let (pay, environment) = (specification.schema("Pay").unwrap(), Environment::new());
    let unknown: Vec<_> =
        pay.signature().into_iter().filter(|it| it.0.as_str() != "coins").collect();
    let mut evaluator = Evaluator::new(&specification, &environment);
    evaluator.set_fuel(100_000);
    let known = [("coins".into(), Value::integer(2))];
    let Solutions { found, is_complete, is_incomputable, .. } =
        evaluator.execute(&Plan::new(&unknown, &pay.conjuncts, &[]), &known, 10);
    assert!(found.len() == 2 && is_complete && !is_incomputable && evaluator.steps_taken() > 0);
    let Solution { values, path, .. } = &found[0];
    let Path { conjuncts, free, .. } = &**path;
    let all = [&known, values.as_slice()].concat();
    assert!(
        free.is_empty()
            && conjuncts.iter().all(|it| evaluator.predicate_at(it, &all) == Truth::True)
    );
    assert_eq!(evaluator.expression_at(&pay.variables[0].expr(), &all), Ok(Value::integer(2)));
    let _: fn(usize) = zparse::lend_stack;
}
