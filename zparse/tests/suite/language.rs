//! What schemas flatten to, and what the tree tells its users.

use crate::support::{conjuncts, load, truth};
use zparse::{DefinitionKind, Expr, Name, OriginKind, PredKind, ReferenceKind, Truth, Type};

const COUNTER: &str = r"
\begin{schema}{S} n : \nat \where n < 5 \lor n = 9 \end{schema}
\begin{schema}{Up} \Delta S \\ k? : \nat \where n' = n + k? \end{schema}
\begin{schema}{Stay} \Xi S \\ k? : \nat \\ r! : \nat \where r! = n \end{schema}
<< Both \defs Up \lor Stay \also Twice \defs Up \semi Up \also Can \defs \pre Up >>";

#[test]
fn every_conjunct_has_its_origin() {
    let specification = load(COUNTER);
    let stay = specification.schema("Stay").unwrap();
    let origins: Vec<_> = stay
        .conjuncts
        .iter()
        .map(|c| c.origin().map(|o| (o.kind, o.schema.as_str())).unwrap())
        .collect();
    use OriginKind::*;
    let expected = [
        (Declaration, "S"),
        (Invariant, "S"),
        (Declaration, "S"),
        (Invariant, "S"),
        (Frame, "S"),
        (Declaration, "Stay"),
        (Declaration, "Stay"),
        (Own, "Stay"),
    ];
    assert_eq!(origins, expected);
    assert_eq!(stay.references[0].kind, ReferenceKind::Xi);
    assert!(specification.source(stay.span).unwrap().starts_with(r"\begin{schema}{Stay}"));
}

#[test]
fn a_disjunction_of_operations_leaves_the_shared_invariants_outside() {
    let specification = load(COUNTER);
    let both = specification.schema("Both").unwrap();
    let (last, shared) = both.conjuncts.split_last().unwrap();
    assert_eq!(last.to_string(), "n' = n + k? ∨ n' = n ∧ r! ∈ ℕ ∧ r! = n");
    assert!(last.origin().is_none() && matches!(last.kind(), PredKind::Or(_)));
    assert_eq!(shared.len(), 5);
}

#[test]
fn composition_and_preconditions_become_quantifiers() {
    let specification = load(COUNTER);
    let twice = conjuncts(&specification, "Twice");
    assert_eq!(twice.last().unwrap(), "∃ n₁ : ℕ ⦁ (n₁ < 5 ∨ n₁ = 9) ∧ n₁ = n + k? ∧ n' = n₁ + k?");
    assert_eq!(
        conjuncts(&specification, "Can").last().unwrap(),
        "∃ n' : ℕ ⦁ (n' < 5 ∨ n' = 9) ∧ n' = n + k?"
    );
}

#[test]
fn the_schema_calculus_means_what_it_should() {
    let specification = load(
        r"<<
        A == [x : 1 \upto 3; y! : 1 \upto 9 | y! = x * x] \also B == [y? : \nat; z : \nat | z = y? + 1] \also
        G[X] == [e : X] >>",
    );
    for claim in [
        r"(A \pipe B) = [x : 1 \upto 3; z : \nat | z = x * x + 1]",
        r"A \hide (y!) = [x : 1 \upto 3]",
        r"(A \project [x : \{2\}]) = \{ \lblot x == 2 \rblot \}",
        r"A[w/x] = [w : 1 \upto 3; y! : \nat | y! = w * w]",
        r"\lblot x == 7, y! == 49 \rblot \in (\lnot A)",
        r"(\forall x : \{1\} @ A) = [y! : \{1\}]",
        r"(\exists_1 x : \num @ A) = [y! : \{1, 4, 9\}]",
        r"\{ A~' @ \theta A~' \} = A",
        r"\forall A @ (\theta A).x = x",
        r"\# G[1 \upto 4] = 4",
        r"\exists y! : \nat @ A[x := 3] \land y! = 9",
    ] {
        assert_eq!(truth(&specification, claim), Truth::True, "{claim}");
    }
}

#[test]
fn the_dialects_rank_composition_differently() {
    let specification = load(
        r"<< A == [x, x' : \nat] \also B == [x' : \{1\}] \also
        Spivey \defs B \land A \semi A \also Iso == B \land A \semi A >>",
    );
    assert!(conjuncts(&specification, "Iso").contains(&"x' ∈ {1}".to_string()));
    assert!(!conjuncts(&specification, "Spivey").contains(&"x' ∈ {1}".to_string()));
}

