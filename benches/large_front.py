#!/usr/bin/env python3
"""Measure the memory that a run with a six-metric Pareto front needs, and then its readers.

It needs Linux, and takes the given time and about a minute more.

    cargo build --release && benches/large_front.py --time 10m
"""

import argparse
import json
import os
import subprocess
import sys
import termios
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from binary import RELEASE

SHOP = Path(__file__).resolve().parent / "shops/shop-1500.json"
METRICS = "makespan,total_workload,weighted_tardiness,setup_time,flowtime,max_workload"
TARGET_MB = 1024


def measure(binary: Path, folder: str, arguments: list[str], on_terminal: bool = False) -> bool:
    """Print one command's row, and say whether it succeeded within the target."""
    began = time.monotonic()
    keyboard, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (40, 120))
    screen = terminal if on_terminal else subprocess.DEVNULL
    process = subprocess.Popen(
        [binary, *arguments],
        cwd=folder,
        env={**os.environ, "TERM": "xterm"},
        start_new_session=True,
        stdin=screen,
        stdout=screen,
        stderr=subprocess.DEVNULL,
    )
    os.close(terminal)
    if on_terminal:
        browse(keyboard)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    os.close(keyboard)
    seconds, megabytes = time.monotonic() - began, usage.ru_maxrss / 1024
    is_met = process.returncode == 0 and megabytes < TARGET_MB
    name = " ".join(arguments).replace(str(SHOP), SHOP.name).replace(METRICS, "…")
    print(f"| `{name}` | {seconds:.1f} s | {megabytes:.0f} MB | {'yes' if is_met else 'NO'} |")
    return is_met


def browse(keyboard: int) -> None:
    """Look at each screen of the dashboard for two seconds, and leave."""
    os.set_blocking(keyboard, False)
    for key in b"12345q":
        for _ in range(20):
            time.sleep(0.1)
            with suppress(BlockingIOError):
                os.read(keyboard, 1 << 20)
        os.write(keyboard, bytes([key]))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--binary", type=Path, default=RELEASE)
    parser.add_argument("--time", default="10m", help="how long the first run searches")
    args = parser.parse_args()
    binary = args.binary.resolve()
    print(f"| Command | Time | Peak memory | Under {TARGET_MB} MB |\n|---|--:|--:|---|")
    with TemporaryDirectory() as work:
        run = ["run", str(SHOP), "--pareto", METRICS, "--time", args.time, "--dir", "front"]
        met = [
            measure(binary, work, run),
            measure(binary, work, ["show", "front"]),
            measure(binary, work, ["show", "front", "--point", "2", "-o", "point.html"]),
            measure(binary, work, ["verify", str(SHOP), "front/best.json"]),
            measure(binary, work, ["attach", "front"], on_terminal=True),
            measure(binary, work, ["resume", "front", "--time", "10s"]),
        ]
        folder = Path(work) / "front"
        points = len(json.loads((folder / "status.json").read_text())["front"])
        best, checkpoint = (
            (folder / name).stat().st_size / 2**20 for name in ["best.json", "checkpoint.bin"]
        )
    print(f"\n{points} points; best.json has {best:.0f} MB, the checkpoint {checkpoint:.0f} MB.")
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
