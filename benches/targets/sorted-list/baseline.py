"""The model is a list. One rule adds dozens of items, since 50 steps alone would not."""

import bisect

from hypothesis import strategies as st
from hypothesis.stateful import initialize, precondition, rule

from machine import Machine
from protocol import Record

VALUES = st.integers(-40, 40)
OK = {"r!": "ok"}


class Baseline(Machine):
    @initialize()
    def create(self) -> None:
        self.items: list[int] = []
        self.start()

    def model(self) -> Record:
        return {"s": self.items.copy()}

    def indices(self) -> st.SearchStrategy[int]:
        return st.integers(-len(self.items) - 1, len(self.items) + 1)

    def values(self) -> st.SearchStrategy[int]:
        return VALUES | st.sampled_from(self.items.copy()) if self.items else VALUES

    @rule(v=VALUES)
    def add(self, v: int) -> None:
        bisect.insort(self.items, v)
        self.call("Add", {}, v=v)

    @precondition(lambda self: len(self.items) < 40)
    @rule(values=st.lists(VALUES, min_size=15, max_size=50))
    def fill(self, values: list[int]) -> None:
        for v in values:
            self.add(v)

    @rule(data=st.data())
    def remove(self, data: st.DataObject) -> None:
        v = data.draw(self.values())
        expected = OK if v in self.items else {"r!": "valueError"}
        if v in self.items:
            self.items.remove(v)
        self.call("Remove", expected, v=v)

    @rule(data=st.data())
    def index(self, data: st.DataObject) -> None:
        v = data.draw(self.values())
        expected = OK | {"i!": self.items.index(v)} if v in self.items else {"r!": "valueError"}
        self.call("Index", expected, v=v)

    @rule(data=st.data(), operation=st.sampled_from(["Get", "Pop"]))
    def at_index(self, data: st.DataObject, operation: str) -> None:
        i = data.draw(self.indices())
        expected: Record = {"r!": "indexError"}
        if -len(self.items) <= i < len(self.items):
            expected = OK | {"v!": self.items.pop(i) if operation == "Pop" else self.items[i]}
        self.call(operation, expected, i=i)

    @precondition(lambda self: len(self.items) > 16)
    @rule(count=st.integers(4, 16), i=st.sampled_from([0, -1]))
    def drain(self, count: int, i: int) -> None:
        for _ in range(count):
            self.call("Pop", OK | {"v!": self.items.pop(i)}, i=i)

    @rule(data=st.data())
    def search(self, data: st.DataObject) -> None:
        v = data.draw(self.values())
        left, right = bisect.bisect_left(self.items, v), bisect.bisect_right(self.items, v)
        self.call("Bisect", {"left!": left, "right!": right, "count!": right - left}, v=v)

    @rule(data=st.data())
    def part(self, data: st.DataObject) -> None:
        start, stop = abs(data.draw(self.indices())), abs(data.draw(self.indices()))
        self.call("Slice", {"part!": self.items[start:stop]}, **{"from": start, "to": stop})
