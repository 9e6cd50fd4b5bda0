"""Answers zedgen's requests by calling the user's class."""

import asyncio
import inspect
import re
import traceback
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from zedgen._errors import UsageError
from zedgen._values import Meaning, Misfit, Translator

Data = dict[str, Any]

# Variables by their Z names. Each has its `identifier` in Python, and its `shape`.
Variables = Mapping[str, Mapping[str, Any]]


class Subject:
    """One instance at a time of the class under test."""

    def __init__(
        self, factory: Callable[..., Any], signature: Data, meanings: Mapping[str, Meaning]
    ) -> None:
        self.factory, self.signature, self.meanings = factory, signature, meanings
        self.translator = Translator(signature["free_types"], meanings)
        self.instance: Any = None
        # While a failure is replayed, the calls so far as lines of Python.
        self.script: list[str] | None = None
        self.bound: set[str] = set()
        self.loop: asyncio.AbstractEventLoop | None = None
        self.wanted = self.parameters()

    def parameters(self) -> set[str] | None:
        """The constants and initial inputs that the factory takes; None if it takes any."""
        offered = self.signature["constants"] | self.signature["inputs"]
        known = {variable["identifier"] for variable in offered.values()}
        parameters = inspect.signature(self.factory).parameters.values()
        for parameter in parameters:
            is_variadic = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
            is_required = parameter.default is parameter.empty and not is_variadic
            if is_required and parameter.name not in known:
                raise UsageError(
                    f"`{parameter.name}` of {self.name()} is neither a constant nor an input of "
                    f"the initialisation; there are: {', '.join(sorted(known)) or 'none'}"
                )
        if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
            return None
        return {parameter.name for parameter in parameters}

    def name(self) -> str:
        return getattr(self.factory, "__name__", "make")

    def require(self, operations: list[str]) -> None:
        """Fails early if the instance cannot take the calls of these operations."""
        problems = []
        for name in operations:
            operation = self.signature["operations"][name]
            inputs = [variable["identifier"] for variable in operation["inputs"].values()]
            method = getattr(self.instance, operation["identifier"], None)
            try:
                inspect.signature(method).bind(**dict.fromkeys(inputs))  # type: ignore[arg-type]
            except TypeError:
                problems.append(f"def {operation['identifier']}({', '.join(['self', *inputs])})")
            except ValueError:
                pass  # A built-in method may have no signature to look at.
        if problems:
            raise UsageError(
                f"{self.name()} needs these methods, or `operations=[...]` to leave some out:\n    "
                + "\n    ".join(problems)
            )

    def answer(self, request: Data) -> Data:
        if request["command"] == "reset":
            self.drop()
        try:
            reply: Data = {}
            if request["command"] == "reset":
                self.reset(request)
            elif request["command"] == "set":
                if not hasattr(self.instance, "set_state"):
                    raise UsageError(f"`set_state=True` needs a method {self.name()}.set_state")
                state = self.arguments(request["state"], self.signature["state"])
                self.invoke("subject.set_state", self.instance.set_state, state)
            else:
                operation = self.signature["operations"][request["operation"]]
                if not hasattr(self.instance, operation["identifier"]):
                    return {"skip": f"there is no method `{operation['identifier']}`"}
                reply["outputs"] = self.call(operation, request["inputs"])
            if hasattr(self.instance, "state"):
                state = self.instance.state
                state = self.awaited(state()) if callable(state) else state
                reply["state"] = self.results(state, self.signature["state"], "state()")
            return reply
        except UsageError:
            raise
        except Misfit as misfit:
            return {"error": f"a result has the wrong type: {misfit}"}
        except Exception as error:  # noqa: BLE001 - any error of the implementation is a failure
            return {"error": _traceback(error)}

    def reset(self, request: Data) -> None:
        self.translator = Translator(self.signature["free_types"], self.meanings)
        for name, elements in request["given"].items():
            for element in elements:
                self.translator.elements(name).value(element)
        offered = self.arguments(request["constants"], self.signature["constants"])
        offered |= self.arguments(request.get("inputs", {}), self.signature["inputs"])
        arguments = {k: v for k, v in offered.items() if self.wanted is None or k in self.wanted}
        self.instance = self.invoke(f"subject = {self.name()}", self.factory, arguments)
        self.require(self.signature.pop("selected", []))

    def drop(self) -> None:
        instance, self.instance = self.instance, None
        if hasattr(instance, "teardown"):
            self.awaited(instance.teardown())

    def close(self) -> None:
        try:
            self.drop()
        finally:
            if self.loop:
                self.loop.close()

    def awaited(self, result: Any) -> Any:
        """The methods that are `async` all run on one loop."""
        if not inspect.iscoroutine(result):
            return result
        self.loop = self.loop or asyncio.new_event_loop()
        return self.loop.run_until_complete(result)

    def call(self, operation: Data, inputs: Data) -> Data:
        name, outputs = operation["identifier"], operation["outputs"]
        arguments = self.arguments(inputs, operation["inputs"])
        result = self.invoke(f"subject.{name}", getattr(self.instance, name), arguments)
        if self.script is not None and outputs:
            self.script[-1] += f"  # returns {result!r}"
        identifiers = [variable["identifier"] for variable in outputs.values()]
        if len(outputs) == 1:
            named = {identifiers[0]: result}
        elif not outputs or result is None:
            named = {}
        elif isinstance(result, tuple) and len(result) == len(outputs):
            named = result._asdict() if hasattr(result, "_asdict") else {}
            if named.keys() != set(identifiers):
                named = dict(zip(identifiers, result, strict=True))
        else:
            named = result
        data = self.results(named, outputs, f"{name}()")
        self.bind(result, data, outputs)
        return data

    def bind(self, result: Any, data: Data, outputs: Variables) -> None:
        """In a script, keeps each identifier that the implementation made in a variable."""
        if self.script is None:
            return
        for position, (name, variable) in enumerate(outputs.items()):
            new = data.get(name)
            if isinstance(new, str) and new in self.translator.invented.keys() - self.bound:
                self.bound.add(new)
                key = position if isinstance(result, tuple) else variable["identifier"]
                if len(outputs) == 1:
                    self.script[-1] = f"{new} = {self.script[-1]}"
                else:
                    self.script[-1] = f"result = {self.script[-1]}"
                    self.script.append(f"{new} = result[{key!r}]")
                return

    def invoke(self, callee: str, function: Callable[..., Any], arguments: Data) -> Any:
        if self.script is not None:
            shown = (f"{name}={self.shown(value)}" for name, value in arguments.items())
            if inspect.iscoroutinefunction(function):
                callee = re.sub("^(subject = )?", r"\g<0>await ", callee)
            self.script.append(f"{callee}({', '.join(shown)})")
        return self.awaited(function(**arguments))

    def shown(self, value: Any) -> str:
        invented = self.translator.invented
        return next((name for name in self.bound if invented[name] is value), None) or _code(value)

    def arguments(self, data: Data, variables: Variables) -> Data:
        return {
            variables[name]["identifier"]: self.translator.natural(datum, variables[name]["shape"])
            for name, datum in data.items()
            if name in variables
        }

    def results(self, named: Any, variables: Variables, source: str) -> Data:
        """None stands for a result that is not reported, unless `values` gives it a meaning."""
        by_identifier = {variable["identifier"]: name for name, variable in variables.items()}
        expected = f"{source} should give a dict with the keys {', '.join(by_identifier)}"
        if not isinstance(named, Mapping):
            raise Misfit(f"{expected}, and gave {named!r}")
        data = {}
        for key, value in named.items():
            name = by_identifier.get(key, str(key))
            if name not in variables:
                raise UsageError(f"{expected}, and gave {key!r}")
            shape = variables[name]["shape"]
            if value is not None or self.translator.means_none(shape):
                try:
                    data[name] = self.translator.datum(value, shape)
                except Misfit as misfit:
                    raise Misfit(f"in `{key}` of {source}: {misfit}") from None
        return data

    def legend(self, text: str) -> list[str]:
        """What the names of elements in zedgen's `text` stood for in the last episode."""
        names = set(re.findall(r'"([^"]*)"', text))
        pairs = (pair for it in self.translator.sets.values() for pair in it.values.items())
        return [f"{name} is {_code(it)}" for name, it in pairs if name in names and it != name]

    def replay(self, failure: Data) -> list[str]:
        """Makes a failure's calls again, and gives them as Python."""
        self.script, self.bound = [], set()
        start = failure.get("start")
        fixed = {key: failure[key] for key in ["given", "constants"]}
        self.answer({"command": "reset", "inputs": start["inputs"] if start else {}, **fixed})
        if not start and failure["before"] and hasattr(self.instance, "set_state"):
            self.answer({"command": "set", "state": failure["before"]})
        for step in failure["steps"] if self.instance is not None else []:
            self.answer({"command": "call", **step})
        script, self.script = self.script, None
        return script


def _code(value: Any) -> str:
    """Like repr, but a member of an enumeration is written so that it can be pasted."""
    is_member = hasattr(type(value), "__members__")
    return f"{type(value).__name__}.{value.name}" if is_member else repr(value)


def _traceback(error: Exception) -> str:
    """Without this package's own frames."""
    frames = error.__traceback__
    own = {Path(__file__).parent, Path(asyncio.__file__).parent}
    while frames and Path(frames.tb_frame.f_code.co_filename).parent in own:
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames))
