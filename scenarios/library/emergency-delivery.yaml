# The fleet, demands, due times and costs of the 5×50 case in Tang, Hu, Zhang and Zhou (2022), "Research on Multi
# Unmanned Aerial Vehicles Emergency Task Planning Method Based on Discrete Multi-Objective TLBO Algorithm", Tables 2
# and A3. The paper gives no positions, so these are drawn at random. It is tight: 31.38 kg for 32 kg of payload.
name: emergency-delivery
description: Five unlike UAVs fly one sortie each to 50 sites, trading the finishing time against punctuality.
bases:
  - {id: base, at: [30, 30]}
fleet:
  - {id: M1, speed: 100, endurance: 10 h, payload: 20, sorties: 1}
  - {id: M2, speed: 90, endurance: 6 h, payload: 6, sorties: 1}
  - {id: M3, speed: 81, endurance: 1.6 h, payload: 3, sorties: 1}
  - {id: M4, speed: 80, endurance: 1.6 h, payload: 2, sorties: 1}
  - {id: M5, speed: 70, endurance: 0.9 h, payload: 1, sorties: 1}
targets:
  - {id: s1, at: [31.9, 26.6], demand: 0.2, due: 20, early_cost: 0.5, late_cost: 0.9}
  - {id: s2, at: [18.6, 3.6], demand: 0.15, due: 24, early_cost: 0.2, late_cost: 0.8}
  - {id: s3, at: [47.0, 58.9], demand: 0.108, due: 32, early_cost: 0.4, late_cost: 0.8}
  - {id: s4, at: [24.7, 38.0], demand: 0.15, due: 48, early_cost: 0.3, late_cost: 0.8}
  - {id: s5, at: [48.7, 51.7], demand: 0.2, due: 50, early_cost: 0.3, late_cost: 0.9}
  - {id: s6, at: [45.7, 18.5], demand: 0.108, due: 60, early_cost: 0.2, late_cost: 0.9}
  - {id: s7, at: [37.5, 33.0], demand: 0.112, due: 55, early_cost: 0.2, late_cost: 0.7}
  - {id: s8, at: [31.2, 2.3], demand: 0.6, due: 29, early_cost: 0.4, late_cost: 0.7}
  - {id: s9, at: [44.7, 15.9], demand: 0.2, due: 9, early_cost: 0.3, late_cost: 0.7}
  - {id: s10, at: [54.3, 52.5], demand: 0.15, due: 27, early_cost: 0.2, late_cost: 0.7}
  - {id: s11, at: [22.1, 24.3], demand: 0.25, due: 44, early_cost: 0.4, late_cost: 0.6}
  - {id: s12, at: [4.0, 25.0], demand: 0.2, due: 28, early_cost: 0.3, late_cost: 0.7}
  - {id: s13, at: [26.5, 0.8], demand: 0.2, due: 5, early_cost: 0.2, late_cost: 0.8}
  - {id: s14, at: [13.8, 29.0], demand: 0.2, due: 49, early_cost: 0.1, late_cost: 0.7}
  - {id: s15, at: [4.2, 6.9], demand: 1, due: 55, early_cost: 0.4, late_cost: 0.7}
  - {id: s16, at: [6.4, 23.4], demand: 0.15, due: 67, early_cost: 0.3, late_cost: 0.7}
  - {id: s17, at: [59.8, 16.6], demand: 0.2, due: 14, early_cost: 0.2, late_cost: 0.8}
  - {id: s18, at: [1.9, 59.1], demand: 0.1, due: 1, early_cost: 0.1, late_cost: 0.8}
  - {id: s19, at: [37.9, 26.2], demand: 1, due: 31, early_cost: 0.4, late_cost: 0.7}
  - {id: s20, at: [15.4, 56.5], demand: 0.3, due: 14, early_cost: 0.1, late_cost: 0.6}
  - {id: s21, at: [25.9, 1.7], demand: 0.2, due: 43, early_cost: 0.4, late_cost: 0.7}
  - {id: s22, at: [44.6, 25.3], demand: 0.2, due: 14, early_cost: 0.4, late_cost: 0.8}
  - {id: s23, at: [40.7, 42.0], demand: 0.1, due: 37, early_cost: 0.2, late_cost: 0.8}
  - {id: s24, at: [19.3, 25.4], demand: 0.5, due: 4, early_cost: 0.1, late_cost: 0.7}
  - {id: s25, at: [5.6, 6.4], demand: 0.15, due: 44, early_cost: 0.4, late_cost: 0.7}
  - {id: s26, at: [11.0, 45.5], demand: 0.3, due: 63, early_cost: 0.2, late_cost: 0.7}
  - {id: s27, at: [24.8, 45.9], demand: 0.15, due: 50, early_cost: 0.2, late_cost: 1}
  - {id: s28, at: [57.5, 46.7], demand: 0.31, due: 24, early_cost: 0.4, late_cost: 0.9}
  - {id: s29, at: [7.6, 16.2], demand: 0.16, due: 66, early_cost: 0.5, late_cost: 0.8}
  - {id: s30, at: [26.1, 9.6], demand: 0.2, due: 51, early_cost: 0.3, late_cost: 0.8}
  - {id: s31, at: [11.7, 7.9], demand: 0.2, due: 52, early_cost: 0.2, late_cost: 0.7}
  - {id: s32, at: [4.3, 7.6], demand: 0.4, due: 33, early_cost: 0.3, late_cost: 0.9}
  - {id: s33, at: [6.0, 32.6], demand: 0.3, due: 37, early_cost: 0.3, late_cost: 0.8}
  - {id: s34, at: [55.0, 37.2], demand: 0.2, due: 38, early_cost: 0.1, late_cost: 0.9}
  - {id: s35, at: [26.0, 48.7], demand: 0.3, due: 46, early_cost: 0.1, late_cost: 0.6}
  - {id: s36, at: [7.9, 44.6], demand: 1.25, due: 66, early_cost: 0.4, late_cost: 1}
  - {id: s37, at: [39.3, 12.4], demand: 1.2, due: 16, early_cost: 0.3, late_cost: 1}
  - {id: s38, at: [32.8, 51.5], demand: 1.35, due: 13, early_cost: 0.5, late_cost: 0.9}
  - {id: s39, at: [19.9, 18.9], demand: 2.58, due: 5, early_cost: 0.3, late_cost: 1}
  - {id: s40, at: [30.0, 6.1], demand: 1.362, due: 45, early_cost: 0.3, late_cost: 0.8}
  - {id: s41, at: [29.8, 24.0], demand: 1.35, due: 59, early_cost: 0.4, late_cost: 0.8}
  - {id: s42, at: [51.2, 37.8], demand: 1.32, due: 40, early_cost: 0.4, late_cost: 0.7}
  - {id: s43, at: [32.4, 26.6], demand: 1.732, due: 16, early_cost: 0.2, late_cost: 0.6}
  - {id: s44, at: [13.2, 8.7], demand: 4, due: 4, early_cost: 0.4, late_cost: 1}
  - {id: s45, at: [40.8, 27.7], demand: 1.41, due: 63, early_cost: 0.5, late_cost: 1}
  - {id: s46, at: [17.1, 14.4], demand: 0.1, due: 23, early_cost: 0.5, late_cost: 0.9}
  - {id: s47, at: [42.2, 33.9], demand: 1.32, due: 76, early_cost: 0.3, late_cost: 0.7}
  - {id: s48, at: [11.2, 57.7], demand: 1.55, due: 59, early_cost: 0.1, late_cost: 0.7}
  - {id: s49, at: [56.2, 43.6], demand: 1.308, due: 10, early_cost: 0.3, late_cost: 0.7}
  - {id: s50, at: [46.6, 11.0], demand: 0.3, due: 13, early_cost: 0.3, late_cost: 0.7}
windows: no_wait
objectives: [makespan, earliness_tardiness]
planner: dmotlbo
