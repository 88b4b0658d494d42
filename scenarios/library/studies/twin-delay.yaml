description: What does a minute of delay cost, with and without prediction?
scenario: rising-water
seeds: 30
vary:
  twin.delay: [0, 1 min, 2 min, 5 min, 10 min]
  twin.predict: [true, false]
baseline: {twin.delay: 0}
