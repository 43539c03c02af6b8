# Qualisys's Sports set.
markers:
  WaistRFront: {left: WaistLFront, body: pelvis, at: [0.028, 0.01, 0.128], play_mm: 15}
  WaistR: {left: WaistL, body: pelvis, at: [-0.06, 0.06, 0.15], play_mm: 40, weight: 0.5}
  WaistBack: {body: pelvis, at: [-0.16, 0.025, 0], play_mm: 15}
  Chest: {body: torso, at: [0.06, 0.35, 0], play_mm: 40}
  SpineThoracic2: {body: torso, at: [-0.095, 0.38, 0], play_mm: 25}
  SpineThoracic12: {body: torso, at: [-0.1, 0.14, 0], play_mm: 40, weight: 0.5}
  RShoulderTop: {left: LShoulderTop, body: torso, at: [0, 0.418, 0.142], play_mm: 15, weight: 0.5}
  RArm: {left: LArm, body: humerus_r, at: [-0.03, -0.15, 0.03], play_mm: 80, weight: 0.3}
  RElbowOut: {left: LElbowOut, body: humerus_r, at: [0.015, -0.28, 0.04], play_mm: 10}
  RElbowIn: {left: LElbowIn, body: humerus_r, at: [0.002, -0.286, -0.05], play_mm: 10}
  RWristIn: {left: LWristIn, body: radius_r, at: [0.0005, -0.225, 0.05], play_mm: 12}
  RWristOut: {left: LWristOut, body: radius_r, at: [-0.022, -0.225, -0.022], play_mm: 12}
  RThighFrontLow: {left: LThighFrontLow, body: femur_r, at: [0.07, -0.33, 0], play_mm: 40}
  RKneeOut: {left: LKneeOut, body: femur_r, at: [0.008, -0.404, 0.055], play_mm: 8}
  RKneeIn: {left: LKneeIn, body: femur_r, at: [0.011, -0.401, -0.055], play_mm: 8}
  RShinFrontHigh: {left: LShinFrontHigh, body: tibia_r, at: [0.045, -0.07, 0], play_mm: 25}
  RAnkleOut: {left: LAnkleOut, body: tibia_r, at: [-0.02, -0.385, 0.053], play_mm: 6}
  RAnkleIn: {left: LAnkleIn, body: tibia_r, at: [0.006, -0.38, -0.038], play_mm: 6}
  RHeelBack: {left: LHeelBack, body: calcn_r, at: [-0.03, 0.025, -0.008], play_mm: 10}
  RForefoot2: {left: LForefoot2, body: calcn_r, at: [0.18, 0.025, 0.005], play_mm: 12}
  RForefoot5: {left: LForefoot5, body: calcn_r, at: [0.155, 0.015, 0.045], play_mm: 12}
