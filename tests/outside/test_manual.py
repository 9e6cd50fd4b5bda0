"""Follows the README and each page of the guide, in a fresh environment that has the wheel.

A block marked `file=NAME` is saved. An `sh` block is run, and must end with the code in its
`exit=N`, or else 0. Each line of an `output` block must be in what the last one printed, or with `output=FILE`
in that file, with `...` for anything. A block marked `from=FILE` must be a piece of that file. The `installed` fixture has done what
the one marked `checkout` does. The README is followed in a fresh clone.
"""

import os
import re
import shutil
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


def clone(folder):
    """Copies the files that git tracks, and no others."""
    listed = subprocess.run(["git", "ls-files", "-z"], cwd=ROOT, capture_output=True, check=True)
    for name in filter(None, listed.stdout.decode().split("\0")):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)


@pytest.mark.parametrize("page", GUIDE, ids=lambda path: path.stem)
def test_a_page_is_true(installed, tmp_path, page):
    environment = os.environ | {"PATH": f"{installed}{os.pathsep}{os.environ['PATH']}"}
    printed = None
    if page.name == "README.md":
        clone(tmp_path)
        (tmp_path / ".venv").symlink_to(installed.parent)
        # To optimise it all a second time would take minutes.
        environment |= {"CARGO_PROFILE_RELEASE_OPT_LEVEL": "0"}
    for marks, content in blocks(page):
        if "file" in marks:
            (tmp_path / marks["file"]).write_text(content)
        elif "from" in marks:
            assert squeezed(content) in squeezed((ROOT / marks["from"]).read_text())
        elif "checkout" in marks:
            assert content == "python3 -m venv .venv && .venv/bin/pip install . pytest\n"
        elif "output" in marks:
            shown = (tmp_path / marks["output"]).read_text() if marks["output"] else printed
            for piece in re.split(r"\n|\.\.\.", content):
                assert squeezed(piece) in squeezed(shown), f"{piece}\nis not in:\n{shown}"
        else:
            assert "sh" in marks, f"nothing checks this block:\n{content}"
            # This builds every test and runs a few. CI runs them all, in a clone of its own.
            script = content.replace("\ncargo test\n", "\ncargo test tutorial\n")
            done = subprocess.run(
                ["sh", "-ec", script],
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
