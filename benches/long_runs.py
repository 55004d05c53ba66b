#!/usr/bin/env python3
"""Measure what a viewer costs, how soon keys and `stop` are answered, and what a long run leaves.

It drives the real binary, needs Linux's /proc and an idle machine, and takes about four minutes.

    cargo build --release && benches/long_runs.py
"""

import argparse
import json
import signal
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, stdev
from tempfile import TemporaryDirectory
from typing import Any

from binary import RELEASE
from terminal import Terminal

SCREEN_KEYS = [b"2", b"4", b"5", b"1"]
# So that a key's answer cannot be mistaken for a refresh.
STILL = ["--refresh", "60s"]

# Cheap steps, which still search, plot and print.
MARATHON = """
fn start(run, p) { this.swarm = run.swarm(2); this.steps = 0; }
fn step(run, p) {
    this.steps += 1;
    if this.steps % 16 == 1 {
        let s = this.swarm;
        s.v = 0.7 * s.v + s.random() * (s.leader - s.x) + s.random() - 0.5;
        s.fly();
        run.evaluate(s);
        run.plot("diversity", s.diversity);
    }
    if this.steps % 1000 == 0 { print(`step ${this.steps}`); }
}
"""


@dataclass(frozen=True)
class Row:
    what: str
    value: float
    unit: str
    target: float
    remark: str = ""

    def __str__(self) -> str:
        verdict = "yes" if self.value < self.target else "NO"
        figures = f"{self.value:.3g} {self.unit} | {self.target:g} {self.unit}"
        return f"| {self.what} | {figures} | {verdict} | {self.remark} |"


@dataclass(frozen=True)
class Run:
    binary: Path
    folder: Path

    def command(self, verb: str, *flags: str) -> list[str]:
        return [str(self.binary), verb, str(self.folder), *flags]

    def do(self, verb: str, *flags: str) -> float:
        began = time.monotonic()
        subprocess.run(self.command(verb, *flags), check=True, capture_output=True)
        return time.monotonic() - began

    def status(self) -> dict[str, Any]:
        status: dict[str, Any] = json.loads((self.folder / "status.json").read_text())
        return status

    def require_running(self) -> None:
        if (state := self.status()["state"]) != "running":
            raise SystemExit(f"{self.folder.name} is {state}, and should still be running")


