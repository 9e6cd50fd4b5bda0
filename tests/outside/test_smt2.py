"""The SMT-LIB that `goals` prints is read by Z3 and by cvc5, and means what the schema does."""

import cvc5
import pytest
import z3

SPEC = r"""
\begin{zed} [CHAR] \also Tree ::= leaf | node \ldata Tree \cross \seq CHAR \cross Tree \rdata \end{zed}
\begin{schema}{SetAsKey} f, f' : \power \num \pfun \nat \\ s? : \power \num
\where f' = f \oplus \{ s? \cup \{1\} \mapsto 1 \} \end{schema}
\begin{schema}{Lines} above, below : \seq (\seq CHAR) \\ marks : \power (\nat \cross \seq CHAR)
\where \ran above \subseteq \ran below \land (1, head~above) \in marks \end{schema}
\begin{schema}{Labelled} t : Tree \where t \neq leaf \end{schema}
\begin{schema}{Never} f : \power \num \fun \nat \\ s : \power \num
\where 1 \in s \land f~(s \cup \{1\}) \neq f~s \end{schema}
"""


@pytest.fixture
def scripts(zedgen, tmp_path):
    (tmp_path / "spec.zed").write_text(SPEC)
    text = zedgen("goals", str(tmp_path / "spec.zed"), "--all-schemas", "--format", "smt2")
    found = {part.split()[1]: part for part in text.split("(reset)") if part.strip()}
    assert list(found) == ["SetAsKey", "Lines", "Labelled", "Never"]
    assert "lambda" not in text
    return found


def test_z3_reads_every_goal(scripts):
    for name, script in scripts.items():
        solver = z3.Solver(ctx=z3.Context())
        solver.from_string(script)
        assert len(solver.assertions()) > 0
        if name == "Never":
            assert solver.check() == z3.unsat


def test_cvc5_reads_every_goal(scripts):
    for name, script in scripts.items():
        solver = cvc5.Solver(cvc5.TermManager())
        parser = cvc5.InputParser(solver)
        parser.setStringInput(
            cvc5.InputLanguage.SMT_LIB_2_6, script.replace("(check-sat)", ""), name
        )
        while not (command := parser.nextCommand()).isNull():
            assert "error" not in command.invoke(solver, parser.getSymbolManager())
        assert solver.getAssertions()
