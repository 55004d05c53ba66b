"""What a study costs for each run, and how its memory grows, when the runs are tiny.

    python benches/study_overhead.py --binary target/release/swarmshop

The overhead is all of the wall time, solving included: a run is one evaluation of a shop of four
operations. The target is under 5 ms a run, with flat memory.
"""

import argparse
import os
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

TARGET_MS = 5.0
# The index of a run's row and its line of runs.csv are all that may stay in memory.
TARGET_BYTES_PER_RUN = 1024
SHOP = "2 2\n2 1 1 3 1 2 2\n2 1 1 1 1 2 4\n"
STUDY = 'shops = ["tiny.fjs"]\nconfigs = ["pso"]\nstop = { evaluations = 1 }\n'


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_bytes: int


def measure(binary: Path, folder: Path, runs: int) -> Cost:
    """Runs the study on one core, and checks that it has all its rows."""
    rows = folder / str(runs)
    study = ["study", str(folder / "tiny.toml"), "--dir", str(rows), "--seeds", str(runs)]
    quiet = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_WRONLY, 0) for stream in (1, 2)]
    began = time.perf_counter()
    command = [str(binary), *study, "--cores", "1"]
    _, status, usage = os.wait4(os.posix_spawn(binary, command, os.environ, file_actions=quiet), 0)
    seconds = time.perf_counter() - began
    if status != 0 or len((rows / "runs.csv").read_text().splitlines()) != runs + 1:
        sys.exit(f"the study of {runs} runs failed")
    return Cost(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--binary", type=Path, default=Path("target/release/swarmshop"))
    parser.add_argument("--runs", type=int, default=10_000)
    arguments = parser.parse_args()
    binary, runs = arguments.binary.resolve(), arguments.runs

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "tiny.fjs").write_text(SHOP)
        (folder / "tiny.toml").write_text(STUDY)
        few, many = (measure(binary, folder, count) for count in (runs // 10, runs))
        again = measure(binary, folder, runs)

    for label, cost in [(f"{runs // 10} runs", few), (f"{runs} runs", many), ("again", again)]:
        print(f"{label:>12}  {cost.seconds:7.2f} s  {cost.peak_bytes / 2**20:6.1f} MB")
    each = 1e3 * many.seconds / runs
    growth = (many.peak_bytes - few.peak_bytes) / (runs - runs // 10)
    print(f"{each:.2f} ms and {growth:.0f} bytes a run")
    if each >= TARGET_MS or growth >= TARGET_BYTES_PER_RUN:
        sys.exit(f"the target is {TARGET_MS:g} ms and {TARGET_BYTES_PER_RUN} bytes a run")


if __name__ == "__main__":
    main()
