# The landmarks of Schreiber and Moissenet (2019). Those on the scapula and the hand are left out,
# since the skeleton moves neither.
markers:
  R_IAS: {left: L_IAS, body: pelvis, at: [0.028, 0.01, 0.128], play_mm: 10}
  R_IPS: {left: L_IPS, body: pelvis, at: [-0.154, 0.025, 0.05], play_mm: 10}
  CV7: {body: torso, at: [-0.08, 0.42, 0], play_mm: 15}
  SJN: {body: torso, at: [0.046, 0.385, 0], play_mm: 15}
  SXS: {body: torso, at: [0.1, 0.21, 0], play_mm: 40}
  TV10: {body: torso, at: [-0.115, 0.2, 0], play_mm: 40}
  R_SAE: {left: L_SAE, body: torso, at: [0, 0.418, 0.142], play_mm: 15, weight: 0.5}
  R_HLE: {left: L_HLE, body: humerus_r, at: [0.015, -0.28, 0.04], play_mm: 10}
  R_HME: {left: L_HME, body: humerus_r, at: [0.002, -0.286, -0.05], play_mm: 10}
  R_UOA: {left: L_UOA, body: ulna_r, at: [-0.03, -0.005, 0], play_mm: 20, weight: 0.5}
  R_RSP: {left: L_RSP, body: radius_r, at: [0.0005, -0.225, 0.05], play_mm: 10}
  R_UHE: {left: L_UHE, body: radius_r, at: [-0.022, -0.225, -0.022], play_mm: 10}
  R_FTC: {left: L_FTC, body: femur_r, at: [-0.01, -0.02, 0.095], play_mm: 30, weight: 0.3}
  R_FLE: {left: L_FLE, body: femur_r, at: [0.008, -0.404, 0.055], play_mm: 8}
  R_FME: {left: L_FME, body: femur_r, at: [0.011, -0.401, -0.055], play_mm: 8}
  R_FAX: {left: L_FAX, body: tibia_r, at: [-0.02, -0.055, 0.055], play_mm: 20}
  R_TTC: {left: L_TTC, body: tibia_r, at: [0.045, -0.07, 0], play_mm: 20}
  R_FAL: {left: L_FAL, body: tibia_r, at: [-0.02, -0.385, 0.053], play_mm: 6}
  R_TAM: {left: L_TAM, body: tibia_r, at: [0.006, -0.38, -0.038], play_mm: 6}
  R_FCC: {left: L_FCC, body: calcn_r, at: [-0.025, 0.02, -0.008], play_mm: 10}
  R_FM1: {left: L_FM1, body: calcn_r, at: [0.185, 0.025, -0.025], play_mm: 10}
  R_FM2: {left: L_FM2, body: calcn_r, at: [0.18, 0.025, 0.005], play_mm: 10}
  R_FM5: {left: L_FM5, body: calcn_r, at: [0.155, 0.015, 0.045], play_mm: 10}
