# Liu et al. 2022 give the six points, the twelve threats and the numbers of UAVs. The rest is made up.
name: threat-rescue
description: Two groups of carriers, imagers and relays cross weather, towers and upland to six rescue points.
bases:
  - {id: start, at: [0, 0]}
  - {id: recovery, at: [100, 100]}
fleet:
  - &uav {id: carrier, role: carrier, count: 15, speed: 90, altitude: 150 m, range: 220, sorties: 1, end: recovery}
  - {<<: *uav, id: imager, role: imager, count: 3}
  - {<<: *uav, id: relay, role: relay, count: 2}
groups: {count: 2, alpha: 0.3, beta: 0.2, gamma: 0.3}
targets:
  - {id: point-1, at: [23, 70], reward: 13.5, service: 5}
  - {id: point-2, at: [25, 40], reward: 13.5, service: 5}
  - {id: point-3, at: [44, 72], reward: 13.5, service: 5}
  - {id: point-4, at: [51, 38], reward: 13.5, service: 5}
  - {id: point-5, at: [85, 43], reward: 13.5, service: 5}
  - {id: point-6, at: [75, 82], reward: 13.5, service: 5}
threats:
  - {kind: weather, at: [31, 21], radius: 10, wind: 4}
  - {kind: weather, at: [67, 32], radius: 15, wind: 2, rain: true}
  - {kind: weather, at: [75, 97], radius: 8, wind: 3}
  - {kind: weather, at: [39, 90], radius: 9, wind: 3}
  # The paper's table has each lobe's mean and variance; sigma is the root of that.
  - {kind: tower, at: [13, 63], lobes: [{offset: [1, 1], sigma: [2.236, 2.236]}, {offset: [1, 1], sigma: [3, 3]}]}
  - {kind: tower, at: [60, 75], lobes: [{offset: [2, 2], sigma: [2.449, 2.449]}, {offset: [2, 2], sigma: [3.162, 3.162]}]}
  - {kind: tower, at: [20, 83], lobes: [{offset: [3, 3], sigma: [2.646, 2.646]}, {offset: [3, 3], sigma: [3.317, 3.317]}]}
  - {kind: tower, at: [92, 57], lobes: [{offset: [4, 4], sigma: [2.828, 2.828]}, {offset: [4, 4], sigma: [3.464, 3.464]}]}
  - {kind: upland, at: [38, 48], radius: 13, height: 300 m}
  - {kind: upland, at: [88, 77], radius: 10, height: 300 m}
  - {kind: upland, at: [70, 60], radius: 6, height: 300 m}
  - {kind: upland, at: [101, 25], radius: 14, height: 300 m}
objectives: [cost_revenue]
planner: aga
paths: iabc
