title: Motion Capture Database HDM05
folders: [hdm05, hdm05-*, hdm05_*]
licence: CC BY-SA 3.0
citation: Müller, Röder, Clausen, Eberhardt, Krüger and Weber (2007), Documentation Mocap Database HDM05,
  Technical Report CG-2007-2, Universität Bonn.
subject: 'HDM_([a-z]{2})_'
# Enhancers are judged on it.
hold_out: true
files:
  - {match: "*.amc", rate: 120}
