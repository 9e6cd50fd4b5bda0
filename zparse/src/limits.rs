//! The stated limits. Past one, reading or evaluation stops with a message that names it.

/// Bytes of source, over all the files of one specification.
pub const SOURCE_BYTES: usize = 32 << 20;
/// Files in one specification, counting each inclusion.
pub const FILES: usize = 1_000;
/// Files included one within another.
pub const INCLUDE_DEPTH: usize = 32;
/// Sections in one specification.
pub const SECTIONS: usize = 1_000;
/// Macros expanded one within another.
pub const MACRO_DEPTH: usize = 64;
/// Bytes that macros may expand to, over one specification.
pub const MACRO_BYTES: usize = 4 << 20;
/// Tokens of Z in one specification.
pub const TOKENS: usize = 4_000_000;
/// Characters in one name or numeral.
pub const WORD_LENGTH: usize = 10_000;
/// Levels of nesting in a formula. Each operator of a chain such as `a + b + c` is a level;
/// chains of `\land`, of `\lor` and of lines are not.
pub const NESTING: usize = 500;
/// Levels of nesting once schemas and generic definitions are expanded.
pub const EXPANDED_NESTING: usize = 1_000;
/// Nodes in one paragraph once schemas and generic definitions are expanded.
pub const EXPANDED_NODES: usize = 2_000_000;
/// Nodes in one type.
pub const TYPE_NODES: usize = 20_000;
/// Variables in one schema.
pub const VARIABLES: usize = 5_000;
/// Instances of generic constants in one specification.
pub const INSTANCES: usize = 1_000;
/// Errors reported in one run.
pub const ERRORS: usize = 100;
/// Elements in a set that the evaluator lists.
pub const SET_ELEMENTS: usize = 1_000_000;
/// Values within one value, at all levels.
pub const VALUE_NODES: usize = 10_000_000;
/// Bits in an integer that the evaluator computes.
pub const INTEGER_BITS: usize = 1 << 18;
/// Calls of defined functions one within another.
pub const RECURSION: usize = 2_000;
/// Steps in one call of the evaluator, unless [`with_fuel`](crate::Evaluator::with_fuel) is used.
pub const FUEL: u64 = 10_000_000;
