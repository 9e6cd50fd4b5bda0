"""The model is a table of forms. Numbers are small, anywhere, or next to a power of two."""

from hypothesis import strategies as st
from hypothesis.stateful import initialize, rule

from machine import Machine
from protocol import Record

OK = {"r!": "ok"}
TOO_LARGE = {"r!": "tooLarge"}
POWERS = (0, 1, 2, 3, 4, 5, 7, 8, 15, 16, 31, 32, 34, 63, 64)
EDGES = sorted({sign * 2**bits + by for bits in POWERS for sign in (1, -1) for by in (-1, 0, 1)})


def numbers(low: int, high: int) -> st.SearchStrategy[int]:
    return st.integers(low, high) | st.sampled_from([n for n in EDGES if low <= n <= high])


def digits(n: int, size: int) -> list[int]:
    return list((n % 256**size).to_bytes(size))


def shortest(n: int, tags: dict[int, int]) -> list[int]:
    """The first of the forms, each a size with its tag, that `n` fits."""
    size = next(size for size in tags if -(256**size) // 2 <= n < 256**size)
    return [tags[size], *digits(n, size)]


class Baseline(Machine):
    @initialize()
    def create(self) -> None:
        self.start()

    def model(self) -> Record:
        return {}

    @rule(n=numbers(-(2**64), 2**65))
    def integer(self, n: int) -> None:
        expected: Record = TOO_LARGE
        if -(2**63) <= n < 2**64:
            first = 204 if n >= 0 else 208
            tags = {2**power: first + power for power in range(4)}
            packed = digits(n, 1) if -32 <= n < 128 else shortest(n, tags)
            expected = OK | {"bytes!": packed, "back!": n}
        self.call("Integer", expected, n=n)

    @rule(kind=st.sampled_from(["array", "map"]), n=numbers(0, 2**33))
    def header(self, kind: str, n: int) -> None:
        fixed, tag = (144, 220) if kind == "array" else (128, 222)
        expected: Record = TOO_LARGE
        if n < 2**32:
            expected = OK | {"bytes!": [fixed + n] if n < 16 else shortest(n, {2: tag, 4: tag + 1})}
        self.call("Header", expected, kind=kind, n=n)

    @rule(n=numbers(0, 70000))
    def text(self, n: int) -> None:
        packed = [160 + n] if n < 32 else shortest(n, {1: 217, 2: 218, 4: 219})
        self.call("Text", {"bytes!": packed}, n=n)

    @rule(n=numbers(0, 70000))
    def extension(self, n: int) -> None:
        fixed = {1: 212, 2: 213, 4: 214, 8: 215, 16: 216}
        packed = [fixed[n]] if n in fixed else shortest(n, {1: 199, 2: 200, 4: 201})
        self.call("Extension", {"bytes!": [*packed, 5]}, n=n)

    @rule(seconds=numbers(-(2**63), 2**63 - 1), nanos=st.just(0) | numbers(0, 999_999_999))
    def timestamp(self, seconds: int, nanos: int) -> None:
        if not 0 <= seconds < 2**34:
            packed = digits(nanos, 4) + digits(seconds, 8)
        else:
            packed = digits(nanos << 34 | seconds, 4 if nanos == 0 and seconds < 2**32 else 8)
        expected = {"bytes!": packed, "seconds!": seconds, "nanos!": nanos}
        self.call("Timestamp", expected, seconds=seconds, nanos=nanos)
