"""Fails if a folder includes a header of one that comes after it in docs/architecture.md."""

import re
import sys
from pathlib import Path

LAYERS = [
    "core",
    "formats",
    "fitting",
    "simulation",
    "datasets",
    "synth",
    "infer",
    "live",
    "train",
    "report",
    "api",
    "cli",
]


def main() -> None:
    root = Path(__file__).resolve().parents[1]
    faults = [
        f"{path.relative_to(root)} includes a header of {used}/"
        for rank, layer in enumerate(LAYERS)
        for path in (root / layer).rglob("*.[ch]")
        for used in re.findall(r'#include "(\w+)/', path.read_text())
        if used not in [*LAYERS[: rank + 1], "densemark"]
    ]
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
