description: Which way of replanning copes as priorities and places change faster?
scenario: rising-water
seeds: 30
vary:
  replan:
    full: {mode: full}
    insert: {mode: insert}
    every 10 min: {triggers: [], every: 10 min}
    none: {mode: none}
  changes.rate: [3/h, 15/h, 30/h, 60/h]
baseline: {replan: full}
