# Sites, goods and limits from Tables 2 to 4 of Applied Sciences 14, 2365 (2024). The fleet's size, the power model
# and the cost of lateness are ours. Sites 5, 11 and 12 lie beyond the paper's own range of 19 km, and service
# outlasts its 17 minutes of endurance, so the UAVs land to serve. Lift both limits to serve all 15 sites:
#   skytwin run changchun --set fleet.uav.range= --set fleet.uav.endurance=
name: changchun
description: Medicine out and samples back at 15 sites. By design, 3 lie beyond the published range of 19 km.
start: 9:00
items:
  drug: {mass: 0.15, volume: 1.2}
  reagent: {mass: 0.05, volume: 0.6}
  masks: {mass: 0.03, volume: 0.25}
bases:
  - {id: centre, at: [57, 61], loading: 10}
fleet:
  - {id: uav, count: 10, speed: 80, payload: 5, volume: 51.2, range: 19, endurance: 17, lands_at_targets: true,
     power: {frame_mass: 1.5, rotors: 6, disc_area: 0.2}}
targets:
  - {id: s1, at: [52, 62], demand: {drug: 4, reagent: 14, masks: 3},
     pickup: {mass: 0.25, volume: 6.41}, window: [9:00, 9:30], service: 10, late_cost: 1}
  - {id: s2, at: [55, 55], demand: {drug: 17, reagent: 13, masks: 11},
     pickup: {mass: 0.85, volume: 4.26}, window: [9:10, 9:40], service: 12, late_cost: 1}
  - {id: s3, at: [54, 68], demand: {drug: 3, reagent: 16, masks: 13},
     pickup: {mass: 1, volume: 7.89}, window: [9:10, 9:30], service: 14, late_cost: 1}
  - {id: s4, at: [58, 62], demand: {drug: 17, reagent: 9, masks: 20},
     pickup: {mass: 0.5, volume: 4.30}, window: [9:20, 9:50], service: 15, late_cost: 1}
  - {id: s5, at: [48, 66], demand: {drug: 15, reagent: 15, masks: 4},
     pickup: {mass: 0.2, volume: 5.00}, window: [9:50, 10:20], service: 15, late_cost: 1}
  - {id: s6, at: [58, 59], demand: {drug: 11, reagent: 7, masks: 20},
     pickup: {mass: 1.5, volume: 6.40}, window: [9:15, 9:35], service: 15, late_cost: 1}
  - {id: s7, at: [54, 69], demand: {drug: 10, reagent: 11, masks: 17},
     pickup: {mass: 0.8, volume: 6.29}, window: [9:40, 10:10], service: 17, late_cost: 1}
  - {id: s8, at: [55, 68], demand: {drug: 15, reagent: 16, masks: 4},
     pickup: {mass: 0.3, volume: 4.85}, window: [9:00, 9:30], service: 18, late_cost: 1}
  - {id: s9, at: [61, 66], demand: {drug: 10, reagent: 17, masks: 23},
     pickup: {mass: 1.5, volume: 5.01}, window: [9:20, 10:00], service: 18, late_cost: 1}
  - {id: s10, at: [59, 63], demand: {drug: 20, reagent: 5, masks: 9},
     pickup: {mass: 0.15, volume: 4.69}, window: [9:00, 10:00], service: 18, late_cost: 1}
  - {id: s11, at: [46, 61], demand: {drug: 12, reagent: 3, masks: 7},
     pickup: {mass: 1, volume: 7.51}, window: [9:30, 10:00], service: 20, late_cost: 1}
  - {id: s12, at: [62, 49], demand: {drug: 9, reagent: 10, masks: 20},
     pickup: {mass: 0.25, volume: 6.55}, window: [9:10, 9:40], service: 21, late_cost: 1}
  - {id: s13, at: [50, 63], demand: {drug: 5, reagent: 6, masks: 10},
     pickup: {mass: 1, volume: 8.98}, window: [9:00, 9:40], service: 22, late_cost: 1}
  - {id: s14, at: [54, 56], demand: {drug: 18, reagent: 8, masks: 3},
     pickup: {mass: 0.55, volume: 5.21}, window: [9:00, 9:40], service: 22, late_cost: 1}
  - {id: s15, at: [64, 57], demand: {drug: 10, reagent: 11, masks: 15},
     pickup: {mass: 0.5, volume: 4.40}, window: [10:00, 10:30], service: 23, late_cost: 1}
objectives: [distance, penalty, energy_balance]
