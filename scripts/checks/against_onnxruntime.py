"""Runs exported enhancers in ONNX Runtime, beside `enhance`."""

import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import onnx
import onnxruntime
from common import Array, Report, data_folder, densemark
from exports import HEIGHT, MASS, enhance, features, largest_miss, train, walk

TOLERANCE = 0.01  # mm
SHORT = [(91, False), (7, False), (1, False)]  # frames, and whether there are gaps
PLAIN = ("--features", "plain", "--networks", 2)


def predict(session: Any, keypoints: Array) -> Array:
    feed = {"keypoints": keypoints, "height": HEIGHT, "mass": MASS}
    return np.array(
        session.run(None, {k: np.array(v, np.float32) for k, v in feed.items()})[0], float
    )


def check_whole(work: Path, enhancer: object, report: Report) -> None:
    """A trial in which the network turns a micrometre into a millimetre is stated apart.

    No two programs agree there, since a float holds the keypoints to only a tenth of a micrometre.
    """
    densemark("export", enhancer, "-o", work / "model.onnx")
    onnx.checker.check_model(work / "model.onnx", full_check=True)
    session = onnxruntime.InferenceSession(work / "model.onnx")
    facts = json.loads(session.get_modelmeta().custom_metadata_map["densemark"])
    name, misses = Path(str(enhancer)).stem, []
    for frames, gaps in [(n, g) for n in (354, 180) for g in {False, facts["takes_gaps"]}] + SHORT:
        points = walk(frames, gaps)
        keypoints = np.stack([points[each] for each in facts["keypoints"]], 1)
        theirs = predict(session, keypoints)
        miss = largest_miss(theirs, enhance(work, enhancer, points), facts["markers"])
        nudged = predict(session, np.random.default_rng(0).normal(keypoints, 1e-6))
        swing = 1000 * np.linalg.norm(nudged - theirs, axis=2).max()
        if swing < 1:
            misses.append(miss)
        else:
            line = f"{name}: {miss:.4f} mm where a micrometre of noise makes {swing:.1f} mm"
            report.check(miss < swing / 10, line)
    report.check(bool(np.max(misses) < TOLERANCE), f"{name}: within {np.max(misses):.4f} mm")


def check_as_pose2sim(work: Path, enhancer: Path, report: Report) -> None:
    densemark("export", enhancer, "-o", work / enhancer.stem)
    points = walk(354, gaps=False)
    ours = enhance(work, enhancer, points)
    for part, network in zip(
        ("lower", "upper"), densemark("info", enhancer)["networks"], strict=True
    ):
        folder = work / enhancer.stem / f"v0.3_{part}"
        inputs, hips = features(folder, network["inputs"], points)
        outputs = onnxruntime.InferenceSession(folder / "model.onnx").run(
            ["output_0"], {"inputs": inputs.astype(np.float32)}
        )[0]
        miss = largest_miss(
            outputs.reshape(len(hips), -1, 3) * HEIGHT + hips, ours, network["outputs"]
        )
        report.check(
            miss < TOLERANCE, f"{enhancer.stem}, {part}, as Pose2Sim runs it: within {miss:.4f} mm"
        )


def main() -> None:
    report = Report()
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        plain = [
            train(work, arch, "--arch", arch, *PLAIN)
            for arch in ("linear", "lstm", "bilstm-residual", "transformer")
        ]
        body = [
            train(work, f"body-{arch}", "--arch", arch, "--networks", 2)
            for arch in ("linear", "lstm", "transformer-residual")
        ]
        for enhancer in (
            "built-in",
            "built-in-live",
            data_folder() / "video/opencap-enhancers/keras",
            *plain,
            *body,
        ):
            check_whole(work, enhancer, report)
        for enhancer in plain:
            check_as_pose2sim(work, enhancer, report)
    report.finish()


if __name__ == "__main__":
    main()
