//! The evaluator on the toolkit, on undefinedness, and on sets that cannot be listed.

use crate::support::{load, truth};
use zparse::{Environment, Evaluator, Name, Truth, Value};

const DEFINITIONS: &str = r"
<< TREE ::= leaf | node \ldata TREE \cross \nat \cross TREE \rdata \also
   double == (\lambda k : \nat @ 2 * k) \also Pair == [a, b : \nat | a < b] >>
\begin{axdef}
  total : \seq \nat \fun \nat \\ sum : \finset \nat \fun \nat \\ size : TREE \fun \nat \\
  fib, loop : \nat \fun \nat \\ add : \nat \fun \nat \fun \nat \\ odd : \power \nat \\ near : \nat \rel \nat
\where
  total~\langle \rangle = 0 \\ \forall s : \seq_1 \nat @ total~s = head~s + total(tail~s) \\
  sum~\emptyset = 0 \\ \forall x : \nat; s : \finset \nat | x \notin s @ sum(\{x\} \cup s) = x + sum~s \\
  size~leaf = 0 \\ \forall l, r : TREE; n : \nat @ size(node(l, n, r)) = size~l + 1 + size~r \\
  \forall n : \nat @ (n < 2 \implies fib~n = n) \land fib(n + 2) = fib(n + 1) + fib~n \\
  \forall n : \nat @ loop~n = loop(n + 1) + 1 \\ \forall a, b : \nat @ add~a~b = a + b \\
  \forall n : \nat @ n \in odd \iff n \mod 2 = 1 \\
  \forall a, b : \nat @ (a, b) \in near \iff a - 1 \leq b \leq a + 1
\end{axdef}";

/// Each line is true, and its negation false.
#[track_caller]
fn all_true(claims: &str) {
    let specification = load(DEFINITIONS);
    let holds = |claim: &&str| {
        (truth(&specification, claim), truth(&specification, &format!(r"\lnot ({claim})")))
            == (Truth::True, Truth::False)
    };
    let failed: Vec<_> = claims
        .trim()
        .lines()
        .filter(|claim| !holds(claim))
        .map(|claim| format!("{claim}: {:?}", truth(&specification, claim)))
        .collect();
    assert!(failed.is_empty(), "{}", failed.join("\n"));
}

#[test]
fn the_toolkit() {
    all_true(
        r"
        (-9) \div 4 = -3 \land (-9) \mod 4 = 3 \land 9 \div (-4) = -3 \land 9 \mod (-4) = -3
        4294967296 * 4294967296 + 1 = 18446744073709551617
        \# \{\{7, 8\}, \{8, 7\}, \emptyset, 7 \upto 8\} = 2 \land \{1 \upto 9\} = \{\{ n : \nat_1 | n < 10 \}\}
        \{1, 2\} \symdiff \{2, 3\} = \{1, 3\} \land \bigcap \{\{1, 2\}, \nat_1\} = \{1, 2\} \land \bigcap \emptyset = \num
        \{1 \mapsto 2, 2 \mapsto 3\} \plus = \{1 \mapsto 2, 1 \mapsto 3, 2 \mapsto 3\} \land (5, 5) \in \{1 \mapsto 2\} \star
        iter~1000000000001~\{1 \mapsto 2, 2 \mapsto 1\} = \{1 \mapsto 2, 2 \mapsto 1\} \land \{1 \mapsto 2\}^{-1} = \{2 \mapsto 1\}
        (succ \circ succ)~1 = 3 \land \langle 1, 2 \rangle \comp double = \langle 2, 4 \rangle \land succ \limg 1 \upto 2 \rimg = \{2, 3\}
        \dcat \langle \langle 1 \rangle, \langle 2, 3 \rangle \rangle = rev \langle 3, 2, 1 \rangle
        \{1, 3\} \extract \langle 7, 8, 9 \rangle = \langle 7, 8, 9 \rangle \filter odd \land squash~\{5 \mapsto 1\} = \langle 1 \rangle
        \langle 2 \rangle \inseq \langle 1, 2, 3 \rangle \land \langle 3 \rangle \suffix \langle 2, 3 \rangle
        items \langle 1, 1, 2 \rangle = \lbag 1, 2 \rbag \uplus \lbag 1 \rbag \land count~(2 \otimes \lbag 1 \rbag)~1 = 2
        \lbag 1, 2 \rbag \uminus \lbag 1, 1 \rbag = \lbag 2 \rbag \land \lbag 1 \rbag \subbageq \lbag 1, 1 \rbag \land 0 \otimes \lbag 1 \rbag = \lbag \rbag
        \langle \{0\}, \nat_1 \rangle \partition \nat \land \lnot \disjoint \langle \{1\}, \{1\} \rangle
        \# (1 \upto 3 \inj 1 \upto 4) = 24 \land \# (1 \upto 3 \surj 1 \upto 2) = 6 \land \# (\iseq (1 \upto 3)) = 16
        \{3\} \fun \emptyset[\nat] = \emptyset \land \emptyset[\nat] \fun \{3\} = \{\emptyset\}",
    );
}

