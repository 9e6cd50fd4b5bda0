//! Suites as XML, holding the same data as JSON.
//!
//! A record is an element. Its single values are attributes, each item of a list is a child, and
//! a map by Z name is a child with a `variable` for each entry.

mod read;
mod write;

pub use read::read;
pub use write::{legal, write};

/// The keys that hold lists, and the element for one item of each.
const LISTS: [(&str, &str); 15] = [
    ("operations", "operation"),
    ("classes", "class"),
    ("cases", "case"),
    ("warnings", "warning"),
    ("predicate", "predicate"),
    ("effect", "effect"),
    ("reason", "reason"),
    ("loose", "loose"),
    ("init", "init"),
    ("steps", "step"),
    ("then", "then"),
    ("alternatives", "alternative"),
    ("untested", "untested"),
    ("also", "also"),
    ("assumes", "assumes"),
];

/// The keys that hold maps by Z name.
const MAPS: [&str; 9] =
    ["options", "types", "given", "constants", "before", "inputs", "outputs", "after", "initial"];

pub fn is_xml(text: &str) -> bool {
    text.trim_start().starts_with('<')
}
