//! What each operator and test wants of its arguments.

use super::{Operator, Test};

/// What an argument or a result must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Any,
    Integer,
    Set,
    /// A set of pairs. A negated constraint only wants a set.
    Relation,
}

impl Operator {
    pub(crate) fn is_arithmetic(self) -> bool {
        use Operator::*;
        matches!(self, Add | Subtract | Multiply | Divide | Modulo | Negate)
    }

    /// Whether well-typed arguments can lie outside the operator's domain.
    pub(crate) fn is_partial(self) -> bool {
        use Operator::*;
        matches!(self, Divide | Modulo | Size | Minimum | Maximum | Sum | Only | ApplyTo | Iterate)
            || matches!(self, Concatenate | Tail | Front | Reverse | Flatten | Squash)
    }

    /// Whether the result may be an infinite set although the arguments are finite.
    pub(crate) fn is_for_typed_goals(self) -> bool {
        matches!(self, Operator::AtLeast | Operator::Sequences)
    }

    pub(crate) fn argument_role(self, position: usize) -> Role {
        use Operator::*;
        match (self, position) {
            (Add | Subtract | Multiply | Divide | Modulo | Negate | Interval | AtLeast, _)
            | (Iterate, 1) => Role::Integer,
            (Component(_) | Sequence | Anything, _) | (ApplyTo, 1) | (Table, 2) => Role::Any,
            (DomainRestrict | DomainSubtract | Table, 0)
            | (RangeRestrict | RangeSubtract | Image, 1) => Role::Set,
            (
                Domain | Range | Inverse | Compose | Override | Image | ApplyTo | Closure | Iterate,
                _,
            )
            | (DomainRestrict | DomainSubtract | RangeRestrict | RangeSubtract | Table, _)
            | (Concatenate | Tail | Front | Reverse | Flatten | Squash, _) => Role::Relation,
            _ => Role::Set,
        }
    }

    /// What the elements of the first argument must be, also for the negated constraint.
    pub(crate) fn element_role(self) -> Role {
        match self {
            Operator::Minimum | Operator::Maximum | Operator::Sum => Role::Integer,
            Operator::BigUnion => Role::Set,
            _ => Role::Any,
        }
    }

    pub(crate) fn result_role(self) -> Role {
        use Operator::*;
        match self {
            Size | Minimum | Maximum | Sum => Role::Integer,
            Only | ApplyTo | Component(_) => Role::Any,
            _ if self.is_arithmetic() => Role::Integer,
            _ => Role::Set,
        }
    }
}

impl Test {
    /// What the test and its negation both want of an argument.
    pub(crate) fn argument_role(self, position: usize) -> Role {
        use Test::*;
        match (self, position) {
            (Equal | IsSet | IsInteger | IsPair | Defined, _) | (Member, 0) => Role::Any,
            (Less | LessOrEqual | NumericEqual, _) | (IsBoundedFunction, 1) => Role::Integer,
            _ => Role::Set,
        }
    }
}
