"""What the judge of `zedgen.check` must accept and refuse, on the machines among the fixtures."""

import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture
def package(program, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "python")
    monkeypatch.setenv("PATH", f"{Path(program).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    return __import__("zedgen")


@pytest.fixture
def check(package):
    def run(name, subject, **options):
        spec = ROOT / f"tests/fixtures/machines/{name}.zed"
        return package.check(spec, subject, **{"calls": 100, **options})

    return run


@pytest.fixture
def failure(package, check):
    def run(*arguments, **options):
        with pytest.raises(package.Failure) as caught:
            check(*arguments, **options)
        return str(caught.value)

    return run


def test_a_fragment_of_the_initialisation_is_no_start_unless_it_is_named(check, failure):
    class Subject:
        x = 0

        def step(self):
            self.x = (self.x + 1) % 4

        def state(self):
            return {"x": self.x, "y": 3}

    assert "Init breaks `y' = 0`" in failure("fragment-is-a-start", Subject, fail_fast=True)
    assert check("fragment-is-a-start", Subject, init=["InitX"]).calls == 100


def test_a_bound_name_is_not_the_variable_of_another_state(check):
    class Subject:
        x = 0

        def up(self):
            assert self.x < 3
            self.x += 1

        def spin(self):
            pass

    assert check("bound-name-of-other-state", Subject).unjudged == 0


def test_a_hidden_state_may_hold_generated_identifiers(check):
    class Subject:
        count = 0

        def create(self):
            self.count += 1

        def all(self):
            return {f"row-{number}" for number in range(self.count)}

    assert check("hidden-new-element", Subject).unjudged == 0


def test_no_call_is_made_outside_the_precondition_of_a_state_that_is_not_listed(check):
    class Subject:
        level = 90

        def fill(self, n):
            assert self.level + n <= 100
            self.level += n

    assert check("cut-belief-precondition", Subject).unjudged == 0


def test_a_state_that_is_not_listed_may_excuse_an_output_but_not_strictly(check, failure):
    class Subject:
        def get(self):
            return None

    assert check("cut-belief-absent-output", Subject).coverage["Get", "Nothing"] == 100
    assert "no call exercised" in failure("cut-belief-absent-output", Subject, strict=True)


def test_a_variable_that_is_not_primed_keeps_its_value(failure):
    class Subject:
        n = 0

        def inc(self):
            self.n += 1

        def state(self):
            return {"n": self.n, "mode": int(self.n == 0)}

    assert "Inc changes `mode`" in failure("unprimed-state-not-judged", Subject)


def test_a_shrunk_start_is_within_its_precondition(failure):
    class Subject:
        def __init__(self, limit, size):
            self.x = size if size < 4 else 0

        def get(self):
            return self.x

        def state(self):
            return {"x": self.x}

    assert "Subject(limit=4, size=4)" in failure("shrunk-outside-initialisation", Subject)


def test_a_table_comes_back_with_its_default(check):
    class Subject:
        def __init__(self, price):
            self.price = price

        def get(self):
            return self.price.copy()

    assert check("python-described-set", Subject, calls=20).unjudged == 0


@pytest.mark.parametrize("step", [0, 1])
def test_a_function_has_one_result_where_its_clauses_give_none(check, failure, step):
    class Subject:
        chosen = 7

        def get(self, n):
            self.chosen += step
            return n or self.chosen

    if step:
        assert failure("loose-function-forgotten", Subject).count("get(n=0)") == 2
    else:
        assert check("loose-function-forgotten", Subject).unjudged == 0


def test_a_run_in_which_most_replies_are_not_judged_does_not_pass(failure):
    class Subject:
        def like(self, n):
            return n if n < 1 else 5002 + n

    assert "of 10 calls could not be judged" in failure("unjudged-replies-pass", Subject, calls=10)


@pytest.mark.parametrize("set_state", [False, True])
def test_a_constant_is_passed_though_no_operation_uses_it(check, set_state):
    class Subject:
        def __init__(self, timeout):
            assert timeout == 5

        def inc(self):
            pass

        def set_state(self, n):
            pass

    options = {"constants": {"timeout": 5}, "set_state": set_state}
    assert check("python-constant-not-sent", Subject, **options).calls == 100


def test_what_the_axioms_leave_open_is_neither_blamed_nor_passed(check, failure):
    class Subject:
        def take(self, n):
            assert n == 0

        def near(self):
            return 10

        def count(self):
            return 40

    for name in ["Take", "Near"]:
        assert "judged" in failure("open-points", Subject, operations=[name], calls=10, strict=True)
    assert check("open-points", Subject, operations=["Count"], calls=10).calls == 10
