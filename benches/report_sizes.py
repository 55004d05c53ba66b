#!/usr/bin/env python3
"""Print the size of the HTML reports of a shop, and fail if one is over 5 MB.

benches/report_sizes.py target/release/swarmshop SHOP...
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

LIMIT = 5_000_000


def sizes(binary: Path, shop: Path, folder: Path) -> dict[str, int]:
    limits = ["--evaluations", "1", "--seed", "1", "--plain"]
    commands = {
        "run.html": ["run", str(shop), "-o", "plan.json"],
        "whatif.html": ["whatif", str(shop), "which-machine", "--plan", "plan.json"],
    }
    for report, command in commands.items():
        arguments = [str(binary), *command, *limits, "-o", report]
        subprocess.run(arguments, cwd=folder, check=True, capture_output=True)
    return {report: (folder / report).stat().st_size for report in commands}


def main() -> int:
    binary, *shops = (Path(argument).resolve() for argument in sys.argv[1:])
    largest = 0
    for shop in shops:
        with TemporaryDirectory() as folder:
            for report, size in sizes(binary, shop, Path(folder)).items():
                print(f"{shop.name:28} {report:12} {size / 1e6:5.2f} MB")
                largest = max(largest, size)
    return int(largest > LIMIT)


if __name__ == "__main__":
    sys.exit(main())
