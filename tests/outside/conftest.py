"""Tests that need tools from outside Rust. ZEDGEN names the program; see .ci/run."""

import os
import subprocess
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
