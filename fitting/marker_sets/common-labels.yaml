# Labels that many laboratories use. They complete any other set, or stand in where none is recognised.
# A label that means different places in different laboratories, such as RHIP, is left out.
markers:
  RASI: {left: LASI, body: pelvis, at: [0.028, 0.01, 0.128], play_mm: 12,
    also: ["*ASIS", "*IAS", "ASIS*", "p*ASI"]}
  RPSI: {left: LPSI, body: pelvis, at: [-0.154, 0.025, 0.05], play_mm: 12,
    also: ["*PSIS", "*IPS", "PSIS*", "p*CSI"]}
  SACR: {body: pelvis, at: [-0.16, 0.025, 0], play_mm: 15, also: [Sacrum, Sacral, VSacral, VSAC, S2, pSacrum]}
  RIliac: {left: LIliac, body: pelvis, at: [-0.06, 0.06, 0.15], play_mm: 40, weight: 0.5,
    also: ["*IliacCrest", "*ICT", "*ILCR"]}
  C7: {body: torso, at: [-0.08, 0.42, 0], play_mm: 15, also: [CV7, pC7SpinalProcess]}
  T2: {body: torso, at: [-0.095, 0.38, 0], play_mm: 25, also: [TV2]}
  T8: {body: torso, at: [-0.12, 0.26, 0], play_mm: 40, also: [T7, TV7, TV8, pT8SpinalProcess]}
  T10: {body: torso, at: [-0.115, 0.2, 0], play_mm: 40, also: [TV10]}
  CLAV: {body: torso, at: [0.046, 0.385, 0], play_mm: 20,
    also: [SJN, SNJ, IJ, JN, MAN, Manubrium, SternalNotch, pIJ]}
  STRN: {body: torso, at: [0.1, 0.21, 0], play_mm: 40, also: [SXS, PX, XIPH, Xiphoid, pPX]}
  Sternum: {body: torso, at: [0.07, 0.32, 0], play_mm: 80}
  RClavicle: {left: LClavicle, body: torso, at: [0.046, 0.385, 0.03], play_mm: 25, also: ["*CLA"]}
  RSHO: {left: LSHO, body: torso, at: [0, 0.418, 0.142], play_mm: 15, weight: 0.5,
    also: ["*Shoulder", "*Should", "*SH", "*ACR", "*AC", "*Acromion", "*Acromium", "*SAE", "*SAJ", "*CAJ", "p*Acromion"]}
  RUPA: {left: LUPA, body: humerus_r, at: [0, -0.15, 0.045], play_mm: 80, weight: 0.3,
    also: ["*UA", "*UA1", "*ARM", "*UpperArm", "*Bicep", "*Biceps"]}
  RUA2: {left: LUA2, body: humerus_r, at: [0.03, -0.17, 0.03], play_mm: 80, weight: 0.3}
  RUA3: {left: LUA3, body: humerus_r, at: [-0.03, -0.17, 0.03], play_mm: 80, weight: 0.3}
  RELB: {left: LELB, body: humerus_r, at: [0.015, -0.28, 0.04], play_mm: 10,
    also: ["*Elbow", "*ElbowLat", "*LatElbow", "*LEL", "*HLE", "*LEE", "p*ArmLatEpicondyle"]}
  RMEL: {left: LMEL, body: humerus_r, at: [0.002, -0.286, -0.05], play_mm: 10,
    also: ["*MElbow", "*ElbowMed", "*MedElbow", "*HME", "*MEE", "*MEP", "p*ArmMedEpicondyle"]}
  RFRM: {left: LFRM, body: radius_r, at: [-0.02, -0.12, 0.03], play_mm: 80, weight: 0.3,
    also: ["*FRA", "*Forearm", "*FAsuperior"]}
  RWRA: {left: LWRA, body: radius_r, at: [0.0005, -0.225, 0.05], play_mm: 12,
    also: ["*RSP", "*WristLat", "*WristRadius", "*FAradius", "p*RadialStyloid"]}
  RWRB: {left: LWRB, body: radius_r, at: [-0.022, -0.225, -0.022], play_mm: 12,
    also: ["*USP", "*UHE", "*WristMed", "*WristUlna", "*FAulna", "p*UlnarStyloid"]}
  RWRI: {left: LWRI, body: radius_r, at: [-0.035, -0.23, 0.014], play_mm: 15, also: ["*Wrist", "*WR"]}
  RTRO: {left: LTRO, body: femur_r, at: [-0.01, -0.02, 0.095], play_mm: 30, weight: 0.3,
    also: ["*GT", "*GTR", "*GTRO", "*GRT", "*FTC", "*TRC", "*Troch", "*Trochanter", "p*GreaterTrochanter"]}
  RTHI: {left: LTHI, body: femur_r, at: [0, -0.25, 0.085], play_mm: 80, weight: 0.5,
    also: ["*Thigh", "*TH", "*Bar1", "*Wand1"]}
  RTH1: {left: LTH1, body: femur_r, at: [0.02, -0.18, 0.08], play_mm: 100,
    also: ["*Thigh1", "*ThighUpper", "*THAP"]}
  RTH2: {left: LTH2, body: femur_r, at: [0.05, -0.27, 0.06], play_mm: 100,
    also: ["*Thigh2", "*ThighFront", "*THAD"]}
  RTH3: {left: LTH3, body: femur_r, at: [-0.02, -0.27, 0.08], play_mm: 100,
    also: ["*Thigh3", "*ThighRear", "*THLD"]}
  RTH4: {left: LTH4, body: femur_r, at: [-0.02, -0.18, 0.08], play_mm: 100, also: ["*Thigh4", "*THLP"]}
  RKNE: {left: LKNE, body: femur_r, at: [0.008, -0.404, 0.055], play_mm: 8,
    also: ["*Knee", "*Knee1", "*KneeLat", "*KneeLateral", "*LatKnee", "*LKN", "*KneL", "*FLE", "*LFC", "*LEK", "*LEPI", "p*KneeLatEpicondyle"]}
  RKNM: {left: LKNM, body: femur_r, at: [0.011, -0.401, -0.055], play_mm: 8,
    also: ["*MKnee", "*KneeMed", "*KneeMedial", "*MedKnee", "*MKN", "*MKNE", "*KneM", "*FME", "*MFC", "*MEK", "*MEPI", "p*KneeMedEpicondyle"]}
  RFAX: {left: LFAX, body: tibia_r, at: [-0.02, -0.055, 0.055], play_mm: 20, also: ["*Knee2", "*FibulaHead"]}
  RTTC: {left: LTTC, body: tibia_r, at: [0.045, -0.07, 0], play_mm: 20, also: ["*TTB", "*TUB", "p*TibialTub"]}
  RTIB: {left: LTIB, body: tibia_r, at: [0, -0.22, 0.06], play_mm: 80,
    also: ["*Shank", "*SHA", "*SHN", "*SK", "*Bar2", "*Wand2"]}
  RSK1: {left: LSK1, body: tibia_r, at: [0, -0.14, 0.07], play_mm: 100,
    also: ["*SH1", "*TB1", "*Shank1", "*ShankUpper", "*TIAP"]}
  RSK2: {left: LSK2, body: tibia_r, at: [0.03, -0.23, 0.05], play_mm: 100,
    also: ["*SH2", "*TB2", "*Shank2", "*ShankFront", "*TIAD"]}
  RSK3: {left: LSK3, body: tibia_r, at: [-0.04, -0.23, 0.06], play_mm: 100,
    also: ["*SH3", "*TB3", "*Shank3", "*ShankRear", "*TILAT"]}
  RSK4: {left: LSK4, body: tibia_r, at: [-0.04, -0.14, 0.06], play_mm: 100, also: ["*SH4", "*TB4", "*Shank4"]}
  RANK: {left: LANK, body: tibia_r, at: [-0.02, -0.385, 0.053], play_mm: 6,
    also: ["*Ankle", "*AnkleLat", "*AnkleLateral", "*LatAnkle", "*AnkL", "*FAL", "*LM", "*LMA", "*LMAL", "*Mall", "p*LatMalleolus"]}
  RMED: {left: LMED, body: tibia_r, at: [0.006, -0.38, -0.038], play_mm: 6,
    also: ["*MAnkle", "*AnkleMed", "*AnkleMedial", "*MedAnkle", "*AnkM", "*TAM", "*MM", "*MMA", "*MMAL", "*MANK", "p*MedMalleolus"]}
  RHEE: {left: LHEE, body: calcn_r, at: [-0.03, 0.025, -0.008], play_mm: 10,
    also: ["*Heel", "*CAL", "*Calc", "*FCC", "p*HeelFoot"]}
  RTOE: {left: LTOE, body: calcn_r, at: [0.18, 0.025, 0], play_mm: 20, also: ["*TO", "*FM2", "*MT2", "*SMH"]}
  RMT1: {left: LMT1, body: calcn_r, at: [0.185, 0.025, -0.03], play_mm: 12,
    also: ["*FM1", "*FMH", "*ToeMed", "*P1MT", "p*FirstMetatarsal"]}
  RMT5: {left: LMT5, body: calcn_r, at: [0.155, 0.015, 0.05], play_mm: 15,
    also: ["*FM5", "*VMH", "*ToeLat", "*5Meta", "*P5MT", "*Met", "p*FifthMetatarsal"]}
  RMidfoot.Sup: {left: LMidfoot.Sup, body: calcn_r, at: [0.11, 0.05, 0], play_mm: 25, also: ["*MFS"]}
  RMidfoot.Lat: {left: LMidfoot.Lat, body: calcn_r, at: [0.09, 0.02, 0.055], play_mm: 25, also: ["*MFL"]}
