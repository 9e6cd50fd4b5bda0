//! Adapters to fill in: the protocol is written, and there is a function for each operation.
//!
//! Each is a template, in which a line such as `@state` stands for a part that is made here.

mod shape;
mod signature;

use zparse::Name;

pub use self::shape::Shape;
use self::signature::{Callable, Variable};
pub use self::signature::{Signature, Variables, has_value};

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Language {
    Python,
    Rust,
    Typescript,
}

/// The text of an adapter for the specification in the file `spec`. A short one is a test for the
/// language's own runner; there is none in TypeScript.
pub fn skeleton(
    language: Language,
    short: bool,
    spec: &str,
    signature: &Signature,
) -> Option<String> {
    type Writer = fn(&str, &Callable) -> String;
    let none: Writer = |_, _| String::new();
    let (template, function, entry): (_, Writer, Writer) = match (language, short) {
        (Language::Python, false) => (include_str!("python.txt"), python_function, python_entry),
        (Language::Python, true) => (include_str!("pytest.txt"), pytest_function, none),
        (Language::Rust, false) => (include_str!("rust.txt"), rust_function, rust_entry),
        (Language::Rust, true) => (include_str!("rust-test.txt"), rust_arm, none),
        (Language::Typescript, false) => {
            (include_str!("typescript.txt"), typescript_function, typescript_entry)
        }
        (Language::Typescript, true) => return None,
    };
    let mark = if language == Language::Python { "#" } else { "//" };
    let each = |writer: Writer| -> String {
        signature.operations.iter().map(|(name, it)| writer(&quoted(name), it)).collect()
    };
    let start = || signature.constants.values().chain(signature.inputs.values());
    let line = |line: &str| {
        let indent = line.len() - line.trim_start().len();
        match line.trim() {
            "@heading" => {
                let spec = spec.replace(char::is_control, " ");
                format!("{mark} An adapter between zedgen and an implementation of {spec}.\n")
            }
            "@constants" => remarks(indent, &format!("{mark} constant"), &signature.constants),
            "@inputs" => remarks(indent, &format!("{mark} input"), &signature.inputs),
            "@state" => remarks(indent, mark, &signature.state),
            "@fields" => signature.state.values().map(|it| pytest_field(indent, it)).collect(),
            "@types" => typescript_types(signature),
            "@functions" => each(function),
            "@table" => each(entry),
            _ => line.replace("@parameters", &parameters(start())).replace("@spec", &quoted(spec)),
        }
    };
    Some(template.split_inclusive('\n').map(line).collect())
}

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// A comment for each variable, with its declaration.
fn remarks(indent: usize, mark: &str, variables: &Variables) -> String {
    let remark =
        |(name, it): (_, &Variable)| format!("{:indent$}{mark} {name:?}: {}\n", "", it.declared);
    variables.iter().map(remark).collect()
}

fn declarations(indent: usize, mark: &str, operation: &Callable) -> String {
    remarks(indent, mark, &operation.inputs) + &remarks(indent, mark, &operation.outputs)
}

fn call_name(operation: &Callable) -> String {
    format!("call_{}", operation.identifier.trim_end_matches('_'))
}

fn python_function(name: &str, operation: &Callable) -> String {
    format!(
        "\n    def {}(self, inputs: Values) -> Values:\n{}        raise NotImplementedError({name})\n",
        call_name(operation),
        declarations(8, "#", operation)
    )
}

fn python_entry(name: &str, operation: &Callable) -> String {
    format!("    {name}: Adapter.{},\n", call_name(operation))
}

fn parameters<'a>(variables: impl Iterator<Item = &'a Variable>) -> String {
    variables.map(|it| format!(", {}: {}", it.identifier, it.shape.python(false))).collect()
}

fn pytest_function(name: &str, operation: &Callable) -> String {
    let types: Vec<String> = operation.outputs.values().map(|it| it.shape.python(false)).collect();
    let result = match types.as_slice() {
        [] => "None".to_owned(),
        [only] => only.clone(),
        several => format!("tuple[{} | None]", several.join(" | None, ")),
    };
    format!(
        "\n    def {}(self{}) -> {result}:\n{}        raise NotImplementedError({name})\n",
        operation.identifier,
        parameters(operation.inputs.values()),
        remarks(8, "# returns", &operation.outputs)
    )
}

fn pytest_field(indent: usize, variable: &Variable) -> String {
    format!("{:indent$}# {:?}: {},\n", "", variable.identifier, variable.shape.python(false))
}

fn rust_function(name: &str, operation: &Callable) -> String {
    format!(
        "\n    fn {}(&mut self, _inputs: &Value) -> Reply {{\n{}        Err(not_implemented({name}))\n    }}\n",
        call_name(operation),
        declarations(8, "//", operation)
    )
}

fn rust_entry(name: &str, operation: &Callable) -> String {
    format!("                Some({name}) => self.{}(inputs)?,\n", call_name(operation))
}

fn rust_arm(name: &str, operation: &Callable) -> String {
    format!("{}            {name} => todo!({name}),\n", declarations(12, "//", operation))
}

fn type_name(name: Name) -> String {
    format!("Z{}", name.as_str().replace(|c: char| !c.is_alphabetic() && !c.is_ascii_digit(), "_"))
}

/// An object type. `mark` is `?` where a value may be left out.
fn fields(variables: &Variables, mark: &str) -> String {
    let field = |(name, it): (&&str, &Variable)| {
        format!("{}{mark}: {}", quoted(name), it.shape.typescript(&type_name))
    };
    match variables.iter().map(field).collect::<Vec<_>>().join("; ") {
        fields if fields.is_empty() => "Record<string, never>".into(),
        fields => format!("{{ {fields} }}"),
    }
}

fn typescript_types(signature: &Signature) -> String {
    let branch = |(name, argument): (&&str, &Option<Shape>)| match argument {
        Some(shape) => format!("{{ {}: {} }}", quoted(name), shape.typescript(&type_name)),
        None => quoted(name),
    };
    let free_types = signature.free_types.iter().map(|(name, branches)| {
        (type_name(Name::new(name)), branches.iter().map(branch).collect::<Vec<_>>().join(" | "))
    });
    let fixed = [
        ("Constants", &signature.constants),
        ("InitialInputs", &signature.inputs),
        ("State", &signature.state),
    ];
    let all = free_types.chain(fixed.map(|(name, it)| (name.to_owned(), fields(it, ""))));
    all.map(|(name, definition)| format!("export type {name} = {definition};\n")).collect()
}

fn typescript_function(name: &str, operation: &Callable) -> String {
    format!(
        "\n  async {}(_inputs: {}): Promise<{}> {{\n    throw new Error({} is not implemented\");\n  }}\n",
        camel_case(operation),
        fields(&operation.inputs, ""),
        fields(&operation.outputs, "?"),
        name.strip_suffix('"').unwrap_or(name)
    )
}

fn typescript_entry(name: &str, operation: &Callable) -> String {
    format!("  {name}: \"{}\",\n", camel_case(operation))
}

fn camel_case(operation: &Callable) -> String {
    let capitalised = |word: &str| {
        let mut letters = word.chars();
        letters.next().unwrap_or('_').to_uppercase().chain(letters).collect::<String>()
    };
    call_name(operation)
        .split('_')
        .skip(1)
        .map(capitalised)
        .fold("call".into(), |name, word| name + &word)
}
