"""Times nimblephysics's dynamics stage. Arguments: RESULT MODEL MOTION MARKERS FORCES.

The steps are those of AddBiomechanics, from a finished kinematic fit. This runs in an environment
of its own, for NumPy 1.
"""

import json
import sys
import time
from pathlib import Path

import nimblephysics_libs
from nimble_fit import MESHES
from nimblephysics_libs._nimblephysics import biomechanics


def main() -> None:
    result, model_path, motion, markers, forces = sys.argv[1:]
    parser = biomechanics.OpenSimParser
    model = parser.parseOsim(
        model_path, f"{Path(nimblephysics_libs.__file__).parents[1] / MESHES}/"
    )
    skeleton, trial = model.skeleton, parser.loadTRC(markers)
    skeleton.autogroupSymmetricSuffixes()
    skeleton.setGravity([0, -9.80665, 0])
    feet = [skeleton.getBodyNode(name) for name in ("calcn_r", "calcn_l")]
    plates, poses = parser.loadGRF(forces, trial.timestamps), parser.loadMot(skeleton, motion).poses
    start = time.perf_counter()
    fitter = biomechanics.DynamicsFitter(skeleton, feet, model.trackingMarkers)
    state = fitter.createInitialization(
        skeleton,
        model.markersMap,
        model.trackingMarkers,
        feet,
        [plates],
        [poses],
        [trial.framesPerSecond],
        [trial.markerTimesteps],
    )
    fitter.estimateFootGroundContactsWithHeightHeuristic(state)
    fitter.boundPush(state)
    fitter.smoothAccelerations(state)
    fitter.timeSyncAndInitializePipeline(state, useReactionWheels=True, shiftGRF=False)
    fitter.setIterationLimit(200)
    fitter.setLBFGSHistoryLength(20)
    problem = biomechanics.DynamicsFitProblemConfig(skeleton).setDefaults(True)
    problem.setResidualWeight(1e-2).setConstrainResidualsZero(False).setIncludePoses(True)
    problem.setIncludeMasses(True).setIncludeCOMs(True).setIncludeInertias(True)
    problem.setIncludeBodyScales(True).setIncludeMarkerOffsets(True)
    fitter.runIPOPTOptimization(state, problem)
    seconds = time.perf_counter() - start
    force, moment = fitter.computeAverageResidualForce(state)
    figures = {"seconds": seconds, "force_n": force, "moment_nm": moment}
    figures["marker_rmse_mm"] = 1000 * fitter.computeAverageMarkerRMSE(state)
    Path(result).write_text(json.dumps(figures))


if __name__ == "__main__":
    main()
