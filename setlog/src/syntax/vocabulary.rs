//! The names of the built-in constraints and operators, for both reading and printing.

use crate::goal::{FunctionKind, Operator, Test};

/// How a constraint without a result is written.
pub(crate) struct TestName {
    pub(crate) test: Test,
    pub(crate) arity: usize,
    pub(crate) positive: &'static str,
    pub(crate) negative: &'static str,
}

const fn test(
    test: Test,
    arity: usize,
    positive: &'static str,
    negative: &'static str,
) -> TestName {
    TestName { test, arity, positive, negative }
}

const TESTS: &[TestName] = &[
    test(Test::Equal, 2, "=", "neq"),
    test(Test::Member, 2, "in", "nin"),
    test(Test::Subset, 2, "subset", "nsubset"),
    test(Test::StrictSubset, 2, "ssubset", "nssubset"),
    test(Test::Disjoint, 2, "disj", "ndisj"),
    test(Test::Less, 2, "<", ">="),
    test(Test::LessOrEqual, 2, "=<", ">"),
    test(Test::NumericEqual, 2, "=:=", "=\\="),
    test(Test::IsSet, 1, "set", "nset"),
    test(Test::IsInteger, 1, "integer", "ninteger"),
    test(Test::IsPair, 1, "pair", "npair"),
    test(Test::IsRelation, 1, "rel", "nrel"),
    test(Test::IsFunction, 1, "pfun", "npfun"),
    test(Test::IsBoundedFunction, 2, "pfun", "npfun"),
    test(Test::Defined, 1, "defined", "ndefined"),
];

/// The operators that {log} has as constraints, with the number of their arguments.
const CORE: &[(Operator, &str, usize)] = &[
    (Operator::Union, "un", 2),
    (Operator::Intersection, "inters", 2),
    (Operator::Difference, "diff", 2),
    (Operator::SymmetricDifference, "sdiff", 2),
    (Operator::Size, "size", 1),
    (Operator::Minimum, "smin", 1),
    (Operator::Maximum, "smax", 1),
    (Operator::Sum, "sum", 1),
    (Operator::Domain, "dom", 1),
    (Operator::Range, "ran", 1),
    (Operator::Inverse, "inv", 1),
    (Operator::Identity, "id", 1),
    (Operator::Compose, "comp", 2),
    (Operator::DomainRestrict, "dres", 2),
    (Operator::DomainSubtract, "dares", 2),
    (Operator::RangeRestrict, "rres", 2),
    (Operator::RangeSubtract, "rares", 2),
    (Operator::Override, "oplus", 2),
    (Operator::Image, "rimg", 2),
    (Operator::ApplyTo, "applyTo", 2),
];

/// Our own additions, whose names a program may take for itself.
const EXTENSIONS: &[(Operator, &str, usize)] = &[
    (Operator::Add, "plus", 2),
    (Operator::Subtract, "minus", 2),
    (Operator::Multiply, "times", 2),
    (Operator::Divide, "quotient", 2),
    (Operator::Modulo, "remainder", 2),
    (Operator::Negate, "opposite", 1),
    (Operator::Product, "cp", ANY_NUMBER),
    (Operator::Interval, "int", 2),
    (Operator::BigUnion, "bun", 1),
    (Operator::Only, "only", 1),
    (Operator::Component(0), "nth", 2),
    (Operator::Closure, "tclosure", 1),
    (Operator::Iterate, "iterate", 2),
    (Operator::Sequence, "sequence", ANY_NUMBER),
    (Operator::Concatenate, "seqcat", 2),
    (Operator::Tail, "seqtail", 1),
    (Operator::Front, "seqfront", 1),
    (Operator::Reverse, "seqrev", 1),
    (Operator::Flatten, "seqflat", 1),
    (Operator::Squash, "squash", 1),
    (Operator::AtLeast, "atleast", 1),
    (Operator::Subsets, "subsets", 1),
    (Operator::FiniteSubsets, "fsubsets", 1),
    (Operator::Functions(ANY_FUNCTION), "functions", 3),
    (Operator::Sequences, "sequences", 1),
    (Operator::Table, "table", 3),
    (Operator::Anything, "anything", 0),
];

const ANY_NUMBER: usize = usize::MAX;