#[test]
fn an_undefined_term_makes_neither_a_predicate_nor_its_negation_true() {
    let specification = load(DEFINITIONS);
    for claim in [
        r"1 \div 0 = 1 \div 0",
        r"\lnot (head~\emptyset[\nat \cross \nat] > 0)",
        r"\{1 \mapsto 1, 1 \mapsto 2\}~1 = 1",
        r"(\mu n : \nat | n > 0) = 1",
        r"\# \nat > 0",
        r"max~\nat > 0",
        r"double(-1) = -2",
        r"node(leaf, -1, leaf) = leaf",
        r"\{1\} = \{ n : 0 \upto 1 @ 1 \div n \}",
        r"2 \in \{ n : 0 \upto 1 @ 1 \div n \}",
        r"\forall n : \nat @ \{1 \mapsto 1\}~n > 0",
        r"\exists n : \nat @ n = 1 \div 0",
        r"\{2 \mapsto 1\} \cat \langle \rangle = \langle \rangle",
        r"true \iff 1 \mod 0 = 0",
        r"squash~\{0 \mapsto 1\} = \langle 1 \rangle",
    ] {
        assert_eq!(truth(&specification, claim), Truth::Undefined, "{claim}");
    }
    all_true(
        r"
        1 \div 0 = 1 \lor true
        \lnot (1 \div 0 = 1 \land false)
        (\IF true \THEN 1 \ELSE 1 \div 0) = 1
        \exists n : 0 \upto 1 @ 1 \div n = 1",
    );
}

