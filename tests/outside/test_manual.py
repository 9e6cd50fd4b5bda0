"""Follows the README and each page of the guide, in a fresh environment that has the wheel.

A block marked `file=NAME` is saved. An `sh` block is run, and must end with the code in its
`exit=N`, or else 0. Each line of an `output` block must be in what the last one printed, with `...`
for anything. A block marked `from=FILE` must be a piece of that file. The `installed` fixture has
run the one marked `checkout`.
"""

import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
GUIDE = [ROOT / "README.md", *sorted(ROOT.glob("docs/guide/*.md"))]


def squeezed(text):
    return " ".join(text.split())


def blocks(page):
    for heading, content in re.findall(
        r"^```(.*?)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE
    ):
        yield dict(mark.partition("=")[::2] for mark in heading.split()), content


@pytest.mark.parametrize("page", GUIDE, ids=lambda path: path.stem)
def test_a_page_is_true(installed, tmp_path, page):
    environment = os.environ | {"PATH": f"{installed}{os.pathsep}{os.environ['PATH']}"}
    printed = None
    for marks, content in blocks(page):
        if "file" in marks:
            (tmp_path / marks["file"]).write_text(content)
        elif "from" in marks:
            assert squeezed(content) in squeezed((ROOT / marks["from"]).read_text())
        elif "checkout" in marks:
            assert content == "pip install . pytest\n"
        elif "output" in marks:
            for piece in re.split(r"\n|\.\.\.", content):
                assert squeezed(piece) in squeezed(printed), f"{piece}\nis not in:\n{printed}"
        else:
            assert "sh" in marks, f"nothing checks this block:\n{content}"
            done = subprocess.run(
                ["sh", "-ec", content],
                cwd=tmp_path,
                env=environment,
                capture_output=True,
                text=True,
                check=False,
            )
            printed = done.stdout + done.stderr
            assert done.returncode == int(marks.get("exit", 0)), f"{content}\n{printed}"
    assert printed is not None


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere_and_every_page_is_listed():
    pages = [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]
    broken = []
    for page in pages:
        prose = re.sub(r"```.*?```|`[^`\n]*`", "code", page.read_text(), flags=re.DOTALL)
        for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
            target = page.parent / file if file else page
            if not target.exists() or anchor and anchor not in anchors(target):
                broken.append(f"{page.relative_to(ROOT)}: {file}#{anchor}")
    assert broken == []
    index = pages[0].read_text()
    assert [page for page in pages[1:] if str(page.relative_to(ROOT)) not in index] == []
