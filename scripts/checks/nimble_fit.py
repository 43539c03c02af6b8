"""Fits MODEL to TRIAL... with nimblephysics, and writes its time and marker error to RESULT.

The settings are those of AddBiomechanics, less its anthropometric prior, which could only add to
both figures. This runs in an environment of its own, for NumPy 1.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any

import nimblephysics_libs
import numpy as np

# The package's top level would import PyTorch, which the fitter does not use.
from nimblephysics_libs._nimblephysics import biomechanics

MESHES = "nimblephysics/models/rajagopal_data/Geometry"


def make_fitter(model: Any) -> Any:
    fitter = biomechanics.MarkerFitter(model.skeleton, model.markersMap)
    fitter.setInitialIKSatisfactoryLoss(1e-5)
    fitter.setInitialIKMaxRestarts(150)
    fitter.setIterationLimit(500)
    fitter.setTrackingMarkers(model.trackingMarkers)
    fitter.setRegularizeAnatomicalMarkerOffsets(10.0)
    fitter.setRegularizeTrackingMarkerOffsets(0.05)
    fitter.setMinSphereFitScore(0.01)
    fitter.setMinAxisFitScore(0.001)
    fitter.setMaxJointWeight(1.0)
    return fitter


def frame_errors(skeleton: Any, fit: Any, frames: list[dict[str, Any]]) -> list[float]:
    """The RMS distance of each frame's measured markers, in metres."""
    errors = []
    for pose, measured in zip(fit.poses.T, frames, strict=True):
        skeleton.setPositions(pose)
        modelled = skeleton.getMarkerMapWorldPositions(fit.updatedMarkerMap)
        misses = [modelled[name] - at for name, at in measured.items() if name in modelled]
        errors.append(float(np.sqrt(np.mean(np.sum(np.square(misses), axis=1)))))
    return errors


def main() -> None:
    result, model_path, *trial_paths = sys.argv[1:]
    meshes = Path(nimblephysics_libs.__file__).parents[1] / MESHES
    model = biomechanics.OpenSimParser.parseOsim(model_path, f"{meshes}/")
    model.skeleton.autogroupSymmetricSuffixes()
    trials = [biomechanics.OpenSimParser.loadTRC(path).markerTimesteps for path in trial_paths]
    limits = biomechanics.InitialMarkerFitParams()
    limits.setMaxTrialsToUseForMultiTrialScaling(5).setMaxTimestepsToUseForMultiTrialScaling(4000)
    fitter = make_fitter(model)
    start = time.perf_counter()
    fits = fitter.runMultiTrialKinematicsPipeline(trials, limits, 150)
    seconds = time.perf_counter() - start
    model.skeleton.setGroupScales(fits[0].groupScales)
    errors = [
        error
        for fit, frames in zip(fits, trials, strict=True)
        for error in frame_errors(model.skeleton, fit, frames)
    ]
    figures = {"seconds": seconds, "marker_rmse_mm": 1000 * float(np.mean(errors))}
    Path(result).write_text(json.dumps(figures))


if __name__ == "__main__":
    main()
