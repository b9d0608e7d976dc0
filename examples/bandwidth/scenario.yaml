# Five tenants share a line of 1,000 Mbit/s down and 200 Mbit/s up. Every pair is [down, up].
# Demands are the shares they start from, and add up to the line's capacity.
# At the optimum, the tenants that no limit holds get rates in proportion to their weights.
version: 1
name: bandwidth
times: [down, up]
units: {allocation: Mbit/s}
agents:
  - id: studio
    cost: { type: module, path: utility.mjs, options: { weight: 4 } }
    demand: [200, 40]
    min: 0
  - id: clinic # is guaranteed 50 up
    cost: { type: module, path: utility.mjs, options: { weight: 2 } }
    demand: [200, 50]
    min: [0, 50]
  - id: school # has a port of 100
    cost: { type: module, path: utility.mjs, options: { weight: 3 } }
    demand: [100, 40]
    min: 0
    max: 100
  - id: office
    cost: { type: module, path: utility.mjs, options: { weight: 2 } }
    demand: [250, 40]
    min: 0
  - id: cafe
    cost: { type: module, path: utility.mjs, options: { weight: 1 } }
    demand: [250, 30]
    min: 0
