# Vicon's full-body Plug-in Gait, with the medial markers and the sacral marker of its variants.
# The skeleton has no neck or wrist joint, so head and finger markers are left out.
markers:
  RASI: {left: LASI, body: pelvis, at: [0.028, 0.01, 0.128], play_mm: 12}
  RPSI: {left: LPSI, body: pelvis, at: [-0.154, 0.025, 0.05], play_mm: 12}
  SACR: {body: pelvis, at: [-0.16, 0.025, 0], play_mm: 12}
  C7: {body: torso, at: [-0.08, 0.42, 0], play_mm: 15}
  CLAV: {body: torso, at: [0.046, 0.385, 0], play_mm: 15}
  STRN: {body: torso, at: [0.1, 0.21, 0], play_mm: 40}
  T10: {body: torso, at: [-0.115, 0.2, 0], play_mm: 40}
  RBAK: {body: torso, at: [-0.11, 0.32, 0.08], play_mm: 80, weight: 0.3}
  RSHO: {left: LSHO, body: torso, at: [0, 0.418, 0.142], play_mm: 15, weight: 0.5}
  RUPA: {left: LUPA, body: humerus_r, at: [0, -0.15, 0.045], play_mm: 80, weight: 0.3}
  RELB: {left: LELB, body: humerus_r, at: [0.015, -0.28, 0.04], play_mm: 10}
  RFRM: {left: LFRM, body: radius_r, at: [-0.02, -0.12, 0.03], play_mm: 80, weight: 0.3}
  RWRA: {left: LWRA, body: radius_r, at: [0.0005, -0.225, 0.05], play_mm: 12}
  RWRB: {left: LWRB, body: radius_r, at: [-0.022, -0.225, -0.022], play_mm: 12}
  RTHI: {left: LTHI, body: femur_r, at: [0, -0.25, 0.085], play_mm: 80, weight: 0.5}
  RKNE: {left: LKNE, body: femur_r, at: [0.008, -0.404, 0.055], play_mm: 8}
  RKNM: {left: LKNM, body: femur_r, at: [0.011, -0.401, -0.055], play_mm: 8}
  RTIB: {left: LTIB, body: tibia_r, at: [0, -0.22, 0.06], play_mm: 80}
  RANK: {left: LANK, body: tibia_r, at: [-0.02, -0.385, 0.053], play_mm: 6}
  RMED: {left: LMED, body: tibia_r, at: [0.006, -0.38, -0.038], play_mm: 6}
  RHEE: {left: LHEE, body: calcn_r, at: [-0.03, 0.03, -0.008], play_mm: 8}
  RTOE: {left: LTOE, body: calcn_r, at: [0.18, 0.03, 0], play_mm: 10}
