"""Runs exported enhancers in ONNX Runtime, beside `enhance`."""

import json
import tempfile
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
from common import Report, data_folder, densemark
from exports import HEIGHT, MASS, enhance, features, largest_miss, train, walk

TOLERANCE = 0.01  # mm
PLAIN = ("--features", "plain", "--networks", 2)


def check_whole(work: Path, enhancer: object, report: Report) -> None:
    densemark("export", enhancer, "-o", work / "model.onnx")
    onnx.checker.check_model(work / "model.onnx", full_check=True)
    session = onnxruntime.InferenceSession(work / "model.onnx")
    facts, misses = json.loads(session.get_modelmeta().custom_metadata_map["densemark"]), []
    for frames, gaps in (
        (354, False),
        (354, facts["takes_gaps"]),
        (91, False),
        (7, False),
        (1, False),
    ):
        points = walk(frames, gaps)
        feed = {
            "keypoints": np.stack([points[name] for name in facts["keypoints"]], 1),
            "height": HEIGHT,
            "mass": MASS,
        }
        theirs = session.run(
            None, {key: np.array(value, np.float32) for key, value in feed.items()}
        )[0]
        misses.append(largest_miss(theirs, enhance(work, enhancer, points), facts["markers"]))
    report.check(
        bool(np.max(misses) < TOLERANCE),
        f"{Path(str(enhancer)).stem}: within {np.max(misses):.4f} mm",
    )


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
