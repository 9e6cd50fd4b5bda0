"""Compares the CPU time of two builds of zedgen on the corpus that ZEDGEN_CORPUS names.

usage: compare.py NEW OLD
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

MANAGERS = "RM=a,b,c,d,e,f,g"


@dataclass
class Run:
    seconds: float
    kilobytes: int
    output: Any


def measure(*command: str | Path) -> Run:
    with tempfile.TemporaryFile() as output:
        arguments = [*command, "--jobs", "1", "--format", "json"]
        process = subprocess.Popen(arguments, stdout=output, stderr=subprocess.DEVNULL)
        _, _, usage = os.wait4(process.pid, 0)
        output.seek(0)
        return Run(usage.ru_utime + usage.ru_stime, usage.ru_maxrss, json.load(output))


def tested(suite: Any) -> set[str]:
    """The classes that have a case."""
    cases = [case for operation in suite["operations"] for case in operation["cases"]]
    return {name for case in cases for name in [case["class"], *case.get("also", [])]}


def generation(corpus: Path, new: str, old: str) -> None:
    print("| specification | new s | old s | leaves kept |\n| --- | --- | --- | --- |")
    rows = []
    for spec in [*sorted(corpus.glob("natural/*.zed")), *sorted(corpus.glob("services/*.zed"))]:
        ours, theirs = measure(new, "generate", spec), measure(old, "generate", spec)
        due = tested(theirs.output)
        kept = len(due & tested(ours.output))
        rows.append((ours.seconds, theirs.seconds, kept, len(due)))
        print(f"| {spec.name} | {ours.seconds:.1f} | {theirs.seconds:.1f} | {kept} of {len(due)} |")
    times, old_times, all_kept, all_due = zip(*rows, strict=True)
    share = sum(all_kept) / sum(all_due)
    print(f"| total | {sum(times):.0f} | {sum(old_times):.0f} | {share:.1%} |")
    print(f"| median | {statistics.median(times):.1f} | {statistics.median(old_times):.1f} | |\n")


def exploration(corpus: Path, new: str, old: str) -> None:
    print("| two-phase commit | states | s | MB |\n| --- | --- | --- | --- |")
    options = ["--given", MANAGERS, "--invariant", "Consistent", "--states", "1000000"]
    for name, program in [("new", new), ("old", old)]:
        run = measure(program, "explore", corpus / "models/twophase.zed", *options)
        print(f"| {name} | {run.output['states']} | {run.seconds:.1f} | {run.kilobytes // 1024} |")


if __name__ == "__main__":
    if len(sys.argv) != 3 or "ZEDGEN_CORPUS" not in os.environ:
        sys.exit(__doc__)
    # A child's peak memory counts this process's, so it is measured before any suite is read.
    for table in [exploration, generation]:
        table(Path(os.environ["ZEDGEN_CORPUS"]), sys.argv[1], sys.argv[2])
