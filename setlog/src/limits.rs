//! Every threshold of the search, with its reason. None decides a verdict: past one, an engine
//! tries something else or says `unknown`. The limits on text are with the reader.

/// Which engine gets how much of the budget.
pub(crate) mod portfolio {
    /// The part of the budget for showing that an invariant, which cannot be false, is also defined.
    pub(crate) const DEFINEDNESS_SHARE: u64 = 20;
    /// The part that set domains get of a goal with recursive calls that did not ask for them.
    pub(crate) const DOMAINS_SHARE: u64 = 8;
    /// What rewriting may spend before the labeling core gets its turn.
    pub(crate) const QUICK_STEPS: u64 = 4_000;
    /// Rewriting seldom decides a typed goal that labeling could not, so it gets this part of the budget.
    pub(crate) const TYPED_SHARE: u64 = 100;
    /// Each engine decides untyped goals that the other cannot, so rewriting is left this part at least.
    pub(crate) const UNTYPED_SHARE: u64 = 2;
    /// The engines find sets up to this size by themselves.
    pub(crate) const UNSCALED_SIZE: u8 = 32;
    /// What the largest size is shrunk to, in successive attempts.
    pub(crate) const SCALES: [u8; 3] = [5, 9, 15];
    /// The most elements that a grown witness may have.
    pub(crate) const MOST_ELEMENTS: usize = 500_000;
    /// Each of the smaller problems gets this part of the budget.
    pub(crate) const SCALING_SHARE: u64 = 40;
    /// Keeps the counting problem small, and its sums shallow.
    pub(crate) const MOST_GROUPS: usize = 64;
    /// Each specialist gets this part of the budget, and so does each of its trials.
    pub(crate) const SPECIALIST_SHARE: u64 = 8;
    /// How many suggestions of one specialist are tried.
    pub(crate) const TRIAL_LIMIT: usize = 8;
}

/// The labeling core.
pub(crate) mod labeling {
    /// The searches of a goal whose sizes are hard: whether each counts by lists or by regions, and its
    /// part of the steps that are left. Regions are quick where they work at all, but may need long.
    pub(crate) const COUNTING_ATTEMPTS: [(bool, u64); 3] = [(false, 24), (true, 3), (false, 1)];
    /// With more constants, a literal for each costs more than the search that it saves.
    pub(crate) const WIDE_ENUMERATION: usize = 32;
    /// The most terms among which a set's members are counted. The counter grows with the square.
    pub(crate) const LONGEST_LIST: usize = 64;
    /// With more holes, the pigeonhole principle is not worth the size of a set that it brings in.
    pub(crate) const FEW_HOLES: usize = 16;
    /// A sequence or a set of atoms with more elements is too large to write.
    pub(crate) const LARGEST_WRITTEN: u32 = 1_000_000;
    /// The most atoms of such a sort.
    pub(crate) const SMALL_CARRIER: usize = 4;
    /// An enumeration of at most this many values is counted value by value.
    pub(crate) const SMALL_ENUMERATION: usize = 8;
    /// Past this many monomials a product of sums is left unexpanded.
    pub(crate) const EXPANSION_LIMIT: usize = 64;
    /// The most cases into which one quantifier is split.
    pub(crate) const CASE_LIMIT: usize = 256;
    /// Once this much work is done, quantifiers are no longer split.
    pub(crate) const WORK_LIMIT: u64 = 3_000_000;
    /// The most comparisons in a formula from which an integer is eliminated.
    pub(crate) const COMPARISON_LIMIT: usize = 10;
    /// The largest set whose subsets are all tried.
    pub(crate) const SUBSET_LIMIT: usize = 10;
    /// The most values tried of a sort that is built from others.
    pub(crate) const SAMPLE_LIMIT: usize = 1100;
    /// The steps after which one evaluator stops looking for further solutions.
    pub(crate) const FUEL: u64 = 4_000_000;
    /// How often the tables are rebuilt when arguments are sets, whose values depend on the tables.
    pub(crate) const TABLE_PASSES: usize = 6;
    /// What sampling may cost beyond a share for each value. Samples of several variables multiply.
    pub(crate) const SAMPLE_FUEL: u64 = 10_000;
    /// What all the sampling for one fact may cost.
    pub(crate) const SAMPLE_RESERVE: u64 = 30_000;
    /// A set of at most this many elements gets slots before any counting by regions.
    pub(crate) const SMALL_SET: u8 = 4;
    /// How often the search is simply offered a set's actual size.
    pub(crate) const OFFERS: u32 = 3;
    /// What a learnt clause is charged, in steps, beside the propagations that led to it.
    pub(crate) const CONFLICT_COST: u64 = 40;
    /// How many instances a fact gets at first. Defaults often fill in the rest; if not, the batch grows.
    pub(crate) const FIRST_BATCH: usize = 6;
    /// The most instances that a fact gets in one round.
    pub(crate) const LARGEST_BATCH: usize = 4096;
    /// From this generation on, a new atom is first tried equal to an older one.
    pub(crate) const DEEP_GENERATION: u32 = 2;
    /// How many rounds of instantiation come before that.
    pub(crate) const OPEN_ROUNDS: u32 = 3;
    /// The steps from which the check of a fact counts as long.
    pub(crate) const COSTLY_CHECK: u64 = 3_000;
    /// From this many wrong values of a product on, one of its factors is tried fixed.
    pub(crate) const TANGENT_ROUNDS: usize = 2;
    /// The most conditions that are combined into regions.
    pub(crate) const CONDITION_LIMIT: usize = 9;
    /// Each improvement may cost this many steps, beside a multiple of what the first witness cost.
    pub(crate) const POLISH_STEPS: u64 = 60_000;
    /// The cap on that multiple, so that a hard goal does not pay for good values several times.
    pub(crate) const MOST_EXTRA_POLISH_STEPS: u64 = 150_000;
    /// A function with more unconstrained entries than this repeats one value in them.
    pub(crate) const GAP_LIMIT: usize = 12;
    /// How often a witness is searched again for distinct values. Each search can bring new entries.
    pub(crate) const POLISHES: usize = 3;
    /// How many pairs of equal values one such search tries to separate.
    pub(crate) const PREFERENCES_PER_POLISH: usize = 24;
    /// The most elements of a range that are listed in a set of anything but integers.
    pub(crate) const LISTING_LIMIT: usize = 100_000;
}

