# The places are made up. Each seed draws other needs and changes, which suits studies.
name: rising-water
description: Calls come in at random for two hours, some from drifting boats, and priorities and places change.
horizon: 2 h
bases:
  - {id: hub, at: [0, 0], loading: 2, recharge: 4}
fleet:
  - {id: uav, count: 4, speed: 80, payload: 6, range: 60, load: full}
targets:
  - {id: shelter, generate: {count: 6, area: &area [[-10, -10], [10, 10]]}, demand: 2, service: 2}
  - {id: call, generate: {rate: 9/h, area: *area}, demand: {choice: [1, 2]}, service: 2, priority: {choice: [A, B, C]}}
  - {id: boat, generate: {rate: 3/h, area: *area}, demand: 1, service: 2, priority: A,
     velocity: [{uniform: [2, 8]}, {uniform: [-4, 4]}]}
changes: {rate: 6/h, radius: 4, within: 15}
twin: {delay: 1 min}
