//! The public API of `zparse` in release 0.1.0.

use std::collections::BTreeSet;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::sync::Arc;

use zparse::*;

use crate::any;

/// Every signature. A pattern that lists all the variants fails to compile if one is added.
#[rustfmt::skip]
#[allow(dead_code, clippy::type_complexity)]
fn signatures() {
    let _: usize = limits::SOURCE_BYTES;
    let _: usize = limits::FILES;
    let _: usize = limits::INCLUDE_DEPTH;
    let _: usize = limits::SECTIONS;
    let _: usize = limits::MACRO_DEPTH;
    let _: usize = limits::MACRO_BYTES;
    let _: usize = limits::TOKENS;
    let _: usize = limits::WORD_LENGTH;
    let _: usize = limits::NESTING;
    let _: usize = limits::EXPANDED_NESTING;
    let _: usize = limits::EXPANDED_NODES;
    let _: usize = limits::TYPE_NODES;
    let _: usize = limits::VARIABLES;
    let _: usize = limits::INSTANCES;
    let _: usize = limits::ERRORS;
    let _: usize = limits::SET_ELEMENTS;
    let _: usize = limits::VALUE_NODES;
    let _: usize = limits::INTEGER_BITS;
    let _: usize = limits::RECURSION;
    let _: u64 = limits::FUEL;

    let _: Environment = Environment::new();
    Environment::set_global(any::<&mut Environment>(), any::<GlobalId>(), any::<Value>());
    Environment::set_variable(any::<&mut Environment>(), any::<Name>(), any::<Value>());
    let _: Option<&Value> = Environment::global(any::<&Environment>(), any::<GlobalId>());
    let _: Option<&Value> = Environment::variable(any::<&Environment>(), any::<Name>());
    is!(Environment: Clone + Debug + Default + Send + Sync);

    let _: Evaluator = Evaluator::new(any::<&Specification>(), any::<&Environment>());
    let _: Evaluator = Evaluator::with_fuel(any::<Evaluator>(), any::<u64>());
    let _: Truth = Evaluator::predicate(any::<&mut Evaluator>(), any::<&Pred>());
    let _: Result<Value, NoValue> = Evaluator::expression(any::<&mut Evaluator>(), any::<&Expr>());
    let _: Truth = Evaluator::contains(any::<&mut Evaluator>(), any::<&Value>(), any::<&Value>());
    let _: Truth = Evaluator::equal(any::<&mut Evaluator>(), any::<&Value>(), any::<&Value>());
    let _: Result<Set, NoValue> = Evaluator::elements(any::<&mut Evaluator>(), any::<&Value>());
    is!(Evaluator: Send + Sync);

    {
        use NoValue::*;
        let (Undefined | Unknown(..)) = any::<NoValue>();
    }
    let _ = NoValue::Unknown(any::<String>());
    is!(NoValue: Clone + Debug + Eq + PartialEq + Send + Sync);

    {
        use Truth::*;
        let (True | False | Undefined | Unknown(..)) = any::<Truth>();
    }
    let _ = Truth::Unknown(any::<String>());
    is!(Truth: Clone + Debug + Eq + PartialEq + Send + Sync);

    let _: Severity = any::<Diagnostic>().severity;
    let _: String = any::<Diagnostic>().message;
    let _: Location = any::<Diagnostic>().location;
    let _: Vec<String> = any::<Diagnostic>().notes;
    let _: Diagnostic = Diagnostic::with_note(any::<Diagnostic>(), any::<String>());
    let _: String = Diagnostic::render(any::<&Diagnostic>(), any::<bool>());
    is!(Diagnostic: Clone + Debug + Display + Eq + PartialEq + Send + Sync);

    let _: String = any::<Location>().file;
    let _: usize = any::<Location>().line;
    let _: usize = any::<Location>().column;
    is!(Location: Clone + Debug + Display + Eq + PartialEq + Send + Sync);

    {
        use Severity::*;
        let (Error | Warning) = any::<Severity>();
    }
    is!(Severity: Clone + Copy + Debug + Display + Eq + Ord + PartialEq + Send + Sync);

    let _: Span = Span::NONE;
    is!(Span: Clone + Copy + Debug + Eq + Hash + Ord + PartialEq + Send + Sync);
    let _: Result<String, &str> = decode(any::<&[u8]>());

    let _: Vec<Binder> = any::<Clause<u8>>().binders;
    let _: Pred = any::<Clause<u8>>().guard;
    let _: Vec<Expr> = any::<Clause<u8>>().patterns;
    let _: u8 = any::<Clause<u8>>().body;
    is!(Clause<u8>: Clone + Debug + Send + Sync);

    let _: GlobalId = any::<Definition>().constant;
    let _: DefinitionKind = any::<Definition>().kind;
    let _: Vec<usize> = any::<Definition>().axioms;
    is!(Definition: Clone + Debug + Send + Sync);

    {
        use DefinitionKind::*;
        let _ = matches!(any::<DefinitionKind>(), Equation(..) | Function(..) | Membership(..));
    }
    let _ = DefinitionKind::Equation(any::<Expr>());
    let _ = DefinitionKind::Function(any::<Vec<Clause<Expr>>>());
    let _ = DefinitionKind::Membership(any::<Vec<Clause<Pred>>>());
    is!(DefinitionKind: Clone + Debug + Send + Sync);

    let _: GlobalId = any::<Global>().id;
    let _: Type = any::<Global>().ty;
    let _: GlobalKind = any::<Global>().kind;
    let _: Span = any::<Global>().span;
    let _: Expr = Global::expr(any::<&Global>());
    is!(Global: Clone + Debug + Send + Sync);

    {
        use GlobalKind::*;
        let (GivenSet | FreeType(..) | FreeConstant(..) | Constructor{..} | Abbreviation(..) |
            Constant(..)) = any::<GlobalKind>();
    }
    let _ = GlobalKind::FreeType(any::<Vec<GlobalId>>());
    let _ = GlobalKind::FreeConstant(any::<GlobalId>());
    let _ = GlobalKind::Constructor { free_type: any::<GlobalId>(), domain: any::<Expr>() };
    let _ = GlobalKind::Abbreviation(any::<Expr>());
    let _ = GlobalKind::Constant(any::<Expr>());
    is!(GlobalKind: Clone + Debug + Send + Sync);

    let _: Option<Specification> = any::<Loaded>().specification;
    let _: Vec<Diagnostic> = any::<Loaded>().diagnostics;
    is!(Loaded: Debug + Send + Sync);

    let _: Name = any::<Reference>().schema;
    let _: ReferenceKind = any::<Reference>().kind;
    is!(Reference: Clone + Debug + Eq + Hash + PartialEq + Send + Sync);

    {
        use ReferenceKind::*;
        let _ = matches!(any::<ReferenceKind>(), Plain | Decorated(..) | Delta | Xi | Expression |
            Precondition);
    }
    let _ = ReferenceKind::Decorated(any::<String>());
    is!(ReferenceKind: Clone + Debug + Eq + Hash + PartialEq + Send + Sync);

    let _: Name = any::<Schema>().name;
    let _: Vec<Name> = any::<Schema>().parameters;
    let _: Vec<Variable> = any::<Schema>().variables;
    let _: Vec<Pred> = any::<Schema>().conjuncts;
    let _: Vec<Reference> = any::<Schema>().references;
    let _: Span = any::<Schema>().span;
    let _: Span = any::<Schema>().name_span;
    let _: bool = Schema::is_delta_or_xi(any::<&Schema>());
    let _: Option<&Variable> = Schema::variable(any::<&Schema>(), any::<Name>());
    let _: Vec<(Name, Type)> = Schema::signature(any::<&Schema>());
    is!(Schema: Clone + Debug + Send + Sync);

    let _: Loaded = Specification::load(any::<&str>());
    let _: Loaded = Specification::load_str(any::<&str>(), any::<&str>());
    let _: &[Global] = Specification::globals(any::<&Specification>());
    let _: &Global = Specification::global(any::<&Specification>(), any::<GlobalId>());
    let _: Option<&Global> = Specification::global_named(any::<&Specification>(), any::<&str>());
    let _: &[Pred] = Specification::axioms(any::<&Specification>());
    let _: &[Schema] = Specification::schemas(any::<&Specification>());
    let _: Option<&Schema> = Specification::schema(any::<&Specification>(), any::<&str>());
    let _: &[Pred] = Specification::conjectures(any::<&Specification>());
    let _: &[Definition] = Specification::definitions(any::<&Specification>());
    let _: Option<&Definition> = Specification::definition(any::<&Specification>(), any::<GlobalId>());
    let _: Result<Pred, Vec<Diagnostic>> = Specification::parse_predicate(any::<&Specification>(), any::<&str>(), any::<&[(Name, Type)]>());
    let _: Result<Expr, Vec<Diagnostic>> = Specification::parse_expression(any::<&Specification>(), any::<&str>(), any::<&[(Name, Type)]>(), any::<Option<&Type>>());
    let _: Option<&str> = Specification::source(any::<&Specification>(), any::<Span>());
    let _: Option<Location> = Specification::locate(any::<&Specification>(), any::<Span>());
    let _: Diagnostic = Specification::diagnostic(any::<&Specification>(), any::<Severity>(), any::<Span>(), any::<String>());
    is!(Specification: Debug + Default + Send + Sync);

    let _: Name = any::<Variable>().name;
    let _: Type = any::<Variable>().ty;
    let _: Expr = any::<Variable>().set;
    let _: Span = any::<Variable>().span;
    let _: Expr = Variable::expr(any::<&Variable>());
    is!(Variable: Clone + Debug + Send + Sync);

    let _: Binder = Binder { name: any::<Name>(), set: any::<Expr>() };
    let _: &Type = Binder::ty(any::<&Binder>());
    let _: Expr = Binder::variable(any::<&Binder>());
    is!(Binder: Clone + Debug + Eq + Hash + PartialEq + Send + Sync);

    {
        use Builtin::*;
        let (Integers | Naturals | Positives | Power | Power1 | Finite | Finite1 | Product |
            Relations | PartialFunctions | TotalFunctions | PartialInjections | TotalInjections |
            PartialSurjections | TotalSurjections | Bijections | FiniteFunctions | FiniteInjections
            | Sequences | Sequences1 | InjectiveSequences | Bags | Negate | Add | Subtract |
            Multiply | Divide | Modulo | Successor | Range | Min | Max | Size | Union | Intersection
            | Difference | SymmetricDifference | BigUnion | BigIntersection | Domain | Ran |
            Identity | Compose | DomainRestrict | RangeRestrict | DomainSubtract | RangeSubtract |
            Inverse | Image | Override | TransitiveClosure | ReflexiveClosure | Iterate |
            Concatenate | Flatten | Reverse | Head | Last | Tail | Front | Extract | Filter | Squash
            | Count | BagScale | BagUnion | BagDifference | Items) = any::<Builtin>();
    }
    is!(Builtin: Clone + Copy + Debug + Eq + Hash + Ord + PartialEq + Send + Sync);

    {
        use Child::*;
        let (Expr(..) | Pred(..)) = any::<Child>();
    }
    let _ = Child::Expr(any::<&Expr>());
    let _ = Child::Pred(any::<&Pred>());
    Child::for_each_child(any::<Child>(), any::<fn(Child, Option<&Scope>)>());
    Child::walk(any::<Child>(), any::<&mut dyn FnMut(Child) -> bool>());
    is!(Child: Clone + Copy + Debug + Send + Sync);

    let _: String = Expr::latex(any::<&Expr>());
    let _: Expr = Expr::new(any::<ExprKind>(), any::<Type>(), any::<Span>());
    let _: &ExprKind = Expr::kind(any::<&Expr>());
    let _: &Type = Expr::ty(any::<&Expr>());
    let _: Span = Expr::span(any::<&Expr>());
    let _: Expr = Expr::number(any::<IBig>());
    let _: Expr = Expr::variable(any::<Name>(), any::<Type>());
    let _: Expr = Expr::set(any::<Vec<Expr>>(), any::<Type>());
    let _: Expr = Expr::tuple(any::<Vec<Expr>>());
    let _: Expr = Expr::binding(any::<Vec<(Name, Expr)>>());
    let _: Expr = Expr::builtin(any::<Builtin>(), any::<Vec<Expr>>(), any::<Type>());
    let _: Option<Expr> = Expr::dom(any::<&Expr>());
    let _: Option<Expr> = Expr::ran(any::<&Expr>());
    let _: Expr = Expr::size(any::<&Expr>());
    let _: Expr = Expr::carrier(any::<&Type>());
    let _: Expr = Expr::at(any::<&Expr>(), any::<Span>());
    let _: Expr = Expr::substitute(any::<&Expr>(), any::<&[(Name, Expr)]>());
    let _: Expr = Expr::rename(any::<&Expr>(), any::<&[(Name, Name)]>());
    let _: &[Name] = Expr::free_variables(any::<&Expr>());
    let _: BTreeSet<GlobalId> = Expr::globals(any::<&Expr>());
    is!(Expr: Clone + Debug + Display + Eq + Hash + PartialEq + Send + Sync);

    {
        use ExprKind::*;
        let (Number(..) | Variable(..) | Global(..) | Builtin(..) | Apply(..) | Tuple(..) |
            Component(..) | Binding(..) | Field(..) | Set(..) | Sequence(..) | Bag(..) |
            Comprehension(..) | Lambda{..} | Mu(..) | If(..)) = any::<ExprKind>();
    }
    let _ = ExprKind::Number(any::<IBig>());
    let _ = ExprKind::Variable(any::<Name>());
    let _ = ExprKind::Global(any::<GlobalId>());
    let _ = ExprKind::Builtin(any::<Builtin>(), any::<Vec<Expr>>());
    let _ = ExprKind::Apply(any::<Expr>(), any::<Expr>());
    let _ = ExprKind::Tuple(any::<Vec<Expr>>());
    let _ = ExprKind::Component(any::<Expr>(), any::<usize>());
    let _ = ExprKind::Binding(any::<Vec<(Name, Expr)>>());
    let _ = ExprKind::Field(any::<Expr>(), any::<Name>());
    let _ = ExprKind::Set(any::<Vec<Expr>>());
    let _ = ExprKind::Sequence(any::<Vec<Expr>>());
    let _ = ExprKind::Bag(any::<Vec<Expr>>());
    let _ = ExprKind::Comprehension(any::<Scope>(), any::<Expr>());
    let _ = ExprKind::Lambda { scope: any::<Scope>(), argument: any::<Expr>(), body: any::<Expr>() };
    let _ = ExprKind::Mu(any::<Scope>(), any::<Expr>());
    let _ = ExprKind::If(any::<Pred>(), any::<Expr>(), any::<Expr>());
    let _: ExprKind = ExprKind::map(any::<&ExprKind>(), any::<&dyn Fn(&Expr) -> Expr>(), any::<&dyn Fn(&Pred) -> Pred>());
    is!(ExprKind: Clone + Debug + Eq + Hash + PartialEq + Send + Sync);

    let _: usize = GlobalId::index(any::<GlobalId>());
    let _: Name = GlobalId::name(any::<GlobalId>());
    is!(GlobalId: Clone + Copy + Debug + Eq + Hash + Ord + PartialEq + Send + Sync);

    let _: String = Name::latex(any::<&Name>());
    let _: Name = Name::new(any::<&str>());
    let _: &str = Name::as_str(any::<Name>());
    let _: &str = Name::base(any::<Name>());
    let _: &str = Name::decoration(any::<Name>());
    let _: Name = Name::decorated(any::<Name>(), any::<&str>());
    let _: Option<Name> = Name::unprimed(any::<Name>());
    let _: bool = Name::is_primed(any::<Name>());
    let _: bool = Name::is_input(any::<Name>());
    let _: bool = Name::is_output(any::<Name>());
    let _: Name = Name::fresh(any::<Name>(), any::<fn(Name) -> bool>());
    is!(Name: Clone + Copy + Debug + Display + Eq + Hash + Ord + PartialEq + Send + Sync);

    let _: Origin = Origin { kind: any::<OriginKind>(), schema: any::<Name>() };
    is!(Origin: Clone + Copy + Debug + Eq + Hash + PartialEq + Send + Sync);

    {
        use OriginKind::*;
        let (Declaration | Invariant | Frame | Own) = any::<OriginKind>();
    }
    is!(OriginKind: Clone + Copy + Debug + Eq + Hash + PartialEq + Send + Sync);

    let _: String = Pred::latex(any::<&Pred>());
    let _: Pred = Pred::new(any::<PredKind>(), any::<Span>());
    let _: &PredKind = Pred::kind(any::<&Pred>());
    let _: Span = Pred::span(any::<&Pred>());
    let _: Option<Origin> = Pred::origin(any::<&Pred>());
    let _: Pred = Pred::with_origin(any::<&Pred>(), any::<Option<Origin>>());
    let _: Pred = Pred::truth(any::<bool>());
    let _: bool = Pred::is_true(any::<&Pred>());
    let _: Pred = Pred::relation(any::<Relation>(), any::<Expr>(), any::<Expr>());
    let _: Pred = Pred::and(any::<Vec<Pred>>());
    let _: Pred = Pred::or(any::<Vec<Pred>>());
    let _: Pred = Pred::negated(any::<&Pred>());
    let _: Vec<Pred> = Pred::conjuncts(any::<&Pred>());
    let _: Pred = Pred::substitute(any::<&Pred>(), any::<&[(Name, Expr)]>());
    let _: Pred = Pred::rename(any::<&Pred>(), any::<&[(Name, Name)]>());
    let _: &[Name] = Pred::free_variables(any::<&Pred>());
    let _: BTreeSet<GlobalId> = Pred::globals(any::<&Pred>());
    is!(Pred: Clone + Debug + Display + Eq + Hash + PartialEq + Send + Sync);

    {
        use PredKind::*;
        let (Truth(..) | Relation(..) | Disjoint(..) | Not(..) | And(..) | Or(..) | Implies(..) |
            Iff(..) | Quantified(..)) = any::<PredKind>();
    }
    let _ = PredKind::Truth(any::<bool>());
    let _ = PredKind::Relation(any::<Relation>(), any::<Expr>(), any::<Expr>());
    let _ = PredKind::Disjoint(any::<Expr>());
    let _ = PredKind::Not(any::<Pred>());
    let _ = PredKind::And(any::<Vec<Pred>>());
    let _ = PredKind::Or(any::<Vec<Pred>>());
    let _ = PredKind::Implies(any::<Pred>(), any::<Pred>());
    let _ = PredKind::Iff(any::<Pred>(), any::<Pred>());
    let _ = PredKind::Quantified(any::<Quantifier>(), any::<Scope>(), any::<Pred>());
    let _: PredKind = PredKind::map(any::<&PredKind>(), any::<&dyn Fn(&Expr) -> Expr>(), any::<&dyn Fn(&Pred) -> Pred>());
    is!(PredKind: Clone + Debug + Eq + Hash + PartialEq + Send + Sync);

    {
        use Quantifier::*;
        let (Forall | Exists | ExistsOne) = any::<Quantifier>();
    }
    is!(Quantifier: Clone + Copy + Debug + Eq + Hash + PartialEq + Send + Sync);

    {
        use Relation::*;
        let (Equal | NotEqual | Member | NotMember | Subset | ProperSubset | Less | LessOrEqual |
            Greater | GreaterOrEqual | Prefix | Suffix | Infix | InBag | SubBag | Partition) =
            any::<Relation>();
    }
    let _: Option<Relation> = Relation::complement(any::<Relation>());
    is!(Relation: Clone + Copy + Debug + Eq + Hash + Ord + PartialEq + Send + Sync);

    let _: Scope = Scope { binders: any::<Vec<Binder>>(), guard: any::<Pred>() };
    let _: bool = Scope::binds(any::<&Scope>(), any::<Name>());
    is!(Scope: Clone + Debug + Eq + Hash + PartialEq + Send + Sync);

    {
        use Type::*;
        let _ = matches!(any::<Type>(), Integer | Given(..) | Free(..) | Set(..) | Tuple(..) |
            Schema(..));
    }
    let _ = Type::Given(any::<GlobalId>());
    let _ = Type::Free(any::<GlobalId>());
    let _ = Type::Set(any::<Arc<Type>>());
    let _ = Type::Tuple(any::<Arc<[Type]>>());
    let _ = Type::Schema(any::<Arc<[(Name, Type)]>>());
    let _: String = Type::latex(any::<&Type>());
    let _: Type = Type::set(any::<Type>());
    let _: Type = Type::pair(any::<Type>(), any::<Type>());
    let _: Type = Type::relation(any::<Type>(), any::<Type>());
    let _: Type = Type::sequence(any::<Type>());
    let _: Type = Type::schema(any::<Vec<(Name, Type)>>());
    let _: Option<&Type> = Type::element(any::<&Type>());
    let _: Option<(&Type, &Type)> = Type::as_pair(any::<&Type>());
    let _: Option<(&Type, &Type)> = Type::as_relation(any::<&Type>());
    let _: bool = Type::any(any::<&Type>(), any::<&mut fn(&Type) -> bool>());
    is!(Type: Clone + Debug + Display + Eq + Hash + Ord + PartialEq + Send + Sync);

    is!(Set: Clone + Debug + Default + Eq + Hash + Ord + PartialEq + Send + Sync);

    let _: Option<&TableFunction> = Symbolic::as_table_function(any::<&Symbolic>());
    let _: Option<Vec<(IBig, IBig)>> = Symbolic::as_ranges(any::<&Symbolic>());
    let _: Option<Vec<(Option<IBig>, Option<IBig>)>> = Symbolic::as_intervals(any::<&Symbolic>());
    is!(Symbolic: Clone + Debug + Eq + Hash + Ord + PartialEq + Send + Sync);

    let _: Value = any::<TableFunction>().domain;
    let _: Set = any::<TableFunction>().table;
    let _: Value = any::<TableFunction>().default;
    is!(TableFunction: Clone + Debug + Eq + Hash + Ord + PartialEq + Send + Sync);

    {
        use Value::*;
        let (Integer(..) | Element(..) | Constant(..) | Constructed(..) | Tuple(..) | Binding(..) |
            Set(..) | Symbolic(..)) = any::<Value>();
    }
    let _ = Value::Integer(any::<IBig>());
    let _ = Value::Element(any::<GlobalId>(), any::<u32>());
    let _ = Value::Constant(any::<GlobalId>());
    let _ = Value::Constructed(any::<GlobalId>(), any::<Arc<Value>>());
    let _ = Value::Tuple(any::<Arc<[Value]>>());
    let _ = Value::Binding(any::<Arc<[(Name, Value)]>>());
    let _ = Value::Set(any::<Set>());
    let _ = Value::Symbolic(any::<Symbolic>());
    let _: Value = Value::integer(any::<IBig>());
    let _: Value = Value::pair(any::<Value>(), any::<Value>());
    let _: Value = Value::set(any::<Vec<Value>>());
    let _: Value = Value::sequence(any::<Vec<Value>>());
    let _: Value = Value::binding(any::<Vec<(Name, Value)>>());
    let _: Value = Value::ranges(any::<Vec<(Option<IBig>, Option<IBig>)>>());
    let _: Value = Value::table_function(any::<Value>(), any::<Vec<(Value, Value)>>(), any::<Value>());
    let _: Option<&IBig> = Value::as_integer(any::<&Value>());
    let _: Option<(&Value, &Value)> = Value::as_pair(any::<&Value>());
    let _: Option<&Set> = Value::as_set(any::<&Value>());
    let _: Option<Vec<Value>> = Value::as_sequence(any::<&Value>());
    is!(Value: Clone + Debug + Display + Eq + Hash + Ord + PartialEq + Send + Sync);
}

#[test]
fn a_program_loads_and_evaluates() {
    let text = r"\begin{schema}{Even} n : \nat \where \exists k : \nat @ n = 2 * k \end{schema}";
    let specification = Specification::load_str("even.tex", text).specification.unwrap();
    let even = Pred::and(specification.schema("Even").unwrap().conjuncts.clone());
    for (n, expected) in [(42, Truth::True), (43, Truth::False)] {
        let mut environment = Environment::new();
        environment.set_variable("n".into(), Value::integer(n));
        assert_eq!(Evaluator::new(&specification, &environment).predicate(&even), expected);
    }
}
