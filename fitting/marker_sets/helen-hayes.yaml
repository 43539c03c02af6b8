# The Helen Hayes set (Kadaba et al. 1990), with Motion Analysis's labels. The thigh and shank have wands.
markers:
  R.ASIS: {left: L.ASIS, body: pelvis, at: [0.028, 0.01, 0.128], play_mm: 12}
  V.Sacral: {body: pelvis, at: [-0.16, 0.025, 0], play_mm: 15}
  R.Shoulder: {left: L.Shoulder, body: torso, at: [0, 0.418, 0.142], play_mm: 15, weight: 0.5}
  R.Offset: {body: torso, at: [-0.11, 0.32, 0.08], play_mm: 80, weight: 0.3, also: [Offset, ROFF]}
  R.Elbow: {left: L.Elbow, body: humerus_r, at: [0.015, -0.28, 0.04], play_mm: 12}
  R.Wrist: {left: L.Wrist, body: radius_r, at: [-0.035, -0.23, 0.014], play_mm: 15, also: ["*WRI", "*WR"]}
  R.Thigh: {left: L.Thigh, body: femur_r, at: [0, -0.25, 0.11], play_mm: 80, weight: 0.5}
  R.Knee: {left: L.Knee, body: femur_r, at: [0.008, -0.404, 0.055], play_mm: 8}
  R.Knee.Medial: {left: L.Knee.Medial, body: femur_r, at: [0.011, -0.401, -0.055], play_mm: 8}
  R.Shank: {left: L.Shank, body: tibia_r, at: [0, -0.22, 0.09], play_mm: 80}
  R.Ankle: {left: L.Ankle, body: tibia_r, at: [-0.02, -0.385, 0.053], play_mm: 6}
  R.Ankle.Medial: {left: L.Ankle.Medial, body: tibia_r, at: [0.006, -0.38, -0.038], play_mm: 6}
  R.Heel: {left: L.Heel, body: calcn_r, at: [-0.03, 0.03, -0.008], play_mm: 8}
  R.Toe: {left: L.Toe, body: calcn_r, at: [0.18, 0.03, 0], play_mm: 12}
