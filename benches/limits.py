#!/usr/bin/env python3
"""Time the refusal of a file past each limit, under a cap of 1 GB, and solve the largest shops.

cargo build --release && benches/limits.py
"""

import os
import resource
import subprocess
import sys
import time
import zipfile
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from binary import RELEASE

MB = 1 << 20
CAP = 1_000_000_000


def filled(opening: str, piece: str, size: int = 255 * MB) -> Callable[[Path], None]:
    def write(path: Path) -> None:
        with path.open("w", newline="") as file:
            file.write(opening)
            file.writelines([piece * (MB // len(piece))] * (size // MB))

    return write


def bomb(path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book, book.open("a.xml", "w") as part:
        part.writelines([b" " * MB] * 300)


TOO_LARGE = {
    "file.json": filled("", " ", 257 * MB),
    "numbers.fjs": filled("", "1 1 1 1\r\n"),
    "values.json": filled('{"jobs": [', "0,"),
    "shop.toml": filled("jobs = [", "0,"),
    "cells.csv": filled("job,operation,machine,duration\r\n", "A,1,M,1\r\n"),
    "unpacked.xlsx": bomb,
    "script.rhai": filled("", "1 + "),
    "nested.json": filled('{"jobs": ', "[", 20 * MB),
    "header.fjs": filled("1000000000000 100000\n", " ", 0),
}


def measured(folder: Path, arguments: str, status: int, cap: int = resource.RLIM_INFINITY) -> None:
    began = time.monotonic()
    with (folder / "log").open("w+") as log:
        process = subprocess.Popen(
            [RELEASE, *arguments.split()],
            cwd=folder,
            stdout=log,
            stderr=log,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (cap, cap)),
        )
        _, ending, usage = os.wait4(process.pid, 0)
        seconds = time.monotonic() - began
        if os.waitstatus_to_exitcode(ending) != status:
            log.seek(0)
            sys.exit(f"{arguments}:\n{log.read()}")
    print(f"{seconds:6.2f} s {usage.ru_maxrss // 1024:6} MB  {arguments}", flush=True)


def main() -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        for file, write in TOO_LARGE.items():
            write(folder / file)
            measured(folder, f"check {file}", 2, CAP)
            (folder / file).unlink()

        size = "--jobs 100000 --operations 10 --machines 10000 --flexibility 1"
        measured(folder, f"generate flexible {size} --seed 1 -o shop.fjs", 0)
        for extension in ["json", "toml", "csv", "xlsx"]:
            measured(folder, f"convert shop.fjs shop.{extension}", 0)
        for extension in ["fjs", "json", "toml", "csv", "xlsx"]:
            measured(folder, f"check shop.{extension}", 0)
        measured(folder, "run shop.fjs --time 10s --threads 2 -o plan.json", 0)
        measured(folder, "verify shop.fjs plan.json", 0)
        measured(folder, "show", 0)
        measured(folder, "resume --time 10s", 0)


if __name__ == "__main__":
    main()
