"""What each choice of the built-in enhancer gains: a small network, with one thing changed.

Usage: ablations.py CORPUS

The figures are from the corpus's validation subjects, with each network's offsets removed.
"""

import shutil
import sys
import tempfile
from pathlib import Path

from common import densemark

SYNTH = "--preset video --variants 2 --balance"
TRAIN = "--units 48 --epochs 1 --batch 32"

# The options of synth, and of train.
CHANGES = {
    "Nothing": ("", ""),
    "Another seed": ("", "--seed 1"),
    "The paper's features": ("", "--features plain"),
    "No linear shortcut": ("", "--arch bilstm"),
    "One direction, as many weights": ("", "--arch lstm-residual --units 80"),
    "Two networks": ("", "--networks 2"),
    "No loss on turns": ("", "--lever 0"),
    "No loss on rigidity": ("", "--rigidity 0"),
    "Squared errors throughout": ("", "--robust 0"),
    "Adam": ("", "--optimiser adam"),
    "Weights averaged over 100 steps": ("", "--average 100"),
    "White noise only": ("--video 0", ""),
    "No gaps": ("--missing 0", ""),
    "The subjects' own bodies": ("--bodies 0", ""),
    "The movements as recorded": ("--mirror 0 --warp 1 --posture 0 --remix 0", ""),
}


def main() -> None:
    corpus, options = sys.argv[1], []
    with tempfile.TemporaryDirectory() as scratch:
        shards, made = Path(scratch) / "shards", None
        for i, (synth, train) in enumerate(CHANGES.values()):
            if synth != made:
                shutil.rmtree(shards, ignore_errors=True)
                densemark("synth", corpus, "-o", shards, *f"{SYNTH} {synth}".split())
                made = synth
            densemark("train", shards, "-o", f"{scratch}/{i}.h5", *f"{TRAIN} {train}".split())
            options += ["--enhancer", f"{scratch}/{i}.h5"]
        options += ["--split", "validation", "--vertical-rotations", "1", "--free-rotations", "0"]
        whole, gappy = (
            densemark("eval", corpus, *options, "--missing", share)["tables"] for share in (0, 0.1)
        )
    print("| Change | White noise | Video noise | With 10% missing | Markers in video noise, mm |")
    for row, name in enumerate(CHANGES, 2):
        angles = [
            table["rows"][row]["rotations_deg"]["mean"] for table in (whole[1], whole[3], gappy[3])
        ]
        print(
            f"| {name} |",
            *(f"{angle:.2f}° |" for angle in angles),
            f"{whole[3]['rows'][row]['markers_mm']['mean']:.1f} |",
        )


if __name__ == "__main__":
    main()
