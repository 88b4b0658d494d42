# The places are made up.
name: storm-front
description: A storm crosses the area and closes airspace; a UAV fails and the link goes down.
start: 14:00
horizon: 4 h
bases:
  - {id: depot, at: [0, 0], loading: 4, recharge: 15, pads: 2}
  - {id: airstrip, at: [20, -6], loading: 4, recharge: 15}
fleet:
  - &hexa {id: hexa, count: 3, speed: 65, payload: 4, altitude: 300 m, battery: 520 Wh, reserve: 10%,
           power: {frame_mass: 2.5, rotors: 6, disc_area: 0.2, efficiency: 25%}}
  - {<<: *hexa, id: spare, count: 1, base: airstrip}
targets:
  - {id: ridge-farm, at: [4, 14], demand: 2, service: 2}
  - {id: hospital, at: [16, 7], demand: 3, service: 3, priority: A}
  - {id: quarry, at: [-11, 7], demand: 2, service: 2, priority: C}
  - {id: bridge, at: [11, -9], demand: 1.5, service: 2}
  - {id: school, at: [-7, -10], demand: 6, service: 2, split: true}
  - {id: estate, at: [22, 4], demand: 2, service: 2, appears: 14:25}
  - {id: lodge, at: [-3, 13], demand: 1, service: 2, priority: A, appears: 14:50}
  - {id: weir, at: [12, 1], demand: 1, service: 2, priority: A, appears: 15:10}
threats:
  - {kind: upland, id: ridge, at: [1, 7], radius: 3, height: 700 m}
  - {kind: tower, id: mast, at: [5, -5], radius: 2.5}
  - {kind: weather, id: front-west, at: [-5, -4], radius: 3, rain: true, until: 14:40}
  - {kind: weather, id: front-east, at: [17, -1], radius: 2.5, wind: 4, from: 14:30, until: 15:30}
  - {kind: no_fly, id: storm-cell, at: [8, 4], radius: 2.5, from: 14:08, until: 15:00}
  - {kind: no_fly, id: fire-crews, polygon: [[-8, 1], [-4, 1], [-4, 6], [-5.5, 6], [-5.5, 3], [-8, 3]], from: 14:20}
events:
  - {time: 14:12, uav: hexa-2, fail: true}
  - {time: 14:45, link_down: 15 min}
twin: {delay: 1 min, command_delay: 20 s, jitter: 30 s, loss: 10%}
