# The places are made up.
name: river-flood
description: A flooded valley, where needs arise, turn urgent and drift while the twin hears late.
start: 9:00
horizon: 4 h
items:
  water: {mass: 1 kg, volume: 1 L}
  medicine: {mass: 250 g, volume: 0.5 L}
bases:
  - {id: hub, at: {lat: 46.500, lon: 20.500}, loading: 4 min, recharge: 10 min, pads: 2}
fleet:
  - {id: lifter, count: 2, speed: 60 km/h, payload: 6 kg, range: 45 km, detection_radius: 1.5 km}
  - {id: courier, speed: 90 km/h, payload: 2 kg, range: 55 km, detection_radius: 2.5 km}
targets:
  - {id: clinic, at: {lat: 46.570, lon: 20.420}, demand: {medicine: 6}, service: 3, priority: A, window: [9:00, 9:40]}
  - {id: school, at: {lat: 46.545, lon: 20.600}, demand: {water: 9}, service: 3, split: true}
  - {id: care-home, at: {lat: 46.440, lon: 20.580}, demand: {water: 3, medicine: 4}, service: 4, priority: A}
  - {id: mill, at: {lat: 46.430, lon: 20.400}, demand: {water: 3}, service: 2, priority: C}
  - {id: ferry, at: {lat: 46.490, lon: 20.360}, demand: {water: 2}, service: 2}
  - {id: chapel, at: {lat: 46.600, lon: 20.520}, demand: {water: 2}, service: 2, priority: C}
  - {id: dairy, at: {lat: 46.485, lon: 20.660}, demand: {water: 4}, service: 2, priority: C}
  # A boat adrift, and people on a roof whom nobody has reported.
  - {id: boat, at: {lat: 46.460, lon: 20.470}, demand: {water: 1}, service: 2, priority: A, appears: 9:25,
     velocity: [2, -6]}
  - {id: rooftop, at: {lat: 46.548, lon: 20.455}, demand: {water: 2}, service: 3, priority: A, hidden: true}
  - {id: pump-house, at: {lat: 46.565, lon: 20.560}, demand: {medicine: 2}, service: 2, appears: 9:45}
threats:
  - kind: no_fly
    id: helicopter-lane
    polygon: [{lat: 46.505, lon: 20.545}, {lat: 46.535, lon: 20.535}, {lat: 46.540, lon: 20.555}, {lat: 46.510, lon: 20.570}]
events:
  - {time: 9:12, target: mill, set: {priority: A}}
  - {time: 9:50, target: chapel, set: {priority: A}}
  - {time: 10:00, target: dairy, cancel: true}
twin: {delay: 90 s, command_delay: 10 s}
replan: {latency: 5 s}
