//! The toolkit in each dialect, against the definitions of the Z Reference Manual and ISO 13568.

use crate::support::{errors, load, truth};
use zparse::{Specification, Truth};

const SETS: &str =
    r"<< N == 1 \upto 2 \also r == \{1 \mapsto 2\} \also s == \langle 5, 6 \rangle >>";

fn section(parent: &str) -> Specification {
    load(&format!(
        r"\begin{{zsection}} \SECTION t \parents {parent}\_toolkit \end{{zsection}} {SETS}"
    ))
}

#[track_caller]
fn all(specification: &Specification, expected: Truth, claims: &[&str]) {
    for claim in claims {
        assert_eq!(truth(specification, claim), expected, "{claim}");
    }
}

#[test]
fn an_explicit_parameter_is_part_of_the_value() {
    for specification in [load(SETS), section("standard")] {
        let claims = [
            r"iter[N]~0~r = \id N \land iter[N]~1~r = r \land iter[N]~(-1)~r = r \inv",
            r"(\_ \bsup \_ \esup)[N]~(r, 0) = \id N",
            r"(\_ \star)[N]~r = r \cup \id N",
            r"(\_ \plus)[N]~r = r",
            r"\bigcap[N]~\emptyset = N \land \bigcap[N]~\{\{1\}, N\} = \{1\}",
            r"\dom (count[N]~\lbag 1 \rbag) = N \land count[N]~\lbag 1 \rbag~2 = 0",
            r"\dom first[N, N] = N \cross N \land \ran second[N, \{7\}] = \{7\}",
            r"(\_ \neq \_)[N] = \{(1, 2), (2, 1)\} \land \# (\_ \subseteq \_)[N] = 9",
            r"\dom (\# \_)[N] = \power N \land \dom \bigcup[N] = \power (\power N)",
            r"\# (\dom \dom[N, N]) = 16 \land \# (\_ \cup \_)[N] = 16",
            r"\num_1 \cap (-1 \upto 1) = \{-1, 1\}",
        ];
        all(&specification, Truth::True, &claims);
        let outside = [
            r"(\_ \star)[N]~\{1 \mapsto 3\} = r",
            r"rev[N]~s = s",
            r"head[N]~s = 5",
            r"count[N]~\lbag 1 \rbag~3 = 0",
            r"count~\{1 \mapsto 0\}~1 = 0",
        ];
        all(&specification, Truth::Undefined, &outside);
    }
}

#[test]
fn a_generic_definition_passes_its_parameter_on() {
    let specification = load(&format!(
        r"{SETS} << paths[X] == (\lambda R : X \rel X @ R \star) \also
        pairs[Y] == paths[Y \cross Y]~\emptyset \also None[X] == [a : \power X | a = \bigcap \emptyset] >>"
    ));
    let claims =
        [r"paths[N]~r = r \cup \id N", r"\# pairs[N] = 4", r"None[N] = \{ \lblot a == N \rblot \}"];
    all(&specification, Truth::True, &claims);
}

#[test]
fn each_dialect_has_its_own_domains_and_priorities() {
    let (spivey, iso) = (load(SETS), section("standard"));
    let squashed = r"squash~\{-4 \mapsto 5, 0 \mapsto 6\} = s";
    all(&spivey, Truth::Undefined, &[squashed]);
    let families =
        [r"\disjoint \{(1, \{1\}), (1, \{2\})\}", r"\{(1, \{1\}), (1, \{2\})\} \partition N"];
    all(&spivey, Truth::False, &families);
    all(&iso, Truth::True, &families);
    all(&spivey, Truth::True, &[r"N \cap \{2\} \extract s = \langle 6 \rangle", r"\#[\nat] N = 2"]);
    let claims = [
        squashed,
        r"squash~\{2 \mapsto 5, 9 \mapsto 6\} = s \land squash~\emptyset = tail~\langle 1 \rangle",
        r"s \cap \{1\} \extract s = \langle 5 \rangle",
        r"N \dres \{1\} \dres r = r",
        r"max \ran s = 6 \land succ~min~N = 2",
    ];
    all(&iso, Truth::True, &claims);
}

#[test]
fn a_document_without_a_header_may_still_use_isos_priorities() {
    let specification = load(&format!(r"{SETS} << q == N \dres \{{1\}} \dres r >>"));
    all(&specification, Truth::True, &["q = r"]);
}

#[test]
fn the_commands_of_fuzz_toolkit_need_that_parent() {
    let claims = [
        r"r \cmp \{2 \mapsto 3\} = \{1 \mapsto 3\}",
        r"(N \union \{3\}) \diff (N \inter \{1\}) = \duni \{\{2\}, \{3\}\}",
        r"3 \nem N \cnj (\znot s = \emptyseq) \zimp (\nexi x : N @ x = \negative 1)",
        r"(\zall x : N \zbar x > 1 @ x = 2) \ziff (\zexi p : N \prod N @ \{p\} \in \finite r)",
    ];
    all(&section("fuzz"), Truth::True, &claims);
    all(&load(SETS), Truth::True, &[r"\{2 \mapsto 3\} \cmp r = \{1 \mapsto 3\}"]);
    assert!(errors(r"<< a == \{1\} \diff \{2\} >>").concat().contains("not declared"));
}
