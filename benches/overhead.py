#!/usr/bin/env python3
"""Measure what scripts, events and the dashboard cost beside the search. Needs Linux's `perf`.

The real binary runs with its dashboard on a 120×40 pseudo-terminal, and `perf` samples all of its
processes. On the search threads, all user time outside `swarmshop::search` is charged to scripts,
even the allocations and sorts that the search asks for, so that share is an upper bound. Their
kernel time is sleeping, waking and interrupts, and is listed apart. All but the walks counts as
serial.

    cargo build --release && benches/overhead.py benchmarks/fjsp/brandimarte/mk10.fjs
"""

import argparse
import os
import pty
import select
import subprocess
import termios
import time
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from binary import RELEASE

WALKS, BLOCKS = "walks", "other blocks"
SCRIPTS, IDLE = "scripts and their host", "search threads in the kernel or waiting"
IN_WALKS = ("search::graph", "search::exact", "search::flow", "search::walk")


def record(command: list[str], seconds: float, samples: Path) -> None:
    """Plays the terminal until the run is over, and then leaves the dashboard."""
    terminal, device = pty.openpty()
    termios.tcsetwinsize(device, (40, 120))
    perf = ["perf", "record", "--quiet", "--output", str(samples), "--", *command]
    process = subprocess.Popen(
        perf, stdin=device, stdout=device, stderr=device, start_new_session=True
    )
    leave_at = time.monotonic() + seconds + 1
    while process.poll() is None:
        if select.select([terminal], [], [], 0.2)[0]:
            os.read(terminal, 1 << 16)
        elif time.monotonic() > leave_at:
            os.write(terminal, b"q")
    if process.returncode != 0:
        raise SystemExit(f"`{' '.join(perf)}` failed; try it by hand")


def shares(samples: Path, threads: int) -> Counter[str]:
    script = ["perf", "script", "--input", str(samples), "--fields", "pid,tid,ip,sym,dso"]
    lines = subprocess.run(script, capture_output=True, text=True, check=True).stdout.splitlines()
    busiest = Counter(line.split()[0] for line in lines).most_common(threads)
    searching = {thread for thread, _ in busiest}
    solver = busiest[0][0].split("/")[0]

    def part(line: str) -> str:
        thread = line.split()[0]
        if thread not in searching:
            return "events and files" if thread.split("/")[0] == solver else "dashboard"
        if "swarmshop::search" in line:
            return WALKS if any(module in line for module in IN_WALKS) else BLOCKS
        waits = ("[kernel", "rayon_core", "crossbeam", "sched_yield")
        return IDLE if any(name in line for name in waits) else SCRIPTS

    return Counter(map(part, lines))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("shop", help="a shop that is not solved to its bound in the time")
    parser.add_argument("--binary", type=Path, default=RELEASE)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--set", action="append", default=[], help="as for `swarmshop run`")
    args = parser.parse_args()
    with TemporaryDirectory() as folder:
        samples = Path(folder, "perf.data")
        flags = f"--time {args.seconds:g}s --threads {args.threads} --seed 1".split()
        flags += [f"--set={setting}" for setting in args.set]
        command = [str(args.binary), "run", args.shop, *flags, "--dir", f"{folder}/run"]
        record(command, args.seconds, samples)
        counts = shares(samples, args.threads)
    for name, count in counts.most_common():
        print(f"{100 * count / counts.total():6.2f}%  {name}")
    overhead = counts.total() - counts[WALKS] - counts[BLOCKS] - counts[IDLE]
    print(f"{100 * overhead / counts.total():6.2f}%  overhead in all")
    serial = (counts[BLOCKS] + counts[SCRIPTS]) / (counts[BLOCKS] + counts[SCRIPTS] + counts[WALKS])
    speed_up = 1 / (serial + (1 - serial) / 64)
    print(f"{100 * serial:6.2f}%  serial at most; by Amdahl's law, {speed_up:.0f}× on 64 cores")


if __name__ == "__main__":
    main()