const ANY_FUNCTION: FunctionKind =
    FunctionKind { total: false, injective: false, surjective: false, finite: false };

/// The connectives, control forms and derived constraints of {log}.
const FORMS: &[(&str, &[usize])] = &[
    ("true", &[0]),
    ("false", &[0]),
    ("neg", &[1]),
    ("naf", &[1]),
    ("is", &[2]),
    ("let", &[3]),
    ("nlet", &[3]),
    ("foreach", &[2, 4]),
    ("nforeach", &[2, 4]),
    ("exists", &[2, 4]),
    ("nexists", &[2, 4]),
    ("forall", &[2]),
    ("apply", &[3]),
    ("napply", &[3]),
    ("dompf", &[2]),
    ("ndompf", &[2]),
    ("comppf", &[3]),
    ("drespf", &[3]),
    ("less", &[3]),
    ("bool", &[2]),
    ("delay", &[2]),
    ("call", &[1]),
    ("solve", &[1]),
    ("dec", &[2]),
];

/// The test of this name and arity, and whether the name is the positive one.
pub(crate) fn test_named(name: &str, arity: usize) -> Option<(Test, bool)> {
    let fits =
        |row: &&TestName| row.arity == arity && (row.positive == name || row.negative == name);
    TESTS.iter().find(fits).map(|row| (row.test, row.positive == name))
}

pub(crate) fn name_of_test(test: Test, positive: bool) -> &'static str {
    let row = TESTS.iter().find(|row| row.test == test);
    row.map_or("?", |row| if positive { row.positive } else { row.negative })
}

/// The operator of this name. The index of `nth` and the kind of `functions` count as arguments,
/// and are left for the caller to fill in.
pub(crate) fn operator_named(name: &str, arity: usize) -> Option<Operator> {
    let mut rows = CORE.iter().chain(EXTENSIONS);
    rows.find(|row| row.1 == name && (row.2 == arity || row.2 == ANY_NUMBER)).map(|row| row.0)
}

pub(crate) fn name_of_operator(operator: Operator) -> &'static str {
    let kind = std::mem::discriminant(&operator);
    let mut rows = CORE.iter().chain(EXTENSIONS);
    rows.find(|row| std::mem::discriminant(&row.0) == kind).map_or("?", |row| row.1)
}

/// The infix symbol and priority of a binary arithmetic operator.
pub(crate) const ARITHMETIC: &[(Operator, &str, u16)] = &[
    (Operator::Add, "+", 500),
    (Operator::Subtract, "-", 500),
    (Operator::Multiply, "*", 400),
    (Operator::Divide, "div", 400),
    (Operator::Modulo, "mod", 400),
];

/// The words of a function kind, each with its flag.
pub(crate) fn kind_flags(kind: &mut FunctionKind) -> [(&'static str, &mut bool); 4] {
    [
        ("total", &mut kind.total),
        ("injective", &mut kind.injective),
        ("surjective", &mut kind.surjective),
        ("finite", &mut kind.finite),
    ]
}

/// Whether {log} itself defines this predicate, so that a program may not.
pub(crate) fn is_built_in(name: &str, arity: usize) -> bool {
    let is_core = |name: &str| CORE.iter().any(|row| row.1 == name && row.2 + 1 == arity);
    is_core(name)
        || name.strip_prefix('n').is_some_and(is_core)
        || test_named(name, arity).is_some_and(|(test, _)| test != Test::Defined)
        || FORMS.iter().any(|(form, arities)| *form == name && arities.contains(&arity))
        || super::operators::is_connective(name, arity)
}

/// The conjunct that makes a goal typed. Without it `dec` is ignored, as in {log}.
pub(crate) const TYPED_MARKER: &str = "type_check";

/// The basic type of strings in a typed goal. No other type can have this name by accident.
pub(crate) const STRING_TYPE: &str = "$str";

/// Names like `_` and `_N3` belong to variables whose values nobody asked for.
pub(crate) fn is_unreported(name: &str) -> bool {
    match name.as_bytes() {
        [b'_'] => true,
        [b'_', b'A'..=b'Z', digits @ ..] => {
            !digits.is_empty() && digits.iter().all(u8::is_ascii_digit)
        }
        _ => false,
    }
}
