//! The operators, each usable as a nested term or as a constraint with its result last.

/// A function on values. Arguments come in the order of the {log} constraint of the same name.
///
/// A sequence is a function whose domain is `int(1,N)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operator {
    /// `A + B`
    Add,
    /// `A - B`
    Subtract,
    /// `A * B`
    Multiply,
    /// `A div B`, rounding down. Partial.
    Divide,
    /// `A mod B`, with the divisor's sign. Partial.
    Modulo,
    /// `-A`
    Negate,

    /// `un(A,B)`
    Union,
    /// `inters(A,B)`
    Intersection,
    /// `diff(A,B)`
    Difference,
    /// `sdiff(A,B)`
    SymmetricDifference,
    /// `cp(A,B,...)`, a set of lists.
    Product,
    /// `int(M,N)`
    Interval,
    /// `size(A)`. Partial: the set is finite.
    Size,
    /// `smin(A)`. Partial.
    Minimum,
    /// `smax(A)`. Partial.
    Maximum,
    /// `sum(A)`. Partial: the set is finite, with no negative element.
    Sum,
    /// `bun(Sets)`
    BigUnion,
    /// `only(A)`, the element of a singleton. Partial.
    Only,
    /// `nth(List)`, a component of a list, counted from 0.
    Component(u32),

    /// `dom(R)`
    Domain,
    /// `ran(R)`
    Range,
    /// `inv(R)`
    Inverse,
    /// `id(A)`
    Identity,
    /// `comp(R,S)`, with `R` first.
    Compose,
    /// `dres(A,R)`
    DomainRestrict,
    /// `dares(A,R)`
    DomainSubtract,
    /// `rres(R,A)`
    RangeRestrict,
    /// `rares(R,A)`
    RangeSubtract,
    /// `oplus(R,S)`
    Override,
    /// `rimg(R,A)`
    Image,
    /// `applyTo(R,X)`. Partial: exactly one pair starts with `X`.
    ApplyTo,
    /// `tclosure(R)`, the transitive closure.
    Closure,
    /// `iterate(R,N)`, the composition of `N` copies. Partial: `N` is positive.
    Iterate,

    /// `sequence(X1,...,Xn)`
    Sequence,
    /// `seqcat(S,T)`. Partial, like the five that follow: the arguments are sequences.
    Concatenate,
    /// `seqtail(S)`, of a sequence that is not empty.
    Tail,
    /// `seqfront(S)`, of a sequence that is not empty.
    Front,
    /// `seqrev(S)`
    Reverse,
    /// `seqflat(S)`, the concatenation of a sequence of sequences.
    Flatten,
    /// `squash(F)`, the values of a finite function on positive integers, in the order of the keys.
    Squash,

    /// `atleast(N)`, the integers from `N` up. This and the rest occur in typed goals only.
    AtLeast,
    /// `subsets(A)`
    Subsets,
    /// `fsubsets(A)`, the finite subsets.
    FiniteSubsets,
    /// `functions(A,B)`, the functions of a kind from `A` to `B`.
    Functions(FunctionKind),
    /// `sequences(A)`
    Sequences,
    /// `table(Domain,Pairs,Default)`, the function on `Domain` that is `Default` outside `Pairs`.
    Table,

    /// `anything`, the class of all values. It is no set, and only the domain of a binder.
    /// The labeling core is never given a goal that has it.
    Anything,
}

/// What is asked of the members of a function space, beyond being functions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct FunctionKind {
    /// The domain is the whole source.
    pub total: bool,
    /// No value occurs twice.
    pub injective: bool,
    /// The range is the whole target.
    pub surjective: bool,
    /// There are finitely many pairs.
    pub finite: bool,
}