/// Linear arithmetic.
pub(crate) mod arithmetic {
    /// An unbounded system may branch for ever, so the depth is limited, and the limit is raised in turn.
    pub(crate) const DEPTHS: [usize; 3] = [12, 60, 400];
    /// How often the greedy search goes through the constraints before the simplex takes over.
    pub(crate) const PASSES: usize = 6;
}

/// The evaluator of witnesses.
pub(crate) mod evaluation {
    /// The largest union all of whose subsets are tried as an operand.
    pub(crate) const MOST_SPLIT: u8 = 8;
    /// A larger product stays symbolic until its elements are needed.
    pub(crate) const MOST_LISTED_TUPLES: usize = 10_000;
    /// How deeply its functions recurse, which keeps them within the stack.
    pub(crate) const DEPTH_LIMIT: usize = 300;
    /// The most elements that the evaluator lists.
    pub(crate) const MOST_LISTED: usize = 1 << 20;
    /// A set of more integers than this is kept as ranges.
    pub(crate) const MOST_LISTED_INTEGERS: usize = 2000;
    /// The most integers of a range that are listed to join them with other values.
    pub(crate) const MOST_LISTED_BESIDE: usize = 1 << 20;
}

/// The rewriting engine.
pub(crate) mod rewriting {
    /// The most parts that one exporter writes.
    pub(crate) const SIZE_LIMIT: usize = 4_000_000;
    /// Up to this many unknowns, a scan is faster than a table.
    pub(crate) const MOST_SCANNED: usize = 8;
    /// How deeply its functions recurse, which keeps them within the stack.
    pub(crate) const DEPTH_LIMIT: usize = 120;
    /// Reading the clock costs as much as many steps.
    pub(crate) const STEPS_BETWEEN_CLOCK_READINGS: u64 = 20_000;
    /// How many searches for negation as failure may wait for each other.
    pub(crate) const NEGATION_LIMIT: usize = 64;
    /// Answers name each value of a variable in an interval of at most this many.
    pub(crate) const MOST_ENUMERATED: usize = 1000;
    /// Looking further back would make a long derivation quadratic.
    pub(crate) const MOST_RECENT: usize = 256;
    /// How many new elements and unfoldings the first round allows.
    pub(crate) const FIRST_FUEL: u64 = 24;
    /// How many deferred rules may go before a choice that is waiting.
    pub(crate) const DEFERRED_IN_A_ROW: u32 = 4;
    /// A larger result stays a described set.
    pub(crate) const MOST_LISTED: usize = 100_000;
    /// A set with more elements has its subsets described, not listed.
    pub(crate) const MOST_FOR_SUBSETS: usize = 10;
    /// A deeper term is treated as if it were not ground, which is slower but needs no stack.
    pub(crate) const GROUND_DEPTH_LIMIT: usize = 200;
    /// Keeps indices within their 31 bits, and memory within a few hundred megabytes.
    pub(crate) const MOST_CELLS: usize = 1 << 23;
}

