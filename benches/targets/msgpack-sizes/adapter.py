"""The pure-Python packer of msgpack."""

from msgpack import ExtType, Timestamp  # type: ignore[import-untyped]
from msgpack.fallback import Packer, unpackb  # type: ignore[import-untyped]

from protocol import Adapter, Record

OK = {"r!": "ok"}


def before_data(packed: bytes, size: int) -> Record:
    return {"bytes!": list(packed[: len(packed) - size])}


class Library(Adapter):
    def __init__(self, constants: Record) -> None:
        self.packer = Packer()

    def state(self) -> Record:
        return {}

    def Integer(self, n: int) -> Record:
        try:
            packed = self.packer.pack(n)
        except OverflowError:
            return {"r!": "tooLarge"}
        return OK | {"bytes!": list(packed), "back!": unpackb(packed)}

    def Header(self, kind: str, n: int) -> Record:
        pack = self.packer.pack_array_header if kind == "array" else self.packer.pack_map_header
        try:
            return OK | {"bytes!": list(pack(n))}
        except ValueError:
            return {"r!": "tooLarge"}

    def Text(self, n: int) -> Record:
        return before_data(self.packer.pack("x" * n), n)

    def Extension(self, n: int) -> Record:
        return before_data(self.packer.pack(ExtType(5, bytes(n))), n)

    def Timestamp(self, seconds: int, nanos: int) -> Record:
        packed = Timestamp(seconds, nanos).to_bytes()
        back = Timestamp.from_bytes(packed)
        return {"bytes!": list(packed), "seconds!": back.seconds, "nanos!": back.nanoseconds}
