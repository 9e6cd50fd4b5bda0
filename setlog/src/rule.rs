//! The names of the rules, which the rewriting engine and the labeling core share.

use std::fmt;

macro_rules! rules {
    ($($(#[doc = $meaning:literal])+ $rule:ident = $name:literal,)+) => {
        /// A rewrite rule, an inference rule or a step of the search, as a trace names it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Rule {
            $($(#[doc = $meaning])+ $rule,)+
        }

        impl Rule {
            /// Every rule.
            pub const ALL: &[Rule] = &[$(Rule::$rule),+];

            /// The rule's name.
            pub fn name(self) -> &'static str {
                match self {
                    $(Rule::$rule => $name,)+
                }
            }
        }
    };
}

rules! {
    /// The constraint is plainly true, or plainly false.
    Evident = "evident",
    /// A term is, or becomes, a set or an integer.
    Sort = "sort",
    /// `X = t` gives `X` its value.
    Bind = "bind",
    /// `X = f(X)` and `X in X` are false.
    Occurs = "occurs-check",
    /// `X = {t/X}` is `t in X`.
    OwnTail = "own-tail",
    /// Lists and compounds are compared part by part.
    Decompose = "decompose",
    /// `{s/A} = {t/B}` has four cases.
    SetUnification = "set-unification",
    /// Sets are equal if each is within the other.
    Extensionality = "extensionality",
    /// Sets differ if one has an element that the other lacks.
    SetDifference = "sets-differ",
    /// `x in X` makes `X = {x/N}`.
    Insert = "insert",
    /// `x in {t/S}` is `x = t or x in S`, and `nin` is its dual.
    MemberOfEnumeration = "in-enumeration",
    /// Membership in an operator's result is replaced by its definition.
    MemberByDefinition = "in-by-definition",
    /// A demand on each element is made of those that the set is known to have.
    EachElement = "each-element",
    /// A subset of `{}` is empty, and so is a relation without keys or a set disjoint from itself.
    Emptiness = "emptiness",
    /// A finite set within its own domain, range or product is empty.
    WellFounded = "well-founded",
    /// One interval is within another if its ends are.
    IntervalInclusion = "interval-inclusion",
    /// A demand on `int(M,N)` is made of `M` and of `int(M+1,N)`.
    IntervalStep = "interval-step",
    /// A subset of `{t/S}` holds `t` or does not.
    EnumerateSubsets = "enumerate-subsets",
    /// Some element of an enumerated set is one of those named.
    SomeNamedElement = "some-named-element",
    /// Some element of an open set gets a new variable.
    NewElement = "new-element",
    /// An operator on ground arguments is computed directly.
    Compute = "compute",
    /// An operator's result is built from the known elements of its arguments.
    Forward = "forward",
    /// A function whose domain is enumerated has one pair for each key.
    FunctionOnDomain = "function-on-domain",
    /// `pfun(F,N)` tries each size in turn, or becomes a bound on `size`.
    BoundedFunction = "bounded-function",
    /// A partial operator is replaced by its precondition and its definition.
    PartialOperator = "partial-operator",
    /// The size or sum of `{t/S}` depends on whether `t` is in `S`.
    MeasureElement = "measure-element",
    /// The size or sum of a set with an open tail is split in two.
    MeasureTail = "measure-tail",
    /// The size of an interval, a product or an operator's result.
    MeasureDescribed = "measure-described",
    /// An equation with one unknown is solved.
    SolveEquation = "solve-equation",
    /// The comparisons have no integer solution.
    Arithmetic = "arithmetic",
    /// All the alternatives but one are false.
    LastAlternative = "last-alternative",
    /// The search tries an alternative.
    Branch = "branch",
    /// A call is replaced by the clauses of its predicate.
    Unfold = "unfold",
    /// A negated ground call is decided by searching for a proof of it.
    NegationAsFailure = "negation-as-failure",
    /// A variable that blocks other rules is split into cases.
    Split = "split",
    /// Inference: one operator on the same arguments has one result.
    SameResult = "same-result",
    /// Inference: a relation is empty exactly when its domain or range is, and a set when its size is 0.
    NotEmpty = "not-empty",
    /// Inference: how the size of a result is bounded by those of the arguments.
    SizeOfResult = "size-of-result",
    /// Inference: a subset is no larger than its superset.
    SizeOfSubset = "size-of-subset",
    /// Inference: a composition's domain is within the first domain, its range within the last range.
    CompositionBounds = "composition-bounds",
    /// Inference: the domain or range of a union is the union of the domains or ranges.
    ProjectionOfUnion = "projection-of-union",
    /// Inference: sets within each other are equal.
    Antisymmetry = "antisymmetry",
    /// Inference: a set within one that it is disjoint from is empty.
    DisjointSubset = "disjoint-subset",
    /// Inference: an injection's domain is no larger than its target, and a surjection's no smaller.
    Pigeonhole = "pigeonhole",
    /// Inference: the size of a set is the sum of the sizes of its Venn regions.
    VennRegions = "venn-regions",
    /// Inference: a set has as many elements as members in a list, or more if it has others.
    ListedMembers = "listed-members",
    /// Inference: `(x - a) * (y - b)` has the sign that its factors give it.
    Tangent = "tangent",
}

impl Rule {
    /// Whether [`Options::inference`](crate::Options::inference) switches the rule off.
    pub fn is_inference(self) -> bool {
        self >= Rule::SameResult
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}
