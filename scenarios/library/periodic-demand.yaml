# After He, Wu and Zhang, "Research on Multi-UAV Task Allocation Algorithm Considering Dynamic Priority Changes",
# section 4. The text sets W0 = 3, but its Table 3 needs W0 = 4, which is used here. The paper omits the cost of a km.
name: periodic-demand
description: He et al.'s experiment, with ten points whose demand turns critical every four hours.
horizon: 16 h
regions:
  - &region {id: G1, rate: 0.4, area: [[25, 25], [50, 50]],
             consumption: 2, threshold: 4, period: 4 h, reward: {A: 200, B: 180}}
  - {<<: *region, id: G2, rate: 0.8, area: [[25, 0], [50, 25]]}
  - {<<: *region, id: G3, rate: 1.3, area: [[0, 0], [25, 25]]}
  - {<<: *region, id: G4, rate: 1.6, area: [[0, 25], [25, 50]]}
bases:
  - {id: centre, at: [25, 25], loading: 0.5 h}
fleet:
  - {id: uav, count: 4, speed: 11 km/h, fixed_cost: 80, cost_per_km: 1}
targets:
  - {id: point, generate: {count: 10, area: [[0, 0], [50, 50]]}, demand: 2.5 kg, service: 0.1 h}
objectives: [profit]
# The whole schedule is known in advance, so there is no news to answer.
replan: {mode: none}
