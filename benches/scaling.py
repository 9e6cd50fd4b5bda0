"""Measures `generate` on a specification with 1, 10 and 100 times its operations.

Run it after `cargo build --release`. It prints the table of docs/internals/performance.md.
"""

import os
import subprocess
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ZEDGEN = ROOT / "target" / "release" / "zedgen"
OPERATIONS = ["Request", "Board", "CloseDoor", "Step"]


def specification(copies: int) -> str:
    """The lift, with each operation under this many names."""
    text = (ROOT / "specs" / "lift.zed").read_text()
    names = ((name, copy) for name in OPERATIONS for copy in range(copies))
    return text + "".join(f"\\begin{{zed}} {op}{n} \\defs {op} \\end{{zed}}\n" for op, n in names)


def main() -> None:
    print("| operations | time | peak memory |\n| --- | --- | --- |")
    for copies in [1, 10, 100]:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "lift.zed").write_text(specification(copies))
            command = [str(ZEDGEN), "generate", "lift.zed", "-o", "suite.yaml"]
            started = time.monotonic()
            process = subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.monotonic() - started
        if status != 0:
            raise SystemExit(f"zedgen failed on {copies} copies")
        print(f"| {len(OPERATIONS) * copies} | {seconds:.2f} s | {usage.ru_maxrss // 1024} MB |")


if __name__ == "__main__":
    main()
