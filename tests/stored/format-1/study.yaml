format: 1
scenario: scenario.yaml
seeds: 2
vary:
  twin.delay: [0, 5 min]
baseline: {twin.delay: 0}
hindsight: true
time_limit: 10 min
