#!/usr/bin/env python3
"""Check that `run` and `whatif` keep their time on a large shop, and end soon after Ctrl-C.

cargo build --release && benches/time_limits.py

A command must end within 10% or 1 s of its time, and within 2 s of Ctrl-C. Only the reading of the
shop and the plan is taken off; the report and the run folder count. The exit status is 1 on a miss.
"""

import argparse
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil
from pathlib import Path
from tempfile import TemporaryDirectory

from binary import RELEASE

SHARED_SECONDS = 25
SECONDS_AFTER_CTRL_C = 2
SCRIPT = """let machines = control().machines;
for i in 0..{count} {{ scenario(`S${{i}}`).copy_machine(machines[i % machines.len()], "new"); }}
"""


@dataclass
class Finished:
    seconds: float
    megabytes: int
    output: str


@dataclass
class Row:
    what: str
    measured: float
    most: float
    remark: str = ""

    def __str__(self) -> str:
        verdict = "ok  " if self.measured <= self.most else "MISS"
        return f"{verdict} {self.measured:6.2f} of {self.most:5.1f}  {self.what}  {self.remark}"


@dataclass
class Program:
    binary: Path
    folder: Path

    def __call__(self, arguments: str, ctrl_c_after: float | None = None) -> Finished:
        """With Ctrl-C, the time counts from the signal."""
        with (self.folder / "log").open("w+") as log:
            began = time.monotonic()
            command = [str(self.binary), *arguments.split()]
            process = subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log)
            if ctrl_c_after is not None:
                time.sleep(ctrl_c_after)
                os.kill(process.pid, signal.SIGINT)
                began = time.monotonic()
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.monotonic() - began
            log.seek(0)
            output = log.read()
        is_stopped_script = "stopped before" in output
        if os.waitstatus_to_exitcode(status) != 0 and not is_stopped_script:
            sys.exit(f"{arguments}:\n{output}")
        return Finished(seconds, usage.ru_maxrss // 1024, output)


def in_time(what: str, seconds: float, limit: float, remark: str = "") -> Row:
    return Row(what, seconds, limit + max(1, limit / 10), remark)


def runs(swarmshop: Program, configs: list[str], threads: int) -> Iterator[Row]:
    for config in configs:
        command = f"run shop.json -c {config} --seed 1 --threads {threads} --plain"
        # A run's time includes the reading.
        for limit in [1, 10] if config == "default" else [3]:
            finished = swarmshop(f"{command} --time {limit}s")
            yield in_time(f"run -c {config} --time {limit}s", finished.seconds, limit)
        stopped = swarmshop(f"{command} --time 1h", ctrl_c_after=3)
        yield Row(f"run -c {config}, Ctrl-C", stopped.seconds, SECONDS_AFTER_CTRL_C)


def whatifs(swarmshop: Program, count: int, threads: int) -> Iterator[Row]:
    def command(scenarios: int) -> str:
        (swarmshop.folder / "ask.rhai").write_text(SCRIPT.format(count=scenarios))
        return f"whatif shop.json ask.rhai --plan plan.json --seed 1 --threads {threads} --plain"

    swarmshop(f"run shop.json --time 5s --seed 1 --threads {threads} --plain -o plan.json")
    reading = swarmshop("verify shop.json plan.json").seconds
    for flags, limit in [("", SHARED_SECONDS), ("--time 1s", ceil((count + 1) / threads))]:
        finished = swarmshop(f"{command(count)} {flags}")
        lines = finished.output.splitlines()
        unfinished = [line[:80] for line in lines if "time ran out" in line]
        progress = sum(line.endswith("%") for line in lines)
        remark = f"{finished.megabytes} MB, {progress} lines of progress {''.join(unfinished)}"
        yield in_time(f"whatif of {count} {flags}", finished.seconds - reading, limit, remark)

    for delay in [1, 3, 10, 22]:
        stopped = swarmshop(command(count), ctrl_c_after=delay)
        yield Row(f"whatif of {count}, Ctrl-C at {delay} s", stopped.seconds, SECONDS_AFTER_CTRL_C)

    few, many = (swarmshop(f"{command(n)} --evaluations 1") for n in [10, 40])
    remark = f"{few.seconds:.1f} s and {many.seconds:.1f} s"
    yield Row("whatif of 40 over one of 10: time", many.seconds / few.seconds, 4.4, remark)
    remark = f"{few.megabytes} MB and {many.megabytes} MB"
    yield Row("whatif of 40 over one of 10: memory", many.megabytes / few.megabytes, 4.4, remark)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, default=RELEASE)
    parser.add_argument("--shop", type=Path, help="in JSON [default: about 40,000 operations]")
    parser.add_argument("--scenarios", type=int, default=100)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--configs", nargs="*", default=["default", "pso", "mpso", "nsga2", "aco"])
    arguments = parser.parse_args()

    with TemporaryDirectory() as name:
        swarmshop = Program(arguments.binary.resolve(), Path(name))
        if arguments.shop:
            (swarmshop.folder / "shop.json").write_bytes(arguments.shop.read_bytes())
        else:
            swarmshop("generate machine-shop --jobs 10800 --machines 100 --seed 1 -o shop.json")
        missed = False
        for rows in [
            runs(swarmshop, arguments.configs, arguments.threads),
            whatifs(swarmshop, arguments.scenarios, arguments.threads),
        ]:
            for row in rows:
                print(row, flush=True)
                missed |= row.measured > row.most
    sys.exit(missed)


if __name__ == "__main__":
    main()
