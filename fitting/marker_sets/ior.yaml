# The Istituto Ortopedico Rizzoli's gait and trunk set (Leardini et al. 2007, 2011). The plates of CAST
# (Cappozzo et al. 1995) are among the common labels.
markers:
  RASIS: {left: LASIS, body: pelvis, at: [0.028, 0.01, 0.128], play_mm: 10}
  RPSIS: {left: LPSIS, body: pelvis, at: [-0.154, 0.025, 0.05], play_mm: 10}
  C7: {body: torso, at: [-0.08, 0.42, 0], play_mm: 15}
  IJ: {body: torso, at: [0.046, 0.385, 0], play_mm: 15}
  PX: {body: torso, at: [0.1, 0.21, 0], play_mm: 40}
  MAI: {body: torso, at: [-0.12, 0.26, 0], play_mm: 40}
  RA: {left: LA, body: torso, at: [0, 0.418, 0.142], play_mm: 15, weight: 0.5}
  RGT: {left: LGT, body: femur_r, at: [-0.01, -0.02, 0.095], play_mm: 30, weight: 0.3}
  RLE: {left: LLE, body: femur_r, at: [0.008, -0.404, 0.055], play_mm: 8}
  RME: {left: LME, body: femur_r, at: [0.011, -0.401, -0.055], play_mm: 8}
  RHF: {left: LHF, body: tibia_r, at: [-0.02, -0.055, 0.055], play_mm: 20}
  RTT: {left: LTT, body: tibia_r, at: [0.045, -0.07, 0], play_mm: 20}
  RLM: {left: LLM, body: tibia_r, at: [-0.02, -0.385, 0.053], play_mm: 6}
  RMM: {left: LMM, body: tibia_r, at: [0.006, -0.38, -0.038], play_mm: 6}
  RCA: {left: LCA, body: calcn_r, at: [-0.025, 0.02, -0.008], play_mm: 10}
  RFM: {left: LFM, body: calcn_r, at: [0.185, 0.025, -0.025], play_mm: 10}
  RSM: {left: LSM, body: calcn_r, at: [0.18, 0.025, 0.005], play_mm: 10}
  RVM: {left: LVM, body: calcn_r, at: [0.155, 0.015, 0.045], play_mm: 10}