@contextmanager
def started(binary: Path, folder: Path, *flags: str) -> Iterator[Run]:
    command = [str(binary), "run", *flags, "--seed", "1", "--detach", "--dir", str(folder)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    run = Run(binary, folder)
    try:
        while not (folder / "best.json").exists():
            run.require_running()
            time.sleep(0.05)
        yield run
    finally:
        run.do("stop")


def cpu_seconds(pid: int) -> float:
    threads = Path(f"/proc/{pid}/task").glob("*/schedstat")
    return sum(int(thread.read_text().split()[0]) for thread in threads) / 1e9


def rate(run: Run, viewer: Terminal, seconds: float) -> float:
    """Evaluations a second, between two statuses that both date from this spell."""
    viewer.listen(0.4)
    first = run.status()
    viewer.listen(seconds)
    last = run.status()
    return float(last["evaluations"] - first["evaluations"]) / float(
        last["seconds"] - first["seconds"]
    )


def slowdown(what: str, rates: list[float], alone: list[float]) -> Row:
    losses = [100 * (1 - rate / base) for rate, base in zip(rates, alone, strict=True)]
    error = stdev(losses) / len(losses) ** 0.5
    return Row(what, mean(losses), "%", 2, f"± {error:.1f}, of {len(losses)} paired spells")


def viewer_costs(run: Run, scale: float) -> Iterator[Row]:
    """One viewer is by turns frozen, reading and stalled, so that drift cancels out."""
    alone, watched, stalled = [], [], []
    with Terminal(run.command("attach")) as viewer:
        for _ in range(max(2, round(16 * scale))):
            watched.append(rate(run, viewer, 1.2))
            viewer.process.send_signal(signal.SIGSTOP)
            alone.append(rate(run, viewer, 1.2))
            viewer.process.send_signal(signal.SIGCONT)
            viewer.stall(True)
            stalled.append(rate(run, viewer, 1.2))
            viewer.stall(False)
        yield slowdown("Search slowed by an attached viewer", watched, alone)
        yield slowdown("Search slowed by a stalled viewer", stalled, alone)

        viewer.listen(1)
        pids, seconds = (viewer.process.pid, run.status()["pid"]), max(3, 15 * scale)
        before, best = [cpu_seconds(pid) for pid in pids], run.status()["objective"]
        sent = viewer.listen(seconds)
        own, solver = (cpu_seconds(pid) - spent for pid, spent in zip(pids, before, strict=True))
        yield Row("Viewer's CPU time, of the solver's", 100 * own / solver, "%", 2)
        gains = "no new best" if run.status()["objective"] == best else "with a new best"
        yield Row("Sent to a 120×40 terminal", sent / seconds / 1e3, "KB/s", 5, gains)


def answers(run: Run, shop: str, scale: float) -> Iterator[Row]:
    with Terminal(run.command("attach", *STILL)) as viewer:
        viewer.await_run()
        keys = [viewer.answer(key) for key in SCREEN_KEYS * max(1, round(5 * scale))]
    yield Row(f"A key, {shop}", 1e3 * max(keys), "ms", 50, f"the slowest of {len(keys)}")

    stops = []
    for turn in range(max(2, round(5 * scale))):
        if turn > 0:
            run.do("resume", "--detach")
            time.sleep(3 + 0.37 * turn)
        run.require_running()
        stops.append(run.do("stop"))
    yield Row(f"`stop`, {shop}", 1e3 * max(stops), "ms", 1000, f"the slowest of {len(stops)}")


def marathon(run: Run, iterations: int) -> Iterator[Row]:
    statm, memory = Path(f"/proc/{run.status()['pid']}/status"), []
    while (status := run.status())["iterations"] < iterations:
        run.require_running()
        resident = statm.read_text().partition("VmRSS:")[2].split()[0]
        if status["iterations"] >= iterations / 5:
            memory.append(int(resident) / 1e3)
        time.sleep(0.1)
    after = f"after {iterations:,} iterations"
    growth = f"from {memory[0]:.1f} MB at a fifth of the way"
    yield Row(f"Growth of memory {after}", max(memory) - memory[0], "MB", 2, growth)
    with Terminal(run.command("attach", *STILL)) as viewer:
        yield Row(f"`attach` draws {after}", 1e3 * (viewer.await_run() - viewer.opened), "ms", 200)
    run.do("pause")
    size = sum(file.stat().st_size for file in run.folder.rglob("*") if file.is_file())
    yield Row(f"The folder {after}", size / 1e6, "MB", 20)


def measure(binary: Path, work: Path, scale: float) -> Iterator[Row]:
    with started(binary, work / "small", "sample", "-c", "pso", "--time", "1h") as run:
        yield from viewer_costs(run, scale)
        yield from answers(run, "300 operations", scale)

    huge, sizes = str(work / "huge.jsp"), ["--jobs", "1000", "--machines", "100", "--seed", "1"]
    subprocess.run([binary, "generate", "job-shop", *sizes, "-o", huge], check=True)
    with started(binary, work / "huge", huge, "--objective", "flowtime", "--time", "1h") as run:
        yield from answers(run, "100,000 operations", scale)

    (work / "marathon.rhai").write_text(MARATHON)
    (work / "marathon.toml").write_text('[[phase]]\nscript = "marathon"\n')
    flags = ["-c", str(work / "marathon.toml"), "--objective", "flowtime", "--threads", "1"]
    with started(binary, work / "marathon", "job-shop-small", *flags, "--time", "1h") as run:
        yield from marathon(run, round(1e7 * scale))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--binary", type=Path, default=RELEASE)
    parser.add_argument("--scale", type=float, default=1, help="0.1 does a tenth of the work")
    args = parser.parse_args()
    with TemporaryDirectory() as work:
        rows = list(measure(args.binary, Path(work), args.scale))
    print("| Measure | Result | Target, under | Met | Remark |\n|---|--:|--:|---|---|")
    print(*rows, sep="\n")


if __name__ == "__main__":
    main()
