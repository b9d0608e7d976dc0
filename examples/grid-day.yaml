version: 1
name: grid-day
description: >-
  A day on a made-up grid of four buses, in MW. Each of the 24 coordinates is one hour.
  Coal and wind are in the west, the town is in the east, and the line from 1 to 3 cannot carry the evening peak.
times: ['00:00', '01:00', '02:00', '03:00', '04:00', '05:00', '06:00', '07:00', '08:00', '09:00', '10:00', '11:00', '12:00', '13:00', '14:00', '15:00', '16:00', '17:00', '18:00', '19:00', '20:00', '21:00', '22:00', '23:00']
units: {allocation: MW, price: EUR/MWh, energy: MWh}

constraints:
  co2: {max: 3300} # tonnes in the day

agents:
  - {id: coal, cost: {type: quadratic, a: 0.01, b: 18}, min: 40, max: 260, ramp: 15, uses: {co2: 0.95}, demand: 0}
  - {id: gas, cost: {type: quadratic, a: 0.04, b: 32}, min: 0, max: 180, ramp: 50, uses: {co2: 0.4}, demand: 0}

  - id: wind
    cost: {type: linear, b: 1}
    min: 0
    max: [70, 74, 76, 72, 66, 60, 55, 50, 44, 38, 32, 28, 26, 28, 30, 30, 28, 26, 30, 40, 52, 60, 64, 66]
    demand: 0

  - id: battery
    cost: {type: quadratic, a: 0.002}
    min: -30
    max: 30
    storage: {capacity: 120, initial: 40, chargeEfficiency: 0.95, dischargeEfficiency: 0.95}
    demand: 0

  # The buses' loads are scaled in each hour to add up to this agent's demand.
  - id: network
    cost: {type: linear, b: 0}
    min: 0
    max: 0
    demand: [160, 152, 148, 148, 154, 170, 200, 236, 258, 264, 258, 252, 250, 250, 252, 258, 276, 306, 330, 326, 296, 252, 210, 178]
    grid:
      buses: [{id: 1, load: 0}, {id: 2, load: 15}, {id: 3, load: 55}, {id: 4, load: 30}]
      branches:
        - {from: 1, to: 2, susceptance: 1500, limit: 150}
        - {from: 1, to: 3, susceptance: 1200, limit: 105}
        - {from: 2, to: 4, susceptance: 1000, limit: 120}
        - {from: 3, to: 4, susceptance: 1600, limit: 100}
      generators:
        - {id: coal, bus: 1, start: 140}
        - {id: gas, bus: 4, start: 50}
        - {id: wind, bus: 2, start: 40}
        - {id: battery, bus: 3, start: 0}
