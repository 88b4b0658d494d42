description: How many UAVs are enough to keep the waiting short?
scenario: rising-water
seeds: 30
vary:
  fleet.uav.count: [1, 2, 3, 4, 6, 8]
baseline: {fleet.uav.count: 4}
