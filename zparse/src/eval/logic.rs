//! Strong Kleene logic, with a fourth outcome for what the evaluator cannot tell.

/// What a predicate comes to, in strong Kleene logic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Truth {
    /// It holds.
    True,
    /// Its negation holds.
    False,
    /// It rests on an undefined term.
    Undefined,
    /// It is one of the other three, but the evaluator cannot tell which, for this reason.
    Unknown(String),
}

/// Why an expression has no value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NoValue {
    /// Z gives it none.
    Undefined,
    /// The evaluator cannot tell, for this reason.
    Unknown(String),
}

/// Inside the evaluator, a truth value is an `Outcome<bool>`.
pub(super) type Outcome<T> = Result<T, NoValue>;

impl From<Outcome<bool>> for Truth {
    fn from(outcome: Outcome<bool>) -> Truth {
        match outcome {
            Ok(true) => Truth::True,
            Ok(false) => Truth::False,
            Err(NoValue::Undefined) => Truth::Undefined,
            Err(NoValue::Unknown(reason)) => Truth::Unknown(reason),
        }
    }
}

pub(super) fn unknown<T>(reason: impl Into<String>) -> Outcome<T> {
    Err(NoValue::Unknown(reason.into()))
}

pub(super) fn past_limit<T>(limit: usize, of: &str) -> Outcome<T> {
    unknown(format!("it exceeds the limit of {limit} {of}"))
}

/// Notes one more failure. What cannot be told outweighs what is undefined.
pub(super) fn worsen(so_far: &mut Outcome<()>, failure: NoValue) {
    if !matches!(so_far, Err(NoValue::Unknown(_))) {
        *so_far = Err(failure);
    }
}

/// The conjunction of `test` over `items`; it stops at the first that is false.
pub(super) fn all<T>(
    items: impl IntoIterator<Item = T>,
    mut test: impl FnMut(T) -> Outcome<bool>,
) -> Outcome<bool> {
    let mut status = Ok(());
    for item in items {
        match test(item) {
            Ok(true) => {}
            Ok(false) => return Ok(false),
            Err(failure) => worsen(&mut status, failure),
        }
    }
    status.map(|()| true)
}

pub(super) fn any<T>(
    items: impl IntoIterator<Item = T>,
    mut test: impl FnMut(T) -> Outcome<bool>,
) -> Outcome<bool> {
    not(all(items, |item| not(test(item))))
}

pub(super) fn not(truth: Outcome<bool>) -> Outcome<bool> {
    truth.map(|holds| !holds)
}

pub(super) fn and(first: Outcome<bool>, second: impl FnOnce() -> Outcome<bool>) -> Outcome<bool> {
    if first == Ok(false) { first } else { all([first, second()], |truth| truth) }
}

pub(super) fn or(first: Outcome<bool>, second: impl FnOnce() -> Outcome<bool>) -> Outcome<bool> {
    not(and(not(first), || not(second())))
}
