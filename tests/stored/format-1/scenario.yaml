format: 1
name: stored
seed: 3
start: 2026-05-01 9:00
horizon: 3 h
items:
  kit: {mass: 500 g, volume: 1 L}
bases:
  - {id: hub, at: {lat: 46.5, lon: 20.5}, loading: 3 min, recharge: 5 min, pads: 1}
fleet:
  - {id: lifter, count: 2, role: carrier, speed: 60 km/h, payload: 3 kg, range: 45 km, reserve: 5%, detection_radius: 2,
     altitude: 120 m, battery: 600 Wh, power: {frame_mass: 3, rotors: 6, disc_area: 0.2, efficiency: 0.5}}
  - {id: relay, role: relay, speed: 20 m/s, payload: 0, endurance: 1 h, value: 1}
regions:
  - {id: valley, rate: 1, consumption: 1, threshold: 1, period: 100, reward: {A: 20, B: 10}}
targets:
  - {file: shelters.csv, columns: {demand: people}, scale: {demand: 0.02}, split: true, service: 2}
  - {id: clinic, at: {lat: 46.53, lon: 20.52}, demand: {kit: 2}, window: [9:15, 10:00], late_cost: 1, priority: A,
     team: [{role: relay, work: 4}, {role: carrier, work: 2, after: 1}]}
  - {id: raft, track: raft.csv, demand: 0.5}
  - {id: roof, at: {lat: 46.53, lon: 20.47}, pickup: 0.5, hidden: true}
  - {id: well, at: {lat: 46.49, lon: 20.48}, demand: 0.5, region: valley}
  - {generate: {count: 2, area: {at: {lat: 46.5, lon: 20.5}, radius: 5}}, demand: {uniform: [0.5, 1]}, appears: 9:40}
threats:
  - {kind: no_fly, file: lane.geojson, margin: 100 m, until: 10:30}
  - {kind: weather, at: {lat: 46.54, lon: 20.45}, radius: 1, wind: 3, from: 9:10}
events:
  - {time: 9:12, target: church, set: {priority: A}}
  - {time: 9:20, link_down: 4}
  - {time: 9:45, target: t-2, cancel: true}
  - {time: 10:20, uav: relay, fail: true}
twin: {delay: 90 s, command_delay: 10 s, jitter: 5 s, loss: 10%, period: 15}
replan: {latency: 5 s, min_interval: 1}
planner: {name: alns, evaluations: 200}
objectives: [weighted_delay]