#[test]
fn huge_and_infinite_sets_are_not_listed() {
    all_true(
        r"
        \# (1 \upto 99999999999) = 99999999999 \land \{\{1\}\} \in \power (\power (1 \upto 40))
        \nat \setminus \nat_1 = \{0\} \land \{ n : \num | n > 5 \land n \neq 9 \} \subset \nat \land min~\nat_1 = 1
        \seq \nat_1 \subseteq \seq \nat \land \lnot (\seq \nat \subseteq \seq \nat_1) \land \nat \notin \finset \nat
        double \in \nat \fun \nat \land double \notin \nat \fun \nat_1 \land \dom double = \nat \land 7 \notin \ran double
        \lblot a == 1, b == 2 \rblot \in Pair \land node(leaf, 1, leaf) \in TREE \land \ran node \neq \emptyset
        \forall n : \nat | n \in \dom \{1 \mapsto 2\} @ \{1 \mapsto 2\}~n = 2
        \exists x, y : \num; s : \seq \nat @ s = \langle x, y \rangle \land y = x + 1 \land x = 4
        \forall s : \power (1 \upto 200) | s \subseteq \{1, 2\} @ \# s < 3
        \{ x, y : \nat | 3 * x + 5 * y = 11 \} = \{(2, 1)\}
        \forall s, t : \seq \nat | s \cat t = \langle 1, 2 \rangle @ \# s \leq 2
        \lnot (\forall s : \seq \nat @ \# s < 2)
        \exists_1 p : Pair @ \{1 \mapsto \lblot a == 0, b == 1 \rblot\} \oplus \{1 \mapsto p\} = \{1 \mapsto \lblot a == 70, b == 90 \rblot\}
        (\mu p : Pair | p.a = 70 \land p.b \leq p.a + 1).b = 71 \land (\forall p : Pair | p.b < 3 @ p.a < 2)
        \{ n : \nat | (1 \upto 99) \setminus \{n\} = 2 \upto 99 \} = \{ n : \nat | (2 \upto 99) \cup \{n\} = 1 \upto 99 \}
        \# \{ a, b : -5 \upto 7 | \forall c : -5 \upto 7 @ a \neq a \land 6 = b \implies c \mod b = c \} = 169
        \exists a, b, c : \num @ (a = 1 \land b = 2 \lor a = 3 \land b = 4) \land (\exists m : \num @ m = b * 2 \land c = m + a) \land c = 11",
    );
}

#[test]
fn one_period_shows_whether_a_set_of_remainders_is_finite() {
    all_true(
        r"
        \{ k : \num | k \mod 2 = 0 \} \cap \nat \notin \finset \num \land min (\{ k : \num | k \mod 3 = 1 \} \cap \nat_1 \setminus \{1\}) = 4
        \{ k : \nat | k \mod 2 = 0 \} \cap \{ k : \num | k \mod 4 = 1 \lor k < 3 \} = \{0, 2\}
        max (\{ k : \num | k \mod 5 = 0 \} \setminus \nat) = -5",
    );
}

#[test]
fn definitions_are_unfolded() {
    all_true(
        r"
        total~\langle 1, 2, 3 \rangle = 6 \land sum(1 \upto 20) = 210 \land add~2~3 = 5
        total~(\lambda i : 1 \upto 300 @ 1) = 300
        size(node(node(leaf, 1, leaf), 2, leaf)) = 2 \land fib~90 = 2880067194370816120
        7 \in odd \land -1 \notin odd \land near \limg \{0\} \rimg = \{0, 1\} \land \dom total = \seq \nat",
    );
}

#[test]
fn what_cannot_be_told_is_unknown_with_a_reason() {
    let specification = load(DEFINITIONS);
    for (claim, reason) in [
        (r"\exists x, y, z : \nat_1 @ x * x * x + y * y * y = z * z * z", "too many values"),
        (r"loop~0 = 0", "calls one within another"),
    ] {
        assert!(
            matches!(truth(&specification, claim), Truth::Unknown(given) if given.contains(reason)),
            "{claim}"
        );
    }
}

#[test]
fn a_table_with_a_default_is_a_function_on_an_infinite_domain() {
    let specification =
        load(r"<< S == [f, g : \nat \fun \nat; c : \seq (0 \upto 255) \fun 0 \upto 255] >>");
    let signature = specification.schema("S").unwrap().signature();
    let mut environment = Environment::new();
    let set = |text| {
        Evaluator::new(&specification, &Environment::new())
            .expression(&specification.parse_expression(text, &[], None).unwrap())
            .unwrap()
    };
    let table = |pairs: &[(u8, u8)]| {
        let pairs = pairs.iter().map(|(key, value)| (Value::integer(*key), Value::integer(*value)));
        Value::table_function(set(r"\nat"), pairs, Value::integer(0))
    };
    environment.set_variable(Name::new("f"), table(&[(3, 9), (4, 0)]));
    environment.set_variable(Name::new("g"), table(&[(3, 9), (5, 1)]));
    let checksum = Value::table_function(
        set(r"\seq (0 \upto 255)"),
        [(Value::sequence([]), Value::integer(7))],
        Value::integer(1),
    );
    environment.set_variable(Name::new("c"), checksum);
    for claim in [
        r"S",
        r"f~3 = 9 \land f~100 = 0 \land \dom f = \nat \land \ran f = \{0, 9\}",
        r"g = f \oplus \{5 \mapsto 1\} \land g \neq f",
        r"f \notin \nat \inj \nat \land f \notin \nat \ffun \nat \land f \notin \nat \surj \nat \land f \notin \num \fun \nat",
        r"\{5\} \ndres f = \{5\} \ndres g \land f \nrres \{0\} = \{3 \mapsto 9\} \land (\{5\} \ndres f) \cup \{5 \mapsto 1\} = g",
        r"f = (\lambda n : \nat @ \IF n = 3 \THEN 9 \ELSE 0) \land f = (\nat \cross \{0\}) \oplus \{3 \mapsto 9\}",
        r"\forall n : \nat | n \neq 5 @ f~n = g~n",
        r"\lnot (\forall n : \nat @ f~n = g~n)",
        r"\{ n : \nat | g~n > 0 \} = \{3, 5\}",
        r"\ran c = \{1, 7\} \land (\forall s : \seq (0 \upto 255) @ c~s > 0) \land f \limg \nat_1 \rimg = \{0, 9\}",
        r"c \oplus \{\langle 1 \rangle \mapsto 2\} \in \seq (0 \upto 255) \fun \nat \land (f, 1) \in \{(f, 1), (g, 1)\}",
    ] {
        let pred = specification
            .parse_predicate(claim, &signature)
            .unwrap_or_else(|errors| panic!("{}", errors[0]));
        assert_eq!(
            Evaluator::new(&specification, &environment).predicate(&pred),
            Truth::True,
            "{claim}"
        );
    }
}