/// Set domains and loops.
pub(crate) mod propagation {
    /// The most items for bin completion, which recurses once for each.
    pub(crate) const MOST_PACKED: usize = 1000;
    /// The part of the budget for one try that may fail where a later one succeeds: a packing, or the
    /// search for a first solution at one cost. It is also what labeling leaves to the core.
    pub(crate) const ATTEMPT_SHARE: u64 = 4;
    /// A set of this many elements is large.
    pub(crate) const LARGE_SET: usize = 24;
    /// A larger interval is not listed, and so is no domain.
    pub(crate) const INTERVAL_LIMIT: usize = 100_000;
    /// How deeply probes may nest before disjunctions and loops wait for the search.
    pub(crate) const PROBE_LIMIT: usize = 3;
    /// How many iterations may move a face outward, or add one, before widening drops faces instead.
    pub(crate) const WIDENING_DELAY: usize = 2;
    /// With a state no wider than this, each value is compared with every initial value.
    pub(crate) const CROSS_LIMIT: usize = 3;
    /// A loop that has no choice but to go on is approximated after this many iterations, and then at
    /// every power of it, in case it cannot end.
    pub(crate) const FIRST_CHECK: usize = 4;
    /// A loop whose state is known simply runs, and is first suspected after this many iterations.
    pub(crate) const FIRST_CHECK_WHEN_KNOWN: usize = 256;
    /// Within a probe, a loop is approximated instead of being unrolled beyond this.
    pub(crate) const PROBE_UNROLLING: usize = 32;
    /// Past this many rows the redundant ones are dropped, and then the most complicated.
    /// Dropping a row only makes the polyhedron larger.
    pub(crate) const ROW_LIMIT: usize = 32;
    /// Conditionals multiply the cases of an equation. A function with more is left alone.
    pub(crate) const RECURSION_CASE_LIMIT: usize = 16;
    /// More cases than this are joined into one.
    pub(crate) const CASE_LIMIT: usize = 12;
    /// How many statements of a store are taken as the context of a loop, the nearest first.
    pub(crate) const CONTEXT_LIMIT: usize = 24;
    /// How many of those may be disjunctions.
    pub(crate) const SPLIT_LIMIT: usize = 3;
    /// How many steps into something unbounded the first round allows. Each round allows four times more.
    pub(crate) const FIRST_DEPTH: usize = 8;
    /// How many choices among clauses the first round allows. Each round allows four times more.
    pub(crate) const FIRST_CLAUSE_DEPTH: usize = 16;
    /// How often one range may shrink in one propagation and still wake its constraints. Without a
    /// limit, `X < Y & Y < X` would raise the lower bounds for ever.
    pub(crate) const NARROWING_LIMIT: u32 = 64;
}

/// Regular sets of terms.
pub(crate) mod termsets {
    /// How many members of each set are shown.
    pub(crate) const SAMPLES: usize = 4;
    /// A set with one production is written in place if its text is no longer than this.
    pub(crate) const INLINE_LIMIT: usize = 40;
    /// How many members of an atom, and how many choices of members in all, are considered.
    pub(crate) const MEMBERS: usize = 3;
    /// The most combinations of members that are tried as values.
    pub(crate) const CANDIDATE_LIMIT: usize = 512;
    /// With more numbers than this in a goal, its integers are not told apart.
    pub(crate) const NUMBER_LIMIT: usize = 12;
    /// `xor` repeats its operands, so a short text can stand for a huge expression.
    pub(crate) const SIZE_LIMIT: usize = 20_000;
    /// The number of edges grows as a power of the arity.
    pub(crate) const ARITY_LIMIT: usize = 16;
    /// Members with more symbols than this are not built.
    pub(crate) const MEMBER_SIZE_LIMIT: usize = 250;
}

/// Dataflow analysis.
pub(crate) mod dataflow {
    /// How many states travel in one round.
    pub(crate) const BATCH: usize = 64;
    /// The solver recurses over nested terms.
    pub(crate) const STACK_BYTES: usize = 64 << 20;
    /// The share of the whole budget that one question to the solver may take.
    pub(crate) const QUESTION_SHARE: u64 = 64;
    /// Longer numbers are not multiplied, so that a program cannot fill the memory by squaring.
    pub(crate) const BIT_LIMIT: usize = 1 << 16;
}
