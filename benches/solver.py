"""Measures the solver beside Z3 and beside {log}'s recorded times. Run it through `benches/run`."""

from __future__ import annotations

import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import z3  # type: ignore[import-not-found, import-untyped, unused-ignore]

ROOT = Path(__file__).resolve().parent.parent
ZEDGEN = ROOT / "target" / "release" / "zedgen"
TIMEOUT_SECONDS = 2
DECIDED = ("sat", "unsat")


@dataclass(frozen=True)
class Result:
    """A solver's verdict on one goal, and its time."""

    verdict: str
    milliseconds: float


Goals = dict[str, str]
Results = dict[str, Result]


def zedgen(*arguments: str | Path) -> str:
    """The standard output of a command that must succeed."""
    return subprocess.run([ZEDGEN, *arguments], check=True, capture_output=True, text=True).stdout


def goals_of(specs: Iterable[Path], language: str, options: Sequence[str]) -> Goals:
    """The goal of each class, under the name of its file and class."""
    comment = "%" if language == "setlog" else ";"
    goals = {}
    for spec in specs:
        text = zedgen("goals", spec, "--format", language, *options)
        parts = re.split(rf"^{comment} (\S+)\n", text, flags=re.MULTILINE)
        for name, goal in zip(parts[1::2], parts[2::2], strict=True):
            goals[f"{spec.stem}/{name}"] = goal.replace("(reset)", "")
    return goals


def run_zedgen(goals: Goals, *options: str | Path) -> Results:
    """Solving times as `--batch` reports them: without reading, with the witness's check."""
    with tempfile.NamedTemporaryFile("w", suffix=".jsonl") as batch:
        batch.writelines(
            json.dumps({"id": name, "goal": goal}) + "\n" for name, goal in goals.items()
        )
        batch.flush()
        limits = ("--jobs", "1", "--timeout", str(TIMEOUT_SECONDS))
        lines = zedgen("setlog", *options, "--batch", batch.name, *limits).splitlines()
    return {row["id"]: Result(row["verdict"], row["ms"]) for row in map(json.loads, lines)}


def run_z3(goals: Goals) -> Results:
    """The time of `check` alone, in this process, each goal in a context of its own."""
    results = {}
    for name, script in goals.items():
        solver = z3.Solver(ctx=z3.Context())
        solver.set("timeout", TIMEOUT_SECONDS * 1000)
        solver.from_string(script)
        start = time.perf_counter()
        verdict = str(solver.check())
        results[name] = Result(verdict, (time.perf_counter() - start) * 1000)
    return results


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints a Markdown table."""
    print(f"\n### {title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def tally(results: Results) -> list[object]:
    """Goals, satisfiable, unsatisfiable, percent decided, median and total time."""
    verdicts = [result.verdict for result in results.values()]
    times = [result.milliseconds for result in results.values()]
    sat, unsat = verdicts.count("sat"), verdicts.count("unsat")
    decided = f"{100 * (sat + unsat) / len(verdicts):.1f}%"
    return [
        len(verdicts),
        sat,
        unsat,
        decided,
        f"{statistics.median(times):.3f}",
        f"{sum(times):.0f}",
    ]


TALLY = ["goals", "sat", "unsat", "decided", "median ms", "total ms"]


def compare_with_z3(title: str, specs: Sequence[Path], *options: str) -> list[str]:
    """Prints both solvers' figures. Returns the goals that Z3 decides otherwise than zedgen does."""
    ours = run_zedgen(goals_of(specs, "setlog", options))
    theirs = run_z3(goals_of(specs, "smt2", options))
    print_table(
        title,
        ["solver", *TALLY],
        [["zedgen", *tally(ours)], [f"Z3 {z3.get_version_string()}", *tally(theirs)]],
    )
    return [
        f"{name}: Z3 says {result.verdict}, zedgen {ours[name].verdict}"
        for name, result in theirs.items()
        if result.verdict in DECIDED and result.verdict != ours[name].verdict
    ]


def count_steps(specs: Sequence[Path]) -> None:
    """Prints which step decides how many of `generate`'s queries, by `--stats`."""
    totals: dict[str, list[int]] = {}
    for spec in specs:
        command: list[str | Path] = [ZEDGEN, "generate", spec, "--stats", "--jobs", "1"]
        report = subprocess.run(command, check=True, capture_output=True, text=True).stderr
        rows = re.findall(
            r"^([a-z][a-z' -]+?) +(\d+) +(\d+) +(\d+) +(\d+) +[\d.]+ s$", report, re.MULTILINE
        )
        for step, *counts in rows:
            before = totals.get(step.strip(), [0] * len(counts))
            totals[step.strip()] = [old + int(new) for old, new in zip(before, counts, strict=True)]
    print_table(
        "The steps of the solver",
        ["step", "sat", "unsat", "unknown", "side queries"],
        ([step, *counts] for step, counts in totals.items()),
    )


def compare_with_setlog(folder: Path) -> list[str]:
    """Prints the figures for the goal files. Returns the goals decided against their expected answer."""
    rows, faults, notes = [], [], []
    for path in sorted(folder.glob("*.jsonl")):
        records = [json.loads(line) for line in path.read_text().splitlines()]
        ours = run_zedgen(
            {record["id"]: record["goal"] for record in records}, folder / "helpers.slog"
        )
        rows.append([path.name, *tally(ours)])
        decided = [record for record in records if ours[record["id"]].verdict in DECIDED]
        faults += [
            f"{record['id']}: expected {record['expect']}"
            for record in decided
            if record["expect"] not in ("open", ours[record["id"]].verdict)
        ]
        if both := [
            record
            for record in decided
            if record.get("setlog") in DECIDED and "setlog_ms" in record
        ]:
            own = sum(ours[record["id"]].milliseconds for record in both)
            recorded = sum(record["setlog_ms"] for record in both)
            notes.append(
                f"{path.name}, the {len(both)} goals that both decide: {own:.0f} ms against {recorded:.0f} ms"
            )
    print_table("Goal files", ["file", *TALLY], rows)
    print("", *notes, sep="\n")
    return faults


def hard_classes(corpus: Path, folder: Path) -> list[Path]:
    """Copies of Fastest's classes, with those that are switched off switched on."""
    copies = []
    for path in sorted((corpus / "z" / "fastestuser--fastest" / "classes").glob("*.tex")):
        copies.append(folder / path.name)
        copies[-1].write_bytes(path.read_bytes().replace(b"\\beginNO", b"\\begin"))
    return copies


def main() -> int:
    """Runs the chosen comparisons, and fails if any verdicts disagree."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["z3", "steps", "goals"], help="run one comparison")
    only = parser.parse_args().only
    corpus = Path(os.environ["ZEDGEN_CORPUS"]) if "ZEDGEN_CORPUS" in os.environ else None
    specs = sorted((ROOT / "specs").glob("*.zed"))
    faults = []
    if only in (None, "goals") and corpus:
        faults += compare_with_setlog(corpus / "goals")
    if only in (None, "z3"):
        if corpus:
            with tempfile.TemporaryDirectory() as folder:
                faults += compare_with_z3(
                    "Hard classes", hard_classes(corpus, Path(folder)), "--all-schemas"
                )
        faults += compare_with_z3("Classes of specs/", specs)
    if only in (None, "steps"):
        count_steps(specs)
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
