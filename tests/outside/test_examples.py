"""The implementations in examples/ pass their suites, and fail them once a fault is seeded."""

import functools
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import jsonschema
import pytest

ROOT = Path(__file__).resolve().parents[2]
MODES = {"set": [], "traces": ["--traces"]}

# For each example: a file, a piece of it, what it becomes, and what the report must then say.
FAULTS = {
    "bank": ("bank.py", "amount > LIMIT", "amount >= LIMIT", 'found "overLimit"'),
    "lift": ("lift.py", "self.load > CAPACITY", "self.load > CAPACITY + 1", "r! = overloaded"),
    "scheduler": ("src/lib.rs", "push_back(preempted)", "push_front(preempted)", "Tick breaks"),
}


@pytest.fixture(scope="session")
def suite(zedgen, tmp_path_factory):
    folder = tmp_path_factory.mktemp("suites")

    @functools.cache
    def generate(name, mode):
        path = folder / f"{name}-{mode}.json"
        zedgen("generate", f"specs/{name}.zed", "-o", path, *MODES[mode])
        return path

    return generate


def copy(name, folder):
    ignored = shutil.ignore_patterns("target", "__pycache__")
    return shutil.copytree(
        ROOT / "examples" / name, folder / name, ignore=ignored, copy_function=shutil.copy
    )


def adapter(folder):
    """The command that starts the adapter in a folder, which is built if it is in Rust."""
    if (folder / "adapter.py").exists():
        return [sys.executable, folder / "adapter.py"]
    target = ROOT / "target/examples"
    environment = os.environ | {"CARGO_TARGET_DIR": str(target)}
    subprocess.run(["cargo", "build", "-q", "--locked"], cwd=folder, env=environment, check=True)
    return [target / "debug/scheduler"]


def run(program, suite, name, folder, *options):
    command = [program, "run", suite, "--spec", f"specs/{name}.zed", *options, "--"]
    return subprocess.run(
        command + adapter(folder), cwd=ROOT, capture_output=True, text=True, check=False
    )


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("name", FAULTS)
def test_an_example_passes_its_suite(program, suite, name, mode, tmp_path):
    junit = tmp_path / "results.xml"
    done = run(program, suite(name, mode), name, copy(name, tmp_path), "--junit", junit)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "warning" not in done.stderr
    results = ElementTree.parse(junit).getroot()
    cases = json.loads(suite(name, mode).read_text())["summary"]["cases"]
    assert len(results.findall("testsuite/testcase")) == cases
    assert len(results.findall("testsuite/testcase/skipped")) <= (
        cases / 10 if mode == "traces" else 0
    )


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("name", FAULTS)
def test_a_seeded_fault_fails_with_a_report(program, suite, name, mode, tmp_path):
    folder = copy(name, tmp_path)
    file, right, wrong, words = FAULTS[name]
    source = (folder / file).read_text()
    assert source.count(right) == 1
    (folder / file).write_text(source.replace(right, wrong))
    done = run(program, suite(name, mode), name, folder)
    assert done.returncode == 1, done.stderr
    for expected in [words, "  class ", "  before ", "  differs ", "  broken ", f"{name}.zed:"]:
        assert expected in done.stdout


def test_traces_reach_nine_tenths_of_the_cases_and_fit_the_schema(suite):
    schema = json.loads((ROOT / "docs/schemas/suite.schema.json").read_text())
    cases = []
    for name in [*FAULTS, "memory", "symbol-table"]:
        data = json.loads(suite(name, "traces").read_text())
        jsonschema.validate(data, schema)
        cases += [case for operation in data["operations"] for case in operation["cases"]]
    assert all(("trace" in case) != ("unreached" in case) for case in cases)
    assert sum("trace" in case for case in cases) >= 0.9 * len(cases)


def test_plain_pytest_needs_only_the_yaml(zedgen, tmp_path):
    folder = copy("bank", tmp_path)
    zedgen("generate", "specs/bank.zed", "-o", folder / "suite.yaml")
    command = [sys.executable, "-B", "-m", "pytest", "-q", "-x", folder]
    assert subprocess.run(command, capture_output=True, check=False).returncode == 0
    file, right, wrong, _ = FAULTS["bank"]
    (folder / file).write_text((folder / file).read_text().replace(right, wrong))
    assert subprocess.run(command, capture_output=True, check=False).returncode == 1


@pytest.mark.parametrize(
    ("language", "file", "words"),
    [
        ("python", "adapter.py", "NotImplementedError: Spawn"),
        ("rust", "src/main.rs", "Spawn is not implemented"),
    ],
)
def test_a_skeleton_speaks_the_protocol(program, zedgen, suite, tmp_path, language, file, words):
    folder = copy("scheduler", tmp_path)
    (folder / file).write_text(zedgen("adapter", "specs/scheduler.zed", "--language", language))
    done = run(program, suite("scheduler", "traces"), "scheduler", folder, "--fail-fast")
    assert done.returncode == 1
    assert words in done.stdout
