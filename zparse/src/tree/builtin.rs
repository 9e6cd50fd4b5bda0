//! The operators and relations of the mathematical toolkit.

/// A toolkit constant, generic set or function, always applied to all of its arguments.
///
/// Arguments come in the order in which they are written. A toolkit function used as a value is
/// an [`ExprKind::Lambda`](crate::ExprKind::Lambda), `\emptyset` is an empty display, and
/// `a \mapsto b` is a tuple.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Builtin {
    /// `\num`
    Integers,
    /// `\nat`
    Naturals,
    /// `\nat_1`
    Positives,
    /// `\power S`
    Power,
    /// `\power_1 S`
    Power1,
    /// `\finset S`
    Finite,
    /// `\finset_1 S`
    Finite1,
    /// `A \cross B \cross ...`, of two or more sets
    Product,
    /// `A \rel B`
    Relations,
    /// `A \pfun B`
    PartialFunctions,
    /// `A \fun B`
    TotalFunctions,
    /// `A \pinj B`
    PartialInjections,
    /// `A \inj B`
    TotalInjections,
    /// `A \psurj B`
    PartialSurjections,
    /// `A \surj B`
    TotalSurjections,
    /// `A \bij B`
    Bijections,
    /// `A \ffun B`
    FiniteFunctions,
    /// `A \finj B`
    FiniteInjections,
    /// `\seq S`
    Sequences,
    /// `\seq_1 S`
    Sequences1,
    /// `\iseq S`
    InjectiveSequences,
    /// `\bag S`
    Bags,
    /// `- a`
    Negate,
    /// `a + b`
    Add,
    /// `a - b`
    Subtract,
    /// `a * b`
    Multiply,
    /// `a \div b`, rounded down
    Divide,
    /// `a \mod b`, with the sign of `b`
    Modulo,
    /// `succ~n`, undefined for a negative number
    Successor,
    /// `a \upto b`
    Range,
    /// `min~S`
    Min,
    /// `max~S`
    Max,
    /// `\# S`
    Size,
    /// `A \cup B`
    Union,
    /// `A \cap B`
    Intersection,
    /// `A \setminus B`
    Difference,
    /// `A \symdiff B`
    SymmetricDifference,
    /// `\bigcup SS`
    BigUnion,
    /// `\bigcap SS`; of no sets, the whole type
    BigIntersection,
    /// `\dom R`
    Domain,
    /// `\ran R`
    Ran,
    /// `\id S`
    Identity,
    /// `Q \comp R`, which is also `R \circ Q`
    Compose,
    /// `S \dres R`
    DomainRestrict,
    /// `R \rres S`
    RangeRestrict,
    /// `S \ndres R`
    DomainSubtract,
    /// `R \nrres S`
    RangeSubtract,
    /// `R \inv`
    Inverse,
    /// `R \limg S \rimg`
    Image,
    /// `Q \oplus R`
    Override,
    /// `R \plus`
    TransitiveClosure,
    /// `R \star`, with the identity on the whole type
    ReflexiveClosure,
    /// `R \bsup k \esup`, which is also `iter~k~R`; the arguments are `R` and `k`
    Iterate,
    /// `s \cat t`
    Concatenate,
    /// `\dcat ss`
    Flatten,
    /// `rev~s`
    Reverse,
    /// `head~s`
    Head,
    /// `last~s`
    Last,
    /// `tail~s`
    Tail,
    /// `front~s`
    Front,
    /// `I \extract s`
    Extract,
    /// `s \filter S`
    Filter,
    /// `squash~f`
    Squash,
    /// `B \bcount x`, which is also `count~B~x`
    Count,
    /// `n \otimes B`
    BagScale,
    /// `B \uplus C`
    BagUnion,
    /// `B \uminus C`
    BagDifference,
    /// `items~s`
    Items,
}

/// A binary relation of the language or the toolkit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Relation {
    /// `=`
    Equal,
    /// `\neq`
    NotEqual,
    /// `\in`
    Member,
    /// `\notin`
    NotMember,
    /// `\subseteq`
    Subset,
    /// `\subset`
    ProperSubset,
    /// `<`
    Less,
    /// `\leq`
    LessOrEqual,
    /// `>`
    Greater,
    /// `\geq`
    GreaterOrEqual,
    /// `s \prefix t`
    Prefix,
    /// `s \suffix t`
    Suffix,
    /// `s \inseq t`: `s` is a contiguous part of `t`
    Infix,
    /// `x \inbag B`
    InBag,
    /// `B \subbageq C`
    SubBag,
    /// `f \partition S`
    Partition,
}

impl Relation {
    /// The relation that holds exactly when this one is false, if the toolkit has one.
    pub fn complement(self) -> Option<Relation> {
        use Relation::*;
        Some(match self {
            Equal => NotEqual,
            NotEqual => Equal,
            Member => NotMember,
            NotMember => Member,
            Less => GreaterOrEqual,
            LessOrEqual => Greater,
            Greater => LessOrEqual,
            GreaterOrEqual => Less,
            _ => return None,
        })
    }
}
