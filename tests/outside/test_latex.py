"""A suite in LaTeX typesets with pdflatex and no style file, and stays on the page."""

import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SPECS = [
    *sorted(ROOT.glob("specs/*.zed")),
    *sorted(ROOT.glob("tests/fixtures/typesetting/*.zed")),
    ROOT / "tests/fixtures/forms.zed",
    ROOT / "zparse/tests/fixtures/store.zed8",
]


@pytest.mark.parametrize("spec", SPECS, ids=lambda path: path.stem)
def test_a_suite_typesets_within_the_page(zedgen, spec, tmp_path):
    zedgen("generate", spec, "--tactics", "dnf", "--negative", "-o", tmp_path / "suite.tex")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "suite.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    log = (tmp_path / "suite.log").read_text(errors="replace")
    assert done.returncode == 0, log[-2000:]
    assert re.findall(r"Overfull \\[hv]box.*|Missing character.*", log) == []
