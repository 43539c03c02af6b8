# Walking, overground or on a treadmill.
filter_hz: 6
mesh_hz: 50
repetitions: none
buffer_before_s: 0.2
buffer_after_s: 0.2
periodic: []
passive_forces: true
reserves: {other: 1}
weights:
  activation: 1
  activation_rate: 0.0002
  motor: 0.1
  position: 300
  speed: 3
  acceleration: 0.01
coordinates: {pelvis_tx: 10, pelvis_ty: 10, pelvis_tz: 10, ankle: 0.3, subtalar: 0.1, pro_sup: 0.1, other: 1}
