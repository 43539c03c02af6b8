"""Prints fitting/scaling/ansur.json: statistics of the ANSUR II tables in FOLDER.

For each sex they are the mean and covariance of the natural logarithms of stature, mass and the
dimensions below, in metres and kilograms.
"""

import csv
import json
import sys
from pathlib import Path

import numpy as np

# A dimension is one column, or the difference of two.
DIMENSIONS = {
    "stature": ["stature"],
    "mass": ["weightkg"],
    "pelvis height": ["iliocristaleheight", "crotchheight"],
    "pelvis breadth": ["bicristalbreadth"],
    "trunk depth": ["chestdepth"],
    "trunk length": ["acromialheight", "iliocristaleheight"],
    "shoulder breadth": ["biacromialbreadth"],
    "thigh length": ["trochanterionheight", "lateralfemoralepicondyleheight"],
    "knee girth": ["lowerthighcircumference"],
    "shank length": ["lateralfemoralepicondyleheight", "lateralmalleolusheight"],
    "ankle breadth": ["bimalleolarbreadth"],
    "foot length": ["footlength"],
    "foot height": ["lateralmalleolusheight"],
    "foot breadth": ["footbreadthhorizontal"],
    "upper arm length": ["acromionradialelength"],
    "elbow girth": ["forearmcircumferenceflexed"],
    "forearm length": ["radialestylionlength"],
    "wrist girth": ["wristcircumference"],
    "hand length": ["handlength"],
    "hand breadth": ["handbreadth"],
}


def measure(row: dict[str, str], columns: list[str]) -> float:
    first, *others = (float(row[column]) for column in columns)
    return (first - sum(others)) / (10 if columns == ["weightkg"] else 1000)


def describe(path: Path) -> str:
    with path.open(encoding="latin-1") as file:
        logs = np.log(
            [[measure(row, c) for c in DIMENSIONS.values()] for row in csv.DictReader(file)]
        )
    mean = json.dumps(logs.mean(axis=0).round(5).tolist())
    covariance = np.cov(logs.T).round(7)
    rows = ",\n".join(json.dumps(row[: i + 1].tolist()) for i, row in enumerate(covariance))
    return f'{{"people": {len(logs)},\n"mean": {mean},\n"covariance": [\n{rows}]}}'


def main() -> None:
    folder = Path(sys.argv[1])
    print(f'{{"dimensions": {json.dumps(list(DIMENSIONS))},')
    print(f'"male": {describe(folder / "ANSUR_II_MALE_Public.csv")},')
    print(f'"female": {describe(folder / "ANSUR_II_FEMALE_Public.csv")}}}')


if __name__ == "__main__":
    main()
