"""Measures how many of mutmut's mutants of the Python examples each kind of suite kills.

Usage: measure.py ZEDGEN [EXAMPLE]... See docs/internals/detection.md for the method.
"""

import copy
import difflib
import json
import random
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
import types
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from mutmut.mutation import file_mutation  # type: ignore[import-not-found, unused-ignore]

ROOT = Path(__file__).resolve().parents[2]
EQUIVALENT = tomllib.loads(Path(__file__).with_name("equivalent.toml").read_text())
SUITES = {"default": [], "thorough": ["--tactics", "thorough"], "traces": ["--traces"]}
SEEDS = range(10)

Values = dict[str, Any]


def random_bank(source: random.Random) -> tuple[Values, Values]:
    """A valid state, and a value for every input."""
    accounts = [f"account{number}" for number in range(1, 5)]
    customers = [f"customer{number}" for number in range(1, 4)]
    opened = [account for account in accounts if source.random() < 0.75]
    state = {
        "balance": [[account, source.randint(0, 1000)] for account in opened],
        "owner": [[account, source.choice(customers)] for account in opened],
    }
    payer, payee, customer = (source.choice(names) for names in [accounts, accounts, customers])
    return state, {"a?": payer, "to?": payee, "c?": customer, "m?": source.randint(-100, 1000)}


def random_lift(source: random.Random) -> tuple[Values, Values]:
    floor, door = source.randint(0, 5), source.choice(["open", "closed"])
    floors = [other for other in range(6) if other != floor or door == "closed"]
    state = {
        "floor": floor,
        "heading": source.choice(["up", "down"]),
        "door": door,
        "requests": [other for other in floors if source.random() < 0.3],
        "load": source.randint(0, 1200 if door == "open" else 600),
    }
    return state, {"f?": source.randint(-2, 7), "change?": source.randint(-600, 600)}


EXAMPLES: dict[str, Callable[[random.Random], tuple[Values, Values]]] = {
    "bank": random_bank,
    "lift": random_lift,
}


def mutants(name: str, source: str) -> Iterator[tuple[str, str]]:
    """Each of mutmut's mutants: its function and changed lines, and its whole text."""
    module, mutations, *_ = file_mutation.create_mutations(f"{name}.py", source)
    for mutation in mutations:
        mutant: Any = file_mutation.deep_replace(
            module, mutation.original_node, mutation.mutated_node
        )
        text = mutant.code
        change = " ".join(line.strip() for line in changed_lines(source, text))
        function = mutation.contained_by_top_level_function
        yield f"{function.name.value if function else name}: {change}", text


def changed_lines(source: str, text: str) -> list[str]:
    lines = list(difflib.unified_diff(source.splitlines(), text.splitlines(), n=0))[2:]
    return [line[1:] for line in lines if line.startswith("+")]


def is_equivalent(name: str, change: str, source: str, text: str) -> bool:
    is_sql = re.search(r'"(select|insert|update|delete) ', change, re.IGNORECASE)
    return change in EQUIVALENT[name] or bool(is_sql and source.lower() == text.lower())


def load(name: str, source: str) -> Any:
    """The adapter's class, over this text of the implementation."""
    for module, text in [(name, source), ("adapter", example(name, "adapter.py").read_text())]:
        sys.modules[module] = types.ModuleType(module)
        exec(text, sys.modules[module].__dict__)  # noqa: S102 - the text is our own example
    return sys.modules["adapter"].Adapter


def example(name: str, file: str) -> Path:
    return ROOT / "examples" / name / file


def plain(values: Values) -> Values:
    """With lists for tuples and sets in one order. Neither example has a sequence."""
    data = json.loads(json.dumps(values))
    return {name: sorted(it) if isinstance(it, list) else it for name, it in data.items()}


def passes(adapter: Any, operation: str, case: Values) -> bool:
    instance = adapter()
    if "trace" not in case:
        instance.set_state(case["before"])
    elif plain(instance.get_state()) != plain(case["trace"]["initial"]):
        return False
    return all(
        plain(instance.call(step["operation"], step["inputs"])) == plain(step["outputs"])
        and plain(instance.get_state()) == plain(step["after"])
        for step in [*case.get("trace", {}).get("steps", []), case | {"operation": operation}]
    )


