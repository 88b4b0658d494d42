# A Skytwin scenario. Check it with `skytwin check FILE`, and fly it with `skytwin run FILE`.
# Bare numbers are in km, minutes, km/h, kg, litres and Wh. Any may carry a unit: 500 m, 90 s, 1.5 h, 150 g.
format: 1
start: 9:00    # allows clock times below
horizon: 4 h   # no service starts later

# Positions are [x, y] in km, or {lat: ..., lon: ...}. Use one kind throughout.
bases:
  - {id: depot, at: [0, 0], loading: 5 min, recharge: 10 min}

# A limit that is left out is no limit.
fleet:
  - {id: lifter, count: 2, speed: 60 km/h, payload: 5 kg, range: 40 km}

# Priority A is the most urgent, and B is the default.
targets:
  - {id: clinic, at: [6, 8], demand: 3 kg, service: 3 min, priority: A}
  - {id: school, at: [-7, 4], demand: 4 kg, service: 3 min, window: [9:30, 10:30]}
  - {id: camp, at: [3, -9], demand: 8 kg, service: 3 min, split: true}  # several loads
  - {id: farm, at: [10, -2], demand: 1 kg, service: 3 min, priority: C, appears: 9:20}
  # Many targets from a table:
  # - {file: shelters.csv, columns: {id: name, x: east, y: north, demand: people}, scale: {demand: 0.02}}
  # Or drawn at random:
  # - {generate: {rate: 4/h, area: [[-10, -10], [10, 10]]}, demand: {uniform: [1 kg, 3 kg]}}

events:
  - {time: 9:35, target: farm, set: {priority: A}}

# The twin hears news this late, and replans.
twin: {delay: 30 s}

objectives: [weighted_delay]  # `skytwin list` shows the others, and the planners
