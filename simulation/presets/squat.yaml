# One squat, from standing to standing.
filter_hz: 4
mesh_hz: 50
repetitions: dips
buffer_before_s: 0.2
buffer_after_s: 0.2
periodic: [pelvis]
passive_forces: false
reserves: {hip_rotation: 30, other: 2}
weights:
  activation: 1
  activation_rate: 0.001
  motor: 3
  position: 100
  speed: 0.3
  acceleration: 0.0007
coordinates: {pelvis_tx: 100, pelvis_ty: 100, pelvis_tz: 100, pelvis: 10, lumbar: 10, knee: 0.3, ankle: 0.05, subtalar: 0.05, pro_sup: 0.1, other: 1}
