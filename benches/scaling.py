#!/usr/bin/env python3
"""Measure how the wait for the first schedule and the memory grow with the shop.

Both waits count from the command's start, and so include reading the shop. A schedule is found
when the history records it, and saved once it is verified and `best.json` exists. Memory is the
peak of a run of two seconds. It needs Linux's /proc.

    cargo build --release && benches/scaling.py [SHOP…]
"""

import argparse
import json
import subprocess
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from binary import RELEASE

# Jobs and machines, for 1,000, 10,000 and 100,000 operations.
SIZES = [(50, 20), (100, 100), (1000, 100)]
KINDS = {"job-shop": "jsp", "flexible": "fjs"}


def measure(binary: Path, shop: Path, seed: int) -> tuple[float, float, float]:
    """Seconds until the first schedule is found and until it is saved, and the peak in MB."""
    with TemporaryDirectory() as name:
        folder, flags = Path(name, "run"), f"--time 2s --threads 2 --seed {seed} --json".split()
        began, first, peak = time.monotonic(), None, 0.0
        command = [str(binary), "run", str(shop), *flags, "--dir", str(folder)]
        run = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while run.poll() is None:
            if first is None and (folder / "best.json").exists():
                first = time.monotonic() - began
            if high := Path(f"/proc/{run.pid}/status").read_text().partition("VmHWM:")[2]:
                peak = int(high.split()[0]) / 1e3
            time.sleep(0.001 if first is None else 0.005)
        if run.returncode != 0:
            raise SystemExit(f"`{' '.join(command)}` failed; try it by hand")
        saved = first or time.monotonic() - began
        history = map(json.loads, (folder / "history.jsonl").read_text().splitlines())
        found = next(sample["seconds"] for sample in history if sample["objective"] is not None)
        return found, saved, peak


def generated(binary: Path, folder: Path) -> list[Path]:
    shops = []
    for kind, extension in KINDS.items():
        for jobs, machines in SIZES:
            shops.append(folder / f"{kind}-{jobs * machines}.{extension}")
            sizes = ["--jobs", str(jobs), "--machines", str(machines), "--seed", "1"]
            subprocess.run([binary, "generate", kind, *sizes, "-o", shops[-1]], check=True)
    return shops


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("shops", type=Path, nargs="*", help="to measure beside the generated ones")
    parser.add_argument("--binary", type=Path, default=RELEASE)
    parser.add_argument("--seeds", type=int, default=3, help="to take the median of")
    args = parser.parse_args()
    print("| Shop | First schedule found | Saved | Peak memory |\n|---|--:|--:|--:|")
    with TemporaryDirectory() as folder:
        for shop in generated(args.binary, Path(folder)) + args.shops:
            runs = [measure(args.binary, shop, seed + 1) for seed in range(args.seeds)]
            found, saved, peak = map(median, zip(*runs, strict=True))
            print(f"| {shop.stem} | {1e3 * found:.0f} ms | {1e3 * saved:.0f} ms | {peak:.0f} MB |")


if __name__ == "__main__":
    main()
