"""Loads exported enhancers as OpenCap does, in Keras 2, beside our own run of the same folder."""

import tempfile
from pathlib import Path

import tf_keras
from common import Report, densemark
from exports import HEIGHT, enhance, features, largest_miss, train, walk


def main() -> None:
    report, points = Report(), walk(354, gaps=False)
    points["midHip"] = (points["RHip"] + points["LHip"]) / 2
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        for arch in ("linear", "lstm"):
            enhancer = train(work, arch, "--arch", arch, "--features", "plain", "--networks", 2)
            densemark("export", enhancer, "-o", work / arch)
            ours = enhance(work, work / arch, points)
            for part, network in zip(
                ("lower", "upper"), densemark("info", enhancer)["networks"], strict=True
            ):
                folder = work / arch / f"v0.3_{part}"
                model = tf_keras.models.model_from_json((folder / "model.json").read_text())
                model.load_weights(folder / "weights.h5")
                inputs, hips = features(folder, network["inputs"], points)
                outputs = model.predict(inputs, verbose=0).reshape(len(hips), -1, 3)
                miss = largest_miss(outputs * HEIGHT + hips, ours, network["outputs"])
                report.check(miss < 0.01, f"{arch}, {part}: within {miss:.4f} mm")
    report.finish()


if __name__ == "__main__":
    main()
