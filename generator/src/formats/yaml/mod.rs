//! YAML, to and from the same data as JSON. No other module knows `serde_yaml`.

mod read;
mod write;

pub use read::{Step, locate, read};
pub use write::write;

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::{Value, json};

    use super::*;
    use crate::input::Source;

    fn round_trip(data: &Value) -> Value {
        read(&Source::new("test.yaml", write(data))).unwrap()
    }

    #[test]
    fn names_that_yaml_1_1_takes_for_other_things_are_quoted() {
        let data = json!({"on": ["yes", "NO", "null", "1_000", "y", "a?", "plain"], "a?": "~"});
        assert_eq!(
            write(&data),
            "'on': ['yes', 'NO', 'null', '1_000', 'y', 'a?', plain]\na?: '~'\n"
        );
    }

    #[test]
    fn integers_of_any_size_come_back_exactly() {
        let digits = "1234567890".repeat(9);
        let text =
            format!(r#"{{"a": [{digits}, -{digits}], "b": "x = {digits}", "c": "{digits}"}}"#);
        let data: Value = serde_json::from_str(&text).unwrap();
        assert_eq!(round_trip(&data), data);
    }

    #[test]
    fn any_text_comes_back_as_a_key_and_as_a_value() {
        let text = "[a-c0-1 :#?!'\"\\\\,\\[\\]{}&*|>%@`~\n\t\u{7f}\u{85}\u{2028}\u{feff}é-]{0,6}";
        let config = ProptestConfig { failure_persistence: None, ..ProptestConfig::default() };
        let rng = proptest::test_runner::TestRng::deterministic_rng(config.rng_algorithm);
        let mut runner = proptest::test_runner::TestRunner::new_with_rng(config, rng);
        let outcome = runner.run(&text, |text| {
            let data = json!({&text: &text, "before": {"x": [{&text: [&text]}]}});
            prop_assert_eq!(round_trip(&data), data);
            Ok(())
        });
        outcome.unwrap();
    }
}