def kills(suite: Values, adapter: Any) -> bool:
    cases = ((it["name"], case) for it in suite["operations"] for case in it["cases"])
    try:
        return not all(passes(adapter, *entry) for entry in cases if "unreached" not in entry[1])
    except Exception:  # noqa: BLE001 - a mutant that raises anything is killed
        return True


def starts_wrongly(program: str, name: str, source: str, suite: Values) -> bool:
    """Whether `zedgen run` rejects the initial state of this text of the implementation."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, f"{name}.py").write_text(source)
        Path(folder, "suite.json").write_text(json.dumps(suite))
        adapter = shutil.copy(example(name, "adapter.py"), folder)
        case = suite["operations"][0]["cases"][0]["name"]
        options = ["--spec", f"specs/{name}.zed", "--case", case, "--", sys.executable, adapter]
        command = [program, "run", f"{folder}/suite.json", *options]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, check=False)
    return done.returncode == 1 and b"`reset`" in done.stdout


def random_suite(name: str, model: Values, adapter: Any, seed: int) -> Values:
    """As many cases for each operation as `model` has. The original gives their results."""
    source, suite = random.Random(seed), copy.deepcopy(model)
    for operation in suite["operations"]:
        for case in operation["cases"]:
            case["before"], inputs = EXAMPLES[name](source)
            case["inputs"] = {key: inputs[key] for key in case["inputs"]}
            instance = adapter()
            instance.set_state(case["before"])
            case["outputs"] = instance.call(operation["name"], case["inputs"])
            case["after"] = instance.get_state()
    return suite


def confirm(program: str, name: str, suite: Values) -> None:
    """Has `zedgen run` confirm that the cases are valid, and that the original passes them."""
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        json.dump(suite, file)
        file.flush()
        adapter = [sys.executable, str(example(name, "adapter.py"))]
        zedgen(program, "run", file.name, "--spec", f"specs/{name}.zed", "--", *adapter)


def zedgen(program: str, *arguments: str) -> str:
    done = subprocess.run([program, *arguments], cwd=ROOT, capture_output=True, check=False)
    if done.returncode != 0:
        sys.exit(done.stdout.decode() + done.stderr.decode())
    return done.stdout.decode()


def measure(program: str, name: str) -> None:
    source = example(name, f"{name}.py").read_text()
    original = load(name, source)
    generate = ["generate", f"specs/{name}.zed", "--format", "json", "--jobs", "1"]
    suites = {kind: [json.loads(zedgen(program, *generate, *it))] for kind, it in SUITES.items()}
    suites["random"] = [random_suite(name, suites["default"][0], original, it) for it in SEEDS]
    for group in suites.values():
        confirm(program, name, group[0])
        if any(kills(suite, original) for suite in group):
            sys.exit(f"the original {name} fails a suite")

    # A survivor is run on every case, so those that the thorough suite repeats are left out.
    for operation in suites["thorough"][0]["operations"]:
        distinct = {json.dumps([it["before"], it["inputs"]]): it for it in operation["cases"]}
        operation["cases"] = list(distinct.values())

    kills_of = {kind: [0] * len(group) for kind, group in suites.items()}
    total, equivalent, survivors = 0, 0, []
    for change, text in mutants(name, source):
        adapter, is_same = load(name, text), is_equivalent(name, change, source, text)
        total, equivalent = total + 1, equivalent + is_same
        is_wrong_at_start = starts_wrongly(program, name, text, suites["default"][0])
        for kind, group in suites.items():
            for position, suite in enumerate(group[:1] if is_same else group):
                is_killed = is_wrong_at_start or kills(suite, adapter)
                if is_killed and is_same:
                    sys.exit(f"a suite kills a mutant that is labelled equivalent: {change}")
                kills_of[kind][position] += is_killed
                if not is_killed and not is_same and kind in SUITES:
                    survivors.append(f"  survives {kind}: {change}")

    live = total - equivalent
    print(f"{name}: {total} mutants, of which {equivalent} are equivalent")
    for kind, counts in kills_of.items():
        mean, cases = sum(counts) / len(counts), suites[kind][0]["summary"]["cases"]
        spread = f" ({min(counts)} to {max(counts)})" if len(counts) > 1 else ""
        print(f"  {kind}: {cases} cases kill {mean:g}{spread} of {live}, {mean / live:.1%}")
    print("\n".join(survivors), flush=True)


if __name__ == "__main__":
    for example_name in sys.argv[2:] or EXAMPLES:
        measure(str(Path(sys.argv[1]).resolve()), example_name)