#[test]
fn no_variable_is_captured() {
    let specification = load(
        r"<< Above[X] == \{ x : 1 \upto 5 | \forall y : X @ \# X < x \} \also
        S == [a : \nat | \exists b : \nat @ b = a + 1 \land b = 3] >>",
    );
    for claim in [
        r"\forall x : \{\{7, 8\}\} @ Above[x] = 3 \upto 5",
        r"\{ b : 0 \upto 9 | S[b/a] \} = \{2\}",
        r"\forall y : \{1\} @ \LET z == y @ \exists y : \{2\} @ z < y",
        r"\forall x : \{\{1\}\} @ [x : x] = [x : \{1\}]",
    ] {
        assert_eq!(truth(&specification, claim), Truth::True, "{claim}");
    }
    let integer = |name| (Name::new(name), Type::Integer);
    let pred = specification.parse_predicate(r"\exists b : \nat @ b > a", &[integer("a")]).unwrap();
    let replaced =
        pred.substitute(&[(Name::new("a"), Expr::variable(Name::new("b"), Type::Integer))]);
    assert_eq!(replaced.to_string(), "∃ b₁ : ℕ ⦁ b₁ > b");
}

#[test]
fn generic_constants_are_instantiated_once_for_each_type() {
    let specification = load(
        r"<< [A] >>
        \begin{gendef}[X] len : \seq X \fun \nat \where
          len~\langle \rangle = 0 \\ \forall x : X; s : \seq X @ len(\langle x \rangle \cat s) = 1 + len~s
        \end{gendef}
        << S == [s : \seq A | len~s = len~\langle 4, 5 \rangle \land len~s > 0] >>",
    );
    let defined: Vec<_> =
        specification.definitions().iter().map(|d| d.constant.name().as_str()).collect();
    assert_eq!(defined, ["len[A]", "len[ℤ]"]);
    assert_eq!(truth(&specification, r"len~\langle 1, 1, 1 \rangle = 3"), Truth::True);
}

#[test]
fn only_real_definitions_are_taken_as_such() {
    let specification = load(
        r"\begin{axdef}
        a, b, loose : \nat \\ f, few, law : \nat \cross \nat \fun \nat \\ even : \power \nat
        \where a = b + 1 \\ b = a - 1 \\ loose > 3 \\ few(1, 1) = 2 \\
        \forall x, y : \nat @ f(x, y) = x + y \\ \forall x, y : \nat @ law(x, y) = law(y, x) \\
        \forall n : \nat @ n \in even \iff n \mod 2 = 0 \end{axdef}",
    );
    let kind = |kind: &DefinitionKind| match kind {
        DefinitionKind::Equation(_) => "equation",
        DefinitionKind::Function(_) => "function",
        DefinitionKind::Membership(_) => "membership",
        other => panic!("{other:?}"),
    };
    let found: Vec<_> = specification
        .definitions()
        .iter()
        .map(|d| (d.constant.name().as_str(), kind(&d.kind), d.axioms.clone()))
        .collect();
    assert_eq!(
        found,
        [("a", "equation", vec![0]), ("f", "function", vec![4]), ("even", "membership", vec![6])]
    );
}

#[test]
fn authors_declare_operators_in_either_dialect_or_not_at_all() {
    let specification = load(
        r"
%%inop \pow 5
%%prerel \big
%%pregen \pair
        << \function (\lfloor \listarg \rfloor) \also \pair X == X \cross X \also \function 30 \leftassoc (\_ ++ \_) >>
        \begin{axdef}
          \_ \pow \_, \_ ++ \_ : \nat \cross \nat \fun \nat \\ \big \_ : \power \nat \\
          \lfloor \listarg \rfloor : \seq_1 \num \fun \num \\ \_ \divides \_ : \nat_1 \rel \nat
        \where
          \forall a : \nat @ a \pow 0 = 1 \\ \forall a, n : \nat @ a \pow (n + 1) = a * a \pow n \\
          \forall a, b : \nat @ a ++ b = a + b + 1 \\ \forall n : \nat @ \big n \iff n > 100 \\
          \forall s : \seq_1 \num @ (\lfloor \listarg \rfloor)~s = min(\ran s) \\
          \forall a : \nat_1; b : \nat @ a \divides b \iff b \mod a = 0
        \end{axdef}",
    );
    for claim in [
        r"3 * 2 \pow 10 = 3072",
        r"\big 2 \pow 7",
        r"\lfloor 4, 2, 3 \rfloor = 2",
        r"3 \divides 6 \divides 12",
        r"1 ++ 1 = 3",
        r"(1, 2) \in \pair \nat",
    ] {
        assert_eq!(truth(&specification, claim), Truth::True, "{claim}");
    }
}

