"""The program that the benchmarks measure."""

from pathlib import Path

RELEASE = Path(__file__).resolve().parent.parent / "target/release/swarmshop"
