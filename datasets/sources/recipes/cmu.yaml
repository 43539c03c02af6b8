title: CMU Graphics Lab Motion Capture Database
folders: [cmu, cmu-*, cmu_*, cmuconvert*, allasfamc, all_asfamc, allc3d*]
licence: Free to use, copy and change, but not to resell
citation: The data used in this project was obtained from mocap.cs.cmu.edu. The database was created
  with funding from NSF EIA-0196217.
subject: '([0-9]+)(/[^/]*|_[0-9]+\.[^/]*)$'
# A number is a session. 91 and 105 have the same bones, and 60 and 61 dance in each other's files.
same_person: [["91", "105"], ["60", "61"]]
# The acrobatics that enhancers are judged on.
hold_out: ["85", "90", "144"]
files:
  - {match: "*.amc", rate: 120}
  # The headers of these say 120 Hz, as the trial list does of 141, whose jumps would fall at 4 g.
  - {match: [60_*, 61_*, 141_*], rate: 60}