#[test]
fn names_may_be_used_before_their_definitions() {
    let specification = load(
        r"<< Op == [\Delta S | t' = leaf] \also S == [t : TREE | t \neq top] >>
        \begin{axdef} top : TREE \where top = node~other \end{axdef}
        \begin{axdef} other : FOREST \where node~other = top \end{axdef}
        << TREE ::= leaf | node \ldata FOREST \rdata \also FOREST ::= trees \ldata \seq TREE \rdata >>",
    );
    assert_eq!(conjuncts(&specification, "Op").len(), 5);
}

#[test]
fn a_formula_takes_its_empty_sets_from_the_expected_type() {
    let specification = load(r"<< [A] >>");
    let sets = specification.global_named("A").unwrap().ty.clone();
    for text in [r"\{\}", r"\emptyset", "∅", "{}"] {
        assert_eq!(*specification.parse_expression(text, &[], Some(&sets)).unwrap().ty(), sets);
    }
    assert!(
        specification.parse_expression("3", &[], Some(&sets)).unwrap_err()[0]
            .message
            .contains("mismatched")
    );
}

#[test]
fn printed_formulas_parse_back_to_the_same_tree() {
    let specification = load(
        r"<< [A] \also T ::= nil | cons\_1 \ldata \nat \cross T \rdata \also
        S == [f : A \pfun \nat; s_1 : \seq A; a? : A; b : \bag A; r : A \rel A; t : T] >>",
    );
    let signature = specification.schema("S").unwrap().signature();
    for text in [
        r"a? \in \dom f",
        r"f~a? \leq \# s_{1} - (1 - 2) * -3",
        r"f = f \oplus \{a? \mapsto 1\}",
        r"\{a?\} \ndres (f \rres (1 \upto 3)) \subseteq f",
        r"(r \inv) \limg \{a?\} \rimg \neq \ran (r \plus)",
        r"\lnot (a? \inbag b) \lor b \bcount a? > 1 \implies s_{1} \prefix rev~s_{1} \cat \langle a? \rangle",
        r"(\forall x, y : A | x \neq y @ (x, y) \in r \bsup 2 \esup) \land t = cons\_1(1, nil)",
        r"(\exists_1 x : A @ f~x = (\IF x = a? \THEN 1 \ELSE 2)) \iff true",
        r"(\lambda x : \nat_1 @ x \div 2) \in \nat \pfun \nat",
        r"\lblot x == 1 \rblot.x = (\mu n : \nat | n < 1 @ (n, n)).2",
        r"\{ x : A | x \in \dom f @ f~x \} \in \finset_1 \num",
        r"\disjoint \langle \dom r, \{\} \rangle",
    ] {
        let pred = specification
            .parse_predicate(text, &signature)
            .unwrap_or_else(|errors| panic!("{}", errors[0]));
        assert_eq!(pred.latex(), text);
        assert_eq!(
            specification
                .parse_predicate(&pred.to_string(), &signature)
                .map_err(|e| e[0].to_string()),
            Ok(pred)
        );
    }
}

#[test]
fn a_line_that_starts_with_a_minus_is_a_new_predicate_only_if_it_has_a_relation() {
    let specification = load(
        r"\begin{schema}{S} x : \num \where x \geq 0 \\ -x \leq 0 \\ x = 9 \\ - 1 \\ x \\ - 2 < 9 \end{schema}",
    );
    assert_eq!(conjuncts(&specification, "S")[1..], ["x ≥ 0", "-x ≤ 0", "x = 9 - 1", "x - 2 < 9"]);
}

#[test]
fn a_postfix_operator_takes_the_reading_that_is_well_typed() {
    let specification = load(
        r"<< r == \{1 \mapsto 2\} \also f == \{0 \mapsto r\} \also S == [| \dom r \inv = \{2\} \land f(0) \inv = r] >>",
    );
    assert_eq!(conjuncts(&specification, "S"), ["dom(r ∼) = {2}", "(f 0) ∼ = r"]);
}

#[test]
fn a_free_type_may_have_the_constants_true_and_false() {
    let specification = load(r"<< BOOL ::= true | false >>");
    assert_eq!(
        truth(&specification, r"\forall b : BOOL @ b \neq true \implies b = false \land true"),
        Truth::True
    );
}
