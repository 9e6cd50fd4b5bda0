"""Tests that need tools from outside Rust. ZEDGEN names the program; see .ci/run."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def program():
    return str(Path(os.environ.get("ZEDGEN", ROOT / "target/release/zedgen")).resolve())


@pytest.fixture(scope="session")
def zedgen(program):
    """Runs zedgen at the top of the repository, and returns what it prints."""

    def run(*arguments):
        done = subprocess.run([program, *arguments], cwd=ROOT, capture_output=True, check=False)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout.decode()

    return run


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """The scripts of a fresh environment with pytest and zedgen's wheel.

    pip builds the wheel from the checkout, as the README says, unless ZEDGEN_WHEEL names one.
    """
    folder = tmp_path_factory.mktemp("environment")
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    wanted = [os.environ.get("ZEDGEN_WHEEL", "."), f"pytest=={pytest.__version__}"]
    subprocess.run([folder / "bin/pip", "install", "-q", *wanted], cwd=ROOT, check=True)
    return folder / "bin"
