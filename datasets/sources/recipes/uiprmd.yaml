title: University of Idaho Physical Rehabilitation Movement Data
folders: [uiprmd, ui-prmd]
licence: PDDL 1.0
citation: Vakanski, Jun, Paul and Baker (2018), A Data Set of Human Body Movements for Physical
  Rehabilitation Exercises, Data 3(1):2.
subject: '_(s[0-9]+)'
