//! Adapters to fill in: the protocol is written, and there is a function for each operation.

use indexmap::{IndexMap, IndexSet};
use zparse::{Name, Schema};

use crate::traces::Transition;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Language {
    Python,
    Rust,
}

/// The text of an adapter for these operations of the specification in the file `spec`.
pub fn skeleton(language: Language, spec: &str, operations: &[&Schema]) -> String {
    let (template, comment) = match language {
        Language::Python => (include_str!("python.txt"), "#"),
        Language::Rust => (include_str!("rust.txt"), "//"),
    };
    let remark = |indent: usize, text: &str| {
        format!("{:indent$}{comment} {}\n", "", text.replace(char::is_control, " "))
    };
    let (mut state, mut taken) = (IndexMap::new(), IndexSet::new());
    let (mut functions, mut table) = (String::new(), String::new());
    for operation in operations {
        let mut declarations = String::new();
        for variable in &operation.variables {
            let (name, set) = (variable.name, &variable.set);
            if name.is_input() || name.is_output() {
                declarations += &remark(8, &format!("{:?}: {set}", name.as_str()));
            } else if Transition::is_before(name) || name.is_primed() {
                state.entry(name.unprimed().unwrap_or(name)).or_insert(set);
            }
        }
        let function = identifier(operation.name, &mut taken);
        let name = serde_json::Value::from(operation.name.as_str());
        let (definition, entry) = match language {
            Language::Python => (
                format!(
                    "\n    def {function}(self, inputs: Values) -> Values:\n{declarations}        \
                     raise NotImplementedError({name})\n"
                ),
                format!("    {name}: Adapter.{function},\n"),
            ),
            Language::Rust => (
                format!(
                    "\n    fn {function}(&mut self, _inputs: &Value) -> Reply {{\n{declarations}        \
                     Err(not_implemented({name}))\n    }}\n"
                ),
                format!("                Some({name}) => self.{function}(inputs)?,\n"),
            ),
        };
        functions += &definition;
        table += &entry;
    }
    let state = state.iter().map(|(name, set)| remark(8, &format!("{:?}: {set}", name.as_str())));
    let state: String = state.collect();
    let heading =
        remark(0, &format!("An adapter between `zedgen run` and an implementation of {spec}."));
    let lines = template.split_inclusive('\n').map(|line| match line.trim_end() {
        "@heading" => &heading,
        "@state" => &state,
        "@functions" => &functions,
        "@table" => &table,
        _ => line,
    });
    lines.collect()
}

/// `call_look_up` for `LookUp`: a name that is no keyword, and not yet `taken`.
fn identifier(operation: Name, taken: &mut IndexSet<String>) -> String {
    let (mut name, mut in_word) = (String::from("call"), false);
    let mut previous = ' ';
    for letter in operation.as_str().chars() {
        if letter.is_ascii_alphanumeric() {
            if !in_word || letter.is_ascii_uppercase() && !previous.is_ascii_uppercase() {
                name.push('_');
            }
            name.push(letter.to_ascii_lowercase());
        }
        (in_word, previous) = (letter.is_ascii_alphanumeric(), letter);
    }
    let numbered = (2..).map(|number| format!("{name}_{number}"));
    let mut candidates = [name.clone()].into_iter().chain(numbered);
    candidates.find(|candidate| taken.insert(candidate.clone())).unwrap_or_default()
}
