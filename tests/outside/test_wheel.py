"""The Python package, installed from its wheel outside the checkout."""

import re
import shutil
import subprocess
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def run(installed, tmp_path):
    """Runs a program of the environment, which is not on the path."""

    def run_program(name, *arguments):
        command = [installed / name, *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        return done.returncode, done.stdout + done.stderr

    return run_program


@pytest.fixture
def example(tmp_path):
    return shutil.copytree(ROOT / "examples/sessions", tmp_path, dirs_exist_ok=True)


def edit(file, right, wrong):
    assert right in file.read_text()
    file.write_text(file.read_text().replace(right, wrong))


def test_the_example_passes_with_no_warning(run, example):
    code, output = run("pytest", "-q", "-W", "error")
    assert code == 0 and "1 passed" in output, output


def test_a_fault_gives_calls_that_can_be_pasted(run, example):
    edit(example / "sessions.py", "it[1] > now", "it[1] >= now")
    code, output = run("pytest", "-q")
    assert code == 1 and "sessions.zed:" in output, output
    script = textwrap.dedent(
        re.search(r"^    subject = .*?\n\n", output, re.DOTALL | re.MULTILINE)[0]
    )
    *first, last = script.strip().splitlines()
    assert len(first) == 3 and first[1].startswith("new1 = subject.log_in(user="), script
    last = last.split("  #")[0].removeprefix("result = ")
    program = "\n".join(["from test_sessions import Sessions", *first, f"print({last})"])
    code, output = run("python", "-c", program)
    assert code == 0 and re.search(r"'ok'|\{b", output), output


def test_an_exception_is_shown_with_the_users_frames_only(run, example):
    edit(example / "sessions.py", "del self._sessions[token]", "del self._sessions[user]")
    code, output = run("pytest", "-q")
    assert code == 1 and "KeyError" in output and "del self._sessions[user]" in output, output
    assert "_subject.py" not in output


@pytest.mark.parametrize(
    ("file", "right", "wrong", "words"),
    [
        (
            "test_sessions.py",
            "def wait(self, seconds)",
            "def wait(self, s)",
            "def wait(self, seconds)",
        ),
        ("test_sessions.py", "(self, lifetime)", "(self, life)", "there are: lifetime"),
        ("test_sessions.py", '"TOKEN"', '"TOKENS"', "`TOKENS` in `values` is neither"),
        ("test_sessions.py", '{"report": "unknown"}', '{"r": 1}', "with the keys report, user"),
        ("test_sessions.py", "values=", 'operations=["Login"], values=', "did you mean `LogIn`"),
        ("test_sessions.py", "sessions.zed", "absent.zed", "cannot read `absent.zed`"),
        ("sessions.zed", "user? : USER", "user? : USR", "`USR` is not declared"),
    ],
)
def test_a_mistake_is_explained(run, example, file, right, wrong, words):
    edit(example / file, right, wrong)
    code, output = run("pytest", "-q")
    assert code == 1 and words in output, output


def test_values_arrive_as_pythons_own_and_go_back(run, tmp_path):
    shutil.copytree(ROOT / "tests/fixtures/python", tmp_path, dirs_exist_ok=True)
    code, output = run("pytest", "-q", "natural.py")
    assert code == 0 and "5 passed" in output, output


def test_the_short_skeleton_is_a_test_that_fails_until_it_is_filled_in(run, tmp_path):
    shutil.copy(ROOT / "tests/fixtures/skeletons/initial-inputs.zed", tmp_path / "s.zed")
    code, output = run("zedgen", "adapter", "s.zed", "--language=python", "--short", "-otest_s.py")
    assert code == 0, output
    code, output = run("pytest", "-q")
    assert code == 1 and "NotImplementedError: Op" in output, output
    edit(tmp_path / "test_s.py", '"""Starts the implementation afresh."""', "self.x = start")
    edit(tmp_path / "test_s.py", 'raise NotImplementedError("Op")', "self.x += 1")
    edit(tmp_path / "test_s.py", '# "x": int', '"x": self.x')
    code, output = run("pytest", "-q")
    assert code == 0, output


def test_a_program_for_the_released_package_still_works(run, tmp_path):
    for file in ["released-2/program.py", "till.zed"]:
        shutil.copy(ROOT / "tests/fixtures" / file, tmp_path)
    code, output = run("pytest", "-q", "program.py")
    assert code == 0 and "3 passed" in output, output
