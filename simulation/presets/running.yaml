# Running, overground or on a treadmill.
filter_hz: 12
mesh_hz: 100
repetitions: none
buffer_before_s: 0.1
buffer_after_s: 0.1
periodic: []
passive_forces: false
reserves: {other: 2}
weights:
  activation: 1
  activation_rate: 0.001
  motor: 3
  position: 100
  speed: 0.3
  acceleration: 0.0007
coordinates: {pelvis_tx: 100, pelvis_ty: 100, pelvis_tz: 100, pelvis: 10, lumbar: 10, knee: 0.3, ankle: 0.05, subtalar: 0.05, pro_sup: 0.1, other: 1}
