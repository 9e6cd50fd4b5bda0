//! The public API of `setlog` in release 0.1.0.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use setlog::*;
use zparse::IBig;

use crate::any;

/// Every signature. A pattern that lists all the variants fails to compile if one is added.
#[rustfmt::skip]
#[allow(dead_code, clippy::type_complexity)]
fn signatures() {
    {
        use dataflow::BadAssertion::*;
        let (Path(..) | Premise(..) | Conclusion(..)) = any::<dataflow::BadAssertion>();
    }
    let _ = dataflow::BadAssertion::Path(any::<String>());
    let _ = dataflow::BadAssertion::Premise(any::<SyntaxError>());
    let _ = dataflow::BadAssertion::Conclusion(any::<SyntaxError>());
    is!(dataflow::BadAssertion: Clone + Debug + Eq + PartialEq + Send + Sync);

    {
        use dataflow::Judgement::*;
        let _ = matches!(any::<dataflow::Judgement>(), Holds | Impossible(..) | Fails(..) |
            Unknown(..));
    }
    let _ = dataflow::Judgement::Impossible(any::<usize>());
    let _ = dataflow::Judgement::Fails(any::<String>());
    let _ = dataflow::Judgement::Unknown(any::<String>());
    is!(dataflow::Judgement: Clone + Debug + Display + Eq + PartialEq + Send + Sync);

    {
        use dataflow::Cover::*;
        let _ = matches!(any::<dataflow::Cover>(), Call(..) | Dead(..) | Unknown(..));
    }
    let _ = dataflow::Cover::Call(any::<String>());
    let _ = dataflow::Cover::Dead(any::<&str>());
    let _ = dataflow::Cover::Unknown(any::<&str>());
    is!(dataflow::Cover: Clone + Debug + Eq + PartialEq + Send + Sync);

    let _: Vec<(String, dataflow::Cover)> = any::<dataflow::Coverage>().clauses;
    is!(dataflow::Coverage: Clone + Debug + Display + Eq + PartialEq + Send + Sync);

    let _: Result<(), SyntaxError> = dataflow::Analysis::assume(any::<&mut dataflow::Analysis>(), any::<&str>());
    let _: Result<dataflow::Judgement, dataflow::BadAssertion> = dataflow::Analysis::check(any::<&dataflow::Analysis>(), any::<&[usize]>(), any::<&str>(), any::<&str>());
    let _: dataflow::Coverage = dataflow::Analysis::cover(any::<&mut dataflow::Analysis>(), any::<dataflow::Limits>());
    let _: dataflow::Analysis = dataflow::Analysis::new(any::<&Program>(), any::<Option<&goal::Goal>>(), any::<&Options>());
    let _: bool = dataflow::Analysis::run(any::<&mut dataflow::Analysis>(), any::<dataflow::Limits>());
    let _: bool = dataflow::Analysis::run_on(any::<&mut dataflow::Analysis>(), any::<fn(usize) -> bool>(), any::<dataflow::Limits>());
    let _: bool = dataflow::Analysis::is_complete(any::<&dataflow::Analysis>());
    let _: Vec<(usize, usize)> = dataflow::Analysis::arcs(any::<&dataflow::Analysis>());
    let _: Vec<String> = dataflow::Analysis::states(any::<&dataflow::Analysis>(), any::<usize>());
    let _: String = dataflow::Analysis::graphviz(any::<&dataflow::Analysis>());
    is!(dataflow::Analysis: Display + Send + Sync);

    let _: usize = any::<dataflow::Limits>().states;
    let _: usize = any::<dataflow::Limits>().threads;
    is!(dataflow::Limits: Clone + Copy + Debug + Default + Send + Sync);

    let _: goal::Binder = goal::Binder { pattern: any::<goal::Term>(), domain: any::<goal::Term>(), parameters: any::<Vec<goal::Var>>(), definitions: any::<goal::Formula>() };
    let _: goal::Binder = goal::Binder::new(any::<goal::Term>(), any::<goal::Term>());
    is!(goal::Binder: Clone + Debug + Eq + Hash + PartialEq + Send + Sync);

    {
        use goal::Formula::*;
        let _ = matches!(any::<goal::Formula>(), Bool(..) | Test{..} | Yields{..} | And(..) | Or(..)
            | Foreach(..) | Exists(..) | NotForeach(..) | NotExists(..) | Let(..) | Unfold(..) |
            Call(..));
    }
    let _ = goal::Formula::Bool(any::<bool>());
    let _ = goal::Formula::Test { test: any::<goal::Test>(), arguments: any::<Vec<goal::Term>>(), positive: any::<bool>() };
    let _ = goal::Formula::Yields { operator: any::<goal::Operator>(), arguments: any::<Vec<goal::Term>>(), result: any::<goal::Term>(), positive: any::<bool>() };
    let _ = goal::Formula::And(any::<Vec<goal::Formula>>());
    let _ = goal::Formula::Or(any::<Vec<goal::Formula>>());
    let _ = goal::Formula::Foreach(any::<Box<goal::Binder>>(), any::<Box<goal::Formula>>());
    let _ = goal::Formula::Exists(any::<Box<goal::Binder>>(), any::<Box<goal::Formula>>());
    let _ = goal::Formula::NotForeach(any::<Box<goal::Binder>>(), any::<Box<goal::Formula>>());
    let _ = goal::Formula::NotExists(any::<Box<goal::Binder>>(), any::<Box<goal::Formula>>());
    let _ = goal::Formula::Let(any::<Vec<goal::Var>>(), any::<Box<goal::Formula>>(), any::<Box<goal::Formula>>());
    let _ = goal::Formula::Unfold(any::<goal::Var>(), any::<goal::Var>(), any::<Box<goal::Formula>>());
    let _ = goal::Formula::Call(any::<goal::Name>(), any::<Vec<goal::Term>>(), any::<bool>());
    let _: goal::Formula = goal::Formula::test(any::<goal::Test>(), any::<Vec<goal::Term>>());
    let _: goal::Formula = goal::Formula::negated(any::<goal::Formula>());
    is!(goal::Formula: Clone + Debug + Eq + Hash + PartialEq + Send + Sync);

    {
        use goal::Test::*;
        let _ = matches!(any::<goal::Test>(), Equal | Member | Subset | StrictSubset | Disjoint |
            Less | LessOrEqual | NumericEqual | IsSet | IsInteger | IsPair | IsRelation | IsFunction
            | IsBoundedFunction | Defined);
    }
    is!(goal::Test: Clone + Copy + Debug + Eq + Hash + PartialEq + Send + Sync);

    let _: goal::FunctionKind = goal::FunctionKind { total: any::<bool>(), injective: any::<bool>(), surjective: any::<bool>(), finite: any::<bool>() };
    is!(goal::FunctionKind: Clone + Copy + Debug + Default + Eq + Hash + PartialEq + Send + Sync);

    {
        use goal::Operator::*;
        let _ = matches!(any::<goal::Operator>(), Add | Subtract | Multiply | Divide | Modulo |
            Negate | Union | Intersection | Difference | SymmetricDifference | Product | Interval |
            Size | Minimum | Maximum | Sum | BigUnion | Only | Component(..) | Domain | Range |
            Inverse | Identity | Compose | DomainRestrict | DomainSubtract | RangeRestrict |
            RangeSubtract | Override | Image | ApplyTo | Closure | Iterate | Sequence | Concatenate
            | Tail | Front | Reverse | Flatten | Squash | AtLeast | Subsets | FiniteSubsets |
            Functions(..) | Sequences | Table | Anything);
    }
    let _ = goal::Operator::Component(any::<u32>());
    let _ = goal::Operator::Functions(any::<goal::FunctionKind>());
    is!(goal::Operator: Clone + Copy + Debug + Eq + Hash + PartialEq + Send + Sync);

    let _: goal::Constructor = goal::Constructor { name: any::<goal::Name>(), argument: any::<Option<goal::Sort>>() };
    is!(goal::Constructor: Clone + Debug + Eq + PartialEq + Send + Sync);

    {
        use goal::Sort::*;
        let _ = matches!(any::<goal::Sort>(), Int | Named(..) | Tuple(..) | Set(..));
    }
    let _ = goal::Sort::Named(any::<goal::TypeId>());
    let _ = goal::Sort::Tuple(any::<Vec<goal::Sort>>());
    let _ = goal::Sort::Set(any::<Box<goal::Sort>>());
    is!(goal::Sort: Clone + Debug + Eq + Hash + PartialEq + Send + Sync);

    let _: goal::TypeDefinition = goal::TypeDefinition { name: any::<goal::Name>(), constructors: any::<Vec<goal::Constructor>>() };
    is!(goal::TypeDefinition: Clone + Debug + Eq + PartialEq + Send + Sync);

    let _: u32 = any::<goal::TypeId>().0;
    is!(goal::TypeId: Clone + Copy + Debug + Eq + Hash + Ord + PartialEq + Send + Sync);

    let _: goal::Comprehension = goal::Comprehension { binder: any::<goal::Binder>(), filter: any::<goal::Formula>(), result: any::<goal::Term>() };
    is!(goal::Comprehension: Clone + Debug + Eq + Hash + PartialEq + Send + Sync);
    let _: goal::Name = any::<Arc<str>>();

    {
        use goal::Term::*;
        let _ = matches!(any::<goal::Term>(), Var(..) | Int(..) | Atom(..) | Str(..) | Element(..) |
            Compound(..) | List(..) | Set(..) | Comprehension(..) | Apply(..) | If(..) |
            Universe(..));
    }
    let _ = goal::Term::Var(any::<goal::Var>());
    let _ = goal::Term::Int(any::<IBig>());
    let _ = goal::Term::Atom(any::<goal::Name>());
    let _ = goal::Term::Str(any::<goal::Name>());
    let _ = goal::Term::Element(any::<goal::Name>(), any::<goal::Name>());
    let _ = goal::Term::Compound(any::<goal::Name>(), any::<Vec<goal::Term>>());
    let _ = goal::Term::List(any::<Vec<goal::Term>>(), any::<Option<Box<goal::Term>>>());
    let _ = goal::Term::Set(any::<Vec<goal::Term>>(), any::<Option<Box<goal::Term>>>());
    let _ = goal::Term::Comprehension(any::<Box<goal::Comprehension>>());
    let _ = goal::Term::Apply(any::<goal::Operator>(), any::<Vec<goal::Term>>());
    let _ = goal::Term::If(any::<Box<(goal::Formula, goal::Term, goal::Term)>>());
    let _ = goal::Term::Universe(any::<goal::Sort>());
    let _: goal::Term = goal::Term::int(any::<IBig>());
    let _: goal::Term = goal::Term::pair(any::<goal::Term>(), any::<goal::Term>());
    let _: goal::Term = goal::Term::set(any::<Vec<goal::Term>>());
    is!(goal::Term: Clone + Debug + Display + Eq + Hash + PartialEq + Send + Sync);

    let _: u32 = any::<goal::Var>().0;
    is!(goal::Var: Clone + Copy + Debug + Eq + Hash + Ord + PartialEq + Send + Sync);

    let _: Vec<goal::Variable> = any::<goal::Goal>().variables;
    let _: Vec<goal::TypeDefinition> = any::<goal::Goal>().types;
    let _: Vec<goal::Formula> = any::<goal::Goal>().conjuncts;
    let _: bool = any::<goal::Goal>().typed;
    let _: goal::Goal = goal::Goal::flattened(any::<&goal::Goal>());
    let _: goal::Var = goal::Goal::variable(any::<&mut goal::Goal>(), any::<goal::Name>(), any::<Option<goal::Sort>>());
    let _: goal::Var = goal::Goal::local(any::<&mut goal::Goal>(), any::<goal::Name>(), any::<Option<goal::Sort>>());
    let _: goal::TypeId = goal::Goal::define_type(any::<&mut goal::Goal>(), any::<goal::TypeDefinition>());
    let _: Result<String, String> = goal::Goal::to_smt2(any::<&goal::Goal>());
    is!(goal::Goal: Clone + Debug + Default + Display + Eq + PartialEq + Send + Sync);

    let _: goal::Name = any::<goal::Variable>().name;
    let _: Option<goal::Sort> = any::<goal::Variable>().sort;
    let _: bool = any::<goal::Variable>().reported;
    is!(goal::Variable: Clone + Debug + Eq + PartialEq + Send + Sync);

    let _: syntax::Fault = syntax::Fault::new(any::<usize>(), any::<String>());
    let _: SyntaxError = syntax::Fault::locate(any::<syntax::Fault>(), any::<&str>());
    is!(syntax::Fault: Clone + Debug + Eq + PartialEq + Send + Sync);
    let _: syntax::SyntaxError = any::<SyntaxError>();

    let _: usize = any::<SyntaxError>().line;
    let _: usize = any::<SyntaxError>().column;
    let _: String = any::<SyntaxError>().message;
    is!(SyntaxError: Clone + Debug + Display + Eq + Error + PartialEq + Send + Sync);

    {
        use syntax::Fixity::*;
        let (Prefix | Postfix | Infix | Left | Right | Chain) = any::<syntax::Fixity>();
    }
    is!(syntax::Fixity: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);

    let _: syntax::Operators = syntax::Operators::standard();
    let _: syntax::Operators = syntax::Operators::with(any::<syntax::Operators>(), any::<&str>(), any::<u16>(), any::<syntax::Fixity>());
    is!(syntax::Operators: Clone + Debug + Send + Sync);

    let _: syntax::Printer = syntax::Printer::new(any::<&goal::Goal>());
    let _ = syntax::Printer::variable(any::<&syntax::Printer>(), any::<goal::Var>());
    let _ = syntax::Printer::term(any::<&syntax::Printer>(), any::<&goal::Term>());
    let _ = syntax::Printer::formula(any::<&syntax::Printer>(), any::<&goal::Formula>());
    is!(syntax::Printer: Clone + Debug + Default + Send + Sync);

    let _: syntax::Shape = any::<syntax::Raw>().shape;
    let _: usize = any::<syntax::Raw>().offset;
    let _: bool = any::<syntax::Raw>().infix;
    let _: Option<(&str, &[syntax::Raw])> = syntax::Raw::functor(any::<&syntax::Raw>());
    let _: Option<&goal::Name> = syntax::Raw::atom(any::<&syntax::Raw>());
    let _: Option<&[syntax::Raw]> = syntax::Raw::items(any::<&syntax::Raw>());
    let _: &[syntax::Raw] = syntax::Raw::one_or_many(any::<&syntax::Raw>());
    let _ = syntax::Raw::children(any::<&syntax::Raw>());
    let _: syntax::Fault = syntax::Raw::fault(any::<&syntax::Raw>(), any::<String>());
    is!(syntax::Raw: Clone + Debug + Eq + PartialEq + Send + Sync);

    {
        use syntax::Shape::*;
        let _ = matches!(any::<syntax::Shape>(), Variable(..) | Int(..) | Decimal(..) | Str(..) |
            Compound(..) | List(..) | Braces(..));
    }
    let _ = syntax::Shape::Variable(any::<goal::Name>());
    let _ = syntax::Shape::Int(any::<IBig>());
    let _ = syntax::Shape::Decimal(any::<IBig>(), any::<IBig>());
    let _ = syntax::Shape::Str(any::<goal::Name>());
    let _ = syntax::Shape::Compound(any::<goal::Name>(), any::<Vec<syntax::Raw>>());
    let _ = syntax::Shape::List(any::<Vec<syntax::Raw>>(), any::<Option<Box<syntax::Raw>>>());
    let _ = syntax::Shape::Braces(any::<Vec<syntax::Raw>>(), any::<Option<Box<syntax::Raw>>>());
    is!(syntax::Shape: Clone + Debug + Eq + PartialEq + Send + Sync);
    let _: usize = syntax::NESTING_LIMIT;
    let _: Result<Vec<syntax::Raw>, SyntaxError> = syntax::read_clauses(any::<&str>(), any::<&syntax::Operators>());
    let _: Result<syntax::Raw, SyntaxError> = syntax::read_term(any::<&str>(), any::<&syntax::Operators>());
    let _: bool = syntax::is_blank(any::<&str>());
    let _: Option<(&str, &str)> = syntax::split_sentence(any::<&str>());

    let _: &[String] = termsets::Answer::equations(any::<&termsets::Answer>());
    let _: &[(goal::Name, Vec<goal::Term>)] = termsets::Answer::samples(any::<&termsets::Answer>());
    let _: bool = termsets::Answer::is_unique(any::<&termsets::Answer>());
    is!(termsets::Answer: Clone + Debug + Eq + PartialEq + Send + Sync);

    let _: termsets::Program = termsets::Program::new();
    let _: Result<(), SyntaxError> = termsets::Program::load(any::<&mut termsets::Program>(), any::<&str>());
    let _: Result<termsets::Answers, SyntaxError> = termsets::Program::query(any::<&termsets::Program>(), any::<&str>(), any::<&Options>());
    is!(termsets::Program: Clone + Debug + Default + Send + Sync);


    {
        use termsets::Undecided::*;
        let _ = matches!(any::<termsets::Undecided>(), Exhausted | TooLarge | Misquoted);
    }
    is!(termsets::Undecided: Clone + Copy + Debug + Display + Eq + Error + PartialEq + Send + Sync);

    let _: Program = Program::new();
    let _: Result<(), SyntaxError> = Program::load(any::<&mut Program>(), any::<&str>());
    let _: Result<(), syntax::Fault> = Program::add_clauses(any::<&mut Program>(), any::<&[syntax::Raw]>());
    let _: Result<goal::Goal, SyntaxError> = Program::goal(any::<&Program>(), any::<&str>());
    let _: Result<goal::Goal, syntax::Fault> = Program::convert_goal(any::<&Program>(), any::<&syntax::Raw>());
    let _: Fixpoint = Program::propagate(any::<&Program>(), any::<&goal::Goal>(), any::<&Options>());
    is!(Program: Clone + Debug + Default + Send + Sync);

    {
        use Fixpoint::*;
        let _ = matches!(any::<Fixpoint>(), Failed | Reached(..) | Interrupted(..));
    }
    let _ = Fixpoint::Reached(any::<Vec<String>>());
    let _ = Fixpoint::Interrupted(any::<Vec<String>>());
    is!(Fixpoint: Clone + Debug + Display + Eq + PartialEq + Send + Sync);

    let _: &goal::Goal = Answer::goal(any::<&Answer>());
    let _: &[goal::Formula] = Answer::bindings(any::<&Answer>());
    let _: &[goal::Formula] = Answer::constraints(any::<&Answer>());
    let _: &Witness = Answer::witness(any::<&Answer>());
    is!(Answer: Clone + Debug + Display + Send + Sync);

    {
        use Rule::*;
        let _ = matches!(any::<Rule>(), Evident | Sort | Bind | Occurs | OwnTail | Decompose |
            SetUnification | Extensionality | SetDifference | Insert | MemberOfEnumeration |
            MemberByDefinition | EachElement | Emptiness | WellFounded | IntervalInclusion |
            IntervalStep | EnumerateSubsets | SomeNamedElement | NewElement | Compute | Forward |
            FunctionOnDomain | BoundedFunction | PartialOperator | MeasureElement | MeasureTail |
            MeasureDescribed | SolveEquation | Arithmetic | LastAlternative | Branch | Unfold |
            NegationAsFailure | Split | SameResult | NotEmpty | SizeOfResult | SizeOfSubset |
            CompositionBounds | ProjectionOfUnion | Antisymmetry | DisjointSubset);
    }
    let _: &[Rule] = Rule::ALL;
    let _: &str = Rule::name(any::<Rule>());
    is!(Rule: Clone + Copy + Debug + Display + Eq + Hash + Ord + PartialEq + Send + Sync);

    {
        use Listing::*;
        let (Complete | Stopped | Incomplete(..)) = any::<Listing>();
    }
    let _ = Listing::Incomplete(any::<String>());
    is!(Listing: Clone + Debug + Eq + PartialEq + Send + Sync);

    let _: Solver = Solver::new(any::<&Program>(), any::<&Options>());
    let _: Solver = Solver::traced(any::<Solver>(), any::<&dyn Fn(Rule, &str)>());
    let _: Outcome = Solver::solve(any::<&Solver>(), any::<&goal::Goal>());
    let _: Listing = Solver::answers(any::<&Solver>(), any::<&goal::Goal>(), any::<fn(&Answer) -> ControlFlow<()>>());
    is!(Solver: Clone + Copy);
    let _: Result<bool, String> = check(any::<&goal::Goal>(), any::<&Witness>());
    let _: Outcome = solve(any::<&goal::Goal>(), any::<&Options>());

    let _: bool = any::<Options>().rewriting;
    let _: bool = any::<Options>().inference;
    let _: bool = any::<Options>().labeling;
    let _: bool = any::<Options>().specialists;
    let _: u64 = any::<Options>().steps;
    let _: Option<Instant> = any::<Options>().deadline;
    let _: bool = any::<Options>().revealing;
    let _: u64 = any::<Options>().seed;
    let _: Vec<goal::Formula> = any::<Options>().preferences;
    let _: bool = any::<Options>().check_witness;
    is!(Options: Clone + Debug + Default + Send + Sync);

    let _: Verdict = any::<Outcome>().verdict;
    let _: Stage = any::<Outcome>().stage;
    let _: u64 = any::<Outcome>().steps;
    is!(Outcome: Clone + Debug + Send + Sync);

    {
        use Stage::*;
        let _ = matches!(any::<Stage>(), Rewriting | Inference | Labeling | Propagation | Loops |
            TermSets);
    }
    is!(Stage: Clone + Copy + Debug + Display + Eq + PartialEq + Send + Sync);

    {
        use Verdict::*;
        let (Sat(..) | Unsat(..) | Unknown(..)) = any::<Verdict>();
    }
    let _ = Verdict::Sat(any::<Witness>());
    let _ = Verdict::Unsat(any::<Vec<usize>>());
    let _ = Verdict::Unknown(any::<String>());
    is!(Verdict: Clone + Debug + Eq + PartialEq + Send + Sync);

    let _: Vec<(goal::Var, goal::Term)> = any::<Witness>().values;
    let _: Vec<(goal::Var, goal::Term)> = any::<Witness>().auxiliary;
    let _: Vec<(goal::TypeId, Vec<goal::Term>)> = any::<Witness>().carriers;
    let _: bool = any::<Witness>().sampled;
    is!(Witness: Clone + Debug + Default + Eq + PartialEq + Send + Sync);
}

#[test]
fn a_program_solves_and_refutes() {
    let verdict = |text: &str| solve(&text.parse().unwrap(), &Options::default()).verdict;
    let Verdict::Sat(witness) = verdict("dom({[a,1],[b,2]},D) & size(D,N)") else {
        panic!("the goal has a solution");
    };
    let values: Vec<String> = witness.values.iter().map(|(_, value)| value.to_string()).collect();
    assert_eq!(values, ["{a,b}", "2"]);
    assert!(matches!(verdict("X in A & A = {}"), Verdict::Unsat { .. }));
}
