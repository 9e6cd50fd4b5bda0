"""Measures set domains beside OR-Tools CP-SAT, on Steiner systems and bin packing.

Run it after `cargo build --release` and `pip install ortools`. It prints the table of
docs/reference/domains.md, and fails if the two solvers give different answers. Times are CPU times.
"""

from __future__ import annotations

import argparse
import itertools
import random
import resource
import subprocess
import sys
import time
from pathlib import Path

from ortools.sat.python import cp_model  # type: ignore[import-not-found, unused-ignore]

ROOT = Path(__file__).resolve().parent.parent
MODELS = ROOT / "examples" / "domains"
CAPACITY = 100
SEEDS = 3
LIMIT_SECONDS = 2

# The answer, which is None if the solver gave up, and the time.
Result = tuple[str | None, float]


def ours(zedgen: Path, model: str, goal: str) -> Result:
    """One run with the default budget. The time includes starting the program."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command: list[str | Path] = [zedgen, "setlog", MODELS / model, "-g", goal]
    lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return (None if lines[0].startswith("unknown") else lines[-1], seconds)


def theirs(model: cp_model.CpModel) -> Result:
    """One worker, with a limit in deterministic time. The time is that of `solve` alone."""
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_deterministic_time = LIMIT_SECONDS
    start = time.process_time()
    status = solver.solve(model)
    seconds = time.process_time() - start
    if status == cp_model.OPTIMAL:
        return (f"N = {solver.objective_value:.0f}" if model.has_objective() else "sat", seconds)
    return ("unsat" if status == cp_model.INFEASIBLE else None, seconds)


def steiner(points: int) -> cp_model.CpModel:
    """The model of steiner.slog: rows of three points, of which no two share a pair."""
    model = cp_model.CpModel()
    count = points * (points - 1) // 6
    rows = [[model.new_bool_var("") for _ in range(points)] for _ in range(count)]
    for row in rows:
        model.add(sum(row) == 3)
    for one, other in itertools.combinations(rows, 2):
        shared = [model.new_bool_var("") for _ in range(points)]
        for both, first, second in zip(shared, one, other, strict=True):
            model.add_bool_or([both, ~first, ~second])
        model.add_at_most_one(shared)
    return model


def packing(weights: list[int]) -> cp_model.CpModel:
    """The 0-1 model, with as many bins as first fit decreasing needs, used in order."""
    loads: list[int] = []
    for weight in sorted(weights, reverse=True):
        fitting = next((at for at, load in enumerate(loads) if load + weight <= CAPACITY), None)
        if fitting is None:
            loads.append(weight)
        else:
            loads[fitting] += weight
    model = cp_model.CpModel()
    used = [model.new_bool_var("") for _ in loads]
    bins = [[model.new_bool_var("") for _ in weights] for _ in loads]
    for places in zip(*bins, strict=True):
        model.add_exactly_one(places)
    for is_used, holds in zip(used, bins, strict=True):
        model.add(cp_model.LinearExpr.weighted_sum(holds, weights) <= CAPACITY * is_used)
    for earlier, later in itertools.pairwise(used):
        model.add_implication(later, earlier)
    model.minimize(sum(used))
    return model


def print_row(problem: str, pairs: list[tuple[Result, Result]]) -> bool:
    """Prints how many instances each solver decides. Returns whether they agree."""
    cells = [
        f"{sum(answer is not None for answer, _ in own)} of {len(own)}"
        f" | {sum(seconds for _, seconds in own):.2f} s"
        for own in zip(*pairs, strict=True)
    ]
    print(f"| {problem} | {' | '.join(cells)} |", flush=True)
    return all(one[0] == other[0] for one, other in pairs if one[0] and other[0])


def main() -> int:
    """Prints the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zedgen", type=Path, default=ROOT / "target" / "release" / "zedgen")
    zedgen = parser.parse_args().zedgen
    print("| problem | zedgen decides | time | CP-SAT decides | time |")
    print("| --- | --- | --- | --- | --- |")
    agree = True
    for points in (7, 9, 13, 15):
        pair = (ours(zedgen, "steiner.slog", f"steiner({points},_)"), theirs(steiner(points)))
        agree &= print_row(f"Steiner triples on {points} points", [pair])
    for count in (12, 20, 30, 40, 60):
        pairs = []
        for seed in range(SEEDS):
            generator = random.Random(seed)
            weights = [generator.randint(20, 70) for _ in range(count)]
            items = ",".join(f"item({number},{weight})" for number, weight in enumerate(weights))
            goal = f"pack([{items}],{CAPACITY},N,_)"
            pairs.append((ours(zedgen, "bin-packing.slog", goal), theirs(packing(weights))))
        agree &= print_row(f"bin packing, {count} items", pairs)
    return 0 if agree else 1


if __name__ == "__main__":
    sys.exit(main())
