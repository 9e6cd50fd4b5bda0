"""The TypeScript skeleton and its example, compiled by the tsc that .ci/run installs."""

import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MODULES = ROOT / ".ci/node_modules"


def outcome(program, spec, folder):
    """Compiles adapter.mts as its heading says, and tests it."""
    options = ["--strict", "--module", "nodenext", "--types", "node", "--skipLibCheck"]
    command = [MODULES / ".bin/tsc", *options, "--typeRoots", MODULES / "@types", "adapter.mts"]
    subprocess.run(command, cwd=folder, check=True)
    command = [program, "test", ROOT / spec, "--calls", "500", "--", "node", "adapter.mjs"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    return done.returncode, done.stdout + done.stderr


def test_the_example_passes_and_fails_once_a_fault_is_seeded(program, tmp_path):
    shutil.copytree(ROOT / "examples/symbol-table", tmp_path, dirs_exist_ok=True)
    code, output = outcome(program, "specs/symbol-table.zed", tmp_path)
    assert code == 0 and "warning" not in output, output
    table = tmp_path / "table.mts"
    table.write_text(
        table.read_text().replace("[this.locals, this.globals]", "[this.globals, this.locals]")
    )
    code, output = outcome(program, "specs/symbol-table.zed", tmp_path)
    assert code == 1 and "Enter()" in output, output


def test_the_skeleton_keeps_integers_exact(program, zedgen, tmp_path):
    spec = "tests/fixtures/skeletons/big-integers.zed"
    skeleton = zedgen("adapter", spec, "--language", "typescript")
    stub = 'throw new Error("Op is not implemented");'
    for body, expected in [
        (stub, 1),
        ('return { "y!": _inputs["x?"] };', 0),
        ('return { "y!": BigInt(Number(_inputs["x?"])) };', 1),
    ]:
        (tmp_path / "adapter.mts").write_text(skeleton.replace(stub, body))
        code, output = outcome(program, spec, tmp_path)
        assert code == expected, output
