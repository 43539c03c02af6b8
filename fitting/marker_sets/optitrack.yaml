# OptiTrack's Baseline sets, on a suit. Its Conventional set is Plug-in Gait, and its Biomech set has the
# labels of `rehazenter`.
markers:
  WaistRFront: {left: WaistLFront, body: pelvis, at: [0.01, 0.02, 0.125], play_mm: 20}
  WaistRBack: {left: WaistLBack, body: pelvis, at: [-0.155, 0.05, 0.06], play_mm: 25}
  BackTop: {body: torso, at: [-0.09, 0.4, 0], play_mm: 25}
  Chest: {body: torso, at: [0.085, 0.29, 0], play_mm: 40}
  BackRight: {left: BackLeft, body: torso, at: [-0.115, 0.24, 0.08], play_mm: 40, weight: 0.5}
  RShoulderTop: {left: LShoulderTop, body: torso, at: [0, 0.418, 0.142], play_mm: 20, weight: 0.5}
  RShoulderBack: {left: LShoulderBack, body: torso, at: [-0.085, 0.37, 0.12], play_mm: 40, weight: 0.3}
  RUArmHigh: {left: LUArmHigh, body: humerus_r, at: [-0.04, -0.14, 0.02], play_mm: 80, weight: 0.3}
  RElbowOut: {left: LElbowOut, body: humerus_r, at: [0.015, -0.28, 0.04], play_mm: 15}
  RWristIn: {left: LWristIn, body: radius_r, at: [0.0005, -0.225, 0.05], play_mm: 15}
  RWristOut: {left: LWristOut, body: radius_r, at: [-0.022, -0.225, -0.022], play_mm: 15}
  RThigh: {left: LThigh, body: femur_r, at: [0.08, -0.2, 0.02], play_mm: 80, weight: 0.5}
  RKneeOut: {left: LKneeOut, body: femur_r, at: [0.008, -0.404, 0.055], play_mm: 10}
  RShin: {left: LShin, body: tibia_r, at: [0.04, -0.18, 0], play_mm: 80}
  RAnkleOut: {left: LAnkleOut, body: tibia_r, at: [-0.02, -0.385, 0.053], play_mm: 8}
  RHeel: {left: LHeel, body: calcn_r, at: [-0.03, 0.025, -0.008], play_mm: 10}
  RToeIn: {left: LToeIn, body: calcn_r, at: [0.185, 0.02, -0.04], play_mm: 15}
  RToeOut: {left: LToeOut, body: calcn_r, at: [0.16, 0.015, 0.055], play_mm: 15}
