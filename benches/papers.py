"""Measures set domains, loops and term sets. Run it after `cargo build --release`.

It prints the tables of docs/reference/domains.md and docs/reference/loops.md. Times are CPU times.
"""

from __future__ import annotations

import argparse
import json
import os
import random
import re
import statistics
import subprocess
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DOMAINS = ROOT / "examples" / "domains"
CAPACITY = 50
REPEATS = 5


@dataclass(frozen=True)
class Run:
    """What one command printed, and what it cost."""

    output: str
    seconds: float
    megabytes: float


def run(zedgen: Path, *arguments: str | Path) -> Run:
    """Runs a command that must succeed."""
    with tempfile.TemporaryFile("w+") as output:
        process = subprocess.Popen([zedgen, *arguments], stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 0:
            raise subprocess.CalledProcessError(process.returncode, process.args)
        output.seek(0)
        return Run(output.read(), usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def items(seed: int) -> str:
    """A fact with 80 items that weigh 3 to 35, the heaviest first."""
    generator = random.Random(seed)
    weights = sorted((generator.randint(3, 35) for _ in range(80)), reverse=True)
    listed = [f"item(i{number},{weight})" for number, weight in enumerate(weights, 1)]
    rows = (", ".join(listed[start : start + 6]) for start in range(0, len(listed), 6))
    return "items([\n    " + ",\n    ".join(rows) + "]).\n"


def bin_packing(zedgen: Path) -> None:
    """Both models on the example's items, then on other seeds."""
    goal = f"items(_N1) & pack(_N1,{CAPACITY},N,_)"
    print("| model | bins | time | peak memory | 20 other instances: solved | their median time |")
    print("| --- | --- | --- | --- | --- | --- |")
    for title, name in [
        ("set domains", "bin-packing.slog"),
        ("0-1 variables", "bin-packing-01.slog"),
    ]:
        runs = [
            run(zedgen, "setlog", DOMAINS / name, DOMAINS / "items.slog", "-g", goal)
            for _ in range(REPEATS)
        ]
        others = []
        for seed in range(1, 21):
            with tempfile.NamedTemporaryFile("w", suffix=".slog") as instance:
                instance.write(items(seed))
                instance.flush()
                others.append(run(zedgen, "setlog", DOMAINS / name, instance.name, "-g", goal))
        solved = [other.seconds for other in others if other.output.startswith("sat")]
        print(
            f"| {title} | {runs[0].output.split()[-1]} | {statistics.median(it.seconds for it in runs):.3f} s"
            f" | {max(it.megabytes for it in runs):.0f} MB | {len(solved)}"
            f" | {statistics.median(solved or [float('nan')]):.3f} s |"
        )


def classes(zedgen: Path, spec: Path, rows: dict[str, list[str]]) -> None:
    """The verdicts on the DNF classes of a specification, with each list of options."""
    goals = run(zedgen, "goals", spec, "--format", "setlog", "--tactics", "dnf").output
    parts = re.split(r"^% (\S+)\n", goals, flags=re.MULTILINE)
    with tempfile.NamedTemporaryFile("w", suffix=".jsonl") as batch:
        for name, goal in zip(parts[1::2], parts[2::2], strict=True):
            batch.write(json.dumps({"id": name, "goal": goal}) + "\n")
        batch.flush()
        for title, options in rows.items():
            result = run(
                zedgen, "setlog", "--batch", batch.name, "--jobs", "1", "--timeout", "600", *options
            )
            lines = [json.loads(line) for line in result.output.splitlines()]
            verdicts = Counter(line["verdict"] for line in lines)
            stages = Counter(line["stage"] for line in lines if line["verdict"] in ("sat", "unsat"))
            print(
                f"| {spec.stem} | {title} | {verdicts['sat']} | {verdicts['unsat']} | {verdicts['unknown']}"
                f" | {result.seconds:.2f} s | {', '.join(f'{name} {n}' for name, n in sorted(stages.items()))} |"
            )


def main() -> None:
    """Prints each table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zedgen", type=Path, default=ROOT / "target" / "release" / "zedgen")
    parser.add_argument(
        "--items", type=int, metavar="SEED", help="only print a bin-packing instance"
    )
    arguments = parser.parse_args()
    if arguments.items is not None:
        print(items(arguments.items), end="")
        return
    bin_packing(arguments.zedgen)
    print("\n| specification | solver | sat | unsat | unknown | time | decided by |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    for name in ("warehouse", "formulas", "permissions"):
        rows = {"default": [], "`--no-specialists`": ["--no-specialists"]}
        classes(arguments.zedgen, ROOT / "specs" / f"{name}.zed", rows)


if __name__ == "__main__":
    main()
