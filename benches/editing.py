#!/usr/bin/env python3
"""Measure how soon the editor answers a step: from the key to the last byte of the new screen.

It drives the real binary, needs an idle machine, and takes about half a minute.

    cargo build --release && benches/editing.py SHOP
"""

import argparse
import os
import subprocess
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from binary import RELEASE
from terminal import Terminal

TARGET_SECONDS = 0.1
ROUNDS = 10
# For each step, the keys that lead up to it and the key that takes it.
STEPS = {
    "later": (b"", b">"),
    "earlier": (b"", b"<"),
    "to a time": (b"@+3h", b"\r"),
    "another machine": (b"m", b"\r"),
    "pin": (b"", b"p"),
    "machine down": (b"d\r\r4h", b"\r"),
}


def measure(terminal: Terminal) -> dict[str, list[float]]:
    """Takes each step on several operations, and undoes it. Refused steps are not counted."""
    seconds: dict[str, list[float]] = {name: [] for name in [*STEPS, "undo"]}
    terminal.await_frame()
    terminal.answer(b"\r")
    for _ in range(ROUNDS):
        os.write(terminal.line, b"jjh")
        for name, (before, key) in STEPS.items():
            os.write(terminal.line, before)
            answer = terminal.answer(key, least_bytes=50)
            if b"saved" in terminal.frame:
                seconds[name].append(answer)
                seconds["undo"].append(terminal.answer(b"u", least_bytes=50))
            else:
                # Esc closes a prompt or drops the pick, and Enter leaves something picked.
                terminal.answer(b"\x1b", least_bytes=50)
                terminal.answer(b"\r", least_bytes=50)
    return {name: times for name, times in seconds.items() if times}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shop", type=Path, help="a shop of about 3,000 operations")
    parser.add_argument("--binary", type=Path, default=RELEASE)
    args = parser.parse_args()
    with TemporaryDirectory() as folder:
        program, run = str(args.binary.resolve()), f"{folder}/run"
        solve = [program, "run", str(args.shop), "--dir", run, "--time", "2s", "--seed", "1"]
        subprocess.run([*solve, "--plain"], check=True, capture_output=True)
        with Terminal([program, "edit", run]) as terminal:
            seconds = measure(terminal)
    print(f"{'step':16}{'taken':>6}{'median':>10}{'slowest':>10}")
    for name, times in seconds.items():
        usual, slowest = 1000 * median(times), 1000 * max(times)
        print(f"{name:16}{len(times):6}{usual:7.0f} ms{slowest:7.0f} ms")
    if max(map(max, seconds.values())) > TARGET_SECONDS:
        raise SystemExit(f"an answer took more than {1000 * TARGET_SECONDS:.0f} ms")


if __name__ == "__main__":
    main()
