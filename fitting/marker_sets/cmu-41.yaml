# The 41 markers of the CMU Graphics Lab, on a suit. Its waist markers ride above the iliac spines.
markers:
  RFWT: {left: LFWT, body: pelvis, at: [0.01, 0.02, 0.125], play_mm: 20}
  RBWT: {left: LBWT, body: pelvis, at: [-0.155, 0.05, 0.06], play_mm: 25}
  C7: {body: torso, at: [-0.08, 0.42, 0], play_mm: 20}
  CLAV: {body: torso, at: [0.046, 0.385, 0], play_mm: 20}
  STRN: {body: torso, at: [0.1, 0.21, 0], play_mm: 40}
  T10: {body: torso, at: [-0.115, 0.2, 0], play_mm: 40}
  RBAC: {body: torso, at: [-0.11, 0.32, 0.08], play_mm: 80, weight: 0.3}
  RSHO: {left: LSHO, body: torso, at: [0, 0.418, 0.142], play_mm: 15, weight: 0.5}
  RUPA: {left: LUPA, body: humerus_r, at: [0, -0.15, 0.045], play_mm: 80, weight: 0.3}
  RELB: {left: LELB, body: humerus_r, at: [0.015, -0.28, 0.04], play_mm: 12}
  RFRM: {left: LFRM, body: radius_r, at: [-0.02, -0.12, 0.03], play_mm: 80, weight: 0.3}
  RWRA: {left: LWRA, body: radius_r, at: [-0.005, -0.225, 0.06], play_mm: 20}
  RWRB: {left: LWRB, body: radius_r, at: [-0.03, -0.225, -0.03], play_mm: 20}
  RTHI: {left: LTHI, body: femur_r, at: [0, -0.22, 0.085], play_mm: 80, weight: 0.5}
  RKNE: {left: LKNE, body: femur_r, at: [0.008, -0.404, 0.055], play_mm: 10}
  RSHN: {left: LSHN, body: tibia_r, at: [0, -0.18, 0.06], play_mm: 80}
  RANK: {left: LANK, body: tibia_r, at: [-0.02, -0.385, 0.053], play_mm: 8}
  RHEE: {left: LHEE, body: calcn_r, at: [-0.03, 0.025, -0.008], play_mm: 10}
  RTOE: {left: LTOE, body: calcn_r, at: [0.2, 0.025, -0.015], play_mm: 15}
  RMT5: {left: LMT5, body: calcn_r, at: [0.165, 0.02, 0.05], play_mm: 15}
