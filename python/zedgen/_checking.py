"""Runs the zedgen program, and answers it from this process."""

import importlib.metadata
import itertools
import json
import os
import shutil
import subprocess
import sys
import tempfile
import textwrap
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, TypedDict, Unpack

from zedgen._errors import Failure, UsageError
from zedgen._subject import Data, Subject
from zedgen._values import Meaning, listed_names

File = str | os.PathLike[str]


class Options(TypedDict, total=False):
    """The keyword arguments of `check` and `conforms`."""

    calls: int
    """How many calls to make, apart from shrinking. The default is 2,000."""
    seconds: float
    """Make no more calls after this long."""
    seed: int
    operations: Sequence[str]
    """Test only these, by their Z names."""
    constants: Mapping[str, int | str]
    """Pins constants, each to an integer or to a value written in Z."""
    values: Mapping[str, Meaning]
    """What stands for each given set or free type: `bytes`, a list of all its elements, a function
    from 1, 2, 3 and on to distinct values, an Enum, or a dict from a free type's constants."""
    set_state: bool
    """Begin with generated cases, and set the state of each with the method `set_state`."""
    init: Sequence[str]
    """The initialisations by their Z names, in place of those that are recognised."""
    fail_fast: bool
    """Stop at the first failure."""
    strict: bool
    """Also fail if a named alternative had no call, or a reply could not be judged."""
    report: File
    """Also write the results to this HTML file."""


@dataclass(frozen=True)
class Report:
    """What a check that passed has covered."""

    calls: int
    coverage: Mapping[tuple[str, str], int]
    """The number of calls for each operation and named alternative."""
    unjudged: int = 0
    """How many of the calls had a reply that could be shown neither right nor wrong."""


def conforms(
    spec: File, factory: Callable[..., Any], **options: Unpack[Options]
) -> Callable[..., None]:
    """A test for pytest that runs `check`. Give it a name that starts with `test`."""
    path = _beside_caller(spec)

    def test(*_self: object) -> None:
        try:
            check(path, factory, **options)
        except (Failure, UsageError) as error:
            if "pytest" not in sys.modules:
                raise
            message = str(error)
        else:
            return
        sys.modules["pytest"].fail(message, pytrace=False)

    test.__module__ = sys._getframe(1).f_globals.get("__name__", __name__)
    return test


def check(spec: File, factory: Callable[..., Any], **options: Unpack[Options]) -> Report:
    """Tests what `factory` makes against the specification, and raises `Failure` if they differ.

    `factory` is usually a class. It is called for each fresh start, with those of the constants
    and the initialisation's inputs that it has parameters for. A relative `spec` is looked for
    beside the calling file, and then in the current directory.
    """
    __tracebackhide__ = True
    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    path = _beside_caller(spec)
    # A short path keeps the places in messages short.
    path = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
    command = [_program(), "host", *_arguments(options), "--", str(path)]
    with tempfile.TemporaryFile() as errors:
        pipe = subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=errors) as process:
            assert process.stdin and process.stdout
            try:
                outcome = _converse(process.stdout, process.stdin, factory, options)
            except BaseException:
                process.kill()
                raise
        errors.seek(0)
        remarks = errors.read().decode(errors="replace").strip()
    if outcome is None:
        raise UsageError(remarks or f"zedgen ended with the status {process.returncode}")
    report, failures = outcome
    notes = [*filter(None, [remarks]), *report.get("warnings", [])]
    if failures:
        raise Failure("\n\n".join(failures))
    coverage = {(row["operation"], row["alternative"]): row["calls"] for row in report["coverage"]}
    if shortfall := report.get("shortfall"):
        raise Failure("\n".join([shortfall, *(note for note in notes if note != shortfall)]))
    # A class with no `state` hides it on purpose.
    for note in (it for it in notes if hasattr(factory, "state") or "never reported" not in it):
        warnings.warn(note, stacklevel=2)
    return Report(report["calls"], coverage, report["unjudged"])


def _converse(
    requests: IO[bytes], replies: IO[bytes], factory: Callable[..., Any], options: Options
) -> tuple[Data, list[str]] | None:
    """The report, and a text for each failure; None if zedgen stops before the end."""
    first = requests.readline()
    if not first:
        return None
    signature, meanings = json.loads(first), options.get("values", {})
    if unknown := meanings.keys() - {*signature["given"], *signature["free_types"]}:
        raise UsageError(f"`{min(unknown)}` in `values` is neither a given set nor a free type")
    subject = Subject(factory, signature, meanings)
    try:
        for line in requests:
            message = json.loads(line)
            if "command" not in message:
                return message, [_describe(it, subject) for it in message["failures"]]
            replies.write(json.dumps(subject.answer(message)).encode() + b"\n")
            replies.flush()
    finally:
        subject.close()
    return None


def _describe(failure: Data, subject: Subject) -> str:
    lines = []
    for line, run in itertools.groupby(subject.replay(failure)):
        count = len(list(run))
        lines += [f"for _ in range({count}):", f"    {line}"] if count > 3 else [line] * count
    details = [
        *(f"applies: {name}" for name in [", ".join(failure["alternatives"])] if name),
        *(f"differs: {text}" for text in failure["differs"]),
        *(f"where:   {text}" for text in subject.legend(" ".join(failure["differs"]))),
        *(f"broken:  {text}" for text in failure["places"]),
        failure.get("error", ""),
    ]
    flaky = " (flaky: the same calls passed when they were made again)" if failure["flaky"] else ""
    script = textwrap.indent("\n".join(lines), "    ")
    return f"{failure['message']}{flaky}\n\n{script}\n\n" + "\n".join(filter(None, details))


def _arguments(options: Options) -> list[str]:
    given: Mapping[str, object] = options
    flags = {"calls": "calls", "seconds": "time", "seed": "seed", "report": "report"}
    arguments = [f"--{flag}={given[key]}" for key, flag in flags.items() if key in given]
    arguments += [f"--op={name}" for name in options.get("operations", [])]
    arguments += [f"--const={name}={it}" for name, it in options.get("constants", {}).items()]
    for name, meaning in options.get("values", {}).items():
        if isinstance(meaning, Sequence):
            arguments.append(f"--given={name}={','.join(listed_names(name, len(meaning)))}")
    arguments += [f"--init={name}" for name in options.get("init", [])]
    switches = ["set_state", "fail_fast", "strict"]
    return arguments + [f"--{key.replace('_', '-')}" for key in switches if given.get(key)]


def _beside_caller(spec: File) -> Path:
    caller = sys._getframe(2).f_globals.get("__file__")
    beside = Path(caller).parent / spec if caller else Path(spec)
    return (beside if beside.exists() or not Path(spec).exists() else Path(spec)).absolute()


def _program() -> str:
    """The program that was installed with this package, even if it is not on the path."""
    try:
        files = importlib.metadata.files("zedgen") or []
    except importlib.metadata.PackageNotFoundError:
        files = []
    own = [str(file.locate()) for file in files if file.name in ("zedgen", "zedgen.exe")]
    found = next(filter(os.path.isfile, own), None) or shutil.which("zedgen")
    if not found:
        raise UsageError("cannot find the zedgen program; install the wheel again")
    return found
