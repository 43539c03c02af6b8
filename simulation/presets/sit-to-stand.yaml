# One rise, from when the seat is left.
filter_hz: 4
mesh_hz: 50
repetitions: rises
buffer_before_s: 0
buffer_after_s: 0.2
periodic: []
passive_forces: false
reserves: {hip_rotation: 30, other: 2}
weights:
  activation: 1
  activation_rate: 0.0002
  motor: 0.1
  position: 300
  speed: 3
  acceleration: 0.01
coordinates: {pelvis_tx: 10, pelvis_ty: 10, pelvis_tz: 10, ankle: 0.3, subtalar: 0.1, pro_sup: 0.1, other: 1}
