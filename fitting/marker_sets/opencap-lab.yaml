# The laboratory markers of OpenCap's validation study (Uhlrich et al. 2023). Its plates on the
# thighs and shanks sit anywhere.
markers:
  r.ASIS: {left: L.ASIS, body: pelvis, at: [0.028, 0.01, 0.128], play_mm: 10}
  r.PSIS: {left: L.PSIS, body: pelvis, at: [-0.154, 0.025, 0.05], play_mm: 10}
  C7: {body: torso, at: [-0.08, 0.42, 0], play_mm: 15}
  R_Sternum: {left: L_Sternum, body: torso, at: [0.046, 0.385, 0.025], play_mm: 20}
  R_Shoulder: {left: L_Shoulder, body: torso, at: [0, 0.418, 0.142], play_mm: 15, weight: 0.5}
  R_elbow_lat: {left: L_elbow_lat, body: humerus_r, at: [0.015, -0.28, 0.04], play_mm: 10}
  R_elbow_med: {left: L_elbow_med, body: humerus_r, at: [0.002, -0.286, -0.05], play_mm: 10}
  R_wrist_radius: {left: L_wrist_radius, body: radius_r, at: [-0.02, -0.225, 0.04], play_mm: 15}
  R_wrist_ulna: {left: L_wrist_ulna, body: radius_r, at: [-0.03, -0.225, -0.01], play_mm: 15}
  r_thigh1: {left: L_thigh1, body: femur_r, at: [0.06, -0.25, 0.06], play_mm: 100}
  r_thigh2: {left: L_thigh2, body: femur_r, at: [0.06, -0.25, 0.06], play_mm: 100}
  r_thigh3: {left: L_thigh3, body: femur_r, at: [0.06, -0.25, 0.06], play_mm: 100}
  r_thigh4: {left: L_thigh4, body: femur_r, at: [0.06, -0.25, 0.06], play_mm: 100}
  r_knee: {left: L_knee, body: femur_r, at: [0.008, -0.404, 0.055], play_mm: 8}
  r_mknee: {left: L_mknee, body: femur_r, at: [0.011, -0.401, -0.055], play_mm: 8}
  r_shank_antsup: {left: L_shank_antsup, body: tibia_r, at: [0, -0.2, 0.06], play_mm: 100}
  r_sh2: {left: L_sh2, body: tibia_r, at: [0, -0.2, 0.06], play_mm: 100}
  r_sh3: {left: L_sh3, body: tibia_r, at: [0, -0.2, 0.06], play_mm: 100}
  r_sh4: {body: tibia_r, at: [0, -0.2, 0.06], play_mm: 100}
  r_ankle: {left: L_ankle, body: tibia_r, at: [-0.02, -0.385, 0.053], play_mm: 6}
  r_mankle: {left: L_mankle, body: tibia_r, at: [0.006, -0.38, -0.038], play_mm: 6}
  r_calc: {left: L_calc, body: calcn_r, at: [-0.03, 0.015, -0.01], play_mm: 10}
  r_toe: {left: L_toe, body: calcn_r, at: [0.18, 0.018, 0], play_mm: 10}
  r_5meta: {left: L_5meta, body: calcn_r, at: [0.136, 0.002, 0.061], play_mm: 10}
