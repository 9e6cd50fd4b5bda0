"""The HTML report in a real browser: the chromium on the path."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        yield browser
        browser.close()


@pytest.fixture
def visit(browser, tmp_path):
    """Opens report.html. It may load nothing else, and raise no error."""
    page = browser.new_page()
    problems = []
    file = tmp_path / "report.html"
    page.on("pageerror", lambda error: problems.append(error))
    page.on("request", lambda request: request.url == file.as_uri() or problems.append(request.url))

    def open_page():
        page.goto(file.as_uri())
        return page

    yield open_page
    page.close()
    assert problems == []


@pytest.fixture
def report(visit, zedgen, tmp_path):
    def open_report(*arguments):
        zedgen("generate", *arguments, "-o", tmp_path / "report.html")
        return visit()

    return open_report


def behaviours(page):
    """The cells of each row, after the operation."""
    return [it.locator("td").all_inner_texts() for it in page.locator("#behaviours tbody tr").all()]


def row(page, name):
    return page.locator(".class").filter(has=page.get_by_text(name, exact=True))


def test_the_tree_shows_verdicts_cases_and_reasons(report):
    page = report("tests/fixtures/forms.zed", "--tactics", "dnf")
    full, empty = row(page, "Put_DNF_1"), row(page, "Put_DNF_2")
    colour = "badge => getComputedStyle(badge).backgroundColor"
    assert full.locator(".badge").evaluate(colour) != empty.locator(".badge").evaluate(colour)

    full.locator("summary").click()
    expect(full.locator("tr.changed").first).to_contain_text("⟨no, yes, on⟩")
    empty.locator("summary").click()
    expect(empty).to_contain_text("Empty, because these cannot all hold")
    expect(empty).to_contain_text("n? ∈ 0")
    expect(page.locator("#warnings")).to_contain_text("can never apply")


def test_the_filter_keeps_matches_and_their_ancestors(report, zedgen):
    summary = json.loads(zedgen("generate", "specs/bank.zed", "--format", "json"))["summary"]
    page = report("specs/bank.zed")
    expect(page.locator("#matches")).to_have_text(f"{summary['classes']} classes")
    page.uncheck("input[name=sat]")
    expect(page.locator("#matches")).to_have_text(f"{summary['unsatisfiable']} classes")
    page.check("input[name=sat]")
    page.fill("#filter", "withdraw_dnf_2")
    expect(page.locator(".class .name")).to_have_text(["Withdraw_VIS", "Withdraw_DNF_2"])


def test_a_large_tree_is_drawn_a_page_at_a_time(report):
    page = report("specs/bank.zed", "--op", "Withdraw", "--tactics", "thorough")
    expect(page.locator(".class")).to_have_count(200)
    page.locator("#trees").get_by_role("button", name="Show more").click()
    expect(page.locator(".class")).to_have_count(400)


def test_text_from_a_specification_is_never_markup(report, tmp_path):
    spec = tmp_path / "<img src=x onerror=alert(1)>.zed"
    spec.write_text(r"\begin{zed} Op == [script, b? : \nat | b? <script \lor b? < 0] \end{zed}")
    page = report(spec)
    expect(page.locator("h1")).to_contain_text(spec.name)
    expect(row(page, "Op_DNF_1")).to_contain_text("b? < script")
    expect(page.locator("img")).to_have_count(0)


def test_it_leads_with_the_named_alternatives_and_says_why_one_is_untested(report, tmp_path):
    spec = tmp_path / "s.zed"
    spec.write_text(
        r"""\begin{zed} Small == [n? : \nat | n? < 5] \also Never == [n? : \nat | n? < 0] \also
        Op == Small \lor Never \also Toss == [c! : \nat | c! = 0 \lor c! = 1] \end{zed}"""
    )
    small, never, heads, tails = behaviours(report(spec))
    assert (small[:2], small[3]) == (["Small", "tested"], "n? < 5")
    assert never[:3] == ["Never", "untested", "0"] and "can never apply" in never[3]
    assert (heads[0], tails[0]) == ("c! = 0", "c! = 1")


def test_a_case_is_shown_as_its_calls(report):
    page = report("tests/fixtures/till.zed", "--traces", "--op", "Count")
    case = page.locator(".test").filter(has_text="Count() → n! = 2").first
    case.locator("summary").click()
    expect(case.locator("li").first).to_have_text("InitTill()")
    expect(case.locator("li").nth(1)).to_contain_text("Add() → r! = yes")


def test_no_symbol_needs_a_rare_font(report):
    page = report("tests/fixtures/typesetting/symbols.zed", "--tactics", "dnf")
    row(page, "Größe_DNF_1").locator("summary").first.click()
    expect(page.locator("#trees .glyph").first).to_be_attached()
    assert not set(page.locator("body").inner_text()) & set("⨾⦁⩤⩥⩁⤔⤀⤕⤖⦇⦈⦉⦊")


@pytest.mark.parametrize("command", ["test", "run"])
def test_results_and_shrunk_failures_are_shown(program, zedgen, visit, tmp_path, command):
    spec, suite = "tests/fixtures/till.zed", tmp_path / "suite.yaml"
    zedgen("generate", spec, "--traces", "-o", suite)
    arguments = [spec, "--calls", "200"] if command == "test" else [suite, "--spec", spec]
    arguments += [
        "--report",
        tmp_path / "report.html",
        "--",
        "sh",
        "tests/fixtures/till.sh",
        "most=2",
    ]
    done = subprocess.run(
        [program, command, *arguments], cwd=ROOT, capture_output=True, check=False
    )
    assert done.returncode == 1, done.stderr
    page = visit()
    expect(page.locator("#verdict")).to_contain_text("failure")
    expect(page.locator(".failure[open]").first).to_contain_text("Add()")
    assert "failed" in [cells[1] for cells in behaviours(page)]
    expect(page.locator(".badge.passed").first).to_be_visible()
