# The contact with the floor between a drop and the jump after it.
filter_hz: 30
mesh_hz: 100
repetitions: landings
buffer_before_s: 0.1
buffer_after_s: 0.1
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
