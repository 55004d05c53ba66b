#!/usr/bin/env python3
"""Measure what compiling gains for scripts with operators of their own, and how fast they react.

FOLDER holds `cases/scripts` and `benchmarks`. Rates are evaluations for a second of processor time
on one thread, without the start of the run. They are compared with those of the same program when
it only interprets, or with those of an `--older` one.

    cargo build --release && benches/scripts.py FOLDER
"""

import argparse
import os
import resource
import signal
import subprocess
import time
from pathlib import Path
from statistics import median
from subprocess import DEVNULL, PIPE
from tempfile import TemporaryDirectory

from binary import RELEASE

MK10 = "../../benchmarks/fjsp/brandimarte/mk10.fjs"
# The arguments, and the evaluations of a short run, a long interpreted one and a long compiled one.
CASES = [
    (f"{MK10} -c traps/decode.toml", 201, 2_001, 200_001),
    (f"{MK10} -c alns.toml", 3, 23, 2_003),
    ("arrivals.json -c gp.toml", 25, 225, 225),  # its rules grow as it runs
    (f"{MK10} -c fuzzy.toml", 20, 220, 10_020),
    (f"{MK10} -c qga.toml", 100, 2_100, 40_100),
    (f"{MK10} -c vns.toml", 100, 50_100, 100_100),
    (f"{MK10} -c traps/big-state.toml", 1_000, 50_000, 100_000),
    (f"{MK10} -c traps/big-state.toml --set big-state.cells=57600", 1_000, 4_000, 100_000),
    (f"{MK10} -c traps/map-in.toml", 1_000, 8_000, 100_000),
]
FLAGS = ["--seed", "1", "--threads", "1", "--plain"]


def rate(binary: Path, arguments: str, counts: tuple[int, int], mode: str) -> float:
    def seconds(evaluations: int) -> float:
        command = [str(binary), "run", *arguments.split(), *FLAGS, f"--evaluations={evaluations}"]
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        environment = os.environ | {"SWARMSHOP_COMPILE": mode}
        subprocess.run(command, env=environment, check=True, capture_output=True)
        return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before

    return (counts[1] - counts[0]) / (seconds(counts[1]) - seconds(counts[0]))


def long_script(version: int) -> str:
    """Two hundred lines, all in functions that have loops and run in each step."""
    line = "    for i in 0..a.len() { if a[i] > a[0] { t += a[i] * 2 - run.random(); } }\n"
    functions = [f"fn f{n}(run, a) {{\n    let t = 0;\n{line * 6}    t\n}}\n" for n in range(20)]
    calls = " ".join(f"f{n}(run, [1, 2]);" for n in range(20))
    step = f'if this.version != {version} {{ this.version = {version}; print("now {version}"); }}'
    hooks = f"fn step(run, p) {{ {calls} {step} run.random_solution(); }}\n"
    return "".join(functions) + hooks + "fn start(run, p) { this.version = -1; }\n"


def reactions(binary: Path, folder: Path) -> tuple[float, float]:
    """Seconds from saving a script to its first step, and from Ctrl-C to the end of a loop."""
    script = folder / "edited.rhai"
    script.write_text(long_script(0))
    (folder / "edited.toml").write_text('[[phase]]\nscript = "edited"\n')
    command = [str(binary), "run", "-c", "edited.toml", "--time", "60s", "--watch", *FLAGS]
    with subprocess.Popen(command, cwd=folder, stdout=DEVNULL, stderr=PIPE, text=True) as run:

        def seconds_until(text: str) -> float:
            began = time.perf_counter()
            assert run.stderr and any(text in line for line in run.stderr), text
            return time.perf_counter() - began

        seconds_until("now 0")
        waits = []
        for version in range(1, 6):
            time.sleep(0.3)
            script.write_text(long_script(version))
            waits.append(seconds_until(f"now {version}"))
        script.write_text("fn step(run, p) { if run.random_solution() != () { loop {} } }")
        time.sleep(1)
        began = time.perf_counter()
        run.send_signal(signal.SIGINT)
        run.wait()
        return median(waits), time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--binary", type=Path, default=RELEASE)
    parser.add_argument("--older", type=Path, help="the program to compare with")
    args = parser.parse_args()
    binary, older = args.binary.resolve(), (args.older or args.binary).resolve()
    os.chdir(args.folder / "cases/scripts")
    with TemporaryDirectory() as name:
        os.environ["SWARMSHOP_RUNS"] = name
        print("| Script | Interpreted | Compiled | Gain |\n|---|--:|--:|--:|")
        for arguments, short, interpreted, compiled in CASES:
            slow = rate(older, arguments, (short, interpreted), "never")
            fast = rate(binary, arguments, (short, compiled), "")
            script = arguments.partition("-c ")[2]
            print(f"| {script} | {slow:,.0f} | {fast:,.0f} | {fast / slow:.1f} |", flush=True)
        reload, stop = reactions(binary, Path(name))
        print(f"From saving to the first step: {reload:.2f} s; from Ctrl-C to exit: {stop:.3f} s")


if __name__ == "__main__":
    main()
