"""sortedcontainers.SortedList, whose sublists split at 17 items instead of 2,001."""

from sortedcontainers import SortedList  # type: ignore[import-untyped]

from protocol import Adapter, Record

LOAD = 8
OK = {"r!": "ok"}


class Library(Adapter):
    def __init__(self, constants: Record) -> None:
        self.items = SortedList()
        self.items._reset(LOAD)

    def state(self) -> Record:
        return {"s": list(self.items)}

    def Add(self, v: int) -> None:
        self.items.add(v)

    def Remove(self, v: int) -> Record:
        try:
            self.items.remove(v)
        except ValueError:
            return {"r!": "valueError"}
        return OK

    def Index(self, v: int) -> Record:
        try:
            return OK | {"i!": self.items.index(v)}
        except ValueError:
            return {"r!": "valueError"}

    def Get(self, i: int) -> Record:
        try:
            return OK | {"v!": self.items[i]}
        except IndexError:
            return {"r!": "indexError"}

    def Pop(self, i: int) -> Record:
        try:
            return OK | {"v!": self.items.pop(i)}
        except IndexError:
            return {"r!": "indexError"}

    def Bisect(self, v: int) -> Record:
        left, right = self.items.bisect_left(v), self.items.bisect_right(v)
        return {"left!": left, "right!": right, "count!": self.items.count(v)}

    def Slice(self, **ends: int) -> Record:
        return {"part!": self.items[ends["from"] : ends["to"]]}
